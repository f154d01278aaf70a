"""The first page of a decision's brief: all that is needed to choose, under the finding."""

from typing import Any, NamedTuple

from dash import html

from ...models.common.errors import InputError
from ...models.scenario.comparison import Comparison
from ..comparison import cautions
from ..comparison.solved import SolvedComparison
from ..decision import advice, finding, situation, tables
from ..decision.advice import Advice
from ..decision.money import Money
from ..decision.phrases import long_date, quoted_name, things
from ..text import calibration
from . import calibrated, parts
from .avoided_chart import avoided_chart


class BriefNotes(NamedTuple):
    """What the Decide page has found by its jobs, and hands on to the brief."""

    #: What to find out first. If it is None, the brief works it out, which takes some seconds.
    advice: Advice | None = None
    #: How the forecast before this one did.
    track_record: str = ""


class DecisionPage:
    """The sentences and sections of that page, for options that have a verdict."""

    def __init__(self, solved: SolvedComparison, notes: BriefNotes) -> None:
        self._solved = solved
        self._money = Money(solved)
        self._track_record = notes.track_record
        self._advice = None
        if advice.has_advice(solved):
            self._advice = notes.advice or _work_out_advice(solved)

    @property
    def is_dense(self) -> bool:
        """Whether there is so much to say that only smaller type keeps it on one page."""
        comparison = self._solved.comparison
        extras = [
            comparison.prices,
            comparison.ranges,
            len(comparison.scenarios) > 3,
            self._track_record,
        ]
        if comparison.scenarios[0].past.is_calibrated:
            return any(extras)
        return len(comparison.scenarios) > (3 if comparison.prices else 5)

    def title_line(self) -> html.H1:
        """Returns the finding, and then any best buy and what the doubts do to either."""
        sentences = [self._money.best_buy()]
        if self._advice:
            sentences.append(self._advice.caveat)
        parts: list[Any] = [finding.finding(self._solved)]
        if any(sentences):
            parts += [" ", html.Span(" ".join(filter(None, sentences)))]
        return html.H1(parts, className="verdict")

    def sections(self) -> list[Any]:
        """Returns all that stands under the title line."""
        solved = self._solved
        content = [self._where_we_are(), self._options()]
        if len(solved.scenarios) > 1:
            content.insert(1, self._chart())
            if solved.comparison.prices:
                money = self._money
                content.append(parts.section("Value for money", html.P(money.frontier())))
            content.append(self._dependence())
        return content

    def _where_we_are(self) -> html.Section | None:
        """Returns today's state and the forecast, or None for options that rest on no data."""
        clock = self._solved.clock
        if not calibrated.applies_to(self._solved.comparison):
            return None
        premise = calibration.why_forecast_differs(clock) or "With no new measures."
        caption = f"{premise} Each small range has a 90% chance of holding the figure."
        if calibration.about_the_data(clock):
            caption += " Some recent data were in doubt: see Method."
        return parts.section(
            "Where we are",
            html.P(calibration.standing(clock)),
            tables.forecast_table(clock),
            html.P(f"{caption} {self._track_record}".strip(), className="note"),
        )

    def _chart(self) -> html.Section:
        solved = self._solved
        goal = solved.goal
        title = f"{goal.label} avoided" if goal.noun else f"Fall in {things(goal)}"
        against = f"beside {quoted_name(solved, solved.reference)}, by the date that is counted to"
        caption = html.Figcaption([title, " ", html.Small(against)])
        return html.Section(html.Figure([caption, avoided_chart(solved, title)]))

    def _options(self) -> html.Section:
        solved = self._solved
        note = f"Counted from {long_date(solved, solved.clock.today)}."
        if len(solved.scenarios) > 1:
            note += " The lowest is in bold. Signed figures are changes from the reference."
        return parts.section(
            "The options",
            tables.option_table(solved, self._money, with_prices=True),
            html.P(note, className="note"),
            html.P(f"{finding.support(solved)} {cautions.cautions(solved)}".strip()),
            kind="long",
        )

    def _dependence(self) -> html.Section:
        """Returns what the choice depends on: the date, what follows, and each doubt's range."""
        solved = self._solved
        comparison = solved.comparison
        points = {"The doubts": self._advice.text} if self._advice else {}
        points["The date"] = finding.dependence_on_date(solved)
        backstop = [situation.afterwards(solved), situation.dependence_on_backstop(solved)]
        points["What follows"] = " ".join(backstop).strip()
        points["Ranges used"] = _ranges_used(comparison)
        lines = [html.Li([html.Strong(f"{topic}. "), text]) for topic, text in points.items()]
        return parts.section("What the choice depends on", html.Ul(lines), kind="long")


def _work_out_advice(solved: SolvedComparison) -> Advice:
    """Returns the advice or, if a server will not do that much work for an export, says so."""
    try:
        return Advice.of(solved, solved.comparison.information())
    except InputError as error:
        if error.code != "too-much-work":
            raise
        return Advice("What to find out first has not been worked out here.", caveat="")


def _ranges_used(comparison: Comparison) -> str:
    """Returns every range, and what is taken as exact."""
    ranges = [
        f"{cautions.range_title(comparison, name)}: {advice.range_text(comparison, name)}."
        for name in comparison.ranges
    ]
    ranges.append("Any value in a range is as likely as another." if ranges else "None.")
    if comparison.scenarios[0].past.is_calibrated:
        ranges.append("How fast it is spreading is as uncertain as the data leave it.")
    rest = "Every other" if comparison.uncertain else "Every"
    return " ".join([*ranges, f"{rest} assumption is taken as exact."])
