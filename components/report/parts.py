"""The parts that both kinds of report have: sections, charts, limits and the closing link."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from ... import __version__
from ...models.declaration import Note, Series
from ...models.formats.links import MAX_LINK_LENGTH
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from ..charts.traces import ChartLine, Percentiles
from ..comparison.charts import data_points, has_room_for_bands, scenario_lines
from ..comparison.solved import SolvedComparison
from ..text import words
from .svg_chart import ChartSize, legend_key, svg_chart


def section(title: str, *parts: Any, kind: str = "") -> html.Section:
    """Returns parts under a heading. `kind` is its classes in brief.css."""
    return html.Section([html.H2(title), *parts], className=kind)


def charts(
    solved: SolvedComparison,
    all_series: Sequence[Series],
    observed: Mapping[str, ChartLine],
    size: ChartSize,
) -> html.Section:
    """Returns a chart of each series, with any data and bands, above one legend.

    `observed` has data by series, which are drawn unless a calibration has data of its own.
    """
    is_banded = has_room_for_bands(solved)
    spreads = solved.bands_over_ranges(all_series) if is_banded else {}
    figures = []
    all_lines = []
    has_bands = False
    for series in all_series:
        points = data_points(solved, series)
        if not points and series.name in observed:
            points = [observed[series.name]]
        lines = [*scenario_lines(solved, series), *points]
        all_lines += lines

        bands: dict[int, Percentiles] = solved.bands_over_draws(series) if is_banded else {}
        bands |= {index: spread[series.name] for index, spread in spreads.items()}
        if solved.clock.past.draw_count:  # a forecast's are so wide that they would hide each other
            bands = {index: band for index, band in bands.items() if index == solved.reference}
        has_bands = has_bands or bool(bands)

        caption: list[Any] = [words.series(series), " ", html.Small(series.unit)]
        picture = svg_chart(series.label, solved.clock, lines, bands, size)
        figures.append(html.Figure([html.Figcaption(caption), picture]))

    legend = _line_keys(all_lines)
    if has_bands:
        legend.append(_band_key(solved))
    return html.Section([html.Div(figures, className="charts"), html.P(legend, className="legend")])


def _line_keys(lines: Sequence[ChartLine]) -> list[html.Span]:
    """Returns the legend's entries, one for each name. Data that are not scaled up share one.

    Scaled data have "÷" in their name, which `ObservedSeries.points` puts there.
    """
    line_by_name = {}
    for line in lines:
        is_plain_data = line.dash == "points" and "÷" not in line.name
        line_by_name["Data" if is_plain_data else line.name] = line
    return [html.Span([legend_key(line), html.Bdi(name)]) for name, line in line_by_name.items()]


def _band_key(solved: SolvedComparison) -> html.Span:
    if solved.clock.past.draw_count and len(solved.scenarios) > 1:
        return html.Span(f"Shaded: the 50% and 90% ranges of “{solved.names[solved.reference]}”")
    return html.Span("Shaded: the 50% and 90% ranges")


def limits(comparison: Comparison, *first_notes: str) -> html.Section:
    """Returns the section "Limits": these notes, then the model's that bear on the scenarios."""
    names_in_use = set()
    for scenario in comparison.options:
        names_in_use |= _names_in_use(scenario)
    notes = list(first_notes)
    for note in comparison.model.notes:
        # A plain string always applies, and a `Note` only if something that it is about is in use.
        if not isinstance(note, Note) or names_in_use.intersection(note.about):
            notes.append(note)
    source = html.P(f"Source: {comparison.model.source}")
    return section("Limits", html.Ul([html.Li(note) for note in notes]), source, kind="small long")


def _names_in_use(scenario: Scenario) -> set[str]:
    """Returns the names of a scenario's preset, and of the parameters that are ever not 0."""
    settings = [scenario.values]
    settings += [change.set for change in scenario.changes]
    settings += [measure.set for measure in scenario.measures]
    names = {scenario.preset}
    for values in settings:
        names.update(name for name, value in values.items() if value)
    return names


def closing_link(link: str) -> html.P:
    """Returns the last line, which says how to open the scenarios in EpiLever."""
    credit = f"Made with EpiLever {__version__}. "
    if len(link) > MAX_LINK_LENGTH:
        return html.P(f"{credit}Ask for the scenario file to open it there.", className="link")
    return html.P([credit, html.A("Open these scenarios", href=link), "."], className="link")
