"""The value of information, against cases that have a closed form."""

import numpy as np
import pytest
from scipy.stats import norm, qmc

from epilever import Comparison, InputError, Measure, Scenario, parse_model
from epilever.models.analysis.sampling import uncertain_points
from epilever.models.calibrate.synthetic import simulate_data
from epilever.models.decision.information import value_of_information

#: By day 1, `loss` is 1 + x + y/2 if one acts, and 1.75 if not. `z` adds to both alike.
LINEAR = parse_model("""
initial(loss) <- 0
deriv(loss) <- 1 + act * (x + y / 2) + (1 - act) * 0.75 + 100 * z
act <- user(0, min = 0, max = 1)
x <- user(0.5, min = 0, max = 1)
y <- user(0.5, min = 0, max = 1)
z <- user(0.5, min = 0, max = 1)
""")


def test_a_decision_on_a_model_with_a_linear_loss():
    options = [Scenario(LINEAR, set={"act": act}, days=1) for act in (0, 1)]
    ranges = dict.fromkeys("xyz", (0, 1))
    information = Comparison(options, ranges=ranges, harm="loss:final").information()
    # The gap is U + V, uniform on ±1/2 and ±1/4, and each value is the mean of its positive part.
    assert information.all == pytest.approx(1 / 8 + 1 / 96, rel=0.01)
    assert information.inputs["x"] == pytest.approx(1 / 8, rel=0.01)
    assert information.inputs["y"] == pytest.approx(1 / 16, rel=0.02)
    assert information.inputs["z"] < 0.002  # though it explains nearly all of the loss's variance
    assert list(information.inputs) == ["x", "y", "z"]
    (_, below), (turn, above) = information.choices["x"]
    assert (below, above) == (1, 0) and turn == pytest.approx(0.5, abs=0.01)


def test_normal_inputs_give_the_normal_loss_integral():
    x, y = norm.ppf(qmc.Sobol(2, rng=1).random(4096)).T
    information = value_of_information(np.array([0 * x, 1 + 3 * x + 4 * y]), {"x": x, "y": y})

    def exact(spread):
        return spread * norm.pdf(1 / spread) - norm.sf(1 / spread)

    assert information.best == 0 and information.all == pytest.approx(exact(5), rel=0.01)
    assert dict(information.inputs) == pytest.approx({"x": exact(3), "y": exact(4)}, rel=0.01)


def test_a_gap_that_bends_back_is_found_though_a_line_would_miss_it():
    x = np.linspace(-1, 1, 1024)
    information = value_of_information(np.array([0 * x, x**2 - 0.25]), {"x": x})
    assert information.inputs["x"] == pytest.approx(1 / 12, rel=0.02)
    assert [choice.option for choice in information.choices["x"]] == [0, 1, 0]


def test_an_option_that_is_always_best_leaves_nothing_to_find_out():
    x = np.linspace(0, 1, 64)
    information = value_of_information(np.array([5 + np.sin(9 * x), x]), {"x": x})
    assert (information.all, information.inputs["x"], information.best) == (0, 0, 1)


def test_a_range_follows_its_measures_name_and_not_its_place():
    sir = Scenario("sir", set={"beta": 0.2, "recovery": 0.1}, days=100)
    masks = Measure("Masks, 1:2", {"beta": 0.15}, day=10, length=30)
    curfew = Measure("Curfew", {"beta": 0.1}, day=50, length=20)
    options = [sir.replace(measures=measures) for measures in ([curfew], [curfew, masks], [masks])]
    decision = Comparison(options, ranges={"beta@Masks, 1:2": (0.12, 0.18)})
    drawn = decision.drawn(["recovered:final"], draws=4)["recovered:final"]
    (values,) = uncertain_points(sir, dict(decision.ranges), 4, 2021).values.T
    assert drawn[0] == pytest.approx(options[0].run().outcome("recovered:final"))
    for index, name in ((1, "beta@m2"), (2, "beta@m1")):
        runs = [options[index].replace(set={name: value}).run() for value in values]
        assert drawn[index] == pytest.approx([run.outcome("recovered:final") for run in runs])


@pytest.mark.slow
def test_each_of_a_calibrations_draws_meets_the_whole_of_a_range():
    sir = Scenario("sir")
    calibrated = sir.calibrate(simulate_data(sir, ["new_infections"], 3, ahead=0).observed).scenario
    points = uncertain_points(calibrated, {"recovery": (0, 1)}, 1024, 2021).values
    of_first_draw = (points[:, 1:] == points[0, 1:]).all(axis=1)
    assert of_first_draw.sum() == 16 and np.ptp(points[of_first_draw, 0]) > 0.85


def test_nothing_uncertain_is_refused():
    with pytest.raises(InputError, match="at least one input"):
        Comparison([Scenario("sir"), Scenario("sir")]).information()


def test_turning_points_follow_a_loss_that_swings_faster_than_a_spline():
    x, y = qmc.Sobol(2, rng=1).random(1024).T
    information = value_of_information(np.array([0 * x, np.cos(6 * np.pi * x) + y - 0.5]), {"x": x})
    turns = [choice.value for choice in information.choices["x"][1:]]
    assert turns == pytest.approx((2 * np.arange(6) + 1) / 12, abs=0.005)
