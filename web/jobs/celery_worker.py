"""`epilever worker`: the Celery task that does a job, and the worker that runs it.

Celery's main process takes messages and sends heartbeats. Its pool's processes run the tasks.
"""

import contextlib
import os
import secrets
import signal
import sys
import threading
from collections.abc import Mapping
from functools import cache
from typing import Any

from celery import shared_task, signals
from celery.exceptions import Ignore
from celery.worker import state as worker_state

from ..answers import log_fault
from ..settings import Settings
from .celery_backend import PROGRESS, TASK_NAME, CeleryBackend, celery_app
from .pool_startup import lower_priority
from .running import load_slow_modules, run_job
from .store import MAX_PAUSE_SECONDS, RedisStore, StoreUnavailable

WORKER_SETTINGS = {
    "imports": [__name__],  # for a pool whose processes are not forked, as on macOS
    # A message is acknowledged when its task ends, so a worker that is stopped hands it back.
    "task_acks_late": True,
    "worker_cancel_long_running_tasks_on_connection_loss": True,
    "worker_prefetch_multiplier": 1,  # with late acknowledgement: take a task only when free
    "worker_proc_alive_timeout": 60,  # a process of low priority may be slow to start
    "worker_lost_wait": 1,  # seconds until a task whose process has died is failed
    "broker_connection_max_retries": None,
    # Storing a result waits out a pause of Redis.
    "result_backend_always_retry": True,
    "result_backend_max_retries": 20,
    "result_backend_max_sleep_between_retries_ms": 500,
}
#: A cancelled task that is still running after this many heartbeats is killed.
HEARTBEATS_TO_STOP = 3
#: A worker outwaits a pause of Redis, and then connects afresh. Celery would wait for ever.
BROKER_TIMEOUT_SECONDS = MAX_PAUSE_SECONDS + 2


@cache
def _backend() -> CeleryBackend:
    return CeleryBackend(RedisStore(Settings.read().redis_url))


@shared_task(name=TASK_NAME, bind=True)  # type: ignore[untyped-decorator]
def job_task(task: Any, order_json: str) -> Mapping[str, object]:
    """Does the job whose id the task has, and returns its result."""
    job_id = task.request.id  # the request is hidden from the job's other threads

    def store_share(share: float) -> None:
        with _backend().store.connected():
            task.update_state(job_id, PROGRESS, share)

    result = run_job(_backend().record(job_id), order_json, store_share)
    if result is None:
        raise Ignore
    return result


@signals.worker_process_init.connect  # type: ignore[untyped-decorator]
def _prepare_process(**_: object) -> None:
    lower_priority()


@signals.task_prerun.connect  # type: ignore[untyped-decorator]
def _exit_at_once_when_stopped(**_: object) -> None:
    """Has this process end at the signal that a stopping worker sends it.

    The pool's own handler, which it sets after `_prepare_process`, would first wait for the job's
    threads to finish.
    """
    if sys.platform != "win32":
        signal.signal(signal.SIGQUIT, lambda *_: os._exit(1))


@signals.task_postrun.connect  # type: ignore[untyped-decorator]
def _start_next_job(task_id: str, **_: object) -> None:
    """Gives the place of a job that has ended to the next. A heartbeat would, but later."""
    with contextlib.suppress(StoreUnavailable):
        _backend().release(task_id)
        _backend().dispatch()


class JobWorker:
    """A Celery worker, with what it does for jobs at each of Celery's heartbeats."""

    def __init__(self, redis_url: str, processes: int) -> None:
        self._name = f"worker-{secrets.token_hex(8)}"
        self._processes = processes
        self._app = celery_app(redis_url)
        self._app.conf.update(WORKER_SETTINGS)
        self._app.conf.broker_transport_options.update(
            socket_keepalive=True,
            health_check_interval=BROKER_TIMEOUT_SECONDS,
            socket_timeout=BROKER_TIMEOUT_SECONDS,
            socket_connect_timeout=BROKER_TIMEOUT_SECONDS,
        )
        #: For each cancelled task that is still running, the heartbeats since that was noticed.
        self._cancelled_for: dict[str, int] = {}
        self._was_told_to_stop = False

    def run(self) -> int:
        """Runs jobs until the worker is stopped, and returns its exit status."""
        load_slow_modules()  # before the pool forks, so that every process starts warm
        signals.worker_ready.connect(self._on_ready)
        signals.heartbeat_sent.connect(self._on_heartbeat)
        signals.worker_shutting_down.connect(self._on_stop_signal)
        worker = self._app.Worker(
            hostname=f"{self._name}@epilever",
            pool_cls="threads" if sys.platform == "win32" else "prefork",
            concurrency=self._processes,
            loglevel="WARNING",  # lower levels quote results
            quiet=True,
            without_gossip=True,
            without_mingle=True,
        )
        worker.start()
        with contextlib.suppress(StoreUnavailable):
            # It stays registered for a while, so that jobs wait for a worker that replaces it.
            _backend().register_worker(self._name, processes=0)
            _backend().renew_message_expiry()
        return 0 if self._was_told_to_stop else int(worker.exitcode or 0)

    def _on_ready(self, **_: object) -> None:
        """Makes Ctrl+C stop the worker at once, as SIGTERM does. Celery would finish its tasks."""
        signal.signal(signal.SIGINT, signal.getsignal(signal.SIGTERM))

    def _on_stop_signal(self, **_: object) -> None:
        """Notes that the stop is wanted, and sees that a frozen Redis cannot hold it up."""
        self._was_told_to_stop = True
        deadline = threading.Timer(BROKER_TIMEOUT_SECONDS, os._exit, args=[1])
        deadline.daemon = True
        deadline.start()

    def _on_heartbeat(self, **_: object) -> None:
        """Shows that this worker and its jobs live, and does the queue's upkeep."""
        backend = _backend()
        job_ids = [request.id for request in worker_state.reserved_requests]
        try:
            for job_id in job_ids:
                backend.record(job_id).send_heartbeat()
            if worker_state.should_terminate is None:
                backend.register_worker(self._name, self._processes)
                backend.renew_message_expiry()
                backend.clean_queue()
                backend.dispatch()
                self._kill_cancelled(job_ids)
        except StoreUnavailable:
            pass  # servers notice that for themselves
        except Exception as error:
            log_fault(error)

    def _kill_cancelled(self, job_ids: list[str]) -> None:
        """Revokes tasks that go on although they are cancelled.

        Celery can stop a running task only by killing its process, which loses the models that
        the process has compiled. So a task first has the chance to stop by itself.
        """
        cancelled = [job_id for job_id in job_ids if not _backend().record(job_id).is_wanted()]
        self._cancelled_for = {
            job_id: self._cancelled_for.get(job_id, 0) + 1 for job_id in cancelled
        }
        for job_id, heartbeats in self._cancelled_for.items():
            if heartbeats >= HEARTBEATS_TO_STOP:
                self._app.control.revoke(job_id, terminate=True, signal="SIGKILL")
