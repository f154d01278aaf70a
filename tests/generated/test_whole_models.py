"""All that a user reads of generated models, against SciPy; and what must not matter.

`python3 scripts/run.py test-generated` tries many more than the usual tests do.
"""

import random
from copy import deepcopy

import numpy as np
import pytest
from support.generated_models import generate_model
from support.model_writing import as_sbml, events_collide, text_lines
from support.sbml_documents import import_sbml
from support.seeds import seeds
from support.true_runs import TrueRun, with_input

from epilever import InputError, Scenario, parse_model
from epilever.models.scenario.summary import summarise

#: Of a series' largest value. It is the manual's aim for daily values.
ACCURACY = 1e-4
#: Of the larger of a slope and the outcome's size, for a change of an input by its own size.
SLOPE_ACCURACY = 5e-3
KINDS = ("final", "peak", "daily_peak", "auc", "auc_squared")


def scenario_of(model, form, shuffle=None):
    """Returns the scenario of a model that is written as "arrows", "deriv" or "sbml"."""
    if form == "sbml":
        text = import_sbml(as_sbml(model))
    else:
        lines = text_lines(model, form)
        if shuffle:
            shuffle(lines)
        text = "\n".join(lines)
    print(text, model.days, model.changes, model.measures, sep="\n")  # shown on a failure
    declared = parse_model(f"{text}\n#: horizon {model.days}")
    return Scenario(declared, changes=model.changes, measures=model.measures)


def model_and_scenario(seed):
    """Returns a generated model, and its scenario by way of one of the three forms."""
    model = generate_model(seed)
    form = ("arrows", "deriv", "sbml")[seed % 3]
    if form == "sbml" and events_collide(model):
        form = "arrows"
    if form == "sbml":
        model.delayed.clear()
    return model, scenario_of(model, form)


def series_names(model, scenario):
    counts = [f"new_{state}" for state in model.initial]
    reported_counts = [name for name in counts if name in scenario.model.series_by_name]
    return [*model.initial, *model.outputs, *model.delayed, *reported_counts]


def assert_close(actual, expected, scale, label, accuracy=ACCURACY):
    tolerance = accuracy * scale + 1e-300
    assert actual == pytest.approx(expected, rel=0, abs=tolerance, nan_ok=True), label


@pytest.mark.parametrize("seed", seeds(quick=3, usual=60))
def test_series_and_outcomes_agree_with_scipy(seed):
    model, scenario = model_and_scenario(seed)
    truth = TrueRun(model)
    run = scenario.run()
    for name in series_names(model, scenario):
        scale = truth.scale(f"{name}:peak")
        true_series = truth.series(name)
        assert_close(run.series[name], true_series, scale, name)
        for kind in (*KINDS, f"day={(model.days + 1) // 2}"):
            outcome = f"{name}:{kind}"
            accuracy = 2 * ACCURACY if kind == "auc_squared" else ACCURACY
            expected = truth.outcome(outcome)
            assert_close(run.outcome(outcome), expected, truth.scale(outcome), outcome, accuracy)

        # An output that follows the time itself is given steps of its own.
        tolerance = ACCURACY if name in ("waves", "billed", "ends") else 1e-9
        assert run.outcome(f"{name}:peak") >= run.outcome(f"{name}:daily_peak") - tolerance * scale

        peak_day = int(run.outcome(f"{name}:peak_day"))
        assert_close(true_series[peak_day], np.nanmax(true_series), 2 * scale, f"{name}:peak_day")

        days_surely_over = (true_series > ACCURACY * scale).sum()
        days_perhaps_over = (true_series >= -ACCURACY * scale).sum()
        assert days_surely_over <= run.outcome(f"{name}:days_over") <= days_perhaps_over

    for k, true_days in truth.trigger_days.items():
        days = [day for period in run.periods[k] for day in period if day is not None]
        assert days == pytest.approx([day for day in true_days if day <= model.days], abs=0.01)


def difference_quotients(truth, name, value, steps, outcomes):
    """Returns for each outcome an array of its quotients, one for each step of the input."""
    moved_runs = [TrueRun(with_input(truth.model, name, value + step)) for step in steps]
    quotients = {}
    for outcome in outcomes:
        moved_values = np.array([run.outcome(outcome) for run in moved_runs])
        quotients[outcome] = (moved_values - truth.outcome(outcome)) / steps
    return quotients


@pytest.mark.parametrize("seed", seeds(quick=2, usual=40, first=100_000))
def test_slopes_agree_with_differences_of_the_true_outcome(seed):
    model, scenario = model_and_scenario(seed)
    if not scenario.inputs:
        with pytest.raises(InputError, match="at least one input"):
            scenario.local()
        return
    rng = random.Random(seed)
    truth = TrueRun(model)
    input_names = rng.sample(scenario.inputs, min(3, len(scenario.inputs)))
    all_series = series_names(model, scenario)
    random_series = rng.sample(all_series, min(2, len(all_series)))
    outcomes = []
    for series in sorted({model.main_state, *random_series, *model.outputs, *model.delayed}):
        outcomes += [f"{series}:peak", f"{series}:{rng.choice(KINDS)}"]
    gradients = {outcome: scenario.local(outcome, input_names).gradient for outcome in outcomes}

    for name in input_names:
        value = scenario[name]
        input_size = abs(value) or 1 / model.speed
        directions = np.array([1, -1] if value else [1])  # an input of 0 cannot be lowered
        far = difference_quotients(truth, name, value, 1e-5 * input_size * directions, outcomes)
        near = difference_quotients(truth, name, value, 5e-6 * input_size * directions, outcomes)
        for outcome in outcomes:
            sides = 2 * near[outcome] - far[outcome]  # Richardson's rule, on each side
            tolerance = SLOPE_ACCURACY * max(np.abs(sides).min(), truth.scale(outcome) / input_size)
            disagreement = np.abs(near[outcome] - far[outcome])
            if (disagreement > tolerance + 0.01 * np.abs(far[outcome])).any():
                continue  # the outcome jumps here, as when a pulse leaves the last day
            slope = gradients[outcome][name]
            label = f"{outcome} by {name}: the sides are {sides}"
            if name in model.times or name.startswith(("day@", "length@")):
                assert slope == pytest.approx(np.mean(sides), rel=0, abs=tolerance), label
            else:  # the sides differ only where two tops are all but equal
                assert min(sides) - tolerance <= slope <= max(sides) + tolerance, label


@pytest.mark.parametrize("seed", seeds(quick=3, usual=30, first=200_000))
def test_the_default_page_is_true(seed):
    """The headlines, the population and the bars, as Explore and the Editor get them."""
    model, scenario = model_and_scenario(seed)
    truth = TrueRun(model)
    goal = scenario.outcome().text
    assert goal == f"{model.main_state}:peak"
    summary = summarise(scenario, goal, scenario.model.charts[0].series)
    assert summary.population == pytest.approx(truth.daily_states[0].sum(), rel=1e-12)
    assert sorted(summary.series) == sorted(model.initial)
    for headline in scenario.model.headlines:
        outcome = headline.outcome
        series, _ = outcome.split(":")
        assert series in model.initial
        expected = truth.outcome(outcome)
        assert_close(summary.outcomes[outcome], expected, truth.scale(outcome), outcome)
    for bar in summary.moves[:3]:
        moved = TrueRun(with_input(model, bar.lever, scenario[bar.lever] + bar.move))
        scale = max(truth.scale(goal), moved.scale(goal))
        assert_close(bar.effect, moved.outcome(goal) - truth.outcome(goal), 2 * scale, bar.lever)


def outcomes_of(model, scenario, kinds=KINDS):
    names = [*model.initial, *model.outputs, *model.delayed]
    return scenario.run().outcomes(f"{name}:{kind}" for name in names for kind in kinds)


def assert_same_outcomes(model, expected, actual, area_factor=1):
    truth = TrueRun(model)
    for outcome, expected_value in expected.items():
        factor = area_factor if "auc" in outcome else 1
        scale = truth.scale(outcome)
        assert_close(factor * actual[outcome], expected_value, scale, outcome, 2 * ACCURACY)


@pytest.mark.parametrize("seed", seeds(quick=1, usual=12, first=300_000))
def test_neither_sliders_nor_the_order_of_lines_matter(seed):
    model = generate_model(seed)
    form = ("arrows", "deriv")[seed % 2]
    expected = outcomes_of(model, scenario_of(model, form))

    all_sliders = deepcopy(model)
    all_sliders.kinds = dict.fromkeys(model.kinds, "slider")
    assert_same_outcomes(model, expected, outcomes_of(model, scenario_of(all_sliders, form)))

    shuffled = scenario_of(model, form, random.Random(seed).shuffle)
    assert_same_outcomes(model, expected, outcomes_of(model, shuffled))


def in_finer_unit(model, factor):
    """Returns a copy of a model whose unit of time is `factor` times shorter."""
    finer = deepcopy(model)
    finer.days *= factor
    entries = [*finer.changes, *finer.measures]
    for constants in (finer.constants, *(entry["set"] for entry in entries)):
        for name in constants:
            if name in model.rates:
                constants[name] /= factor
            elif name in model.times:
                constants[name] *= factor
    for entry in entries:
        for key in ("day", "length"):
            if key in entry:
                entry[key] *= factor
    return finer


@pytest.mark.parametrize("seed", seeds(quick=1, usual=12, first=400_000))
def test_the_unit_of_time_does_not_matter(seed):
    """The same model in two units. Triggers look once a unit, so there are none."""
    model = generate_model(seed)
    model.measures = [measure for measure in model.measures if "day" in measure]
    model.outputs.pop("flow", None)  # it has a unit of its own
    factor = 8
    finer = in_finer_unit(model, factor)
    kinds = ("final", "peak", "auc", "auc_squared")
    expected = outcomes_of(model, scenario_of(model, "arrows"), kinds)
    actual = outcomes_of(finer, scenario_of(finer, "arrows"), kinds)
    assert_same_outcomes(model, expected, actual, area_factor=1 / factor)


@pytest.mark.parametrize("seed", seeds(quick=1, usual=20, first=500_000))
def test_a_run_in_a_batch_is_the_run_alone(seed):
    rng = random.Random(seed)
    movable = []
    while not movable:
        model, scenario = model_and_scenario(seed)
        movable = [name for name in scenario.inputs if not name.startswith(("above", "N0"))]
        seed += 50_001
    name = rng.choice(movable)
    values = [(scenario[name] or 1) * rng.uniform(0.3, 1) for _ in range(19)] + [scenario[name]]
    for series in series_names(model, scenario):
        for outcome in (f"{series}:peak", f"{series}:{rng.choice(KINDS)}"):
            with_slopes = scenario.sweep({name: values}, [outcome], elasticities=True)
            batch = scenario.sweep({name: values}, [outcome]).outcomes[outcome]
            scale = np.abs(batch).max()
            for k in (0, 7, 19):
                alone = scenario.replace(set={name: values[k]})
                assert batch[k] == alone.run().outcome(outcome), outcome
                local = alone.local(outcome, [name])
                assert_close(local.value, batch[k], scale, outcome, 1e-6)
                assert_close(with_slopes.outcomes[outcome][k], batch[k], scale, outcome, 1e-6)
                elasticity = local.scaled("full")[name]
                assert with_slopes.elasticities[outcome][name][k] == pytest.approx(
                    elasticity, rel=1e-4, abs=1e-5, nan_ok=True
                ), outcome
