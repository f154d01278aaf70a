"""Explore's answers: to an edit, to “Recompute”, and to an export.

`reply` runs for every position of a dragged slider, so its runs of the model go through the cache.
"""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, NamedTuple

from ...components.cache import Cache, bands_of, cautions_of, outlook_of, smoothed, summary_of
from ...components.charts import bars
from ...components.charts.curves import Drawing, Spread, curves
from ...components.charts.periods import periods
from ...components.controls import inputs
from ...components.text import measures as measure_words
from ...components.text.framing import framing_of
from ...components.text.wording import contradictions
from ...models.analysis.outlook import Outlook
from ...models.analysis.progress import Progress
from ...models.analysis.smooth import is_jagged
from ...models.common.arrays import Floats
from ...models.engine.budget import is_crowded
from ...models.formats import code
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from ...models.scenario.summary import Summary
from ..contract import Reply, Subject
from . import calibrated, place
from .global_bars import outdated_warning, precomputed_bars, typical_move_bars
from .levers import hint_texts, ready_measures
from .local_bars import bars_follow, local_bars
from .request import Request
from .tiles import tile_notes, tile_texts
from .view import main_drawing


class MoveReply(Reply):
    """The answer to an edit."""

    #: For each measure, a sentence on when it was in force.
    summaries: list[str]
    #: The specs of the measures' inputs, by name, for the list of ranges to offer.
    inputs: dict[str, dict[str, Any]]
    #: The ready-made measures, as they suit this scenario.
    ready: list[dict[str, Any]]
    #: By series, today's level of its limit, with which a threshold is turned into a share of that.
    limits: dict[str, float]
    #: If the epidemic is not over, the days of a longer run; or else 0. It comes with the bars.
    longer: int


class GlobalReply(Reply):
    """Global bars that were recomputed, for the outcome `goal`."""

    goal: str


class _Solution(NamedTuple):
    """The numbers behind the tiles and the curves."""

    #: The scenario's summary. It has the levers' moves, unless `bars_follow` puts those off.
    current: Summary
    baseline: Summary
    #: Percentiles by series: over the user's ranges, or else over a calibration's draws.
    bands: Spread
    #: The range of outcomes over a calibration's draws, if there are any.
    outlook: Outlook | None


def reply(request: Request, cache: Cache) -> MoveReply:
    """Returns everything that the page shows, and its address."""
    scenario = request.scenario
    model = scenario.model
    goal = request.goal
    drawings = [main_drawing(model, request.view), *map(Drawing, model.charts[1:])]
    thorough = not is_crowded()  # a busy server leaves out the slopes and the longer run
    solution = _solve(request, drawings, thorough, cache)

    figures = _charts(request, drawings, solution)
    texts, tones = tile_texts(scenario, solution.current, solution.baseline, solution.outlook)
    texts |= _remarks(request, solution, cache)

    longer_days = 0
    if not request.curves_only:
        if bars_follow(model):
            with_moves = summary_of(scenario, goal.outcome, (), cache, thorough=thorough)
        else:
            with_moves = solution.current
        figures["local"], texts["local-caption"] = local_bars(request, with_moves, cache)
        texts["best-move"] = bars.best_move(scenario, with_moves, goal)
        texts["tile-notes"] = tile_notes(request, with_moves, solution.baseline, cache)
        if with_moves.later:
            longer_days = with_moves.later.days

    global_bars = precomputed_bars(scenario, goal)
    figures["global"] = global_bars.figure
    texts["global-caption"] = global_bars.caption
    texts["global-warning"] = outdated_warning(scenario, global_bars)

    return MoveReply(
        summaries=[
            measure_words.summary(scenario, measure, in_force)
            for measure, in_force in zip(scenario.measures, solution.current.periods, strict=True)
        ],
        inputs=_measure_input_specs(scenario),
        ready=ready_measures(scenario),
        limits=_limits_today(scenario, solution.current),
        longer=longer_days,
        figures=figures,
        texts=texts,
        tones=tones,
        query=request.query,
        basis=request.basis,
    )


def _solve(request: Request, drawings: list[Drawing], thorough: bool, cache: Cache) -> _Solution:
    """Runs the scenario, its baseline and any draws, for the series that the drawings need."""
    scenario = request.scenario
    model = scenario.model
    goal = request.goal.outcome
    drawn_series = dict.fromkeys(name for drawing in drawings for name in drawing.needs(model))
    series = list(dict.fromkeys([*drawn_series, *model.flags, *_watched_limits(scenario).values()]))
    with_moves = not bars_follow(model)

    # The bands on whole days start first, in a thread, so that their compiled code runs while
    # this thread makes the summaries. That work is wasted only if a summary then shows a peak that
    # whole days would hide, since the bands must then be made again at smaller steps.
    with ThreadPoolExecutor(1) as pool:
        daily_bands = None
        if request.view["ranges"] and not is_jagged(scenario):
            daily_bands = pool.submit(
                copy_context().run, _range_bands, request, drawings, {}, cache
            )
        current = summary_of(
            scenario, goal, series, cache, moved=with_moves, thorough=thorough and with_moves
        )
        baseline = summary_of(request.baseline, goal, series, cache, moved=False)
    current = smoothed(scenario, current, cache)
    baseline = smoothed(request.baseline, baseline, cache)
    if daily_bands and not current.smooth:
        bands = daily_bands.result()
    else:
        bands = _range_bands(request, drawings, current.smooth, cache)

    outlook = outlook_of(scenario, _outlook_series(drawings), goal, cache)
    if outlook and not bands:
        bands = outlook.series
    return _Solution(current, baseline, bands, outlook)


def _range_bands(
    request: Request, drawings: list[Drawing], smooth_curves: Mapping[str, Floats], cache: Cache
) -> Spread:
    """Returns bands over the user's ranges, if any, at the times of any `smooth_curves`."""
    if not request.view["ranges"]:
        return {}
    ranges = inputs.read_ranges(request.scenario, request.view["ranges"])
    series = list(dict.fromkeys(name for drawing in drawings for name in drawing.banded))
    if not (ranges and series):
        return {}
    return bands_of(request.scenario, ranges, series, smooth_curves, cache)


def _outlook_series(drawings: list[Drawing]) -> list[str]:
    """Returns the series that get bands over a calibration's draws.

    Rt over every draw costs more than all the rest, so only the main chart has bands for it.
    """
    main, *minors = drawings
    names = list(main.banded)
    for drawing in minors:
        names += [name for name in drawing.banded if name != "rt"]
    return list(dict.fromkeys(names))


def _charts(request: Request, drawings: list[Drawing], solution: _Solution) -> dict[str, Any]:
    """Returns the figure of each drawing by id, with any data and the periods of measures."""
    scenario = request.scenario
    measure_periods = periods(scenario, solution.current)
    points = calibrated.points_to_draw(scenario, request.observed_points)
    figures = {}
    for i, drawing in enumerate(drawings):
        bands = solution.bands if drawing.banded else None
        figure = curves(drawing, scenario, solution.current, solution.baseline, bands, points)
        figures[f"chart-{i}"] = figure | {"periods": measure_periods}
    return figures


def _remarks(request: Request, solution: _Solution, cache: Cache) -> dict[str, str]:
    """Returns, by id, the warnings, hints and labels around the tiles and the charts."""
    scenario = request.scenario
    baseline_name = "pinned" if request.pinned else framing_of(scenario).baseline
    return {
        "baseline-name": f"Baseline: {baseline_name}",
        "contradictions": contradictions(scenario),
        "own-cautions": cautions_of(scenario, solution.current, cache),
        **hint_texts(scenario),
        **calibrated.status_texts(scenario, solution.outlook),
        **place.place_texts(scenario),
    }


def _watched_limits(scenario: Scenario) -> dict[str, str]:
    """Returns, for each series that a measure watches, the name of its limit if it has one."""
    watched = [scenario.model.series_by_name[one.when] for one in scenario.measures if one.when]
    return {series.name: series.limit.name for series in watched if series.limit}


def _limits_today(scenario: Scenario, summary: Summary) -> dict[str, float]:
    """Returns today's limit of each watched series. For one that is not set, that is its guess."""
    levels = {}
    for name, limit in _watched_limits(scenario).items():
        if limit in scenario.past.unset_limits:
            levels[name] = scenario.values[limit]
        else:
            levels[name] = float(summary.series[limit][scenario.today])
    return levels


def _measure_input_specs(scenario: Scenario) -> dict[str, dict[str, Any]]:
    """Returns the specs of the measures' inputs, such as `day@m1`, that can have a range."""
    names = [
        name for name in scenario.inputs if "@m" in name and not scenario.parameter(name).is_switch
    ]
    return inputs.specs(scenario, names)


def work(request: Request, progress: Progress) -> GlobalReply:
    """Computes the global bars for the user's own scenario, as a job."""
    dgsm = request.scenario.global_sensitivity(request.goal.outcome, progress=progress)
    figure, caption = typical_move_bars(request.scenario, dgsm, request.goal)
    return {
        "figures": {"global": figure},
        "texts": {"global-caption": f"{caption} Computed for your scenario."},
        "goal": dgsm.outcome,
        "basis": request.basis,
    }


def subject(request: Request) -> Subject:
    """Returns the scenario to export. The report sets it beside its baseline, if they differ."""
    scenario = request.scenario
    baseline = request.baseline
    ranges = inputs.read_ranges(scenario, request.view["ranges"])
    reported = [scenario.replace(name=scenario.name or framing_of(scenario).unnamed)]
    if baseline.key != scenario.key:
        reported.insert(0, baseline.replace(name=baseline.name or "Baseline"))
    first_series, *_ = request.view["series"].split(",")
    return Subject(
        Comparison([scenario], ranges=ranges),
        code.of_scenario(scenario, ranges),
        briefed=Comparison(reported, ranges=ranges),
        goal=request.goal,
        series=scenario.model.series_by_name[first_series],
        seen=request.observed_points,
    )
