"""Numbers, dates, labels and short sentences as pages show them.

Users' own pages may import this module, so its public names and their arguments must not change
(tests/released.json). The file runs from numbers alone, through changes and values with units, to
phrases about a whole scenario.
"""

import math
import textwrap
from collections.abc import Mapping
from datetime import timedelta
from functools import lru_cache

from ...models.declaration import Headline, Parameter, Series
from ...models.description.measures import in_measure
from ...models.description.outcomes import Outcome
from ...models.scenario import Scenario
from ...models.sensitivity.moves import Step
from .framing import framing_of

MINUS = "−"
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
#: The kinds of outcome, as a list offers them.
KINDS = {
    "final": "on the last day",
    "peak": "at its peak",
    "daily_peak": "highest on a whole day",
    "peak_day": "day of its peak",
    "day": "on day…",
    "auc": "summed over days",
    "auc_squared": "squared and summed",
    "days_over": "days over its limit",
}

#: A chance nearer than this to 0 or 1 is given only as a bound.
LEAST_CHANCE = 0.05

_SIZE_WORDS = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_SIZE_LETTERS = ((1e9, "B"), (1e6, "M"), (1e3, "k"))
#: A number whose power of ten is outside these is written in scientific notation.
_PLAIN_POWERS = range(-5, 15)
#: Two figures that differ by no more than this share are called the same.
_SAME_WITHIN = 1e-9
#: A value under this share of the population is far under the integration's error.
_NEGLIGIBLE_SHARE = 1e-12
#: A model with a smaller population than this is taken to count in shares, and not in people.
_FEWEST_PEOPLE = 100
#: The characters on a line of a `wrapped` label.
_WRAP_WIDTH = 11


# Numbers


@lru_cache(maxsize=4096)
def number(value: float, digits: int = 3) -> str:
    """Returns a number with `digits` significant digits, such as 10,700, 0.0027 or 2.6 million."""
    if not math.isfinite(value):
        return "undefined"
    if value < 0:
        return MINUS + number(-value, digits)
    # Most numbers are of a size that Python's own format writes with no exponent, which is quick.
    if 1e-4 <= value < 10**digits - 1 < 1e5:
        return f"{value:,.{digits}g}"

    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    rounded = float(f"{mantissa}e{exponent}")
    power = int(exponent)
    if rounded and power not in _PLAIN_POWERS:
        return f"{float(mantissa):g} × 10{str(power).translate(SUPERSCRIPTS)}"
    for size, word in _SIZE_WORDS:
        if rounded >= size:
            return f"{rounded / size:g} {word}"
    decimals = max(digits - 1 - power, 0)
    text = f"{rounded:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def brief(value: float) -> str:
    """Returns two digits in few characters, for a heat map or an axis: 0.12, 34k, 2e-5."""
    rounded = float(f"{value:.2g}")
    for size, letter in _SIZE_LETTERS:
        if size <= abs(rounded) < 1000 * size:
            return f"{rounded / size:g}{letter}".replace("-", MINUS)
    is_plain = rounded == 0 or 1e-3 <= abs(rounded) < 1e3
    text = f"{rounded:g}" if is_plain else f"{rounded:.0e}"
    return text.replace("e-0", "e-").replace("e+", "e").replace("-", MINUS)


def figure(value: float) -> str:
    """Returns a headline figure. From 100 up to a million it is whole, since people are."""
    if 100 <= abs(value) < 1e6:
        return f"{value:,.0f}".replace("-", MINUS)
    return number(value, 4 if abs(value) >= 1e6 else 3)


def signed(text: str) -> str:
    """Puts a plus before a number's text, if the number is over 0."""
    if text in ("0", "undefined") or text.startswith(MINUS):
        return text
    return f"+{text}"


def chance(share: float) -> str:
    """Returns a share of the draws as a chance, such as "about 80%" or "over 95%".

    A few dozen draws allow no finer figure, and cannot show that anything is certain.
    """
    if share < LEAST_CHANCE:
        return f"under {LEAST_CHANCE:.0%}"
    if share > 1 - LEAST_CHANCE:
        return f"over {1 - LEAST_CHANCE:.0%}"
    tenths = min(max(round(10 * share), 1), 9)
    return f"about {10 * tenths}%"


# Changes in a figure


def difference(value: float) -> str:
    """Returns the change in a headline figure, short enough to leave room for its percentage."""
    return figure(value) if abs(value) < 1e6 else number(value, 2)


def relative(value: float, before: float, digits: int = 2) -> str:
    """Returns a change such as "+11%" or "14 times", or "" if `before` is too small for that."""
    ratio = 1 + (value - before) / abs(before) if before else math.inf
    if math.isnan(ratio) or abs(ratio) >= 1000:
        return ""
    if ratio >= 10 and before > 0:
        return f"{number(ratio, 2)} times"
    if 0 < ratio < 0.01:  # rounded down, so that a fall that leaves some does not read as 100%
        tenths_of_a_percent = math.floor(1000 * (1 - ratio) - 1e-9)
        return f"{MINUS}{tenths_of_a_percent / 10:g}%"
    return f"{signed(number(100 * (ratio - 1), digits))}%"


def change(value: float, before: float) -> tuple[str, str]:
    """Returns a change such as "+1,200 (+11%)", and its tone. Both are "" if there is no change.

    The tone is "better" for a fall and "worse" for a rise.
    """
    has_changed = abs(value - before) > _SAME_WITHIN * abs(before)  # false if either is NaN
    if not has_changed:
        return "", ""
    text = signed(difference(value - before))
    if share := relative(value, before):
        text += f" ({share})"
    return text, "better" if value < before else "worse"


# A scenario's figures


def is_under_one_person(scenario: Scenario, outcome: str, size: float) -> bool:
    """Returns whether `size` of this outcome is a fraction of a person, which means nothing."""
    return (
        0 < abs(size) < 0.5
        and scenario.outcome(outcome).unit.startswith("people")
        and scenario.population >= _FEWEST_PEOPLE
    )


def measured(scenario: Scenario, headline: Headline, value: float) -> str:
    """Returns a headline's figure, without the digits of a state that has died away."""
    if _has_died_away(scenario, headline, value):
        return "about 0"
    if is_under_one_person(scenario, headline.outcome, value):
        return "under 1"
    return figure(value)


def _has_died_away(scenario: Scenario, headline: Headline, value: float) -> bool:
    """Returns whether the value is of a state of a model from text, and too small to trust."""
    is_output = scenario.outcome(headline.outcome).series.line  # a user's may be of any size
    if scenario.model.origin.is_vetted or is_output:
        return False
    return 0 < abs(value) < _NEGLIGIBLE_SHARE * scenario.population


def of_limit(scenario: Scenario, peak: Headline, outcomes: Mapping[str, float]) -> str:
    """Returns "3.2 times the beds", "40% of the beds" or the like, if the headline asks for that.

    A headline asks with `against_limit`, and any other gives "". `outcomes` are a `Summary`'s.
    """
    limit = scenario.outcome(peak.outcome).series.limit
    limit_at_peak = outcomes.get(f"{peak.outcome}_limit")
    if not limit or not limit_at_peak:
        return ""
    ratio = outcomes[peak.outcome] / limit_at_peak
    if ratio >= 1.005:  # any less would round to "1 times"
        digits = 3 if ratio < 1.1 else 2
        return f"{number(ratio, digits)} times the {limit.label.lower()}"
    return f"{number(100 * ratio, 2)}% of the {limit.label.lower()}"


# Days, and values with their units


def day(scenario: Scenario, index: float) -> str:
    """Returns a day of the run as its date, or as "day 12" if the scenario has no dates."""
    if scenario.start_date is None:
        return f"{scenario.model.time_unit} {index:g}"
    date = scenario.start_date + timedelta(days=index)
    return f"{date.day} {date:%b %Y}"


def amount(parameter: Parameter, value: float) -> str:
    """Returns a parameter's value, with its unit."""
    if parameter.is_switch:
        return "on" if value else "off"
    if parameter.unit == "share":
        return f"{number(100 * value, 4)}%"
    return f"{number(value, 4)} {parameter.unit}".strip()


def level(scenario: Scenario, name: str, value: float) -> str:
    """Returns a value of one of a scenario's inputs, with its unit.

    The day on which a change, a measure or a window starts is written as `day` writes it.
    """
    window_starts = (window.start.name for window in scenario.model.windows)
    is_first_day = name.startswith("day@") or name in window_starts
    if not is_first_day:
        return amount(scenario.parameter(name), value)
    text = day(scenario, round(value, 1))
    if scenario.start_date and value != round(value):  # a date hides the part of a day
        text += f" (day {value:.1f})"
    return text


def span(parameter: Parameter, low: float, high: float) -> str:
    """Returns a range of a parameter's values, with its unit."""
    if parameter.unit == "share":
        return f"{number(100 * low, 4)} to {number(100 * high, 4)}%"
    return f"{number(low, 4)} to {number(high, 4)} {parameter.unit}".strip()


# Moves of a lever


@lru_cache(maxsize=512)
def move_size(parameter: Parameter, move: float) -> str:
    """Returns the size of a lever's move, such as "10 points" or "1 day"."""
    if parameter.unit == "days" and abs(move) == 7 and in_measure(parameter.name):
        return "1 week"
    if parameter.unit == "share":
        size = number(100 * abs(move), 2)
        unit = "points"
    else:
        size = number(abs(move), 2)
        unit = parameter.unit
    if size == "1" and " " not in unit:
        unit = unit.removesuffix("s")
    return f"{size} {unit}".strip()


@lru_cache(maxsize=512)
def signed_move(parameter: Parameter, move: float) -> str:
    """Returns a lever's move with its sign, such as "+10 points"."""
    return ("+" if move > 0 else MINUS) + move_size(parameter, move)


def step_sentence(step: Step, goal: Headline) -> str:
    """Returns a move and its effect: "10 points more tracing, for about 790 fewer deaths"."""
    lever = step.lever
    up, down = lever.moves or (f"“{lever.title}” up by {{}}", f"“{lever.title}” down by {{}}")
    template = up if step.move > 0 else down
    action = template.format(move_size(lever, step.move))
    if step.effect == 0:
        return f"{action}, for no change"
    size = number(abs(step.effect), 2)
    if goal.noun:
        direction = "fewer" if step.effect < 0 else "more"
        return f"{action}, for about {size} {direction} {goal.noun}"
    direction = "falls" if step.effect < 0 else "rises"
    return f"{action}, and {_inside_a_sentence(goal)} {direction} by about {size}"


def _inside_a_sentence(goal: Headline) -> str:
    """Returns a goal's label in lower case, or quoted as it is if it spells a series' name."""
    series_name, colon, _ = goal.outcome.partition(":")
    if colon and series_name in goal.label.replace(",", "").split():
        return f"“{goal.label}”"
    return goal.label.lower()


def cost(step: Step, burden: Headline | None) -> str:
    """Returns "costs 12 days of restriction" or the like, or "" if the burden stays as it is."""
    if not burden or not step.cost:
        return ""
    verb = "costs" if step.cost > 0 else "spares"
    return f"{verb} {number(abs(step.cost), 2)} {burden.noun}"


# Labels


def title(scenario: Scenario, name: str) -> str:
    """Returns the title of any input, be it `beta`, a change's `beta@1` or a measure's `day@m1`."""
    if in_measure(name):
        return scenario.parameter(name).title
    parameter_name, _, change_number = name.partition("@")
    if change_number and parameter_name == "day":
        return f"Day of change {change_number}"
    parameter_title = scenario.model.parameter_by_name[parameter_name].title
    if change_number:
        return f"{parameter_title}, change {change_number}"
    if name.startswith("start_") and scenario.model.origin.has_labels:
        return f"{parameter_title}, day 0"
    return parameter_title


def series(shown: Series) -> str:
    """Returns a series' label, with its group unless the label names that."""
    group = shown.group.label.lower() if shown.group else ""
    return shown.label if group in shown.label.lower() else f"{shown.label}, {group}"


def outcome(scenario: Scenario, asked: Outcome) -> str:
    """Returns an outcome in words: the model's label for it, or else its series and kind."""
    model = scenario.model
    for labelled in (*model.goals, *model.headlines):
        if labelled.outcome == asked.text:
            return labelled.label
    _, _, kind = asked.text.partition(":")
    if not kind:
        return asked.series.label
    ending = KINDS.get(kind, f"on day {asked.day}")
    return f"{series(asked.series)}, {ending}"


def headline(scenario: Scenario, own: Headline) -> str:
    """Returns the label of the headline `own`, with "from today" if it counts from then."""
    return f"{own.label} from today" if scenario.outcome(own.outcome).since else own.label


def preset(scenario: Scenario) -> str:
    """Returns the label of a scenario's preset, with its place if it has one."""
    label = next(known.label for known in scenario.model.presets if known.name == scenario.preset)
    return f"{label} · {scenario.place}" if scenario.place else label


# A whole scenario


def guesses(scenario: Scenario) -> str:
    """Returns a warning about the values that no data stand behind, or "" if there are none."""
    sentences = []
    for name in scenario.guessed:
        guessed_title = scenario.parameter(name).title
        if name in scenario.past.unset_limits:
            sentences.append(
                f"“{guessed_title}” is not set, so it limits nothing and there is no chance of "
                "running out to show."
            )
        else:
            people_for_each = 1 / scenario.site.guesses[name]
            sentences.append(
                f"“{guessed_title}” is a guess: {figure(scenario[name])}, or 1 for every "
                f"{people_for_each:,.0f} people."
            )
    return " ".join(sentences)


def edits(scenario: Scenario) -> list[str]:
    """Returns a line for each way in which a scenario differs from its preset."""
    untouched = scenario.untouched
    past = scenario.past
    guessed = scenario.guessed
    lines = []
    if past.is_calibrated:
        lines.append(f"Calibrated up to {day(scenario, past.today)}")
    for name, value in scenario.values.items():
        if value != past.values[name] and name not in guessed:
            lines.append(f"{title(scenario, name)}: {amount(scenario.parameter(name), value)}")
    # A calibration sets the horizon itself, so that is no edit.
    if scenario.days != untouched.days and not past.is_calibrated:
        lines.append(f"Horizon: {scenario.days:,} days")
    if scenario.changes != untouched.changes:
        lines.append(f"Dated changes: {len(scenario.changes) or 'none'}")
    lines += [f"Measure: {measure.name}" for measure in scenario.measures if not measure.off]
    return lines


def settings(scenario: Scenario, values: Mapping[str, float]) -> str:
    """Returns some inputs' values as a sentence: "Tracing at 30%; Beds at 5,000 beds."."""
    phrases = [
        f"{scenario.parameter(name).title} at {level(scenario, name, value)}"
        for name, value in values.items()
    ]
    return "; ".join(phrases) + "."


def changes(scenario: Scenario) -> list[str]:
    """Returns a line for each value that a dated change sets, in order of days."""
    shows_dates = framing_of(scenario).shows_dates
    lines = []
    for dated in sorted(scenario.changes, key=lambda dated: dated.day):
        when = day(scenario, dated.day) if shows_dates else f"Day {number(dated.day, 4)}"
        for name, value in dated.set.items():
            parameter = scenario.model.parameter_by_name[name]
            lines.append(f"{when}: {parameter.title} to {amount(parameter, value)}")
    return lines


# Arranging text


def wrapped(label: str) -> str:
    """Breaks a label into short lines, for plotly."""
    return "<br>".join(textwrap.wrap(label, _WRAP_WIDTH, break_long_words=False))


def listing(items: list[str], most: int = 3, separator: str = "; ") -> str:
    """Returns "a; b and c". If there are over `most` items, it ends as "a; b and 5 more"."""
    if len(items) > most:
        named = items[: most - 1]
        items = [*named, f"{len(items) - len(named)} more"]
    parts = [separator.join(items[:-1]), *items[-1:]]
    return " and ".join(part for part in parts if part)
