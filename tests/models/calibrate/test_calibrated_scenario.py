"""A calibrated scenario: its past is fixed, its options act from today, and it travels whole."""

import json
from datetime import timedelta

import numpy as np
import pytest

from epilever import Comparison, InputError, Scenario, load, to_dict, to_link
from epilever.models.calibrate.options import doubts, now_or_later
from epilever.models.calibrate.synthetic import simulated
from epilever.models.formats.links import MAX_LINK_LENGTH

PLAIN = Scenario("outbreak", place="Peru", set={"beds": 20000})


@pytest.fixture(scope="module")
def data():
    return simulated(PLAIN, ["hospital", "new_deaths"], 11, step=0.05, first_rt=1.2)


@pytest.fixture(scope="module")
def now(data):
    return PLAIN.calibrate(data.observed, until=data.today).scenario


def curve(scenario, name="new_infections"):
    return scenario.run([name]).series[name]


def test_levers_and_measures_leave_the_past_alone(now):
    today, usual = now.today, curve(now)
    assert now.days == today + 180
    at_once = {"name": "Brake", "set": {"contact_work": 0.3}, "when": "hospital", "above": 1}
    for option in (
        now.replace(set={"contact_community": 0.5}),
        now.replace(measures=now.ready_measures[:1]),
        now.replace(measures=[at_once | {"delay": 1}]),
        now.replace(set={"doses": 5}),
    ):
        assert not option.stale
        assert curve(option)[1:today] == pytest.approx(usual[1:today], rel=1e-5)
        assert option.run().outcome() < now.run().outcome()
    dated = now.replace(changes=[(today, {"contact_community": 0.5})])
    moved = now.replace(set={"contact_community": 0.5})
    assert curve(dated)[1:] == pytest.approx(curve(moved)[1:], rel=1e-5)
    with pytest.raises(InputError, match="past is fixed"):
        now.replace(changes=[(today - 1, {"contact_community": 0.5})])


def test_outcomes_count_from_today_and_each_bar_keeps_its_promise(now):
    deaths = curve(now, "deaths")
    assert now.run().outcome() == pytest.approx(deaths[-1] - deaths[now.today])
    steps = now.steps()
    for step in steps.ranked[:4]:
        moved = now.replace(set={step.lever.name: now[step.lever.name] + step.move})
        assert moved.run().outcome() - steps.value == pytest.approx(step.effect, rel=1e-4)


@pytest.mark.slow
def test_the_chance_of_running_out_follows_the_beds_and_needs_them(now, data):
    peak = now.outlook().outcomes["hospital:peak"]
    chances = [
        now.replace(set={"beds": peak[p]}).outlook().passing["hospital"].chance for p in (25, 75)
    ]
    assert chances == pytest.approx([0.75, 0.25], abs=0.05)
    guessed = Scenario("outbreak", place="Peru").calibrate(data.observed, until=data.today)
    assert not guessed.scenario.outlook().passing


@pytest.mark.slow
def test_options_share_their_draws_and_a_delay_costs_lives(now):
    options = now_or_later(now)
    odds = Comparison(options).odds()[now.outcome().text]
    assert odds.high[1] < 0 and odds.best.argmax() == 1
    same = Comparison([now, now.replace(name="Again")]).odds()[now.outcome().text]
    assert same.low[1] == same.high[1] == 0
    nothing, soon, late = (one.run().outcome() for one in options)
    assert soon < late < nothing
    found = doubts(options[1], options[2], now.outcome().text)
    assert len(found) > 3 and abs(found[0].lead - (late - soon)) > abs(found[-1].lead - late + soon)


@pytest.mark.slow
def test_a_changed_assumption_makes_it_stale_and_newer_data_keep_the_options(now, data):
    assert now.replace(set={"latent_days": 2}).stale == ["latent_days"]
    lockdown = now.ready_measures[0].to_dict() | {"day": now.today + 21}
    option = now.replace(set={"contact_work": 0.7}, measures=[lockdown])
    newer = option.calibrate(data.observed, until=data.today + timedelta(7)).scenario
    assert newer.calibration.today == data.today + timedelta(7) and not newer.stale
    assert newer["contact_work"] == 0.7 and newer.past_values["contact_work"] == 1
    assert newer.measures[0].day == newer.today + 14 and newer["beds"] == 20000


def test_it_travels_whole_in_a_file_and_without_its_data_in_a_link(now, tmp_path):
    option = now.replace(set={"contact_work": 0.7})
    (path := tmp_path / "today.json").write_text(json.dumps(to_dict(option)))
    filed, link = load(path), to_link(option, "")
    assert filed == option == load(link) and len(link) < MAX_LINK_LENGTH
    assert not load(link).calibration.observed
    seen = (one.calibration.observed["hospital"].value for one in (filed, now))
    assert np.array_equal(*seen)
    assert filed.outlook().outcomes == option.outlook().outcomes


@pytest.mark.parametrize(
    "damage",
    [{"draws": "AAAA"}, {"weeks": 10**9}, {"factors": []}, {"scales": None}, {"today": "soon"}],
)
def test_a_damaged_calibration_is_refused(now, damage):
    with pytest.raises(InputError):
        now.replace(calibration=now.calibration.to_dict() | damage)


@pytest.mark.slow
def test_an_optimum_acts_from_today_and_is_what_it_says(now):
    option = now.replace(set={"contact_community": 0.8})
    best = option.optimise(None, {"contact_community": (0.4, 1)}, switches=1, starts=2)
    assert curve(best.scenario)[1 : now.today] == pytest.approx(curve(now)[1 : now.today], rel=1e-5)
    assert best.scenario.run().outcome() == pytest.approx(best.optimum, rel=1e-6)
    assert best.optimum < option.run().outcome()


def test_peaks_and_areas_count_from_today_and_running_out_agrees_with_the_peak(now):
    run, today = now.run(), now.today
    patients, admitted = run.series["hospital"][today:], run.series["new_admissions"][today:]
    assert patients.max() <= run.outcome("hospital:peak") <= 1.001 * patients.max()
    assert admitted.max() <= run.outcome("new_admissions:peak") <= 1.001 * admitted.max()
    assert run.outcome("hospital:auc") == pytest.approx(np.trapezoid(patients), rel=1e-4)
    assert run.outcome("new_admissions:auc") == pytest.approx(run.outcome("admissions:final"))
    stopped = now.replace(set={"contact_work": 0, "contact_community": 0, "contact_school": 0})
    assert stopped.run().time_of_peak("active") >= today

    median = (
        now.replace(set={"beds": 1e7}).outlook([], ["hospital:peak"]).outcomes["hospital:peak"][50]
    )
    ahead = now.replace(set={"beds": median}).outlook([], ["hospital:peak"])
    assert ahead.passing["hospital"].chance == pytest.approx(0.5, abs=0.02)
