"""Fits against known truths, SciPy's estimates, and the rate at which intervals cover."""

import json
from datetime import date

import numpy as np
import pytest
from scipy import optimize, stats
from support.shared_data import FOLDER, needs_data

from epilever import InputError, Observations, Scenario, from_dict, model_names, read, save
from epilever.cli.main import main
from epilever.models.common import machine
from epilever.models.fit.residuals import FitProblem
from epilever.models.fit.synthetic import example_data, example_truth
from epilever.models.published.wijaya import FIT_BOUNDS as GERMANY_BOUNDS

TRUTH = Scenario(
    "sir", set={"beta": 0.4, "recovery": 0.1}, changes=[(22.4, {"beta": 0.15})], days=70
)
GUESS = TRUTH.replace(set={"beta": 1, "recovery": 0.3, "beta@1": 0.5, "day@1": 35})
FREE = {"beta": (0.1, 1.5), "recovery": (0.02, 0.5), "beta@1": (0.02, 0.8), "day@1": (5, 50)}
DAYS = np.arange(71)
DECAY = Scenario("sir", set={"beta": 0}, days=30)
DECAYING = {"recovery": (0.01, 1), "start_infectious": (10, 1000)}


def noisy(curve, errors, random):
    if errors == "poisson":
        return random.poisson(curve)
    if errors == "log":
        return curve * random.lognormal(0, 0.1, len(curve))
    return random.normal(curve, 1500)


def holds(interval, value):
    low, high = interval
    return low < value < high


def test_exact_data_with_a_dated_change_give_back_the_true_values():
    result = GUESS.fit({"infectious": Observations(DAYS, TRUTH.run().series["infectious"])}, FREE)
    assert {name: result.scenario[name] for name in FREE} == pytest.approx(
        {name: TRUTH[name] for name in FREE}, rel=1e-6
    )
    assert result.warnings == ()


@pytest.mark.parametrize("errors", ["gaussian", "poisson", "log"])
@pytest.mark.slow
def test_intervals_cover_at_about_their_rate(errors):
    random = np.random.default_rng(3)
    curve = TRUTH.run().series["infectious"]
    alone, together, band = [], [], []
    streaks = 0
    for _ in range(150):
        data = {"infectious": Observations(DAYS, noisy(curve, errors, random))}
        result = TRUTH.fit(data, FREE, errors=errors, starts=1)
        estimates = result.estimates
        alone += [holds(estimates[name].pointwise, TRUTH[name]) for name in FREE]
        together.append(all(holds(estimates[name].simultaneous, TRUTH[name]) for name in FREE))
        fitted = result.series["infectious"]
        band.append(abs(fitted.curve - curve)[40] < fitted.pointwise[40])
        if any("streaks" in warning for warning in result.warnings):
            streaks += 1
    assert 0.91 < np.mean(alone) < 0.98
    assert 0.9 < np.mean(band) < 0.995
    assert np.mean(together) >= 0.95
    assert streaks < 8


def test_gaussian_estimates_and_errors_are_those_of_scipys_curve_fit():
    def closed_form(t, rate, cases):
        return cases * np.exp(-rate * t)

    data = np.random.default_rng(1).normal(closed_form(DAYS[:31], 0.1, 300), 5)
    values, covariance = optimize.curve_fit(closed_form, DAYS[:31], data, (0.1, 300))
    estimates = DECAY.fit(
        {"infectious": Observations(DAYS[:31], data)}, DECAYING
    ).estimates.values()
    assert [estimate.value for estimate in estimates] == pytest.approx(values, rel=1e-5)
    assert [estimate.se for estimate in estimates] == pytest.approx(
        np.sqrt(np.diag(covariance)), rel=1e-4
    )
    for estimate in estimates:
        _, high = estimate.simultaneous
        assert (high - estimate.value) / estimate.se == pytest.approx(
            np.sqrt(2 * stats.f.ppf(0.95, 2, 29))
        )


def test_log_errors_are_a_straight_line_and_poisson_errors_solve_the_score_equations():
    counts = np.random.default_rng(2).poisson(300 * np.exp(-0.25 * DAYS[:31]))
    data = {"infectious": Observations(DAYS[:31], counts)}
    seen = counts > 0
    result = DECAY.fit(data, DECAYING, errors="log")
    line = stats.linregress(DAYS[:31][seen], np.log(counts[seen]))
    rate = result.estimates["recovery"]
    assert (rate.value, rate.se) == pytest.approx((-line.slope, line.stderr), rel=1e-4)
    assert result.left_out == (~seen).sum() > 0
    curve = DECAY.fit(data, DECAYING, errors="poisson").series["infectious"].curve
    assert (curve.sum(), curve @ DAYS[:31]) == pytest.approx(
        (counts.sum(), counts @ DAYS[:31]), rel=1e-5
    )


@pytest.mark.parametrize("errors", ["gaussian", "poisson", "log"])
def test_the_jacobian_matches_differences(errors):
    series = TRUTH.run().series
    data = {name: Observations(DAYS, series[name]) for name in ("new_infections", "recovered")}
    problem = FitProblem(GUESS, data, FREE | {"reporting_recovered": (0, 1)}, errors)
    values = np.array([0.42, 0.11, 0.2, 20.3, 0.7])
    slopes = []
    for nudge in 1e-6 * np.eye(5):
        above = problem.linearise(values + nudge).residuals
        below = problem.linearise(values - nudge).residuals
        slopes.append((above - below) / 2e-6)
    jacobian = problem.linearise(values).jacobian
    np.testing.assert_allclose(jacobian, np.transpose(slopes), atol=1e-6 * np.abs(jacobian).max())


def test_two_series_one_of_them_partly_reported():
    series = TRUTH.run().series
    data = {
        "new_infections": Observations(DAYS, 0.3 * series["new_infections"]),
        "recovered": Observations(DAYS[::7], series["recovered"][::7]),
    }
    result = GUESS.fit(data, FREE | {"reporting_new_infections": (0.01, 1)}, errors="poisson")
    assert result.series["new_infections"].reporting == pytest.approx(0.3, rel=1e-5)
    assert result.series["recovered"].reporting == 1
    assert result.observations == 81


def test_what_the_data_cannot_identify_is_named_and_has_no_interval():
    data = np.random.default_rng(1).normal(100 * np.exp(-0.1 * DAYS[:31]), 1)
    free = DECAYING | {"reporting": (0.05, 1), "population": (1e4, 1e6)}
    result = DECAY.fit({"infectious": Observations(DAYS[:31], data)}, free)
    with_errors = [name for name, estimate in result.estimates.items() if estimate.se is not None]
    assert with_errors == ["recovery"]
    recovery = result.estimates["recovery"]
    assert recovery.value == pytest.approx(0.1, abs=3 * recovery.se)
    assert "no effect on the observed days: population" in result.warnings[0]
    assert "offset each other: start_infectious, reporting" in result.warnings[1]
    bound = DECAY.fit(
        {"infectious": Observations(DAYS[:31], data)}, DECAYING | {"recovery": (0.2, 1)}
    )
    assert bound.estimates["recovery"].status == "on a bound"
    assert bound.estimates["recovery"].value == pytest.approx(0.2)
    assert "streaks" in bound.warnings[-1]


@pytest.mark.parametrize("errors", ["gaussian", "poisson", "log"])
@pytest.mark.parametrize(
    ("days", "options"),
    [
        (DAYS, {}),
        (DAYS, {"mean7": True}),
        (DAYS[::7], {}),
        (DAYS[DAYS % 7 < 5], {}),
        (np.array([0, 2, 3, 7, 15, 25, 26, 40, 70]), {}),
    ],
    ids=["daily", "7-day mean", "weekly", "weekdays", "irregular"],
)
@pytest.mark.slow
def test_running_totals_give_the_true_values_whatever_their_gaps(days, options, errors):
    totals = np.nancumsum(TRUTH.run().series["new_infections"])
    start = date(2021, 1, 1)
    data = Observations(days, totals[days], start).treated({"daily": True, **options})
    result = GUESS.fit({"new_infections": data}, FREE, errors=errors)
    assert [result.scenario[name] for name in FREE] == pytest.approx(
        [TRUTH[name] for name in FREE], rel=1e-5
    )
    assert (result.scenario.start_date, result.left_out) == (start, 0)
    assert result.rmse < 1e-6 * data.value.max()


@pytest.mark.parametrize(("week", "first"), [("starting", 1), ("ending", 7)])
def test_weekly_counts_give_the_true_values(week, first, tmp_path, capsys):
    counts = TRUTH.run().series["new_infections"][1:].reshape(10, 7).sum(axis=1)
    dates = np.datetime64("2021-01-03") + first + 7 * np.arange(10)
    rows = (f"{day},{count}" for day, count in zip(dates, counts, strict=True))
    path = tmp_path / "weeks.csv"
    path.write_text("\n".join(["week,cases", *rows]))
    guess_path = tmp_path / "guess.json"
    save(TRUTH.replace(set={"beta": 0.7}), guess_path)
    command = ["fit", str(guess_path), str(path), "--observe=new_infections=cases", "--json"]
    assert main([*command, "--free=beta=0.1:1", f"--weekly={week}"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["estimates"]["beta"]["value"] == pytest.approx(0.4, rel=1e-6)
    assert (printed["scenario"]["start_date"], printed["observations"]) == ("2021-01-03", 10)
    assert not printed["warnings"]
    assert main([*command, "--free=beta=0.1:1"]) == 0
    assert "read them as weekly counts" in capsys.readouterr().err


def test_a_mean_that_reaches_past_the_horizon_is_left_out():
    data = Observations(DAYS, TRUTH.run().series["infectious"]).weekly_mean()
    result = TRUTH.replace(days=40).fit({"infectious": data}, {"beta": (0.1, 1)})
    assert (result.series["infectious"].day[-1], result.left_out) == (37, 30)
    assert result.scenario["beta"] == pytest.approx(0.4, rel=1e-6)


def test_a_case_where_the_model_has_none_and_very_wide_bounds_spoil_no_interval():
    values = noisy(TRUTH.run().series["recovered"], "log", np.random.default_rng(1))
    free = {"beta": (0.1, 1), "start_infectious": (0, 1e8)}
    standard_errors = {}
    for cases_on_day_0 in (0, 1):
        values[0] = cases_on_day_0
        result = TRUTH.fit({"recovered": Observations(DAYS, values)}, free, errors="log", starts=1)
        standard_errors[cases_on_day_0] = [estimate.se for estimate in result.estimates.values()]
        assert result.left_out == 1
        assert None not in standard_errors[cases_on_day_0]
    assert standard_errors[0] == pytest.approx(standard_errors[1], rel=1e-3)


def test_data_align_by_date_and_rows_outside_are_counted():
    dated = TRUTH.replace(start_date="2021-03-01")
    start = dated.start_date.replace(month=2, day=24)
    values = [1e9] * 5 + [*dated.run().series["infectious"]] + [1e9] * 2
    result = dated.fit(
        {"infectious": Observations(np.arange(78), values, start)}, {"beta": (0.1, 1)}
    )
    assert (result.observations, result.left_out) == (71, 7)
    assert result.rmse < 1e-2
    with pytest.raises(InputError, match="miss the scenario's 70 days from 2030"):
        dated.replace(start_date="2030-01-01").fit(
            {"infectious": Observations([0, 1], [1, 2], start)}
        )


def test_bounds_that_enclose_impossible_states_still_give_a_possible_fit():
    scenario = Scenario("sir", set={"population": 500, "start_infectious": 10}, days=30)
    data = {"infectious": Observations(DAYS[:31], scenario.run().series["infectious"])}
    result = scenario.replace(set={"start_infectious": 400}).fit(
        data, {"start_infectious": (1, 5000), "population": (50, 600)}
    )
    assert result.scenario["start_infectious"] == pytest.approx(10, rel=1e-4)
    with pytest.raises(InputError, match="No values within these bounds"):
        scenario.fit(data, {"start_infectious": (600, 700)})


def test_a_fit_repeats_exactly_on_any_number_of_threads(monkeypatch):
    data = {"infectious": read(example_data(Scenario("sir")).encode())}
    first = dict(Scenario("sir").fit(data).estimates)
    monkeypatch.setattr(machine, "cores", lambda: 1)
    assert dict(Scenario("sir").fit(data).estimates) == first


@pytest.mark.parametrize("name", model_names())
@pytest.mark.slow
def test_the_first_click_on_each_example_finds_its_values(name):
    scenario = Scenario(name)
    text = example_data(scenario)
    assert text.startswith("# SYNTHETIC")
    result = scenario.fit({scenario.model.fitting.series: read(text.encode())})
    for key, true in example_truth(scenario).items():
        assert abs(result.estimates[key].value - true) < 3 * result.estimates[key].se


@needs_data
def test_the_masks_papers_fit_names_what_germanys_data_cannot_identify():
    start = Scenario("masks", set={"beta_0": 1, "awareness": 0.3, "dark_figure": 2})
    result = start.fit({"active": read(FOLDER / "germany_jhu.csv", "active")}, GERMANY_BOUNDS)
    assert result.observations == 235
    assert result.rmse < 17_650
    for name in ("beta_0", "mask_efficacy", "mask_usage", "mask_efficacy@1", "mask_usage@1"):
        assert result.estimates[name].status == "unidentifiable"
        assert name in result.warnings[0]


def test_the_commands_read_and_fit(tmp_path, capsys):
    assert main(["example", "seir-protect"]) == 0
    path = tmp_path / "data.csv"
    path.write_text(capsys.readouterr().out)
    assert main(["read", str(path), "--daily", "--mean7", "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["value"] == read(path).daily().weekly_mean().value.tolist()
    assert "Skipped line 1" in err
    observe = ["--observe", "quarantined=Synthetic_quarantined"]
    assert main(["fit", "seir-protect", str(path), *observe, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert from_dict(printed["scenario"])["cure"] == printed["estimates"]["cure"]["value"]


@pytest.mark.slow
def test_intervals_from_four_points_cover_the_truth_19_times_in_20():
    truth = Scenario("sir", days=12)
    random = np.random.default_rng(0)
    days = [3, 6, 9, 12]
    curve = truth.run().series["infectious"][days]
    covered = []
    for _ in range(300):
        seen = Observations(days, curve + random.normal(0, 200, 4))
        fit = truth.fit({"infectious": seen}, {"beta": (0.1, 1)}, starts=1)
        covered.append(holds(fit.estimates["beta"].pointwise, truth["beta"]))
    assert 0.92 <= np.mean(covered) <= 0.98


def test_what_the_data_cannot_identify_keeps_the_users_value():
    scenario = Scenario("sei2r", days=40)  # the quarantine starts later
    severe = scenario.replace(set={"beta_mild": 0.5}).run().series["severe"]
    fit = scenario.fit({"severe": Observations(range(41), severe * (1 + 0.01 * np.sin(range(41))))})
    assert fit.estimates["quarantine_contact"].status == "unidentifiable"
    assert fit.scenario["quarantine_contact"] == scenario["quarantine_contact"]
    assert fit.quality == "good"


@pytest.mark.slow
def test_patients_above_the_beds_are_named_as_the_cause():
    scenario = Scenario("sei2hr", set={"beds": 300}, days=40)
    seen = {"hospitalised": Observations(range(10, 40, 3), range(900, 1500, 60))}
    fit = scenario.fit(seen, starts=2)
    assert fit.quality == "poor"
    assert "only 300 beds" in fit.warnings[0]
