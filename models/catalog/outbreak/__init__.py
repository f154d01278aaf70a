"""The model `outbreak`: any respiratory pathogen in any place, with beds and a vaccine.

It has five age groups, who meet in four settings. `pathogens.py` and `place.py` give the defaults
of the parameters in `inputs.py`. `equations.py` has the compartments and flows, `start.py` the
state on day 0, `series.py` what a run reports, and `options.py` what is offered ready-made.
`model.py` joins them.
"""

from .model import MODEL

__all__ = ["MODEL"]
