"""Results kept between requests, through Flask-Caching. Pages see it as components/cache.py."""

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

from .jobs.store import RedisStore, StoreUnavailable

Cached = TypeVar("Cached")

# SimpleCache counts entries, not bytes, so the two limits together bound it: about 50 MB.
MAX_ENTRIES = 200
MAX_ENTRY_BYTES = 2**18
# With a timeout of 0, pruning a full SimpleCache would empty it.
LOCAL_EXPIRY_SECONDS = 24 * 3600
REDIS_EXPIRY_SECONDS = 600
#: Redis is left alone for this long after a failure, so that a frozen one delays few moves.
REDIS_RETRY_SECONDS = 3


@cache
def fingerprint() -> str:
    """Returns a digest of the code behind results, so that a shared cache serves no old one."""
    root = Path(__file__).resolve().parents[1]
    digest = hashlib.sha256()
    for folder in ("models", "components", "pages"):
        for path in sorted((root / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


class ResultCache:
    """A cache in memory, unless the server's configuration names another `CACHE_TYPE`.

    Given a `redis_store`, Redis is a second level behind that, for as long as it answers.
    """

    def __init__(self, server: Flask, redis_store: RedisStore | None = None) -> None:
        server.config.setdefault("CACHE_TYPE", "SimpleCache")
        server.config.setdefault("CACHE_THRESHOLD", MAX_ENTRIES)
        server.config.setdefault("CACHE_DEFAULT_TIMEOUT", LOCAL_EXPIRY_SECONDS)
        self._local_cache = Cache(server)
        self._redis_store = redis_store
        self._redis_retry_time = 0.0
        if redis_store:
            self._redis_cache = RedisCache(
                redis_store.client,
                default_timeout=REDIS_EXPIRY_SECONDS,
                key_prefix="epilever:cache:",
            )

    def _ask_redis(self, action: Callable[[RedisCache], Any]) -> Any:
        """Returns what `action` does with the cache in Redis, or None if that is not there."""
        if self._redis_store and time.monotonic() >= self._redis_retry_time:
            try:
                with self._redis_store.connected():
                    return action(self._redis_cache)
            except StoreUnavailable:
                self._redis_retry_time = time.monotonic() + REDIS_RETRY_SECONDS
        return None

    def __call__(self, key: tuple[object, ...], compute: Callable[[], Cached]) -> Cached:
        """Returns what is cached under `key`, or else `compute()`.

        A key must hold only numbers, text and tuples: the `repr` of an array leaves values out.
        """
        name = hashlib.sha256(f"{fingerprint()}{key!r}".encode()).hexdigest()
        pickled = self._local_cache.get(name)
        if pickled is None:
            pickled = self._ask_redis(lambda redis: redis.get(name))
        if pickled is not None:
            cached: Cached = pickle.loads(pickled)
            return cached
        computed = compute()
        pickled = pickle.dumps(computed)
        if len(pickled) <= MAX_ENTRY_BYTES:
            self._local_cache.set(name, pickled)
            self._ask_redis(lambda redis: redis.set(name, pickled))
        return computed
