"""Matching the names that people type with those in a table."""

import unicodedata

from ..common.errors import require_name
from ..common.messages import Message


def folded(text: str) -> str:
    """The same whatever the letter case, the padding or the way that accents are encoded."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def nearest(name: str, known: list[str], kind: str) -> str:
    """The known name that is `name`, exactly or once folded."""
    alike = [other for other in known if folded(other) == folded(str(name))]
    hint = Message(
        "There are {count:,}, such as {some:list}.",
        code="some-names",
        count=len(known),
        some=known[:8],
    )
    return require_name(alike[0] if alike and name not in known else name, known, kind, hint)
