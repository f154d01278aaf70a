"""The server's side of Explore, as any client could call it."""

import pytest
from support.serving import callback_body

from epilever import Scenario, to_dict
from epilever.models.sensitivity import moves
from epilever.pages.explore.view import default_view
from epilever.web.factory import create_app

STATE = {"scenario": to_dict(Scenario()), "view": default_view(Scenario().model)}


@pytest.fixture
def client():
    return create_app().server.test_client()


def ask(client, state):
    response = client.post("/_dash-update-component", json=callback_body(state))
    assert response.status_code == 200
    return response.json["response"]["explore-reply"]["data"]


def edited(**fields):
    return STATE | {"scenario": STATE["scenario"] | fields}


@pytest.fixture
def solves(monkeypatch):
    calls = []
    take = moves.try_moves

    def counting_take(*arguments):
        calls.append(arguments)
        return take(*arguments)

    monkeypatch.setattr(moves, "try_moves", counting_take)
    return calls


def test_a_result_is_computed_once_and_never_given_for_another_scenario(client, solves):
    first = ask(client, edited(set={"tracing_young": 0.5}))
    assert len(solves) == 1
    assert ask(client, edited(set={"tracing_young": 0.5})) == first
    assert len(solves) == 1
    ask(client, edited(set={"tracing_young": 0.5 + 1e-15}))
    ask(client, edited(set={"tracing_young": 0.5}, changes=[[9, {"icu_beds": 0}]]))
    assert len(solves) == 3


def test_another_flask_caching_backend_is_shared_between_apps(tmp_path, solves):
    config = {"CACHE_TYPE": "FileSystemCache", "CACHE_DIR": str(tmp_path)}
    first, second = (ask(create_app(config).server.test_client(), STATE) for _ in range(2))
    assert first == second
    assert len(solves) == 1


@pytest.mark.parametrize(
    ("state", "refusal"),
    [
        (edited(set={"tracing_adult": 1.5}), "“Tracing, 18 to 59” must"),
        (edited(set={"tracing_adult": float("nan")}), "“Tracing, 18 to 59” must"),
        (edited(set={"tracing_adult": None}), "“Tracing, 18 to 59” must"),
        (edited(set={"tracing_adlt": 1}), "Did you mean"),
        (edited(set={"start_recovered_senior": 3e7}), "more cases than people"),
        (edited(days=3651), "3,650"),
        (edited(model=["x"]), "Unknown model"),
        (edited(changes=[[[], []]]), "change 1"),
        (STATE | {"view": STATE["view"] | {"goal": {}}}, "Unknown goal"),
        (STATE | {"baseline": 7}, "JSON object"),
        ("text", "A request holds"),
    ],
)
def test_the_server_checks_everything_again(client, state, refusal):
    reply = ask(client, state)
    assert refusal in reply["error"]
    assert "figures" not in reply


def test_an_oversized_request_is_refused(client):
    body = callback_body(edited(name="x" * 2**21))
    assert client.post("/_dash-update-component", json=body).status_code == 413


def test_a_baseline_with_no_deaths_gives_no_percentage(client):
    nobody = {f"start_infectious_{age}": 0 for age in ("young", "adult", "senior")}
    reply = ask(client, STATE | {"baseline": to_dict(Scenario(set=nobody))})
    assert reply["texts"]["tile-0-change"] == "+10,749 vs baseline"


def test_the_sentence_and_the_bars_say_what_the_move_gives(client):
    scenario = Scenario("sir", set={"beta": 0.1, "recovery": 0.08})
    reply = ask(client, {"scenario": to_dict(scenario), "view": {}})
    change = scenario.replace(set={"beta": 0.05}).run().outcome() - scenario.run().outcome()
    assert f"0.05 a day, for about {round(-change, -2):,.0f} fewer" in reply["texts"]["best-move"]


@pytest.mark.parametrize("bars", ["step", "gradient"])
def test_a_count_of_days_is_a_goal_too(client, bars):
    reply = ask(
        client,
        edited(set={"icu_beds": 9000}) | {"view": {"goal": "severe:days_over", "bars": bars}},
    )
    assert len(reply["figures"]["local"]["bars"]) == (15 if bars == "step" else 0)
    assert ("no derivative" in reply["texts"]["local-caption"]) == (bars == "gradient")
    assert "counts whole days" in reply["texts"]["global-caption"]


def test_the_longest_bar_of_a_count_of_days_is_what_its_move_gives(client):
    def days_over(scenario):
        return (scenario.run().series["severe"][1:] > 9000).sum()

    scenario = Scenario(set={"icu_beds": 9000})
    reply = ask(client, {"scenario": to_dict(scenario), "view": {"goal": "severe:days_over"}})
    longest, *_ = reply["figures"]["local"]["bars"]
    (step,) = (
        step
        for step in scenario.steps("severe:days_over").ranked
        if step.lever.title == longest["name"]
    )
    moved = scenario.replace(set={step.lever.name: scenario[step.lever.name] + step.move})
    assert longest["value"] == days_over(moved) - days_over(scenario) != 0
