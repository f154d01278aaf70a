"""Every page, and how the top bar and addresses name it."""

from typing import Any

from .calibrate import CalibratePage
from .compare import ComparePage
from .contract import Page
from .editor import EditorPage
from .explore import ExplorePage
from .fit import FitPage
from .learn import LearnPage
from .optimise import OptimisePage
from .sensitivity import SensitivityPage

_LISTED: list[Page[Any]] = [
    ExplorePage(),
    CalibratePage(),
    ComparePage(),
    SensitivityPage(),
    LearnPage(),
    OptimisePage(),
    FitPage(),
    EditorPage(),
]
PAGES = {page.name: page for page in _LISTED}
#: The page at `/`.
FRONT = _LISTED[0]
#: The pages that the top bar shows. Every other is in its menu, in the order of `PAGES`.
IN_TOP_BAR = ("explore", "calibrate", "compare", "sensitivity", "learn")
#: Further names by which an address may open a page.
ALIASES = {"forecast": "calibrate", "decide": "compare"}
_LABELS = {"calibrate": "Forecast", "compare": "Decide", "fit": "Fit constants"}


def page_labels() -> dict[str, str]:
    """Returns what the navigation calls each page, by the page's name."""
    return {name: _LABELS.get(name, name.capitalize()) for name in PAGES}
