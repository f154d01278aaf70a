"""The Editor's answers: the results of a model's text, or where that text is at fault."""

from functools import lru_cache
from typing import Any

from dash import html

from ...components.about.diagram import diagram
from ...components.cache import Cache, cautions_of, smoothed, summary_of
from ...components.charts import bars
from ...components.charts.curves import Drawing, curves
from ...components.charts.periods import periods
from ...components.controls.fields import field, field_spec
from ...components.text import words
from ...components.text.markup import markup
from ...components.text.wording import PageWording
from ...models.common.errors import InputError
from ...models.declaration import Model
from ...models.formats import code, files, links
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from ...models.scenario.summary import Summary, step_of
from ..contract import Reply, Subject
from .request import Request

#: How many parameters get a bar. The chart's table has them all.
MOST_BARS = 8
#: How many headline figures follow the model's title in the heading.
_HEADLINES_SHOWN = 2


class EditorReply(Reply, total=False):
    """The answer to an edit of the text or of a slider."""

    #: The markup of the sliders.
    sliders: str
    #: The values that the sliders reset to, by parameter.
    defaults: dict[str, float]
    #: A fault in the text. A reply that has one has nothing else but its `line` and `column`.
    error: str
    #: Where the fault is. Either is 0 if it is unknown.
    line: int
    column: int


def reply(request: Request, cache: Cache) -> EditorReply:
    """Returns what the model does. A fault is an answer too, since the user is still typing."""
    try:
        return _results(request.scenario, cache)
    except InputError as error:
        return {
            "error": PageWording()(error.message),
            "line": error.arguments.get("line", 0),
            "column": error.arguments.get("column", 0),
        }


def _results(scenario: Scenario, cache: Cache) -> EditorReply:
    """Runs the scenario, and returns its chart, bars, sentences, sliders and diagram."""
    model = scenario.model
    goal = model.goals[0]
    drawing = Drawing(model.charts[0])
    summary = summary_of(scenario, goal.outcome, drawing.needs(model), cache)
    summary = smoothed(scenario, summary, cache)
    steps = [step_of(scenario, move) for move in summary.moves]
    query = links.to_query(scenario)
    return {
        "query": query,
        "scenario": files.to_dict(scenario),
        "link": f"{links.EXPLORE}{model.name}?{query}",
        "figures": {
            "chart-0": _chart(drawing, scenario, summary),
            "ranked": bars.step_bars(model, steps, goal) | {"most": MOST_BARS},
        },
        "texts": {
            "question": _subtitle(scenario, summary),
            "best-move": bars.best_move(scenario, summary, goal),
            "own-cautions": cautions_of(scenario, summary, cache),
        },
        "markup": {"flows": _diagram_markup(model)},
        "sliders": _sliders_markup(model),
        "defaults": {parameter.name: parameter.default for parameter in model.parameters},
    }


def _chart(drawing: Drawing, scenario: Scenario, summary: Summary) -> dict[str, Any]:
    """Returns the chart as Explore draws it, but with no baseline, since the Editor has none."""
    chart = curves(drawing, scenario, summary, summary)
    for panel in chart["panels"]:
        panel["data"] = [trace for trace in panel["data"] if trace["meta"] != "baseline"]
    return chart | {"periods": periods(scenario, summary)}


def _subtitle(scenario: Scenario, summary: Summary) -> str:
    """Returns the model's title, followed by its first headline figures."""
    parts = [scenario.model.title]
    for headline in scenario.model.headlines[:_HEADLINES_SHOWN]:
        figure = words.measured(scenario, headline, summary.outcomes[headline.outcome])
        parts.append(f"{headline.label}: {figure}")
    return " · ".join(parts)


@lru_cache(maxsize=16)
def _sliders_markup(model: Model) -> str:
    """Returns a slider for each parameter, or else a hint on how to get one."""
    if not model.parameters:
        hint = "Write beta <- user(0.3) to get a slider for beta."
        return markup(html.P(hint, className="caption"))
    rows = []
    for parameter in model.parameters:
        label = html.Span(parameter.label, className="label")
        rows.append(html.Div([label, field(field_spec(parameter))], className="row wide"))
    return markup(rows)


@lru_cache(maxsize=16)
def _diagram_markup(model: Model) -> str:
    picture, _ = diagram(model)
    return markup(picture)


def subject(request: Request) -> Subject:
    scenario = request.scenario
    return Subject(Comparison([scenario]), code.of_scenario(scenario, {}))
