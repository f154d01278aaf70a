"""The names, functions and arguments that model text may use, and the refusal of all others.

These checks look at one formula or statement. `program.py` calls them, and itself checks how the
statements fit together.
"""

import difflib
import re
from collections.abc import Collection
from typing import NamedTuple

from ..common.errors import InputError
from ..common.messages import Message
from .parsing import NO_ARRAYS
from .syntax import SyntaxNode, variable


class ArgumentCount(NamedTuple):
    """How many arguments a function takes."""

    fewest: int
    most: int


MAX_NAME_LENGTH = 100
#: Names that need no definition. A model may still define any of them for itself.
#: `formulas._built_in` gives their meanings.
BUILT_IN_NAMES = ("t", "time", "pi", "TRUE", "FALSE")
#: The functions that a formula may call. `formulas.py` gives `initial`, `delay` and those that
#: round their meanings. Each of the others needs an entry in `arithmetic.NUMERIC_FUNCTIONS`, and
#: one in `arithmetic.SYMPY_CLASSES` or a case in `arithmetic.expression_of`.
FUNCTIONS = {
    "log": ArgumentCount(1, 2),
    "min": ArgumentCount(1, 99),
    "max": ArgumentCount(1, 99),
    "delay": ArgumentCount(2, 2),
    **dict.fromkeys(
        ("exp", "log10", "sqrt", "sin", "cos", "tanh", "abs", "floor", "ceiling", "initial"),
        ArgumentCount(1, 1),
    ),
}

#: The functions that define a parameter, in odin 1 and in odin 2.
SLIDER_FUNCTIONS = ("user", "parameter")
USED_SLIDER_ARGUMENTS = ("default", "min", "max")
#: odin's other arguments are accepted, and change nothing here.
SLIDER_ARGUMENTS = (*USED_SLIDER_ARGUMENTS, "integer", "constant", "differentiate", "type")
#: With or without a minus sign, these say that there is no default or no limit.
NO_VALUE = (variable("NULL"), variable("Inf"))

#: The random draws of odin 1, and then of odin 2.
RANDOM_FUNCTION = re.compile(
    r"r(binom|pois|norm|unif|gamma|exp|beta|hyper|nbinom|multinom|geom)|\w+_rand"
    r"|Binomial|Poisson|Normal|Uniform|Gamma|Exponential|Beta|NegativeBinomial"
)
#: odin's other functions that are refused, each with the words for the feature that it needs.
UNSUPPORTED_FUNCTIONS = {"update": "steps in discrete time", "interpolate": "tables of values"}


def unknown_name_error(
    place: SyntaxNode, name: str, kind: str, known_names: Collection[str]
) -> InputError:
    """Returns the error for a name that is not known, with the nearest name that is.

    `kind` is the word for what was expected, such as "state" or "function".
    """
    nearest = [known for known in known_names if known.lower() == name.lower()][:1]
    if not nearest:
        nearest = difflib.get_close_matches(name[:MAX_NAME_LENGTH], known_names, n=1)
    return place.error(
        Message(
            "There is no {kind} {name:quoted}.{advice:then}",
            code="unknown-in-model",
            kind=kind,
            name=name,
            advice=[f"Did you mean '{known}'?" for known in nearest],
        )
    )


def check_name_lengths(statement: SyntaxNode) -> None:
    """Raises InputError if a name in the statement is too long."""
    for node in statement.walk():
        if node.op == "name" and len(node.value) > MAX_NAME_LENGTH:
            raise node.error(
                Message(
                    "A name has at most {most} characters.", code="long-name", most=MAX_NAME_LENGTH
                )
            )


def check_supported(call: SyntaxNode) -> None:
    """Raises InputError for a call of a function that odin has and this language leaves out."""
    function = call.value
    if function == "dim":
        raise call.error(NO_ARRAYS)
    if RANDOM_FUNCTION.fullmatch(function):
        feature = "random draws"
    elif function in UNSUPPORTED_FUNCTIONS:
        feature = UNSUPPORTED_FUNCTIONS[function]
    else:
        return
    raise call.error(
        Message(
            "{name}() is not supported: a model here has differential equations, and no {what}.",
            code="unsupported-in-model",
            name=function,
            what=feature,
        )
    )


def _check_call(call: SyntaxNode) -> None:
    """Raises InputError unless the function exists, and takes that many arguments."""
    check_supported(call)
    if call.value not in FUNCTIONS:
        raise unknown_name_error(call, call.value, "function", FUNCTIONS)
    allowed = FUNCTIONS[call.value]
    if not allowed.fewest <= len(call.args) <= allowed.most:
        raise call.error(
            Message(
                "{name}() cannot take {count} arguments.",
                code="argument-count",
                name=call.value,
                count=len(call.args),
            )
        )


def check_formula(formula: SyntaxNode, defined_names: Collection[str]) -> None:
    """Raises InputError unless a formula has only numbers, operators, known names and functions."""
    for node in formula.walk():
        if node.op == "name":
            if node.value not in defined_names and node.value not in BUILT_IN_NAMES:
                raise unknown_name_error(node, node.value, "name", defined_names)
        elif node.op in ("string", "keyword") or node.is_call_of(*SLIDER_FUNCTIONS):
            raise node.error(
                Message(
                    "{found:quoted} cannot be part of a formula. A parameter needs a statement of "
                    "its own.",
                    code="not-in-a-formula",
                    found=node.value,
                )
            )
        elif node.op == "call":
            _check_call(node)


def user_arguments(call: SyntaxNode) -> dict[str, SyntaxNode]:
    """Returns the formulas that a call of `user()` gives for "default", "min" and "max", if any.

    Raises InputError for an argument that is unknown or repeated. Only the first may be unnamed.
    """
    formulas = {}
    for position, argument in enumerate(call.args):
        is_named = argument.op == "keyword"
        key = argument.value if is_named else "default"
        formula = argument.args[0] if is_named else argument
        if key not in SLIDER_ARGUMENTS:
            raise unknown_name_error(argument, key, "argument", SLIDER_ARGUMENTS)
        if key in formulas or (position > 0 and not is_named):
            raise argument.error(
                Message("Write it as user(0.5, min = 0, max = 1).", code="slider-arguments")
            )
        unsigned = formula.args[0] if formula.op == "neg" else formula
        if key in USED_SLIDER_ARGUMENTS and unsigned not in NO_VALUE:
            formulas[key] = formula
    return formulas
