"""Reported and unreported cases, after Khoshnaw et al."""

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


def rate(
    name: str, label: str, symbol: str, default: float, help: str, **options: Any
) -> Parameter:
    return Parameter(name, label, symbol, "a day", default, (0, 5), help, slider=(0, 1), **options)


beta = Parameter(
    "beta",
    "Infection rate",
    r"\beta",
    "a day",
    4.44e-8,
    parts.SHARE,
    "The daily rate at which one given case infects one given susceptible person.",
    section=SPREAD,
    step=-4e-9,
    slider=(0, 2e-7),
)
to_reported = rate(
    "to_reported",
    "Reporting rate",
    r"\nu_C",
    0.1142,
    "The rate at which cases without symptoms fall ill and are reported.",
    section=TESTING,
    step=0.01,
)
to_unreported = rate(
    "to_unreported",
    "Non-reporting rate",
    r"\nu_U",
    0.0285,
    "The rate at which cases without symptoms fall ill and are not reported.",
    section=TESTING,
    step=-0.01,
)
recovery = rate(
    "recovery",
    "Recovery rate",
    r"\eta",
    1 / 7,
    "The rate at which cases with symptoms recover.",
    section=ILLNESS,
    step=0.01,
)
death_reported, death_unreported = (
    rate(
        f"death_{stock.name}",
        f"Death rate, {stock.name}",
        rf"\mu_{stock.symbol}",
        default,
        f"The rate at which {stock.name} cases die.",
        section=DYING,
    )
    for stock, default in ((C, 1.7826e-5), (U, 1.5e-4))
)
first: dict[Stock, Parameter] = {
    stock: parts.first_cases(stock, count)
    for stock, count in ((S, 11_081_000), (A, 3.62), (U, 0.2), (C, 4.13))
}

N = sum(first.values())
infection = beta * S * (A + U)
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
        *first.values(),
    ],
    flows=[
        Flow(S, A, infection, "infection"),
        Flow(A, C, to_reported * A, "found"),
        Flow(A, U, to_unreported * A, "missed"),
        *(Flow(ill, R, recovery * ill) for ill in (C, U)),
        Flow(C, D, death_reported * C),
        Flow(U, D, death_unreported * U),
    ],
    initial=first,
    population=N,
    requirements=[
        Requirement(
            N - 1,
            Message(
                "There must be at least one person: raise {name:input}.",
                code="nobody",
                name="start_susceptible",
            ),
            ("start_susceptible",),
        )
    ],
    fastest_rates=[
        beta * N,
        to_reported + to_unreported,
        recovery + death_reported,
        recovery + death_unreported,
    ],
    series=[
        *parts.levels(S, A, C, U, R, D),
        parts.new_infections(infection),
        parts.rt(
            beta
            * S
            / (to_reported + to_unreported)
            * (1 + to_unreported / (recovery + death_unreported))
        ),
    ],
    presets=[Preset("wuhan", "Wuhan, 2020", 120)],
    headlines=[PEAK, REPORTED, DEATHS, Headline("rt:day=0", "Rt on the first day")],
    fitting=Fitting(
        "reported", {"beta": (1e-9, 3e-7), "recovery": (0.02, 1), "start_asymptomatic": (0.01, 1e5)}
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
