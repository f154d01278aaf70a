"""What a table's columns probably measure, from their names and their shapes."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from .names import folded
from .observations import Observations

#: Derived figures and labels.
UNLIKELY = (
    r"rate|per[ _]|per(cent|million)|pct|%|ratio|incid|inzid|smooth|avg|average|mean|lower|upper|"
    r"test|tampon|code|(^|[ _])(id|lat|long?|age)($|[ _])|fips|popul|^(year|week|month|day)$|"
    r"variaz|change|excess|^column \d|capacity|free|frei"
)
#: Each kind of figure: how its names read, and the series that may hold it, the best first.
KINDS = {
    "admissions": (r"admi[st]|ingress|aufnahm|new.?hosp", ("new_admissions",)),
    "icu": (r"icu|intensiv|\brea\b|critical|\buci\b", ("icu", "in_icu")),
    "hospital": (r"hosp|ospedalizz|patient|ricoverat", ("hospital", "hospitalised", "severe")),
    "deaths": (
        r"death|dead|died|decedut|d[eé]c[eè]s|tode|fallec|[oó]bito|muert",
        ("new_deaths", "deaths"),
    ),
    "active": (r"activ|infectious|^ill$|totale_positivi$|in.?bed", ("active", "infectious")),
    "cases": (
        r"case|^cas$|casos|casi|f[aä]e?lle|erkrank|positi[vf]|confirm|infect|count|^rows$|visit",
        ("new_cases", "new_infections"),
    ),
}
RUNNING = r"cum|kumul|acumul|total|gesamt|confirmed"
FRESH = r"new|daily|nuov|neu|nouveau|nuevo|novo"


class Guess(NamedTuple):
    column: str
    #: A key of `KINDS`, or "".
    kind: str
    #: The model's series for it, or "".
    series: str


def guesses(columns: Collection[str], series: Collection[str]) -> list[Guess]:
    """One for each column, the likeliest to be wanted first."""

    def guess(column: str) -> Guess:
        name = folded(column).removeprefix("synthetic_")
        kind = next((kind for kind, (words, _) in KINDS.items() if re.search(words, name)), "")
        kind = "" if re.search(UNLIKELY, name) else kind
        own = (
            [*KINDS[kind][1], name]
            if kind == "deaths"
            else [name, *(KINDS[kind][1] if kind else ())]
        )
        return Guess(column, kind, next((one for one in own if one in series), ""))

    def doubt(one: Guess) -> tuple[bool, ...]:
        name = folded(one.column)
        whole = one.kind == "hospital" and "total" in name
        return (
            not one.series,
            bool(re.search(UNLIKELY, name)),
            not (whole or re.search(FRESH, name)),
        )

    return sorted(map(guess, columns), key=doubt)


def is_running_total(found: Observations) -> bool:
    """Counts from day to day are too noisy to rise for long, so a total needs no name."""
    rises, name = np.diff(found.value), folded(found.column)
    enough = 3 if re.search(RUNNING, name) else 13
    steady = len(rises) >= enough and (rises >= 0).mean() >= 0.95 and rises.sum() > 0
    return bool(steady and not re.search(FRESH, name))
