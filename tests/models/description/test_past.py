"""What a calibration settles, on a stored one that is written out here."""

import pickle

import numpy as np
import pytest
from support.replies import reply

from epilever import InputError, Scenario, from_dict, load, to_dict, to_link
from epilever.models.description.stored_calibration import pack_draws

TODAY = 42
LOCKDOWN = {"name": "Lockdown", "length": 20, "set": {"contact_work": 0.5}}


@pytest.fixture(scope="module")
def calibrated():
    plain = Scenario("outbreak")
    estimated = plain.model.calibrating
    packed = pack_draws(np.random.default_rng(1).normal(0, 0.05, (8, 7)))
    stored = {
        "today": "2025-03-01",
        "weeks": 6,
        "ahead": 4,
        "size": estimated.size,
        "factors": [{"names": [estimated.drift], "first": 0, "logs": [-0.1] * 6}],
        "basis": {"preset": plain.preset, "place": plain.place, "year": plain.year, "set": {}},
        "reporting": {"hospital": 1},
        "scales": list(packed.scales),
        "draws": packed.text,
    }
    return Scenario("outbreak", calibration=stored)


def test_an_ordinary_scenario_has_nothing_settled():
    scenario = Scenario("outbreak", set={"r0": 2}, measures=[LOCKDOWN | {"day": 0}])
    past = scenario.past
    assert (past.today, past.first_shown_day, past.forecast_end, past.draw_count) == (0, 0, None, 0)
    assert past.values == scenario.untouched.values != scenario.values
    assert scenario.guessed == ["beds"] and not past.unset_limits and not scenario.stale


def test_a_calibration_gives_today_the_forecasts_end_and_its_draws(calibrated):
    past = calibrated.past
    assert (past.today, past.first_shown_day, past.forecast_end) == (TODAY, 28, 70)
    assert past.draw_count == 8 and past.unset_limits == ["beds"]
    assert not calibrated.replace(set={"beds": 9000}).past.unset_limits
    assert calibrated.without_past().today == 0


@pytest.mark.parametrize(
    ("name", "option"),
    [
        ("day@1", {"changes": [(TODAY, {"contact_work": 0.5})]}),
        ("day@m1", {"measures": [LOCKDOWN | {"day": TODAY}]}),
        ("day@m1", {"measures": [LOCKDOWN | {"day": TODAY, "off": True}]}),
    ],
)
def test_no_change_or_measure_begins_before_today(calibrated, name, option):
    scenario = calibrated.replace(**option)
    assert scenario.parameter(name).limits[0] == TODAY
    with pytest.raises(InputError, match="The past is fixed") as refusal:
        scenario.replace(set={name: TODAY - 1})
    assert refusal.value.names == (name,)


def test_the_past_survives_a_file_a_link_and_a_pickle(calibrated):
    copies = [from_dict(to_dict(calibrated)), load(to_link(calibrated))]
    for copy in (*copies, pickle.loads(pickle.dumps(calibrated))):
        assert copy.key == calibrated.key != calibrated.without_past().key


@pytest.mark.slow
def test_the_ready_made_campaign_vaccinates_from_today(calibrated):
    planned = calibrated.with_measure("Vaccination campaign")
    run = planned.run()
    doses = run.series["doses_given"]
    assert doses[TODAY] == 0 < doses[TODAY + 1] and not planned.stale
    assert run.outcome() < 0.9 * calibrated.run().outcome()


@pytest.mark.slow
def test_a_share_of_beds_that_are_not_set_never_starts_and_says_so(calibrated):
    waiting = calibrated.with_measure("Lockdown")
    answer = reply("explore", waiting)
    assert not waiting.run().periods[0]
    assert answer["texts"]["contradictions"].startswith("“Lockdown” can never start")
    assert "above@m1" not in repr(answer["figures"]["chart-0"])

    with_beds = waiting.replace(set={"beds": 9000})
    answer = reply("explore", with_beds)
    assert with_beds.run().periods[0] and not answer["texts"]["contradictions"]
    assert "Lockdown starts: 50% of the beds (4,500)" in repr(answer["figures"]["chart-0"])
