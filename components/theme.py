"""One palette, and the look that all charts share.

The hues are those of Okabe and Ito and of Paul Tol, which stay apart for colour-blind readers.
Figures are built in the light colours; the browser swaps in the dark ones (assets/charts.js).
"""

from functools import cache
from typing import Any

from ..models.declaration import Model, Series
from ..models.quantities import Section

INK, MUTED, GRID, PAPER = "#1d2733", "#5c6875", "#e6e9ec", "#ffffff"
BLUE, SKY, RED, GREEN, PINK = "#0072b2", "#56b4e9", "#d55e00", "#009e73", "#cc79a7"
AMBER, TEAL, WINE = "#dd9500", "#44aa99", "#882255"

DARK = {
    INK: "#e8ecf0",
    MUTED: "#9daab8",
    GRID: "#2c3641",
    PAPER: "#1a222b",
    BLUE: "#3d8fd9",
    SKY: "#93d2f5",
    RED: "#f07f2e",
    GREEN: "#22b88c",
    WINE: "#e0699f",
}

MEASURES = (BLUE, SKY, RED, GREEN, PINK, AMBER)
GROUPS = (AMBER, TEAL, WINE)
FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Noto Sans", sans-serif'


@cache
def measure_colour(model: Model, section: Section) -> str:
    measures = [known for known in model.sections if known.levers]
    return MEASURES[measures.index(section) % len(MEASURES)] if section.levers else MUTED


def series_colour(model: Model, series: Series) -> str:
    if series.group is None:
        return INK
    return GROUPS[model.groups.index(series.group) % len(GROUPS)]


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
