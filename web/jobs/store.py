"""Where jobs keep their state: on disk, or in Redis for replicas. Everything in them expires."""

import contextlib
import math
import secrets
import sqlite3
import time
from collections.abc import Callable, Iterator
from typing import Any, Protocol

import diskcache
import orjson

from ...models.common.settings import cache_folder

TIMEOUT_SECONDS = 0.5
#: Jobs outlive a silence of Redis that is no longer than this.
PAUSE_SECONDS = 8


class Unreachable(Exception):
    """The store does not answer. If that is `brief` so far, it may only have paused."""

    def __init__(self, brief: bool = False) -> None:
        self.brief = brief


class Store(Protocol):
    #: What it means for it to be unreachable, to end a sentence.
    TROUBLE: str

    def get(self, key: str) -> Any:
        """None if it is absent."""

    def set(self, key: str, value: object, seconds: int) -> None: ...
    def touch(self, key: str, seconds: int) -> bool: ...
    def delete(self, *keys: str) -> None: ...

    def update(self, key: str, change: Callable[[Any], Any], seconds: int) -> Any:
        """Replace a value, with no other write between. `change` may be called more than once."""

    def sweep(self) -> None:
        """Erase what has expired."""


def _encoded(value: object) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


class DiskStore:
    """Shared by the processes of one machine. A damaged database gives way to an empty one."""

    TROUBLE = "the server cannot write to its cache folder"

    def __init__(self) -> None:
        self._cache: Any = None
        self._inode = 0

    @contextlib.contextmanager
    def _opened(self) -> Iterator[Any]:
        path = cache_folder("jobs") / "cache.db"
        try:
            # Another process may have replaced it.
            if not path.exists() or path.stat().st_ino != self._inode:
                self._cache, self._inode = diskcache.Cache(path.parent), path.stat().st_ino
            yield self._cache
        except (OSError, sqlite3.OperationalError, diskcache.Timeout):
            raise Unreachable from None
        except sqlite3.DatabaseError:
            self._inode = 0
            with contextlib.suppress(OSError):
                for file in path.parent.glob("cache.db*"):
                    file.unlink()
            raise Unreachable from None

    def get(self, key: str) -> Any:
        with self._opened() as cache:
            return orjson.loads(cache.get(key, b"null"))

    def set(self, key: str, value: object, seconds: int) -> None:
        with self._opened() as cache:
            cache.set(key, _encoded(value), expire=seconds)

    def touch(self, key: str, seconds: int) -> bool:
        with self._opened() as cache:
            return bool(cache.touch(key, expire=seconds))

    def delete(self, *keys: str) -> None:
        with self._opened() as cache:
            for key in keys:
                cache.delete(key)

    def update(self, key: str, change: Callable[[Any], Any], seconds: int) -> Any:
        with self._opened() as cache, cache.transact():
            changed = change(orjson.loads(cache.get(key, b"null")))
            cache.set(key, _encoded(changed), expire=seconds)
        return changed

    def sweep(self) -> None:
        with self._opened() as cache:
            cache.expire()

    def check_writable(self) -> None:
        """A full disk shows only on writing."""
        self.set("written", secrets.token_hex(8), 1)


class RedisStore:
    PREFIX = "epilever:job:"
    TROUBLE = "the server cannot reach Redis"

    def __init__(self, url: str) -> None:
        import redis
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        waits = {"socket_timeout": TIMEOUT_SECONDS, "socket_connect_timeout": TIMEOUT_SECONDS}
        self.client: Any = redis.Redis.from_url(url, retry=Retry(NoBackoff(), 0), **waits)
        self._faults = redis.RedisError, OSError
        self._silent_since = self._last_failed = -math.inf

    @contextlib.contextmanager
    def reached(self) -> Iterator[Any]:
        try:
            yield self.client
        except self._faults:
            now = time.monotonic()
            if now - self._last_failed > PAUSE_SECONDS:  # it may well have answered others since
                self._silent_since = now
            self._last_failed = now
            raise Unreachable(now - self._silent_since < PAUSE_SECONDS) from None
        self._last_failed = -math.inf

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

    def update(self, key: str, change: Callable[[Any], Any], seconds: int) -> Any:
        def attempt(pipe: Any) -> Any:
            changed = change(orjson.loads(pipe.get(self.PREFIX + key) or b"null"))
            pipe.multi()
            pipe.set(self.PREFIX + key, _encoded(changed), ex=seconds)
            return changed

        with self.reached() as client:
            return client.transaction(attempt, self.PREFIX + key, value_from_callable=True)

    def sweep(self) -> None:
        """Redis does that by itself."""
