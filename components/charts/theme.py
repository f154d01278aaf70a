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

INK, MUTED, GRID, PAPER = "#1d2733", "#5c6875", "#e6e9ec", "#ffffff"
BLUE, SKY, RED, GREEN, PINK = "#0072b2", "#56b4e9", "#d55e00", "#009e73", "#cc79a7"
AMBER, TEAL, WINE = "#dd9500", "#44aa99", "#882255"
INDIGO, OLIVE = "#5b4bb7", "#8a8a2a"
PALE, NAVY, BLANK = "#e9f2f8", "#08355c", "#f4f4f2"
#: From small to large, and from negative to positive.
RAMP, SIGNED = (PALE, "#7dbbe3", "#1f7ab8", NAVY), (BLUE, BLANK, RED)

DARK = {
    PALE: "#1f2f3e",
    NAVY: "#e3f3fd",
    BLANK: "#2a2f35",
    "#7dbbe3": "#27659b",
    "#1f7ab8": "#62b0e6",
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

MEASURES = (BLUE, SKY, RED, GREEN, PINK, AMBER)
PACKAGES = (INDIGO, OLIVE, WINE, TEAL)
SCENARIOS = (INK, BLUE, RED, GREEN, PINK, AMBER, INDIGO, SKY)
GROUPS = (AMBER, TEAL, WINE, BLUE, RED)
#: A series keeps its colour in every model. Names that share one are seldom drawn together.
SERIES = {
    name: colour
    for colour, names in {
        BLUE: "susceptible hospitalised in_icu hospital_stock hospital_cost beds limited_by_beds",
        AMBER: "exposed asymptomatic demand limited_by_supplies",
        RED: "infectious severe hospital unreported productivity_loss",
        GREEN: "recovered immune producer_stock production_cost",
        PINK: "mild isolated quarantined undetected",
        WINE: "active reported cumulative",
        SKY: "vaccinated protected born",
        INDIGO: "boosted new_infections total",
        INK: "deaths rt",
    }.items()
    for name in names.split()
}
SPARE = (TEAL, OLIVE, INDIGO, SKY, PINK, AMBER, GREEN, WINE, BLUE, RED)
FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Noto Sans", sans-serif'


def package_colour(k: int) -> str:
    """Of a scenario's k-th measure."""
    return PACKAGES[(k - 1) % len(PACKAGES)]


@lru_cache(maxsize=128)
def measure_colour(model: Model, section: Section) -> str:
    if k := in_measure(section.name):
        return package_colour(k)
    measures = [known for known in model.sections if known.levers]
    return MEASURES[measures.index(section) % len(MEASURES)] if section.levers else MUTED


def group_colour(model: Model, group: Group) -> str:
    return GROUPS[model.groups.index(group) % len(GROUPS)]


def series_colours(drawn: Sequence[Series]) -> dict[str, str]:
    """Each series' own colour, or a spare one if it has none or another line has taken it."""
    colours: dict[str, str] = {}
    for series in drawn:
        wanted = (SERIES.get(series.name), *SPARE)
        colours[series.name] = next(c for c in wanted if c and c not in colours.values())
    return colours


def graded(count: int) -> list[str]:
    """Colours for values in order, from amber to violet. All of them show on light and dark."""
    stops = np.array(
        [list(bytes.fromhex(colour)) for colour in ("e8a820", "2fa58d", "2f7fc9", "8a4fc0")]
    )
    places = np.linspace(0, len(stops) - 1, count)
    mixed = np.array([np.interp(places, range(len(stops)), channel) for channel in stops.T])
    return [f"#{bytes(colour).hex()}" for colour in mixed.T.round().astype(np.uint8)]


def css_colour(colour: str) -> str:
    return f"light-dark({colour}, {DARK.get(colour, colour)})"


def axis(**options: Any) -> dict[str, Any]:
    return {"gridcolor": GRID, "zerolinecolor": GRID, **options}


def layout(**options: Any) -> dict[str, Any]:
    """Figures are plain dicts: a `go.Figure` would cost more time than solving the model."""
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
