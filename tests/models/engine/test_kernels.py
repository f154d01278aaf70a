import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
import sympy as sp
from support import toy

from epilever import Scenario
from epilever.models.declaration import Flow
from epilever.models.engine.kernels import batch_kernel, tangent_kernel
from epilever.models.engine.solve import solve
from epilever.models.quantities import DAY

PROGRAM = """
from epilever import Scenario
from epilever.models.engine.kernels import tangent_kernel
from support.toy import TOY
scenario = Scenario(TOY)
hits = tangent_kernel(scenario.runs.system, False, True).module.kernel.stats.cache_hits
print(scenario.run().outcome(), sum(hits.values()))
"""


def start_afresh(cache, **environment):
    environment = os.environ | {"EPILEVER_CACHE_DIR": str(cache)} | environment
    tests = Path(__file__).parents[2]
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=tests, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    value, hits = done.stdout.split()
    return float(value), int(hits), done.stderr


def test_a_second_start_loads_the_kernel_instead_of_compiling_it(tmp_path):
    value, hits, _ = start_afresh(tmp_path, PYTHONHASHSEED="1")
    assert hits == 0
    (source,) = (tmp_path / "kernels").glob("*.py")
    assert start_afresh(tmp_path, PYTHONHASHSEED="2")[:2] == (value, 1)

    source.write_text("cut off by a full di")
    assert start_afresh(tmp_path)[0] == value


def test_an_unwritable_cache_is_reported_and_worked_around(tmp_path):
    (tmp_path / "file").touch()
    value, _, said = start_afresh(tmp_path / "file" / "cache")
    assert value == Scenario(toy.TOY).run().outcome()
    assert "EPILEVER_CACHE_DIR" in said


@pytest.mark.parametrize("shape", ["batch", "tangent"])
def test_the_loop_over_lanes_is_vectorised(shape):
    """The stage loop holds most of the arithmetic, so packed products must be as many as in it."""
    runs = Scenario(days=1).runs
    if shape == "batch":
        kernel = batch_kernel(runs.system).module.kernel
        solve(runs.varied([], np.empty((2, 0))), ["deaths"], [1])
    else:
        kernel = tangent_kernel(runs.system, False, False).module.kernel
        solve(runs, ["deaths"], [1])
    # numba cannot show the code of a kernel that it loaded from disk.
    options = {key: kernel.targetoptions[key] for key in ("fastmath", "error_model")}
    fresh = numba.njit(kernel.signatures[0], **options)(kernel.py_func)
    stage = inspect.getsource(kernel.py_func).rpartition("fixed = shifted(b, l)")[2]
    packed = re.findall(r"fmul[a-z ]* <\d+ x double>", fresh.inspect_llvm(fresh.signatures[0]))
    assert len(packed) >= 0.8 * stage.count(" * ") > 100


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters": [toy.beta]}, "does not declare it"),
        ({"parameters": [*toy.TOY.parameters, toy.beta]}, "'beta' twice"),
        ({"flows": [*toy.TOY.flows, Flow(toy.R, toy.S, DAY * toy.R)]}, "may not use the day"),
        ({"flows": [*toy.TOY.flows, Flow(toy.R, toy.S, sp.sin(toy.R))]}, "cannot compute sin"),
        ({"initial": {toy.S: 1 - toy.I}}, "only parameters"),
    ],
)
def test_a_faulty_declaration_says_what_is_wrong(changes, message):
    with pytest.raises(ValueError, match=message):
        Scenario(toy.declare(**changes))
