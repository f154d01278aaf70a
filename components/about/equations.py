"""A model's equations as Markdown with LaTeX, from the formulas that the engine compiles."""

from collections.abc import Sequence
from functools import lru_cache

import sympy as sp
from dash import dcc
from sympy.printing.latex import LatexPrinter

from ...models.catalog import get_model
from ...models.common.errors import InputError
from ...models.declaration import (
    Formula,
    Handle,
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

#: Roughly how much LaTeX fits on a line.
LINE_LENGTH = 230
MOST_STATES = 100


class _Printer(LatexPrinter):
    """Orders sums and products as people write them, where SymPy would go by name."""

    def _print_Symbol(self, handle: Handle, style: str = "plain") -> str:
        return handle.quantity.symbol

    def _print_Float(self, number: sp.Float) -> str:
        mantissa, _, power = f"{float(number):g}".partition("e")
        return (
            rf"{mantissa} \cdot 10^{{{int(power)}}}".removeprefix(r"1 \cdot ")
            if power
            else mantissa
        )

    def _print_Delayed(self, delayed: sp.Function) -> str:
        value, lag = map(self._print, delayed.args[:2])
        return rf"\mathrm{{delay}}\left({value}, {lag}\right)"

    def _as_ordered_terms(self, sum: sp.Add, order: object = None) -> list[sp.Expr]:
        return sorted(
            sum.args, key=lambda t: (t.could_extract_minus_sign(), not t.is_Number, _rank(t))
        )

    def _print_Mul(self, product: sp.Mul) -> str:
        ordered = sp.Mul(*sorted(product.args, key=_rank), evaluate=False)
        plain = product.could_extract_minus_sign() or any(f.is_Pow for f in product.args)
        return str(super()._print_Mul(product if plain else ordered))


class _AsWritten(_Printer):
    """For a user's formulas, which keep their order and are never rearranged."""

    def _as_ordered_terms(self, sum: sp.Add, order: object = None) -> list[sp.Expr]:
        return list(sum.args)

    def _print_Add(self, sum: sp.Add, order: object = None) -> str:
        terms = (self._factor(term) if term.is_Add else self._print(term) for term in sum.args)
        return "".join(t if t.startswith("-") else f"+{t}" for t in terms).removeprefix("+")

    def _factor(self, factor: sp.Expr) -> str:
        text = str(self._print(factor))
        return rf"\left({text}\right)" if factor.is_Add or text.startswith("-") else text

    def _print_Mul(self, product: sp.Mul) -> str:
        minus = [factor is sp.S.NegativeOne for factor in product.args]
        factors = [factor for factor, sign in zip(product.args, minus, strict=True) if not sign]
        below = [factor.base for factor in factors if factor.is_Pow and factor.exp == -1]
        above = [factor for factor in factors if not (factor.is_Pow and factor.exp == -1)]

        def joined(own: list[sp.Expr]) -> str:
            if below and len(own) == 1:
                return str(self._print(own[0]))
            parts = ((r" \cdot " if f.is_Number else r"\,") + self._factor(f) for f in own)
            return "".join(parts).removeprefix(r" \cdot ").removeprefix(r"\,") or "1"

        text = rf"\frac{{{joined(above)}}}{{{joined(below)}}}" if below else joined(above)
        return "-" * (minus.count(True) % 2) + text

    def _print_Pow(self, power: sp.Pow) -> str:
        base, exponent = (str(self._print(part)) for part in power.args)
        if power.exp is sp.S.Half:
            return rf"\sqrt{{{base}}}"
        if power.exp == -1:
            return rf"\frac{{1}}{{{base}}}"
        return (base if power.base.is_Symbol else rf"\left({base}\right)") + f"^{{{exponent}}}"


def _rank(factor: sp.Expr) -> tuple[bool, str]:
    """Parameters come before states."""
    quantities = [handle.quantity for handle in factor.free_symbols]
    moving = any(isinstance(quantity, Stock | Term) for quantity in quantities)
    return moving, "".join(sorted(quantity.symbol for quantity in quantities))


def _latex(model: Model, formula: Formula) -> str:
    settings = {"mul_symbol": r"\,", "order": "none"}
    return str((_AsWritten if model.text else _Printer)(settings).doprint(sp.sympify(formula)))


def _signed_terms(model: Model, state: Stock) -> list[str]:
    """Inflows, then outflows. Those that are shares of one flow are put back together."""
    if isinstance(state, Total):
        return [_latex(model, state.rate)]
    terms = []
    for sign, end in (("+", "target"), ("-", "source")):
        rates = [sp.sympify(flow.rate) for flow in model.flows if getattr(flow, end) is state]
        rates = [rate for rate in rates if rate is not sp.S.Zero]  # the arrows of pulses
        merged = rates if model.text else sp.Add.make_args(sp.expand(sp.Add(*rates)))
        for rate in merged if len(merged) < len(rates) else rates:
            bracket = (rate.is_Add and sign == "-") or _latex(model, rate).startswith("-")
            terms.append(
                sign + (rf"\left({_latex(model, rate)}\right)" if bracket else _latex(model, rate))
            )
    return [terms[0].removeprefix("+"), *terms[1:]] if terms else ["0"]


def _pulse_row(model: Model, pulse: Pulse) -> str:
    amount = (
        sp.Add(pulse.state.handle, pulse.amount, evaluate=False) if pulse.adds else pulse.amount
    )
    return (
        rf"&\text{{at }} t = {_latex(model, pulse.day)}: & "
        rf"{pulse.state.symbol} &\leftarrow {_latex(model, amount)}"
    )


def _row(label: str, left: str, terms: Sequence[str]) -> str:
    lines = [""]
    for term in terms:
        if lines[-1] and len(lines[-1] + term) > LINE_LENGTH:
            lines.append("{}")
        lines[-1] += term
    right = r" \\ && &\quad ".join(lines)
    return rf"&{{\small\textsf{{{label}}}}} & {left} &= {right}"


def _label(state: Stock, shown: Sequence[Stock]) -> str:
    """Its label, or its name in words where a family shares the label."""
    if sum(other.label == state.label for other in shown) == 1:
        return state.label
    name = state.name.removesuffix(f"_{state.group.name}" if state.group else "")
    return name.replace("_", ", ").capitalize()


def _block(rows: Sequence[str]) -> str:
    return "$$\n\\begin{aligned}\n" + " \\\\[7pt]\n".join(rows) + "\n\\end{aligned}\n$$"


@lru_cache(maxsize=64)
def equations(model: Model) -> str:
    """Of a model with groups, only the first group's equations are shown."""
    shown = (None, *model.groups[:1])
    states = [
        state for state in model.states if state.group in shown and (state.line or not model.text)
    ]
    if len(states) > MOST_STATES:
        return "It has too many states to typeset."
    rates = [
        _row(
            "" if model.text else _label(s, states),
            rf"\frac{{d{s.symbol}}}{{dt}}",
            _signed_terms(model, s),
        )
        for s in states
    ]
    rates += [_pulse_row(model, pulse) for pulse in model.pulses]
    definitions = []
    in_pulses = (part for pulse in model.pulses for part in (pulse.day, pulse.amount))
    for quantity in quantities_in(*(model.rates[state] for state in states), *in_pulses):
        if isinstance(quantity, Term) and quantity.group in shown:
            definitions.append(
                _row(quantity.label, quantity.symbol, [_latex(model, quantity.formula)])
            )
        elif isinstance(quantity, Window):
            start, length = quantity.start.symbol, quantity.length.symbol
            rule = rf"1 \text{{ while }} {start} \le t < {start} + {length}, \text{{ else }} 0"
            definitions.append(_row(quantity.label, quantity.symbol, [rule]))
    parts = [
        f"Time is in {model.time_unit}s."
        + " The parameters' symbols are in the table below." * (not model.text)
    ]
    if model.groups:
        numbered = ", ".join(f"{k} is “{group.label}”" for k, group in enumerate(model.groups, 1))
        parts[0] += f" Of the subscripts, {numbered}. Group 1 is shown, and the others are alike."
    parts.append(_block(rates))
    return "\n\n".join(parts + (["where", _block(definitions)] if definitions else []))


def typeset_model(named: object) -> dcc.Markdown | str:
    """For a callback, which is sent a model's name and any text."""
    try:
        name, text = named if isinstance(named, list) and len(named) == 2 else (named, "")
        return dcc.Markdown(
            equations(parse_model(text) if text else get_model(str(name))), mathjax=True
        )
    except InputError as error:
        return PageWording()(error.message)
