"""Public data that lies beside the checkout, and is not part of it."""

from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "data"
GERMANY_BOUNDS = {
    "start_susceptible": (0.9, 1),
    "start_active": (1e-6, 5e-4),
    "beta_0": (0.05, 5),
    "beta_ratio": (0, 1),
    "waning": (0, 0.0333),
    "dark_figure": (0, 10),
    "mask_efficacy": (0.3, 0.7),
    "mask_efficacy@1": (0.3, 0.95),
    "mask_usage": (0.1, 1),
    "mask_usage@1": (0.1, 1),
    "awareness": (0, 0.9999),
}

needs_data = pytest.mark.skipif(not FOLDER.is_dir(), reason="../shared/data is absent")
