"""A calibration against data whose truth is known."""

from datetime import date, timedelta

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from epilever import InputError, Observations, Scenario, load, to_link
from epilever.components.text.calibration import standing
from epilever.models.calibrate.checking import flat_projection, interval_score
from epilever.models.calibrate.hub import hub_rows
from epilever.models.calibrate.run import CalibrationSettings, prepare_calibration
from epilever.models.calibrate.synthetic import simulate_data

TODAY = date(2025, 3, 2)
SEIR = Scenario("seir", set={"population": 1e8})


def daily(values, end=TODAY):
    values = np.asarray(values, float)
    return Observations(np.arange(len(values)), values, end - timedelta(len(values) - 1))


def growing(rate, days=84, first=300):
    return first * np.exp(rate * np.arange(days))


def calibrated(values, **settings):
    observations = values if isinstance(values, Observations) else daily(values)
    return SEIR.calibrate({"new_infections": observations}, **settings)


def warning_codes(calibration):
    return {warning.code for warning in calibration.warnings}


@pytest.mark.parametrize(("rate", "first"), [(0.03, 300), (-0.01, 9000)])
def test_steady_growth_gives_the_closed_forms_and_then_fades(rate, first):
    calibration = calibrated(growing(rate, first=first))
    assert calibration.quality == "good" and calibration.today == TODAY
    assert calibration.doubling_days == pytest.approx(np.log(2) / rate, rel=0.15)
    latent, infectious = SEIR["latent_days"], 1 / SEIR["recovery"]
    rt = (1 + rate * latent) * (1 + rate * infectious)
    assert calibration.rt[5] < rt < calibration.rt[95] and calibration.rt[50] == pytest.approx(
        rt, rel=0.06
    )
    ahead = calibration.forecast["new_infections"]
    truth = growing(rate, 112, first)[84:]
    assert ahead.date.tolist() == [TODAY + timedelta(weeks=k) for k in range(1, 5)]
    weeks = truth.reshape(4, 7).sum(axis=1)
    assert calibration.without_fade["new_infections"] == pytest.approx(weeks, rel=0.1)
    # The forecast goes on the same way, but more slowly. It must not turn, slow as this disease is.
    last_week = calibration.fitted["new_infections"].observed[-1]
    share_of_growth = np.diff(np.log([last_week, *ahead[50]])) / (7 * rate)
    assert (share_of_growth > 0.05).all() and (share_of_growth < 0.7).all()
    assert (np.diff(ahead[95] / ahead[5]) > 0).all()


@pytest.mark.slow
def test_the_interval_for_todays_rt_holds_the_truth_about_nine_times_in_ten():
    scenario = Scenario("outbreak", place="Poland")
    held = []
    widths = []
    for seed in range(40):
        data = simulate_data(scenario, ["hospital", "new_deaths"], seed, ahead=0)
        rt = scenario.calibrate(data.observed).rt
        held.append(rt[5] <= data.rt <= rt[95])
        widths.append(rt[95] / rt[5])
    assert np.median(widths) < 2.5  # a boundless interval would hold it too
    assert sum(held) >= 32  # fewer has a chance of 2% if the interval is right


def test_the_jacobian_agrees_with_differences():
    scenario = Scenario("outbreak")
    data = simulate_data(scenario, ["hospital", "new_deaths", "new_cases"], 1, weeks=4, ahead=0)
    problem = prepare_calibration(scenario, data.observed, CalibrationSettings()).problem
    point = problem.centre + np.random.default_rng(0).normal(0, 0.05, len(problem.centre))
    linearisation = problem.linearise(point)
    assert linearisation.predicted == pytest.approx(problem.predict(point[None])[0], rel=1e-7)
    differences = approx_fprime(point, lambda unknowns: problem.predict(unknowns[None])[0], 1e-6)
    assert linearisation.jacobian == pytest.approx(differences, abs=2e-4)


@pytest.mark.slow
def test_later_rows_and_weekday_patterns_change_nothing_and_the_seed_repeats():
    plain = growing(0.02)
    first = calibrated(plain)
    later = calibrated(daily([*plain, *np.full(14, 1e6)], TODAY + timedelta(14)), until=TODAY)
    assert later.rt == first.rt and later.scenario.key == first.scenario.key
    assert later.forecast["new_infections"].observed[:2].tolist() == [7e6, 7e6]
    weeks = plain.reshape(-1, 7).sum(axis=1)
    lumped = calibrated((weeks[:, None] * [0, 0, 0.5, 0.1, 0.1, 0.1, 0.2]).ravel())
    assert lumped.rt == pytest.approx(first.rt, rel=1e-4)
    weekly = calibrated(Observations(7 * np.arange(12), weeks, TODAY - timedelta(77)))
    assert weekly.rt == pytest.approx(first.rt, rel=1e-4) and "weeks-assumed" in warning_codes(
        weekly
    )
    assert calibrated(plain, seed=5).rt != first.rt


def test_a_backlog_in_one_week_does_not_bend_the_curve():
    values = growing(0.02)
    values[45] += 2 * values[42:49].sum()
    fitted = calibrated(values).fitted["new_infections"]
    assert fitted[50][6] == pytest.approx(growing(0.02)[42:49].sum(), rel=0.15)


@pytest.mark.parametrize(
    ("observed", "settings", "message"),
    [
        ({"new_infections": daily(growing(0.02, 15))}, {}, "fill only 2 of the last 12 weeks"),
        ({"new_infections": daily([0] * 60)}, {}, "all 0"),
        ({"hospital": daily(growing(0.02))}, {}, "hospital"),
        ({"new_infections": daily(growing(0.02))}, {"until": "2020-01-01"}, "no value up to"),
        ({"new_infections": daily(growing(0.02))}, {"draws": 10**6}, "draws"),
        ({"new_infections": Observations([0, 1, 2], [1, 2, 3])}, {}, "needs dates"),
        ({}, {}, "at least one series"),
    ],
)
def test_what_cannot_be_calibrated_is_refused_by_its_cause(observed, settings, message):
    with pytest.raises(InputError, match=message):
        SEIR.calibrate(observed, **settings)


@pytest.mark.slow
def test_doubtful_data_are_warned_of_and_a_poor_fit_is_called_poor():
    plain = growing(0.02)
    assert warning_codes(calibrated(plain)) == set()
    assert "future-dates" in warning_codes(calibrated(daily(plain, date.today() + timedelta(30))))
    assert "late-days" in warning_codes(calibrated([*plain[:-7], *plain[-7:] / 3]))
    corrected = np.where(np.arange(84) == 40, -1e5, plain)
    assert {"corrections", "weeks-left-out"} <= warning_codes(calibrated(corrected))
    wild = calibrated(plain * np.tile([8, 0.2, 1, 0.1], 3).repeat(7))
    assert wild.quality == "poor" and "noisy-fit" in warning_codes(wild)
    assert "do not rely" in standing(load(to_link(wild.scenario)))


def test_any_model_can_be_told_what_drifts():
    scenario = Scenario("masks")
    data = daily(growing(0.02, first=20))
    series = next(series.name for series in scenario.model.series if series.daily)
    with pytest.raises(InputError, match="names no input that drifts"):
        scenario.calibrate({series: data})
    size = next(
        parameter.name
        for parameter in scenario.model.parameters
        if parameter.initial and 0 < parameter.default < 1e4
    )
    drift = next(name for name in scenario.values if name.startswith("beta"))
    fitted = scenario.calibrate({series: data}, drift=drift, size=size).fitted[series]
    assert fitted[50] == pytest.approx(fitted.observed, rel=0.2)


def test_the_score_is_bracher_s_and_the_flat_projection_is_a_random_walk():
    low, lower, middle, upper, high = 1.0, 2.0, 2.5, 3.0, 4.5
    truth = 3.5
    median_part = abs(truth - middle) / 2
    inner_part = 0.25 * (upper - lower + 4 * (truth - upper))
    outer_part = 0.05 * (high - low)
    score = interval_score(np.expm1([[low, lower, middle, upper, high]]), np.expm1([truth]))
    assert score == pytest.approx([(median_part + inner_part + outer_part) / 2.5])
    flat = np.log1p(flat_projection(np.expm1([1, 1.1, 1, 1.1]), 4))
    assert flat[3, [2, 4]] == pytest.approx([1.1, 1.1 + 1.6448536 * 0.1 * 2])


@pytest.mark.slow
def test_the_check_beats_a_flat_projection_on_growth_and_never_looks_past_today():
    values = growing(0.03, 63)
    backtest = SEIR.backtest({"new_infections": daily(values)})
    assert [(TODAY - origin.today).days for origin in backtest.origins] == [42, 28, 14]
    assert backtest.score["new_infections"] < 0.6 and backtest.coverage["new_infections"] == 1
    weeks = values.reshape(-1, 7).sum(axis=1)
    total = flat_total = 0
    for origin, weeks_known in zip(backtest.origins, (3, 5, 7), strict=True):
        truth = weeks[weeks_known : weeks_known + 4]
        forecast = origin.forecast["new_infections"]
        quantiles = np.transpose([forecast[percent] for percent in (5, 25, 50, 75, 95)])
        total += interval_score(quantiles[: len(truth)], truth).sum()
        flat_total += interval_score(flat_projection(weeks[:weeks_known], len(truth)), truth).sum()
    assert backtest.score["new_infections"] == pytest.approx(total / flat_total)
    longer = daily([*values, *np.zeros(28)], TODAY + timedelta(28))
    assert SEIR.backtest({"new_infections": longer}, until=TODAY).score == backtest.score


@pytest.mark.parametrize("today", [date(2025, 3, 1), date(2025, 3, 2), date(2025, 3, 7)])
@pytest.mark.slow
def test_the_hub_table_has_flusights_dates_horizons_and_quantiles(today):
    """The rules are those of model-output/README.md in the CDC's FluSight-forecast-hub."""
    scenario = Scenario("outbreak", "flu-2009", place="USA")
    calibration = scenario.calibrate({"new_admissions": daily(np.full(84, 900), today)})
    header, *rows = hub_rows(calibration)
    assert header[-3:] == ("output_type", "output_type_id", "value") and len(rows) == 4 * 23
    table = [dict(zip(header, row, strict=True)) for row in rows]
    labels = {(row["reference_date"], row["target"], row["location"]) for row in table}
    assert labels == {("2025-03-08", "wk inc flu hosp", "US")}
    for horizon in range(4):
        week_rows = [row for row in table if row["horizon"] == horizon]
        levels = [row["output_type_id"] for row in week_rows]
        assert levels == [0.01, 0.025, *(k / 20 for k in range(1, 20)), 0.975, 0.99]
        assert (np.diff([row["value"] for row in week_rows]) > 0).all()
        saturday = date(2025, 3, 8) + timedelta(weeks=horizon)
        assert {row["target_end_date"] for row in week_rows} == {str(saturday)}
        assert week_rows[levels.index(0.5)]["value"] == pytest.approx(7 * 900, rel=0.1)


@pytest.mark.slow
def test_rt_fades_by_the_stated_share_in_the_forecast_and_not_in_the_scenario():
    scenario = Scenario("outbreak", "covid-delta", place="USA")
    calibration = scenario.calibrate({"new_cases": daily(growing(0.04, first=20))})
    today = calibration.scenario.today
    ends = [today - 1, today + 6, today + 13, today + 20]
    log_rt = np.log(calibration.rt_forecast[50][ends])
    assert log_rt[0] > 0.2 and log_rt[1:] / log_rt[:-1] == pytest.approx(0.7, abs=0.06)
    held = calibration.projection["rt"]
    assert held[50][ends] == pytest.approx(calibration.rt[50], rel=0.03)
    spread = np.log(held[95] / held[5])[ends] / (2 * 1.645)
    assert spread[3] ** 2 - spread[0] ** 2 == pytest.approx(3 * 0.1**2, rel=0.5)


@pytest.mark.slow
def test_growth_also_fades_if_what_drifts_lowers_rt():
    calibration = calibrated(growing(0.02), drift="recovery")
    assert (
        calibration.forecast["new_infections"][50] < calibration.without_fade["new_infections"]
    )[1:].all()


@pytest.mark.slow
def test_a_lag_is_blamed_only_on_series_that_have_one():
    def reason(series):
        scenario = Scenario("outbreak", place="Italy")
        calibration = scenario.calibrate({series: daily(np.arange(84) % 9 == 0)})
        return next(text for text in calibration.warnings if text.code == "rt-from-prior")

    assert "deaths lag" in reason("new_deaths") and "lag" not in reason("new_cases")
