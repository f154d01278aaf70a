"""The validated, hashable description of a run, and the verbs that analyse it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache, cached_property
from types import EllipsisType, MappingProxyType
from typing import Any, NamedTuple

from .analysis import dgsm, efast, local, run, sobol, steps, sweep, uncertainty
from .analysis.fit import DEFAULT_STARTS, Fit, fit
from .analysis.local import LocalCurves
from .analysis.progress import Progress
from .analysis.sampling import DEFAULT_SEED
from .catalog import DEFAULT_MODEL, get_model
from .data.observations import Observations
from .declaration import Model, Preset
from .engine.runs import Runs
from .errors import InputError, quote, require_name, require_number
from .optimise import search
from .optimise.goal import checked_goal
from .optimise.result import Optimum
from .outcomes import Outcome
from .quantities import MAX_DAYS, Parameter, Section

MAX_CHANGES = 100
MAX_NAME_LENGTH = 200
METHODS = ("dgsm", "sobol", "efast")

#: What `day@k` is, wherever a parameter is expected.
CHANGE_DAY = Parameter(
    "day",
    "Day of the change",
    "t",
    "days",
    0,
    (0, MAX_DAYS),
    "The day from which a dated change holds.",
    section=Section("timeline", "Timeline"),
)


class Change(NamedTuple):
    """From `day` on, the values in `set` replace those in force."""

    day: float
    set: Mapping[str, float]


@dataclass(frozen=True, init=False, repr=False)
class Scenario:
    """A model with every number that a run needs. What is not given comes from the preset.

    >>> scenario = Scenario("age-policy", "omicron", set={"tracing_adult": 0.6})
    >>> lockdown = scenario.replace(changes=[(14, {"contact_adult": 0.5})])

    Names in `set` may be `NAME@k` for a value in the k-th change, or `day@k` for its day.
    Bad input raises `InputError`, with a message that names it.
    """

    model: Model
    preset: str
    name: str
    days: int
    start_date: date | None
    #: The value of every parameter on day 0.
    values: Mapping[str, float] = field(hash=False)
    changes: tuple[Change, ...] = field(hash=False)
    #: Everything that decides the results, in one canonical form.
    key: tuple[object, ...] = field(compare=False, hash=True)

    def __init__(
        self,
        model: str | Model = DEFAULT_MODEL,
        preset: str | None = None,
        *,
        set: Mapping[str, float] | None = None,
        changes: Iterable[Any] | None = None,
        days: int | None = None,
        start_date: date | str | EllipsisType | None = ...,
        name: str = "",
    ) -> None:
        model = model if isinstance(model, Model) else get_model(model)
        base = _find_preset(model, preset)
        values = {p.name: float(base.values.get(p.name, p.default)) for p in model.parameters}
        dated = _read_changes(model, base.changes if changes is None else changes)
        for given, value in _require_mapping("set", {} if set is None else set).items():
            parameter, k = _locate(model, given, len(dated))
            number = parameter.checked(value, given)
            if not k:
                values[given] = number
            elif parameter is CHANGE_DAY:
                dated[k - 1] = (number, dated[k - 1][1])
            else:
                dated[k - 1][1][parameter.name] = number
        horizon = base.days if days is None else days

        frozen = tuple(Change(day, MappingProxyType(dict(sorted(s.items())))) for day, s in dated)
        vars(self).update(
            model=model,
            preset=base.name,
            name=_read_name(name),
            days=int(require_number("days", horizon, 1, MAX_DAYS, whole=True)),
            start_date=base.start_date if start_date is ... else _read_date(start_date),
            values=MappingProxyType(values),
            changes=frozen,
        )
        schedule = tuple((change.day, tuple(change.set.items())) for change in frozen)
        vars(self)["key"] = (model.name, self.days, tuple(values.values()), schedule)
        self.runs.require_possible()

    def __repr__(self) -> str:
        return f"<Scenario {self.name or f'{self.model.name}/{self.preset}'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self.model.name, self._arguments())

    def __getitem__(self, name: str) -> float:
        """The value of a parameter, of `NAME@k` or of `day@k`."""
        self.parameter(name)
        return float(self.runs.values[0, self.runs.schedule.slots[name]])

    def parameter(self, name: str) -> Parameter:
        """The declaration behind a name that has a value here."""
        parameter, k = _locate(self.model, name, len(self.changes))
        if name not in self.runs.schedule.slots:
            raise InputError(f"Change {k} does not set {parameter.name}.", name)
        return parameter

    @property
    def inputs(self) -> list[str]:
        """Every name that has a value: the parameters, then `day@k` and `NAME@k`."""
        changes = enumerate(self.changes, 1)
        return [*self.values, *(f"{n}@{k}" for k, change in changes for n in ("day", *change.set))]

    @cached_property
    def runs(self) -> Runs:
        """This scenario as the engine takes it."""
        return Runs.of(self.model, list(self.values.values()), self.changes)

    @property
    def population(self) -> float:
        """The number of people on day 0."""
        return float(self.runs.at_start([self.runs.system.population])[0, 0])

    @property
    def untouched(self) -> "Scenario":
        """The preset that this scenario started from."""
        return _preset(self.model, self.preset)

    def outcome(self, text: str | None = None) -> Outcome:
        """Check an outcome against this scenario. The default is the model's."""
        text = self.model.goals[0].outcome if text is None else text
        return Outcome.parse(text, self.model, self.days)

    def _arguments(self) -> dict[str, Any]:
        return {
            "preset": self.preset,
            "name": self.name,
            "days": self.days,
            "start_date": self.start_date,
            "set": dict(self.values),
            "changes": [(change.day, dict(change.set)) for change in self.changes],
        }

    def replace(self, *, set: Mapping[str, float] | None = None, **fields: Any) -> "Scenario":
        """A copy with new values in `set`, or new `changes`, `days`, `start_date` or `name`."""
        if "preset" in fields:
            raise InputError("To start from another preset, make a new Scenario.", "preset")
        arguments = self._arguments() | fields
        arguments["set"] |= _require_mapping("set", {} if set is None else set)
        return Scenario(self.model, **arguments)

    def with_policy(self, name: str) -> "Scenario":
        """A copy whose levers are those of one of the model's named policies."""
        policies = {policy.name: policy for policy in self.model.policies}
        policy = policies[require_name(name, policies, "policy")]
        preset = self.untouched.values
        return self.replace(
            set={p.name: preset[p.name] for p in self.model.levers} | {**policy.values}
        )

    def run(self, series: Sequence[str] | None = None) -> run.Run:
        """Daily values of every series, or of those named."""
        return run.simulate(self, series)

    def local(self, outcome: str | None = None, vary: Sequence[str] | None = None) -> local.Local:
        """Exact derivatives of an outcome by the inputs in `vary` (default: the levers)."""
        return local.differentiate(self, outcome, vary)

    def local_curves(
        self, series: Sequence[str] | None = None, vary: Sequence[str] | None = None
    ) -> LocalCurves:
        """Exact derivatives of series on every day, by the inputs in `vary` (default: levers)."""
        return local.over_time(self, series, vary)

    def steps(self, outcome: str | None = None, series: Sequence[str] = ()) -> steps.Steps:
        """What a realistic move of each lever would do. Its `run` holds `series` too."""
        return steps.estimate(self, outcome, series)

    def sweep(
        self,
        vary: Mapping[str, Iterable[float]],
        outcomes: Sequence[str] | None = None,
        *,
        curves: Sequence[str] = (),
        elasticities: bool = False,
        progress: Progress | None = None,
    ) -> sweep.Sweep:
        """Outcomes (default: the model's) for every combination of the values in `vary`.

        It also keeps the daily values of the series in `curves` and, if asked, each outcome's
        elasticity to each varied input.
        """
        return sweep.sweep(self, vary, outcomes, curves, elasticities, progress)

    def global_sensitivity(
        self,
        outcome: str | None = None,
        vary: Mapping[str, tuple[float, float]] | None = None,
        *,
        method: str = "dgsm",
        samples: int | None = None,
        seed: int = DEFAULT_SEED,
        nodes: int | None = None,
        second_order: bool = False,
        progress: Progress | None = None,
    ) -> Any:
        """Which inputs matter across the ranges in `vary` (default: the model's study ranges).

        The method "dgsm" gives a `Dgsm`, by the trapezoid rule if `nodes` is given; "sobol" a
        `Sobol`, with pairs if `second_order`; and "efast" an `Efast`.
        """
        method, checked = require_name(method, METHODS, "method"), self.outcome(outcome)
        if nodes is not None and method != "dgsm":
            raise InputError(f"nodes belong to the method dgsm, not to {method}.", "nodes")
        if second_order and method != "sobol":
            raise InputError(f"Second-order indices need the method sobol, not {method}.", "method")
        if method == "sobol":
            return sobol.measure(self, checked, vary, samples, seed, second_order, progress)
        if method == "efast":
            return efast.measure(self, checked, vary, samples, seed, progress)
        return dgsm.measure(self, [checked], vary, samples, seed, nodes, progress)[0]

    def sobol_over_time(
        self,
        series: str,
        vary: Mapping[str, tuple[float, float]] | None = None,
        *,
        every: int | None = None,
        samples: int | None = None,
        seed: int = DEFAULT_SEED,
        progress: Progress | None = None,
    ) -> sobol.SobolOverTime:
        """Sobol indices of a series on every `every`-th day (default: some 36 days in all)."""
        return sobol.over_time(self, series, vary, every, samples, seed, progress)

    def bands(
        self,
        vary: Mapping[str, tuple[float, float]],
        series: Sequence[str] | None = None,
        *,
        draws: int | None = None,
        seed: int = DEFAULT_SEED,
        progress: Progress | None = None,
    ) -> uncertainty.Bands:
        """Daily percentiles of series, over values drawn evenly from the ranges in `vary`."""
        return uncertainty.bands(self, vary, series, draws, seed, progress)

    def fit(
        self,
        observed: Mapping[str, Observations],
        free: Mapping[str, tuple[float, float]] | None = None,
        *,
        errors: str = "gaussian",
        reporting: float = 1,
        starts: int = DEFAULT_STARTS,
        seed: int = DEFAULT_SEED,
        progress: Progress | None = None,
    ) -> Fit:
        """Estimate the inputs in `free` (default: the model's suggestion) within their bounds.

        `observed` maps series to their observations, and `errors` is "gaussian", "poisson" or
        "log". The data count the share `reporting` of each series. That can be freed too, as
        "reporting", or as "reporting_SERIES" for one series.
        """
        return fit(self, observed, free, errors, reporting, starts, seed, progress)

    def optimise(
        self,
        minimise: str | None,
        levers: Mapping[str, tuple[float, float]],
        *,
        switches: int = 0,
        together: Sequence[Sequence[str]] = (),
        budgets: Mapping[str, float] | None = None,
        prices: Mapping[str, float] | None = None,
        shared: float | None = None,
        caps: Mapping[str, float | None] | None = None,
        gains: bool = False,
        starts: int = search.DEFAULT_STARTS,
        seed: int = DEFAULT_SEED,
        progress: Progress | None = None,
        improved: Callable[[Optimum], None] | None = None,
    ) -> Optimum:
        """The best schedule found for `levers`, within their bounds, for an outcome or "effort".

        Each lever may spend what it spends now, times its entry in `budgets`. With `prices` or
        `shared` they draw on one budget instead: `shared` times what they spend now. `caps` holds
        series under levels, or under their own limits for None. `gains` adds the optimum against
        each budget, and `improved` is told of each better schedule as it is found.
        """
        goal = checked_goal(self, minimise, levers, together, budgets, prices, shared, caps)
        return search.optimise(goal, switches, starts, seed, gains, progress, improved)


@cache
def _preset(model: Model, name: str) -> Scenario:
    return Scenario(model, name)


def _rebuild(model: str, arguments: dict[str, Any]) -> Scenario:
    return Scenario(model, **arguments)


def _find_preset(model: Model, name: str | None) -> Preset:
    presets = {preset.name: preset for preset in model.presets}
    return model.presets[0] if name is None else presets[require_name(name, presets, "preset")]


def _locate(model: Model, name: object, changes: int) -> tuple[Parameter, int]:
    """The parameter behind a name, and the number of the change that it is in, or 0."""
    known = model.parameter_by_name
    if isinstance(name, str) and name in known:
        return known[name], 0
    dated = re.fullmatch(r"(.*)@(0|[1-9][0-9]{0,8})", name) if isinstance(name, str) else None
    if not dated:
        return known[require_name(name, known, "parameter")], 0
    k = int(dated[2])
    if not 1 <= k <= changes:
        raise InputError(
            f"{quote(name)} names change {k}, but changes count from 1 and there are {changes}.",
            dated[0],
        )
    try:
        return CHANGE_DAY if dated[1] == "day" else _changeable(model, dated[1]), k
    except InputError as error:
        raise InputError(str(error), dated[0]) from None


def _changeable(model: Model, name: object) -> Parameter:
    name = require_name(name, model.parameter_by_name, "parameter")
    if not model.can_change(name):
        reason = "is a measure's own timing" if name in model.timings else "sets the initial state"
        raise InputError(f"{name} {reason}, so it cannot change during a run.", name)
    return model.parameter_by_name[name]


def _require_mapping(name: str, value: object) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{name} must map names to numbers, not be {quote(value)}.", name)
    return value


def _read_changes(model: Model, changes: object) -> list[tuple[float, dict[str, float]]]:
    if isinstance(changes, str | Mapping) or not isinstance(changes, Iterable):
        raise InputError(f"changes must be a list, not {quote(changes)}.", "changes")
    found = []
    for k, change in enumerate(changes, 1):
        if k > MAX_CHANGES:
            raise InputError(f"A scenario may have at most {MAX_CHANGES} changes.", "changes")
        if isinstance(change, Mapping) and change.keys() == {"day", "set"}:
            day, values = change["day"], change["set"]
        elif isinstance(change, tuple | list) and len(change) == 2:
            day, values = change
        else:
            raise InputError(
                f"Change {k} needs just a day and a set, not {quote(change)}.", "changes"
            )
        sets = {
            name: _changeable(model, name).checked(value, f"{name}@{k}")
            for name, value in _require_mapping(f"The set of change {k}", values).items()
        }
        found.append((CHANGE_DAY.checked(day, f"day@{k}"), sets))
    return found


def _read_name(name: object) -> str:
    if (
        not isinstance(name, str)
        or len(name) > MAX_NAME_LENGTH
        or re.search("[\ud800-\udfff]", name)
    ):
        raise InputError(
            f"name must be text of at most {MAX_NAME_LENGTH} characters, not {quote(name)}.", "name"
        )
    return name


def _read_date(value: object) -> date | None:
    if value is None:
        return None
    try:
        day = date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        day = None
    if not isinstance(day, date) or not 1000 <= day.year <= 9000:
        raise InputError(
            f"start_date must be a date such as 2021-11-01, in the years 1000 to 9000, "
            f"not {quote(value)}.",
            "start_date",
        )
    return day.date() if isinstance(day, datetime) else day
