"""Peaks and areas against closed forms, in every analysis that reads them."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from support.closed_forms import FAST_SIR, sir_peak, sir_peak_by_beta

from epilever import Comparison, InputError, Measure, Scenario, parse_model
from epilever.models.description.outcomes import needs
from epilever.models.engine.solve import solve
from epilever.models.engine.stepping import recording

SIR = Scenario("sir")
PEAK = "infectious:peak"


def typed(text, **options):
    return Scenario(parse_model(text), **options)


def test_a_peak_and_its_slope_follow_the_closed_form_without_a_sawtooth():
    betas = np.linspace(0.3, 5, 95)
    swept = SIR.sweep({"beta": betas}, [PEAK], elasticities=True)
    peaks = sir_peak(betas, 0.04)
    assert swept.outcomes[PEAK] == pytest.approx(peaks, rel=1e-6)
    elasticities = betas * sir_peak_by_beta(betas, 0.04) / peaks
    assert swept.elasticities[PEAK]["beta"] == pytest.approx(elasticities, rel=1e-3)


def test_a_wave_that_passes_between_two_days():
    scenario = typed(FAST_SIR, days=30)
    run = scenario.run()
    local = scenario.local("I:peak")
    assert run.outcome("I:daily_peak") < 100 and 0 < run.time_of_peak("I") < 1
    assert run.outcome("I:peak") == pytest.approx(sir_peak(90, 30, 10), rel=1e-5)
    assert local.gradient["b"] == pytest.approx(sir_peak_by_beta(90, 30, 10), rel=1e-3)
    # R' = g I, so the area under I is R / g.
    assert run.outcome("I:auc") == pytest.approx(run.outcome("R:final") / 30, rel=1e-9)
    assert run.outcome("new_infections:auc") == pytest.approx(1e6 - 10 - run.outcome("S:final"))


@pytest.mark.parametrize("method", ["sobol", "efast", "dgsm"])
def test_an_input_that_only_shifts_the_wave_gets_no_share_of_its_peak(method):
    scenario = typed(FAST_SIR.replace("90", "6").replace("30", "2"), days=20)
    ranges = {"b": (5.9, 6.1), "I0": (1, 20)}
    indices = scenario.global_sensitivity("I:peak", ranges, method=method, samples=512).indices
    share = indices["I0"].total_bound if method == "dgsm" else indices["I0"].total
    assert share < 0.01


def test_dgsm_is_the_mean_square_of_the_closed_forms_slope():
    result = SIR.global_sensitivity(PEAK, {"beta": (0.3, 1.5)})
    integral, _ = quad(lambda beta: sir_peak_by_beta(beta, 0.04) ** 2, 0.3, 1.5)
    assert result.indices["beta"].dgsm == pytest.approx(integral / 1.2, rel=2e-3)


def test_the_spread_of_a_comparison_reads_true_peaks():
    fast = typed(FAST_SIR, days=5)
    odds = Comparison([fast, fast.replace(set={"g": 40})], ranges={"b": (80, 100)}).odds(["I:peak"])
    gaps = [sir_peak(b, 40, 10) - sir_peak(b, 30, 10) for b in np.linspace(80, 100, 1001)]
    ends = odds["I:peak"].low[1], odds["I:peak"].high[1]
    assert ends == pytest.approx(np.percentile(gaps, [5, 95]), rel=1e-3)


@pytest.mark.parametrize("day", [3, 3.4])
@pytest.mark.parametrize("how", ["change", "measure", "condition"])
def test_a_top_at_a_switch_moves_with_the_switch(day, how):
    growth = "-> X : (r - 0.5) * X; r <- user(1); initial(X) <- 1"
    if how == "change":
        name = "day@1"
        scenario = typed(growth, days=9, changes=[(day, {"r": 0})])
    elif how == "measure":
        name = "day@m1"
        scenario = typed(growth, days=9, measures=[Measure("M", {"r": 0}, day=day, length=9)])
    else:
        name = "T"
        with_condition = growth.replace("(r -", "((if (t < T) r else 0) -")
        scenario = typed(f"{with_condition}; T <- user({day})", days=9)
    local = scenario.local("X:peak", [name, "r"])
    top = math.exp(0.5 * day)
    assert local.value == pytest.approx(top, rel=1e-4)
    assert dict(local.gradient) == pytest.approx({name: 0.5 * top, "r": day * top}, rel=2e-4)
    for step in scenario.steps("X:peak").ranked:
        assert step.estimate == pytest.approx(
            step.move * scenario.local("X:peak", [step.lever.name]).gradient[step.lever.name],
            rel=1e-4,
        )


def test_a_series_that_drops_at_a_switch_peaks_just_before_it():
    text = "-> X : 1; output(y) <- if (t < T) X else 0; T <- user(4)"
    scenario = typed(text, days=9)
    assert scenario.run().outcome("y:daily_peak") == 3
    for outcome, value, slope in (("y:peak", 4, 1), ("y:auc", 8, 4), ("y:auc_squared", 64 / 3, 16)):
        local = scenario.local(outcome)
        assert (local.value, local.gradient["T"]) == pytest.approx((value, slope), rel=1e-5)


def test_a_curve_that_is_cut_off_is_not_overshot_and_a_corner_moves():
    text = """-> X : k; k <- user(1.3); cap <- user(5)
    output(y) <- min(X, cap); output(z) <- min(X, cap - 2 * X)"""
    scenario = typed(text, days=9)
    flat, corner = scenario.local("y:peak"), scenario.local("z:peak")
    assert (flat.value, dict(flat.gradient)) == (5, {"k": 0, "cap": 1})
    assert corner.value == pytest.approx(5 / 3, rel=1e-8)
    assert dict(corner.gradient) == pytest.approx({"k": 0, "cap": 1 / 3}, abs=1e-5)


def test_a_series_that_jumps_on_a_state_has_a_peak_but_no_slope():
    scenario = typed("-> X : k; k <- user(1.3); output(y) <- if (X < 5) X else 0", days=9)
    assert scenario.run().outcome("y:peak") == pytest.approx(5, rel=1e-4)
    with pytest.raises(InputError, match="jumps"):
        scenario.local("y:peak")


@pytest.mark.parametrize("divisor", ["t", "X"])
def test_a_ratio_that_is_undefined_at_the_start_counts_from_day_1(divisor):
    scenario = typed(f"-> X : 1; k <- user(3); output(y) <- k / {divisor}", days=9)
    for outcome, slope in (("y:peak", 1), ("y:auc", math.log(9))):
        local = scenario.local(outcome)
        assert (local.value, local.gradient["k"]) == pytest.approx((3 * slope, slope), rel=2e-4)


def test_a_series_without_a_bound_has_no_peak():
    run = typed("-> X : 1; output(y) <- 1 / (t - 4.3)^2", days=9).run()
    with pytest.raises(InputError, match=r"y.* grows without bound.* on day 5.*y:daily_peak"):
        run.outcome("y:peak")


def test_a_daily_count_peaks_over_any_one_day():
    """A logistic curve rises most in the day that is centred on its midpoint."""
    scenario = typed("-> X : r * X * (1 - X); r <- user(3); initial(X) <- 0.001", days=9)
    local = scenario.local("new_X:peak")
    assert local.value == pytest.approx(math.tanh(3 / 4), rel=1e-5)
    assert local.gradient["r"] == pytest.approx(1 / math.cosh(3 / 4) ** 2 / 4, rel=1e-3)
    assert scenario.run().outcome("new_X:daily_peak") < 0.98 * local.value


def test_a_burst_that_two_days_share_is_found_on_a_rising_background():
    scenario = typed("-> X : t + (if (t > 3.9 && t < 4.1) 40 else 0)", days=10)
    assert scenario.run().outcome("new_X:daily_peak") == pytest.approx(9.5)
    assert scenario.run().outcome("new_X:peak") == pytest.approx(4.4 + 8)


@pytest.mark.slow
def test_a_wave_of_time_whose_period_fits_the_steps_is_not_taken_for_a_constant():
    run = typed("#: unit years\n-> X : cos(2 * pi * 52 * t)", days=2).run()
    assert run.series["X"] == pytest.approx([0, 0, 0], abs=1e-9)
    assert run.outcome("X:peak") == pytest.approx(1 / (2 * math.pi * 52), rel=1e-4)


def test_a_cap_holds_between_days_too():
    optimum = typed(FAST_SIR, days=5).optimise(
        "S:final", {"b": (35, 90)}, caps={"I": 1e5}, starts=2
    )
    assert sir_peak(optimum.scenario["b"], 30, 10) == pytest.approx(1e5, rel=1e-3)
    assert optimum.scenario.run().outcome("I:peak") <= 1e5


@pytest.mark.slow
def test_a_cap_that_cannot_be_kept_names_the_true_peak():
    # The message has the peak with a comma for thousands. This checks it to the hundreds.
    thousands, hundreds = divmod(int(sir_peak(80, 30, 10)) // 100, 10)
    with pytest.raises(InputError, match=f"has {thousands},{hundreds}"):
        typed(FAST_SIR, days=5).optimise("S:final", {"b": (80, 90)}, caps={"I": 1e5}, starts=2)


def test_asking_for_a_peak_or_an_area_changes_no_other_result():
    plain = SIR.sweep({"beta": [0.3, 2]}, ["recovered:final"]).outcomes["recovered:final"]
    asked = ["recovered:final", PEAK, "infectious:auc_squared", "new_infections:peak"]
    assert (SIR.sweep({"beta": [0.3, 2]}, asked).outcomes["recovered:final"] == plain).all()


@pytest.mark.parametrize("vary", [(), ("beta", "day@1")])
def test_a_recording_that_is_too_large_is_made_a_few_runs_at_a_time(vary, monkeypatch):
    scenario = SIR.replace(changes=[(30, {"beta": 0.2})])
    runs = scenario.runs.varied(["beta", "day@1"], np.linspace([0.2, 9.1], [2, 40], 40))
    wanted, days = needs(map(scenario.outcome, [PEAK, "new_infections:peak"]))
    whole = solve(runs, wanted, days, vary)
    monkeypatch.setattr(recording, "MOST_RECORDED", 2000)
    in_parts = solve(runs, wanted, days, vary)
    np.testing.assert_equal(vars(in_parts), vars(whole))
    monkeypatch.setattr(recording, "MOST_RECORDED_ALONE", 50)
    with pytest.raises(InputError, match="too many steps"):
        solve(runs, wanted, days, vary)
