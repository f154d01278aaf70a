"""Compiling: the cache, other processors, threads and forks."""

import os
import platform
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import toy

from epilever import Scenario
from epilever.cli.main import main
from epilever.models.engine.compiler import kernels

PROGRAM = """
import sys
from epilever import Scenario
from support.toy import TOY
print(Scenario(TOY).local().gradient["start"], "numba" in sys.modules)
"""


def slope(count=0):
    return (
        Scenario(toy.regions(count) if count else toy.TOY)
        .local()
        .gradient["beta" if count else "start"]
    )


def start_afresh(cache, first="", **environment):
    """A new process's result, whether it needed numba, and what it said."""
    done = subprocess.run(
        [sys.executable, "-B", "-c", first + PROGRAM],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"EPILEVER_CACHE_DIR": str(cache)} | environment,
        timeout=300,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    value, compiled = done.stdout.split()
    return float(value), compiled == "True", done.stderr


@pytest.mark.slow
def test_a_later_start_needs_no_numba_and_a_damaged_cache_mends_itself(tmp_path):
    assert start_afresh(tmp_path, PYTHONHASHSEED="1") == (slope(), True, "")
    (kept,) = (tmp_path / "kernels").iterdir()
    whole = kept.read_bytes()
    for damaged in (whole[: len(whole) // 2], whole.replace(b" add ", b" sub "), b"\xff" * 99):
        kept.write_bytes(damaged)
        assert start_afresh(tmp_path) == (slope(), True, "")
    assert start_afresh(tmp_path, PYTHONHASHSEED="2") == (slope(), False, "")


@pytest.mark.slow
def test_an_unwritable_or_full_cache_costs_only_time(tmp_path):
    (tmp_path / "file").touch()
    value, _, said = start_afresh(tmp_path / "file" / "cache")
    assert value == slope() and "EPILEVER_CACHE_DIR" in said

    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    assert start_afresh(tmp_path, full) == (slope(), True, "")
    assert list((tmp_path / "kernels").iterdir()) == []


@pytest.mark.slow
def test_a_processor_without_wide_vectors_gives_the_same(tmp_path):
    assert start_afresh(tmp_path, NUMBA_CPU_NAME="generic")[0] == pytest.approx(slope(), rel=1e-11)


def test_so_does_one_with_wider_vectors(monkeypatch):
    def results():
        scenario = Scenario(days=20, changes=[(7, {"contact_adult": 0.3})])
        swept = scenario.sweep({"day@1": np.linspace(0, 25, 11)}).outcomes.values()
        return dict(scenario.local(vary=["day@1", "latent_days", "tracing_young"]).gradient), list(
            *swept
        )

    usual = results()
    monkeypatch.setattr(kernels, "vector_width", lambda: 8)
    assert results() == usual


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
    """In a process of its own: a fork of this one would inherit other tests' threads and locks."""
    command, folder = [sys.executable, "-c", FORKING], Path(__file__).parents[2]
    said = subprocess.check_output(command, cwd=folder, text=True, timeout=120)
    assert said.splitlines() == [str([slope(count) for count in (2, 3, 4)] * 2)] * 2


def test_the_lowered_equations_can_be_read(capsys):
    assert main(["models", "sir", "--lowered"]) == 0
    values = {"susceptible": 60, "infectious": 10, "beta": 0.5, "recovery": 0.2, "population": 100}
    exec(capsys.readouterr().out.replace("d(", "d_").replace(")/dt", ""), values)
    rates = [values[f"d_{name}"] for name in ("susceptible", "infectious", "recovered")]
    assert rates == pytest.approx([-3, 1, 2])


FEATURES = """
from epilever.models.engine.native import processor, vector_width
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
    value, *_ = start_afresh(tmp_path, FEATURES.format(feature), **setting)
    assert value == pytest.approx(slope(), rel=1e-11)


@pytest.mark.slow
def test_the_engine_runs_where_numba_is_told_not_to_compile(tmp_path):
    assert start_afresh(tmp_path, NUMBA_DISABLE_JIT="1") == (slope(), True, "")
