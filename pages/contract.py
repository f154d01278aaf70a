"""What a page is, and what crosses the wire between it and the browser. See docs/new-page.md.

The browser owns a page's state and sends all of it with each request, so the server keeps nothing
about a visitor. assets/js/frame/page.js is the other side.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, Self, TypedDict, TypeVar

from dash import Dash

from ..components.cache import Cache
from ..components.charts.curves import Line
from ..components.text.wording import PageWording
from ..models.analysis.progress import Progress, check
from ..models.common.errors import InputError
from ..models.declaration import Headline, Series
from ..models.formats.code import Code
from ..models.formats.files import from_dict
from ..models.scenario import Scenario
from ..models.scenario.comparison import Comparison

#: How a user has chosen to look at a scenario. Links carry it as `view.KEY=value`.
View = dict[str, str]
#: What a result rests on, by the words for each part. It is out of date once a part has changed.
Basis = dict[str, object]


@dataclass(frozen=True, kw_only=True)
class Layout:
    """A page as it opens."""

    title: str
    scenario: Scenario
    view: View
    #: HTML by the id of its place: "sidebar", "results", and any in `below`.
    markup: Mapping[str, str]
    sidebar_label: str = "Settings"
    notices: Sequence[str] = ()
    #: The first state's other parts.
    own: Mapping[str, Any] = field(default_factory=dict)
    #: Constants for the page's script, which finds them in `start`.
    given: Mapping[str, Any] = field(default_factory=dict)
    #: Dash components to mount under the results, for the page's own callbacks.
    below: Sequence[Any] = ()


@dataclass(frozen=True)
class State:
    """What the browser sent. The scenario is checked, and the rest is the page's to check."""

    scenario: Scenario
    view: Mapping[str, object]
    own: Mapping[str, Any]

    @classmethod
    def read(cls, sent: object) -> Self:
        if not isinstance(sent, Mapping) or not isinstance(sent.get("view"), Mapping):
            raise InputError(
                "A request holds a scenario and a view, not {sent:quoted}.",
                code="malformed-request",
                sent=sent,
            )
        own = dict(sent)
        scenario = from_dict(own.pop("scenario", None))
        return cls(scenario, own.pop("view"), own)


class Reply(TypedDict, total=False):
    """What to show, each part by the id of its place. A page may extend it."""

    #: The query of the page's address. Only replies to an edit have it.
    query: str
    figures: dict[str, Any]
    texts: dict[str, str]
    #: "better", "worse" or "".
    tones: dict[str, str]
    markup: dict[str, str]
    #: Whether the card around each place is hidden.
    hidden: dict[str, bool]
    basis: Basis
    #: Why long work could not start with these settings.
    objection: str
    #: A scenario that the page has found, as a file's content and as a link.
    scenario: dict[str, Any]
    link: str


class Report(Protocol):
    def __call__(self, share: float, shown: Reply | None = None, /) -> None:
        """Is told the share of long work that is done, and perhaps a reply to show meanwhile.

        It raises `Stopped` once the work is cancelled, so work must call it often.
        """


@dataclass(frozen=True)
class Subject:
    """What a page's exports are about."""

    #: For the file, the CSV and the workbook.
    comparison: Comparison
    code: Code
    #: For the report, where that adds a baseline.
    briefed: Comparison | None = None
    goal: Headline | None = None
    series: Series | None = None
    #: Observations to draw, by series.
    seen: Mapping[str, Line] = field(default_factory=dict)

    @classmethod
    def of_result(cls, scenario: Scenario, found: object, name: str, code: Code) -> "Subject":
        """The scenario that a page has `found`, if any. The report adds the one before."""
        if not found:
            return cls(Comparison([scenario]), code)
        result = from_dict(found).replace(name=name)
        return cls(
            Comparison([result]), code, Comparison([scenario.replace(name="Before"), result])
        )


Read = TypeVar("Read")


class Page(Protocol[Read]):
    """`Read` is the page's own, checked form of a state. Any step may raise `InputError`."""

    #: Its address, its folders' name, and its entry in the navigation.
    name: str
    #: Whether most visits lead to long work, so that a worker should start as the page opens.
    warms_worker: bool = False

    def layout(self, place: str, query: str, /) -> Layout:
        """`place` is what follows the name in the address, which is usually a model's name."""

    def read(self, state: State, /) -> Read: ...

    def reply(self, request: Read, cache: Cache, /) -> Reply:
        """Answer an edit at once. For long work it only checks the settings."""

    def subject(self, request: Read, /) -> Subject: ...

    def work(self, request: Read, report: Report, /) -> Reply:
        """Long work, which runs as a job in another process."""
        raise InputError("The page {page} has no long work.", code="no-work", page=self.name)

    def add_callbacks(self, app: Dash, /) -> None:
        """Dash callbacks beyond the one that carries `reply`."""
        return


def objection(scenario: Scenario, work: Callable[[Progress], object]) -> Reply:
    """Why `work` would refuse its input, if it would, without doing it."""
    try:
        check(work)
    except InputError as error:
        return {"objection": PageWording(scenario)(error.message)}
    return {}
