"""Outcomes: single numbers read off a run, such as `deaths:final` or `hospital:peak`.

An outcome is computed in one of two ways. A peak or an area lies on the curve between whole days,
so the engine finds it as a `Figure`. Every other kind is a weighted sum of the values on whole
days, and the same weights give its gradient. The exceptions are `peak_day` and `days_over`, which
count days and have no gradient.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, Ints
from ..common.errors import InputError, NoDerivative, require_name, require_number
from ..common.messages import quote
from ..declaration import Model, Series
from ..engine.figures import Area, Figure, Peak, Wanted

#: What may follow the colon in an outcome. `peak` is the top of the curve at any time, `daily_peak`
#: is its highest value on a whole day, and `peak_day` is that day. `auc` is the area under the
#: curve, and `auc_squared` that under its square. `days_over` counts the days on which the series
#: is above its limit, or above 0 if it has none.
KINDS = ("final", "peak", "daily_peak", "peak_day", "day=N", "auc", "auc_squared", "days_over")
#: The kinds whose value is a whole number of days, and so has no derivative.
COUNTS_DAYS = ("peak_day", "days_over")


class UndefinedOutcome(InputError):
    """The series has no value on the days that are read, as Rt has none if nobody recovers."""


@dataclass(frozen=True)
class Outcome:
    """A model's named outcome, or `SERIES:KIND`, for a run of `horizon` days."""

    text: str
    series: Series
    #: One of `KINDS`, or "day" for any outcome that reads a single day.
    kind: str
    horizon: int
    #: The only day that it reads, if there is just one.
    day: int | None = None
    #: The first day that counts, which is today in a calibrated scenario. For a running total, such
    #: as deaths, the final value is then only what has been added since this day.
    since: int = 0

    @classmethod
    def parse(cls, text: str, model: Model, horizon: int, since: int = 0) -> "Outcome":
        """Returns the outcome that `text` names, counted from day `since`, or raises InputError."""
        if not isinstance(text, str):
            raise InputError(
                "An outcome is text such as 'deaths:final', not {text:quoted}.",
                code="outcome-not-text",
                text=text,
            )
        outcome = _parse_from_day_0(text, model, horizon)
        if not since:
            return outcome
        reads_every_day = outcome.day is None
        is_final_total = outcome.series.name in model.running_totals and ":day=" not in text
        return replace(outcome, since=since) if reads_every_day or is_final_total else outcome

    @property
    def reads(self) -> tuple[str, ...]:
        """The names of the series that it needs."""
        limit = self.series.limit if self.kind == "days_over" else None
        return (self.series.name, limit.name) if limit else (self.series.name,)

    @property
    def figure(self) -> Figure | None:
        """What the engine must find on the curve between whole days. None if those are enough."""
        if self.kind == "peak":
            return Peak(self.series.name, (self.since, self.horizon))
        if self.kind in ("auc", "auc_squared") and not self.series.daily:
            power = 1 if self.kind == "auc" else 2
            return Area(self.series.name, self.since, self.horizon, power)
        return None

    @property
    def unit(self) -> str:
        """The unit of its value, which may differ from its series'."""
        series_unit = self.series.unit
        unit_by_kind = {
            "peak_day": "day",
            "days_over": "days",
            "auc": f"{series_unit or 1} × days",
            "auc_squared": f"({series_unit or 1})² × days",
        }
        return unit_by_kind.get(self.kind, series_unit)

    def require_derivative(self) -> None:
        """Raises NoDerivative for an outcome that counts days."""
        if self.kind in COUNTS_DAYS:
            raise NoDerivative(
                "{outcome:outcome} counts whole days, so it has no derivative. Try {peak:outcome}.",
                self.text,
                code="counts-days",
                outcome=self.text,
                peak=f"{self.series.name}:peak",
            )

    def value(self, curves: Mapping[Wanted, Floats], days: Ints) -> Floats:
        """Returns the outcome of each run, in shape (runs,). Undefined days are left out.

        `curves` holds what `needs` asks the engine for, and its series are (runs, days).
        """
        if figure := self.figure:
            self._require_defined(np.isfinite(curves[figure]))
            return curves[figure][:, 0] + 0.0  # a copy, in which -0.0 becomes 0.0
        curve = curves[self.series.name]
        if self.kind == "days_over":
            limit = curves[self.series.limit.name] if self.series.limit else 0
            return np.asarray(((curve > limit) & (days >= self.since)).sum(axis=1), float)
        if self.day == days[-1] and not self.since and np.isfinite(curve[:, -1]).all():
            return curve[:, -1] + 0.0  # a shortcut for the usual case, a final value
        weights = self._weights(curve, days)
        if self.kind == "peak_day":
            return weights @ days
        counted = np.where(weights != 0, curve, 0)  # a weight of 0 times NaN would be NaN
        if self.kind == "auc_squared":
            counted = counted**2
        return np.asarray((weights * counted).sum(axis=1))

    def gradient(
        self, curves: Mapping[Wanted, Floats], slopes: Mapping[Wanted, Floats], days: Ints
    ) -> Floats:
        """Returns the derivatives, (runs, inputs), from `slopes` of shape (runs, days, inputs)."""
        if figure := self.figure:
            self._require_defined(np.isfinite(curves[figure]))
            gradient = slopes[figure][:, 0] + 0.0
        else:
            curve = curves[self.series.name]
            weights = self._weights(curve, days)
            if self.kind == "auc_squared":
                weights = 2 * weights * np.where(weights != 0, curve, 0)
            counted = np.where(weights[..., None] != 0, slopes[self.series.name], 0)
            gradient = np.einsum("rd,rdi->ri", weights, counted)
        if not np.isfinite(gradient).all():
            raise NoDerivative(
                "{outcome:outcome} has no finite derivative in this scenario.",
                self.text,
                code="no-finite-derivative",
                outcome=self.text,
            )
        return gradient

    def _weights(self, curve: Floats, days: Ints) -> Floats:
        """Returns (runs, days): how much each whole day's value counts towards the outcome."""
        defined = np.isfinite(curve) & (days >= self.since)
        weights = np.zeros(curve.shape)
        if self.day is not None:
            weights[:, np.searchsorted(days, self.day)] = 1
            defined = defined & (weights > 0)
            if self.since:
                weights[:, np.searchsorted(days, self.since)] = -1
        elif self.kind in ("daily_peak", "peak_day"):
            highest_day = np.where(defined, curve, -np.inf).argmax(axis=1)
            weights[np.arange(len(curve)), highest_day] = 1
        else:  # each daily count covers the day before it, so their area is their sum
            weights[defined & (days > self.since)] = 1
        self._require_defined(defined)
        return weights

    def _require_defined(self, defined: NDArray[np.bool_]) -> None:
        """Raises UndefinedOutcome if any run, a row of `defined`, has no value at all."""
        if not defined.any(axis=1).all():
            raise UndefinedOutcome(
                "{outcome:outcome} is undefined in this scenario.",
                self.text,
                code="undefined-outcome",
                outcome=self.text,
            )


@lru_cache(maxsize=128)
def _parse_from_day_0(text: str, model: Model, horizon: int) -> Outcome:
    """Returns the outcome that `text` names. A page asks for the same few on every move."""
    name, colon, kind = text.partition(":")
    if not colon:
        named = {series.name: series for series in model.outcomes}
        if name not in named:
            examples = [f"{series}:final" for series in model.series_by_name]
            require_name(name, [*named, *examples], "outcome")
        return Outcome(text, named[name], "day", horizon, day=horizon)
    series = model.series_by_name[require_name(name, model.series_by_name, "series")]
    if kind == "final":
        return Outcome(text, series, "day", horizon, day=horizon)
    if kind.startswith("day="):
        digits = kind.removeprefix("day=")
        typed_day = int(digits) if re.fullmatch(r"[0-9]{1,9}", digits) else digits
        day = require_number(f"The day in {quote(text)}", typed_day, 0, horizon, whole=True)
        return Outcome(text, series, "day", horizon, day=int(day))
    return Outcome(text, series, require_name(kind, KINDS, "kind of outcome"), horizon)


def needs(outcomes: Iterable[Outcome]) -> tuple[list[Wanted], Ints]:
    """Returns the series and figures to ask the engine for, and the days that must be kept."""
    wanted: dict[Wanted, None] = {}
    days: set[int] = set()
    for outcome in outcomes:
        if figure := outcome.figure:
            wanted[figure] = None
            days.add(outcome.horizon)
            continue
        wanted |= dict.fromkeys(outcome.reads)
        if outcome.day is None:
            days.update(range(outcome.since, outcome.horizon + 1))
        else:
            days.add(outcome.day)
            if outcome.since:
                days.add(outcome.since)
    return list(wanted), np.array(sorted(days), np.int64)
