"""`Scenario`: the description of a run, with the verbs that analyse it. This is the Python API.

Reading and changing a scenario's numbers is inherited from `Description`. A verb here does little
more than hand its arguments to an analysis, which does most of the checking. This is where those
arguments are documented.
"""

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
from ..calibrate.run import CalibrationSettings, calibrate
from ..common.errors import InputError, require_name, require_number
from ..data.cells import FileSource
from ..data.observations import Observations
from ..declaration import MAX_DAYS
from ..description import Description
from ..description.own_place import FileValues, contact_values, pyramid_values
from ..fit.fitting import DEFAULT_STARTS, Fit, fit
from ..optimise import search
from ..optimise.goal import checked_goal
from ..optimise.result import Optimum
from ..sensitivity import dgsm, efast, local, moves, sobol, sweep
from ..sensitivity.local import LocalCurves

#: The methods of global sensitivity.
METHODS = ("dgsm", "sobol", "efast")


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Scenario(Description):
    """A model with every number that a run needs. What is not given comes from the preset.

    >>> scenario = Scenario("age-policy", "omicron", set={"tracing_adult": 0.6})
    >>> lockdown = scenario.replace(changes=[(14, {"contact_adult": 0.5})])

    A scenario is immutable and hashable, and its verbs' results are read-only. Bad input, here or
    to any verb, raises `InputError` with a message that names it.

    An "input" is any number with a name, and `scenario[name]` reads it. Besides the parameters,
    `NAME@k` is a value in the k-th change and `day@k` is its day. `day@m1`, `length@m1`,
    `above@m1`, `below@m1` and `NAME@m1` belong to the first of the measures. A "lever" is an input
    that policy can move. An "outcome" is one number from a run: a name that the model declares,
    such as "cost", or `SERIES:KIND`, such as "severe:peak". docs/scenarios.md lists the kinds.

    Args:
        model: A name from `model_names()`, or a `Model`.
        preset: The name of one of the model's presets. The default is its first.
        set: Values for inputs, by name.
        changes: Dated changes, as (day, values) pairs. They replace the preset's.
        days: The horizon: the last day of the run, which starts on day 0.
        start_date: The date of day 0, or None for a run without dates.
        name: What charts and tables call this scenario.
        measures: Timed or triggered measures, each a `Measure` or a mapping as in a file.
        place: The country whose people and contacts to take, for the model "outbreak".
        year: The year of that country's population.
        calibration: A stored calibration, which settles the past. `calibrate` makes one.
    """

    def with_pyramid(self, source: FileSource) -> Self:
        """Returns a copy with your own population by age, in place of its place's.

        Contacts are balanced for the new people, and guessed limits such as beds are scaled to
        them. It warns if the table's age bands had to be split to suit the model's groups.

        Args:
            source: The path or the bytes of a table of people by age.
        """
        return self._with_file_values(pyramid_values(self, source))

    def with_contacts(self, setting: str, source: FileSource, *, by: str) -> Self:
        """Returns a copy with your own matrix of daily contacts in one setting.

        It warns if the matrix's age bands had to be split to suit the model's groups.

        Args:
            setting: "home", "school", "work" or "community".
            source: The path or the bytes of a square table of contacts by age.
            by: Whether its "rows" or its "columns" are the people who have the contacts.
        """
        return self._with_file_values(contact_values(self, setting, source, by))

    def _with_file_values(self, from_file: FileValues) -> Self:
        """Returns a copy with the values that a file gave, and warns of how they were made."""
        for note in from_file.notes:
            warnings.warn(note, stacklevel=3)  # at the user's call
        return self.replace(set=from_file.values)

    def run(self, series: Sequence[str] | None = None) -> run.Run[Self]:
        """Returns the scenario's daily values, from day 0 to the horizon.

        Args:
            series: The names of the series to keep. The default is all of them.

        Returns:
            A `Run`, with `day`, `date`, `series` by name, and the measures' `periods`. Its method
            `outcome` gives any outcome of the series that were kept.
        """
        return run.simulate(self, series)

    def local(
        self, outcome: str | None = None, vary: Sequence[str] | None = None
    ) -> local.Local[Self]:
        """Returns the exact derivatives of an outcome, at this scenario's values.

        Args:
            outcome: An outcome such as "deaths:final". The default is the model's first goal.
                One that counts days, such as "severe:peak_day", has no derivative.
            vary: The inputs to differentiate by. The default is the levers.

        Returns:
            A `Local`, with the outcome's `value` and its `gradient` by input. Its method `scaled`
            also gives elasticities.
        """
        return local.differentiate(self, outcome, vary)

    def local_curves(
        self, series: Sequence[str] | None = None, vary: Sequence[str] | None = None
    ) -> LocalCurves[Self]:
        """Returns the exact derivatives of whole series, on every day.

        Args:
            series: The names of the series. The default is all but those of single groups and
                those that only flag days.
            vary: The inputs to differentiate by. The default is the levers.

        Returns:
            `LocalCurves`, with each series' `slopes` in shape (days, inputs). Its methods `scaled`
            and `rms` normalise them and average them over the days.
        """
        return local.over_time(self, series, vary)

    def steps(self, outcome: str | None = None, series: Sequence[str] = ()) -> moves.Steps[Self]:
        """Returns what a realistic move of each lever does to an outcome.

        A move is the lever's declared step, or else about a tenth of its value. Each is really
        run, both up and down, so its effect holds even where a slope would mislead.

        Args:
            outcome: An outcome such as "deaths:final". The default is the model's first goal.
            series: Further series for the result's `run` to hold, which saves running it again.

        Returns:
            `Steps`, with the moves `ranked` by the size of their effect, their `reverses`, and the
            `best` for lowering the outcome. Each is a `Step`, with its `lever`, `move`, real
            `effect`, linear `estimate` and `cost`.
        """
        return moves.try_moves(self, outcome, series)

    def sweep(
        self,
        vary: Mapping[str, Iterable[float]],
        outcomes: Sequence[str] | None = None,
        *,
        curves: Sequence[str] = (),
        elasticities: bool = False,
        progress: Progress | None = None,
    ) -> sweep.Sweep:
        """Returns outcomes at every combination of some values of some inputs.

        Args:
            vary: The values to try, by input. They may make up to 100,000 combinations.
            outcomes: Outcomes such as "deaths:final". The default is the model's first goal.
            curves: The series whose daily values to keep from every run.
            elasticities: Whether to add each outcome's elasticity to each varied input.
            progress: A function that is called with the share done. What it raises stops the work.

        Returns:
            A `Sweep`, whose `outcomes`, `curves` and `elasticities` are arrays with an axis for
            each input in `vary`. Its method `rows` gives a table instead.
        """
        return sweep.sweep(
            self, vary, outcomes, curves=curves, elasticities=elasticities, progress=progress
        )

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
        """Returns which inputs matter most to an outcome, across their whole ranges.

        The inputs are independent and uniform over their ranges, and all others keep this
        scenario's values. An outcome that does not vary over them raises InputError.

        Args:
            outcome: An outcome such as "deaths:final". The default is the model's first goal.
            vary: The (low, high) of each input. The default is the ranges that the model declares.
            method: "dgsm" averages squared derivatives, and needs the fewest runs. "sobol" and
                "efast" share out the outcome's variance, and need no derivative.
            samples: The default is 1,024, or 2,048 for "efast". For d inputs each sample takes one
                run under "dgsm", d + 2 under "sobol", and d under "efast".
            seed: Picks the samples. The same seed gives the same result.
            nodes: For "dgsm", in place of `samples`: use the trapezoid rule on a grid with this
                many values of each input.
            second_order: For "sobol": add an index for each pair, at d more runs a sample.
            progress: A function that is called with the share done. What it raises stops the work.

        Returns:
            A `Dgsm`, `Sobol` or `Efast`, as the method is. Each has `indices` by input, and the
            outcome's `mean` and `variance`.
        """
        method = require_name(method, METHODS, "method")
        checked_outcome = self.outcome(outcome)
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
            return sobol.compute_indices(
                self,
                checked_outcome,
                vary,
                samples=samples,
                seed=seed,
                second_order=second_order,
                progress=progress,
            )
        if method == "efast":
            return efast.compute_indices(
                self, checked_outcome, vary, samples=samples, seed=seed, progress=progress
            )
        (measures,) = dgsm.compute_indices(
            self,
            [checked_outcome],
            vary,
            samples=samples,
            seed=seed,
            nodes=nodes,
            progress=progress,
        )
        return measures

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
        """Returns which inputs matter most to a series as time goes on, as Sobol indices.

        Args:
            series: The name of the series.
            vary: The (low, high) of each input. The default is the ranges that the model declares.
            every: The days from one set of indices to the next. The default gives at most 36 sets.
            samples: The default is 1,024. For d inputs each sample takes d + 2 runs.
            seed: Picks the samples. The same seed gives the same result.
            progress: A function that is called with the share done. What it raises stops the work.

        Returns:
            A `SobolOverTime`, with each input's `first` and `total` index on each `day`. They are
            NaN on a day when the series does not vary.
        """
        return sobol.over_time(
            self, series, vary, every=every, samples=samples, seed=seed, progress=progress
        )

    def bands(
        self,
        vary: Mapping[str, tuple[float, float]] | None = None,
        series: Sequence[str] | None = None,
        *,
        draws: int | None = None,
        seed: int = DEFAULT_SEED,
        progress: Progress | None = None,
    ) -> uncertainty.Bands:
        """Returns how far series spread when some inputs are uncertain, as daily percentiles.

        The bands reflect the ranges that are given, and are not forecasts.

        Args:
            vary: The (low, high) of each input, over which it is drawn evenly. Only a calibrated
                scenario can do without, since its calibration's draws are used too.
            series: The names of the series. The default is all but those of single groups and
                those that only flag days.
            draws: The number of runs. The default is 256 or, without `vary`, the number of draws
                in the calibration.
            seed: Picks the draws from the ranges. The same seed gives the same result.
            progress: A function that is called with the share done. What it raises stops the work.

        Returns:
            `Bands`, in which `series[name][95]` is a series' 95th percentile on each day. The
            others are 5, 25, 50 and 75.
        """
        return uncertainty.bands(
            self, vary=vary, series=series, draws=draws, seed=seed, progress=progress
        )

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
        """Returns the constant values of some inputs that make the scenario follow data best.

        It uses bounded least squares from several starts. Dates in the data are matched to the
        scenario's start date, and observations outside the horizon are left out.

        Args:
            observed: The observations of each series, by its name. `read` gets them from a file.
            free: The (low, high) bounds of each input to estimate. The default is the model's
                suggestion. It may also name "reporting", or "reporting_SERIES" for one series.
            errors: "gaussian" for errors of one size, "poisson" for counts, or "log" for errors in
                proportion.
            reporting: The share of each series that the data count, where that is not free.
            starts: The number of points to search from, up to 64. The first is this scenario.
            seed: Picks the other starts. The same seed gives the same result.
            progress: A function that is called with the share done. What it raises stops the work.

        Returns:
            A `Fit`, with the fitted `scenario`, the `estimates` and their intervals, the fitted
            `series`, the `rmse`, a `quality` and any `warnings`.
        """
        return fit(
            self,
            observed,
            free,
            errors=errors,
            reporting=reporting,
            starts=starts,
            seed=seed,
            progress=progress,
        )

    def calibrate(
        self,
        observed: Mapping[str, Observations],
        *,
        until: date | str | None = None,
        last: int = CalibrationSettings.last,
        ahead: int = CalibrationSettings.ahead,
        draws: int = CalibrationSettings.draws,
        seed: int = DEFAULT_SEED,
        drift: str | None = None,
        size: str | None = None,
        days: int | None = None,
        year: int | None = None,
        late: str = CalibrationSettings.late,
        backlog: str | None = None,
        complete: Sequence[float] = (),
        progress: Progress | None = None,
    ) -> Calibrated[Self]:
        """Returns the scenario brought up to today by recent data, with a forecast.

        Unlike `fit`, it lets one input drift from week to week, and keeps draws that show how
        uncertain the result is.

        Args:
            observed: The observations of up to four series, by name.
            until: The date that is today. The default is the last date in the data.
            last: The number of weeks of data to follow, from 3 to 52.
            ahead: The number of weeks to forecast, at most 12.
            draws: The number of draws that the calibrated scenario keeps.
            seed: Picks the draws. The same seed gives the same result.
            drift: The input that drifts, in place of the model's own choice.
            size: The input that sizes the outbreak at the start, in place of the model's choice.
            days: The horizon of the calibrated scenario. The default is 180 days past today.
            year: The year of its place's population. The default is today's.
            late: "correct" leaves out incomplete last days, or raises the last weeks as the data's
                versions suggest. "keep" uses them as reported.
            backlog: "replace" gives a day that looks like a backlog its usual count, and "keep"
                says that it is real. Without either it is kept, with a warning.
            complete: The share of each last week's count that has been reported, the latest first.
            progress: A function that is called with the share done. What it raises stops the work.

        Returns:
            A `Calibrated`, with the `forecast`, today's `rt`, and a `scenario` whose past is fixed
            and whose levers act from today.
        """
        settings = CalibrationSettings(
            until=until,
            last=last,
            ahead=ahead,
            draws=draws,
            seed=seed,
            drift=drift,
            size=size,
            days=days,
            year=year,
            late=late,
            backlog=backlog,
            complete=complete,
        )
        return calibrate(self, observed, settings, progress)

    def backtest(
        self,
        observed: Mapping[str, Observations],
        *,
        progress: Progress | None = None,
        **settings: Any,
    ) -> Backtest:
        """Returns how well `calibrate` would have forecast these data from earlier dates.

        It calibrates at up to six of them, two weeks apart, and scores each forecast.

        Args:
            observed: The observations of up to four series, by name.
            progress: A function that is called with the share done. What it raises stops the work.
            **settings: Any of the other arguments of `calibrate`.

        Returns:
            A `Backtest`, with the earlier calibrations as `origins`, and for each series a `score`
            (under 1 beats a flat projection) and the `coverage` of the 90% band.
        """
        return backtest(self, observed, CalibrationSettings(**settings), progress)

    @property
    def contradictions(self) -> list[str]:
        """Warnings of assumptions at odds with each other, such as a vaccine that does harm."""
        return contradictions(self)

    def delayed(self, days: float) -> Self:
        """Returns a copy whose moved levers, dated changes and measures all start later.

        Timed measures keep their last days, so they get shorter.

        Args:
            days: The length of the delay.
        """
        return delayed(self, require_number("days", days, 0, MAX_DAYS))

    def outlook(self, series: Sequence[str] = (), outcomes: Sequence[str] | None = None) -> Outlook:
        """Returns what a calibrated scenario may lead to, over its calibration's draws.

        A scenario that is not calibrated raises InputError.

        Args:
            series: The series whose daily percentiles are wanted.
            outcomes: Outcomes such as "deaths:final". The default is the model's first goal and
                its headlines.

        Returns:
            An `Outlook`, with the percentiles 5, 25, 50, 75 and 95 of the `series` and `outcomes`,
            and the chance and day of `passing` the limit for each outcome's series that has one.
        """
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
        """Returns the best schedule that a local search finds for some levers.

        A lever's effort is its distance from doing nothing, summed over the days. When an outcome
        is minimised, each lever may spend the effort that it spends now, unless the arguments say
        otherwise.

        Args:
            minimise: An outcome, or None for the model's first goal. "effort" finds the least
                effort that keeps the caps. "-NAME" finds the highest value of that lever, such as
                a threshold, that keeps them.
            levers: The (low, high) bounds of each lever to schedule.
            switches: How many times each lever may change its level, from 0 to 4.
            together: Groups of levers that switch on the same days.
            budgets: By lever, the multiple of its present effort that it may spend.
            prices: By lever, the price of its effort, which is otherwise 1. With prices, the
                levers draw on one budget.
            shared: The size of that one budget, as a multiple of what they spend now.
            caps: By series, a level that it must stay under, or None for its own limit.
            after: Days past the schedule for which the outcome and the caps also count. The
                schedule covers this scenario's days, and then the levers are as they would have
                been.
            gains: Whether to add how the optimum changes with each budget.
            starts: The number of points to search from.
            seed: Picks those starts. The same seed gives the same result.
            progress: A function that is called with the share done. What it raises stops the work.
            improved: A function that is called with each better schedule as it is found.

        Returns:
            An `Optimum`, with the best `scenario`, its `schedule` and `spending`, and the outcome
            as it is (`baseline`) and at the `optimum`.
        """
        goal = checked_goal(
            self,
            minimise,
            levers,
            together=together,
            budgets=budgets,
            prices=prices,
            shared=shared,
            caps=caps,
            after=after,
        )
        return search.optimise(
            goal,
            switches=switches,
            starts=starts,
            seed=seed,
            gains=gains,
            progress=progress,
            improved=improved,
        )
