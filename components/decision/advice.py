"""The value of information as advice: what to find out first, and what would change the choice."""

from typing import Any, NamedTuple

from dash import html

from ...models.decision.information import CALIBRATION, Information
from ...models.scenario.comparison import Comparison
from ..comparison.cautions import first_with_input, range_title
from ..comparison.solved import SolvedComparison
from ..frame import cards
from ..text import words
from . import phrases
from .finding import FAIRLY_SURE
from .money import Money
from .phrases import quoted_name

#: An input that is worth under this share of the first is said to be worth far less.
FAR_LESS = 0.25
#: Knowledge is not worth seeking if it would save under this share of what is at stake, which is
#: the gap between the options' mean losses, or of what knowing everything would save.
NEGLIGIBLE = 0.002
NEGLIGIBLE_OF_ALL = 0.05


class Advice(NamedTuple):
    """The value of information in words. A page's job finds it, and hands it on to the brief."""

    #: What to find out first.
    text: str
    #: A sentence to add to the finding, or "".
    caveat: str

    @classmethod
    def of(cls, solved: SolvedComparison, information: Information) -> "Advice":
        return cls(_what_to_find_out(solved, information), _on_average(solved, information))


def has_advice(solved: SolvedComparison) -> bool:
    """Returns whether there are doubts, a choice for them to bear on, and a loss to judge it by."""
    comparison = solved.comparison
    has_loss = comparison.worth is None or bool(comparison.prices or comparison.model.burdens)
    return solved.has_doubts and has_loss


def input_title(comparison: Comparison, name: str) -> str:
    """Returns what an uncertain input is called. A calibration goes by `drawn_inputs`' figure."""
    if name != CALIBRATION:
        return range_title(comparison, name)
    figure = "Rt" if "rt" in comparison.model.series_by_name else "the factor in a week"
    return f"How fast it is spreading today ({figure})"


def _input_value(comparison: Comparison, name: str, value: float) -> str:
    """Returns one value of an uncertain input, to two digits and with its unit."""
    if name == CALIBRATION:
        return f"{value:.2f}"
    option, meant = first_with_input(comparison, name)
    rounded = round(value) if meant.startswith("day@") else float(f"{value:.2g}")
    return words.level(option, meant, rounded)


def _saving(solved: SolvedComparison, size: float) -> str:
    """Returns an amount of loss: money if there is a worth, and otherwise harm."""
    if solved.comparison.worth is None:
        return phrases.amount(solved.goal, size)
    return Money(solved).amount(size)


def _what_to_find_out(solved: SolvedComparison, information: Information) -> str:
    """Returns what to find out first, where the choice turns, and what to take meanwhile."""
    assert solved.verdict
    comparison = solved.comparison
    when = phrases.long_date(solved, solved.verdict.until)
    best = quoted_name(solved, information.best)
    aim = "does least harm" if comparison.worth is None else "is the best buy"
    if information.all <= NEGLIGIBLE * information.at_stake:
        is_always = information.share_best[information.best] == 1
        doubts = "These doubts do not" if comparison.ranges else "What the data leave open does not"
        cases = f"all {information.draws:,} cases tried"
        extent = f"in {cases}" if is_always else f"on average over {cases}"
        untested = "Doubts that have no range"
        if not comparison.ranges:
            untested = "Other doubts, such as how much a measure achieves,"
        return (
            f"{doubts} change the choice: counted to {when}, {best} {aim} {extent}. {untested} "
            "are untested."
        )
    chance = words.chance(float(information.share_best[information.best]))
    meanwhile = (
        f"If you must choose now, {best} {aim} on average, counted to {when}. The chance that it "
        f"proves right is {chance}."
    )
    counting = ""
    if comparison.worth is not None:
        counting = f", counting {phrases.things(solved.goal)} at their worth"
    (first, saving), *others = information.inputs.items()
    if saving < NEGLIGIBLE_OF_ALL * information.all:
        return (
            "No one doubt would change the choice by itself. Settling them all would save about "
            f"{_saving(solved, information.all)} on average. {meanwhile}"
        )
    sentences = [
        f"Find out first: {_in_sentence(input_title(comparison, first))}.",
        _turning_points(solved, information, first),
        f"Knowing it would save about {_saving(solved, saving)} on average{counting}.",
    ]
    if others:
        second, second_saving = others[0]
        title = _in_sentence(input_title(comparison, second))
        if second_saving >= FAR_LESS * saving:
            sentences.append(f"Next comes {title}.")
        else:
            sentences.append(f"Knowing {title} is worth far less.")
    return " ".join(sentence for sentence in (*sentences, meanwhile) if sentence)


def _on_average(solved: SolvedComparison, information: Information) -> str:
    """Returns a caveat for the finding if the doubts favour another option, or shake a best buy."""
    verdict = solved.verdict
    assert verdict
    if solved.comparison.worth is None:
        named = (verdict.lead.best, *verdict.lead.level)
        is_named = information.best in named
        aim = "the least harm by {} comes with"
    else:
        is_named = information.best == Money(solved).value.best
        aim = "the best buy by {} is"
    aim = aim.format(phrases.long_date(solved, verdict.until))
    best = quoted_name(solved, information.best)
    if not is_named:
        return f"But averaged over the doubts, {aim} {best}."
    chance = float(information.share_best[information.best])
    if solved.comparison.worth is not None and chance < FAIRLY_SURE:
        return f"Given the doubts, the chance that {aim} {best} is {words.chance(chance)}."
    return ""


def _in_sentence(title: str) -> str:
    """Returns "how long immunity lasts" in lower case, and any other label in quotation marks."""
    return f"h{title[1:]}" if title.startswith("How ") else f"“{title}”"


def _turning_points(solved: SolvedComparison, information: Information, name: str) -> str:
    """Returns which option is best over each part of an input's range, or "" if one always is."""
    lowest, *higher = information.choices[name]
    if not higher:
        return ""
    values = [_input_value(solved.comparison, name, choice.value) for choice in higher]
    first = f"Under about {values[0]}, {quoted_name(solved, lowest.option)} is best on average"
    last = quoted_name(solved, higher[-1].option)
    if len(higher) == 1:
        return f"{first}; above that, {last}."
    between = "it changes back and forth"
    if len(higher) == 2:
        between = f"it is {quoted_name(solved, higher[0].option)}"
    return f"{first}; above about {values[-1]}, {last}. In between, {between}."


def range_text(comparison: Comparison, name: str) -> str:
    """Returns the two ends of one of the decision's ranges, with their unit."""
    option, meant = first_with_input(comparison, name)
    low, high = comparison.ranges[name]
    if meant.startswith("day@"):
        return f"{words.level(option, meant, low)} to {words.level(option, meant, high)}"
    return words.span(option.parameter(meant), low, high)


def information_table(solved: SolvedComparison, information: Information) -> html.Table:
    """Returns a row for each doubt, with its range and what knowing it would save."""
    comparison = solved.comparison

    def saving_cell(size: float) -> html.Td:
        is_negligible = size <= max(NEGLIGIBLE * information.at_stake, 0.01 * information.all)
        return html.Td("next to nothing" if is_negligible else _saving(solved, size))

    rows: list[list[Any]] = []
    for name, saving in information.inputs.items():
        span = "as the data allow" if name == CALIBRATION else range_text(comparison, name)
        title = html.Th(html.Bdi(input_title(comparison, name)), scope="row")
        rows.append([title, html.Td(span), saving_cell(saving)])
    if len(rows) > 1:
        rows.append([html.Th("All together", scope="row"), html.Td(), saving_cell(information.all)])
    return cards.table(["Doubt", "Range", "Knowing it would save"], rows, "information")
