"""What a model offers ready-made: presets, policies, headlines, charts and first analyses."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from typing import Any


@dataclass(frozen=True)
class Preset:
    """A starting scenario. `values` holds only what differs from the parameters' defaults."""

    name: str
    label: str
    days: int
    start_date: date | None = None
    values: Mapping[str, float] = field(default_factory=dict)
    #: Dated changes, as (day, values).
    changes: Sequence[tuple[float, Mapping[str, float]]] = ()


@dataclass(frozen=True)
class Policy:
    """A named setting of all the levers: the preset's, except for `values`."""

    name: str
    label: str
    help: str
    values: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Measure:
    """A named package of values, which replace all others while it is in force.

    A timed measure has a `day` and a `length`. A triggered one watches the series `when`. It starts
    `delay` days after that rises to `above`, and ends `delay` days after it falls to `below`, but
    lasts at `least` this many days. Without `below` it stays on.
    """

    name: str
    set: Mapping[str, float]
    _: KW_ONLY
    day: float | None = None
    length: float | None = None
    when: str | None = None
    above: float | None = None
    below: float | None = None
    delay: float = 1
    least: float = 7
    #: A measure that is off stays in the scenario, and does nothing.
    off: bool = False

    @property
    def terms(self) -> dict[str, float]:
        """The numbers that say when it is in force, and that analyses can vary."""
        numbers = {"day": self.day, "length": self.length, "above": self.above, "below": self.below}
        return {key: value for key, value in numbers.items() if value is not None}

    def to_dict(self) -> dict[str, Any]:
        """Returns the measure as a scenario's file holds it."""
        content: dict[str, Any] = {"name": self.name}
        if self.when:
            content |= {"when": self.when, "delay": self.delay, "least": self.least}
        content |= self.terms
        content["set"] = dict(self.set)
        if self.off:
            content["off"] = True
        return content


#: The keys that a measure may have in a file or a link.
MEASURE_KEYS = ("name", "set", "off", "day", "length", "when", "above", "below", "delay", "least")


@dataclass(frozen=True)
class Headline:
    """An outcome worth showing. `noun` completes "about 790 fewer ..." for counts of people."""

    outcome: str
    label: str
    noun: str = ""
    #: Whether policy aims to lower it. Levers are then described by how far they do.
    lower_is_better: bool = True
    #: Whether to say how a peak compares with its series' limit.
    against_limit: bool = False
    #: (outcome, sentence): another outcome, shown by the chart, that this one might be mistaken
    #: for. When that one is larger, the sentence says so, with `{}` for its value.
    unlike: tuple[str, str] | None = None


@dataclass(frozen=True)
class Chart:
    """Series that are drawn together, each split by group if `by_group`."""

    title: str
    series: tuple[str, ...]
    by_group: bool = False
    #: A level to rule a line at, such as Rt = 1.
    mark: float | None = None


@dataclass(frozen=True)
class Fitting:
    """What a first fit observes, and what it frees, with bounds."""

    series: str
    free: Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Calibrating:
    """What a calibration estimates."""

    #: The parameter that drifts from week to week, and the one that sizes the start.
    drift: str
    size: str
    #: For some series, parameters that scale them and leave transmission alone. A calibration
    #: adjusts these, so that the model counts patients and deaths as the data do.
    scales: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


class Note(str):
    """One of a model's `notes` that matters only for some scenarios.

    A brief mentions it only if `about` names a preset in use, or a parameter that is not 0.
    """

    about: tuple[str, ...] = ()

    @classmethod
    def on(cls, *about: str, text: str) -> "Note":
        """Returns the note `text`, about these presets or parameters."""
        note = cls(text)
        note.about = about
        return note


@dataclass(frozen=True)
class Question:
    """An optimisation that the Optimise page offers in one click."""

    label: str
    minimise: str
    levers: Mapping[str, tuple[float, float]]
    _: KW_ONLY
    #: How many times the levers may change. The levers of one section change on the same days.
    switches: int = 0
    #: With prices, the levers share one budget.
    prices: Mapping[str, float] = field(default_factory=dict)
    #: A series to keep under its limit.
    cap: str = ""
    #: A level for it, in place of its own limit.
    level: float | None = None
    #: Whether the levers may spend only what they spend now.
    budgeted: bool = True
    #: Values to bring in if the scenario has the first of them at 0, such as a supply of doses.
    supposing: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Siting:
    """How a model takes its defaults from a place."""

    place: str
    year: int
    #: For a `places.place.Place` and a preset's name,
    #: the value of every parameter that describes the place.
    values: Callable[[Any, str], Mapping[str, float]]
    #: For each of the model's groups: its first age, and the name of its population.
    ages: Sequence[int]
    populations: Sequence[str]
    #: For each setting, the names of its contacts, row by row.
    contacts: Mapping[str, Sequence[Sequence[str]]]
    #: The parameters that no data stand behind, each with the amount guessed for one person.
    guesses: Mapping[str, float]
