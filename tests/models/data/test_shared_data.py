"""A test that needs the shared data is skipped without the folder, but never for a missing file."""

import os
import shutil
import subprocess
import sys

import pytest
from support import shared_data

TEST_THAT_NEEDS_A_FILE = """
from shared_data import FOLDER, needs_data

@needs_data
def test_cases():
    assert (FOLDER / "cases.csv").read_text() == "day,n"
"""


def run_in_a_checkout_under(parent, ci):
    """Runs that test with a copy of the helper, which then looks for `parent`/shared/data."""
    support = parent / "checkout" / "tests" / "support"
    support.mkdir(parents=True)
    shutil.copy(shared_data.__file__, support)
    (support / "test_cases.py").write_text(TEST_THAT_NEEDS_A_FILE)
    environment = os.environ | {"CI": ci, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    environment.pop("PYTEST_ADDOPTS", None)
    command = [sys.executable, "-m", "pytest", "-q", "-ra", "--color=no"]
    return subprocess.run(command, cwd=support, env=environment, capture_output=True, text=True)


def test_without_the_folder_it_is_skipped_with_a_reason_even_under_ci(tmp_path):
    run = run_in_a_checkout_under(tmp_path, ci="true")
    assert run.returncode == pytest.ExitCode.OK
    assert "1 skipped" in run.stdout
    assert "../shared/data is absent" in run.stdout


@pytest.mark.parametrize("ci", ["true", ""])
def test_with_the_folder_but_not_the_file_it_fails_and_names_the_file(ci, tmp_path):
    folder = tmp_path.resolve() / "shared" / "data"
    folder.mkdir(parents=True)
    run = run_in_a_checkout_under(tmp_path, ci)
    assert run.returncode == pytest.ExitCode.TESTS_FAILED
    assert "1 failed" in run.stdout
    assert f"No such file or directory: {str(folder / 'cases.csv')!r}" in run.stdout


def test_with_the_file_it_runs(tmp_path):
    folder = tmp_path / "shared" / "data"
    folder.mkdir(parents=True)
    (folder / "cases.csv").write_text("day,n")
    assert "1 passed" in run_in_a_checkout_under(tmp_path, ci="true").stdout
