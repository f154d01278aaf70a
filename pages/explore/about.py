"""What a model is: its diagram, parameters, source and limits; and the list of all models."""

from typing import Any

from dash import html

from ...components.about.diagram import diagram
from ...components.about.symbols import symbol
from ...components.charts import theme
from ...components.text import words
from ...components.text.markup import attributes
from ...models.catalog import DEFAULT_MODEL, get_model, model_names
from ...models.declaration import Model
from ...models.scenario import Scenario

SHELVES = {
    "own": "Any place, any pathogen",
    "paper": "From published papers",
    "textbook": "Textbook",
}


def overview(model: Model) -> list[Any]:
    picture, measures = diagram(model)
    key = [
        html.Span(
            section.label,
            style={"--measure": theme.css_colour(theme.measure_colour(model, section))},
        )
        for section in measures
    ]
    return [
        html.Header(html.H2("About this model")),
        html.Div(picture, className="scrolls", tabIndex=0),
        html.P(
            ["A dot marks a flow that a measure acts on directly:", *key], className="caption key"
        )
        if key
        else None,
        html.H3("Source"),
        html.P(model.source),
        html.H3("Limits and corrections"),
        html.Ul([html.Li(note) for note in model.notes]),
    ]


def parameter_table(model: Model) -> html.Details:
    presets = [Scenario(model, preset.name) for preset in model.presets]
    heads = [
        "Parameter",
        "Symbol",
        *(preset.label for preset in model.presets),
        "Limits",
        "Meaning",
    ]
    rows = [
        html.Tr(
            [
                html.Th([p.title, html.Br(), html.Code(p.name)], scope="row"),
                html.Td(symbol(p.symbol)),
                *(html.Td(words.amount(p, preset.values[p.name])) for preset in presets),
                html.Td("off or on" if p.is_switch else words.span(p, *p.limits)),
                html.Td(p.help),
            ]
        )
        for p in model.parameters
        if not p.section.folded
    ]
    table = html.Table(
        [html.Thead(html.Tr([html.Th(head, scope="col") for head in heads])), html.Tbody(rows)]
    )
    return html.Details(
        [
            html.Summary("Parameters" + f", for {presets[0].place}" * bool(model.siting)),
            html.Div(table, className="scrolls", tabIndex=0),
        ]
    )


def model_list(base: str) -> list[Any]:
    """Links to every model under the address `base`. On each shelf the largest come first."""
    models = sorted(
        map(get_model, model_names()),
        key=lambda m: (m.name != DEFAULT_MODEL, -len(m.levers), m.name),
    )
    parts: list[Any] = []
    for shelf, heading in SHELVES.items():
        links = (
            html.A(
                [html.Strong(model.title), html.Code(model.name), html.Span(model.question)],
                href=base + model.name,
                **attributes(data_model=model.name),
            )
            for model in models
            if model.shelf == shelf
        )
        parts += [html.H3(heading), html.Ul(list(map(html.Li, links)))]
    own = [html.Strong("Type or paste a model"), html.Span("Arrows, odin code or SBML.")]
    editor = html.A(own, href=f"{base.removesuffix('explore/')}editor/")
    return [*parts, html.H3("Your own"), html.Ul(html.Li(editor))]
