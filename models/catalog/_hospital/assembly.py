"""Joins the parts in `equations.py` into a model, with what all three models offer ready-made."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...common.messages import Message
from ...declaration import (
    Fitting,
    Flow,
    Formula,
    Headline,
    Measure,
    Model,
    Parameter,
    Preset,
    Question,
    Requirement,
    Series,
    Stock,
    quantities_in,
)
from . import inputs
from .equations import COST_UNIT, ModelPart, quarantine_days

DEATHS = Headline("deaths:final", "Deaths", "deaths")
PEAK = Headline("severe:peak", "Peak severe cases", "severe cases at the peak")
COST = Headline("cost", "Cost of illness")
QUARANTINED = Headline("quarantine_days", "Days lost to quarantine", "full days of quarantine")
SHORT_OF_BEDS = Headline(
    "limited_by_beds:days_over",
    "Days with beds full",
    unlike=(
        "severe:days_over",
        "Severe cases outnumber the beds on {} days, even while beds are free: whoever "
        "is turned away at first, for lack of a bed or of supplies, is never admitted.",
    ),
)

#: Fields for a model with admissions. These turn sharply when the beds or the supplies run out,
#: which needs shorter steps.
SHORT_STEPS: dict[str, Any] = {"min_steps": 8, "negligible": 1e-3}

#: For each fatality that should be no higher than that of severe cases without a bed, what follows
#: if it is higher.
IF_DEADLIER_THAN_SEVERE = {
    inputs.fatality_hospital: "admitting patients costs lives here",
    inputs.fatality_mild: "a severe case is the safer one here",
}

FITTING = Fitting(
    series="severe",
    free={
        "beta_mild": (0.02, 2),
        "quarantine_contact": (0, 1),
        "infectious_days": (3, 60),
        "severe_fraction": (0.001, 0.6),
    },
)
DISTANCING = Measure("Distancing", {"beta_mild": inputs.beta_mild.default / 2}, day=50, length=42)
LOCKDOWN = Measure(
    "Lockdown",
    {"beta_mild": inputs.beta_mild.default / 10, "beta_severe": inputs.beta_severe.default / 10},
    when="severe",
    above=1500,
    below=500,
)
LOCKDOWN_BY_BEDS = replace(LOCKDOWN, above=0.5, below=0.17, of_limit=True)


def assemble(*parts: ModelPart, **fields: Any) -> Model:
    """Returns the model made of these parts, with the parameters that they use and both presets.

    `fields` are the other arguments of `Model`, such as its name and its charts.
    """
    flows = [flow for part in parts for flow in part.flows]
    series = [series for part in parts for series in part.series]
    initial = {stock: value for part in parts for stock, value in part.initial.items()}
    parameters = _parameters_in(flows, series, initial)
    package_values = {
        parameter.name: inputs.PACKAGE_VALUES[parameter.name]
        for parameter in parameters
        if parameter.name in inputs.PACKAGE_VALUES
    }
    # Without hospitals, the timing of a quarantine hardly saves lives, but it lowers the peak.
    timing_goal = DEATHS if inputs.beds in parameters else PEAK
    return Model(
        source="Anton Antonov, SEI2HR-Econ model with quarantine and supplies scenarios.",
        notes=[note for part in parts for note in part.notes],
        parameters=parameters,
        flows=flows,
        initial=initial,
        population=inputs.population,
        expectations=[
            _no_deadlier_than_severe(fatality, consequence)
            for fatality, consequence in IF_DEADLIER_THAN_SEVERE.items()
            if fatality in parameters
        ],
        fastest_rates=[rate for part in parts for rate in part.fastest_rates],
        series=series,
        outcomes=[
            Series("cost", COST.label, sum(part.cost for part in parts), COST_UNIT),
            Series(quarantine_days.name, quarantine_days.label, quarantine_days, "days"),
        ],
        burdens=[QUARANTINED],
        presets=[
            Preset("notebook", "Very fast spread, with a quarantine", days=365),
            Preset("package", "Slower spread, no quarantine", days=365, values=package_values),
        ],
        fitting=FITTING,
        questions=[
            Question(
                "The best start for a quarantine of this length",
                minimise=timing_goal.outcome,
                levers={"quarantine_start": (0, 200)},
            )
        ],
        measures=[DISTANCING, LOCKDOWN_BY_BEDS if inputs.beds in parameters else LOCKDOWN],
        goals=[DEATHS, PEAK, COST],
        **fields,
    )


def _parameters_in(
    flows: Sequence[Flow], series: Sequence[Series], initial: Mapping[Stock, Formula]
) -> list[Parameter]:
    """Returns the parameters that these use, in the order in which they are shown."""
    rates = [flow.rate for flow in flows]
    reported = [curve.formula for curve in series]
    used = set(quantities_in(*rates, *reported, *initial.values()))
    for window in (inputs.quarantine, inputs.disruption, inputs.outage):
        if window in used:
            used |= {window.start, window.length}
    return [parameter for parameter in inputs.PARAMETERS if parameter in used]


def _no_deadlier_than_severe(fatality: Parameter, consequence: str) -> Requirement:
    """Returns the expectation that `fatality` is at most that of severe cases without a bed."""
    severe = inputs.fatality_severe
    message = Message(
        "{first:input} is above {second:input}, so {result}.",
        code="fatalities-reversed",
        first=fatality.name,
        second=severe.name,
        result=consequence,
    )
    return Requirement(severe - fatality, message, (fatality.name, severe.name))
