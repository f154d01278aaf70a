"""Reads numbers as people spell them.

A point or a comma may be the decimal mark or may mark thousands. Which it is gets settled for a
whole column by `decimal_mark`, and `read_number` then reads each cell with it.
"""

import math
import re
import statistics
import unicodedata
from collections.abc import Callable, Collection, Iterable

from ..common.messages import Message
from .dates import AmbiguousTable

#: Cells that stand for no value, in lower case.
MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "n.d.", "nd", "nan", "null", "none", "nil", "#n/a"}
    | {".", "..", "...", "-", "--", "–", "—", ":", "x", "?"}
)
#: Whichever of the two is the decimal mark, the other marks thousands.
OTHER_MARK = {".": ",", ",": "."}
#: One mark before three digits, as in 1,234: over a thousand, or a little over one.
READS_BOTH_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
WITH_EXPONENT = re.compile(r"[+-]?\d+([.,]\d*)?[eE][+-]?\d+")
#: Superscript digits, or a letter or two in brackets, after a number.
FOOTNOTE_MARK = re.compile(r"\s*(⁽?[⁰¹²³⁴-⁹]+⁾?|[(\[][a-zA-Z]{1,2}[)\]])$")
SPACE_BETWEEN_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(\D|$))")
#: If a column has whole numbers, and this many that read both ways, their mark is taken to be for
#: thousands. So many fractions would hardly all have exactly three decimals.
MANY_NUMBERS = 20


def _number_pattern(decimal: str) -> re.Pattern[str]:
    """Returns the pattern of a number with this decimal mark. India's 12,34,567 is one too."""
    thousands = OTHER_MARK[decimal]
    grouped_digits = rf"[1-9]\d{{0,2}}(?:[{thousands}]\d\d)*(?:[{thousands}]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped_digits})(?:[{decimal}]\d*)?|[{decimal}]\d+)")


NUMBER_PATTERNS = {decimal: _number_pattern(decimal) for decimal in ".,"}


def read_number(text: str, decimal: str) -> float:
    """Returns the finite number in a cell, or NaN. `decimal` is "." or ","."""
    # `isolated.sheet_text.cell_text` puts "e0" after a stored number that is not whole. Such a
    # number has a decimal point, whatever the text cells around it have.
    if text.endswith("e0") and WITH_EXPONENT.fullmatch(text) and "," not in text:
        number = float(text)
        return number if math.isfinite(number) else math.nan
    # Most cells are plain digits, and need no pattern.
    if not (text.isascii() and text.replace(decimal, "", 1).isdigit()):
        text = _strip_decoration(text)
        if NUMBER_PATTERNS[decimal].fullmatch(text):
            text = text.replace(OTHER_MARK[decimal], "")
        elif not WITH_EXPONENT.fullmatch(text):
            return math.nan
    number = float(text.replace(",", "."))
    return number if math.isfinite(number) else math.nan


def is_number(text: str) -> bool:
    """Returns whether a cell is a number with either decimal mark."""
    return any(not math.isnan(read_number(text, decimal)) for decimal in ".,")


def counts_from_0_or_1(texts: list[str]) -> bool:
    """Returns whether the texts are "0", "1", "2" and so on, or the same from "1"."""
    from_0 = list(map(str, range(len(texts) + 1)))
    return texts in (from_0[:-1], from_0[1:])


def proven_marks(texts: Iterable[str]) -> dict[str, str]:
    """Returns each decimal mark that some text can only be read with, and the first such text."""
    examples: dict[str, str] = {}
    for text in texts:
        if "." in examples and "," not in text and text.count(".") < 2:
            continue  # the usual case, which cannot prove a decimal comma
        fitting = [mark for mark, pattern in NUMBER_PATTERNS.items() if pattern.fullmatch(text)]
        if len(fitting) == 1:
            examples.setdefault(fitting[0], text)
    return examples


def decimal_mark(
    texts: Collection[str], sample_table: Callable[[], Iterable[str]], separator: str
) -> tuple[str, list[Message]]:
    """Returns the decimal mark of a column's texts, and notes on it, or raises AmbiguousTable.

    `sample_table` returns cells from all the columns of numbers, and is called only if this column
    leaves a doubt. `separator` is the one between the file's cells.
    """
    with_marks = [
        _strip_decoration(text) for text in texts if not (text.isdecimal() or text.endswith("e0"))
    ]
    proven = proven_marks(with_marks)
    if len(proven) == 2:
        raise AmbiguousTable(
            "The column has both {with_point:quoted} and {with_comma:quoted}. Say which is the "
            "decimal mark, with --decimal point or --decimal comma.",
            "decimal",
            code="both-decimal-marks",
            with_point=proven["."],
            with_comma=proven[","],
        )
    if proven:
        return next(iter(proven)), []
    unclear = [text for text in with_marks if READS_BOTH_WAYS.fullmatch(text)]
    if not unclear:
        return ".", []

    example = unclear[0]
    proven_elsewhere = proven_marks(map(_strip_decoration, sample_table()))
    decimal = _infer_decimal_mark(texts, unclear, proven_elsewhere, separator)
    if decimal is None:
        raise AmbiguousTable(
            "{example:quoted} could have a decimal mark or a thousands mark. Say --decimal point "
            "or --decimal comma.",
            "decimal",
            code="decimal-mark",
            example=example,
        )
    if separator == "," and decimal == "." and "." in example:
        return decimal, []  # 1.234 in an ordinary CSV file surprises nobody
    note = Message(
        "{example:quoted} is read as {value:g}.",
        code="number-read-as",
        example=example,
        value=read_number(example, decimal),
    )
    return decimal, [note]


def _infer_decimal_mark(
    texts: Collection[str], unclear: list[str], proven_elsewhere: Collection[str], separator: str
) -> str | None:
    """Returns the decimal mark that the circumstances suggest, or None if they leave it open.

    `unclear` are those of the column's `texts` that read both ways, as 1.234 does.
    """
    mark = "," if "," in unclear[0] else "."
    whole_numbers = [text for text in texts if text.isdecimal() and int(text[:9]) != 0]
    most_digits = max(map(len, whole_numbers), default=0)
    if most_digits > 3:
        return _mark_among_large_numbers(whole_numbers, unclear, proven_elsewhere, separator)

    # A column that has 304 without decimals drops trailing zeros. It would then have 1.23 and not
    # 1.230, and few of its fractions would have exactly three decimals.
    seems_thousands = bool(whole_numbers) and (
        len(unclear) >= MANY_NUMBERS or any(text.endswith("0") for text in unclear)
    )
    if seems_thousands and mark in proven_elsewhere:
        return None  # this column and the others disagree
    if len(proven_elsewhere) == 1:
        return next(iter(proven_elsewhere))
    if seems_thousands:
        # A file with commas between its cells is unlikely to have decimal commas.
        return None if separator == "," and mark == "." else OTHER_MARK[mark]
    # A file with commas between its cells has decimal points. The doubt stays only if a whole
    # number of three digits, such as 950, hints that 1.234 is over a thousand.
    if separator == "," and (mark == "," or most_digits < 3):
        return "."
    return None


def _mark_among_large_numbers(
    whole_numbers: list[str], unclear: list[str], proven_elsewhere: Collection[str], separator: str
) -> str | None:
    """Returns the decimal mark of a column that has both 1480 and 2,315, or None if it is open.

    Some of its rows were typed by hand, or else it has fractions. The reading that brings the
    `unclear` numbers near the whole ones is taken, unless the rest of the file speaks against it.
    """
    mark = "," if "," in unclear[0] else "."
    usual_size = statistics.median(math.log10(int(text[:18]) or 1) for text in whole_numbers)
    size_as_fractions = statistics.median(
        math.log10(abs(read_number(text, mark))) for text in unclear
    )
    # This is 0 if they fit best as fractions, and 3 if as thousands.
    digits_short = usual_size - size_as_fractions
    is_quoted_comma = separator == "," and mark == ","
    if digits_short < 1:
        return None if is_quoted_comma and mark not in proven_elsewhere else mark
    is_usual_decimal_mark = mark in proven_elsewhere or (separator == "," and mark == ".")
    if is_usual_decimal_mark or (digits_short < 2 and not is_quoted_comma):
        return None
    return OTHER_MARK[mark]


def _strip_decoration(text: str) -> str:
    """Removes spaces or apostrophes between thousands, a percent sign and a footnote's mark."""
    if text.isascii() and text.replace(".", "").replace(",", "").isdigit():
        return text
    # The footnote goes first, because normalising turns superscripts into ordinary digits.
    text = unicodedata.normalize("NFKC", FOOTNOTE_MARK.sub("", text))
    text = SPACE_BETWEEN_THOUSANDS.sub("", text)
    return text.replace("−", "-").rstrip("%*†‡ ")
