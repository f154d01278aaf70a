"""Numbers, dates and sentences as pages show them."""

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


@lru_cache(maxsize=4096)
def number(value: float, digits: int = 3) -> str:
    """With separators and `digits` significant digits: 10,700, 0.00271, 2.61 million."""
    if not math.isfinite(value):
        return "undefined"
    if value < 0:
        return MINUS + number(-value, digits)
    if 1e-4 <= value < 10**digits - 1 < 1e5:  # most are, and this is the quick way
        return f"{value:,.{digits}g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    rounded, power = float(f"{mantissa}e{exponent}"), int(exponent)
    if rounded and not -5 <= power < 15:
        return f"{float(mantissa):g} × 10{str(power).translate(SUPERSCRIPTS)}"
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if rounded >= size:
            return f"{rounded / size:g} {word}"
    text = f"{rounded:,.{max(digits - 1 - power, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def brief(value: float) -> str:
    """Two digits in a few characters, for a heat map's cell: 0.12, 34k, 2e-5."""
    rounded = float(f"{value:.2g}")
    for size, letter in ((1e9, "B"), (1e6, "M"), (1e3, "k")):
        if size <= abs(rounded) < 1000 * size:
            return f"{rounded / size:g}{letter}"
    text = f"{rounded:g}" if not rounded or 1e-3 <= abs(rounded) < 1e3 else f"{rounded:.0e}"
    return text.replace("e-0", "e-").replace("e+", "e").replace("-", MINUS)


def figure(value: float) -> str:
    """A headline figure: whole up to a million, since people are whole."""
    if 100 <= abs(value) < 1e6:
        return f"{value:,.0f}".replace("-", MINUS)
    return number(value, 4 if abs(value) >= 1e6 else 3)


def difference(value: float) -> str:
    """The change in a headline figure, short enough to leave room for its percentage."""
    return figure(value) if abs(value) < 1e6 else number(value, 2)


def relative(value: float, before: float, digits: int = 2) -> str:
    """Such as "+11%" or "14 times". Empty if `before` is too small to compare with."""
    ratio = 1 + (value - before) / abs(before) if before else math.inf
    if not abs(ratio) < 1000:
        return ""
    if ratio >= 10 and before > 0:
        return f"{number(ratio, 2)} times"
    if 0 < ratio < 0.01:  # which would round to all of it
        return f"{MINUS}{math.floor(1000 * (1 - ratio) - 1e-9) / 10:g}%"
    return f"{signed(number(100 * (ratio - 1), digits))}%"


def is_under_one_person(scenario: Scenario, outcome: str, size: float) -> bool:
    """The equations' fractions of a person mean nothing, unless a model counts in shares."""
    people = 0 < abs(size) < 0.5 and scenario.outcome(outcome).unit.startswith("people")
    return people and scenario.population >= 100


def measured(scenario: Scenario, headline: Headline, value: float) -> str:
    """A figure, without the digits of a state that has died away. In a model from text those are
    far under the integration's error, and whether it counts people is not known."""
    series = scenario.outcome(headline.outcome).series
    if scenario.model.text and not series.line and 0 < abs(value) < 1e-12 * scenario.population:
        return "about 0"
    return "under 1" if is_under_one_person(scenario, headline.outcome, value) else figure(value)


def change(value: float, before: float) -> tuple[str, str]:
    """Such as "+1,200 (+11%)", and "worse" or "better" if lower is better. Empty for no change."""
    if not abs(value - before) > 1e-9 * abs(before):
        return "", ""
    share = f" ({found})" if (found := relative(value, before)) else ""
    return signed(difference(value - before)) + share, "better" if value < before else "worse"


def of_limit(scenario: Scenario, peak: Headline, outcomes: Mapping[str, float]) -> str:
    """Such as "3.2 times the beds" or "40% of the beds", if the headline asks for that."""
    limit, size = scenario.outcome(peak.outcome).series.limit, outcomes.get(f"{peak.outcome}_limit")
    if not limit or not size:
        return ""
    ratio = outcomes[peak.outcome] / size
    share = (
        f"{number(ratio, 3 if ratio < 1.1 else 2)} times"
        if ratio >= 1.005
        else f"{number(100 * ratio, 2)}% of"
    )
    return f"{share} the {limit.label.lower()}"


def signed(text: str) -> str:
    return text if text in ("0", "undefined") or text.startswith(MINUS) else f"+{text}"


def day(scenario: Scenario, index: float) -> str:
    if scenario.start_date is None:
        return f"{scenario.model.time_unit} {index:g}"
    date = scenario.start_date + timedelta(days=index)
    return f"{date.day} {date:%b %Y}"


def amount(parameter: Parameter, value: float) -> str:
    """A parameter's value, with its unit."""
    if parameter.is_switch:
        return "on" if value else "off"
    if parameter.unit == "share":
        return f"{number(100 * value, 4)}%"
    return f"{number(value, 4)} {parameter.unit}".strip()


def level(scenario: Scenario, name: str, value: float) -> str:
    """An input's value in a scenario. One that is a first day is given as that day."""
    starts = (window.start.name for window in scenario.model.windows)
    if not (name.startswith("day@") or name in starts):
        return amount(scenario.parameter(name), value)
    exact = "" if value == round(value) or not scenario.start_date else f" (day {value:.1f})"
    return day(scenario, round(value, 1)) + exact


def span(parameter: Parameter, low: float, high: float) -> str:
    """A range of a parameter's values, with its unit."""
    if parameter.unit == "share":
        return f"{number(100 * low, 4)} to {number(100 * high, 4)}%"
    return f"{number(low, 4)} to {number(high, 4)} {parameter.unit}".strip()


@lru_cache(maxsize=512)
def move_size(parameter: Parameter, move: float) -> str:
    """The size of a move, such as "10 points" or "1 day"."""
    share = parameter.unit == "share"
    size = number(abs(move) * (100 if share else 1), 2)
    if parameter.unit == "days" and abs(move) == 7 and in_measure(parameter.name):
        return "1 week"
    unit = "points" if share else parameter.unit
    return f"{size} {unit.removesuffix('s') if size == '1' and ' ' not in unit else unit}".strip()


@lru_cache(maxsize=512)
def signed_move(parameter: Parameter, move: float) -> str:
    return ("+" if move > 0 else MINUS) + move_size(parameter, move)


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
        named = goal.outcome.partition(":")[0] in goal.label.replace(",", "").split()
        label = f"“{goal.label}”" if named and ":" in goal.outcome else goal.label.lower()
        effect = f"{label} {'falls' if step.effect < 0 else 'rises'} by about {size}"
    return f"{action}, for {effect}" if goal.noun or not step.effect else f"{action}, and {effect}"


def cost(step: Step, burden: Headline | None) -> str:
    """Such as "costs 12 days of restriction", or nothing if the move leaves the burden as it is."""
    if not burden or not step.cost:
        return ""
    return f"{'costs' if step.cost > 0 else 'spares'} {number(abs(step.cost), 2)} {burden.noun}"


def title(scenario: Scenario, name: str) -> str:
    """An input in words, also if it is `NAME@k` or `day@k`."""
    if in_measure(name):
        return scenario.parameter(name).title
    base, _, k = name.partition("@")
    if k and base == "day":
        return f"Day of change {k}"
    when = (
        f", change {k}"
        if k
        else ", day 0"
        if name.startswith("start_") and not scenario.model.text
        else ""
    )
    return scenario.model.parameter_by_name[base].title + when


def series(shown: Series) -> str:
    group = shown.group.label.lower() if shown.group else ""
    return shown.label if group in shown.label.lower() else f"{shown.label}, {group}"


def outcome(scenario: Scenario, asked: Outcome) -> str:
    """An outcome in words: the model's own for it, or else its series and kind."""
    model = scenario.model
    for headline in (*model.goals, *model.headlines):
        if headline.outcome == asked.text:
            return headline.label
    kind = asked.text.partition(":")[2]
    ending = KINDS.get(kind, f"on day {asked.day}")
    return f"{series(asked.series)}, {ending}" if kind else asked.series.label


def headline(scenario: Scenario, own: Headline) -> str:
    """Its label, which says so if it counts from today."""
    return f"{own.label} from today" if scenario.outcome(own.outcome).since else own.label


def preset(scenario: Scenario) -> str:
    """With its place, if it has one."""
    label = next(known.label for known in scenario.model.presets if known.name == scenario.preset)
    return f"{label} · {scenario.place}" if scenario.place else label


def guesses(scenario: Scenario) -> str:
    """A warning about the figures that no data stand behind, if there are any."""
    siting = scenario.model.siting
    if scenario.calibration:
        return " ".join(
            f"“{scenario.parameter(name).title}” is not set, so it limits nothing and there is no "
            f"chance of running out to show."
            for name in scenario.guessed
        )
    return " ".join(
        f"“{scenario.parameter(name).title}” is a guess: {figure(scenario[name])}, or 1 for every "
        f"{1 / siting.guesses[name]:,.0f} people."
        for name in scenario.guessed
        if siting
    )


def edits(scenario: Scenario) -> list[str]:
    """How a scenario differs from its preset."""
    usual, past = scenario.untouched, scenario.past_values
    changed = (n for n, v in scenario.values.items() if v != past[n] and n not in scenario.guessed)
    found = [f"Calibrated up to {day(scenario, scenario.today)}"] * bool(scenario.calibration)
    found += [
        f"{title(scenario, n)}: {amount(scenario.parameter(n), scenario.values[n])}"
        for n in changed
    ]
    if scenario.days != usual.days and not scenario.calibration:
        found.append(f"Horizon: {scenario.days:,} days")
    if scenario.changes != usual.changes:
        found.append(f"Dated changes: {len(scenario.changes) or 'none'}")
    return found + [f"Measure: {measure.name}" for measure in scenario.measures if not measure.off]


def settings(scenario: Scenario, values: Mapping[str, float]) -> str:
    """Such as "Tracing at 30%; Beds at 5,000 beds."."""
    said = (f"{scenario.parameter(n).title} at {level(scenario, n, v)}" for n, v in values.items())
    return "; ".join(said) + "."


def changes(scenario: Scenario) -> list[str]:
    """Each value that a dated change sets, in order of days."""
    known = scenario.model.parameter_by_name
    return [
        f"{day(scenario, dated.day) if scenario.calibration else f'Day {number(dated.day, 4)}'}: "
        f"{known[name].title} to {amount(known[name], value)}"
        for dated in sorted(scenario.changes, key=lambda dated: dated.day)
        for name, value in dated.set.items()
    ]


def wrapped(label: str) -> str:
    """On short lines, for plotly."""
    return "<br>".join(textwrap.wrap(label, 11, break_long_words=False))


def listing(items: list[str], most: int = 3, separator: str = "; ") -> str:
    items = items if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [separator.join(items[:-1]), *items[-1:]]))
