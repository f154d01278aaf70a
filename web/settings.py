"""The server's settings, from the environment. docs/deployment.md has the table."""

import os
import re
from dataclasses import dataclass
from typing import NamedTuple

from ..models.common import machine
from ..models.common.errors import InputError
from ..models.common.settings import whole_setting
from ..models.data.cells import max_megabytes
from ..pages.registry import PAGES

#: The memory allowed for a server's process or a job's, with room for a large request.
PROCESS_BYTES = 4e8
#: The most processes of each kind by default. On a laptop, more would cost memory and gain nothing.
MAX_DEFAULT_PROCESSES = 4
#: Even one core runs this many jobs at once, if there is the memory.
MIN_DEFAULT_JOBS = 2


class ProcessCounts(NamedTuple):
    """How many processes serve, and how many jobs run at once."""

    processes: int
    jobs: int


def default_process_counts(cores: int, memory_bytes: float) -> ProcessCounts:
    """Returns the counts that suit a machine, which hold unless the settings give others."""
    room = int(min(memory_bytes / PROCESS_BYTES, 2 * MAX_DEFAULT_PROCESSES))
    processes = max(1, min(cores, MAX_DEFAULT_PROCESSES, room - 1))
    jobs_wanted = max(processes, MIN_DEFAULT_JOBS)
    return ProcessCounts(processes, jobs=max(1, min(jobs_wanted, room - processes)))


@dataclass(frozen=True)
class Settings:
    """The `EPILEVER_*` variables that shape a server or a worker."""

    #: The path that visitors use: "/", or such as "/epi/".
    prefix: str
    trusted_proxies: int
    #: Empty if there is no Redis.
    redis_url: str
    processes: int
    #: How many jobs may run at once.
    jobs: int
    #: How many jobs may wait.
    queue: int

    @classmethod
    def read(cls) -> "Settings":
        """Returns the environment's settings, or raises InputError for a bad one."""
        max_megabytes()  # read at each upload, but a fault should stop the start
        redis_url = os.environ.get("EPILEVER_REDIS_URL", "")
        if redis_url and not re.fullmatch(r"rediss?://\S+", redis_url):
            # Not quoted, since it may hold a password.
            raise InputError(
                "EPILEVER_REDIS_URL must be such as redis://HOST:6379/0.", code="bad-redis-url"
            )
        defaults = default_process_counts(machine.cores(), machine.memory_bytes())
        return cls(
            prefix=_checked_prefix(os.environ.get("EPILEVER_URL_PREFIX", "")),
            trusted_proxies=whole_setting("EPILEVER_TRUSTED_PROXIES", 0, 8, least=0),
            redis_url=redis_url,
            processes=whole_setting("EPILEVER_PROCESSES", defaults.processes, 64),
            jobs=whole_setting("EPILEVER_JOBS", defaults.jobs, 64),
            queue=whole_setting("EPILEVER_QUEUE", 64, 10_000),
        )


def _checked_prefix(setting: str) -> str:
    """Returns the prefix with one slash at each end. Raises InputError if it cannot be one."""
    parts = [part for part in setting.split("/") if part]
    if not all(re.fullmatch(r"[A-Za-z0-9~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise InputError(
            "EPILEVER_URL_PREFIX must be a path such as /epi/, not {given:quoted}.",
            code="bad-prefix",
            given=setting,
        )
    if parts and parts[0] in (*PAGES, "assets", "tools", "healthz"):
        raise InputError(
            "EPILEVER_URL_PREFIX cannot start with /{first}/, which EpiLever uses.",
            code="reserved-prefix",
            first=parts[0],
        )
    return "/".join(["", *parts, ""])
