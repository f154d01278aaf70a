"""Scripts and styles: compressed once, and then kept by the server and by browsers."""

import gzip
import threading
from collections.abc import Iterable
from functools import partial
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from dash.fingerprint import check_fingerprint
from flask_compress.compat import compression
from werkzeug.wrappers import Request, Response

from . import assets

FOLDERS = ("/assets/", "/_dash-component-suites/")
#: zstd is ten times faster, but browsers offer it only over HTTPS and on localhost.
ENCODINGS = {
    "zstd": partial(compression.zstd.compress, level=5),
    "gzip": partial(gzip.compress, compresslevel=6, mtime=0),
}
#: Dash has about a hundred files. The bound is for odd spellings of their paths.
MOST_KEPT = 256
FOREVER = "public, max-age=31536000, immutable"


def with_static_cache(app: WSGIApplication) -> WSGIApplication:
    """Without it, plotly.js is compressed again for every visitor."""
    kept: dict[tuple[str, str], tuple[list[tuple[str, str]], bytes]] = {}
    lock = threading.Lock()

    def cached(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        if environ["REQUEST_METHOD"] != "GET" or not environ["PATH_INFO"].startswith(FOLDERS):
            return app(environ, start)
        request = Request(environ)
        path, fingerprinted = check_fingerprint(request.path)
        key = (path, request.accept_encodings.best_match(list(ENCODINGS), "identity"))
        with lock:  # a class arrives all at once
            if key not in kept:
                plain = {
                    k: v for k, v in environ.items() if not k.startswith(("HTTP_IF_", "HTTP_RANGE"))
                }
                fresh = Response.from_app(app, plain | {"HTTP_ACCEPT_ENCODING": "identity"}, True)
                if fresh.status_code != 200 or len(kept) >= MOST_KEPT:
                    return fresh(environ, start)
                if key[1] in ENCODINGS:
                    fresh.set_data(ENCODINGS[key[1]](fresh.get_data()))
                    fresh.content_encoding = key[1]
                fresh.vary.add("Accept-Encoding")
                fresh.add_etag(overwrite=True)
                left_out = ("Date", "Expires", "Last-Modified", "Strict-Transport-Security")
                kept[key] = [h for h in fresh.headers if h[0] not in left_out], fresh.get_data()
        headers, body = kept[key]
        response = Response(body, headers=headers)
        response.headers["Cache-Control"] = (
            FOREVER if fingerprinted or path.startswith(assets.base()) else "no-cache"
        )
        return response.make_conditional(environ)(environ, start)

    return cached
