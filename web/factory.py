"""Building the Dash app."""

import mimetypes
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote as quote_url

from dash import Dash
from flask import Flask

from ..components.frame import masthead
from ..components.text.markup import markup
from ..models.data.cells import max_megabytes
from ..models.scenario import Scenario
from ..pages.contract import State
from ..pages.registry import FRONT, PAGES
from . import callbacks
from .cache import ResultCache
from .http import assets, exports, guards, places, uploads
from .http.health import Health
from .http.proxy import behind_proxy
from .http.static import ENCODINGS, with_static_cache
from .jobs.desk import Desk
from .jobs.queue import Bell
from .jobs.routes import job_routes
from .jobs.store import RedisStore
from .settings import Settings
from .traffic import bodies, turns

MAX_REQUEST_BYTES = 2**20
PLOTLY = {"namespace": "plotly", "relative_package_path": "package_data/plotly.min.js"}

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}<title>{%title%}</title>
<link rel="icon" href="data:image/svg+xml,ICON">{%css%}
ASSETS
</head>
<body>
<noscript>EpiLever needs JavaScript.</noscript>
MASTHEAD{%app_entry%}{%config%}{%scripts%}{%renderer%}
</body>
</html>""".replace("ICON", quote_url((assets.FOLDER / "icon.svg").read_text()))


class App(Dash):
    def interpolate_index(self, scripts: str = "", **parts: Any) -> str:  # type: ignore[override]
        """Leave out Dash's polyfill for Internet Explorer: it replaces `Number` with a slow one.
        No page uses its table either."""
        kept = (
            line for line in scripts.splitlines() if not re.search("/polyfill@|/dash_table/", line)
        )
        return str(super().interpolate_index(scripts="\n".join(kept), **parts))  # type: ignore[no-untyped-call]


def _raise(error: Exception) -> None:
    """Without a handler Dash prints each error's message, which may quote a visitor's input."""
    raise error


def create_app(config: Mapping[str, Any] | None = None, *, bell: Bell | None = None) -> Dash:
    """A new app. `config` goes to Flask, for example to choose a Flask-Caching backend.

    Apps with the same `bell` share one line of jobs.
    """
    settings = Settings.read()
    mimetypes.add_type("text/javascript", ".js")  # Windows' registry may say plain text
    server = Flask("epilever", root_path=str(assets.FOLDER.parent), static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    server.config["COMPRESS_ALGORITHM"] = list(ENCODINGS)
    server.config["COMPRESS_LEVEL"] = 1  # most of a reply is packed numbers, which no level shrinks
    server.config.update(config or {})
    app = App(
        "epilever",
        server=server,  # type: ignore[arg-type]
        assets_folder=str(assets.FOLDER),
        include_assets_files=False,
        title="EpiLever",
        update_title=None,
        compress=True,
        requests_pathname_prefix=settings.prefix,
        shared_storage=None,
        on_error=_raise,
        suppress_callback_exceptions=True,  # a page's components exist only while it is shown
    )
    tags, header = assets.tags(settings.prefix), markup(masthead.header(app, PAGES))
    app.index_string = INDEX.replace("ASSETS", tags).replace("MASTHEAD", header)
    # Modules run once the document is parsed, and the renderer calls into them.
    app.renderer = 'addEventListener("DOMContentLoaded", () => new DashRenderer());'
    # The copy that `dcc.Graph` would load. assets/js/charts/panel.js calls it directly.
    app.scripts.append_script(PLOTLY)
    shared = RedisStore(settings.redis_url) if settings.redis_url else None
    cache, desk = ResultCache(server, shared), Desk.of(settings, shared, bell)
    callbacks.add_router(app, settings.prefix, desk.queue.warm)
    for page in PAGES.values():
        callbacks.add_page(app, page, cache)
    server.register_blueprint(assets.blueprint())
    for routes in (exports.blueprint(), uploads.blueprint(), places.blueprint(), job_routes(desk)):
        server.register_blueprint(routes, url_prefix="/tools")

    def front_page() -> None:
        FRONT.reply(FRONT.read(State(Scenario(), {}, {})), cache)

    health = server.extensions["health"] = Health(front_page, desk.status)
    server.add_url_rule("/healthz", view_func=health.check)
    guards.install(app, server)
    turns.install(server)
    bodies.install(server, 3 * (max_megabytes() + 1) * 2**20)
    server.wsgi_app = behind_proxy(with_static_cache(server.wsgi_app), settings)  # type: ignore[method-assign, assignment]
    return app
