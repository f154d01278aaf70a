"""The settings of the Optimise page. Links carry them as `view.KEY=value`.

Beside the choices in `OPTIONS`, the view holds:

- `outcome`: an outcome to lower, "effort", or `MAXIMISE` and the name of an input to raise.
- `levers`: `NAME:LOW:HIGH` for each lever, with commas between.
- `scales`: `NAME:NUMBER` for each lever's own budget, as a multiple of its present effort.
- `prices` and `shared`: `NAME:NUMBER` for each lever's weight in one shared budget, and that budget
  as a multiple of the present effort.
- `cap` and `level`: a series to keep under a level. A blank level means the series' own limit.
"""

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
from ...models.formats import links
from ...models.optimise.goal import LARGEST_MULTIPLE, MAX_SWITCHES, with_days_after
from ...models.optimise.questions import questions, supposed_values
from ...models.optimise.result import Optimum
from ...models.scenario import Scenario
from ..address import setting_text
from ..contract import Basis, State, View

#: Put before an input's name, as in "-above@m1", this makes the goal to raise that input.
MAXIMISE = "-"
#: For each key that is a choice, the label of each value. Under `together`, "measure" means the
#: levers of one section. `layout.py` repeats the values of `switches`, `budget` and `after` in its
#: conditions for showing controls and hints.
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
#: Every key of the view, under the words with which a result is said to be out of date.
KEYS_BY_PART = {
    "the goal": ["outcome", "suppose"],
    "the days that count": ["after"],
    "the levers": ["levers"],
    "the switches": ["switches", "together"],
    "the budgets": ["budget", "scales", "prices", "shared"],
    "the cap": ["cap", "level"],
}
_ALL_KEYS = [key for keys in KEYS_BY_PART.values() for key in keys]
#: The largest level of a cap, or multiple for the shared budget.
_LARGEST_LEVEL = 1e30


def view_of(question: Question) -> View:
    """Returns the settings that ask one of a scenario's ready-made questions."""
    prices = (
        f"{name}:{links.number_text(float(price))}" for name, price in question.prices.items()
    )
    return {
        "outcome": question.minimise,
        "levers": links.ranges_text(question.levers),
        "suppose": "yes" if question.supposing else "no",
        "after": "0",
        "switches": str(question.switches),
        "together": "measure",
        "budget": _kind_of_budget(question),
        "scales": "",
        "prices": ",".join(prices),
        "shared": "1",
        "cap": question.cap,
        "level": "" if question.level is None else links.number_text(float(question.level)),
    }


def _kind_of_budget(question: Question) -> str:
    """Returns the value of the view's `budget` that suits a question."""
    lowers_an_outcome = question.minimise != EFFORT and not question.minimise.startswith(MAXIMISE)
    if not (lowers_an_outcome and question.budgeted):
        return "none"
    return "shared" if question.prices else "each"


def default_view(scenario: Scenario) -> View:
    """Returns the settings of the first question or, failing that, of one lever with one switch."""
    ready_questions = questions(scenario)
    if ready_questions:
        return view_of(ready_questions[0])
    levers = scenario.model.levers
    if not levers:
        raise InputError("This model has no parameter to optimise.", code="nothing-to-optimise")
    priced = [lever for lever in levers if lever.idle is not None]
    lever = priced[0] if priced else levers[0]
    bounds = {lever.name: sweep_range(scenario, lever.name)}
    return view_of(Question("", scenario.outcome().text, bounds, switches=1))


def read_setting(scenario: Scenario, key: str, value: object) -> Any:
    """Returns what one value of the view means, or raises InputError."""
    require_name(key, _ALL_KEYS, "view")
    text = setting_text(key, value)
    if key in OPTIONS:
        return require_name(text, OPTIONS[key], key)
    if key == "outcome":
        return _read_goal(scenario, text)
    if key == "levers":
        return inputs.read_ranges(scenario, text)
    if key == "cap":
        return require_name(text, scenario.model.series_by_name, "series") if text else ""
    if key in ("scales", "prices"):
        return _read_named_numbers(text)
    return require_number(key, read_number(key, text), 0, _LARGEST_LEVEL) if text else None


def _read_goal(scenario: Scenario, text: str) -> str:
    """Returns the checked goal, as `Scenario.optimise` takes it."""
    if text.startswith(MAXIMISE):
        return MAXIMISE + scenario.parameter(text.removeprefix(MAXIMISE)).name
    if text == EFFORT:
        return EFFORT
    return scenario.outcome(text).text


def _read_named_numbers(text: str) -> dict[str, float]:
    """Returns the numbers in a text such as "beta:0.5,awareness:2", by name."""
    numbers = {}
    for entry in filter(None, text.split(",")):
        name, _, number = entry.partition(":")
        numbers[name] = require_number(name, read_number(name, number), 0, LARGEST_MULTIPLE)
    return numbers


@dataclass(frozen=True)
class Request:
    """A scenario and the page's settings. `request[key]` checks one, and gives its meaning."""

    #: The scenario that the page opened on, before anything is supposed.
    opened: Scenario
    view: Mapping[str, Any]
    #: Unchecked, for exports: the optimised scenario in the form of a file, if there is one yet.
    result_file: object = None

    @classmethod
    def read(cls, state: State) -> Self:
        view = {**default_view(state.scenario), **state.view}
        return cls(state.scenario, view, result_file=state.own.get("found"))

    def __getitem__(self, key: str) -> Any:
        return read_setting(self.scenario, key, self.view[key])

    @cached_property
    def supposed(self) -> dict[str, float]:
        """The values that a question needs, such as vaccine doses, if the user accepts them."""
        if read_setting(self.opened, "suppose", self.view["suppose"]) == "yes":
            return supposed_values(self.opened)
        return {}

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario to optimise, with any supposed values."""
        return self.opened.replace(set=self.supposed) if self.supposed else self.opened

    @property
    def baseline(self) -> Scenario:
        """What a schedule is set against: the scenario, over all the days that count."""
        return with_days_after(self.scenario, int(self["after"]))

    @property
    def levers(self) -> Ranges:
        """The bounds of each lever that the search may move."""
        return inputs.read_ranges(self.scenario, self.view["levers"])

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `Scenario.optimise`. Empty ones are left out, to keep exports short."""
        together = self._groups_that_switch_together()
        options = {
            "switches": int(self["switches"]),
            "together": together,
            **self._budget_options(),
        }
        days_after = int(self["after"])
        if days_after:
            options["after"] = days_after
        if self["cap"]:
            options["caps"] = {self["cap"]: self["level"]}
        return {key: value for key, value in options.items() if value not in (None, [], {})}

    def _groups_that_switch_together(self) -> list[list[str]]:
        """Returns the names in each group of two or more levers that share their switch days."""
        groups: dict[object, list[str]] = {}
        for lever in map(self.scenario.parameter, self.levers):
            group_by_choice = {"measure": lever.section, "all": None, "none": lever.name}
            group = group_by_choice[self["together"]]
            groups.setdefault(group, []).append(lever.name)
        return [names for names in groups.values() if len(names) > 1]

    def _budget_options(self) -> dict[str, Any]:
        """Returns the keywords of `Scenario.optimise` that limit the effort.

        That is `budgets` if each lever has its own, and otherwise `prices` and `shared`. Having no
        budget is written as a shared one that is infinite.
        """
        levers = map(self.scenario.parameter, self.levers)
        priced = [lever.name for lever in levers if lever.idle is not None]
        minimises_effort = self["outcome"] == EFFORT
        if self["budget"] == "each":
            scales = {name: self["scales"].get(name, 1) for name in priced}
            if not minimises_effort:  # then 1 is the default, and need not be given
                scales = {name: scale for name, scale in scales.items() if scale != 1}
            return {"budgets": scales}
        if not priced:
            return {}
        return {
            "prices": {name: price for name, price in self["prices"].items() if name in priced},
            "shared": math.inf if self["budget"] == "none" else self["shared"],
        }

    @property
    def basis(self) -> Basis:
        return {part: [str(self.view[key]) for key in keys] for part, keys in KEYS_BY_PART.items()}

    def optimise(
        self, progress: Progress, improved: Callable[[Optimum], None] | None = None
    ) -> Optimum:
        """Runs the search. `improved` is called with each schedule that is the best so far."""
        return self.scenario.optimise(
            self["outcome"],
            self.levers,
            gains=True,
            progress=progress,
            improved=improved,
            **self.options,
        )
