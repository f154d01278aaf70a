"""What an optimisation is asked: its outcome, levers, budgets and caps, checked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..analysis.ranges import Ranges, checked_ranges
from ..analysis.trade_off import EFFORT
from ..common.errors import InputError, listed, require_name, require_number
from ..common.messages import Message
from ..declaration import MAX_DAYS
from ..description import AnyScenario, Description
from ..description.measures import in_measure
from ..description.outcomes import Outcome
from .levels import idle_level, priced_effort

#: The name of the one budget that all levers share.
SHARED = "shared"
#: The most times that a lever may change its level. `Scenario.optimise` quotes this number.
MAX_SWITCHES = 4
MAX_LEVERS = 16
#: The largest price, and the largest budget as a multiple of what is spent now.
LARGEST_MULTIPLE = 1e12
#: The highest level that a cap may be given.
LARGEST_CAP = 1e30


@dataclass(frozen=True)
class EffortBudget:
    """A limit on the priced effort of one lever, or of several together."""

    #: For each lever that draws on it, the price of its effort.
    prices: Mapping[str, float]
    #: What the scenario spends now.
    current: float
    #: What a schedule may spend.
    amount: float


@dataclass(frozen=True)
class Goal:
    """A checked request to optimise. `checked_goal` makes one.

    It is of one of three kinds: to minimise an `outcome`, to raise the lever that is `maximised`
    or, with neither, to minimise the priced effort.
    """

    #: The current scenario, up to the last day that counts.
    scenario: Description
    outcome: Outcome | None
    #: The name of a lever, or "".
    maximised: str
    #: The lowest and highest level of each lever.
    bounds: Ranges
    #: The levers that share switch days. Those that cannot change during a run are in none.
    groups: list[list[str]]
    #: The price of each lever that has a level of doing nothing, and so an effort.
    prices: Mapping[str, float]
    #: By a lever's name, or `SHARED`.
    budgets: Mapping[str, EffortBudget]
    #: For each capped series, its level, or None for the series' own limit.
    caps: Mapping[str, float | None]
    #: The day on which the schedule and its effort end. It is before the horizon if the user asked
    #: for days `after` it. On those days the levers return to the levels that the current scenario
    #: has.
    schedule_end: int

    @property
    def text(self) -> str:
        """What is minimised, as `Scenario.optimise` takes it."""
        if self.outcome:
            return self.outcome.text
        if self.maximised:
            return f"-{self.maximised}"
        return EFFORT

    def shortfall(self, level: float) -> float:
        """Returns how far the `maximised` lever is under its upper bound, which is minimised.

        It runs from 0 at the upper bound to the number of days in the run at the lower bound. That
        makes it about as large as an effort, so the search can treat the two alike.
        """
        low, high = self.bounds[self.maximised]
        return self.scenario.days * (high - level) / (high - low)

    def spent(self, budget: EffortBudget, scenario: Description) -> float:
        """Returns what a scenario's schedule spends of a budget."""
        return priced_effort(scenario, budget.prices, self.schedule_end)

    def cheapest_level(self, lever: str) -> float:
        """Returns the level nearest to doing nothing that the bounds allow."""
        low, high = self.bounds[lever]
        return min(max(idle_level(self.scenario, lever), low), high)

    def least_spending(self, budget: EffortBudget) -> float:
        """Returns what the bounds force any schedule to spend of a budget."""
        each_day = sum(
            price * abs(self.cheapest_level(lever) - idle_level(self.scenario, lever))
            for lever, price in budget.prices.items()
        )
        return each_day * (self.schedule_end - self.scenario.today)


def with_days_after(scenario: AnyScenario, after: object) -> AnyScenario:
    """Returns the scenario with its horizon `after` days past the end of the schedule."""
    more_days = int(require_number("after", after, 0, MAX_DAYS - scenario.days, whole=True))
    return scenario.replace(days=scenario.days + more_days) if more_days else scenario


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
    """Returns the goal, or raises InputError. `Scenario.optimise` describes the arguments."""
    schedule_end = scenario.days
    scenario = with_days_after(scenario, after)
    maximised = ""
    if isinstance(minimise, str) and minimise.startswith("-"):
        maximised = minimise.removeprefix("-")
    outcome = None
    if not maximised and minimise != EFFORT:
        outcome = scenario.outcome(minimise)
        outcome.require_derivative()

    bounds = _checked_bounds(scenario, levers)
    names = list(bounds)
    priced = [name for name in names if scenario.parameter(name).idle is not None]
    if maximised:
        _require_maximisable(scenario, require_name(maximised, names, "lever"), bool(caps))
    if not priced and (minimise == EFFORT or shared is not None):
        raise InputError(
            "None of {names:inputs} has a level of doing nothing, so effort is undefined.",
            *names,
            code="effort-undefined",
            names=names,
        )
    if minimise == EFFORT and not caps:
        raise InputError(
            "The least effort is none at all, unless a series has a cap. Add one.",
            "cap",
            code="effort-without-cap",
        )
    all_prices = dict.fromkeys(priced, 1.0) | _by_lever("price", prices or {}, priced, names)

    # Each budget is a multiple of what is spent now. A goal with an outcome has default budgets,
    # unless `shared` is given: one shared budget if there are prices, and otherwise one for each
    # lever. The other kinds of goal have only the budgets that the user gives.
    multiples = {}
    if outcome and shared is None:
        if prices:
            shared = 1
        else:
            multiples = dict.fromkeys(priced, 1.0)
    multiples |= _by_lever("budget", budgets or {}, priced, names)
    if shared is not None:
        multiples[SHARED] = _checked_multiple("The shared budget", shared)

    goal = Goal(
        scenario=scenario,
        outcome=outcome,
        maximised=maximised,
        bounds=bounds,
        groups=_checked_groups(scenario, names, together),
        prices=all_prices,
        budgets=_budgets(scenario, multiples, all_prices, schedule_end),
        caps=_checked_caps(scenario, caps or {}),
        schedule_end=schedule_end,
    )
    _require_affordable(goal)
    return goal


def _checked_bounds(scenario: Description, levers: Mapping[str, tuple[float, float]]) -> Ranges:
    """Returns each lever's bounds. An input of a dated change, such as `beta@1`, is refused."""
    if not levers:
        raise InputError("Name at least one lever, with its bounds.", "lever", code="no-lever")
    bounds = checked_ranges(scenario, levers)
    allowed = [name for name in scenario.inputs if name in scenario.values or in_measure(name)]
    for name in bounds:
        require_name(name, allowed, "lever")
    require_number("The number of levers", len(bounds), 1, MAX_LEVERS)
    return bounds


def _require_maximisable(scenario: Description, lever: str, has_cap: bool) -> None:
    """Raises InputError unless the lever has one value, which a cap can hold back."""
    if scenario.can_change(lever):
        raise InputError(
            "Only an input with one value for the whole run, such as a threshold, can be "
            "maximised, not {name:input}.",
            lever,
            code="not-maximisable",
            name=lever,
        )
    if not has_cap:
        raise InputError(
            "The highest {name:input} is its upper bound, unless a series has a cap. Add one.",
            "cap",
            code="highest-without-cap",
            name=lever,
        )


def _by_lever(kind: str, numbers: object, priced: list[str], levers: list[str]) -> dict[str, float]:
    """Returns the user's checked mapping from levers to numbers. `kind` is "price" or "budget"."""
    if not isinstance(numbers, Mapping):
        raise InputError(
            "{kind}s must map levers to numbers, not be {given:quoted}.",
            code="not-by-lever",
            kind=kind,
            given=numbers,
        )
    for name in numbers:
        if require_name(name, levers, "lever") not in priced:
            raise InputError(
                "{name:input} has no level of doing nothing, so it has no {kind}.",
                name,
                code="lever-without-idle",
                name=name,
                kind=kind,
            )
    check = _checked_multiple if kind == "budget" else _checked_price
    return {name: check(_title(kind, name), number) for name, number in numbers.items()}


def _title(kind: str, lever: str) -> Message:
    """Returns "The price of LEVER" or "The budget of LEVER", to start a refusal."""
    return Message("The {what} {lever:input}", code="of-lever", what=f"{kind} of", lever=lever)


def _checked_price(title: str, price: object) -> float:
    return require_number(title, price, 0, LARGEST_MULTIPLE)


def _checked_multiple(title: str, multiple: object) -> float:
    """Returns a budget as a multiple of what is spent now. Infinity stands for no limit."""
    return (
        math.inf if multiple == math.inf else require_number(title, multiple, 0, LARGEST_MULTIPLE)
    )


def _budgets(
    scenario: Description, multiples: Mapping[str, float], prices: Mapping[str, float], until: int
) -> dict[str, EffortBudget]:
    """Returns a budget for each finite multiple. Prices count only in the shared one."""
    budgets = {}
    for name, multiple in multiples.items():
        if multiple < math.inf:
            budget_prices = prices if name == SHARED else {name: 1.0}
            current = priced_effort(scenario, budget_prices, until)
            budgets[name] = EffortBudget(budget_prices, current, amount=multiple * current)
    return budgets


def _checked_groups(
    scenario: Description, levers: list[str], together: Sequence[Sequence[str]]
) -> list[list[str]]:
    """Returns `Goal.groups`: those named `together`, and then each other lever on its own."""
    groups = []
    grouped = []
    for names in together:
        group = [require_name(name, levers, "lever") for name in listed(names)]
        groups.append(group)
        grouped += group
    for name in grouped:
        if grouped.count(name) > 1:
            raise InputError(
                "{name:input} is in two groups that switch together.",
                name,
                code="lever-in-two-groups",
                name=name,
            )
    groups += [[name] for name in levers if name not in grouped]
    changing = [list(filter(scenario.can_change, group)) for group in groups]
    return [group for group in changing if group]


def _checked_caps(scenario: Description, caps: object) -> dict[str, float | None]:
    """Returns `Goal.caps`. Only a series with a limit of its own may go without a level."""
    if not isinstance(caps, Mapping):
        raise InputError(
            "caps must map series to levels, not be {caps:quoted}.",
            "cap",
            code="caps-not-a-mapping",
            caps=caps,
        )
    model_series = scenario.model.series_by_name
    levels: dict[str, float | None] = {}
    for name, level in caps.items():
        series = model_series[require_name(name, model_series, "series")]
        if level is not None:
            title = Message("The cap on {name:series}", code="cap-level", name=name)
            levels[name] = require_number(title, level, 0, LARGEST_CAP)
        elif series.limit:
            levels[name] = None
        else:
            raise InputError(
                "The cap on {name:series} needs a level: it has no limit of its own.",
                name,
                code="cap-needs-level",
                name=name,
            )
    return levels


def _require_affordable(goal: Goal) -> None:
    """Raises InputError if the bounds force more spending than a budget allows."""
    for name, budget in goal.budgets.items():
        least = goal.least_spending(budget)
        if least > budget.amount * (1 + 1e-12):  # equal amounts may differ by rounding
            raise InputError(
                "{which}, {amount:,.4g}, is less than the {least:,.4g} that its bounds force "
                "it to spend. Raise the budget, or widen the bounds.",
                name,
                code="budget-too-small",
                which="The shared budget" if name == SHARED else _title("budget", name),
                amount=budget.amount,
                least=least,
            )
