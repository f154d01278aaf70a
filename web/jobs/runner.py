"""Running jobs and recording how they go, in a server or in `epilever worker`.

A job has these keys in the store:

    KEY          it is wanted; polling keeps this, and cancelling deletes it
    KEY-taken    some process has taken it on
    KEY-alive    that process still lives
    KEY-share, KEY-shown, KEY-result
"""

import contextlib
import threading
import time
from collections.abc import Callable, Mapping

from ...models.analysis.progress import Stopped
from ...pages.contract import Reply
from ..answers import FAILED, log_fault
from .store import Store, Unreachable
from .worker import Order, Workers

#: A job that no browser has asked about for this long is dropped. A hidden tab asks once a minute.
PATIENCE_SECONDS = 150
BEAT_SECONDS, ALIVE_SECONDS, TAKEN_SECONDS = 2, 12, 3600
PARTS = ("", "-taken", "-alive", "-share", "-shown", "-result")


def _patiently(action: Callable[[], object]) -> object:
    """Wait out a pause of the store."""
    while True:
        try:
            return action()
        except Unreachable as silence:
            if not silence.brief:
                raise
            time.sleep(0.2)


class Runner:
    def __init__(self, store: Store) -> None:
        self.store, self.workers = store, Workers()
        self._beating: set[str] = set()
        self._started = threading.Lock()

    def keep_alive(self, key: str) -> None:
        """Hold a key in the store for as long as this process lives, or the job lasts."""
        self._beating.add(key)
        if self._started.acquire(blocking=False):
            threading.Thread(target=self._beat, daemon=True).start()
        self.store.set(key, True, ALIVE_SECONDS)

    def _beat(self) -> None:
        while True:
            time.sleep(BEAT_SECONDS)
            with contextlib.suppress(Exception):  # a missed beat is how others learn of it
                for key in list(self._beating):
                    self.store.set(key, True, ALIVE_SECONDS)
                self.store.sweep()

    def take(self, key: str) -> None:
        self.keep_alive(f"{key}-alive")
        self.store.set(f"{key}-taken", True, TAKEN_SECONDS)

    def release(self, key: str) -> None:
        self._beating.discard(f"{key}-alive")

    def run(self, key: str, order: Order) -> None:
        try:
            if _patiently(lambda: self.store.get(key)):
                _patiently(lambda: self.take(key))
                self._tell(key, result=self._result(key, order))
        except (Unreachable, Stopped):
            pass  # the browser is told that the job was lost, or has cancelled it
        except Exception as error:
            log_fault(error)
        finally:
            self.release(key)

    def _tell(self, key: str, **parts: object) -> None:
        """It raises `Stopped` for a job that is no longer wanted."""

        def write() -> None:
            if not self.store.get(key):
                raise Stopped
            for part, value in parts.items():
                if value is not None:
                    self.store.set(f"{key}-{part}", value, PATIENCE_SECONDS)

        _patiently(write)

    def _result(self, key: str, order: Order) -> Mapping[str, object]:
        due = 0.0

        def report(share: float, shown: Reply | None = None) -> None:
            nonlocal due
            if shown is None and time.monotonic() < due:
                return
            due = time.monotonic() + 0.1
            self._tell(key, share=share, shown=shown)

        try:
            return self.workers.run(order, report)
        except Unreachable:
            raise
        except Exception as error:
            log_fault(error)
            return {"error": FAILED}
