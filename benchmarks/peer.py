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
    """Returns a model's rates as a CasADi vector, from those of its states and parameters."""
    symbols = {state.handle: x[i] for i, state in enumerate(model.states)}
    symbols |= {parameter.handle: p[i] for i, parameter in enumerate(model.parameters)}

    @functools.cache
    def convert(expression):
        if isinstance(expression, Handle):
            if expression in symbols:
                return symbols[expression]
            return convert(sp.sympify(expression.quantity.formula))
        if expression.is_Number:
            return ca.SX(float(expression))
        if isinstance(expression, sp.Piecewise):
            (if_true, condition), (if_false, _) = expression.args
            return ca.if_else(convert(condition), convert(if_true), convert(if_false))
        return functools.reduce(OPERATIONS[expression.func], map(convert, expression.args))

    return ca.cse(ca.vertcat(*(convert(model.rates[state]) for state in model.states)))


def rk4_step(rates, x, p, h):
    """Returns the states x after one classical step of length h."""
    k1 = rates(x, p)
    k2 = rates(x + h / 2 * k1, p)
    k3 = rates(x + h / 2 * k2, p)
    k4 = rates(x + h * k3, p)
    return x + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)


def compile_runs(model, initial, days, steps_a_day):
    """Returns two functions of the parameters: the final state, and that with its lever tangents.

    The tangents are carried through the stages as extra states, which is the same IND. That is
    over twice as fast as asking CasADi to differentiate the whole loop.
    """
    h = 1 / steps_a_day
    step_count = days * steps_a_day
    lever_count = len(model.levers)
    x, p = ca.SX.sym("x", len(initial)), ca.SX.sym("p", len(model.parameters))
    parameters = ca.MX.sym("p", p.numel())
    f = right_hand_side(model, x, p)
    step = ca.Function("step", [x, p], [ca.cse(rk4_step(ca.Function("f", [x, p], [f]), x, p, h))])
    run = ca.Function("run", [parameters], [step.fold(step_count)(initial, parameters)], JIT)

    tangents = ca.SX.sym("s", len(initial), lever_count)
    slopes = ca.jtimes(
        f, ca.vertcat(x, p[:lever_count]), ca.vertcat(tangents, ca.SX.eye(lever_count))
    )
    extended = ca.vertcat(x, ca.vec(tangents))
    rates = ca.Function("rates", [extended, p], [ca.cse(ca.vertcat(f, ca.vec(slopes)))])
    z = ca.MX.sym("z", extended.numel())
    extended_step = ca.Function(
        "extended_step", [z, parameters], [rk4_step(rates, z, parameters, h)]
    )
    extended_initial = np.append(initial, np.zeros(tangents.numel()))
    return run, ca.Function(
        "run_with_tangents",
        [parameters],
        [extended_step.fold(step_count)(extended_initial, parameters)],
        JIT,
    )
