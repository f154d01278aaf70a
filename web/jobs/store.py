"""Where jobs keep their state: on disk, or in Redis for replicas. Everything in them expires."""

import contextlib
import time
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Protocol

import diskcache
import orjson

from ...models.settings import cache_folder

TIMEOUT_SECONDS, REST_SECONDS = 0.5, 3


class Unreachable(Exception):
    """The store does not answer."""


class Store(Protocol):
    def get(self, key: str) -> Any:
        """None if it is absent."""

    def set(self, key: str, value: object, seconds: int) -> None: ...
    def touch(self, key: str, seconds: int) -> bool: ...
    def delete(self, *keys: str) -> None: ...

    def sweep(self) -> None:
        """Erase what has expired."""


def _encoded(value: object) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


class DiskStore:
    """Shared by the processes of one machine."""

    @cached_property
    def cache(self) -> Any:
        return diskcache.Cache(cache_folder("jobs"))

    def get(self, key: str) -> Any:
        return orjson.loads(self.cache.get(key, b"null"))

    def set(self, key: str, value: object, seconds: int) -> None:
        self.cache.set(key, _encoded(value), expire=seconds)

    def touch(self, key: str, seconds: int) -> bool:
        return bool(self.cache.touch(key, expire=seconds))

    def delete(self, *keys: str) -> None:
        for key in keys:
            self.cache.delete(key)

    def sweep(self) -> None:
        self.cache.expire()


class RedisStore:
    """After a failure it rests for a while, so that a frozen Redis costs one wait and not many."""

    PREFIX = "epilever:job:"

    def __init__(self, url: str) -> None:
        import redis
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        waits = {"socket_timeout": TIMEOUT_SECONDS, "socket_connect_timeout": TIMEOUT_SECONDS}
        self.client: Any = redis.Redis.from_url(url, retry=Retry(NoBackoff(), 0), **waits)
        self._faults, self._resting_until = (redis.RedisError, OSError), 0.0

    @contextlib.contextmanager
    def reached(self) -> Iterator[Any]:
        if time.monotonic() < self._resting_until:
            raise Unreachable
        try:
            yield self.client
        except self._faults:
            self._resting_until = time.monotonic() + REST_SECONDS
            raise Unreachable from None

    def get(self, key: str) -> Any:
        with self.reached() as client:
            return orjson.loads(client.get(self.PREFIX + key) or b"null")

    def set(self, key: str, value: object, seconds: int) -> None:
        with self.reached() as client:
            client.set(self.PREFIX + key, _encoded(value), ex=seconds)

    def touch(self, key: str, seconds: int) -> bool:
        with self.reached() as client:
            return bool(client.expire(self.PREFIX + key, seconds))

    def delete(self, *keys: str) -> None:
        with self.reached() as client:
            client.delete(*(self.PREFIX + key for key in keys))

    def sweep(self) -> None:
        """Redis does that by itself."""
