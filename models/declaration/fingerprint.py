"""A digest of a declaration's content, which is the same in every process."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import sympy as sp

from .quantities import Handle


def fingerprint(declared: object) -> str:
    # Each entry keeps its object alive, so that no other can take over its id.
    known: dict[int, tuple[object, str]] = {}

    def digest(item: Any) -> str:
        if item is None or isinstance(item, str | int | float):
            return repr(item)
        if id(item) not in known:
            known[id(item)] = item, hashlib.sha256(repr(parts(item)).encode()).hexdigest()
        return known[id(item)][1]

    def parts(item: Any) -> object:
        if isinstance(item, Handle):
            return digest(item.quantity)
        if isinstance(item, sp.Basic):
            args = [digest(arg) for arg in item.args] or [sp.srepr(item)]
            unordered = isinstance(item, sp.Add | sp.Mul | sp.Min | sp.Max | sp.And | sp.Or)
            return type(item).__name__, sorted(args) if unordered else args
        if callable(item) and not is_dataclass(item):
            return item.__module__, item.__qualname__
        if is_dataclass(item):
            return type(item).__name__, [digest(getattr(item, own.name)) for own in fields(item)]
        if isinstance(item, Mapping):
            return [(digest(key), digest(value)) for key, value in item.items()]
        return [digest(part) for part in item] if isinstance(item, Iterable) else repr(item)

    return digest(declared)
