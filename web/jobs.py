"""Long work, as one Dash background callback that all pages share. assets/job.js is its client.

Dash's own `DiskcacheManager` forks a process for every job, with no cap. This manager keeps the
same things in diskcache, but runs a few jobs at a time and queues the rest.
"""

import logging
import queue
import threading
import time
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import diskcache
from dash import ClientsideFunction, Dash, Input, Output, dcc
from dash.background_callback.managers import BaseBackgroundCallbackManager

from ..components.exchange import Report
from ..models.analysis.progress import Stopped
from ..models.engine.kernels import cache_folder
from .workers import Work, Workers

POLL_MILLISECONDS = 250
MOST_WAITING = 64
#: A job that no browser has asked about for this long is dropped. A hidden tab asks once a minute.
PATIENCE_SECONDS = 150
FAILED = "The analysis failed because of a fault in EpiLever. The server's log has the details."
BUSY = f"The server already has {MOST_WAITING} analyses waiting. Try again in a few minutes."


class QueueManager(BaseBackgroundCallbackManager):
    """A job is wanted for as long as its key is in the store. Polling keeps it there."""

    def __init__(self, most_running: int) -> None:
        self._most_running, self._threads = most_running, 0
        self._queue: queue.SimpleQueue[tuple[str, Any, Any]] = queue.SimpleQueue()
        self._waiting: list[str] = []
        self._lock = threading.Lock()
        # Dash's constructor would keep this manager, and every app's callbacks, for good.
        self.cache_by, self.func_registry = None, {}

    @cached_property
    def store(self) -> Any:
        return diskcache.Cache(cache_folder("jobs"))

    def _keep(self, key: str, value: object) -> None:
        self.store.set(key, value, expire=PATIENCE_SECONDS)

    def make_job_fn(self, fn: Any, progress: object, key: object = None) -> Any:
        return fn

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: object) -> str:
        self._keep(key, True)
        with self._lock:
            self._waiting = [other for other in self._waiting if other in self.store]
            if len(self._waiting) >= MOST_WAITING:
                self._keep(f"{key}-result", {"error": BUSY})
                return key
            self._waiting.append(key)
            self._queue.put((key, job_fn, args))
            if self._threads < self._most_running:
                self._threads += 1
                threading.Thread(target=self._serve, daemon=True).start()
        return key

    def _serve(self) -> None:
        while True:
            key, job_fn, args = self._queue.get()
            with self._lock:
                self._waiting = [other for other in self._waiting if other != key]
            try:
                self._run(key, job_fn, args)
            except Exception:  # the store is full or gone; the browser sees the job end
                logging.getLogger(__name__).exception("A job could not be recorded")

    def _run(self, key: str, job_fn: Any, args: Any) -> None:
        if key not in self.store:
            return
        due = 0.0

        def report(share: float, shown: object = None) -> None:
            nonlocal due
            if shown is None and time.monotonic() < due:
                return
            due = time.monotonic() + 0.1
            if key not in self.store:
                raise Stopped
            self._keep(f"{key}-share", share)
            if shown is not None:
                self._keep(f"{key}-shown", shown)

        try:
            result = job_fn(report, *args)
        except Exception:
            logging.getLogger(__name__).exception("A job failed")
            result = {"error": FAILED}
        if key in self.store:
            self._keep(f"{key}-result", result)

    def get_progress(self, key: str) -> list[dict[str, Any]]:
        self.store.touch(key, expire=PATIENCE_SECONDS)
        waiting = [other for other in self._waiting if other in self.store]
        progress = {
            "place": waiting.index(key) + 1 if key in waiting else 0,
            "share": self.store.get(f"{key}-share"),
            "shown": self.store.pop(f"{key}-shown"),
            "time": time.time(),  # so that every poll is news to the browser
        }
        return [progress]

    def get_result(self, key: str, job: object) -> Any:
        result = self.store.pop(f"{key}-result", self.UNDEFINED)
        if result is not self.UNDEFINED:
            self.terminate_job(key)
        return result

    def job_running(self, job: str) -> bool:
        return job in self.store

    def terminate_job(self, job: str | None) -> None:
        for suffix in ("", "-share", "-shown", "-result"):
            self.store.delete(f"{job}{suffix}")

    def get_updated_props(self, key: object) -> dict[str, Any]:
        return {}

    def get_or_create_signing_secret(self, generate: Callable[[], bytes]) -> Any:
        self.store.add(self.SIGNING_SECRET_KEY, generate())
        return self.store.get(self.SIGNING_SECRET_KEY)


def stores() -> list[dcc.Store]:
    return [dcc.Store(id=f"job-{name}") for name in ("request", "progress", "reply", "cancel")]


def register(app: Dash, works: Mapping[str, Work], workers: Workers, most_running: int) -> None:
    """`works` holds each page's long work, by the page's name."""
    manager = QueueManager(most_running)

    def job(report: Report, message: object) -> dict[str, Any]:
        sent = message if isinstance(message, dict) else {}
        work = works.get(str(sent.get("page")))
        number = {"number": sent.get("number")}

        def numbered(share: float, shown: dict[str, Any] | None = None) -> None:
            report(share, shown and number | shown)

        reply = (
            workers.run(work, sent.get("state"), numbered) if work else {"error": "Unknown page."}
        )
        return number | reply

    app.callback(
        Output("job-reply", "data"),
        Input("job-request", "data"),
        background=True,
        manager=manager,
        interval=POLL_MILLISECONDS,
        progress=Output("job-progress", "data"),
        cancel=Input("job-cancel", "data"),
        prevent_initial_call=True,
    )(job)
    key, *_ = BaseBackgroundCallbackManager.functions.pop()
    manager.func_registry[key] = job
    for name in ("progress", "reply"):
        app.clientside_callback(
            ClientsideFunction("job", name), Input(f"job-{name}", "data"), prevent_initial_call=True
        )
