"""A solved comparison as HTML tables: its outcomes, its odds, its measures and its inputs."""

import math
from typing import Any

from dash import html

from ...models.declaration import Headline
from ...models.scenario import Scenario
from ..charts import theme
from ..frame import cards
from ..text import calibration, words
from ..text.framing import framing_of
from ..text.markup import attributes
from ..text.measures import measure_texts
from .solved import SolvedComparison

#: The labels of what scenarios can differ in, other than their parameters.
FIELD_LABELS = {
    "place": "Place",
    "year": "Year",
    "days": "Horizon",
    "start_date": "Start date",
    "changes": "Dated changes",
    "measures": "Measures",
    "calibration": "Calibrated up to",
}


def scenario_heading(solved: SolvedComparison, index: int, scope: str) -> html.Th:
    """Returns a scenario's colour and name, at the head of a "row" or a "col"."""
    colour = theme.css_colour(theme.SCENARIOS[index])
    parts: list[Any] = [
        html.Span(className="swatch", style={"background": colour}),
        html.Bdi(solved.names[index]),
    ]
    if scope == "row" and index == solved.reference and len(solved.scenarios) > 1:
        parts.append(html.Small(" reference"))
    return html.Th(parts, scope=scope)


# Outcomes


def outcome_table(solved: SolvedComparison) -> html.Table:
    """Returns a table with a row for each scenario and a column for each headline."""
    headlines = solved.headlines
    rows = []
    for index in range(len(solved.scenarios)):
        cells = [_outcome_cell(solved, headline, index) for headline in headlines]
        rows.append([scenario_heading(solved, index, "row"), *cells])
    names_heading = framing_of(solved.clock).names_heading
    labels = [headline.label for headline in headlines]
    return cards.table([names_heading, *labels], rows, "outcomes")


def _outcome_cell(solved: SolvedComparison, headline: Headline, index: int) -> html.Td:
    """Returns a headline's figure in one scenario, above whatever notes apply to it."""
    scenario = solved.counted[index]
    outcomes = solved.counted_summaries[index].outcomes
    value = outcomes[headline.outcome]
    parts: list[Any] = [html.Strong(words.measured(scenario, headline, value))]

    peak_day = outcomes.get(f"{headline.outcome}_day", math.nan)
    if value > 0 and not math.isnan(peak_day):
        parts.append(html.Small(f"on {words.day(scenario, peak_day)}", className="when"))

    if outlook := solved.counted_outlooks[index]:
        outcome = scenario.outcome(headline.outcome)
        if outcome.kind == "days_over" and outcome.series.limit:
            passing = outlook.passing.get(outcome.series.name)
            if not passing:
                return html.Td(html.Small("beds not set"))
            parts.append(_aside(f"chance of any: {words.chance(passing.chance)}"))
        elif interval := calibration.interval_if_wide(outlook.outcomes[headline.outcome]):
            parts.append(_aside(f"90%: {interval}"))

    if share_of_limit := words.of_limit(scenario, headline, outcomes):
        parts.append(_aside(share_of_limit))
    if index != solved.reference and solved.comparison.shares_data:
        parts.append(_change_from_reference(solved, headline, value))
    return html.Td(parts)


def _aside(text: str) -> html.Small:
    return html.Small(text, className="aside")


def _change_from_reference(
    solved: SolvedComparison, headline: Headline, value: float
) -> html.Small:
    """Returns how a figure differs from the reference's, with any tone of better or worse."""
    in_reference = solved.counted_summaries[solved.reference].outcomes[headline.outcome]
    if _is_many_people(solved, headline, in_reference):  # as shown, so that they subtract
        value, in_reference = round(value, 0), round(in_reference, 0)
    text, tone = words.change(value, in_reference)
    if not text and not math.isnan(value - in_reference):
        text = "the same"
    return html.Small(text, **attributes(data_tone=tone if headline.lower_is_better else ""))


def _is_many_people(solved: SolvedComparison, headline: Headline, value: float) -> bool:
    """Returns whether a figure counts so many people that a fraction of one would be silly."""
    return value >= 100 and solved.counted[0].outcome(headline.outcome).unit.startswith("people")


def odds_table(solved: SolvedComparison) -> html.Table | None:
    """Returns how each scenario fares over the draws, or None if there are none."""
    odds = solved.odds(solved.reference)
    if not odds:
        return None
    in_reference = solved.counted_summaries[solved.reference].outcomes[solved.goal.outcome]
    rows = []
    for index in range(len(solved.scenarios)):
        interval = ""
        if index != solved.reference:
            ends = [float(odds.low[index]), float(odds.high[index])]
            if _is_many_people(solved, solved.goal, in_reference):
                ends = [round(end) for end in ends]
            low, high = (words.signed(words.number(end)) for end in ends)
            interval = f"{low} to {high}"
        heading = scenario_heading(solved, index, "row")
        rows.append([heading, html.Td(interval), html.Td(words.chance(odds.best[index]))])
    heads = [
        "Scenario",
        f"{solved.goal.label}: 90% range of the difference",
        f"Chance of the lowest {solved.goal.label.lower()}",
    ]
    return cards.table(heads, rows, "odds")


# Measures and inputs


def measure_table(solved: SolvedComparison) -> html.Table | None:
    """Returns each measure's rule and when it was in force, or None if there are no measures."""
    rows = []
    for index, scenario in enumerate(solved.scenarios):
        for k, measure in enumerate(measure_texts(scenario, solved.summaries[index].periods)):
            heading = scenario_heading(solved, index, "row") if k == 0 else html.Td()
            name = html.Strong(html.Bdi(measure.name))
            rows.append([heading, html.Td([name, measure.rule]), html.Td(measure.summary)])
    if not rows:
        return None
    return cards.table(["Scenario", "Measure", "In this run"], rows, "measures")


def input_table(solved: SolvedComparison) -> html.Table | html.P:
    """Returns a table of the inputs that differ, or a sentence if none do."""
    differing = [name for name in solved.differing if not _only_makes_room(solved, name)]
    if not differing:
        return html.P("These scenarios have the same inputs.", className="caption")
    heads = [scenario_heading(solved, index, "col") for index in range(len(solved.scenarios))]
    rows = [_input_row(solved, name) for name in differing]
    return cards.table(["Input", *heads], rows, "inputs")


def _only_makes_room(solved: SolvedComparison, name: str) -> bool:
    """Returns whether this is a window's start that was only opened so that a measure can act.

    Shown as an input, it would read as though the vaccination itself began then.
    """
    for window in solved.comparison.model.windows:
        if window.start.name == name and window.amounts:
            return all(
                one[name] in (one.today, one.past.values[name])
                and not any(one[amount.name] for amount in window.amounts)
                for one in solved.scenarios
            )
    return False


def _input_row(solved: SolvedComparison, name: str) -> list[Any]:
    """Returns a parameter's or a field's row. Values that are not the reference's stand out."""
    scenarios = solved.comparison.scenarios
    if name in FIELD_LABELS:
        label = FIELD_LABELS[name]
        texts = [_field_text(scenario, name) for scenario in scenarios]
    else:
        label = words.title(scenarios[0], name)
        texts = [_parameter_text(scenario, name) for scenario in scenarios]
        if len(set(texts)) == 1:  # they differ only in later digits
            texts = [f"{scenario[name]:.12g}" for scenario in scenarios]
    in_reference = texts[solved.reference]
    cells = [html.Td(text, className="same" if text == in_reference else "other") for text in texts]
    return [html.Th(label, scope="row"), *cells]


def _parameter_text(scenario: Scenario, name: str) -> str:
    if name in scenario.past.unset_limits:
        return "not set"
    return words.amount(scenario.parameter(name), scenario[name])


def _field_text(scenario: Scenario, field: str) -> str:
    """Returns what a scenario has for one of the `FIELD_LABELS`."""
    match field:
        case "calibration":
            return calibration.calibrated_up_to(scenario)
        case "days":
            return f"{scenario.days:,} days"
        case "start_date":
            return words.day(scenario, 0) if scenario.start_date else "none"
        case "measures":
            names = [
                f"{measure.name} (off)" if measure.off else measure.name
                for measure in scenario.measures
            ]
            return "\n".join(names) or "none"
        case "changes":
            return "\n".join(words.changes(scenario)) or "none"
    return str(getattr(scenario, field))
