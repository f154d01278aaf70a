"""What docs/deployment.md promises of a busy server, on a real one whose lanes a test can hold."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests
from support.serving import SMALL_SBML, callback_body, eventually, served

from epilever import Scenario, to_dict
from epilever.web.traffic.admission import CALLBACK, LIGHT_TIMEOUT_SECONDS, MAX_WAITING

pytestmark = pytest.mark.slow

# The real server, with routes that hold and free a lane, leases that never run out, and a shorter
# wait for the heavy lane.
SERVER = """
import math
from epilever.cli.main import main
from epilever.web import factory, serve
from epilever.web.traffic import admission

admission.LIGHT_LEASE_SECONDS = admission.HEAVY_LEASE_SECONDS = math.inf
admission.HEAVY_TIMEOUT_SECONDS = 1

def create_app():
    app = factory.create_app()
    tokens = []

    @app.server.post("/<name>/<action>")
    @admission.needs_no_lane
    def steer(name, action):
        lane = getattr(app.server.extensions["lanes"], name)
        if action == "hold":
            tokens.append(lane.enter())
        elif action == "free":
            lane.leave(tokens.pop())
        return str(lane.waiting_count)

    return app

serve.create_app = create_app
main()
"""
UNFINISHED = Scenario(days=40, set={"tracing_young": 0.5})


@pytest.fixture(scope="module")
def post():
    with served((sys.executable, "-c", SERVER, "serve"), EPILEVER_PROCESSES="1") as (address, _):

        def post(path, **body):
            return requests.post(address + path, timeout=60, **body)

        eventually(lambda: requests.get(f"{address}/healthz", timeout=60).ok)
        post(CALLBACK, json=move(UNFINISHED))  # compiling is heavy
        yield post


def move(scenario):
    return callback_body({"scenario": to_dict(scenario), "view": {}})


def test_heavy_requests_are_refused_after_their_wait_while_light_moves_pass(post):
    post("/heavy/hold")
    assert post(CALLBACK, json=move(Scenario(days=3650))).status_code == 503
    assert post("/tools/import", data=SMALL_SBML).status_code == 503
    assert "figures" in post(CALLBACK, json=move(UNFINISHED.replace(days=41))).text
    post("/heavy/free")
    assert "S -> I" in post("/tools/import", data=SMALL_SBML).json()["text"]


def test_a_move_that_had_to_wait_leaves_out_the_longer_run(post):
    post("/light/hold")
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(post, CALLBACK, json=move(UNFINISHED.replace(days=42)))
        eventually(lambda: post("/light/count").text == "1")
        time.sleep(0.05)
        post("/light/free")
    texts = waiting.result().json()["response"]["explore-reply"]["data"]["texts"]
    assert "not over" in texts["best-move"] and "too busy" in texts["tile-notes"]


def test_moves_are_refused_after_their_wait_or_at_once_if_many_wait(post):
    post("/light/hold")
    with ThreadPoolExecutor(MAX_WAITING) as pool:
        body = move(UNFINISHED)
        waiting = [pool.submit(post, CALLBACK, json=body) for _ in range(MAX_WAITING)]
        eventually(lambda: int(post("/light/count").text) == MAX_WAITING, 30)
        turned_away = post(CALLBACK, json=body)
    post("/light/free")
    assert turned_away.status_code == 503
    assert turned_away.elapsed.total_seconds() < LIGHT_TIMEOUT_SECONDS
    for future in waiting:
        assert future.result().status_code == 503
        assert future.result().elapsed.total_seconds() >= LIGHT_TIMEOUT_SECONDS
