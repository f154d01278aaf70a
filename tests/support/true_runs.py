"""A generated model's curves and outcomes by SciPy, as the manual defines them."""

import ast
import math
import re
from copy import deepcopy
from functools import cache
from itertools import chain, pairwise

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

FUNCTIONS = {"min": np.minimum, "sin": np.sin, "cos": np.cos}
GAUSS = np.polynomial.legendre.leggauss(5)
#: Each of the solver's steps is looked at in so many parts.
PARTS = 12


class _Conditions(ast.NodeTransformer):
    """Conditions read the time as `moment`, which stays inside the piece that is being solved."""

    def visit_Compare(self, node):
        for name in ast.walk(node):
            if isinstance(name, ast.Name) and name.id == "t":
                name.id = "moment"
        return node


@cache
def _compiled(formula):
    return compile(_Conditions().visit(ast.parse(formula, mode="eval")), formula, "eval")


def value_of(formula, names):
    return eval(_compiled(formula), FUNCTIONS.copy(), names)


def with_input(model, name, value):
    """A copy in which one input is changed. Its name is as EpiLever has it."""
    model, (key, _, place) = deepcopy(model), name.partition("@")
    if not place:
        model.constants[key] = value
    else:
        own = model.measures[int(place[1:]) - 1] if "m" in place else model.changes[int(place) - 1]
        (own if key in own else own["set"])[key] = value
    return model


class TrueRun:
    def __init__(self, model):
        self.model, self.states = model, list(model.initial)
        #: For each triggered measure, the days on which it starts and ends by turns.
        self.triggered = {k: [] for k, measure in enumerate(model.measures) if "when" in measure}
        #: (start, end, dense solution), and the states on each whole day.
        self.pieces, self.daily = [], []
        now, seen = 0.0, {}
        state = np.array(
            [value_of(f, dict(model.constants)) for f in model.initial.values()], float
        )
        scale, cuts = np.abs(state).max(), self._cuts()
        while True:
            state = self._pulsed(now, state)
            if now == len(self.daily):
                self.daily.append(state)
                self._look(now, state, seen)
            if now == model.days:
                break
            later = (day for day in chain(cuts, *self.triggered.values()) if day > now)
            end = min([len(self.daily), *later])
            solved = solve_ivp(
                self._rates,
                (now, end),
                state,
                "DOP853",
                dense_output=True,
                args=(self._in_force((now + end) / 2),),
                rtol=1e-11,
                atol=1e-15 * scale,
                max_step=1 / model.speed,
            )
            assert solved.success
            self.pieces.append((now, end, solved.sol))
            now, state = end, solved.y[:, -1]
        self.starts = np.array([piece[0] for piece in self.pieces])
        self._tops = {}

    def _cuts(self):
        model, constants = self.model, dict(self.model.constants)
        times = [*model.switches, *(p[2] for p in model.transfers), *(p[1] for p in model.resets)]
        cuts = [value_of(formula, constants) for formula in times]
        for period, length in ((value_of(f, constants) for f in pair) for pair in model.cycles):
            turns = range(int(model.days / period) + 1)
            cuts += [k * period + shift for k in turns for shift in (0, length)]
        cuts += [change["day"] for change in model.changes]
        timed = (measure for measure in model.measures if "day" in measure)
        return cuts + [day for m in timed for day in (m["day"], m["day"] + m["length"])]

    def _in_force(self, moment):
        values = self.model.constants | {"moment": moment}
        for change in sorted(self.model.changes, key=lambda change: change["day"]):
            values |= change["set"] if change["day"] <= moment else {}
        for k, measure in enumerate(self.model.measures):
            if k in self.triggered:
                on = sum(day <= moment for day in self.triggered[k]) % 2
            else:
                on = measure["day"] <= moment < measure["day"] + measure["length"]
            values |= measure["set"] if on else {}
        return values

    def _names(self, t, state, in_force):
        names = in_force | dict(zip(self.states, state, strict=True)) | {"t": t}
        for name, formula in self.model.terms.items():
            names[name] = value_of(formula, names)
        return names

    def _rates(self, t, state, in_force):
        names, rates = self._names(t, state, in_force), dict.fromkeys(["", *self.states], 0.0)
        for source, target, rate in self.model.flows:
            flow = value_of(rate, names)
            rates[source] -= flow
            rates[target] += flow
        return [rates[name] for name in self.states]

    def _pulsed(self, now, state):
        before = self._names(now, state, self._in_force(now))
        after = {"": 0.0} | {name: before[name] for name in self.states}
        for name, day, value in self.model.resets:
            if value_of(day, before) == now:
                after[name] = value_of(value, before)
        for source, target, day, amount in self.model.transfers:
            if value_of(day, before) == now:
                after[source] -= value_of(amount, before)
                after[target] += value_of(amount, before)
        return np.array([after[name] for name in self.states])

    def _look(self, day, state, seen):
        for k, days in self.triggered.items():
            measure = self.model.measures[k]
            value, earlier = state[self.states.index(measure["when"])], seen.get(k)
            seen[k], is_on = value, len(days) % 2
            level, sign = (measure["below"], -1) if is_on else (measure["above"], 1)
            if (days and days[-1] > day) or sign * (value - level) < 0:
                continue
            crossed = earlier is not None and sign * (earlier - level) < 0
            due = day - (value - level) / (value - earlier) if crossed else day
            due += measure["delay"]
            days.append(max(due, days[-1] + measure["least"]) if is_on else due)

    def _piece(self, moment):
        return self.pieces[max(np.searchsorted(self.starts, moment, "right") - 1, 0)]

    def _lag(self, name):
        """The state or formula that a series looks back at, and how far. None if it does not."""
        if name in self.model.delayed:
            state, lag = self.model.delayed[name]
            return state, self.model.constants[lag]
        return (name.removeprefix("new_"), 1) if name.startswith("new_") else (None, 0)

    def between(self, name, times, moment):
        """A series at times that no switch parts from `moment`."""
        earlier, lag = self._lag(name)
        if earlier:
            then = self.between(earlier, np.maximum(times - lag, 0), max(moment - lag, 0))
            return (
                then if name in self.model.delayed else self.between(earlier, times, moment) - then
            )
        names = self._names(times, self._piece(moment)[2](times), self._in_force(moment))
        return value_of(self.model.outputs.get(name, name), names) + np.zeros_like(times)

    def series(self, name):
        """On whole days."""
        days = np.arange(self.model.days + 1.0)
        if name.startswith("new_"):
            return np.diff(self.series(name.removeprefix("new_")), prepend=np.nan)
        if name in self.model.delayed:
            return np.array([self.between(name, np.array([day]), day)[0] for day in days])
        formula, states = self.model.outputs.get(name, name), zip(days, self.daily, strict=True)
        return np.array(
            [value_of(formula, self._names(d, x, self._in_force(d))) for d, x in states]
        )

    def _grids(self, name):
        """For each stretch without a switch, a fine grid of times."""
        lag, first = self._lag(name)[1], int(name.startswith("new_"))
        borders = np.concatenate([self.starts, self.starts + lag, [first, self.model.days]])
        borders = np.unique(borders[(borders >= first) & (borders <= self.model.days)])
        steps = np.concatenate([piece[2].ts for piece in self.pieces])
        steps = np.unique(np.concatenate([steps, steps + lag]))
        parts = PARTS * (8 if name == "waves" else 1)
        for start, end in pairwise(borders):
            if end - start > 1e-12:
                knots = np.concatenate([[start], steps[(steps > start) & (steps < end)], [end]])
                places = np.arange((len(knots) - 1) * parts + 1) / parts
                times, moment = np.interp(places, np.arange(len(knots)), knots), (start + end) / 2
                yield np.union1d(times, self._kinks(name, times, moment)), moment

    def _kinks(self, name, times, moment):
        """Where the two sides of an output's `min` cross."""
        if not (sides := re.fullmatch(r"min\((.*), (.*)\)", self.model.outputs.get(name, ""))):
            return []

        def gap(t):
            names = self._names(t, self._piece(moment)[2](t), self._in_force(moment))
            return value_of(sides[1], names) - value_of(sides[2], names)

        signs = np.sign(gap(times))
        return [brentq(gap, *times[k : k + 2]) for k in np.flatnonzero(signs[:-1] * signs[1:] < 0)]

    def peak(self, name):
        sampled = [(self.between(name, *grid), *grid) for grid in self._grids(name)]
        top = max([np.nanmax(self.series(name)), *(values.max() for values, _, _ in sampled)])
        near = top - 0.02 * abs(top)
        for values, times, moment in sampled:
            padded = np.pad(values, 1, constant_values=-np.inf)
            local = np.flatnonzero(
                (values > padded[:-2]) & (values >= padded[2:]) & (values >= near)
            )
            for k in local[np.argsort(-values[local])][:3]:
                low, high = times[max(k - 1, 0)], times[min(k + 1, len(times) - 1)]

                def lowered(share, low=low, high=high, moment=moment):
                    return -self.between(name, np.array([low + share * (high - low)]), moment)[0]

                best = minimize_scalar(lowered, bounds=(0, 1), options={"xatol": 1e-9})
                top = max(top, -best.fun)
        return top

    def area(self, name, power):
        if name.startswith("new_"):
            return np.nansum(self.series(name) ** power)
        total = 0.0
        for times, moment in self._grids(name):
            halves = np.diff(times)[:, None] / 2
            points = times[:-1, None] + halves * (1 + GAUSS[0])
            values = self.between(name, points.ravel(), moment).reshape(points.shape)
            total += (halves * GAUSS[1] * values**power).sum()
        return total

    def outcome(self, text):
        name, kind = text.split(":")
        if kind == "peak":
            if name not in self._tops:
                self._tops[name] = self.peak(name)
            return self._tops[name]
        if kind in ("auc", "auc_squared"):
            return self.area(name, 1 if kind == "auc" else 2)
        series = self.series(name)
        if kind == "daily_peak":
            return np.nanmax(series)
        return series[-1 if kind == "final" else int(kind.removeprefix("day="))]

    def size(self, text):
        """What an error in an outcome is measured against."""
        name, kind = text.split(":")
        highest = max(abs(self.outcome(f"{name}:peak")), np.nanmax(np.abs(self.series(name))))
        if name.startswith("new_"):  # a small difference of large totals has only their digits
            highest = max(highest, 0.05 * np.abs(self.series(name.removeprefix("new_"))).max())
        if not kind.startswith("auc"):
            return highest
        power = 1 if kind == "auc" else 2
        return max(
            abs(self.outcome(text)), highest**power * min(1, math.sqrt(1 / self.model.speed))
        )
