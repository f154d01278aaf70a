"""A model's equations as Markdown with LaTeX, from the formulas that the engine compiles.

There are two aligned blocks: the states' rates with any pulses, and then the terms that those use.
"""

from collections.abc import Sequence
from functools import lru_cache

import sympy as sp
from dash import dcc

from ...models.catalog import get_model
from ...models.common.errors import InputError
from ...models.declaration import (
    Flow,
    Group,
    Model,
    Pulse,
    Stock,
    Term,
    Total,
    Window,
    quantities_in,
)
from ...models.language.declaring import parse_model
from ..text.wording import PageWording
from .latex import bracketed, latex

#: Roughly how many characters of LaTeX fit on a line.
LINE_LENGTH = 230
#: With more states than this to show, a sentence stands in for the equations.
MOST_STATES = 100


def typeset_model(name_and_text: object) -> dcc.Markdown | str:
    """Answers a callback with a model's equations, or with why it cannot be read.

    The browser sends a model's name, or a list of its name and its text.
    """
    if isinstance(name_and_text, list) and len(name_and_text) == 2:
        name, text = name_and_text
    else:
        name = name_and_text
        text = ""
    try:
        model = parse_model(text) if text else get_model(str(name))
        return dcc.Markdown(equations(model), mathjax=True)
    except InputError as error:
        return PageWording()(error.message)


@lru_cache(maxsize=64)
def equations(model: Model) -> str:
    """Returns a model's equations as Markdown. If it has groups, only the first one's are shown."""
    states = [state for state in model.written_states if _is_shown(model, state.group)]
    if len(states) > MOST_STATES:
        return "It has too many states to typeset."
    rows = [_rate_row(model, state, states) for state in states]
    rows += [_pulse_row(model, pulse) for pulse in model.pulses]
    paragraphs = [_introduction(model), _block(rows)]
    if definitions := _definition_rows(model, states):
        paragraphs += ["where", _block(definitions)]
    return "\n\n".join(paragraphs)


def _is_shown(model: Model, group: Group | None) -> bool:
    return group is None or group in model.groups[:1]


def _introduction(model: Model) -> str:
    """Returns the sentences on the unit of time, the symbols and the subscripts."""
    text = f"Time is in {model.time_unit}s."
    if model.origin.has_labels:
        text += " The parameters' symbols are in the table below."
    if model.groups:
        numbered = ", ".join(f"{k} is “{group.label}”" for k, group in enumerate(model.groups, 1))
        text += f" Of the subscripts, {numbered}. Group 1 is shown, and the others are alike."
    return text


def _rate_row(model: Model, state: Stock, shown_states: Sequence[Stock]) -> str:
    label = _state_label(state, shown_states) if model.origin.has_labels else ""
    return _row(label, rf"\frac{{d{state.symbol}}}{{dt}}", _rate_terms(model, state))


def _state_label(state: Stock, shown_states: Sequence[Stock]) -> str:
    """Returns a state's label or, where several states share that, its name in words."""
    labels = [other.label for other in shown_states]
    if labels.count(state.label) == 1:
        return state.label
    name = state.name.removesuffix(f"_{state.group.name}") if state.group else state.name
    return name.replace("_", ", ").capitalize()


def _rate_terms(model: Model, state: Stock) -> list[str]:
    """Returns the terms of a state's rate, each with its sign: its inflows, then its outflows."""
    if isinstance(state, Total):
        return [latex(model, state.rate)]
    inflows = [flow for flow in model.flows if flow.target is state]
    outflows = [flow for flow in model.flows if flow.source is state]
    terms = [_signed_term(model, "+", rate) for rate in _merged_rates(model, inflows)]
    terms += [_signed_term(model, "-", rate) for rate in _merged_rates(model, outflows)]
    if not terms:
        return ["0"]
    first, *others = terms
    return [first.removeprefix("+"), *others]


def _merged_rates(model: Model, flows: Sequence[Flow]) -> Sequence[sp.Expr]:
    """Returns the flows' rates, added up if that takes fewer terms: p x and (1 - p) x give x."""
    rates = [sp.sympify(flow.rate) for flow in flows]
    rates = [rate for rate in rates if rate is not sp.S.Zero]  # a pulse's flow is only an arrow
    if not model.origin.can_simplify:
        return rates
    merged: Sequence[sp.Expr] = sp.Add.make_args(sp.expand(sp.Add(*rates)))
    return merged if len(merged) < len(rates) else rates


def _signed_term(model: Model, sign: str, rate: sp.Expr) -> str:
    text = latex(model, rate)
    needs_brackets = text.startswith("-") or (sign == "-" and rate.is_Add)
    return sign + (bracketed(text) if needs_brackets else text)


def _pulse_row(model: Model, pulse: Pulse) -> str:
    """Returns the row that gives a state its new value at a pulse's time."""
    new_value = pulse.amount
    if pulse.adds:
        new_value = sp.Add(pulse.state.handle, pulse.amount, evaluate=False)
    return (
        rf"&\text{{at }} t = {latex(model, pulse.day)}: & "
        rf"{pulse.state.symbol} &\leftarrow {latex(model, new_value)}"
    )


def _definition_rows(model: Model, states: Sequence[Stock]) -> list[str]:
    """Returns a row for each term and window that these states' rates or the pulses use."""
    formulas = [model.rates[state] for state in states]
    for pulse in model.pulses:
        formulas += [pulse.day, pulse.amount]
    rows = []
    for quantity in quantities_in(*formulas):
        if isinstance(quantity, Term) and _is_shown(model, quantity.group):
            rows.append(_row(quantity.label, quantity.symbol, [latex(model, quantity.formula)]))
        elif isinstance(quantity, Window):
            start = quantity.start.symbol
            length = quantity.length.symbol
            rule = rf"1 \text{{ while }} {start} \le t < {start} + {length}, \text{{ else }} 0"
            rows.append(_row(quantity.label, quantity.symbol, [rule]))
    return rows


def _row(label: str, left_side: str, terms: Sequence[str]) -> str:
    """Returns a labelled equation, whose right side breaks between terms if it is long."""
    lines = [""]
    for term in terms:
        if lines[-1] and len(lines[-1] + term) > LINE_LENGTH:
            lines.append("{}")  # so that the sign which follows is spaced as an operator
        lines[-1] += term
    right_side = r" \\ && &\quad ".join(lines)
    return rf"&{{\small\textsf{{{label}}}}} & {left_side} &= {right_side}"


def _block(rows: Sequence[str]) -> str:
    return "$$\n\\begin{aligned}\n" + " \\\\[7pt]\n".join(rows) + "\n\\end{aligned}\n$$"
