"""Proposes the columns of a file to calibrate on, for a user who names none."""

from collections.abc import Sequence
from typing import NamedTuple

from ..data.guessing import ColumnGuess, doubts_about, guess_columns, may_be_any_patients
from ..declaration import Model
from ..places.naming import place_in_heading

#: The kinds of column that can lead a calibration, best first. The leading series is the first one
#: observed, whose factor or share stays constant (see problem.py). Patients are counted far more
#: consistently than cases, so cases are used only without them. "" is a column of no known kind.
LEADING_KINDS = ("hospital", "admissions", "icu", "cases", "active", "")


class LikelyColumns(NamedTuple):
    """The columns to calibrate on, and how sure that is."""

    #: The column for each of up to two series: the best one to lead, and then deaths.
    columns: dict[str, str]
    #: If several columns are as likely to lead, the series for each. The user must then choose.
    rivals: dict[str, str]


def likely_columns(
    names: Sequence[str],
    model: Model,
    place: str | None = None,
    lead: str | None = None,
    measure: str = "",
) -> LikelyColumns:
    """Returns the likeliest of the columns with these names.

    `place` is one that the user chose, and `lead` their choice among rivals. Columns that name
    another country than those do are passed over. So are deaths, if several are as likely.
    `measure` is as for `guess_columns`.
    """
    place = (place_in_heading(lead) if lead else None) or place
    guesses = [
        guess
        for guess in guess_columns(names, model.series_by_name, model.running_totals, measure)
        if guess.series and guess.series not in model.running_totals
    ]
    if place:
        guesses = [guess for guess in guesses if place_in_heading(guess.column) in (place, None)]

    leading = [guess for guess in guesses if guess.column == lead]
    for kind in LEADING_KINDS:
        leading = leading or _best_of_kind(guesses, kind, place)
    deaths = _best_of_kind(guesses, "deaths", place)
    leading = leading or deaths
    if not leading:
        return LikelyColumns({}, {})
    first = leading[0]
    if first.kind == "hospital" and first.column != lead and may_be_any_patients(first.column):
        leading += _best_of_kind(guesses, "cases", place)
    columns = {first.series: first.column}
    if len(deaths) == 1:
        columns.setdefault(deaths[0].series, deaths[0].column)
    rivals = {guess.column: guess.series for guess in leading}
    return LikelyColumns(columns, rivals if len(rivals) > 1 else {})


def _best_of_kind(guesses: list[ColumnGuess], kind: str, place: str | None) -> list[ColumnGuess]:
    """Returns the likeliest guess of a kind, and any as likely. One that names `place` wins."""
    of_kind = [guess for guess in guesses if guess.kind == kind]
    if place:
        of_kind = [guess for guess in of_kind if place_in_heading(guess.column)] or of_kind
    return [guess for guess in of_kind if doubts_about(guess) == doubts_about(of_kind[0])]
