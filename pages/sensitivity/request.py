"""The settings of the Sensitivity page. Links carry them as `view.KEY=value`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from ...components.controls import inputs
from ...models.analysis.ranges import (
    Ranges,
    continuous_input_names,
    is_lever,
    study_ranges,
    sweep_range,
)
from ...models.analysis.sampling import DEFAULT_SEED
from ...models.common.errors import InputError, read_number, require_name
from ...models.declaration import Series
from ...models.description.outcomes import Outcome
from ...models.formats.links import number_text
from ...models.scenario import Scenario
from ...models.sensitivity import sobol
from ...models.sensitivity.precomputed import levers_by_strength
from ...models.sensitivity.sweep import read_values
from ..address import setting_text
from ..contract import State, View
from .local_views import SCALES

#: For each key that is a choice, the label of each value. The first is the default.
OPTIONS = {
    "tab": {
        "local": "Local",
        "sweep": "Sweep one",
        "map": "Sweep two",
        "global": "Global",
        "time": "Over time",
    },
    "scale": SCALES,
    "inputs": {"levers": "Levers", "assumptions": "Assumptions", "all": "All"},
    "shows": {"outcome": "The outcome", "x": "Elasticity, across", "y": "Elasticity, up"},
    "shape": {"heat": "Heat map", "surface": "3D surface"},
    "method": {
        "dgsm": "DGSM, quasi-random points",
        "trapezoid": "DGSM, trapezoid rule",
        "sobol": "Sobol",
        "pairs": "Sobol, with pairs",
        "efast": "eFAST",
    },
    "samples": {str(2**power): f"{2**power:,}" for power in (10, 11, 12, 13, 14, 15, 16, 8, 9)},
}
#: The keys that hold one number: the trapezoid rule's nodes on each axis, the random seed, and the
#: days between the points of "Over time".
NUMBER_KEYS = ("nodes", "seed", "every")
#: The trapezoid rule's nodes on each axis, until the user chooses.
_DEFAULT_NODES = 3


class AxisSize(NamedTuple):
    """How many values a swept input starts with, and how many its chart can show."""

    default: int
    most: int


#: The keys that hold a swept input and its values, as `NAME:LOW:HIGH:COUNT` or `NAME:A,B,C`.
AXIS_SIZES = {"sweep": AxisSize(6, 16), "x": AxisSize(21, 101), "y": AxisSize(21, 101)}


class SweptAxis(NamedTuple):
    """An input's name, and the values that a sweep gives it."""

    input: str
    values: list[float]


def default_view(scenario: Scenario) -> View:
    """Returns the settings of a link that has none. Sweeps start with the two strongest levers."""
    outcome = scenario.outcome().text
    if not scenario.values:
        raise InputError(
            "This model has no parameter to vary. Give it one, such as k <- user(0.1).",
            code="nothing-to-vary",
        )
    # With fewer than two levers, other parameters are swept. Those are listed twice, so that a
    # model with only one parameter still gives two names.
    first, second, *_ = [*levers_by_strength(scenario), *scenario.values, *scenario.values]
    return {key: next(iter(labels)) for key, labels in OPTIONS.items()} | {
        "sweep": _default_axis(scenario, "sweep", first),
        "x": _default_axis(scenario, "x", first),
        "y": _default_axis(scenario, "y", second),
        "nodes": str(_DEFAULT_NODES),
        "seed": str(DEFAULT_SEED),
        "every": str(sobol.default_days_apart(scenario.days)),
        "outcome": outcome,
        "ranges": inputs.ranges_text(study_ranges(scenario)),
    }


def _default_axis(scenario: Scenario, key: str, name: str) -> str:
    """Returns the text of the axis `key` that sweeps an input over its usual range."""
    low, high = sweep_range(scenario, name)
    return f"{name}:{number_text(float(low))}:{number_text(float(high))}:{AXIS_SIZES[key].default}"


def _read_axis(scenario: Scenario, key: str, text: str) -> SweptAxis:
    """Returns the checked input and values of the axis `key`, or raises InputError."""
    name, _, values_text = text.partition(":")
    parameter = scenario.parameter(name)
    values = read_values(name, values_text)
    if len(values) > AXIS_SIZES[key].most:
        raise InputError(
            "This chart shows at most {most} values of {name:input}.",
            name,
            code="too-many-swept",
            most=AXIS_SIZES[key].most,
            name=name,
        )
    if len(set(values)) < len(values):
        raise InputError(
            "The values of {name:input} must differ. Give its range some width.",
            name,
            code="swept-values-repeat",
            name=name,
        )
    return SweptAxis(name, [parameter.checked(value, name) for value in values])


def read_setting(scenario: Scenario, key: object, value: object) -> Any:
    """Returns what one value of the view means, or raises InputError."""
    key = require_name(key, [*OPTIONS, *NUMBER_KEYS, *AXIS_SIZES, "outcome", "ranges"], "view")
    text = setting_text(key, value)
    if key in OPTIONS:
        return require_name(text, OPTIONS[key], key)
    if key in NUMBER_KEYS:
        return read_number(key, text)
    if key in AXIS_SIZES:
        return _read_axis(scenario, key, text)
    if key == "outcome":
        return scenario.outcome(text)
    return inputs.read_ranges(scenario, text)


@dataclass(frozen=True)
class Request:
    """A scenario and the page's settings.

    `request[key]` checks a setting and gives its meaning, so a fault in one that the present tab
    does not read stops nothing.
    """

    scenario: Scenario
    view: Mapping[str, Any]

    @classmethod
    def read(cls, state: State) -> Self:
        return cls(state.scenario, {**default_view(state.scenario), **state.view})

    def __getitem__(self, key: str) -> Any:
        return read_setting(self.scenario, key, self.view[key])

    @property
    def outcome(self) -> Outcome:
        return self.scenario.outcome(self.view["outcome"])

    @property
    def series(self) -> Series:
        """The series to draw: the outcome's own or, for a named outcome, the main chart's."""
        model = self.scenario.model
        name = self.outcome.series.name
        if name not in model.series_by_name:
            name = model.charts[0].series[0]
        return model.series_by_name[name]

    @property
    def ranges(self) -> Ranges:
        return inputs.read_ranges(self.scenario, self.view["ranges"])

    def axes(self, *keys: str) -> dict[str, list[float]]:
        """Returns the values of the input that each of these keys sweeps, by the input's name."""
        return {axis.input: axis.values for axis in (self[key] for key in keys)}

    @property
    def inputs(self) -> list[str]:
        """The inputs that the local tab differentiates by."""
        kind = self["inputs"]
        names = continuous_input_names(self.scenario)
        if kind == "levers":
            return [name for name in names if is_lever(self.scenario, name)]
        if kind == "assumptions":
            return [name for name in names if not is_lever(self.scenario, name)]
        return list(names)

    @property
    def global_options(self) -> dict[str, Any]:
        """The keywords of `Scenario.global_sensitivity`."""
        method = self["method"]
        if method == "trapezoid":
            return {"nodes": self["nodes"]}
        options = {"method": method, "samples": int(self["samples"]), "seed": self["seed"]}
        if method == "pairs":
            options |= {"method": "sobol", "second_order": True}
        return options
