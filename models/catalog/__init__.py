"""The models that ship with EpiLever.

Each module or package here declares one model, as `MODEL`, and is picked up by its file name:
`seir_protect.py` is the model `seir-protect`. Names that start with an underscore hold shared
pieces and are not models. docs/new-model.md shows how to add one.
"""

import importlib
import pkgutil
from functools import cache

from ..common.errors import require_name
from ..declaration import Model

DEFAULT_MODEL = "age-policy"
#: The model for a user's own outbreak, in any place and of any pathogen.
OUTBREAK_MODEL = "outbreak"


@cache
def model_names() -> tuple[str, ...]:
    """Returns the names of the shipped models, without importing any of them."""
    module_names = (module.name for module in pkgutil.iter_modules(__path__))
    return tuple(name.replace("_", "-") for name in module_names if not name.startswith("_"))


def get_model(name: str) -> Model:
    """Returns the shipped model with this name, or raises InputError."""
    module_name = require_name(name, model_names(), "model").replace("-", "_")
    model: Model = importlib.import_module(f".{module_name}", __name__).MODEL
    return model


def is_shipped(model: Model) -> bool:
    """Returns whether this is a shipped model, and not another that only has the name of one."""
    return model.name in model_names() and get_model(model.name) == model
