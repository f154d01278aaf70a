"""Real servers on loopback, and a real Chromium. The benchmarks use these too."""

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

ROOT = Path(__file__).parents[2]
CHROMIUM_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
NOT_SOURCE = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "node_modules")
SMALL_SBML = """<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
<listOfCompartments><compartment id="town" size="1"/></listOfCompartments>
<listOfSpecies>
<species id="S" compartment="town" initialAmount="0.99" hasOnlySubstanceUnits="true"/>
<species id="I" compartment="town" initialAmount="0.01" hasOnlySubstanceUnits="true"/>
</listOfSpecies>
<listOfParameters><parameter id="beta" value="0.3"/></listOfParameters>
<listOfReactions><reaction id="infection" reversible="false">
<listOfReactants><speciesReference species="S"/></listOfReactants>
<listOfProducts><speciesReference species="I"/></listOfProducts>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML">
<apply><times/><ci>beta</ci><ci>S</ci><ci>I</ci></apply>
</math></kineticLaw></reaction></listOfReactions></model></sbml>"""


def find_chromium():
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if path := shutil.which(name):
            return path
    return None


@contextlib.contextmanager
def served(command=(sys.executable, "-m", "epilever", "serve"), cwd=None, port=0, **environment):
    """Runs `epilever serve`, and yields its address and its process."""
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
            while not (announcement := re.search(r"(?P<address>http://\S+)/ ", log.read_text())):
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.02)
            yield announcement["address"], process
        finally:
            process.terminate()
            process.wait(30)
        assert "Traceback" not in log.read_text(), log.read_text()


@contextlib.contextmanager
def served_by_gunicorn(*options, cwd=ROOT, **environment):
    """Runs `gunicorn app:server`, and yields its address and its process."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [sys.executable, "-m", "gunicorn", "--bind", f"fd://{listener.fileno()}"]
        command += ["--no-control-socket", "--timeout", "120", *options, "app:server"]
        with running(
            *command, cwd=cwd, env=os.environ | environment, pass_fds=[listener.fileno()]
        ) as process:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}", process


@contextlib.contextmanager
def redis_server(port):
    """Runs Redis, and yields its process once it listens."""
    command = (require("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", "")
    with running(*command, stdout=subprocess.DEVNULL) as process:
        eventually(lambda: socket.create_connection(("127.0.0.1", port))).close()
        yield process


def celery_worker(checkout, settings, **options):
    """Runs `epilever worker` from a checkout, which need not be the installed one."""
    program = "import runpy; runpy.run_path('app.py')['main'](['worker'])"
    command = (sys.executable, "-c", program)
    return running(*command, cwd=checkout, env=os.environ | settings, **options)


def require(program):
    """Returns a program's path. CI must have it; elsewhere the test is skipped without it."""
    path = shutil.which(program, path=f"{os.environ['PATH']}:/usr/sbin")
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"This test needs `{program}`.")
    return path


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(check, seconds=120):
    """Returns the first true result of `check`, which may fail to connect until then."""
    deadline = time.monotonic() + seconds
    while True:
        with contextlib.suppress(OSError):
            if outcome := check():
                return outcome
        assert time.monotonic() < deadline
        time.sleep(0.1)


@contextlib.contextmanager
def running(*command, **options):
    """Runs a command in a process group of its own, and kills that group afterwards."""
    with subprocess.Popen(list(map(str, command)), start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def callback_body(state, number=1, page="explore"):
    """Returns what the browser posts to /_dash-update-component for one request of a page."""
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
    """Returns what the browser posts to be shown the page at an address."""

    def address_part(name, text):
        return {"id": "address", "property": name, "value": text}

    return {
        "output": "page.children",
        "outputs": {"id": "page", "property": "children"},
        "inputs": [address_part("pathname", path)],
        "state": [address_part("search", search), address_part("hash", fragment)],
    }
