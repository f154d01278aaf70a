"""Timed and triggered measures: against SciPy, against dated changes, and their properties."""

import json
import pickle
import shlex
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support.random_scenarios import random_scenario, random_value

from epilever import Comparison, InputError, Measure, Scenario, model_names
from epilever.cli.main import main
from epilever.models.engine.solve import solve
from epilever.models.formats import code
from epilever.models.optimise.questions import questions

SIR = Scenario("sir", set={"beta": 0.3, "recovery": 0.1}, days=200)
BRAKE = {
    "name": "Brake",
    "when": "infectious",
    "above": 40_000,
    "below": 10_000,
    "set": {"beta": 0.05},
}
CLOSURE = {"name": "Closure", "day": 20.5, "length": 35.25, "set": {"beta": 0.12, "recovery": 0.12}}


def random_measures(seed):
    rng = np.random.default_rng(seed)
    measures = []
    for watched in rng.permutation(
        ["infectious", rng.choice(["new_infections", "rt"]), ""]
    ).tolist():
        measure = {"set": {"beta": rng.uniform(0.02, 0.2)}}
        if watched:
            highest = {"infectious": 60_000, "new_infections": 9000, "rt": 4}[watched]
            measure["when"] = watched
            measure["above"] = highest * rng.uniform(0.001, 1)
            measure["delay"] = rng.choice([1, 2.5, 6]).item()
            measure["least"] = rng.choice([0, 7, 30]).item()
            if rng.random() < 0.85:
                measure["below"] = measure["above"] * rng.uniform(0.1, 0.9)
        else:
            measure["day"] = round(rng.uniform(0, 90), seed % 2)
            measure["length"] = rng.integers(1, 50).item()
        measures.append(measure)
    return measures


def by_scipy(scenario):
    """The rule as the manual states it, a day at a time: the infectious, and each measure's
    switches."""
    measures = scenario.measures
    switches = [[] if m.when else [m.day, m.day + m.length] for m in measures]

    def in_force(t):
        values = dict(scenario.values)
        for change in scenario.changes:
            values |= change.set if change.day <= t else {}
        for measure, switch_days in zip(measures, switches, strict=True):
            values |= measure.set if sum(day <= t for day in switch_days) % 2 else {}
        return values["beta"], values["recovery"]

    def rates(_, y, beta, recovery):
        return -beta * y[0] * y[1] / 1e6, beta * y[0] * y[1] / 1e6 - recovery * y[1]

    y, seen, susceptible = np.array([1e6 - 200, 200]), [], np.nan
    for d in range(scenario.days + 1):
        beta, recovery = in_force(d)
        seen.append(
            {
                "infectious": y[1],
                "new_infections": susceptible - y[0],
                "rt": beta * y[0] / 1e6 / recovery,
            }
        )
        for m, switch_days in zip(measures, switches, strict=True):
            on = len(switch_days) % 2
            level, sign = (m.below, -1) if on else (m.above, 1)
            if not m.when or level is None or (switch_days and switch_days[-1] > d):
                continue
            now, before = seen[d][m.when], seen[d - 1][m.when] if d else np.nan
            if sign * (now - level) >= 0:
                crossing = (
                    d - 1 + (level - before) / (now - before) if sign * (before - level) < 0 else d
                )
                switch_days.append(max(crossing + m.delay, switch_days[-1] + m.least if on else 0))
        days = [
            *(day for switch_days in switches for day in switch_days),
            *(change.day for change in scenario.changes),
        ]
        cuts, susceptible = sorted({d, d + 1, *(day for day in days if d < day < d + 1)}), y[0]
        for start, end in pairwise(cuts):
            y = solve_ivp(rates, (start, end), y, args=in_force(start), rtol=1e-11, atol=1e-20).y[
                :, -1
            ]
    return np.array([day["infectious"] for day in seen]), switches


@pytest.mark.parametrize("seed", range(12))
def test_overlapping_measures_match_scipy(seed):
    scenario = SIR.replace(measures=random_measures(seed), changes=[(40, {"beta": 0.35})], days=120)
    run, (infectious, switches) = scenario.run(), by_scipy(scenario)
    assert np.abs(run.series["infectious"] - infectious).max() < 1e-4 * infectious.max()
    for periods, days in zip(run.periods, switches, strict=True):
        ends = [day for period in periods for day in period if day is not None]
        assert ends == pytest.approx([day for day in days if day <= 120], abs=2e-3)


@pytest.mark.parametrize("name", model_names())
@pytest.mark.slow
def test_a_timed_measure_equals_dated_changes_and_an_idle_one_changes_nothing(name):
    plain, rng = random_scenario(name, 5, days=60, changes=0), np.random.default_rng(5)
    lever = next(p for p in plain.model.levers if plain.can_change(p.name))
    values = {lever.name: random_value(lever, rng)}
    timed = plain.replace(measures=[Measure("", values, day=10.25, length=20)])
    dated = plain.replace(changes=[(10.25, values), (30.25, {lever.name: plain[lever.name]})])
    series = plain.model.charts[0].series[0]
    idle = [
        Measure("", values, when=series, above=1e29),
        Measure("", values, day=3.3, length=9, off=True),
    ]
    for one, other in ((timed, dated), (plain.replace(measures=idle), plain)):
        np.testing.assert_equal(dict(one.run().series), dict(other.run().series))


@pytest.mark.parametrize("name", model_names())
@pytest.mark.slow
def test_every_ready_made_measure_comes_into_force_and_helps(name):
    plain = Scenario(name)
    assert plain.model.measures
    for measure in plain.model.measures:
        run = plain.replace(measures=[measure]).run()
        assert run.periods[0] and run.outcome() < plain.run().outcome(), measure.name


@pytest.mark.parametrize("seed", range(6))
def test_a_batch_equals_its_runs_alone_and_the_horizon_affects_no_earlier_day(seed):
    scenario = SIR.replace(measures=random_measures(seed))
    names = [name for name in scenario.inputs if "@" in name and "below" not in name]
    points = np.random.default_rng(seed).uniform(1, 1.5, (19, len(names))) * [
        scenario[n] for n in names
    ]
    together = solve(scenario.runs.varied(names, points), ["infectious", "rt"], range(201)).values
    for n, point in enumerate(points):
        alone = scenario.replace(set=dict(zip(names, point, strict=True)), days=200 - 9 * n)
        with_tangents = alone.local_curves(["infectious", "rt"]).series
        for series, curves in together.items():
            np.testing.assert_array_equal(alone.run().series[series], curves[n, : alone.days + 1])
            np.testing.assert_array_equal(with_tangents[series], curves[n, : alone.days + 1])


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_gradients_match_differences(seed):
    scenario = SIR.replace(measures=random_measures(seed), changes=[(40.3, {"beta": 0.35})])
    local = scenario.local("infectious:auc", scenario.inputs)
    # A trigger that switches dozens of times bends the outcome sharply, hence the short step. A
    # line through many points averages out the rounding that so short a step magnifies.
    for name, slope in local.gradient.items():
        size, steps = scenario[name], np.linspace(-3e-8, 3e-8, 32)
        (ends,) = scenario.sweep({name: size * (1 + steps)}, [local.outcome]).outcomes.values()
        difference = steps @ (ends - ends[0]) / (steps @ steps)
        assert slope * size == pytest.approx(difference, rel=1e-5, abs=1e-7 * local.value), name


def test_a_trigger_on_the_whole_day_of_another_switch():
    passed = BRAKE | {"above": 100, "below": 50, "delay": 3}
    scenario = SIR.replace(measures=[CLOSURE | {"day": 3}, passed])
    assert scenario.run().periods[1][0][0] == 3
    ends = scenario.sweep({"day@m1": [3 - 1e-6, 3 + 1e-6]}, ["infectious:day=9"]).outcomes[
        "infectious:day=9"
    ]
    assert scenario.local("infectious:day=9").gradient["day@m1"] == pytest.approx(
        np.diff(ends)[0] / 2e-6, rel=1e-5
    )


def test_bars_name_a_measures_moves_and_keep_their_word():
    scenario = SIR.replace(measures=[CLOSURE, BRAKE])
    steps = {step.lever.name: step for step in scenario.steps("infectious:auc").ranked}
    assert [steps[name].move for name in ("day@m1", "length@m1", "above@m2")] == [-7, 7, -4000]
    for name, step in steps.items():
        moved = scenario.replace(set={name: scenario[name] + step.move})
        assert step.effect == pytest.approx(
            moved.run().outcome("infectious:auc") - scenario.run().outcome("infectious:auc")
        )


@pytest.mark.slow
def test_the_highest_threshold_and_the_best_weeks_are_those_of_a_fine_sweep():
    schools, _, lockdown = Scenario().model.measures
    in_numbers = lockdown.to_dict() | {"above": 12_000, "below": 8_000}
    scenario = Scenario(days=200, set={"icu_beds": 12_500}, measures=[schools, in_numbers])
    weeks, threshold = questions(scenario)[:2]
    best = scenario.optimise(weeks.minimise, weeks.levers)
    (swept,) = scenario.sweep(
        {"day@m1": np.linspace(*weeks.levers["day@m1"], 400)}
    ).outcomes.values()
    assert best.optimum == best.scenario.run().outcome() <= swept.min() * (1 + 1e-4)

    best = scenario.optimise(threshold.minimise, threshold.levers, caps={threshold.cap: None})
    levels = np.linspace(*threshold.levers["above@m2"], 400)
    peaks = scenario.sweep({"above@m2": levels}, ["severe:peak"]).outcomes["severe:peak"]
    assert best.scenario.run().outcome("severe:days_over") == 0 < (peaks > 12_500).sum()
    assert best.optimum == best.scenario["above@m2"] >= levels[peaks <= 12_500].max() - 1


def test_a_threshold_that_is_never_reached_is_pointed_out():
    scenario = SIR.replace(measures=[BRAKE])
    best = scenario.optimise("-above@m1", {"above@m1": (2e4, 1e6)}, caps={"infectious": 1e6})
    assert "measure-not-needed" in [warning.code for warning in best.warnings]


def test_a_range_on_a_measure_needs_no_measure_in_the_baseline():
    comparison = Comparison([SIR, SIR.replace(measures=[BRAKE])], ranges={"above@m1": (2e4, 6e4)})
    odds = comparison.odds(["infectious:peak"], draws=32)["infectious:peak"]
    assert odds.best.tolist() == [0, 1] and odds.low[1] < odds.high[1] < 0


def test_python_and_the_command_line_reproduce_a_scenario(capsys):
    scenario = SIR.replace(
        measures=[BRAKE | {"name": 'It\'s "$HOME" {0}'}, CLOSURE | {"off": True}]
    )
    python, command = code.of_scenario(scenario, {})
    exec(python, names := {})
    assert names["scenario"] == scenario == pickle.loads(pickle.dumps(scenario))
    capsys.readouterr()
    assert main([*shlex.split(command)[1:], "--json"]) == 0
    first, second = json.loads(capsys.readouterr().out)["measures"]
    assert first["periods"] == list(map(list, scenario.run().periods[0]))
    assert first["periods"][-1][1] is None and second["periods"] == []


@pytest.mark.parametrize(
    ("measures", "message"),
    [
        ([BRAKE | {"below": 40_000}], "below@m1, 40,000, must be under above@m1"),
        ([CLOSURE, BRAKE | {"when": "infectous"}], "Measure 2: Unknown series.*'infectious'"),
        ([CLOSURE | {"set": {"population": 5}}], "population .* cannot change"),
        ([CLOSURE | {"set": {"beta": -1}}], "beta@m1 must"),
        ([CLOSURE | {"length": -1}], "length@m1 must"),
        ([BRAKE | {"delay": 0.5}], "delay@m1 must be a number from 1"),
        ([BRAKE | {"day": 3}], "cannot have `day`"),
        ([{"day": 3}], "lacks `length`"),
        ([CLOSURE | {"lenght": 3}], "Did you mean 'length'"),
        ([CLOSURE | {"name": 7}], "name@m1 must be text"),
        ([CLOSURE] * 9, "at most 8 measures"),
        (CLOSURE, "must be a list"),
        ([7], "Measure 1 must map"),
    ],
)
def test_bad_measures_are_refused_by_name(measures, message):
    with pytest.raises(InputError, match=message):
        SIR.replace(measures=measures)


def test_bad_inputs_of_measures_are_refused_by_name():
    scenario = SIR.replace(measures=[BRAKE])
    for action, message in (
        (lambda: scenario.sweep({"above@m1": [5000, 50_000]}), "must be under above@m1"),
        (lambda: scenario.local(vary=["day@m1"]), "Unknown input of a measure 'day@m1'"),
        (lambda: scenario.replace(set={"above@m2": 1}), "names measure 2, but there are 1"),
        (
            lambda: scenario.optimise("-above@m1", {"above@m1": (2e4, 9e4)}),
            "unless a series has a cap",
        ),
    ):
        with pytest.raises(InputError, match=message):
            action()
