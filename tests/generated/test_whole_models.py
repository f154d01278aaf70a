"""All that a user reads of generated models, against SciPy; and what must not matter.

`python3 scripts/run.py test-generated` tries many more than the usual tests do.
"""

import random
from copy import deepcopy

import numpy as np
import pytest
from support.generated_models import generated
from support.model_writing import events_collide, lines, sbml
from support.seeds import seeds
from support.true_runs import TrueRun, with_input

from epilever import InputError, Scenario, parse_model
from epilever.models.language.sbml import checked_xml, translated
from epilever.models.language.sbml_reader import content
from epilever.models.scenario.summary import summarise

#: Of a series' largest value. It is the manual's aim for daily values.
ACCURACY = 1e-4
#: Of the larger of a slope and the outcome's size, for a change of an input by its own size.
SLOPE_ACCURACY = 5e-3
KINDS = ("final", "peak", "daily_peak", "auc", "auc_squared")


def scenario_of(model, form, shuffle=None):
    if form == "sbml":
        text = translated(content(checked_xml(sbml(model))))
    else:
        statements = lines(model, form)
        if shuffle:
            shuffle(statements)
        text = "\n".join(statements)
    print(text, model.days, model.changes, model.measures, sep="\n")  # shown on a failure
    declared = parse_model(f"{text}\n#: horizon {model.days}")
    return Scenario(declared, changes=model.changes, measures=model.measures)


def written(seed):
    """A model, and its scenario in one of the three forms."""
    model, form = generated(seed), ("arrows", "deriv", "sbml")[seed % 3]
    if form == "sbml" and events_collide(model):
        form = "arrows"
    if form == "sbml":
        model.delayed.clear()
    return model, scenario_of(model, form)


def series_of(model, scenario):
    counts = [f"new_{state}" for state in model.initial]
    reported = [name for name in counts if name in scenario.model.series_by_name]
    return [*model.initial, *model.outputs, *model.delayed, *reported]


def assert_close(ours, true, size, what, accuracy=ACCURACY):
    assert ours == pytest.approx(true, rel=0, abs=accuracy * size + 1e-300, nan_ok=True), what


@pytest.mark.parametrize("seed", seeds(quick=12, usual=60))
def test_series_and_outcomes_agree_with_scipy(seed):
    model, scenario = written(seed)
    true, run = TrueRun(model), scenario.run()
    for name in series_of(model, scenario):
        size, daily = true.size(f"{name}:peak"), true.series(name)
        assert_close(run.series[name], daily, size, name)
        for kind in (*KINDS, f"day={(model.days + 1) // 2}"):
            text = f"{name}:{kind}"
            accuracy = ACCURACY * (2 if kind == "auc_squared" else 1)
            assert_close(run.outcome(text), true.outcome(text), true.size(text), text, accuracy)
        # An output that follows the time itself is given steps of its own.
        leeway = ACCURACY if name in ("waves", "billed", "ends") else 1e-9
        assert run.outcome(f"{name}:peak") >= run.outcome(f"{name}:daily_peak") - leeway * size
        day = int(run.outcome(f"{name}:peak_day"))
        assert_close(daily[day], np.nanmax(daily), 2 * size, f"{name}:peak_day")
        margin = ACCURACY * size
        assert (
            (daily > margin).sum() <= run.outcome(f"{name}:days_over") <= (daily >= -margin).sum()
        )
    for k, days in true.triggered.items():
        ours = [day for period in run.periods[k] for day in period if day is not None]
        assert ours == pytest.approx([day for day in days if day <= model.days], abs=0.01)


@pytest.mark.parametrize("seed", seeds(quick=6, usual=40, first=100_000))
def test_slopes_agree_with_differences_of_the_true_outcome(seed):
    model, scenario = written(seed)
    rng, true, known = random.Random(seed), TrueRun(model), series_of(model, scenario)
    if not scenario.inputs:
        with pytest.raises(InputError, match="at least one input"):
            scenario.local()
        return
    names = rng.sample(scenario.inputs, min(3, len(scenario.inputs)))
    chosen = {model.main, *rng.sample(known, min(2, len(known))), *model.outputs, *model.delayed}
    texts = [f"{name}:{kind}" for name in sorted(chosen) for kind in ("peak", rng.choice(KINDS))]
    gradients = {text: scenario.local(text, names).gradient for text in texts}
    for name in names:
        value = scenario[name]
        unit = abs(value) or 1 / model.speed
        steps = [1e-5 * unit, 5e-6 * unit, -1e-5 * unit, -5e-6 * unit][: 4 if value else 2]
        moved = [TrueRun(with_input(model, name, value + step)) for step in steps]
        for text in texts:
            here, size, ours = true.outcome(text), true.size(text), gradients[text][name]
            slopes = [
                (run.outcome(text) - here) / step for run, step in zip(moved, steps, strict=True)
            ]
            far, near = np.array(slopes[::2]), np.array(slopes[1::2])
            sides = 2 * near - far  # Richardson's rule, on each side
            leeway = SLOPE_ACCURACY * max(np.abs(sides).min(), size / unit)
            if (np.abs(near - far) > leeway + 0.01 * np.abs(far)).any():
                continue  # the outcome jumps here, as when a pulse leaves the last day
            what = f"{text} by {name}: the sides are {sides}"
            if name in model.times or name.startswith(("day@", "length@")):
                assert ours == pytest.approx(np.mean(sides), rel=0, abs=leeway), what
            else:  # the sides differ only where two tops are all but equal
                assert min(sides) - leeway <= ours <= max(sides) + leeway, what


@pytest.mark.parametrize("seed", seeds(quick=6, usual=30, first=200_000))
def test_the_default_page_is_true(seed):
    """The headlines, the population and the bars, as Explore and the Editor get them."""
    model, scenario = written(seed)
    true, goal = TrueRun(model), scenario.outcome().text
    assert goal == f"{model.main}:peak"
    page = summarise(scenario, goal, scenario.model.charts[0].series)
    assert page.population == pytest.approx(true.daily[0].sum(), rel=1e-12)
    assert sorted(page.series) == sorted(model.initial)
    for text in (headline.outcome for headline in scenario.model.headlines):
        assert text.partition(":")[0] in model.initial
        assert_close(page.outcomes[text], true.outcome(text), true.size(text), text)
    for lever, move, effect, *_ in page.moves[:3]:
        moved = TrueRun(with_input(model, lever, scenario[lever] + move))
        size = max(true.size(goal), moved.size(goal))
        assert_close(effect, moved.outcome(goal) - true.outcome(goal), 2 * size, lever)


def outcomes_of(model, scenario, kinds=KINDS):
    names = [*model.initial, *model.outputs, *model.delayed]
    return scenario.run().outcomes(f"{name}:{kind}" for name in names for kind in kinds)


def assert_same(model, ours, others, factor=1):
    true = TrueRun(model)
    for text, value in ours.items():
        scaled = others[text] * (factor if "auc" in text else 1)
        assert_close(scaled, value, true.size(text), text, 2 * ACCURACY)


@pytest.mark.parametrize("seed", seeds(quick=3, usual=12, first=300_000))
def test_neither_sliders_nor_the_order_of_lines_matter(seed):
    model, form = generated(seed), ("arrows", "deriv")[seed % 2]
    usual = outcomes_of(model, scenario_of(model, form))
    sliding = deepcopy(model)
    sliding.kinds = dict.fromkeys(model.kinds, "slider")
    assert_same(model, usual, outcomes_of(model, scenario_of(sliding, form)))
    shuffled = scenario_of(model, form, random.Random(seed).shuffle)
    assert_same(model, usual, outcomes_of(model, shuffled))


@pytest.mark.parametrize("seed", seeds(quick=3, usual=12, first=400_000))
def test_the_unit_of_time_does_not_matter(seed):
    """The same model in weeks and in days. Triggers look once a unit, so there are none."""
    model = generated(seed)
    model.measures = [measure for measure in model.measures if "day" in measure]
    model.outputs.pop("flow", None)  # it has a unit of its own
    finer, factor = deepcopy(model), 8
    finer.days *= factor
    for values in (finer.constants, *(one["set"] for one in (*finer.changes, *finer.measures))):
        for name in values:
            values[name] *= (
                1 / factor if name in model.rates else factor if name in model.times else 1
            )
    for one in (*finer.changes, *finer.measures):
        one |= {key: one[key] * factor for key in ("day", "length") if key in one}
    kinds = ("final", "peak", "auc", "auc_squared")
    ours, others = (outcomes_of(own, scenario_of(own, "arrows"), kinds) for own in (model, finer))
    assert_same(model, ours, others, 1 / factor)


@pytest.mark.parametrize("seed", seeds(quick=4, usual=20, first=500_000))
def test_a_run_in_a_batch_is_the_run_alone(seed):
    rng, movable = random.Random(seed), []
    while not movable:
        model, scenario = written(seed)
        movable = [name for name in scenario.inputs if not name.startswith(("above", "N0"))]
        seed += 50_001
    name = rng.choice(movable)
    values = [(scenario[name] or 1) * rng.uniform(0.3, 1) for _ in range(19)] + [scenario[name]]
    for series in series_of(model, scenario):
        texts = [f"{series}:peak", f"{series}:{rng.choice(KINDS)}"]
        for text in texts:
            swept = scenario.sweep({name: values}, [text], elasticities=True)
            plain = scenario.sweep({name: values}, [text]).outcomes[text]
            size = np.abs(plain).max()
            for k in (0, 7, 19):
                alone = scenario.replace(set={name: values[k]})
                assert plain[k] == alone.run().outcome(text), text
                local = alone.local(text, [name])
                assert_close(local.value, plain[k], size, text, 1e-6)
                assert_close(swept.outcomes[text][k], plain[k], size, text, 1e-6)
                ratio = swept.elasticities[text][name][k]
                assert ratio == pytest.approx(local.scaled("full")[name], 1e-4, 1e-5, True), text
