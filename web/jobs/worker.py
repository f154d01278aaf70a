"""Worker processes for long analyses.

They have their own interpreter and a low priority, so sliders stay live beside them. They are
started afresh and then kept: a fork of a threaded server could inherit a held lock, and a new
process for each job would load the model each time.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import IO, TypedDict

from ...models.analysis.progress import Stopped
from ...pages.contract import Report
from ...pages.registry import PAGES
from ..answers import answer

# app.py makes `epilever` importable, also from a checkout that is not installed.
START = f"import runpy, sys; runpy.run_path(sys.argv[1]); import {__name__} as w; w.main()"
APP = Path(__file__).resolve().parents[2] / "app.py"
DIED = "The process that ran this analysis stopped, perhaps for lack of memory. Try again."


class Order(TypedDict):
    """A job: a page's name, and the state that the browser sent."""

    page: str
    state: object


def _send(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def main() -> None:
    """Do the jobs that come on standard input, until the server closes it."""
    for stop in (signal.SIGINT, signal.SIGTERM):  # sent to the whole group, they are the server's
        signal.signal(stop, signal.SIG_IGN)
    orders, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)  # a stray print must not reach the server as a message

    def report(*progress: object) -> None:
        with contextlib.suppress(EOFError, BrokenPipeError):  # the server has gone
            _send(replies, progress)
            if pickle.load(orders):
                return
        raise Stopped

    def do(order: Order) -> Mapping[str, object]:
        page = PAGES[order["page"]]
        try:
            return answer(page, order["state"], lambda request: page.work(request, report))
        except Stopped:
            return {}

    import scipy.stats  # noqa: F401  (slow, and better done before the first job)

    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            _send(replies, do(pickle.load(orders)))


class Workers:
    """As many processes as there have been jobs at one time."""

    def __init__(self) -> None:
        self._idle: list[subprocess.Popen[bytes]] = []
        self._all = weakref.WeakSet[subprocess.Popen[bytes]]()
        self._lock = threading.Lock()
        self._started = False

    def _take(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            self._started = True
            while self._idle:
                if (process := self._idle.pop()).poll() is None:
                    return process
        # With -P, no file in the working directory can stand in for a module.
        command, pipe = [sys.executable, "-P", "-c", START, str(APP)], subprocess.PIPE
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe)
        self._all.add(process)
        if hasattr(os, "setpriority"):
            with contextlib.suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, process.pid, 15)
        return process

    def warm(self) -> None:
        """Start the first process, so that the first job need not wait for it."""
        if not self._started:
            self._idle.append(self._take())

    def kill(self) -> None:
        for process in list(self._all):
            process.kill()

    def run(self, order: Order, report: Report) -> Mapping[str, object]:
        """Do a job in a worker. If `report` raises `Stopped`, the worker stops too."""
        process = self._take()
        assert process.stdin and process.stdout
        try:
            _send(process.stdin, order)
            while not isinstance(message := pickle.load(process.stdout), dict):
                try:
                    report(*message)
                except Stopped:
                    _send(process.stdin, False)
                else:
                    _send(process.stdin, True)
        except BaseException as error:
            process.kill()
            process.wait()
            if isinstance(error, EOFError | BrokenPipeError | pickle.UnpicklingError):
                return {"error": DIED}
            raise
        self._idle.append(process)
        return message
