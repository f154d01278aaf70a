"""What a model's pages show: as its `#:` comments say, or else as suits it."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from ..common.errors import InputError
from ..common.messages import Message
from ..declaration import MAX_DAYS, Chart, Headline, Model
from ..engine.budget import work_limited
from ..engine.runs import Runs
from ..engine.solve import solve
from .program import MOST_STATES, Program, unknown
from .syntax import Node

#: For each unit of time, the longest horizon that is chosen unasked.
UNITS = {"hour": 500, "day": 365, "week": 260, "month": 240, "year": 100}
UNITS |= dict.fromkeys(("minute", "second", "time unit"), 300)
HORIZONS = (10, 20, 30, 50, 75, 100, 150, 200, 300)
KINDS = {
    "peak": "Peak {}",
    "daily_peak": "Highest {} on a whole day",
    "final": "{} at the end",
    "auc": "{}, summed over time",
}
MOST_CHARTS, MOST_LINES = 4, 8
INFECTIOUS = re.compile(r"(I|Y|i|(?i:infect(ed|ious|ive)))([\d_.A-Z].*|[a-z]?)")


def _setting_fault(node: Node, form: str) -> InputError:
    return node.fault(Message("Write this as `#: {form}`.", code="setting-form", form=form))


def unit(program: Program) -> str:
    found = "day"
    for node in program.settings("unit"):
        if (found := node.value.lower().removesuffix("s")) not in UNITS:
            raise _setting_fault(node, f"unit {' | '.join(f'{own}s' for own in UNITS)}")
    return found


def stated_horizon(program: Program) -> int | None:
    for node in program.settings("horizon")[-1:]:
        if not re.fullmatch("[0-9]{1,4}", node.value) or not 1 <= int(node.value) <= MAX_DAYS:
            raise _setting_fault(node, f"horizon 1 to {MAX_DAYS}")
        return int(node.value)
    return None


def suitable_horizon(model: Model) -> int:
    """Until a little after its states have settled, or before they can no longer be computed."""
    longest, names = UNITS[model.time_unit], [s.name for s in model.states if s.line]
    runs = Runs.of(model, [parameter.default for parameter in model.parameters])
    # A late pulse gets as long to play out as the start does.
    last_pulse = np.nan_to_num(runs.at_start(runs.system.pulse_days)).max(initial=0)
    longest = int(min(longest + last_pulse, MAX_DAYS))
    for days in (longest, 50, 10):
        try:
            with work_limited(2e7):
                curves = np.vstack([*solve(runs, names, range(days + 1)).values.values()])
        except InputError:
            continue
        moving = np.abs(curves - curves[:, -1:]) > 0.01 * np.ptp(curves, axis=1, keepdims=True)
        settled = 1.2 * np.flatnonzero(moving.any(axis=0)).max(initial=0)
        return min(next((own for own in HORIZONS if own >= settled > 0), days), days)
    return longest


def infectious(states: Sequence[str]) -> str:
    """The state whose name says so, or else the second."""
    return next(filter(INFECTIOUS.fullmatch, states), states[:2][-1])


def _listed(node: Node, most: int) -> list[str]:
    if not 0 < len(found := [*dict.fromkeys(re.findall(r"[^\s,]+", node.value))]) <= most:
        raise node.fault(Message("List 1 to {most} here.", code="setting-count", most=most))
    return found


def population(program: Program, known: Collection[str]) -> list[str]:
    """The series that add up to everyone: by default, all the states."""
    for node in program.settings("population")[-1:]:
        for name in (names := _listed(node, MOST_STATES)):
            if name not in known:
                raise unknown(node, name, "series", known)
        return names
    return list(program.states)


def charts(
    program: Program, known: Collection[str], people: Sequence[str], new: Sequence[str]
) -> list[Chart]:
    """`people` are the `population`. `new` count what is new in each unit of time."""
    found = []
    for node in program.settings("chart")[:MOST_CHARTS]:
        for name in (names := _listed(node, MOST_LINES)):
            if name not in known:
                raise unknown(node, name, "series", known)
        found.append(Chart(", ".join(names), tuple(names)))
    if found:
        return found
    main = infectious(people)
    states = [main, *(name for name in people if name != main)][:MOST_LINES]
    others = [n for n in (*program.outputs, *new[:1]) if n not in (*program.states, *people)]
    alone = [*[main] * (len(states) > 1), *others][:2]
    return [Chart("States", tuple(states)), *(Chart(name, (name,)) for name in alone)]


def headlines(
    program: Program, known: Collection[str], people: Sequence[str], rising: Sequence[str]
) -> list[Headline]:
    """`people` are the `population`, and `rising` the states that nothing leaves."""
    main, first = infectious(people), people[0]
    rising = [name for name in rising if name in people]
    asked = [(main, "peak"), *((name, "final") for name in (*rising[::-1][:2], main, first))]
    for node in program.settings("headlines")[-1:]:
        asked = [(text.partition(":")[0], text.partition(":")[2]) for text in _listed(node, 4)]
        for name, kind in asked:
            if name not in known:
                raise unknown(node, name, "series", known)
            if kind not in KINDS:
                raise _setting_fault(node, f"headlines {', '.join(f'{name}:{k}' for k in KINDS)}")
    return [
        Headline(f"{name}:{kind}", KINDS[kind].format(name), lower_is_better=not k)
        for k, (name, kind) in enumerate([*dict.fromkeys(asked)][:4])
    ]
