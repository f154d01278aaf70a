"""What a calibrated scenario holds: today, how its inputs drifted, the draws and the data."""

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
from ..engine.runs import Past
from ..engine.timetable.schedule import PastShape

#: The weeks that a run has before the first one of data, so that it is in proportion by then.
WARM_UP = 4
MOST_WEEKS, MOST_AHEAD, MOST_DRAWS, MOST_SERIES = 52, 12, 1024, 4
#: No factor's logarithm is further from 0.
LARGEST_LOG = 40


class Factor(NamedTuple):
    """What multiplies some parameters: its logarithm in each week from `first` on."""

    names: tuple[str, ...]
    first: int
    logs: tuple[float, ...]


def quantised(deviations: Floats) -> tuple[str, tuple[float, ...]]:
    """A byte for each, on a scale for each column. That is far finer than the draws' own spread,
    and keeps a link short."""
    scales = np.array([float(f"{x:.3g}") for x in np.abs(deviations).max(axis=0) / 126 + 1e-9])
    steps = np.rint(deviations / scales).astype(np.int8)
    return base64.b64encode(steps.tobytes()).decode(), tuple(scales.tolist())


@dataclass(frozen=True)
class Calibration:
    today: date
    #: The weeks of the run up to today, the warm-up included, and those that it forecasts.
    weeks: int
    ahead: int
    #: The parameter that sizes the start.
    size: str
    #: The drift first, and then any that scale an observed series.
    factors: tuple[Factor, ...]
    #: As `quantised` gives them: each draw's departure from the logarithms of the size and factors.
    draws: str = field(repr=False)
    scales: tuple[float, ...] = field(repr=False)
    #: The scenario that was calibrated: its `preset`, `place` and `year`, and the values that it
    #: `set`.
    basis: Mapping[str, Any] = field(hash=False, repr=False)
    #: For each observed series, the share of the model's that the data count today.
    reporting: Mapping[str, float] = field(hash=False)
    #: Links leave these out, and no result depends on them.
    observed: Mapping[str, Observations] = field(compare=False, repr=False, default_factory=dict)
    #: How well it follows them: "good", "rough" or "poor".
    quality: str = "good"

    @property
    def day(self) -> int:
        """Today, as a day of the run."""
        return 7 * self.weeks

    @property
    def start_date(self) -> date:
        return self.today - timedelta(self.day)

    @cached_property
    def identity(self) -> str:
        return hashlib.sha256(json.dumps(self.to_dict(False), sort_keys=True).encode()).hexdigest()

    @cached_property
    def deviations(self) -> Floats:
        """(draws, 1 + the factors' values)."""
        steps = np.frombuffer(base64.b64decode(self.draws, validate=True), np.int8)
        return frozen(steps.reshape(-1, len(self.scales)) * np.array(self.scales))

    @property
    def logs(self) -> Floats:
        return np.concatenate([factor.logs for factor in self.factors])

    def shape(self, levers: Sequence[str] = ()) -> PastShape:
        spans = (range(f.first, f.first + len(f.logs)) for f in self.factors)
        return PastShape(self.weeks, tuple(spans), tuple(levers))

    @property
    def slots(self) -> list[str]:
        """The engine's names for the columns of `deviations`."""
        return [self.size, *self.shape().numbers[: len(self.scales) - 1]]

    def points(self, size: float, most: float) -> Floats:
        """Each draw's values for `slots`, given the scenario's starting size and a bound on it."""
        values = np.exp(self.deviations + np.append(0, self.logs))
        values[:, 0] = np.minimum(size * values[:, 0], max(most, size))
        found: Floats = values
        return found

    def past(self, levers: Mapping[str, float]) -> Past:
        """With the values that the levers have until today."""
        values = [*np.exp(self.logs).tolist(), *levers.values()]
        return Past(
            tuple(factor.names for factor in self.factors), self.shape(list(levers)), values
        )

    def to_dict(self, observed: bool = True) -> dict[str, Any]:
        data = {
            name: {
                "column": one.column,
                "day": one.days_from(self.start_date).tolist(),
                "value": one.value.tolist(),
                "span": one.span.tolist(),
            }
            for name, one in (self.observed.items() if observed else ())
        }
        return {
            "today": self.today.isoformat(),
            "weeks": self.weeks,
            "ahead": self.ahead,
            "size": self.size,
            "factors": [
                {"names": list(f.names), "first": f.first, "logs": list(f.logs)}
                for f in self.factors
            ],
            "basis": {**self.basis, "set": dict(self.basis["set"])},
            "reporting": dict(self.reporting),
            "scales": list(self.scales),
            "draws": self.draws,
            **({"quality": self.quality} if self.quality != "good" else {}),
            **({"observed": data} if data else {}),
        }

    def to_text(self) -> str:
        """For a link."""
        rest = json.dumps(self.to_dict(False) | {"draws": ""}, separators=(",", ":"))
        packed = zlib.compress(b"\n".join([rest.encode(), base64.b64decode(self.draws)]), 9)
        return base64.urlsafe_b64encode(packed).decode().rstrip("=")


def damaged() -> InputError:
    return InputError(
        "The scenario's calibration is damaged or incomplete. Calibrate again.",
        "calibration",
        code="calibration-damaged",
    )


def _whole(name: str, value: object, low: int, high: int) -> int:
    return int(require_number(name, value, low, high, whole=True))


def _read(model: Model, given: Mapping[str, Any]) -> Calibration:
    weeks = _whole("weeks", given["weeks"], WARM_UP + 1, WARM_UP + MOST_WEEKS)
    ahead, today = (
        _whole("ahead", given["ahead"], 1, MOST_AHEAD),
        date.fromisoformat(given["today"]),
    )
    start, basis = today - timedelta(7 * weeks), given["basis"]
    factors = tuple(
        Factor(
            tuple(model.changeable(name).name for name in one["names"]),
            _whole("first", one["first"], 0, weeks),
            tuple(require_number("logs", x, -LARGEST_LOG, LARGEST_LOG) for x in one["logs"]),
        )
        for one in given["factors"]
    )
    known = model.parameter_by_name
    found = Calibration(
        today,
        weeks,
        ahead,
        require_name(given["size"], known, "parameter"),
        factors,
        given["draws"],
        tuple(require_number("scales", x, 0, LARGEST_LOG / 126) for x in given["scales"]),
        {key: basis[key] for key in ("preset", "place", "year")}
        | {
            "set": {n: known[n].checked(x) for n, x in require_mapping("set", basis["set"]).items()}
        },
        {
            require_name(name, model.series_by_name, "series"): require_number(
                name, share, 1e-30, 1e30
            )
            for name, share in given["reporting"].items()
        },
        {
            require_name(name, given["reporting"], "series"): Observations(
                one["day"],
                one["value"],
                start,
                require_text("column", one["column"]),
                span=one["span"],
            )
            for name, one in given.get("observed", {}).items()
        },
        require_name(given.get("quality", "good"), ("good", "rough", "poor"), "quality"),
    )
    lengths = [len(factor.logs) for factor in factors]
    sound = (
        0 < len(factors) <= 1 + MOST_SERIES and 0 < min(lengths) <= max(lengths) <= weeks + ahead
    )
    sound &= all(0 < len(factor.names) <= len(known) for factor in factors) and bool(
        found.reporting
    )
    if (
        not sound
        or len(found.scales) != 1 + sum(lengths)
        or not 2 <= len(found.deviations) <= MOST_DRAWS
    ):
        raise ValueError
    return found


def read_calibration(model: Model, given: object) -> Calibration:
    """From itself, a file's mapping or a link's text."""
    if isinstance(given, Calibration):
        return given
    try:
        if isinstance(given, str):
            packed = base64.urlsafe_b64decode(given + "==")
            stream = zlib.decompressobj()
            rest, _, draws = stream.decompress(packed, 2**20).partition(b"\n")
            given = (
                json.loads(rest) | {"draws": base64.b64encode(draws).decode()} if stream.eof else {}
            )
        return _read(model, require_mapping("calibration", given))
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
        zlib.error,
    ):
        raise damaged() from None
