"""The server's settings, from the environment. docs/deployment.md has the table."""

import os
import re
from dataclasses import dataclass

from ..models.common import machine
from ..models.common.errors import InputError
from ..models.common.settings import whole_setting
from ..models.data.cells import max_megabytes
from ..pages.registry import PAGES

#: For a server's process or a job's, with room for a large request.
PROCESS_BYTES = 4e8
#: On a laptop, more would cost memory and gain nothing.
MOST_PROCESSES = 4


def sized(cores: int, memory_bytes: float) -> tuple[int, int]:
    """How many processes serve, and how many jobs run at once, unless the settings say."""
    room = int(min(memory_bytes / PROCESS_BYTES, 2 * MOST_PROCESSES))
    processes = max(1, min(cores, MOST_PROCESSES, room - 1))
    return processes, max(1, min(max(processes, 2), room - processes))


@dataclass(frozen=True)
class Settings:
    #: "/", or such as "/epi/".
    prefix: str
    trusted_proxies: int
    redis_url: str
    processes: int
    jobs: int
    queue: int

    @classmethod
    def read(cls) -> "Settings":
        max_megabytes()  # read at each upload, but a fault should stop the start
        redis_url = os.environ.get("EPILEVER_REDIS_URL", "")
        if redis_url and not re.fullmatch(r"rediss?://\S+", redis_url):
            # Not quoted, since it may hold a password.
            raise InputError(
                "EPILEVER_REDIS_URL must be such as redis://HOST:6379/0.", code="bad-redis-url"
            )
        processes, jobs = sized(machine.cores(), machine.memory_bytes())
        return cls(
            prefix=_prefix(os.environ.get("EPILEVER_URL_PREFIX", "")),
            trusted_proxies=whole_setting("EPILEVER_TRUSTED_PROXIES", 0, 8, least=0),
            redis_url=redis_url,
            processes=whole_setting("EPILEVER_PROCESSES", processes, 64),
            jobs=whole_setting("EPILEVER_JOBS", jobs, 64),
            queue=whole_setting("EPILEVER_QUEUE", 64, 10_000),
        )


def _prefix(given: str) -> str:
    parts = [part for part in given.split("/") if part]
    if not all(re.fullmatch(r"[A-Za-z0-9~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise InputError(
            "EPILEVER_URL_PREFIX must be a path such as /epi/, not {given:quoted}.",
            code="bad-prefix",
            given=given,
        )
    if parts and parts[0] in (*PAGES, "assets", "tools", "healthz"):
        raise InputError(
            "EPILEVER_URL_PREFIX cannot start with /{first}/, which EpiLever uses.",
            code="reserved-prefix",
            first=parts[0],
        )
    return "/".join(["", *parts, ""])
