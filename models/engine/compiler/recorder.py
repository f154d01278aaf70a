"""Keeps some of a run's steps, so that its curves can be read between whole days (see path.py).

A recorder is a small compiled companion of a kernel, which calls its three functions:

    note_step      after a step's stages: records it in the lanes that want it, and says which
    note_tangents  after the stages of each group of tangents, if the step was recorded
    settle         after a piece's verdict: strikes out the records of rejected lanes

A lane wants the steps inside its window of time. It also wants those in which one of the `tops`
formulas stops rising, and those on either side of a switch. The top of a smooth formula lies in one
of these few steps, and finding them costs two slopes a step.

A record is a row of numbers. The columns are `RUN`, `START` and `END`, then the parameters in
force, and then for each state the four coefficients of its cubic over the step:

    x(start + s h) = x0 + s h (k1 + s (c2 + s c3)),  for s from 0 to 1

That is RK4's continuous extension, of third order (Hairer, Norsett and Wanner, Solving Ordinary
Differential Equations I, section II.6). With tangents, a record is followed by one for each lane,
which holds the tangents of the same columns.
"""

from collections.abc import Callable
from functools import lru_cache, partial, reduce
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ..formulas.system import System
from .assembly import Assembly, Index
from .kernels import Kernel
from .native import Code
from .printer import Printer, scratch_rows
from .rk4 import RECORDER_FUNCTIONS, RECORDER_MEMORY
from .stepper import (
    AT_SWITCH,
    COUNT,
    FROM,
    RECORD_FROM,
    RECORD_TO,
    REJECTED,
    RUN_NUMBER,
    STATES,
    TO,
    VERDICT,
)

#: A record's first columns. `RUN` is negative in one that has been struck out.
RUN, START, END, PARAMETERS = range(4)
COEFFICIENTS = 4
#: The integers in the first row of a recorder's memory: the address of the records, how many fit
#: there, how many have been wanted, and that count before the current piece.
ADDRESS, CAPACITY, WANTED, BEFORE_PIECE = range(4)


class Columns(NamedTuple):
    """The parameter inputs and the states that records hold, by their indices in the system."""

    parameters: tuple[int, ...]
    states: tuple[int, ...]

    @property
    def first_of_states(self) -> int:
        return PARAMETERS + len(self.parameters)

    @property
    def total(self) -> int:
        return self.first_of_states + COEFFICIENTS * len(self.states)

    def of_parameter(self, index: int) -> int:
        return PARAMETERS + self.parameters.index(index)

    def of_state(self, index: int) -> int:
        """The column of its first coefficient."""
        return self.first_of_states + COEFFICIENTS * self.states.index(index)


class _Source:
    """The IR of a recorder. Its own memory has rows as wide as the kernel's."""

    def __init__(
        self, system: System, kernel: Kernel, columns: Columns, tops: tuple[int, ...]
    ) -> None:
        self.out, self.graph = Assembly(kernel.width), system.graph.copy()
        self.layout, self.columns = kernel.layout, columns
        graph = self.graph
        # The slope of a formula over time is its tangent along the rates.
        along_rates = {
            graph.input("state", i): graph.input("d_state", i) for i in range(len(system.carried))
        }
        along_rates[graph.input("day")] = graph.one
        self.slopes = graph.differentiate(tops, along_rates, sided=False)
        #: For each of `tops`, rows that are 1 while it may be rising: now, and before this piece.
        self.rising, self.rising_before = 1, 1 + len(tops)
        #: A record is put together here, for all lanes at once.
        self.draft = 1 + 2 * len(tops)
        self.matrices = self.draft + columns.total
        self.rows = self.matrices + scratch_rows(graph, self.slopes)

        with self.out.function("note_step") as result:
            result.append(self._note_step())
        with self.out.function("note_tangents"):
            self._note_tangents()
        with self.out.function("settle"):
            self._settle()

    def _memory(self) -> str:
        return self.out.load_pointer(self.out.at("%b", self.layout.recorder), RECORDER_MEMORY)

    def _is_last_step(self) -> str:
        out = self.out
        done = out.add(out.load("%b", self.layout.steps_taken), out.constant(1))
        return out.less(out.load("%b", COUNT), done, or_equal=True)

    def _ends_of_step(self, sheet: str) -> tuple[str, str]:
        """Its start and end, or in a tangent's sheet their tangents."""
        out, taken = self.out, self.out.load("%b", self.layout.steps_taken)
        first, last = out.load(sheet, FROM), out.load(sheet, TO)
        length = out.div(out.sub(last, first), out.load("%b", COUNT))
        end = out.fma(out.add(taken, out.constant(1)), length, first)
        return out.fma(taken, length, first), out.select(self._is_last_step(), last, end)

    def _slopes_at(self, memory: str, at_end: bool) -> list[str]:
        """The slopes of `tops` at the step's first stage, or at its last."""
        out, graph, layout = self.out, self.graph, self.layout

        def state(i: int) -> str:
            first = out.load("%b", STATES + i)
            if not at_end:
                return first
            third_rate = out.load("%b", layout.rates + 3 * layout.states + i)
            return out.fma(out.load("%b", layout.step_length), third_rate, first)

        def time() -> str:
            start, end = self._ends_of_step("%b")
            return end if at_end else start

        rates = layout.rates + (4 if at_end else 1) * layout.states
        places: dict[int, Callable[[], str]] = {graph.input("day"): time}
        for i in self.columns.states:
            places[graph.input("state", i)] = partial(state, i)
            places[graph.input("d_state", i)] = partial(out.load, "%b", rates + i)
        for i in self.columns.parameters:
            places[graph.input("parameter", i)] = partial(out.load, "%b", layout.parameters + i)
        compute = Printer(out, graph, places, scratch=out.at(memory, self.matrices))
        return [compute(slope) for slope in self.slopes]

    def _may_hold_top(self, memory: str, live: str) -> str:
        """A mask. An undefined slope counts both as rising and as not rising."""
        out, zero = self.out, self.out.constant(0)
        masks = [out.both(self._is_last_step(), out.less(zero, out.load("%b", AT_SWITCH)))]
        firsts, lasts = self._slopes_at(memory, at_end=False), self._slopes_at(memory, at_end=True)
        for k, (first, last) in enumerate(zip(firsts, lasts, strict=True)):
            rose_before = out.load(memory, self.rising + k)
            masks.append(out.both(out.less(zero, rose_before), out.opposite(out.less(zero, first))))
            masks.append(
                out.opposite(out.either(out.less(first, zero, True), out.less(zero, last)))
            )
            rises_now = out.select(out.less(last, zero, True), zero, out.constant(1))
            out.store(out.select(live, rises_now, rose_before), memory, self.rising + k)
        return reduce(out.either, masks)

    def _note_step(self) -> str:
        out, memory = self.out, self._memory()
        live = out.less(out.constant(0), out.load("%b", self.layout.step_length))
        first, last = out.load("%b", FROM), out.load("%b", TO)
        wanted = out.both(
            out.less(out.load("%b", RECORD_FROM), last), out.less(first, out.load("%b", RECORD_TO))
        )
        if self.slopes:
            wanted = out.either(wanted, self._may_hold_top(memory, live))
        lanes = out.bits(out.both(wanted, live))
        with out.when(lanes):
            self._draft(memory, "%b", self.layout.rates)
            if self.layout.tangent_rates is not None:  # all lanes are one run
                self._append(memory, 0)
            else:
                with out.loop(out.width) as lane:
                    is_wanted = out.integer("and", out.integer("lshr", lanes, lane.index), 1)
                    with out.when(is_wanted):
                        self._append(memory, lane.index)
        return lanes

    def _note_tangents(self) -> None:
        """The kernel passes the number of one group as `%groups`."""
        out, layout = self.out, self.layout
        if layout.tangent_rates is None:
            return
        memory = self._memory()
        sheet = out.at("%b", out.integer("mul", out.integer("add", "%groups", 1), layout.sheet))
        self._draft(memory, sheet, layout.tangent_rates)
        with out.loop(out.width) as lane:
            self._append(memory, lane.index)

    def _draft(self, memory: str, sheet: str, rates: int) -> None:
        """Every column is linear in what it reads, so this also serves for tangents."""
        out, layout, columns = self.out, self.layout, self.columns
        draft = out.at(memory, self.draft)
        start, end = self._ends_of_step(sheet)
        out.store(out.load("%b", RUN_NUMBER), draft, RUN)
        out.store(start, draft, START)
        out.store(end, draft, END)
        for i in columns.parameters:
            out.store(out.load(sheet, layout.parameters + i), draft, columns.of_parameter(i))
        for i in columns.states:
            out.fence()
            k1, k2, k3, k4 = (out.load("%b", rates + j * layout.states + i) for j in range(1, 5))
            middle = out.add(k2, k3)
            c2 = out.fma(out.constant(-1.5), k1, out.fma(out.constant(-0.5), k4, middle))
            c3 = out.mul(out.constant(2 / 3), out.sub(out.add(k1, k4), middle))
            for k, coefficient in enumerate((out.load(sheet, STATES + i), k1, c2, c3)):
                out.store(coefficient, draft, columns.of_state(i) + k)

    def _record(self, memory: str, number: str) -> str:
        first_cell = self.out.integer("mul", number, self.columns.total)
        return self.out.cell(self.out.load_pointer(memory, ADDRESS), first_cell)

    def _append(self, memory: str, lane: Index) -> None:
        """Copy one lane of the draft. Where there is no room it is only counted."""
        out = self.out
        number = out.load_integer(memory, WANTED)
        out.store_integer(out.integer("add", number, 1), memory, WANTED)
        with out.when(out.is_below(number, out.load_integer(memory, CAPACITY))):
            record, draft = self._record(memory, number), out.at(memory, self.draft)
            with out.loop(self.columns.total) as column:
                cell = out.load_number(out.at(draft, column.index), lane)
                out.store_number(cell, record, column.index)

    def _settle(self) -> None:
        out, memory = self.out, self._memory()
        accepted = out.less(out.constant(REJECTED), out.load("%b", VERDICT))
        # After a switch, and so also at the start of the next run, the first step may hold a top.
        switched = out.load("%b", AT_SWITCH)
        for k in range(len(self.slopes)):
            now = out.max(out.load(memory, self.rising + k), switched)
            kept = out.select(accepted, now, out.load(memory, self.rising_before + k))
            out.store(kept, memory, self.rising + k)
            out.store(kept, memory, self.rising_before + k)

        first, wanted = out.load_integer(memory, BEFORE_PIECE), out.load_integer(memory, WANTED)
        out.store_integer(wanted, memory, BEFORE_PIECE)
        rejected = out.bits(out.opposite(accepted))
        with (
            out.when(rejected),
            out.when(out.is_below(first, wanted)),
            out.when(out.is_below(out.load_integer(memory, CAPACITY), wanted), is_zero=True),
            out.loop(out.integer("sub", wanted, first)) as each,
        ):
            record = self._record(memory, out.integer("add", first, each.index))
            lane = out.integer("urem", out.whole(out.load_number(record, RUN)), out.width)
            with out.when(out.integer("and", out.integer("lshr", rejected, lane), 1)):
                out.store_number("-1.0", record, RUN)


class Recorder:
    """A recorder's compiled code. It holds no state, so many threads may use it."""

    def __init__(
        self, system: System, kernel: Kernel, columns: Columns, tops: tuple[int, ...]
    ) -> None:
        source = _Source(system, kernel, columns, tops)
        self._code = Code(str(source.out))
        self._functions = [self._code.address(name) for name in RECORDER_FUNCTIONS]
        self._rows, self._draft = source.rows, source.draft

    def attach(self, kernel_row: Floats, records: Floats) -> Floats:
        """Returns the memory for one call, after writing into the kernel's row where it all is."""
        memory = aligned_rows(self._rows, len(kernel_row))
        memory[1 : self._draft] = 1  # every formula may be rising at the start
        header, addresses = memory[0].view(np.int64), kernel_row.view(np.int64)
        header[ADDRESS], header[CAPACITY] = records.ctypes.data, len(records)
        addresses[: len(self._functions)] = self._functions
        addresses[RECORDER_MEMORY] = memory.ctypes.data
        return memory


recorder_for = lru_cache(maxsize=256)(Recorder)


def records_wanted(memory: Floats) -> int:
    """After a call. It may be more than there was room for."""
    return int(memory[0].view(np.int64)[WANTED])


def aligned_rows(rows: int, width: int) -> Floats:
    """(rows, width) zeros that start on a cache line, as compiled code expects."""
    memory = np.zeros(rows * width + 8)
    skipped = -memory.ctypes.data % 64 // 8
    return memory[skipped : skipped - 8].reshape(rows, width)
