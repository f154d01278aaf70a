"""Matches the names that people type with those in a table."""

import re
import unicodedata

from ..common.errors import require_name
from ..common.messages import Message


def folded(text: str) -> str:
    """Returns a text in lower case, with single spaces and with accents in one Unicode form.

    Accents are kept: "Décès " becomes "décès". Names are compared in this *folded* form.
    """
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def split_words(name: str) -> str:
    """Returns "year week iso" for "YearWeekISO" or "year_week (ISO)"."""
    with_camel_case_split = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:80])
    return re.sub(r"[\W_]+", " ", folded(with_camel_case_split)).strip()


def match_name(name: str, known: list[str], kind: str) -> str:
    """Returns the known name that equals `name`, exactly or else once both are folded.

    Raises InputError if there is none. `kind` is what the message calls it, such as "column".
    """
    if name in known:
        return name
    folded_name = folded(str(name))
    for candidate in known:
        if folded(candidate) == folded_name:
            return candidate
    hint = Message(
        "There are {count:,}, such as {some:list}.",
        code="some-names",
        count=len(known),
        some=known[:8],
    )
    return require_name(name, known, kind, hint)
