"""What a rate may use, each against SciPy or a closed form; and what makes two models the same."""

import copy
import math
import pickle
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from support import toy
from support.toy import I, R, S, beta, cut, money, recovery, simple, start

from epilever import Comparison, InputError, Scenario, get_model, to_dict, to_link
from epilever.models.declaration import DAY, Compartment, Flow, Series, SpectralRadius, Term
from epilever.models.sensitivity import precomputed


def assert_gradient_matches_differences(scenario, outcome=None, rel=1e-6):
    for name, slope in scenario.local(outcome, scenario.inputs).gradient.items():
        h = 1e-5 * (abs(scenario[name]) or 1)
        below, above = (
            scenario.replace(set={name: scenario[name] + s}).run().outcome(outcome) for s in (-h, h)
        )
        assert slope == pytest.approx((above - below) / (2 * h), rel=rel, abs=1e-8), name


def sir(contact, parameters=(beta, recovery), **changes):
    flows = [Flow(S, I, contact * S * I), Flow(I, R, recovery * I)]
    return simple(flows, {S: 0.99, I: 0.01}, parameters, **changes)


def income(rate, parameters=(beta, start), **changes):
    return Scenario(simple([Flow(None, money, rate)], {}, parameters, **changes))


def test_time_and_functions():
    rate = (
        beta
        * (1 + 0.5 * sp.cos(2 * sp.pi * DAY / 7))
        * sp.tanh(3 * sp.sqrt(S))
        * abs(sp.sin(DAY / 5))
        * 2**beta
    )
    scenario = Scenario(sir(rate), changes=[(8.3, {"beta": 0.7})])

    def rates(t, y):
        b = 0.5 if t < 8.3 else 0.7
        new = (
            b
            * (1 + 0.5 * np.cos(2 * np.pi * t / 7))
            * np.tanh(3 * y[0] ** 0.5)
            * abs(np.sin(t / 5))
            * 2**b
            * y[0]
            * y[1]
        )
        return -new, new - 0.1 * y[1]

    exact = solve_ivp(rates, (0, 30), [0.99, 0.01], t_eval=range(31), rtol=1e-11, atol=1e-13).y[1]
    assert np.abs(scenario.run().series["I"] - exact).max() < 1e-5 * exact.max()
    assert_gradient_matches_differences(scenario)


def test_a_root_of_zero_has_a_finite_gradient():
    flows = [Flow(S, I, beta * sp.sqrt(I) + I**cut), Flow(None, R, beta)]
    scenario = Scenario(simple(flows, {S: 1}, (beta, cut)))
    assert scenario.local("R:final").gradient == pytest.approx({"beta": 30, "cut": 0})
    assert scenario.local("I:final").gradient == {"beta": 0, "cut": 0}


@pytest.mark.parametrize(
    ("condition", "days", "by_start"),
    [
        ((DAY >= start) & (DAY < start + 0.01), 0.01, 0),
        (DAY < 2 * start, 20.8, 2),
        ((DAY < 3) | ~(DAY <= start), 22.6, -1),
        (DAY**2 > start, 30 - 10.4**0.5, -0.5 / 10.4**0.5),
        (sp.sin(2 * sp.pi * DAY / start) > 0.5, 10.4, 1),
        (DAY > -start, 30, 0),
        (DAY < -start, 0, 0),
        (sp.Eq(DAY, start), 0, 0),
    ],
    ids=str,
)
def test_a_condition_on_time_is_an_exact_switch(condition, days, by_start):
    scenario = income(sp.Piecewise((beta, condition), (0, True)))
    local = scenario.local(vary=["start"])
    assert (local.value, local.gradient["start"]) == pytest.approx(
        (days / 2, by_start / 2), abs=1e-12
    )
    starts = [3.3, 10, 10.4, 29]
    alone = [scenario.replace(set={"start": day}).run().outcome() for day in starts]
    assert scenario.sweep({"start": starts}).outcomes["money:final"].tolist() == alone
    assert scenario.replace(days=90).run().series["money"][30] == local.value


@pytest.mark.parametrize("day", [10, 10.4])
def test_a_switch_on_time_equals_a_dated_change(day):
    timed = Scenario(
        sir(sp.Piecewise((beta, DAY < start), (cut, True)), (beta, recovery, start, cut)),
        set={"start": day},
    )
    dated = Scenario(sir(beta), changes=[(day, {"beta": 0.3})])
    assert timed.run().series["I"] == pytest.approx(dated.run().series["I"], rel=1e-12)
    assert timed.local().gradient["start"] == pytest.approx(
        dated.local(vary=["day@1"]).gradient["day@1"], rel=1e-10
    )
    with pytest.raises(InputError, match=r"start .* cannot change"):
        timed.replace(changes=[(5, {"start": 1})])


@pytest.mark.parametrize(
    "matrix",
    [
        lambda b, c: [[b, c, 0.1], [0.2, b * c, 0], [1, 0, 0.3]],
        lambda b, c: [[0, b], [c, 0]],  # periodic
        lambda b, c: [[b, 1], [0, c]],  # reducible
    ],
)
def test_a_spectral_radius_of_parameters(matrix):
    radius = Term("rho", "rho", "r", SpectralRadius(*(x for row in matrix(beta, cut) for x in row)))
    scenario = income(1 / radius, (beta, cut)).replace(changes=[(10.5, {"cut": 0.9})])
    before, after = (np.abs(np.linalg.eigvals(matrix(0.5, c))).max() for c in (0.3, 0.9))
    assert scenario.run().outcome() == pytest.approx(10.5 / before + 19.5 / after, rel=1e-11)
    assert_gradient_matches_differences(scenario)


@pytest.mark.parametrize("hint", [(), [0.001], [1e9]], ids=["none", "too low", "too high"])
def test_a_wrong_hint_costs_no_accuracy(hint):
    values = {"beta": 3, "recovery": 1}
    computed = Scenario(sir(beta, fastest_rates=hint), set=values).run().series["I"]
    exact = solve_ivp(
        lambda _, y: (-3 * y[0] * y[1], 3 * y[0] * y[1] - y[1]),
        (0, 30),
        [0.99, 0.01],
        t_eval=range(31),
        rtol=1e-11,
        atol=1e-13,
    ).y[1]
    assert np.abs(computed - exact).max() < 1e-5 * exact.max()


@pytest.mark.parametrize("growth", [0.05, 0.13, 0.27, 0.33, 0.55, 1.1, 2.4, 9])
def test_growth_over_25_e_folds_without_a_hint(growth):
    days = math.ceil(25 / growth)
    model = simple([Flow(None, I, toy.growth * I)], {I: 1}, [toy.growth], days)
    assert Scenario(model, set={"growth": growth}).run().outcome() == pytest.approx(
        math.exp(growth * days), rel=1e-4
    )


@pytest.mark.parametrize("hint", [(), [1]])
def test_a_rate_of_a_thousand_a_day(hint):
    flows = [Flow(S, I, beta * S), Flow(I, R, 1000 * I), Flow(R, S, recovery * R)]
    scenario = Scenario(simple(flows, {S: 1}, fastest_rates=hint))

    def exact(b):
        rates = np.array([[-b, 0, 0.1], [b, -1000, 0], [0, 1000, -0.1]])
        return np.array([expm(day * rates)[:, 0] for day in range(31)])

    for computed, expected in zip(scenario.run().series.values(), exact(0.5).T, strict=True):
        assert np.abs(computed - expected).max() < 1e-4 * expected.max()
    slope = (exact(0.50001) - exact(0.49999))[-1, 1] / 2e-5
    assert scenario.local("I:final").gradient["beta"] == pytest.approx(slope, rel=1e-4)


def test_a_long_chain_that_starts_empty_and_a_model_of_300_states():
    chain = [Compartment(f"c{k}", "c", "c") for k in range(12)]
    model = simple([Flow(a, b, 4 * beta * a) for a, b in pairwise(chain)], {chain[0]: 1})
    poisson = [math.exp(-2 * t) * (2 * t) ** 10 / math.factorial(10) for t in range(31)]
    assert Scenario(model).run().series["c10"] == pytest.approx(poisson, abs=1e-5 * max(poisson))
    assert_gradient_matches_differences(Scenario(toy.regions(100), days=20))


def test_a_rate_that_jumps_runs_but_has_no_derivative():
    scenario = Scenario(sir(sp.Piecewise((0.05, R >= cut), (beta, True)), (beta, recovery, cut)))
    crossed = solve_ivp(
        lambda _, y: (-0.5 * y[0] * y[1], 0.5 * y[0] * y[1] - 0.1 * y[1], 0.1 * y[1]),
        (0, 30),
        [0.99, 0.01, 0],
        events=lambda _, y: y[2] - 0.3,
        rtol=1e-11,
        atol=1e-13,
    )
    (day,), (state,) = crossed.t_events[0], crossed.y_events[0]
    end = solve_ivp(
        lambda _, y: (-0.05 * y[0] * y[1], 0.05 * y[0] * y[1] - 0.1 * y[1]),
        (day, 30),
        state[:2],
        rtol=1e-11,
    ).y[0, -1]
    assert scenario.run().outcome("S:final") == pytest.approx(end, abs=1e-4)
    for analysis in (
        scenario.local,
        scenario.global_sensitivity,
        lambda: scenario.optimise(None, {"cut": (0.1, 0.4)}),
    ):
        with pytest.raises(InputError, match="“S” jumps on day") as refusal:
            analysis()
    assert refusal.value.names == ("S",)
    assert all(step.estimate is None and step.effect for step in scenario.steps().ranked)
    assert_gradient_matches_differences(scenario.replace(days=int(day)))  # it ends before the jump


@pytest.mark.parametrize("order", ["rising", "falling"])
def test_of_several_jumps_the_earliest_is_named(order):
    # S equals the time, so the rate of I jumps during day 6 and again during day 16.
    branches = {
        "rising": [(beta, S < 5.5), (2 * beta, S < 15.5), (3 * beta, True)],
        "falling": [(3 * beta, S > 15.5), (2 * beta, S > 5.5), (beta, True)],
    }
    flows = [Flow(None, S, 1), Flow(None, I, sp.Piecewise(*branches[order]))]
    scenario = Scenario(simple(flows, {}, [beta]))
    with pytest.raises(InputError, match="“I” jumps on day 6,"):
        scenario.local("I:final")


@pytest.mark.parametrize(
    "contact",
    [
        sp.Piecewise((beta * cut / I, I > cut), (beta, True)),
        sp.Piecewise((beta / (S + I), S + I > 0), (0, True)),
    ],
    ids=["meets", "guard"],
)
def test_a_condition_on_a_state_without_a_jump_keeps_its_derivative(contact):
    assert_gradient_matches_differences(Scenario(sir(contact, (beta, recovery, cut))), rel=1e-5)


def test_the_last_condition_counts():
    cases = sp.Piecewise((2, beta > 1), (1, beta > 0.2))
    assert [income(cases).replace(set={"beta": b}).run().outcome() for b in (2, 0.5)] == [60, 30]
    with pytest.raises(InputError, match=r"“money” has a rate that is undefined.* day 1.* beta"):
        income(cases).replace(set={"beta": 0.1}).run()
    shown = income(beta, series=[Series("money", "money", sp.Piecewise((1, money <= 5)))])
    assert np.isnan(shown.run().series["money"]).tolist() == [day > 10 for day in range(31)]


def test_every_operator_works_on_a_quantity():
    assert (I >= 5) == (I.handle >= 5)
    assert (I <= 5) == (I.handle <= 5)
    assert (5 <= I) == (I.handle >= 5)
    assert 2**beta == 2**beta.handle
    assert +I == I.handle


def test_a_model_is_known_by_its_content():
    shipped = get_model("sir")
    other = replace(shipped, flows=[replace(flow, rate=2 * flow.rate) for flow in shipped.flows])
    original, doubled = Scenario(shipped), Scenario(other)
    assert original.key != doubled.key and original != doubled
    assert original == Scenario(replace(shipped))
    assert toy.regions(3) == toy.regions(3) != toy.regions(4)
    assert precomputed.look_up(original, "infectious:peak")
    assert not precomputed.look_up(doubled, "infectious:peak")
    for action in (to_dict, to_link, lambda scenario: Comparison([original, scenario])):
        with pytest.raises(InputError, match="sir"):
            action(doubled)


def test_a_copy_keeps_its_own_model():
    scenario = Scenario(toy.declare(name="sir"))
    for copied in (pickle.loads(pickle.dumps(scenario)), copy.deepcopy(scenario)):
        assert copied == scenario
        assert replace(copied.model, title="Other") != scenario.model
        retitled = Scenario(replace(copied.model, title="Other"))
        assert retitled.run().outcome("pace:final") == scenario.run().outcome("pace:final")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters": [toy.beta]}, "does not declare it"),
        ({"parameters": [*toy.TOY.parameters, toy.beta]}, "'beta' twice"),
        (
            {"flows": [*toy.TOY.flows, Flow(toy.R, toy.S, SpectralRadius(toy.R))]},
            "spectral radius in a rate",
        ),
        ({"flows": [*toy.TOY.flows, Flow(toy.R, toy.S, sp.gamma(toy.R))]}, "cannot compute gamma"),
        ({"initial": {toy.S: 1 - toy.I}}, "only parameters"),
    ],
)
def test_a_faulty_declaration_says_what_is_wrong(changes, message):
    with pytest.raises(ValueError, match=message):
        Scenario(toy.declare(**changes))
