"""Runs between whole days: any formula at any time, from their recorded steps."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats, Ints
from ..compiler.recorder import COEFFICIENTS, END, RUN, START, Columns
from ..formulas.evaluate import formulas
from ..formulas.system import System

#: Two ends of steps that are closer than this, in days, differ only by rounding.
SAME_TIME = 1e-11


class Moments(NamedTuple):
    """Times in some runs. Each row is of one run, and lies inside one step."""

    #: (rows,).
    run: Ints
    #: (rows, 1, 1): a time that picks the step. At a switch it says which side is meant.
    anchor: Floats
    #: (rows, times, 1).
    time: Floats
    #: (rows, times, lanes): how the times move with the inputs. None if only values are wanted.
    d_time: Floats | None = None
    #: (rows,): the steps' numbers, if they are known.
    step: Ints | None = None

    @classmethod
    def in_every_run(cls, runs: int, times: Floats) -> "Moments":
        """A row for each run and each of these times, which do not move with the inputs."""
        time = np.tile(times, runs)[:, None, None]
        return cls(np.arange(runs).repeat(len(times)), time, time, np.zeros_like(time))


@dataclass(frozen=True)
class Spans:
    """Stretches of time, in order within each run, over which some formula has no switch."""

    run: Ints
    start: Floats
    end: Floats
    #: (spans, lanes).
    d_start: Floats
    d_end: Floats
    #: The numbers of the steps that they lie in, if those are known.
    step: Ints | None

    def __len__(self) -> int:
        return len(self.run)

    def __getitem__(self, rows: Any) -> "Spans":
        step = None if self.step is None else self.step[rows]
        times = self.start[rows], self.end[rows], self.d_start[rows], self.d_end[rows]
        return Spans(self.run[rows], *times, step)

    @property
    def middle(self) -> Floats:
        return (self.start + self.end) / 2

    def at(self, shares: Floats, moving: bool = False) -> Moments:
        """So far into each span. `shares` broadcasts to (spans, times)."""
        shares = shares[..., None]
        time = self.start[:, None, None] * (1 - shares) + self.end[:, None, None] * shares
        d_time = None
        if moving:
            d_time = self.d_start[:, None] * (1 - shares) + self.d_end[:, None] * shares
        return Moments(self.run, self.middle[:, None, None], time, d_time, self.step)


class Path:
    """The recorded steps of some runs, by run and then by time."""

    def __init__(
        self, system: System, columns: Columns, records: Floats, active: tuple[int, ...]
    ) -> None:
        """`records` is (steps, 1 + lanes, columns). `active` parameters may have tangents."""
        self.system, self.columns, self.active = system, columns, active
        runs = records[:, 0, RUN].astype(np.int64)
        order = np.argsort(runs, kind="stable")[np.count_nonzero(runs < 0) :]
        self.records, self.run = records[order], runs[order]
        self.lanes = records.shape[1] - 1
        self._starts: NDArray[np.complex128] | None = None

    def steps_at(self, moments: Moments) -> Ints:
        if moments.step is not None:
            return moments.step
        # Complex numbers sort by their real parts first, so this searches within each run.
        if self._starts is None:
            self._starts = self.run + 1j * self.records[:, 0, START]
        wanted = moments.run + 1j * np.nan_to_num(moments.anchor[:, 0, 0])
        return np.maximum(np.searchsorted(self._starts, wanted, "right") - 1, 0)

    def values(self, node: int, moments: Moments) -> Floats:
        """(rows, times). An undefined value is NaN."""
        (value,) = formulas(self.system, (node,))(_Reader(self, moments, np.zeros(0)))
        values = np.where(np.isfinite(value), value, np.nan)
        return np.broadcast_to(values, moments.time.shape)[..., 0]

    def slopes(self, node: int, moments: Moments, sides: Floats) -> Floats:
        """(rows, times, lanes): the tangents of `values`, as the moments move too."""
        compute = formulas(self.system, (node,), self.active, moving=True)
        (slope,) = compute(_Reader(self, moments, sides))
        return np.broadcast_to(slope, (*moments.time.shape[:2], self.lanes))

    def delayed(self, node: int, moments: Moments, sides: Floats | None = None) -> Floats:
        """A node of the operation "delayed", as formulas take it; or with `sides`, its tangents."""
        formula, lag_node = self.system.graph.nodes[node].args[:2]
        lag = self.values(lag_node, moments)[..., None]
        lag = np.where(lag < 0, np.nan, lag)
        time, anchor = np.maximum(moments.time - lag, 0), np.maximum(moments.anchor - lag[:, :1], 0)
        if sides is None:
            earlier = Moments(moments.run, anchor, time)
            return self.values(formula, earlier)[..., None]
        assert moments.d_time is not None
        d_time = (moments.d_time - self.slopes(lag_node, moments, sides)) * (anchor > 0)
        return self.slopes(formula, Moments(moments.run, anchor, time, d_time), sides)

    def spans(self, node: int) -> Spans:
        """The steps, cut further wherever one of the formula's delays reads the end of a step."""
        records, graph = self.records, self.system.graph
        times = (records[:, 0, START], records[:, 0, END])
        tangents = (records[:, 1:, START], records[:, 1:, END])
        steps = Spans(self.run, *times, *tangents, np.arange(len(records)))
        if not (delays := formulas(self.system, (node,)).delays):
            return steps
        cuts = [_Cuts.of(steps)]
        for delay in delays:
            formula, lag_node = graph.nodes[delay].args[:2]
            earlier = self.spans(formula)
            middles = earlier.at(np.array([0.5]), moving=True)
            lag = self.values(lag_node, middles)[:, 0]
            d_lag = self.slopes(lag_node, middles, np.zeros(1))[:, 0] if self.lanes else 0
            ends = (earlier.start + lag, earlier.end + lag)
            d_ends = (earlier.d_start + d_lag, earlier.d_end + d_lag)
            cuts.append(_Cuts.of(Spans(earlier.run, *ends, *d_ends, None)))
        spans = _Cuts(*map(np.concatenate, zip(*cuts, strict=True))).spans()
        spans = replace(spans, step=self.steps_at(spans.at(np.zeros(1))))
        return spans[spans.middle < records[spans.step, 0, END]]  # a delay can pass the last step


class _Cuts(NamedTuple):
    """Times at which to cut runs, with their tangents."""

    run: Ints
    time: Floats
    d_time: Floats

    @classmethod
    def of(cls, spans: Spans) -> "_Cuts":
        """The ends of spans that follow each other without a gap."""
        last = np.flatnonzero(np.diff(spans.run, append=-1))
        return cls(
            np.concatenate([spans.run, spans.run[last]]),
            np.concatenate([spans.start, spans.end[last]]),
            np.concatenate([spans.d_start, spans.d_end[last]]),
        )

    def spans(self) -> Spans:
        """From each cut to the next. Of cuts at one time, the one that moves most is the switch."""
        order = np.argsort(self.run + 1j * np.nan_to_num(self.time), kind="stable")
        run, time, d_time = self.run[order], np.nan_to_num(self.time[order]), self.d_time[order]
        is_new = (np.diff(run, prepend=-1) > 0) | (np.diff(time, prepend=0) > SAME_TIME)
        firsts = np.flatnonzero(is_new)
        run, time = run[firsts], time[firsts]
        if d_time.size:
            most, least = np.maximum.reduceat(d_time, firsts), np.minimum.reduceat(d_time, firsts)
            d_time = np.where(most >= -least, most, least)
        else:
            d_time = d_time[firsts]
        spans = Spans(run[:-1], time[:-1], time[1:], d_time[:-1], d_time[1:], None)
        return spans[run[:-1] == run[1:]]


class _Reader:
    """Gives formulas their inputs at some moments, in shapes that broadcast to (rows, times,
    lanes)."""

    def __init__(self, path: Path, moments: Moments, sides: Floats) -> None:
        self.path, self.moments, self.sides = path, moments, sides
        # (columns, rows, 1, 1 + lanes): the record of each row's step, and then its tangents.
        records = path.records[path.steps_at(moments)].transpose(2, 0, 1)[:, :, None]
        self.numbers, self.tangents = records[..., :1], records[..., 1:]
        start = self.numbers[START]
        self.length = self.numbers[END] - start
        # Beside a switch, a step can be so short that rounding leaves it no length.
        self.share = (moments.time - start) / np.where(self.length > 0, self.length, np.inf)
        self._states: Floats | None = None
        self._d_states: Floats | None = None

    def __call__(self, op: str, index: int) -> Any:
        path, moments = self.path, self.moments
        match op:
            case "state":
                if self._states is None:
                    self._states = self._all_states()
                return self._states[path.columns.states.index(index)]
            case "d_state":
                if self._d_states is None:
                    self._d_states = self._all_tangents()
                return self._d_states[path.columns.states.index(index)]
            case "parameter":
                return self.numbers[path.columns.of_parameter(index)]
            case "d_parameter":
                return self.tangents[path.columns.of_parameter(index)]
            case "day":
                return moments.time
            case "d_day":
                return moments.d_time
            case "delayed":
                return path.delayed(index, moments)
            case "d_delayed":
                return path.delayed(index, moments, self.sides)
        return self.sides

    def _coefficients(self, table: Floats) -> list[Floats]:
        """Each has a first axis for the states."""
        first = self.path.columns.first_of_states
        return [table[first + k :: COEFFICIENTS] for k in range(COEFFICIENTS)]

    def _all_states(self) -> Floats:
        (x0, k1, c2, c3), s = self._coefficients(self.numbers), self.share
        return np.asarray(x0 + s * self.length * (k1 + s * (c2 + s * c3)))

    def _all_tangents(self) -> Floats:
        """The tangent of the cubic, as its coefficients, its step and the moment all move."""
        assert self.moments.d_time is not None
        _, k1, c2, c3 = self._coefficients(self.numbers)
        d_x0, d_k1, d_c2, d_c3 = self._coefficients(self.tangents)
        s, h = self.share, self.length
        d_start, d_h = self.tangents[START], self.tangents[END] - self.tangents[START]
        mean_rate, rate = k1 + s * (c2 + s * c3), k1 + s * (2 * c2 + 3 * s * c3)
        at_fixed_share = d_x0 + s * (h * (d_k1 + s * (d_c2 + s * d_c3)) + d_h * mean_rate)
        return np.asarray(at_fixed_share + rate * (self.moments.d_time - d_start - s * d_h))
