"""A program's parameters, with useful ranges and labels where it gives none."""

import math
from collections import Counter
from collections.abc import Collection

from ..common.messages import Message
from ..declaration import Parameter, Section
from .formulas import Formulas
from .names import input_name, symbol
from .program import Program, slider_arguments
from .syntax import Node, number

RATES = Section("parameters", "Parameters", levers=True)
START = Section("start", "At the start", levers=True)
LONGEST_LABEL = 44


def _reached(program: Program, formulas: list[Node]) -> set[str]:
    """The names that some formulas use, also through terms."""
    found: set[str] = set()
    while formulas:
        for node in formulas.pop().walk():
            if node.op == "name" and node.value not in found:
                found.add(node.value)
                formulas += [program.terms[node.value]] if node.value in program.terms else []
    return found


def _shares(formulas: Collection[Node]) -> set[str]:
    """Every p of a (1 - p)."""
    sums = (n for formula in formulas for n in formula.walk() if n.op == "sum" and n.value == "+-")
    return {n.args[1].value for n in sums if n.args[0] == number(1) and n.args[1].op == "name"}


def round_up(size: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = math.floor(math.log10(size))
    return next(x for k in (1, 2, 5, 10, 20) if (x := float(f"{k}e{power}")) >= size)


def _ranges(
    default: float, given: dict[str, float], share: bool
) -> tuple[tuple[float, float], tuple[float, float]]:
    """Its limits, and the stretch that its slider covers."""
    reach, far = (
        round_up(max(2.5 * abs(default), 1e-300)) if default else 1,
        max(1e12, abs(default)),
    )
    low = given.get("min", 0 if default >= 0 else -far)
    high = given.get("max", 1 if share and 0 <= default <= 1 and low < 1 else far)
    # A limit far from the default would leave the slider no room near it.
    near = 20 * reach if default else 1e4
    ends = (low if low >= -near else -reach, high if high <= near else reach)
    return (low, high), ends if ends[0] < ends[1] else (low, high)


def parameters(program: Program, formulas: Formulas) -> dict[str, Parameter]:
    rates = [*program.derivatives.values(), *(flow.args[2] for flow in program.flows)]
    rates += [node for pulse in program.pulses for node in pulse.args[-2:]]
    shares = _shares([*rates, *program.terms.values(), *program.initial.values()])
    starting = _reached(program, [*program.initial.values()]) - _reached(program, rates)
    comments = {name: program.comment(node) for name, node in program.parameters.items()}
    repeats, found = Counter([*comments.values(), *comments]), {}
    for name, node in program.parameters.items():
        given = {key: formulas.constant(own) for key, own in slider_arguments(node).items()}
        if "default" not in given:
            raise node.fault(
                Message(
                    "{name} needs a value to start from. Write it as {name} <- {kind}(1), with "
                    "your value for the 1.",
                    code="no-default",
                    name=name,
                    kind=node.value,
                )
            )
        default, comment = given["default"], comments[name]
        limits, slider = _ranges(min(max(default, -1e30), 1e30), given, name in shares)
        if not limits[0] <= default <= limits[1]:
            raise node.fault(
                Message(
                    "{name} starts at {value:plain}, which is not from {low:plain} to "
                    "{high:plain}.",
                    code="default-out-of-range",
                    name=name,
                    value=default,
                    low=limits[0],
                    high=limits[1],
                )
            )
        found[name] = Parameter(
            input_name(name),
            comment if 0 < len(comment) <= LONGEST_LABEL and repeats[comment] == 1 else name,
            symbol(name),
            "",
            default,
            limits,
            comment[:300] or f"Defined on line {node.line}.",
            section=START if name in starting else RATES,
            initial=name in starting,
            slider=slider,
        )
    return dict(sorted(found.items(), key=lambda item: item[1].initial))
