"""The back end without Redis: one process pool for the whole server, over the disk store.

A server may have several processes. Each has a *supervisor* thread, and whichever of those holds
the *pool lease* in the store runs all the server's jobs. So `EPILEVER_JOBS` limits the server as a
whole, and a job finds a process that is warm. If the holder dies, the lease runs out, and another
supervisor takes it.
"""

import contextlib
import secrets
import threading
import time
from concurrent.futures import BrokenExecutor, Future
from functools import cache, cached_property
from pathlib import Path

from ..answers import FAILED, log_fault
from .backend import PROCESS_DIED, JobBackend, JobState
from .process_pool import ProcessPool, call_before_exit
from .queue import FairQueue
from .record import DEAD_AFTER_SECONDS, HEARTBEAT_SECONDS, LEASE_SECONDS, JobRecord
from .running import run_job
from .server_identity import gunicorn_server_id, job_folder
from .store import DiskStore, StoreUnavailable

#: How often the holder of the pool looks for jobs that other processes have queued.
POLL_SECONDS = 0.05
#: Shorter than a job's heartbeat, so that the pool has a new holder once its jobs are called lost.
POOL_LEASE_SECONDS = DEAD_AFTER_SECONDS - 2 * HEARTBEAT_SECONDS


def _write_state(store: DiskStore, job_id: str, state: JobState) -> None:
    store.set(f"{job_id}-state", state, LEASE_SECONDS)


@cache
def _open_store(folder: Path) -> DiskStore:
    return DiskStore(folder)


def _do_job(folder: Path, job_id: str, order_json: str) -> None:
    """Does a job in a process of the pool, and writes its progress and result to the store."""
    store = _open_store(folder)

    def store_share(share: float) -> None:
        _write_state(store, job_id, JobState(share=share))

    result = run_job(JobRecord(store, job_id), order_json, store_share)
    if result is not None:
        _write_state(store, job_id, JobState(result=result))


class PoolBackend(JobBackend):
    """Runs jobs in the pool of whichever of the server's processes holds the lease.

    Nothing starts until it is first used, because gunicorn may fork after the app is made.
    """

    store: DiskStore

    def __init__(self, max_running: int, server_id: str | None = None) -> None:
        self.store = DiskStore(job_folder())
        self._max_running = max_running
        self._chosen_server_id = server_id
        self._random_server_id = secrets.token_hex(8)
        self._supervisor_started = threading.Lock()
        self._wake = threading.Event()
        self._warm_wanted = threading.Event()

    @cached_property
    def server_id(self) -> str:
        """The name that the server's processes share. Other servers may use the same store."""
        return self._chosen_server_id or gunicorn_server_id() or self._random_server_id

    @cached_property
    def queue(self) -> FairQueue:  # type: ignore[override]
        return FairQueue(self.store, f"queue-{self.server_id}")

    def has_workers(self) -> bool:
        self.store.check_writable()
        self._start_supervisor()  # the holder of the pool may have died
        return True

    def dispatch(self) -> None:
        self._start_supervisor()
        self._wake.set()

    def warm(self) -> None:
        self._warm_wanted.set()
        self.dispatch()

    def _read_state(self, job_id: str) -> JobState:
        return JobState(**self.store.get(f"{job_id}-state") or {})

    def _erase_state(self, job_id: str) -> None:
        self.store.delete(f"{job_id}-state")

    def _start_supervisor(self) -> None:
        if self._supervisor_started.acquire(blocking=False):
            supervisor = PoolSupervisor(self, self._max_running, self._wake, self._warm_wanted)
            call_before_exit(supervisor.stop)
            threading.Thread(target=supervisor.run, daemon=True).start()


class PoolSupervisor:
    """Competes for the pool lease, and runs the server's jobs while it holds that.

    `wake` cuts its sleep short. `warm_wanted` asks it to have the pool's first process started.
    """

    def __init__(
        self,
        backend: PoolBackend,
        max_running: int,
        wake: threading.Event,
        warm_wanted: threading.Event,
    ) -> None:
        self._backend = backend
        self._store = backend.store
        self._max_running = max_running
        self._wake = wake
        self._warm_wanted = warm_wanted
        self._name = secrets.token_hex(8)
        self._lease_key = f"pool-{backend.server_id}"
        self._warm_key = f"warm-{backend.server_id}"
        self._pool = ProcessPool()
        self._running: dict[str, Future[None]] = {}
        self._holds_lease = False
        self._next_heartbeat = 0.0
        self._stopped = False
        #: Held during a step, so that no process of the pool starts while this one is exiting.
        self._stepping = threading.Lock()

    def run(self) -> None:
        """Supervises until the process exits."""
        while not self._stopped:
            self._wake.clear()
            try:
                with self._stepping:
                    if not self._stopped:
                        self._step()
            except StoreUnavailable:
                pass  # the job manager tells visitors so
            except Exception as error:
                if not self._stopped:
                    log_fault(error)
            self._wake.wait(POLL_SECONDS if self._holds_lease else HEARTBEAT_SECONDS)

    def stop(self) -> None:
        """Ends the pool's processes, and gives up the lease so that nobody waits for its end."""
        self._stopped = True
        with self._stepping:
            self._pool.close()
        if self._holds_lease:
            with contextlib.suppress(StoreUnavailable):
                self._store.delete(self._lease_key)

    def _step(self) -> None:
        """Does whatever is due."""
        if time.monotonic() >= self._next_heartbeat:
            self._next_heartbeat = time.monotonic() + HEARTBEAT_SECONDS
            self._send_heartbeats()
        if self._warm_wanted.is_set():
            self._warm_wanted.clear()
            self._store.set(self._warm_key, True, DEAD_AFTER_SECONDS)
        self._collect_ended_jobs()
        if self._holds_lease:
            self._start_waiting_jobs()
            if self._pool.is_empty() and self._store.get(self._warm_key):
                self._pool.warm()
        elif not self._running:
            self._pool.shrink()  # it lost the lease, as after a long stall

    def _send_heartbeats(self) -> None:
        """Shows that this process's jobs live, and takes or renews the lease if it can."""
        for job_id in self._running:
            self._backend.record(job_id).send_heartbeat()
        # Any write renews the lease, so a supervisor only reads one that another holds.
        holder = self._store.get(self._lease_key)
        if holder in (None, self._name):
            holder = self._store.update(
                self._lease_key, lambda current: current or self._name, POOL_LEASE_SECONDS
            )
        self._holds_lease = holder == self._name
        if self._holds_lease:
            self._store.erase_expired()
            self._backend.clean_queue()

    def _start_waiting_jobs(self) -> None:
        """Starts jobs while there is room. A cancelled job takes up room until it has stopped."""
        while len(self._running) < self._max_running:
            job = self._backend.take_next_job(self._max_running)
            if job is None:
                return
            future = self._pool.submit(_do_job, self._store.folder, job.job_id, job.order_json)
            future.add_done_callback(lambda _: self._wake.set())
            self._running[job.job_id] = future

    def _collect_ended_jobs(self) -> None:
        """Frees the places of jobs that have ended, and gives a result to any that crashed."""
        for job_id, future in list(self._running.items()):
            if not future.done() or self._stopped:
                continue
            del self._running[job_id]
            error = future.exception()
            if isinstance(error, BrokenExecutor):
                _write_state(self._store, job_id, JobState(result={"error": PROCESS_DIED}))
            elif isinstance(error, Exception):
                log_fault(error)
                _write_state(self._store, job_id, JobState(result={"error": FAILED}))
            self._backend.release(job_id)
