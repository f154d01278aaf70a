"""How many RK4 steps a day needs."""

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..quantities import Parameter, quantities_in
from .evaluate import of_parameters
from .system import System

#: The largest product of a step and the fastest rate. RK4 loses about 1/120 of its fourth power
#: for each e-fold of growth, and an epidemic has at most some 25 of those. It is no round number,
#: so that round inputs do not sit where the number of steps jumps.
MAX_STEP_RATE = 0.1313
MAX_STEPS_A_DAY = 512


def steps_a_day(system: System, parameters: Floats) -> Ints:
    """The steps that each regime needs, from its parameters (..., parameters): a power of two."""
    model = system.model
    rates = of_parameters(
        system, system.fastest_rates, parameters.reshape(-1, parameters.shape[-1])
    )
    needed = np.maximum(rates.max(axis=1) / MAX_STEP_RATE, model.min_steps)
    if not needed.max() <= MAX_STEPS_A_DAY:
        culprit = quantities_in(model.fastest_rates[rates.max(axis=0).argmax()])
        names = [quantity.name for quantity in culprit if isinstance(quantity, Parameter)]
        raise InputError(
            "This scenario moves too fast to be computed accurately: a rate of {rate:.3g} a day, "
            "where the limit is {most:.0f}. Change {names:either}.",
            *names,
            code="too-fast",
            rate=rates.max(),
            most=MAX_STEPS_A_DAY * MAX_STEP_RATE,
            names=names,
        )
    steps: Ints = np.exp2(np.ceil(np.log2(needed))).astype(np.int64)
    return steps.reshape(parameters.shape[:-1])
