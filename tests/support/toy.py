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

LEVERS = Section("levers", "Levers", levers=True)
ASSUMED = Section("assumed", "Assumed")


def parameter(name, default, high, section=LEVERS, **options):
    """Returns a parameter from 0 to `high`, whose name also serves for its texts."""
    return Parameter(
        name,
        label=name,
        symbol=name,
        unit="",
        default=default,
        limits=(0, high),
        help=name,
        section=section,
        **options,
    )


beta = parameter("beta", default=0.5, high=3)
recovery = parameter("recovery", default=0.1, high=1, section=ASSUMED)
# The window `closed` has this start and length, and leaves the share `cut` of transmission.
start = parameter("start", default=10.4, high=100)
length = parameter("length", default=7.3, high=100)
cut = parameter("cut", default=0.3, high=1)
#: A ceiling on beta, which makes a kink.
cap = parameter("cap", default=0.9, high=1)
#: The share that starts infectious.
seed = parameter("seed", default=0.01, high=1, section=ASSUMED, initial=True)
growth = parameter("growth", default=0.01, high=100, section=ASSUMED)
power = parameter("power", default=1.5, high=3, section=ASSUMED)
S, I, R = (Compartment(name, name, name) for name in "SIR")
money = Stock("money", "money", "M")
closed = Window("closed", "closed", "w", start, length)


def declare(**changes):
    """Returns the toy model, with `changes` in place of those fields of `Model`."""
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


def initial(values):
    """Returns the toy's state on day 0, written a second time for SciPy."""
    return np.array([1 - values["seed"], values["seed"], 0, max(values["seed"], 0.001)])


def rates(state, values):
    """Returns the toy's time derivatives, written a second time for SciPy."""
    s, i, r, savings = state
    is_closed = values["start"] <= values["time"] < values["start"] + values["length"]
    share_left = values["cut"] if is_closed else 1
    infections = min(values["beta"], values["cap"]) * share_left * s * i
    recoveries = values["recovery"] * i
    income = np.exp(-i) * np.log(2 + s) * (1 + r) ** values["power"]
    return [-infections, infections - recoveries, recoveries, values["growth"] * savings + income]


def simple(flows, initial, parameters=(beta, recovery), days=30, **changes):
    """Returns a model with no hints, which reports its states. Its goal is the last of them."""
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
    """Returns SIR in a ring of regions, which also all meet a little."""
    s, i, r = (
        [Compartment(f"{letter}{k}", letter, letter) for k in range(count)] for letter in "SIR"
    )
    all_infectious = sp.Add(*(infectious.handle for infectious in i))
    everywhere = Term("everywhere", "everywhere", "Y", all_infectious / count)
    infections = [
        Flow(s[k], i[k], beta * s[k] * (i[k] + cut * (i[k - 1] + everywhere))) for k in range(count)
    ]
    recoveries = [Flow(i[k], r[k], recovery * i[k]) for k in range(count)]
    return simple(
        infections + recoveries,
        initial=dict.fromkeys(s, 1) | {i[0]: 0.01},
        parameters=(beta, recovery, cut),
        days=100,
    )
