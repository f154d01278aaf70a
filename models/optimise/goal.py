"""What an optimisation is asked: its outcome, levers, budgets and caps, checked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..analysis.ranges import Ranges, checked_ranges
from ..analysis.trade_off import EFFORT
from ..common.arrays import Floats
from ..common.errors import InputError, listed, require_name, require_number
from ..common.messages import Message
from ..declaration import MAX_DAYS
from ..description import Description
from ..description.measures import in_measure
from ..description.outcomes import Outcome

#: The name of the one budget that all levers share.
SHARED = "shared"
MAX_SWITCHES, MAX_LEVERS, LARGEST = 4, 16, 1e12
Own = TypeVar("Own", bound=Description)


def levels_of(scenario: Description, lever: str, until: int = 0) -> list[tuple[float, float]]:
    """(first day, level) for each stretch in which a lever holds still, up to the horizon or the
    day `until`."""
    levels = {float(scenario.today): scenario[lever]}
    for change in sorted(scenario.changes, key=lambda change: change.day):
        if lever in change.set and change.day < (until or scenario.days):
            levels[change.day] = change.set[lever]
    pairs = list(levels.items())
    return [pair for k, pair in enumerate(pairs) if not k or pair[1] != pairs[k - 1][1]]


def effort_of(scenario: Description, lever: str, until: int = 0) -> float:
    """The lever's distance from doing nothing, integrated over the same days."""
    idle, levels = scenario.parameter(lever).idle or 0, levels_of(scenario, lever, until)
    ends = [*(day for day, _ in levels[1:]), until or scenario.days]
    return sum(
        abs(level - idle) * (end - day) for (day, level), end in zip(levels, ends, strict=True)
    )


def priced_effort(scenario: Description, prices: Mapping[str, float], until: int) -> float:
    return sum(price * effort_of(scenario, name, until) for name, price in prices.items())


@dataclass(frozen=True)
class Budget:
    #: For each lever that draws on it, the price of its effort.
    prices: Mapping[str, float]
    #: What the scenario spends, and what may be spent.
    current: float
    amount: float
    until: int

    def spent(self, scenario: Description) -> float:
        return priced_effort(scenario, self.prices, self.until)


@dataclass(frozen=True)
class Goal:
    scenario: Description
    #: None to minimise the effort, or to raise the lever `highest`.
    outcome: Outcome | None
    bounds: Ranges
    #: The levers that share switch days. Those that cannot change during a run are in none.
    groups: list[list[str]]
    prices: Mapping[str, float]
    budgets: Mapping[str, Budget]
    #: For each capped series, its level, or None for the series' own limit.
    caps: Mapping[str, float | None]
    #: The day on which the schedule ends. The scenario may go on, with the levers as it has them.
    until: int
    highest: str = ""

    @property
    def text(self) -> str:
        return self.outcome.text if self.outcome else f"-{self.highest}" if self.highest else EFFORT

    def shortfall(self, level: float) -> float:
        """What is minimised for `highest`: how far it is under its upper bound, on effort's
        scale."""
        low, high = self.bounds[self.highest]
        return self.scenario.days * (high - level) / (high - low)

    def cheapest(self, lever: str) -> float:
        """The level nearest to doing nothing that the bounds allow."""
        low, high = self.bounds[lever]
        return min(max(self.scenario.parameter(lever).idle or 0, low), high)

    def least(self, budget: Budget) -> float:
        """What the bounds force it to spend."""
        idle = {name: self.scenario.parameter(name).idle or 0 for name in budget.prices}
        gaps = (price * abs(self.cheapest(n) - idle[n]) for n, price in budget.prices.items())
        return sum(gaps) * (self.until - self.scenario.today)

    def require_affordable(self) -> None:
        for name, budget in self.budgets.items():
            if self.least(budget) > budget.amount * (1 + 1e-12):
                which = "The shared budget" if name == SHARED else _about("budget of", name)
                raise InputError(
                    "{which}, {amount:,.4g}, is less than the {least:,.4g} that its bounds force "
                    "it to spend. Raise the budget, or widen the bounds.",
                    name,
                    code="budget-too-small",
                    which=which,
                    amount=budget.amount,
                    least=self.least(budget),
                )


def _about(what: str, lever: str) -> Message:
    return Message("The {what} {lever:input}", code="of-lever", what=what, lever=lever)


def _groups(
    scenario: Description, levers: list[str], together: Sequence[Sequence[str]]
) -> list[list[str]]:
    groups = [[require_name(name, levers, "lever") for name in listed(group)] for group in together]
    named = [name for group in groups for name in group]
    for name in named:
        if named.count(name) > 1:
            raise InputError(
                "{name:input} is in two groups that switch together.",
                name,
                code="lever-in-two-groups",
                name=name,
            )
    groups += [[name] for name in levers if name not in named]
    changing = ([name for name in group if scenario.can_change(name)] for group in groups)
    return [group for group in changing if group]


def _by_lever(kind: str, given: object, priced: list[str], levers: list[str]) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise InputError(
            "{kind}s must map levers to numbers, not be {given:quoted}.",
            code="not-by-lever",
            kind=kind,
            given=given,
        )
    for name in given:
        if require_name(name, levers, "lever") not in priced:
            raise InputError(
                "{name:input} has no level of doing nothing, so it has no {kind}.",
                name,
                code="lever-without-idle",
                name=name,
                kind=kind,
            )
    return {
        name: _multiple(_about(f"{kind} of", name), value, kind == "budget")
        for name, value in given.items()
    }


def _multiple(name: str, value: object, unlimited: bool = True) -> float:
    return math.inf if unlimited and value == math.inf else require_number(name, value, 0, LARGEST)


def _caps(scenario: Description, caps: Mapping[str, float | None]) -> dict[str, float | None]:
    if not isinstance(caps, Mapping):
        raise InputError(
            "caps must map series to levels, not be {caps:quoted}.",
            "cap",
            code="caps-not-a-mapping",
            caps=caps,
        )
    found, known = {}, scenario.model.series_by_name
    for name, level in caps.items():
        series = known[require_name(name, known, "series")]
        if level is None and not series.limit:
            raise InputError(
                "The cap on {name:series} needs a level: it has no limit of its own.",
                name,
                code="cap-needs-level",
                name=name,
            )
        found[name] = (
            None
            if level is None
            else require_number(
                Message("The cap on {name:series}", code="cap-level", name=name), level, 0, 1e30
            )
        )
    return found


def judged_over(scenario: Own, after: object) -> Own:
    """With its horizon `after` days past the end of the schedule."""
    more = int(require_number("after", after, 0, MAX_DAYS - scenario.days, whole=True))
    return scenario.replace(days=scenario.days + more) if more else scenario


def checked_goal(
    scenario: Description,
    minimise: str | None,
    levers: Mapping[str, tuple[float, float]],
    together: Sequence[Sequence[str]] = (),
    budgets: Mapping[str, float] | None = None,
    prices: Mapping[str, float] | None = None,
    shared: float | None = None,
    caps: Mapping[str, float | None] | None = None,
    after: int = 0,
) -> Goal:
    until = scenario.days
    scenario = judged_over(scenario, after)
    highest = minimise[1:] if isinstance(minimise, str) and minimise.startswith("-") else ""
    outcome = None if highest or minimise == EFFORT else scenario.outcome(minimise)
    if outcome:
        outcome.require_derivative()
    if not levers:
        raise InputError("Name at least one lever, with its bounds.", "lever", code="no-lever")
    bounds = checked_ranges(scenario, levers)
    known = [name for name in scenario.inputs if name in scenario.values or in_measure(name)]
    names = [require_name(name, known, "lever") for name in bounds]
    require_number("The number of levers", len(names), 1, MAX_LEVERS)
    priced = [name for name in names if scenario.parameter(name).idle is not None]
    if highest and scenario.can_change(require_name(highest, names, "lever")):
        raise InputError(
            "Only an input with one value for the whole run, such as a threshold, can be "
            "maximised, not {name:input}.",
            highest,
            code="not-maximisable",
            name=highest,
        )
    if highest and not caps:
        raise InputError(
            "The highest {name:input} is its upper bound, unless a series has a cap. Add one.",
            "cap",
            code="highest-without-cap",
            name=highest,
        )
    if not priced and (minimise == EFFORT or shared is not None):
        raise InputError(
            "None of {names:inputs} has a level of doing nothing, so effort is undefined.",
            *names,
            code="effort-undefined",
            names=names,
        )
    if not outcome and not caps:
        raise InputError(
            "The least effort is none at all, unless a series has a cap. Add one.",
            "cap",
            code="effort-without-cap",
        )
    price = dict.fromkeys(priced, 1.0) | _by_lever("price", prices or {}, priced, names)

    # Prices mean a shared budget. The least effort is not held to today's, unless that is asked.
    shared = 1 if shared is None and prices and outcome else shared
    scales = dict.fromkeys(priced if outcome and shared is None else (), 1.0)
    scales |= _by_lever("budget", budgets or {}, priced, names)
    scales |= {} if shared is None else {SHARED: _multiple("The shared budget", shared)}
    limits = {}
    for name, scale in scales.items():
        own = price if name == SHARED else {name: 1.0}
        current = priced_effort(scenario, own, until)
        if scale < math.inf:
            limits[name] = Budget(own, current, scale * current, until)
    goal = Goal(
        scenario,
        outcome,
        bounds,
        _groups(scenario, names, together),
        price,
        limits,
        _caps(scenario, caps or {}),
        until,
        highest,
    )
    goal.require_affordable()
    return goal


def daily_levels(scenario: Description, lever: str) -> Floats:
    """The lever's level in the middle of each day."""
    days, levels = np.array(levels_of(scenario, lever)).T
    middles = np.minimum(np.arange(scenario.days + 1), scenario.days - 1) + 0.5
    found: Floats = np.append(scenario.past_values.get(lever, levels[0]), levels)[
        np.searchsorted(days, middles)
    ]
    return found
