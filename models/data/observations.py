"""One series of observed values, and the treatments that turn it into daily values.

A *treatment* is a step that the user asks for after reading, such as from a running total to its
daily rise. A value that stands for several days becomes their daily mean, dated at their middle,
and its `span` lets a fit compare it with the model's mean over the same days.
"""

import datetime
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, Ints, frozen
from ..common.errors import InputError, require_name, require_number
from ..common.messages import Message
from .header import VALUE_COLUMN
from .rhythms import rhythm_of, weekly_grid
from .versions import Versions

#: The days from the date of a week's count to the middle of its week, by whether that date is the
#: week's first day or its last.
DAYS_TO_MIDWEEK = {"starting": 3, "ending": -3}
#: The options that `Observations.treated` applies, in its order. The same names are used by the
#: flags in `cli/flags.py`, by `assets/js/data/treatments.mjs` and by `models/formats/code.py`.
TREATMENTS = ("daily", "since_last", "monthly", "weekly", "mean7", "times")
#: Days lie within this many of day 0, which is more than Python's dates cover.
MAX_DAY = 4e6
#: Counts are not weekly if over this share of the gaps between them are longer than `LONGEST_WEEK`.
MOST_SHARE_LONG_GAPS = 0.8
LONGEST_WEEK = 10
#: As `date.weekday` counts.
MONDAY = 0


@dataclass(frozen=True, eq=False)
class Observations:
    """Values on ascending whole days, counted from `start` if they have dates.

    Values that are not finite are dropped with their days, and the arrays are read-only.
    """

    day: Ints = field(repr=False)
    value: Floats = field(repr=False)
    #: The date of day 0, or None if the values have only day numbers.
    start: datetime.date | None = None
    #: The name of the column that the values come from, which messages quote.
    column: str = VALUE_COLUMN
    #: What was skipped or assumed.
    notes: tuple[str, ...] = ()
    #: How many days each value is the mean of, from `day - span // 2` on. A single number may be
    #: given for all the values, and is then repeated for each.
    span: Ints = field(default_factory=lambda: np.array(1), repr=False)
    #: "week" or "month" if the file named those, so that each value is dated by its first day.
    period: str = ""
    #: "starting" or "ending" if the heading of the dates says that a week does that on each.
    week_side: str = ""
    #: Whether the values seem to be rates or shares, and not numbers of people.
    is_rate: bool = False
    #: The values as they stood on earlier days, if the file has those. Treatments apply to them
    #: too.
    versions: Versions | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        try:
            day = np.array(self.day, float)
            value = np.array(self.value, float)
            span = np.array(self.span, float)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                "Observations are lists of numbers.", code="observations-not-numbers"
            ) from None
        _require_days_and_spans(day, value, span)
        if self.start is not None and type(self.start) is not datetime.date:
            raise InputError(
                "The start of observations is a date, not {start:quoted}.",
                code="observation-start",
                start=self.start,
            )
        if self.versions and self.versions.value.shape != (len(self.versions.as_of), len(day)):
            raise InputError(
                "Each version needs a value, or NaN, for each day of its observations.",
                code="observation-versions",
            )
        is_known = np.isfinite(value)
        if not is_known.any():
            raise InputError(
                "{column:quoted} has no values here.",
                self.column,
                code="no-values",
                column=self.column,
            )
        # The class is frozen, so its fields cannot be assigned in the usual way.
        vars(self).update(
            day=frozen(day[is_known].astype(np.int64)),
            value=frozen(value[is_known]),
            span=frozen(np.broadcast_to(span, day.shape)[is_known].astype(np.int64)),
            versions=self.versions and self.versions.changed(lambda old: frozen(old[:, is_known])),
        )

    @property
    def date(self) -> NDArray[np.datetime64] | None:
        """The date of each value, or None if the values have only day numbers."""
        return None if self.start is None else frozen(np.datetime64(self.start) + self.day)

    @property
    def rhythm(self) -> str:
        """How far apart the values usually are: "day", "week", "month", or "" if unevenly."""
        return self.period or rhythm_of(self.day, has_dates=bool(self.start))

    @property
    def likely_week_side(self) -> str:
        """Whether weekly values count the week "starting" or "ending" on their dates.

        Unless the file says, this is a guess: Mondays start a week, and other days end one.
        """
        if self.period:  # weeks that a file names are dated by their first days
            return "starting"
        if self.week_side or not self.start:
            return self.week_side or "starting"
        last_date = self.start + datetime.timedelta(int(weekly_grid(self.day).days[-1]))
        return "starting" if last_date.weekday() == MONDAY else "ending"

    def changed(self, change: Callable[[Floats], Floats], **fields: Any) -> "Observations":
        """Returns a copy with other `fields`, in which every version's values have been changed.

        `change` must act along the last axis of the array that it is given.
        """
        versions = self.versions and self.versions.changed(change)
        return replace(self, value=change(self.value), versions=versions, **fields)

    def subset(self, kept: NDArray[Any]) -> "Observations":
        """Returns the observations that a mask, or an array of indices, selects."""
        return self.changed(
            lambda values: values[..., kept], day=self.day[kept], span=self.span[kept]
        )

    def times(self, factor: float) -> "Observations":
        """Turns a rate or a share into people, by multiplying it."""
        factor = require_number("times", factor, 1e-9, 1e12)
        note = Message(
            "{column:quoted} is multiplied by {factor:plain}.",
            code="multiplied",
            column=self.column,
            factor=factor,
        )
        return self.changed(
            lambda values: factor * values, is_rate=False, notes=(*self.notes, note)
        )

    def days_from(self, start: datetime.date | None) -> Ints:
        """Returns the values' days, counted from the date `start` in place of their own day 0.

        They stay as they are if `start` is None, or if the observations have no dates.
        """
        shift = (self.start - start).days if start and self.start else 0
        return self.day + shift

    def on_days(self, start: datetime.date | None, horizon: int) -> Floats:
        """Returns a value or NaN for each day from 0 to `horizon` of a run from `start`."""
        days = self.days_from(start)
        is_inside = (days >= 0) & (days <= horizon)
        values = np.full(horizon + 1, np.nan)
        values[days[is_inside]] = self.value[is_inside]
        return values

    def daily(self) -> "Observations":
        """Turns a running total into its daily rise, which has one value fewer.

        A rise over several days becomes their daily mean, dated at their middle.
        """
        rises = np.diff(self.value)
        # A total misses nothing on the days without a report, so that warning no longer applies.
        notes = _notes_without(self.notes, "reported-in-batches")
        if falls := int((rises < 0).sum()):
            notes.append(
                Message(
                    "The total falls, which makes {count:,} of the daily values negative.",
                    code="total-falls",
                    count=falls,
                )
            )
        if (np.diff(self.day) > 1).any():
            notes.append(
                Message("A gap gives its mean daily rise, dated at its middle.", code="gap-mean")
            )
        # A total for a week or a month stands at the end of it.
        last_days = self._last_days_of_periods()
        spans = np.diff(last_days)
        middles = last_days[:-1] + spans // 2 + 1
        return self.changed(
            lambda totals: np.diff(totals) / spans,
            day=middles,
            span=spans,
            notes=tuple(notes),
            period="",
        )

    def _last_days_of_periods(self) -> Ints:
        """Returns the last day of each value's week or month, or its own day if it has neither."""
        if self.period == "week" or (self.week_side == "starting" and self.rhythm == "week"):
            return self.day + 6
        dates = self.date if self.period == "month" else None
        if dates is None:
            return self.day
        next_firsts = (dates.astype("datetime64[M]") + 1).astype("datetime64[D]")
        last_days: Ints = self.day + (next_firsts - dates).astype(int) - 1
        return last_days

    def from_weekly(self, week: str = "starting") -> "Observations":
        """Turns counts for the week "starting" or "ending" on each day into their daily means.

        Numbered weeks are dated by their first days, so for those `week` makes no difference.
        """
        require_name(week, DAYS_TO_MIDWEEK, "kind of week")
        if self.rhythm == "month":
            raise InputError(
                "{column:quoted} has a value a month, not a week. Say --monthly.",
                self.column,
                code="months-not-weeks",
                column=self.column,
            )
        if self.rhythm == "week" and (np.diff(self.day) % 7).any():
            return self._on_one_weekday().from_weekly(week)
        require_a_week_apart(self)
        notes = list(self.notes)
        if self.week_side not in ("", week):
            notes.append(
                Message(
                    "The heading of the dates says that a week is {named} on each, but they are "
                    "taken as the week {week}.",
                    code="week-side-differs",
                    named=self.week_side,
                    week=week,
                )
            )
        middles = self.day + DAYS_TO_MIDWEEK["starting" if self.period == "week" else week]
        start = self.start
        if start and start > datetime.date.min + datetime.timedelta(7):
            # Day 0 becomes the day before the first week, because a model's daily counts have
            # nothing on day 0.
            eve = int(middles[0]) - DAYS_TO_MIDWEEK["starting"] - 1
            middles = middles - eve
            start += datetime.timedelta(eve)
        note = Message(
            "A week's count gives its daily mean, dated at its middle.", code="week-mean"
        )
        return self.changed(
            lambda counts: counts / 7,
            day=middles,
            span=np.array(7),
            start=start,
            notes=(*notes, note),
            period="",
        )

    def _on_one_weekday(self) -> "Observations":
        """Returns weekly values with each date moved to the nearest on their usual weekday."""
        grid = weekly_grid(self.day)
        notes = [
            *self.notes,
            Message(
                "Dates that break the weekly rhythm are moved to the nearest that keeps it: "
                "{count:,}. Any second value in one week is left out.",
                code="moved-to-weekday",
                count=int((grid.days != self.day).sum()),
            ),
        ]
        return replace(self.subset(grid.kept), day=grid.days[grid.kept], notes=tuple(notes))

    def from_monthly(self) -> "Observations":
        """Turns counts for the month of each date into their daily means.

        Day 0 becomes the eve of the month in which the observations start.
        """
        dates = self.date
        months = None if dates is None else dates.astype("datetime64[M]")
        if (
            months is None
            or self.start is None
            or (np.diff(months).astype(int) < 1).any()
            or self.start.year == datetime.MINYEAR  # the eve might be no date
        ):
            raise InputError(
                "{column:quoted} does not have one dated value a month, so it does not count "
                "whole months.",
                self.column,
                code="not-whole-months",
                column=self.column,
            )
        eve = self.start.replace(day=1) - datetime.timedelta(1)
        firsts = (months.astype("datetime64[D]") - np.datetime64(eve)).astype(int)
        next_firsts = ((months + 1).astype("datetime64[D]") - np.datetime64(eve)).astype(int)
        spans = next_firsts - firsts
        note = Message(
            "A month's count gives its daily mean, dated at its middle.", code="month-mean"
        )
        return self.changed(
            lambda counts: counts / spans,
            day=firsts + spans // 2,
            span=spans,
            start=eve,
            notes=(*self.notes, note),
            period="",
        )

    def since_last(self) -> "Observations":
        """Turns counts that each cover the days since the last report into their daily means.

        A weekday that is always 0 has no report. The first report is left out, because the days
        that it covers are unknown.
        """
        is_report = ~np.isin(self.day % 7, _weekdays_without_reports(self))
        reports = self.subset(is_report)
        # A version may lack early reports, so the sums skip those, and are unknown only at them.
        means = reports.changed(
            lambda counts: np.nancumsum(counts, axis=-1) + 0 * counts, span=np.array(1)
        ).daily()
        # The user never sees the running total, so the notes about it would only puzzle.
        notes = _notes_without(means.notes, "gap-mean", "total-falls")
        note = Message(
            "Each count is spread over the days since the one before, and the first is left out.",
            code="since-last",
        )
        return replace(means, notes=(*notes, note))

    def weekly_mean(self) -> "Observations":
        """Returns the mean of the seven days around each day, where all seven have a value."""
        # The days rise, so seven values are on consecutive days if the last is 6 after the first.
        window_starts = np.flatnonzero(self.day[6:] - self.day[:-6] == 6)
        if not len(window_starts):
            raise InputError(
                "{column:quoted} has no seven days in a row to average.",
                self.column,
                code="no-week-to-average",
                column=self.column,
            )

        def means(values: Floats) -> Floats:
            windows = np.lib.stride_tricks.sliding_window_view(values, 7, axis=-1)
            return np.asarray(windows.mean(axis=-1)[..., window_starts])

        note = Message(
            "The 7-day mean is centred. It drops {count:,} days.",
            code="centred-mean",
            count=len(self.day) - len(window_starts),
        )
        return self.changed(
            means,
            day=self.day[window_starts + 3],
            span=np.array(7),
            notes=(*self.notes, note),
        )

    def treated(self, options: Mapping[str, Any]) -> "Observations":
        """Applies those of `TREATMENTS` that `options` sets, as the command line's flags do."""
        observations = self
        if options.get("daily"):
            observations = observations.daily()
        if options.get("since_last"):
            observations = observations.since_last()
        if options.get("monthly"):
            observations = observations.from_monthly()
        if options.get("weekly"):
            observations = observations.from_weekly(options["weekly"])
        if options.get("mean7"):
            observations = observations.weekly_mean()
        if options.get("times") is not None:
            observations = observations.times(options["times"])
        return observations


def batch_notes(observations: Observations) -> list[Message]:
    """Returns a note if the values are regularly reported on only two to six days of the week.

    Each may then count all the days since the last report, which `since_last` would spread out.
    """
    days = observations.day
    weekdays = set((days % 7).tolist()) - set(_weekdays_without_reports(observations))
    if not 2 <= len(weekdays) <= 6:
        return []
    has_three_weeks = len(days) >= 3 * len(weekdays)
    is_regular = has_three_weeks and np.diff(days).max() <= 14
    if not is_regular or (observations.span != 1).any():
        return []
    note = Message(
        "{column:quoted} is reported on {count} days a week. If each value counts all the days "
        "since the last, say --since-last.",
        code="reported-in-batches",
        column=observations.column,
        count=len(weekdays),
    )
    return [note]


def _require_days_and_spans(day: Floats, value: Floats, span: Floats) -> None:
    """Raises InputError unless the values have rising whole days, and spans of whole days."""
    has_day_for_each = day.ndim == 1 and day.shape == value.shape
    if not has_day_for_each or not (np.abs(day) < MAX_DAY).all() or (day % 1).any():
        raise InputError("Observations need one whole day for each value.", code="observation-days")
    is_in_range = (span >= 1) & (span < 2 * MAX_DAY)
    if span.shape not in ((), day.shape) or not is_in_range.all() or (span % 1).any():
        raise InputError(
            "A span is a whole number of days, for all values or for each.",
            code="observation-span",
        )
    if (np.diff(day) <= 0).any():
        raise InputError(
            "The days of observations must rise, with none repeated.", code="observation-order"
        )


def require_a_week_apart(counts: Observations) -> None:
    """Raises InputError unless the counts are as far apart as weekly ones, with some missing."""
    gaps = np.diff(counts.day)
    if (gaps < 7).any():
        day = int(counts.day[1:][gaps < 7][0])
        raise InputError(
            "{column:quoted} has values less than a week apart, first on {when}, so they do not "
            "count whole weeks. If each counts the days since the last, say --since-last.",
            counts.column,
            code="not-whole-weeks",
            column=counts.column,
            when=counts.start + datetime.timedelta(day) if counts.start else f"day {day}",
        )
    if len(gaps) > 1 and (gaps > LONGEST_WEEK).mean() > MOST_SHARE_LONG_GAPS:
        raise InputError(
            "{column:quoted} has values about {days:.0f} days apart, not a week. If each counts "
            "all the days since the last, say --since-last. If the other weeks had no cases, say "
            "--absent zero.",
            counts.column,
            code="further-than-weeks",
            column=counts.column,
            days=np.median(gaps),
        )


def _notes_without(notes: Iterable[str], *codes: str) -> list[str]:
    return [note for note in notes if Message.of(note).code not in codes]


def _weekdays_without_reports(observations: Observations) -> list[int]:
    """Returns the days, modulo 7, that are always 0 over three weeks or more.

    Where the median of the other days is under 5, zeros are no surprise, and it returns none.
    """
    weekdays = observations.day % 7
    always_zero = []
    for weekday in range(7):
        values = observations.value[weekdays == weekday]
        if len(values) >= 3 and not values.any():
            always_zero.append(weekday)
    other_values = observations.value[~np.isin(weekdays, always_zero)]
    return always_zero if len(other_values) and np.median(other_values) >= 5 else []
