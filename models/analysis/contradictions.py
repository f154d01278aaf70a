"""Finding assumptions that are each within their limits, but that make no sense together.

A model declares its `expectations`, such as that a vaccine does no harm. Each has a margin: a
formula of the parameters that is negative when the expectation is broken. The notes of
`no_effect.py`, on levers that are set in vain, are delivered with these.
"""

from ..description import Description
from ..engine.formulas.evaluate import of_parameters
from . import no_effect

#: A margin may be this far under 0 from rounding alone.
ROUNDING = 1e-12


def contradictions(scenario: Description) -> list[str]:
    """Returns a warning for each broken expectation, then a note for each thing set in vain."""
    return [*broken_expectations(scenario), *no_effect.notes(scenario)]


def broken_expectations(scenario: Description) -> list[str]:
    """Returns the message of each expectation that the scenario breaks at any time."""
    model = scenario.model
    if not model.expectations:
        return []
    runs = scenario.runs
    value_sets = _values_that_may_hold(scenario)
    # This makes one row of the engine's inputs for each set of values. A row begins with the
    # model's parameters, in the order in which they are declared, so those columns are overwritten.
    rows = runs.values[:, runs.schedule.base].repeat(len(value_sets), axis=0)
    rows[:, : len(model.parameters)] = [list(values.values()) for values in value_sets]
    least_margins = of_parameters(runs.system, runs.system.expectation_margins, rows).min(axis=0)
    return [
        expectation.message
        for expectation, margin in zip(model.expectations, least_margins, strict=True)
        if margin < -ROUNDING
    ]


def _values_that_may_hold(scenario: Description) -> list[dict[str, float]]:
    """Returns each set of the parameters' values that may be in force at some time.

    Those are the values at the start and after each change within the horizon. Each is then
    repeated with the values of each measure that is not switched off, one measure at a time.
    """
    without_measures = [dict(scenario.values)]
    for change in sorted(scenario.changes, key=lambda change: change.day):
        if change.day < scenario.days:
            without_measures.append(without_measures[-1] | dict(change.set))

    under_measures = []
    for measure in scenario.measures:
        if not measure.off:
            under_measures += [values | dict(measure.set) for values in without_measures]
    return without_measures + under_measures
