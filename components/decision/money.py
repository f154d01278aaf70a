"""Value for money in words: the best buy, and what each step along the frontier costs.

Without prices, a burden such as the days of restriction stands for the cost.
"""

import math
from itertools import pairwise

from dash import html

from ...models.analysis.trade_off import EFFORT, NOISE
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
        sentences = [text, self._later_best_buy()]
        if best in self._looking_free():
            sentences.append(f"But nothing that {quoted_name(solved, best)} takes has a price.")
        return " ".join(sentence for sentence in sentences if sentence)

    def _later_best_buy(self) -> str:
        """Returns which option is the best buy at later dates, or "" if it stays the same."""
        solved = self._solved
        lead = self.value.lead
        if not lead or not lead.overtaken or not solved.verdict:
            return ""
        day, first, at_end = lead.overtaken
        end = long_date(solved, solved.verdict.longer_days)
        if at_end != lead.best:
            return f"Counted to {end}, it is {quoted_name(solved, at_end)}."
        return (
            f"For a time from {long_date(solved, day)} it is {quoted_name(solved, first)}, and by "
            f"{end} it is {quoted_name(solved, at_end)} again."
        )

    def _looking_free(self) -> list[int]:
        """Returns the options that beat inaction with no more of any priced outcome than it has."""
        verdict = self._solved.verdict
        amounts = self.value.amounts.values()
        if not verdict or verdict.status_quo is None or not amounts:
            return []
        idle = verdict.status_quo
        return [
            index
            for index, harm in enumerate(verdict.value)
            if harm < verdict.value[idle]
            and all(amount[index] <= (1 + NOISE) * amount[idle] for amount in amounts)
        ]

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
        if self._is_inverted:
            return " ".join([f"{when}:", *self._inverted_steps(), self._basis()])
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

    @property
    def _is_inverted(self) -> bool:
        """Whether to give the harm avoided for each unit of burden, as 0.0005 days means little."""
        _, *dearer = self.value.frontier
        return bool(self.burden and dearer) and all(0 < step.low < 1 for step in dearer)

    def _inverted_steps(self) -> list[str]:
        """Returns what each step along the frontier avoids for a unit of the burden."""
        solved = self._solved
        assert self.burden
        sentences = [
            f"{quoted_name(solved, dearer.option)} avoids about "
            f"{phrases.amount(solved.goal, 1 / dearer.low)} for each extra {one_of(self.burden)}, "
            f"beside {quoted_name(solved, cheaper.option)}."
            for cheaper, dearer in pairwise(self.value.frontier)
        ]
        return [*sentences, "A step is worth taking if you would accept that trade."]

    def _basis(self) -> str:
        """Returns what the cost is made of, and which options that makes look free."""
        if self.burden:
            sentences = [f"The only cost counted is {phrases.things(self.burden)}."]
        else:
            sentences = self._prices()
        if free := [quoted_name(self._solved, index) for index in self._looking_free()]:
            names = words.listing(free, most=len(free), separator=", ")
            sentences.append(f"That leaves out whatever {names} would take.")
        return " ".join(sentences)

    def _prices(self) -> list[str]:
        """Returns sentences on each price, and on any two that pay for the same thing."""
        comparison = self._solved.comparison
        usual = {cost.outcome: cost for cost in comparison.model.deciding.costs}

        def unit(outcome: str) -> str:
            if outcome in usual:
                return usual[outcome].label.lower()
            return f"each {one_of(headline_of(self._solved.clock, outcome))}"

        prices = [
            f"{self.amount(price, digits=6)} for {unit(outcome)}"
            for outcome, price in comparison.prices.items()
        ]
        sentences = [f"Prices: {'; '.join(prices)}. Nothing else is priced, or discounted."]
        for outcome, cost in usual.items():
            if comparison.prices.get(outcome) and comparison.prices.get(cost.part_of):
                sentences.append(
                    f"{cost.label} also counts as part of {unit(cost.part_of)}, so it pays both."
                )
        return sentences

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
        goal = self._solved.goal
        if self.burden and self._is_inverted:
            return f"{goal.label} avoided for each extra {one_of(self.burden)}"
        extra = phrases.things(self.burden) if self.burden else self._solved.comparison.currency
        return f"Extra {extra or 'cost'} for each {one_of(goal)} avoided"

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
        if math.isnan(ratio):
            return "Cheapest"
        return about(1 / ratio if self._is_inverted else ratio)
