"""Building the Dash app: the frame around the pages, and which address shows which."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote as quote_url
from urllib.parse import unquote

from dash import Dash, Input, Output, State, dcc, html
from flask import Flask

from ..components import exchange, frame
from ..components.markup import markup
from ..components.view import default_view
from ..models.catalog import DEFAULT_MODEL
from ..models.errors import InputError
from ..models.formats.links import query_of
from ..models.scenario import Scenario
from ..pages import compare, explore, fit, learn, optimise, sensitivity
from . import guards, jobs, tools, uploads
from .cache import ResultCache
from .health import Health
from .proxy import behind_proxy
from .settings import Settings
from .static import ENCODINGS, with_static_cache
from .stores import RedisStore

MAX_REQUEST_BYTES = 2**20
PAGES = {
    "explore": explore,
    "compare": compare,
    "sensitivity": sensitivity,
    "fit": fit,
    "optimise": optimise,
    "learn": learn,
}
WORKS = {name: page.work for name, page in PAGES.items() if hasattr(page, "work")}
ASSETS = Path(__file__).resolve().parents[1] / "assets"
PLOTLY = {"namespace": "plotly", "relative_package_path": "package_data/plotly.min.js"}

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}<title>{%title%}</title>
<link rel="icon" href="data:image/svg+xml,ICON">{%css%}
</head>
<body>
<noscript>EpiLever needs JavaScript.</noscript>
MASTHEAD{%app_entry%}{%config%}{%scripts%}{%renderer%}
</body>
</html>""".replace("ICON", quote_url((ASSETS / "icon.svg").read_text()))


class App(Dash):
    def interpolate_index(self, scripts: str = "", **parts: Any) -> str:  # type: ignore[override]
        """Leave out Dash's polyfill for Internet Explorer: it replaces `Number` with a slow one.
        No page uses its table either."""
        kept = (
            line for line in scripts.splitlines() if not re.search("/polyfill@|/dash_table/", line)
        )
        return str(super().interpolate_index(scripts="\n".join(kept), **parts))  # type: ignore[no-untyped-call]


def _route(app: Dash, prefix: str, warm_workers: Callable[[], None]) -> None:
    """Dash's own router keeps its pages in a registry that all apps in a process share."""

    @app.callback(
        Output("page", "children"),
        Input("address", "pathname"),
        State("address", "search"),
        State("address", "hash"),
    )
    def show_page(pathname: object, search: object, fragment: object) -> Any:
        query = query_of(str(search or ""), str(fragment or ""))
        page, _, model = (
            unquote(f"{pathname or ''}/").removeprefix(prefix).strip("/").partition("/")
        )
        try:
            if page and page not in PAGES:
                raise InputError(
                    "There is no page at {pathname:quoted}.", code="no-such-page", pathname=pathname
                )
            if page in WORKS and page != "explore":
                warm_workers()
            return PAGES[page or "explore"].layout(model or DEFAULT_MODEL, query)
        except InputError as error:
            return frame.dead_end(app, str(error))


def create_app(config: Mapping[str, Any] | None = None) -> Dash:
    """A new app. `config` goes to Flask, for example to choose a Flask-Caching backend."""
    settings = Settings.read()
    server = Flask("epilever", root_path=str(ASSETS.parent), static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    server.config["COMPRESS_ALGORITHM"] = list(ENCODINGS)
    server.config.update(config or {})
    app = App(
        "epilever",
        server=server,  # type: ignore[arg-type]
        assets_folder=str(ASSETS),
        title="EpiLever",
        update_title=None,
        compress=True,
        requests_pathname_prefix=settings.prefix,
        shared_storage=None,
        suppress_callback_exceptions=True,  # a page's components exist only while it is shown
    )
    app.index_string = INDEX.replace("MASTHEAD", markup(frame.header(app)))
    # The copy that `dcc.Graph` would load. assets/panel.js calls it directly.
    app.scripts.append_script(PLOTLY)
    app.layout = html.Div([dcc.Location(id="address"), html.Div(id="page"), *jobs.stores()])
    shared = RedisStore(settings.redis_url) if settings.redis_url else None
    cache, manager = ResultCache(server, shared), jobs.QueueManager.of(WORKS, settings, shared)
    _route(app, settings.prefix, manager.queue.warm)
    jobs.register(app, manager)
    explore.register(app, cache)
    for name in ("compare", "learn"):
        exchange.register(app, name, partial(PAGES[name].reply, cache=cache))
    for name in ("sensitivity", "fit", "optimise"):
        exchange.register(app, name, PAGES[name].reply)
    subjects = {name: page.subject for name, page in PAGES.items()}
    for routes in (tools.blueprint(subjects), uploads.blueprint()):
        server.register_blueprint(routes, url_prefix="/tools")

    def front_page() -> None:
        explore.reply(explore.Request(Scenario(), None, default_view(Scenario().model)), cache)

    health = server.extensions["health"] = Health(front_page, manager.status)
    server.add_url_rule("/healthz", view_func=health.check)
    guards.install(app, server)
    server.wsgi_app = behind_proxy(with_static_cache(server.wsgi_app), settings)  # type: ignore[method-assign, assignment]
    return app
