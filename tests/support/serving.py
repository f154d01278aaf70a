"""A real `epilever serve` on loopback, and a real Chromium. The benchmarks use these too."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

CHROMIUM_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
NOT_SOURCE = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "node_modules")


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def served(command=(sys.executable, "-m", "epilever", "serve"), cwd=None, port=0, **environment):
    """Yield the server's address and its process."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log"
        with log.open("w") as stream:
            process = subprocess.Popen(
                [*command, "--port", str(port)],
                cwd=cwd or folder,
                env=os.environ | environment,
                stderr=stream,
            )
        try:
            deadline = time.monotonic() + 60
            while not (address := re.search(r"(http://\S+)/ ", log.read_text())):
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.02)
            yield address[1], process
        finally:
            process.terminate()
            process.wait(30)
        assert "Traceback" not in log.read_text(), log.read_text()


def require(program):
    """Its path. CI must have it; elsewhere the test is skipped without it."""
    if not (path := shutil.which(program, path=f"{os.environ['PATH']}:/usr/sbin")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"This test needs `{program}`.")
    return path


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(check, seconds=120):
    """The first true result of `check`, which may fail to connect until then."""
    deadline = time.monotonic() + seconds
    while True:
        with contextlib.suppress(OSError):
            if found := check():
                return found
        assert time.monotonic() < deadline
        time.sleep(0.1)


@contextlib.contextmanager
def running(*command, **options):
    with subprocess.Popen(list(map(str, command)), start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def callback_body(state, number=1, page="explore"):
    """What the browser posts to /_dash-update-component for one request of a page."""
    return {
        "output": f"{page}-reply.data",
        "outputs": {"id": f"{page}-reply", "property": "data"},
        "inputs": [
            {
                "id": f"{page}-request",
                "property": "data",
                "value": {"number": number, "state": state},
            }
        ],
        "changedPropIds": [f"{page}-request.data"],
    }


def page_body(path, search="", fragment=""):
    """What the browser posts to be shown the page at an address."""
    parts = {"pathname": path, "search": search, "hash": fragment}
    given = [{"id": "address", "property": key, "value": value} for key, value in parts.items()]
    outputs = {"id": "page", "property": "children"}
    return {"output": "page.children", "outputs": outputs, "inputs": given[:1], "state": given[1:]}
