"""The settings of the Optimise page. Links carry them as `view.KEY=value`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from ...components.controls import inputs
from ...models.analysis.progress import Progress
from ...models.analysis.ranges import Ranges, sweep_range
from ...models.analysis.trade_off import EFFORT
from ...models.common.errors import InputError, read_number, require_name, require_number
from ...models.declaration import Question
from ...models.formats import code, links
from ...models.optimise.goal import LARGEST, MAX_SWITCHES, judged_over
from ...models.optimise.questions import questions, supposed
from ...models.optimise.result import Optimum
from ...models.scenario import Scenario
from ..address import setting_text
from ..contract import Basis, State, View

OPTIONS = {
    "switches": {str(count): str(count) for count in range(MAX_SWITCHES + 1)},
    "together": {
        "measure": "A measure's levers switch together",
        "all": "All levers switch together",
        "none": "Each lever has its own days",
    },
    "budget": {"each": "Each its own", "shared": "Shared", "none": "None"},
    "after": {"0": "None", "30": "30", "90": "90", "180": "180", "365": "365"},
    "suppose": {"yes": "Suppose it", "no": "Do not"},
}
#: The keys of the view that each kind of setting holds.
PARTS = {
    "the goal": ["outcome", "suppose"],
    "the days that count": ["after"],
    "the levers": ["levers"],
    "the switches": ["switches", "together"],
    "the budgets": ["budget", "scales", "prices", "shared"],
    "the cap": ["cap", "level"],
}


def _numbers_text(numbers: Mapping[str, float]) -> str:
    return ",".join(f"{name}:{links.number_text(float(x))}" for name, x in numbers.items())


def view_of(question: Question) -> View:
    budget = (
        "none"
        if question.minimise == EFFORT or question.minimise[0] == "-" or not question.budgeted
        else "shared"
        if question.prices
        else "each"
    )
    return {
        "outcome": question.minimise,
        "levers": links.ranges_text(question.levers),
        "suppose": "yes" if question.supposing else "no",
        "after": "0",
        "switches": str(question.switches),
        "together": "measure",
        "budget": budget,
        "scales": "",
        "prices": _numbers_text(question.prices),
        "shared": "1",
        "cap": question.cap,
        "level": "" if question.level is None else links.number_text(float(question.level)),
    }


def default_view(scenario: Scenario) -> View:
    """The model's first question or, failing that, its first lever with one switch."""
    model = scenario.model
    if offered := questions(scenario):
        return view_of(offered[0])
    if not model.levers:
        raise InputError("This model has no parameter to optimise.", code="nothing-to-optimise")
    lever = next((p for p in model.levers if p.idle is not None), model.levers[0]).name
    question = Question(
        "", scenario.outcome().text, {lever: sweep_range(scenario, lever)}, switches=1
    )
    return view_of(question)


def checked(scenario: Scenario, key: str, value: object) -> Any:
    """What one value of the view means."""
    require_name(key, [key for keys in PARTS.values() for key in keys], "view")
    value = setting_text(key, value)
    if key in OPTIONS:
        return require_name(value, OPTIONS[key], key)
    if key == "outcome":
        if value.startswith("-"):
            return f"-{scenario.parameter(value[1:]).name}"
        return value if value == EFFORT else scenario.outcome(value).text
    if key == "levers":
        return inputs.read_ranges(scenario, value)
    if key == "cap":
        return value and require_name(value, scenario.model.series_by_name, "series")
    if key in ("scales", "prices"):
        parts = (part.partition(":") for part in value.split(",") if part)
        return {
            name: require_number(name, read_number(name, x), 0, LARGEST) for name, _, x in parts
        }
    return require_number(key, read_number(key, value), 0, 1e30) if value else None


@dataclass(frozen=True)
class Request:
    given: Scenario
    view: Mapping[str, Any]
    #: Unchecked, for exports: any scenario that was found.
    found: object = None

    @classmethod
    def read(cls, state: State) -> Self:
        view = {**default_view(state.scenario), **state.view}
        return cls(state.scenario, view, state.own.get("found"))

    @cached_property
    def supposed(self) -> dict[str, float]:
        return (
            supposed(self.given)
            if checked(self.given, "suppose", self.view["suppose"]) == "yes"
            else {}
        )

    @cached_property
    def scenario(self) -> Scenario:
        return self.given.replace(set=self.supposed) if self.supposed else self.given

    @property
    def judged(self) -> Scenario:
        """What a schedule is set against."""
        return judged_over(self.scenario, int(self["after"]))

    def __getitem__(self, key: str) -> Any:
        return checked(self.scenario, key, self.view[key])

    @property
    def levers(self) -> Ranges:
        return inputs.read_ranges(self.scenario, self.view["levers"])

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `Scenario.optimise`."""
        parameters = [self.scenario.parameter(name) for name in self.levers]
        priced = [p.name for p in parameters if p.idle is not None]
        groups: dict[object, list[str]] = {}
        for p in parameters:
            key = {"measure": p.section, "all": None, "none": p.name}[self["together"]]
            groups.setdefault(key, []).append(p.name)
        together = [group for group in groups.values() if len(group) > 1]
        options: dict[str, Any] = {"switches": int(self["switches"]), "together": together}
        least = self["outcome"] == EFFORT
        if self["budget"] == "each":
            scales = {name: self["scales"].get(name, 1) for name in priced}
            options["budgets"] = {name: x for name, x in scales.items() if x != 1 or least}
        elif priced:
            options["prices"] = {name: x for name, x in self["prices"].items() if name in priced}
            options["shared"] = math.inf if self["budget"] == "none" else self["shared"]
        if after := int(self["after"]):
            options["after"] = after
        if self["cap"]:
            options["caps"] = {self["cap"]: self["level"]}
        return {key: value for key, value in options.items() if value or value == 0}

    @property
    def basis(self) -> Basis:
        return {part: [str(self.view[key]) for key in keys] for part, keys in PARTS.items()}

    def optimise(
        self, progress: Progress, improved: Callable[[Optimum], None] | None = None
    ) -> Optimum:
        return self.scenario.optimise(
            self["outcome"],
            self.levers,
            gains=True,
            progress=progress,
            improved=improved,
            **self.options,
        )

    def code(self) -> code.Code:
        options, outcome = self.options, self["outcome"]
        keywords = code.keywords(options).replace("shared=inf", "shared=float('inf')")
        python = (
            f"result = scenario.optimise({outcome!r}, {self.levers!r}, {keywords}, gains=True)\n"
            "print(result.optimum, result.schedule)"
        )
        caps = options.get("caps", {}).items()
        flags = [
            f"--maximise {outcome[1:]}" if outcome[0] == "-" else f"--minimise {outcome}",
            f"--switches {options['switches']} --gains",
            *([f"--after {options['after']}"] if "after" in options else []),
            code.range_flags(self.levers, "--lever"),
            *(f"--together {','.join(group)}" for group in options.get("together", ())),
            *(
                f"--{k} {n}={x}"
                for k in ("budget", "price")
                for n, x in options.get(f"{k}s", {}).items()
            ),
            *([f"--shared-budget {options['shared']}"] if "shared" in options else []),
            *(f"--cap {name}" + ("" if level is None else f"={level}") for name, level in caps),
        ]
        return code.analysis(self.scenario, python, "optimise", " ".join(flags))
