"""What the notes of `age-policy` claim about the source paper."""

import numpy as np
import pytest
from scipy.stats import spearmanr

from epilever import Scenario

# Hante and Meng, Table 4: |d cost / d lever| at the benchmark, in the order of the levers.
TABLE_4 = {
    "delta": "8.75e-4 3.90e-4 3.46e-4 1.86e-5 1.82e-4 1.85e-3 1.92e-3 6.36e-4 4.58e-4 "
    "1.21e-3 2.98e-3 1.86e-3 8.86e-8 4.79e-6 1.37e-4",
    "omicron": "3.85e-3 1.68e-3 1.67e-3 1.04e-4 7.34e-4 6.42e-3 7.13e-3 2.86e-3 1.21e-3 "
    "4.00e-3 7.68e-3 3.80e-3 3.12e-7 1.47e-5 2.75e-5",
}


def sensitivities(scenario):
    return np.abs(list(scenario.local("cost").gradient.values()))


@pytest.mark.parametrize("preset", TABLE_4)
def test_the_ranking_agrees_with_table_4_except_for_senior_boosters(preset):
    ours = sensitivities(Scenario("age-policy", preset, set={"pooled_icu": 0}))
    printed = np.array(TABLE_4[preset].split(), float)
    assert spearmanr(ours, printed).statistic == pytest.approx(0.87, abs=0.01)
    levers = [lever.name for lever in Scenario("age-policy").model.levers]
    ratios = dict(zip(levers, printed / ours, strict=True))
    assert [name for name, ratio in ratios.items() if not 1 / 4 <= ratio <= 4] == ["booster_senior"]
    assert 12 <= round(ratios["booster_senior"]) <= 18


def test_vaccination_lowers_the_sensitivities_and_relaxing_raises_them():
    policies = ("vac", "benchmark", "npi", "tr")
    totals = [sensitivities(Scenario().with_policy(policy)).sum() for policy in policies]
    assert (np.diff(totals) > 0).all()


def test_nobody_can_be_infected():
    betas = {name: 0 for name in Scenario().values if name.startswith("beta")}
    series = Scenario(set=betas).run().series
    assert series["active"][0] == pytest.approx(54_800 + 140_400 + 35_400)
    assert not series["rt"].any()
    assert not series["new_infections"][1:].any()
