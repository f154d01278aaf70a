"""A model's compiled kernels: one for batches, and two for tangents. Each is compiled on demand."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from ..budget import declare_cost
from ..formulas.system import System
from .native import MachineCode, compile_lock, vector_width
from .rk4 import KernelWriter

#: A model with at most this many states gets batches of `WIDEST_BATCH` lanes.
SMALL_MODEL = 16
#: This is wider than a register. Each stage of RK4 must wait for the one before, and a small model
#: has too little arithmetic to keep the processor busy meanwhile, unless it has more runs.
WIDEST_BATCH = 16
#: For each state, the work (see budget.py) that takes about as long as compiling does.
COMPILING_WORK = 5e5


class Kernel:
    """A model's RK4 steps as machine code. It holds no state, so threads may share it."""

    def __init__(self, system: System, width: int, active: tuple[int, ...] | None) -> None:
        """`active` lists the parameter inputs that have tangents. It is None for a batch."""
        writer = KernelWriter(system, width, active)
        self.width = width
        self.layout = writer.layout
        self._code = MachineCode(str(writer.out))
        #: The addresses of its functions. Without triggered measures, `look` is 0.
        self.prepare = self._code.address("prepare")
        self.look = self._code.address("look") if system.triggers else 0
        self.advance = self._code.address("advance")


@dataclass
class _CacheEntry:
    """The place of one kernel in the cache, which is empty until it has been compiled."""

    kernel: Kernel | None = None


@lru_cache(maxsize=128)
def _cache_entry(system: System, width: int, active: tuple[int, ...] | None) -> _CacheEntry:
    return _CacheEntry()


def _kernel(system: System, width: int, active: tuple[int, ...] | None) -> Kernel:
    """Returns a kernel, which is compiled only once however many threads ask at one time."""
    entry = _cache_entry(system, width, active)
    if entry.kernel is None:
        declare_cost(COMPILING_WORK * len(system.rates))
        with compile_lock:
            if entry.kernel is None:
                entry.kernel = Kernel(system, width, active)
    return entry.kernel


def batch_kernel(system: System) -> Kernel:
    """Returns the kernel that has a different run in each lane, and no tangents."""
    width = WIDEST_BATCH if len(system.rates) <= SMALL_MODEL else vector_width()
    return _kernel(system, width, None)


def tangent_kernel(system: System, parameters: Iterable[int]) -> Kernel:
    """Returns a kernel with tangents for at least these parameter inputs.

    There is a faster one for the levers alone, and one for everything.
    """
    levers_suffice = system.assumptions_in_rates.isdisjoint(parameters)
    active = system.levers if levers_suffice else system.parameters
    return _kernel(system, vector_width(), active)
