"""What a column's name says about time, in the languages of the agencies that we know."""

import re

from .names import folded

DATE_WORD = ".*(date|datum|fecha|timestamp|дата|日).*|data"
DAY_WORD = r"(day|days|t|time|tag|jour|d[ií]a|giorno|dag)([ _]?(no\.?|number|\((d|days?|tage?)\)))?"
WEEK = "weeks?|wk|woche|semaine|semana|settimana|kw|se|sem|ew|uge|uke|vecka|viikko|týden|tydzień"
YEAR = "year|yr|jahr|ann[ée]e|a[ñn]o|anno|jaar|år|rok|vuosi|season|saison"
MONTH = "month|monat|mois|m[eê]se?|maand"
#: Words that leave a week a week, as in "MMWR week number".
BESIDE = (
    r"iso|mmwr|epi(demiol[oó]gi[cq]\w*)?|cdc|calendar|kalender|report(ing|ed)?|melde|number|num|"
    r"no|nr|of|de|code|id|notific\w*|onset|surveillance"
)
#: When the file was made, or a date that is no event of the outbreak.
STAMP = (
    r"\bas ?of\b|updat|extract|publi|datenstand|\bstand\b|release|^issue|download|refresh|"
    r"modified|created|generated|version|snapshot|birth|\bdob\b"
)


def _words(name: str) -> str:
    return re.sub(r"[\W_]+", " ", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:80]))).strip()


def is_named(name: str, unit: str) -> bool:
    """Whether it is just a `WEEK`, `YEAR` or `MONTH`. A week or a month may come with its year."""
    beside = f"{BESIDE}|current" if unit == YEAR else f"{BESIDE}|{YEAR}"
    return bool(re.fullmatch(f"(({beside}) ?){{0,3}}({unit})( ?({beside})){{0,3}}", _words(name)))


def mentions(name: str, unit: str) -> bool:
    """Whether it may be one, as "week of admission" may, and "cases this week" may not."""
    counts = "cases?|deaths?|count|total|this|last|previous|current|per|rate|fälle|casos|cas|ago"
    words = _words(name)
    return bool(
        re.search(rf"(\b(?=.{{4}})|(?<=[a-z]{{4}})(?=woche|jahr|monat))({unit})\b", words)
    ) and not re.search(rf"\b({counts})\b", words)


def is_stamp(name: str) -> bool:
    return bool(re.search(STAMP, _words(name)))


def calendar_named(text: str, own: bool) -> str | None:
    """The calendar that a text names. "SE" counts only in the weeks' `own` heading or spelling."""
    words = re.sub(r"[\W_\d]+", " ", folded(text))
    if re.search(r"\biso ?(week|year|$)", words) or (own and re.search(r"\biso", words)):
        return "iso"
    sundays = r"mmwr|\bepi(demiological)? ?w(ee)?k|semanas? epi"
    return "mmwr" if re.search(sundays + r"|\b(se|ew|sem (not|pri))\b" * own, words) else None


def names_time(name: str) -> bool:
    plain = re.fullmatch(f"(?!#)({DATE_WORD}|{DAY_WORD})", folded(name))
    return bool(plain) or any(is_named(name, unit) for unit in (WEEK, MONTH, YEAR))
