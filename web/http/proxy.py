"""Living behind a reverse proxy."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.middleware.proxy_fix import ProxyFix

from ..settings import Settings


def behind_proxy(app: WSGIApplication, settings: Settings) -> WSGIApplication:
    """Strip the prefix if the proxy has not, and heed forwarded headers only if told to."""
    prefix, hops = settings.prefix.rstrip("/"), settings.trusted_proxies
    inner: WSGIApplication = ProxyFix(app, x_for=hops, x_proto=hops, x_host=hops) if hops else app

    def stripped(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
        return inner(environ, start)

    return stripped if prefix else inner
