"""The parts of Antonov's three models: the epidemic, hospital beds, and their supplies.

The source counts patients H as part of the severe cases Is. Here the severe cases without a bed,
Is - H, are a compartment, so that flows conserve people; the series `severe` adds the two.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...common.messages import Message
from ...declaration import (
    Compartment,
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
    Term,
    Total,
    either,
    quantities_in,
)
from .. import _parts as parts
from .._parts import TINY, flag
from . import inputs as p

MONEY = "cost units"

S = Compartment("susceptible", "Susceptible", "S", place=(0, 1))
E = Compartment("exposed", "Exposed", "E", place=(1, 1))
In = Compartment("mild", "Mild cases", "I_m", place=(2.1, 0))
Is = Compartment("unadmitted", "Severe, with no bed", "I_s", place=(2.1, 1))
H = Compartment("hospitalised", "In hospital", "H", place=(2.1, 2))
R = Compartment("recovered", "Recovered", "R", place=(3.3, 0.4))
D = Compartment("deaths", "Deaths", "D", place=(3.3, 1.6))
OTHER = Compartment("other_deaths", "Other deaths", "D_o", place=(0.5, -0.2))
BEDS = Stock("beds", "Beds", "B", place=(3.3, 3.2))
MS = Stock("producer_stock", "Producers' stock", "M_P", place=(0.6, 3.2))
HMS = Stock("hospital_stock", "Hospitals' stock", "M_H", place=(1.6, 3.2))

onset = Term("onset", "People who fall ill in a day", "o", E / p.incubation_days)
need = p.severe_fraction * onset
room = BEDS - H
q = Term("q", "Share of contacts kept", "q", either(p.quarantine, p.quarantine_contact, 1))
given_up = Total("quarantine_days", "Days lost to quarantine", "L", 1 - q)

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
#: Admissions turn sharply when the beds or the supplies run out, which needs shorter steps.
KINKED: dict[str, Any] = {"min_steps": 8, "negligible": 1e-3}


@dataclass(frozen=True)
class Part:
    """What one part adds to a model."""

    flows: Sequence[Flow]
    initial: dict[Stock, Formula]
    series: Sequence[Series]
    #: Its share of the outcome `cost`.
    cost: Formula
    fastest_rates: Sequence[Formula]
    notes: Sequence[str]


def epidemic(admit: Term | None = None) -> Part:
    """People. With `admit`, that many of the new severe cases go to hospital each day."""
    patients, admitted = (H, admit) if admit else (0, 0)
    ill = [(In, p.fatality_mild), (Is, p.fatality_severe)]
    ill += [(H, p.fatality_hospital)] if admit else []
    alive = S + E + In + Is + patients + R
    mixing = Term(
        "mixing", "People to mix with", "N_c", either(p.constant_population, p.population, alive)
    )
    mu = Term("mu", "Daily rate of other deaths", r"\mu", p.background_mortality / 365)
    pressure = q * p.beta_mild * In + q * p.beta_severe * Is + p.beta_hospital * patients
    new = Term("new", "New infections a day", "n", S * pressure / mixing)
    newborn = p.births * mu * mixing
    dying = {stock: fatality * stock / p.infectious_days for stock, fatality in ill}

    absent = In + Is + patients + sum(dying.values()) if admit else mixing - S - R
    loss = Total("productivity_loss", "Lost productivity", "C_L", p.lost_day_cost * absent)
    born = Total("born", "Born", "Y", newborn)

    # A new case's infections: its chance of each course, times that course's rate and length.
    in_bed = sp.Piecewise((admitted / need, need > TINY**8), (0, True)) if admit else 0
    f = p.severe_fraction
    spread = (
        (1 - f) * q * p.beta_mild / (1 + p.fatality_mild)
        + f * (1 - in_bed) * q * p.beta_severe / (1 + p.fatality_severe)
        + f * in_bed * p.beta_hospital / (1 + p.fatality_hospital)
    )
    beds = Series("beds", "Beds", BEDS, "beds") if admit else None
    return Part(
        flows=[
            Flow(S, E, new, "infection"),
            Flow(E, In, (1 - f) * onset),
            Flow(E, Is, need - admitted),
            *([Flow(E, H, admit, "admission")] if admit else []),
            *(Flow(stock, R, stock / p.infectious_days) for stock in dying),
            *(Flow(stock, D, rate) for stock, rate in dying.items()),
            *(Flow(stock, OTHER, mu * stock) for stock in (S, E, R)),
            Flow(None, S, newborn, "births"),
        ],
        initial={S: p.population - 2, In: 1, Is: 1},
        series=[
            *parts.levels(S, E, In),
            Series("severe", "Severe cases", Is + patients, limit=beds),
            *([Series(H.name, H.label, H, ceiling="beds")] if admit else []),
            *parts.levels(R, D),
            Series("active", "Active cases", In + Is + patients),
            Series("total", "Alive", alive),
            *parts.levels(OTHER, born),
            parts.new_infections(new),
            parts.rt(S / mixing * p.infectious_days / (1 + mu * p.incubation_days) * spread),
            *parts.levels(loss, unit=MONEY),
        ],
        cost=loss,
        fastest_rates=[
            *(p.beta_mild, p.beta_severe, *([p.beta_hospital] if admit else [])),
            1 / p.incubation_days,
            *((1 + fatality) / p.infectious_days for _, fatality in ill),
        ],
        notes=[
            "The values are the source's illustrations, not estimates for any real outbreak. Costs "
            "are in arbitrary units: a lost working day, a day in hospital and a unit of supplies "
            "each cost 1. They leave out the quarantine, which is counted in days.",
            "Days lost to quarantine are days' worth of all contact given up: eight weeks at a "
            "quarter of normal contacts count 42. A measure that lowers an infection rate adds "
            "none.",
            "The source's prose starts with one case, and its equations with two. We follow the "
            "equations.",
        ],
    )


def admissions(*limits: Formula) -> Term:
    """As many of the new severe cases as the free beds and any other limits allow."""
    return Term("admit", "Admissions a day", "a", sp.Max(0, sp.Min(room, need, *limits)))


def hospitals(*others: Formula) -> Part:
    """Beds and their cost. `others` are what else may limit admissions."""
    cost = Total("hospital_cost", "Hospital care", "C_H", p.bed_day_cost * H)
    binding = (room < need, *(room <= other for other in others))
    return Part(
        flows=[Flow(None, BEDS, p.bed_growth * BEDS, "growth")],
        initial={BEDS: p.beds},
        series=[
            *parts.levels(cost, unit=MONEY),
            flag("limited_by_beds", "Beds limit admissions", *binding),
        ],
        cost=cost,
        fastest_rates=[1],
        notes=[
            "Only new severe cases are admitted: whoever finds no bed at first never gets one.",
            "The source sizes its beds and stores for a million people but simulates 100,000. The "
            "first preset keeps that.",
            "The source's prose charges lost productivity for all the dead, and its equations only "
            "for each day's deaths. We follow the equations.",
        ],
    )


suppliable = Term(
    "suppliable",
    "Admissions that the hospitals' stock allows",
    "a_M",
    # Patients who use nothing are no limit. A finite stand-in keeps the derivatives finite too.
    sp.Piecewise((HMS / p.use_severe, p.use_severe > TINY), (1 / TINY, True)),
)


def supplies() -> Part:
    """Production, delivery and use of what patients need."""
    slowdown = either(p.disruption, p.disruption_factor, 1)
    period = Term("period", "Days between deliveries", "T", p.delivery_period * slowdown)
    output = p.production * either(p.outage, p.outage_production, 1)
    made = Term("made", "Units made a day", "p", sp.Min(output, p.producer_capacity - MS))
    load = sp.Min(p.transport_capacity, MS, p.use_hospital * BEDS, p.hospital_capacity - HMS)
    deliver = Term("deliver", "Units delivered a day", "d", load / period)
    outside = p.use_severe * Is + p.use_mild * In + p.use_healthy * (S + E + R)
    public = Term("public", "Units wanted a day outside hospital", "b", outside)

    demand = Total(
        "demand", "Demand so far, as published", "U", public + (p.use_severe + p.use_hospital) * H
    )
    published = Total(
        "demand_cost_integral", "Cost of demand, as published", "C_U", p.unit_cost * demand
    )
    cost = Total("production_cost", "Production", "C_P", p.unit_cost * made)
    return Part(
        flows=[
            Flow(None, MS, made, "production"),
            Flow(MS, HMS, deliver, "delivery"),
            Flow(MS, None, sp.Min(MS - deliver, public), "public use"),
            Flow(HMS, None, sp.Min(HMS, p.use_severe * H), "patients"),
        ],
        initial={MS: p.producer_capacity, HMS: p.hospital_capacity},
        series=[
            *parts.levels(MS, HMS, demand, unit="units"),
            *parts.levels(cost, unit=MONEY),
            *parts.levels(published, unit=f"{MONEY} × days"),
            flag(
                "limited_by_supplies",
                "Supplies limit admissions",
                suppliable < need,
                suppliable < room,
            ),
        ],
        cost=cost,
        # Stores settle at up to this pace, but nothing grows at it, so a quarter of it will do.
        fastest_rates=[0.25 / period],
        notes=[
            "The source's “money for production” adds up a total that is already cumulative, so it "
            "is not money spent. It is kept as published; the cost of production here is ours.",
            "The source's demand counts patients in hospital twice. It too is kept as published.",
        ],
    )


def _no_deadlier(first: Parameter, second: Parameter, result: str) -> Requirement:
    message = Message(
        "{first:input} is above {second:input}, so {result}.",
        code="fatalities-reversed",
        first=first.name,
        second=second.name,
        result=result,
    )
    return Requirement(second - first, message, (first.name, second.name))


EXPECTATIONS = {
    p.fatality_hospital: (p.fatality_severe, "admitting patients costs lives here"),
    p.fatality_mild: (p.fatality_severe, "a severe case is the safer one here"),
}


def assemble(*included: Part, **fields: Any) -> Model:
    """A model from its parts, with the parameters that they use and both presets."""
    flows = [flow for part in included for flow in part.flows]
    series = [series for part in included for series in part.series]
    initial = {stock: value for part in included for stock, value in part.initial.items()}
    used = set(
        quantities_in(*(f.rate for f in flows), *(s.formula for s in series), *initial.values())
    )
    windows = [window for window in (p.quarantine, p.disruption, p.outage) if window in used]
    used |= {timing for window in windows for timing in (window.start, window.length)}
    parameters = [parameter for parameter in p.ALL if parameter in used]
    package = {own.name: p.PACKAGE[own.name] for own in parameters if own.name in p.PACKAGE}
    timed = DEATHS if p.beds in parameters else PEAK  # without hospitals, timing hardly saves lives
    return Model(
        source="Anton Antonov, SEI2HR-Econ model with quarantine and supplies scenarios.",
        notes=[note for part in included for note in part.notes],
        parameters=parameters,
        flows=flows,
        initial=initial,
        population=p.population,
        expectations=[
            _no_deadlier(own, *rest) for own, rest in EXPECTATIONS.items() if own in used
        ],
        fastest_rates=[rate for part in included for rate in part.fastest_rates],
        series=series,
        outcomes=[
            Series("cost", COST.label, sum(part.cost for part in included), MONEY),
            Series(given_up.name, given_up.label, given_up, "days"),
        ],
        burdens=[QUARANTINED],
        presets=[
            Preset("notebook", "Very fast spread, with a quarantine", 365),
            Preset("package", "Slower spread, no quarantine", 365, values=package),
        ],
        fitting=Fitting(
            "severe",
            {
                "beta_mild": (0.02, 2),
                "quarantine_contact": (0, 1),
                "infectious_days": (3, 60),
                "severe_fraction": (0.001, 0.6),
            },
        ),
        questions=[
            Question(
                "The best start for a quarantine of this length",
                timed.outcome,
                {"quarantine_start": (0, 200)},
            )
        ],
        measures=[
            Measure("Distancing", {"beta_mild": p.beta_mild.default / 2}, day=50, length=42),
            Measure(
                "Lockdown",
                {b.name: b.default / 10 for b in (p.beta_mild, p.beta_severe)},
                when="severe",
                above=1500,
                below=500,
            ),
        ],
        goals=[DEATHS, PEAK, COST],
        **fields,
    )
