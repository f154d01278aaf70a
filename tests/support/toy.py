"""A small model that uses every feature of the engine: a window, kinks, a stock and functions."""

import numpy as np
import sympy as sp

from epilever.models.declaration import (
    DAY,
    Chart,
    Compartment,
    Flow,
    Headline,
    Model,
    Parameter,
    Preset,
    Section,
    Series,
    Stock,
    Term,
    Window,
    either,
)

LEVERS, ASSUMED = Section("levers", "Levers", levers=True), Section("assumed", "Assumed")


def parameter(name, default, high, section=LEVERS, **options):
    return Parameter(name, name, name, "", default, (0, high), name, section=section, **options)


beta, recovery = parameter("beta", 0.5, 3), parameter("recovery", 0.1, 1, ASSUMED)
start, length = parameter("start", 10.4, 100), parameter("length", 7.3, 100)
cut, cap = parameter("cut", 0.3, 1), parameter("cap", 0.9, 1)
seed = parameter("seed", 0.01, 1, ASSUMED, initial=True)
growth, power = parameter("growth", 0.01, 100, ASSUMED), parameter("power", 1.5, 3, ASSUMED)
S, I, R = (Compartment(name, name, name) for name in "SIR")
money = Stock("money", "money", "M")
closed = Window("closed", "closed", "w", start, length)


def declare(**changes):
    fields = {
        "name": "toy",
        "title": "Toy",
        "question": "Does the engine work?",
        "source": "The tests",
        "parameters": [beta, recovery, start, length, cut, cap, seed, growth, power],
        "flows": [
            Flow(S, I, sp.Min(beta, cap) * either(closed, cut, 1) * S * I),
            Flow(I, R, recovery * I),
            Flow(None, money, growth * money + sp.exp(-I) * sp.log(2 + S) * (1 + R) ** power),
        ],
        "population": 1,
        "initial": {S: 1 - seed, I: seed, money: sp.Max(seed, 0.001)},
        "fastest_rates": [beta, recovery],
        "series": [
            *(Series(state.name, state.name, state) for state in (S, I, R, money)),
            Series("new", "new", I + R, daily=True),
            Series("pace", "pace", beta * R / DAY),
        ],
        "presets": [Preset("plain", "Plain", 30)],
        "headlines": [],
        "goals": [Headline("R:final", "Recovered")],
        "charts": [Chart("I", ("I",))],
    }
    return Model(**fields | changes)


TOY = declare()


def initial(v):
    return np.array([1 - v["seed"], v["seed"], 0, max(v["seed"], 0.001)])


def rates(y, v):
    s, i, r, m = y
    is_closed = v["start"] <= v["time"] < v["start"] + v["length"]
    new = min(v["beta"], v["cap"]) * (v["cut"] if is_closed else 1) * s * i
    income = np.exp(-i) * np.log(2 + s) * (1 + r) ** v["power"]
    return [-new, new - v["recovery"] * i, v["recovery"] * i, v["growth"] * m + income]


def simple(flows, initial, parameters=(beta, recovery), days=30, **changes):
    """A model with no hints, which reports its states."""
    states = dict.fromkeys(end for flow in flows for end in (flow.source, flow.target) if end)
    last = list(states)[-1].name
    fields = {
        "parameters": parameters,
        "flows": flows,
        "initial": initial,
        "fastest_rates": (),
        "series": [Series(state.name, state.name, state) for state in states],
        "presets": [Preset("plain", "Plain", days)],
        "goals": [Headline(f"{last}:final", last)],
        "charts": [Chart(last, (last,))],
    }
    return declare(**fields | changes)


def regions(count):
    """SIR in a ring of regions, which also all meet a little."""
    s, i, r = ([Compartment(f"{x}{k}", x, x) for k in range(count)] for x in "SIR")
    everywhere = Term("everywhere", "everywhere", "Y", sp.Add(*(each.handle for each in i)) / count)
    flows = [
        Flow(s[k], i[k], beta * s[k] * (i[k] + cut * (i[k - 1] + everywhere))) for k in range(count)
    ]
    flows += [Flow(i[k], r[k], recovery * i[k]) for k in range(count)]
    return simple(flows, dict.fromkeys(s, 1) | {i[0]: 0.01}, (beta, recovery, cut), 100)
