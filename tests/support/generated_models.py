"""Seeded whole models, with scenarios on them. Nothing here uses EpiLever.

A formula is a Python expression, in which `t` is the time. model_writing.py turns a model into
arrows, into `deriv` or into SBML, and true_runs.py solves it with SciPy.
"""

import ast
import random
from dataclasses import dataclass, field


@dataclass
class Generated:
    seed: int
    days: int = 0
    #: About how many e-folds a day.
    speed: float = 1
    #: By name. `kinds` says of each whether it is a "slider", a "named" term or "written out".
    constants: dict = field(default_factory=dict)
    kinds: dict = field(default_factory=dict)
    #: The constants that are rates, and those that are times.
    rates: list = field(default_factory=list)
    times: list = field(default_factory=list)
    #: Formulas by name. A term uses only those before it.
    initial: dict = field(default_factory=dict)
    terms: dict = field(default_factory=dict)
    outputs: dict = field(default_factory=dict)
    #: By name, (state, lag).
    delayed: dict = field(default_factory=dict)
    #: (source, target, rate) and (source, target, time, amount). An end may be "".
    flows: list = field(default_factory=list)
    transfers: list = field(default_factory=list)
    #: (state, time, value).
    resets: list = field(default_factory=list)
    #: Formulas for the times at which conditions change; and for each cycle, (period, length).
    switches: list = field(default_factory=list)
    cycles: list = field(default_factory=list)
    #: The state that a reader would call the infectious.
    main: str = ""
    #: As a scenario's file has them.
    changes: list = field(default_factory=list)
    measures: list = field(default_factory=list)

    @property
    def sliders(self):
        return [name for name, kind in self.kinds.items() if kind == "slider"]


def names_in(formula):
    return {node.id for node in ast.walk(ast.parse(formula)) if isinstance(node, ast.Name)}


def rounded(value):
    return float(f"{value:.3g}")


class _Builder:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.model = Generated(seed)
        self.model.speed = speed = rng.choice([0.1, 0.3, 0.3, 1, 3, 10, 40])
        natural = min(max(round(rng.uniform(8, 30) / speed), 2), 120)
        self.model.days = rng.choice([1, 2, natural, natural, natural, natural, natural + 10])
        self.size = rng.choice([1, 50, 1000, 1000, 6.7e7])
        #: Every fifth is as a textbook has it: no slider, no pulse, and no condition on time.
        self.is_plain = seed % 5 == 0

    def constant(self, name, value):
        self.model.constants[name] = value
        return name

    def rate(self, name, low, high):
        self.model.rates.append(name)
        return self.constant(name, rounded(self.model.speed * self.rng.uniform(low, high)))

    def moment(self):
        """Whole days and halves are as common as in real models, and so are ties."""
        rng, model = self.rng, self.model
        anywhere = rng.uniform(0, min(model.days, 15 / model.speed))
        earlier = [model.constants[name] for name in model.times]
        usual = [round(anywhere), round(anywhere), round(anywhere) + 0.5, rounded(anywhere)]
        return float(rng.choice([*usual, *usual, rounded(anywhere), 0, model.days, *earlier[:2]]))

    def time(self, name):
        value = self.moment()
        self.model.times.append(name)
        return self.constant(name, value)

    def length(self, name):
        self.model.times.append(name)
        natural = rounded(self.rng.uniform(0.5, 5) / self.model.speed)
        return self.constant(name, self.rng.choice([natural, natural, 1.0, 0.25]))

    def condition(self, tag):
        """One that holds for some of the time."""
        rng, model = self.rng, self.model
        kind = rng.choice(["from", "from", "window", "cycle"])
        if kind == "cycle":
            period = self.constant(f"period_{tag}", rounded(rng.uniform(2, 7) / model.speed**0.5))
            share = rounded(rng.uniform(0.2, 0.7))
            model.times.append(period)
            model.cycles.append((period, f"{share} * {period}"))
            return f"t % {period} < {share} * {period}"
        start, after = self.time(f"start_{tag}"), rng.choice([">", ">="])
        model.switches.append(start)
        if kind == "from":
            return f"t {after} {start}"
        length = self.length(f"length_{tag}")
        model.switches.append(f"{start} + {length}")
        return f"t {after} {start} and t < {start} + {length}"

    def forced(self, rate):
        """The main rate: as it is, or changing with the time."""
        rng, model = self.rng, self.model
        kind = rng.choice(["steady", "steady", "switched", "switched", "seasons"])
        if kind == "steady" or self.is_plain:
            return rate
        strength = self.constant("strength", rounded(rng.uniform(0.1, 0.9)))
        if kind == "switched":
            model.terms["now"] = f"({rate} * strength) if {self.condition('a')} else {rate}"
        else:
            model.terms["now"] = (
                f"{rate} * (1 + {strength} * sin({self.rate('omega', 0.3, 2)} * t))"
            )
        return "now"

    def epidemic(self):
        rng, model = self.rng, self.model
        S, I, R = rng.choice([("S", "I", "R"), ("S", "I", "R"), ("Sus", "Infected", "Rec")])
        model.main, size = I, self.constant("N0", self.size)
        first = self.constant("I0", rounded(self.size * 10 ** rng.uniform(-5, -1)))
        model.initial = {S: f"{size} - {first}", I: first}
        latent, ending = (
            rng.random() < 0.4,
            rng.choice(["immune", "immune", "wanes", "sis", "dies"]),
        )
        others = ["E"] * latent + [R] * (ending != "sis") + ["D"] * (ending == "dies")
        model.initial |= dict.fromkeys(others, "0")
        beta, gamma = self.forced(self.rate("beta", 0.6, 2)), self.rate("gamma", 0.1, 0.7)
        model.terms["N"] = rng.choice([size, " + ".join(s for s in model.initial if s != "D")])
        infection = rng.choice([f"{beta} * {S} * {I} / N", f"{beta} / N * {I} * {S}"])
        model.flows.append((S, "E" if latent else I, infection))
        if latent:
            model.flows.append(("E", I, f"{self.rate('sigma', 0.3, 3)} * E"))
        model.flows.append((I, S if ending == "sis" else R, f"{gamma} * {I}"))
        if ending == "wanes":
            model.flows.append((R, S, f"{self.rate('waning', 0.02, 0.2)} * {R}"))
        if ending == "dies":
            model.flows.append((I, "D", f"{self.rate('mu', 0.005, 0.1)} * {I}"))
        if ending != "sis" and rng.random() < 0.25:
            beds = self.constant("beds", rounded(self.size * rng.uniform(0.02, 0.2)))
            model.flows.append((I, R, f"{self.rate('treated', 0.1, 0.5)} * min({I}, {beds})"))
        if rng.random() < 0.25:
            births = self.rate("births", 0.005, 0.05)
            model.flows += [("", S, f"{births} * {size}"), (S, "", f"{births} * {S}")]

    def logistic(self):
        model, room = self.model, self.constant("K", self.size)
        model.main, model.initial = "X", {"X": self.constant("X0", rounded(self.size / 80))}
        model.flows.append(("", "X", f"{self.forced(self.rate('r', 0.3, 1.5))} * X"))
        model.flows.append(("X", "", f"r * X**2 / {room}"))

    def chain(self):
        """A dose that is taken up and cleared, which is linear."""
        model = self.model
        model.main, model.initial = "B", {"A": self.constant("dose", self.size), "B": "0"}
        model.flows.append(("A", "B", f"{self.forced(self.rate('uptake', 0.3, 3))} * A"))
        model.flows.append(("B", "", f"B / (1 / {self.rate('clearance', 0.1, 1)})"))

    def prey(self):
        model, size = self.model, self.constant("K", self.size)
        model.main, model.initial = "Y", {"X": f"{size} / 2", "Y": f"{size} / 5"}
        model.flows = [
            ("", "X", f"{self.forced(self.rate('r', 0.3, 1))} * X"),
            ("X", "", f"r * X * X / (10 * {size})"),
            ("X", "Y", f"{self.rate('attack', 0.5, 2)} * X * Y / {size}"),
            ("Y", "", f"{self.rate('death', 0.3, 1)} * Y"),
        ]

    def still(self):
        """No flows at all."""
        self.model.main, self.model.initial = "X", {"X": self.constant("X0", self.size)}

    def pulses(self):
        rng, model = self.rng, self.model
        states = list(model.initial)
        for k in range(0 if self.is_plain else rng.choice([0, 0, 0, 1, 1, 2])):
            state, day = rng.choice(states), self.time(f"day_{k}")
            share = self.constant(f"share_{k}", rounded(rng.uniform(0.05, 0.45)))
            kind = rng.choice(["moves", "arrives", "scaled"])
            if kind == "scaled" and state not in (reset[0] for reset in model.resets):
                model.resets.append((state, day, f"{state} * (1 - {share})"))
            elif kind == "moves" and states[1:]:
                target = rng.choice([other for other in states if other != state])
                model.transfers.append((state, target, day, f"{share} * {state}"))
            else:
                model.transfers.append(("", state, day, f"{share} * {self.size / 10}"))

    def outputs(self):
        rng, model, main = self.rng, self.model, self.model.main
        kinds = ["flow", "share", "capped", "lesser", "billed", "waves", "late", "negative", "ends"]
        for kind in rng.sample(kinds, rng.choice([0, 1, 2, 2])):
            if kind == "flow" and model.flows:
                model.outputs[kind] = model.flows[0][2]
            elif kind == "share":
                model.outputs[kind] = f"{main} / ({' + '.join(model.initial)} + {self.size})"
            elif kind == "capped":
                room = self.constant("room", rounded(self.size * rng.uniform(0.03, 0.3)))
                model.outputs[kind] = f"min({main}, {room})"
            elif kind == "lesser":
                model.outputs[kind] = f"min({main}, {next(iter(model.initial))} / 3.1)"
            elif kind == "billed":
                price = self.constant("price", 2.5)
                model.outputs[kind] = f"({price} * {main}) if {self.condition('b')} else 0"
            elif kind == "ends":  # it drops at a switch, so its top is often just before that
                day = self.time("last_day")
                model.switches.append(day)
                model.outputs[kind] = f"({main} + {self.size}) if t < {day} else 0"
            elif kind == "waves":
                model.outputs[kind] = f"{main} * (2 + cos({self.rate('ripple', 1, 12)} * t))"
            elif kind == "late":
                model.delayed[kind] = (main, self.length("lag"))
            elif kind == "negative":
                model.outputs[kind] = f"-{main} - {self.size}"

    def sliders(self):
        rng, model = self.rng, self.model
        share = 0 if self.is_plain else rng.choice([0, 0.3, 0.7, 1, 1, 1])
        for name in model.constants:
            fixed = rng.choice(["named", "written out"])
            model.kinds[name] = "slider" if rng.random() < share else fixed

    def policy(self):
        """Dated changes and measures, on rates that are sliders."""
        rng, model = self.rng, self.model
        levers = [n for n in model.rates if n in model.sliders and n not in ("omega", "ripple")]

        def values():
            lever = rng.choice(levers)
            return {lever: rounded(model.constants[lever] * rng.choice([0.1, 0.5, 1.5]))}

        for _ in range(rng.choice([0, 0, 1, 2]) if levers else 0):
            model.changes.append({"day": self.moment(), "set": values()})
        for k in range(rng.choice([0, 0, 1, 2]) if levers else 0):
            level = rounded(self.size * rng.uniform(0.02, 0.15))
            terms = rng.choice(
                [
                    {"day": self.moment(), "length": rng.choice([3, rounded(2 / model.speed)])},
                    {
                        "when": model.main,
                        "above": level,
                        "below": level / 2,
                        "delay": 1.5,
                        "least": 2,
                    },
                ]
            )
            model.measures.append({"name": f"Measure {k}", **terms, "set": values()})


def generated(seed):
    builder = _Builder(seed)
    shapes = [builder.epidemic] * 10 + [builder.logistic, builder.chain, builder.prey] * 2
    builder.rng.choice([*shapes, builder.still])()
    builder.pulses()
    builder.outputs()
    builder.sliders()
    builder.policy()
    return builder.model
