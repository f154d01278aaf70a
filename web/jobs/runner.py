"""Running jobs and recording how they go, in a server or in `epilever worker`.

A job has a ticket in the line, and these keys in the store:

    KEY          it is wanted; polling keeps this and its order, and cancelling deletes them
    KEY-order, KEY-share, KEY-shown, KEY-result
"""

import contextlib
import json
import secrets
import threading
import time
from collections.abc import Callable, Mapping
from typing import TypeVar

from ...models.analysis.progress import Stopped
from ...pages.contract import Reply
from ..answers import FAILED, log_fault
from .line import Line, in_turn
from .store import Store, Unreachable
from .worker import Order, Workers

Found = TypeVar("Found")

#: A job that no browser has asked about for this long is dropped. A hidden tab asks once a minute.
PATIENCE_SECONDS = 150
BEAT_SECONDS, ALIVE_SECONDS = 2, 12
PARTS = ("", "-order", "-share", "-shown", "-result")
#: Every living runner holds this key in the store, and one that is its own name.
ANY_RUNNER = "workers"


def _patiently(action: Callable[[], Found]) -> Found:
    """Wait out a pause of the store."""
    while True:
        try:
            return action()
        except Unreachable as silence:
            if not silence.brief:
                raise
            time.sleep(0.2)


class Runner:
    """`ring` asks some runner, perhaps this one, to call `drain` on a thread that is free."""

    def __init__(self, store: Store, line: Line, ring: Callable[[], None]) -> None:
        self.workers = Workers()
        self._store, self._line, self._ring = store, line, ring
        self._name = f"runner-{secrets.token_hex(8)}"
        self._draining: set[int] = set()
        #: Jobs that ended in a fault, or while the store was away, and so still have tickets.
        self._given_up: set[str] = set()
        self._stopping = False

    def begin(self) -> None:
        def beat() -> None:
            while True:
                with contextlib.suppress(Exception):  # a missed beat is how others learn of it
                    self._show_life()
                    self._tidy()
                time.sleep(BEAT_SECONDS)

        threading.Thread(target=beat, daemon=True).start()

    def stop(self) -> None:
        """Take no more jobs, and put those that are running back in the line."""
        self._stopping = True
        self.workers.kill()

    def drain(self) -> None:
        """Run jobs, one at a time, until none waits."""
        self._draining.add(threading.get_ident())
        try:
            while not self._stopping and (key := _patiently(self._claim)):
                self._run(key)
        except Unreachable:
            pass  # the browser is told so
        except Exception as error:
            log_fault(error)
        finally:
            self._draining.discard(threading.get_ident())

    def _show_life(self) -> None:
        for key in (ANY_RUNNER, self._name):
            self._store.set(key, True, ALIVE_SECONDS)

    def _tidy(self) -> None:
        self._store.sweep()
        for ticket in self._line.tickets():
            if (key := ticket["key"]) in self._given_up or not self._store.get(key):
                self._line.leave(key)
                self._given_up.discard(key)
        if not self._draining and in_turn(self._line.tickets()):  # a ring was lost
            self._ring()

    def _claim(self) -> str | None:
        self._show_life()
        return self._line.claim(self._name)

    def _run(self, key: str) -> None:
        try:
            order = _patiently(lambda: self._store.get(f"{key}-order"))
            result = order and self._result(key, json.loads(order))
            if self._stopping:
                self._store.delete(f"{key}-share", f"{key}-shown")
                self._line.hand_back(key)
                self._ring()
                return
            with contextlib.suppress(Stopped):  # it was cancelled
                self._tell(key, result=result)
            _patiently(lambda: self._line.leave(key))
        except Exception:
            self._given_up.add(key)
            raise

    def _tell(self, key: str, **parts: object) -> None:
        """It raises `Stopped` for a job that is no longer wanted."""

        def write() -> None:
            if not self._store.get(key):
                raise Stopped
            for part, value in parts.items():
                if value is not None:
                    self._store.set(f"{key}-{part}", value, PATIENCE_SECONDS)

        _patiently(write)

    def _result(self, key: str, order: Order) -> Mapping[str, object]:
        due = 0.0

        def report(share: float, shown: Reply | None = None) -> None:
            nonlocal due
            if self._stopping:  # its process began too late to be killed
                raise Stopped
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
