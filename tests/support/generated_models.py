"""Seeded random models, each with a scenario on it. Nothing here uses EpiLever.

A formula is a Python expression, in which `t` is the time. model_writing.py turns a model into
arrows, into `deriv` or into SBML, and true_runs.py solves it with SciPy.

An option that is repeated in a `choice` is that much more likely. Adding, removing or moving any
random draw changes which model each seed gives.
"""

import random
from dataclasses import dataclass, field
from typing import NamedTuple


class GeneratedFlow(NamedTuple):
    """A flow, of which either end may be "" for the outside."""

    source: str
    target: str
    rate: str


class GeneratedTransfer(NamedTuple):
    """A pulse that moves an amount. Its source may be "", and `day` names a constant."""

    source: str
    target: str
    day: str
    amount: str


class GeneratedReset(NamedTuple):
    """A pulse that sets a state. `day` names a constant."""

    state: str
    day: str
    value: str


@dataclass
class GeneratedModel:
    """A model's formulas, and the horizon, dated changes and measures of a scenario on it."""

    seed: int
    days: int = 0
    #: About how many e-folds a day.
    speed: float = 1
    #: The value of each constant, by name.
    constants: dict = field(default_factory=dict)
    #: For each constant, whether it is a "slider", a "named" term or "written out" as a number.
    kinds: dict = field(default_factory=dict)
    #: The names of the constants that are rates, and of those that are times.
    rates: list = field(default_factory=list)
    times: list = field(default_factory=list)
    #: Formulas by name. A term uses only those before it.
    initial: dict = field(default_factory=dict)
    terms: dict = field(default_factory=dict)
    outputs: dict = field(default_factory=dict)
    #: For each output that is a delayed state, (the state, the name of the lag).
    delayed: dict = field(default_factory=dict)
    flows: list[GeneratedFlow] = field(default_factory=list)
    transfers: list[GeneratedTransfer] = field(default_factory=list)
    resets: list[GeneratedReset] = field(default_factory=list)
    #: Formulas for the times at which conditions change.
    switches: list = field(default_factory=list)
    #: For each condition that repeats, the formulas (its period, how long it holds).
    cycles: list = field(default_factory=list)
    #: The state that a reader would call the infectious.
    main_state: str = ""
    #: As a scenario's file has them.
    changes: list = field(default_factory=list)
    measures: list = field(default_factory=list)

    @property
    def sliders(self):
        return [name for name, kind in self.kinds.items() if kind == "slider"]


def rounded(value):
    return float(f"{value:.3g}")


class _ModelGenerator:
    """Draws the parts of one model. A method that adds a constant returns its name."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        speed = rng.choice([0.1, 0.3, 0.3, 1, 3, 10, 40])
        natural_days = min(max(round(rng.uniform(8, 30) / speed), 2), 120)
        days = rng.choice([1, 2, *[natural_days] * 4, natural_days + 10])
        self.model = GeneratedModel(seed, days=days, speed=speed)
        #: About how large its states are.
        self.size = rng.choice([1, 50, 1000, 1000, 6.7e7])
        #: Every fifth is as a textbook has it: no slider, no pulse, and no condition on time.
        self.is_plain = seed % 5 == 0

    def add_constant(self, name, value):
        self.model.constants[name] = value
        return name

    def add_rate(self, name, low, high):
        """Adds a rate from `low` to `high` times the model's speed."""
        self.model.rates.append(name)
        return self.add_constant(name, rounded(self.model.speed * self.rng.uniform(low, high)))

    def add_time(self, name):
        value = self.random_moment()
        self.model.times.append(name)
        return self.add_constant(name, value)

    def add_length(self, name):
        self.model.times.append(name)
        natural = rounded(self.rng.uniform(0.5, 5) / self.model.speed)
        return self.add_constant(name, self.rng.choice([natural, natural, 1.0, 0.25]))

    def add_flow(self, source, target, rate):
        self.model.flows.append(GeneratedFlow(source, target, rate))

    def random_moment(self):
        """Returns a time. Whole days, halves and ties are as common as in real models."""
        rng, model = self.rng, self.model
        anywhere = rng.uniform(0, min(model.days, 15 / model.speed))
        common = [round(anywhere), round(anywhere), round(anywhere) + 0.5, rounded(anywhere)]
        ties = [model.constants[name] for name in model.times[:2]]
        return float(rng.choice([*common, *common, rounded(anywhere), 0, model.days, *ties]))

    def random_condition(self, suffix):
        """Returns a condition that holds for some of the time. Its constants end in `suffix`."""
        rng, model = self.rng, self.model
        kind = rng.choice(["from", "from", "window", "cycle"])
        if kind == "cycle":
            days = rounded(rng.uniform(2, 7) / model.speed**0.5)
            period = self.add_constant(f"period_{suffix}", days)
            share = rounded(rng.uniform(0.2, 0.7))
            model.times.append(period)
            model.cycles.append((period, f"{share} * {period}"))
            return f"t % {period} < {share} * {period}"
        start = self.add_time(f"start_{suffix}")
        after = rng.choice([">", ">="])
        model.switches.append(start)
        if kind == "from":
            return f"t {after} {start}"
        length = self.add_length(f"length_{suffix}")
        model.switches.append(f"{start} + {length}")
        return f"t {after} {start} and t < {start} + {length}"

    def add_main_rate(self, name, low, high):
        """Adds a rate, and returns its name, or that of a term in which it changes with time."""
        rng, model = self.rng, self.model
        rate = self.add_rate(name, low, high)
        kind = rng.choice(["steady", "steady", "switched", "switched", "seasons"])
        if kind == "steady" or self.is_plain:
            return rate
        strength = self.add_constant("strength", rounded(rng.uniform(0.1, 0.9)))
        if kind == "switched":
            condition = self.random_condition("a")
            model.terms["now"] = f"({rate} * {strength}) if {condition} else {rate}"
        else:
            omega = self.add_rate("omega", 0.3, 2)
            model.terms["now"] = f"{rate} * (1 + {strength} * sin({omega} * t))"
        return "now"

    def add_epidemic(self):
        """Adds SIR, SEIR or SIS, perhaps with waning, deaths, limited beds or births."""
        rng, model = self.rng, self.model
        S, I, R = rng.choice([("S", "I", "R"), ("S", "I", "R"), ("Sus", "Infected", "Rec")])
        model.main_state = I
        people = self.add_constant("N0", self.size)
        first_cases = self.add_constant("I0", rounded(self.size * 10 ** rng.uniform(-5, -1)))
        is_latent = rng.random() < 0.4
        ending = rng.choice(["immune", "immune", "wanes", "sis", "dies"])

        model.initial = {S: f"{people} - {first_cases}", I: first_cases}
        if is_latent:
            model.initial["E"] = "0"
        if ending != "sis":
            model.initial[R] = "0"
        living = " + ".join(model.initial)
        if ending == "dies":
            model.initial["D"] = "0"

        beta = self.add_main_rate("beta", 0.6, 2)
        gamma = self.add_rate("gamma", 0.1, 0.7)
        model.terms["N"] = rng.choice([people, living])
        infection = rng.choice([f"{beta} * {S} * {I} / N", f"{beta} / N * {I} * {S}"])
        self.add_flow(S, "E" if is_latent else I, infection)
        if is_latent:
            self.add_flow("E", I, f"{self.add_rate('sigma', 0.3, 3)} * E")
        self.add_flow(I, S if ending == "sis" else R, f"{gamma} * {I}")
        if ending == "wanes":
            self.add_flow(R, S, f"{self.add_rate('waning', 0.02, 0.2)} * {R}")
        if ending == "dies":
            self.add_flow(I, "D", f"{self.add_rate('mu', 0.005, 0.1)} * {I}")
        if ending != "sis" and rng.random() < 0.25:
            beds = self.add_constant("beds", rounded(self.size * rng.uniform(0.02, 0.2)))
            self.add_flow(I, R, f"{self.add_rate('treated', 0.1, 0.5)} * min({I}, {beds})")
        if rng.random() < 0.25:
            births = self.add_rate("births", 0.005, 0.05)
            self.add_flow("", S, f"{births} * {people}")
            self.add_flow(S, "", f"{births} * {S}")

    def add_logistic_growth(self):
        capacity = self.add_constant("K", self.size)
        self.model.main_state = "X"
        self.model.initial = {"X": self.add_constant("X0", rounded(self.size / 80))}
        self.add_flow("", "X", f"{self.add_main_rate('r', 0.3, 1.5)} * X")
        self.add_flow("X", "", f"r * X**2 / {capacity}")

    def add_dose(self):
        """Adds a dose that is taken up and cleared, which is linear."""
        self.model.main_state = "B"
        self.model.initial = {"A": self.add_constant("dose", self.size), "B": "0"}
        self.add_flow("A", "B", f"{self.add_main_rate('uptake', 0.3, 3)} * A")
        self.add_flow("B", "", f"B / (1 / {self.add_rate('clearance', 0.1, 1)})")

    def add_predator_and_prey(self):
        size = self.add_constant("K", self.size)
        self.model.main_state = "Y"
        self.model.initial = {"X": f"{size} / 2", "Y": f"{size} / 5"}
        self.add_flow("", "X", f"{self.add_main_rate('r', 0.3, 1)} * X")
        self.add_flow("X", "", f"r * X * X / (10 * {size})")
        self.add_flow("X", "Y", f"{self.add_rate('attack', 0.5, 2)} * X * Y / {size}")
        self.add_flow("Y", "", f"{self.add_rate('death', 0.3, 1)} * Y")

    def add_state_without_flows(self):
        self.model.main_state = "X"
        self.model.initial = {"X": self.add_constant("X0", self.size)}

    def add_pulses(self):
        if self.is_plain:
            return
        rng, model = self.rng, self.model
        states = list(model.initial)
        for k in range(rng.choice([0, 0, 0, 1, 1, 2])):
            state = rng.choice(states)
            day = self.add_time(f"day_{k}")
            share = self.add_constant(f"share_{k}", rounded(rng.uniform(0.05, 0.45)))
            kind = rng.choice(["moves", "arrives", "scaled"])
            if kind == "scaled" and all(reset.state != state for reset in model.resets):
                model.resets.append(GeneratedReset(state, day, f"{state} * (1 - {share})"))
            elif kind == "moves" and len(states) > 1:
                target = rng.choice([other for other in states if other != state])
                model.transfers.append(GeneratedTransfer(state, target, day, f"{share} * {state}"))
            else:
                arrivals = f"{share} * {self.size / 10}"
                model.transfers.append(GeneratedTransfer("", state, day, arrivals))

    def add_outputs(self):
        """Adds up to two outputs, each named after its kind."""
        rng, model = self.rng, self.model
        main = model.main_state
        kinds = ["flow", "share", "capped", "lesser", "billed", "waves", "late", "negative", "ends"]
        for kind in rng.sample(kinds, rng.choice([0, 1, 2, 2])):
            if kind == "flow" and model.flows:
                model.outputs[kind] = model.flows[0].rate
            elif kind == "share":
                model.outputs[kind] = f"{main} / ({' + '.join(model.initial)} + {self.size})"
            elif kind == "capped":
                room = self.add_constant("room", rounded(self.size * rng.uniform(0.03, 0.3)))
                model.outputs[kind] = f"min({main}, {room})"
            elif kind == "lesser":
                first_state = next(iter(model.initial))
                model.outputs[kind] = f"min({main}, {first_state} / 3.1)"
            elif kind == "billed":
                price = self.add_constant("price", 2.5)
                model.outputs[kind] = f"({price} * {main}) if {self.random_condition('b')} else 0"
            elif kind == "ends":  # it drops at a switch, so its top is often just before that
                day = self.add_time("last_day")
                model.switches.append(day)
                model.outputs[kind] = f"({main} + {self.size}) if t < {day} else 0"
            elif kind == "waves":
                model.outputs[kind] = f"{main} * (2 + cos({self.add_rate('ripple', 1, 12)} * t))"
            elif kind == "late":
                model.delayed[kind] = (main, self.add_length("lag"))
            elif kind == "negative":
                model.outputs[kind] = f"-{main} - {self.size}"

    def choose_sliders(self):
        rng, model = self.rng, self.model
        slider_chance = 0 if self.is_plain else rng.choice([0, 0.3, 0.7, 1, 1, 1])
        for name in model.constants:
            fixed_kind = rng.choice(["named", "written out"])
            model.kinds[name] = "slider" if rng.random() < slider_chance else fixed_kind

    def add_policy(self):
        """Adds dated changes and measures, on rates that are sliders."""
        rng, model = self.rng, self.model
        frequencies = ("omega", "ripple")
        levers = [name for name in model.rates if name in model.sliders and name not in frequencies]
        if not levers:
            return

        def random_setting():
            lever = rng.choice(levers)
            return {lever: rounded(model.constants[lever] * rng.choice([0.1, 0.5, 1.5]))}

        for _ in range(rng.choice([0, 0, 1, 2])):
            model.changes.append({"day": self.random_moment(), "set": random_setting()})
        for k in range(rng.choice([0, 0, 1, 2])):
            level = rounded(self.size * rng.uniform(0.02, 0.15))
            timed = {
                "day": self.random_moment(),
                "length": rng.choice([3, rounded(2 / model.speed)]),
            }
            triggered = {
                "when": model.main_state,
                "above": level,
                "below": level / 2,
                "delay": 1.5,
                "least": 2,
            }
            timing = rng.choice([timed, triggered])
            model.measures.append({"name": f"Measure {k}", **timing, "set": random_setting()})


def generate_model(seed):
    """Returns the `GeneratedModel` for a seed."""
    generator = _ModelGenerator(seed)
    others = [generator.add_logistic_growth, generator.add_dose, generator.add_predator_and_prey]
    shapes = [generator.add_epidemic] * 10 + others * 2 + [generator.add_state_without_flows]
    add_states_and_flows = generator.rng.choice(shapes)
    add_states_and_flows()
    generator.add_pulses()
    generator.add_outputs()
    generator.choose_sliders()
    generator.add_policy()
    return generator.model
