"""Which lane a request holds, and who is told that the server is busy."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from dash import Input, Output
from flask import g
from support.serving import SMALL_SBML, callback_body, eventually, page_body

from epilever import Scenario, parse_model, to_dict
from epilever.models.common.errors import OverBudget
from epilever.models.engine.budget import budget, work_limited
from epilever.web.factory import create_app
from epilever.web.http import exports
from epilever.web.traffic import admission
from epilever.web.traffic.admission import CALLBACK

STIFF = """deriv(a) <- k * (b - a)
deriv(b) <- -0.01 * b
initial(a) <- 0
initial(b) <- 1
k <- user(900)"""
SIR = to_dict(Scenario("sir"))
EXPORT = {"page": "explore", "state": {"scenario": SIR, "view": {}}, "link": "http://localhost/"}


def move(scenario, **view):
    return callback_body({"scenario": to_dict(scenario), "view": view})


@pytest.fixture
def app(monkeypatch):
    """An app with endless leases and short waits, so that a held lane refuses all who need it."""
    monkeypatch.setattr(admission, "LIGHT_LEASE_SECONDS", math.inf)
    monkeypatch.setattr(admission, "HEAVY_LEASE_SECONDS", math.inf)
    monkeypatch.setattr(admission, "LIGHT_TIMEOUT_SECONDS", 0.01)
    monkeypatch.setattr(admission, "HEAVY_TIMEOUT_SECONDS", 0.01)
    return create_app()


@pytest.fixture
def server(app):
    return app.server


@pytest.fixture
def lanes(server):
    return server.extensions["lanes"]


@pytest.fixture
def lane_of(server):
    """Makes a request twice, since compiling is heavy, and returns the lane that it last held."""
    held = []

    @server.after_request
    def note_lane(response):
        if "admission" not in g:
            held.append(None)
        else:
            held.append("heavy" if g.admission.is_heavy else "light")
        return response

    def lane_of(path, **body):
        for _ in range(2):
            response = server.test_client().open(path, method="POST" if body else "GET", **body)
        assert response.status_code == 200, response.text
        return held[-1]

    return lane_of


@pytest.mark.parametrize(
    ("path", "body", "lane"),
    [
        ("/", {}, None),
        ("/_dash-layout", {}, None),
        ("/tools/jobs/poll", {"json": {}}, None),
        (CALLBACK, {"json": page_body("/explore/sir")}, "light"),
        (CALLBACK, {"json": move(Scenario("sir"))}, "light"),
        ("/tools/open?name=a.json", {"json": SIR}, "light"),
        ("/tools/read", {"data": "{}\nday,n\n0,5\n1,6\n"}, "light"),
        ("/tools/export/code", {"json": EXPORT}, "light"),
        ("/tools/export/file", {"json": EXPORT}, "light"),
        ("/tools/export/report", {"json": EXPORT}, "heavy"),
        ("/tools/export/csv", {"json": EXPORT}, "heavy"),
        ("/tools/open?name=a.xml", {"data": SMALL_SBML}, "heavy"),
        ("/tools/import", {"data": SMALL_SBML}, "heavy"),
    ],
)
def test_each_route_holds_its_lane(lane_of, path, body, lane):
    assert lane_of(path, **body) == lane


def test_a_new_route_or_callback_is_heavy_unless_it_is_marked(app, server, lane_of):
    server.add_url_rule("/new", "new", lambda: "", methods=["GET", "POST"])
    server.add_url_rule("/marked", "marked", admission.starts_light(lambda: ""))
    app.callback(Output("out", "data"), Input("in", "data"), prevent_initial_call=True)(str)
    callback = {
        "output": "out.data",
        "outputs": {"id": "out", "property": "data"},
        "inputs": [{"id": "in", "property": "data", "value": 1}],
    }
    assert lane_of("/new") == lane_of("/new", data="x") == "heavy"
    assert lane_of(CALLBACK, json=callback) == "heavy"
    assert lane_of("/marked") == "light"


def test_a_slider_move_passes_while_ten_imports_are_stuck(server, lanes, monkeypatch):
    def post(path, **body):
        return server.test_client().post(path, **body)

    post(CALLBACK, json=move(Scenario("sir")))  # compiling is heavy
    unstuck = threading.Event()
    monkeypatch.setattr(admission, "HEAVY_TIMEOUT_SECONDS", 60)
    monkeypatch.setattr(exports, "model_text_of_file", lambda _: unstuck.wait(60))
    with ThreadPoolExecutor(10) as pool:
        imports = [pool.submit(post, "/tools/import", data=SMALL_SBML) for _ in range(10)]
        try:
            eventually(lambda: lanes.heavy.waiting_count == 9, 30)
            assert "figures" in post(CALLBACK, json=move(Scenario("sir", days=31))).text
        finally:
            unstuck.set()
    assert [future.result().status_code for future in imports] == [200] * 10


def test_a_scenario_cannot_bring_sbml_into_the_light_lane(server, monkeypatch):
    """A scenario's text is only ever read as model text, so libSBML's process never starts."""
    commands = []
    monkeypatch.setattr("subprocess.run", lambda command, **_: commands.append(command))
    client = server.test_client()
    scenario = to_dict(Scenario(parse_model(STIFF))) | {"text": SMALL_SBML}
    for page in ("explore", "editor"):
        client.post(CALLBACK, json=callback_body({"scenario": scenario, "view": {}}, page=page))
    assert "error" in client.post("/tools/open?name=a.xml", json=scenario).json
    assert commands == []


@pytest.mark.slow
def test_heavy_requests_wait_for_each_other_and_light_ones_pass(server, lanes):
    client = server.test_client()
    long = Scenario(days=3650)
    light = Scenario(days=30)
    heavy_moves = [
        move(long),
        move(Scenario(days=900), ranges="latent_days:3:6"),
        move(Scenario(parse_model(STIFF), days=3650)),
    ]
    for scenario in (light, Scenario(parse_model(STIFF), days=5)):  # compiling is heavy too
        client.post(CALLBACK, json=move(scenario))

    token = lanes.heavy.enter()
    refusals = [client.post(CALLBACK, json=body) for body in heavy_moves]
    refusals.append(client.post("/tools/read", data=b"{}\nday,n\n" + b"0,5\n" * 50_000))
    refusals.append(client.post("/tools/import", data=SMALL_SBML))
    for response in refusals:
        assert response.status_code == 503 and "busy" in response.text
        assert response.headers["Retry-After"] == "2"
    assert "figures" in client.post(CALLBACK, json=move(light.replace(days=31))).text
    export = EXPORT | {"state": {"scenario": to_dict(long), "view": {}}}
    assert client.post("/tools/export/code", json=export).status_code == 200

    lanes.heavy.leave(token)
    for body in heavy_moves:
        assert "figures" in client.post(CALLBACK, json=body).text


def test_a_full_light_lane_refuses_moves_but_only_delays_a_page(server, lanes):
    client = server.test_client()
    token = lanes.light.enter()
    assert client.post(CALLBACK, json=move(Scenario("sir"))).status_code == 503
    assert client.post("/tools/jobs/poll", json={}).status_code == 200
    threading.Timer(0.1, lanes.light.leave, [token]).start()
    assert "explore-start" in client.post(CALLBACK, json=page_body("/explore/sir")).text
    assert "figures" in client.post(CALLBACK, json=move(Scenario("sir"))).text


def test_a_crowd_has_its_moves_refused_early_with_the_usual_headers(server, monkeypatch):
    monkeypatch.setattr(admission, "MAX_WAITING", 0)
    client = server.test_client()
    secure = {"base_url": "https://localhost"}
    refusal = client.post(CALLBACK, json=move(Scenario("sir")), **secure)
    page = client.post(CALLBACK, json=page_body("/explore/sir"), **secure)
    assert refusal.status_code == 503
    assert "explore-start" in page.text
    for name in (
        "Content-Security-Policy",
        "X-Content-Type-Options",
        "Strict-Transport-Security",
        "Cache-Control",
    ):
        assert refusal.headers[name] == page.headers[name]


def test_the_later_pieces_of_a_stream_share_a_limit_on_work(server):
    scenario = Scenario("sir")
    with work_limited(1e9):
        scenario.run()
        run_work = 1e9 - budget().left

    def pieces():
        yield b"head"
        while True:
            scenario.run()
            yield b"run"

    with server.test_request_context():
        stream = admission.stream_in_heavy_lane(pieces(), max_work=2.5 * run_work)
    assert [next(stream) for _ in range(3)] == [b"head", b"run", b"run"]
    with pytest.raises(OverBudget):
        next(stream)


def test_uploads_past_what_a_process_holds_are_told_so_and_free_their_room(server):
    client = server.test_client()
    upload_memory = server.extensions["upload_memory"]
    table = b"{}\nday,n\n0,5\n1,6\n" + b"\n" * 2**19
    room = 3 * 51 * 2**20
    assert upload_memory.reserve(room - 2**18)
    assert "busy" in client.post("/tools/read", data=table).json["error"]
    upload_memory.release(room - 2**18)
    assert client.post("/tools/read", data=table).json["observed"][0]["value"] == [5, 6]
    assert upload_memory.reserve(room) and not upload_memory.reserve(1)


def test_a_crowded_server_still_says_that_an_epidemic_is_not_over(server, monkeypatch):
    scenario = Scenario(days=40, set={"tracing_young": 0.5})

    def reply(crowded_seconds):
        monkeypatch.setattr(admission, "CROWDED_SECONDS", crowded_seconds)
        response = server.test_client().post(CALLBACK, json=move(scenario))
        return response.json["response"]["explore-reply"]["data"]

    crowded = reply(-1)
    assert "not over" in crowded["texts"]["best-move"]
    assert "too busy" in crowded["texts"]["tile-notes"]
    calm = reply(math.inf)["texts"]
    assert calm["best-move"].split(". ")[:2] == crowded["texts"]["best-move"].split(". ")[:2]
    longer_outcome = scenario.replace(days=crowded["longer"]).run().outcome()
    assert f"{longer_outcome:,.0f}" in calm["tile-notes"]
