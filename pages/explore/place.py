"""The parts of Explore that only a model with a place has: a country, its people and contacts.

For any other model the parts of the layout and of a reply are empty, so callers need not ask.
assets/js/places/ runs the controls, and reaches `move_reply` and `file_reply` through
web/http/places.py.
"""

from typing import Any

from dash import html

from ...components.controls import choices
from ...components.frame import cards
from ...components.text import words
from ...components.text.markup import attributes
from ...components.text.places import place_sources
from ...components.text.wording import PageWording
from ...models.declaration import Model, Siting
from ...models.description.own_place import contact_values, pyramid_values
from ...models.formats.files import to_dict
from ...models.places.place import BANDS, YEAR_RANGE, get_place
from ...models.places.store import locations
from ...models.scenario import Scenario
from .calibrated import presets_with_past
from .levers import measure_choices

#: The kind of file that holds people by age. Any other kind says where contacts take place, such
#: as "school", and is called a "setting".
PYRAMID = "pyramid"


# Constants for the page's script


def site_constants(scenario: Scenario) -> dict[str, Any]:
    """Returns the constants that must be sent again when the place or the year changes.

    Every model has the presets and the measures. Only one with a place has the people by age,
    and the `defaults` from which assets/js/places/guesses.mjs tells a guess.
    """
    model = scenario.model
    presets = {
        preset.name: to_dict(Scenario(model, preset.name, place=scenario.place, year=scenario.year))
        for preset in model.presets
    }
    constants: dict[str, Any] = {
        "presets": presets_with_past(scenario, presets),
        "measures": measure_choices(scenario.untouched),
    }
    if scenario.place:
        constants["people"] = get_place(scenario.place, scenario.year).people.round().tolist()
        siting = scenario.site.siting(model)
        constants["defaults"] = {
            name: scenario.of_place[name] for name in (*siting.populations, *siting.guesses)
        }
    return constants


def siting_constants(model: Model) -> dict[str, Any] | None:
    """Returns the places on offer, and the names of the parameters that a place sets."""
    siting = model.siting
    if not siting:
        return None
    places = []
    for location in locations():
        other_names = [location.iso3, *location.aliases[:1]]
        places.append([location.name, " · ".join(other_names)])
    return {
        "places": places,
        "years": YEAR_RANGE,
        "bands": BANDS.tolist(),
        "groups": [group.label for group in model.groups],
        "ages": siting.ages,
        "populations": siting.populations,
        "contacts": siting.contacts,
        "guesses": dict(siting.guesses),
    }


# Parts of the layout, and their texts


def with_place_chooser(model: Model, preset_chooser: html.Select) -> html.Div | html.Select:
    """Returns the chooser of presets, under a chooser of places if the model has a place."""
    if not model.siting:
        return preset_chooser
    return html.Div(
        [
            html.Label([html.Span("Place"), html.Span(id="place")]),
            html.P(id="place-said", className="refusal", role="alert"),
            html.Label([html.Span(model.preset_kind), preset_chooser]),
        ],
        id="choosers",
    )


def guess_line(model: Model) -> html.P | None:
    """Returns the line that warns of values, such as the beds, that no data stand behind."""
    if not model.siting:
        return None
    return html.P(
        [html.Span(id="guesses"), html.Button("Set it", id="to-guess", className="quiet")],
        className="guesses",
    )


def people_and_contacts(model: Model) -> list[Any]:
    """Returns the card with the age pyramid and the contact matrices, and the dialog it opens."""
    if not model.siting:
        return []
    year = html.Label(["Year", html.Span(id="year", className="field box")], className="year")
    upload_button = html.Button(
        "Use my own", id="own-asked", className="quiet", **attributes(aria_haspopup="dialog")
    )
    card = html.Section(
        [
            html.Header([html.H2("Who lives here, and whom they meet"), year, upload_button]),
            html.Div([html.Figure(id="pyramid"), html.Div(id="matrices")], className="pictures"),
            html.P(
                [
                    "Each row of a matrix is one person's daily contacts with each age group. ",
                    html.Span(id="place-sources"),
                ],
                className="caption",
            ),
        ],
        className="card place",
    )
    return [card, cards.dialog("own", "Use my own data", _upload_form(model.siting))]


def _upload_form(siting: Siting) -> list[Any]:
    """Returns the form for a user's own pyramid or contact matrix."""
    kinds = [(PYRAMID, "Numbers of people by age")]
    kinds += [(setting, f"Contacts: {setting}") for setting in siting.contacts]
    sides = [("", "Choose…"), ("rows", "The rows"), ("columns", "The columns")]
    return [
        html.P(
            "CSV or a workbook, in any age bands. Load the people first: contacts are averaged "
            "over them. To type the numbers instead, open Assumptions. The file is read and not "
            "kept.",
            className="caption",
        ),
        html.Label(["The file holds", choices.choice("own-kind", "The file holds", kinds)]),
        html.Label(
            ["Who has the contacts", choices.choice("own-by", "Who has the contacts", sides)],
            id="own-side",
            hidden=True,
        ),
        html.Label(["File", html.Span(id="own-file")]),
        html.P(id="own-said", className="said", role="status"),
    ]


def place_texts(scenario: Scenario) -> dict[str, str]:
    """Returns, by id, the warning of guessed values and the sources of the place's data."""
    if not scenario.place:
        return {}
    return {"guesses": words.guesses(scenario), "place-sources": place_sources(scenario)}


# Answers to the place's own controls


def move_reply(scenario: Scenario, place: object, year: object) -> dict[str, Any]:
    """Returns the scenario in another place or year, with its new `site_constants`.

    The `notice` says which of the user's own values the new place has replaced.
    """
    relocated = scenario.replace(place=place, year=year)
    notice = "" if relocated.place == scenario.place else _notice_of_move(scenario, relocated)
    return {"scenario": to_dict(relocated), "site": site_constants(relocated), "notice": notice}


def _notice_of_move(before: Scenario, after: Scenario) -> str:
    """Returns which of the user's values a new place replaced, and which thresholds to check."""
    set_later: set[str] = set()
    for change in before.changes:
        set_later.update(change.set)
    for measure in before.measures:
        set_later.update(measure.set)
    replaced = [
        f"“{before.parameter(name).label}”"
        for name, default in before.of_place.items()
        if (before.values[name] != default and name not in before.guessed) or name in set_later
    ]
    triggered = [
        f"“{measure.name}”" for measure in after.measures if measure.when and not measure.of_limit
    ]

    sentences = []
    if replaced:
        labels = words.listing(list(dict.fromkeys(replaced)))
        sentences.append(f"What you had set for {before.place} was replaced: {labels}.")
    if triggered:
        names = words.listing(triggered)
        sentences.append(f"Check that the thresholds of {names} suit {after.place}.")
    return " ".join(sentences)


def file_reply(scenario: Scenario, kind: str, side: str, content: bytes) -> dict[str, Any]:
    """Returns the values that a user's own pyramid or matrix gives, and what was read, in words.

    `kind` is `PYRAMID` or a setting, such as "school". For a matrix, `side` says whether the
    "rows" or the "columns" are the people who have the contacts.
    """
    if kind == PYRAMID:
        from_file = pyramid_values(scenario, content)
        updated = scenario.replace(set=from_file.values)
        sentence = (
            f"Read {words.figure(updated.population)} people. Contacts were rebalanced for them; "
            f"the risks in each age group are still those for {updated.place}."
        )
    else:
        from_file = contact_values(scenario, kind, content, side)
        updated = scenario.replace(set=from_file.values)
        sentence = f"The contacts for “{kind}” are now yours, made to agree in both directions."
    notes = map(PageWording(updated), from_file.notes)
    return {"values": from_file.values, "said": " ".join([sentence, *notes])}
