"""Who goes first, and who is told that the server is busy."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.serving import callback_body, eventually, page_body

from epilever import Scenario, parse_model, to_dict
from epilever.web.factory import create_app
from epilever.web.traffic import turns
from epilever.web.traffic.lane import Busy, Lane

CALLBACK = "/_dash-update-component"
STIFF = """deriv(a) <- k * (b - a)
deriv(b) <- -0.01 * b
initial(a) <- 0
initial(b) <- 1
k <- user(900)"""


def move(scenario, **view):
    return callback_body({"scenario": to_dict(scenario), "view": view})


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(turns, "LEASE_SECONDS", math.inf)
    monkeypatch.setattr(turns, "LIGHT_PATIENCE", 0.01)
    monkeypatch.setattr(turns, "HEAVY_PATIENCE", 0.01)
    return create_app().server


def test_the_lightest_goes_first_and_then_the_earliest():
    lane, order = Lane(width=1, lease=60, most=1), []
    first = lane.enter()

    def visit(name, weight):
        called = lane.enter(weight)
        order.append(name)
        lane.leave(called)

    with ThreadPoolExecutor(3) as pool:
        for count, asked in enumerate([("heavy", 999), ("early", 1), ("late", 1)], 1):
            pool.submit(visit, *asked)
            eventually(lambda count=count: lane.waiting == count)
        lane.leave(first)
    assert order == ["early", "late", "heavy"]


def test_a_stream_of_light_ones_does_not_keep_a_heavy_one_out():
    lane, done = Lane(width=1, lease=60, most=1), threading.Event()

    def pieces():
        while not done.is_set():
            called = lane.enter()
            done.wait(0.005)
            lane.leave(called)

    with ThreadPoolExecutor(3) as pool:
        for _ in range(3):
            pool.submit(pieces)
        try:
            eventually(lambda: lane.waiting == 2)
            called = lane.enter(0.05, patience=30)
            assert list(lane._inside) == [called]
            lane.leave(called)
        finally:
            done.set()


def test_one_that_is_stuck_stops_counting_but_the_most_holds():
    lane = Lane(width=1, lease=0.01, most=2)
    stuck, _ = lane.enter(), lane.enter(patience=60)
    with pytest.raises(Busy):
        lane.enter(patience=0.05)
    lane.leave(stuck)
    assert lane.enter(patience=60)


def test_heavy_requests_wait_for_each_other_and_light_ones_pass(server):
    client, heavy = server.test_client(), server.extensions["lanes"].heavy
    long, light = Scenario(days=3650), Scenario(days=30)
    state = {"scenario": to_dict(long), "view": {}}
    export = {"page": "explore", "state": state, "link": "http://localhost/"}
    asked = [
        (CALLBACK, {"json": move(long)}),
        (CALLBACK, {"json": move(Scenario(days=900), ranges="latent_days:3:6")}),
        (CALLBACK, {"json": move(Scenario(parse_model(STIFF), days=3650))}),
        ("/tools/read", {"data": b"{}\nday,n\n" + b"0,5\n" * 50_000}),
    ]
    for scenario in (light, Scenario(parse_model(STIFF), days=5)):  # compiling is heavy too
        client.post(CALLBACK, json=move(scenario))
    held = heavy.enter()
    for path, body in asked:
        response = client.post(path, **body)
        assert response.status_code == 503 and "busy" in response.text, body
        assert response.headers["Retry-After"]
    assert "figures" in client.post(CALLBACK, json=move(light.replace(days=31))).text
    assert client.post("/tools/export/code", json=export).status_code == 200
    heavy.leave(held)
    assert all("figures" in client.post(path, **body).text for path, body in asked[:3])


def test_a_full_light_lane_refuses_moves_but_only_delays_a_page(server):
    client, light = server.test_client(), server.extensions["lanes"].light
    held = [light.enter()]
    assert client.post(CALLBACK, json=move(Scenario("sir"))).status_code == 503
    assert client.post("/tools/jobs/poll", json={}).status_code == 200
    threading.Timer(0.1, light.leave, held[:1]).start()
    assert "explore-start" in client.post(CALLBACK, json=page_body("/explore/sir")).text
    assert "figures" in client.post(CALLBACK, json=move(Scenario("sir"))).text


def test_a_long_line_turns_moves_away_at_the_door_and_lets_pages_in(server, monkeypatch):
    monkeypatch.setattr(turns, "LONGEST_LINE", 0)
    client = server.test_client()
    assert client.post(CALLBACK, json=move(Scenario("sir"))).status_code == 503
    assert "explore-start" in client.post(CALLBACK, json=page_body("/explore/sir")).text


def test_uploads_past_what_a_process_holds_are_told_so_and_free_their_room(server):
    client, hold = server.test_client(), server.extensions["hold"]
    table = b"{}\nday,n\n0,5\n1,6\n" + b"\n" * 2**19
    room = 3 * 51 * 2**20
    assert hold.take(room - 2**18)
    assert "busy" in client.post("/tools/read", data=table).json["error"]
    hold.give(room - 2**18)
    assert client.post("/tools/read", data=table).json["observed"][0]["value"] == [5, 6]
    assert hold.take(room) and not hold.take(1)


def test_a_crowded_server_still_says_that_an_epidemic_is_not_over(server, monkeypatch):
    scenario = Scenario(days=40, set={"tracing_young": 0.5})

    def texts():
        found = server.test_client().post(CALLBACK, json=move(scenario)).json
        return (reply := found["response"]["explore-reply"]["data"])["texts"], reply["longer"]

    monkeypatch.setattr(turns, "CROWDED_SECONDS", -1)
    crowded, days = texts()
    assert "not over" in crowded["best-move"] and "too busy" in crowded["tile-notes"]
    monkeypatch.setattr(turns, "CROWDED_SECONDS", math.inf)
    assert texts()[0]["best-move"].split(". ")[:2] == crowded["best-move"].split(". ")[:2]
    assert f"{scenario.replace(days=days).run().outcome():,.0f}" in texts()[0]["tile-notes"]
