"""The queue of jobs, whose order is fair between visitors.

The order goes round the addresses that jobs came from, and within an address round its browsers.
So a class behind one router shares fairly, and one program that poses as many browsers gains
nothing over other addresses.

A job is *waiting* until it is *dispatched*, which means handed to a back end to run. It stays in
the queue until it ends, because a running job counts against its visitor.
"""

from collections import Counter
from collections.abc import Callable
from typing import Literal, TypedDict

from .store import Store

#: How long the queue outlives its last change. It holds only digests.
QUEUE_SECONDS = 3600


class QueueEntry(TypedDict):
    """A job in the queue."""

    job_id: str
    #: A digest of the visitor's address.
    address: str
    #: A digest of the visitor's address and browser together.
    browser: str
    dispatched: bool


def _round_robin(entries: list[QueueEntry], by: Literal["address", "browser"]) -> list[QueueEntry]:
    """Returns everyone's first entry, then everyone's second, and so on."""
    counts = Counter[str]()
    rounds = {}
    for entry in entries:
        counts[entry[by]] += 1
        rounds[entry["job_id"]] = counts[entry[by]]
    return sorted(entries, key=lambda entry: rounds[entry["job_id"]])


def waiting_order(entries: list[QueueEntry]) -> list[str]:
    """Returns the ids of the waiting jobs, in the order in which they will run."""
    dispatched_first = sorted(entries, key=lambda entry: not entry["dispatched"])
    ordered = _round_robin(_round_robin(dispatched_first, "browser"), "address")
    return [entry["job_id"] for entry in ordered if not entry["dispatched"]]


def next_to_run(entries: list[QueueEntry], capacity: int) -> str | None:
    """Returns the id of the first waiting job, if fewer than `capacity` are dispatched."""
    waiting = waiting_order(entries)
    if waiting and len(entries) - len(waiting) < capacity:
        return waiting[0]
    return None


class FairQueue:
    """The entries, kept as one value in the store so that every process sees one order."""

    def __init__(self, store: Store, key: str) -> None:
        self._store = store
        self._key = key

    def entries(self) -> list[QueueEntry]:
        return self._store.get(self._key) or []

    def _update(self, change: Callable[[list[QueueEntry]], list[QueueEntry]]) -> None:
        self._store.update(self._key, lambda entries: change(entries or []), QUEUE_SECONDS)

    def add(self, new_entry: QueueEntry, max_waiting: int) -> list[str]:
        """Adds a job, and returns the ids of any that are dropped for lack of room.

        The last in the order is dropped, which need not be the new one.
        """
        dropped: list[str] = []

        def with_new_entry(entries: list[QueueEntry]) -> list[QueueEntry]:
            nonlocal dropped
            entries = [*entries, new_entry]
            dropped = waiting_order(entries)[max_waiting:]
            return [entry for entry in entries if entry["job_id"] not in dropped]

        self._update(with_new_entry)
        return dropped

    def mark_dispatched(self, job_id: str, capacity: int) -> bool:
        """Marks a job if it is still the next to run, and returns whether it was.

        Of several processes that try at once, only one succeeds.
        """
        is_next = False

        def with_mark(entries: list[QueueEntry]) -> list[QueueEntry]:
            nonlocal is_next
            is_next = next_to_run(entries, capacity) == job_id
            for entry in entries:
                if is_next and entry["job_id"] == job_id:
                    entry["dispatched"] = True
            return entries

        self._update(with_mark)
        return is_next

    def remove(self, job_id: str) -> None:
        """Removes a job. If it has run, its visitor's other jobs go behind everyone else's."""

        def without_job(entries: list[QueueEntry]) -> list[QueueEntry]:
            removed = next((entry for entry in entries if entry["job_id"] == job_id), None)
            others = [entry for entry in entries if entry is not removed]
            if removed and removed["dispatched"]:
                others.sort(key=lambda entry: entry["browser"] == removed["browser"])
                others.sort(key=lambda entry: entry["address"] == removed["address"])
            return others

        self._update(without_job)
