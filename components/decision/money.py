"""Value for money in words: the best buy, and what each step along the frontier costs.

Without prices, a burden such as the days of restriction stands for the cost.
"""

import math

from dash import html

from ...models.analysis.trade_off import EFFORT
from ...models.decision.value import Value
from ...models.declaration import Headline
from ..comparison.solved import SolvedComparison, headline_of
from ..comparison.tables import scenario_heading
from ..frame import cards
from ..text import words
from . import phrases
from .phrases import RoundedColumn, about, harm_column, long_date, one_of, quoted_name

#: How a table says that an option is not efficient.
BEATEN = {"dominated": "Beaten by another", "extended": "Beaten by a mix of two"}
EFFORT_HEADLINE = Headline(EFFORT, "Effort (days times the strength of each lever)")


class Money:
    """The value for money of a solved decision. `burden` is its cost if it has no prices."""

    def __init__(self, solved: SolvedComparison, burden: str | None = None) -> None:
        comparison = solved.comparison
        self._solved = solved
        #: What stands for the cost, or None if there are prices.
        self.burden: Headline | None = None
        if not comparison.prices:
            text = burden or comparison.usual_burden
            self.burden = EFFORT_HEADLINE if text == EFFORT else headline_of(solved.clock, text)
        key = ("value", *solved.key, tuple(comparison.prices.items()), comparison.worth, burden)
        self.value: Value = solved.cache(key, lambda: comparison.value(burden))

    @property
    def is_effort(self) -> bool:
        """Whether the cost is only the levers' effort, which is too crude to divide by."""
        return self.burden is EFFORT_HEADLINE

    @property
    def cost_label(self) -> str:
        if self.burden:
            return self.burden.label
        currency = self._solved.comparison.currency
        return f"Cost ({currency})" if currency else "Cost"

    def amount(self, size: float, digits: int = 2) -> str:
        """Returns a cost with its unit, such as "7,200 USD" or "2 days of restriction"."""
        if self.burden:
            return phrases.amount(self.burden, size)
        return f"{words.number(size, digits)} {self._solved.comparison.currency}".strip()

    def best_buy(self) -> str:
        """Returns the option with the lowest loss and any later change, or "" without a worth."""
        solved = self._solved
        worth = solved.comparison.worth
        best = self.value.best
        if worth is None or best is None or not solved.verdict or len(solved.scenarios) == 1:
            return ""
        text = (
            f"At {self.amount(worth, digits=6)} for each {one_of(solved.goal)} avoided, the best "
            f"buy by {long_date(solved, solved.verdict.until)} is {quoted_name(solved, best)}."
        )
        lead = self.value.lead
        if not lead or not lead.overtaken:
            return text
        day, option = lead.overtaken.day, lead.overtaken.by
        if lead.overtaken.at_end != lead.best:
            day, option = solved.verdict.longer_days, lead.overtaken.at_end
        return f"{text} Counted to {long_date(solved, day)}, it is {quoted_name(solved, option)}."

    def frontier(self) -> str:
        """Returns for which worths each option is best, and what is counted as a cost."""
        solved = self._solved
        if self.is_effort:
            return "Effort adds up unlike things, so it is only a rough guide. Give prices instead."
        assert solved.verdict
        when = f"Counted to {long_date(solved, solved.verdict.until)}"
        cheapest, *dearer = self.value.frontier
        if not dearer:
            name = quoted_name(solved, cheapest.option)
            return f"{when}, no option costs less or does less harm than {name}. {self._basis()}"
        sentences = [
            f"{when}, the best buy is {quoted_name(solved, cheapest.option)} if each "
            f"{one_of(solved.goal)} avoided is worth under {self.amount(cheapest.high)}."
        ]
        for option, low, high in dearer:
            worths = (
                f"Above {about(low)}" if math.isinf(high) else f"From {about(low)} to {about(high)}"
            )
            sentences.append(f"{worths}, it is {quoted_name(solved, option)}.")
        return " ".join([*sentences, self._basis()])

    def _basis(self) -> str:
        """Returns what the cost is made of."""
        if self.burden:
            return f"The only cost counted is {phrases.things(self.burden)}."
        comparison = self._solved.comparison
        labels = {cost.outcome: cost.label for cost in comparison.model.deciding.costs}
        prices = []
        for outcome, price in comparison.prices.items():
            label = labels.get(outcome)
            each = (
                label.lower()
                if label
                else f"each {one_of(headline_of(self._solved.clock, outcome))}"
            )
            prices.append(f"{self.amount(price, digits=6)} for {each}")
        return f"Prices: {'; '.join(prices)}. Nothing else is priced."

    def table(self) -> html.Table:
        """Returns the options from the cheapest up, each with the price of the step to it."""
        solved = self._solved
        assert solved.verdict
        value = self.value
        costs = RoundedColumn(value.cost)
        harms = harm_column(solved, solved.verdict.until)
        rows = []
        for index in sorted(range(len(value.cost)), key=lambda k: (value.cost[k], value.harm[k])):
            figures = [costs.figure(index), harms.figure(index)]
            cells = [html.Td(figure, className="figure") for figure in figures]
            rows.append([scenario_heading(solved, index, "row"), *cells, self.step_cell(index)])
        heads = ["Option", self.cost_label, solved.goal.label, self.step_heading]
        return cards.table(heads, rows, "value")

    @property
    def step_heading(self) -> str:
        return f"Extra cost of each {one_of(self._solved.goal)} avoided"

    def step_cell(self, index: int) -> html.Td:
        """Returns the price of the step to an option from the next cheaper efficient one."""
        if index == self.value.best:
            return html.Td([self._step(index), html.Strong("best buy", className="aside")])
        return html.Td(self._step(index))

    def _step(self, index: int) -> str:
        """Returns an option's ratio, or why it has none."""
        if self.value.verdict[index] in BEATEN:
            return BEATEN[self.value.verdict[index]]
        ratio = float(self.value.ratio[index])
        return "The cheapest" if math.isnan(ratio) else about(ratio)
