"""Public data that lies beside the checkout, and is not part of it.

A test that reads a file under `FOLDER` is marked `@needs_data`. It is skipped only if the whole
folder is absent. If the folder is there, the test runs, so a missing file fails it, under CI as
anywhere else. For that to hold, a test names each file that it needs: it neither asks whether the
file exists nor loops over what the folder happens to hold.
"""

from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "data"

needs_data = pytest.mark.skipif(not FOLDER.is_dir(), reason="../shared/data is absent")
