"""The cores and memory that cgroups allow, and the server that is sized from them."""

import math
import os

import pytest

from epilever.models.common import machine
from epilever.web.settings import default_process_counts

#: /proc/self/cgroup under version 1. Under version 2 it has one line, which starts "0::".
VERSION_1 = "4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n"


@pytest.mark.parametrize(
    ("cgroups", "files", "cores", "memory"),
    [
        ("0::/\n", {"cpu.max": "200000 100000", "memory.max": "1000000"}, 2, 1e6),
        ("0::/\n", {"cpu.max": "max 100000", "memory.max": "max"}, 64, None),
        ("0::/\n", {"cpu.max": "20000 100000"}, 1, None),
        ("0::/a/b\n", {"a/cpu.max": "250000 100000", "a/b/cpu.max": "800000 100000"}, 3, None),
        (VERSION_1, {"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4, None),
        (VERSION_1, {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64, None),
        (VERSION_1, {"memory/docker/a/memory.limit_in_bytes": "5000"}, 64, 5000),
    ],
)
def test_cgroups_limit_a_large_machine(tmp_path, monkeypatch, cgroups, files, cores, memory):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    physical_memory = machine.memory_bytes(tmp_path)
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | {"proc/self/cgroup": cgroups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert machine.cores(tmp_path) == cores
    expected_memory = physical_memory if memory is None else memory
    assert machine.memory_bytes(tmp_path) == expected_memory


@pytest.mark.parametrize(
    ("cores", "memory", "processes", "jobs"),
    [(2, 2e9, 2, 2), (1, 8e9, 1, 2), (8, 5e8, 1, 1), (8, 1.3e9, 2, 1), (64, math.inf, 4, 4)],
)
def test_a_server_fits_its_cores_and_its_memory(cores, memory, processes, jobs):
    assert default_process_counts(cores, memory) == (processes, jobs)
