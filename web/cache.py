"""Results kept between requests, through Flask-Caching."""

import hashlib
import pickle
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from flask import Flask
from flask_caching import Cache
from flask_caching.backends import RedisCache

from .jobs.store import RedisStore, Unreachable

Value = TypeVar("Value")

# SimpleCache counts entries, not bytes, so the two limits together bound it: about 50 MB.
MAX_ENTRIES = 200
MAX_ENTRY_BYTES = 2**18
# With a timeout of 0, pruning a full SimpleCache would empty it.
TIMEOUT_SECONDS = 24 * 3600
SHARED_SECONDS = 600
#: Redis is left alone for this long after a failure, so that a frozen one delays few moves.
REST_SECONDS = 3


@cache
def fingerprint() -> str:
    """A digest of the code behind a result, so that a shared store never serves an old one."""
    root, digest = Path(__file__).resolve().parents[1], hashlib.sha256()
    for folder in ("models", "components", "pages"):
        for path in sorted((root / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


class ResultCache:
    """In memory, unless the server's configuration names another `CACHE_TYPE`. With `shared`, Redis
    stands behind that, for as long as it answers."""

    def __init__(self, server: Flask, shared: RedisStore | None = None) -> None:
        server.config.setdefault("CACHE_TYPE", "SimpleCache")
        server.config.setdefault("CACHE_THRESHOLD", MAX_ENTRIES)
        server.config.setdefault("CACHE_DEFAULT_TIMEOUT", TIMEOUT_SECONDS)
        self._store, self._shared = Cache(server), shared
        self._resting_until = 0.0
        if shared:
            self._redis = RedisCache(
                shared.client, default_timeout=SHARED_SECONDS, key_prefix="epilever:cache:"
            )

    def _ask_redis(self, action: Callable[[RedisCache], Any]) -> Any:
        if self._shared and time.monotonic() >= self._resting_until:
            try:
                with self._shared.reached():
                    return action(self._redis)
            except Unreachable:
                self._resting_until = time.monotonic() + REST_SECONDS
        return None

    def __call__(self, key: tuple[object, ...], compute: Callable[[], Value]) -> Value:
        """The value kept under `key`, or else `compute()`.

        A key holds only numbers, text and tuples: the `repr` of an array leaves values out.
        """
        name = hashlib.sha256(f"{fingerprint()}{key!r}".encode()).hexdigest()
        kept = self._store.get(name) or self._ask_redis(lambda redis: redis.get(name))
        if kept is not None:
            found: Value = pickle.loads(kept)
            return found
        value = compute()
        if len(data := pickle.dumps(value)) <= MAX_ENTRY_BYTES:
            self._store.set(name, data)
            self._ask_redis(lambda redis: redis.set(name, data))
        return value
