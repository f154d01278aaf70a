"""Scripts and styles: compressed once, and then cached by the server and by browsers."""

import gzip
import threading
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from dash.fingerprint import check_fingerprint
from flask_compress.compat import compression
from werkzeug.wrappers import Request, Response

from . import assets

STATIC_PATHS = ("/assets/", "/_dash-component-suites/")
#: zstd is ten times faster, but browsers offer it only over HTTPS and on localhost.
COMPRESSORS = {
    "zstd": partial(compression.zstd.compress, level=5),
    "gzip": partial(gzip.compress, compresslevel=6, mtime=0),
}
#: Dash has about a hundred files. The bound is for odd spellings of their paths.
MAX_CACHED_FILES = 256
CACHE_FOR_EVER = "public, max-age=31536000, immutable"
#: These belong to one response, and not to its file.
UNCACHED_HEADERS = ("Date", "Expires", "Last-Modified", "Strict-Transport-Security")


class CachedFile(NamedTuple):
    """A file's response in one encoding."""

    headers: list[tuple[str, str]]
    body: bytes


def _whole_file(app: WSGIApplication, environ: WSGIEnvironment) -> Response:
    """Returns the app's answer to a request as if that had no conditions, range or encodings."""
    plain_environ = {
        name: setting
        for name, setting in environ.items()
        if not name.startswith(("HTTP_IF_", "HTTP_RANGE"))
    }
    plain_environ["HTTP_ACCEPT_ENCODING"] = "identity"
    return Response.from_app(app, plain_environ, buffered=True)


def _encode_for_cache(response: Response, encoding: str) -> CachedFile:
    """Compresses a file's response, if the encoding is not "identity", and gives it an ETag."""
    if encoding in COMPRESSORS:
        response.set_data(COMPRESSORS[encoding](response.get_data()))
        response.content_encoding = encoding
    response.vary.add("Accept-Encoding")
    response.add_etag(overwrite=True)
    headers = [(name, text) for name, text in response.headers if name not in UNCACHED_HEADERS]
    return CachedFile(headers, response.get_data())


def with_static_cache(app: WSGIApplication) -> WSGIApplication:
    """Wraps an app to serve its files from memory. It would compress plotly.js for each visitor."""
    files: dict[tuple[str, str], CachedFile] = {}
    lock = threading.Lock()

    def caching_app(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        if environ["REQUEST_METHOD"] != "GET" or not environ["PATH_INFO"].startswith(STATIC_PATHS):
            return app(environ, start)
        request = Request(environ)
        path, is_fingerprinted = check_fingerprint(request.path)
        encoding = request.accept_encodings.best_match(list(COMPRESSORS), default="identity")
        with lock:  # a class arrives all at once
            if (path, encoding) not in files:
                response = _whole_file(app, environ)
                if response.status_code != 200 or len(files) >= MAX_CACHED_FILES:
                    return response(environ, start)
                files[path, encoding] = _encode_for_cache(response, encoding)
        file = files[path, encoding]
        response = Response(file.body, headers=file.headers)
        never_changes = is_fingerprinted or path.startswith(assets.base_path())
        response.headers["Cache-Control"] = CACHE_FOR_EVER if never_changes else "no-cache"
        return response.make_conditional(environ)(environ, start)

    return caching_app
