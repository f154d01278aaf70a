"""Numbers as people spell them. What a point or a comma means is settled for a whole column."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable

from ..common.messages import Message
from .dates import Ambiguous

MISSING = frozenset(
    [
        "",
        *[
            "na",
            "n/a",
            "n.a.",
            "n.d.",
            "nd",
            "nan",
            "null",
            "none",
            "nil",
            "#n/a",
            ".",
            "..",
            "...",
            "-",
            "--",
            "–",
            "—",
            ":",
            "x",
            "?",
        ],
    ]
)
#: One mark before three digits, as in 1,234: a thousand and more, or one and a bit.
TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
EXPONENT = re.compile(r"[+-]?\d+([.,]\d*)?[eE][+-]?\d+")
SPELLINGS = {
    decimal: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{marks}]\d\d)*(?:[{marks}]\d{{3}})+)(?:[{decimal}]\d*)?|[{decimal}]\d+)"
    )
    for decimal, marks in (".,", ",.")
}


def _bare(text: str) -> str:
    """Without spaces or apostrophes between thousands, a percent sign or a footnote's mark."""
    if text.isascii() and text.replace(".", "").replace(",", "").isdigit():
        return text
    text = re.sub(r"\s*(⁽?[⁰¹²³⁴-⁹]+⁾?|[(\[][a-zA-Z]{1,2}[)\]])$", "", text)
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3}(\D|$))", "", unicodedata.normalize("NFKC", text))
    return text.replace("−", "-").rstrip("%*†‡ ")


def read_number(text: str, decimal: str) -> float:
    """NaN if it is none."""
    if text.endswith("e0") and EXPONENT.fullmatch(text) and "," not in text:  # a workbook's
        return number if math.isfinite(number := float(text)) else math.nan
    if not (text.isascii() and text.replace(decimal, "", 1).isdigit()):
        text = _bare(text)
        if SPELLINGS[decimal].fullmatch(text):
            text = text.replace("," if decimal == "." else ".", "")
        elif not EXPONENT.fullmatch(text):
            return math.nan
    number = float(text.replace(",", "."))
    return number if math.isfinite(number) else math.nan


def is_number(text: str) -> bool:
    return any(not math.isnan(read_number(text, decimal)) for decimal in ".,")


def evidence(texts: Iterable[str]) -> dict[str, str]:
    """For each decimal mark, a text that reads only with that one."""
    found: dict[str, str] = {}
    for text in texts:
        if "." in found and "," not in text and text.count(".") < 2:
            continue  # the usual case, which can add nothing
        fitting = [mark for mark, spelling in SPELLINGS.items() if spelling.fullmatch(text)]
        if len(fitting) == 1:
            found.setdefault(fitting[0], text)
    return found


def decimal_mark(
    texts: Collection[str], others: Callable[[], Iterable[str]], separator: str
) -> tuple[str, list[Message]]:
    """The decimal mark of a column, and notes on it. `others` gives cells of the other columns."""
    marked = [_bare(text) for text in texts if not (text.isdecimal() or text.endswith("e0"))]
    own = evidence(marked)
    if len(own) == 2:
        raise Ambiguous(
            "The column has both {with_point:quoted} and {with_comma:quoted}. Say which is the "
            "decimal mark, with --decimal point or --decimal comma.",
            "decimal",
            code="both-decimal-marks",
            with_point=own["."],
            with_comma=own[","],
        )
    unclear = [text for text in marked if TWO_WAYS.fullmatch(text)]
    if own or not unclear:
        return next(iter(own), "."), []
    example, whole = unclear[0], [text for text in texts if text.isdecimal() and int(text[:9])]
    mark = "," if "," in example else "."
    opposite = "." if mark == "," else ","
    # Whoever writes 304 without decimals writes neither 1.230 nor twenty numbers with just three.
    grouped = whole and max(map(len, whole)) <= 3
    grouped = grouped and (len(unclear) >= 20 or any(text.endswith("0") for text in unclear))
    elsewhere = evidence(map(_bare, others()))
    if any(len(text) > 3 for text in whole):
        decimal = mark
    elif len(elsewhere) == 1 and not (grouped and mark in elsewhere):
        (decimal,) = elsewhere
    elif grouped and mark not in elsewhere and (separator, mark) != (",", "."):
        decimal = opposite
    elif separator == "," and not grouped and (mark == "," or max(map(len, whole), default=0) < 3):
        decimal = "."
    else:
        raise Ambiguous(
            "{example:quoted} could have a decimal mark or a thousands mark. Say --decimal point "
            "or --decimal comma.",
            "decimal",
            code="decimal-mark",
            example=example,
        )
    plain = (separator, mark, decimal) == (",", ".", ".")
    if plain:
        return decimal, []
    value = read_number(example, decimal)
    return decimal, [
        Message(
            "{example:quoted} is read as {value:g}.",
            code="number-read-as",
            example=example,
            value=value,
        )
    ]
