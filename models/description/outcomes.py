"""Outcomes: single numbers read off a run."""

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

KINDS = ("final", "peak", "daily_peak", "peak_day", "day=N", "auc", "auc_squared", "days_over")
COUNTS_DAYS = ("peak_day", "days_over")


class UndefinedOutcome(InputError):
    """Its series has no value on the days that it reads, as Rt has none if nobody recovers."""


@dataclass(frozen=True)
class Outcome:
    """A model's named outcome, or `SERIES:KIND`, for a run of `horizon` days."""

    text: str
    series: Series
    kind: str
    horizon: int
    #: The only day that it reads, if there is just one.
    day: int | None = None
    #: The first day that counts. A running total's last value is its rise from then.
    since: int = 0

    @classmethod
    def parse(cls, text: str, model: Model, horizon: int, since: int = 0) -> "Outcome":
        found = (_parsed if isinstance(text, str) else cls._parse)(text, model, horizon)
        rise = found.series.name in model.running_totals and ":day=" not in text if since else False
        return replace(found, since=since) if since and (found.day is None or rise) else found

    @classmethod
    def _parse(cls, text: str, model: Model, horizon: int) -> "Outcome":
        if not isinstance(text, str):
            raise InputError(
                "An outcome is text such as 'deaths:final', not {text:quoted}.",
                code="outcome-not-text",
                text=text,
            )
        name, colon, kind = text.partition(":")
        if not colon:
            named = {series.name: series for series in model.outcomes}
            if name not in named:
                examples = [f"{series}:final" for series in model.series_by_name]
                require_name(name, [*named, *examples], "outcome")
            return cls(text, named[name], "day", horizon, horizon)
        series = model.series_by_name[require_name(name, model.series_by_name, "series")]
        if kind == "final":
            return cls(text, series, "day", horizon, horizon)
        if kind.startswith("day="):
            given = int(kind[4:]) if re.fullmatch(r"day=[0-9]{1,9}", kind) else kind[4:]
            day = require_number(f"The day in {quote(text)}", given, 0, horizon, whole=True)
            return cls(text, series, "day", horizon, int(day))
        return cls(text, series, require_name(kind, KINDS, "kind of outcome"), horizon)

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
            return Area(self.series.name, self.since, self.horizon, 1 if self.kind == "auc" else 2)
        return None

    @property
    def unit(self) -> str:
        own = self.series.unit
        summed = {"auc": f"{own or 1} × days", "auc_squared": f"({own or 1})² × days"}
        return {"peak_day": "day", "days_over": "days", **summed}.get(self.kind, own)

    def require_derivative(self) -> None:
        if self.kind in COUNTS_DAYS:
            raise NoDerivative(
                "{outcome:outcome} counts whole days, so it has no derivative. Try {peak:outcome}.",
                self.text,
                code="counts-days",
                outcome=self.text,
                peak=f"{self.series.name}:peak",
            )

    def value(self, curves: Mapping[Wanted, Floats], days: Ints) -> Floats:
        """(runs,), from what `needs` asks the engine for. Undefined days are left out."""
        if figure := self.figure:
            self._require_defined(np.isfinite(curves[figure]))
            return curves[figure][:, 0] + 0.0
        curve = curves[self.series.name]
        if self.kind == "days_over":
            limit = curves[self.series.limit.name] if self.series.limit else 0
            return np.asarray(((curve > limit) & (days >= self.since)).sum(axis=1), float)
        if self.day == days[-1] and not self.since and np.isfinite(curve[:, -1]).all():
            return curve[:, -1] + 0.0  # most are, and this is the quick way
        weights = self._weights(curve, days)
        if self.kind == "peak_day":
            return weights @ days
        read = np.where(weights != 0, curve, 0)
        return np.asarray((weights * (read**2 if self.kind == "auc_squared" else read)).sum(axis=1))

    def gradient(
        self, curves: Mapping[Wanted, Floats], slopes: Mapping[Wanted, Floats], days: Ints
    ) -> Floats:
        """(runs, inputs), given also the slopes of shape (runs, days, inputs)."""
        if figure := self.figure:
            self._require_defined(np.isfinite(curves[figure]))
            gradient = slopes[figure][:, 0] + 0.0
        else:
            curve = curves[self.series.name]
            weights = self._weights(curve, days)
            if self.kind == "auc_squared":
                weights = 2 * weights * np.where(weights != 0, curve, 0)
            read = np.where(weights[..., None] != 0, slopes[self.series.name], 0)
            gradient = np.einsum("rd,rdi->ri", weights, read)
        if not np.isfinite(gradient).all():
            raise NoDerivative(
                "{outcome:outcome} has no finite derivative in this scenario.",
                self.text,
                code="no-finite-derivative",
                outcome=self.text,
            )
        return gradient

    def _weights(self, curve: Floats, days: Ints) -> Floats:
        """How much each day counts."""
        defined, weights = np.isfinite(curve) & (days >= self.since), np.zeros(curve.shape)
        if self.day is not None:
            weights[:, np.searchsorted(days, self.day)] = 1
            defined = defined & (weights > 0)
            if self.since:
                weights[:, np.searchsorted(days, self.since)] = -1
        elif self.kind in ("daily_peak", "peak_day"):
            weights[np.arange(len(curve)), np.where(defined, curve, -np.inf).argmax(axis=1)] = 1
        else:  # each daily count covers the day before it, so their area is their sum
            weights[defined & (days > self.since)] = 1
        self._require_defined(defined)
        return weights

    def _require_defined(self, defined: NDArray[np.bool_]) -> None:
        """`defined` says, for each run, where it has a value."""
        if not defined.any(axis=1).all():
            raise UndefinedOutcome(
                "{outcome:outcome} is undefined in this scenario.",
                self.text,
                code="undefined-outcome",
                outcome=self.text,
            )


_parsed = lru_cache(maxsize=128)(Outcome._parse)


def needs(outcomes: Iterable[Outcome]) -> tuple[list[Wanted], Ints]:
    """What these outcomes ask the engine for, and the days that they read between them."""
    wanted: dict[Wanted, None] = {}
    days: set[int] = set()
    for outcome in outcomes:
        if figure := outcome.figure:
            wanted[figure] = None
            days.add(outcome.horizon)
            continue
        wanted |= dict.fromkeys(outcome.reads)
        whole = range(outcome.since, outcome.horizon + 1)
        days.update(whole if outcome.day is None else [outcome.day, outcome.since or outcome.day])
    return list(wanted), np.array(sorted(days), np.int64)
