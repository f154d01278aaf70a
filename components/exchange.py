"""What pages share on the server: their shell, and the callback that answers their requests.

The browser owns a page's state and sends all of it with each request, so the server keeps nothing
about a visitor. assets/page.js is the other side.
"""

import logging
import traceback
from collections.abc import Callable, Mapping
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc, html

from ..models.analysis.progress import work_limited
from ..models.analysis.sampling import require_runnable
from ..models.errors import InputError
from ..models.formats import links
from ..models.formats.files import from_dict, to_dict
from ..models.scenario import Scenario
from . import sharing, theme
from .markup import attributes, markup
from .view import View

#: What a page's long work is handed. It takes the share that is done, and perhaps a reply to
#: show meanwhile.
Report = Callable[..., None]
#: The most work in one request that is not a job: some seconds. See `sampling.MAX_WORK`.
LIVE_WORK = 1e9
FAILED = "This failed because of a fault in EpiLever. The server's log says where."


def log_fault(error: Exception) -> None:
    """Where it happened and its kind, but not its message, which may quote a visitor's input."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("epilever").error("Traceback of a %s:\n%s", type(error).__name__, frames)


def refusal(error: InputError) -> dict[str, Any]:
    return {"error": str(error), "names": error.names}


def request_number(sent: Mapping[str, Any]) -> int | None:
    number = sent.get("number")
    return number if isinstance(number, int) and abs(number) < 2**53 else None


def shell(
    name: str, start: dict[str, Any], sidebar_label: str, *below: Any, extra: tuple[Any, ...] = ()
) -> html.Div:
    """A sidebar and a main part, for the browser to fill from `start["markup"]`."""
    sidebar = html.Aside(id="sidebar", **attributes(aria_label=sidebar_label))
    main = html.Main([html.Div(id="results"), *below])
    stores = [dcc.Store(id=f"{name}-{part}") for part in ("started", "edited", "request", "reply")]
    start = {"name": name, "dark": theme.DARK, "longest": links.LONGEST_SAFE_LINK, **start}
    start["markup"] = start["markup"] | {"dialogs": sharing.dialogs()}
    page = html.Div([sidebar, main, html.Div(id="dialogs")], id=name, className="page")
    return html.Div([page, dcc.Store(id=f"{name}-start", data=start), *stores, *extra])


def link_notices(reading: links.Reading, errors: list[InputError]) -> list[str]:
    """What to say about a link that was not whole, or had faulty parts."""
    left_out = (f"Left out of the link: {error}" for error in (*reading.errors, *errors))
    return [*([links.CUT_OFF] if reading.cut_off else []), *left_out]


def linked_view(
    reading: links.Reading, defaults: View, check: Callable[[Scenario, str, str], object]
) -> tuple[View, list[InputError]]:
    """A link's view, with the default wherever `check` refuses a value."""
    view, errors = dict(defaults), []
    for key, value in reading.view.items():
        try:
            check(reading.scenario, key, value)
            view[key] = value
        except InputError as error:
            errors.append(error)
    return view, errors


def settings_page(
    name: str,
    reading: links.Reading,
    defaults: View,
    check: Callable[[Scenario, str, str], object],
    sidebar: list[Any],
    results: list[Any],
    **more: Any,
) -> html.Div:
    """A page whose state is the link's scenario and view. `more` goes to the browser too."""
    view, errors = linked_view(reading, defaults, check)
    start = {
        "state": {"scenario": to_dict(reading.scenario), "view": view},
        "defaults": defaults,
        "title": f"{name.capitalize()} · {reading.scenario.model.title} · EpiLever",
        "notices": link_notices(reading, errors),
        "markup": {"sidebar": markup(sidebar), "results": markup(results)},
    }
    return shell(name, start | more, "Settings")


def changed(view: Mapping[str, object], defaults: View) -> View:
    """A page's address holds only what is not the default."""
    return {key: str(view[key]) for key, usual in defaults.items() if view[key] != usual}


def query(scenario: Scenario, view: Mapping[str, object], defaults: View) -> str:
    return links.to_query(scenario, changed(view, defaults))


def read_state(state: object) -> tuple[Scenario, Mapping[str, object]]:
    """The scenario and the unchecked view in a request."""
    if not isinstance(state, Mapping) or not isinstance(view := state.get("view"), Mapping):
        raise InputError(
            "A request holds a scenario and a view, not {state:quoted}.",
            code="malformed-request",
            state=state,
        )
    scenario = from_dict(state.get("scenario"))
    require_runnable([scenario])
    return scenario, view


def register(app: Dash, name: str, reply: Callable[[Any], dict[str, Any]]) -> None:
    # Without an output, Dash would not call it when the page appears.
    app.clientside_callback(
        ClientsideFunction("page", "start"),
        Output(f"{name}-started", "data"),
        Input(f"{name}-start", "data"),
    )
    app.clientside_callback(
        ClientsideFunction("page", "exchange"),
        Input(f"{name}-edited", "data"),
        Input(f"{name}-reply", "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output(f"{name}-reply", "data"), Input(f"{name}-request", "data"), prevent_initial_call=True
    )
    def answer(message: object) -> dict[str, Any]:
        sent = message if isinstance(message, dict) else {}
        number = {"number": request_number(sent)}
        try:
            with work_limited(LIVE_WORK):
                return number | reply(sent.get("state"))
        except InputError as error:
            return number | refusal(error)
        except Exception as error:
            log_fault(error)
            return number | {"error": FAILED}
