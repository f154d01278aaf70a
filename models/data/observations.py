"""One series of observed values."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, Ints, frozen
from ..common.errors import InputError, require_name
from ..common.messages import Message
from .table import VALUE

#: From the date of a week's count to the middle of its week.
WEEKS = {"starting": 3, "ending": -3}
TREATMENTS = ("daily", "since_last", "monthly", "weekly", "mean7")
WEEK_MEAN = Message("A week's count gives its daily mean, dated at its middle.", code="week-mean")


@dataclass(frozen=True, eq=False)
class Observations:
    """Values on ascending whole days, counted from `start` if they have dates."""

    day: Ints = field(repr=False)
    value: Floats = field(repr=False)
    start: date | None = None
    column: str = VALUE
    #: What was skipped or assumed.
    notes: tuple[str, ...] = ()
    #: How many days each value is the mean of, from `day - span // 2` on. One number holds for all.
    span: Ints = field(default_factory=lambda: np.array(1), repr=False)
    #: "week" or "month" if the file named those, so that each value is dated by its first day.
    period: str = ""

    def __post_init__(self) -> None:
        try:
            day, value = np.array(self.day, float), np.array(self.value, float)
            span = np.array(self.span, float)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                "Observations are lists of numbers.", code="observations-not-numbers"
            ) from None
        if (
            day.ndim != 1
            or day.shape != value.shape
            or not (np.abs(day) < 4e6).all()
            or (day % 1).any()
        ):
            raise InputError(
                "Observations need one whole day for each value.", code="observation-days"
            )
        if (
            span.shape not in ((), day.shape)
            or not ((span >= 1) & (span < 8e6)).all()
            or (span % 1).any()
        ):
            raise InputError(
                "A span is a whole number of days, for all values or for each.",
                code="observation-span",
            )
        if (np.diff(day) <= 0).any():
            raise InputError(
                "The days of observations must rise, with none repeated.", code="observation-order"
            )
        if self.start is not None and type(self.start) is not date:
            raise InputError(
                "The start of observations is a date, not {start:quoted}.",
                code="observation-start",
                start=self.start,
            )
        known = np.isfinite(value)
        if not known.any():
            raise InputError(
                "{column:quoted} has no values here.",
                self.column,
                code="no-values",
                column=self.column,
            )
        vars(self).update(
            day=frozen(day[known].astype(np.int64)),
            value=frozen(value[known]),
            span=frozen(np.broadcast_to(span, day.shape)[known].astype(np.int64)),
        )

    @property
    def date(self) -> NDArray[np.datetime64] | None:
        return None if self.start is None else frozen(np.datetime64(self.start) + self.day)

    def days_from(self, start: "date | None") -> Ints:  # type: ignore[valid-type]
        """The days, counted from another date if both are known."""
        return self.day + ((self.start - start).days if start and self.start else 0)

    def on_days(self, start: "date | None", horizon: int) -> Floats:  # type: ignore[valid-type]
        """A value or NaN for each day of a run that starts then."""
        day, values = self.days_from(start), np.full(horizon + 1, np.nan)
        inside = (day >= 0) & (day <= horizon)
        values[day[inside]] = self.value[inside]
        return values

    def daily(self) -> "Observations":
        """From a running total to its daily rise. A gap gives its mean, at its middle."""
        rises, gaps = np.diff(self.value), np.diff(self.day)
        notes = []
        if falls := int((rises < 0).sum()):
            notes.append(
                Message(
                    "The total falls, which makes {count:,} of the daily values negative.",
                    code="total-falls",
                    count=falls,
                )
            )
        if (gaps > 1).any():
            notes.append(
                Message("A gap gives its mean daily rise, dated at its middle.", code="gap-mean")
            )
        # A total for a week or a month stands at the end of it.
        ends = self.day + 6 * (self.period == "week")
        if self.period == "month" and self.date is not None:
            ends = (
                self.day
                + ((self.date.astype("M8[M]") + 1).astype("M8[D]") - self.date).astype(int)
                - 1
            )
        gaps = np.diff(ends)
        kept = (own for own in self.notes if Message.of(own).code != "reported-in-batches")
        middles = ends[:-1] + gaps // 2 + 1
        return replace(
            self, day=middles, value=rises / gaps, span=gaps, notes=(*kept, *notes), period=""
        )

    def from_weekly(self, week: str = "starting") -> "Observations":
        """From counts for the week "starting" or "ending" on each day, to their daily means."""
        require_name(week, WEEKS, "kind of week")
        middles = self.day + WEEKS["starting" if self.period == "week" else week]
        if self.rhythm == "month":
            raise InputError(
                "{column:quoted} has a value a month, not a week. Say --monthly.",
                self.column,
                code="months-not-weeks",
                column=self.column,
            )
        if (np.diff(self.day) < 7).any():
            raise InputError(
                "{column:quoted} has values less than a week apart, so they do not count whole "
                "weeks.",
                self.column,
                code="not-whole-weeks",
                column=self.column,
            )
        # Day 0 is the eve of the first week, because a model counts nothing on its day 0.
        eve = int(middles[0]) - 4 if self.start and self.start > date.min + timedelta(7) else 0
        return replace(
            self,
            day=middles - eve,
            value=self.value / 7,
            span=np.array(7),
            start=self.start and self.start + timedelta(eve),
            notes=(*self.notes, WEEK_MEAN),
            period="",
        )

    def from_monthly(self) -> "Observations":
        """From counts for the month of each date, to their daily means."""
        months = None if self.date is None else self.date.astype("M8[M]")
        if (
            months is None
            or not self.start
            or (np.diff(months).astype(int) < 1).any()
            or self.start.year < 2
        ):
            raise InputError(
                "{column:quoted} does not have one dated value a month, so it does not count "
                "whole months.",
                self.column,
                code="not-whole-months",
                column=self.column,
            )
        eve = self.start.replace(day=1) - timedelta(1)
        firsts, nexts = (
            (own.astype("M8[D]") - np.datetime64(eve)).astype(int) for own in (months, months + 1)
        )
        note = Message(
            "A month's count gives its daily mean, dated at its middle.", code="month-mean"
        )
        spans = nexts - firsts
        return replace(
            self,
            day=firsts + spans // 2,
            value=self.value / spans,
            span=spans,
            start=eve,
            notes=(*self.notes, note),
            period="",
        )

    def since_last(self) -> "Observations":
        """From counts that each cover the days since the last report, to their daily means.

        A weekday that is always 0 has no report. The first report is left out: its days are
        unknown.
        """
        reported = ~np.isin(self.day % 7, _silent_weekdays(self))
        totals = replace(
            self, day=self.day[reported], value=np.cumsum(self.value[reported]), span=np.array(1)
        )
        note = Message(
            "Each count is spread over the days since the one before, and the first is left out.",
            code="since-last",
        )
        found = totals.daily()
        kept = (
            own for own in found.notes if Message.of(own).code not in ("gap-mean", "total-falls")
        )
        return replace(found, notes=(*kept, note))

    @property
    def rhythm(self) -> str:
        """ "day", "week" or "month" if the values are so far apart, bar gaps; or else ""."""
        gaps = np.diff(self.day)
        if self.period or not len(gaps):
            return self.period
        if (
            self.start
            and ((np.abs(gaps / 30.44 - np.rint(gaps / 30.44)) < 0.09) & (gaps > 27)).all()
            and (gaps % 7).any()
            and gaps.min() < 32
        ):
            return "month"
        if (gaps % 7 == 0).all() and gaps.min() == 7:
            return "week"
        return "day" if (gaps == 1).mean() > 0.5 else ""

    def weekly_mean(self) -> "Observations":
        """The mean of the seven days around each day, where all seven have a value."""
        whole = np.flatnonzero(self.day[6:] - self.day[:-6] == 6)
        if not len(whole):
            raise InputError(
                "{column:quoted} has no seven days in a row to average.",
                self.column,
                code="no-week-to-average",
                column=self.column,
            )
        means = np.lib.stride_tricks.sliding_window_view(self.value, 7)[whole].mean(axis=1)
        note = Message(
            "The 7-day mean is centred. It drops {count:,} days.",
            code="centred-mean",
            count=len(self.day) - len(whole),
        )
        return replace(
            self, day=self.day[whole + 3], value=means, span=np.array(7), notes=(*self.notes, note)
        )

    def treated(self, options: Mapping[str, Any]) -> "Observations":
        """After those of `TREATMENTS` that are set, as on the command line."""
        found = self.daily() if options.get("daily") else self
        found = found.since_last() if options.get("since_last") else found
        found = found.from_monthly() if options.get("monthly") else found
        found = found.from_weekly(options["weekly"]) if options.get("weekly") else found
        return found.weekly_mean() if options.get("mean7") else found


def _silent_weekdays(found: Observations) -> list[int]:
    """Days, modulo 7, that are 0 for three weeks or more while the others are well above it."""
    own = {day: found.value[found.day % 7 == day] for day in range(7)}
    silent = [day for day, values in own.items() if len(values) >= 3 and not values.any()]
    others = found.value[~np.isin(found.day % 7, silent)]
    return silent if len(others) and np.median(others) >= 5 else []


def batch_notes(found: Observations) -> list[Message]:
    """A note if values come on a few days of each week, as counts that are saved up do."""
    weekdays = set((found.day % 7).tolist()) - set(_silent_weekdays(found))
    note = Message(
        "{column:quoted} is reported on {count} days a week. If each value counts all the days "
        "since the last, say --since-last.",
        code="reported-in-batches",
        column=found.column,
        count=len(weekdays),
    )
    regular = (
        2 <= len(weekdays) <= 6
        and len(found.day) >= 3 * len(weekdays)
        and np.diff(found.day).max() < 15
    )
    return [note] * bool(regular and (found.span == 1).all())
