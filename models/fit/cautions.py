"""What may be wrong with a fit: in how its data are matched, and in how it came out."""

from collections.abc import Mapping

import numpy as np

from ..analysis.observed import is_counts_taken_for_total, is_total_taken_for_counts
from ..analysis.run import simulate
from ..common.arrays import Floats
from ..common.messages import Message
from ..data.observations import Observations, batch_notes
from ..description import Description

#: The least share of the data's variation that a fit of each quality follows.
QUALITIES = {"good": 0.9, "rough": 0.5, "poor": -np.inf}


def _per_day(name: str, found: Observations) -> list[Message]:
    """For a series that counts single days."""
    if (found.span > 1).any():
        return []
    if found.rhythm in ("week", "month"):
        return [
            Message(
                "The data for {name:series} are a {unit} apart, and each is taken as one day's "
                "count. If they count whole {unit}s, read them as {unit}ly counts.",
                code="weekly-as-daily",
                name=name,
                unit=found.rhythm,
            )
        ]
    if is_total_taken_for_counts(found):
        return [
            Message(
                "The data for {name:series} never fall, like a running total, but the series "
                "counts single days. If so, turn the total into daily values.",
                code="total-as-daily",
                name=name,
            )
        ]
    return batch_notes(found)


def mismatches(scenario: Description, observed: Mapping[str, Observations]) -> list[Message]:
    """Data that their series cannot follow, as the scenario stands."""
    known, said = scenario.model.series_by_name, []
    ceilings = {name: known[name].ceiling for name in observed if known[name].ceiling}
    curves = simulate(scenario, list(ceilings.values())).series if ceilings else {}
    for name, found in observed.items():
        if known[name].daily:
            said += _per_day(name, found)
        elif name in scenario.model.running_totals and is_counts_taken_for_total(found):
            said.append(
                Message(
                    "{name:series} is a running total, but its data often fall, as daily counts "
                    "do. Match them to a daily series, or use a column of totals.",
                    code="daily-as-total",
                    name=name,
                )
            )
        if name in ceilings:
            seen, most = found.on_days(scenario.start_date, scenario.days), curves[ceilings[name]]
            if (seen > 1.02 * most).any():
                day = int(np.nanargmax(seen - most))
                said.append(
                    Message(
                        "The data for {name:series} reach {seen:,.0f}, but the model has only "
                        "{most:,.0f} {unit} then, so no fit can follow them. Raise the {unit}, "
                        "or free them.",
                        code="over-capacity",
                        name=name,
                        seen=float(seen[day]),
                        most=float(most[day]),
                        unit=known[ceilings[name]].unit,
                    )
                )
    return said


def explained(observed: Floats, fitted: Floats) -> float:
    """The share of the data's variation that the fit follows. Level data vary by 2% at least."""
    spread = max(observed.var(), (0.02 * observed.mean()) ** 2, 1e-300)
    return float(1 - np.mean((observed - fitted) ** 2) / spread)


def quality_of(share: float) -> str:
    return next((name for name, least in QUALITIES.items() if share >= least), "poor")
