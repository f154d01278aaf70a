"""The parameters of `age-policy`. The defaults are for Germany's Delta wave in late 2021.

Wherever `defaults` or `studies` has three entries, they are for the three age groups in order.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ...declaration import MAX_DAYS, Group, Parameter, Section
from .._parts import PEOPLE, SHARE, START, by_group

GROUPS = (
    Group("young", "Under 18", "under-18s"),
    Group("adult", "18 to 59", "18 to 59s"),
    Group("senior", "60 and over", "over-60s"),
)
#: The states of vaccination, from the fewest doses to the most.
STATUSES = ("unvaccinated", "vaccinated", "boosted")

#: One parameter for each age group.
Family = dict[Group, Parameter]
by_age = partial(by_group, GROUPS)


def lever(
    name: str,
    label: str,
    symbol: str,
    defaults: Sequence[float],
    help: str,
    heading: str,
    hint: str,
    noun: str,
    step: float = 0.1,
    **options: Any,
) -> Family:
    """Returns a share that policy sets for each age group, in a section of its own.

    The section has the `heading` and the `hint`. A move reads as so much more or less `noun`.
    """
    return by_age(
        name,
        label,
        symbol=symbol,
        unit="share",
        defaults=defaults,
        limits=SHARE,
        help=help,
        section=Section(name, heading, hint, levers=True),
        step=step,
        moves=(f"{{}} more {noun}", f"{{}} less {noun}"),
        **options,
    )


vaccination = lever(
    "vaccination",
    "Vaccination",
    symbol="a",
    defaults=(0.1, 0.2, 0.2),
    help="The share of unvaccinated people who come for a vaccine in each vaccination period.",
    heading="Vaccination",
    hint="Share of the unvaccinated, each {vaccine_days}.",
    noun="vaccine uptake per period",
    idle=0,
    studies=((0.2, 0.6), (0.2, 0.8), (0.2, 0.8)),
)
booster = lever(
    "booster",
    "Boosters",
    symbol="b",
    defaults=(0.02, 0.02, 0.06),
    help="The share of vaccinated people who come for a booster in each booster period.",
    heading="Boosters",
    hint="Share of the vaccinated, each {booster_days}.",
    noun="booster uptake per period",
    idle=0,
    studies=((0.02, 0.1), (0.02, 0.3), (0.06, 0.5)),
)
contact = lever(
    "contact",
    "Contacts",
    symbol="u",
    defaults=(0.6, 0.8, 0.8),
    help="The share of normal contacts kept; two groups meet at the lower of their two values.",
    heading="Distancing",
    hint="Contacts kept. Lower is stricter.",
    noun="contact",
    step=-0.1,
    idle=1,
    studies=((0.6, 1), (0.6, 1), (0.6, 1)),
)
tracing = lever(
    "tracing",
    "Tracing",
    symbol=r"\psi",
    defaults=(0.4, 1, 0.8),
    help="The share who use the tracing app; a contact is isolated only if both people use it.",
    heading="Tracing",
    hint="App use. Higher is stricter.",
    noun="tracing",
    idle=0,
    studies=((0.4, 0.6), (0.6, 1), (0.6, 1)),
)
triage = lever(
    "triage",
    "Triage",
    symbol=r"\alpha",
    defaults=(1, 0.8, 1),
    help="The share of severe cases who are offered an intensive care bed.",
    heading="Triage",
    hint="Offered a bed. Higher treats more.",
    noun="access to ICU beds",
)

HOSPITALS = Section("hospitals", "Hospitals")
DURATIONS = Section("durations", "Durations")
SPREAD = Section("spread", "Transmission")
COURSE = Section("course", "Course of the illness")
WEIGHTS = Section("weights", "Weights in the cost")

icu_beds = Parameter(
    "icu_beds",
    "ICU beds",
    symbol="K",
    unit="beds",
    default=24000,
    limits=PEOPLE,
    help="Intensive care beds; a severe case without one has twice the risk of death.",
    section=HOSPITALS,
)
pooled_icu = Parameter(
    "pooled_icu",
    "All ages share the beds",
    symbol=r"\mathrm{pooled}",
    unit="switch",
    default=1,
    limits=(0, 1),
    help="On, the age groups compete for the same beds; off, each may fill them all, as in the "
    "paper.",
    section=HOSPITALS,
)


def duration(name: str, label: str, **fields: Any) -> Parameter:
    """Returns a parameter that is a mean number of days. `fields` are those of `Parameter`."""
    return Parameter(name, label, unit="days", limits=(0.5, MAX_DAYS), section=DURATIONS, **fields)


latent_days = duration(
    "latent_days",
    "Latent period",
    symbol="T_E",
    default=4,
    help="The mean time from infection to being infectious.",
)
infectious_days = duration(
    "infectious_days",
    "Infectious period",
    symbol="T_I",
    default=14,
    help="The mean time that a case is infectious.",
)
vaccine_days = duration(
    "vaccine_days",
    "Vaccination period",
    symbol="T_V",
    default=14,
    help="The time a vaccination takes to protect.",
)
booster_days = duration(
    "booster_days",
    "Booster period",
    symbol="T_B",
    default=90,
    help="The wait between vaccination and a booster.",
)
immunity_days = duration(
    "immunity_days",
    "Immunity lasts",
    symbol="T_R",
    default=180,
    help="The mean time until protection is lost.",
)


def by_status(
    name: str,
    label: str,
    symbol: str,
    unit: str,
    defaults: Sequence[Sequence[float]],
    limits: tuple[float, float],
    help: str,
    section: Section,
) -> dict[str, Family]:
    """Returns the family `NAME_STATUS` for each state of vaccination.

    `defaults` has a row for each of `STATUSES`, and `help` has `{}` where the status goes.
    """
    return {
        status: by_age(
            f"{name}_{status}",
            f"{label}, {status}",
            symbol=f"{symbol}^{status[0]}",
            unit=unit,
            defaults=defaults_by_age,
            limits=limits,
            help=help.format(status),
            section=section,
        )
        for status, defaults_by_age in zip(STATUSES, defaults, strict=True)
    }


beta = by_status(
    "beta",
    "Infection rate",
    symbol=r"\beta",
    unit="a day",
    defaults=((0.36, 0.36, 0.36), (0.022, 0.087, 0.095), (0.005, 0.02, 0.025)),
    limits=(0, 5),
    help="The daily rate at which {} people would be infected if all their contacts were "
    "infectious.",
    section=SPREAD,
)
asymptomatic = by_status(
    "asymptomatic",
    "Without symptoms",
    symbol=r"\eta",
    unit="share",
    defaults=((0.4, 0.3, 0.08), (0.2, 0.2, 0.08), (0.2, 0.2, 0.08)),
    limits=SHARE,
    help="The share of {} cases who never have symptoms, and whose contacts are never traced.",
    section=COURSE,
)
severe = by_status(
    "severe",
    "Severe",
    symbol=r"\nu",
    unit="share",
    defaults=((0.0058, 0.033, 0.218), (0.0047, 0.013, 0.116), (0.003, 0.005, 0.05)),
    limits=SHARE,
    help="The share of {} cases with symptoms who need intensive care.",
    section=COURSE,
)
lethality = by_age(
    "lethality",
    "Deaths in intensive care",
    symbol=r"\sigma",
    unit="share",
    defaults=(0.003, 0.014, 0.16),
    limits=(0, 0.5),
    help="The share of severe cases who die although they have a bed.",
    section=COURSE,
)

at_start = partial(by_age, section=START, initial=True)
population = at_start(
    "population",
    "Population",
    symbol="N",
    defaults=(13_880_000, 44_926_000, 24_431_000),
    unit="people",
    limits=(1, max(PEOPLE)),
    help="The number of people in the age group.",
)
start_infectious = at_start(
    "start_infectious",
    "Infectious",
    symbol="I^0",
    defaults=(54_800, 140_400, 35_400),
    unit="people",
    limits=PEOPLE,
    help="Cases reported in the 14 days before the start; the exposed are scaled from them.",
)
start_recovered = at_start(
    "start_recovered",
    "Recovered",
    symbol="R^0",
    defaults=(240_800, 604_600, 100_000),
    unit="people",
    limits=PEOPLE,
    help="Cases reported 15 to 180 days before the start, who are still immune.",
)
start_vaccinated = at_start(
    "start_vaccinated",
    "Vaccinated",
    symbol="v^0",
    defaults=(0.136, 0.731, 0.853),
    unit="share",
    limits=SHARE,
    help="The share of uninfected people who are vaccinated, the boosted included.",
)
start_boosted = at_start(
    "start_boosted",
    "Boosted",
    symbol="b^0",
    defaults=(0.001, 0.012, 0.063),
    unit="share",
    limits=SHARE,
    help="The share of uninfected people who have had a booster.",
)


def cost_weight(kind: str, with_or_without: str, default: float) -> Parameter:
    """Returns the parameter `weight_KIND`: what such a case adds to the outcome `cost`."""
    return Parameter(
        f"weight_{kind}",
        f"A case {with_or_without} symptoms",
        symbol=f"w_{kind[0]}",
        unit="",
        default=default,
        limits=(0, 1000),
        help=f"What one person, ill {with_or_without} symptoms for the whole run, costs beside "
        "one death.",
        section=WEIGHTS,
    )


weight_asymptomatic = cost_weight("asymptomatic", "without", default=0.1)
weight_symptomatic = cost_weight("symptomatic", "with", default=1)


def members(*families: Family) -> list[Parameter]:
    return [parameter for family in families for parameter in family.values()]


#: Every parameter, in the order shown.
PARAMETERS = [
    *members(vaccination, booster, contact, tracing, triage),
    icu_beds,
    pooled_icu,
    latent_days,
    infectious_days,
    vaccine_days,
    booster_days,
    immunity_days,
    *members(*beta.values(), *asymptomatic.values(), *severe.values(), lethality),
    *members(population, start_infectious, start_recovered, start_vaccinated, start_boosted),
    weight_asymptomatic,
    weight_symptomatic,
]
