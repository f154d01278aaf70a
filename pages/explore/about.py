"""What a model is: its diagram, parameters, source and limits; and the list of all models."""

from typing import Any

from dash import html

from ...components.about.diagram import diagram
from ...components.about.symbols import symbol
from ...components.charts import theme
from ...components.text import words
from ...components.text.markup import attributes
from ...models.catalog import DEFAULT_MODEL, get_model, model_names
from ...models.declaration import Model, Parameter
from ...models.scenario import Scenario

#: The heading of each group ("shelf") in the list of models, in order.
SHELVES = {
    "own": "Any place, any pathogen",
    "paper": "From published papers",
    "textbook": "Textbook",
}


def overview(model: Model) -> list[Any]:
    """Returns the top of "About this model": its flow diagram, its source and its limits."""
    picture, marked_sections = diagram(model)
    swatches = [
        html.Span(
            section.label,
            style={"--measure": theme.css_colour(theme.section_colour(model, section))},
        )
        for section in marked_sections
    ]
    key = html.P(
        ["A dot marks a flow that a measure acts on directly:", *swatches], className="caption key"
    )
    return [
        html.Header(html.H2("About this model")),
        html.Div(picture, className="scrolls", tabIndex=0),
        key if swatches else None,
        html.H3("Source"),
        html.P(model.source),
        html.H3("Limits and corrections"),
        html.Ul([html.Li(note) for note in model.notes]),
    ]


def parameter_table(model: Model) -> html.Details:
    """Returns a folded table of the parameters, with a column of values for each preset."""
    presets = [Scenario(model, preset.name) for preset in model.presets]
    preset_labels = [preset.label for preset in model.presets]
    headings = ["Parameter", "Symbol", *preset_labels, "Limits", "Meaning"]
    header = html.Tr([html.Th(heading, scope="col") for heading in headings])
    rows = [
        _parameter_row(parameter, presets)
        for parameter in model.parameters
        if not parameter.section.folded
    ]
    table = html.Table([html.Thead(header), html.Tbody(rows)])
    place = presets[0].place
    title = f"Parameters, for {place}" if place else "Parameters"
    return html.Details([html.Summary(title), html.Div(table, className="scrolls", tabIndex=0)])


def _parameter_row(parameter: Parameter, presets: list[Scenario]) -> html.Tr:
    """Returns one parameter's name, symbol, values, limits and meaning."""
    values = [words.amount(parameter, preset.values[parameter.name]) for preset in presets]
    limits = "off or on" if parameter.is_switch else words.span(parameter, *parameter.limits)
    return html.Tr(
        [
            html.Th([parameter.title, html.Br(), html.Code(parameter.name)], scope="row"),
            html.Td(symbol(parameter.symbol)),
            *(html.Td(value) for value in values),
            html.Td(limits),
            html.Td(parameter.help),
        ]
    )


def model_list(explore_address: str) -> list[Any]:
    """Returns links to every shipped model by shelf, and a link to the Editor.

    `explore_address` ends in "explore/". On each shelf the default model comes first, and then
    those with the most levers.
    """
    models = sorted(
        map(get_model, model_names()),
        key=lambda model: (model.name != DEFAULT_MODEL, -len(model.levers), model.name),
    )
    parts: list[Any] = []
    for shelf, heading in SHELVES.items():
        entries = [_model_entry(model, explore_address) for model in models if model.shelf == shelf]
        parts += [html.H3(heading), html.Ul(entries)]
    editor_link = html.A(
        [html.Strong("Type or paste a model"), html.Span("Arrows, odin code or SBML.")],
        href=f"{explore_address.removesuffix('explore/')}editor/",
    )
    return [*parts, html.H3("Your own"), html.Ul(html.Li(editor_link))]


def _model_entry(model: Model, explore_address: str) -> html.Li:
    """Returns a link that opens the model in Explore."""
    link = html.A(
        [html.Strong(model.title), html.Code(model.name), html.Span(model.question)],
        href=explore_address + model.name,
        **attributes(data_model=model.name),
    )
    return html.Li(link)
