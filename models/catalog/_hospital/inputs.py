"""The parameters of `sei2r`, `sei2hr` and `hospital-econ`.

The defaults are those of Antonov's notebook, which is the preset `notebook`.
"""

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

#: The limits of an amount or a price that has no natural ceiling.
ANY_AMOUNT = (0, 10**10)


def window(
    section: Section, noun: str, symbol: str, start: float, length: float, length_step: float
) -> Window:
    """Returns a stretch of days, with the levers `NAME_start` and `NAME_length`.

    `length_step` is a realistic move of its length, signed in the direction that helps.
    """
    start_parameter = Parameter(
        f"{section.name}_start",
        f"{noun.capitalize()} start",
        symbol=f"t_{symbol}",
        unit="days",
        default=start,
        limits=(0, MAX_DAYS),
        help=f"The day on which the {noun} begins.",
        section=section,
        step=1,
        moves=(f"starting the {noun} {{}} later", f"starting the {noun} {{}} earlier"),
    )
    length_parameter = Parameter(
        f"{section.name}_length",
        f"{noun.capitalize()} length",
        symbol=f"d_{symbol}",
        unit="days",
        default=length,
        limits=(0, MAX_DAYS),
        help=f"How long the {noun} lasts; at 0 there is none.",
        section=section,
        step=length_step,
        moves=(f"{{}} more of {noun}", f"{{}} less of {noun}"),
    )
    return Window(section.name, noun.capitalize(), f"w_{symbol}", start_parameter, length_parameter)


def amount(name: str, label: str, **fields: Any) -> Parameter:
    """Returns a lever that ranges over orders of magnitude. `fields` are those of `Parameter`."""
    return Parameter(name, label, limits=ANY_AMOUNT, scale="log", **fields)


def store_capacity(owner: str, symbol: str, default: float) -> Parameter:
    """Returns the lever `OWNER_capacity`, the size of a store of supplies."""
    return amount(
        f"{owner}_capacity",
        f"{owner.capitalize()} store",
        symbol=symbol,
        unit="units",
        default=default,
        help=f"The most supplies that {owner}s can hold.",
        section=STORES,
        initial=True,
        slider=(10, 1e6),
    )


def infection_rate(course: str, case: str, default: float) -> Parameter:
    """Returns the parameter `beta_COURSE`. `case` names one such case in the help."""
    return Parameter(
        f"beta_{course}",
        f"Infection rate, {course}",
        symbol=rf"\beta_{course[0]}",
        unit="a day",
        default=default,
        limits=(0, 5),
        help=f"How many people {case} infects in a day, while everyone is susceptible.",
        section=SPREAD,
    )


def fatality(course: str, cases: str, default: float) -> Parameter:
    """Returns the parameter `fatality_COURSE`. `cases` names such cases in the help."""
    return Parameter(
        f"fatality_{course}",
        f"Fatality, {course}",
        symbol=rf"\phi_{course[0]}",
        unit="share",
        default=default,
        limits=SHARE,
        help=f"Deaths for each recovery among {cases}.",
        section=COURSE,
    )


def duration(name: str, label: str, **fields: Any) -> Parameter:
    """Returns a parameter that is the mean length of a stage of the illness."""
    return Parameter(name, label, unit="days", limits=(0.5, MAX_DAYS), section=COURSE, **fields)


def daily_use(name: str, label: str, **fields: Any) -> Parameter:
    """Returns a parameter that is the supplies that one person or bed takes in a day."""
    return Parameter(name, label, unit="units a day", limits=(0, 1000), section=USE, **fields)


def price(name: str, label: str, symbol: str, of: str) -> Parameter:
    """Returns a parameter that is the cost `of` something, which is 1 by default."""
    return Parameter(
        name,
        label,
        symbol=symbol,
        unit="",
        default=1,
        limits=ANY_AMOUNT,
        help=f"The cost of {of}, in any currency.",
        section=COSTS,
    )


# Levers

quarantine = window(QUARANTINE, "quarantine", symbol="Q", start=60, length=56, length_step=1)
quarantine_contact = Parameter(
    "quarantine_contact",
    "Contacts in quarantine",
    symbol="q_Q",
    unit="share",
    default=0.25,
    limits=SHARE,
    help="The share of normal contacts that people outside hospital keep during the quarantine.",
    section=QUARANTINE,
    idle=1,
    step=-0.05,
    moves=("{} more contact in quarantine", "{} less contact in quarantine"),
)
disruption = window(DISRUPTION, "disruption", symbol="D", start=70, length=7, length_step=-1)
disruption_factor = Parameter(
    "disruption_factor",
    "Delivery slowdown",
    symbol="k_D",
    unit="times",
    default=2,
    limits=(0.5, 10),
    help="How many times as long deliveries take during the disruption.",
    section=DISRUPTION,
    step=-0.2,
)
outage = window(OUTAGE, "outage", symbol="O", start=70, length=0, length_step=-1)
outage_production = Parameter(
    "outage_production",
    "Output in the outage",
    symbol="k_O",
    unit="share",
    default=0.5,
    limits=SHARE,
    help="The share of normal production that continues during the outage.",
    section=OUTAGE,
    step=0.1,
    moves=("{} more output in the outage", "{} less output in the outage"),
)
beds = amount(
    "beds",
    "Beds",
    symbol="B^0",
    unit="beds",
    default=3000,
    help="Hospital beds on the first day.",
    section=BEDS,
    initial=True,
    slider=(10, 1e5),
    moves=("{} added", "{} taken away"),
)
bed_growth = Parameter(
    "bed_growth",
    "Bed growth",
    symbol="g_B",
    unit="a day",
    default=0,
    limits=(-0.05, 0.05),
    help="The daily rate at which beds are added or lost: 0.01 adds about 1% a day.",
    section=BEDS,
    step=0.001,
)
production = amount(
    "production",
    "Production",
    symbol="P",
    unit="units a day",
    default=300_000,
    help="The most supplies that factories can make in a day.",
    section=SUPPLY,
    slider=(10, 1e6),
)
delivery_period = Parameter(
    "delivery_period",
    "Delivery time",
    symbol="T_D",
    unit="days",
    default=1,
    limits=(0.1, 10),
    help="The time between deliveries to hospitals.",
    section=SUPPLY,
    step=-0.1,
    scale="log",
    moves=("deliveries {} further apart", "deliveries {} closer together"),
)
producer_capacity = store_capacity("producer", symbol="K_P", default=40_000)
hospital_capacity = store_capacity("hospital", symbol="K_H", default=18_000)
transport_capacity = amount(
    "transport_capacity",
    "Delivery size",
    symbol="K_T",
    unit="units",
    default=300,
    help="The most supplies that one delivery carries.",
    section=STORES,
    slider=(1, 1e5),
)

# Assumptions

population = parts.population(100_000, low=2)
constant_population = Parameter(
    "constant_population",
    "Mix with the starting population",
    symbol=r"\mathrm{constant}",
    unit="switch",
    default=0,
    limits=(0, 1),
    help="On, contacts are spread over the starting population; off, over those still alive.",
    section=SPREAD,
)
beta_mild = infection_rate("mild", "a mild case", default=0.5)
beta_severe = infection_rate("severe", "a severe case outside hospital", default=0.5)
beta_hospital = infection_rate("hospital", "a patient in hospital", default=0.01)
incubation_days = duration(
    "incubation_days",
    "Incubation",
    symbol="T_E",
    default=6,
    help="The mean time from infection to illness.",
)
infectious_days = duration(
    "infectious_days",
    "Illness lasts",
    symbol="T_I",
    default=26,
    help="The mean time from illness to recovery.",
)
severe_fraction = Parameter(
    "severe_fraction",
    "Severe cases",
    symbol="f",
    unit="share",
    default=0.2,
    limits=SHARE,
    help="The share of cases who need a hospital bed.",
    section=COURSE,
)
fatality_mild = fatality("mild", "mild cases", default=0.01)
fatality_severe = fatality("severe", "severe cases outside hospital", default=0.035)
fatality_hospital = fatality("hospital", "patients in hospital", default=0.00875)
background_mortality = Parameter(
    "background_mortality",
    "Other deaths",
    symbol="m",
    unit="a year",
    default=0.008,
    limits=(0, 1),
    help="The yearly rate at which people who are not ill die.",
    section=PEOPLE,
)
births = Parameter(
    "births",
    "Births replace them",
    symbol=r"\mathrm{births}",
    unit="switch",
    default=0,
    limits=(0, 1),
    help="On, susceptible people are born at the rate of other deaths.",
    section=PEOPLE,
)
use_healthy = daily_use(
    "use_healthy",
    "Healthy person",
    symbol="u_0",
    default=0.02,
    help="The supplies that a healthy person uses in a day.",
)
use_mild = daily_use(
    "use_mild",
    "Mild case",
    symbol="u_m",
    default=0.7,
    help="The supplies that a mild case uses in a day.",
)
use_severe = daily_use(
    "use_severe",
    "Severe case",
    symbol="u_s",
    default=3,
    help="The supplies that a severe case uses, in hospital or not, in a day.",
)
use_hospital = daily_use(
    "use_hospital",
    "Hospital bed",
    symbol="u_h",
    default=4,
    help="The supplies that a hospital orders for each bed in a day.",
)
bed_day_cost = price("bed_day_cost", "A day in hospital", "c_H", of="one patient's day in hospital")
lost_day_cost = price(
    "lost_day_cost", "A lost working day", "c_L", of="one person's lost day of work"
)
unit_cost = price("unit_cost", "A unit of supplies", "c_U", of="making one unit of supplies")

#: Every parameter, in the order shown. Each model takes those that its equations use.
PARAMETERS = [
    quarantine.start,
    quarantine.length,
    quarantine_contact,
    disruption.start,
    disruption.length,
    disruption_factor,
    outage.start,
    outage.length,
    outage_production,
    beds,
    bed_growth,
    production,
    delivery_period,
    producer_capacity,
    hospital_capacity,
    transport_capacity,
    population,
    beta_mild,
    beta_severe,
    beta_hospital,
    constant_population,
    incubation_days,
    infectious_days,
    severe_fraction,
    fatality_mild,
    fatality_severe,
    fatality_hospital,
    background_mortality,
    births,
    use_healthy,
    use_mild,
    use_severe,
    use_hospital,
    bed_day_cost,
    lost_day_cost,
    unit_cost,
]

#: The values in which the preset `package` differs from the defaults.
PACKAGE_VALUES = {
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
