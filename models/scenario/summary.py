"""A run in brief: some series, the headline figures, and what each lever would do."""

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

FIRST_RT = "rt:day=0"


class LeverMove(NamedTuple):
    """A lever's realistic move and its effect: a `Step` that names its lever, so it caches well."""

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
    """Plain numbers, which are cheap to cache."""

    series: dict[str, Floats]
    #: A peak comes with `OUTCOME_day` and, if its headline asks, the limit then as `OUTCOME_limit`.
    outcomes: dict[str, float]
    population: float
    #: Largest effect first.
    moves: list[LeverMove]
    best: LeverMove | None
    reverses: Sequence[LeverMove] = ()
    #: As `Run.periods` gives them.
    periods: Sequence[Sequence[tuple[float, float | None]]] = ()
    #: Some of the series at even steps of less than a day, to draw in their place.
    smooth: Mapping[str, Floats] = field(default_factory=dict)
    #: If the epidemic is not over: the goal over a longer run, without and with the best move.
    later: horizon.Beyond | None = None

    def towards(self, lever: str, direction: float) -> LeverMove | None:
        """The lever's move that has this sign, if it can go that way."""
        own = (move for move in (*self.moves, *self.reverses) if move.lever == lever)
        return next((move for move in own if move.move * direction > 0), None)


def step_of(scenario: Description, move: LeverMove) -> Step:
    return Step(scenario.parameter(move.lever), move.move, move.effect, move.estimate, move.cost)


def _move(step: Step) -> LeverMove:
    return LeverMove(step.lever.name, step.move, step.effect, step.estimate, step.cost)


def _day_of_peak(run: Run, peak: Outcome) -> float:
    """The day with the highest value, as tables show it; or if whole days hide the peak, the time
    of the top itself."""
    name, outcomes = peak.series.name, run.outcomes([peak.text, f"{peak.text}_day"])
    if not hidden_peaks(run.scenario, outcomes, {name: run.series[name][peak.since :]}):
        return outcomes[f"{peak.text}_day"]
    top = run.time_of_peak(name)
    return round(top, 2 if top < 10 else 1)


def summarise(
    scenario: Description,
    goal: str,
    series: Sequence[str],
    moved: bool = True,
    thorough: bool = True,
) -> Summary:
    """The given series, the headline figures and, if `moved`, each lever's effect on `goal`.

    Unless `thorough`, it takes no slopes and makes no longer run, which saves a third of the time.
    """
    figures = [scenario.outcome(headline.outcome) for headline in scenario.model.headlines]
    others = [goal, *(h.unlike[0] for h in scenario.model.headlines if h.unlike)]
    others += [FIRST_RT] * ("rt" in scenario.model.series_by_name and not scenario.today)
    figures += map(scenario.outcome, others)
    needed = [*series, *(name for figure in figures for name in figure.reads)]
    needed += [figure.series.limit.name for figure in figures if figure.series.limit]
    needed += horizon.infected_series(scenario)
    on_curves = figures_of(figures)
    steps = moves.take(scenario, goal, needed, thorough, on_curves) if moved else None
    run = steps.run if steps else simulate(scenario, needed, on_curves)
    outcomes = run.outcomes(dict.fromkeys(figure.text for figure in figures))
    for figure in figures:
        if figure.kind == "peak":
            outcomes[f"{figure.text}_day"] = _day_of_peak(run, figure)
    curves = run.series
    for headline, figure in zip(scenario.model.headlines, figures, strict=False):
        unset = scenario.past.unset_limits
        if headline.against_limit and (limit := figure.series.limit) and limit.name not in unset:
            day = int(outcomes[f"{figure.text}_day"])
            outcomes[f"{figure.text}_limit"] = float(curves[limit.name][day])
    best = steps and steps.best
    moving = {best.lever.name: moves.moved_to(scenario, best.lever, best.move)} if best else {}
    return Summary(
        {name: curves[name] for name in series},
        outcomes,
        scenario.population,
        [_move(step) for step in steps.ranked] if steps else [],
        _move(steps.best) if steps and steps.best else None,
        [_move(step) for step in steps.reverses] if steps else [],
        run.periods,
        later=horizon.if_unfinished(run, goal, moving)
        if thorough
        else horizon.at_a_glance(run, goal),
    )
