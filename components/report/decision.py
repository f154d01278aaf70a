"""The brief on calibrated scenarios: the decision on one page, and its method on a second."""

from typing import Any

import numpy as np
from dash import html

from ...models.calibrate.options import doubts
from ...models.declaration import Headline, Series
from ...models.description.stored_calibration import WARM_UP
from ...models.scenario.comparison import Comparison
from ..charts import theme
from ..frame import cards
from ..text import calibration, words
from ..text.places import place_sources
from . import parts
from .comparison import SolvedComparison

LIMITS = (
    "Past the forecast weeks these are scenarios: transmission is held as it is, whereas people "
    "and governments react. Real outbreaks seldom run the course that “no new measures” shows.",
    "What a measure achieves is assumed, not estimated from the data. It acts on top of all that "
    "is in force today. The bands leave that doubt out.",
)


def _cell(solved: SolvedComparison, headline: Headline, k: int) -> html.Td:
    scenario, ahead = solved.comparison.scenarios[k], solved.outlooks[k]
    assert ahead
    asked, own = scenario.outcome(headline.outcome), ahead.outcomes[headline.outcome]
    if asked.kind == "days_over" and asked.series.limit:
        if not (passing := ahead.passing.get(asked.series.name)):
            return html.Td(html.Small("not set"))
        when = "" if passing.day is None else f"from about {words.day(scenario, passing.day)}"
        return html.Td([html.Strong(calibration.chance(passing)), html.Small(when)])
    value = words.number(solved.summaries[k].outcomes[headline.outcome], 2)
    return html.Td([html.Strong(value), html.Small(calibration.spread(own))])


def _options(solved: SolvedComparison) -> list[Any]:
    clock, comparison = solved.clock, solved.comparison
    headlines = {
        h.outcome: h for h in (solved.goal, *comparison.model.headlines) if ":day=" not in h.outcome
    }.values()
    heads = [
        f"{limit.label} run out in"
        if (asked := clock.outcome(h.outcome)).kind == "days_over" and (limit := asked.series.limit)
        else h.label
        for h in headlines
    ]
    rows = []
    for k, (name, scenario) in enumerate(zip(solved.names, comparison.scenarios, strict=True)):
        swatch = html.Span(className="swatch", style={"background": theme.SCENARIOS[k]})
        named = html.Th(
            [swatch, html.Strong(html.Bdi(name)), html.Small(calibration.option(scenario, name))],
            scope="row",
        )
        rows.append([named, *(_cell(solved, headline, k) for headline in headlines)])
    span = (
        f"From today to {words.day(clock, clock.days)}. Small figures span 90% of the draws. "
        f"{calibration.scale(clock)}"
    )
    return [
        cards.table(["Option", *heads], rows, "outcomes options"),
        html.P(span, className="caption"),
    ]


def _amount(goal: Headline, size: float) -> str:
    return f"{words.number(abs(size), 2)} {goal.noun or f'in “{goal.label}”'}"


def _difference(solved: SolvedComparison, best: int) -> str:
    reference, goal = solved.comparison.reference, solved.goal
    if best == reference or not solved.odds:
        return solved.finding() if solved.odds else ""
    gap, ends = (
        solved.difference(goal.outcome).change[best],
        (solved.odds.high[best], solved.odds.low[best]),
    )
    low, high = (words.number(-end, 2) for end in ends)
    return (
        f"“{solved.names[best]}” does best: beside “{solved.names[reference]}” it avoids about "
        f"{_amount(goal, gap)} (90% range {low} to {high}). It is lowest in "
        f"{solved.odds.best[best]:.0%} of the draws."
    )


def _delay(solved: SolvedComparison, best: int) -> str:
    goal, scenario = solved.goal, solved.comparison.scenarios[best]
    pair = Comparison([scenario, scenario.delayed(7)])
    if pair.scenarios[1].key == scenario.key:
        return ""
    burdens = scenario.model.burdens[:1]
    found = pair.outcomes([goal.outcome, *(burden.outcome for burden in burdens)])
    gap, odds = found[goal.outcome].change[1], pair.odds([goal.outcome])[goal.outcome]
    low, high = (words.signed(words.number(end[1], 2)) for end in (odds.low, odds.high))
    spared = "".join(
        f", and spares {_amount(b, saved)}"
        for b in burdens
        if (saved := found[b.outcome].change[1]) < -0.05
    )
    ending = ", to end on the same day," * any(one.day is not None for one in scenario.measures)
    return (
        f"Starting “{solved.names[best]}” a week later{ending} {'adds' if gap >= 0 else 'avoids'} "
        f"about {_amount(goal, gap)} (90% range {low} to {high}){spared}."
    )


def _doubts(solved: SolvedComparison, order: list[int]) -> list[Any]:
    goal, (best, second) = solved.goal, (solved.comparison.scenarios[k] for k in order[:2])
    lead = -float(np.diff(solved.difference(goal.outcome).value[[order[1], order[0]]])[0])
    names = [f"“{solved.names[k]}”" for k in order[:2]]
    items = [
        html.Li(
            f"{calibration.doubt(best, one)}, "
            + (
                f"the lead is {words.number(one.lead, 2)}."
                if one.lead >= 0
                else f"{names[1]} leads instead, by {words.number(-one.lead, 2)}."
            )
        )
        for one in doubts(best, second, goal.outcome)[:3]
    ]
    return [html.P(f"{names[0]} leads {names[1]} by {_amount(goal, lead)}."), html.Ul(items)]


def _method(solved: SolvedComparison) -> list[Any]:
    scenario, model = solved.clock, solved.comparison.model
    past = scenario.calibration
    assert past
    sources = [
        words.series(model.series_by_name[name]).lower()
        + (f" (the column “{past.observed[name].column}”)" if name in past.observed else "")
        for name in past.reporting
    ]
    edits = {
        n: x
        for n, x in scenario.values.items()
        if x != scenario.untouched.values[n]
        and n != past.size
        and n not in scenario.policy_levers
        and not scenario.parameter(n).section.folded
    }
    edits = {n: x for n, x in edits.items() if n not in model.timings}
    own = words.settings(scenario, edits) if edits else ""
    return [
        html.P(
            f"The model follows {past.weeks - WARM_UP} weeks of "
            f"{words.listing(sources, 4, ', ')}, up to {words.day(scenario, past.day)}. "
            "Transmission may change from week to week, which absorbs the measures and behaviour "
            f"so far. What the data leave open is carried in {len(past.deviations)} draws. In "
            f"each, transmission drifts on for {past.ahead} weeks and then holds. All options "
            "share the draws. Lines and large figures are the most probable run."
        ),
        html.P(f"Starting assumptions: {words.preset(scenario)}. {own} {place_sources(scenario)}"),
    ]


def decision(solved: SolvedComparison, series: Series) -> list[Any]:
    """The report's body, for scenarios that share one calibration."""
    order = np.argsort(
        np.nan_to_num(solved.difference(solved.goal.outcome).value), kind="stable"
    ).tolist()
    nothing = solved.clock.doing_nothing().key
    acting = next((k for k in order if solved.comparison.scenarios[k].key != nothing), None)
    delay = "" if acting is None else _delay(solved, acting)
    return [
        html.P(calibration.standing(solved.clock), className="finding"),
        parts.charts(solved, [series], {}, (690, 215)),
        parts.section(
            "The options",
            html.P(_difference(solved, order[0]), className="lead"),
            *_options(solved),
            html.P(solved.cautions()),
            kind="long",
        ),
        parts.section("What a week's delay costs", html.P(delay)) if delay else None,
        parts.section("What the ranking depends on most", *_doubts(solved, order))
        if order[1:]
        else None,
        parts.section("Method", *_method(solved), kind="method"),
        parts.limits(solved.comparison, *LIMITS),
    ]
