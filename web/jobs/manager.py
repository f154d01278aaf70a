"""The job manager, which starts, polls and cancels jobs for visitors.

A visitor knows a job by its *key* of 256 random bits, which is all that keeps it private. Behind
the manager a job goes by its *id*, a digest of the key. So no store, and no line that Celery logs,
holds a key.
"""

import contextlib
import hashlib
import re
import secrets
from collections.abc import Mapping
from typing import Literal, TypedDict

from ...pages.contract import Reply
from .backend import JobBackend, JobState
from .queue import QueueEntry, waiting_order
from .record import JobOrder
from .store import StoreUnavailable

#: Whether jobs can be started, as `/healthz` gives it.
Availability = Literal["ok", "busy", "unserved", "down"]

STORE_DOWN = "Long analyses are unavailable, because {reason}."
NO_WORKER = "Long analyses are unavailable, because no `epilever worker` is running."
QUEUE_FULL = "Too many analyses are waiting on this server. Try again in a few minutes."
NO_SUCH_JOB = "This analysis is no longer on the server. Try again."


class JobStatus(TypedDict, total=False):
    """What the browser is told of a job."""

    #: The key, in answer to a start.
    job: str
    #: The place in the queue, from 1; or 0 once the job has begun.
    place: int
    share: float | None
    #: A reply to show meanwhile. Each is sent once.
    shown: Reply | None
    #: A page's reply or an error. The job has ended if there is one.
    result: Mapping[str, object]


def _failure(reason: str) -> JobStatus:
    return {"result": {"error": reason}}


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _visitor_digest(*parts: object) -> str:
    return _digest(*parts)[:12]


def _job_id(key: object) -> str | None:
    """Returns the id for what the browser sent as a key, or None if that is no key."""
    if isinstance(key, str) and re.fullmatch("[0-9a-f]{64}", key):
        return _digest(key)
    return None


class JobManager:
    """Answers the browser about jobs. It keeps nothing itself, so any process can answer."""

    def __init__(self, backend: JobBackend, max_waiting: int) -> None:
        self._backend = backend
        self._max_waiting = max_waiting

    def availability(self) -> Availability:
        """Returns "ok", or why a new job might be refused."""
        try:
            if not self._backend.has_workers():
                return "unserved"
            waiting = waiting_order(self._backend.queue.entries())
        except StoreUnavailable:
            return "down"
        return "ok" if len(waiting) < self._max_waiting else "busy"

    def start(self, order: JobOrder, address: str | None, browser: object) -> JobStatus:
        """Queues a job, and returns its key or a refusal.

        A full queue makes room for it if other visitors have more than their share.
        """
        key = secrets.token_hex(32)
        job_id = _digest(key)
        entry = QueueEntry(
            job_id=job_id,
            address=_visitor_digest(address),
            browser=_visitor_digest(address, browser),
            dispatched=False,
        )
        try:
            if not self._backend.has_workers():
                return _failure(NO_WORKER)
            self._backend.record(job_id).create(order)
            for dropped_id in self._backend.queue.add(entry, self._max_waiting):
                if dropped_id == job_id:
                    self._backend.record(job_id).erase()
                    return _failure(QUEUE_FULL)
                self._backend.record(dropped_id).mark_dropped()
            self._backend.dispatch()
        except StoreUnavailable:
            self.cancel(key)
            return self._store_failure()
        return {"job": key}

    def poll(self, key: object) -> JobStatus:
        """Returns how a job stands, and keeps it wanted. A result is sent once, and then erased."""
        job_id = _job_id(key)
        try:
            if job_id is None or not self._backend.record(job_id).renew_lease():
                return _failure(NO_SUCH_JOB)
            status = self._status(job_id)
        except StoreUnavailable as error:
            if error.may_be_pause:
                return {"place": 0, "share": None}
            return self._store_failure()
        if "result" in status:
            self.cancel(key)
        return status

    def cancel(self, key: object) -> None:
        """Stops and erases a job. If the store is away, the job's lease runs out instead."""
        if job_id := _job_id(key):
            with contextlib.suppress(StoreUnavailable):
                self._backend.discard(job_id)
                self._backend.dispatch()

    def _status(self, job_id: str) -> JobStatus:
        """Returns the result, the progress or the place in the queue of a job that exists."""
        record = self._backend.record(job_id)
        waiting = waiting_order(self._backend.queue.entries())
        if job_id in waiting:
            state = JobState()
            place = waiting.index(job_id) + 1
        elif record.is_dropped():
            return _failure(QUEUE_FULL)
        else:
            state = self._backend.state(job_id)
            place = 1 if state.awaits_worker else 0
        if state.result is not None:
            return {"result": state.result}
        if place and not self._backend.has_workers():
            return _failure(NO_WORKER)
        return {"place": place, "share": state.share, "shown": record.take_preview()}

    def _store_failure(self) -> JobStatus:
        return _failure(STORE_DOWN.format(reason=self._backend.store.FAILURE_REASON))
