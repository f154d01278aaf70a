"""Proposes the columns of a file to calibrate on, for a user who names none."""

from collections.abc import Iterable

from ..data.guessing import ColumnGuess
from ..declaration import Model

#: The kinds of column that can lead a calibration, best first. The leading series is the first one
#: observed, whose factor or share stays constant (see problem.py). Patients are counted far more
#: consistently than cases, so cases are used only without them. "" is a column of no known kind.
LEADING_KINDS = ("hospital", "admissions", "icu", "cases", "active", "")


def likely_columns(guesses: Iterable[ColumnGuess], model: Model) -> dict[str, str]:
    """Returns a column for each of up to two series: the best one to lead, and then deaths.

    `guesses` say what each column holds, and come likeliest first.
    """
    best_of_kind: dict[str, ColumnGuess] = {}
    for guess in guesses:
        if guess.series and guess.series not in model.running_totals:
            best_of_kind.setdefault(guess.kind, guess)
    leading = [best_of_kind[kind] for kind in LEADING_KINDS if kind in best_of_kind]
    chosen = leading[:1]
    if "deaths" in best_of_kind:
        chosen.append(best_of_kind["deaths"])
    return {guess.series: guess.column for guess in chosen}
