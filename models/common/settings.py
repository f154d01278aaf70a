"""Reads settings from environment variables: whole numbers, and where the caches go."""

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
    """Returns the whole number in the environment variable `name`, or `default` if that is empty.

    Raises InputError unless it is from `least` to `most`.
    """
    number = read_number(name, os.environ.get(name) or str(default))
    return int(require_number(name, number, least, most, whole=True))


@cache
def cache_folder(name: str) -> Path:
    """Returns a private folder for files that may be deleted at any time between starts.

    If the usual folder cannot be written, a private temporary one stands in for it.
    """
    base = os.environ.get("EPILEVER_CACHE_DIR")
    if not base:
        base = platformdirs.user_cache_dir("epilever", appauthor=False)
    folder = Path(base) / name
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()  # raises unless the folder can be written
    except OSError as error:
        logging.getLogger(__name__).warning(
            "Cannot write to %s (%s), so every start is slower. Set EPILEVER_CACHE_DIR to a "
            "writable folder.",
            folder,
            error.strerror,
        )
        with contextlib.suppress(OSError):  # the whole disk may be full
            folder = Path(tempfile.mkdtemp(prefix="epilever-"))
            atexit.register(_remove_temporary_folder, folder, os.getpid())
    return folder


def _remove_temporary_folder(folder: Path, creator_pid: int) -> None:
    # A forked worker that exits must leave the folder to the others.
    if os.getpid() == creator_pid:
        shutil.rmtree(folder, ignore_errors=True)
