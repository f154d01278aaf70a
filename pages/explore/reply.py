"""Explore's answers: to a move, to “Recompute”, and to an export."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any

from ...components.cache import Cache, bands_of, cautions_of, outlook_of, smoothed, summary_of
from ...components.charts import bars
from ...components.charts.curves import Drawing, Spread, curves
from ...components.charts.observed import calibrated_points
from ...components.charts.periods import periods
from ...components.controls import inputs
from ...components.text import calibration, words
from ...components.text.measures import summary
from ...components.text.places import place_sources
from ...components.text.wording import PageWording, contradictions
from ...models.analysis.progress import Progress
from ...models.common.arrays import Floats
from ...models.common.errors import NoDerivative
from ...models.declaration import Headline, Model
from ...models.engine.budget import is_crowded
from ...models.formats import code
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from ...models.scenario.summary import Summary, step_of
from ..contract import Reply, Subject
from .global_bars import global_bars, typical_moves
from .levers import hints
from .request import Request
from .tiles import tile_notes, tile_texts
from .view import main_drawing

#: More would push the card out of view. The table has them all.
MOST_BARS = 16


class MoveReply(Reply):
    #: For each measure, what it came to; and how range lists are to offer the measures' inputs.
    summaries: list[str]
    inputs: dict[str, dict[str, Any]]
    #: The ready-made measures, as they suit this scenario.
    ready: list[dict[str, Any]]
    #: If the epidemic is not over, the days of a longer run; or else 0. It comes with the bars.
    longer: int


class GlobalReply(Reply):
    """Global bars that were recomputed, for the outcome `goal`."""

    goal: str


def _spread(
    request: Request, drawings: list[Drawing], smooth: Mapping[str, Floats], cache: Cache
) -> Spread:
    """Uncertainty bands, if any input has a range."""
    ranges = inputs.read_ranges(request.scenario, request.view["ranges"])
    series = [*dict.fromkeys(name for drawing in drawings for name in drawing.banded)]
    return bands_of(request.scenario, ranges, series, smooth, cache) if ranges and series else {}


def _gradient_bars(scenario: Scenario, goal: Headline, cache: Cache) -> tuple[dict[str, Any], str]:
    """With their caption, which says why if there are none."""
    model, rows = scenario.model, []
    caption = "Exact slopes for each unit of a lever; for shares, 1 is 100%."
    try:
        key = ("gradient", scenario.key, goal.outcome)
        gradient = cache(key, lambda: dict(scenario.local(goal.outcome).gradient))
    except NoDerivative as error:
        gradient, caption = {}, PageWording(scenario)(error.message)
    for name, slope in sorted(gradient.items(), key=lambda item: -abs(item[1])):
        rough, exact = (words.signed(words.number(slope, digits)) for digits in (3, 4))
        rows.append(bars.lever_bar(model, scenario.parameter(name), slope, "", rough, name, exact))
    return {"bars": rows, "columns": ["Lever", f"{goal.label}: derivative"]}, caption


def bars_follow(model: Model) -> bool:
    """Whether its bars take so long that the curves should not wait for them."""
    return len(model.states) * len(model.levers) * model.presets[0].days > 400_000


def _local_bars(request: Request, now: Summary, cache: Cache) -> tuple[dict[str, Any], str]:
    """With their caption."""
    scenario, goal = request.scenario, request.goal
    if request.view["bars"] == "step":
        figure = bars.step_bars(scenario.model, [step_of(scenario, m) for m in now.moves], goal)
        caption = "Each bar is a run with that one lever moved."
        if any(move[3] is not None for move in now.moves):
            caption += " A tick is its slope's estimate."
        caption += bars.price_key(scenario.model)
    else:
        figure, caption = _gradient_bars(scenario, goal, cache)
    if scenario.changes:
        caption += " A move lasts until a dated change sets that lever."
    return figure | {"most": MOST_BARS}, caption


def reply(request: Request, cache: Cache) -> MoveReply:
    """Everything that the page shows: figures, texts and tones by id, and its address."""
    scenario, goal, model = request.scenario, request.goal, request.scenario.model
    drawings = [main_drawing(model, request.view), *map(Drawing, model.charts[1:])]
    series = [*dict.fromkeys(name for d in drawings for name in d.needs(model)), *model.flags]
    with ThreadPoolExecutor(1) as pool:  # the draws' kernels run beside the Python below
        drawn = request.view["ranges"] and pool.submit(
            copy_context().run, _spread, request, drawings, {}, cache
        )
        apart, thorough = bars_follow(model), not is_crowded()
        now = summary_of(scenario, goal.outcome, series, cache, not apart, thorough and not apart)
        baseline = summary_of(request.baseline, goal.outcome, series, cache, moved=False)
    now, baseline = smoothed(scenario, now, cache), smoothed(request.baseline, baseline, cache)
    spread = drawn.result() if drawn else {}
    if spread and now.smooth:  # only now is it known that whole days will not do
        spread = _spread(request, drawings, now.smooth, cache)
    # Rt over every draw costs more than all the rest, so only the main chart has bands for it.
    banded = [n for k, d in enumerate(drawings) for n in d.banded if not k or n != "rt"]
    ahead = outlook_of(scenario, [*dict.fromkeys(banded)], goal.outcome, cache)
    spread = spread or (ahead.series if ahead else {})
    texts, tones = tile_texts(scenario, now, baseline, ahead)
    texts["contradictions"] = contradictions(scenario)
    texts |= hints(scenario)
    marks = periods(scenario, now)
    seen = {one.series: one.points(scenario) for one in request.observed}
    seen = calibrated_points(scenario) if scenario.calibration else seen
    figures = {
        f"chart-{i}": curves(
            drawing, scenario, now, baseline, spread if drawing.banded else None, seen
        )
        | {"periods": marks}
        for i, drawing in enumerate(drawings)
    }

    longer = 0
    if not request.hurried:
        moved = summary_of(scenario, goal.outcome, (), cache, thorough=thorough) if apart else now
        figures["local"], texts["local-caption"] = _local_bars(request, moved, cache)
        texts["tile-notes"] = tile_notes(request, moved, cache)
        longer = moved.later.days if moved.later else 0
        texts["best-move"] = bars.best_move(scenario, moved, goal)

    figures["global"], texts["global-caption"], texts["global-warning"] = global_bars(
        scenario, goal
    )
    usual = "doing nothing" if model.siting else "the preset"
    usual = "no new measures" if scenario.calibration else usual
    if ahead and scenario.calibration:
        doubt = calibration.QUALITIES[scenario.calibration.quality]
        said = doubt, calibration.running_out(scenario, ahead), calibration.scale(scenario)
        texts["calibrated"] = " ".join(filter(None, said))
        texts["calibration-stale"] = calibration.staleness(scenario)
    texts["baseline-name"] = f"Baseline: {'pinned' if request.pinned else usual}"
    texts["own-cautions"] = cautions_of(scenario, now, cache)
    if model.siting:
        texts |= {"guesses": words.guesses(scenario), "place-sources": place_sources(scenario)}
    summaries = [
        summary(scenario, *pair) for pair in zip(scenario.measures, now.periods, strict=True)
    ]
    own = [
        name for name in scenario.inputs if "@m" in name and not scenario.parameter(name).is_switch
    ]
    offered = inputs.specs(scenario, own)
    return MoveReply(
        summaries=summaries,
        inputs=offered,
        ready=[measure.to_dict() for measure in scenario.ready_measures],
        longer=longer,
        figures=figures,
        texts=texts,
        tones=tones,
        query=request.query,
        basis=request.basis,
    )


def work(request: Request, progress: Progress) -> GlobalReply:
    """The global bars for the user's own scenario, as a job."""
    result = request.scenario.global_sensitivity(request.goal.outcome, progress=progress)
    figure, caption = typical_moves(request.scenario, result, request.goal)
    texts = {"global-caption": f"{caption} Computed for your scenario."}
    return {
        "figures": {"global": figure},
        "texts": texts,
        "goal": result.outcome,
        "basis": request.basis,
    }


def subject(request: Request) -> Subject:
    """The report sets the scenario beside its baseline, if they differ."""
    scenario, baseline = request.scenario, request.baseline
    ranges = inputs.read_ranges(scenario, request.view["ranges"])
    named = scenario.replace(
        name=scenario.name or ("This option" if scenario.calibration else "This scenario")
    )
    pair = [baseline.replace(name=baseline.name or "Baseline")] * (baseline.key != scenario.key)
    series = scenario.model.series_by_name[request.view["series"].split(",")[0]]
    briefed = Comparison([*pair, named], ranges=ranges)
    own = Comparison([scenario], ranges=ranges)
    seen = {one.series: one.points(scenario) for one in request.observed}
    return Subject(own, code.of_scenario(scenario, ranges), briefed, request.goal, series, seen)
