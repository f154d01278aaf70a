"""Guesses what a table's columns measure, from their names and the shape of their values.

The patterns are searched for in names that `names.folded` has put in lower case. They cover the
languages of the health agencies that we know.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from .names import folded
from .observations import Observations


class FigureKind(NamedTuple):
    """A kind of figure that agencies report, such as deaths."""

    #: A regular expression, which may match anywhere in a column's name.
    name_pattern: str
    #: The series of a model that may hold it, the best first.
    series: tuple[str, ...]


#: A column is of the first kind whose pattern its name matches, unless `DERIVED_OR_LABEL` matches
#: too. `models/calibrate/columns.py` lists these keys, to choose the columns of a calibration.
FIGURE_KINDS = {
    "admissions": FigureKind(r"admi[st]|ingress|aufnahm|new.?hosp", ("new_admissions",)),
    "icu": FigureKind(r"icu|intensiv|\brea\b|critical|\buci\b", ("icu", "in_icu")),
    "hospital": FigureKind(
        r"hosp|ospedalizz|patient|ricoverat", ("hospital", "hospitalised", "severe")
    ),
    "deaths": FigureKind(
        r"death|dead|died|decedut|d[eé]c[eè]s|tode|fallec|[oó]bito|muert",
        ("new_deaths", "deaths"),
    ),
    "active": FigureKind(
        r"activ|infectious|^ill$|totale_positivi$|in.?bed", ("active", "infectious")
    ),
    "cases": FigureKind(
        r"case|^cas$|casos|casi|f[aä]e?lle|erkrank|positi[vf]|confirm|infect|count|^rows$|visit",
        ("new_cases", "new_infections"),
    ),
}
#: Names of derived figures and of labels, which are seldom what a user wants to fit.
DERIVED_OR_LABEL = (
    r"rate|per[ _]|per(cent|million)|pct|%|ratio|incid|inzid|smooth|avg|average|mean|lower|upper|"
    r"test|tampon|code|(^|[ _])(id|lat|long?|age)($|[ _])|fips|popul|^(year|week|month|day)$|"
    r"variaz|change|excess|^column \d|capacity|free|frei"
)
RUNNING_TOTAL_WORDS = r"cum|kumul|acumul|total|gesamt|confirmed"
NEW_COUNT_WORDS = r"new|daily|nuov|neu|nouveau|nuevo|novo"
#: To pass as a running total, a column whose name matches `RUNNING_TOTAL_WORDS` needs this many
#: steps. A step is the change from one value to the next.
MIN_STEPS_IF_NAMED = 3
#: Any other column needs this many.
MIN_STEPS_IF_UNNAMED = 13
#: At least this share of a running total's steps do not fall. The rest may be corrections.
MIN_RISING_SHARE = 0.95


class ColumnGuess(NamedTuple):
    """What one column probably measures. The names of the fields cross to the browser."""

    column: str
    #: A key of `FIGURE_KINDS`, or "".
    kind: str
    #: The model's series for it, or "".
    series: str


def guess_columns(columns: Collection[str], series: Collection[str]) -> list[ColumnGuess]:
    """Returns a guess for each column, the likeliest to be wanted first.

    `series` are the names of the model's series.
    """
    return sorted((_guess_column(column, series) for column in columns), key=_doubts_about)


def _guess_column(column: str, model_series: Collection[str]) -> ColumnGuess:
    """Returns a column's kind, and the series of the same name or else the best for that kind."""
    name = folded(column).removeprefix("synthetic_")
    kind = _kind_of(name)
    series_of_kind = FIGURE_KINDS[kind].series if kind else ()
    # A model's "deaths" is a running total, but a column of that name is more often a daily count.
    candidates = [*series_of_kind, name] if kind == "deaths" else [name, *series_of_kind]
    series = next((candidate for candidate in candidates if candidate in model_series), "")
    return ColumnGuess(column, kind, series)


def _kind_of(name: str) -> str:
    """Returns the key of `FIGURE_KINDS` that a folded name suggests, or ""."""
    if re.search(DERIVED_OR_LABEL, name):
        return ""
    for kind, figure in FIGURE_KINDS.items():
        if re.search(figure.name_pattern, name):
            return kind
    return ""


def _doubts_about(guess: ColumnGuess) -> tuple[bool, ...]:
    """Returns a key for sorting: the reasons not to propose a column, the gravest first."""
    name = folded(guess.column)
    is_derived_or_label = bool(re.search(DERIVED_OR_LABEL, name))
    is_whole_hospital = guess.kind == "hospital" and "total" in name
    is_new_count = bool(re.search(NEW_COUNT_WORDS, name))
    return not guess.series, is_derived_or_label, not (is_whole_hospital or is_new_count)


def is_running_total(observations: Observations) -> bool:
    """Returns whether the values seem to be a running total, and not counts of what is new.

    Counts from day to day are too noisy to rise for long. So a long rise is proof enough, even if
    the column's name does not say that it is a total.
    """
    name = folded(observations.column)
    steps = np.diff(observations.value)
    is_named_total = re.search(RUNNING_TOTAL_WORDS, name)
    min_steps = MIN_STEPS_IF_NAMED if is_named_total else MIN_STEPS_IF_UNNAMED
    if len(steps) < min_steps or re.search(NEW_COUNT_WORDS, name):
        return False
    return bool((steps >= 0).mean() >= MIN_RISING_SHARE and steps.sum() > 0)
