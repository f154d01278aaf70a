"""Stores of JSON values that several processes share: on disk, or in Redis for replicas.

Every value expires, so nothing about a visitor outlives a crash.
"""

import contextlib
import math
import secrets
import sqlite3
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Protocol

import diskcache
import orjson

#: The longest wait for one answer from Redis.
TIMEOUT_SECONDS = 0.5
#: Jobs outlive a silence of Redis that is no longer than this.
MAX_PAUSE_SECONDS = 8


class StoreUnavailable(Exception):
    """The store does not answer. `may_be_pause` is true while its silence is still short."""

    def __init__(self, may_be_pause: bool = False) -> None:
        self.may_be_pause = may_be_pause


class Store(Protocol):
    """Values by key, each kept for some `seconds`. Any method may raise `StoreUnavailable`."""

    #: What a visitor is told when the store is unavailable, after the word "because".
    FAILURE_REASON: str

    def get(self, key: str) -> Any:
        """Returns the value, or None if there is none."""

    def set(self, key: str, value: object, seconds: int) -> None: ...

    def touch(self, key: str, seconds: int) -> bool:
        """Keeps a value for `seconds` from now. Returns whether there was one."""

    def delete(self, *keys: str) -> None: ...

    def update(self, key: str, change: Callable[[Any], Any], seconds: int) -> Any:
        """Replaces a value by `change(value)`, with no other write between, and returns that.

        `change` may be called more than once.
        """


def encode(value: object) -> bytes:
    """Returns JSON. A page's reply may hold NumPy arrays."""
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


class DiskStore:
    """A store for the processes of one machine. A damaged database is replaced by an empty one."""

    FAILURE_REASON = "the server cannot write to its cache folder"

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._cache: Any = None
        self._inode = 0

    @contextlib.contextmanager
    def _opened(self) -> Iterator[Any]:
        """Yields the database, which is opened again if any process has replaced its file."""
        database = self.folder / "cache.db"
        try:
            if not database.exists() or database.stat().st_ino != self._inode:
                self._cache = diskcache.Cache(self.folder)
                self._inode = database.stat().st_ino
            yield self._cache
        except (OSError, sqlite3.OperationalError, diskcache.Timeout):
            raise StoreUnavailable from None
        except sqlite3.DatabaseError:  # the file is damaged
            self._inode = 0
            with contextlib.suppress(OSError):
                for file in self.folder.glob("cache.db*"):
                    file.unlink()
            raise StoreUnavailable from None

    def get(self, key: str) -> Any:
        with self._opened() as cache:
            return orjson.loads(cache.get(key, b"null"))

    def set(self, key: str, value: object, seconds: int) -> None:
        with self._opened() as cache:
            cache.set(key, encode(value), expire=seconds)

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
            cache.set(key, encode(changed), expire=seconds)
        return changed

    def erase_expired(self) -> None:
        with self._opened() as cache:
            cache.expire()

    def check_writable(self) -> None:
        """Raises `StoreUnavailable` if the disk is full, which shows only on writing."""
        self.set("written", secrets.token_hex(8), 1)


class RedisStore:
    """A store for servers and workers on any machine. It fails quickly if Redis is silent."""

    PREFIX = "epilever:job:"
    FAILURE_REASON = "the server cannot reach Redis"

    def __init__(self, url: str) -> None:
        import redis
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        self.url = url
        self.client: Any = redis.Redis.from_url(
            url,
            retry=Retry(NoBackoff(), retries=0),
            socket_timeout=TIMEOUT_SECONDS,
            socket_connect_timeout=TIMEOUT_SECONDS,
        )
        self._connection_errors = (redis.RedisError, OSError)
        self._silent_since = -math.inf
        self._last_failure = -math.inf

    @contextlib.contextmanager
    def connected(self) -> Iterator[Any]:
        """Yields the client, and turns any failure to reach Redis into `StoreUnavailable`."""
        try:
            yield self.client
        except self._connection_errors:
            now = time.monotonic()
            # After a long gap between failures, Redis may well have answered others meanwhile.
            if now - self._last_failure > MAX_PAUSE_SECONDS:
                self._silent_since = now
            self._last_failure = now
            raise StoreUnavailable(now - self._silent_since < MAX_PAUSE_SECONDS) from None
        self._last_failure = -math.inf

    def get(self, key: str) -> Any:
        with self.connected() as client:
            return orjson.loads(client.get(self.PREFIX + key) or b"null")

    def set(self, key: str, value: object, seconds: int) -> None:
        with self.connected() as client:
            client.set(self.PREFIX + key, encode(value), ex=seconds)

    def touch(self, key: str, seconds: int) -> bool:
        with self.connected() as client:
            return bool(client.expire(self.PREFIX + key, seconds))

    def delete(self, *keys: str) -> None:
        with self.connected() as client:
            client.delete(*(self.PREFIX + key for key in keys))

    def update(self, key: str, change: Callable[[Any], Any], seconds: int) -> Any:
        """Replaces a value in a transaction, which starts again if another process writes it."""

        def attempt(transaction: Any) -> Any:
            changed = change(orjson.loads(transaction.get(self.PREFIX + key) or b"null"))
            transaction.multi()
            transaction.set(self.PREFIX + key, encode(changed), ex=seconds)
            return changed

        with self.connected() as client:
            return client.transaction(attempt, self.PREFIX + key, value_from_callable=True)
