"""What a calibrated scenario stores: today, how its inputs drifted, the draws and the data.

`models/calibrate/` estimates all this. Here it is held, written into files and links, and read back
from them. `past.py` says what it means for a run.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Floats, frozen
from ..common.errors import InputError, require_mapping, require_name, require_number, require_text
from ..data.observations import Observations
from ..declaration import Model
from ..engine.runs import EnginePast
from ..engine.timetable.schedule import PastShape

#: The weeks that a run has before the first week of data. They let the compartments settle into
#: their natural proportions to each other before the run is compared with anything.
WARM_UP = 4
#: The most weeks of data, weeks of forecast, draws and observed series. calibrate/run.py holds a
#: new calibration to the same four limits.
MOST_WEEKS = 52
MOST_AHEAD = 12
MOST_DRAWS = 1024
MOST_SERIES = 4
#: The most findings about the data that are stored, and the most characters of each.
MOST_FINDINGS = 12
LONGEST_FINDING = 500
#: The percentiles of today's Rt that are stored.
RT_PERCENTILES = (5, 50, 95)
#: The logarithm of a stored `Factor` must lie within this distance of 0.
LARGEST_LOG = 40
#: A draw is stored as signed bytes, scaled so that each column reaches about this far from 0. It is
#: one short of 127, which leaves room for rounding the scale to three digits.
LARGEST_BYTE = 126
#: The most that a link's calibration may unpack to.
MOST_LINK_BYTES = 2**20
#: What the standard library raises for a calibration of the wrong shape or with wrong types.
_SIGNS_OF_DAMAGE = (
    ValueError,
    KeyError,
    TypeError,
    AttributeError,
    OverflowError,
    RecursionError,
    zlib.error,
)


class Factor(NamedTuple):
    """A number that multiplies the parameters in `names`, and changes from week to week."""

    names: tuple[str, ...]
    #: The first week in which it acts, counted from 0.
    first: int
    #: Its logarithm in each week from then on.
    logs: tuple[float, ...]


class ForecastWeek(NamedTuple):
    """What a series' data should show in one week: the 5th, 50th and 95th percentiles."""

    low: float
    median: float
    high: float


class PackedDraws(NamedTuple):
    """A table of (draws, columns) with one byte for each entry."""

    #: The bytes, row by row, in base 64.
    text: str
    #: For each column, what a byte of 1 stands for.
    scales: tuple[float, ...]


def pack_draws(deviations: Floats) -> PackedDraws:
    """Returns the (draws, columns) table rounded to a byte for each entry.

    That is far finer than the draws' own spread, and keeps a link short.
    """
    exact_scales = np.abs(deviations).max(axis=0) / LARGEST_BYTE + 1e-9
    scales = np.array([float(f"{scale:.3g}") for scale in exact_scales])
    as_bytes = np.rint(deviations / scales).astype(np.int8)
    return PackedDraws(base64.b64encode(as_bytes.tobytes()).decode(), tuple(scales.tolist()))


@dataclass(frozen=True)
class Calibration:
    """The estimates that make a scenario follow its data up to `today`."""

    today: date
    #: The weeks of the run up to today, the warm-up included.
    weeks: int
    #: The weeks after today that it forecasts.
    ahead: int
    #: The name of the parameter that sets the size of the outbreak on day 0.
    size: str
    #: The drift of transmission first, and then any factors that scale an observed series.
    factors: tuple[Factor, ...]
    #: The `text` of the `PackedDraws` that hold `deviations`.
    draws: str = field(repr=False)
    #: The `scales` of the same `PackedDraws`.
    scales: tuple[float, ...] = field(repr=False)
    #: The scenario that was calibrated: its `preset`, `place` and `year`, and the values that it
    #: `set`.
    basis: Mapping[str, Any] = field(hash=False, repr=False)
    #: For each observed series, the share of the model's value that the data count today.
    reporting: Mapping[str, float] = field(hash=False)
    #: The data, by series. Links leave these out, and no result depends on them.
    observed: Mapping[str, Observations] = field(compare=False, repr=False, default_factory=dict)
    #: How well the run follows the data: "good", "rough" or "poor".
    quality: str = "good"
    #: For each observed series, its weeks ahead as they were forecast. No run depends on them.
    #: Earlier releases stored none, and pass over them.
    forecast: Mapping[str, Sequence[ForecastWeek]] = field(
        compare=False, repr=False, default_factory=dict
    )
    #: Whether growth fades in that forecast. In the runs it never does.
    fades: bool = field(compare=False, default=False)
    #: What was found in the data and done about it, in sentences. No run depends on them.
    findings: tuple[str, ...] = field(compare=False, repr=False, default=())
    #: By series, the count in the week up to today after any correction that changed it.
    corrected: Mapping[str, float] = field(compare=False, repr=False, default_factory=dict)
    #: Today's Rt by percentile, from all the forecast's draws. It is empty in an earlier release's.
    rt: Mapping[int, float] = field(compare=False, repr=False, default_factory=dict)

    @property
    def day(self) -> int:
        """Today, as a day of the run."""
        return 7 * self.weeks

    @property
    def start_date(self) -> date:
        return self.today - timedelta(self.day)

    @cached_property
    def identity(self) -> str:
        """A digest of everything that a run depends on."""
        content = self.to_dict(observed=False)
        for key in ("forecast", "fades", "findings", "corrected", "rt"):
            content.pop(key, None)
        text = json.dumps(content, sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()

    @cached_property
    def deviations(self) -> Floats:
        """(draws, 1 + len(logs)): how far each draw lies from the estimate, in logarithms.

        The first column is for the parameter `size`, and the others are for the entries of `logs`.
        """
        as_bytes = np.frombuffer(base64.b64decode(self.draws, validate=True), np.int8)
        return frozen(as_bytes.reshape(-1, len(self.scales)) * np.array(self.scales))

    @property
    def logs(self) -> Floats:
        """The weekly logarithms of all the factors, one factor after another."""
        return np.concatenate([factor.logs for factor in self.factors])

    def _engine_shape(self, levers: Sequence[str] = ()) -> PastShape:
        weeks = [range(factor.first, factor.first + len(factor.logs)) for factor in self.factors]
        return PastShape(self.weeks, tuple(weeks), tuple(levers))

    @property
    def slots(self) -> list[str]:
        """The engine's names for the columns of `deviations`."""
        return [self.size, *self._engine_shape().slot_names[: len(self.scales) - 1]]

    def points(self, size: float, largest_size: float) -> Floats:
        """Returns (draws, slots): each draw's values of the inputs that `slots` names.

        `size` is the scenario's own size of the outbreak on day 0. A draw's is capped at
        `largest_size`, or at `size` if that is larger.
        """
        values: Floats = np.exp(self.deviations + np.append(0, self.logs))
        values[:, 0] = np.minimum(size * values[:, 0], max(largest_size, size))
        return values

    def for_engine(self, levers: Mapping[str, float]) -> EnginePast:
        """Returns the past as the engine takes it. `levers` are their values until today."""
        scaled = tuple(factor.names for factor in self.factors)
        values = [*np.exp(self.logs).tolist(), *levers.values()]
        return EnginePast(scaled, self._engine_shape(list(levers)), values)

    def to_dict(self, observed: bool = True) -> dict[str, Any]:
        """Returns the calibration as a file holds it, with the data if `observed`."""
        content = {
            "today": self.today.isoformat(),
            "weeks": self.weeks,
            "ahead": self.ahead,
            "size": self.size,
            "factors": [
                {"names": list(factor.names), "first": factor.first, "logs": list(factor.logs)}
                for factor in self.factors
            ],
            "basis": {**self.basis, "set": dict(self.basis["set"])},
            "reporting": dict(self.reporting),
            "scales": list(self.scales),
            "draws": self.draws,
        }
        if self.quality != "good":
            content["quality"] = self.quality
        if self.forecast:
            content["forecast"] = {
                name: [list(week) for week in weeks] for name, weeks in self.forecast.items()
            }
        if self.fades:
            content["fades"] = True
        if self.findings:
            content["findings"] = list(self.findings)
        if self.corrected:
            content["corrected"] = dict(self.corrected)
        if self.rt:
            content["rt"] = [self.rt[percent] for percent in RT_PERCENTILES]
        if observed and self.observed:
            content["observed"] = {
                name: {
                    "column": observations.column,
                    "day": observations.days_from(self.start_date).tolist(),
                    "value": observations.value.tolist(),
                    "span": observations.span.tolist(),
                }
                for name, observations in self.observed.items()
            }
        return content

    def to_text(self) -> str:
        """Returns the calibration as a link holds it: a line of JSON, then the draws' bytes."""
        line = json.dumps(self.to_dict(observed=False) | {"draws": ""}, separators=(",", ":"))
        packed = zlib.compress(b"\n".join([line.encode(), base64.b64decode(self.draws)]), 9)
        return base64.urlsafe_b64encode(packed).decode().rstrip("=")


def damaged() -> InputError:
    """Returns the one error for every fault in a stored calibration. Nobody edits one by hand."""
    return InputError(
        "The scenario's calibration is damaged or incomplete. Calibrate again.",
        "calibration",
        code="calibration-damaged",
    )


def read_calibration(model: Model, stored: object) -> Calibration:
    """Returns the checked calibration from a file's mapping, a link's text or a `Calibration`."""
    if isinstance(stored, Calibration):
        return stored
    try:
        content = _unpack_link(stored) if isinstance(stored, str) else stored
        calibration = _from_dict(model, require_mapping("calibration", content))
        _require_consistent(model, calibration)
    except _SIGNS_OF_DAMAGE:
        raise damaged() from None
    return calibration


def _unpack_link(text: str) -> object:
    """Returns the mapping that `Calibration.to_text` packed."""
    stream = zlib.decompressobj()
    # `to_text` strips the padding of base 64. The decoder needs it, and ignores any excess.
    unpacked = stream.decompress(base64.urlsafe_b64decode(text + "=="), MOST_LINK_BYTES)
    if not stream.eof:
        raise ValueError("The text is cut off, or unpacks to too much.")
    line, _, draws = unpacked.partition(b"\n")
    return json.loads(line) | {"draws": base64.b64encode(draws).decode()}


def _from_dict(model: Model, content: Mapping[str, Any]) -> Calibration:
    """Returns the calibration that `Calibration.to_dict` wrote, with each field checked."""
    parameters = model.parameter_by_name
    today = date.fromisoformat(content["today"])
    weeks = _whole_number("weeks", content["weeks"], WARM_UP + 1, WARM_UP + MOST_WEEKS)
    start_date = today - timedelta(7 * weeks)

    basis = {key: content["basis"][key] for key in ("preset", "place", "year")}
    basis["set"] = {
        name: parameters[name].checked(value)
        for name, value in require_mapping("set", content["basis"]["set"]).items()
    }
    reporting = {
        require_name(name, model.series_by_name, "series"): require_number(name, share, 1e-30, 1e30)
        for name, share in content["reporting"].items()
    }
    observed = {
        require_name(name, reporting, "series"): Observations(
            stored["day"],
            stored["value"],
            start_date,
            require_text("column", stored["column"]),
            span=stored["span"],
        )
        for name, stored in content.get("observed", {}).items()
    }
    forecast = {
        name: [
            ForecastWeek(*(require_number(name, end, 0, 1e300) for end in week)) for week in rows
        ]
        for name, rows in content.get("forecast", {}).items()
    }
    largest_scale = LARGEST_LOG / LARGEST_BYTE
    return Calibration(
        today=today,
        weeks=weeks,
        ahead=_whole_number("ahead", content["ahead"], 1, MOST_AHEAD),
        size=require_name(content["size"], parameters, "parameter"),
        factors=tuple(_read_factor(model, stored, weeks) for stored in content["factors"]),
        draws=content["draws"],
        scales=tuple(
            require_number("scales", scale, 0, largest_scale) for scale in content["scales"]
        ),
        basis=basis,
        reporting=reporting,
        observed=observed,
        forecast=forecast,
        fades=content.get("fades") is True,
        findings=_read_findings(content.get("findings", [])),
        corrected={
            require_name(name, reporting, "series"): require_number(name, count, 0, 1e300)
            for name, count in content.get("corrected", {}).items()
        },
        rt={
            percent: require_number("rt", value, 0, 1e300)
            for percent, value in zip(RT_PERCENTILES, content["rt"], strict=True)
        }
        if "rt" in content
        else {},
        quality=require_name(content.get("quality", "good"), ("good", "rough", "poor"), "quality"),
    )


def _read_findings(stored: object) -> tuple[str, ...]:
    """Returns the stored sentences, or raises one of `_SIGNS_OF_DAMAGE`."""
    if not isinstance(stored, list) or len(stored) > MOST_FINDINGS:
        raise ValueError("The findings are not a short list.")
    if any(len(sentence.encode().decode()) > LONGEST_FINDING for sentence in stored):
        raise ValueError("A finding is too long.")
    return tuple(stored)


def _read_factor(model: Model, stored: Mapping[str, Any], weeks: int) -> Factor:
    """Returns one checked factor, of a calibration that has this many `weeks`."""
    return Factor(
        tuple(model.changeable(name).name for name in stored["names"]),
        _whole_number("first", stored["first"], 0, weeks),
        tuple(require_number("logs", log, -LARGEST_LOG, LARGEST_LOG) for log in stored["logs"]),
    )


def _whole_number(name: str, value: object, low: int, high: int) -> int:
    return int(require_number(name, value, low, high, whole=True))


def _require_consistent(model: Model, calibration: Calibration) -> None:
    """Raises ValueError unless the sizes of the calibration's parts agree with each other."""
    factors = calibration.factors
    all_weeks = calibration.weeks + calibration.ahead
    is_consistent = (
        0 < len(factors) <= 1 + MOST_SERIES
        and all(0 < len(factor.logs) <= all_weeks for factor in factors)
        and all(0 < len(factor.names) <= len(model.parameters) for factor in factors)
        and len(calibration.reporting) > 0
        and (
            not calibration.forecast or calibration.forecast.keys() == calibration.reporting.keys()
        )
        and all(len(weeks) == calibration.ahead for weeks in calibration.forecast.values())
        and len(calibration.scales) == 1 + len(calibration.logs)
        and 2 <= len(calibration.deviations) <= MOST_DRAWS
    )
    if not is_consistent:
        raise ValueError("The sizes of its parts do not agree.")
