"""The models that ship. Each public module here declares one, as `MODEL`, and is found by name."""

import importlib
import pkgutil
from functools import cache

from ..common.errors import require_name
from ..declaration import Model

DEFAULT_MODEL = "age-policy"
#: The one for any place and pathogen.
OWN_MODEL = "outbreak"


@cache
def model_names() -> tuple[str, ...]:
    modules = (module.name for module in pkgutil.iter_modules(__path__))
    return tuple(name.replace("_", "-") for name in modules if not name.startswith("_"))


def get_model(name: str) -> Model:
    """The declaration of the model with this name."""
    module = require_name(name, model_names(), "model").replace("-", "_")
    model: Model = importlib.import_module(f".{module}", __name__).MODEL
    return model


def is_shipped(model: Model) -> bool:
    """Whether its name stands for it. Another model may have the name of one that ships."""
    return model.name in model_names() and get_model(model.name) == model
