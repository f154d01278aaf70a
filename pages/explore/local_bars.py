"""The bars of "What matters most here": what each lever would do to the goal from here."""

from ...components.cache import Cache
from ...components.charts import bars
from ...components.text import words
from ...components.text.wording import PageWording
from ...models.common.errors import NoDerivative
from ...models.declaration import Headline, Model
from ...models.scenario import Scenario
from ...models.scenario.summary import Summary, step_of
from .global_bars import CaptionedBars
from .request import Request

#: More would push the card out of view. The table has them all.
MOST_BARS = 16
#: Up to this much work, counted as states times levers times days, the bars come in the same reply
#: as the curves.
_MOST_WORK_WITH_CURVES = 400_000


def bars_follow(model: Model) -> bool:
    """Returns whether the bars take so long that they are sent after the curves.

    If so, assets/js/explore/page.js marks its requests as `hurried` until the edits pause, and the
    replies to those have no bars (`Request.curves_only`).
    """
    work = len(model.states) * len(model.levers) * model.presets[0].days
    return work > _MOST_WORK_WITH_CURVES


def local_bars(request: Request, summary: Summary, cache: Cache) -> CaptionedBars:
    """Returns the kind of bars that the view asks for. `summary` must have the levers' moves."""
    scenario = request.scenario
    if request.view["bars"] == "step":
        figure, caption = _move_bars(scenario, request.goal, summary)
    else:
        figure, caption = _gradient_bars(scenario, request.goal, cache)
    if scenario.changes:
        caption += " A move lasts until a dated change sets that lever."
    return CaptionedBars(figure | {"most": MOST_BARS}, caption)


def _move_bars(scenario: Scenario, goal: Headline, summary: Summary) -> CaptionedBars:
    """Returns bars of the change in the goal when each lever makes one realistic move."""
    steps = [step_of(scenario, move) for move in summary.moves]
    caption = "Each bar is a run with that one lever moved."
    if any(move.estimate is not None for move in summary.moves):
        caption += " A tick is its slope's estimate."
    caption += bars.price_key(scenario.model)
    return CaptionedBars(bars.step_bars(scenario.model, steps, goal), caption)


def _gradient_bars(scenario: Scenario, goal: Headline, cache: Cache) -> CaptionedBars:
    """Returns bars of the goal's derivative by each lever, the steepest first."""
    try:
        key = ("gradient", scenario.key, goal.outcome)
        gradient = cache(key, lambda: dict(scenario.local(goal.outcome).gradient))
        caption = "Exact slopes for each unit of a lever; for shares, 1 is 100%."
    except NoDerivative as error:
        gradient = {}
        caption = PageWording(scenario)(error.message)
    rows = []
    for name in sorted(gradient, key=lambda name: -abs(gradient[name])):
        lever = scenario.parameter(name)
        slope = gradient[name]
        rough = words.signed(words.number(slope, 3))
        exact = words.signed(words.number(slope, 4))
        rows.append(bars.lever_bar(scenario.model, lever, slope, "", rough, name, exact))
    return CaptionedBars({"bars": rows, "columns": ["Lever", f"{goal.label}: derivative"]}, caption)
