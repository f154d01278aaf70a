"""A pool of processes for jobs, made of the standard library's executors.

Its processes are started afresh and then kept. A fork of a threaded server could inherit a held
lock, and a new process for each job would load the model each time.
"""

import contextlib
import multiprocessing
import os
import runpy
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from importlib.machinery import ModuleSpec
from pathlib import Path

from .running import load_slow_modules

STARTUP_SCRIPT = Path(__file__).with_name("pool_startup.py")


def call_before_exit(function: Callable[[], None]) -> None:
    """Has a function called as Python exits, before it waits for the executors' running work.

    `atexit` would be too late. This is the hook that the executors use themselves.
    """
    threading._register_atexit(function)  # type: ignore[attr-defined]


@contextlib.contextmanager
def _isolated_start() -> Iterator[None]:
    """Keeps a process that starts meanwhile from running code that is not EpiLever's.

    It would run the main script again, which may start a server, unless that looks like a
    package's `__main__`. It would also let a file in the working directory stand in for a module.
    """
    main_module = sys.modules["__main__"]
    main_spec = getattr(main_module, "__spec__", None)
    was_safe_path = os.environ.get("PYTHONSAFEPATH")
    main_module.__spec__ = ModuleSpec("__main__", loader=None)
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        main_module.__spec__ = main_spec
        if not was_safe_path:
            del os.environ["PYTHONSAFEPATH"]


class ProcessPool:
    """Keeps as many processes as there have been calls at one time. Only one thread may use it.

    Each process has an executor to itself, because the death of one process fails all the work of
    its executor, and one visitor's job must not end another's.
    """

    def __init__(self) -> None:
        #: The executors, oldest first, each with its latest job.
        self._executors: dict[ProcessPoolExecutor, Future[None] | None] = {}
        # Nothing is sent on this pipe. The processes exit when it closes, as it does if this dies.
        self._lifeline_reader, self._lifeline_writer = multiprocessing.Pipe(duplex=False)

    def is_empty(self) -> bool:
        return not self._executors

    def warm(self) -> None:
        self._add_executor()

    def submit(self, function: Callable[..., None], *arguments: object) -> Future[None]:
        """Calls a function in the oldest idle process, which is the warmest, or in a new one."""
        for executor, latest in list(self._executors.items()):
            if latest is None or latest.done():
                try:
                    future = executor.submit(function, *arguments)
                    break
                except BrokenExecutor:  # its process has died
                    del self._executors[executor]
        else:
            executor = self._add_executor()
            future = executor.submit(function, *arguments)
        self._executors[executor] = future
        return future

    def shrink(self) -> None:
        """Lets every process exit once it is idle."""
        for executor in self._executors:
            executor.shutdown(wait=False)
        self._executors.clear()

    def close(self) -> None:
        """Ends every process at once, and for good."""
        # A process that is still starting does not watch the lifeline yet.
        for process in multiprocessing.active_children():
            process.kill()
        self._lifeline_writer.close()
        # An executor that lived on into Python's teardown would print a traceback.
        for executor in self._executors:
            executor.shutdown(wait=True)
        self._executors.clear()

    def _add_executor(self) -> ProcessPoolExecutor:
        """Starts a process, and returns its executor."""
        with _isolated_start():
            executor = ProcessPoolExecutor(
                max_workers=1,
                mp_context=multiprocessing.get_context("spawn"),
                initializer=runpy.run_path,
                initargs=(str(STARTUP_SCRIPT), {"lifeline": self._lifeline_reader}, "startup"),
            )
            executor.submit(load_slow_modules)  # the first call is what starts the process
        self._executors[executor] = None
        return executor
