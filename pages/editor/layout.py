"""The Editor as it opens: the box for a model's text, and the places for its results.

A "starter" is one of the example texts that the list "Start from…" offers.
"""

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

#: The crib under "How to write a model": an example of each form, and what it means.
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
    """Returns the Editor, on the text of the link's model.

    A model written in Python has no text. The starter of the same name is shown, or else SIR's.
    """
    reading = links.read_query(model_name, query)
    model = reading.scenario.model
    starter_texts = starters()
    text = model.text or starter_texts.get(model.name, starter_texts["sir"])
    return Layout(
        title="Editor",
        scenario=reading.scenario,
        view={},
        markup={"sidebar": markup(_sidebar(starter_texts)), "results": markup(_results())},
        sidebar_label="The model's text",
        notices=address.link_notices(reading, []),
        own={"text": text, "set": {}},
        given={"starters": starter_texts, "mostBytes": MAX_BYTES},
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


def _sidebar(starter_texts: dict[str, str]) -> list[Any]:
    """Returns the choice of starters, a place for the text and its fault, and the crib."""
    options = [
        html.Option(read_program(text).title, value=name) for name, text in starter_texts.items()
    ]
    chooser = html.Select(
        [html.Option("Start from…", value=""), *options],
        id="starter",
        **attributes(aria_label="Start from"),
    )
    crib: list[Any] = []
    for example, meaning in FORMS.items():
        crib += [html.Dt(html.Code(example)), html.Dd(meaning)]
    parts = [
        html.Div(
            [chooser, html.Button("Open odin or SBML…", id="open-model")], className="actions"
        ),
        html.Div(id="code"),
        html.P(id="fault", role="status"),
        html.Details([html.Summary("How to write a model"), html.Dl(crib)]),
    ]
    return sidebar.sheet("Text", parts)


def _results() -> list[Any]:
    """Returns the main area, with empty elements for a reply to fill."""
    explore_button = html.Button("Open in Explore", id="onward", className="primary")
    best_move = html.P(id="best-move", className="finding")
    charts = [
        cards.chart_card("chart-0", "", "lines"),
        cards.chart_card("ranked", "What matters most here", "bars", above=[best_move]),
    ]
    return [
        cards.heading("Your own model", "", explore_button),
        html.Div(id="notices", role="alert"),
        html.P(id="own-cautions", className="warning"),
        html.Div(charts, className="pair"),
        _card("Sliders", html.Div(id="sliders")),
        _card("Flows", html.Div(id="flows", className="scrolls", tabIndex=0)),
        cards.dialog("table"),
    ]


def _card(title: str, body: html.Div) -> html.Section:
    return html.Section([html.Header(html.H2(title)), body], className="card")


def add_callbacks(app: Dash) -> None:
    """Registers the callback that typesets the equations.

    The browser asks only while they are unfolded, since they load MathJax.
    """

    @app.callback(
        Output("typeset", "children"), Input("editor-model", "data"), prevent_initial_call=True
    )
    def typeset(name_and_text: object) -> Any:
        return typeset_model(name_and_text)
