"""Which option is lowest by a date, and what becomes of its lead at every later date.

All of this is arithmetic on `values` of shape (options, days): each option's harm, or its loss,
counted up to each day. None of it knows which option is the reference.
"""

from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats

#: Options are level if they differ by less than this share of the largest value. The integration's
#: own error can be as large.
NOISE = 1e-5
#: A lead is said to shrink once less than this share of it is left.
SHRUNK = 0.5


class Overtaking(NamedTuple):
    """Another option becomes the lowest."""

    #: The first day on which another is lower.
    day: int
    #: The lowest option on that day.
    by: int
    #: The lowest option on the last day. It may be the first winner again.
    at_end: int


class Shrinking(NamedTuple):
    """Less than half of the lead over one option is left."""

    over: int
    #: The last day if that holds then, and otherwise the day on which the lead is least.
    day: int


class Stretch(NamedTuple):
    """Days on which one option is the lowest."""

    first_day: int
    last_day: int
    option: int


@dataclass(frozen=True)
class Lead:
    """The standing of the options on one day, and what happens to it later. Options are indices."""

    #: The lowest option on the day. Of several that are level, the one that ends lowest.
    best: int
    #: The other options that are level with it then.
    level: tuple[int, ...]
    #: The option that its lead is stated against: the one that does nothing new, or else the next
    #: lowest. None if all are level.
    rival: int | None
    overtaken: Overtaking | None
    shrunk: Shrinking | None
    #: Who is lowest when, from the first day on which any is.
    stretches: tuple[Stretch, ...]

    @property
    def lasts(self) -> bool:
        """Whether `best` stays lowest and keeps half of its lead, up to the last day."""
        return not self.overtaken and not self.shrunk


def margins(values: Floats, least: float = 0) -> Floats:
    """Returns (days,): how far apart two options must be in order not to be level.

    `least` is an amount that never matters, such as half a person, unless it is over a thousandth
    of the values themselves.
    """
    largest = np.abs(values).max(axis=0)
    return np.asarray(np.maximum(NOISE * largest, np.minimum(least, 1e-3 * largest)))


def find_lead(
    values: Floats, today: int, until: int, status_quo: int | None = None, least: float = 0
) -> Lead:
    """Returns the standing on the day `until`. `status_quo` is the option that does nothing new."""
    margin = margins(values, least)
    on_the_day = values[:, until]
    order = [int(option) for option in np.argsort(on_the_day, kind="stable")]
    lowest = [k for k in order if on_the_day[k] <= on_the_day.min() + margin[until]]
    behind = [k for k in order if k not in lowest]
    best = min(lowest, key=lambda option: values[option, -1])
    rival = None
    if behind:
        rival = status_quo if status_quo in behind else behind[0]
    return Lead(
        best=best,
        level=tuple(sorted(set(lowest) - {best})),
        rival=rival,
        overtaken=overtaking(values, margin, until, best),
        shrunk=shrinking(values, until, best, rivals=[] if rival is None else [rival, behind[0]]),
        stretches=_stretches(values, margin, today),
    )


def overtaking(values: Floats, margin: Floats, until: int, best: int) -> Overtaking | None:
    """Returns when another option first gets lower than `best` after `until`, if one does."""
    is_beaten = values.min(axis=0) < values[best] - margin
    later_days = np.flatnonzero(is_beaten[until + 1 :])
    if not len(later_days):
        return None
    day = until + 1 + int(later_days[0])
    at_end = int(values[:, -1].argmin()) if is_beaten[-1] else best
    return Overtaking(day, by=int(values[:, day].argmin()), at_end=at_end)


def shrinking(values: Floats, until: int, best: int, rivals: list[int]) -> Shrinking | None:
    """Returns the first of the `rivals` over which `best` loses half of its lead after `until`.

    Failing those, it returns any other option that comes within half of the lead over the last.
    """
    if not rivals:
        return None
    leads = values[:, until:] - values[best, until:]
    closest_lead = leads[rivals[-1], 0]
    others = [option for option in range(len(values)) if leads[option, 0] > closest_lead]
    lead_to_keep = [(option, SHRUNK * leads[option, 0]) for option in rivals]
    lead_to_keep += [(option, SHRUNK * closest_lead) for option in others]
    for option, enough in lead_to_keep:
        if leads[option, -1] < enough:
            return Shrinking(option, day=values.shape[1] - 1)
        if leads[option].min() < enough:
            return Shrinking(option, day=until + int(leads[option].argmin()))
    return None


def _stretches(values: Floats, margin: Floats, today: int) -> tuple[Stretch, ...]:
    """Returns who is lowest when. An option stays so until another is clearly lower."""
    lowest = values.argmin(axis=0).tolist()
    is_behind = values > values.min(axis=0) + margin
    # An option that is level with the lowest takes no stretch from it. So this starts from the last
    # day and works backwards, which gives days of a tie to the option that goes on to lead.
    leader = lowest[-1]
    leader_by_day = {}
    for day in range(values.shape[1] - 1, today, -1):
        if is_behind[leader, day]:
            leader = lowest[day]
        if is_behind[:, day].any():
            leader_by_day[day] = leader
    stretches = []
    for option, group in groupby(sorted(leader_by_day), key=leader_by_day.__getitem__):
        days = list(group)
        stretches.append(Stretch(days[0], days[-1], option))
    return tuple(stretches)
