"""Serving behind a reverse proxy: under a prefix, and with its forwarded headers."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.middleware.proxy_fix import ProxyFix

from ..settings import Settings


def behind_proxy(app: WSGIApplication, settings: Settings) -> WSGIApplication:
    """Wraps an app to strip the prefix if the proxy has not, and to heed trusted proxies only."""
    if hops := settings.trusted_proxies:
        app = ProxyFix(app, x_for=hops, x_proto=hops, x_host=hops)
    prefix = settings.prefix.rstrip("/")
    if not prefix:
        return app

    def stripping_app(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
        return app(environ, start)

    return stripping_app
