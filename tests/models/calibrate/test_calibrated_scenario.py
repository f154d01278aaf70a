"""A calibrated scenario: its past is fixed, its options act from today, and it travels whole."""

import json
from datetime import timedelta

import numpy as np
import pytest

from epilever import Comparison, InputError, Scenario, load, to_dict, to_link
from epilever.models.calibrate.options import now_or_later, rank_doubts
from epilever.models.calibrate.synthetic import simulate_data
from epilever.models.formats.links import MAX_LINK_LENGTH

PLAIN = Scenario("outbreak", place="Peru", set={"beds": 20000})


@pytest.fixture(scope="module")
def data():
    return simulate_data(PLAIN, ["hospital", "new_deaths"], 11, step=0.05, first_rt=1.2)


@pytest.fixture(scope="module")
def now(data):
    return PLAIN.calibrate(data.observed, until=data.today).scenario


def curve(scenario, name="new_infections"):
    return scenario.run([name]).series[name]


def test_levers_and_measures_leave_the_past_alone(now):
    today = now.today
    without_option = curve(now)
    assert now.days == today + 180
    at_once = {"name": "Brake", "set": {"contact_work": 0.3}, "when": "hospital", "above": 1}
    for option in (
        now.replace(set={"contact_community": 0.5}),
        now.replace(measures=now.ready_measures[:1]),
        now.replace(measures=[at_once | {"delay": 1}]),
        now.replace(set={"doses": 5}),
    ):
        assert not option.stale
        assert curve(option)[1:today] == pytest.approx(without_option[1:today], rel=1e-5)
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
    outlooks = [now.replace(set={"beds": peak[percent]}).outlook() for percent in (25, 75)]
    chances = [outlook.passing["hospital"].chance for outlook in outlooks]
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
    nothing, soon, late = (option.run().outcome() for option in options)
    assert soon < late < nothing

    _, acting_now, acting_later = options
    ranked = rank_doubts(acting_now, acting_later, now.outcome().text)
    moves = [abs(doubt.lead - (late - soon)) for doubt in ranked]
    assert len(ranked) > 3 and moves == sorted(moves, reverse=True) and moves[0] > moves[-1]

    def weaker_outcome(option):
        (measure,) = option.measures
        values = {name: 0.8 * value + 0.2 * now[name] for name, value in measure.set.items()}
        return option.replace(measures=[measure.to_dict() | {"set": values}]).run().outcome()

    (about_strength,) = (doubt for doubt in ranked if doubt.parameter is None)
    weaker_lead = weaker_outcome(acting_later) - weaker_outcome(acting_now)
    assert about_strength.lead == pytest.approx(weaker_lead, rel=1e-6)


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
    path = tmp_path / "today.json"
    path.write_text(json.dumps(to_dict(option)))
    filed = load(path)
    link = to_link(option, "")
    assert filed == option == load(link) and len(link) < MAX_LINK_LENGTH
    assert not load(link).calibration.observed
    assert np.array_equal(
        filed.calibration.observed["hospital"].value, now.calibration.observed["hospital"].value
    )
    assert filed.outlook().outcomes == option.outlook().outcomes


@pytest.mark.parametrize(
    "damage",
    [{"draws": "AAAA"}, {"weeks": 10**9}, {"factors": []}, {"scales": None}, {"today": "soon"}],
)
def test_a_damaged_calibration_is_refused(now, damage):
    with pytest.raises(InputError, match="calibration is damaged"):
        now.replace(calibration=now.calibration.to_dict() | damage)


@pytest.mark.slow
def test_an_optimum_acts_from_today_and_is_what_it_says(now):
    option = now.replace(set={"contact_community": 0.8})
    best = option.optimise(None, {"contact_community": (0.4, 1)}, switches=1, starts=2)
    assert curve(best.scenario)[1 : now.today] == pytest.approx(curve(now)[1 : now.today], rel=1e-5)
    assert best.scenario.run().outcome() == pytest.approx(best.optimum, rel=1e-6)
    assert best.optimum < option.run().outcome()


def test_peaks_and_areas_count_from_today_and_running_out_agrees_with_the_peak(now):
    run = now.run()
    today = now.today
    patients = run.series["hospital"][today:]
    admitted = run.series["new_admissions"][today:]
    assert patients.max() <= run.outcome("hospital:peak") <= 1.001 * patients.max()
    assert admitted.max() <= run.outcome("new_admissions:peak") <= 1.001 * admitted.max()
    assert run.outcome("hospital:auc") == pytest.approx(np.trapezoid(patients), rel=1e-4)
    assert run.outcome("new_admissions:auc") == pytest.approx(run.outcome("admissions:final"))
    stopped = now.replace(set={"contact_work": 0, "contact_community": 0, "contact_school": 0})
    assert stopped.run().time_of_peak("active") >= today

    with_ample_beds = now.replace(set={"beds": 1e7}).outlook([], ["hospital:peak"])
    median = with_ample_beds.outcomes["hospital:peak"][50]
    ahead = now.replace(set={"beds": median}).outlook([], ["hospital:peak"])
    assert ahead.passing["hospital"].chance == pytest.approx(0.5, abs=0.02)
