"""Thresholds that are shares of a limit, against the same thresholds given as numbers."""

from dataclasses import replace

import numpy as np
import pytest

import epilever
from epilever import InputError, Measure, Scenario, load, model_names, to_dict, to_link
from epilever.components.text.measures import rule
from epilever.models.analysis.ranges import suggested_range, sweep_range
from epilever.models.formats import code
from epilever.models.formats.files import from_dict
from epilever.models.optimise.questions import questions
from epilever.pages.optimise.sentences import finding

pytestmark = pytest.mark.slow

CONTACTS = {"contact_young": 0.4, "contact_adult": 0.4, "contact_senior": 0.4}
BRAKE = {"name": "Brake", "when": "severe", "set": CONTACTS}


def braked(above="60%", below="40%", beds=20_000, **fields):
    measure = BRAKE | {"above": above, "below": below}
    return Scenario(days=200, set={"icu_beds": beds}, measures=[measure], **fields)


def in_numbers(beds, share=0.6):
    return braked(share * beds, 0.4 * beds, beds)


def deaths(scenario):
    return scenario.run().outcome()


@pytest.mark.parametrize("beds", [15_000, 20_000])
def test_a_share_equals_its_number(beds):
    run, expected = braked(beds=beds).run(), in_numbers(beds).run()
    assert run.periods[0][0][1], "it must both start and end"
    np.testing.assert_allclose(run.periods[0][0], expected.periods[0][0], rtol=1e-10)
    np.testing.assert_allclose(run.series["severe"], expected.series["severe"], rtol=1e-9)


def test_a_share_follows_a_dated_change_of_the_beds():
    changes = [(3, {"icu_beds": 17_000})]
    periods = braked(changes=changes).run().periods[0]
    expected = braked(10_200, 6_800, changes=changes).run().periods[0]
    np.testing.assert_allclose(periods[0], expected[0], rtol=1e-10)
    assert periods[0][0] < braked().run().periods[0][0][0] - 1


def test_a_share_follows_beds_that_grow():
    measure = {"when": "severe", "above": "50%", "delay": 1, "set": {"beta_mild": 0.01}}
    run = Scenario("sei2hr", set={"bed_growth": 0.02}, measures=[measure]).run()
    reached = (run.series["severe"] >= 0.5 * run.series["beds"]).argmax()
    assert reached > (run.series["severe"] >= 0.5 * run.series["beds"][0]).argmax()
    assert reached <= run.periods[0][0][0] <= reached + 1


def test_a_share_follows_a_sweep_and_a_range_of_the_beds():
    levels = [15_000, 18_000, 21_000]
    (swept,) = braked().sweep({"icu_beds": levels}).outcomes.values()
    np.testing.assert_allclose(swept, [deaths(in_numbers(beds)) for beds in levels], rtol=1e-6)

    # With the threshold as a number, beds that are never full change nothing.
    ranges = {"icu_beds": (17_000, 21_000)}
    of_share = braked().bands(ranges, ["severe"]).series["severe"]
    of_number = in_numbers(20_000).bands(ranges, ["severe"]).series["severe"]
    np.testing.assert_allclose(of_number[5], of_number[95], rtol=1e-6)
    for percent, beds in ((5, 17_200), (95, 20_800)):
        expected = in_numbers(beds).run().series["severe"][:40].max()
        assert of_share[percent][:40].max() == pytest.approx(expected, rel=0.005)


def test_slopes_agree_with_differences_between_runs_in_numbers():
    gradient = braked().local(vary=["icu_beds", "above@m1"]).gradient
    by_beds = (deaths(in_numbers(20_001)) - deaths(in_numbers(19_999))) / 2
    by_share = (deaths(in_numbers(20_000, 0.6001)) - deaths(in_numbers(20_000, 0.5999))) / 2e-4
    assert by_beds > 0 and by_share > 0
    assert gradient["icu_beds"] == pytest.approx(by_beds, rel=1e-3)
    assert gradient["above@m1"] == pytest.approx(by_share, rel=1e-3)


@pytest.mark.parametrize("below", ["40%", None])
def test_with_no_beds_it_starts_at_once_and_stays(below):
    run = braked(below=below, beds=0).run()
    assert [tuple(period) for period in run.periods[0]] == [(1, None)]
    assert np.isfinite(run.series["severe"]).all()


@pytest.mark.parametrize("share", [0.8, 0.57, 2 / 3, 12.5])
def test_files_links_and_code_keep_every_digit(share):
    scenario = braked().replace(set={"above@m1": share})
    assert scenario["above@m1"] == share and scenario.measures[0].of_limit
    file, link = to_dict(scenario), to_link(scenario)
    assert file["format"] == 3 and link.endswith("format=3")
    assert from_dict(file) == load(link) == scenario
    assert eval(code.constructor(scenario), {"epilever": epilever}) == scenario
    assert to_dict(in_numbers(20_000))["format"] == 2


def test_refusals():
    for above, below in (("60%", 8000), (12_000, "40%")):
        with pytest.raises(InputError, match="both thresholds as percentages"):
            braked(above, below)
    with pytest.raises(InputError, match="70%, must be under above@m1, 60%"):
        braked(below="70%")
    with pytest.raises(InputError, match="has no limit"):
        Scenario(measures=[BRAKE | {"when": "deaths", "above": "60%"}])
    with pytest.raises(InputError, match="has format 3, not 2"):
        from_dict(to_dict(braked()) | {"format": 2})


@pytest.mark.parametrize("name", model_names())
def test_ready_made_thresholds_are_shares_wherever_there_is_a_limit(name):
    scenario = Scenario(name)
    for measure in scenario.ready_measures:
        has_limit = measure.when and scenario.model.series_by_name[measure.when].limit
        assert measure.of_limit == bool(has_limit)


def test_a_python_models_own_numbers_are_still_scaled_to_its_beds():
    own = Measure("Own", CONTACTS, when="severe", above=12_000, below=6_000)
    model = replace(Scenario().model, name="own-brake", measures=[own])
    (ready,) = Scenario(model, set={"icu_beds": 6_000}).ready_measures
    assert (ready.above, ready.below, ready.of_limit) == (3_000, 1_500, False)


@pytest.mark.parametrize(("above", "below"), [("60%", "40%"), ("60%", "0%"), ("90000%", "1%")])
@pytest.mark.parametrize("name", ["above@m1", "below@m1"])
def test_proposed_ranges_can_be_run(name, above, below):
    scenario = braked(above, below)
    for low, high in (suggested_range(scenario, name), sweep_range(scenario, name)):
        assert low < high
        for end in (low, high):
            assert scenario.replace(set={name: end})[name] == end


def test_the_highest_share_is_the_highest_number_and_is_worded_as_a_share():
    def highest(scenario):
        question = questions(scenario)[0]
        return scenario.optimise(question.minimise, question.levers, caps={question.cap: None})

    scenario = braked(beds=14_000)
    best = highest(scenario)
    expected = highest(in_numbers(14_000)).scenario["above@m1"] / 14_000
    assert 0.6 < best.scenario["above@m1"] == pytest.approx(expected, rel=5e-3)
    assert "from 60% of the ICU beds to " in finding(scenario, best)
    assert "reaches 60% of the ICU beds" in rule(scenario, scenario.measures[0])
