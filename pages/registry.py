"""Every page, in the order of the navigation."""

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
    FitPage(),
    OptimisePage(),
    EditorPage(),
    LearnPage(),
]
PAGES = {page.name: page for page in _LISTED}
#: The page at `/`.
FRONT = _LISTED[0]
