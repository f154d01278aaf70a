"""Public data that lies beside the checkout, and is not part of it."""

from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "data"

needs_data = pytest.mark.skipif(not FOLDER.is_dir(), reason="../shared/data is absent")
