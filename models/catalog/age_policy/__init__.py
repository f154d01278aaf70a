"""The model `age-policy`. Its equations are in `model.py`."""

from .model import MODEL

__all__ = ["MODEL"]
