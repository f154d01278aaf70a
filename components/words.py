"""Numbers, dates and sentences as pages show them."""

import math
from datetime import timedelta
from functools import lru_cache

from ..models.analysis.steps import Step
from ..models.declaration import Headline
from ..models.quantities import Parameter
from ..models.scenario import Scenario

MINUS = "−"
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, digits: int = 3) -> str:
    """With separators and `digits` significant digits: 10,700, 0.00271, 2.61 million."""
    if not math.isfinite(value):
        return "undefined"
    if value < 0:
        return MINUS + number(-value, digits)
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    rounded, power = float(f"{mantissa}e{exponent}"), int(exponent)
    if rounded and not -5 <= power < 15:
        return f"{float(mantissa):g} × 10{str(power).translate(SUPERSCRIPTS)}"
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if rounded >= size:
            return f"{rounded / size:g} {word}"
    text = f"{rounded:,.{max(digits - 1 - power, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def figure(value: float) -> str:
    """A headline figure: whole up to a million, since people are whole."""
    if 100 <= abs(value) < 1e6:
        return f"{value:,.0f}".replace("-", MINUS)
    return number(value, 4 if abs(value) >= 1e6 else 3)


def difference(value: float) -> str:
    """The change in a headline figure, short enough to leave room for its percentage."""
    return figure(value) if abs(value) < 1e6 else number(value, 2)


def signed(text: str) -> str:
    return text if text in ("0", "undefined") or text.startswith(MINUS) else f"+{text}"


def day(scenario: Scenario, index: float) -> str:
    if scenario.start_date is None:
        return f"day {index:g}"
    date = scenario.start_date + timedelta(days=index)
    return f"{date.day} {date:%b %Y}"


def amount(parameter: Parameter, value: float) -> str:
    """A parameter's value, with its unit."""
    if parameter.is_switch:
        return "on" if value else "off"
    if parameter.unit == "share":
        return f"{number(100 * value, 4)}%"
    return f"{number(value, 4)} {parameter.unit}".strip()


def span(parameter: Parameter, low: float, high: float) -> str:
    """A range of a parameter's values, with its unit."""
    if parameter.unit == "share":
        return f"{number(100 * low, 4)} to {number(100 * high, 4)}%"
    return f"{number(low, 4)} to {number(high, 4)} {parameter.unit}".strip()


@lru_cache(maxsize=256)  # the same few moves come with every reply
def move_size(parameter: Parameter, move: float) -> str:
    """The size of a move, such as "10 points" or "1 day"."""
    share = parameter.unit == "share"
    size = number(abs(move) * (100 if share else 1), 2)
    unit = "points" if share else parameter.unit
    return f"{size} {unit.removesuffix('s') if size == '1' and ' ' not in unit else unit}".strip()


def step_sentence(step: Step, goal: Headline) -> str:
    """Such as "10 points more tracing among under-18s, for about 790 fewer deaths"."""
    lever = step.lever
    up, down = lever.moves or (f"“{lever.title}” up by {{}}", f"“{lever.title}” down by {{}}")
    action = (up if step.move > 0 else down).format(move_size(lever, step.move))
    size = number(abs(step.effect), 2)
    if step.effect == 0:
        effect = "no change"
    elif goal.noun:
        effect = f"about {size} {'fewer' if step.effect < 0 else 'more'} {goal.noun}"
    else:
        effect = f"{goal.label.lower()} {'falls' if step.effect < 0 else 'rises'} by about {size}"
    return f"{action}, for {effect}" if goal.noun or not step.effect else f"{action}, and {effect}"


def listing(items: list[str], most: int = 3, separator: str = "; ") -> str:
    items = items if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [separator.join(items[:-1]), *items[-1:]]))
