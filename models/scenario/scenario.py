"""The public face of a run: its description, with the verbs that analyse it."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Self

from ..analysis import run, uncertainty
from ..analysis.contradictions import contradictions
from ..analysis.outlook import Outlook, outlook
from ..analysis.progress import Progress
from ..analysis.sampling import DEFAULT_SEED
from ..calibrate.checking import Backtest, backtest
from ..calibrate.options import delayed
from ..calibrate.result import Calibrated
from ..calibrate.run import Settings, calibrate
from ..common.errors import InputError, require_name, require_number
from ..data.cells import Source
from ..data.observations import Observations
from ..declaration import MAX_DAYS
from ..description import Description
from ..description.own_place import Own, contact_values, pyramid_values
from ..fit.fitting import DEFAULT_STARTS, Fit, fit
from ..optimise import search
from ..optimise.goal import checked_goal
from ..optimise.result import Optimum
from ..sensitivity import dgsm, efast, local, moves, sobol, sweep
from ..sensitivity.local import LocalCurves

METHODS = ("dgsm", "sobol", "efast")


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Scenario(Description):
    """A model with every number that a run needs. What is not given comes from the preset.

    >>> scenario = Scenario("age-policy", "omicron", set={"tracing_adult": 0.6})
    >>> lockdown = scenario.replace(changes=[(14, {"contact_adult": 0.5})])

    Names in `set` may be `NAME@k` for a value in the k-th change, or `day@k` for its day.
    `day@m1`, `length@m1`, `above@m1`, `below@m1` and `NAME@m1` are the first of the `measures`'.
    `place` and `year` are for the model "outbreak".
    Bad input raises `InputError`, with a message that names it.
    """

    def with_pyramid(self, source: Source) -> Self:
        """A copy with the people of a table by age, in place of its place's."""
        return self._with(pyramid_values(self, source))

    def with_contacts(self, setting: str, source: Source, *, by: str) -> Self:
        """A copy with a matrix for the contacts at "home", "school", "work" or in the "community".

        `by` says whether its "rows" or its "columns" are the people who have the contacts.
        """
        return self._with(contact_values(self, setting, source, by))

    def _with(self, own: Own) -> Self:
        for note in own.notes:
            warnings.warn(note, stacklevel=3)
        return self.replace(set=own.values)

    def run(self, series: Sequence[str] | None = None) -> run.Run[Self]:
        """Daily values of every series, or of those named."""
        return run.simulate(self, series)

    def local(
        self, outcome: str | None = None, vary: Sequence[str] | None = None
    ) -> local.Local[Self]:
        """Exact derivatives of an outcome by the inputs in `vary` (default: the levers)."""
        return local.differentiate(self, outcome, vary)

    def local_curves(
        self, series: Sequence[str] | None = None, vary: Sequence[str] | None = None
    ) -> LocalCurves[Self]:
        """Exact derivatives of series on every day, by the inputs in `vary` (default: levers)."""
        return local.over_time(self, series, vary)

    def steps(self, outcome: str | None = None, series: Sequence[str] = ()) -> moves.Steps[Self]:
        """What a realistic move of each lever does. Its `run` holds `series` too."""
        return moves.take(self, outcome, series)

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
            raise InputError(
                "nodes belong to the method dgsm, not to {method}.",
                "nodes",
                code="nodes-need-dgsm",
                method=method,
            )
        if second_order and method != "sobol":
            raise InputError(
                "Second-order indices need the method sobol, not {method}.",
                "method",
                code="pairs-need-sobol",
                method=method,
            )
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
        vary: Mapping[str, tuple[float, float]] | None = None,
        series: Sequence[str] | None = None,
        *,
        draws: int | None = None,
        seed: int = DEFAULT_SEED,
        progress: Progress | None = None,
    ) -> uncertainty.Bands:
        """Daily percentiles of series, over values drawn evenly from the ranges in `vary`, and
        over a calibration's draws."""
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
    ) -> Fit[Self]:
        """Estimate the inputs in `free` (default: the model's suggestion) within their bounds.

        `observed` maps series to their observations, and `errors` is "gaussian", "poisson" or
        "log". The data count the share `reporting` of each series. That can be freed too, as
        "reporting", or as "reporting_SERIES" for one series.
        """
        return fit(self, observed, free, errors, reporting, starts, seed, progress)

    def calibrate(
        self,
        observed: Mapping[str, Observations],
        *,
        until: date | str | None = None,
        last: int = Settings.last,
        ahead: int = Settings.ahead,
        draws: int = Settings.draws,
        seed: int = DEFAULT_SEED,
        drift: str | None = None,
        size: str | None = None,
        days: int | None = None,
        year: int | None = None,
        progress: Progress | None = None,
    ) -> Calibrated[Self]:
        """Follow the `last` weeks of data up to today, and forecast the weeks `ahead`.

        Today is `until`, or the last date. `drift` and `size` replace the model's own choice of
        what drifts and what sizes the start. The result's scenario runs for `days`, or 180 days
        past today, with the people of `year`, or of today's. Its levers act from today.
        """
        settings = Settings(
            until=until,
            last=last,
            ahead=ahead,
            draws=draws,
            seed=seed,
            drift=drift,
            size=size,
            days=days,
            year=year,
        )
        return calibrate(self, observed, settings, progress)

    def backtest(
        self,
        observed: Mapping[str, Observations],
        *,
        progress: Progress | None = None,
        **settings: Any,
    ) -> Backtest:
        """Calibrate at up to six earlier dates, two weeks apart, and score what that forecast.

        It takes the settings of `calibrate`.
        """
        return backtest(self, observed, Settings(**settings), progress)

    @property
    def contradictions(self) -> list[str]:
        """Warnings of assumptions at odds with each other, such as a vaccine that does harm."""
        return contradictions(self)

    def delayed(self, days: float) -> Self:
        """A copy whose moved levers, dated changes and measures all start so many days later.
        Timed measures keep their last days."""
        return delayed(self, require_number("days", days, 0, MAX_DAYS))

    def outlook(self, series: Sequence[str] = (), outcomes: Sequence[str] | None = None) -> Outlook:
        """Over a calibration's draws: percentiles of series and outcomes, and passing a limit."""
        return outlook(self, series, outcomes)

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
        after: int = 0,
        gains: bool = False,
        starts: int = search.DEFAULT_STARTS,
        seed: int = DEFAULT_SEED,
        progress: Progress | None = None,
        improved: Callable[[Optimum], None] | None = None,
    ) -> Optimum[Self]:
        """The best schedule found for `levers`, within their bounds, for an outcome or "effort".
        With "-NAME" it is the highest value of that lever, such as a threshold, that keeps the
        caps.

        Each lever may spend what it spends now, times its entry in `budgets`. With `prices` or
        `shared` they draw on one budget instead: `shared` times what they spend now. `caps` holds
        series under levels, or under their own limits for None. `gains` adds the optimum against
        each budget, and `improved` is told of each better schedule as it is found.

        The schedule covers this scenario's days. With `after`, the outcome and the caps count for
        that many days more, in which the levers are as they would have been.
        """
        goal = checked_goal(self, minimise, levers, together, budgets, prices, shared, caps, after)
        return search.optimise(goal, switches, starts, seed, gains, progress, improved)
