"""The named things that a model's equations are written in.

Each behaves as a SymPy symbol in arithmetic, so `beta * S * I / N` is an ordinary expression.
"""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import sympy as sp

from ..common.errors import require_number

#: The longest horizon, and the latest day that a change or a measure may name. The browser has a
#: copy in assets/js/frame/base.js, which must be kept equal.
MAX_DAYS = 3650

Formula: TypeAlias = "Quantity | sp.Expr | float"


class Handle(sp.Dummy):
    """The symbol that stands for a quantity inside expressions, and leads back to it."""

    __slots__ = ("quantity",)
    quantity: "Quantity"

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        """Pickles a handle by way of its quantity, so that each quantity keeps just one."""
        return getattr, (self.quantity, "handle")


@dataclass(frozen=True, eq=False)
class Quantity:
    """Something with a public `name`, a `label` in plain words and a LaTeX `symbol`."""

    name: str
    label: str
    symbol: str

    @cached_property
    def handle(self) -> Handle:
        """The SymPy symbol that stands for this quantity in formulas."""
        handle = Handle(self.name)
        handle.quantity = self
        return handle

    def __getstate__(self) -> dict[str, Any]:
        """Leaves the handle out of a pickle, so that a copy makes one that leads to itself."""
        return {name: value for name, value in vars(self).items() if name != "handle"}

    def _sympy_(self) -> Handle:
        """SymPy calls this to turn a quantity into an expression."""
        return self.handle

    def __add__(self, other: Formula) -> sp.Expr:
        return self.handle + other

    def __sub__(self, other: Formula) -> sp.Expr:
        return self.handle - other

    def __rsub__(self, other: Formula) -> sp.Expr:
        return other - self.handle

    def __mul__(self, other: Formula) -> sp.Expr:
        return self.handle * other

    def __truediv__(self, other: Formula) -> sp.Expr:
        return self.handle / other

    def __rtruediv__(self, other: Formula) -> sp.Expr:
        return other / self.handle

    def __pow__(self, other: Formula) -> sp.Expr:
        return self.handle**other

    def __rpow__(self, other: Formula) -> sp.Expr:
        return other**self.handle

    def __abs__(self) -> sp.Expr:
        return abs(self.handle)

    def __pos__(self) -> sp.Expr:
        return self.handle

    def __le__(self, other: Formula) -> sp.Basic:
        return self.handle <= other

    def __ge__(self, other: Formula) -> sp.Basic:
        return self.handle >= other

    def __neg__(self) -> sp.Expr:
        return -self.handle

    def __lt__(self, other: Formula) -> sp.Basic:
        return self.handle < other

    def __gt__(self, other: Formula) -> sp.Basic:
        return self.handle > other

    __radd__ = __add__
    __rmul__ = __mul__


@dataclass(frozen=True)
class Group:
    """A part of the population, such as an age group.

    `people` names its members in words that read well after "among", such as "under-18s".
    """

    name: str
    label: str
    people: str


@dataclass(frozen=True)
class Section:
    """Parameters that are shown together: one intervention's levers, or related assumptions."""

    name: str
    label: str
    #: A line of help under the label. `{NAME}` in it stands for that parameter's value.
    hint: str = ""
    #: Whether its parameters are levers, which policy can move, and not assumptions.
    levers: bool = False
    #: Whether it has too many assumptions to list with the others. The sidebar then shows it
    #: collapsed, and tables of parameters leave it out.
    folded: bool = False


@dataclass(frozen=True, eq=False)
class Parameter(Quantity):
    """A number that users may set, from `limits[0]` to `limits[1]`.

    The unit "share" is a fraction shown as a percentage, and "switch" takes only 0 and 1. (That is
    an on-off parameter, and not the engine's switch, which is a day.)
    """

    unit: str
    default: float
    limits: tuple[float, float]
    help: str
    _: KW_ONLY
    section: Section
    group: Group | None = None
    #: The parameter describes day 0, so a dated change to it is refused.
    initial: bool = False
    #: The default range for global sensitivity.
    study: tuple[float, float] | None = None
    #: A lever's value when nothing is done. The optimiser counts effort from this level, so a lever
    #: without one has no effort and cannot be given a budget.
    idle: float | None = None
    #: The size of a realistic move, with the sign that makes the policy stricter. By default it is
    #: a tenth of the value.
    step: float | None = None
    #: How a move up and a move down read, with `{}` for its size, such as ("{} more contact", "{}
    #: less contact").
    moves: tuple[str, str] | None = None
    #: The range that its slider covers, if that is narrower than its limits. The box beside the
    #: slider takes any value within the limits.
    slider: tuple[float, float] | None = None
    #: How the slider spaces its values. "near-one" spaces by log(1 - value).
    scale: Literal["linear", "log", "near-one"] = "linear"

    @property
    def lever(self) -> bool:
        return self.section.levers

    @property
    def is_switch(self) -> bool:
        return self.unit == "switch"

    def checked(self, value: object, name: str | None = None) -> float:
        """Returns `value` as a float, or raises an InputError that calls the parameter `name`."""
        if self.is_switch and isinstance(value, bool):
            return float(value)
        return require_number(name or self.name, value, *self.limits, whole=self.is_switch)

    @property
    def title(self) -> str:
        """The label, with the group where there is one."""
        return f"{self.label}, {self.group.label.lower()}" if self.group else self.label


@dataclass(frozen=True, eq=False)
class Stock(Quantity):
    """A state that flows fill and drain, such as a store of supplies."""

    _: KW_ONLY
    group: Group | None = None
    #: Its (column, row) in the flow diagram, where a plain chain would not read well.
    place: tuple[float, float] | None = None
    #: In a model from text, the line that first names it.
    line: int = 0


@dataclass(frozen=True, eq=False)
class Compartment(Stock):
    """People in one condition. Flows between compartments conserve them."""


@dataclass(frozen=True, eq=False)
class Total(Stock):
    """A running total of `rate`, from 0. It becomes a state wherever a formula uses it."""

    rate: Formula


@dataclass(frozen=True, eq=False)
class Term(Quantity):
    """A named part of the equations, computed once however often it is used."""

    formula: Formula
    _: KW_ONLY
    group: Group | None = None


@dataclass(frozen=True, eq=False)
class Window(Quantity):
    """1 from day `start` for `length` days, and 0 otherwise."""

    start: Parameter
    length: Parameter
    #: While all these parameters are 0, nothing happens in the window, and charts leave it out.
    amounts: tuple[Parameter, ...] = ()


class _Day(Quantity):
    """The class of `DAY`, which stays the same one object when a model is pickled."""

    def __reduce__(self) -> str:
        return "DAY"


#: The time, in days from the start. In a rate, comparing it with parameters makes an exact switch.
DAY: Quantity = _Day("day", "Day", "t")


class SpectralRadius(sp.Function):
    """The largest eigenvalue of a non-negative square matrix, given row by row.

    In a rate, the matrix may use only parameters.
    """


class Delayed(sp.Function):
    """`Delayed(x, n, DAY)` is x as it was n days ago, or on day 0 if that is later.

    Only a series may use it.
    """


def either(switch: Quantity, on: Formula, off: Formula) -> sp.Expr:
    """Returns a formula that is `on` where `switch` is 1, and `off` where it is 0.

    `switch` is a `Window`, or a parameter that takes only 0 and 1.
    """
    return sp.Piecewise((on, switch > 0), (off, True))


def quantities_in(*formulas: Formula) -> list[Quantity]:
    """Returns every quantity that the formulas use, each after those that it is made of."""
    ordered: dict[Quantity, None] = {}

    def visit(formula: Formula) -> None:
        for handle in sorted(sp.sympify(formula).free_symbols, key=lambda symbol: symbol.name):
            quantity = handle.quantity
            if quantity not in ordered:
                if isinstance(quantity, Term):
                    visit(quantity.formula)
                elif isinstance(quantity, Total):
                    visit(quantity.rate)
                ordered[quantity] = None

    for formula in formulas:
        visit(formula)
    return list(ordered)
