"""Messages as pages word them: with labels for names, and with advice that a page can follow."""

from collections.abc import Iterable

from ...models.common.errors import InputError
from ...models.common.messages import Wording
from ...models.description.measures import NUMBERS, in_measure
from ...models.scenario import Scenario
from . import words

#: By code. One that is empty leaves its sentence out.
TEMPLATES = {
    "list-names": "",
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
    "several-releases": "The file has these figures as they stood on several days. Choose one "
    "day of {column:quoted} above.",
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


class PageWording(Wording):
    """Without a scenario, names stay as they are, as suits a message about a link or a file."""

    templates = TEMPLATES

    def __init__(self, scenario: Scenario | None = None) -> None:
        self.scenario = scenario

    def label(self, scenario: Scenario, kind: str, name: str) -> str | None:
        """None for a name that the scenario does not have."""
        model, (base, _, place) = scenario.model, name.partition("@")
        if kind == "input" and name not in scenario.inputs and (k := in_measure(name)):
            own = NUMBERS[base][0] if base in NUMBERS else self.label(scenario, kind, base)
            return own and f"Measure {k}: {own}"
        if kind == "input":
            known = base in model.parameter_by_name or (base == "day" and place)
            return words.title(scenario, name) if known else None
        if kind == "series":
            return (
                words.series(model.series_by_name[name]) if name in model.series_by_name else None
            )
        try:
            return words.outcome(scenario, scenario.outcome(name))
        except InputError:
            return None

    def name(self, kind: str, name: str) -> str:
        label = self.scenario and self.label(self.scenario, kind, name)
        return f"“{label}”" if label else name

    def names(self, inputs: Iterable[str]) -> str:
        """Labels may hold commas."""
        return "; ".join(self.name("input", name) for name in inputs)


def contradictions(scenario: Scenario) -> str:
    """The first two, since one edit can break many alike."""
    if not (found := scenario.contradictions):
        return ""
    more = [f"There are {len(found) - 2} more like these."] * (len(found) > 2)
    return " ".join(["These assumptions conflict.", *map(PageWording(scenario), found[:2]), *more])
