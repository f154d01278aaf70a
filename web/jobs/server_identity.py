"""How the processes of one server find each other's jobs, although each may build its own app."""

import contextlib
import hashlib
import os
import socket
import stat
import sys
import tempfile
from functools import cache
from pathlib import Path

from ...models.common.settings import cache_folder

FOLDER_NAME = "jobs"
PRIVATE_FOLDER_MODE = stat.S_IFDIR | 0o700


def gunicorn_server_id() -> str | None:
    """Returns a name that all workers of one gunicorn share, or None under any other server.

    Call it in a worker, whose parent is gunicorn's master. The host and the command tell apart
    containers that share a cache folder, whose masters may well have the same process id.
    """
    if not os.environ.get("SERVER_SOFTWARE", "").startswith("gunicorn"):
        return None
    master = (socket.gethostname(), os.getppid(), sys.argv)
    return hashlib.sha256(ascii(master).encode()).hexdigest()[:16]


@cache
def job_folder() -> Path:
    """Returns the folder of the disk store, which is the same in all of a server's processes.

    If the cache folder cannot be written, each process has its own stand-in for it. Jobs then go
    in a temporary folder of a fixed name, provided that it is private to this user.
    """
    folder = cache_folder(FOLDER_NAME)
    if folder.name == FOLDER_NAME or sys.platform == "win32":
        return folder
    with contextlib.suppress(OSError):
        shared_folder = Path(tempfile.gettempdir()) / f"epilever-jobs-{os.getuid()}"
        shared_folder.mkdir(mode=0o700, exist_ok=True)
        status = shared_folder.lstat()
        if status.st_uid == os.getuid() and status.st_mode == PRIVATE_FOLDER_MODE:
            return shared_folder
    return folder
