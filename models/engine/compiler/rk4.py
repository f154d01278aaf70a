"""A model's kernel: classical RK4 around its rates, as LLVM IR that the stepper calls.

    prepare   on entering a regime: applies pulses, and computes all that parameters alone decide
    look      has triggered measures decide, on a whole day
    advance   chooses a piece's steps, takes them and judges their error; it returns their number

A stage forms its states, x + c k, as it reads them, and stores only its rates. With tangents it
also records what they need of it on a tape. Each group of tangents then repeats the step from that,
so all that is in use at one time fits the processor's first cache.

A pair of steps is judged against Simpson's rule over both, which takes no further stage. The gap
is of fourth order where the rates are smooth, and bounds the error at a kink. A piece's gaps are
added up, and held against each state's largest value so far, so nothing later affects a day.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial, reduce
from typing import NamedTuple

from ..formulas.graph import MOVING, WITH_LANE, Graph
from ..formulas.system import System
from .assembly import Assembly
from .printer import Places, Printer, scratch_rows
from .stepper import (
    ACCEPTED,
    COARSE_FLOOR,
    COUNT,
    FAILED,
    FLOOR,
    FRESH,
    FROM,
    LOOKING,
    MOMENT,
    NEXT,
    REFINE,
    REJECTED,
    SIDE,
    STATES,
    TO,
    TOLERANCE,
    VERDICT,
    WISH,
    WORST,
)

#: No count of people, things or money is this large, and charts could not draw much more.
LARGEST = 1e36
#: Values under this become 0 before they are subnormal, which some processors handle very slowly.
SMALLEST = 1e-280
#: Halving the steps multiplies a piece's error by 8. This leaves as much again in hand.
EASE = 16
#: The share of the usual error that the integral of a rough series is allowed. At a kink its slope
#: is only about as good as the root of that error.
INTEGRAL_ERROR = 1 / 64
#: Steps come in pairs, since a pair gives the estimate of their error.
FEWEST_STEPS, MOST_STEPS = 2, 2**14
#: A row of scratch holds the addresses of a recorder's functions, or zeros, and then of its memory.
RECORDER_FUNCTIONS = ("note_step", "note_tangents", "settle")
RECORDER_MEMORY = len(RECORDER_FUNCTIONS)


class Layout(NamedTuple):
    """Where a kernel keeps what others read. Rows at negative places are scratch."""

    #: Counts: of the rows in a sheet, of those before the first sheet, and of carried states.
    sheet: int
    scratch: int
    states: int
    #: The first rows of blocks: the parameters; each state's largest value and its error so far.
    parameters: int
    largest: int
    error: int
    #: A block of zeros, followed by one for each stage's rates; and the same for their tangents.
    rates: int
    tangent_rates: int | None
    #: Single rows: a recorder's addresses, and what it is told of the current step.
    recorder: int
    step_length: int
    steps_taken: int


def _border(graph: Graph, roots: Iterable[int], outside: Callable[[int], bool]) -> list[int]:
    """The nodes `outside` that `roots` use directly."""
    found = graph.needed_by(roots, outside)
    return [i for i in found if outside(i) and graph.nodes[i].op != "constant"]


class Source:
    """The IR of a kernel, and the rows that it uses.

    With `active` parameters it carries tangents. Those of other parameters are 0 by structure.
    Rows before the first sheet, at negative places, are scratch that all sheets share.
    """

    def __init__(self, system: System, width: int, active: Iterable[int] | None) -> None:
        self.system, self.out, self.graph = system, Assembly(width), system.graph.copy()
        graph, self.rates = self.graph, system.carried
        self.size = n = len(self.rates)
        seeds = {} if active is None else system.seeds(graph, active)
        #: Looks are on whole days, which do not move.
        self.still = {node: seed for node, seed in seeds.items() if node != graph.input("day")}
        self.slopes = [] if active is None else graph.differentiate(self.rates, seeds)

        fixed = _border(
            graph, [*self.rates, *self.slopes, system.pace], lambda i: not graph.varies[i] & MOVING
        )
        #: For nodes that `prepare` leaves, their rows: in sheet 0, or in a tangent's own.
        self.rows = {graph.input("side"): SIDE}
        for i in range(system.parameter_count):
            self.rows |= {graph.input(op, i): STATES + n + i for op in ("parameter", "d_parameter")}
        self.saved = STATES + n + system.parameter_count
        ends = {False: self.saved + n, True: self.saved + n}
        self.hoisted = [index for index in fixed if index not in self.rows]
        for index in self.hoisted:
            self.rows[index] = ends[own := self._is_tangent(index)]
            ends[own] += 1
        self.sheet = max(ends.values()) | 1  # an odd length spreads the sheets over the cache
        shared = _border(graph, self.slopes, lambda i: not self._is_tangent(i) or i in self.rows)
        self.taped = [index for index in shared if index not in self.rows]

        self.scratch = 0
        self.peak, self.error, self.gap = (self._reserve(n) for _ in range(3))
        # Five blocks of rates, of which the first stays 0, for the first stage to start from.
        self.k, self.d_k = self._reserve(5 * n), self._reserve(5 * n * bool(self.slopes))
        self.tape, self.base = self._reserve(4 * len(self.taped)), self._reserve(n)
        computed = [*self.rates, system.pace, *system.looks, *system.pulsed.values()]
        self.matrices = self._reserve(scratch_rows(graph, computed))
        recorder, step_length, steps_taken = (self._reserve(1) for _ in range(3))
        self.layout = Layout(
            sheet=self.sheet,
            scratch=self.scratch,
            states=n,
            parameters=STATES + n,
            largest=self.peak,
            error=self.error,
            rates=self.k,
            tangent_rates=self.d_k if self.slopes else None,
            recorder=recorder,
            step_length=step_length,
            steps_taken=steps_taken,
        )
        with self.out.function("prepare"):
            self._prepare()
        with self.out.function("advance") as result:
            result.append(self._advance())
        if system.triggers:
            with self.out.function("look"):
                self._look()

    def _reserve(self, rows: int) -> int:
        self.scratch += rows
        return -self.scratch

    def _is_tangent(self, index: int) -> bool:
        return bool(self.graph.varies[index] & WITH_LANE)

    def _places(
        self, own: str = "", nodes: Iterable[int] | None = None
    ) -> dict[int, Callable[[], str]]:
        """How to read what `prepare` has left. `own` points to a tangent's sheet."""
        return {
            index: partial(
                self.out.load, own if self._is_tangent(index) else "%b", self.rows[index]
            )
            for index in (self.rows if nodes is None else nodes)
        }

    def _sheet(self, group: str) -> str:
        return self.out.at(
            self.out.at("%b", self.sheet), self.out.integer("mul", group, self.sheet)
        )

    def _at_rest(self, day: int, own: str = "") -> Places:
        """How to read the inputs between pieces, with the day in a row."""
        out, graph = self.out, self.graph
        places = self._places(own) | {graph.input("day"): partial(out.load, "%b", day)}
        for op, sheet in (("state", "%b"), ("d_state", own)):
            places |= {
                graph.input(op, i): partial(out.load, sheet, STATES + i) for i in range(self.size)
            }
        return places

    def _assign(self, day: int, nodes: Mapping[int, int], mask: str = "") -> None:
        """Compute nodes into rows, with their tangents, in all lanes or those of a mask."""
        out, roots = self.out, list(nodes.values())
        compute = Printer(out, self.graph, self._at_rest(day), scratch=out.at("%b", self.matrices))

        def store(values: list[str], sheet: str) -> None:
            for row, value in zip(nodes, values, strict=True):
                out.store(
                    out.select(mask, value, out.load(sheet, row)) if mask else value, sheet, row
                )

        values = list(map(compute, roots))
        if self.slopes:
            slopes = self.graph.differentiate(roots, self.still, sided=False)
            with out.loop("%groups") as group:
                own = self._sheet(group.index)
                compute.places = self._at_rest(day, own)
                store(list(map(compute, slopes)), own)
        store(values, "%b")

    def _follow_triggers(self) -> None:
        triggers, graph = self.system.triggers, self.graph
        upcoming = reduce(lambda a, b: graph.apply("min", a, b), (t.upcoming for t in triggers))
        on = {self.rows[graph.input("parameter", t.wiring.on)]: t.on for t in triggers}
        self._assign(MOMENT, {NEXT: upcoming, **on})

    def _look(self) -> None:
        out, triggers = self.out, self.system.triggers
        looking = out.less(out.constant(0), out.load("%b", LOOKING))
        rows = (STATES + index for trigger in triggers for index in trigger.states)
        self._assign(TO, dict(zip(rows, self.system.looks, strict=True)), looking)
        out.store(out.select(looking, out.load("%b", TO), out.load("%b", MOMENT)), "%b", MOMENT)
        self._follow_triggers()

    def _prepare(self) -> None:
        out, graph = self.out, self.graph
        if self.system.triggers:
            self._follow_triggers()
        given, scratch = self.rows.keys() - self.hoisted, out.at("%b", self.matrices)
        tangents = [index for index in self.hoisted if self._is_tangent(index)]
        compute = Printer(out, graph, self._places("", given), scratch=scratch)
        for index in self.hoisted:
            if not self._is_tangent(index):
                out.store(compute(index), "%b", self.rows[index])
        if tangents:
            with out.loop("%groups") as group:
                own = self._sheet(group.index)
                compute.places = self._places(own, given)
                for index in tangents:
                    out.store(compute(index), own, self.rows[index])
        # Last, since a pulse may read what has just been computed.
        if self.system.pulsed:
            self._assign(TO, {STATES + i: node for i, node in self.system.pulsed.items()})

    def _count(self) -> str:
        """Give each lane the steps that it wished for, or that its rates need. Returns the most."""
        out, graph = self.out, self.graph
        pace = out.mul(
            Printer(out, graph, self._at_rest(FROM))(self.system.pace), out.load("%b", REFINE)
        )
        fewest = out.constant(FEWEST_STEPS)
        count = out.max(out.power_of_two(pace), out.max(out.load("%b", WISH), fewest))
        count = out.select(self._has_length(), count, fewest)
        out.store(count, "%b", COUNT)
        return out.largest(count)

    def _has_length(self) -> str:
        return self.out.less(self.out.load("%b", FROM), self.out.load("%b", TO))

    def _advance(self) -> str:
        out = self.out
        self._begin()
        steps, whole = self._count(), self._step_length("%b")
        recording = out.load_integer(out.at("%b", self.layout.recorder), RECORDER_MEMORY)
        with out.loop(steps) as step:
            # A lane that has taken its steps idles, with steps of length 0.
            taken = out.spread(step.index)
            live = out.less(taken, out.load("%b", COUNT))
            h = out.select(live, whole, out.constant(0))
            self._stages(h, taken)
            out.store(h, "%b", self.layout.step_length)
            out.store(taken, "%b", self.layout.steps_taken)
            recorded = self._call_recorder("note_step", "%groups", recording)
            if self.slopes:
                with out.loop("%groups") as group:
                    self._tangent_step(group.index, h, taken, recorded)
            for odd in (False, True):
                with out.when(out.integer("and", step.index, 1), is_zero=not odd):
                    self._finish(h, odd)
        self._judge()
        self._call_recorder("settle", "%groups", recording)
        return steps

    def _call_recorder(self, function: str, groups: str, condition: str) -> str:
        """What one of its functions returns, if the integer `condition` is not 0; and else 0."""
        out = self.out

        def call() -> str:
            addresses = out.at("%b", self.layout.recorder)
            address = out.load_pointer(addresses, RECORDER_FUNCTIONS.index(function))
            return out.call_function(address, groups)

        return out.integer_when(condition, call)

    def _step_length(self, sheet: str) -> str:
        out = self.out
        return out.div(out.sub(out.load(sheet, TO), out.load(sheet, FROM)), out.load("%b", COUNT))

    def _begin(self) -> None:
        """Keep the states of lanes whose last piece was accepted, and put the others' back."""
        out, zero = self.out, self.out.constant(0)
        accepted = out.less(out.constant(REJECTED), out.load("%b", VERDICT))
        begun = out.less(out.load("%b", VERDICT), out.constant(FRESH))

        def settled(row: str) -> str:
            x = out.select(accepted, out.load(row, STATES), out.load(row, self.saved))
            x = out.select(out.less(out.abs(x), out.constant(SMALLEST)), zero, x)
            out.store(x, row, STATES)
            out.store(x, row, self.saved)
            return x

        with out.loop(self.size) as state:
            row = out.at("%b", state.index)
            peak = out.max(out.select(begun, out.load(row, self.peak), zero), out.abs(settled(row)))
            out.store(peak, row, self.peak)
            out.store(zero, row, self.error)
        if self.slopes:
            with out.loop("%groups") as group:
                own = self._sheet(group.index)
                with out.loop(self.size) as state:
                    settled(out.at(own, state.index))

    def _share(self, stage: str) -> str:
        """How far into the step a stage lies: 0, 1/2, 1/2 and 1."""
        out = self.out
        return out.mul(
            out.spread(out.integer("lshr", out.integer("add", stage, 1), 1)), out.constant(0.5)
        )

    def _stage_rows(self, first: int, stage: str, size: int) -> str:
        return self.out.at(self.out.at("%b", first), self.out.integer("mul", stage, size))

    def _stage_states(self, op: str, x: str, c: str, k: str) -> dict[int, Callable[[], str]]:
        out = self.out

        @cache
        def state(i: int) -> str:
            return out.fma(c, out.load(k, i), out.load(x, i))

        return {self.graph.input(op, i): partial(state, i) for i in range(self.size)}

    def _stages(self, h: str, taken: str) -> None:
        out, graph, n = self.out, self.graph, self.size
        with out.loop(4) as stage:
            share, k = self._share(stage.index), self._stage_rows(self.k, stage.index, n)
            day = out.fma(out.add(taken, share), h, out.load("%b", FROM))
            places = self._places() | {graph.input("day"): lambda: day}
            places |= self._stage_states("state", out.at("%b", STATES), out.mul(share, h), k)
            compute = Printer(out, graph, places, self.rates, out.at("%b", self.matrices))
            tape = self._stage_rows(self.tape, stage.index, len(self.taped))
            untaped = {index: row for row, index in enumerate(self.taped)}
            seen: set[int] = set()
            for i, rate in enumerate(self.rates):
                out.store(compute(rate), k, n + i)
                for index in graph.needed_by([rate], seen.__contains__) if untaped else ():
                    seen.add(index)
                    if index in untaped:
                        out.store(compute(index), tape, untaped.pop(index))
            for index, row in untaped.items():
                out.store(compute(index), tape, row)

    def _combined(self, row: str, first: int) -> tuple[str, str, str, str]:
        """For a state: k1 + 2 k2 + 2 k3 + k4, and its parts k1, k2 + k3 and k4."""
        out = self.out
        k1, k2, k3, k4 = (out.load(row, first + j * self.size) for j in range(1, 5))
        middle = out.add(k2, k3)
        return out.fma(out.constant(2), middle, out.add(k1, k4)), k1, middle, k4

    def _finish(self, h: str, odd: bool) -> None:
        """Simpson's rule for the pair is h (k1 + 4 k1' + k4') / 3."""
        out = self.out
        sixth = out.mul(h, out.constant(1 / 6))
        with out.loop(self.size) as state:
            row = out.at("%b", state.index)
            total, k1, _, k4 = self._combined(row, self.k)
            out.store(out.fma(sixth, total, out.load(row, STATES)), row, STATES)
            gap = out.fma(out.constant(-8 if odd else -2), k1, total)
            if odd:
                gap = out.add(gap, out.fma(out.constant(-2), k4, out.load(row, self.gap)))
                out.store(out.fma(sixth, out.abs(gap), out.load(row, self.error)), row, self.error)
            else:
                out.store(gap, row, self.gap)

    def _tangent_step(self, group: str, h: str, taken: str, recorded: str) -> None:
        """Beside a switch that moves, the step's length has a tangent too."""
        out, graph, n, own = self.out, self.graph, self.size, self._sheet(group)
        dh = self._step_length(own)
        stretched = out.largest(
            out.select(out.less(out.constant(0), out.abs(dh)), out.constant(1), out.constant(0))
        )
        moved, plain = out.at("%b", self.base), out.at(own, STATES)
        base = out.value(
            f"select i1 {out.integer('icmp ne', stretched, 0)}, ptr {moved}, ptr {plain}"
        )
        with out.loop(4) as stage:
            share, d_k = self._share(stage.index), self._stage_rows(self.d_k, stage.index, n)
            with out.when(stretched), out.loop(n) as state:
                k = out.load(self._stage_rows(self.k, stage.index, n), state.index)
                out.store(
                    out.fma(out.mul(share, dh), k, out.load(plain, state.index)), moved, state.index
                )
            tape = self._stage_rows(self.tape, stage.index, len(self.taped))
            places = self._places(own) | self._stage_states("d_state", base, out.mul(share, h), d_k)
            places |= {index: partial(out.load, tape, row) for row, index in enumerate(self.taped)}
            places[graph.input("d_day")] = lambda: out.fma(
                out.add(taken, share), dh, out.load(own, FROM)
            )
            compute = Printer(out, graph, places, self.slopes, out.at("%b", self.matrices))
            for i, slope in enumerate(self.slopes):
                out.store(compute(slope), d_k, n + i)
        self._call_recorder("note_tangents", group, recorded)

        def add(length: str, first: int) -> None:
            sixth = out.mul(length, out.constant(1 / 6))
            with out.loop(n) as state:
                total = self._combined(out.at("%b", state.index), first)[0]
                out.store(out.fma(sixth, total, out.load(plain, state.index)), plain, state.index)

        add(h, self.d_k)
        with out.when(stretched):
            add(dh, self.k)

    def _judge(self) -> None:
        out, zero = self.out, self.out.constant(0)
        count = out.load("%b", COUNT)
        spare = out.less(count, out.constant(MOST_STEPS))  # without, only a gross error counts
        tolerance, floor = (
            out.select(spare, out.load("%b", usual), out.load("%b", last))
            for usual, last in ((TOLERANCE, WORST), (FLOOR, COARSE_FLOOR))
        )
        with out.loop(len(self.system.rates), zero, zero, zero) as state:
            over, uneasy, total = state.carried
            row = out.at("%b", state.index)
            size, error = out.abs(out.load(row, STATES)), out.load(row, self.error)
            allowed = out.mul(tolerance, out.max(out.max(out.load(row, self.peak), floor), size))
            if (first_integral := len(self.system.model.states)) < len(self.system.rates):
                is_integral = out.less(out.constant(first_integral - 1), out.spread(state.index))
                stricter = out.mul(allowed, out.constant(INTEGRAL_ERROR))
                allowed = out.select(out.both(is_integral, spare), stricter, allowed)
            state.carried = [
                out.max(out.sub(error, allowed), over),
                out.max(out.fma(out.constant(EASE), error, out.neg(allowed)), uneasy),
                out.add(total, size),  # which keeps any NaN
            ]
        over, uneasy, total = state.carried
        passed = out.less(
            out.select(out.less(zero, over), out.constant(LARGEST), total), out.constant(LARGEST)
        )
        lasting, (failed, rejected, accepted) = (
            self._has_length(),
            map(out.constant, (FAILED, REJECTED, ACCEPTED)),
        )
        refused = out.select(lasting, out.select(spare, rejected, failed), failed)
        out.store(out.select(passed, accepted, refused), "%b", VERDICT)
        factor = out.select(
            passed,
            out.select(out.less(zero, uneasy), out.constant(1), out.constant(0.5)),
            out.constant(2),
        )
        out.store(out.select(lasting, out.mul(factor, count), out.load("%b", WISH)), "%b", WISH)
