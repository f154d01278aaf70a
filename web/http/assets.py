"""The product's own scripts and styles, at an address that changes whenever any of them does.

Modules import each other by relative paths, so all of them share the entry point's version, and a
browser never mixes two releases.
"""

import hashlib
from functools import cache
from pathlib import Path

from flask import Blueprint, Response, abort

FOLDER = Path(__file__).resolve().parents[2] / "assets"
ENTRY = "main.mjs"
#: These folders' styles come first, in this order, so that any page's may overrule them.
SHARED_STYLES = ("frame", "controls", "charts", "jobs")


@cache
def _files() -> dict[str, bytes]:
    """The modules by their paths, and all the styles as one sheet."""

    def order(path: Path) -> tuple[int, Path]:
        return [*SHARED_STYLES, path.parent.name].index(path.parent.name), path

    modules = sorted(path for ending in ("js", "mjs") for path in FOLDER.rglob(f"*.{ending}"))
    styles = b"\n".join(path.read_bytes() for path in sorted(FOLDER.rglob("*.css"), key=order))
    return {"styles.css": styles} | {
        p.relative_to(FOLDER).as_posix(): p.read_bytes() for p in modules
    }


@cache
def base() -> str:
    return f"/assets/{hashlib.sha256(repr(_files()).encode()).hexdigest()[:16]}/"


def tags(prefix: str) -> str:
    """For the page's head. Naming every module lets a browser fetch them all in one round. What is
    in `vendor/` is left to the page that needs it."""
    start = prefix.rstrip("/") + base()
    modules = (name for name in _files() if name.startswith("js/"))
    return "\n".join(
        [
            f'<link rel="stylesheet" href="{start}styles.css">',
            f'<script type="module" src="{start}{ENTRY}"></script>',
            *(f'<link rel="modulepreload" href="{start}{name}">' for name in modules),
        ]
    )


def blueprint() -> Blueprint:
    routes = Blueprint("assets", __name__)

    @routes.get(f"{base()}<path:name>")
    def asset(name: str) -> Response:
        """The type is stated, because Windows' registry may call a script plain text."""
        if name not in _files():
            abort(404)
        return Response(
            _files()[name], mimetype="text/css" if name.endswith(".css") else "text/javascript"
        )

    return routes
