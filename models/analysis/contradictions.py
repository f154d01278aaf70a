"""Assumptions that are each allowed, but that together say what nobody means."""

from ..description import Description
from ..engine.formulas.evaluate import of_parameters


def contradictions(scenario: Description) -> list[str]:
    """The model's expectations that it breaks: at first, after a change, or under a measure."""
    model, runs = scenario.model, scenario.runs
    if not model.expectations:
        return []
    states = [dict(scenario.values)]
    for change in sorted(scenario.changes, key=lambda change: change.day):
        states += [states[-1] | dict(change.set)] * (change.day < scenario.days)
    states += [own | dict(one.set) for one in scenario.measures if not one.off for own in states]
    rows = runs.values[:, runs.schedule.base].repeat(len(states), axis=0)
    rows[:, : len(model.parameters)] = [[*state.values()] for state in states]
    margins = of_parameters(runs.system, runs.system.expected, rows).min(axis=0)
    pairs = zip(model.expectations, margins, strict=True)
    return [expected.message for expected, margin in pairs if margin < -1e-12]
