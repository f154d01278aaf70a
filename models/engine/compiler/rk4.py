"""Writes a model's kernel: classical RK4 around its rates, as LLVM IR that the stepper calls.

    prepare   on entering a regime: applies pulses, and computes all that parameters alone decide
    look      has triggered measures decide, on a whole day
    advance   chooses a piece's steps, takes them and judges their error; it returns their number

`rows.py` explains rows, lanes, sheets and pieces. Nothing here computes a number: each method
writes the code that will.

A step of RK4 has four *stages*, which give the rates k1 to k4. Each evaluates them at the states
x + c k, where x is the state at the step's start, k the rates of the stage before, and c is 0, half
or all of the step's length. Those states are computed as they are read, and only the rates are
stored. With tangents, a stage also stores on a *tape* the intermediate values that they need. Each
group of tangents then repeats the step from the tape, so all that is in use at one time fits the
processor's first cache.

A node is *hoisted* if it is fixed during a regime, so that `prepare` computes it and steps only
read it. A *loader* is a function that writes the code to read a node (see printer.py).

A pair of steps is judged against Simpson's rule over both, which takes no further stage. The *gap*
between the two results is of fourth order where the rates are smooth, and bounds the error at a
kink. A piece's gaps are added up, and compared with each state's largest value so far. So a day's
result never depends on what comes after it.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial, reduce
from typing import NamedTuple

from ..formulas.graph import MOVING, WITH_LANE, Graph
from ..formulas.system import System
from . import rows
from .assembly import GROUPS, SHEETS, VectorAssembly
from .printer import Loaders, NodePrinter, scratch_rows

STAGES = 4
#: A run fails once the sizes of its states add up to this. No count of people, things or money is
#: this large, and charts could not draw much more.
LARGEST = 1e36
#: Values under this become 0 before they are subnormal, which some processors handle very slowly.
SMALLEST = 1e-280
#: The next piece gets half the steps if this many times the error would still pass. Halving the
#: steps multiplies a piece's error by 8, so this leaves a safety factor of 2.
HALVING_MARGIN = 16
#: The share of the usual error that the integral of a rough series (see formulas/integrands.py) is
#: allowed. At a kink its derivative is only about as accurate as the square root of that error.
INTEGRAL_ERROR = 1 / 64
#: The fewest and the most steps in a piece. Steps come in pairs, since it takes a pair to estimate
#: their error.
FEWEST_STEPS = 2
MOST_STEPS = 2**14
#: The row `KernelLayout.recorder` holds addresses, one a lane: those of these functions of a
#: recorder, and then that of its memory. Without a recorder they are 0.
RECORDER_FUNCTIONS = ("note_step", "note_tangents", "settle")
RECORDER_MEMORY = len(RECORDER_FUNCTIONS)


class KernelLayout(NamedTuple):
    """Where a kernel keeps what the stepper, a recorder and their caller read.

    Rows are numbered from the start of sheet 0, so those of the scratch are negative.
    """

    #: The number of rows in each sheet.
    sheet_rows: int
    #: The number of rows of scratch, which lie before sheet 0.
    scratch_rows: int
    #: The number of carried states.
    state_count: int
    #: The first row of the parameter inputs.
    parameters: int
    #: The first row of the block that holds each state's largest size so far.
    largest: int
    #: The first row of the block that holds each state's error in the current piece.
    error: int
    #: The first row of the stages' rates. See `rate_row`.
    rates: int
    #: The same for their tangents. It is None in a batch.
    tangent_rates: int | None
    #: The row of a recorder's addresses. See `RECORDER_FUNCTIONS`.
    recorder: int
    #: The row of the current step's length, which is 0 in a lane that idles.
    step_length: int
    #: The row of the number of steps that come before the current one in its piece.
    steps_taken: int

    def rate_row(self, first: int, stage: int, state: int = 0) -> int:
        """Returns the row of a state's rate at a stage from 1 to 4.

        `first` is `rates` or `tangent_rates`. Each begins with a block of zeros, as stage 0, so
        that the first stage can form its states as the others do.
        """
        return first + stage * self.state_count + state


class _StageSum(NamedTuple):
    """A state's rates over one step."""

    #: k1 + 2 k2 + 2 k3 + k4.
    weighted: str
    k1: str
    k4: str


def _frontier(graph: Graph, roots: Iterable[int], outside: Callable[[int], bool]) -> list[int]:
    """Walks down from `roots`, stopping wherever `outside` holds, and returns those nodes.

    Constants are left out.
    """
    needed = graph.needed_by(roots, outside)
    return [index for index in needed if outside(index) and graph.nodes[index].op != "constant"]


class KernelWriter:
    """Writes a kernel's IR into `out` as it is made, and describes its memory in `layout`.

    With `active` parameters the kernel carries tangents. Those by other parameters are 0 by
    structure, and cost nothing.
    """

    def __init__(self, system: System, width: int, active: Iterable[int] | None) -> None:
        self.out = out = VectorAssembly(width)
        self._system = system
        self._graph = graph = system.graph.copy()
        self._rates = system.carried
        self._state_count = len(self._rates)
        seeds = {} if active is None else system.seeds(graph, active)
        #: The seeds for looks and pulses, in which the time has no tangent. A look is on a whole
        #: day, which does not move, and a pulse's formula has its own day in place of the time.
        self._seeds_without_day = {
            node: seed for node, seed in seeds.items() if node != graph.input("day")
        }
        #: The tangents of the rates. A batch has none.
        self._d_rates = [] if active is None else graph.differentiate(self._rates, seeds)
        self.layout = self._lay_out_scratch(sheet_rows=self._lay_out_sheets())

        with out.function("prepare"):
            self._write_prepare()
        with out.function("advance") as advance:
            advance.returns = self._write_advance()
        if system.triggers:
            with out.function("look"):
                self._write_look()

    # The layout of memory

    def _lay_out_sheets(self) -> int:
        """Gives a row to each node that is fixed during a regime. Returns the rows in a sheet.

        After the rows of rows.py come the states, the parameters, the states as they were at the
        start of the piece, and the hoisted nodes.
        """
        system, graph = self._system, self._graph
        first_parameter = rows.STATES + self._state_count
        #: By node, its row: in sheet 0, or for a tangent in each of the other sheets.
        self._row_of = {graph.input("side"): rows.SIDE}
        for i in range(system.parameter_count):
            self._row_of[graph.input("parameter", i)] = first_parameter + i
            self._row_of[graph.input("d_parameter", i)] = first_parameter + i
        self._saved_states = first_parameter + system.parameter_count

        in_time_loop = [*self._rates, *self._d_rates, system.fewest_steps]
        fixed = _frontier(graph, in_time_loop, lambda node: not graph.varies[node] & MOVING)
        #: The nodes that `prepare` computes, so that the time loop only reads them.
        self._hoisted = [node for node in fixed if node not in self._row_of]
        next_value_row = next_tangent_row = self._saved_states + self._state_count
        for node in self._hoisted:
            if self._is_tangent(node):
                self._row_of[node] = next_tangent_row
                next_tangent_row += 1
            else:
                self._row_of[node] = next_value_row
                next_value_row += 1
        # An odd length spreads the sheets over the processor's cache.
        return max(next_value_row, next_tangent_row) | 1

    def _lay_out_scratch(self, sheet_rows: int) -> KernelLayout:
        """Reserves the rows before sheet 0, which all sheets share. Returns the whole layout."""
        system, graph, state_count = self._system, self._graph, self._state_count
        reserved = 0

        def reserve(row_count: int) -> int:
            nonlocal reserved
            reserved += row_count
            return -reserved

        read_by_tangents = _frontier(
            graph, self._d_rates, lambda node: not self._is_tangent(node) or node in self._row_of
        )
        #: The nodes that each stage stores on the tape.
        self._taped = [node for node in read_by_tangents if node not in self._row_of]

        largest = reserve(state_count)
        error = reserve(state_count)
        #: The part of each state's gap to Simpson's rule that the first step of a pair gives.
        self._half_gaps = reserve(state_count)
        rates = reserve((1 + STAGES) * state_count)
        tangent_rates = reserve((1 + STAGES) * state_count) if self._d_rates else None
        self._tape = reserve(STAGES * len(self._taped))
        #: The tangents that a stage starts from, where the step's length has a tangent too.
        self._stretched_states = reserve(state_count)
        computed = [*self._rates, system.fewest_steps, *system.after_look]
        computed += system.after_pulses.values()
        self._matrices = reserve(scratch_rows(graph, computed))
        recorder = reserve(1)
        step_length = reserve(1)
        steps_taken = reserve(1)
        return KernelLayout(
            sheet_rows=sheet_rows,
            scratch_rows=reserved,
            state_count=state_count,
            parameters=rows.STATES + state_count,
            largest=largest,
            error=error,
            rates=rates,
            tangent_rates=tangent_rates,
            recorder=recorder,
            step_length=step_length,
            steps_taken=steps_taken,
        )

    def _is_tangent(self, node: int) -> bool:
        return bool(self._graph.varies[node] & WITH_LANE)

    # Reading memory

    def _row(self, row: int) -> str:
        """Returns a row of sheet 0, or of the scratch."""
        return self.out.load(SHEETS, row)

    def _tangent_sheet(self, group: str) -> str:
        """Returns a pointer to the sheet of a group of tangents."""
        out, sheet_rows = self.out, self.layout.sheet_rows
        return out.at(out.at(SHEETS, sheet_rows), out.integer("mul", group, sheet_rows))

    def _matrix_scratch(self) -> str:
        return self.out.at(SHEETS, self._matrices)

    def _fixed_loaders(
        self, tangent_sheet: str = "", nodes: Iterable[int] | None = None
    ) -> dict[int, Callable[[], str]]:
        """Returns loaders for the nodes that are fixed during a regime, or for some of them."""
        loaders: dict[int, Callable[[], str]] = {}
        for node in self._row_of if nodes is None else nodes:
            sheet = tangent_sheet if self._is_tangent(node) else SHEETS
            loaders[node] = partial(self.out.load, sheet, self._row_of[node])
        return loaders

    def _loaders_between_pieces(self, day_row: int, tangent_sheet: str = "") -> Loaders:
        """Returns loaders for all inputs while no step is under way. The time is in `day_row`."""
        out, graph = self.out, self._graph
        loaders = self._fixed_loaders(tangent_sheet)
        loaders[graph.input("day")] = partial(self._row, day_row)
        for op, sheet in (("state", SHEETS), ("d_state", tangent_sheet)):
            for i in range(self._state_count):
                loaders[graph.input(op, i)] = partial(out.load, sheet, rows.STATES + i)
        return loaders

    # Between pieces: `prepare` and `look`

    def _assign(self, day_row: int, node_by_row: Mapping[int, int], mask: str = "") -> None:
        """Computes nodes into rows, with their tangents, in all lanes or in those of a mask.

        The values are stored last, so that every node sees the rows as they were.
        """
        out = self.out
        roots = list(node_by_row.values())
        loaders = self._loaders_between_pieces(day_row)
        compute = NodePrinter(out, self._graph, loaders, scratch=self._matrix_scratch())

        def store(vectors: list[str], sheet: str) -> None:
            for row, vector in zip(node_by_row, vectors, strict=True):
                stored = out.select(mask, vector, out.load(sheet, row)) if mask else vector
                out.store(stored, sheet, row)

        values = [compute(root) for root in roots]
        if self._d_rates:
            tangents = self._graph.differentiate(roots, self._seeds_without_day, sided=False)
            with out.loop(GROUPS) as group:
                sheet = self._tangent_sheet(group.index)
                compute.loaders = self._loaders_between_pieces(day_row, sheet)
                store([compute(tangent) for tangent in tangents], sheet)
        store(values, SHEETS)

    def _follow_triggers(self) -> None:
        """Sets which triggered measures are in force at `TRIGGER_TIME`, and `NEXT_TRIGGER`."""
        triggers, graph = self._system.triggers, self._graph
        next_switches = (trigger.next_switch for trigger in triggers)
        node_by_row = {rows.NEXT_TRIGGER: reduce(partial(graph.apply, "min"), next_switches)}
        for trigger in triggers:
            row = self._row_of[graph.input("parameter", trigger.wiring.in_force_input)]
            node_by_row[row] = trigger.in_force
        self._assign(rows.TRIGGER_TIME, node_by_row)

    def _write_look(self) -> None:
        """Updates the triggers' memory, in the lanes that have just reached a whole day."""
        out, system = self.out, self._system
        looking = out.is_positive(self._row(rows.LOOKING))
        memory_rows = [rows.STATES + i for trigger in system.triggers for i in trigger.states]
        node_by_row = dict(zip(memory_rows, system.after_look, strict=True))
        self._assign(rows.PIECE_END, node_by_row, looking)
        time = out.select(looking, self._row(rows.PIECE_END), self._row(rows.TRIGGER_TIME))
        out.store(time, SHEETS, rows.TRIGGER_TIME)
        self._follow_triggers()

    def _write_prepare(self) -> None:
        """Follows the triggers, computes the hoisted nodes, and applies any pulses that are due."""
        out, system = self.out, self._system
        if system.triggers:
            self._follow_triggers()
        inputs = self._row_of.keys() - self._hoisted
        loaders = self._fixed_loaders(nodes=inputs)
        compute = NodePrinter(out, self._graph, loaders, scratch=self._matrix_scratch())
        for node in self._hoisted:
            if not self._is_tangent(node):
                out.store(compute(node), SHEETS, self._row_of[node])
        tangents = [node for node in self._hoisted if self._is_tangent(node)]
        if tangents:
            with out.loop(GROUPS) as group:
                sheet = self._tangent_sheet(group.index)
                compute.loaders = self._fixed_loaders(sheet, inputs)
                for node in tangents:
                    out.store(compute(node), sheet, self._row_of[node])
        # Pulses come last, since one may read what has just been computed.
        if system.after_pulses:
            node_by_row = {rows.STATES + i: node for i, node in system.after_pulses.items()}
            self._assign(rows.PIECE_END, node_by_row)

    # One piece: `advance`

    def _write_advance(self) -> str:
        """Takes one piece in every lane. Returns the most steps that any lane took."""
        out, layout = self.out, self.layout
        self._begin_piece()
        most_steps = self._choose_step_counts()
        step_length = self._step_length(SHEETS)
        has_recorder = out.load_integer(out.at(SHEETS, layout.recorder), RECORDER_MEMORY)
        with out.loop(most_steps) as step:
            # A lane that has taken its steps idles, with steps of length 0.
            taken = out.spread(step.index)
            is_stepping = out.less(taken, self._row(rows.STEP_COUNT))
            h = out.select(is_stepping, step_length, out.constant(0))
            self._compute_stages(h, taken)
            out.store(h, SHEETS, layout.step_length)
            out.store(taken, SHEETS, layout.steps_taken)
            was_recorded = self._call_recorder("note_step", GROUPS, has_recorder)
            if self._d_rates:
                with out.loop(GROUPS) as group:
                    self._step_tangents(group.index, h, taken, was_recorded)
            for ends_pair in (False, True):
                with out.when(out.integer("and", step.index, 1), is_zero=not ends_pair):
                    self._finish_step(h, ends_pair)
        self._judge_piece()
        self._call_recorder("settle", GROUPS, has_recorder)
        return most_steps

    def _begin_piece(self) -> None:
        """Saves the states of lanes whose last piece was accepted, and restores the others'."""
        out, layout = self.out, self.layout
        zero = out.constant(0)
        accepted = out.less(out.constant(rows.REJECTED), self._row(rows.VERDICT))
        has_begun = out.less(self._row(rows.VERDICT), out.constant(rows.FRESH))

        def save_or_restore(offset: str) -> str:
            x = out.select(
                accepted, out.load(offset, rows.STATES), out.load(offset, self._saved_states)
            )
            x = out.select(out.less(out.abs(x), out.constant(SMALLEST)), zero, x)
            out.store(x, offset, rows.STATES)
            out.store(x, offset, self._saved_states)
            return x

        with out.loop(self._state_count) as state:
            # From `offset`, the first row of any block of states is this state's row in it.
            offset = out.at(SHEETS, state.index)
            largest = out.select(has_begun, out.load(offset, layout.largest), zero)
            largest = out.max(largest, out.abs(save_or_restore(offset)))
            out.store(largest, offset, layout.largest)
            out.store(zero, offset, layout.error)
        if self._d_rates:
            with out.loop(GROUPS) as group:
                sheet = self._tangent_sheet(group.index)
                with out.loop(self._state_count) as state:
                    save_or_restore(out.at(sheet, state.index))

    def _choose_step_counts(self) -> str:
        """Gives each lane the steps that its rates or its last error ask for. Returns the most."""
        out = self.out
        compute = NodePrinter(out, self._graph, self._loaders_between_pieces(rows.PIECE_START))
        for_rates = out.mul(compute(self._system.fewest_steps), self._row(rows.REFINE))
        for_rates = out.power_of_two(for_rates)
        fewest = out.constant(FEWEST_STEPS)
        for_error = out.max(self._row(rows.SUGGESTED_STEPS), fewest)
        count = out.max(for_rates, for_error)
        count = out.select(self._piece_has_length(), count, fewest)
        out.store(count, SHEETS, rows.STEP_COUNT)
        return out.largest_lane(count)

    def _piece_has_length(self) -> str:
        return self.out.less(self._row(rows.PIECE_START), self._row(rows.PIECE_END))

    def _step_length(self, sheet: str) -> str:
        """Returns the length of the piece's steps; or from a sheet of tangents, its tangent."""
        out = self.out
        length = out.sub(out.load(sheet, rows.PIECE_END), out.load(sheet, rows.PIECE_START))
        return out.div(length, self._row(rows.STEP_COUNT))

    def _call_recorder(self, function: str, groups: str, condition: str) -> str:
        """Returns a recorder function's result if the integer `condition` is not 0, and else 0."""
        out = self.out

        def call() -> str:
            addresses = out.at(SHEETS, self.layout.recorder)
            address = out.load_pointer(addresses, RECORDER_FUNCTIONS.index(function))
            return out.call_function(address, groups)

        return out.integer_when(condition, call)

    # One step. The loops over stages count from 0, and h is the step's length.

    def _share_of_step(self, stage: str) -> str:
        """Returns how far into the step a stage lies: 0, 1/2, 1/2 and 1."""
        out = self.out
        halves = out.integer("lshr", out.integer("add", stage, 1), 1)
        return out.mul(out.spread(halves), out.constant(0.5))

    def _stage_block(self, first_row: int, stage: str, block_rows: int) -> str:
        """Returns a pointer to one of several equal blocks of scratch.

        Among the rates that is the previous stage's block, and this stage's own comes next.
        """
        out = self.out
        return out.at(out.at(SHEETS, first_row), out.integer("mul", stage, block_rows))

    def _stage_states(self, op: str, x: str, c: str, k: str) -> dict[int, Callable[[], str]]:
        """Returns loaders for a stage's states or tangents, x + c k. x and k point to blocks."""
        out = self.out

        @cache
        def state(i: int) -> str:
            return out.fma(c, out.load(k, i), out.load(x, i))

        return {self._graph.input(op, i): partial(state, i) for i in range(self._state_count)}

    def _compute_stages(self, h: str, taken: str) -> None:
        """Stores the rates of all four stages, and the tape. `taken` counts the earlier steps."""
        out, graph, state_count = self.out, self._graph, self._state_count
        with out.loop(STAGES) as stage:
            share = self._share_of_step(stage.index)
            k = self._stage_block(self.layout.rates, stage.index, state_count)
            day = out.fma(out.add(taken, share), h, self._row(rows.PIECE_START))
            loaders = self._fixed_loaders()
            loaders[graph.input("day")] = lambda: day
            states = out.at(SHEETS, rows.STATES)
            loaders |= self._stage_states("state", states, out.mul(share, h), k)
            compute = NodePrinter(out, graph, loaders, self._rates, self._matrix_scratch())
            tape = self._stage_block(self._tape, stage.index, len(self._taped))
            untaped = {node: row for row, node in enumerate(self._taped)}
            visited: set[int] = set()
            for i, rate in enumerate(self._rates):
                out.store(compute(rate), k, state_count + i)
                if not untaped:
                    continue
                # A node is taped as soon as a rate has computed it, which frees its register.
                for node in graph.needed_by([rate], visited.__contains__):
                    visited.add(node)
                    if node in untaped:
                        out.store(compute(node), tape, untaped.pop(node))
            for node, row in untaped.items():
                out.store(compute(node), tape, row)

    def _sum_stages(self, offset: str, first_row: int) -> _StageSum:
        """Adds up one state's rates, or their tangents, with RK4's weights."""
        out = self.out
        k1, k2, k3, k4 = (
            out.load(offset, self.layout.rate_row(first_row, stage)) for stage in (1, 2, 3, 4)
        )
        middle = out.add(k2, k3)
        return _StageSum(out.fma(out.constant(2), middle, out.add(k1, k4)), k1, k4)

    def _finish_step(self, h: str, ends_pair: bool) -> None:
        """Moves the states on, and at the end of a pair adds its gap to their errors.

        Simpson's rule for the pair is h (k1 + 4 k1' + k4') / 3, where ' marks the second step.
        """
        out, layout = self.out, self.layout
        sixth = out.mul(h, out.constant(1 / 6))
        with out.loop(self._state_count) as state:
            offset = out.at(SHEETS, state.index)
            weighted, k1, k4 = self._sum_stages(offset, layout.rates)
            out.store(out.fma(sixth, weighted, out.load(offset, rows.STATES)), offset, rows.STATES)
            if ends_pair:
                gap = out.fma(out.constant(-8), k1, weighted)
                rest = out.fma(out.constant(-2), k4, out.load(offset, self._half_gaps))
                gap = out.add(gap, rest)
                error = out.fma(sixth, out.abs(gap), out.load(offset, layout.error))
                out.store(error, offset, layout.error)
            else:
                out.store(out.fma(out.constant(-2), k1, weighted), offset, self._half_gaps)

    def _step_tangents(self, group: str, h: str, taken: str, was_recorded: str) -> None:
        """Takes the step in one group of tangents.

        Beside a switch that moves, the step is *stretched*: its length has a tangent, dh.
        """
        out, graph, layout, state_count = self.out, self._graph, self.layout, self._state_count
        assert layout.tangent_rates is not None
        sheet = self._tangent_sheet(group)
        dh = self._step_length(sheet)
        has_dh = out.select(out.is_positive(out.abs(dh)), out.constant(1), out.constant(0))
        is_stretched = out.largest_lane(has_dh)
        stretched_states = out.at(SHEETS, self._stretched_states)
        d_states = out.at(sheet, rows.STATES)
        stage_base = out.select_pointer(is_stretched, stretched_states, d_states)
        with out.loop(STAGES) as stage:
            share = self._share_of_step(stage.index)
            d_k = self._stage_block(layout.tangent_rates, stage.index, state_count)
            with out.when(is_stretched), out.loop(state_count) as state:
                k = out.load(self._stage_block(layout.rates, stage.index, state_count), state.index)
                stretched = out.fma(out.mul(share, dh), k, out.load(d_states, state.index))
                out.store(stretched, stretched_states, state.index)
            tape = self._stage_block(self._tape, stage.index, len(self._taped))
            loaders = self._fixed_loaders(sheet)
            loaders |= self._stage_states("d_state", stage_base, out.mul(share, h), d_k)
            for row, node in enumerate(self._taped):
                loaders[node] = partial(out.load, tape, row)
            loaders[graph.input("d_day")] = lambda: out.fma(
                out.add(taken, share), dh, out.load(sheet, rows.PIECE_START)
            )
            compute = NodePrinter(out, graph, loaders, self._d_rates, self._matrix_scratch())
            for i, d_rate in enumerate(self._d_rates):
                out.store(compute(d_rate), d_k, state_count + i)
        self._call_recorder("note_tangents", group, was_recorded)

        def add_to_tangents(length: str, first_row: int) -> None:
            sixth = out.mul(length, out.constant(1 / 6))
            with out.loop(state_count) as state:
                weighted = self._sum_stages(out.at(SHEETS, state.index), first_row).weighted
                moved = out.fma(sixth, weighted, out.load(d_states, state.index))
                out.store(moved, d_states, state.index)

        # By the product rule, the tangent of h k is h dk + dh k.
        add_to_tangents(h, layout.tangent_rates)
        with out.when(is_stretched):
            add_to_tangents(dh, layout.rates)

    # The control of error

    def _measure_errors(self, can_refine: str) -> list[str]:
        """Returns three vectors, each of which sums up the states whose error is controlled.

        The first is the most by which any state's error exceeds what is allowed, or 0. The second
        is the same for `HALVING_MARGIN` times the error. The third is the sum of the states' sizes,
        which is NaN if any state is.

        Lanes outside the mask `can_refine` already take the most steps. They are held only to the
        looser `rows.GROSS_TOLERANCE`.
        """
        out, layout = self.out, self.layout
        zero = out.constant(0)
        controlled = len(self._system.rates)
        first_integral = len(self._system.model.states)
        tolerance = out.select(
            can_refine, self._row(rows.TOLERANCE), self._row(rows.GROSS_TOLERANCE)
        )
        floor = out.select(can_refine, self._row(rows.SIZE_FLOOR), self._row(rows.GROSS_SIZE_FLOOR))
        with out.loop(controlled, zero, zero, zero) as state:
            excess, excess_if_halved, total_size = state.carried
            offset = out.at(SHEETS, state.index)
            size = out.abs(out.load(offset, rows.STATES))
            error = out.load(offset, layout.error)
            scale = out.max(out.max(out.load(offset, layout.largest), floor), size)
            allowed = out.mul(tolerance, scale)
            if first_integral < controlled:
                is_integral = out.less(out.constant(first_integral - 1), out.spread(state.index))
                stricter = out.mul(allowed, out.constant(INTEGRAL_ERROR))
                allowed = out.select(out.both(is_integral, can_refine), stricter, allowed)
            excess = out.max(out.sub(error, allowed), excess)
            if_halved = out.fma(out.constant(HALVING_MARGIN), error, out.neg(allowed))
            state.carried = [
                excess,
                out.max(if_halved, excess_if_halved),
                out.add(total_size, size),
            ]
        return state.carried

    def _judge_piece(self) -> None:
        """Sets each lane's `VERDICT`, and the steps that are suggested for its next piece."""
        out = self.out
        largest = out.constant(LARGEST)
        count = self._row(rows.STEP_COUNT)
        can_refine = out.less(count, out.constant(MOST_STEPS))
        excess, excess_if_halved, total_size = self._measure_errors(can_refine)
        # One comparison refuses an error that is too large, a state that is too large, and NaN.
        passed = out.less(out.select(out.is_positive(excess), largest, total_size), largest)

        has_length = self._piece_has_length()
        failed, rejected, accepted = map(out.constant, (rows.FAILED, rows.REJECTED, rows.ACCEPTED))
        if_not_passed = out.select(has_length, out.select(can_refine, rejected, failed), failed)
        out.store(out.select(passed, accepted, if_not_passed), SHEETS, rows.VERDICT)

        if_passed = out.select(
            out.is_positive(excess_if_halved), out.constant(1), out.constant(0.5)
        )
        factor = out.select(passed, if_passed, out.constant(2))
        suggested = out.select(has_length, out.mul(factor, count), self._row(rows.SUGGESTED_STEPS))
        out.store(suggested, SHEETS, rows.SUGGESTED_STEPS)
