"""Writes a `GeneratedModel` as a user might: with arrows, with `deriv`, or as SBML."""

import ast
from functools import partial

from support.sbml_documents import SbmlDocument

OPERATORS = {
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


def _continues_a_chain(left, op):
    """Returns whether `left op ...` needs no brackets round `left`, as in a * b / c."""
    if not isinstance(left, ast.BinOp) or isinstance(op, ast.Pow | ast.Mod):
        return False
    return isinstance(op, ast.Add | ast.Sub) or not isinstance(left.op, ast.Add | ast.Sub)


def _spell_formula(model, formula, for_sbml=False):
    """Returns a Python formula as model text, or in libSBML's own text form."""

    def spell(node):
        match node:
            case ast.Name("t"):
                return "time" if for_sbml else "t"
            case ast.Name(name) if model.kinds.get(name) == "written out":
                return repr(model.constants[name])
            case ast.Name(name):
                return name
            case ast.Constant(value):
                return repr(value)
            case ast.UnaryOp(_, operand):
                return f"-{bracketed(operand)}"
            case ast.BinOp(left, ast.Mod(), right) if for_sbml:
                dividend, divisor = bracketed(left), bracketed(right)
                return f"{dividend} - {divisor} * floor({dividend} / {divisor})"
            case ast.BinOp(left, op, right):
                left_text = spell(left) if _continues_a_chain(left, op) else bracketed(left)
                return f"{left_text} {OPERATORS[type(op)]} {bracketed(right)}"
            case ast.Compare(left, [op], [right]):
                return f"{spell(left)} {OPERATORS[type(op)]} {spell(right)}"
            case ast.BoolOp(ast.And(), conditions):
                return " && ".join(map(bracketed, conditions))
            case ast.IfExp(condition, then, otherwise) if for_sbml:
                return f"piecewise({spell(then)}, {spell(condition)}, {spell(otherwise)})"
            case ast.IfExp(condition, then, otherwise):
                return f"if ({spell(condition)}) {spell(then)} else {spell(otherwise)}"
            case ast.Call(ast.Name(function), args):
                return f"{function}({', '.join(map(spell, args))})"
        raise NotImplementedError(ast.dump(node))

    def bracketed(node):
        is_atom = isinstance(node, ast.Name | ast.Constant | ast.Call)
        return spell(node) if is_atom else f"({spell(node)})"

    return spell(ast.parse(formula, mode="eval").body)


def _derivative(model, state):
    spell = partial(_spell_formula, model)
    gains = [f"+ {spell(flow.rate)}" for flow in model.flows if flow.target == state]
    losses = [f"- {spell(flow.rate)}" for flow in model.flows if flow.source == state]
    return " ".join(gains + losses).removeprefix("+ ") or "0"


def text_lines(model, form):
    """Returns the statements of a model's text, in the form "arrows" or "deriv"."""
    spell = partial(_spell_formula, model)
    if form == "arrows" and model.flows:
        lines = [f"{source} -> {target} : {spell(rate)}" for source, target, rate in model.flows]
    else:
        lines = [f"deriv({state}) <- {_derivative(model, state)}" for state in model.initial]
    for source, target, day, amount in model.transfers:
        lines.append(f"{source} -> {target} @ {spell(day)} : {spell(amount)}")
    lines += [f"{state} @ {spell(day)} <- {spell(value)}" for state, day, value in model.resets]
    lines += [f"{name} <- {spell(formula)}" for name, formula in model.terms.items()]
    lines += [f"initial({name}) <- {spell(formula)}" for name, formula in model.initial.items()]
    lines += [f"output({name}) <- {spell(formula)}" for name, formula in model.outputs.items()]
    for name, (state, lag) in model.delayed.items():
        lines.append(f"output({name}) <- delay({state}, {spell(lag)})")
    for name, kind in model.kinds.items():
        if kind == "slider":
            lines.append(f"{name} <- user({model.constants[name]})")
        elif kind == "named":
            lines.append(f"{name} <- {model.constants[name]}")
    return lines


def as_sbml(model):
    """Returns a model as an SBML file, without its delayed series.

    Every constant that has a name is a parameter there, and so becomes a slider.
    """
    spell = partial(_spell_formula, model, for_sbml=True)
    document = SbmlDocument()
    document.add_compartment("place", size=2.5 if model.seed % 2 else 1)
    for state, formula in model.initial.items():
        document.add_species(state, "place")
        document.add_initial_assignment(state, spell(formula))
    for name, kind in model.kinds.items():
        if kind != "written out":
            document.add_parameter(name, model.constants[name])
    for name, formula in (model.terms | model.outputs).items():
        document.add_parameter(name, constant=False)
        document.add_assignment_rule(name, spell(formula))

    for source, target, rate in model.flows:
        reactants = {source: 1} if source else {}
        products = {target: 1} if target else {}
        document.add_reaction(reactants, products, law=f"place * ({spell(rate)})")
    if not model.flows:
        for state in model.initial:
            document.add_rate_rule(state, 0)

    for state, day, value in model.resets:
        document.add_event(f"time >= {spell(day)}", {state: spell(value)})
    for source, target, day, amount in model.transfers:
        assignments = {}
        if source:
            assignments[source] = f"{source} - ({spell(amount)})"
        assignments[target] = f"{target} + ({spell(amount)})"
        document.add_event(f"time >= {spell(day)}", assignments)
    return str(document)


def events_collide(model):
    """Returns whether two pulses set one state at one time. In SBML one of them would be lost."""
    settings = [(reset.state, model.constants[reset.day]) for reset in model.resets]
    for source, target, day, _ in model.transfers:
        settings += [(state, model.constants[day]) for state in (source, target) if state]
    return len(set(settings)) < len(settings)
