"""A calibrated scenario in words: where the outbreak stands, its options, and its scale.

A calibration leaves "draws", which are plausible versions of the past, and an `Outlook` holds
percentiles over them. An "option" is a calibrated scenario with something done from today.
"""

import math
from collections.abc import Mapping

import numpy as np

from ...models.analysis.outlook import Outlook
from ...models.calibrate.fading import WHY_FORECAST_FADES
from ...models.calibrate.options import Doubt, moved_levers
from ...models.calibrate.weeks import week_total
from ...models.common.arrays import Floats
from ...models.scenario import Scenario
from . import words
from .measures import rule

#: The warning that goes with each quality of fit.
QUALITIES = {
    "good": "",
    "rough": "The fit is only rough.",
    "poor": "A poor fit: do not rely on this forecast.",
}
NO_DATA = "Those are the model's estimates, since this copy does not hold the reported figures."
#: The median's key among percentiles.
MEDIAN = 50
#: Growth is measured over this many days up to today.
GROWTH_DAYS = 3
#: Infections that take more days than this to double or halve are called level.
LONGEST_DOUBLING = 120


# Ranges over the draws


def _interval_ends(percentiles: Mapping[int, float]) -> tuple[str, str]:
    return words.number(percentiles[5], 2), words.number(percentiles[95], 2)


def interval(percentiles: Mapping[int, float]) -> str:
    """Returns the 90% interval, such as "1.1 to 1.4"."""
    low, high = _interval_ends(percentiles)
    return f"{low} to {high}"


def interval_if_wide(percentiles: Mapping[int, float]) -> str:
    """Returns the 90% interval, or "" if its ends read the same."""
    low, high = _interval_ends(percentiles)
    return "" if low == high else f"{low} to {high}"


def running_out(scenario: Scenario, outlook: Outlook) -> str:
    """Returns the chance of passing each limit within the horizon, and from when, in sentences.

    For example: "There is about an 80% chance that beds run out by 16 Apr 2021. That would most
    likely start around 4 Nov 2020."
    """
    sentences = []
    for name, passing in outlook.passing.items():
        limit = scenario.model.series_by_name[name].limit
        assert limit
        qualifier, percent = words.chance(passing.chance).split()
        qualifier = {"under": "less than", "over": "more than"}.get(qualifier, qualifier)
        article = "an" if percent.startswith("8") else "a"
        sentences.append(
            f"There is {qualifier} {article} {percent} chance that {limit.label.lower()} run out "
            f"by {words.day(scenario, scenario.days)}."
        )
        if passing.day is None or passing.chance < words.LEAST_CHANCE:
            continue
        if passing.day <= scenario.today + 1:
            sentences.append("They may be full already.")
        else:
            first_day = words.day(scenario, passing.day)
            sentences.append(f"That would most likely start around {first_day}.")
    return " ".join(sentences)


def limits_ahead(scenario: Scenario) -> str:
    """Returns `running_out` with no new measures, or else a request for the limits that it needs.

    It is "" for a model with no limits.
    """
    limited = {series.name: series.limit for series in scenario.model.series if series.limit}
    if not limited:
        return ""
    unchanged = scenario.doing_nothing()
    outlook = unchanged.outlook((), [f"{name}:peak" for name in limited])
    if not outlook.passing:
        labels = words.listing([limit.label.lower() for limit in limited.values()])
        return f"Give the number of {labels} to see the chance that they run out."
    finding = running_out(unchanged, outlook)
    finding = f"With no new measures, {finding[0].lower()}{finding[1:]}"
    return f"{finding} This assumes that people’s behaviour stays as it is today."


# Where the outbreak stands


def fit_warning(scenario: Scenario) -> str:
    """Returns a warning if the scenario was calibrated and follows its data badly, or else ""."""
    return QUALITIES[scenario.calibration.quality] if scenario.calibration else ""


def standing(scenario: Scenario) -> str:
    """Returns any warning about the fit, and then today's levels and trend in a sentence each."""
    series_by_name = scenario.model.series_by_name
    observed_names = list(scenario.past.reporting)
    today = scenario.today
    trend_name = "new_infections" if "new_infections" in series_by_name else observed_names[0]
    names = [*observed_names, trend_name]
    if "rt" in series_by_name:
        names.append("rt")
    percentiles = scenario.doing_nothing().replace(days=today + 1).outlook(names, ()).series

    levels = [_level_today(scenario, name, percentiles[name][MEDIAN]) for name in observed_names]
    where = f" in {scenario.place}" if scenario.place else ""
    sentences = [
        fit_warning(scenario),
        f"On {words.day(scenario, today)}{where}: {'; '.join(levels)}.",
        "" if scenario.past.observed else NO_DATA,
        _trend_sentence(
            today, percentiles[trend_name][MEDIAN], _rt_today(scenario, percentiles.get("rt"))
        ),
    ]
    return " ".join(sentence for sentence in sentences if sentence)


def _level_today(scenario: Scenario, name: str, median: Floats) -> str:
    """Returns an observed series' value today or, for a daily count, its sum over the past week.

    The figure is the data's own. Where those have a gap, it is from the model's `median` curve.
    """
    series = scenario.model.series_by_name[name]
    label = words.series(series).lower()
    today = scenario.today
    share = scenario.past.reporting[name]
    observations = scenario.past.observed.get(name)
    if series.daily:
        noun = label.removeprefix("new ")
        record = scenario.calibration
        total = week_total(observations, record.today) if observations and record else None
        if total is None:
            modelled = share * median[today - 6 : today + 1].sum()
            return f"about {words.number(modelled, 2)} {noun} in the past week"
        corrected = record.corrected.get(name) if record else None
        if corrected is None:
            return f"{words.figure(round(total))} {noun} in the past week"
        return (
            f"about {words.number(corrected, 2)} {noun} in the past week once corrected, with "
            f"{words.figure(round(total))} reported"
        )
    level = observations.on_days(scenario.start_date, today)[-1] if observations else np.nan
    if np.isfinite(level):
        return f"{words.figure(level)} {label}"
    return f"about {words.number(share * median[today], 2)} {label}"


def _doubling_days(curve: Floats, today: int) -> float:
    """Returns the days in which a curve doubles at today's rate. They are negative if it falls."""
    before = curve[today - GROWTH_DAYS]
    now = curve[today]
    if min(before, now) > 0 and now != before:
        return GROWTH_DAYS * math.log(2) / math.log(now / before)
    return math.inf


def _rt_today(scenario: Scenario, curves: Mapping[int, Floats] | None) -> Mapping[int, float]:
    """Returns today's Rt by percentile: as the calibration gave it, if that still holds."""
    if scenario.calibration and scenario.calibration.rt and not scenario.stale:
        return scenario.calibration.rt
    return {percent: curve[scenario.today - 1] for percent, curve in (curves or {}).items()}


def _trend_sentence(today: int, infections: Floats, rt: Mapping[int, float]) -> str:
    """Returns how fast infections rise or fall, with Rt if the model has that."""
    doubling_days = _doubling_days(infections, today)
    is_level = abs(doubling_days) > LONGEST_DOUBLING
    if is_level:
        trend = "about level"
    else:
        direction = "doubling" if doubling_days > 0 else "halving"
        trend = f"{direction} about every {abs(doubling_days):.0f} days"
    if not rt:
        return f"Infections are {trend}."

    if rt[5] < 1 < rt[95] and not is_level:
        trend += ", though the data allow the opposite"
    # Near 1, a second decimal tells whether the range takes in 1.
    low, median, high = (f"{rt[percent]:.2f}" for percent in (5, MEDIAN, 95))
    return (
        f"Each case infects about {median} others (90% range {low} to {high}), so infections are "
        f"{trend}."
    )


# The calibration itself


def calibrated_up_to(scenario: Scenario) -> str:
    """Returns the date of the last data that a scenario follows, or "not calibrated"."""
    return words.day(scenario, scenario.today) if scenario.calibration else "not calibrated"


def about_the_data(scenario: Scenario) -> str:
    """Returns what the calibration found in its data and did about it, or else ""."""
    return " ".join(scenario.calibration.findings) if scenario.calibration else ""


def why_forecast_differs(scenario: Scenario) -> str:
    """Returns why a calibration's forecast is not its scenario's curve, or "" if it is."""
    return WHY_FORECAST_FADES if scenario.calibration and scenario.calibration.fades else ""


def scale(scenario: Scenario) -> str:
    """Returns sentences on how the model's figures relate to reported ones."""
    fully_counted = []
    sentences = []
    for name, share in scenario.past.reporting.items():
        label = words.series(scenario.model.series_by_name[name]).lower()
        if share == 1:
            fully_counted.append(label)
        else:
            percent = words.number(100 * share, 2)
            sentences.append(f"The data count {percent}% of the model's {label}.")
    if fully_counted:
        labels = words.listing(fully_counted, most=4, separator=", ").capitalize()
        sentences.insert(0, f"{labels} are counted as the data count them.")
    sentences.append("All other figures are the model's own.")
    return " ".join(sentences)


def staleness(scenario: Scenario) -> str:
    """Returns a warning if assumptions have changed since the calibration, or else ""."""
    changed_names = scenario.stale
    if not scenario.calibration or not changed_names:
        return ""
    basis = scenario.calibration.basis
    if (basis["preset"], basis["place"]) != (scenario.preset, scenario.place):
        changed = "the place or the preset"
    else:
        labels = dict.fromkeys(f"“{scenario.parameter(name).label}”" for name in changed_names)
        changed = words.listing(list(labels))
    return (
        f"The calibration is out of date, since you changed {changed}: the curves no longer follow "
        "the data."
    )


# Options


def option(scenario: Scenario, name: str) -> str:
    """Returns what an option does from today, in words and dates.

    Its `name` is shown above this text, so a measure that the name mentions is not named again.
    """
    sentences = []
    if moved := moved_levers(scenario):
        sentences.append(f"From today: {words.settings(scenario, moved)}")
    for window in scenario.model.windows:
        if not window.amounts or any(scenario.values[amount.name] for amount in window.amounts):
            first_day = max(scenario[window.start.name], scenario.today)
            sentences.append(f"{window.label} from {words.day(scenario, first_day)}.")
    for change in sorted(scenario.changes, key=lambda change: change.day):
        if change.set:
            date = words.day(scenario, change.day)
            sentences.append(f"From {date}: {words.settings(scenario, change.set)}")
    for measure in scenario.measures:
        if measure.off:
            continue
        if measure.name not in name:
            sentences.append(f"{measure.name}.")
        sentences.append(rule(scenario, measure))
    return " ".join(sentences) or "Everything stays as it is today."


def supposition(scenario: Scenario, doubt: Doubt) -> str:
    """Returns the clause "If ..." that starts a sentence on a `Doubt`.

    A doubt supposes that one assumption has another value, or that the measures are weaker.
    """
    parameter = doubt.parameter
    if not parameter:
        return f"If measures achieve {doubt.value:.0%} less than is assumed"
    assumed = words.amount(parameter, scenario.values[parameter.name])
    supposed = words.amount(parameter, doubt.value)
    return f"If “{words.title(scenario, parameter.name)}” is {supposed}, not {assumed}"
