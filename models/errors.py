"""The one error that bad input raises, and checks that word it the same way everywhere."""

import difflib
import numbers
from collections.abc import Collection
from typing import Any

LONGEST_QUOTE = 60
LONGEST_LIST = 12


class InputError(ValueError):
    """Input that cannot be run. The message names the cause; `names` are the inputs at fault."""

    def __init__(self, message: str, *names: str) -> None:
        super().__init__(message)
        self.names = names


def quote(value: object) -> str:
    """Show a user's value inside a message, cut to a readable length."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a number that large"
    text = repr(value)
    return text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}..."


def plain(value: float) -> str:
    """A number as a message shows it: 3,650 or 0.25."""
    return f"{value:,.12g}"


def require_name(name: object, known: Collection[str], kind: str) -> str:
    """Return `name` if it is known, or refuse it with the nearest match."""
    if isinstance(name, str) and name in known:
        return name
    nearest = difflib.get_close_matches(str(name)[:LONGEST_QUOTE].lower(), list(known), n=1)
    message = f"Unknown {kind} {quote(name)}."
    if nearest:
        message += f" Did you mean '{nearest[0]}'?"
    if 0 < len(known) <= LONGEST_LIST:
        message += f" Choose from: {', '.join(known)}."
    elif not nearest:
        message += " `epilever models MODEL` lists the names."
    raise InputError(message, str(name))


def require_number(name: str, value: object, low: float, high: float, whole: bool = False) -> float:
    """Return `value` as a float, or refuse it unless it is a number from `low` to `high`."""
    number: Any = value
    is_number = isinstance(value, (float, int, numbers.Real)) and not isinstance(value, bool)
    # Compared before conversion, because a huge int overflows a float. NaN is in no range.
    if is_number and low <= number <= high and not (whole and number % 1):
        return float(number) + 0.0  # -0.0 and 0.0 must give one cache key
    kind = "a whole number" if whole else "a number"
    raise InputError(
        f"{name} must be {kind} from {plain(low)} to {plain(high)}, not {quote(value)}.", name
    )


def read_number(name: str, text: str) -> float:
    """Read a number typed on the command line or found in a link."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    hint = " Write decimals with a point, and no thousands marks." if "," in text else ""
    raise InputError(f"{name} must be a number, not {quote(text)}.{hint}", name)
