"""Makes a `Parameter` of each `user()`, with a useful range and label where the text gives none.

A text declares one as in `beta <- user(0.3, min = 0, max = 1)`: a default, and perhaps limits.
A parameter's *limits* are the values that it may take. Its *slider* covers the part of those that
is worth dragging through.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping

from ..common.messages import Message
from ..declaration import Parameter, Section
from .checks import user_arguments
from .formulas import FormulaBuilder
from .names import input_name, latex_symbol
from .program import Program
from .syntax import ONE, SyntaxNode, names_in

#: The two sections of sliders. A parameter is in the second if initial values use it, and no rate
#: or pulse does.
RATES_SECTION = Section("parameters", "Parameters", levers=True)
START_SECTION = Section("start", "At the start", levers=True)
#: A comment after a parameter may serve as its label up to this many characters.
MAX_LABEL_LENGTH = 44
MAX_HELP_LENGTH = 300

#: The size of a limit that the text leaves open, unless the default is larger.
OPEN_LIMIT = 1e12
#: An open limit grows with the default only up to this size. A larger default is refused, unless
#: the text gives a limit that allows it.
LARGEST_OPEN_LIMIT = 1e30
#: A slider whose limit is far away ends at about this many times the default: its *reach*.
REACH_FACTOR = 2.5
#: The least reach, so that the logarithm and the power of ten in `_round_up` stay in range.
SMALLEST_REACH = 1e-300
#: A limit is far away if it is over this many reaches from 0.
FAR_IN_REACHES = 20
#: If the default is 0, the reach is 1, and a limit is far away beyond this size.
FAR_FROM_ZERO = 1e4


def _names_used(program: Program, formulas: Iterable[SyntaxNode]) -> set[str]:
    """Returns the names that the formulas use, also through terms."""
    names = set()
    unread = list(formulas)
    while unread:
        for name in names_in(unread.pop()):
            if name not in names:
                names.add(name)
                if name in program.terms:
                    unread.append(program.terms[name])
    return names


def _share_names(formulas: Iterable[SyntaxNode]) -> set[str]:
    """Returns every p that appears as (1 - p), and so is a share from 0 to 1."""
    names = set()
    for formula in formulas:
        for node in formula.walk():
            if node.op == "sum" and node.value == "+-":  # the sign before each operand
                first, subtracted = node.args
                if first == ONE and subtracted.op == "name":
                    names.add(subtracted.value)
    return names


def _round_up(size: float) -> float:
    """Returns the first number from `size` up that is 1, 2 or 5 times a power of ten."""
    power = math.floor(math.log10(size))
    # Read from text, each is the float nearest to the round number. A product might not be.
    candidates = (float(f"{digits}e{power}") for digits in (1, 2, 5, 10, 20))
    return next(candidate for candidate in candidates if candidate >= size)


def _limits(default: float, arguments: Mapping[str, float], is_share: bool) -> tuple[float, float]:
    """Returns the "min" and "max" in `arguments`, or for each that is missing, one that suits.

    A missing minimum is 0 unless the default is negative, which `sbml/triggers.py` relies on. A
    missing maximum is 1 for a share, which is a parameter p that the text uses as (1 - p).
    """
    open_limit = max(OPEN_LIMIT, abs(default))
    low = arguments.get("min", 0 if default >= 0 else -open_limit)
    stays_a_share = is_share and 0 <= default <= 1 and low < 1
    high = arguments.get("max", 1 if stays_a_share else open_limit)
    return low, high


def _slider_range(default: float, low: float, high: float) -> tuple[float, float]:
    """Returns the slider's ends: the limits, except that a far limit is replaced by the reach."""
    if default:
        reach = _round_up(max(REACH_FACTOR * abs(default), SMALLEST_REACH))
        far = FAR_IN_REACHES * reach
    else:
        reach = 1
        far = FAR_FROM_ZERO
    start = low if low >= -far else -reach
    end = high if high <= far else reach
    return (start, end) if start < end else (low, high)


def _argument_values(
    name: str, definition: SyntaxNode, builder: FormulaBuilder
) -> dict[str, float]:
    """Returns a parameter's "default", and its "min" and "max" if the text gives them."""
    formulas = user_arguments(definition)
    values = {key: builder.constant(formula) for key, formula in formulas.items()}
    if "default" not in values:
        raise definition.error(
            Message(
                "{name} needs a value to start from. Write it as {name} <- {kind}(1), with "
                "your value for the 1.",
                code="no-default",
                name=name,
                kind=definition.value,
            )
        )
    return values


def _check_default(
    name: str, definition: SyntaxNode, default: float, low: float, high: float
) -> None:
    """Raises InputError unless the default is within the limits."""
    if not low <= default <= high:
        raise definition.error(
            Message(
                "{name} starts at {value:plain}, which is not from {low:plain} to {high:plain}.",
                code="default-out-of-range",
                name=name,
                value=default,
                low=low,
                high=high,
            )
        )


def declare_parameters(program: Program, builder: FormulaBuilder) -> dict[str, Parameter]:
    """Returns the parameters by their names in the text. Those that only set the start are last."""
    dynamics = [*program.derivatives.values(), *program.flow_and_pulse_formulas()]
    starts = program.initial.values()
    shares = _share_names([*dynamics, *program.terms.values(), *starts])
    only_at_start = _names_used(program, starts) - _names_used(program, dynamics)

    comments = {name: program.comment_after(node) for name, node in program.parameters.items()}
    # A comment is a label only if no other parameter has it as its comment or its name.
    label_counts = Counter([*comments.values(), *comments.keys()])

    parameters = {}
    for name, definition in program.parameters.items():
        arguments = _argument_values(name, definition, builder)
        default = arguments["default"]
        bounded_default = min(max(default, -LARGEST_OPEN_LIMIT), LARGEST_OPEN_LIMIT)
        low, high = _limits(bounded_default, arguments, is_share=name in shares)
        _check_default(name, definition, default, low, high)

        comment = comments[name]
        is_label = 0 < len(comment) <= MAX_LABEL_LENGTH and label_counts[comment] == 1
        is_initial = name in only_at_start
        parameters[name] = Parameter(
            name=input_name(name),
            label=comment if is_label else name,
            symbol=latex_symbol(name),
            unit="",
            default=default,
            limits=(low, high),
            help=comment[:MAX_HELP_LENGTH] or f"Defined on line {definition.line}.",
            section=START_SECTION if is_initial else RATES_SECTION,
            initial=is_initial,
            slider=_slider_range(bounded_default, low, high),
        )
    ordered_names = sorted(parameters, key=lambda name: parameters[name].initial)
    return {name: parameters[name] for name in ordered_names}
