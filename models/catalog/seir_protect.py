"""SEIR with protection of the susceptible and quarantine of the infectious, after Ma et al."""

import sympy as sp

from ..declaration import (
    DAY,
    MAX_DAYS,
    Calibrating,
    Chart,
    Compartment,
    Fitting,
    Flow,
    Headline,
    Measure,
    Model,
    Parameter,
    Preset,
    Section,
    Series,
    Stock,
    Term,
)
from . import _parts as parts
from ._classic import MA_ET_AL

S = Compartment("susceptible", "Susceptible", "S")
P = Compartment("protected", "Protected", "P", place=(0, 1))
E = Compartment("exposed", "Exposed", "E")
I = Compartment("infectious", "Infectious", "I")
Q = Compartment("quarantined", "Quarantined", "Q")
R = Compartment("recovered", "Recovered", "R")
D = Compartment("deaths", "Deaths", "D")

PREVENTION = Section(
    "prevention", "Prevention", "More protection and less infection are stricter.", levers=True
)
DETECTION = Section("detection", "Finding cases", "Earlier quarantine is stricter.", levers=True)
CARE = Section("care", "Care in quarantine", "More cures and fewer deaths are better.", levers=True)

protection = Parameter(
    "protection",
    "Protection rate",
    symbol=r"\alpha",
    unit="a day",
    default=0.125,
    limits=(0, 5),
    help="The rate at which susceptible people start to protect themselves fully, and for good.",
    section=PREVENTION,
    idle=0,
    study=(0.085, 0.183),
    step=0.01,
    slider=(0, 0.5),
)
beta = Parameter(
    "beta",
    "Infection rate",
    symbol=r"\beta",
    unit="a day",
    default=0.78,
    limits=(0, 5),
    help="How many people one case infects in a day, while everyone is susceptible.",
    section=PREVENTION,
    study=(0.7, 1),
    step=-0.05,
    slider=(0, 2),
)
incubation_days = Parameter(
    "incubation_days",
    "Incubation",
    symbol="T_E",
    unit="days",
    default=5,
    limits=(0.1, MAX_DAYS),
    help="The mean time from infection to being infectious.",
    section=DETECTION,
    study=(5, 7),
    step=1,
    slider=(0.5, 21),
)
quarantine_days = Parameter(
    "quarantine_days",
    "Time to quarantine",
    symbol="T_Q",
    unit="days",
    default=1 / 0.12,
    limits=(0.1, MAX_DAYS),
    help="The mean time that a case is infectious before being quarantined.",
    section=DETECTION,
    study=(7, 14),
    step=-1,
    slider=(0.5, 21),
)
cure = Parameter(
    "cure",
    "Cure rate",
    symbol=r"\lambda",
    unit="a day",
    default=0.3,
    limits=(0, 5),
    help="The rate at which people in quarantine recover.",
    section=CARE,
    study=(0.1, 0.5),
    step=0.05,
    slider=(0, 1),
)
mortality = Parameter(
    "mortality",
    "Death rate",
    symbol=r"\kappa",
    unit="a day",
    default=0.025,
    limits=(0, 5),
    help="The rate at which people in quarantine die.",
    section=CARE,
    study=(0.001, 0.05),
    step=-0.005,
    slider=(0, 0.1),
)
N = parts.population(14e6)
start_cases: dict[Stock, Parameter] = {
    E: parts.first_cases(E, 318),
    I: parts.first_cases(I, 389),
    Q: parts.first_cases(Q, 700),
}

infection_rate = beta * S * I / N
growth = Term("growth", "Mean growth rate of the infectious so far", "r", sp.log(I) / DAY)
#: The paper's estimate of R0. The model's notes say how we read its misprinted growth rate.
r0_from_growth = (1 + growth * incubation_days) * (1 + growth / cure)

CASES = Headline("cumulative:final", "Cases in all", "cases")
PEAK = Headline("infectious:peak", "Peak infectious", "people infectious at the peak")
DEATHS = Headline("deaths:final", "Deaths", "deaths")

MODEL = Model(
    name="seir-protect",
    title="Protection and quarantine",
    question="Does protecting the healthy or isolating the ill stop an outbreak sooner?",
    source=MA_ET_AL,
    notes=[
        "Protection is complete and permanent, so the outbreak always ends once enough people "
        "have it.",
        "The paper prints the growth rate in its R0 as ln(Y / t), which gives values in the "
        "hundreds. We use ln(Y) / t, and take Y to be the infectious. That R0 is an estimate from "
        "past growth, and can fall below 0 once less than one person is infectious; Rt is the "
        "model's own reproduction number.",
        "The paper's Table III names no day. On day 70 our indices for the infectious are close "
        "to it. For cases in all and for R0 we agree only that protection is a leading factor.",
        "The paper's third experiment gives no starting values. With ours, peaks are about twice "
        "the printed ones.",
    ],
    parameters=[
        protection,
        beta,
        incubation_days,
        quarantine_days,
        cure,
        mortality,
        N,
        *start_cases.values(),
    ],
    flows=[
        Flow(S, E, infection_rate, "infection"),
        Flow(S, P, protection * S, "protection"),
        Flow(E, I, E / incubation_days, "onset"),
        Flow(I, Q, I / quarantine_days, "found"),
        Flow(Q, R, cure * Q, "cure"),
        Flow(Q, D, mortality * Q, "death"),
    ],
    initial={S: N - sum(start_cases.values()), **start_cases},
    population=N,
    requirements=[parts.cases_fit(N, *start_cases.values())],
    fastest_rates=[beta + protection, 1 / incubation_days, 1 / quarantine_days, cure + mortality],
    series=[
        *parts.levels(S, P, E, I, Q, R, D),
        Series("cumulative", "Cases so far", I + Q + R + D),
        parts.new_infections(infection_rate),
        parts.rt(beta * S / N * quarantine_days),
        Series("r0", "R0, from growth", r0_from_growth, unit=""),
    ],
    calibrating=Calibrating(drift="beta", size="start_infectious"),
    presets=[Preset("wuhan", "Wuhan, 2020", days=180)],
    headlines=[CASES, PEAK, DEATHS, Headline("rt:day=0", "Rt on the first day")],
    fitting=Fitting(
        series="quarantined",
        free={"beta": (0.1, 3), "protection": (0.005, 0.5), "cure": (0.005, 1)},
    ),
    measures=[
        Measure("Distancing", {"beta": 0.4}, day=5, length=21),
        Measure(
            "Faster quarantine", {"quarantine_days": 3}, when="infectious", above=1000, below=200
        ),
    ],
    goals=[CASES, PEAK, DEATHS],
    charts=[
        Chart("People", ("infectious", "exposed", "quarantined")),
        Chart("So far", ("cumulative", "deaths")),
        parts.RT_CHART,
    ],
)
