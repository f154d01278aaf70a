"""Harm against burden: effort worked out by hand, and which scenarios are dominated."""

import numpy as np
import pytest

from epilever import Comparison, Measure, Scenario

SIR = Scenario("sir", days=100)


def halved(day, length):
    return SIR.replace(measures=[Measure("", {"beta": SIR["beta"] / 2}, day=day, length=length)])


def test_effort_is_days_times_strength_and_a_late_measure_is_dominated():
    trade_off = Comparison([SIR, halved(10, 40), halved(80, 40), SIR]).trade_off("infectious:peak")
    assert trade_off.burden.tolist() == pytest.approx([0, 20, 10, 0])
    assert trade_off.dominated.tolist() == [False, False, True, False]
    assert trade_off.better[2] == 0


def test_a_quarantine_counts_only_while_it_lasts():
    plain = Scenario("sei2r")
    longer = plain.replace(set={"quarantine_length": 66})
    plain_effort, longer_effort = Comparison([plain, longer]).trade_off().burden
    assert longer_effort - plain_effort == pytest.approx(
        (66 - plain["quarantine_length"]) * (1 - plain["quarantine_contact"])
    )


def test_swept_points_are_real_runs_and_can_beat_a_scenario():
    late = halved(25, 40)
    trade_off = Comparison([late]).trade_off("infectious:peak", sweep=(0, "day@m1"))
    peaks = late.sweep({"day@m1": trade_off.swept}, ["infectious:peak"]).outcomes["infectious:peak"]
    np.testing.assert_allclose(trade_off.harm[1:], peaks)
    assert trade_off.dominated[0]
    assert trade_off.better[0] == trade_off.harm.argmin()


def test_days_of_restriction_in_age_policy():
    even = {f"contact_{group}": 0.75 for group in ("young", "adult", "senior")}
    assert Comparison([Scenario(days=40, set=even)]).trade_off().burden[0] == pytest.approx(10)
