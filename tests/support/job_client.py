"""Jobs on a real server, as the browser asks for them, and a page whose work a test can steer."""

import shutil
import time

import psutil
import requests

from epilever import Scenario, to_dict

from .serving import NOT_SOURCE, ROOT, callback_body

SCENARIO = to_dict(Scenario("seir-protect"))
MOVE = {"scenario": SCENARIO, "view": {}}
SHORT = {"scenario": SCENARIO, "view": {"tab": "global", "method": "sobol"}}
LONG = {
    "scenario": SCENARIO | {"days": 3650},
    "view": {"tab": "global", "method": "sobol", "samples": "16384"},
}

PROBE_PAGE = '''
import os
import time

from .compare import ComparePage


class ProbePage(ComparePage):
    """Its work shows its process's id, and then does what the view's `mode` says."""

    name = "probe"

    def read(self, state):
        return state.view

    def work(self, view, report):
        report(0.5, {"pid": os.getpid()})
        if view["mode"] == "fault":
            raise KeyError(view["note"])
        while view["mode"] != "quick":
            time.sleep(0.02)
            if view["mode"] == "endless":
                report(0.5)
        return {"pid": os.getpid(), "note": view["note"]}


PAGES["probe"] = ProbePage()
'''


def checkout_with_probe(folder):
    """Copies the project, and adds the page `probe` to its registry as a user would."""
    checkout = shutil.copytree(ROOT, folder / "epi-lever", ignore=NOT_SOURCE)
    with (checkout / "pages/registry.py").open("a") as registry:
        registry.write(PROBE_PAGE)
    return checkout


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class JobClient:
    """One visitor. Each request makes a new connection, so any process may answer it."""

    def __init__(self, address, browser="", headers=None):
        self.address = address
        self.browser = browser
        self.headers = headers

    def _post(self, route, **body):
        url = f"{self.address}/tools/jobs/{route}"
        response = requests.post(url, json=body, headers=self.headers, timeout=60)
        response.raise_for_status()
        return response.json()

    def start(self, page, state):
        """Returns the job's key, or its `result` if it was refused."""
        return self._post("start", page=page, state=state, browser=self.browser)

    def probe(self, mode, note=""):
        """Starts the probe page's work: "quick", "endless", "fault", or "deaf" to a cancel."""
        return self.start("probe", {"scenario": SCENARIO, "view": {"mode": mode, "note": note}})

    def process_of(self, probe_job):
        """Waits for a probe to start, or to start again, and returns its process."""
        return psutil.Process(self.until(probe_job, "shown")["pid"])

    def poll(self, job):
        return job if "result" in job else self._post("poll", **job)

    def until(self, job, field):
        """Returns a field of the status, once there is one. The job must not end first."""
        deadline = time.monotonic() + 120
        while not (status := self.poll(job)).get(field):
            assert "result" not in status and time.monotonic() < deadline, status
            time.sleep(0.05)
        return status[field]

    def cancel(self, job):
        self._post("cancel", **job)

    def availability(self):
        """Returns the `jobs` field of /healthz, or None while the server is starting."""
        return requests.get(f"{self.address}/healthz", timeout=60).json().get("jobs")

    def move(self, state):
        """Returns Explore's reply to a slider move."""
        reply = requests.post(
            f"{self.address}/_dash-update-component", json=callback_body(state), timeout=60
        ).json()
        return reply["response"]["explore-reply"]["data"]
