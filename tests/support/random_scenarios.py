"""Seeded scenarios from all over a model's limits, the ends included."""

import numpy as np

from epilever import InputError, Scenario, get_model


def random_value(parameter, rng):
    low, high = parameter.limits
    if parameter.slider and (rng.random() < 0.8 or high > 1e6 * parameter.slider[1]):
        high = parameter.slider[1]
    if parameter.name.endswith(("_start", "_length")):
        return round(rng.uniform(0, 100), rng.choice([0, 2]))
    if parameter.is_switch or rng.random() < 0.2:
        return float(rng.choice([low, high]))
    if high - low > 20 or parameter.scale == "log":  # wide limits span orders of magnitude
        return float(np.exp(rng.uniform(np.log(max(low, high * 1e-9, 0.01)), np.log(high))))
    return float(rng.uniform(low, high))


def random_scenario(name, seed, days=90, changes=2):
    """Levers anywhere; a few, some or all of the assumptions too; and some dated changes."""
    model, rng = get_model(name), np.random.default_rng(seed)
    scenario = Scenario(model, model.presets[seed % len(model.presets)].name, days=days)
    share = rng.choice([0.1, 0.4, 1])
    for parameter in model.parameters:
        if parameter.lever or rng.random() < share:
            try:
                scenario = scenario.replace(set={parameter.name: random_value(parameter, rng)})
            except InputError:  # jointly impossible, such as more cases than people
                continue
    movable = [p for p in model.parameters if model.can_change(p.name)]
    dated = [
        (
            round(rng.uniform(0, days), rng.choice([0, 3])),
            {p.name: random_value(p, rng) for p in rng.choice(movable, 2)},
        )
        for _ in range(rng.integers(changes + 1))
    ]
    return scenario.replace(changes=dated)
