"""Compiling: the cache, other processors, threads and forks."""

import os
import platform
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from support import toy

from epilever import Scenario
from epilever.cli.main import main
from epilever.models.engine.compiler import kernels

TESTS_FOLDER = Path(__file__).parents[2]
PROGRAM = """
import sys
from epilever import Scenario
from support.toy import TOY
print(Scenario(TOY).local().gradient["start"], "numba" in sys.modules)
"""


class Start(NamedTuple):
    slope: float
    needed_numba: bool
    stderr: str


def slope():
    return Scenario(toy.TOY).local().gradient["start"]


def start_afresh(cache, preamble="", **environment):
    process = subprocess.run(
        [sys.executable, "-B", "-c", preamble + PROGRAM],
        cwd=TESTS_FOLDER,
        env=os.environ | {"EPILEVER_CACHE_DIR": str(cache)} | environment,
        timeout=300,
        capture_output=True,
        text=True,
    )
    assert process.returncode == 0, process.stderr
    printed_slope, needed_numba = process.stdout.split()
    return Start(float(printed_slope), needed_numba == "True", process.stderr)


@pytest.mark.slow
def test_a_later_start_needs_no_numba_and_a_damaged_cache_mends_itself(tmp_path):
    assert start_afresh(tmp_path, PYTHONHASHSEED="1") == (slope(), True, "")
    (cache_file,) = (tmp_path / "kernels").iterdir()
    whole = cache_file.read_bytes()
    for damaged in (whole[: len(whole) // 2], whole.replace(b" add ", b" sub "), b"\xff" * 99):
        cache_file.write_bytes(damaged)
        assert start_afresh(tmp_path) == (slope(), True, "")
    assert start_afresh(tmp_path, PYTHONHASHSEED="2") == (slope(), False, "")


@pytest.mark.slow
def test_an_unwritable_or_full_cache_costs_only_time(tmp_path):
    (tmp_path / "file").touch()
    start = start_afresh(tmp_path / "file" / "cache")
    assert start.slope == slope() and "EPILEVER_CACHE_DIR" in start.stderr

    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    assert start_afresh(tmp_path, full) == (slope(), True, "")
    assert list((tmp_path / "kernels").iterdir()) == []


@pytest.mark.slow
def test_a_processor_without_wide_vectors_gives_the_same(tmp_path):
    start = start_afresh(tmp_path, NUMBA_CPU_NAME="generic")
    assert start.slope == pytest.approx(slope(), rel=1e-11)


def test_a_processor_with_wider_vectors_gives_the_same(monkeypatch):
    def results():
        scenario = Scenario(days=20, changes=[(7, {"contact_adult": 0.3})])
        (swept,) = scenario.sweep({"day@1": np.linspace(0, 25, 11)}).outcomes.values()
        local = scenario.local(vary=["day@1", "latent_days", "tracing_young"])
        return dict(local.gradient), swept.tolist()

    monkeypatch.setattr(kernels, "vector_width", lambda: 4)
    with_four_lanes = results()
    monkeypatch.setattr(kernels, "vector_width", lambda: 8)
    assert results() == with_four_lanes


FORKING = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from epilever import Scenario
from support.toy import regions

def slope(count):
    return Scenario(regions(count)).local().gradient["beta"]

counts = [2, 3, 4, 2, 3, 4]
with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as forks:
    print(list(forks.map(slope, counts)))
with ThreadPoolExecutor(6) as threads:
    print(list(threads.map(slope, counts)))
"""


@pytest.mark.slow
def test_models_compile_and_run_in_threads_and_in_forked_workers():
    """Runs in a new process: a fork of this one would inherit other tests' threads and locks."""
    command = [sys.executable, "-c", FORKING]
    output = subprocess.check_output(command, cwd=TESTS_FOLDER, text=True, timeout=120)
    from_forks, from_threads = output.splitlines()
    slopes = [Scenario(toy.regions(n)).local().gradient["beta"] for n in (2, 3, 4, 2, 3, 4)]
    assert from_forks == from_threads == str(slopes)


def test_the_lowered_equations_can_be_read(capsys):
    assert main(["models", "sir", "--lowered"]) == 0
    values = {"susceptible": 60, "infectious": 10, "beta": 0.5, "recovery": 0.2, "population": 100}
    exec(capsys.readouterr().out.replace("d(", "d_").replace(")/dt", ""), values)
    rates = [values[f"d_{name}"] for name in ("susceptible", "infectious", "recovered")]
    assert rates == pytest.approx([-3, 1, 2])


FEATURES = """
from epilever.models.engine.compiler.native import processor, vector_width
name, features = processor()
assert vector_width() == 4 and "+avx" not in features and {!r} in features, features
"""


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="These are x86's.")
@pytest.mark.parametrize(
    ("setting", "feature"),
    [({"NUMBA_ENABLE_AVX": "0"}, "-avx"), ({"NUMBA_CPU_FEATURES": "+sse2,-avx"}, "+sse2,-avx")],
)
def test_numbas_settings_for_the_processor_hold(setting, feature, tmp_path):
    start = start_afresh(tmp_path, FEATURES.format(feature), **setting)
    assert start.slope == pytest.approx(slope(), rel=1e-11)


@pytest.mark.slow
def test_the_engine_runs_where_numba_is_told_not_to_compile(tmp_path):
    assert start_afresh(tmp_path, NUMBA_DISABLE_JIT="1") == (slope(), True, "")
