"""The unit tests of the browser's modules, which Node.js runs, and the order of imports."""

import graphlib
import re
import subprocess
from pathlib import Path

import pytest
from support.serving import require


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.rglob("*.test.mjs")), ids=lambda path: path.name
)
def test_a_module(path):
    done = subprocess.run(
        [require("node"), "--test", path], capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stdout


def test_no_modules_import_each_other_in_a_circle():
    scripts = (Path(__file__).parents[1] / "assets/js").resolve()
    imports = {
        path: [
            (path.parent / target).resolve()
            for target in re.findall(r'(?:from|^import) "(\.[^"]+)"', path.read_text("utf-8"), re.M)
        ]
        for path in scripts.rglob("*js")
    }
    order = list(graphlib.TopologicalSorter(imports).static_order())  # a circle raises CycleError
    assert order.index(scripts / "frame/present.js") < order.index(scripts / "frame/page.js")
