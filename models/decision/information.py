"""The value of information: what it would save to know an uncertain input before choosing.

Without more knowledge one takes the option with the lowest mean loss. Knowing everything, one would
take each draw's own best. The difference is the expected value of perfect information (EVPI). For a
single input (EVPPI), each option's loss is regressed on that input, and the fitted losses stand for
what would be expected once it was known (Strong, Oakley and Brennan 2014).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from ..analysis import sampling
from ..analysis.ranges import Ranges
from ..common.arrays import Floats, frozen
from ..description import Description
from ..engine.solve import solve
from .draws import shares_lowest

#: The number of draws, unless the user gives another.
DEFAULT_DRAWS = 1024
#: Fewer draws than this cannot support a spline's five coefficients.
FEWEST_DRAWS = 32
#: The name under which a calibration's draws count as one input.
CALIBRATION = "calibration"
#: Where a spline's five knots lie, as quantiles of the input.
KNOT_QUANTILES = (0.05, 0.275, 0.5, 0.725, 0.95)
#: To find where the choice turns, an input's range is cut into slices of at least this many draws.
#: So many Sobol points still cover the other inputs evenly.
SLICE_DRAWS = 32
#: With fewer slices than this, the spline's fitted losses are sliced instead.
FEWEST_SLICES = 16


class BestFrom(NamedTuple):
    """An option has the lowest expected loss from this value of an input up to the next."""

    value: float
    option: int


@dataclass(frozen=True, eq=False)
class Information:
    """What knowing more would save, in the unit of the loss. Options are indices."""

    #: The number of draws.
    draws: int
    #: Each option's mean loss.
    loss: Floats
    #: The option with the lowest of those, which is the one to take if nothing more is learnt.
    best: int
    #: The share of the draws in which each option has the lowest loss.
    share_best: Floats
    #: What knowing everything would save.
    all: float
    #: What knowing one input would save, by its name, with the largest first.
    inputs: Mapping[str, float]
    #: For each input, which option is best where, from its lowest value up.
    choices: Mapping[str, Sequence[BestFrom]]

    @property
    def at_stake(self) -> float:
        """The gap between the worst option's mean loss and the best one's."""
        return float(self.loss.max() - self.loss.min())


def value_of_information(loss: Floats, inputs: Mapping[str, Floats]) -> Information:
    """Returns the value of information, from losses (options, draws) and each input's (draws,)."""
    mean_loss = loss.mean(axis=1)
    best = int(mean_loss.argmin())
    # Only differences decide. They are also far smaller than the losses, so less is lost to
    # rounding, and an option that is always best gives exactly 0.
    excess = loss - loss[best]
    saving_if_all_known = float(0 - excess.min(axis=0).mean())
    savings = {}
    choices = {}
    for name, values in inputs.items():
        expected = _regressed(excess, values)
        savings[name] = min(float(0 - expected.min(axis=0).mean()), saving_if_all_known)
        # Losses can swing more often than a spline can follow, as waves cross the date counted to.
        is_well_sampled = len(values) >= SLICE_DRAWS * FEWEST_SLICES and name != CALIBRATION
        choices[name] = _choices(excess if is_well_sampled else expected, values)
    return Information(
        draws=loss.shape[1],
        loss=frozen(mean_loss),
        best=best,
        share_best=shares_lowest(loss),
        all=saving_if_all_known,
        inputs=MappingProxyType(dict(sorted(savings.items(), key=lambda item: -item[1]))),
        choices=MappingProxyType(choices),
    )


def _spline_basis(values: Floats) -> Floats:
    """Returns (draws, 5): a basis of the natural cubic splines with knots at `KNOT_QUANTILES`.

    They are straight beyond the outer knots, so that a few extreme draws cannot bend them.
    """
    knots = np.unique(np.quantile(values, KNOT_QUANTILES))
    if len(knots) == 1:
        return np.ones((len(values), 1))
    x = (values - knots[0]) / np.ptp(knots)
    knots = (knots - knots[0]) / np.ptp(knots)
    cubes = np.maximum(x[:, np.newaxis] - knots, 0) ** 3
    divided = (cubes[:, :-1] - cubes[:, -1:]) / (1 - knots[:-1])
    return np.column_stack([np.ones(len(x)), x, divided[:, :-1] - divided[:, -1:]])


def _regressed(loss: Floats, values: Floats) -> Floats:
    """Returns (options, draws): the losses that a spline in one input's `values` fits."""
    basis = _spline_basis(values)
    coefficients, *_ = np.linalg.lstsq(basis, loss.T, rcond=None)
    return np.asarray((basis @ coefficients).T)


def _choices(loss: Floats, values: Floats) -> list[BestFrom]:
    """Returns which option has the lowest mean loss in each slice of an input's range, in order."""
    slice_count = min(max(len(values) // SLICE_DRAWS, FEWEST_SLICES), SLICE_DRAWS)
    slices = np.array_split(np.argsort(values), slice_count)
    middles = [float(values[draws].mean()) for draws in slices]
    means = [loss[:, draws].mean(axis=1) for draws in slices]
    choices = [BestFrom(float(values.min()), int(means[0].argmin()))]
    for (low, below), (high, above) in pairwise(zip(middles, means, strict=True)):
        old, new = choices[-1].option, int(above.argmin())
        if above[new] < above[old]:
            gap_below, gap_above = below[new] - below[old], above[old] - above[new]
            choices.append(BestFrom(low + (high - low) * gap_below / (gap_below + gap_above), new))
    return choices


def drawn_inputs(option: Description, ranges: Ranges, count: int, seed: int) -> dict[str, Floats]:
    """Returns each uncertain input's value in every draw.

    A calibration's draws count as one input, which is today's Rt as the calibration found it. In a
    model with no Rt, it is the growth of the first observed series over the last week.
    """
    shared = sampling.uncertain_points(option, ranges, count, seed)
    inputs = {name: shared.values[:, column] for column, name in enumerate(ranges)}
    if option.past.is_calibrated:
        calibrated = slice(len(ranges), None)
        runs = option.runs.varied(shared.inputs[calibrated], shared.values[:, calibrated])
        if "rt" in option.model.series_by_name:
            # Today itself already has the option's levers, so Rt is read on the day before.
            inputs[CALIBRATION] = solve(runs, ["rt"], [option.today - 1]).values["rt"][:, 0]
        else:
            name = next(iter(option.past.reporting))
            levels = solve(runs, [name], [option.today - 7, option.today]).values[name]
            inputs[CALIBRATION] = (1 + levels[:, 1]) / (1 + levels[:, 0])
    return inputs
