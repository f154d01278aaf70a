import copy
import gzip
import json
import re

import pytest
from support.replies import request
from support.serving import callback_body, eventually, page_body

from epilever import InputError, Scenario, to_dict
from epilever.pages.registry import PAGES
from epilever.web.factory import create_app
from epilever.web.http import assets

CALLBACK = "/_dash-update-component"
SIR = to_dict(Scenario("sir", days=20, changes=[(5, {"beta": 0.2})]))
BODY = callback_body({"scenario": SIR, "view": {}})
JUNK = [None, True, -1, 1e308, 2**70, "", "x", "\ud800", "a:b:c,=", [], [[]], {}, {"a": {}}]


@pytest.fixture
def client(caplog):
    yield create_app().server.test_client()
    assert not caplog.get_records("call")


def forgeries(value):
    """Yields copies with each part in turn replaced by junk, or left out."""
    yield from JUNK
    if not isinstance(value, dict | list):
        return
    for key in value if isinstance(value, dict) else range(len(value)):
        for part in forgeries(value[key]):
            forged = copy.copy(value)
            forged[key] = part
            yield forged
        forged = copy.copy(value)
        del forged[key]
        yield forged


def post(client, path, body):
    return client.post(path, data=json.dumps(body), content_type="application/json")


OBSERVED = [{"series": "infectious", "start": None, "day": [0, 3], "value": [1, 2], "reporting": 1}]
STATES = {
    "explore": {"view": {"ranges": "beta:0.1:0.2", "series": "rt"}, "observed": OBSERVED},
    "compare": {
        "members": [{"model": "sir"}],
        "view": {"reference": "1", "ranges": "", "goal": "infectious:peak"},
    },
    "sensitivity": {
        "view": request("sensitivity", Scenario("sir", days=20)).view | {"tab": "sweep"}
    },
    "fit": {
        "view": {"free": "beta:0.1:1", "starts": "2"},
        "observed": OBSERVED,
        "reading": {"columns": [{}]},
        "found": None,
    },
    "optimise": {"view": request("optimise", Scenario("sir")).view, "found": None},
}


def test_forged_envelopes_get_a_4xx_or_a_notice(client):
    for body in forgeries(BODY):
        assert post(client, CALLBACK, body).status_code in (200, 400), body
    for data, headers, status in (
        ("[" * 100_000, {}, 400),
        (" " * 2**21, {}, 413),
        (gzip.compress(json.dumps(BODY).encode()), {"Content-Encoding": "gzip"}, 415),
    ):
        response = client.post(
            CALLBACK, data=data, headers=headers, content_type="application/json"
        )
        assert response.status_code == status


@pytest.mark.parametrize("page", STATES)
@pytest.mark.slow
def test_forged_states_get_a_notice_or_an_answer(client, page):
    scenario = {"format": 1, "model": "sir", "days": 20}
    sound_body = callback_body(STATES[page] | {"scenario": scenario}, page=page)
    assert b'"error"' not in post(client, CALLBACK, sound_body).data
    for state in forgeries(STATES[page]):
        if isinstance(state, dict):
            state = state | {"scenario": scenario}
        response = post(client, CALLBACK, callback_body(state, page=page))
        assert response.status_code in (200, 400), state
        body = {"page": page, "state": state, "link": "http://x/"}
        assert post(client, "/tools/export/code", body).status_code in (200, 400), state


def test_forged_addresses_get_a_page_that_says_so(client):
    for junk in JUNK:
        for values in (
            (junk, "", ""),
            (f"/fit/{junk}", "", ""),
            ("/compare/sir", f"?1.{junk}={junk}&view.{junk}=1", ""),
        ):
            assert post(client, CALLBACK, page_body(*values)).status_code in (200, 400)
    for path in (
        "/_dash-component-suites/os/x.js",
        "/_dash-component-suites/dash/x.js",
        "/assets/x.js",
        f"{assets.base_path()}x.js",
        f"{assets.base_path()}../app.py",
    ):
        assert client.get(path).status_code == 404


@pytest.mark.slow
def test_a_move_past_the_work_limit_is_refused(client):
    slow = to_dict(Scenario("age-policy", days=3650))
    for state in (
        {"scenario": slow, "view": {"ranges": "beta_boosted_adult:4:5"}},
        {
            "scenario": slow,
            "members": [
                slow | {"set": {"beta_boosted_adult": 5 - k / 9, "contact_adult": 1}}
                for k in range(8)
            ],
            "view": {"levers": "shown"},
        },
    ):
        body = callback_body(state, page="compare" if "members" in state else "explore")
        assert b"command line" in post(client, CALLBACK, body).data


def test_a_fault_is_logged_without_its_message(caplog, monkeypatch):
    private = "Jo" + "'s scenario"
    monkeypatch.setattr(PAGES["explore"], "reply", lambda *_: {}[private])
    assert b"fault in EpiLever" in post(create_app().server.test_client(), CALLBACK, BODY).data
    assert "KeyError" in caplog.text and private not in caplog.text


def test_static_files_are_compressed_cached_and_guarded(client):
    index = client.get("/")
    assert "script-src 'self' 'sha256-" in index.headers["Content-Security-Policy"]
    assert "unsafe-eval" not in index.headers["Content-Security-Policy"]
    total = 0
    for path in re.findall(r'<(?:script|link)[^>]* (?:src|href)="(/[^"]+)"', index.text):
        response = client.get(path, headers={"Accept-Encoding": "gzip"})
        assert gzip.decompress(response.data) == client.get(path).data
        assert response.cache_control.max_age == 31536000
        assert response.headers["X-Content-Type-Options"] == "nosniff"
        again = {"Accept-Encoding": "gzip", "If-None-Match": response.headers["ETag"]}
        assert client.get(path, headers=again).status_code == 304
        total += len(response.data)
    assert 1e6 < total < 2e6


@pytest.mark.parametrize("trusted", ["0", "1"])
def test_forwarded_headers_count_only_when_trusted(monkeypatch, trusted):
    monkeypatch.setenv("EPILEVER_TRUSTED_PROXIES", trusted)
    response = create_app().server.test_client().get("/", headers={"X-Forwarded-Proto": "https"})
    assert ("Strict-Transport-Security" in response.headers) == (trusted == "1")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("URL_PREFIX", "/a b/"),
        ("URL_PREFIX", "/fit/"),
        ("JOBS", "0"),
        ("REDIS_URL", "localhost"),
        ("MAX_UPLOAD_MB", "x"),
    ],
)
def test_a_bad_setting_stops_the_start_by_name(monkeypatch, name, value):
    monkeypatch.setenv(f"EPILEVER_{name}", value)
    with pytest.raises(InputError, match=name):
        create_app()


def test_health_fails_when_the_engine_does(client, monkeypatch):
    assert eventually(lambda: client.get("/healthz").json == {"status": "ok", "jobs": "ok"})
    monkeypatch.setattr(Scenario, "population", 1.0)
    assert client.get("/healthz").status_code == 503
