"""The verdict on the options: which does least harm by a date, whether that lasts, and why not."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..analysis.horizon import longer_days
from ..common.arrays import Floats, frozen
from ..common.errors import InputError, OverBudget
from ..description import Description
from .lead import Lead, find_lead, margins, overtaking, shrinking
from .situation import differing_assumptions, doing_nothing_new, without_action
from .timeline import Timeline, timeline_of

#: Why a lead does not last. Immunity wanes; the winner has postponed harm and not prevented it; or
#: it keeps what it has gained, but another option's benefit comes later.
Cause = Literal["waning", "postponed", "late-benefit"]
#: The winner has postponed harm if it later gives up this share of what it had avoided.
GIVEN_UP = 0.1
#: Half a person is no lead (see `lead.margins`).
HALF_A_PERSON = 0.5


@dataclass(frozen=True, eq=False)
class Verdict:
    """Each option's harm against the date that it is counted to. Options are indices."""

    #: The outcome that is the harm.
    harm: str
    #: The day from which it counts, and the day that it is counted to.
    today: int
    until: int
    #: (options, days): the harm counted up to each day, from day 0 to the end of the longer run.
    by_day: Floats = field(repr=False)
    #: Who is lowest on the day `until`, and what becomes of that.
    lead: Lead
    #: Why that lead does not last, or None if it does.
    cause: Cause | None
    #: The option that does nothing new, if there is one.
    status_quo: int | None
    #: For each option, the first day of the longer run on which the beds, or whatever the model's
    #: limit is, run out. None if they never do.
    days_over_limit: tuple[int | None, ...]

    @property
    def value(self) -> Floats:
        """Each option's harm by the day `until`."""
        return self.by_day[:, self.until]

    @property
    def longer_days(self) -> int:
        """The last day of the longer run."""
        return int(self.by_day.shape[1]) - 1

    @property
    def longer_value(self) -> Floats:
        """Each option's harm over the longer run."""
        return self.by_day[:, -1]

    @property
    def longer_best(self) -> int:
        """The option with the least harm over the longer run."""
        return self.lead.overtaken.at_end if self.lead.overtaken else self.lead.best


def longer_timelines(
    options: Sequence[Description], texts: Sequence[str], until: int
) -> list[Timeline]:
    """Returns every option's timeline over the longer run. The first of `texts` is the harm.

    If the model cannot be run that far, as when it grows without bound, they end on `until`.
    """
    last_day = max(longer_days(option) for option in options)
    try:
        timelines = [timeline_of(option, texts, until, last_day) for option in options]
        if all(np.isfinite(timeline.outcomes[texts[0]][-1]) for timeline in timelines):
            return timelines
    except OverBudget:
        raise
    except InputError:
        pass
    return [timeline_of(option, texts, until, until) for option in options]


def judge(
    scenarios: Sequence[Description],
    options: Sequence[Description],
    timelines: Sequence[Timeline],
    harm: str,
    until: int,
) -> Verdict:
    """Returns the verdict on `scenarios`. The `options` are the same with any backstop added."""
    idle_options = doing_nothing_new(scenarios)
    status_quo = idle_options[0] if idle_options else None
    if differing_assumptions(scenarios) or len({one.preset for one in scenarios}) > 1:
        status_quo = None  # doing nothing under other assumptions is no yardstick
    by_day = _stacked([timeline.outcomes[harm] for timeline in timelines], harm, until)
    first = options[0]
    least = HALF_A_PERSON if first.outcome(harm).unit.startswith("people") else 0
    lead = find_lead(by_day, first.today, until, status_quo, least)
    cause: Cause | None = None
    if not lead.lasts:
        unwaning = np.nan_to_num([timeline.without_waning[harm] for timeline in timelines])
        if _would_last(unwaning, until, lead, least):
            cause = "waning"
        else:
            winner = scenarios[lead.best]
            backstop = options[lead.best].measures[len(winner.measures) :]
            idle = without_action(winner, scenarios).replace(measures=backstop)
            if_idle = timeline_of(idle, [harm], until, by_day.shape[1] - 1).without_waning[harm]
            avoided = np.nan_to_num(if_idle) - unwaning[lead.best]
            cause = "postponed" if _gives_up(avoided, until) else "late-benefit"
    return Verdict(
        harm=harm,
        today=first.today,
        until=until,
        by_day=frozen(by_day),
        lead=lead,
        cause=cause,
        status_quo=status_quo,
        days_over_limit=tuple(timeline.day_over_limit for timeline in timelines),
    )


def _stacked(curves: Sequence[Floats], harm: str, until: int) -> Floats:
    """Returns (options, days), with 0 for every option on a day when any is undefined."""
    by_day = np.array(curves)
    is_defined = np.asarray(np.isfinite(by_day).all(axis=0))
    if not is_defined[until]:
        raise InputError(
            "{outcome:outcome} is undefined in some of these options, so it cannot judge them.",
            "harm",
            code="harm-undefined",
            outcome=harm,
        )
    return np.where(is_defined, by_day, 0)


def _would_last(values: Floats, until: int, lead: Lead, least: float) -> bool:
    """Returns whether, on these other values, the winner is spared what befalls its `lead`."""
    if lead.overtaken and overtaking(values, margins(values, least), until, lead.best):
        return False
    return not (lead.shrunk and shrinking(values, until, lead.best, [lead.shrunk.over]))


def _gives_up(avoided: Floats, until: int) -> bool:
    """Returns whether the harm that has been avoided by `until` later falls again."""
    return bool(avoided[until] > 0 and avoided[until:].min() < (1 - GIVEN_UP) * avoided[until])
