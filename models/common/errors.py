"""The one error that bad input raises, and checks that word it the same way everywhere."""

import difflib
import numbers
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from .messages import LONGEST_QUOTE, Message

LONGEST_LIST = 12
MAX_NAME_LENGTH = 200
LIST_NAMES = Message("`epilever models MODEL` lists the names.", code="list-names")


class InputError(ValueError):
    """Input that cannot be run. The message names the cause; `names` are the inputs at fault.

    With a `code`, the text is the template of a `Message`, and `arguments` fill it.
    """

    def __init__(self, message: str, *names: str, code: str = "", **arguments: Any) -> None:
        self.message = Message(message, code=code, **arguments) if code else Message.of(message)
        super().__init__(self.message)
        self.names = names

    @property
    def code(self) -> str:
        return self.message.code

    @property
    def arguments(self) -> Mapping[str, Any]:
        return self.message.arguments

    def within(self, place: object) -> "InputError":
        """The same error, led by the file, field or scenario that it is in."""
        return InputError(
            "{place}: {cause}", *self.names, code="within", place=place, cause=self.message
        )


class NoDerivative(InputError):
    """The run is sound, but a derivative was asked for that it does not have."""


class RateJumps(NoDerivative):
    """A search must not step around this, as it does around other points that it cannot use."""


class OverBudget(InputError):
    """The limit on work was reached."""


def require_name(
    name: object, known: Collection[str], kind: str, otherwise: Message = LIST_NAMES
) -> str:
    """Return `name` if it is known, or refuse it with the nearest match.

    `otherwise` is the advice where nothing is near and the names are too many to list.
    """
    if isinstance(name, str) and name in known:
        return name
    nearest = difflib.get_close_matches(str(name)[:LONGEST_QUOTE].lower(), list(known), n=1)
    advice = [Message("Did you mean '{name}'?", code="nearest-name", name=n) for n in nearest]
    if 0 < len(known) <= LONGEST_LIST:
        advice.append(Message("Choose from: {known:list}.", code="known-names", known=[*known]))
    raise InputError(
        "Unknown {kind} {name:quoted}.{advice:then}",
        str(name),
        code="unknown-name",
        kind=kind,
        name=name,
        advice=advice or [otherwise],
    )


def require_number(name: str, value: object, low: float, high: float, whole: bool = False) -> float:
    """Return `value` as a float, or refuse it unless it is a number from `low` to `high`."""
    number: Any = value
    is_number = isinstance(value, (float, int, numbers.Real)) and not isinstance(value, bool)
    # Compared before conversion, because a huge int overflows a float. NaN is in no range.
    if is_number and low <= number <= high and not (whole and number % 1):
        return float(number) + 0.0  # -0.0 and 0.0 must give one cache key
    raise InputError(
        "{name:input} must be {kind} from {low:plain} to {high:plain}, not {value:quoted}.",
        name,
        code="out-of-range",
        name=name,
        kind="a whole number" if whole else "a number",
        low=low,
        high=high,
        value=value,
    )


def read_number(name: str, text: str) -> float:
    """Read a number typed on the command line or found in a link."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    hint = Message("Write decimals with a point, and no thousands marks.", code="use-a-point")
    raise InputError(
        "{name:input} must be a number, not {text:quoted}.{advice:then}",
        name,
        code="not-a-number",
        name=name,
        text=text,
        advice=[hint] if "," in text else [],
    )


def file_error(action: str, path: object, error: OSError) -> InputError:
    """For a file that the system would not "read" or "write"."""
    return InputError(
        "Cannot {action} {path}: {cause}.",
        code="file-error",
        action=action,
        path=str(path),
        cause=error.strerror,
    )


def listed(names: Iterable[str]) -> list[str]:
    """Names without repeats. A lone string is one name, not its letters."""
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))


def require_mapping(name: str, value: object) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(
            "{name} must map names to numbers, not be {value:quoted}.",
            name,
            code="values-not-a-mapping",
            name=name,
            value=value,
        )
    return value


def require_text(key: str, name: object) -> str:
    if (
        not isinstance(name, str)
        or len(name) > MAX_NAME_LENGTH
        or re.search("[\ud800-\udfff]", name)
    ):
        raise InputError(
            "{key} must be text of at most {most} characters, not {name:quoted}.",
            key,
            code="bad-name",
            key=key,
            most=MAX_NAME_LENGTH,
            name=name,
        )
    return name
