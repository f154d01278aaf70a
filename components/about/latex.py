"""A model's formulas as LaTeX.

SymPy's printer calls `_print_CLASS` for each node of a formula, and `_as_ordered_terms` for the
terms of a sum. The two printers here override those.
"""

import sympy as sp
from sympy.printing.latex import LatexPrinter

from ...models.declaration import Formula, Handle, Model, Stock, Term

THIN_SPACE = r"\,"
DOT = r" \cdot "


def latex(model: Model, formula: Formula) -> str:
    """Returns one of a model's formulas as LaTeX: tidied, or else just as its user typed it."""
    printer_class = _TidyPrinter if model.origin.can_simplify else _AsTypedPrinter
    printer = printer_class({"mul_symbol": THIN_SPACE, "order": "none"})
    return str(printer.doprint(sp.sympify(formula)))


def bracketed(text: str) -> str:
    return rf"\left({text}\right)"


def _factor_order(factor: sp.Expr) -> tuple[bool, str]:
    """Returns a key that sorts parameters before what changes in time, and then by symbol."""
    quantities = [handle.quantity for handle in factor.free_symbols]
    changes_in_time = any(isinstance(quantity, Stock | Term) for quantity in quantities)
    return changes_in_time, "".join(sorted(quantity.symbol for quantity in quantities))


def _term_order(term: sp.Expr) -> tuple[object, ...]:
    """Returns a key that sorts plus before minus, and numbers first among either."""
    return term.could_extract_minus_sign(), not term.is_Number, _factor_order(term)


class _TidyPrinter(LatexPrinter):
    """Orders sums and products as people write them, where SymPy would go by name."""

    def _print_Symbol(self, handle: Handle, style: str = "plain") -> str:
        return handle.quantity.symbol

    def _print_Float(self, number: sp.Float) -> str:
        """Returns a number with no trailing zeros, and with any exponent as a power of ten."""
        mantissa, _, exponent = f"{float(number):g}".partition("e")
        if not exponent:
            return mantissa
        power = f"10^{{{int(exponent)}}}"
        return power if mantissa == "1" else mantissa + DOT + power

    def _print_Delayed(self, delayed: sp.Function) -> str:
        value, lag, *_ = delayed.args
        return r"\mathrm{delay}" + bracketed(f"{self._print(value)}, {self._print(lag)}")

    def _as_ordered_terms(self, total: sp.Add, order: object = None) -> list[sp.Expr]:
        return sorted(total.args, key=_term_order)

    def _print_Mul(self, product: sp.Mul) -> str:
        """Returns a product, sorted by `_factor_order` unless it has a minus sign or a power."""
        has_power = any(factor.is_Pow for factor in product.args)
        if not product.could_extract_minus_sign() and not has_power:
            product = sp.Mul(*sorted(product.args, key=_factor_order), evaluate=False)
        return str(super()._print_Mul(product))


class _AsTypedPrinter(_TidyPrinter):
    """Prints a user's formulas, which keep their order and are never rearranged."""

    def _as_ordered_terms(self, total: sp.Add, order: object = None) -> list[sp.Expr]:
        return list(total.args)

    def _print_Add(self, total: sp.Add, order: object = None) -> str:
        """Returns a sum, in which a sum keeps its brackets."""
        text = ""
        for term in total.args:
            printed = self._as_factor(term) if term.is_Add else self._print(term)
            text += printed if printed.startswith("-") else f"+{printed}"
        return text.removeprefix("+")

    def _print_Mul(self, product: sp.Mul) -> str:
        """Returns a product, as a fraction if it has divisors, with its minus signs gathered."""
        is_negative = False
        numerator = []
        denominator = []
        for factor in product.args:
            if factor is sp.S.NegativeOne:
                is_negative = not is_negative
            elif factor.is_Pow and factor.exp == -1:
                denominator.append(factor.base)
            else:
                numerator.append(factor)
        if denominator:
            above = self._side_of_fraction(numerator)
            below = self._side_of_fraction(denominator)
            text = rf"\frac{{{above}}}{{{below}}}"
        else:
            text = self._side_by_side(numerator)
        return f"-{text}" if is_negative else text

    def _side_of_fraction(self, factors: list[sp.Expr]) -> str:
        if len(factors) == 1:  # the fraction's bar does the work of brackets
            return str(self._print(factors[0]))
        return self._side_by_side(factors)

    def _side_by_side(self, factors: list[sp.Expr]) -> str:
        """Returns the product of these factors, with a dot before a number. That of none is 1."""
        text = ""
        for factor in factors:
            if text:
                text += DOT if factor.is_Number else THIN_SPACE
            text += self._as_factor(factor)
        return text or "1"

    def _as_factor(self, factor: sp.Expr) -> str:
        """Returns a formula, in brackets if it is a sum or starts with a minus."""
        text = str(self._print(factor))
        return bracketed(text) if factor.is_Add or text.startswith("-") else text

    def _print_Pow(self, power: sp.Pow) -> str:
        """Returns a power, a square root or a reciprocal."""
        base = str(self._print(power.base))
        if power.exp is sp.S.Half:
            return rf"\sqrt{{{base}}}"
        if power.exp == -1:
            return rf"\frac{{1}}{{{base}}}"
        if not power.base.is_Symbol:
            base = bracketed(base)
        return f"{base}^{{{self._print(power.exp)}}}"
