"""The parts of Antonov's three models: the epidemic, hospital beds, and their supplies.

The source counts patients in hospital as part of the severe cases. Here the severe cases without a
bed are a compartment of their own, so that flows conserve people; the series `severe` adds the two.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from ...declaration import Compartment, Flow, Formula, Series, Stock, Term, Total, either
from .. import _parts as parts
from .._parts import TINY
from . import inputs

COST_UNIT = "cost units"
#: With fewer new severe cases a day than this, the share who are admitted counts as 0, not 0 / 0.
FEWEST_SEVERE_ONSETS = TINY**8

S = Compartment("susceptible", "Susceptible", "S", place=(0, 1))
E = Compartment("exposed", "Exposed", "E", place=(1, 1))
MILD = Compartment("mild", "Mild cases", "I_m", place=(2.1, 0))
UNADMITTED = Compartment("unadmitted", "Severe, with no bed", "I_s", place=(2.1, 1))
H = Compartment("hospitalised", "In hospital", "H", place=(2.1, 2))
R = Compartment("recovered", "Recovered", "R", place=(3.3, 0.4))
D = Compartment("deaths", "Deaths", "D", place=(3.3, 1.6))
OTHER_DEATHS = Compartment("other_deaths", "Other deaths", "D_o", place=(0.5, -0.2))
BEDS = Stock("beds", "Beds", "B", place=(3.3, 3.2))
PRODUCER_STOCK = Stock("producer_stock", "Producers' stock", "M_P", place=(0.6, 3.2))
HOSPITAL_STOCK = Stock("hospital_stock", "Hospitals' stock", "M_H", place=(1.6, 3.2))

onsets = Term("onset", "People who fall ill in a day", "o", E / inputs.incubation_days)
severe_onsets = inputs.severe_fraction * onsets
free_beds = BEDS - H
contacts_kept = Term(
    "q", "Share of contacts kept", "q", either(inputs.quarantine, inputs.quarantine_contact, 1)
)
quarantine_days = Total("quarantine_days", "Days lost to quarantine", "L", 1 - contacts_kept)
mu = Term("mu", "Daily rate of other deaths", r"\mu", inputs.background_mortality / 365)
supply_limit = Term(
    "suppliable",
    "Admissions that the hospitals' stock allows",
    "a_M",
    # Patients who use nothing are no limit. A finite stand-in keeps the derivatives finite too.
    sp.Piecewise((HOSPITAL_STOCK / inputs.use_severe, inputs.use_severe > TINY), (1 / TINY, True)),
)


@dataclass(frozen=True)
class ModelPart:
    """What the epidemic, the hospitals or the supplies add to the fields of a `Model`."""

    flows: Sequence[Flow]
    initial: dict[Stock, Formula]
    series: Sequence[Series]
    #: The part's share of the outcome `cost`.
    cost: Formula
    fastest_rates: Sequence[Formula]
    notes: Sequence[str]


def admissions(*other_limits: Formula) -> Term:
    """Returns the daily admissions: as many new severe cases as beds and `other_limits` allow."""
    allowed = sp.Min(free_beds, severe_onsets, *other_limits)
    return Term("admit", "Admissions a day", "a", sp.Max(0, allowed))


def reproduction_number(mixing: Term, admitted: Term | None) -> sp.Expr:
    """Returns Rt, among `mixing` people and with `admitted` cases a day going to hospital."""
    admitted_share = 0
    if admitted:
        admitted_share = sp.Piecewise(
            (admitted / severe_onsets, severe_onsets > FEWEST_SEVERE_ONSETS), (0, True)
        )
    # A new case's infections: its chance of each course, times that course's rate and length.
    f = inputs.severe_fraction
    h = admitted_share
    q = contacts_kept
    spread = (
        (1 - f) * q * inputs.beta_mild / (1 + inputs.fatality_mild)
        + f * (1 - h) * q * inputs.beta_severe / (1 + inputs.fatality_severe)
        + f * h * inputs.beta_hospital / (1 + inputs.fatality_hospital)
    )
    return S / mixing * inputs.infectious_days / (1 + mu * inputs.incubation_days) * spread


def severe_onset_flows(admitted: Term | None) -> list[Flow]:
    """Returns the flows of new severe cases, of which `admitted` a day go to hospital."""
    if not admitted:
        return [Flow(E, UNADMITTED, severe_onsets)]
    return [Flow(E, UNADMITTED, severe_onsets - admitted), Flow(E, H, admitted, "admission")]


def severe_series(admitted: Term | None) -> list[Series]:
    """Returns the series of severe cases and, if any are `admitted`, that of the patients."""
    if not admitted:
        return [Series("severe", "Severe cases", UNADMITTED.handle)]
    beds = Series("beds", "Beds", BEDS, "beds")
    return [
        Series("severe", "Severe cases", UNADMITTED + H, limit=beds),
        Series(H.name, H.label, H, ceiling="beds"),
    ]


EPIDEMIC_NOTES = [
    "The values are the source's illustrations, not estimates for any real outbreak. Costs "
    "are in arbitrary units: a lost working day, a day in hospital and a unit of supplies "
    "each cost 1. They leave out the quarantine, which is counted in days.",
    "Days lost to quarantine are days' worth of all contact given up: eight weeks at a "
    "quarter of normal contacts count 42. A measure that lowers an infection rate adds "
    "none.",
    "The source's prose starts with one case, and its equations with two. We follow the equations.",
]


def epidemic(admitted: Term | None = None) -> ModelPart:
    """Returns the part that moves people.

    `admitted` is how many of the new severe cases go to hospital each day. Without it, the model
    has no hospitals.
    """
    fatalities = {MILD: inputs.fatality_mild, UNADMITTED: inputs.fatality_severe}
    infection_rates = [inputs.beta_mild, inputs.beta_severe]
    if admitted:
        patients: Formula = H
        fatalities[H] = inputs.fatality_hospital
        infection_rates.append(inputs.beta_hospital)
    else:
        patients = 0

    active = MILD + UNADMITTED + patients
    alive = S + E + active + R
    mixing = Term(
        "mixing",
        "People to mix with",
        "N_c",
        either(inputs.constant_population, inputs.population, alive),
    )
    infectious_contacts = (
        contacts_kept * inputs.beta_mild * MILD
        + contacts_kept * inputs.beta_severe * UNADMITTED
        + inputs.beta_hospital * patients
    )
    infections = Term("new", "New infections a day", "n", S * infectious_contacts / mixing)
    births = inputs.births * mu * mixing
    deaths = {ill: fatality * ill / inputs.infectious_days for ill, fatality in fatalities.items()}

    # The source counts those who are off work in one way with hospitals, and in another without.
    off_work = active + sum(deaths.values()) if admitted else mixing - S - R
    lost_productivity = Total(
        "productivity_loss", "Lost productivity", "C_L", inputs.lost_day_cost * off_work
    )
    return ModelPart(
        flows=[
            Flow(S, E, infections, "infection"),
            Flow(E, MILD, (1 - inputs.severe_fraction) * onsets),
            *severe_onset_flows(admitted),
            *(Flow(ill, R, ill / inputs.infectious_days) for ill in fatalities),
            *(Flow(ill, D, rate) for ill, rate in deaths.items()),
            *(Flow(well, OTHER_DEATHS, mu * well) for well in (S, E, R)),
            Flow(None, S, births, "births"),
        ],
        initial={S: inputs.population - 2, MILD: 1, UNADMITTED: 1},
        series=[
            *parts.levels(S, E, MILD),
            *severe_series(admitted),
            *parts.levels(R, D),
            Series("active", "Active cases", active),
            Series("total", "Alive", alive),
            *parts.levels(OTHER_DEATHS, Total("born", "Born", "Y", births)),
            parts.new_infections(infections),
            parts.rt(reproduction_number(mixing, admitted)),
            *parts.levels(lost_productivity, unit=COST_UNIT),
        ],
        cost=lost_productivity,
        fastest_rates=[
            *infection_rates,
            1 / inputs.incubation_days,
            *((1 + fatality) / inputs.infectious_days for fatality in fatalities.values()),
        ],
        notes=EPIDEMIC_NOTES,
    )


def hospitals(*other_limits: Formula) -> ModelPart:
    """Returns the part for beds and their cost. `other_limits` are those given to `admissions`."""
    cost = Total("hospital_cost", "Hospital care", "C_H", inputs.bed_day_cost * H)
    beds_are_tightest = [free_beds < severe_onsets, *(free_beds <= limit for limit in other_limits)]
    return ModelPart(
        flows=[Flow(None, BEDS, inputs.bed_growth * BEDS, "growth")],
        initial={BEDS: inputs.beds},
        series=[
            *parts.levels(cost, unit=COST_UNIT),
            parts.flag("limited_by_beds", "Beds limit admissions", *beds_are_tightest),
        ],
        cost=cost,
        fastest_rates=[1],  # each free bed can fill within a day
        notes=[
            "Only new severe cases are admitted: whoever finds no bed at first never gets one.",
            "The source sizes its beds and stores for a million people but simulates 100,000. The "
            "first preset keeps that.",
            "The source's prose charges lost productivity for all the dead, and its equations only "
            "for each day's deaths. We follow the equations.",
        ],
    )


def supplies() -> ModelPart:
    """Returns the part for the production, delivery and use of what patients need."""
    possible_output = inputs.production * either(inputs.outage, inputs.outage_production, 1)
    producer_room = inputs.producer_capacity - PRODUCER_STOCK
    made = Term("made", "Units made a day", "p", sp.Min(possible_output, producer_room))

    slowdown = either(inputs.disruption, inputs.disruption_factor, 1)
    period = Term("period", "Days between deliveries", "T", inputs.delivery_period * slowdown)
    ordered = inputs.use_hospital * BEDS
    hospital_room = inputs.hospital_capacity - HOSPITAL_STOCK
    load = sp.Min(inputs.transport_capacity, PRODUCER_STOCK, ordered, hospital_room)
    delivered = Term("deliver", "Units delivered a day", "d", load / period)

    public_demand = Term(
        "public",
        "Units wanted a day outside hospital",
        "b",
        inputs.use_severe * UNADMITTED + inputs.use_mild * MILD + inputs.use_healthy * (S + E + R),
    )
    hospital_demand = (inputs.use_severe + inputs.use_hospital) * H
    demand = Total("demand", "Demand so far, as published", "U", public_demand + hospital_demand)
    published_cost = Total(
        "demand_cost_integral", "Cost of demand, as published", "C_U", inputs.unit_cost * demand
    )
    cost = Total("production_cost", "Production", "C_P", inputs.unit_cost * made)
    return ModelPart(
        flows=[
            Flow(None, PRODUCER_STOCK, made, "production"),
            Flow(PRODUCER_STOCK, HOSPITAL_STOCK, delivered, "delivery"),
            Flow(
                PRODUCER_STOCK,
                None,
                sp.Min(PRODUCER_STOCK - delivered, public_demand),
                "public use",
            ),
            Flow(HOSPITAL_STOCK, None, sp.Min(HOSPITAL_STOCK, inputs.use_severe * H), "patients"),
        ],
        initial={
            PRODUCER_STOCK: inputs.producer_capacity,
            HOSPITAL_STOCK: inputs.hospital_capacity,
        },
        series=[
            *parts.levels(PRODUCER_STOCK, HOSPITAL_STOCK, demand, unit="units"),
            *parts.levels(cost, unit=COST_UNIT),
            *parts.levels(published_cost, unit=f"{COST_UNIT} × days"),
            parts.flag(
                "limited_by_supplies",
                "Supplies limit admissions",
                supply_limit < severe_onsets,
                supply_limit < free_beds,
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
