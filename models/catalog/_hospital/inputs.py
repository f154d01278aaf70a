"""The parameters of `sei2r`, `sei2hr` and `hospital-econ`. Defaults are the notebook's."""

from typing import Any

from ...declaration import MAX_DAYS, Parameter, Section, Window
from .. import _parts as parts
from .._parts import SHARE

QUARANTINE = Section("quarantine", "Quarantine", "Less contact is stricter.", levers=True)
DISRUPTION = Section("disruption", "Delivery disruption", "Slower deliveries.", levers=True)
OUTAGE = Section("outage", "Production outage", "Factories make less.", levers=True)
BEDS = Section("beds", "Hospital beds", "Higher admits more.", levers=True)
SUPPLY = Section("supply", "Supply", "More and sooner is better.", levers=True)
STORES = Section("stores", "Capacity", "Both stores start full.", levers=True)
SPREAD = Section("spread", "Transmission")
COURSE = Section("course", "Course of the illness")
PEOPLE = Section("people", "Births and other deaths")
USE = Section("use", "Supplies used")
COSTS = Section("costs", "Costs")

MANY = (0, 10**10)


def window(
    section: Section, noun: str, symbol: str, start: float, length: float, step: float
) -> Window:
    """A measure that is in force for a stretch of days. `step` is the better way for its length."""
    begins = Parameter(
        f"{section.name}_start",
        f"{noun.capitalize()} start",
        f"t_{symbol}",
        "days",
        start,
        (0, MAX_DAYS),
        f"The day on which the {noun} begins.",
        section=section,
        step=1,
        moves=(f"starting the {noun} {{}} later", f"starting the {noun} {{}} earlier"),
    )
    lasts = Parameter(
        f"{section.name}_length",
        f"{noun.capitalize()} length",
        f"d_{symbol}",
        "days",
        length,
        (0, MAX_DAYS),
        f"How long the {noun} lasts; at 0 there is none.",
        section=section,
        step=step,
        moves=(f"{{}} more of {noun}", f"{{}} less of {noun}"),
    )
    return Window(section.name, noun.capitalize(), f"w_{symbol}", begins, lasts)


def amount(
    name: str, label: str, symbol: str, unit: str, default: float, help: str, **options: Any
) -> Parameter:
    """A lever that ranges over orders of magnitude."""
    return Parameter(name, label, symbol, unit, default, MANY, help, scale="log", **options)


quarantine = window(QUARANTINE, "quarantine", "Q", 60, 56, step=1)
quarantine_contact = Parameter(
    "quarantine_contact",
    "Contacts in quarantine",
    "q_Q",
    "share",
    0.25,
    SHARE,
    "The share of normal contacts that people outside hospital keep during the quarantine.",
    section=QUARANTINE,
    idle=1,
    step=-0.05,
    moves=("{} more contact in quarantine", "{} less contact in quarantine"),
)
disruption = window(DISRUPTION, "disruption", "D", 70, 7, step=-1)
disruption_factor = Parameter(
    "disruption_factor",
    "Delivery slowdown",
    "k_D",
    "times",
    2,
    (0.5, 10),
    "How many times as long deliveries take during the disruption.",
    section=DISRUPTION,
    step=-0.2,
)
outage = window(OUTAGE, "outage", "O", 70, 0, step=-1)
outage_production = Parameter(
    "outage_production",
    "Output in the outage",
    "k_O",
    "share",
    0.5,
    SHARE,
    "The share of normal production that continues during the outage.",
    section=OUTAGE,
    step=0.1,
    moves=("{} more output in the outage", "{} less output in the outage"),
)
beds = amount(
    "beds",
    "Beds",
    "B^0",
    "beds",
    3000,
    "Hospital beds on the first day.",
    section=BEDS,
    initial=True,
    slider=(10, 1e5),
    moves=("{} added", "{} taken away"),
)
bed_growth = Parameter(
    "bed_growth",
    "Bed growth",
    "g_B",
    "a day",
    0,
    (-0.05, 0.05),
    "The daily rate at which beds are added or lost: 0.01 adds about 1% a day.",
    section=BEDS,
    step=0.001,
)
production = amount(
    "production",
    "Production",
    "P",
    "units a day",
    300_000,
    "The most supplies that factories can make in a day.",
    section=SUPPLY,
    slider=(10, 1e6),
)
delivery_period = Parameter(
    "delivery_period",
    "Delivery time",
    "T_D",
    "days",
    1,
    (0.1, 10),
    "The time between deliveries to hospitals.",
    section=SUPPLY,
    step=-0.1,
    scale="log",
    moves=("deliveries {} further apart", "deliveries {} closer together"),
)
producer_capacity, hospital_capacity = (
    amount(
        f"{owner}_capacity",
        f"{owner.capitalize()} store",
        f"K_{owner[0].upper()}",
        "units",
        default,
        f"The most supplies that {owner}s can hold.",
        section=STORES,
        initial=True,
        slider=(10, 1e6),
    )
    for owner, default in (("producer", 40_000), ("hospital", 18_000))
)
transport_capacity = amount(
    "transport_capacity",
    "Delivery size",
    "K_T",
    "units",
    300,
    "The most supplies that one delivery carries.",
    section=STORES,
    slider=(1, 1e5),
)

population = parts.population(100_000, low=2)
constant_population = Parameter(
    "constant_population",
    "Mix with the starting population",
    r"\mathrm{constant}",
    "switch",
    0,
    (0, 1),
    "On, contacts are spread over the starting population; off, over those still alive.",
    section=SPREAD,
)
beta_mild, beta_severe, beta_hospital = (
    Parameter(
        f"beta_{name}",
        f"Infection rate, {name}",
        rf"\beta_{name[0]}",
        "a day",
        default,
        (0, 5),
        f"How many people {case} infects in a day, while everyone is susceptible.",
        section=SPREAD,
    )
    for name, case, default in (
        ("mild", "a mild case", 0.5),
        ("severe", "a severe case outside hospital", 0.5),
        ("hospital", "a patient in hospital", 0.01),
    )
)
incubation_days, infectious_days = (
    Parameter(name, label, symbol, "days", default, (0.5, MAX_DAYS), help, section=COURSE)
    for name, label, symbol, default, help in (
        ("incubation_days", "Incubation", "T_E", 6, "The mean time from infection to illness."),
        ("infectious_days", "Illness lasts", "T_I", 26, "The mean time from illness to recovery."),
    )
)
severe_fraction = Parameter(
    "severe_fraction",
    "Severe cases",
    "f",
    "share",
    0.2,
    SHARE,
    "The share of cases who need a hospital bed.",
    section=COURSE,
)
fatality_mild, fatality_severe, fatality_hospital = (
    Parameter(
        f"fatality_{name}",
        f"Fatality, {name}",
        rf"\phi_{name[0]}",
        "share",
        default,
        SHARE,
        f"Deaths for each recovery among {cases}.",
        section=COURSE,
    )
    for name, cases, default in (
        ("mild", "mild cases", 0.01),
        ("severe", "severe cases outside hospital", 0.035),
        ("hospital", "patients in hospital", 0.00875),
    )
)
background_mortality = Parameter(
    "background_mortality",
    "Other deaths",
    "m",
    "a year",
    0.008,
    (0, 1),
    "The yearly rate at which people who are not ill die.",
    section=PEOPLE,
)
births = Parameter(
    "births",
    "Births replace them",
    r"\mathrm{births}",
    "switch",
    0,
    (0, 1),
    "On, susceptible people are born at the rate of other deaths.",
    section=PEOPLE,
)
use_healthy, use_mild, use_severe, use_hospital = (
    Parameter(
        f"use_{name}",
        label,
        f"u_{symbol}",
        "units a day",
        default,
        (0, 1000),
        f"The supplies that {user} in a day.",
        section=USE,
    )
    for name, label, symbol, user, default in (
        ("healthy", "Healthy person", "0", "a healthy person uses", 0.02),
        ("mild", "Mild case", "m", "a mild case uses", 0.7),
        ("severe", "Severe case", "s", "a severe case uses, in hospital or not,", 3),
        ("hospital", "Hospital bed", "h", "a hospital orders for each bed", 4),
    )
)
bed_day_cost, lost_day_cost, unit_cost = (
    Parameter(
        name, label, symbol, "", 1, MANY, f"The cost of {what}, in any currency.", section=COSTS
    )
    for name, label, symbol, what in (
        ("bed_day_cost", "A day in hospital", "c_H", "one patient's day in hospital"),
        ("lost_day_cost", "A lost working day", "c_L", "one person's lost day of work"),
        ("unit_cost", "A unit of supplies", "c_U", "making one unit of supplies"),
    )
)

#: Every parameter, in the order shown. Each model takes those that its equations use.
ALL = [
    *(quarantine.start, quarantine.length, quarantine_contact),
    *(disruption.start, disruption.length, disruption_factor),
    *(outage.start, outage.length, outage_production),
    *(beds, bed_growth, production, delivery_period),
    *(producer_capacity, hospital_capacity, transport_capacity),
    *(population, beta_mild, beta_severe, beta_hospital, constant_population),
    *(incubation_days, infectious_days, severe_fraction),
    *(fatality_mild, fatality_severe, fatality_hospital, background_mortality, births),
    *(use_healthy, use_mild, use_severe, use_hospital, bed_day_cost, lost_day_cost, unit_cost),
]

#: How the preset `package` differs.
PACKAGE = {
    "constant_population": 1,
    "beta_mild": 0.15,
    "beta_severe": 0.15,
    "beta_hospital": 0.015,
    "quarantine_length": 0,
    "disruption_length": 0,
    "beds": 290,
    "production": 29_000,
    "delivery_period": 1.5,
    "producer_capacity": 4000,
    "hospital_capacity": 1740,
    "transport_capacity": 29,
}
