"""Chooses what a model's pages show: its unit of time, horizon, population, charts and headlines.

Each is as the text's settings (its `#:` comments) say, or else as suits the model. If a setting is
repeated the last holds, except that each `#: chart` adds a chart.
"""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..common.errors import InputError
from ..common.messages import Message
from ..declaration import MAX_DAYS, Chart, Headline, Model, Series
from ..engine.budget import work_limited
from ..engine.runs import Runs
from ..engine.solve import solve
from .checks import unknown_name_error
from .program import MAX_STATES, Program
from .syntax import SyntaxNode

#: For each unit of time that a text may name, the longest horizon that is chosen if the text states
#: none, counted in that unit. The time of the last pulse is added to it.
LONGEST_HORIZONS = {
    "hour": 500,
    "day": 365,
    "week": 260,
    "month": 240,
    "year": 100,
    "minute": 300,
    "second": 300,
    "time unit": 300,
}
#: If the states settle sooner, the horizon is the first of these that is long enough.
ROUND_HORIZONS = (10, 20, 30, 50, 75, 100, 150, 200, 300)
#: These are tried in turn if a model cannot be run for as long as the longest horizon.
FALLBACK_HORIZONS = (50, 10)
#: The most work in one trial run (see engine/budget.py).
TRIAL_WORK = 2e7
#: A state has settled once it stays this near its last value, as a share of its whole range.
SETTLED_TOLERANCE = 0.01
#: The horizon is at least this many times the time that the states take to settle.
SETTLING_MARGIN = 1.2

#: For each kind of outcome that may be a headline, its label. The series' name fills the gap.
HEADLINE_LABELS = {
    "peak": "Peak {}",
    "daily_peak": "Highest {} on a whole day",
    "final": "{} at the end",
    "auc": "{}, summed over time",
}
MAX_HEADLINES = 4
MAX_CHARTS = 4
MAX_SERIES_IN_CHART = 8
#: Names such as I, Y, I2, Ia, I_young and Infected.
INFECTIOUS_NAME = re.compile(r"(?:I|Y|i|(?i:infect(?:ed|ious|ive)))(?:[\d_.A-Z].*|[a-z]?)")


def _last_setting(program: Program, key: str) -> SyntaxNode | None:
    settings = program.settings(key)
    return settings[-1] if settings else None


def _form_error(setting: SyntaxNode, form: str) -> InputError:
    return setting.error(Message("Write this as `#: {form}`.", code="setting-form", form=form))


def _listed_words(setting: SyntaxNode, max_count: int) -> list[str]:
    """Returns the different words in a setting, which commas or spaces separate."""
    words = list(dict.fromkeys(re.findall(r"[^\s,]+", setting.value)))
    if not 0 < len(words) <= max_count:
        raise setting.error(Message("List 1 to {most} here.", code="setting-count", most=max_count))
    return words


def _listed_series(setting: SyntaxNode, max_count: int, series_names: Collection[str]) -> list[str]:
    """Returns the names in a setting. Raises InputError unless each is that of a series."""
    names = _listed_words(setting, max_count)
    for name in names:
        if name not in series_names:
            raise unknown_name_error(setting, name, "series", series_names)
    return names


def time_unit(program: Program) -> str:
    """Returns the unit of time in the singular, which is "day" unless the text names another."""
    unit = "day"
    for setting in program.settings("unit"):
        unit = setting.value.lower().removesuffix("s")
        if unit not in LONGEST_HORIZONS:
            plurals = " | ".join(f"{known_unit}s" for known_unit in LONGEST_HORIZONS)
            raise _form_error(setting, f"unit {plurals}")
    return unit


def stated_horizon(program: Program) -> int | None:
    """Returns the horizon that the text asks for, if it does."""
    setting = _last_setting(program, "horizon")
    if setting is None:
        return None
    if not re.fullmatch("[0-9]{1,4}", setting.value) or not 1 <= int(setting.value) <= MAX_DAYS:
        raise _form_error(setting, f"horizon 1 to {MAX_DAYS}")
    return int(setting.value)


def suitable_horizon(model: Model) -> int:
    """Returns a horizon a little after the states have settled, which a trial run shows.

    If the model blows up or is too slow, the horizon is a short one that can still be computed.
    """
    state_names = [state.name for state in model.written_states]
    runs = Runs.of(model, [parameter.default for parameter in model.parameters])
    # A late pulse gets as long to play out as the start does.
    last_pulse = np.nan_to_num(runs.at_start(runs.system.pulse_days)).max(initial=0)
    longest = int(min(LONGEST_HORIZONS[model.time_unit] + last_pulse, MAX_DAYS))

    for days in (longest, *FALLBACK_HORIZONS):
        try:
            with work_limited(TRIAL_WORK):
                solution = solve(runs, state_names, range(days + 1))
        except InputError:
            continue
        curves = np.vstack(list(solution.values.values()))  # (states, days + 1)
        tolerance = SETTLED_TOLERANCE * np.ptp(curves, axis=1, keepdims=True)
        is_unsettled = (np.abs(curves - curves[:, -1:]) > tolerance).any(axis=0)
        needed = SETTLING_MARGIN * np.flatnonzero(is_unsettled).max(initial=0)
        if needed == 0:  # nothing moves after the first unit, so the run suggests no horizon
            return days
        return next((horizon for horizon in ROUND_HORIZONS if needed <= horizon <= days), days)
    return longest


def infectious_name(names: Sequence[str]) -> str:
    """Returns the first name that sounds infectious; or else the second, or the only one."""
    for name in names:
        if INFECTIOUS_NAME.fullmatch(name):
            return name
    return names[min(1, len(names) - 1)]


def population(program: Program, series_names: Collection[str]) -> list[str]:
    """Returns the names of the series that add up to everyone: by default, all the states."""
    setting = _last_setting(program, "population")
    if setting is None:
        return list(program.states)
    return _listed_series(setting, MAX_STATES, series_names)


def charts(
    program: Program,
    series: Mapping[str, Series],
    population_names: Sequence[str],
    count_names: Sequence[str],
) -> list[Chart]:
    """Returns the charts. `count_names` are the series of what is new in each unit of time."""
    settings = program.settings("chart")[:MAX_CHARTS]
    if settings:
        listed = [_listed_series(setting, MAX_SERIES_IN_CHART, series) for setting in settings]
        titled = [(", ".join(names), names) for names in listed]
    else:
        titled = _default_charts(program, population_names, count_names)
    return [
        Chart(series[title].label if title in series else title, tuple(names))
        for title, names in titled
    ]


def _default_charts(
    program: Program, population_names: Sequence[str], count_names: Sequence[str]
) -> list[tuple[str, list[str]]]:
    """Returns (title, series' names) for a chart of the states, and up to two of single series."""
    infectious = infectious_name(population_names)
    others = [name for name in population_names if name != infectious]
    together = [infectious, *others][:MAX_SERIES_IN_CHART]

    alone = [infectious] if others else []
    for name in (*program.outputs, *count_names[:1]):
        if name not in program.states and name not in population_names:
            alone.append(name)
    return [("States", together), *((name, [name]) for name in alone[:2])]


def headlines(
    program: Program,
    series_names: Collection[str],
    population_names: Sequence[str],
    rising_names: Sequence[str],
) -> list[Headline]:
    """Returns the headlines. Only the first is marked as one that policy aims to lower.

    `rising_names` are the states that nothing leaves.
    """
    setting = _last_setting(program, "headlines")
    if setting is None:
        outcomes = _default_outcomes(population_names, rising_names)
    else:
        outcomes = _stated_outcomes(setting, series_names)
    distinct_outcomes = list(dict.fromkeys(outcomes))[:MAX_HEADLINES]
    return [
        Headline(f"{name}:{kind}", HEADLINE_LABELS[kind].format(name), lower_is_better=k == 0)
        for k, (name, kind) in enumerate(distinct_outcomes)
    ]


def _default_outcomes(
    population_names: Sequence[str], rising_names: Sequence[str]
) -> list[tuple[str, str]]:
    """Returns (series, kind) of each outcome to show if the text names none.

    They are the peak of the infectious state, and then the final values of the population's last
    two states that only rise (such as the dead and the recovered), of the infectious state, and of
    the first state.
    """
    infectious = infectious_name(population_names)
    last_rising_first = [name for name in reversed(rising_names) if name in population_names]
    final_names = [*last_rising_first[:2], infectious, population_names[0]]
    return [(infectious, "peak"), *((name, "final") for name in final_names)]


def _stated_outcomes(setting: SyntaxNode, series_names: Collection[str]) -> list[tuple[str, str]]:
    """Returns (series, kind) of each outcome in a `#: headlines`."""
    outcomes = []
    for word in _listed_words(setting, MAX_HEADLINES):
        name, _, kind = word.partition(":")
        if name not in series_names:
            raise unknown_name_error(setting, name, "series", series_names)
        if kind not in HEADLINE_LABELS:
            allowed = ", ".join(f"{name}:{known_kind}" for known_kind in HEADLINE_LABELS)
            raise _form_error(setting, f"headlines {allowed}")
        outcomes.append((name, kind))
    return outcomes
