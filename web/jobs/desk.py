"""Where jobs are handed in, asked after and cancelled.

A job is known by a key of 256 random bits, which is all that keeps it private.
"""

import contextlib
import re
import secrets
from collections.abc import Mapping
from typing import Self, TypedDict, TypeGuard

from ...pages.contract import Reply
from ..settings import Settings
from .queue import CeleryQueue, LocalQueue, Queue
from .runner import PARTS, PATIENCE_SECONDS, TAKEN_SECONDS, Runner
from .store import DiskStore, RedisStore, Store, Unreachable

REFUSALS = {
    "down": "Long analyses are unavailable, because {}.",
    "unserved": "Long analyses are unavailable, because no `epilever worker` is running.",
    "busy": "Too many analyses are waiting on this server. Try again in a few minutes.",
}
LOST = "The process that had this analysis has stopped. Try again."
GONE = "This analysis is no longer on the server. Try again."


class News(TypedDict, total=False):
    """Of a job. It has ended if there is a `result`, which is a page's reply or an error."""

    job: str
    #: In the queue, from 1; or 0 once it has begun.
    place: int
    share: float | None
    #: A reply to show meanwhile. Each is told once.
    shown: Reply | None
    result: Mapping[str, object]


def _failed(why: str) -> News:
    return {"result": {"error": why}}


def _is_key(job: object) -> TypeGuard[str]:
    return isinstance(job, str) and bool(re.fullmatch("[0-9a-f]{64}", job))


class Desk:
    def __init__(self, store: Store, queue: Queue, most_waiting: int) -> None:
        self.store, self.queue, self._most_waiting = store, queue, most_waiting

    @classmethod
    def of(cls, settings: Settings, shared: RedisStore | None) -> Self:
        if shared:
            return cls(shared, CeleryQueue(shared, settings.redis_url), settings.queue)
        disk = DiskStore()
        return cls(disk, LocalQueue(Runner(disk), disk, settings.jobs), settings.queue)

    def status(self) -> str:
        """Either "ok", or the key in `REFUSALS` that a new job would get."""
        try:
            if not self.queue.is_served():
                return "unserved"
            return "ok" if len(self.queue.waiting()) < self._most_waiting else "busy"
        except Unreachable:
            return "down"

    def _refused(self, status: str) -> News:
        return _failed(REFUSALS[status].format(self.store.TROUBLE))

    def start(self, page: str, state: object) -> News:
        if (status := self.status()) != "ok":
            return self._refused(status)
        key = secrets.token_hex(32)
        try:
            self.store.set(key, True, PATIENCE_SECONDS)
            self.queue.put(key, {"page": page, "state": state})
        except Unreachable:
            return self._refused("down")
        return {"job": key}

    def poll(self, key: object) -> News:
        """Asking keeps a job wanted. A result is told once, and then erased."""
        try:
            if not _is_key(key) or not self.store.touch(key, PATIENCE_SECONDS):
                return _failed(GONE)
            fault = self._fault(key)  # first, so that a job that ends meanwhile is not called lost
            if result := self.store.get(f"{key}-result") or (fault and {"error": fault}):
                self.cancel(key)
                return {"result": result}
            return self._progress(key)
        except Unreachable as silence:
            return {"place": 0, "share": None} if silence.brief else self._refused("down")

    def cancel(self, key: object) -> None:
        with contextlib.suppress(Unreachable):
            if _is_key(key):
                self.store.delete(*(f"{key}{part}" for part in PARTS))

    def _progress(self, key: str) -> News:
        share, shown = (self.store.get(f"{key}-{part}") for part in ("share", "shown"))
        if shown:
            self.store.delete(f"{key}-shown")
        waiting = self.queue.waiting() if share is None else []
        place = waiting.index(key) + 1 if key in waiting else 0
        return {"place": place, "share": share, "shown": shown}

    def _fault(self, key: str) -> str | None:
        """Why a job that is wanted will never have a result."""
        # Asked in the order of a job's life, so that one that moves on meanwhile is not missed.
        if not self.store.touch(f"{key}-taken", TAKEN_SECONDS) and key in self.queue.waiting():
            return None if self.queue.is_served() else REFUSALS["unserved"]
        return None if self.store.get(f"{key}-alive") else LOST
