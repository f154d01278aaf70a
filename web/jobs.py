"""Long work, as one Dash background callback that all pages share. assets/job.js is its client.

Dash's own managers fork without a cap, or wait for ever on a worker that has died. This one keeps
a job's state in a store (web/running.py), and hands the job to a queue (web/queues.py).
"""

import contextlib
import re
import time
from collections.abc import Callable, Mapping
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc
from dash.background_callback.managers import BaseBackgroundCallbackManager

from .queues import CeleryQueue, LocalQueue, Queue
from .running import PARTS, PATIENCE_SECONDS, TAKEN_SECONDS, Runner
from .settings import Settings
from .stores import DiskStore, RedisStore, Store, Unreachable
from .workers import Work

POLL_MILLISECONDS = 250
#: A job that is refused gets one of these names, which needs no store to be remembered.
REFUSALS = {
    "down": "Long analyses are unavailable, because the server cannot reach Redis.",
    "unserved": "Long analyses are unavailable, because no `epilever worker` is running.",
    "busy": "Too many analyses are waiting on this server. Try again in a few minutes.",
}
LOST = "The process that had this analysis has stopped. Try again."


def _is_key(job: object) -> bool:
    return isinstance(job, str) and bool(re.fullmatch("[0-9a-f]{64}", job))


class QueueManager(BaseBackgroundCallbackManager):
    def __init__(self, store: Store, queue: Queue, most_waiting: int) -> None:
        self.store, self.queue, self._most_waiting = store, queue, most_waiting
        # Dash's constructor would keep this manager, and every app's callbacks, for good.
        self.cache_by, self.func_registry = None, {}

    @classmethod
    def of(
        cls, works: Mapping[str, Work], settings: Settings, shared: RedisStore | None
    ) -> "QueueManager":
        if shared:
            return cls(shared, CeleryQueue(shared, settings.redis_url), settings.queue)
        disk = DiskStore()
        return cls(disk, LocalQueue(Runner(disk, works), disk, settings.jobs), settings.queue)

    def status(self) -> str:
        """Either "ok", or the key in `REFUSALS` that a new job would get."""
        try:
            if not self.queue.is_served():
                return "unserved"
            return "ok" if len(self.queue.waiting()) < self._most_waiting else "busy"
        except Unreachable:
            return "down"

    def make_job_fn(self, fn: Any, progress: object, key: object = None) -> Any:
        return fn

    def call_job_fn(self, key: str, job_fn: object, args: Any, context: object) -> str:
        if (status := self.status()) != "ok":
            return status
        try:
            self.store.set(key, True, PATIENCE_SECONDS)
            self.queue.put(key, *args)
        except Unreachable:
            return "down"
        return key

    def get_progress(self, key: str) -> list[dict[str, Any]] | None:
        with contextlib.suppress(Unreachable):
            if _is_key(key) and self.store.touch(key, PATIENCE_SECONDS):
                share, shown = (self.store.get(f"{key}-{part}") for part in ("share", "shown"))
                if shown:
                    self.store.delete(f"{key}-shown")
                waiting = self.queue.waiting() if share is None else []
                place = waiting.index(key) + 1 if key in waiting else 0
                # With the time, every poll is news to the browser.
                return [{"place": place, "share": share, "shown": shown, "time": time.time()}]
        return None

    def _fault(self, key: str) -> str | None:
        """Why a job that is wanted will never have a result."""
        # Asked in the order of a job's life, so that one that moves on meanwhile is not missed.
        if not self.store.touch(f"{key}-taken", TAKEN_SECONDS) and key in self.queue.waiting():
            return None if self.queue.is_served() else REFUSALS["unserved"]
        return None if self.store.get(f"{key}-alive") else LOST

    def get_result(self, key: str, job: str | None) -> Any:
        if job in REFUSALS:
            return {"error": REFUSALS[job]}
        try:
            if not _is_key(key) or not self.store.get(key):
                return self.UNDEFINED
            fault = self._fault(key)
            result = self.store.get(f"{key}-result") or (fault and {"error": fault})
        except Unreachable:
            return {"error": REFUSALS["down"]}
        if result:
            self.terminate_job(key)
        return result or self.UNDEFINED

    def job_running(self, job: str) -> bool:
        try:
            return _is_key(job) and bool(self.store.get(job))
        except Unreachable:
            return True  # the next poll says why it is not

    def terminate_job(self, job: str | None) -> None:
        with contextlib.suppress(Unreachable):
            if _is_key(job):
                self.store.delete(*(f"{job}{part}" for part in PARTS))

    def get_updated_props(self, key: object) -> dict[str, Any]:
        return {}

    def get_or_create_signing_secret(self, generate: Callable[[], bytes]) -> bytes:
        return self.queue.secret(generate)


def stores() -> list[dcc.Store]:
    return [dcc.Store(id=f"job-{name}") for name in ("request", "progress", "reply", "cancel")]


def register(app: Dash, manager: QueueManager) -> None:
    @app.callback(
        Output("job-reply", "data"),
        Input("job-request", "data"),
        background=True,
        manager=manager,
        interval=POLL_MILLISECONDS,
        progress=Output("job-progress", "data"),
        cancel=Input("job-cancel", "data"),
        prevent_initial_call=True,
    )
    def job(report: object, message: object) -> None:
        """Never called: the manager queues the message, and a `Runner` does the page's work."""

    BaseBackgroundCallbackManager.functions.pop()  # Dash's list of every app's, which only grows
    for name in ("progress", "reply"):
        app.clientside_callback(
            ClientsideFunction("job", name), Input(f"job-{name}", "data"), prevent_initial_call=True
        )
