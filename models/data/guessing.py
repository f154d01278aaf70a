"""Guesses what a table's columns measure, from their names and the shape of their values.

The patterns are searched for in names that `names.folded` has put in lower case. They cover the
languages of the health agencies that we know.
"""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple

import numpy as np

from ..common.arrays import Floats
from .names import folded, split_words
from .observations import Observations
from .rates import is_rate_name


class FigureKind(NamedTuple):
    """A kind of figure that agencies report, such as deaths."""

    #: A regular expression, which may match anywhere in a column's name.
    name_pattern: str
    #: The series of a model that may hold it, the best first.
    series: tuple[str, ...]


#: A column is of the first kind whose pattern its name matches, unless `DERIVED_OR_LABEL` matches
#: too. `models/calibrate/columns.py` lists these keys, to choose the columns of a calibration.
FIGURE_KINDS = {
    "admissions": FigureKind(r"admi[st]|ingress|aufnahm|new.?hosp|inc.*hosp", ("new_admissions",)),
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
        r"case|^cas$|casos|casi|f[aä]e?lle|erkrank|positi[vf]|confirm|infect|count|^rows$|visit"
        r"|(^|[^a-z])(ili|s?ari)(total|[^a-z]|$)",
        ("new_cases", "new_infections"),
    ),
}
#: The kinds that count who is there on a day. They may rise for months, and are no running totals.
LEVEL_KINDS = ("icu", "hospital", "active")
#: Names of derived figures and of labels, which are seldom what a user wants to fit. "UG" and "OG"
#: are the German for an interval's ends, and "ma4" is a moving average.
DERIVED_OR_LABEL = (
    r"rate|per[ _]|per(cent|million)|pct|%|ratio|incid|inzid|smooth|avg|average|mean|lower|upper|"
    r"test|tampon|code|(^|[ _])(id|lat|long?|age|ug|og|ma\d)($|[ _])|"
    r"fips|^location$|popul|^(year|week|month|day)$|"
    r"variaz|change|excess|^column \d|capacity|free|frei"
)
#: Names of what a rate is out of, such as everybody who saw a doctor. `split_words` has split them.
DENOMINATOR = (
    r"denom|nenner|all ?cause|catchment|provider|specimen|enrol|covered|registered|out ?patient"
    r"|patients? (seen|total)|^((num|number|n|of) )*(total|all) ?(number |of )*"
    r"(patients?|(patient |ed )?visits?|consult\w*|encounters?)$"
)
#: The whole name of a column that does not say what it holds.
VALUE_WORDS = r"(metric[ _]|obs[ _])?value|observation|observed|count|n"
#: Words that do not narrow what a column counts, as "male" or "imported" would.
PLAIN_WORDS = r"n|no|num|number|of|in|per|reported|weekly|week|day|covid|19|current|value|totale?"
#: Words that say that a column is a running total, and words that only suggest it.
CUMULATIVE_WORDS = r"cum|kumul|acumul"
TOTAL_WORDS = r"\b(total|gesamt|confirmed)"
NEW_COUNT_WORDS = r"new|daily|nuov|neu|nouveau|nuevo|novo"
#: A running total needs this many steps, each of which is the change from one value to the next.
FEWEST_STEPS = 3
#: This many rising steps are proof of one in daily values, and a sign of one in weekly values.
LONG_RISE = 13
#: No wave rises for so many weeks.
LONGER_THAN_A_WAVE = 26
#: At least this share of a running total's steps do not fall. The rest may be corrections.
MIN_RISING_SHARE = 0.95


class ColumnGuess(NamedTuple):
    """What one column probably measures. The names of the fields cross to the browser."""

    column: str
    #: A key of `FIGURE_KINDS`, or "".
    kind: str
    #: The model's series for it, or "".
    series: str


def guess_columns(
    columns: Collection[str],
    series: Collection[str],
    running_totals: Collection[str],
    measure: str = "",
) -> list[ColumnGuess]:
    """Returns a guess for each column, the likeliest to be wanted first.

    `series` are the names of the model's series, of which some are `running_totals`. `measure` is
    what the table says its rows measure, which a column called "value" or the like is judged by.
    """
    guesses = []
    for column in columns:
        name = measure if measure and re.fullmatch(VALUE_WORDS, folded(column)) else column
        guesses.append(_guess_column(name, series, running_totals)._replace(column=column))
    return sorted(guesses, key=doubts_about)


def _guess_column(
    column: str, model_series: Collection[str], running_totals: Collection[str]
) -> ColumnGuess:
    """Returns a column's kind, and the series of the same name or else the best for that kind."""
    name = folded(column).removeprefix("synthetic_")
    kind = "" if _is_derived_or_label(column) else _kind_of(name)
    series_of_kind = FIGURE_KINDS[kind].series if kind else ()
    # A model's "cases" count from the start of its run, which a column of that name does not.
    is_other_count = name in running_totals or kind == "deaths"
    candidates = [*series_of_kind, name] if is_other_count else [name, *series_of_kind]
    series = next((candidate for candidate in candidates if candidate in model_series), "")
    return ColumnGuess(column, kind, series)


def _is_derived_or_label(column: str) -> bool:
    is_denominator = re.search(DENOMINATOR, split_words(column))
    return bool(
        is_denominator or re.search(DERIVED_OR_LABEL, folded(column)) or is_rate_name(column)
    )


def may_be_any_patients(column: str) -> bool:
    """Returns whether a name has patients without saying that they are in hospital.

    Beside a column of cases, they may be everybody who saw a doctor.
    """
    name = folded(column)
    return "patient" in name and not re.search(r"hosp|in.?patient|bed|ward|current|covid", name)


def _kind_of(name: str) -> str:
    """Returns the key of `FIGURE_KINDS` that a folded name suggests, or ""."""
    for kind, figure in FIGURE_KINDS.items():
        if re.search(figure.name_pattern, name):
            return kind
    return ""


def doubts_about(guess: ColumnGuess) -> tuple[bool, ...]:
    """Returns a key for sorting: the reasons not to propose a column, the gravest first."""
    name = folded(guess.column)
    is_whole_hospital = guess.kind == "hospital" and "total" in name
    is_new_count = bool(re.search(NEW_COUNT_WORDS, name))
    return (
        not guess.series,
        _is_derived_or_label(guess.column),
        _is_narrowed(guess.column),
        not (is_whole_hospital or is_new_count),
    )


def _is_narrowed(column: str) -> bool:
    """Returns whether a name may be that of a part of the whole, as "cases_male" is."""
    general = rf"^({PLAIN_WORDS}|synthetic)$|{NEW_COUNT_WORDS}|{CUMULATIVE_WORDS}|{TOTAL_WORDS}"
    return not all(
        _kind_of(word) or re.search(general, word) for word in split_words(column).split()
    )


def total_or_counts(observations: Observations) -> Literal["total", "unsure", "counts"]:
    """Returns whether the values seem to be a running total, or counts of what is new.

    Daily counts are too noisy to rise for long. But weekly ones do so all through the start of a
    wave, and "total" may mean all ages. So for weeks it takes two signs to be sure.
    """
    name = split_words(observations.column)
    steps = np.diff(observations.value)
    rises = (
        len(steps) >= FEWEST_STEPS and (steps >= 0).mean() >= MIN_RISING_SHARE and steps.sum() > 0
    )
    if not rises or re.search(NEW_COUNT_WORDS, name):
        return "counts"
    if re.search(CUMULATIVE_WORDS, name):
        return "total"
    if _kind_of(folded(observations.column)) in LEVEL_KINDS:
        return "counts"
    signs = [bool(re.search(TOTAL_WORDS, name)), len(steps) >= LONG_RISE]
    if observations.rhythm not in ("week", "month"):
        return "total" if any(signs) else "counts"
    signs.append(not observations.is_rate and _grows_more_evenly_as_total(observations.value))
    if sum(signs) > 1 or len(steps) >= LONGER_THAN_A_WAVE:
        return "total"
    return "unsure" if any(signs) else "counts"


def is_running_total(observations: Observations) -> bool:
    """Returns whether there is reason to take the values for a running total."""
    return total_or_counts(observations) != "counts"


def _grows_more_evenly_as_total(values: Floats) -> bool:
    """Returns whether the rises are far nearer to steady growth than the values themselves are.

    Equal rises are no sign of that, since they are just as well counts that rise in a line.
    """
    rises = np.diff(values)
    if len(rises) <= FEWEST_STEPS or min(rises.min(), values.min()) <= 0 or np.ptp(rises) <= 1:
        return False

    def unevenness(counts: Floats) -> float:
        return float(np.diff(np.log(counts)).std())

    return 2 * unevenness(rises) < unevenness(values) - 1e-6
