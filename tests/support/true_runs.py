"""Solves a `GeneratedModel` with SciPy, and gives its series and outcomes as the docs define them.

Nothing here uses EpiLever. The run is solved in *pieces*, which end on every whole day and at every
switch. A *moment* is a time inside a piece. It says which side of each switch holds, even at the
piece's two ends.
"""

import ast
import math
import re
from copy import deepcopy
from functools import cache
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from scipy.integrate import OdeSolution, solve_ivp
from scipy.optimize import brentq, minimize_scalar

FUNCTIONS = {"min": np.minimum, "sin": np.sin, "cos": np.cos}
GAUSS_POINTS, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(5)
#: For peaks and areas, each of the solver's steps is divided into so many parts.
PARTS_PER_STEP = 12
#: The output "waves" swings faster than the states do, so it needs more.
PARTS_PER_STEP_OF_WAVES = 8 * PARTS_PER_STEP
#: An output that has a kink wherever its two sides cross.
MINIMUM_OF_TWO = re.compile(r"min\((?P<first>.*), (?P<second>.*)\)")


class _ConditionsAtMoment(ast.NodeTransformer):
    """Makes the conditions in a formula read the time as `moment`."""

    def visit_Compare(self, node):
        for part in ast.walk(node):
            if isinstance(part, ast.Name) and part.id == "t":
                part.id = "moment"
        return node


@cache
def _compiled(formula):
    return compile(_ConditionsAtMoment().visit(ast.parse(formula, mode="eval")), formula, "eval")


def evaluate(formula, variables):
    return eval(_compiled(formula), FUNCTIONS.copy(), variables)


def with_input(model, name, value):
    """Returns a copy of a model in which one input is changed.

    The name is as EpiLever has it: `beta`, `beta@1` in a dated change, or `day@m1` in a measure.
    """
    model = deepcopy(model)
    key, _, place = name.partition("@")
    if not place:
        model.constants[key] = value
        return model
    entries = model.measures if place.startswith("m") else model.changes
    entry = entries[int(place.removeprefix("m")) - 1]
    if key in entry:
        entry[key] = value
    else:
        entry["set"][key] = value
    return model


class _Piece(NamedTuple):
    start: float
    #: The states at any times in the piece.
    solution: OdeSolution


class _FineGrid(NamedTuple):
    """Close times that cover a stretch without a switch, and a moment inside that stretch."""

    times: np.ndarray
    moment: float


class TrueRun:
    """A model's run, far more accurate than the engine aims to be."""

    def __init__(self, model):
        self.model = model
        self.state_names = list(model.initial)
        #: For the index of each triggered measure, the days on which it starts and ends by turns.
        self.trigger_days = {k: [] for k, measure in enumerate(model.measures) if "when" in measure}
        #: The states on each whole day.
        self.daily_states = []
        self._pieces = []
        self._solve()
        self._piece_starts = np.array([piece.start for piece in self._pieces])
        self._peak_cache = {}

    def _solve(self):
        model = self.model
        constants = dict(model.constants)
        state = np.array([evaluate(start, constants) for start in model.initial.values()], float)
        scale = np.abs(state).max()
        fixed_switches = self._fixed_switches()
        now = 0.0
        while True:
            state = self._after_pulses(now, state)
            if now == len(self.daily_states):
                self.daily_states.append(state)
                self._check_triggers(now)
            if now == model.days:
                return
            switches = chain(fixed_switches, *self.trigger_days.values())
            next_whole_day = len(self.daily_states)
            end = min([next_whole_day, *(day for day in switches if day > now)])
            solved = solve_ivp(
                self._rates,
                (now, end),
                state,
                "DOP853",
                dense_output=True,
                args=(self._constants_at((now + end) / 2),),
                rtol=1e-11,
                atol=1e-15 * scale,
                max_step=1 / model.speed,
            )
            assert solved.success
            self._pieces.append(_Piece(now, solved.sol))
            now = end
            state = solved.y[:, -1]

    def _fixed_switches(self):
        """Returns the times of all switches and pulses but those of triggered measures."""
        model = self.model
        constants = dict(model.constants)
        pulse_days = [pulse.day for pulse in (*model.transfers, *model.resets)]
        times = [evaluate(formula, constants) for formula in (*model.switches, *pulse_days)]
        for period_formula, length_formula in model.cycles:
            period = evaluate(period_formula, constants)
            length = evaluate(length_formula, constants)
            for k in range(int(model.days / period) + 1):
                times += [k * period, k * period + length]
        times += [change["day"] for change in model.changes]
        for measure in model.measures:
            if "day" in measure:
                times += [measure["day"], measure["day"] + measure["length"]]
        return times

    def _constants_at(self, moment):
        """Returns the constants under the changes and measures in force, and `moment` itself."""
        constants = self.model.constants | {"moment": moment}
        for change in sorted(self.model.changes, key=lambda change: change["day"]):
            if change["day"] <= moment:
                constants |= change["set"]
        for k, measure in enumerate(self.model.measures):
            if k in self.trigger_days:
                is_on = sum(day <= moment for day in self.trigger_days[k]) % 2 == 1
            else:
                is_on = measure["day"] <= moment < measure["day"] + measure["length"]
            if is_on:
                constants |= measure["set"]
        return constants

    def _variables(self, time, state, constants):
        """Returns all that a formula may use: constants, states, the time and terms."""
        variables = constants | dict(zip(self.state_names, state, strict=True)) | {"t": time}
        for name, formula in self.model.terms.items():
            variables[name] = evaluate(formula, variables)
        return variables

    def _rates(self, time, state, constants):
        variables = self._variables(time, state, constants)
        rates = dict.fromkeys(["", *self.state_names], 0.0)  # "" is the outside
        for source, target, formula in self.model.flows:
            flow = evaluate(formula, variables)
            rates[source] -= flow
            rates[target] += flow
        return [rates[name] for name in self.state_names]

    def _after_pulses(self, now, state):
        before = self._variables(now, state, self._constants_at(now))
        after = {"": 0.0} | {name: before[name] for name in self.state_names}
        for name, day, value in self.model.resets:
            if evaluate(day, before) == now:
                after[name] = evaluate(value, before)
        for source, target, day, amount in self.model.transfers:
            if evaluate(day, before) == now:
                after[source] -= evaluate(amount, before)
                after[target] += evaluate(amount, before)
        return np.array([after[name] for name in self.state_names])

    def _check_triggers(self, day):
        """Adds the next switch of each triggered measure whose threshold is passed on this day."""
        for k, switch_days in self.trigger_days.items():
            if switch_days and switch_days[-1] > day:
                continue  # it does not look while a switch of its own is still to come
            measure = self.model.measures[k]
            is_on = len(switch_days) % 2 == 1
            threshold = measure["below"] if is_on else measure["above"]
            direction = -1 if is_on else 1
            watched = self.state_names.index(measure["when"])
            today = self.daily_states[-1][watched]
            if direction * (today - threshold) < 0:
                continue

            crossing = day
            if day > 0:
                yesterday = self.daily_states[-2][watched]
                if direction * (yesterday - threshold) < 0:
                    crossing = day - (today - threshold) / (today - yesterday)
            switch_day = crossing + measure["delay"]
            if is_on:
                switch_day = max(switch_day, switch_days[-1] + measure["least"])
            switch_days.append(switch_day)

    def _variables_in_piece(self, times, moment):
        index = max(np.searchsorted(self._piece_starts, moment, "right") - 1, 0)
        states = self._pieces[index].solution(times)
        return self._variables(times, states, self._constants_at(moment))

    def _looks_back(self, name):
        """Returns (a state, a lag) for a series that uses that state's past, or else (None, 0)."""
        if name in self.model.delayed:
            state, lag = self.model.delayed[name]
            return state, self.model.constants[lag]
        if name.startswith("new_"):
            return name.removeprefix("new_"), 1
        return None, 0

    def _curve(self, name, times, moment):
        """Returns a series at times that no switch parts from `moment`."""
        state, lag = self._looks_back(name)
        if state is None:
            formula = self.model.outputs.get(name, name)
            return evaluate(formula, self._variables_in_piece(times, moment)) + np.zeros_like(times)
        earlier = self._curve(state, np.maximum(times - lag, 0), max(moment - lag, 0))
        if name in self.model.delayed:
            return earlier
        return self._curve(state, times, moment) - earlier

    def _value_at(self, name, time, moment):
        return self._curve(name, np.array([time]), moment)[0]

    def series(self, name):
        """Returns a series on each whole day."""
        days = np.arange(self.model.days + 1.0)
        if name.startswith("new_"):
            return np.diff(self.series(name.removeprefix("new_")), prepend=np.nan)
        if name in self.model.delayed:
            return np.array([self._value_at(name, day, moment=day) for day in days])
        formula = self.model.outputs.get(name, name)
        values = []
        for day, state in zip(days, self.daily_states, strict=True):
            values.append(evaluate(formula, self._variables(day, state, self._constants_at(day))))
        return np.array(values)

    def _fine_grids(self, name):
        """Yields a `_FineGrid` for each stretch in which a series has no switch."""
        _, lag = self._looks_back(name)
        first_day = 1 if name.startswith("new_") else 0
        last_day = self.model.days
        starts = self._piece_starts
        borders = np.concatenate([starts, starts + lag, [first_day, last_day]])
        borders = np.unique(borders[(borders >= first_day) & (borders <= last_day)])
        steps = np.concatenate([piece.solution.ts for piece in self._pieces])
        steps = np.unique(np.concatenate([steps, steps + lag]))
        parts = PARTS_PER_STEP_OF_WAVES if name == "waves" else PARTS_PER_STEP
        for start, end in pairwise(borders):
            if end - start <= 1e-12:  # one border, reached by two roundings
                continue
            knots = np.concatenate([[start], steps[(steps > start) & (steps < end)], [end]])
            positions = np.arange((len(knots) - 1) * parts + 1) / parts
            times = np.interp(positions, np.arange(len(knots)), knots)
            moment = (start + end) / 2
            yield _FineGrid(np.union1d(times, self._kinks(name, times, moment)), moment)

    def _kinks(self, name, times, moment):
        """Returns the times at which the two sides of an output's `min` cross."""
        sides = MINIMUM_OF_TWO.fullmatch(self.model.outputs.get(name, ""))
        if not sides:
            return []

        def gap(time):
            variables = self._variables_in_piece(time, moment)
            return evaluate(sides["first"], variables) - evaluate(sides["second"], variables)

        signs = np.sign(gap(times))
        crossings = np.flatnonzero(signs[:-1] * signs[1:] < 0)
        return [brentq(gap, times[k], times[k + 1]) for k in crossings]

    def _top_between(self, name, start, end, moment):
        def depth(share):
            return -self._value_at(name, start + share * (end - start), moment)

        return -minimize_scalar(depth, bounds=(0, 1), options={"xatol": 1e-9}).fun

    def _peak(self, name):
        """Returns the top of a series' curve, by a search round the highest points of its grids."""
        grids = list(self._fine_grids(name))
        curves = [self._curve(name, grid.times, grid.moment) for grid in grids]
        top = max([np.nanmax(self.series(name)), *(curve.max() for curve in curves)])
        near_top = top - 0.02 * abs(top)
        for (times, moment), curve in zip(grids, curves, strict=True):
            padded = np.pad(curve, 1, constant_values=-np.inf)
            is_local_top = (curve > padded[:-2]) & (curve >= padded[2:])
            candidates = np.flatnonzero(is_local_top & (curve >= near_top))
            highest_first = candidates[np.argsort(-curve[candidates])]
            for k in highest_first[:3]:
                start, end = times[max(k - 1, 0)], times[min(k + 1, len(times) - 1)]
                top = max(top, self._top_between(name, start, end, moment))
        return top

    def _area(self, name, power):
        """Returns the integral of a series to a power, or the sum if it is a daily count."""
        if name.startswith("new_"):
            return np.nansum(self.series(name) ** power)
        total = 0.0
        for times, moment in self._fine_grids(name):
            half_widths = np.diff(times)[:, None] / 2
            points = times[:-1, None] + half_widths * (1 + GAUSS_POINTS)
            values = self._curve(name, points.ravel(), moment).reshape(points.shape)
            total += (half_widths * GAUSS_WEIGHTS * values**power).sum()
        return total

    def outcome(self, outcome):
        """Returns the value of an outcome such as "I:peak" or "I:day=3"."""
        name, kind = outcome.split(":")
        if kind == "peak":
            if name not in self._peak_cache:
                self._peak_cache[name] = self._peak(name)
            return self._peak_cache[name]
        if kind == "auc":
            return self._area(name, power=1)
        if kind == "auc_squared":
            return self._area(name, power=2)
        series = self.series(name)
        if kind == "daily_peak":
            return np.nanmax(series)
        if kind == "final":
            return series[-1]
        return series[int(kind.removeprefix("day="))]

    def scale(self, outcome):
        """Returns the size against which an error in an outcome is measured."""
        name, kind = outcome.split(":")
        highest = max(abs(self.outcome(f"{name}:peak")), np.nanmax(np.abs(self.series(name))))
        if name.startswith("new_"):  # a small difference of large totals has only their digits
            highest = max(highest, 0.05 * np.abs(self.series(name.removeprefix("new_"))).max())
        if not kind.startswith("auc"):
            return highest
        power = 1 if kind == "auc" else 2
        shortest_width = min(1, math.sqrt(1 / self.model.speed))
        return max(abs(self.outcome(outcome)), highest**power * shortest_width)
