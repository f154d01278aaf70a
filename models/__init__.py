"""All the science: declarations, the engine and the analyses. Imports neither Dash nor Flask."""

import importlib
import sys

#: Released import paths, each with the module that holds its names now. Users' model files and
#: pages import from the old ones, so these stay for good. New code uses the new ones.
_RELEASED_PATHS = {
    "errors": "common.errors",
    "messages": "common.messages",
    "quantities": "declaration.quantities",
    "comparison": "scenario.comparison",
}

for _old_path, _new_path in _RELEASED_PATHS.items():
    _module = importlib.import_module(f".{_new_path}", __name__)
    sys.modules[f"{__name__}.{_old_path}"] = globals()[_old_path] = _module
