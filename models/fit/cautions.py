"""What may be wrong with a fit: in how its data are matched to series, and in how it came out."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..analysis.observed import is_counts_taken_for_total, is_total_taken_for_counts
from ..analysis.run import simulate
from ..common.arrays import Floats
from ..common.messages import Message
from ..data.observations import Observations, batch_notes
from ..description import Description
from .fitted_series import FittedSeries

#: A fit is "good" if it explains at least this share of the variance of each series' data.
GOOD_SHARE = 0.9
#: It is "rough" if it explains at least this share, and otherwise "poor". The warning "poor-fit"
#: spells this share out, and the comment on `Fit.quality` quotes both.
ROUGH_SHARE = 0.5
#: The data's standard deviation is taken to be at least this share of their mean. Otherwise nearly
#: constant data would have almost no variance to explain, and any fit to them would be "poor".
LEAST_VARIATION = 0.02
#: Data may reach this multiple of a series' ceiling before they are said to pass it.
CEILING_SLACK = 1.02
#: A fit that misses by under this share of the data is exact, and its residuals mean nothing.
EXACT = 1e-6
#: Residuals run in streaks if their autocorrelation is over this, and over what chance explains.
STREAKY = 0.2
#: One series dominates a fit if its residuals are over this many times the size of another's.
UNEVEN_SCATTER = 3
#: Another start confirms the best if its cost is within this multiple of it.
CONFIRMING_COST = 1.01


# Before a fit: whether the data suit their series


def mismatches(scenario: Description, observed: Mapping[str, Observations]) -> list[Message]:
    """Returns warnings about data that their series cannot follow, as the scenario stands."""
    model = scenario.model
    # A ceiling is another series that this one can never pass, as patients cannot pass the beds.
    ceiling_by_series = {}
    for name in observed:
        if model.series_by_name[name].ceiling:
            ceiling_by_series[name] = model.series_by_name[name].ceiling
    curves: Mapping[str, Floats] = {}
    if ceiling_by_series:
        curves = simulate(scenario, list(ceiling_by_series.values())).series

    warnings = []
    for name, observations in observed.items():
        if model.series_by_name[name].daily:
            warnings += _not_daily_counts(name, observations)
        elif name in model.running_totals:
            warnings += _not_a_running_total(name, observations)
        if name in ceiling_by_series:
            ceiling = ceiling_by_series[name]
            seen = observations.on_days(scenario.start_date, scenario.days)
            unit = model.series_by_name[ceiling].unit
            warnings += _over_ceiling(name, seen, curves[ceiling], unit)
    return warnings


def _not_daily_counts(name: str, observations: Observations) -> list[Message]:
    """Returns warnings if the data for a series that counts single days seem to be other data."""
    if (observations.span > 1).any():  # the user has already said what they count
        return []
    if observations.rhythm in ("week", "month"):
        warning = Message(
            "The data for {name:series} are a {unit} apart, and each is taken as one day's "
            "count. If they count whole {unit}s, read them as {unit}ly counts.",
            code="weekly-as-daily",
            name=name,
            unit=observations.rhythm,
        )
        return [warning]
    if is_total_taken_for_counts(observations):
        warning = Message(
            "The data for {name:series} never fall, like a running total, but the series "
            "counts single days. If so, turn the total into daily values.",
            code="total-as-daily",
            name=name,
        )
        return [warning]
    return batch_notes(observations)


def _not_a_running_total(name: str, observations: Observations) -> list[Message]:
    """Returns a warning if the data for a running total seem to be daily counts."""
    if not is_counts_taken_for_total(observations):
        return []
    warning = Message(
        "{name:series} is a running total, but its data often fall, as daily counts "
        "do. Match them to a daily series, or use a column of totals.",
        code="daily-as-total",
        name=name,
    )
    return [warning]


def _over_ceiling(name: str, seen: Floats, ceiling: Floats, unit: str) -> list[Message]:
    """Returns a warning if the data pass the ceiling. Both have a value, or NaN, for each day."""
    if not (seen > CEILING_SLACK * ceiling).any():
        return []
    worst_day = int(np.nanargmax(seen - ceiling))
    warning = Message(
        "The data for {name:series} reach {seen:,.0f}, but the model has only "
        "{most:,.0f} {unit} then, so no fit can follow them. Raise the {unit}, "
        "or free them.",
        code="over-capacity",
        name=name,
        seen=float(seen[worst_day]),
        most=float(ceiling[worst_day]),
        unit=unit,
    )
    return [warning]


# After a fit: how it came out


def quality_of(all_series: Iterable[FittedSeries]) -> str:
    """Returns "good", "rough" or "poor", by the series that the fit follows worst."""
    share = min(_share_explained(series) for series in all_series)
    if share >= GOOD_SHARE:
        return "good"
    if share >= ROUGH_SHARE:
        return "rough"
    return "poor"


def _share_explained(series: FittedSeries) -> float:
    """Returns R², the share of the data's variance that the fit explains. It may be under 0."""
    observed = series.observed
    least_variance = max((LEAST_VARIATION * observed.mean()) ** 2, 1e-300)  # the data may all be 0
    variance = max(observed.var(), least_variance)
    return float(1 - np.mean((observed - series.fitted) ** 2) / variance)


def fit_warnings(series: Mapping[str, FittedSeries], costs: Sequence[float]) -> list[Message]:
    """Returns warnings about a finished fit. `costs` are the sums of squares that starts got to."""
    warnings = []
    for name, fitted in series.items():
        warnings += _series_warnings(name, fitted)

    scatters = [float(np.sqrt(np.mean(fitted.residual**2))) for fitted in series.values()]
    if max(scatters) > UNEVEN_SCATTER * min(scatters):
        warnings.append(
            Message(
                "The series scatter by very different amounts, so one dominates the fit. "
                "Another error model may weigh them better.",
                code="uneven-scatter",
            )
        )

    best_cost, *other_costs = sorted(costs)
    # The small term lets starts agree on an exact fit, whose costs are only rounding error.
    if other_costs and other_costs[0] > CONFIRMING_COST * best_cost + 1e-12:
        warnings.append(
            Message(
                "Only one start reached this fit, so a better one may exist. Try more starts.",
                code="one-start",
            )
        )
    return warnings


def _series_warnings(name: str, series: FittedSeries) -> list[Message]:
    """Returns warnings that one series is fitted poorly, or that its residuals run in streaks."""
    largest_miss = np.abs(series.observed - series.fitted).max()
    if largest_miss < EXACT * np.abs(series.observed).max():
        return []
    warnings = []
    if quality_of([series]) == "poor":
        warnings.append(
            Message(
                "The model follows less than half of the variation in {name:series}. Free "
                "other inputs, add a dated change, or fit a shorter period.",
                code="poor-fit",
                name=name,
            )
        )
    by_chance = 2 / np.sqrt(len(series.observed))  # two standard errors, for independent residuals
    if series.autocorrelation > max(by_chance, STREAKY):
        warnings.append(
            Message(
                "The residuals of {name:series} run in streaks (autocorrelation "
                "{autocorrelation:.2f}), so the intervals are too narrow.",
                code="residual-streaks",
                name=name,
                autocorrelation=series.autocorrelation,
            )
        )
    return warnings
