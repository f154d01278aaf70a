"""Messages as pages word them: with labels for names, and with advice that a page can follow.

A `Message` is a code and its arguments. Its own wording suits Python and the command line.
"""

from collections.abc import Iterable

from ...models.analysis import no_effect
from ...models.analysis.contradictions import broken_expectations
from ...models.common.errors import InputError
from ...models.common.messages import ProseWording
from ...models.description.measures import NUMBERS, in_measure
from ...models.scenario import Scenario
from . import words

#: How many conflicts between assumptions are spelt out. One edit can cause many similar ones.
MOST_CONTRADICTIONS = 2
#: The templates that replace messages' own, by the `code` that each is given in models/. They may
#: use only that message's arguments. An empty one leaves its sentence out.
TEMPLATES = {
    "list-names": "",
    "data-differ": "These options rest on different data, so they get no verdict.",
    "not-calibratable": "The model {model} names no input that drifts and no starting size, so it "
    "cannot be calibrated. Use the model outbreak.",
    "list-places": "Choose one from the list.",
    "date-order": "Dates such as {example:quoted} read both ways. Choose their order above.",
    "decimal-mark": "{example:quoted} could have a decimal mark or a thousands mark. "
    "Choose the decimal mark above.",
    "both-decimal-marks": "The column has both {with_point:quoted} and {with_comma:quoted}. "
    "Choose the decimal mark above.",
    "choose-rows": "They differ in: {columns:list}. Choose one above, or add them up.",
    "remove-repeats": "No other column tells them apart. Remove the repeats, or add them up above.",
    "choose-column": "Choose one of them: {columns:list}.",
    "total-among-rows": "{label:quoted} in {column:quoted} is about the sum of the other rows, so "
    "adding them all up would count them twice. Say above whether it is a total.",
    "total-without-label": "On every date one row is the sum of the others, so adding them up "
    "would count them twice. Remove it from the file, or say above that it is no total.",
    "may-be-a-total": "{label:quoted} is a little more than all the other rows together, and is "
    "added to them. If it is their total, say so above.",
    "several-releases": "The file has these figures as they stood on several days, but which is "
    "the latest of each is not clear. Choose one day of {column:quoted} above.",
    "rates-do-not-add": "{column:quoted} is a rate or a share, and those of different groups do "
    "not add up. Choose one group above.",
    "fractions-added": "{column:quoted} has fractions. If they are rates, their sum means nothing: "
    "choose one group above.",
    "which-dates": "The cases could be counted by {columns:list}. Choose above.",
    "not-whole-weeks": "{column:quoted} has values less than a week apart, first on {when}, so "
    "they do not count whole weeks. If each counts the days since the last, choose “Counts since "
    "the last report”.",
    "further-than-weeks": "{column:quoted} has values about {days:.0f} days apart, not a week. If "
    "each counts all the days since the last, choose “Counts since the last report”. If the other "
    "weeks had no cases, tick “Dates with no row had none”.",
    "fill-missing-dates": "Answer the question about the dates with no value.",
    "advice-on-flags": "",
    "count-rows": "If each row is one case, choose above to count the rows.",
    "archive-member": "The archive holds {count} tables, and {name:quoted} is read.",
    "try-calendar": "Choose the other calendar above, if the file uses that.",
    "calendars-differ": "In {year}, MMWR weeks start six days after ISO weeks. If these are MMWR "
    "weeks, choose that above.",
    "weeks-or-months": "{column:quoted} could count weeks or months. Choose above.",
    "months-not-weeks": "{column:quoted} has a value a month, not a week. Choose “Counts by "
    "month”.",
    "reported-in-batches": "{column:quoted} is reported on {count} days a week. If each value "
    "counts all the days since the last, choose “Counts since the last report”.",
    "blank-may-be-zero": "{column:quoted} has blanks and never a 0. If a blank means none, leaving "
    "it out biases a fit upward: choose that above.",
    "name-day-numbers": "Or call a column of day numbers “day”.",
    "other-date-columns": "The dates are from {column:quoted}.",
    "no-year": "{column:quoted} is without a year. Choose the year of the first {unit} above.",
    "rising-at-horizon": "Infections are rising on the last day, and the search ignores what "
    "follows. Raise “Days after the schedule that also count”.",
    "file-too-large": "The file is over {megabytes} MB, the limit.",
}


class PageWording(ProseWording):
    """Words a message for a page, with the labels that `scenario` has for the names in it.

    Without a scenario, names stay as they are, as suits a message about a link or a file.
    """

    templates = TEMPLATES

    def __init__(self, scenario: Scenario | None = None) -> None:
        self.scenario = scenario

    def label(self, scenario: Scenario, kind: str, name: str) -> str | None:
        """Returns the label of an "input", a "series" or an "outcome", or None if unknown."""
        if kind == "input":
            return _input_label(scenario, name)
        if kind == "series":
            series = scenario.model.series_by_name.get(name)
            return words.series(series) if series else None
        try:
            return words.outcome(scenario, scenario.outcome(name))
        except InputError:
            return None

    def name(self, kind: str, name: str) -> str:
        label = self.label(self.scenario, kind, name) if self.scenario else None
        return f"“{label}”" if label else name

    def names(self, inputs: Iterable[str]) -> str:
        """Lists inputs with semicolons, since their labels may hold commas."""
        return "; ".join(self.name("input", name) for name in inputs)


def _input_label(scenario: Scenario, name: str) -> str | None:
    """Returns an input's label, or None if it is unknown.

    A message may be about a measure that was refused, and which the scenario therefore lacks.
    """
    bare_name, _, suffix = name.partition("@")
    measure_number = in_measure(name)
    if measure_number and name not in scenario.inputs:
        if bare_name in NUMBERS:
            return f"Measure {measure_number}: {NUMBERS[bare_name].label}"
        label = _input_label(scenario, bare_name)
        return f"Measure {measure_number}: {label}" if label else None
    is_first_day = bare_name == "day" and suffix
    if is_first_day or bare_name in scenario.model.parameter_by_name:
        return words.title(scenario, name)
    return None


def contradictions(scenario: Scenario) -> str:
    """Returns a warning about assumptions that conflict and levers set in vain, or else ""."""
    notes = map(PageWording(scenario), no_effect.notes(scenario))
    return " ".join(filter(None, [_conflicts(scenario), *notes]))


def _conflicts(scenario: Scenario) -> str:
    """Returns a warning about the assumptions that conflict, or "" if none do."""
    conflicts = broken_expectations(scenario)
    if not conflicts:
        return ""
    sentences = ["These assumptions conflict."]
    sentences += map(PageWording(scenario), conflicts[:MOST_CONTRADICTIONS])
    if len(conflicts) > MOST_CONTRADICTIONS:
        sentences.append(f"There are {len(conflicts) - MOST_CONTRADICTIONS} more like these.")
    return " ".join(sentences)
