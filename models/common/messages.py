"""Errors, warnings and notes as data: a code and arguments, which are worded when shown.

A template is a format string with these extra specifications:

    quoted           a user's value, cut to a readable length
    plain            a number, as in 3,650 or 0.25
    date             a date: 2025-02-14, or on a page 14 Feb 2025
    list             items, with commas
    then             further sentences, each after a space
    input, inputs    the name of an input, or of several
    either, sum      the names of several inputs, joined by "or" or by "+"
    series, outcome  the name of a series, or of an outcome

For example, "Change {names:either}." with `names=["beta", "gamma"]` reads "Change beta or gamma."

`Wording` fills a template for Python and the command line. The pages have a subclass of it, in
`components/text/wording.py`, which shows labels in place of names.
"""

import datetime
from collections.abc import Iterable, Mapping
from functools import partial
from string import Formatter
from types import MappingProxyType
from typing import Any, Self

#: The most characters of a user's value that a message repeats.
LONGEST_QUOTE = 60
#: An integer of more bits is not written out in a message. Python raises an error when asked to
#: print one of thousands of digits.
LONGEST_INTEGER_BITS = 128


def quote(value: object) -> str:
    """Returns a user's value as a message shows it, cut to a readable length."""
    if isinstance(value, int) and value.bit_length() > LONGEST_INTEGER_BITS:
        return "a number that large"
    text = repr(value)
    return text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}..."


class Wording(Formatter):
    """Words messages for Python and the command line: with names, and with advice on flags."""

    #: A subclass may replace the templates of some messages here, by their codes.
    templates: Mapping[str, str] = MappingProxyType({})

    def __call__(self, message: str) -> str:
        """Returns the message in this wording. A plain string is returned as it is."""
        if not isinstance(message, Message):
            return message
        template = self.templates.get(message.code, message.template)
        return self.vformat(template, (), message.arguments)

    def name(self, kind: str, name: str) -> str:
        """Returns what an "input", a "series" or an "outcome" is called."""
        return name

    def names(self, inputs: Iterable[str]) -> str:
        """Returns what several inputs are called, as one list."""
        return ", ".join(inputs)

    def date(self, day: datetime.date) -> str:
        return day.isoformat()

    def format_field(self, value: Any, format_spec: str) -> str:
        """Returns one argument as text, by the specifications listed at the top of this file."""
        match format_spec:
            case "quoted":
                return quote(value)
            case "plain":
                return f"{value:,.12g}"
            case "date":
                return self.date(value)
            case "list":
                return ", ".join(value)
            case "then":
                sentences = [self(message) for message in value]
                return "".join(f" {sentence}" for sentence in sentences if sentence)
            case "inputs":
                return self.names(value)
            case "either" | "sum":
                separator = " or " if format_spec == "either" else " + "
                return separator.join(self.name("input", name) for name in value)
            case _ if isinstance(value, Message):
                return self(value)
            case "input" | "series" | "outcome":
                return self.name(format_spec, str(value))
        return format(value, format_spec)


class ProseWording(Wording):
    """Words messages for people who read no code."""

    def date(self, day: datetime.date) -> str:
        return f"{day.day} {day:%b %Y}"


class Message(str):
    """An error, a warning or a note, which keeps the code and the arguments that it was made from.

    As a string it is in the default `Wording`. Another wording starts again from the arguments.
    """

    code: str
    template: str
    arguments: Mapping[str, Any]

    def __new__(cls, template: str, /, *, code: str, **arguments: Any) -> Self:
        self = super().__new__(cls, Wording().vformat(template, (), arguments))
        self.code = code
        self.template = template
        self.arguments = MappingProxyType(arguments)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Lets a message be pickled, which must pass its keywords to `__new__` again."""
        return partial(type(self), code=self.code, **self.arguments), (self.template,)

    @classmethod
    def of(cls, text: str) -> "Message":
        """Returns a message as it is, and wraps any other text, such as a model file's, in one."""
        return text if isinstance(text, Message) else Message("{text}", code="text", text=text)
