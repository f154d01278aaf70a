"""The script that each process of `process_pool.py` runs first.

It is run by its path, because a checkout that is not installed cannot be imported until app.py has
run. So it imports nothing of EpiLever's at the top.
"""

import contextlib
import os
import runpy
import signal
import threading
from multiprocessing.connection import Connection
from pathlib import Path

APP_SCRIPT = Path(__file__).resolve().parents[2] / "app.py"
#: How much lower a job's priority is than the server's, so that sliders stay live beside it.
NICENESS = 15


def lower_priority() -> None:
    if hasattr(os, "nice"):  # Windows has none
        os.nice(NICENESS)


def _exit_when_closed(lifeline: Connection) -> None:
    with contextlib.suppress(EOFError, OSError):
        lifeline.recv()
    os._exit(0)


def _prepare_process(lifeline: Connection) -> None:
    """Ties this process's life to the server's, and loads EpiLever with all its pages."""
    lower_priority()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the whole group
    threading.Thread(target=_exit_when_closed, args=[lifeline], daemon=True).start()
    runpy.run_path(str(APP_SCRIPT))


if __name__ == "startup":
    _prepare_process(globals()["lifeline"])
