"""What a page is, and what crosses the wire between it and the browser. See docs/new-page.md.

The browser owns a page's state and sends all of it with each request, so the server keeps nothing
about a visitor. assets/js/frame/page.js is the other side. A visit goes like this:

1. `Page.layout` turns the address into a `Layout`: the markup, and the first state.
2. After each edit the browser sends its `State`. `Page.read` checks it, and `Page.reply` returns
   a `Reply`, which fills the elements of the markup by their ids.
3. Work that takes long is `Page.work`. It runs as a job, and also returns a `Reply`.
4. For an export, `Page.subject` says which scenarios to write.

Two fields carry whatever is particular to one page. `own` is the page's own state, which the
browser edits and sends back. `given` holds constants, which are given to the browser once.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, Self, TypedDict, TypeVar

from dash import Dash

from ..components.cache import Cache
from ..components.charts.curves import ChartLine
from ..components.report.decision import BriefNotes
from ..components.text.wording import PageWording
from ..models.analysis.progress import Progress, check_without_running
from ..models.common.errors import InputError
from ..models.declaration import Headline, Series
from ..models.formats.code import Code
from ..models.formats.files import from_dict
from ..models.scenario import Scenario
from ..models.scenario.comparison import Comparison

#: How a user has chosen to look at a scenario. Links carry it as `view.KEY=value`.
View = dict[str, str]
#: What a result was computed from, such as {"the seed": "1"}. Once a value differs in the reply to
#: an edit, the browser calls the result out of date, and quotes that value's key to the user.
Basis = dict[str, object]


@dataclass(frozen=True, kw_only=True)
class Layout:
    """A page as it opens: its markup, its first state, and the constants for its script."""

    #: The title of the browser's tab.
    title: str
    #: The scenario that the page opens on. With `view` and `own`, it is the first state.
    scenario: Scenario
    #: The page's settings as it opens.
    view: View
    #: HTML by the id of the element that it fills: "sidebar", "results", and any in `below`.
    markup: Mapping[str, str]
    #: What a screen reader calls the sidebar.
    sidebar_label: str = "Settings"
    #: Sentences to show at once, such as what was left out of a faulty link.
    notices: Sequence[str] = ()
    #: The first values of the state that only this page has, such as the Editor's text. They must
    #: suit JSON. The browser may change them, and they come back as `State.own`.
    own: Mapping[str, Any] = field(default_factory=dict)
    #: Constants for the page's script, such as the limits of its controls. The script reads the
    #: key KEY as `this.start.KEY`. They must suit JSON. They are not state, so never come back.
    given: Mapping[str, Any] = field(default_factory=dict)
    #: Dash components to mount under the results, for the page's own callbacks.
    below: Sequence[Any] = ()


@dataclass(frozen=True)
class State:
    """What the browser sent. The scenario is checked, and the rest is the page's to check."""

    scenario: Scenario
    #: The page's settings. They should be text, but a request may hold anything.
    view: Mapping[str, object]
    #: Every other key of the request: `Layout.own` as the browser has changed it, and whatever the
    #: page's script has added, such as uploaded data.
    own: Mapping[str, Any]

    @classmethod
    def read(cls, sent: object) -> Self:
        """Returns the state in a request's JSON, or raises InputError."""
        if not isinstance(sent, Mapping) or not isinstance(sent.get("view"), Mapping):
            raise InputError(
                "A request holds a scenario and a view, not {sent:quoted}.",
                code="malformed-request",
                sent=sent,
            )
        fields = dict(sent)
        scenario = from_dict(fields.pop("scenario", None))
        view = fields.pop("view")
        return cls(scenario, view, own=fields)


class Reply(TypedDict, total=False):
    """What to show, each part by the id of the element that it fills. A page may add keys."""

    #: The query of the page's address. Only replies to an edit have it.
    query: str
    #: Charts, as components/charts/ makes them.
    figures: dict[str, Any]
    #: Plain text, which is never read as HTML.
    texts: dict[str, str]
    #: How to colour a text: "better", "worse" or "".
    tones: dict[str, str]
    #: HTML, such as a table.
    markup: dict[str, str]
    #: Whether the card around each element is hidden.
    hidden: dict[str, bool]
    #: The browser compares a result's basis with the latest edit's, and says what has changed.
    basis: Basis
    #: Why long work could not start with these settings.
    objection: str
    #: A scenario that the page has produced, such as a fitted one, as `files.to_dict` writes it.
    scenario: dict[str, Any]
    #: The link that opens that scenario in Explore.
    link: str


class Report(Protocol):
    """The callback through which long work reports its progress."""

    def __call__(self, share: float, shown: Reply | None = None, /) -> None:
        """Records the share of the work that is done, and perhaps a reply to show meanwhile.

        It raises `Stopped` once the work is cancelled, so work must call it often.
        """


@dataclass(frozen=True)
class Subject:
    """What a page's exports are about."""

    #: The scenarios that the file, the CSV and the workbook hold.
    comparison: Comparison
    #: The Python and the command that give the page's numbers.
    code: Code
    #: The scenarios of the report (the "brief"), if those differ, as when it adds a baseline.
    briefed: Comparison | None = None
    #: The outcome by which the report judges the scenarios. None means the model's first goal.
    goal: Headline | None = None
    #: The series that the report charts first. None leaves the choice to the report.
    series: Series | None = None
    #: Observations for the report to draw, by the name of their series.
    seen: Mapping[str, ChartLine] = field(default_factory=dict)
    #: What the page's jobs have found, for the report.
    notes: BriefNotes | None = None

    @classmethod
    def of_result(cls, scenario: Scenario, found: object, name: str, code: Code) -> "Subject":
        """Returns the subject of a page whose work turns `scenario` into a better one.

        `found` is that result, unchecked and in the form of a file, or None before there is one.
        It is exported as `name`, and the report sets it beside `scenario`.
        """
        if not found:
            return cls(Comparison([scenario]), code)
        result = from_dict(found).replace(name=name)
        before = scenario.replace(name="Before")
        return cls(Comparison([result]), code, briefed=Comparison([before, result]))


#: A page's checked form of a state. In most pages it is the class `Request`.
Read = TypeVar("Read")


class Page(Protocol[Read]):
    """The steps by which the server opens a page and answers it. Any may raise `InputError`."""

    #: Such as "fit". It is the page's address, its entry in the navigation, and the name of its
    #: folders in pages/ and assets/js/.
    name: str
    #: Whether most visits lead to long work, so that a worker should start as the page opens.
    warms_worker: bool = False

    def layout(self, place: str, query: str, /) -> Layout:
        """Returns the page as it opens at `/NAME/place?query`.

        `place` is the rest of the path, and not a country. It usually names a model.
        """

    def read(self, state: State, /) -> Read:
        """Returns the checked request, which the steps below take."""

    def reply(self, request: Read, cache: Cache, /) -> Reply:
        """Answers an edit at once. For long work it only checks the settings."""

    def subject(self, request: Read, /) -> Subject:
        """Returns what the page's exports are about."""

    def work(self, request: Read, report: Report, /) -> Reply:
        """Does the page's long work, as a job in another process, and returns what to show."""
        raise InputError("The page {page} has no long work.", code="no-work", page=self.name)

    def add_callbacks(self, app: Dash, /) -> None:
        """Registers any Dash callbacks beyond the one that carries `reply`."""
        return


def objection(scenario: Scenario, work: Callable[[Progress], object]) -> Reply:
    """Returns a reply that says why `work` would refuse its input, or else an empty reply.

    The work is stopped at its first report of progress, by which time it has made its checks.
    """
    try:
        check_without_running(work)
    except InputError as error:
        return {"objection": PageWording(scenario)(error.message)}
    return {}
