"""A user's model on every page, without a browser."""

import csv
import io
import itertools
import re
from datetime import date

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support.model_texts import COURSE
from support.replies import reply, request, work

from epilever import Comparison, InputError, Scenario, from_dict, parse_model, to_dict
from epilever.components.report.brief import report
from epilever.components.text.words import figure
from epilever.models.data.observations import Observations
from epilever.models.formats import links, sheets
from epilever.pages.registry import PAGES


def course_by_scipy(beta=0.5, sigma=1 / 3, gamma=0.2):
    """Returns the course's states as a function of time, in the order S, E, I and H.ward."""

    def rates(_, state):
        susceptible, exposed, infectious, _ = state
        infections = beta * susceptible * infectious / 1e5
        removals = (gamma + 0.002) * infectious
        onsets = sigma * exposed
        return [-infections, infections - onsets, onsets - removals, 0.05 * gamma * infectious]

    start = [1e5 - 10, 0, 10, 0]
    return solve_ivp(rates, (0, 150), start, dense_output=True, rtol=1e-9, atol=1e-9).sol


def peak_by_scipy(**parameters):
    _, _, infectious, _ = course_by_scipy(**parameters)(np.linspace(0, 150, 15001))
    return infectious.max()


@pytest.mark.parametrize(
    "text", [COURSE, "S -> V : S / 9; initial(S) <- 1"], ids=["course", "bare"]
)
@pytest.mark.parametrize(
    "page", ["explore", "compare", "sensitivity", "fit", "calibrate", "editor"]
)
def test_each_page_opens_and_answers_with_the_model_in_its_address(page, text):
    scenario = Scenario(parse_model(text))
    if page == "sensitivity" and not scenario.values:
        with pytest.raises(InputError, match="no parameter to vary"):
            PAGES[page].layout(scenario.model.name, links.to_query(scenario))
        return
    layout = PAGES[page].layout(scenario.model.name, links.to_query(scenario))
    assert "<b>school" not in str(layout.markup) and "<i>rate" not in str(layout.markup)
    if text == COURSE or page in ("explore", "compare", "editor"):
        assert layout.scenario == scenario
        page_state = dict(layout.own)
        if page == "compare":
            page_state["members"] = [to_dict(scenario)]
        answer = reply(page, scenario, layout.view, **page_state)
        assert links.read_query(scenario.model.name, answer["query"]).scenario == scenario
        assert "<i>rate" not in str(answer.get("markup")) + answer.get("sliders", "")
        exported = PAGES[page].subject(request(page, scenario, layout.view, **page_state))
        assert [member.key for member in exported.comparison.scenarios] == [scenario.key]
        assert scenario.model.text.splitlines()[0] in exported.code.python


def test_the_editor_and_explore_show_scipys_peak_for_a_moved_slider():
    scenario = Scenario(parse_model(COURSE))
    peak = figure(peak_by_scipy(beta=0.4))
    edited = reply("editor", scenario, text=COURSE, set={"beta": [0.5, 0.4]})
    assert f"Peak I: {peak} " in edited["texts"]["question"]
    assert reply("explore", from_dict(edited["scenario"]))["texts"]["tile-0"] == peak


@pytest.mark.slow
def test_its_peak_is_optimised_to_that_of_the_lowest_infection_rate():
    optimised = work("optimise", Scenario(parse_model(COURSE)))["scenario"]
    assert optimised["text"] == COURSE
    peak = from_dict(optimised).run().outcome("I:peak")
    assert peak == pytest.approx(peak_by_scipy(beta=0.75 * 0.5), rel=1e-4)


@pytest.mark.slow
def test_its_global_bar_is_the_root_mean_square_slope_by_quadrature():
    """Every range is a quarter either way. The other three parameters barely move the peak."""
    scenario = Scenario(parse_model(COURSE))
    nodes, weights = np.polynomial.legendre.leggauss(3)
    mean_square = 0
    for i, j, k in itertools.product(range(3), repeat=3):
        beta, sigma, gamma = np.array([0.5, 1 / 3, 0.2]) * (1 + nodes[[i, j, k]] / 4)
        higher, lower = (
            peak_by_scipy(beta=beta + step, sigma=sigma, gamma=gamma) for step in (1e-3, -1e-3)
        )
        mean_square += weights[[i, j, k]].prod() / 8 * ((higher - lower) / 2e-3) ** 2
    bars = work("explore", scenario)["figures"]["global"]["bars"]
    (bar,) = (bar for bar in bars if bar["name"].startswith("Infection"))
    (move,) = (step.move for step in scenario.steps().ranked if step.lever.name == "beta")
    assert bar["value"] == pytest.approx(abs(move) * np.sqrt(mean_square), rel=0.02)


@pytest.mark.slow
def test_it_is_calibrated_to_follow_and_forecast_the_run_that_made_the_data():
    susceptible, *_ = course_by_scipy(beta=0.3)(np.arange(120))
    infections = -np.diff(susceptible)
    data = Observations(np.arange(42), infections[49:91].round(), date(2025, 1, 1), "cases")
    calibrated = Scenario(parse_model(COURSE)).calibrate({"new_infections": data}, ahead=2)
    assert calibrated.quality == "good"
    true_weeks = infections[49:105].reshape(-1, 7).sum(axis=1)
    assert calibrated.fitted["new_infections"][50] == pytest.approx(true_weeks[:6], rel=0.02)
    # Steady growth cannot settle the share that is reported, so the forecast is held to its band.
    forecast = calibrated.forecast["new_infections"]
    assert (forecast[25] < true_weeks[6:]).all() and (true_weeks[6:] < forecast[95]).all()

    scenario = calibrated.scenario
    status = reply("explore", scenario)["texts"]["calibrated"]
    percent = float(re.search(r"count (?P<percent>[\d.]+)% of the model's", status)["percent"])
    last_week = scenario.run().series["new_infections"][scenario.today - 6 : scenario.today + 1]
    assert percent / 100 * last_week.sum() == pytest.approx(true_weeks[5], rel=0.05)


@pytest.mark.slow
def test_it_is_reported_safely_and_exported_with_scipys_numbers():
    scenario = Scenario(parse_model(COURSE), name="Fast")
    both = Comparison([scenario, scenario.replace(set={"beta": 0.4}, name="Slow")])
    brief = report(both, "http://127.0.0.1/")
    assert "&lt;i&gt;rate" in brief and "<i>rate" not in brief and "<b>school" not in brief
    rows = list(
        csv.DictReader(io.StringIO(sheets.to_csv(sheets.daily_rows(both)).decode("utf-8-sig")))
    )
    for name, beta in (("Fast", 0.5), ("Slow", 0.4)):
        exported = [float(row["H.ward"]) for row in rows if row["scenario"] == name]
        *_, ward = course_by_scipy(beta=beta)(np.arange(151))
        np.testing.assert_allclose(exported, ward, atol=1e-4 * ward.max())


def test_the_best_move_does_what_it_says():
    scenario = Scenario(parse_model(COURSE))
    best = scenario.steps().best
    moved = scenario.replace(set={best.lever.name: scenario[best.lever.name] + best.move})
    assert moved.run().outcome() - scenario.run().outcome() == pytest.approx(best.effect, rel=1e-4)
