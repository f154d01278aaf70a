"""Results kept between requests, through Flask-Caching."""

import hashlib
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar

from flask import Flask
from flask_caching import Cache

Value = TypeVar("Value")

# SimpleCache counts entries, not bytes, so the two limits together bound it: about 50 MB.
MAX_ENTRIES = 200
MAX_ENTRY_BYTES = 2**18
# With a timeout of 0, pruning a full SimpleCache would empty it.
TIMEOUT_SECONDS = 24 * 3600


@cache
def fingerprint() -> str:
    """A digest of the code behind a result, so that a shared store never serves an old one."""
    root, digest = Path(__file__).resolve().parents[1], hashlib.sha256()
    for folder in ("models", "components"):
        for path in sorted((root / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


class ResultCache:
    """In memory, unless the server's configuration names another `CACHE_TYPE`."""

    def __init__(self, server: Flask) -> None:
        server.config.setdefault("CACHE_TYPE", "SimpleCache")
        server.config.setdefault("CACHE_THRESHOLD", MAX_ENTRIES)
        server.config.setdefault("CACHE_DEFAULT_TIMEOUT", TIMEOUT_SECONDS)
        self._store = Cache(server)

    def __call__(self, key: tuple[object, ...], compute: Callable[[], Value]) -> Value:
        """The value kept under `key`, or else `compute()`.

        A key holds only numbers, text and tuples: the `repr` of an array leaves values out.
        """
        name = hashlib.sha256(f"{fingerprint()}{key!r}".encode()).hexdigest()
        kept = self._store.get(name)
        if kept is not None:
            found: Value = pickle.loads(kept)
            return found
        value = compute()
        if len(data := pickle.dumps(value)) <= MAX_ENTRY_BYTES:
            self._store.set(name, data)
        return value
