"""What a model offers ready-made: presets, policies, headlines, charts and first analyses."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from decimal import Decimal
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
    """A named package of values for parameters, which holds while the measure is in force.

    The values in `set` then overrule those of day 0 and of dated changes. Where two measures set
    one parameter, the later in the scenario's list wins.

    A timed measure has a `day` and a `length`. A triggered one watches the series `when`. It starts
    `delay` days after that rises to `above`, and ends `delay` days after it falls to `below`, but
    lasts at least `least` days. Without `below` it stays on. If `of_limit`, both thresholds are
    shares of the series' limit, so 0.8 is "80% of the beds", however many beds there then are.
    """

    name: str
    set: Mapping[str, float]
    _: KW_ONLY
    day: float | None = None
    length: float | None = None
    when: str | None = None
    above: float | None = None
    below: float | None = None
    of_limit: bool = False
    #: `_checked_measure` in description/measures.py repeats the defaults of `delay` and `least`.
    delay: float = 1
    least: float = 7
    #: A measure that is off stays in the scenario, and does nothing.
    off: bool = False

    @property
    def terms(self) -> dict[str, float]:
        """Whichever of `day`, `length`, `above` and `below` it has. Analyses can vary these.

        They have nothing to do with a `Term` of the equations.
        """
        numbers = {"day": self.day, "length": self.length, "above": self.above, "below": self.below}
        return {key: value for key, value in numbers.items() if value is not None}

    def to_dict(self) -> dict[str, Any]:
        """Returns the measure as a scenario's file holds it."""
        content: dict[str, Any] = {"name": self.name}
        if self.when:
            content |= {"when": self.when, "delay": self.delay, "least": self.least}
        for key, value in self.terms.items():
            content[key] = percent_text(value) if self.of_limit else value
        content["set"] = dict(self.set)
        if self.off:
            content["off"] = True
        return content


def percent_text(share: float) -> str:
    """Returns a share as a file writes a threshold, such as "80%", with none of its digits lost."""
    return f"{Decimal(repr(float(share))).scaleb(2).normalize():f}%"


#: The keys that a measure may have in a file or a link.
MEASURE_KEYS = ("name", "set", "off", "day", "length", "when", "above", "below", "delay", "least")


@dataclass(frozen=True)
class Headline:
    """An outcome worth showing, such as "deaths:final", with the words for it.

    For a count of people, `noun` completes a phrase such as "about 790 fewer ...".
    """

    outcome: str
    label: str
    noun: str = ""
    #: Whether policy aims to lower it. Levers are then described by how far they do.
    lower_is_better: bool = True
    #: Whether to say how a peak compares with its series' limit.
    against_limit: bool = False
    #: (outcome, sentence): another outcome that a reader of the chart might mistake this one for,
    #: such as the days on which cases outnumber the beds for the days on which the beds are full.
    #: When that one is larger, the sentence is shown, with `{}` for its value.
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
    """The fit that the Fit page offers at first."""

    #: The series that is compared with the data.
    series: str
    #: The parameters to estimate, each with its lower and upper bound.
    free: Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Calibrating:
    """What a calibration estimates."""

    #: The parameter of transmission that drifts from week to week, such as "beta".
    drift: str
    #: The parameter that sets the size of the outbreak on day 0, such as "start_infectious".
    size: str
    #: For some series, parameters that scale them and leave transmission alone. A calibration
    #: adjusts these, so that the model counts patients and deaths as the data do.
    scales: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class UsualCost:
    """A row of the worksheet on which a user prices a decision. It holds no price."""

    #: What is paid for, such as "doses_given:final".
    outcome: str
    #: One unit of that, such as "A dose".
    label: str
    #: Whether the unit is a day on which work is lost, so that a share of a day's income prices it.
    of_income: bool = False
    #: Another cost's outcome that includes this one, so that pricing both counts it twice.
    part_of: str = ""


@dataclass(frozen=True)
class UsualDoubt:
    """An assumption that is seldom well known, and that often decides between options."""

    name: str
    #: What is in doubt, such as "How long immunity lasts". It must make sense out of context.
    label: str
    #: The range that is offered at first, as multiples of the scenario's value.
    multiples: tuple[float, float]
    #: It is offered only if some option has this parameter above 0, as a vaccine needs doses.
    needs: str = ""


@dataclass(frozen=True, kw_only=True)
class Deciding:
    """What a model offers to a decision between options."""

    #: Without any, the model's burdens are offered.
    costs: Sequence[UsualCost] = ()
    doubts: Sequence[UsualDoubt] = ()
    #: The values with which immunity never wanes. A run with them shows whether waning is why an
    #: option loses its lead.
    lasting_immunity: Mapping[str, float] = field(default_factory=dict)


class Note(str):
    """One of a model's `notes` that matters only for some scenarios.

    A report (see components/report/parts.py) mentions it only if `about` names a preset in use, or
    a parameter that is not 0.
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
    #: The objective, which is usually an outcome such as "deaths:final".
    minimise: str
    #: The levers to optimise, each with its lower and upper bound.
    levers: Mapping[str, tuple[float, float]]
    _: KW_ONLY
    #: How many times the levers may change. The levers of one section change on the same days.
    switches: int = 0
    #: With prices, the levers share one budget.
    prices: Mapping[str, float] = field(default_factory=dict)
    #: A series to keep under its limit.
    cap: str = ""
    #: The level to keep the series `cap` under, in place of its own limit.
    level: float | None = None
    #: Whether the levers may spend only what they spend now.
    budgeted: bool = True
    #: Values without which the question makes no sense, such as a supply of doses. They are all set
    #: if the scenario has the first of them at 0, and are otherwise ignored.
    supposing: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Siting:
    """How a model takes its defaults from a place."""

    #: The country of a scenario that names none.
    place: str
    #: The year of a scenario that names none.
    year: int
    #: Given a `places.place.Place` and a preset's name, returns the value of every parameter that
    #: describes the place.
    values: Callable[[Any, str], Mapping[str, float]]
    #: The youngest age in each of the model's age groups.
    ages: Sequence[int]
    #: For each of those groups, the name of the parameter that holds its number of people.
    populations: Sequence[str]
    #: For each setting in which people meet, the names of the parameters that make up its contact
    #: matrix, row by row.
    contacts: Mapping[str, Sequence[Sequence[str]]]
    #: The parameters, such as beds, for which the place has no data, each with the amount that is
    #: guessed for one person.
    guesses: Mapping[str, float]
