"""Building the Dash app: its pages, its routes, and what every request passes through."""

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
from ..pages.registry import FRONT, IN_TOP_BAR, PAGES, page_labels
from . import callbacks
from .cache import ResultCache
from .http import assets, exports, guards, places, uploads
from .http.health import HealthCheck
from .http.proxy import behind_proxy
from .http.static import COMPRESSORS, with_static_cache
from .jobs import routes as job_routes
from .jobs.backend import JobBackend
from .jobs.manager import JobManager
from .jobs.pool_backend import PoolBackend
from .jobs.store import RedisStore
from .settings import Settings
from .traffic import admission, bodies

MEGABYTE = 2**20
#: The largest body of any request but an upload.
MAX_REQUEST_BYTES = MEGABYTE
#: How many uploads of the largest size a process may hold at once.
MAX_UPLOADS = 3
PLOTLY_SCRIPT = {"namespace": "plotly", "relative_package_path": "package_data/plotly.min.js"}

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


class LeanDash(Dash):
    """Dash without two of its scripts.

    Its polyfill for Internet Explorer replaces `Number` with a slow one. No page uses its table.
    """

    def interpolate_index(self, scripts: str = "", **parts: Any) -> str:  # type: ignore[override]
        needed_tags = [
            tag for tag in scripts.splitlines() if not re.search("/polyfill@|/dash_table/", tag)
        ]
        return str(super().interpolate_index(scripts="\n".join(needed_tags), **parts))  # type: ignore[no-untyped-call]


def create_app(config: Mapping[str, Any] | None = None, *, bell: str | None = None) -> Dash:
    """Returns a new app. `config` goes to Flask, for example to choose a Flask-Caching backend.

    Without Redis, apps that are given the same name as `bell` share their jobs and one process
    pool. The workers of one gunicorn do so without it.
    """
    settings = Settings.read()
    server = _flask_server(config or {})
    app = _dash_app(server, settings.prefix)
    dash_endpoints = list(server.view_functions)

    redis_store = RedisStore(settings.redis_url) if settings.redis_url else None
    cache = ResultCache(server, redis_store)
    job_backend = _job_backend(settings, redis_store, server_id=bell)
    job_manager = JobManager(job_backend, max_waiting=settings.queue)

    callbacks.add_router(app, settings.prefix, job_backend.warm)
    for page in PAGES.values():
        callbacks.add_page(app, page, cache)
    _add_routes(server, cache, job_manager)

    add_security_headers = guards.install(app, server)
    lanes = admission.install(server, dash_endpoints)
    # Each upload has a megabyte to spare, for its options.
    bodies.install(server, max_bytes=MAX_UPLOADS * (max_megabytes() + 1) * MEGABYTE)

    # A request meets these wrappers from the last to the first.
    wsgi_app = admission.with_early_refusal(
        server.wsgi_app, lanes, MAX_REQUEST_BYTES, add_security_headers
    )
    wsgi_app = with_static_cache(wsgi_app)
    server.wsgi_app = behind_proxy(wsgi_app, settings)  # type: ignore[method-assign, assignment]
    return app


def _flask_server(config: Mapping[str, Any]) -> Flask:
    """Returns the Flask app under Dash, with `config` over EpiLever's own settings for it."""
    mimetypes.add_type("text/javascript", ".js")  # Windows' registry may say plain text
    server = Flask("epilever", root_path=str(assets.FOLDER.parent), static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    server.config["COMPRESS_ALGORITHM"] = list(COMPRESSORS)
    server.config["COMPRESS_LEVEL"] = 1  # most of a reply is packed numbers, which no level shrinks
    server.config.update(config)
    return server


def _reraise(error: Exception) -> None:
    """Passes a callback's error to Flask. Dash would print its message, which may quote input."""
    raise error


def _dash_app(server: Flask, prefix: str) -> Dash:
    """Returns the Dash app with its index page, as yet without a layout or callbacks."""
    app = LeanDash(
        "epilever",
        server=server,  # type: ignore[arg-type]
        assets_folder=str(assets.FOLDER),
        include_assets_files=False,
        title="EpiLever",
        update_title=None,
        compress=True,
        requests_pathname_prefix=prefix,
        shared_storage=None,
        on_error=_reraise,
        suppress_callback_exceptions=True,  # a page's components exist only while it is shown
    )
    header = markup(masthead.header(app, page_labels(), IN_TOP_BAR))
    app.index_string = INDEX.replace("ASSETS", assets.tags(prefix)).replace("MASTHEAD", header)
    # Modules run once the document is parsed, and the renderer calls into them.
    app.renderer = 'addEventListener("DOMContentLoaded", () => new DashRenderer());'
    # The copy that `dcc.Graph` would load. assets/js/charts/panel.js calls it directly.
    app.scripts.append_script(PLOTLY_SCRIPT)
    return app


def _job_backend(
    settings: Settings, redis_store: RedisStore | None, server_id: str | None
) -> JobBackend:
    """Returns Celery's back end if there is a Redis, and otherwise the process pool's."""
    if redis_store is None:
        return PoolBackend(max_running=settings.jobs, server_id=server_id)
    from .jobs.celery_backend import CeleryBackend  # a server without Redis need not load Celery

    return CeleryBackend(redis_store)


def _add_routes(server: Flask, cache: ResultCache, job_manager: JobManager) -> None:
    """Adds the routes that are not Dash's: assets, everything under /tools/, and /healthz."""
    server.register_blueprint(assets.blueprint())
    for routes in (
        exports.blueprint(),
        uploads.blueprint(),
        places.blueprint(),
        job_routes.blueprint(job_manager),
    ):
        server.register_blueprint(routes, url_prefix="/tools")

    def answer_front_page() -> None:
        FRONT.reply(FRONT.read(State(scenario=Scenario(), view={}, own={})), cache)

    health = HealthCheck(answer_front_page, job_manager.availability)
    server.extensions["health"] = health
    server.add_url_rule("/healthz", view_func=health.check)
