"""The few ranges that are worth offering to a decision, and ranges that would rewrite its past."""

from collections.abc import Sequence

import numpy as np

from ..analysis.batches import outcomes_at
from ..analysis.ranges import Ranges
from ..common.arrays import Floats
from ..common.errors import InputError, OverBudget
from ..declaration import Parameter
from ..description import Description
from ..engine.solve import solve
from .ranges import name_for_range

#: A measure may achieve this share more or less than is assumed.
DOUBT_OF_STRENGTH = 0.3
#: The most measures whose strength is offered as a doubt.
MOST_MEASURES = 2
#: A range rewrites the past if one of its ends moves an observed series today by over this share.
LARGEST_DEPARTURE = 0.1


def usual_doubts(options: Sequence[Description], harm: str) -> Ranges:
    """Returns a range for each of the model's usual doubts, and for the measures' strength.

    They are starting points for the user to edit, and no estimates.
    """
    first = options[0]
    ranges = {}
    for doubt in first.model.deciding.doubts:
        if not doubt.needs or any(_is_ever_set(option, doubt.needs) for option in options):
            ends = [multiple * first.values[doubt.name] for multiple in doubt.multiples]
            ranges[doubt.name] = _within_limits(first.parameter(doubt.name), ends)
    for name in rewriting_the_past(first, ranges):
        del ranges[name]

    place_by_name: dict[str, tuple[Description, int]] = {}
    for option in options:
        for number, measure in enumerate(option.measures, 1):
            if measure.set and not measure.off:
                place_by_name.setdefault(measure.name, (option, number))
    for option, number in list(place_by_name.values())[:MOST_MEASURES]:
        ranges |= _range_of_strength(option, number, harm)
    return {name: (low, high) for name, (low, high) in ranges.items() if low < high}


def _is_ever_set(option: Description, name: str) -> bool:
    settings = [option.values, *(change.set for change in option.changes)]
    settings += [measure.set for measure in option.measures]
    return any(values.get(name) for values in settings)


def _within_limits(parameter: Parameter, ends: Sequence[float]) -> tuple[float, float]:
    """Returns the ends in order, to two digits, and moved inside the parameter's limits."""
    rounded = sorted(float(f"{end:.2g}") for end in ends)
    low, high = np.clip(rounded, *parameter.limits).tolist()
    return low, high


def _range_of_strength(option: Description, number: int, harm: str) -> Ranges:
    """Returns a range for whichever of a measure's values moves the harm most."""
    measure = option.measures[number - 1]
    ranges = {}
    for name, value in measure.set.items():
        parameter = option.parameter(f"{name}@m{number}")
        if not parameter.is_switch:
            reach = DOUBT_OF_STRENGTH * (value - option.values[name])
            ranges[parameter.name] = _within_limits(parameter, [value - reach, value + reach])
    if not ranges:
        return {}
    try:
        harms = outcomes_at(option, [option.outcome(harm)], list(ranges), _ends(option, ranges))
    except OverBudget:
        raise
    except InputError:  # some end cannot be run, so it is not offered
        return {}
    strongest = list(ranges)[int(np.ptp(harms.reshape(-1, 2), axis=1).argmax())]
    return {name_for_range(option, strongest): ranges[strongest]}


def _ends(option: Description, ranges: Ranges) -> Floats:
    """Returns (2 x inputs, inputs): the option with each input in turn at its low and high end."""
    points = np.tile([option[name] for name in ranges], (2 * len(ranges), 1))
    for column, ends in enumerate(ranges.values()):
        points[2 * column : 2 * column + 2, column] = ends
    return points


def rewriting_the_past(option: Description, ranges: Ranges) -> list[str]:
    """Returns the ranges at whose ends a calibrated option no longer follows its data.

    The calibration is not made again for each draw. So a range on R0, say, changes the weeks that
    the data have already settled, and overstates the doubt.
    """
    assumed = {name: ends for name, ends in ranges.items() if name in option.values}
    if not option.past.is_calibrated or not assumed:
        return []
    observed = list(option.past.reporting)
    as_calibrated = [option[name] for name in assumed]
    runs = option.runs.varied(list(assumed), np.vstack([as_calibrated, _ends(option, assumed)]))
    curves = solve(runs, observed, [option.today]).values
    levels = np.hstack([curves[name] for name in observed])
    departs = (np.abs(levels[1:] - levels[0]) > LARGEST_DEPARTURE * levels[0]).any(axis=1)
    either_end = departs.reshape(-1, 2).any(axis=1)
    return [name for name, is_moved in zip(assumed, either_end, strict=True) if is_moved]
