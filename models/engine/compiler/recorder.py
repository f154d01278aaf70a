"""Writes and compiles a recorder, which keeps some of a run's steps.

From those, `stepping/recorded_steps.py` reads curves between whole days. A recorder is a small
companion of a kernel, which calls its three functions:

    note_step      after a step's stages: records it in the lanes that want it, and says which
    note_tangents  after the stages of each group of tangents, if the step was recorded
    settle         after a piece's verdict: strikes out the records of rejected lanes

rows.py explains lanes, pieces and verdicts. A lane wants the steps between the days in its rows
`RECORD_FROM` and `RECORD_TO`. `tops` are the formulas whose peaks are sought. If there are any, a
lane also wants the steps in which one of them stops rising, and those on either side of a switch.
The top of a smooth formula lies in one of these few steps, and finding them costs two slopes a
step.

A record is a row of numbers. The columns are `RUN`, `START` and `END`, then the parameters in
force, and then for each state the four coefficients of its cubic over the step:

    x(start + s h) = x0 + s h (k1 + s (c2 + s c3)),  for s from 0 to 1

Here h is the step's length, x0 the state at its start and k1 the rate there. The cubic is RK4's
continuous extension, of third order (Hairer, Norsett and Wanner, Solving Ordinary Differential
Equations I, section II.6). With tangents, a record is followed by one for each lane, which
holds the tangents of the same columns.
"""

from collections.abc import Callable
from functools import lru_cache, partial, reduce
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ..formulas.system import System
from . import rows
from .assembly import GROUPS, SHEETS, Index, VectorAssembly
from .kernels import Kernel
from .native import MachineCode
from .pointers import FLOAT, ArraySpec, aligned_rows, unchecked_address
from .printer import NodePrinter, scratch_rows
from .rk4 import RECORDER_FUNCTIONS, RECORDER_MEMORY

#: A record's first columns. `RUN` is negative in a record that has been struck out.
RUN, START, END, FIRST_PARAMETER = range(4)
#: The columns that each state takes in a record: x0, k1, c2 and c3.
COEFFICIENTS = 4
#: The positions of four integers in row 0 of a recorder's memory, which is its header: the address
#: of the records, how many fit there, how many have been wanted so far, and how many had been
#: wanted before the current piece.
ADDRESS, CAPACITY, WANTED, WANTED_BEFORE_PIECE = range(4)

_RECORDS = ArraySpec("records", FLOAT, written=True)
_KERNEL_MEMORY = ArraySpec("kernel_memory", FLOAT, written=True)


class RecordColumns(NamedTuple):
    """The parameter inputs and the states that records hold, by their indices in the system."""

    parameters: tuple[int, ...]
    states: tuple[int, ...]

    @property
    def first_of_states(self) -> int:
        return FIRST_PARAMETER + len(self.parameters)

    @property
    def total(self) -> int:
        return self.first_of_states + COEFFICIENTS * len(self.states)

    def of_parameter(self, index: int) -> int:
        return FIRST_PARAMETER + self.parameters.index(index)

    def of_state(self, index: int) -> int:
        """Returns the column of a state's first coefficient."""
        return self.first_of_states + COEFFICIENTS * self.states.index(index)


class RecorderLayout(NamedTuple):
    """The first row of each block of a recorder's memory, whose rows are as wide as the kernel's.

    Row 0 is the header.
    """

    #: For each of `tops`, a row that is 1 while that formula may be rising.
    rising: int
    #: A copy of those rows from before the current piece, to go back to if it is rejected.
    rising_before_piece: int
    #: A row for each column. A record is put together here, for all lanes at once.
    draft: int
    #: Scratch for any spectral radius.
    matrices: int
    total_rows: int

    @classmethod
    def of(cls, top_count: int, columns: RecordColumns, matrix_rows: int) -> "RecorderLayout":
        """Returns the layout in which the blocks follow the header without a gap."""
        rising = 1
        rising_before_piece = rising + top_count
        draft = rising_before_piece + top_count
        matrices = draft + columns.total
        return cls(rising, rising_before_piece, draft, matrices, matrices + matrix_rows)


class _RecorderWriter:
    """Writes a recorder's IR into `out` as it is made, and describes its memory in `layout`."""

    def __init__(
        self, system: System, kernel: Kernel, columns: RecordColumns, tops: tuple[int, ...]
    ) -> None:
        self.out = out = VectorAssembly(kernel.width)
        self._graph = graph = system.graph.copy()
        self._kernel_layout = kernel.layout
        self._columns = columns
        # The slope of a formula over time is its tangent along the rates.
        along_rates = {
            graph.input("state", i): graph.input("d_state", i) for i in range(len(system.carried))
        }
        along_rates[graph.input("day")] = graph.one
        self._slopes = graph.differentiate(tops, along_rates, sided=False)
        self.layout = RecorderLayout.of(len(tops), columns, scratch_rows(graph, self._slopes))

        with out.function("note_step") as note_step:
            note_step.returns = self._write_note_step()
        with out.function("note_tangents"):
            self._write_note_tangents()
        with out.function("settle"):
            self._write_settle()

    def _row(self, row: int) -> str:
        """Returns a row of the kernel's sheet 0, or of its scratch."""
        return self.out.load(SHEETS, row)

    def _memory(self) -> str:
        """Returns the pointer to the recorder's own memory."""
        addresses = self.out.at(SHEETS, self._kernel_layout.recorder)
        return self.out.load_pointer(addresses, RECORDER_MEMORY)

    def _is_last_step(self) -> str:
        out = self.out
        steps_done = out.add(self._row(self._kernel_layout.steps_taken), out.constant(1))
        return out.at_most(self._row(rows.STEP_COUNT), steps_done)

    def _ends_of_step(self, sheet: str) -> tuple[str, str]:
        """Returns the step's start and end; or from a sheet of tangents, their tangents."""
        out = self.out
        taken = self._row(self._kernel_layout.steps_taken)
        piece_start, piece_end = out.load(sheet, rows.PIECE_START), out.load(sheet, rows.PIECE_END)
        length = out.div(out.sub(piece_end, piece_start), self._row(rows.STEP_COUNT))
        end = out.fma(out.add(taken, out.constant(1)), length, piece_start)
        start = out.fma(taken, length, piece_start)
        return start, out.select(self._is_last_step(), piece_end, end)

    def _slopes_at(self, memory: str, at_end: bool) -> list[str]:
        """Returns the slopes of `tops` at the step's first stage, or at its last."""
        out, graph, kernel = self.out, self._graph, self._kernel_layout

        def state(i: int) -> str:
            at_start = self._row(rows.STATES + i)
            if not at_end:
                return at_start
            k3 = self._row(kernel.rate_row(kernel.rates, 3, i))
            return out.fma(self._row(kernel.step_length), k3, at_start)

        def time() -> str:
            start, end = self._ends_of_step(SHEETS)
            return end if at_end else start

        stage = 4 if at_end else 1
        loaders: dict[int, Callable[[], str]] = {graph.input("day"): time}
        for i in self._columns.states:
            loaders[graph.input("state", i)] = partial(state, i)
            rate_row = kernel.rate_row(kernel.rates, stage, i)
            loaders[graph.input("d_state", i)] = partial(self._row, rate_row)
        for i in self._columns.parameters:
            loaders[graph.input("parameter", i)] = partial(self._row, kernel.parameters + i)
        compute = NodePrinter(out, graph, loaders, scratch=out.at(memory, self.layout.matrices))
        return [compute(slope) for slope in self._slopes]

    def _may_hold_top(self, memory: str, is_stepping: str) -> str:
        """Returns the mask of lanes whose step may hold a top, and notes which are still rising.

        An undefined slope counts both as rising and as not rising.
        """
        out = self.out
        zero, one = out.constant(0), out.constant(1)
        before_switch = out.both(self._is_last_step(), out.is_positive(self._row(rows.AT_SWITCH)))
        masks = [before_switch]
        at_start = self._slopes_at(memory, at_end=False)
        at_end = self._slopes_at(memory, at_end=True)
        for k, (start_slope, end_slope) in enumerate(zip(at_start, at_end, strict=True)):
            was_rising = out.load(memory, self.layout.rising + k)
            turns_at_start = out.both(
                out.is_positive(was_rising), out.opposite(out.is_positive(start_slope))
            )
            turns_inside = out.opposite(
                out.either(out.at_most(start_slope, zero), out.is_positive(end_slope))
            )
            masks += [turns_at_start, turns_inside]
            is_rising = out.select(out.at_most(end_slope, zero), zero, one)
            is_rising = out.select(is_stepping, is_rising, was_rising)
            out.store(is_rising, memory, self.layout.rising + k)
        return reduce(out.either, masks)

    def _write_note_step(self) -> str:
        """Records the step where it is wanted. Returns those lanes, as the bits of an integer."""
        out, kernel = self.out, self._kernel_layout
        memory = self._memory()
        is_stepping = out.is_positive(self._row(kernel.step_length))
        piece_start, piece_end = self._row(rows.PIECE_START), self._row(rows.PIECE_END)
        wanted = out.both(
            out.less(self._row(rows.RECORD_FROM), piece_end),
            out.less(piece_start, self._row(rows.RECORD_TO)),
        )
        if self._slopes:
            wanted = out.either(wanted, self._may_hold_top(memory, is_stepping))
        lanes = out.bits(out.both(wanted, is_stepping))
        with out.when(lanes):
            self._draft_record(memory, SHEETS, kernel.rates)
            if kernel.tangent_rates is not None:  # all lanes are one run
                self._append_record(memory, 0)
            else:
                with out.loop(out.width) as lane, out.when(out.bit_of(lanes, lane.index)):
                    self._append_record(memory, lane.index)
        return lanes

    def _write_note_tangents(self) -> None:
        """Records each lane of one group of tangents, whose number comes in place of `GROUPS`."""
        out, kernel = self.out, self._kernel_layout
        if kernel.tangent_rates is None:
            return
        memory = self._memory()
        first_row = out.integer("mul", out.integer("add", GROUPS, 1), kernel.sheet_rows)
        self._draft_record(memory, out.at(SHEETS, first_row), kernel.tangent_rates)
        with out.loop(out.width) as lane:
            self._append_record(memory, lane.index)

    def _draft_record(self, memory: str, sheet: str, rates: int) -> None:
        """Fills the draft from a sheet, and from the stages' rates that begin at row `rates`.

        Every column is linear in what it reads, so the same code serves for tangents.
        """
        out, kernel, columns = self.out, self._kernel_layout, self._columns
        draft = out.at(memory, self.layout.draft)
        start, end = self._ends_of_step(sheet)
        out.store(self._row(rows.RUN_NUMBER), draft, RUN)
        out.store(start, draft, START)
        out.store(end, draft, END)
        for i in columns.parameters:
            out.store(out.load(sheet, kernel.parameters + i), draft, columns.of_parameter(i))
        for i in columns.states:
            out.split_long_block()
            k1, k2, k3, k4 = (self._row(kernel.rate_row(rates, stage, i)) for stage in (1, 2, 3, 4))
            middle = out.add(k2, k3)
            c2 = out.fma(out.constant(-1.5), k1, out.fma(out.constant(-0.5), k4, middle))
            c3 = out.mul(out.constant(2 / 3), out.sub(out.add(k1, k4), middle))
            x0 = out.load(sheet, rows.STATES + i)
            for column, coefficient in enumerate((x0, k1, c2, c3), columns.of_state(i)):
                out.store(coefficient, draft, column)

    def _record_at(self, memory: str, number: str) -> str:
        """Returns the pointer to the record of this number."""
        first_cell = self.out.integer("mul", number, self._columns.total)
        return self.out.cell(self.out.load_pointer(memory, ADDRESS), first_cell)

    def _append_record(self, memory: str, lane: Index) -> None:
        """Copies one lane of the draft to the records. If there is no room, it is only counted."""
        out = self.out
        number = out.load_integer(memory, WANTED)
        out.store_integer(out.integer("add", number, 1), memory, WANTED)
        with out.when(out.is_below(number, out.load_integer(memory, CAPACITY))):
            record = self._record_at(memory, number)
            draft = out.at(memory, self.layout.draft)
            with out.loop(self._columns.total) as column:
                cell = out.load_number(out.at(draft, column.index), lane)
                out.store_number(cell, record, column.index)

    def _write_settle(self) -> None:
        """Keeps what the piece has noted in the accepted lanes, and undoes it in the others."""
        out, layout = self.out, self.layout
        memory = self._memory()
        accepted = out.less(out.constant(rows.REJECTED), self._row(rows.VERDICT))
        # After a switch, and so also at the start of the next run, the first step may hold a top.
        at_switch = self._row(rows.AT_SWITCH)
        for k in range(len(self._slopes)):
            rising = out.max(out.load(memory, layout.rising + k), at_switch)
            rising = out.select(accepted, rising, out.load(memory, layout.rising_before_piece + k))
            out.store(rising, memory, layout.rising + k)
            out.store(rising, memory, layout.rising_before_piece + k)

        first = out.load_integer(memory, WANTED_BEFORE_PIECE)
        wanted = out.load_integer(memory, WANTED)
        out.store_integer(wanted, memory, WANTED_BEFORE_PIECE)
        rejected = out.bits(out.opposite(accepted))
        with (
            out.when(rejected),
            out.when(out.is_below(first, wanted)),
            # Records that have overflowed are not used, and must not be touched.
            out.when(out.is_below(out.load_integer(memory, CAPACITY), wanted), is_zero=True),
            out.loop(out.integer("sub", wanted, first)) as in_piece,
        ):
            record = self._record_at(memory, out.integer("add", first, in_piece.index))
            # In a batch, run r is in lane r % width. With tangents, all lanes have one verdict.
            lane = out.integer("urem", out.truncate(out.load_number(record, RUN)), out.width)
            with out.when(out.bit_of(rejected, lane)):
                out.store_number("-1.0", record, RUN)


class Recorder:
    """A recorder as machine code. It holds no state, so threads may share it."""

    def __init__(
        self, system: System, kernel: Kernel, columns: RecordColumns, tops: tuple[int, ...]
    ) -> None:
        writer = _RecorderWriter(system, kernel, columns, tops)
        self._code = MachineCode(str(writer.out))
        self._functions = [self._code.address(name) for name in RECORDER_FUNCTIONS]
        self._layout = writer.layout
        self._kernel = kernel
        self._columns = columns

    def attach(self, kernel_memory: Floats, records: Floats) -> Floats:
        """Has the kernel record into `records`, (capacity, columns). Returns the recorder's memory.

        `kernel_memory` is (rows, width): the kernel's scratch, and then its sheets. The caller must
        keep this recorder, its memory and the records alive until the stepper has returned.
        """
        kernel, layout = self._kernel, self._layout
        records_address = _RECORDS.address_of(records, (len(records), self._columns.total))
        _KERNEL_MEMORY.address_of(kernel_memory, (len(kernel_memory), kernel.width))

        memory = aligned_rows(layout.total_rows, kernel.width)
        memory[layout.rising : layout.draft] = 1  # every formula may be rising at the start
        header = _header(memory)
        header[ADDRESS] = records_address
        header[CAPACITY] = len(records)
        addresses = kernel_memory[kernel.layout.scratch_rows + kernel.layout.recorder].view(
            np.int64
        )
        addresses[: len(self._functions)] = self._functions
        addresses[RECORDER_MEMORY] = unchecked_address(memory)
        return memory


recorder_for = lru_cache(maxsize=256)(Recorder)


def _header(memory: Floats) -> Ints:
    """Returns the first row of a recorder's memory, as a view of its integers."""
    header: Ints = memory[0].view(np.int64)
    return header


def records_wanted(memory: Floats) -> int:
    """Returns how many records a call has wanted, which may be more than there was room for."""
    return int(_header(memory)[WANTED])
