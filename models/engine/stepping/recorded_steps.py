"""Reads runs between whole days: any formula at any time, from their recorded steps.

Inside a step each state follows a cubic, whose coefficients are in the step's record (see
compiler/recorder.py). `d_` marks a tangent, which has a last axis for the lanes.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats, Ints
from ..compiler.recorder import COEFFICIENTS, END, RUN, START, RecordColumns
from ..formulas.evaluate import numpy_function
from ..formulas.system import System

#: Two ends of steps that are closer than this, in days, differ only by rounding.
SAME_TIME = 1e-11


def _sort_keys(run: Ints, time: Floats) -> NDArray[np.complex128]:
    """Returns keys that order by run and then by time, as complex numbers do by their two parts."""
    return run + 1j * time


class Moments(NamedTuple):
    """Times in some runs. Each row is of one run, and lies inside one step."""

    #: (rows,): the run that each row is in.
    run: Ints
    #: (rows, 1, 1): a time that picks the row's step. A time exactly on a switch belongs to two
    #: steps, so an anchor inside one of them says which is meant.
    anchor: Floats
    #: (rows, times, 1).
    time: Floats
    #: (rows, times, lanes): how the times move with the inputs. None if only values are wanted.
    d_time: Floats | None = None
    #: (rows,): the steps' numbers, if they are known.
    step: Ints | None = None

    @classmethod
    def in_every_run(cls, run_count: int, times: Floats) -> "Moments":
        """Returns a row for each run and each of these times, which do not move with the inputs."""
        time = np.tile(times, run_count)[:, None, None]
        run = np.arange(run_count).repeat(len(times))
        return cls(run, anchor=time, time=time, d_time=np.zeros_like(time))


@dataclass(frozen=True)
class Spans:
    """Intervals of time, in order within each run, over which some formula has no switch.

    A span is a recorded step, or a part of one if the formula has a delay.
    """

    #: (spans,): each span's run, and the days on which it starts and ends.
    run: Ints
    start: Floats
    end: Floats
    #: (spans, lanes): the tangents of those two days.
    d_start: Floats
    d_end: Floats
    #: The numbers of the steps that they lie in, if those are known.
    step: Ints | None = None

    def __len__(self) -> int:
        return len(self.run)

    def __getitem__(self, rows: Any) -> "Spans":
        return Spans(
            run=self.run[rows],
            start=self.start[rows],
            end=self.end[rows],
            d_start=self.d_start[rows],
            d_end=self.d_end[rows],
            step=None if self.step is None else self.step[rows],
        )

    @property
    def middle(self) -> Floats:
        return (self.start + self.end) / 2

    def at(self, shares: Floats, moving: bool = False) -> Moments:
        """Returns moments inside each span. A share of 0 is the span's start, and 1 is its end.

        `shares` broadcasts to (spans, times). If `moving`, the moments have tangents, which keep
        them at the same share as the span's ends move.
        """
        shares = shares[..., None]
        time = self.start[:, None, None] * (1 - shares) + self.end[:, None, None] * shares
        d_time = None
        if moving:
            d_time = self.d_start[:, None] * (1 - shares) + self.d_end[:, None] * shares
        return Moments(self.run, self.middle[:, None, None], time, d_time, self.step)


class RecordedSteps:
    """The recorded steps of some runs, by run and then by time."""

    def __init__(
        self, system: System, columns: RecordColumns, records: Floats, active: tuple[int, ...]
    ) -> None:
        """`records` is (steps, 1 + lanes, columns). `active` parameters may have tangents."""
        self.system = system
        self.columns = columns
        self._active = active
        run = records[:, 0, RUN].astype(np.int64)
        # The records of rejected pieces have a negative run, so they sort first and are dropped.
        struck_out = np.count_nonzero(run < 0)
        order = np.argsort(run, kind="stable")[struck_out:]
        self.records = records[order]
        self._run = run[order]
        _, records_a_step, _ = records.shape
        self._lane_count = records_a_step - 1
        self._start_keys: NDArray[np.complex128] | None = None

    def steps_at(self, moments: Moments) -> Ints:
        """Returns (rows,): the number of the step in which each row's anchor lies."""
        if moments.step is not None:
            return moments.step
        if self._start_keys is None:
            self._start_keys = _sort_keys(self._run, self.records[:, 0, START])
        keys = _sort_keys(moments.run, np.nan_to_num(moments.anchor[:, 0, 0]))
        return np.maximum(np.searchsorted(self._start_keys, keys, "right") - 1, 0)

    def values(self, node: int, moments: Moments) -> Floats:
        """Returns (rows, times): a formula at some moments. An undefined value is NaN."""
        reader = _MomentReader(self, moments, sides=np.zeros(0))
        (values,) = numpy_function(self.system, (node,))(reader)
        values = np.where(np.isfinite(values), values, np.nan)
        return np.broadcast_to(values, moments.time.shape)[..., 0]

    def slopes(self, node: int, moments: Moments, sides: Floats) -> Floats:
        """Returns (rows, times, lanes): the tangents of `values`, as the moments move too."""
        function = numpy_function(self.system, (node,), self._active, by_time=True)
        (slopes,) = function(_MomentReader(self, moments, sides))
        return np.broadcast_to(slopes, (*moments.time.shape[:2], self._lane_count))

    def delayed(self, node: int, moments: Moments, sides: Floats | None = None) -> Floats:
        """Returns (rows, times, 1) for a "delayed" node; or with `sides`, its tangents.

        A time before day 0 reads day 0, and a negative lag is undefined.
        """
        formula, lag_node, *_ = self.system.graph.nodes[node].args
        lag = self.values(lag_node, moments)[..., None]
        lag = np.where(lag < 0, np.nan, lag)
        time = np.maximum(moments.time - lag, 0)
        anchor = np.maximum(moments.anchor - lag[:, :1], 0)
        if sides is None:
            return self.values(formula, Moments(moments.run, anchor, time))[..., None]
        assert moments.d_time is not None
        d_time = moments.d_time - self.slopes(lag_node, moments, sides)
        d_time = d_time * (anchor > 0)  # a time that is held at day 0 does not move
        return self.slopes(formula, Moments(moments.run, anchor, time, d_time), sides)

    def spans(self, node: int) -> Spans:
        """Returns the recorded steps as spans, for the formula `node`.

        If the formula has a delay, a step is also cut wherever the earlier time that the delay
        reads passes from one step to the next.
        """
        records = self.records
        steps = Spans(
            run=self._run,
            start=records[:, 0, START],
            end=records[:, 0, END],
            d_start=records[:, 1:, START],
            d_end=records[:, 1:, END],
            step=np.arange(len(records)),
        )
        delays = numpy_function(self.system, (node,)).delays
        if not delays:
            return steps
        spans = _Cuts.at_ends_of([steps, *map(self._delayed_spans, delays)]).spans()
        spans = replace(spans, step=self.steps_at(spans.at(np.zeros(1))))
        return spans[spans.middle < records[spans.step, 0, END]]  # a delay can pass the last step

    def _delayed_spans(self, delay: int) -> Spans:
        """Returns the spans of the formula that a "delayed" node reads, moved later by its lag."""
        formula, lag_node, *_ = self.system.graph.nodes[delay].args
        earlier = self.spans(formula)
        middles = earlier.at(np.array([0.5]), moving=True)
        lag = self.values(lag_node, middles)[:, 0]
        d_lag = self.slopes(lag_node, middles, np.zeros(1))[:, 0] if self._lane_count else 0
        return Spans(
            run=earlier.run,
            start=earlier.start + lag,
            end=earlier.end + lag,
            d_start=earlier.d_start + d_lag,
            d_end=earlier.d_end + d_lag,
        )


class _Cuts(NamedTuple):
    """Times at which to cut runs, with their tangents."""

    run: Ints
    time: Floats
    d_time: Floats

    @classmethod
    def at_ends_of(cls, span_sets: list[Spans]) -> "_Cuts":
        """Returns the ends of some sets of spans. Within a set, a run's spans have no gaps."""
        runs, times, d_times = [], [], []
        for spans in span_sets:
            last_of_run = np.flatnonzero(np.diff(spans.run, append=-1))
            runs += [spans.run, spans.run[last_of_run]]
            times += [spans.start, spans.end[last_of_run]]
            d_times += [spans.d_start, spans.d_end[last_of_run]]
        return cls(np.concatenate(runs), np.concatenate(times), np.concatenate(d_times))

    def spans(self) -> Spans:
        """Returns the spans from each cut to the next.

        Cuts at one time become one. In each lane it takes the largest in size of their tangents,
        which is assumed to be that of a switch.
        """
        time = np.nan_to_num(self.time)
        order = np.argsort(_sort_keys(self.run, time), kind="stable")
        run, time, d_time = self.run[order], time[order], self.d_time[order]
        is_new = (np.diff(run, prepend=-1) > 0) | (np.diff(time, prepend=0) > SAME_TIME)
        firsts = np.flatnonzero(is_new)
        run, time = run[firsts], time[firsts]
        if d_time.size:
            most, least = np.maximum.reduceat(d_time, firsts), np.minimum.reduceat(d_time, firsts)
            d_time = np.where(most >= -least, most, least)
        else:
            d_time = d_time[firsts]
        spans = Spans(run[:-1], time[:-1], time[1:], d_start=d_time[:-1], d_end=d_time[1:])
        return spans[run[:-1] == run[1:]]


class _MomentReader:
    """An `InputReader` at some moments, whose every input broadcasts to (rows, times, lanes)."""

    def __init__(self, steps: RecordedSteps, moments: Moments, sides: Floats) -> None:
        self._steps, self._moments, self._sides = steps, moments, sides
        # (columns, rows, 1, 1 + lanes): the record of each row's step, and then its tangents.
        records = steps.records[steps.steps_at(moments)].transpose(2, 0, 1)[:, :, None]
        self._record, self._d_record = records[..., :1], records[..., 1:]
        start = self._record[START]
        self._length = self._record[END] - start
        # Beside a switch, a step can be so short that rounding leaves it no length.
        self._share = (moments.time - start) / np.where(self._length > 0, self._length, np.inf)
        self._states: Floats | None = None
        self._d_states: Floats | None = None

    def __call__(self, op: str, index: int) -> Any:
        steps, moments = self._steps, self._moments
        match op:
            case "state":
                if self._states is None:
                    self._states = self._all_states()
                return self._states[steps.columns.states.index(index)]
            case "d_state":
                if self._d_states is None:
                    self._d_states = self._all_tangents()
                return self._d_states[steps.columns.states.index(index)]
            case "parameter":
                return self._record[steps.columns.of_parameter(index)]
            case "d_parameter":
                return self._d_record[steps.columns.of_parameter(index)]
            case "day":
                return moments.time
            case "d_day":
                return moments.d_time
            case "delayed":
                return steps.delayed(index, moments)
            case "d_delayed":
                return steps.delayed(index, moments, self._sides)
            case "side":
                return self._sides
        raise NotImplementedError(f"No input '{op}' between whole days.")

    def _coefficients(self, record: Floats) -> list[Floats]:
        """Returns the cubics' four coefficients, each with a first axis for the states."""
        first = self._steps.columns.first_of_states
        return [record[first + k :: COEFFICIENTS] for k in range(COEFFICIENTS)]

    def _all_states(self) -> Floats:
        x0, k1, c2, c3 = self._coefficients(self._record)
        s, h = self._share, self._length
        return np.asarray(x0 + s * h * (k1 + s * (c2 + s * c3)))

    def _all_tangents(self) -> Floats:
        """Returns the cubics' tangents, as their coefficients, the step and the moment all move."""
        d_time = self._moments.d_time
        assert d_time is not None
        _, k1, c2, c3 = self._coefficients(self._record)
        d_x0, d_k1, d_c2, d_c3 = self._coefficients(self._d_record)
        s, h = self._share, self._length
        d_start = self._d_record[START]
        d_h = self._d_record[END] - d_start
        mean_rate = k1 + s * (c2 + s * c3)
        rate = k1 + s * (2 * c2 + 3 * s * c3)
        at_fixed_share = d_x0 + s * (h * (d_k1 + s * (d_c2 + s * d_c3)) + d_h * mean_rate)
        return np.asarray(at_fixed_share + rate * (d_time - d_start - s * d_h))
