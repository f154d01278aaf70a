"""Seeded scenarios from all over a model's limits, the ends included."""

import numpy as np

from epilever import InputError, Scenario, get_model


def random_value(parameter, rng):
    """Returns a value within the parameter's limits: mostly on its slider, and often at an end."""
    low, high = parameter.limits
    if parameter.slider:
        _, slider_high = parameter.slider
        if rng.random() < 0.8 or high > 1e6 * slider_high:
            high = slider_high
    if parameter.name.endswith(("_start", "_length")):  # on a whole day, or between two
        return round(rng.uniform(0, 100), rng.choice([0, 2]))
    if parameter.is_switch or rng.random() < 0.2:
        return float(rng.choice([low, high]))
    if high - low > 20 or parameter.scale == "log":  # wide limits span orders of magnitude
        positive_low = max(low, high * 1e-9, 0.01)
        return float(np.exp(rng.uniform(np.log(positive_low), np.log(high))))
    return float(rng.uniform(low, high))


def random_scenario(name, seed, days=90, changes=2):
    """Returns a scenario of a shipped model, with up to `changes` dated changes.

    Every lever is drawn at random, and so are a few, some or all of the assumptions.
    """
    model = get_model(name)
    rng = np.random.default_rng(seed)
    preset = model.presets[seed % len(model.presets)]
    scenario = Scenario(model, preset.name, days=days)
    share_of_assumptions = rng.choice([0.1, 0.4, 1])
    for parameter in model.parameters:
        if parameter.lever or rng.random() < share_of_assumptions:
            try:
                scenario = scenario.replace(set={parameter.name: random_value(parameter, rng)})
            except InputError:  # jointly impossible, such as more cases than people
                continue
    changeable = [parameter for parameter in model.parameters if model.can_change(parameter.name)]
    dated_changes = []
    for _ in range(rng.integers(changes + 1)):
        day = round(rng.uniform(0, days), rng.choice([0, 3]))
        changed = rng.choice(changeable, 2)
        values = {parameter.name: random_value(parameter, rng) for parameter in changed}
        dated_changes.append((day, values))
    return scenario.replace(changes=dated_changes)
