"""Explore for a model that has a place. assets/js/places/ works these parts."""

from typing import Any

from dash import html

from ...components.controls import choices
from ...components.frame import cards
from ...components.text import words
from ...components.text.markup import attributes
from ...components.text.wording import PageWording
from ...models.declaration import Model
from ...models.description.own_place import contact_values, pyramid_values
from ...models.formats.files import to_dict
from ...models.places.place import BANDS, YEARS, get_place
from ...models.places.store import locations
from ...models.scenario import Scenario
from .levers import measure_choices

PYRAMID = "pyramid"


def site_of(scenario: Scenario) -> dict[str, Any]:
    """What the page needs that depends on the place, or would if the model had one."""
    model, place, year = scenario.model, scenario.place, scenario.year
    presets = {
        p.name: to_dict(Scenario(model, p.name, place=place, year=year)) for p in model.presets
    }
    if scenario.calibration:  # every preset keeps it, and its own is the scenario as calibrated
        kept = {
            key: to_dict(scenario)[key] for key in ("format", "days", "start_date", "calibration")
        }
        presets = {name: own | kept for name, own in presets.items()}
        if (basis := scenario.calibration.basis)["place"] == place:
            past = {
                n: x
                for n, x in basis["set"].items()
                if x != scenario.parameter(n).limits[1] or n not in scenario.of_place
            }
            presets[basis["preset"]]["set"] |= past
    site: dict[str, Any] = {"presets": presets, "measures": measure_choices(scenario.untouched)}
    return site | ({"people": get_place(place, year).people.round().tolist()} if place else {})


def siting(model: Model) -> dict[str, Any] | None:
    if not (own := model.siting):
        return None
    return {
        "places": [[one.name, " · ".join([one.iso3, *one.aliases[:1]])] for one in locations()],
        "years": YEARS,
        "bands": BANDS.tolist(),
        "groups": [group.label for group in model.groups],
        "ages": own.ages,
        "populations": own.populations,
        "contacts": own.contacts,
        "guesses": list(own.guesses),
    }


def choosers(model: Model, presets: html.Select) -> html.Div:
    return html.Div(
        [
            html.Label([html.Span("Place"), html.Span(id="place")]),
            html.P(id="place-said", className="refusal", role="alert"),
            html.Label([html.Span(model.preset_kind), presets]),
        ],
        id="choosers",
    )


def guess_line() -> html.P:
    return html.P(
        [html.Span(id="guesses"), html.Button("Set it", id="to-guess", className="quiet")],
        className="guesses",
    )


def pictures(model: Model) -> list[Any]:
    assert model.siting
    year = html.Label(["Year", html.Span(id="year", className="field box")], className="year")
    own = html.Button(
        "Use my own", id="own-asked", className="quiet", **attributes(aria_haspopup="dialog")
    )
    card = html.Section(
        [
            html.Header([html.H2("Who lives here, and whom they meet"), year, own]),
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
    kinds = [
        (PYRAMID, "Numbers of people by age"),
        *((s, f"Contacts: {s}") for s in model.siting.contacts),
    ]
    sides = [("", "Choose…"), ("rows", "The rows"), ("columns", "The columns")]
    form = [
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
    return [card, cards.dialog("own", "Use my own data", form)]


def moved(scenario: Scenario, place: object, year: object) -> dict[str, Any]:
    """The scenario in another place or year, with a notice of what that did to the user's
    values."""
    found = scenario.replace(place=place, year=year)
    said = []
    if found.place != scenario.place:
        packages = [*(c.set for c in scenario.changes), *(m.set for m in scenario.measures)]
        lost = [
            f"“{scenario.parameter(name).label}”"
            for name, usual in scenario.of_place.items()
            if scenario.values[name] != usual or any(name in values for values in packages)
        ]
        if lost:
            titles = words.listing([*dict.fromkeys(lost)])
            said.append(f"What you had set for {scenario.place} was replaced: {titles}.")
        if triggered := [f"“{one.name}”" for one in found.measures if one.when]:
            said.append(
                f"Check that the thresholds of {words.listing(triggered)} suit {found.place}."
            )
    return {"scenario": to_dict(found), "site": site_of(found), "notice": " ".join(said)}


def with_file(scenario: Scenario, kind: str, by: str, data: bytes) -> dict[str, Any]:
    """The values that a user's own pyramid or matrix gives, and what was read."""
    own = (
        pyramid_values(scenario, data)
        if kind == PYRAMID
        else contact_values(scenario, kind, data, by)
    )
    found = scenario.replace(set=own.values)
    said = f"The contacts for “{kind}” are now yours, made to agree in both directions."
    if kind == PYRAMID:
        said = (
            f"Read {words.figure(found.population)} people. Contacts were rebalanced for them; "
            f"the risks in each age group are still those for {found.place}."
        )
    return {"values": own.values, "said": " ".join([said, *map(PageWording(found), own.notes)])}
