"""Reported and unreported cases, after Khoshnaw et al.

Everyone who is infected starts without symptoms (A), and then falls ill as a reported case (C) or
an unreported one (U). Only A and U infect others.
"""

from typing import Any

from ..common.messages import Message
from ..declaration import (
    Chart,
    Compartment,
    Fitting,
    Flow,
    Headline,
    Measure,
    Model,
    Parameter,
    Preset,
    Requirement,
    Section,
    Stock,
)
from . import _parts as parts

S = Compartment("susceptible", "Susceptible", "S", place=(0, 0.5))
A = Compartment("asymptomatic", "Asymptomatic", "A", place=(1, 0.5))
C = Compartment("reported", "Reported", "C")
U = Compartment("unreported", "Unreported", "U")
R = Compartment("recovered", "Recovered", "R")
D = Compartment("deaths", "Deaths", "D")

SPREAD = Section("spread", "Transmission", "Lower is stricter.", levers=True)
TESTING = Section("testing", "Finding cases", "Reported cases infect nobody.", levers=True)
ILLNESS = Section(
    "illness", "Illness", "Faster recovery leaves less time to spread it.", levers=True
)
DYING = Section("dying", "Deaths")


def daily_rate(name: str, label: str, symbol: str, **fields: Any) -> Parameter:
    """Returns a parameter that is a rate per person and day. `fields` are those of `Parameter`."""
    return Parameter(name, label, symbol, unit="a day", limits=(0, 5), slider=(0, 1), **fields)


def death_rate(cases: Compartment, default: float) -> Parameter:
    """Returns the parameter `death_NAME`, the rate at which these cases die."""
    return daily_rate(
        f"death_{cases.name}",
        f"Death rate, {cases.name}",
        symbol=rf"\mu_{cases.symbol}",
        default=default,
        help=f"The rate at which {cases.name} cases die.",
        section=DYING,
    )


beta = Parameter(
    "beta",
    "Infection rate",
    symbol=r"\beta",
    unit="a day",
    default=4.44e-8,
    limits=parts.SHARE,
    help="The daily rate at which one given case infects one given susceptible person.",
    section=SPREAD,
    step=-4e-9,
    slider=(0, 2e-7),
)
to_reported = daily_rate(
    "to_reported",
    "Reporting rate",
    symbol=r"\nu_C",
    default=0.1142,
    help="The rate at which cases without symptoms fall ill and are reported.",
    section=TESTING,
    step=0.01,
)
to_unreported = daily_rate(
    "to_unreported",
    "Non-reporting rate",
    symbol=r"\nu_U",
    default=0.0285,
    help="The rate at which cases without symptoms fall ill and are not reported.",
    section=TESTING,
    step=-0.01,
)
recovery = daily_rate(
    "recovery",
    "Recovery rate",
    symbol=r"\eta",
    default=1 / 7,
    help="The rate at which cases with symptoms recover.",
    section=ILLNESS,
    step=0.01,
)
death_reported = death_rate(C, default=1.7826e-5)
death_unreported = death_rate(U, default=1.5e-4)
start_people: dict[Stock, Parameter] = {
    S: parts.first_cases(S, 11_081_000),
    A: parts.first_cases(A, 3.62),
    U: parts.first_cases(U, 0.2),
    C: parts.first_cases(C, 4.13),
}

N = sum(start_people.values())
infection_rate = beta * S * (A + U)
# A case infects others while without symptoms, and goes on doing so if it is not reported.
infections_without_symptoms = beta * S / (to_reported + to_unreported)
rt = infections_without_symptoms * (1 + to_unreported / (recovery + death_unreported))

AT_LEAST_ONE_PERSON = Requirement(
    margin=N - 1,
    message=Message(
        "There must be at least one person: raise {name:input}.",
        code="nobody",
        name="start_susceptible",
    ),
    names=("start_susceptible",),
)

PEAK = Headline("unreported:peak", "Peak unreported cases", "unreported cases at the peak")
REPORTED = Headline("reported:peak", "Peak reported cases", "reported cases at the peak")
DEATHS = Headline("deaths:final", "Deaths", "deaths")

MODEL = Model(
    name="unreported",
    title="Unreported cases",
    question="How much of an outbreak do the reported cases miss?",
    source="Khoshnaw, Shahzad, Ali and Sultan (2020), A quantitative and qualitative analysis of "
    "the COVID-19 pandemic model, doi:10.1016/j.chaos.2020.109932, as reconstructed by Thao Duong.",
    notes=[
        "No measures are taken during the run, so nearly everyone is infected. That is not what "
        "happened in Wuhan, which locked down.",
        "The infection rate is for a pair of people, so a larger population spreads the disease "
        "faster. If you change the population, change this rate in inverse proportion.",
        "Reported cases are fully isolated. The source's death rates are far below those observed "
        "for COVID-19.",
    ],
    parameters=[
        beta,
        to_reported,
        to_unreported,
        recovery,
        death_reported,
        death_unreported,
        *start_people.values(),
    ],
    flows=[
        Flow(S, A, infection_rate, "infection"),
        Flow(A, C, to_reported * A, "found"),
        Flow(A, U, to_unreported * A, "missed"),
        Flow(C, R, recovery * C),
        Flow(U, R, recovery * U),
        Flow(C, D, death_reported * C),
        Flow(U, D, death_unreported * U),
    ],
    initial=start_people,
    population=N,
    requirements=[AT_LEAST_ONE_PERSON],
    fastest_rates=[
        beta * N,
        to_reported + to_unreported,
        recovery + death_reported,
        recovery + death_unreported,
    ],
    series=[
        *parts.levels(S, A, C, U, R, D),
        parts.new_infections(infection_rate),
        parts.rt(rt),
    ],
    presets=[Preset("wuhan", "Wuhan, 2020", days=120)],
    headlines=[PEAK, REPORTED, DEATHS, Headline("rt:day=0", "Rt on the first day")],
    fitting=Fitting(
        series="reported",
        free={"beta": (1e-9, 3e-7), "recovery": (0.02, 1), "start_asymptomatic": (0.01, 1e5)},
    ),
    measures=[
        Measure("Distancing", {"beta": 2e-8}, day=25, length=42),
        Measure("Lockdown", {"beta": 1e-8}, when="reported", above=100_000, below=30_000),
    ],
    goals=[PEAK, REPORTED, DEATHS],
    charts=[
        Chart("Cases", ("unreported", "reported", "asymptomatic")),
        Chart("Everyone else", ("susceptible", "recovered")),
        parts.RT_CHART,
    ],
)
