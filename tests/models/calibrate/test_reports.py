"""Late days, backlogs, versions and odd spacing, put into data whose truth is known."""

import json
import shlex
from datetime import date, timedelta

import numpy as np
import pytest

from epilever import InputError, Observations, Scenario, load, read, to_link
from epilever.cli.main import main
from epilever.models.calibrate.reports import daily_faults
from epilever.models.calibrate.run import CalibrationSettings, review

TODAY = date(2025, 3, 1)
ITALY = Scenario("outbreak", "covid-delta", place="Italy")
WEEKDAYS = np.array([0.5, 1.2, 1.3, 1.1, 1.1, 1.0, 0.8])
#: The share of a week that is reported when it is 0, 1 and 2 weeks old.
SHARES = (0.7, 0.9, 0.97)


def wave(rate=0.025, days=70, first=200):
    return np.round(first * np.exp(rate * np.arange(days)) * WEEKDAYS[np.arange(days) % 7])


def daily(values):
    return Observations(np.arange(len(values)), values, TODAY - timedelta(len(values) - 1))


def reviewed(cases, **settings):
    observed = cases if isinstance(cases, dict) else {"new_cases": cases}
    return review(ITALY, observed, CalibrationSettings(**settings))


def kinds(data):
    return [finding.kind for finding in data.findings]


def with_late_days(values):
    return values * [*np.ones(len(values) - 3), 0.8, 0.5, 0.15]


@pytest.mark.slow
def test_incomplete_last_days_are_left_out_and_rt_is_what_it_was():
    late = daily(with_late_days(wave()))
    truth = ITALY.calibrate({"new_cases": daily(wave())})
    mended = ITALY.calibrate({"new_cases": late})
    (finding,) = mended.findings
    assert finding.dates == tuple(TODAY - timedelta(back) for back in (2, 1, 0))
    assert finding.expected == pytest.approx(wave()[-3:], rel=0.01)
    assert mended.today == TODAY - timedelta(3)
    assert mended.rt[50] == pytest.approx(truth.rt[50], abs=0.02)
    kept = ITALY.calibrate({"new_cases": late}, late="keep")
    assert kept.today == TODAY and kept.rt[50] < truth.rt[50] - 0.15


@pytest.mark.slow
def test_a_backlog_is_named_and_replaced_only_when_asked():
    clean = wave(-0.015, first=2000)
    values = clean + 7 * clean[-3] * (np.arange(70) == 67)
    unasked = ITALY.calibrate({"new_cases": daily(values)})
    assert "2025-02-27" in unasked.warnings[0] and unasked.rt[50] > 1
    assert unasked.quality == "rough"
    replaced = ITALY.calibrate({"new_cases": daily(values)}, backlog="replace")
    truth = ITALY.calibrate({"new_cases": daily(clean)})
    assert replaced.rt[50] == pytest.approx(truth.rt[50], abs=0.02) and replaced.quality == "good"
    assert replaced.reported["new_cases"][-1] == values[-7:].sum()
    (sentence,) = load(to_link(replaced.scenario)).calibration.findings
    assert "27 Feb 2025" in sentence and "“New cases”" in sentence and "--" not in sentence


@pytest.mark.parametrize("days_off", [2, 3, 4, 6])
def test_catching_up_after_a_holiday_is_no_backlog(days_off):
    values = wave()
    values[65] += values[65 - days_off : 65].sum()
    values[65 - days_off : 65] = 0
    assert daily_faults.backlogs(values) == []


@pytest.mark.parametrize("mean", [3, 30, 3000])
def test_counts_without_a_fault_seldom_raise_an_alarm(mean):
    rng = np.random.default_rng(mean)
    alarms = []
    for _ in range(150):
        counts = rng.poisson(wave(rng.normal(0, 0.03), 42, 1000) * mean / 1000).astype(float)
        alarms.append(bool(daily_faults.late_days(counts) or daily_faults.backlogs(counts)))
    assert np.mean(alarms) < 0.08


def test_only_the_first_series_moves_today_and_levels_and_old_days_are_never_late():
    late = daily(with_late_days(wave()))
    second = reviewed({"new_cases": daily(wave()), "new_deaths": late})
    assert second.today == TODAY and kinds(second) == ["late-days"]
    assert kinds(reviewed({"hospital": late})) == []
    longer = Observations(np.arange(80), [*late.value, *wave(days=80)[70:]], late.start)
    assert "late-days" not in kinds(reviewed(longer, until=TODAY))


def weekly_versions(weeks=26, swing=0):
    """Returns a file of weekly versions, published on Wednesdays, and the final counts.

    A week's first report is too high, right and too low in turn, by `swing` on the log scale.
    """
    final = np.round(1000 * 1.1 ** np.arange(weeks))
    rows = ["as_of,week_ending,cases"]
    for version in range(weeks):
        as_of = TODAY + timedelta(7 * (version + 1 - weeks) + 4)
        for week in range(version + 1):
            share = SHARES[version - week] if version - week < 3 else 1
            share *= np.exp(swing * (week % 3 - 1) * (version == week))
            saturday = TODAY + timedelta(weeks=week + 1 - weeks)
            rows.append(f"{as_of},{saturday},{share * final[week]:.0f}")
    return "\n".join(rows).encode(), final


@pytest.mark.slow
def test_versions_restore_the_final_counts_of_the_last_weeks():
    file, final = weekly_versions()
    calibration = ITALY.calibrate({"new_cases": read(file)})
    assert calibration.fitted["new_cases"].observed == pytest.approx(final[-12:], rel=1e-3)
    assert calibration.reported["new_cases"][:-4:-1] / final[:-4:-1] == pytest.approx(SHARES, 1e-3)
    assert "70%, 90%, 97%" in calibration.warnings[0] and calibration.rt[50] > 1.08
    assert ITALY.calibrate({"new_cases": read(file)}, late="keep").rt[50] < 1


@pytest.mark.slow
def test_first_reports_that_vary_more_leave_rt_less_certain():
    def width(swing):
        rt = ITALY.calibrate({"new_cases": read(weekly_versions(swing=swing)[0])}).rt
        return np.log(rt[95] / rt[5])

    assert width(0.3) > 1.3 * width(0)


def test_an_earlier_today_sees_the_version_of_that_day_and_is_not_corrected_twice():
    file, final = weekly_versions()
    data = reviewed(read(file), until=TODAY - timedelta(weeks=5))
    assert 7 * data.reported["new_cases"].value[-6] == pytest.approx(0.7 * final[-6], abs=1)
    assert 7 * data.corrected["new_cases"].value[:-5] == pytest.approx(final[:-5], rel=1e-3)


def test_a_version_that_is_weeks_newer_than_its_last_date_needs_no_correction():
    file, final = weekly_versions()
    rows = [
        f"\n{TODAY + timedelta(4 + 21)},{TODAY - timedelta(weeks=back)},{final[-1 - back]:.0f}"
        for back in range(3)
    ]
    assert kinds(reviewed(read(file + "".join(rows).encode()))) == []


def test_too_few_versions_correct_nothing_and_the_user_may_state_the_shares():
    file, final = weekly_versions(weeks=6)
    (finding,) = reviewed(read(file)).findings
    assert finding.is_unsettled and "--complete 70%,9" in finding.warning
    data = reviewed(read(file), complete=SHARES)
    assert 7 * data.corrected["new_cases"].value == pytest.approx(final, rel=1e-3)
    for wrong in ({"complete": [0]}, {"complete": 0.7}, {"late": "drop"}, {"backlog": "yes"}):
        with pytest.raises(InputError, match=next(iter(wrong))):
            reviewed(read(file), **wrong)


def test_a_low_last_week_of_weekly_counts_is_asked_about():
    weeks = Observations(7 * np.arange(8), [*range(700, 1400, 100), 500], TODAY - timedelta(49))
    assert kinds(reviewed(weeks)) == ["last-week-low"]


def test_a_backlog_over_two_days_or_in_weekly_counts_is_asked_about():
    values = wave() + 4000 * (np.arange(70) >= 68)
    weeks = Observations(
        7 * np.arange(10), values.reshape(10, 7).sum(axis=1), TODAY - timedelta(63)
    )
    for counts in (daily(values), weeks):
        assert kinds(reviewed(counts)) == ["last-week-high"] and reviewed(counts).may_mislead
        assert not reviewed(counts, backlog="keep").may_mislead


@pytest.mark.parametrize("dated_by", [0, 6], ids=["first day", "last day"])
@pytest.mark.slow
def test_daily_counts_that_turn_weekly_keep_their_last_weeks(dated_by):
    values = np.round(200 * 1.01 ** np.arange(70))
    days = [*range(49), *range(49 + dated_by, 70, 7)]
    counts = [*values[:49], *values[49:].reshape(3, 7).sum(axis=1)]
    turned = Observations(days, counts, TODAY - timedelta(69))
    calibration = ITALY.calibrate({"new_cases": turned})
    assert calibration.today == TODAY
    weeks = values.reshape(10, 7).sum(axis=1)
    assert calibration.fitted["new_cases"].observed == pytest.approx(weeks)


@pytest.mark.parametrize("daily_weeks", [0, 6])
def test_zeros_between_weekly_reports_are_no_counts(daily_weeks):
    weeks = np.full((10, 7), 100)
    weeks[daily_weeks:] = [0, 0, 0, 0, 0, 0, 700]
    data = reviewed(daily([*weeks.ravel(), 0, 0, 0]))
    assert data.today == TODAY - timedelta(3) and (data.corrected["new_cases"].value == 100).all()


@pytest.mark.slow
def test_counts_a_fortnight_apart_are_refused_and_then_no_better_than_rough():
    fortnights = Observations(14 * np.arange(7), 1400 + 140 * np.arange(7), TODAY - timedelta(84))
    with pytest.raises(InputError, match="14 days apart"):
        reviewed(fortnights)
    assert ITALY.calibrate({"new_cases": fortnights.since_last()}).quality == "rough"


def test_single_days_a_week_apart_are_not_taken_for_weeks():
    days = [*range(49), 55, 62, 69]
    sampled = Observations(days, np.full(52, 200), TODAY - timedelta(69))
    assert kinds(reviewed(sampled)) == ["missing-dates"]


@pytest.fixture
def calibrate(tmp_path, capsys):
    """Runs the command on some rows. Returns its status, its output and its warnings."""

    def run(header, rows, flags=""):
        file = tmp_path / "data.csv"
        file.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
        status = main(["calibrate", "outbreak", str(file), *shlex.split(flags)])
        return status, *capsys.readouterr()

    return run


@pytest.mark.slow
def test_days_without_a_row_are_refused_with_a_way_out_that_spares_levels(calibrate):
    rows = [(TODAY - timedelta(back), 3, 50) for back in range(42) if back % 5 != 2]
    flags = "--observe hospital=patients --observe new_cases=cases --json"
    status, _, error = calibrate("date,cases,patients", rows, flags)
    assert status == 2 and "2025-02-27" in error and "--absent zero" in error
    status, output, _ = calibrate("date,cases,patients", rows, f"{flags} --absent zero")
    fitted = json.loads(output)["fitted"]
    assert fitted["new_cases"]["observed"][-1] == 18
    assert fitted["hospital"]["observed"] == pytest.approx([50] * 6)


@pytest.mark.slow
def test_a_rate_is_warned_of_until_it_is_multiplied_and_rt_is_printed(calibrate):
    rows = [(TODAY - timedelta(weeks=back), round(9 * 0.8**back, 2)) for back in range(8)]
    _, output, warnings = calibrate("week_ending,ili", rows)
    assert "--times" in warnings and "The fit is rough" in warnings
    _, output, warnings = calibrate("week_ending,ili", rows, "--times ili=670")
    assert "--times" not in warnings and "Rt on 2025-03-01 is 1.2" in warnings
    assert 9 * 670 < float(output.splitlines()[1].split(",")[4]) < 1.25 * 9 * 670


@pytest.mark.slow
def test_when_unsure_the_command_asks_and_lists_the_choices(calibrate):
    totals = np.cumsum(np.round(40 * 1.3 ** np.arange(8)))
    rows = [(TODAY + timedelta(weeks=k - 7), total, total) for k, total in enumerate(totals)]
    status, _, error = calibrate("date,cases_north,cases_south", rows)
    assert (
        status == 2
        and "new_cases=cases_north, new_cases=cases_south" in error
        and "--observe" in error
    )
    status, _, error = calibrate("date,cases,other", rows)
    assert status == 2 and "--total cases" in error and "--observe new_cases=cases" in error
    assert calibrate("date,cases,other", rows, "--total cases")[0] == 0


@pytest.mark.slow
def test_a_hubs_target_says_what_its_observations_are(calibrate):
    rows = [
        (TODAY - timedelta(weeks=back), place, target, 500 + back % 2)
        for back in range(8)
        for place in ("01", "02", "US")
        for target in ("wk inc flu hosp", "wk inc flu prop ed visits")
    ]
    flags = "--where location=US --where 'target=wk inc flu hosp'"
    _, _, warnings = calibrate("target_end_date,location,target,observation", rows, flags)
    assert "--observe new_admissions=observation" in warnings
