"""A model's compiled code, in the shape and with the tangents that a call needs."""

from collections.abc import Iterable
from functools import lru_cache

from ..budget import declare_cost
from ..formulas.system import System
from .native import Code, compiling, vector_width
from .rk4 import Source

#: A batch of a small model is wider than a register, because one run's stages wait for each other.
SMALL_MODEL, WIDEST = 16, 16
#: For each state, the work that takes about as long as compiling does.
COMPILING_WORK = 5e5


class Kernel:
    """It holds no state, so many threads may use it."""

    def __init__(self, system: System, width: int, active: tuple[int, ...] | None) -> None:
        source = Source(system, width, active)
        self._code = Code(str(source.out))
        prepare, advance = map(self._code.address, ("prepare", "advance"))
        self.functions = [prepare, self._code.address("look") if system.triggers else 0, advance]
        self.width, self.layout = width, source.layout


@lru_cache(maxsize=128)
def _shelf(system: System, width: int, active: tuple[int, ...] | None) -> list[Kernel]:
    return []


def _kernel(system: System, width: int, active: tuple[int, ...] | None) -> Kernel:
    """Compiled once, however many threads ask at one time."""
    if not (kept := _shelf(system, width, active)):
        declare_cost(COMPILING_WORK * len(system.rates))
        with compiling:
            if not kept:
                kept.append(Kernel(system, width, active))
    return kept[0]


def batch_kernel(system: System) -> Kernel:
    return _kernel(system, WIDEST if len(system.rates) <= SMALL_MODEL else vector_width(), None)


def tangent_kernel(system: System, parameters: Iterable[int]) -> Kernel:
    """With tangents for at least these. There is one for the levers, and one for everything."""
    levers = system.assumptions_in_rates.isdisjoint(parameters)
    return _kernel(system, vector_width(), system.levers if levers else system.parameters)
