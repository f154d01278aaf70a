"""Matching the names that people type with those in a table."""

import re
import unicodedata

from ..errors import InputError, require_name


def folded(text: str) -> str:
    """The same whatever the letter case, the padding or the way that accents are encoded."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def nearest(name: str, known: list[str], kind: str) -> str:
    """The known name that is `name`, exactly or once folded."""
    alike = [other for other in known if folded(other) == folded(str(name))]
    try:
        return require_name(alike[0] if alike and name not in known else name, known, kind)
    except InputError as error:
        hint = f"There are {len(known):,}, such as {', '.join(known[:8])}."
        message = re.sub("`epilever models.*", lambda _: hint, str(error))
        raise InputError(message, *error.names) from None
