"""Errors, warnings and notes as data: a code and arguments, which are worded when shown.

A template is a format string with these extra specifications:

    quoted           a user's value, cut to a readable length
    plain            a number, as in 3,650 or 0.25
    list             items, with commas
    then             further sentences, each after a space
    input, inputs    the name of an input, or several; `either` and `sum` part them by "or" and +
    series, outcome  the name of one
"""

from collections.abc import Iterable, Mapping
from functools import partial
from string import Formatter
from types import MappingProxyType
from typing import Any, Self

LONGEST_QUOTE = 60


def quote(value: object) -> str:
    """Show a user's value inside a message, cut to a readable length."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a number that large"
    text = repr(value)
    return text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}..."


class Wording(Formatter):
    """Messages as Python and the command line show them: with names, and with advice on flags."""

    #: Templates that replace messages' own, by code.
    templates: Mapping[str, str] = MappingProxyType({})

    def __call__(self, message: str) -> str:
        if not isinstance(message, Message):
            return message
        template = self.templates.get(message.code, message.template)
        return self.vformat(template, (), message.arguments)

    def name(self, kind: str, name: str) -> str:
        """What an "input", a "series" or an "outcome" is called."""
        return name

    def names(self, inputs: Iterable[str]) -> str:
        return ", ".join(inputs)

    def format_field(self, value: Any, format_spec: str) -> str:
        match format_spec:
            case "quoted":
                return quote(value)
            case "plain":
                return f"{value:,.12g}"
            case "list":
                return ", ".join(value)
            case "then":
                return "".join(f" {said}" for said in map(self, value) if said)
            case "inputs":
                return self.names(value)
            case "either" | "sum":
                mark = " or " if format_spec == "either" else " + "
                return mark.join(self.name("input", name) for name in value)
            case _ if isinstance(value, Message):
                return self(value)
            case "input" | "series" | "outcome":
                return self.name(format_spec, str(value))
        return format(value, format_spec)


class Message(str):
    """As a string it is the usual wording. Another `Wording` starts again from its arguments."""

    code: str
    template: str
    arguments: Mapping[str, Any]

    def __new__(cls, template: str, /, *, code: str, **arguments: Any) -> Self:
        self = super().__new__(cls, Wording().vformat(template, (), arguments))
        self.code, self.template, self.arguments = code, template, MappingProxyType(arguments)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), code=self.code, **self.arguments), (self.template,)

    @classmethod
    def of(cls, text: str) -> "Message":
        """A message itself, or one that holds a text as it stands, such as a model file's."""
        return text if isinstance(text, Message) else Message("{text}", code="text", text=text)
