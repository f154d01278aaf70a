"""Settings, from the environment."""

import atexit
import contextlib
import logging
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

import platformdirs

from .errors import read_number, require_number


def whole_setting(name: str, default: int, most: int, least: int = 1) -> int:
    given = read_number(name, os.environ.get(name) or str(default))
    return int(require_number(name, given, least, most, whole=True))


@cache
def cache_folder(name: str) -> Path:
    """A private folder for what may be deleted at any time between starts.

    A private temporary one stands in for one that cannot be written.
    """
    base = os.environ.get("EPILEVER_CACHE_DIR") or platformdirs.user_cache_dir("epilever", False)
    folder = Path(base) / name
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        logging.getLogger(__name__).warning(
            "Cannot write to %s (%s), so every start is slower. Set EPILEVER_CACHE_DIR to a "
            "writable folder.",
            folder,
            error.strerror,
        )
        with contextlib.suppress(OSError):  # the whole disk may be full
            folder = Path(tempfile.mkdtemp(prefix="epilever-"))
            atexit.register(_remove, folder, os.getpid())
    return folder


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked worker that exits must leave the folder to the others
        shutil.rmtree(folder, ignore_errors=True)
