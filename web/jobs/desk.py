"""Where jobs are handed in, asked after and cancelled.

A job is known by a key of 256 random bits, which is all that keeps it private.
"""

import contextlib
import hashlib
import json
import re
import secrets
from collections.abc import Mapping
from typing import Self, TypedDict, TypeGuard

from ...pages.contract import Reply
from ..settings import Settings
from .line import Ticket, in_turn
from .queue import Bell, CeleryQueue, LocalQueue, Queue
from .runner import PARTS, PATIENCE_SECONDS
from .store import DiskStore, RedisStore, Store, Unreachable
from .worker import Order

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


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:12]


class Desk:
    def __init__(self, store: Store, queue: Queue, most_waiting: int) -> None:
        self.store, self.queue, self._most_waiting = store, queue, most_waiting

    @classmethod
    def of(cls, settings: Settings, shared: RedisStore | None, bell: Bell | None) -> Self:
        if shared:
            return cls(shared, CeleryQueue(shared, settings.redis_url), settings.queue)
        disk = DiskStore()
        return cls(disk, LocalQueue(disk, bell or Bell(), settings.jobs), settings.queue)

    def status(self) -> str:
        """Either "ok", or a key in `REFUSALS`."""
        try:
            if not self.queue.is_served():
                return "unserved"
            waiting = in_turn(self.queue.line.tickets())
            return "ok" if len(waiting) < self._most_waiting else "busy"
        except Unreachable:
            return "down"

    def _refused(self, status: str) -> News:
        return _failed(REFUSALS[status].format(self.store.TROUBLE))

    def start(self, order: Order, address: str | None, browser: object) -> News:
        """A full line makes room, if others have more than their share of it."""
        if (status := self.status()) not in ("ok", "busy"):
            return self._refused(status)
        key = secrets.token_hex(32)
        ticket = Ticket(
            key=key, address=_digest(address), browser=_digest(address, browser), runner=""
        )
        try:
            self.store.set(key, True, PATIENCE_SECONDS)
            self.store.set(f"{key}-order", json.dumps(order), PATIENCE_SECONDS)
            for other in self.queue.line.join(ticket, self._most_waiting):
                if other == key:
                    self.cancel(key)
                    return self._refused("busy")
                self.store.set(f"{other}-result", {"error": REFUSALS["busy"]}, PATIENCE_SECONDS)
                self.store.delete(f"{other}-order")
            self.queue.ring()
        except Unreachable:
            self.cancel(key)
            return self._refused("down")
        return {"job": key}

    def poll(self, key: object) -> News:
        """Asking keeps a job wanted. A result is told once, and then erased."""
        try:
            if not _is_key(key) or not self.store.touch(key, PATIENCE_SECONDS):
                return _failed(GONE)
            self.store.touch(f"{key}-order", PATIENCE_SECONDS)
            # First, so that a job that ends meanwhile is not called lost.
            fault = self._fault(key, tickets := self.queue.line.tickets())
            if result := self.store.get(f"{key}-result") or (fault and {"error": fault}):
                self.cancel(key)
                return {"result": result}
            return self._progress(key, in_turn(tickets))
        except Unreachable as silence:
            return {"place": 0, "share": None} if silence.brief else self._refused("down")

    def cancel(self, key: object) -> None:
        with contextlib.suppress(Unreachable):
            if _is_key(key):
                self.store.delete(*(f"{key}{part}" for part in PARTS))
                self.queue.line.leave(key)

    def _progress(self, key: str, waiting: list[str]) -> News:
        share, shown = (self.store.get(f"{key}-{part}") for part in ("share", "shown"))
        if shown:
            self.store.delete(f"{key}-shown")
        place = waiting.index(key) + 1 if key in waiting else 0
        return {"place": place, "share": share, "shown": shown}

    def _fault(self, key: str, tickets: list[Ticket]) -> str | None:
        """Why a job that is wanted will never have a result."""
        if (ticket := next((each for each in tickets if each["key"] == key), None)) is None:
            return LOST
        if ticket["runner"]:
            return None if self.store.get(ticket["runner"]) else LOST
        return None if self.queue.is_served() else REFUSALS["unserved"]
