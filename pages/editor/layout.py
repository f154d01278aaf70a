"""The editor as it opens: the text, and the places for what it comes to."""

from typing import Any

from dash import Dash, Input, Output, dcc, html

from ...components.about.equations import typeset_model
from ...components.controls import sidebar
from ...components.frame import cards
from ...components.text.markup import attributes, markup
from ...models.formats import links
from ...models.language.files import MAX_BYTES, starters
from ...models.language.program import read_program
from .. import address
from ..contract import Layout

FORMS = {
    "S -> I : beta * S * I / N": "A flow. Either end may be empty.",
    "deriv(X) <- -k * X": "Or a derivative, as in odin",
    "initial(S) <- 999": "Where a state starts",
    "beta <- user(0.3, max = 1)": "A slider. A comment after it is its label.",
    "N <- S + I + R": "A named term",
    "output(share) <- I / N": "Another curve",
    "if (t > 30) 0.1 else 0.3": "A switch on time or parameters",
    "S -> V @ 30 : 0.4 * S": "A pulse: this amount moves at once, on day 30.",
    "#: horizon 200": "How long it runs",
    "#: unit weeks": "Or seconds, minutes, hours, days, months or years",
    "#: chart I, R": "What a chart shows",
    "#: headlines I:peak, R:final": "The figures. The first ranks the bars.",
}


def layout(model_name: str, query: str) -> Layout:
    """A shipped model gives way to its starter, or else to the first."""
    reading, texts = links.read_query(model_name, query), starters()
    model = reading.scenario.model
    text = model.text or texts.get(model.name, texts["sir"])
    return Layout(
        title="Editor",
        scenario=reading.scenario,
        view={},
        markup={"sidebar": markup(_sidebar(texts)), "results": markup(_results())},
        sidebar_label="The model's text",
        notices=address.link_notices(reading, []),
        own={"text": text, "set": {}},
        given={"starters": texts, "mostBytes": MAX_BYTES},
        below=[
            html.Details(
                [
                    html.Summary("Equations", id="typeset-asked"),
                    html.Div(id="typeset", className="scrolls", tabIndex=0),
                ],
                className="card",
            ),
            dcc.Store(id="editor-model"),
        ],
    )


def _sidebar(texts: dict[str, str]) -> list[Any]:
    offered = [html.Option(read_program(text).title, value=name) for name, text in texts.items()]
    chooser = html.Select(
        [html.Option("Start from…", value=""), *offered],
        id="starter",
        **attributes(aria_label="Start from"),
    )
    forms = [
        part for form, said in FORMS.items() for part in (html.Dt(html.Code(form)), html.Dd(said))
    ]
    parts = [
        html.Div(
            [chooser, html.Button("Open odin or SBML…", id="open-model")], className="actions"
        ),
        html.Div(id="code"),
        html.P(id="fault", role="status"),
        html.Details([html.Summary("How to write a model"), html.Dl(forms)]),
    ]
    return sidebar.sheet("Text", parts)


def _results() -> list[Any]:
    explore = html.Button("Open in Explore", id="onward", className="primary")
    best = html.P(id="best-move", className="finding")
    board = [
        cards.chart_card("chart-0", "", "lines"),
        cards.chart_card("ranked", "What matters most here", "bars", above=[best]),
    ]
    sliders, picture = (
        html.Section([html.Header(html.H2(title)), place], className="card")
        for title, place in (
            ("Sliders", html.Div(id="sliders")),
            ("Flows", html.Div(id="flows", className="scrolls", tabIndex=0)),
        )
    )
    return [
        cards.heading("Your own model", "", explore),
        html.Div(id="notices", role="alert"),
        html.P(id="own-cautions", className="warning"),
        html.Div(board, className="pair"),
        sliders,
        picture,
        cards.dialog("table"),
    ]


def add_callbacks(app: Dash) -> None:
    """The browser asks only while the equations are unfolded, since they load MathJax."""
    listening = Output("typeset", "children"), Input("editor-model", "data")
    app.callback(*listening, prevent_initial_call=True)(typeset_model)
