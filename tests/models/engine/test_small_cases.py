"""Models and batches with none, or just one, of something; and the budget of work."""

import math

import numpy as np
import pytest
from support.replies import reply

from epilever import Comparison, InputError, Scenario, parse_model
from epilever.components.report.brief import report
from epilever.models.common.errors import OverBudget
from epilever.models.description.outcomes import needs
from epilever.models.engine.budget import budget, work_limited
from epilever.models.engine.solve import solve
from epilever.models.formats import sheets

#: For each text, its state X as a function of time.
SMALL = {
    "X -> : X / 4; initial(X) <- 8": lambda t: 8 * math.exp(-t / 4),
    "deriv(X) <- X * (1 - X / K) / 2; K <- 100; initial(X) <- 1": (
        lambda t: 100 / (1 + 99 * math.exp(-t / 2))
    ),
    "deriv(X) <- 0; initial(X) <- 3": lambda t: 3,
    "-> X : 0": lambda t: 0,
    "-> X : sqrt(2) / 3": lambda t: math.sqrt(2) / 3 * t,
    "X @ 1 <- X / 3; initial(X) <- 6": lambda t: 6 if t < 1 else 2,
    "X -> : X / 4; initial(X) <- X0; X0 <- user(8)": lambda t: 8 * math.exp(-t / 4),
    "X -> : X / 4; initial(X) <- 8; unused <- user(1)": lambda t: 8 * math.exp(-t / 4),
}


@pytest.mark.parametrize("days", [1, 20])
@pytest.mark.parametrize("text", SMALL)
def test_a_small_model_is_solved_and_shown(text, days):
    scenario = Scenario(parse_model(text), days=days)
    exact = [SMALL[text](day) for day in range(days + 1)]
    assert scenario.run().series["X"] == pytest.approx(exact, abs=1e-4 * max(exact))
    assert scenario.steps().value == pytest.approx(max(exact), rel=1e-4)
    for page in ("explore", "editor"):
        assert reply(page, scenario, text=text)["figures"]["chart-0"]["panels"]
    assert "nan" not in report(Comparison([scenario, scenario]), "http://127.0.0.1/").split()
    assert len(sheets.to_csv(sheets.daily_rows(Comparison([scenario]))).splitlines()) > days


@pytest.mark.parametrize(
    "verb",
    [
        lambda scenario: scenario.local(),
        lambda scenario: scenario.local_curves(),
        lambda scenario: scenario.global_sensitivity(),
        lambda scenario: scenario.global_sensitivity(method="sobol"),
        lambda scenario: scenario.bands(),
        lambda scenario: scenario.sweep({}),
        lambda scenario: scenario.optimise(None, {}),
    ],
)
def test_an_analysis_of_a_model_without_sliders_says_what_it_lacks(verb):
    with pytest.raises(InputError, match=r"input|lever|parameter"):
        verb(Scenario(parse_model(next(iter(SMALL)))))


@pytest.mark.parametrize("vary", [(), ("beta",)])
def test_an_empty_batch_has_empty_results(vary):
    scenario = Scenario("sir")
    outcomes = [scenario.outcome(f"infectious:{kind}") for kind in ("final", "peak", "auc")]
    wanted, days = needs(outcomes)
    runs = scenario.runs.varied(["beta"], np.empty((0, 1)))
    runs.require_possible()
    curves = solve(runs, wanted, days, vary)
    for outcome in outcomes:
        assert outcome.value(curves.values, days).shape == (0,)
        if vary:
            assert outcome.gradient(curves.values, curves.slopes, days).shape == (0, 1)


def test_runs_on_other_threads_are_charged_in_full():
    scenario = Scenario("sir")

    def charged(action):
        with work_limited(1e9):
            action()
            return 1e9 - budget().left

    def bands():
        scenario.bands({"beta": (0.55, 0.65)}, ["infectious"], draws=256)

    one_run = charged(scenario.run)
    assert 256 * one_run <= charged(bands) <= 280 * one_run
    with work_limited(400 * one_run), pytest.raises((InputError, OverBudget), match="more work"):
        bands()
        bands()


def test_a_day_that_is_asked_for_twice_is_refused():
    with pytest.raises(ValueError, match="names a day twice"):
        solve(Scenario("sir").runs, ["infectious"], [5, 5, 9])
