"""The cores and memory that this process may use, which in a container are not the machine's."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

ROOT = Path("/")


def _limits(controller: str, root: Path, *names: str) -> Iterator[list[float]]:
    """The numbers in these files, for each cgroup above this process that has them all."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, path in (line.split(":", 2) for line in lines):
        if controller in controllers.split(","):  # version 2 has "" for all
            own = Path(path.lstrip("/"))
            for group in (own, *own.parents):
                folder = root / "sys/fs/cgroup" / controller / group
                with contextlib.suppress(OSError, ValueError):  # "max" is no limit
                    yield [float(n) for name in names for n in (folder / name).read_text().split()]


def cores(root: Path = ROOT) -> int:
    """A quota of a fraction of a core is rounded."""
    seen = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = (
        *_limits("", root, "cpu.max"),
        *_limits("cpu", root, "cpu.cfs_quota_us", "cpu.cfs_period_us"),
    )
    allowed = (max(1, int(time / period + 0.5)) for time, period in quotas if time > 0)
    return min([seen or 1, *allowed])


def memory_bytes(root: Path = ROOT) -> float:
    """Infinite where the system does not say."""
    limits = (*_limits("", root, "memory.max"), *_limits("memory", root, "memory.limit_in_bytes"))
    found = [limit for (limit,) in limits]
    with contextlib.suppress(AttributeError, OSError, ValueError):
        found.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return min(found, default=math.inf)
