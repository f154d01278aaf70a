"""A run in brief, for the dashboard: some series, the headline figures and each lever's effect.

Pages call `summarise` at every move of a slider, so it gets all of that from as few passes of the
engine as it can. Its result is plain numbers, which are cheap to cache.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..analysis import horizon
from ..analysis.run import Run, figures_of, simulate
from ..analysis.smooth import hidden_peaks
from ..common.arrays import Floats
from ..description import Description
from ..description.outcomes import Outcome
from ..sensitivity import moves
from ..sensitivity.moves import Step

#: The outcome that is the reproduction number at the start.
FIRST_RT = "rt:day=0"


class LeverMove(NamedTuple):
    """A lever's realistic move and its effect.

    It is a `Step` that holds only the lever's name, and not its declaration, so it is cheap to
    cache.
    """

    #: The lever's name.
    lever: str
    #: The signed move, in the lever's own unit.
    move: float
    #: The change in the goal when the move is made.
    effect: float
    #: The linear estimate of that change, if the goal has a slope.
    estimate: float | None
    #: The change in the model's first burden, if it has one.
    cost: float | None


@dataclass(frozen=True)
class Summary:
    """What a page shows of one scenario. The goal is the outcome that its levers are ranked by."""

    #: The daily values of the series that were asked for.
    series: dict[str, Floats]
    #: By the outcome's name. A peak such as "hospital:peak" comes with "hospital:peak_day". If its
    #: headline is `against_limit`, "hospital:peak_limit" is the series' limit on that day.
    outcomes: dict[str, float]
    population: float
    #: Each lever's move, with the largest effect first, as in `Steps.ranked`.
    moves: list[LeverMove]
    #: The move that lowers the goal most, or None if none lowers it.
    best: LeverMove | None
    #: The moves in the opposite directions, as in `Steps.reverses`.
    reverses: Sequence[LeverMove] = ()
    #: For each measure, the (start, end) of each time in force, as `Run.periods` gives them.
    periods: Sequence[Sequence[tuple[float, float | None]]] = ()
    #: Some of the series at even times less than a day apart, to draw in place of their daily
    #: values. `summarise` leaves this empty, and components/cache.py fills it in.
    smooth: Mapping[str, Floats] = field(default_factory=dict)
    #: If the epidemic is not over: the goal over a longer run, without and with the best move.
    later: horizon.Beyond | None = None

    def towards(self, lever: str, direction: float) -> LeverMove | None:
        """Returns the lever's move with the sign of `direction`, or None if it cannot go so."""
        for lever_move in (*self.moves, *self.reverses):
            if lever_move.lever == lever and lever_move.move * direction > 0:
                return lever_move
        return None


def step_of(scenario: Description, move: LeverMove) -> Step:
    """Returns a cached move as a `Step` again, which holds the lever's whole declaration."""
    return Step(scenario.parameter(move.lever), move.move, move.effect, move.estimate, move.cost)


def _lever_move(step: Step) -> LeverMove:
    return LeverMove(step.lever.name, step.move, step.effect, step.estimate, step.cost)


def summarise(
    scenario: Description,
    goal: str,
    series: Sequence[str],
    moved: bool = True,
    thorough: bool = True,
) -> Summary:
    """Returns some series, the headline figures and, if `moved`, each lever's effect on `goal`.

    Unless `thorough`, it takes no slopes and makes no longer run, which saves a third of the time.
    """
    outcomes = _reported_outcomes(scenario, goal)
    needed_series = _needed_series(scenario, series, outcomes)
    figures = figures_of(outcomes)

    ranked: list[LeverMove] = []
    reverses: list[LeverMove] = []
    best = None
    value_after_best = {}
    if moved:
        steps = moves.try_moves(scenario, goal, needed_series, thorough, figures)
        run = steps.run
        ranked = [_lever_move(step) for step in steps.ranked]
        reverses = [_lever_move(step) for step in steps.reverses]
        if steps.best:
            best = _lever_move(steps.best)
            value_after_best[best.lever] = moves.moved_to(scenario, steps.best.lever, best.move)
    else:
        run = simulate(scenario, needed_series, figures)

    curves = run.series
    values = _outcome_values(run, outcomes)
    values |= _limits_at_peaks(scenario, curves, values)
    if thorough:
        later = horizon.if_unfinished(run, goal, value_after_best)
    else:
        later = horizon.placeholder_if_raging(run, goal)
    return Summary(
        series={name: curves[name] for name in series},
        outcomes=values,
        population=scenario.population,
        moves=ranked,
        best=best,
        reverses=reverses,
        periods=run.periods,
        later=later,
    )


def _reported_outcomes(scenario: Description, goal: str) -> list[Outcome]:
    """Returns the outcomes that a summary holds.

    They are the headlines, the goal, any outcome that a headline may be mistaken for (its
    `unlike`), and Rt on day 0 if the model has an Rt and the scenario is not calibrated.
    """
    model = scenario.model
    texts = [*(headline.outcome for headline in model.headlines), goal]
    for headline in model.headlines:
        if headline.unlike:
            lookalike, _ = headline.unlike
            texts.append(lookalike)
    if "rt" in model.series_by_name and not scenario.today:
        texts.append(FIRST_RT)
    return [scenario.outcome(text) for text in texts]


def _needed_series(
    scenario: Description, series: Sequence[str], outcomes: list[Outcome]
) -> list[str]:
    """Returns the series asked for, those behind the outcomes, their limits, and the infected."""
    names = list(series)
    for outcome in outcomes:
        names += outcome.reads
    names += [outcome.series.limit.name for outcome in outcomes if outcome.series.limit]
    return names + horizon.infected_series(scenario)


def _outcome_values(run: Run, outcomes: list[Outcome]) -> dict[str, float]:
    """Returns each outcome's value, and the day of each peak as `OUTCOME_day`."""
    values = run.outcomes(dict.fromkeys(outcome.text for outcome in outcomes))
    for outcome in outcomes:
        if outcome.kind == "peak":
            values[f"{outcome.text}_day"] = _day_of_peak(run, outcome)
    return values


def _day_of_peak(run: Run, peak: Outcome) -> float:
    """Returns the day with the highest value, as tables show it.

    If the peak lies well above the values on whole days (see analysis/smooth.py), it returns the
    time of the peak itself, with a fraction of a day.
    """
    name = peak.series.name
    day_text = f"{peak.text}_day"
    values = run.outcomes([peak.text, day_text])
    counted_days = run.series[name][peak.since :]
    if not hidden_peaks(run.scenario, values, {name: counted_days}):
        return values[day_text]
    time = run.time_of_peak(name)
    decimals = 2 if time < 10 else 1
    return round(time, decimals)


def _limits_at_peaks(
    scenario: Description, curves: Mapping[str, Floats], values: Mapping[str, float]
) -> dict[str, float]:
    """Returns `OUTCOME_limit`, the limit on the day of the peak, for each headline that asks."""
    limits = {}
    for headline in scenario.model.headlines:
        if not headline.against_limit:
            continue
        limit = scenario.outcome(headline.outcome).series.limit
        if limit and limit.name not in scenario.past.unset_limits:
            peak_day = int(values[f"{headline.outcome}_day"])
            limits[f"{headline.outcome}_limit"] = float(curves[limit.name][peak_day])
    return limits
