"""Building the Dash app: the frame around the pages, and which address shows which."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote as quote_url

from dash import Dash, Input, Output, State, dcc, html
from flask import Flask

from ..components import exchange, frame
from ..models.catalog import DEFAULT_MODEL
from ..models.errors import InputError, quote
from ..models.formats.links import query_of
from ..models.settings import whole_setting
from ..pages import compare, explore, fit, optimise, sensitivity
from . import jobs, tools, uploads
from .cache import ResultCache
from .workers import Workers

MAX_REQUEST_BYTES = 2**20
PAGES = {
    "explore": explore,
    "compare": compare,
    "sensitivity": sensitivity,
    "fit": fit,
    "optimise": optimise,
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
{%app_entry%}{%config%}{%scripts%}{%renderer%}
</body>
</html>""".replace("ICON", quote_url((ASSETS / "icon.svg").read_text()))


class App(Dash):
    def interpolate_index(self, scripts: str = "", **parts: Any) -> str:  # type: ignore[override]
        """Leave out Dash's polyfill for Internet Explorer: it replaces `Number` with a slow one."""
        kept = (line for line in scripts.splitlines() if "/polyfill@" not in line)
        return str(super().interpolate_index(scripts="\n".join(kept), **parts))  # type: ignore[no-untyped-call]


def create_app(config: Mapping[str, Any] | None = None) -> Dash:
    """A new app. `config` goes to Flask, for example to choose a Flask-Caching backend."""
    server = Flask("epilever", root_path=str(ASSETS.parent), static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    server.config["COMPRESS_ALGORITHM"] = ["zstd", "gzip"]  # zstd is several times faster
    server.config.update(config or {})
    app = App(
        "epilever",
        server=server,  # type: ignore[arg-type]
        assets_folder=str(ASSETS),
        index_string=INDEX,
        title="EpiLever",
        update_title=None,
        compress=True,
        shared_storage=None,
        suppress_callback_exceptions=True,  # a page's components exist only while it is shown
    )
    # The copy that `dcc.Graph` would load. assets/panel.js calls it directly.
    app.scripts.append_script(PLOTLY)
    app.layout = html.Div(
        [dcc.Location(id="address"), frame.header(app), html.Div(id="page"), *jobs.stores()]
    )
    cache = ResultCache(server)
    explore.register(app, cache)
    exchange.register(app, "compare", lambda state: compare.reply(state, cache))
    subjects = {name: page.subject for name, page in PAGES.items()}
    server.register_blueprint(tools.blueprint(subjects), url_prefix="/tools")
    for name in ("sensitivity", "fit", "optimise"):
        exchange.register(app, name, PAGES[name].reply)
    server.register_blueprint(uploads.blueprint(), url_prefix="/tools")
    workers = Workers()
    jobs.register(app, WORKS, workers, whole_setting("EPILEVER_JOBS", 2, 64))

    # Dash's own router keeps its pages in a registry that all apps in a process share.
    @app.callback(
        Output("page", "children"),
        Input("address", "pathname"),
        State("address", "search"),
        State("address", "hash"),
    )
    def show_page(pathname: object, search: object, fragment: object) -> Any:
        query = query_of(str(search or ""), str(fragment or ""))
        page, _, model = str(app.strip_relative_path(str(pathname or "/"))).partition("/")
        try:
            if page and page not in PAGES:
                raise InputError(f"There is no page at {quote(pathname)}.")
            if page in WORKS and page != "explore":
                workers.warm()
            return PAGES[page or "explore"].layout(model or DEFAULT_MODEL, query)
        except InputError as error:
            return frame.dead_end(app, str(error))

    return app
