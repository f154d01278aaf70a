"""`InputError`, which all bad input raises, and checks that word it the same way everywhere."""

import difflib
import numbers
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from .messages import LONGEST_QUOTE, Message

#: A message lists the allowed names only if there are no more than this.
LONGEST_LIST = 12
#: The most characters in a name that a user gives, such as that of a scenario.
MAX_NAME_LENGTH = 200
#: The default advice of `require_name`, for an unknown name that resembles no known one.
LIST_NAMES = Message("`epilever models MODEL` lists the names.", code="list-names")
#: Halves of UTF-16 pairs. JSON can hold one alone, which then cannot be written as UTF-8.
_SURROGATE = re.compile("[\ud800-\udfff]")


class InputError(ValueError):
    """Input that cannot be run. The message names the cause; `names` are the inputs at fault.

    If a `code` is given, `message` is the template of a `Message`, and `arguments` fill it.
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
        """Returns an error that reads "PLACE: MESSAGE", for a file, field or scenario."""
        return InputError(
            "{place}: {cause}", *self.names, code="within", place=place, cause=self.message
        )


class NoDerivative(InputError):
    """The run is sound, but a derivative was asked for that it does not have."""


class RateJumps(NoDerivative):
    """A derivative was asked for, but a rate jumps where a condition on a state changes.

    A search, such as a fit, must let this error through. It must not skip the point and try
    another, as it does with other points that it cannot use.
    """


class OverBudget(InputError):
    """The limit on work was reached."""


def require_name(
    name: object, known: Collection[str], kind: str, otherwise: Message = LIST_NAMES
) -> str:
    """Returns `name` if it is known, and otherwise raises InputError with the nearest match.

    `kind` says what the name is of, such as "model". `otherwise` is the advice where nothing is
    near and the names are too many to list.
    """
    if isinstance(name, str) and name in known:
        return name
    typed = str(name)[:LONGEST_QUOTE].lower()
    advice = [
        Message("Did you mean '{name}'?", code="nearest-name", name=nearest)
        for nearest in difflib.get_close_matches(typed, list(known), n=1)
    ]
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
    """Returns `value` as a float, or raises InputError unless it is a number within the limits."""
    number: Any = value
    # `float` and `int` come first because they are much quicker to check than `numbers.Real`.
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
    """Returns the number typed on the command line or in a link, or raises InputError."""
    for number_type in (int, float):
        try:
            return number_type(text)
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
    """Returns the error for a file that the system refused. `action` is "read" or "write"."""
    return InputError(
        "Cannot {action} {path}: {cause}.",
        code="file-error",
        action=action,
        path=str(path),
        cause=error.strerror,
    )


def listed(names: Iterable[str]) -> list[str]:
    """Returns the names without repeats. A lone string is one name, not its letters."""
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))


def require_mapping(name: str, value: object) -> Mapping[str, Any]:
    """Returns `value`, or raises InputError unless it is a mapping."""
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
    """Returns `name`, or raises InputError about the field `key` unless it is short, valid text."""
    if not isinstance(name, str) or len(name) > MAX_NAME_LENGTH or _SURROGATE.search(name):
        raise InputError(
            "{key} must be text of at most {most} characters, not {name:quoted}.",
            key,
            code="bad-name",
            key=key,
            most=MAX_NAME_LENGTH,
            name=name,
        )
    return name
