"""One palette, and the look that all charts share.

The hues are those of Okabe and Ito and of Paul Tol, which stay apart for colour-blind readers.
Figures are built in the light colours; the browser swaps in the dark ones
(assets/js/charts/charts.js).
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ...models.declaration import Group, Model, Section, Series
from ...models.description.measures import in_measure

# Text, lesser text, grid lines and the background.
INK = "#1d2733"
MUTED = "#5c6875"
GRID = "#e6e9ec"
PAPER = "#ffffff"

BLUE = "#0072b2"
SKY = "#56b4e9"
RED = "#d55e00"
GREEN = "#009e73"
PINK = "#cc79a7"
AMBER = "#dd9500"
TEAL = "#44aa99"
WINE = "#882255"
INDIGO = "#5b4bb7"
OLIVE = "#8a8a2a"

# The shades of heat maps.
BLANK = "#f4f4f2"
PALE = "#e9f2f8"
LIGHT_BLUE = "#7dbbe3"
MID_BLUE = "#1f7ab8"
NAVY = "#08355c"
#: From small to large.
RAMP = (PALE, LIGHT_BLUE, MID_BLUE, NAVY)
#: From negative to positive.
SIGNED = (BLUE, BLANK, RED)

#: What a colour becomes in the dark theme, if it changes. web/callbacks.py sends it to the browser.
DARK = {
    PALE: "#1f2f3e",
    NAVY: "#e3f3fd",
    BLANK: "#2a2f35",
    LIGHT_BLUE: "#27659b",
    MID_BLUE: "#62b0e6",
    INK: "#e8ecf0",
    MUTED: "#9daab8",
    GRID: "#2c3641",
    PAPER: "#1a222b",
    BLUE: "#3d8fd9",
    SKY: "#93d2f5",
    RED: "#f07f2e",
    GREEN: "#22b88c",
    WINE: "#e0699f",
    INDIGO: "#a195f0",
    OLIVE: "#b8b851",
}

#: The colours of a model's sections of levers, in order. They repeat if there are more sections.
SECTIONS = (BLUE, SKY, RED, GREEN, PINK, AMBER)
#: Those of a scenario's measures, which also repeat.
MEASURES = (INDIGO, OLIVE, WINE, TEAL)
#: Those of a comparison's scenarios. They do not repeat, so there must be `MAX_SCENARIOS` of them
#: (models/scenario/comparison.py).
SCENARIOS = (INK, BLUE, RED, GREEN, PINK, AMBER, INDIGO, SKY)
#: Those of a model's groups, such as age groups, which repeat.
GROUPS = (AMBER, TEAL, WINE, BLUE, RED)

#: A series keeps its colour in every model. Names that share one are seldom drawn together.
_SERIES_BY_COLOUR = {
    BLUE: "susceptible hospitalised in_icu hospital_stock hospital_cost beds limited_by_beds",
    AMBER: "exposed asymptomatic demand limited_by_supplies",
    RED: "infectious severe hospital unreported productivity_loss",
    GREEN: "recovered immune producer_stock production_cost",
    PINK: "mild isolated quarantined undetected",
    WINE: "active reported cumulative",
    SKY: "vaccinated protected born",
    INDIGO: "boosted new_infections total",
    INK: "deaths rt",
}
SERIES = {name: colour for colour, names in _SERIES_BY_COLOUR.items() for name in names.split()}
#: For series that have no colour of their own.
SPARE = (TEAL, OLIVE, INDIGO, SKY, PINK, AMBER, GREEN, WINE, BLUE, RED)
#: The colours that `graded` passes through, from amber to violet. Every shade between them shows
#: on both a light and a dark background.
GRADIENT_STOPS = ("e8a820", "2fa58d", "2f7fc9", "8a4fc0")

FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Noto Sans", sans-serif'


def colour_of_measure(number: int) -> str:
    """Returns the colour of the scenario's measure with this number, counted from 1."""
    return MEASURES[(number - 1) % len(MEASURES)]


@lru_cache(maxsize=128)
def section_colour(model: Model, section: Section) -> str:
    """Returns the colour of the inputs in a section. Assumptions are grey."""
    if measure_number := in_measure(section.name):
        return colour_of_measure(measure_number)
    if not section.levers:
        return MUTED
    lever_sections = [other for other in model.sections if other.levers]
    return SECTIONS[lever_sections.index(section) % len(SECTIONS)]


def group_colour(model: Model, group: Group) -> str:
    return GROUPS[model.groups.index(group) % len(GROUPS)]


def series_colours(drawn: Sequence[Series]) -> dict[str, str]:
    """Returns each series' own colour, or a spare one if it has none or that is already taken."""
    colours: dict[str, str] = {}
    for series in drawn:
        candidates = (SERIES[series.name], *SPARE) if series.name in SERIES else SPARE
        taken = colours.values()
        colours[series.name] = next(colour for colour in candidates if colour not in taken)
    return colours


def graded(count: int) -> list[str]:
    """Returns this many colours at even steps along the gradient, for values in order."""
    stops = np.array([list(bytes.fromhex(stop)) for stop in GRADIENT_STOPS])  # (stops, RGB)
    positions = np.linspace(0, len(stops) - 1, count)
    channels = [np.interp(positions, range(len(stops)), channel) for channel in stops.T]
    colours = np.column_stack(channels).round().astype(np.uint8)
    return [f"#{bytes(colour).hex()}" for colour in colours]


def css_colour(colour: str) -> str:
    """Returns a colour for CSS that follows the light or dark theme by itself."""
    return f"light-dark({colour}, {DARK.get(colour, colour)})"


def axis(**options: Any) -> dict[str, Any]:
    """Returns plotly's settings for an axis in the shared look, with these added."""
    return {"gridcolor": GRID, "zerolinecolor": GRID, **options}


def layout(**options: Any) -> dict[str, Any]:
    """Returns a plotly layout in the shared look, with these options added.

    Figures are plain dicts, because a `go.Figure` would cost more time than solving the model.
    """
    return {
        "font": {"family": FONT, "size": 12, "color": MUTED},
        "paper_bgcolor": PAPER,
        "plot_bgcolor": PAPER,
        "hoverlabel": {
            "bgcolor": PAPER,
            "bordercolor": GRID,
            "font": {"family": FONT, "color": INK},
            "namelength": -1,
        },
        "showlegend": False,
        **options,
    }
