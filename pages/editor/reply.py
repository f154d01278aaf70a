"""What a text comes to, or where it is at fault."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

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
from ...models.common.errors import InputError, require_mapping
from ...models.declaration import Model
from ...models.formats import code, files, links
from ...models.language.declaring import parse_model
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from ...models.scenario.summary import step_of
from ..contract import Reply, State, Subject

MOST_BARS = 8


class EditorReply(Reply, total=False):
    #: The markup of the sliders, and what they reset to.
    sliders: str
    defaults: dict[str, float]
    #: In place of all else. A line or a column of 0 is unknown.
    error: str
    line: int
    column: int


@dataclass(frozen=True)
class Request:
    #: The scenario that the page opened on. It stays whole until the text changes.
    opened: Scenario
    text: Any
    #: For each slider that was moved, its default then and its value.
    moved: Mapping[str, Any]

    @classmethod
    def read(cls, state: State) -> Self:
        moved = require_mapping("set", state.own.get("set", {}))
        return cls(state.scenario, state.own.get("text"), moved)

    @property
    def scenario(self) -> Scenario:
        """A slider goes back to its default once the text has another, or rules its value out."""
        model, values = parse_model(self.text), {}
        for p in model.parameters:
            match self.moved.get(p.name):
                case [p.default, int() | float() as value] if p.limits[0] <= value <= p.limits[1]:
                    values[p.name] = value
        return (self.opened if self.opened.model == model else Scenario(model)).replace(set=values)


@lru_cache(maxsize=16)
def _pictured(model: Model) -> tuple[str, str]:
    """Its sliders and its diagram."""
    rows = [
        html.Div(
            [html.Span(p.label, className="label"), field(field_spec(p))], className="row wide"
        )
        for p in model.parameters
    ]
    none = html.P("Write beta <- user(0.3) to get a slider for beta.", className="caption")
    return markup(rows or none), markup(diagram(model)[0])


def _solved(scenario: Scenario, cache: Cache) -> EditorReply:
    model, drawing = scenario.model, Drawing(scenario.model.charts[0])
    goal, series = model.goals[0], drawing.needs(model)
    now = smoothed(scenario, summary_of(scenario, goal.outcome, series, cache), cache)
    chart = curves(drawing, scenario, now, now) | {"periods": periods(scenario, now)}
    for panel in chart["panels"]:
        panel["data"] = [trace for trace in panel["data"] if trace["meta"] != "baseline"]
    ranked = bars.step_bars(model, [step_of(scenario, move) for move in now.moves], goal)
    figures = (
        f"{h.label}: {words.measured(scenario, h, now.outcomes[h.outcome])}"
        for h in model.headlines[:2]
    )
    (sliders, picture), query = _pictured(model), links.to_query(scenario)
    return {
        "query": query,
        "scenario": files.to_dict(scenario),
        "link": f"{links.EXPLORE}{model.name}?{query}",
        "figures": {"chart-0": chart, "ranked": ranked | {"most": MOST_BARS}},
        "texts": {
            "question": " · ".join([model.title, *figures]),
            "best-move": bars.best_move(scenario, now, goal),
            "own-cautions": cautions_of(scenario, now, cache),
        },
        "markup": {"flows": picture},
        "sliders": sliders,
        "defaults": {p.name: p.default for p in model.parameters},
    }


def reply(request: Request, cache: Cache) -> EditorReply:
    try:
        return _solved(request.scenario, cache)
    except InputError as error:
        line, column = (error.arguments.get(key, 0) for key in ("line", "column"))
        return {"error": PageWording()(error.message), "line": line, "column": column}


def subject(request: Request) -> Subject:
    return Subject(Comparison([request.scenario]), code.of_scenario(request.scenario, {}))
