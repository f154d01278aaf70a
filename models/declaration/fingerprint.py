"""A digest of a declaration's content, which is the same in every process.

Python's own hashes differ between processes, and so do SymPy's dummy symbols. So the declaration is
walked, and each part is described by its type and the digests of its own parts. A function is
described by its module and name alone, so editing its body does not change the digest.
"""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import sympy as sp

from .quantities import Handle

#: SymPy may hold the arguments of these in any order.
_COMMUTATIVE = (sp.Add, sp.Mul, sp.Min, sp.Max, sp.And, sp.Or)


def fingerprint(declared: object) -> str:
    """Returns a SHA-256 digest of a model, or of any part of one."""
    digest_by_id: dict[int, str] = {}
    kept_alive = []  # so that no other object can take over an id in `digest_by_id`

    def digest(item: Any) -> str:
        if item is None or isinstance(item, str | int | float):
            return repr(item)
        if id(item) not in digest_by_id:
            kept_alive.append(item)
            digest_by_id[id(item)] = hashlib.sha256(repr(describe(item)).encode()).hexdigest()
        return digest_by_id[id(item)]

    def describe(item: Any) -> object:
        if isinstance(item, Handle):
            return digest(item.quantity)
        if isinstance(item, sp.Basic):
            arguments = [digest(argument) for argument in item.args] or [sp.srepr(item)]
            if isinstance(item, _COMMUTATIVE):
                arguments.sort()
            return type(item).__name__, arguments
        if is_dataclass(item):
            values = [digest(getattr(item, field.name)) for field in fields(item)]
            return type(item).__name__, values
        if callable(item):
            return item.__module__, item.__qualname__
        if isinstance(item, Mapping):
            return [(digest(key), digest(value)) for key, value in item.items()]
        if isinstance(item, Iterable):
            return [digest(part) for part in item]
        return repr(item)

    return digest(declared)
