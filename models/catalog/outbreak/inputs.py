"""The levers and assumptions of `outbreak`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ...declaration import MAX_DAYS, Group, Parameter, Section, Window
from ...places.place import get_place
from ...places.store import SETTINGS
from .._parts import PEOPLE, SHARE, START, by_group
from .pathogens import COURSE, PATHOGENS
from .place import GROUPS, SITING

_first = next(iter(PATHOGENS))
#: Of the first pathogen, in the default place.
USUAL = {
    **dict(zip(COURSE, PATHOGENS[_first].course, strict=True)),
    **SITING.values(get_place(SITING.place, SITING.year), _first),
}
DURATION = (0.25, 365)

DISTANCING = Section("distancing", "Distancing", "Contacts that remain.", levers=True)
CASES = Section("cases", "Stopping spread", "Higher is stronger.", levers=True)
HOSPITALS = Section("hospitals", "Hospitals", levers=True)
VACCINATION = Section("vaccination", "Vaccination", levers=True)
PRIORITY = Section(
    "priority", "Who comes first", "Weight in the queue. At 0, not eligible.", levers=True
)
PATHOGEN, RISKS = Section("pathogen", "The pathogen"), Section("risks", "Risks")
IMMUNITY, PEOPLE_BY_AGE = Section("immunity", "Immunity"), Section("people", "The people")

ALL: list[Parameter] = []


def one(
    section: Section,
    name: str,
    label: str,
    symbol: str,
    unit: str,
    default: float | None,
    limits: tuple[float, float],
    help: str,
    **options: Any,
) -> Parameter:
    """With a `default` of None, the pathogen or the place gives it."""
    value = USUAL[name] if default is None else default
    ALL.append(
        Parameter(name, label, symbol, unit, value, limits, help, section=section, **options)
    )
    return ALL[-1]


def family(
    section: Section,
    name: str,
    label: str,
    symbol: str,
    unit: str,
    defaults: Sequence[float] | None,
    limits: tuple[float, float],
    help: str,
    **options: Any,
) -> dict[Group, Parameter]:
    values = defaults or [USUAL[f"{name}_{k.name}"] for k in GROUPS]
    found = by_group(
        GROUPS, name, label, symbol, unit, values, limits, help, section=section, **options
    )
    ALL.extend(found.values())
    return found


def _contact(name: str, label: str, where: str, help: str) -> Parameter:
    moves = (f"{{}} more contact {where}", f"{{}} less contact {where}")
    options = {"idle": 1, "step": -0.1, "study": (0.3, 1), "moves": moves}
    return one(
        DISTANCING,
        f"contact_{name}",
        label,
        f"c^{{{name[:3]}}}",
        "share",
        1,
        SHARE,
        help,
        **options,
    )


def _effort(name: str, label: str, symbol: str, noun: str, most: float, help: str) -> Parameter:
    options = {
        "idle": 0,
        "step": 0.1,
        "study": (0, most),
        "moves": (f"{{}} more {noun}", f"{{}} less {noun}"),
    }
    return one(CASES, name, label, symbol, "share", 0, SHARE, help, **options)


contact = {
    "school": _contact(
        "school",
        "Contact at school",
        "at school",
        "The share of contacts at school that remain. At 0, schools are closed.",
    ),
    "work": _contact(
        "work", "Contact at work", "at work", "The share of contacts at work that remain."
    ),
    "community": _contact(
        "community",
        "Contact elsewhere",
        "in public places",
        "The share that remain of contacts in shops, transport, leisure and other homes.",
    ),
}
contact_senior = _contact(
    "senior",
    "Contact with over-65s",
    "with over-65s",
    "The share that remain of the contacts away from home that involve someone of 65 or over.",
)
precautions = _effort(
    "precautions",
    "Masks and ventilation",
    "p",
    "protection from masks and ventilation",
    0.3,
    "The cut in the risk of each contact away from home.",
)
isolation = _effort(
    "isolation",
    "Cases who isolate",
    "q",
    "isolation of cases",
    0.4,
    "The share of people with symptoms who isolate at once.",
)
tracing = _effort(
    "tracing",
    "Contacts traced",
    r"\tau",
    "tracing",
    0.3,
    "The share of those infected by a person with symptoms who are quarantined in time.",
)

beds = one(
    HOSPITALS,
    "beds",
    "Beds for this outbreak",
    "B",
    "beds",
    None,
    PEOPLE,
    "The hospital beds that this outbreak's patients can have. Until you set it, it is a guess: "
    "1 for every 1,000 people.",
    slider=(100, 1e7),
    scale="log",
    moves=("{} more", "{} fewer"),
)
triage = one(
    HOSPITALS,
    "triage",
    "Triage by age",
    r"\theta",
    "",
    0,
    (-1, 1),
    "Who bears a shortage of beds. At 1 the over-65s go without first, at -1 everyone else does, "
    "and 0 shares it evenly.",
    step=-0.2,
    moves=("triage {} further against the over-65s", "triage {} further in favour of the over-65s"),
)

vaccination_start = one(
    VACCINATION,
    "vaccination_start",
    "Vaccination starts",
    "t^v",
    "days",
    180,
    (0, MAX_DAYS),
    "The first day of the vaccination campaign.",
    step=-7,
    study=(30, 240),
    moves=("starting vaccination {} later", "starting vaccination {} earlier"),
)
vaccination_length = one(
    VACCINATION,
    "vaccination_length",
    "Vaccination lasts",
    "l^v",
    "days",
    MAX_DAYS,
    (0, MAX_DAYS),
    "It goes on for this many days.",
    step=7,
    moves=("vaccinating for {} longer", "ending vaccination {} sooner"),
)
doses = one(
    VACCINATION,
    "doses",
    "Doses a day",
    "d",
    "per 1,000",
    0,
    (0, 1000),
    "First doses on offer each day, for every 1,000 people. Some go unused if too few people come.",
    slider=(0, 20),
    step=1,
    idle=0,
    study=(0, 8),
    moves=("daily doses up by {}", "daily doses down by {}"),
)
uptake = one(
    VACCINATION,
    "uptake",
    "Willing to be vaccinated",
    "u",
    "share",
    0.8,
    SHARE,
    "The share of each age group who will accept a vaccine.",
    step=0.1,
    study=(0.5, 0.95),
    moves=("{} more vaccine uptake", "{} less vaccine uptake"),
)
boosters = one(
    VACCINATION,
    "boosters",
    "Boosted each day",
    "b",
    "share",
    0,
    SHARE,
    "The daily share of those whose protection has waned who are boosted, times their group's "
    "weight in the queue.",
    slider=(0, 0.05),
    step=0.01,
    idle=0,
    moves=("{} more boosted each day", "{} fewer boosted each day"),
)
campaign = Window(
    "campaign", "Vaccination", "w", vaccination_start, vaccination_length, (doses, boosters)
)
priority = family(
    PRIORITY,
    "priority",
    "Vaccine priority",
    r"\pi",
    "share",
    (0, 0.05, 0.1, 0.3, 1),
    SHARE,
    "A group's weight in the queue for a vaccine. At most a third of this share of its waiting "
    "people come in a day, so low weights leave doses unused.",
    step=0.1,
    moves=("{} more priority for a vaccine", "{} less priority for a vaccine"),
)

_pathogen = partial(one, PATHOGEN)
r0 = _pathogen(
    "r0",
    "R0",
    "R^0",
    "",
    None,
    (0, 20),
    "How many people one case infects, if nobody is immune and nothing is done.",
)
transmission = _pathogen(
    "transmission",
    "Factor on transmission",
    "x",
    "",
    1,
    (0, 10),
    "For a new variant or a change in behaviour. It multiplies R0.",
)
latent_days = _pathogen(
    "latent_days",
    "Time until infectious",
    "t^E",
    "days",
    None,
    DURATION,
    "From infection until a person can infect others.",
)
infectious_days = _pathogen(
    "infectious_days",
    "Infectious, with symptoms",
    "t^I",
    "days",
    None,
    DURATION,
    "How long a person with symptoms infects others.",
)
asymptomatic_days = _pathogen(
    "asymptomatic_days",
    "Infectious, without",
    "t^A",
    "days",
    None,
    DURATION,
    "How long a person without symptoms infects others.",
)
asymptomatic = _pathogen(
    "asymptomatic",
    "Never have symptoms",
    "a",
    "share",
    None,
    SHARE,
    "The share of the infected who never have symptoms.",
)
asymptomatic_infectiousness = _pathogen(
    "asymptomatic_infectiousness",
    "Their infectiousness",
    "e",
    "share",
    0.58,
    SHARE,
    "How infectious a person without symptoms is, beside one with them.",
)
seasonality = _pathogen(
    "seasonality",
    "Seasonal swing",
    "z",
    "share",
    0,
    SHARE,
    "How far transmission rises above its mean, and falls below it, over a year.",
)
season_peak = _pathogen(
    "season_peak",
    "Day of the season's peak",
    "t^z",
    "days",
    0,
    (-365, 730),
    "The day on which transmission is highest, counted from day 0.",
)
imports = _pathogen(
    "imports",
    "Imported infections",
    r"\iota",
    "a day",
    0,
    (0, 1e7),
    "Infections from outside, if everyone were susceptible and unvaccinated.",
)
susceptibility = family(
    PATHOGEN,
    "susceptibility",
    "Susceptibility",
    r"\sigma",
    "",
    (1,) * 5,
    (0, 10),
    "The risk of infection from one contact, beside the other groups'. R0 stays as it is set.",
)

stay_days = one(
    RISKS,
    "stay_days",
    "Stay in hospital",
    "t^H",
    "days",
    None,
    DURATION,
    "How long a patient needs a bed.",
)
no_bed_risk = one(
    RISKS,
    "no_bed_risk",
    "Factor on death with no bed",
    "n",
    "",
    2,
    (1, 100),
    "Lacking a bed multiplies a patient's risk of death by this. It is a guess.",
)
icu_share = one(
    RISKS,
    "icu_share",
    "In intensive care",
    "k",
    "share",
    0.15,
    SHARE,
    "The share of patients in beds who are in intensive care. It affects no other figure.",
)
hospitalised = family(
    RISKS,
    "hospitalised",
    "Cases who need a bed",
    "h",
    "share",
    None,
    SHARE,
    "The share of unvaccinated people with symptoms who need a bed.",
)
fatality = family(
    RISKS,
    "fatality",
    "Patients who die",
    "f",
    "share",
    None,
    SHARE,
    "The share of patients who die if they get a bed.",
)

immunity_days = one(
    IMMUNITY,
    "immunity_days",
    "After infection",
    "t^R",
    "days",
    365,
    (1, 1e9),
    "How long an infection protects against another, on average.",
)
vaccine_days = one(
    IMMUNITY,
    "vaccine_days",
    "After a vaccine",
    "t^V",
    "days",
    270,
    (1, 1e9),
    "How long a vaccine protects against infection, on average.",
)
efficacy_infection = one(
    IMMUNITY,
    "efficacy_infection",
    "Efficacy against infection",
    "v",
    "share",
    0.6,
    SHARE,
    "The cut in the risk of infection while a vaccine protects.",
)
efficacy_severe = one(
    IMMUNITY,
    "efficacy_severe",
    "Efficacy against admission",
    "s",
    "share",
    0.75,
    SHARE,
    "The cut in a case's risk of needing a bed, for anyone ever vaccinated.",
)

_start = partial(one, START, initial=True)
start_infected = _start(
    "start_infected",
    "Infected",
    "I^0",
    "people",
    100,
    PEOPLE,
    "The people who are infected on day 0, outside hospital.",
)
start_hospital = _start(
    "start_hospital", "Needing a bed", "H^0", "people", 0, PEOPLE, "The patients on day 0."
)
start_immune = _start(
    "start_immune",
    "Immune",
    "r^0",
    "share",
    0,
    SHARE,
    "The share of everyone else who have recovered from an infection.",
)
start_vaccinated = family(
    START,
    "start_vaccinated",
    "Vaccinated",
    "v^0",
    "share",
    (0,) * 5,
    SHARE,
    "The share who are vaccinated on day 0.",
    initial=True,
)

population = family(
    PEOPLE_BY_AGE,
    "population",
    "Population",
    "N",
    "people",
    None,
    PEOPLE,
    "The number of people on day 0.",
    initial=True,
)
life_expectancy = family(
    PEOPLE_BY_AGE,
    "life_expectancy",
    "Years of life left",
    "L",
    "years",
    None,
    (0, 150),
    "The life expectancy of those who die of this pathogen, from their ages alone.",
    initial=True,
)

WHERE = dict(zip(SETTINGS, ("at home", "at school", "at work", "elsewhere"), strict=True))
#: By setting, then who has the contacts, then with whom.
contacts = {
    s: {
        k: family(
            Section(s, f"Daily contacts {where}", folded=True),
            f"{s}_{k.name}",
            f"Contacts {where} of {k.people} with",
            f"C^{{{s[0]},{i}}}",
            "",
            None,
            (0, 1000),
            f"The daily contacts {where} of one person among {k.people} with the people of each "
            f"group.",
        )
        for i, k in enumerate(GROUPS, 1)
    }
    for s, where in WHERE.items()
}
