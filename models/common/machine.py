"""The cores and memory that this process may use, which in a container are not the machine's.

Linux sets such limits on a *cgroup*, and on each cgroup above it. Version 1 has a tree of folders
for each *controller*, such as "cpu" or "memory". Version 2 has one tree for them all.
"""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

#: Where /proc and /sys are. Tests pass another folder.
ROOT = Path("/")
#: The `controller` that stands for version 2 of cgroups. It is empty, because that version names no
#: controller, either in /proc/self/cgroup or in its folders.
VERSION_2 = ""


def cores(root: Path = ROOT) -> int:
    """Returns how many cores this process may use. A quota is rounded, to one core at least."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [visible or 1]
    quotas = [
        *_read_limits(root, VERSION_2, "cpu.max"),
        *_read_limits(root, "cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us"),
    ]
    for cpu_time, period in quotas:
        if cpu_time > 0:  # version 1 writes -1 for no limit
            limits.append(max(1, int(cpu_time / period + 0.5)))
    return min(limits)


def memory_bytes(root: Path = ROOT) -> float:
    """Returns how much memory this process may use, or infinity if the system does not say."""
    cgroup_limits = [
        *_read_limits(root, VERSION_2, "memory.max"),
        *_read_limits(root, "memory", "memory.limit_in_bytes"),
    ]
    limits = [limit for (limit,) in cgroup_limits]
    with contextlib.suppress(AttributeError, OSError, ValueError):  # not every system has these
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return min(limits, default=math.inf)


def _read_limits(root: Path, controller: str, *file_names: str) -> Iterator[list[float]]:
    """Yields the numbers in these files, for each cgroup above this process that has them all."""
    for folder in _cgroup_folders(root, controller):
        with contextlib.suppress(OSError, ValueError):  # "max" is no limit
            texts = [(folder / name).read_text() for name in file_names]
            yield [float(word) for word in " ".join(texts).split()]


def _cgroup_folders(root: Path, controller: str) -> Iterator[Path]:
    """Yields the folder of this process's cgroup for a controller, and those above it."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if controller in controllers.split(","):
            innermost = Path(path.lstrip("/"))
            for cgroup in (innermost, *innermost.parents):
                yield root / "sys/fs/cgroup" / controller / cgroup
