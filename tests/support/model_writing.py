"""A generated model as a user might write it: with arrows, with `deriv`, or as SBML."""

import ast

import libsbml

MARKS = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Pow: "^",
    ast.Mod: "%%",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}


def spelled(model, formula, sbml=False):
    """A formula in model text, or in SBML's own text form."""

    def spell(node):
        match node:
            case ast.Name("t"):
                return "time" if sbml else "t"
            case ast.Name(name) if model.kinds.get(name) == "written out":
                return repr(model.constants[name])
            case ast.Name(name):
                return name
            case ast.Constant(value):
                return repr(value)
            case ast.UnaryOp(_, operand):
                return f"-{inner(operand)}"
            case ast.BinOp(left, ast.Mod(), right) if sbml:
                return f"{inner(left)} - {inner(right)} * floor({inner(left)} / {inner(right)})"
            case ast.BinOp(left, op, right):
                sums = (ast.Add, ast.Sub)
                chained = isinstance(left, ast.BinOp) and not isinstance(op, ast.Pow | ast.Mod)
                plain = chained and (isinstance(op, sums) or not isinstance(left.op, sums))
                return f"{spell(left) if plain else inner(left)} {MARKS[type(op)]} {inner(right)}"
            case ast.Compare(left, [op], [right]):
                return f"{spell(left)} {MARKS[type(op)]} {spell(right)}"
            case ast.BoolOp(_, values):
                return " && ".join(map(inner, values))
            case ast.IfExp(test, then, otherwise) if sbml:
                return f"piecewise({spell(then)}, {spell(test)}, {spell(otherwise)})"
            case ast.IfExp(test, then, otherwise):
                return f"if ({spell(test)}) {spell(then)} else {spell(otherwise)}"
            case ast.Call(ast.Name(function), args):
                return f"{function}({', '.join(map(spell, args))})"
        raise NotImplementedError(ast.dump(node))

    def inner(node):
        bare = isinstance(node, ast.Name | ast.Constant | ast.Call)
        return spell(node) if bare else f"({spell(node)})"

    return spell(ast.parse(formula, mode="eval").body)


def lines(model, form):
    """The statements of its text, in the form "arrows" or "deriv"."""

    def text(formula):
        return spelled(model, formula)

    written = []
    if form == "arrows":
        written += [f"{a} -> {b} : {text(rate)}" for a, b, rate in model.flows]
    for state in model.initial if form == "deriv" or not model.flows else ():
        gains = [f"+ {text(rate)}" for _, target, rate in model.flows if target == state]
        losses = [f"- {text(rate)}" for source, _, rate in model.flows if source == state]
        written.append(f"deriv({state}) <- {' '.join(gains + losses).removeprefix('+ ') or 0}")
    written += [f"{a} -> {b} @ {text(day)} : {text(x)}" for a, b, day, x in model.transfers]
    written += [f"{state} @ {text(day)} <- {text(x)}" for state, day, x in model.resets]
    written += [f"{name} <- {text(formula)}" for name, formula in model.terms.items()]
    written += [f"initial({name}) <- {text(formula)}" for name, formula in model.initial.items()]
    written += [f"output({name}) <- {text(formula)}" for name, formula in model.outputs.items()]
    written += [f"output({n}) <- delay({x}, {text(lag)})" for n, (x, lag) in model.delayed.items()]
    for name, kind in model.kinds.items():
        value = model.constants[name]
        if kind != "written out":
            written.append(f"{name} <- user({value})" if kind == "slider" else f"{name} <- {value}")
    return written


class Document:
    """An SBML model of level 3, built a part at a time."""

    def __init__(self):
        self.document = libsbml.SBMLDocument(3, 2)
        self.model = self.document.createModel()

    def __str__(self):
        return libsbml.writeSBMLToString(self.document)

    @staticmethod
    def _set(part, formula):
        math = libsbml.parseL3Formula(str(formula))
        assert math, formula
        part.setMath(math)

    def compartment(self, name, size, constant=True):
        part = self.model.createCompartment()
        part.setId(name), part.setSize(size), part.setConstant(constant)
        part.setSpatialDimensions(3)

    def species(self, name, place, value=0, amount=False, substance=False, boundary=False):
        part = self.model.createSpecies()
        part.setId(name), part.setCompartment(place), part.setConstant(False)
        part.setHasOnlySubstanceUnits(substance), part.setBoundaryCondition(boundary)
        (part.setInitialAmount if amount else part.setInitialConcentration)(value)

    def parameter(self, name, value=0, constant=True):
        part = self.model.createParameter()
        part.setId(name), part.setValue(value), part.setConstant(constant)

    def initial(self, name, formula):
        part = self.model.createInitialAssignment()
        part.setSymbol(name)
        self._set(part, formula)

    def rule(self, name, formula, rate=False):
        part = self.model.createRateRule() if rate else self.model.createAssignmentRule()
        part.setVariable(name)
        self._set(part, formula)

    def reaction(self, reactants, products, law, local=None):
        """The ends map species to their stoichiometry."""
        part = self.model.createReaction()
        part.setId(f"reaction{self.model.getNumReactions()}"), part.setReversible(False)
        for ends, create in ((reactants, part.createReactant), (products, part.createProduct)):
            for species, count in ends.items():
                end = create()
                end.setSpecies(species), end.setStoichiometry(count), end.setConstant(True)
        kinetics = part.createKineticLaw()
        self._set(kinetics, law)
        for name, value in (local or {}).items():
            own = kinetics.createLocalParameter()
            own.setId(name), own.setValue(value)

    def event(self, trigger, sets, at_trigger=True, armed=True, delay=None, persistent=True):
        part = self.model.createEvent()
        part.setId(f"event{self.model.getNumEvents()}")
        part.setUseValuesFromTriggerTime(at_trigger)
        condition = part.createTrigger()
        condition.setInitialValue(not armed), condition.setPersistent(persistent)
        self._set(condition, trigger)
        if delay is not None:
            self._set(part.createDelay(), delay)
        for name, formula in sets.items():
            assignment = part.createEventAssignment()
            assignment.setVariable(name)
            self._set(assignment, formula)


def sbml(model):
    """Every constant that has a name is a parameter, and so a slider. It has no delayed series."""

    def math(formula):
        return spelled(model, formula, sbml=True)

    document, size = Document(), [1, 2.5][model.seed % 2]
    document.compartment("place", size)
    for state, formula in model.initial.items():
        document.species(state, "place")
        document.initial(state, math(formula))
    for name, kind in model.kinds.items():
        if kind != "written out":
            document.parameter(name, model.constants[name])
    for name, formula in (model.terms | model.outputs).items():
        document.parameter(name, constant=False)
        document.rule(name, math(formula))
    for source, target, rate in model.flows:
        ends = ({end: 1} if end else {} for end in (source, target))
        document.reaction(*ends, f"place * ({math(rate)})")
    for state in () if model.flows else model.initial:
        document.rule(state, 0, rate=True)
    for state, day, value in model.resets:
        document.event(f"time >= {math(day)}", {state: math(value)})
    for source, target, day, amount in model.transfers:
        sets = {
            end: f"{end} {sign} ({math(amount)})" for end, sign in ((source, "-"), (target, "+"))
        }
        sets.pop("", None)
        document.event(f"time >= {math(day)}", sets)
    return str(document)


def events_collide(model):
    """Whether two of its pulses set one state at one time. In SBML one of them would be lost."""
    moves = [(end, day) for *ends, day, _ in model.transfers for end in ends if end]
    moves += [(state, day) for state, day, _ in model.resets]
    return len({(state, model.constants[day]) for state, day in moves}) < len(moves)
