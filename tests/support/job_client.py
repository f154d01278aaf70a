"""Dash's background-callback protocol, as the browser speaks it."""

import json
import re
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
    def __init__(self, address):
        self.url = f"{address}/_dash-update-component"
        page = requests.get(f"{address}/", timeout=60).text
        config = json.loads(re.search(r'id="_dash-config"[^>]*>(.*?)</script>', page, re.S)[1])
        self.token = {"endId": config["end_id"]}

    def _post(self, source, target, value, **query):
        body = {
            "output": target,
            "outputs": dict(zip(("id", "property"), target.split("."), strict=True)),
            "inputs": [{"id": source, "property": "data", "value": value}],
            "changedPropIds": [f"{source}.data"],
        }
        response = requests.post(self.url, json=body, params=self.token | query, timeout=60)
        response.raise_for_status()
        return response.json() if response.content else {}

    def start(self, page, state):
        message = {"number": 1, "page": page, "state": state}
        answer = self._post("job-request", "job-reply.data", message)
        return {key: answer[key] for key in ("cacheKey", "job")}

    def poll(self, job):
        """The job's progress, with its `reply` once it has one; empty if it is gone."""
        answer = self._post("job-request", "job-reply.data", None, **job)
        reply = answer.get("response", {}).get("job-reply")
        progress = answer.get("progress", {}).get("job-progress.data", {})
        return progress | ({"reply": reply["data"]} if reply else {})

    def until(self, job, key):
        deadline = time.monotonic() + 120
        while not (found := self.poll(job)).get(key):
            assert found and "reply" not in found and time.monotonic() < deadline, found
            time.sleep(0.05)
        return found[key]

    def move(self, state):
        """Explore's reply to a slider move."""
        reply = requests.post(self.url, json=callback_body(state), timeout=60).json()
        return reply["response"]["explore-reply"]["data"]

    def cancel(self, job):
        self._post("job-cancel", "job-cancel.id", 1, cancelJob=job["job"])
