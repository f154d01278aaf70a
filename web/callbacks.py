"""The Dash callbacks that show pages and carry their replies. Every page gets the same.

assets/js/frame/page.js is the other side. The two talk through stores named after the page:
`NAME-start` holds the page as it opens, and each `NAME-request` is answered in `NAME-reply`.
"""

from collections.abc import Callable
from typing import Any
from urllib.parse import unquote

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from ..components.cache import Cache
from ..components.charts import theme
from ..components.frame import masthead
from ..components.frame.dialogs import dialogs
from ..components.text.markup import attributes
from ..components.text.wording import PageWording
from ..models.catalog import DEFAULT_MODEL
from ..models.common.errors import InputError
from ..models.engine.budget import work_limited
from ..models.formats import files, links
from ..pages.contract import Layout, Page
from ..pages.registry import ALIASES, FRONT, PAGES
from .answers import LIVE_WORK, answer

#: JavaScript holds every whole number below this exactly.
EXACT_INTEGER_LIMIT = 2**53


def page_shell(name: str, layout: Layout) -> html.Div:
    """Returns a page's stores, and a sidebar and a main part for the browser to fill."""
    start = {
        **layout.given,
        "name": name,
        "title": f"{layout.title} · EpiLever",
        "state": {"scenario": files.to_dict(layout.scenario), "view": layout.view, **layout.own},
        "notices": list(layout.notices),
        "markup": {**layout.markup, "dialogs": dialogs()},
        "dark": theme.DARK,
        "longest": links.LONGEST_SAFE_LINK,
    }
    aside = html.Aside(id="sidebar", **attributes(aria_label=layout.sidebar_label))
    main = html.Main([html.Div(id="results"), *layout.below])
    stores = [dcc.Store(id=f"{name}-{part}") for part in ("started", "edited", "request", "reply")]
    page = html.Div([aside, main, html.Div(id="dialogs")], id=name, className="page")
    return html.Div([page, dcc.Store(id=f"{name}-start", data=start), *stores])


def add_router(app: Dash, prefix: str, warm_worker: Callable[[], None]) -> None:
    """Adds the callback that shows the page at the browser's address.

    Dash's own router would keep its pages in a registry that all apps in a process share.
    """
    app.layout = html.Div([dcc.Location(id="address"), html.Div(id="page")])

    @app.callback(
        Output("page", "children"),
        Input("address", "pathname"),
        State("address", "search"),
        State("address", "hash"),
    )
    def show_page(pathname: object, search: object, fragment: object) -> Any:
        query = links.query_of(str(search or ""), str(fragment or ""))
        path = unquote(f"{pathname or ''}/").removeprefix(prefix)
        name, _, place = path.strip("/").partition("/")
        page = PAGES.get(ALIASES.get(name, name) or FRONT.name)
        try:
            if page is None:
                raise InputError(
                    "There is no page at {path:quoted}.", code="no-such-page", path=pathname
                )
            if page.warms_worker:
                warm_worker()
            return page_shell(page.name, page.layout(place or DEFAULT_MODEL, query))
        except InputError as error:
            return masthead.dead_end(app, PageWording()(error.message))


def add_page(app: Dash, page: Page[Any], cache: Cache) -> None:
    """Adds the callbacks that start a page's script and answer its requests, and the page's own."""
    name = page.name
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
    def reply(message: object) -> dict[str, object]:
        """Answers a request. Its number comes back, to tell the browser which one was answered."""
        fields = message if isinstance(message, dict) else {}
        number = fields.get("number")
        if not isinstance(number, int) or abs(number) >= EXACT_INTEGER_LIMIT:
            number = None
        with work_limited(LIVE_WORK):
            reply_or_refusal = answer(
                page, fields.get("state"), lambda request: page.reply(request, cache)
            )
        return {"number": number, **reply_or_refusal}

    page.add_callbacks(app)
