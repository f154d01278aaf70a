"""The chance that beds run out, in words."""

import pytest

from epilever import Scenario
from epilever.components.text.calibration import limits_ahead, running_out
from epilever.components.text.words import chance
from epilever.models.analysis.outlook import Outlook, Passing
from epilever.models.calibrate.synthetic import simulate_data


@pytest.mark.parametrize(
    ("passes", "short", "in_a_sentence"),
    [
        (0, "under 5%", "less than a 5%"),
        (3, "under 5%", "less than a 5%"),
        (4, "about 10%", "about a 10%"),
        (51, "about 80%", "about an 80%"),
        (60, "about 90%", "about a 90%"),
        (64, "over 95%", "more than a 95%"),
    ],
)
def test_a_chance_is_rounded_and_never_certain(passes, short, in_a_sentence):
    passing = Passing(passes / 64, 10 if passes else None)
    scenario = Scenario("outbreak", start_date="2020-10-01", days=60)
    text = running_out(scenario, Outlook(64, {}, {}, {"hospital": passing}))
    assert chance(passing.chance) == short
    assert text.startswith(f"There is {in_a_sentence} chance that beds run out by 30 Nov 2020.")
    assert ("11 Oct 2020" in text) == (passes > 3)


@pytest.mark.slow
def test_the_forecasts_chance_follows_the_beds_and_ignores_options():
    plain = Scenario("outbreak")
    observed = simulate_data(plain, ["hospital"], 3, ahead=0).observed
    now = plain.calibrate(observed).scenario
    assert limits_ahead(now).startswith("Give the number of beds")
    assert "less than a 5%" in limits_ahead(now.replace(set={"beds": 3e7}))
    assert "full already" in limits_ahead(now.replace(set={"beds": 1}))
    peak = now.run().outcome("hospital:peak")
    tight = now.replace(set={"beds": peak})
    assert "there is about" in limits_ahead(tight)
    assert limits_ahead(tight.replace(set={"contact_work": 0})) == limits_ahead(tight)
