"""A declared model in CasADi, compiled with -O3 -march=native, on the engine's own RK4 steps."""

import functools
import operator

import casadi as ca
import numpy as np
import sympy as sp

from epilever.models.declaration import Handle

JIT = {"jit": True, "compiler": "shell", "jit_options": {"flags": ["-O3", "-march=native"]}}
OPERATIONS = {
    sp.Add: operator.add,
    sp.Mul: operator.mul,
    sp.Pow: operator.pow,
    sp.Min: ca.fmin,
    sp.Max: ca.fmax,
    sp.Gt: operator.gt,
}


def right_hand_side(model, x, p):
    known = {state.handle: x[i] for i, state in enumerate(model.states)}
    known |= {parameter.handle: p[i] for i, parameter in enumerate(model.parameters)}

    @functools.cache
    def convert(expression):
        if isinstance(expression, Handle):
            if expression in known:
                return known[expression]
            return convert(sp.sympify(expression.quantity.formula))
        if expression.is_Number:
            return ca.SX(float(expression))
        if isinstance(expression, sp.Piecewise):
            (yes, condition), (no, _) = expression.args
            return ca.if_else(convert(condition), convert(yes), convert(no))
        return functools.reduce(OPERATIONS[expression.func], map(convert, expression.args))

    return ca.cse(ca.vertcat(*(convert(model.rates[state]) for state in model.states)))


def rk4_step(rates, x, p, h):
    k1 = rates(x, p)
    k2 = rates(x + h / 2 * k1, p)
    k3 = rates(x + h / 2 * k2, p)
    k4 = rates(x + h * k3, p)
    return x + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)


def compiled(model, start, days, steps_a_day):
    """Functions of the parameters: the final state, and that followed by its lever tangents.

    The tangents are carried through the stages as extra states, which is the same IND. That is
    over twice as fast as asking CasADi to differentiate the whole loop.
    """
    h, steps, levers = 1 / steps_a_day, days * steps_a_day, len(model.levers)
    x, p = ca.SX.sym("x", len(start)), ca.SX.sym("p", len(model.parameters))
    given = ca.MX.sym("p", p.numel())
    f = right_hand_side(model, x, p)
    step = ca.Function("step", [x, p], [ca.cse(rk4_step(ca.Function("f", [x, p], [f]), x, p, h))])
    run = ca.Function("run", [given], [step.fold(steps)(start, given)], JIT)

    tangents = ca.SX.sym("s", len(start), levers)
    slopes = ca.jtimes(f, ca.vertcat(x, p[:levers]), ca.vertcat(tangents, ca.SX.eye(levers)))
    both = ca.vertcat(x, ca.vec(tangents))
    rates = ca.Function("rates", [both, p], [ca.cse(ca.vertcat(f, ca.vec(slopes)))])
    z = ca.MX.sym("z", both.numel())
    wide_step = ca.Function("wide_step", [z, given], [rk4_step(rates, z, given, h)])
    wide_start = np.append(start, np.zeros(tangents.numel()))
    return run, ca.Function("wide", [given], [wide_step.fold(steps)(wide_start, given)], JIT)
