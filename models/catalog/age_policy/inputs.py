"""The parameters, presets and published policies of `age-policy`, for Germany in late 2021."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

from ...declaration import MAX_DAYS, Group, Parameter, Policy, Preset, Section
from .._parts import PEOPLE, SHARE, START, by_group

GROUPS = (
    Group("young", "Under 18", "under-18s"),
    Group("adult", "18 to 59", "18 to 59s"),
    Group("senior", "60 and over", "over-60s"),
)
STATUSES = ("unvaccinated", "vaccinated", "boosted")

Family = dict[Group, Parameter]
by_age = partial(by_group, GROUPS)


def lever(
    name: str,
    label: str,
    symbol: str,
    defaults: Sequence[float],
    help: str,
    heading: tuple[str, str],
    noun: str,
    step: float = 0.1,
    **options: Any,
) -> Family:
    section = Section(name, *heading, levers=True)
    moves = (f"{{}} more {noun}", f"{{}} less {noun}")
    options |= {"section": section, "step": step, "moves": moves}
    return by_age(name, label, symbol, "share", defaults, SHARE, help, **options)


vaccination = lever(
    "vaccination",
    "Vaccination",
    "a",
    (0.1, 0.2, 0.2),
    "The share of unvaccinated people who come for a vaccine in each vaccination period.",
    ("Vaccination", "Share of the unvaccinated, each {vaccine_days}."),
    "vaccine uptake per period",
    idle=0,
    studies=((0.2, 0.6), (0.2, 0.8), (0.2, 0.8)),
)
booster = lever(
    "booster",
    "Boosters",
    "b",
    (0.02, 0.02, 0.06),
    "The share of vaccinated people who come for a booster in each booster period.",
    ("Boosters", "Share of the vaccinated, each {booster_days}."),
    "booster uptake per period",
    idle=0,
    studies=((0.02, 0.1), (0.02, 0.3), (0.06, 0.5)),
)
contact = lever(
    "contact",
    "Contacts",
    "u",
    (0.6, 0.8, 0.8),
    "The share of normal contacts kept; two groups meet at the lower of their two values.",
    ("Distancing", "Contacts kept. Lower is stricter."),
    "contact",
    step=-0.1,
    idle=1,
    studies=((0.6, 1), (0.6, 1), (0.6, 1)),
)
tracing = lever(
    "tracing",
    "Tracing",
    r"\psi",
    (0.4, 1, 0.8),
    "The share who use the tracing app; a contact is isolated only if both people use it.",
    ("Tracing", "App use. Higher is stricter."),
    "tracing",
    idle=0,
    studies=((0.4, 0.6), (0.6, 1), (0.6, 1)),
)
triage = lever(
    "triage",
    "Triage",
    r"\alpha",
    (1, 0.8, 1),
    "The share of severe cases who are offered an intensive care bed.",
    ("Triage", "Offered a bed. Higher treats more."),
    "access to ICU beds",
)

HOSPITALS = Section("hospitals", "Hospitals")
DURATIONS = Section("durations", "Durations")
SPREAD = Section("spread", "Transmission")
COURSE = Section("course", "Course of the illness")
WEIGHTS = Section("weights", "Weights in the cost")

icu_beds = Parameter(
    "icu_beds",
    "ICU beds",
    "K",
    "beds",
    24000,
    PEOPLE,
    "Intensive care beds; a severe case without one has twice the risk of death.",
    section=HOSPITALS,
)
pooled_icu = Parameter(
    "pooled_icu",
    "All ages share the beds",
    r"\mathrm{pooled}",
    "switch",
    1,
    (0, 1),
    "On, the age groups compete for the same beds; off, each may fill them all, as in the paper.",
    section=HOSPITALS,
)


def duration(name: str, label: str, symbol: str, default: float, help: str) -> Parameter:
    return Parameter(name, label, symbol, "days", default, (0.5, MAX_DAYS), help, section=DURATIONS)


latent_days = duration(
    "latent_days", "Latent period", "T_E", 4, "The mean time from infection to being infectious."
)
infectious_days = duration(
    "infectious_days", "Infectious period", "T_I", 14, "The mean time that a case is infectious."
)
vaccine_days = duration(
    "vaccine_days", "Vaccination period", "T_V", 14, "The time a vaccination takes to protect."
)
booster_days = duration(
    "booster_days", "Booster period", "T_B", 90, "The wait between vaccination and a booster."
)
immunity_days = duration(
    "immunity_days", "Immunity lasts", "T_R", 180, "The mean time until protection is lost."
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
    return {
        m: by_age(
            f"{name}_{m}",
            f"{label}, {m}",
            f"{symbol}^{m[0]}",
            unit,
            row,
            limits,
            help.format(m),
            section=section,
        )
        for m, row in zip(STATUSES, defaults, strict=True)
    }


beta = by_status(
    "beta",
    "Infection rate",
    r"\beta",
    "a day",
    ((0.36, 0.36, 0.36), (0.022, 0.087, 0.095), (0.005, 0.02, 0.025)),
    (0, 5),
    "The daily rate at which {} people would be infected if all their contacts were infectious.",
    SPREAD,
)
asymptomatic = by_status(
    "asymptomatic",
    "Without symptoms",
    r"\eta",
    "share",
    ((0.4, 0.3, 0.08), (0.2, 0.2, 0.08), (0.2, 0.2, 0.08)),
    SHARE,
    "The share of {} cases who never have symptoms, and whose contacts are never traced.",
    COURSE,
)
severe = by_status(
    "severe",
    "Severe",
    r"\nu",
    "share",
    ((0.0058, 0.033, 0.218), (0.0047, 0.013, 0.116), (0.003, 0.005, 0.05)),
    SHARE,
    "The share of {} cases with symptoms who need intensive care.",
    COURSE,
)
lethality = by_age(
    "lethality",
    "Deaths in intensive care",
    r"\sigma",
    "share",
    (0.003, 0.014, 0.16),
    (0, 0.5),
    "The share of severe cases who die although they have a bed.",
    section=COURSE,
)


def at_start(
    name: str,
    label: str,
    symbol: str,
    defaults: Sequence[float],
    limits: tuple[float, float],
    help: str,
) -> Family:
    unit = "share" if limits == SHARE else "people"
    return by_age(name, label, symbol, unit, defaults, limits, help, section=START, initial=True)


population = at_start(
    "population",
    "Population",
    "N",
    (13_880_000, 44_926_000, 24_431_000),
    (1, PEOPLE[1]),
    "The number of people in the age group.",
)
start_infectious = at_start(
    "start_infectious",
    "Infectious",
    "I^0",
    (54_800, 140_400, 35_400),
    PEOPLE,
    "Cases reported in the 14 days before the start; the exposed are scaled from them.",
)
start_recovered = at_start(
    "start_recovered",
    "Recovered",
    "R^0",
    (240_800, 604_600, 100_000),
    PEOPLE,
    "Cases reported 15 to 180 days before the start, who are still immune.",
)
start_vaccinated = at_start(
    "start_vaccinated",
    "Vaccinated",
    "v^0",
    (0.136, 0.731, 0.853),
    SHARE,
    "The share of uninfected people who are vaccinated, the boosted included.",
)
start_boosted = at_start(
    "start_boosted",
    "Boosted",
    "b^0",
    (0.001, 0.012, 0.063),
    SHARE,
    "The share of uninfected people who have had a booster.",
)

weight_asymptomatic, weight_symptomatic = (
    Parameter(
        f"weight_{name}",
        f"A case {words} symptoms",
        f"w_{name[0]}",
        "",
        default,
        (0, 1000),
        f"What one person, ill {words} symptoms for the whole run, costs beside one death.",
        section=WEIGHTS,
    )
    for name, words, default in (("asymptomatic", "without", 0.1), ("symptomatic", "with", 1))
)


def members(*families: Family) -> list[Parameter]:
    return [parameter for family in families for parameter in family.values()]


PARAMETERS = [
    *members(vaccination, booster, contact, tracing, triage),
    *(icu_beds, pooled_icu),
    *(latent_days, infectious_days, vaccine_days, booster_days, immunity_days),
    *members(*beta.values(), *asymptomatic.values(), *severe.values(), lethality),
    *members(population, start_infectious, start_recovered, start_vaccinated, start_boosted),
    *(weight_asymptomatic, weight_symptomatic),
]


def values(**rows: Sequence[float]) -> Mapping[str, float]:
    return {
        f"{name}_{k.name}": value
        for name, row in rows.items()
        for k, value in zip(GROUPS, row, strict=True)
    }


PRESETS = [
    Preset("delta", "Delta wave, Germany", 90, date(2021, 11, 1)),
    Preset(
        "omicron",
        "Omicron wave, Germany",
        90,
        date(2021, 12, 30),
        {
            "latent_days": 3,
            **values(
                beta_unvaccinated=(0.5, 0.5, 0.5),
                beta_vaccinated=(0.14, 0.14, 0.142),
                beta_boosted=(0.01, 0.0106, 0.016),
                asymptomatic_vaccinated=(0.3, 0.3, 0.08),
                asymptomatic_boosted=(0.3, 0.3, 0.08),
                severe_unvaccinated=(0.0041, 0.026, 0.1963),
                severe_vaccinated=(0.0051, 0.0116, 0.0887),
                severe_boosted=(0, 0.005, 0.04),
                start_vaccinated=(0.172, 0.79, 0.872),
                start_boosted=(0.019, 0.374, 0.617),
                start_infectious=(117_400, 268_800, 57_000),
                start_recovered=(744_100, 1_757_800, 407_900),
            ),
        },
    ),
]

POLICIES = [
    Policy("benchmark", "Benchmark", "The paper's reference policy"),
    Policy(
        "vac",
        "More vaccine",
        "The paper's VAC: more vaccination at all ages",
        values(vaccination=(0.4, 0.5, 0.5)),
    ),
    Policy(
        "boost",
        "More boosters",
        "The paper's BOOST: more boosters at all ages",
        values(booster=(0.1, 0.3, 0.3)),
    ),
    Policy(
        "npi",
        "Less distancing",
        "The paper's NPI: adults stop distancing",
        values(contact=(0.6, 1, 1)),
    ),
    Policy(
        "tr",
        "Less tracing",
        "The paper's TR: fewer adults use the app",
        values(tracing=(0.4, 0.6, 0.6)),
    ),
]

NOTES = [
    "The model ranks policies; it does not forecast. Its severe cases overstate real intensive "
    "care: it starts 1 November 2021 with 7,840, when 2,060 patients were registered.",
    "The paper gives no starting state. Ours comes from reported cases and vaccine coverage, and "
    "its split at age 18 is an estimate. So the paper's sensitivities (its Table 4) agree with "
    "ours in ranking (Spearman 0.87), and 14 of 15 within a factor of 4, but not digit for digit.",
    "The paper finds boosters for the over-60s among the strongest levers. That does not follow "
    "from its equations here: its figure is 12 to 18 times ours. We have not tuned the model to "
    "match it.",
    "As printed, every age group may fill all the intensive care beds. Here they share the beds, "
    "unless you turn that off under Assumptions, as comparisons with the paper must.",
    "Two printed equations lose or create people: traced exposed people never move on, and a "
    "bracket is misplaced for the recovered. Both are corrected.",
    "The paper says that more vaccination raises the sensitivities. Here they fall, and they rise "
    "when distancing or tracing is relaxed.",
]
