"""The product's own scripts and styles, at an address that changes whenever any of them does.

Modules import each other by relative paths, so all of them share the entry point's version, and a
browser never mixes two releases.
"""

import hashlib
from functools import cache
from pathlib import Path

from flask import Blueprint, Response, abort

from ..traffic.admission import needs_no_lane

FOLDER = Path(__file__).resolve().parents[2] / "assets"
ENTRY_POINT = "main.mjs"
#: These folders' styles come first, in this order, so that any page's may overrule them.
SHARED_STYLES = ("frame", "controls", "charts", "jobs")


def _style_order(path: Path) -> tuple[int, Path]:
    folder = path.parent.name
    rank = SHARED_STYLES.index(folder) if folder in SHARED_STYLES else len(SHARED_STYLES)
    return rank, path


@cache
def _files() -> dict[str, bytes]:
    """Returns the content of each module by its path, and of all the styles as one sheet."""
    style_paths = sorted(FOLDER.rglob("*.css"), key=_style_order)
    contents = {"styles.css": b"\n".join(path.read_bytes() for path in style_paths)}
    for path in sorted([*FOLDER.rglob("*.js"), *FOLDER.rglob("*.mjs")]):
        contents[path.relative_to(FOLDER).as_posix()] = path.read_bytes()
    return contents


@cache
def base_path() -> str:
    """Returns the path under which the files are served, which holds a digest of them all."""
    digest = hashlib.sha256(repr(_files()).encode()).hexdigest()
    return f"/assets/{digest[:16]}/"


def tags(prefix: str) -> str:
    """Returns the tags for the page's head that load the styles and the scripts.

    Naming every module lets a browser fetch them all in one round. What is in `vendor/` is left to
    the page that needs it.
    """
    base = prefix.rstrip("/") + base_path()
    modules = (name for name in _files() if name.startswith("js/"))
    return "\n".join(
        [
            f'<link rel="stylesheet" href="{base}styles.css">',
            f'<script type="module" src="{base}{ENTRY_POINT}"></script>',
            *(f'<link rel="modulepreload" href="{base}{name}">' for name in modules),
        ]
    )


def blueprint() -> Blueprint:
    """Returns the route that serves the files."""
    routes = Blueprint("assets", __name__)

    @routes.get(f"{base_path()}<path:name>")
    @needs_no_lane
    def asset(name: str) -> Response:
        if name not in _files():
            abort(404)
        # The type is stated, because Windows' registry may call a script plain text.
        media_type = "text/css" if name.endswith(".css") else "text/javascript"
        return Response(_files()[name], mimetype=media_type)

    return routes
