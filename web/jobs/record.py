"""What the store holds about one job, whichever back end runs it.

lease      The job is still wanted. Each poll renews it, and the job stops once it is gone.
order      What the job is to do, until it is dispatched.
heartbeat  A living process has the job. A dispatched job without one is lost.
preview    The latest reply to show meanwhile, until a poll takes it.
"""

import json
from typing import TypedDict

from ...pages.contract import Reply
from .store import Store

#: A job that no browser has asked about for this long is dropped. A hidden tab asks once a minute.
LEASE_SECONDS = 150
HEARTBEAT_SECONDS = 2
#: A process is taken to be dead after this long without a heartbeat.
DEAD_AFTER_SECONDS = 12

#: The values of a lease. A job that is dropped from a full queue keeps one, to be told why.
WANTED = "wanted"
DROPPED = "dropped"


class JobOrder(TypedDict):
    """What a job is to do: a page's name, and the state that the browser sent."""

    page: str
    state: object


class JobRecord:
    """Reads and writes one job's keys in the store."""

    def __init__(self, store: Store, job_id: str) -> None:
        self._store = store
        self._lease = f"{job_id}-lease"
        self._order = f"{job_id}-order"
        self._heartbeat = f"{job_id}-heartbeat"
        self._preview = f"{job_id}-preview"

    def create(self, order: JobOrder) -> None:
        """Stores a new job.

        The order travels as JSON text, so that it arrives just as it was sent. The store's encoder
        would refuse a very large number, and Celery's would give a key `__type__` a meaning.
        """
        self._store.set(self._lease, WANTED, LEASE_SECONDS)
        self._store.set(self._order, json.dumps(order), LEASE_SECONDS)

    def renew_lease(self) -> bool:
        """Keeps the job for longer. Returns false if there is no such job."""
        self._store.touch(self._order, LEASE_SECONDS)
        return self._store.touch(self._lease, LEASE_SECONDS)

    def is_wanted(self) -> bool:
        return bool(self._store.get(self._lease) == WANTED)

    def mark_dropped(self) -> None:
        self._store.set(self._lease, DROPPED, LEASE_SECONDS)
        self._store.delete(self._order)

    def is_dropped(self) -> bool:
        return bool(self._store.get(self._lease) == DROPPED)

    def take_order(self) -> str | None:
        """Returns the `JobOrder` as JSON text and erases it, or None if it has expired."""
        order_json: str | None = self._store.get(self._order)
        self._store.delete(self._order)
        return order_json

    def send_heartbeat(self) -> None:
        self._store.set(self._heartbeat, True, DEAD_AFTER_SECONDS)

    def has_heartbeat(self) -> bool:
        return bool(self._store.get(self._heartbeat))

    def set_preview(self, preview: Reply) -> None:
        self._store.set(self._preview, preview, LEASE_SECONDS)

    def take_preview(self) -> Reply | None:
        """Returns the preview, if there is a new one, and erases it."""
        preview: Reply | None = self._store.get(self._preview)
        if preview:
            self._store.delete(self._preview)
        return preview

    def erase(self) -> None:
        self._store.delete(self._lease, self._order, self._heartbeat, self._preview)
