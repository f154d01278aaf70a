"""The parameters of `outbreak`: its levers, and then its assumptions."""

from functools import partial

from ...declaration import MAX_DAYS, Group, Parameter, Section, Window
from ...places.place import get_place
from ...places.store import SETTINGS
from .._parts import PEOPLE, SHARE, START, by_group
from .pathogens import PATHOGENS
from .place import GROUPS, SITING

DEFAULT_PATHOGEN = next(iter(PATHOGENS))
DEFAULT_COURSE = PATHOGENS[DEFAULT_PATHOGEN].course
DEFAULT_PLACE_VALUES = SITING.values(get_place(SITING.place, SITING.year), DEFAULT_PATHOGEN)
#: The limits of the length of a stage of the illness, in days.
DURATION = (0.25, 365)

DISTANCING = Section("distancing", "Distancing", "Contacts that remain.", levers=True)
CASES = Section("cases", "Stopping spread", "Higher is stronger.", levers=True)
HOSPITALS = Section("hospitals", "Hospitals", levers=True)
VACCINATION = Section("vaccination", "Vaccination", levers=True)
PRIORITY = Section(
    "priority", "Who comes first", "Weight in the queue. At 0, not eligible.", levers=True
)
PATHOGEN = Section("pathogen", "The pathogen")
RISKS = Section("risks", "Risks")
IMMUNITY = Section("immunity", "Immunity")
PEOPLE_BY_AGE = Section("people", "The people")

by_age = partial(by_group, GROUPS)


def place_defaults(family: str) -> list[float]:
    """Returns each group's value of a family, for the default place and pathogen."""
    return [DEFAULT_PLACE_VALUES[f"{family}_{group.name}"] for group in GROUPS]


def contact_lever(name: str, label: str, where: str, help: str) -> Parameter:
    """Returns the lever `contact_NAME`: the share that remains of the contacts `where`."""
    return Parameter(
        f"contact_{name}",
        label,
        symbol=f"c^{{{name[:3]}}}",
        unit="share",
        default=1,
        limits=SHARE,
        help=help,
        section=DISTANCING,
        idle=1,
        step=-0.1,
        study=(0.3, 1),
        moves=(f"{{}} more contact {where}", f"{{}} less contact {where}"),
    )


def effort_lever(
    name: str, label: str, symbol: str, noun: str, most_studied: float, help: str
) -> Parameter:
    """Returns a share that is 0 when nothing is done. A move reads as more or less `noun`."""
    return Parameter(
        name,
        label,
        symbol=symbol,
        unit="share",
        default=0,
        limits=SHARE,
        help=help,
        section=CASES,
        idle=0,
        step=0.1,
        study=(0, most_studied),
        moves=(f"{{}} more {noun}", f"{{}} less {noun}"),
    )


# Levers

#: By setting. Contacts at home cannot be cut.
contact = {
    "school": contact_lever(
        "school",
        "Contact at school",
        where="at school",
        help="The share of contacts at school that remain. At 0, schools are closed.",
    ),
    "work": contact_lever(
        "work",
        "Contact at work",
        where="at work",
        help="The share of contacts at work that remain.",
    ),
    "community": contact_lever(
        "community",
        "Contact elsewhere",
        where="in public places",
        help="The share that remain of contacts in shops, transport, leisure and other homes.",
    ),
}
contact_senior = contact_lever(
    "senior",
    "Contact with over-65s",
    where="with over-65s",
    help="The share that remain of the contacts away from home that involve someone of 65 or over.",
)
precautions = effort_lever(
    "precautions",
    "Masks and ventilation",
    symbol="p",
    noun="protection from masks and ventilation",
    most_studied=0.3,
    help="The cut in the risk of each contact away from home.",
)
isolation = effort_lever(
    "isolation",
    "Cases who isolate",
    symbol="q",
    noun="isolation of cases",
    most_studied=0.4,
    help="The share of people with symptoms who isolate at once.",
)
tracing = effort_lever(
    "tracing",
    "Contacts traced",
    symbol=r"\tau",
    noun="tracing",
    most_studied=0.3,
    help="The share of those infected by a person with symptoms who are quarantined in time.",
)

beds = Parameter(
    "beds",
    "Beds for this outbreak",
    symbol="B",
    unit="beds",
    default=DEFAULT_PLACE_VALUES["beds"],
    limits=PEOPLE,
    help="The hospital beds that this outbreak's patients can have. Until you set it, it is a "
    "guess: "
    "1 for every 1,000 people.",
    section=HOSPITALS,
    slider=(100, 1e7),
    scale="log",
    moves=("{} more", "{} fewer"),
)
triage = Parameter(
    "triage",
    "Triage by age",
    symbol=r"\theta",
    unit="",
    default=0,
    limits=(-1, 1),
    help="Who bears a shortage of beds. At 1 the over-65s go without first, at -1 everyone else "
    "does, "
    "and 0 shares it evenly.",
    section=HOSPITALS,
    step=-0.2,
    moves=("triage {} further against the over-65s", "triage {} further in favour of the over-65s"),
)

vaccination_start = Parameter(
    "vaccination_start",
    "Vaccination starts",
    symbol="t^v",
    unit="days",
    default=180,
    limits=(0, MAX_DAYS),
    help="The first day of the vaccination campaign.",
    section=VACCINATION,
    step=-7,
    study=(30, 240),
    moves=("starting vaccination {} later", "starting vaccination {} earlier"),
)
vaccination_length = Parameter(
    "vaccination_length",
    "Vaccination lasts",
    symbol="l^v",
    unit="days",
    default=MAX_DAYS,
    limits=(0, MAX_DAYS),
    help="It goes on for this many days.",
    section=VACCINATION,
    step=7,
    moves=("vaccinating for {} longer", "ending vaccination {} sooner"),
)
doses = Parameter(
    "doses",
    "Doses a day",
    symbol="d",
    unit="per 1,000",
    default=0,
    limits=(0, 1000),
    help="First doses on offer each day, for every 1,000 people. Some go unused if too few people "
    "come.",
    section=VACCINATION,
    slider=(0, 20),
    step=1,
    idle=0,
    study=(0, 8),
    moves=("daily doses up by {}", "daily doses down by {}"),
)
uptake = Parameter(
    "uptake",
    "Willing to be vaccinated",
    symbol="u",
    unit="share",
    default=0.8,
    limits=SHARE,
    help="The share of each age group who will accept a vaccine.",
    section=VACCINATION,
    step=0.1,
    study=(0.5, 0.95),
    moves=("{} more vaccine uptake", "{} less vaccine uptake"),
)
boosters = Parameter(
    "boosters",
    "Boosted each day",
    symbol="b",
    unit="share",
    default=0,
    limits=SHARE,
    help="The daily share of those whose protection has waned who are boosted, times their group's "
    "weight in the queue.",
    section=VACCINATION,
    slider=(0, 0.05),
    step=0.01,
    idle=0,
    moves=("{} more boosted each day", "{} fewer boosted each day"),
)
campaign = Window(
    "campaign",
    "Vaccination",
    symbol="w",
    start=vaccination_start,
    length=vaccination_length,
    amounts=(doses, boosters),
)
priority = by_age(
    "priority",
    "Vaccine priority",
    symbol=r"\pi",
    unit="share",
    defaults=(0, 0.05, 0.1, 0.3, 1),
    limits=SHARE,
    help="A group's weight in the queue for a vaccine. At most a third of this share of its "
    "waiting "
    "people come in a day, so low weights leave doses unused.",
    section=PRIORITY,
    step=0.1,
    moves=("{} more priority for a vaccine", "{} less priority for a vaccine"),
)

# Assumptions

r0 = Parameter(
    "r0",
    "R0",
    symbol="R^0",
    unit="",
    default=DEFAULT_COURSE.r0,
    limits=(0, 20),
    help="How many people one case infects, if nobody is immune and nothing is done.",
    section=PATHOGEN,
)
transmission = Parameter(
    "transmission",
    "Factor on transmission",
    symbol="x",
    unit="",
    default=1,
    limits=(0, 10),
    help="For a new variant or a change in behaviour. It multiplies R0.",
    section=PATHOGEN,
)
latent_days = Parameter(
    "latent_days",
    "Time until infectious",
    symbol="t^E",
    unit="days",
    default=DEFAULT_COURSE.latent_days,
    limits=DURATION,
    help="From infection until a person can infect others.",
    section=PATHOGEN,
)
infectious_days = Parameter(
    "infectious_days",
    "Infectious, with symptoms",
    symbol="t^I",
    unit="days",
    default=DEFAULT_COURSE.infectious_days,
    limits=DURATION,
    help="How long a person with symptoms infects others.",
    section=PATHOGEN,
)
asymptomatic_days = Parameter(
    "asymptomatic_days",
    "Infectious, without",
    symbol="t^A",
    unit="days",
    default=DEFAULT_COURSE.asymptomatic_days,
    limits=DURATION,
    help="How long a person without symptoms infects others.",
    section=PATHOGEN,
)
asymptomatic = Parameter(
    "asymptomatic",
    "Never have symptoms",
    symbol="a",
    unit="share",
    default=DEFAULT_COURSE.asymptomatic,
    limits=SHARE,
    help="The share of the infected who never have symptoms.",
    section=PATHOGEN,
)
asymptomatic_infectiousness = Parameter(
    "asymptomatic_infectiousness",
    "Their infectiousness",
    symbol="e",
    unit="share",
    default=0.58,
    limits=SHARE,
    help="How infectious a person without symptoms is, beside one with them.",
    section=PATHOGEN,
)
seasonality = Parameter(
    "seasonality",
    "Seasonal swing",
    symbol="z",
    unit="share",
    default=0,
    limits=SHARE,
    help="How far transmission rises above its mean, and falls below it, over a year.",
    section=PATHOGEN,
)
season_peak = Parameter(
    "season_peak",
    "Day of the season's peak",
    symbol="t^z",
    unit="days",
    default=0,
    limits=(-365, 730),
    help="The day on which transmission is highest, counted from day 0.",
    section=PATHOGEN,
)
imports = Parameter(
    "imports",
    "Imported infections",
    symbol=r"\iota",
    unit="a day",
    default=0,
    limits=(0, 1e7),
    help="Infections from outside, if everyone were susceptible and unvaccinated.",
    section=PATHOGEN,
)
susceptibility = by_age(
    "susceptibility",
    "Susceptibility",
    symbol=r"\sigma",
    unit="",
    defaults=[1] * len(GROUPS),
    limits=(0, 10),
    help="The risk of infection from one contact, beside the other groups'. R0 stays as it is set.",
    section=PATHOGEN,
)

stay_days = Parameter(
    "stay_days",
    "Stay in hospital",
    symbol="t^H",
    unit="days",
    default=DEFAULT_COURSE.stay_days,
    limits=DURATION,
    help="How long a patient needs a bed.",
    section=RISKS,
)
no_bed_risk = Parameter(
    "no_bed_risk",
    "Factor on death with no bed",
    symbol="n",
    unit="",
    default=2,
    limits=(1, 100),
    help="Lacking a bed multiplies a patient's risk of death by this. It is a guess.",
    section=RISKS,
)
icu_share = Parameter(
    "icu_share",
    "In intensive care",
    symbol="k",
    unit="share",
    default=0.15,
    limits=SHARE,
    help="The share of patients in beds who are in intensive care. It affects no other figure.",
    section=RISKS,
)
hospitalised = by_age(
    "hospitalised",
    "Cases who need a bed",
    symbol="h",
    unit="share",
    defaults=place_defaults("hospitalised"),
    limits=SHARE,
    help="The share of unvaccinated people with symptoms who need a bed.",
    section=RISKS,
)
fatality = by_age(
    "fatality",
    "Patients who die",
    symbol="f",
    unit="share",
    defaults=place_defaults("fatality"),
    limits=SHARE,
    help="The share of patients who die if they get a bed.",
    section=RISKS,
)

immunity_days = Parameter(
    "immunity_days",
    "After infection",
    symbol="t^R",
    unit="days",
    default=365,
    limits=(1, 1e9),
    help="How long an infection protects against another, on average.",
    section=IMMUNITY,
)
vaccine_days = Parameter(
    "vaccine_days",
    "After a vaccine",
    symbol="t^V",
    unit="days",
    default=270,
    limits=(1, 1e9),
    help="How long a vaccine protects against infection, on average.",
    section=IMMUNITY,
)
efficacy_infection = Parameter(
    "efficacy_infection",
    "Efficacy against infection",
    symbol="v",
    unit="share",
    default=0.6,
    limits=SHARE,
    help="The cut in the risk of infection while a vaccine protects.",
    section=IMMUNITY,
)
efficacy_severe = Parameter(
    "efficacy_severe",
    "Efficacy against admission",
    symbol="s",
    unit="share",
    default=0.75,
    limits=SHARE,
    help="The cut in a case's risk of needing a bed, for anyone ever vaccinated.",
    section=IMMUNITY,
)

start_infected = Parameter(
    "start_infected",
    "Infected",
    symbol="I^0",
    unit="people",
    default=100,
    limits=PEOPLE,
    help="The people who are infected on day 0, outside hospital.",
    section=START,
    initial=True,
)
start_hospital = Parameter(
    "start_hospital",
    "Needing a bed",
    symbol="H^0",
    unit="people",
    default=0,
    limits=PEOPLE,
    help="The patients on day 0.",
    section=START,
    initial=True,
)
start_immune = Parameter(
    "start_immune",
    "Immune",
    symbol="r^0",
    unit="share",
    default=0,
    limits=SHARE,
    help="The share of everyone else who have recovered from an infection.",
    section=START,
    initial=True,
)
start_vaccinated = by_age(
    "start_vaccinated",
    "Vaccinated",
    symbol="v^0",
    unit="share",
    defaults=[0] * len(GROUPS),
    limits=SHARE,
    help="The share who are vaccinated on day 0.",
    section=START,
    initial=True,
)

population = by_age(
    "population",
    "Population",
    symbol="N",
    unit="people",
    defaults=place_defaults("population"),
    limits=PEOPLE,
    help="The number of people on day 0.",
    section=PEOPLE_BY_AGE,
    initial=True,
)
life_expectancy = by_age(
    "life_expectancy",
    "Years of life left",
    symbol="L",
    unit="years",
    defaults=place_defaults("life_expectancy"),
    limits=(0, 150),
    help="The life expectancy of those who die of this pathogen, from their ages alone.",
    section=PEOPLE_BY_AGE,
    initial=True,
)

#: How each setting reads after "contacts".
WHERE = dict(zip(SETTINGS, ("at home", "at school", "at work", "elsewhere"), strict=True))


def contact_matrix(setting: str) -> dict[Group, dict[Group, Parameter]]:
    """Returns the daily contacts in a setting, by the group that has them and then with whom."""
    where = WHERE[setting]
    section = Section(setting, f"Daily contacts {where}", folded=True)
    matrix = {}
    for number, group in enumerate(GROUPS, 1):
        name = f"{setting}_{group.name}"
        matrix[group] = by_age(
            name,
            f"Contacts {where} of {group.people} with",
            symbol=f"C^{{{setting[0]},{number}}}",
            unit="",
            defaults=place_defaults(name),
            limits=(0, 1000),
            help=f"The daily contacts {where} of one person among {group.people} with the people "
            "of each group.",
            section=section,
        )
    return matrix


contact_matrices = {setting: contact_matrix(setting) for setting in SETTINGS}
contact_rows = [row for matrix in contact_matrices.values() for row in matrix.values()]

#: Every parameter, in the order shown.
PARAMETERS = [
    *contact.values(),
    contact_senior,
    precautions,
    isolation,
    tracing,
    beds,
    triage,
    vaccination_start,
    vaccination_length,
    doses,
    uptake,
    boosters,
    *priority.values(),
    r0,
    transmission,
    latent_days,
    infectious_days,
    asymptomatic_days,
    asymptomatic,
    asymptomatic_infectiousness,
    seasonality,
    season_peak,
    imports,
    *susceptibility.values(),
    stay_days,
    no_bed_risk,
    icu_share,
    *hospitalised.values(),
    *fatality.values(),
    immunity_days,
    vaccine_days,
    efficacy_infection,
    efficacy_severe,
    start_infected,
    start_hospital,
    start_immune,
    *start_vaccinated.values(),
    *population.values(),
    *life_expectancy.values(),
    *(parameter for row in contact_rows for parameter in row.values()),
]
