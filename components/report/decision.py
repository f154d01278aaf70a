"""The brief on scenarios with one calibration: the decision on one page, its method on a second.

Each of the scenarios is an "option": something that could be done from today.
"""

from typing import Any

from dash import html

from ...models.calibrate.options import rank_doubts
from ...models.declaration import Headline, Series
from ...models.description.stored_calibration import WARM_UP
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from ..charts import theme
from ..comparison import sentences
from ..comparison.solved import SolvedComparison
from ..frame import cards
from ..text import calibration, words
from ..text.places import place_sources
from . import parts
from .svg_chart import ChartSize

QUESTION = "Where are we, and what would each option change?"
LIMITS = (
    "Past the forecast weeks these are scenarios: transmission is held as it is, whereas people "
    "and governments react. Real outbreaks seldom run the course that “no new measures” shows.",
    "What a measure achieves is assumed, not estimated from the data. It acts on top of all that "
    "is in force today. The bands leave that doubt out.",
)
#: One chart of this size fills the page's width.
CHART_SIZE = ChartSize(width=690, height=215)
#: The delay whose cost is reported. The sentences below call it "a week".
DELAY_DAYS = 7
#: A delay is said to spare some of the model's first burden only if it spares more days than this.
SMALLEST_SAVING = 0.05
#: How many assumptions are listed under "What the ranking depends on most".
MOST_DOUBTS = 3


def applies_to(comparison: Comparison) -> bool:
    """Returns whether all the scenarios are calibrated, and have the same calibration."""
    return bool(comparison.scenarios[0].calibration) and "calibration" not in comparison.differing


def charted_series(comparison: Comparison, wanted: Series | None) -> Series:
    """Returns the series to draw, which must have data: `wanted`, or else the first that has."""
    series_by_name = comparison.model.series_by_name
    observed = [series_by_name[name] for name in comparison.scenarios[0].past.reporting]
    return wanted if wanted and wanted in observed else observed[0]


def period_note(comparison: Comparison) -> str:
    """Returns what the heading says of the time that the data cover."""
    return f"Data up to {calibration.calibrated_up_to(comparison.scenarios[0])}."


def body(solved: SolvedComparison) -> list[Any]:
    """Returns all that follows the heading. Only the first of the solved series is drawn."""
    content = [
        html.P(calibration.standing(solved.clock), className="finding"),
        parts.charts(solved, solved.series[:1], {}, CHART_SIZE),
        _options(solved),
    ]
    if cost_of_delay := _cost_of_delay(solved):
        content.append(parts.section("What a week's delay costs", html.P(cost_of_delay)))
    if len(solved.scenarios) > 1:
        content.append(_doubts(solved))
    return [*content, _method(solved.clock), parts.limits(solved.comparison, *LIMITS)]


def _amount(headline: Headline, size: float) -> str:
    """Returns the size of a change with what it counts, such as "790 deaths"."""
    unit = headline.noun or f"in “{headline.label}”"
    return f"{words.number(abs(size), 2)} {unit}"


# The options


def _options(solved: SolvedComparison) -> html.Section:
    """Returns the section that says which option does best, above a table of them all."""
    clock = solved.clock
    caption = (
        f"From today to {words.day(clock, clock.days)}. Small figures span 90% of the draws. "
        f"{calibration.scale(clock)}"
    )
    return parts.section(
        "The options",
        html.P(_verdict(solved), className="lead"),
        _option_table(solved),
        html.P(caption, className="caption"),
        html.P(sentences.cautions(solved)),
        kind="long",
    )


def _verdict(solved: SolvedComparison) -> str:
    """Returns what the best option avoids and how surely, or "" if it is the only one."""
    odds = solved.odds
    best = solved.best
    if not odds:
        return ""
    if best == solved.reference:
        return sentences.finding(solved)
    avoided = _amount(solved.goal, solved.difference(solved.goal.outcome).change[best])
    # The interval is of the option less the reference, so its high end is the least avoided.
    least = words.number(-odds.high[best], 2)
    most = words.number(-odds.low[best], 2)
    return (
        f"“{solved.names[best]}” does best: beside “{solved.names[solved.reference]}” it avoids "
        f"about {avoided} (90% range {least} to {most}). It is lowest in {odds.best[best]:.0%} of "
        "the draws."
    )


def _option_table(solved: SolvedComparison) -> html.Table:
    """Returns a table with a row for each option, and a column for each headline.

    A headline that is read on one given day, such as `rt:day=0`, is left out.
    """
    headlines = [headline for headline in solved.headlines if ":day=" not in headline.outcome]
    heads = ["Option"]
    for headline in headlines:
        limit = _limit_counted(solved.clock, headline)
        heads.append(f"{limit.label} run out in" if limit else headline.label)
    rows = []
    for index, (name, scenario) in enumerate(zip(solved.names, solved.scenarios, strict=True)):
        swatch = html.Span(className="swatch", style={"background": theme.SCENARIOS[index]})
        description = html.Small(calibration.option(scenario, name))
        heading = html.Th([swatch, html.Strong(html.Bdi(name)), description], scope="row")
        rows.append([heading, *(_option_cell(solved, headline, index) for headline in headlines)])
    return cards.table(heads, rows, "outcomes options")


def _limit_counted(scenario: Scenario, headline: Headline) -> Series | None:
    """Returns the limit, such as the beds, if the headline counts the days over one."""
    outcome = scenario.outcome(headline.outcome)
    return outcome.series.limit if outcome.kind == "days_over" else None


def _option_cell(solved: SolvedComparison, headline: Headline, index: int) -> html.Td:
    """Returns an option's figure above its range or, for a limit, the chance of passing that."""
    scenario = solved.scenarios[index]
    outlook = solved.outlooks[index]
    assert outlook
    if not _limit_counted(scenario, headline):
        value = words.number(solved.summaries[index].outcomes[headline.outcome], 2)
        interval = calibration.interval_if_wide(outlook.outcomes[headline.outcome])
        return html.Td([html.Strong(value), html.Small(interval)])
    passing = outlook.passing.get(scenario.outcome(headline.outcome).series.name)
    if not passing:
        return html.Td(html.Small("not set"))
    when = "" if passing.day is None else f"from about {words.day(scenario, passing.day)}"
    return html.Td([html.Strong(calibration.chance(passing)), html.Small(when)])


# Delay and doubts


def _cost_of_delay(solved: SolvedComparison) -> str:
    """Returns a sentence on what a week's delay would cost, or "" if there is nothing to delay.

    It is about the best of the options that differ from doing nothing.
    """
    key_of_no_action = solved.clock.doing_nothing().key
    acting = [index for index in solved.ranking if solved.scenarios[index].key != key_of_no_action]
    if not acting:
        return ""
    name = solved.names[acting[0]]
    option = solved.scenarios[acting[0]]
    delayed = option.delayed(DELAY_DAYS)
    if delayed.key == option.key:
        return ""

    goal = solved.goal
    burdens = option.model.burdens[:1]
    pair = Comparison([option, delayed])
    later = 1  # the delayed option's index in the pair
    differences = pair.outcomes([headline.outcome for headline in (goal, *burdens)])
    change = differences[goal.outcome].change[later]
    odds = pair.odds([goal.outcome])[goal.outcome]
    low = words.signed(words.number(odds.low[later], 2))
    high = words.signed(words.number(odds.high[later], 2))

    text = f"Starting “{name}” a week later"
    if any(measure.day is not None for measure in option.measures):
        text += ", to end on the same day,"
    verb = "adds" if change >= 0 else "avoids"
    text += f" {verb} about {_amount(goal, change)} (90% range {low} to {high})"
    for burden in burdens:
        saving = -differences[burden.outcome].change[later]
        if saving > SMALLEST_SAVING:
            text += f", and spares {_amount(burden, saving)}"
    return f"{text}."


def _doubts(solved: SolvedComparison) -> html.Section:
    """Returns the section on the assumptions that most move the best option's lead."""
    goal = solved.goal
    best, second, *_ = solved.ranking
    best_name = f"“{solved.names[best]}”"
    second_name = f"“{solved.names[second]}”"
    values = solved.difference(goal.outcome).value
    lead = _amount(goal, values[second] - values[best])

    best_option = solved.scenarios[best]
    lines = []
    for doubt in rank_doubts(best_option, solved.scenarios[second], goal.outcome)[:MOST_DOUBTS]:
        if doubt.lead >= 0:
            consequence = f"the lead is {words.number(doubt.lead, 2)}"
        else:
            consequence = f"{second_name} leads instead, by {words.number(-doubt.lead, 2)}"
        lines.append(html.Li(f"{calibration.supposition(best_option, doubt)}, {consequence}."))
    return parts.section(
        "What the ranking depends on most",
        html.P(f"{best_name} leads {second_name} by {lead}."),
        html.Ul(lines),
    )


# The method


def _method(scenario: Scenario) -> html.Section:
    """Returns the section on how the scenario was calibrated, and from which assumptions."""
    stored = scenario.calibration
    assert stored
    sources = words.listing(_data_sources(scenario), most=4, separator=", ")
    method = (
        f"The model follows {stored.weeks - WARM_UP} weeks of {sources}, up to "
        f"{words.day(scenario, scenario.today)}. Transmission may change from week to week, which "
        "absorbs the measures and behaviour so far. What the data leave open is carried in "
        f"{scenario.past.draw_count} draws. In each, transmission drifts on for {stored.ahead} "
        "weeks and then holds. All options share the draws. Lines and large figures are the most "
        "probable run."
    )
    edited = _edited_assumptions(scenario, estimated=stored.size)
    edits = words.settings(scenario, edited) if edited else ""
    start = f"Starting assumptions: {words.preset(scenario)}. {edits} {place_sources(scenario)}"
    return parts.section("Method", html.P(method), html.P(start), kind="method")


def _data_sources(scenario: Scenario) -> list[str]:
    """Returns each observed series' label, with its column if the scenario still holds the data."""
    past = scenario.past
    sources = []
    for name in past.reporting:
        source = words.series(scenario.model.series_by_name[name]).lower()
        if name in past.observed:
            source += f" (the column “{past.observed[name].column}”)"
        sources.append(source)
    return sources


def _edited_assumptions(scenario: Scenario, estimated: str) -> dict[str, float]:
    """Returns the assumptions that differ from the preset's, outside any folded section.

    `estimated` names the parameter that the calibration itself set, which is left out too.
    """
    preset_values = scenario.untouched.values
    not_assumed = {estimated, *scenario.policy_levers, *scenario.model.timings}
    return {
        name: value
        for name, value in scenario.values.items()
        if value != preset_values[name]
        and name not in not_assumed
        and not scenario.parameter(name).section.folded
    }
