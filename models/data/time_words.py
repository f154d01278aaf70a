"""Tells what a column's name says about time, in the languages of the agencies that we know.

The patterns are matched against names that `names.folded` has put in lower case. A *unit* is one of
the patterns `WEEK_WORDS`, `MONTH_WORDS` and `YEAR_WORDS`.
"""

import re

from .names import folded, split_words

#: The whole name of a column of dates.
DATE_HEADING = ".*(date|datum|fecha|timestamp|дата|日).*|data"
#: The whole name of a column of day numbers, such as "day no." or "time (days)".
DAY_HEADING = (
    r"(day|days|t|time|tag|jour|d[ií]a|giorno|dag)([ _]?(no\.?|number|\((d|days?|tage?)\)))?"
)
WEEK_WORDS = (
    "weeks?|wk|woche|semaine|semana|settimana|kw|se|sem|ew|uge|uke|vecka|viikko|týden|tydzień"
    "|週|周|주"
)
MONTH_WORDS = "month|monat|mois|m[eê]se?|maand"
YEAR_WORDS = "year|yr|jahr|ann[ée]e|a[ñn]o|anno|jaar|år|rok|vuosi|season|saison|年|년"
UNITS = (WEEK_WORDS, MONTH_WORDS, YEAR_WORDS)
#: Words that may stand beside a unit without changing what it means, as in "MMWR week number".
QUALIFIERS = (
    r"iso|mmwr|epi(demiol[oó]gi[cq]\w*)?|cdc|calendar|kalender|report(ing|ed)?|melde|number|num|"
    r"no|nr|of|de|code|id|notific\w*|onset|surveillance"
)
#: Words that make a column a count for some week, as in "cases this week".
COUNT_WORDS = "cases?|deaths?|count|total|this|last|previous|current|per|rate|fälle|casos|cas|ago"
#: Words of a *stamp*: a date that is no event of the outbreak, such as when the file was made.
STAMP_WORDS = (
    r"\bas ?of\b|updat|extract|publi|datenstand|\bstand\b|release|^issue|download|refresh|"
    r"modified|created|generated|version|snapshot|birth|\bdob\b"
)
#: Words of the date on which an event was reported. A table may have it beside the event's own.
REPORT_WORDS = r"\breport|notif|melde|\bentry|\bentered|received|declara"
#: Words of the date on which people fell ill.
ONSET_WORDS = r"onset|sympt|erkrankung|sin pri|s[ií]ntoma|sintomi|発症"
#: For weekly values, words that say whether a date is its week's first day or its last.
WEEK_SIDE_WORDS = {
    "starting": r"\b(week|wk|wochen?)? ?(start|begin|commenc|anfang)|\bw c\b|\b(wc|from|von|du)\b"
    r"|\bweek of$|\b(d[ée]but|in[ií]cio|inizio|monday|first day)\b",
    "ending": r"\b(week|wk|wochen?)? ?(end|ends|ending|ended|ende)(date)?\b|\bw e\b"
    r"|\b(to|until|bis|fin|fim|fine|last day)\b",
}


def names_unit(name: str, unit: str) -> bool:
    """Returns whether a name is just the unit, with up to three qualifiers on either side.

    A week or a month may come with its year, as in "year week".
    """
    beside = f"{QUALIFIERS}|current" if unit == YEAR_WORDS else f"{QUALIFIERS}|{YEAR_WORDS}"
    pattern = f"(({beside}) ?){{0,3}}({unit})( ?({beside})){{0,3}}"
    return bool(re.fullmatch(pattern, split_words(name)))


def mentions_unit(name: str, unit: str) -> bool:
    """Returns whether a name has the unit among other words, as "week of admission" does.

    A name with one of `COUNT_WORDS`, such as "cases this week", does not count.
    """
    words = split_words(name)
    # The unit must start at least four characters before the name ends, so that a short form such
    # as "se" does not count as the last word.
    word_start = r"\b(?=.{4})"
    end_of_german_compound = r"(?<=[a-z]{4})(?=woche|jahr|monat)"
    has_unit = re.search(rf"({word_start}|{end_of_german_compound})({unit})\b", words)
    return bool(has_unit) and not re.search(rf"\b({COUNT_WORDS})\b", words)


def is_stamp_name(name: str) -> bool:
    return bool(re.search(STAMP_WORDS, split_words(name)))


def is_report_name(name: str) -> bool:
    return bool(re.search(REPORT_WORDS, split_words(name)))


def is_onset_name(name: str) -> bool:
    return bool(re.search(ONSET_WORDS, split_words(name)))


def week_side_named(name: str) -> str:
    """Returns "starting" for a name like "week_start", "ending" for "Week ending", or ""."""
    if is_onset_name(name):  # the start of an illness is not that of a week
        return ""
    sides = [side for side, words in WEEK_SIDE_WORDS.items() if re.search(words, split_words(name))]
    return sides[0] if len(sides) == 1 else ""


def is_time_name(name: str) -> bool:
    """Returns whether a name is that of a date, a day, a week, a month or a year."""
    # One that starts with # is a comment, such as "# Updated daily".
    if re.fullmatch(f"(?!#)({DATE_HEADING}|{DAY_HEADING})", folded(name)):
        return True
    return any(names_unit(name, unit) for unit in UNITS)


def calendar_named(text: str, *, labels_weeks: bool) -> str | None:
    """Returns "iso" or "mmwr" if a text names that calendar, and otherwise None.

    `labels_weeks` says that the text is a heading or a cell of the weeks themselves. Only there do
    short forms count, such as a lone "ISO", or "SE" for semana epidemiológica.
    """
    words = re.sub(r"[\W_\d]+", " ", folded(text))
    iso = r"\biso ?(week|year|$)"
    mmwr = r"mmwr|\bepi(demiological)? ?w(ee)?k|semanas? epi"
    if labels_weeks:
        iso = r"\biso"
        mmwr += r"|\b(se|ew|sem (not|pri))\b"
    if re.search(iso, words):
        return "iso"
    return "mmwr" if re.search(mmwr, words) else None
