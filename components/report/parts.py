"""The parts that both kinds of report have."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from ... import __version__
from ...models.declaration import Note, Series
from ...models.formats.links import MAX_LINK_LENGTH
from ...models.scenario.comparison import Comparison
from ..charts.curves import Line
from ..text import words
from .comparison import SolvedComparison
from .svg_chart import svg_chart


def section(title: str, *parts: Any, kind: str = "") -> html.Section:
    return html.Section([html.H2(title), *parts], className=kind)


def charts(
    solved: SolvedComparison,
    drawn: Sequence[Series],
    seen: Mapping[str, Line],
    size: tuple[int, int] = (340, 165),
) -> html.Section:
    """With any data, and with bands for up to three scenarios."""
    comparison, figures, keys = solved.comparison, [], dict[str, str]()
    names, few = [series.name for series in drawn], len(comparison.scenarios) <= 3
    spreads = solved.bands_over_ranges(names) if few else {}
    shaded = False
    for series in drawn:
        lines = [
            *solved.lines(series),
            *(solved.points(series) or filter(None, [seen.get(series.name)])),
        ]
        bands = (solved.bands(series) if few else {}) | {
            k: own[series.name] for k, own in spreads.items()
        }
        shaded |= bool(bands)
        for line in lines:
            name = "Data" if line.dash == "points" and "÷" not in line.name else line.name
            stroke = {"solid": "2pt solid", "points": "3pt dotted"}.get(line.dash, "1pt dashed")
            keys[name] = f"{stroke} {line.colour}"
        caption: list[Any] = [words.series(series), " ", html.Small(series.unit)]
        figures.append(
            html.Figure(
                [
                    html.Figcaption(caption),
                    svg_chart(series.label, solved.clock, lines, bands, size),
                ]
            )
        )
    legend = [
        html.Span([html.Span(className="swatch", style={"border-top": stroke}), html.Bdi(name)])
        for name, stroke in keys.items()
    ]
    several = solved.clock.calibration and len(comparison.scenarios) > 1
    shares = "50% of the draws; dotted: 90%" if several else "50% and 90% of the draws"
    legend += [html.Span(f"Shaded: {shares}")] * shaded
    return html.Section([html.Div(figures, className="charts"), html.P(legend, className="legend")])


def limits(comparison: Comparison, *more: str) -> html.Section:
    """Only those of the model's that bear on these scenarios."""
    used = {scenario.preset for scenario in comparison.scenarios}
    for s in comparison.scenarios:
        packages = [s.values, *(one.set for one in s.changes), *(one.set for one in s.measures)]
        used |= {name for values in packages for name, value in values.items() if value}
    notes = (
        n for n in comparison.model.notes if not isinstance(n, Note) or used.intersection(n.about)
    )
    listed = html.Ul([html.Li(note) for note in (*more, *notes)])
    return section(
        "Limits", listed, html.P(f"Source: {comparison.model.source}"), kind="small long"
    )


def opening(link: str) -> html.P:
    made = f"Made with EpiLever {__version__}. "
    if len(link) > MAX_LINK_LENGTH:
        return html.P(f"{made}Ask for the scenario file to open it there.", className="link")
    return html.P([made, html.A("Open these scenarios", href=link), "."], className="link")
