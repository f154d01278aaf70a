"""The unit tests of the browser's modules, which Node.js runs."""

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
