"""Something about one series' data that its user should know, and may have to settle."""

from dataclasses import dataclass, field
from datetime import date

from ...common.messages import Message


@dataclass(frozen=True)
class Finding:
    """What was found in the data, and what was done about it."""

    series: str
    #: That, in words which suit any reader. Its `code` says what kind of finding this is.
    statement: Message
    #: The flag that settles or reverses it, in a sentence for the command line.
    advice: str
    #: The days in doubt, or the last days of the weeks in doubt.
    dates: tuple[date, ...] = ()
    #: For each of those, what the file has and what would be expected, if there are such figures.
    reported: tuple[float, ...] = field(default=(), repr=False)
    expected: tuple[float, ...] = field(default=(), repr=False)
    #: The days that each of `dates` stands for: 1 or 7.
    span: int = 1
    #: Whether the data may be misleading as they were used. Then no fit to them is called good.
    is_unsettled: bool = False

    @property
    def kind(self) -> str:
        return self.statement.code

    @property
    def warning(self) -> Message:
        """The statement and the advice together."""
        advice = [Message("{text}", code="advice-on-flags", text=self.advice)]
        statement = self.statement
        template = f"{statement.template}{{advice:then}}"
        return Message(template, code=statement.code, advice=advice, **statement.arguments)
