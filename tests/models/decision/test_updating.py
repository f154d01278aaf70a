"""Bringing a decision up to newer data, in Python and on the command line."""

import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from epilever import Comparison, InputError, Scenario, load_comparison, save, to_link
from epilever.cli.main import main
from epilever.components.cache import private_cache
from epilever.components.comparison.cautions import cautions
from epilever.components.comparison.solved import SolvedComparison
from epilever.models.calibrate.options import now_or_later
from epilever.models.calibrate.synthetic import simulate_data
from epilever.models.calibrate.track_record import forecast_of
from epilever.models.decision.doubts import usual_doubts

pytestmark = pytest.mark.slow

PLAIN = Scenario("outbreak", set={"beds": 30000})
TODAY = date(2025, 2, 16)
LATER = TODAY + timedelta(weeks=2)


@pytest.fixture(scope="module")
def observed():
    return simulate_data(PLAIN, ["hospital", "new_deaths"], 11, ahead=0).observed


@pytest.fixture(scope="module")
def calibrated(observed):
    return PLAIN.calibrate(observed, until=TODAY)


@pytest.fixture(scope="module")
def decision(calibrated):
    now = calibrated.scenario
    distancing = now.replace(set={"contact_work": 0.5}, name="Distancing")
    options = [
        *now_or_later(now),
        distancing,
        distancing.delayed(10).replace(name="Distancing later"),
        now.replace(set={"doses": 4, "vaccination_start": now.today + 40}, name="Vaccine"),
    ]
    ranges = {"immunity_days": (200, 700), "length@Lockdown": (20, 60)}
    fields = {"title": "Winter", "prices": {"doses_given:final": 9}, "worth": 1e6}
    return Comparison(options, reference=1, ranges=ranges, **fields).dated()


@pytest.fixture(scope="module")
def updated(decision, observed):
    return decision.calibrate(observed, until=LATER)


def date_of(option, day):
    return option.start_date + timedelta(day)


def test_every_option_rests_on_the_calibration_that_one_alone_would_get(updated, observed):
    alone = PLAIN.calibrate(observed, until=LATER).scenario
    nothing, *others = updated.comparison.scenarios
    assert all(option.calibration == nothing.calibration for option in others)
    assert nothing.run().outcome() == pytest.approx(alone.run().outcome(), rel=1e-3)


def test_options_keep_their_dates_or_else_their_distance(decision, updated):
    after = updated.comparison
    _, now, later, distancing, distancing_later, vaccine = after.scenarios
    assert after.names == decision.names
    assert date_of(now, now.measures[0].day) == LATER
    assert date_of(later, later.measures[0].day) == LATER + timedelta(14)
    assert distancing["contact_work"] == 0.5 and distancing.past_values["contact_work"] == 1
    assert date_of(distancing_later, distancing_later.changes[0].day) == LATER + timedelta(10)
    assert date_of(vaccine, vaccine["vaccination_start"]) == TODAY + timedelta(40)
    assert vaccine["doses"] == 4
    assert any("'Lockdown' was to start before today" in warning for warning in updated.warnings)
    assert date_of(now, after.until) == LATER + timedelta(weeks=8)
    assert (after.title, after.reference, after.ranges) == ("Winter", 1, decision.ranges)


def test_a_date_that_the_user_chose_stays(decision, observed):
    chosen = decision.replace(until="2025-06-01").calibrate(observed, until=LATER).comparison
    assert date_of(chosen.scenarios[0], chosen.until) == date(2025, 6, 1)


def test_the_track_record_is_the_old_forecast_beside_the_new_data(calibrated, updated, observed):
    for name, total in (("hospital", np.mean), ("new_deaths", np.sum)):
        weeks = [week for week in updated.track_record if week.series == name]
        assert [week.date for week in weeks] == [TODAY + timedelta(7), LATER]
        data = observed[name]
        in_last_week = (data.date > np.datetime64(TODAY + timedelta(7))) & (
            data.date <= np.datetime64(LATER)
        )
        assert weeks[1].observed == pytest.approx(total(data.value[in_last_week]))
        assert weeks[1].high == pytest.approx(calibrated.forecast[name][95][1], rel=1e-4)


def test_a_link_keeps_the_forecast_and_an_older_calibration_gets_one_again(calibrated, decision):
    stored = calibrated.scenario.calibration
    assert load_comparison(to_link(decision)).scenarios[0].calibration.forecast == stored.forecast
    older = calibrated.scenario.replace(calibration=replace(stored, forecast={}))
    assert older.key == calibrated.scenario.key
    for name, weeks in forecast_of(older).items():
        assert weeks[0].median == pytest.approx(stored.forecast[name][0].median, rel=0.05)


def test_options_on_different_data_get_no_verdict_until_they_are_moved(decision, updated):
    mixed = Comparison([decision.scenarios[0], updated.comparison.scenarios[1]])
    for verb in (mixed.verdict, mixed.value, mixed.information):
        with pytest.raises(InputError, match="rest on different data"):
            verb()
    moved, _ = mixed.on_newest_data()
    assert [one.key for one in moved.scenarios] == [
        one.key for one in updated.comparison.scenarios[:2]
    ]


def test_data_of_another_size_are_questioned(decision, observed):
    halved = {name: replace(data, value=data.value / 2) for name, data in observed.items()}
    warnings = decision.calibrate(halved, until=LATER).warnings
    assert "Check that the file is of the same place" in warnings[0]


def test_a_range_that_rewrites_the_past_is_warned_of_and_not_offered(decision):
    assert "r0" not in usual_doubts(decision.counted, "deaths:final")
    assert "immunity_days" in usual_doubts(decision.counted, "deaths:final")
    for ranges, is_warned in (({"r0": (2, 3.5)}, True), ({"efficacy_severe": (0.5, 0.9)}, False)):
        solved = SolvedComparison(decision.replace(ranges=ranges), [], private_cache())
        assert ("weeks that your data have settled" in cautions(solved)) == is_warned


def test_the_command_updates_a_decisions_file(decision, updated, observed, tmp_path, capsys):
    save(decision, tmp_path / "old.json")
    columns = [observed["hospital"], observed["new_deaths"]]
    rows = zip(columns[0].date, *(data.value for data in columns), strict=True)
    lines = [f"date,{columns[0].column},{columns[1].column}", *(f"{d},{h},{n}" for d, h, n in rows)]
    (tmp_path / "data.csv").write_text("\n".join(lines))
    paths = [str(tmp_path / name) for name in ("old.json", "data.csv", "next.json")]
    assert main(["calibrate", *paths[:2], "--until", str(LATER), "-o", paths[2], "--json"]) == 0
    printed = capsys.readouterr()
    assert load_comparison(paths[2]) == updated.comparison
    assert len(json.loads(printed.out)["last_forecast"]) == 4
    assert printed.err.index("The last forecast gave") < printed.err.index("was to start before")
