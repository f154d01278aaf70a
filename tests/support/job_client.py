"""Jobs on a real server, as the browser asks for them."""

import time

import requests

from epilever import Scenario, to_dict

from .serving import callback_body

SCENARIO = to_dict(Scenario("seir-protect"))
MOVE = {"scenario": SCENARIO, "view": {}}
SHORT = {"scenario": SCENARIO, "view": {"tab": "global", "method": "sobol"}}
LONG = {
    "scenario": SCENARIO | {"days": 3650},
    "view": {"tab": "global", "method": "sobol", "samples": "16384"},
}


class JobClient:
    def __init__(self, address, browser=""):
        self.address, self.browser = address, browser

    def _post(self, route, **body):
        response = requests.post(f"{self.address}/tools/jobs/{route}", json=body, timeout=60)
        response.raise_for_status()
        return response.json()

    def start(self, page, state):
        """The job's key, or its `result` if it was refused."""
        return self._post("start", page=page, state=state, browser=self.browser)

    def poll(self, job):
        return job if "result" in job else self._post("poll", **job)

    def until(self, job, key):
        deadline = time.monotonic() + 120
        while not (found := self.poll(job)).get(key):
            assert "result" not in found and time.monotonic() < deadline, found
            time.sleep(0.05)
        return found[key]

    def move(self, state):
        """Explore's reply to a slider move."""
        reply = requests.post(
            f"{self.address}/_dash-update-component", json=callback_body(state), timeout=60
        ).json()
        return reply["response"]["explore-reply"]["data"]

    def cancel(self, job):
        self._post("cancel", **job)
