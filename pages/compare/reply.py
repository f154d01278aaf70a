"""Decide's answers to an edit and to an export. The ids are those of `layout.py`."""

from hashlib import sha256
from typing import Any

from dash import html

from ...components.cache import Cache
from ...components.comparison import cautions, charts, tables
from ...components.comparison.solved import SolvedComparison, usual_series
from ...components.decision import finding
from ...components.decision.money import Money
from ...components.decision.phrases import long_date, one_of
from ...components.decision.tables import option_table
from ...components.text import calibration, words
from ...components.text.markup import markup
from ...models.decision.terms import usual_backstop, usual_until
from ...models.decision.updating import newest
from ...models.declaration import Model, Series
from ...models.formats import code
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from ..contract import Reply, Subject
from . import frontier, offers, timelines
from .findings import findings
from .request import Request
from .work import link_to

#: The cards that only a verdict between several options fills.
VERDICT_CARDS = ("options", "timeline", "value", "trade-off", "information")


class DecideReply(Reply, total=False):
    """The answer to an edit. It has a `basis` if there are doubts for a job to weigh."""

    #: What the browser's controls need, which depends on the options. See `_controls`.
    controls: dict[str, Any]
    #: If the options rest on different data: the link to them all on the newest, with any notes.
    on_newest_data: dict[str, Any]


def reply(request: Request, cache: Cache) -> DecideReply:
    """Returns everything that the page shows, and its address."""
    if not request.comparison:
        scenario = request.scenario
        return {
            "query": request.query,
            "controls": _situation_controls(scenario),
            "texts": {"situation": _situation_line(scenario), "differences": ""},
        }
    chosen = request.series
    decision = request.decision
    series = [chosen, _second_series(decision.model, chosen)]
    solved = SolvedComparison(decision, series, cache, with_odds=False)
    answer = _details(request, solved)
    answer["query"] = request.query
    answer["controls"] = _controls(request.comparison, solved)
    if solved.verdict and len(solved.scenarios) > 1:
        _add_verdict(answer, request, solved)
    if not solved.verdict:
        moved, notes = request.comparison.on_newest_data()
        answer["on_newest_data"] = link_to(request, moved, notes)
    return answer


def _details(request: Request, solved: SolvedComparison) -> DecideReply:
    """Returns what the page shows of any comparison, even one that has no verdict."""
    chosen, second = solved.series
    axis = request.view["axis"]
    measure_table = tables.measure_table(solved)
    figures = {
        "chosen": timelines.series_chart(solved, chosen, axis),
        "second": timelines.series_chart(solved, second, axis),
    }
    if request.view["levers"] == "shown":
        figures["leverage"] = charts.lever_bars(solved)
    until = solved.comparison.until
    return {
        "figures": figures,
        "texts": {
            "compare-finding": finding.finding(solved),
            "situation": _situation_line(solved.comparison.scenarios[solved.reference]),
            "differences": cautions.differences(solved),
            "cautions": cautions.cautions(solved),
            "outcomes-title": f"Headline figures, to {long_date(solved, until)}"
            if until
            else "Headline figures",
        },
        "markup": {
            "outcomes": markup(tables.outcome_table(solved)),
            "measures": markup(measure_table),
            "differing": markup(tables.input_table(solved)),
        },
        "hidden": {
            "measures": measure_table is None,
            "odds": not solved.has_doubts,
            "differing": len(solved.scenarios) == 1,
            **dict.fromkeys(VERDICT_CARDS, True),
        },
    }


def _add_verdict(answer: DecideReply, request: Request, solved: SolvedComparison) -> None:
    """Adds the finding's support and value for money, and says what the doubts' job rests on."""
    comparison = solved.comparison
    money = Money(solved, request.burden)
    frontier_figure = frontier.chart(request, solved, money)
    answer["figures"] |= {"timeline": timelines.avoided_chart(solved), "trade-off": frontier_figure}
    answer["texts"] |= findings(solved, money)["texts"] | {"frontier": money.frontier()}
    answer["markup"] |= {
        "options": markup(option_table(solved, money)),
        "value": "" if money.is_effort else markup(money.table()),
        "sweep": markup(_sweep_options(comparison)),
    }
    answer["hidden"] |= dict.fromkeys(VERDICT_CARDS, False) | {"information": not solved.has_doubts}
    if solved.has_doubts:
        rests_on = (solved.key, solved.names, solved.reference, solved.clock.start_date)
        terms = (dict(comparison.ranges), comparison.decision_fields | {"title": ""})
        digest = sha256(repr((rests_on, terms)).encode()).hexdigest()
        answer["basis"] = {"the decision": digest}


def _situation_line(scenario: Scenario) -> str:
    """Returns what the options share, in a line."""
    if scenario.calibration:
        return f"{words.preset(scenario)} · data to {calibration.calibrated_up_to(scenario)}"
    return f"{words.preset(scenario)} · {scenario.days:,} {scenario.model.time_unit}s"


def _situation_controls(scenario: Scenario) -> dict[str, Any]:
    """Returns the part of `_controls` that needs no options."""
    brake = usual_backstop(scenario)
    return {
        "readyOptions": offers.ready_options(scenario),
        "brake": brake.to_dict() if brake else None,
        "guesses": offers.guesses(scenario),
        "population": scenario.population,
    }


def _controls(comparison: Comparison, solved: SolvedComparison) -> dict[str, Any]:
    """Returns what the sidebar offers, and the limits of the date. `comparison` may have none."""
    latest = newest(comparison.scenarios)
    controls = _situation_controls(latest if latest.calibration else comparison.scenarios[0])
    controls["worthLabel"] = f"Worth of each {one_of(solved.goal)} avoided"
    controls["measureInputs"] = offers.measure_inputs(comparison)
    controls["doubts"] = offers.doubts(solved) if solved.verdict else []
    if solved.verdict:
        start_date = solved.clock.start_date
        controls["date"] = {
            "until": solved.verdict.until,
            "usual": usual_until(comparison.scenarios),
            "first": solved.verdict.today + 1,
            "last": solved.verdict.longer_days,
            "start": start_date.isoformat() if start_date else None,
        }
    return controls


def _second_series(model: Model, chosen: Series) -> Series:
    """Returns the series to draw beside the user's: the first of the usual ones that is another."""
    candidates = (*usual_series(model), *model.series)
    return next((series for series in candidates if series.name != chosen.name), chosen)


def _sweep_options(comparison: Comparison) -> list[html.Option]:
    labels = {"": "No sweep", **frontier.sweep_labels(comparison)}
    return [html.Option(label, value=value) for value, label in labels.items()]


def subject(request: Request) -> Subject:
    """Returns what is exported: the decision or, while there is none, the user's scenario."""
    comparison = request.comparison or Comparison([request.scenario])
    decision = request.decision
    if comparison.scenarios[0].calibration:  # its workbook must count to the page's date
        comparison = decision
    # A date that only repeats every horizon is left out, so that older releases run the code.
    is_at_horizons = all(option.days == decision.until for option in comparison.scenarios)
    reproduction = code.of_comparison(comparison if is_at_horizons else decision)
    briefed = decision if request.comparison else None
    return Subject(
        comparison, reproduction, briefed, series=request.series, notes=request.brief_notes
    )
