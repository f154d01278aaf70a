"""The model `age-policy`: vaccination, boosters, distancing, tracing and triage by age.

It follows Hante and Meng. `inputs.py` has its parameters, `equations.py` its compartments and
flows, `start.py` its state on day 0, and `options.py` what it offers ready-made. `model.py` joins
them.
"""

from .model import MODEL

__all__ = ["MODEL"]
