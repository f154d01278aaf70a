"""What the job manager needs of whatever runs its jobs, and what both back ends do alike."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from .queue import FairQueue, next_to_run
from .record import JobRecord
from .store import Store

PROCESS_DIED = "The process that ran this analysis stopped, perhaps for lack of memory. Try again."
JOB_LOST = "The process that had this analysis has stopped. Try again."


@dataclass(frozen=True)
class JobState:
    """How far a dispatched job has got."""

    #: The share of the work that is done, from 0 to 1, once the job has reported it.
    share: float | None = None
    #: A page's reply or an error, once the job has ended.
    result: Mapping[str, object] | None = None
    #: Whether no process has the job at present, as when a worker has handed it back.
    awaits_worker: bool = False


class DispatchedJob(NamedTuple):
    """A job that has left the waiting ones, with its `JobOrder` as JSON text."""

    job_id: str
    order_json: str


class JobBackend(ABC):
    """Runs the jobs of one queue. Any method but `warm` may raise `StoreUnavailable`."""

    store: Store
    queue: FairQueue

    @abstractmethod
    def has_workers(self) -> bool:
        """Returns whether anything is there to run jobs."""

    @abstractmethod
    def dispatch(self) -> None:
        """Has waiting jobs started, in their order, for as long as processes are free."""

    @abstractmethod
    def warm(self) -> None:
        """Has a process made ready, so that the first job need not wait for one to start."""

    @abstractmethod
    def _read_state(self, job_id: str) -> JobState:
        """Returns what a dispatched job has last reported."""

    @abstractmethod
    def _erase_state(self, job_id: str) -> None:
        """Erases all that the back end itself holds about a job."""

    def record(self, job_id: str) -> JobRecord:
        return JobRecord(self.store, job_id)

    def state(self, job_id: str) -> JobState:
        """Returns how far a dispatched job has got. One that no process has ends in an error."""
        # The heartbeat is read first, so that a job that ends meanwhile is not called lost.
        is_alive = self.record(job_id).has_heartbeat()
        state = self._read_state(job_id)
        if is_alive or state.awaits_worker or state.result is not None:
            return state
        return JobState(result={"error": JOB_LOST})

    def discard(self, job_id: str) -> None:
        """Erases a job everywhere. If it is running, it stops at its next report of progress."""
        self.record(job_id).erase()
        self._erase_state(job_id)
        self.queue.remove(job_id)

    def release(self, job_id: str) -> None:
        """Frees the place of a job that has ended, and erases the job if nobody wants it."""
        if self.record(job_id).is_wanted():
            self.queue.remove(job_id)
        else:
            self.discard(job_id)

    def clean_queue(self) -> None:
        """Frees the places of jobs that have ended, are lost, or are no longer wanted."""
        for entry in self.queue.entries():
            job_id = entry["job_id"]
            if not self.record(job_id).is_wanted():
                self.discard(job_id)
            elif entry["dispatched"] and self.state(job_id).result is not None:
                self.queue.remove(job_id)

    def take_next_job(self, capacity: int) -> DispatchedJob | None:
        """Returns the first waiting job for the caller to run, unless `capacity` are running."""
        while job_id := next_to_run(self.queue.entries(), capacity):
            record = self.record(job_id)
            record.send_heartbeat()  # before the mark, or a poll in between would call it lost
            if not self.queue.mark_dispatched(job_id, capacity):
                continue
            if order_json := record.take_order():
                return DispatchedJob(job_id, order_json)
            self.discard(job_id)
        return None
