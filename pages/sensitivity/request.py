"""The settings of the Sensitivity page. Links carry them as `view.KEY=value`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from ...components.controls import inputs
from ...models.analysis.ranges import (
    Ranges,
    continuous,
    is_lever,
    study_ranges,
    sweep_range,
)
from ...models.analysis.sampling import DEFAULT_SEED
from ...models.common.errors import InputError, read_number, require_name
from ...models.description.outcomes import Outcome
from ...models.formats import code
from ...models.formats.links import number_text
from ...models.scenario import Scenario
from ...models.sensitivity import sobol
from ...models.sensitivity.precomputed import strongest
from ...models.sensitivity.sweep import read_values
from ..address import setting_text
from ..contract import State, View
from .local_views import SCALES, shown_series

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
    "samples": {str(2**k): f"{2**k:,}" for k in (10, 11, 12, 13, 14, 15, 16, 8, 9)},
}
NUMBERS = ("nodes", "seed", "every")
#: For each key that holds an input and its values, how many it starts with and may have.
AXES = {"sweep": (6, 16), "x": (21, 101), "y": (21, 101)}


def default_view(scenario: Scenario) -> View:
    """Sweeps start with the two levers that matter most to the preset."""
    goal = scenario.outcome().text
    if not scenario.values:
        raise InputError(
            "This model has no parameter to vary. Give it one, such as k <- user(0.1).",
            code="nothing-to-vary",
        )
    first, second, *_ = [*strongest(scenario), *scenario.values, *scenario.values]
    view = {key: next(iter(values)) for key, values in OPTIONS.items()}
    for key, name in zip(AXES, (first, first, second), strict=True):
        ends = (number_text(float(end)) for end in sweep_range(scenario, name))
        view[key] = ":".join([name, *ends, str(AXES[key][0])])
    numbers = zip(NUMBERS, map(str, (3, DEFAULT_SEED, sobol.usual_gap(scenario.days))), strict=True)
    return (
        view
        | dict(numbers)
        | {"outcome": goal, "ranges": inputs.ranges_text(study_ranges(scenario))}
    )


def _axis(scenario: Scenario, key: str, text: str) -> tuple[str, list[float]]:
    name, _, spelt = text.partition(":")
    parameter, values, most = scenario.parameter(name), read_values(name, spelt), AXES[key][1]
    if len(values) > most:
        raise InputError(
            "This chart shows at most {most} values of {name:input}.",
            name,
            code="too-many-swept",
            most=most,
            name=name,
        )
    if len(set(values)) < len(values):
        raise InputError(
            "The values of {name:input} must differ. Give its range some width.",
            name,
            code="swept-values-repeat",
            name=name,
        )
    return name, [parameter.checked(value, name) for value in values]


def checked(scenario: Scenario, key: object, value: object) -> Any:
    """What one value of the view means."""
    key = require_name(key, [*OPTIONS, *NUMBERS, *AXES, "outcome", "ranges"], "view")
    value = setting_text(key, value)
    if key in OPTIONS:
        return require_name(value, OPTIONS[key], key)
    if key in NUMBERS:
        return read_number(key, value)
    if key in AXES:
        return _axis(scenario, key, value)
    return scenario.outcome(value) if key == "outcome" else inputs.read_ranges(scenario, value)


@dataclass(frozen=True)
class Request:
    """A scenario and the page's settings. A setting is checked when a tab reads it."""

    scenario: Scenario
    view: Mapping[str, Any]

    @classmethod
    def read(cls, state: State) -> Self:
        return cls(state.scenario, {**default_view(state.scenario), **state.view})

    def __getitem__(self, key: str) -> Any:
        return checked(self.scenario, key, self.view[key])

    @property
    def outcome(self) -> Outcome:
        return self.scenario.outcome(self.view["outcome"])

    @property
    def ranges(self) -> Ranges:
        return inputs.read_ranges(self.scenario, self.view["ranges"])

    @property
    def inputs(self) -> list[str]:
        """Those that the local tab differentiates by."""
        wanted = {"levers": [True], "assumptions": [False], "all": [True, False]}[self["inputs"]]
        names = continuous(self.scenario)
        return [name for name in names if is_lever(self.scenario, name) in wanted]

    @property
    def global_options(self) -> dict[str, Any]:
        """The keywords of `Scenario.global_sensitivity`."""
        method = self["method"]
        if method == "trapezoid":
            return {"nodes": self["nodes"]}
        options = {"method": method, "samples": int(self["samples"]), "seed": self["seed"]}
        return options | ({"method": "sobol", "second_order": True} if method == "pairs" else {})

    def code(self) -> code.Code:
        """The Python and the command that give the present tab's numbers."""
        scenario, tab, outcome = self.scenario, self["tab"], self.outcome.text
        flags = [f"--outcome {outcome}"]
        if tab == "local":
            vary = None if self.inputs == [p.name for p in scenario.levers] else self.inputs
            call = f"local({outcome!r}, {vary!r}).scaled({self['scale']!r})"
            flags += [f"--scale {self['scale']}", *(f"--vary {name}" for name in vary or ())]
        elif tab in ("sweep", "map"):
            keys = ["sweep"] if tab == "sweep" else ["x", "y"]
            slopes = tab == "map" and self["shows"] != "outcome"
            axes = dict(self[key] for key in keys)
            call = f"sweep({axes!r}, [{outcome!r}], elasticities={slopes}).rows()"
            flags += [f"--vary {self.view[key].replace(':', '=', 1)}" for key in keys]
            flags += ["--elasticity"] * slopes
        else:
            options, start, end = self.global_options, f"global_sensitivity({outcome!r}", "indices"
            if tab == "time":
                series = shown_series(scenario, self.outcome).name
                options = {key: int(self[key]) for key in ("every", "samples", "seed")}
                start, end, flags = (
                    f"sobol_over_time({series!r}",
                    "total",
                    [f"--over-time {series}"],
                )
            call = f"{start}, {self.ranges!r}, {code.keywords(options)}).{end}"
            flags += ["--second-order" if v is True else f"--{k} {v}" for k, v in options.items()]
            flags.append(code.range_flags(self.ranges))
        verb = {"map": "sweep", "time": "global"}.get(tab, tab)
        return code.analysis(
            scenario, f"result = scenario.{call}\nprint(result)", verb, " ".join(flags)
        )
