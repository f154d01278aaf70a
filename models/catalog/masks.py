"""Masks and media awareness, after Wijaya et al. States are shares of the population.

The paper has two states, s and i. Its undetected cases, p i, and its immune rest are compartments
here, which gives the same equations as flows.
"""

from datetime import date

import sympy as sp

from ..common.messages import Message
from ..declaration import (
    MAX_DAYS,
    Chart,
    Compartment,
    Fitting,
    Flow,
    Headline,
    Measure,
    Model,
    Parameter,
    Preset,
    Question,
    Requirement,
    Section,
    Series,
    Term,
)
from . import _parts as parts
from ._parts import SHARE, START

s = Compartment("susceptible", "Susceptible", "s", place=(0, 0.9))
i = Compartment("active", "Detected cases", "i", place=(1.3, 0))
j = Compartment("undetected", "Undetected cases", "j", place=(1.3, 1.8))
r = Compartment("immune", "Immune", "r", place=(2.6, 0.9))

MASKS = Section("masks", "Masks", "Higher is stricter.", levers=True)
MEDIA = Section("media", "Media", "It acts only near 100%. Higher is stricter.", levers=True)
DISEASE = Section("disease", "The disease")

u = Parameter(
    "mask_efficacy",
    "Mask efficacy",
    "u",
    "share",
    0.5,
    SHARE,
    "The share of transmission that a mask stops, whichever of the two people wears it.",
    section=MASKS,
    step=0.01,
    idle=0,
    moves=("masks that filter {} more", "masks that filter {} less"),
)
v = Parameter(
    "mask_usage",
    "Mask use",
    "v",
    "share",
    0.5,
    SHARE,
    "The share of contacts in which a person wears a mask properly.",
    section=MASKS,
    step=0.01,
    idle=0,
    moves=("{} more mask use", "{} less mask use"),
)
w = Parameter(
    "awareness",
    "Awareness",
    "w",
    "share",
    0.9921,
    (0, 0.9999),
    "How soon news of cases makes people careful: at 99%, they are halfway once 1% are ill.",
    section=MEDIA,
    idle=0,
    scale="near-one",
    moves=("{} more awareness", "{} less awareness"),
)
beta_0 = Parameter(
    "beta_0",
    "Infection rate",
    r"\beta_0",
    "a day",
    3.016,
    (0, 10),
    "How many people are infected in a day for each detected case, with no masks and no awareness.",
    section=DISEASE,
)
beta_ratio = Parameter(
    "beta_ratio",
    "Left at full awareness",
    r"\rho",
    "share",
    0,
    SHARE,
    "The share of the infection rate that remains when people are as careful as they get.",
    section=DISEASE,
)
illness_days = Parameter(
    "illness_days",
    "Illness lasts",
    "T_I",
    "days",
    14.3,
    (0.5, MAX_DAYS),
    "The mean time that a case is active.",
    section=DISEASE,
)
waning = Parameter(
    "waning",
    "Loss of immunity",
    r"\nu",
    "a day",
    0,
    (0, 1),
    "The rate at which immune people become susceptible again.",
    section=DISEASE,
)
lifespan_years = Parameter(
    "lifespan_years",
    "Life expectancy",
    "L",
    "years",
    80,
    (1, 200),
    "It sets how fast cases die of other causes and are replaced by susceptible newborns.",
    section=DISEASE,
)
p = Parameter(
    "dark_figure",
    "Undetected for each detected",
    "p",
    "",
    10,
    (0, 100),
    "The number of cases that go undetected for each one that is detected.",
    section=START,
    initial=True,
)
N = parts.population(83_950_000)
s_0, i_0 = (
    Parameter(
        f"start_{stock.name}",
        stock.label,
        f"{stock.symbol}^0",
        "share",
        default,
        SHARE,
        f"The share of the population that starts as “{stock.label}”.",
        section=START,
        initial=True,
    )
    for stock, default in ((s, 0.9), (i, 1e-6))
)

beta = Term(
    "beta",
    "Infection rate, lowered by awareness",
    r"\beta",
    beta_0 * (1 - (1 - beta_ratio) * w * i / (1 - w + w * i)),
)
unmasked = Term("unmasked", "Share of transmission that passes two masks", "m", (1 - u * v) ** 2)
new = Term("new", "New infections a day", "n", beta * unmasked * s * i)
mu = Term("mu", "Death rate from other causes", r"\mu", 1 / (365 * lifespan_years))
immune_at_start = 1 - s_0 - (1 + p) * i_0

PEAK = Headline("active:peak", "Peak detected cases", "detected cases at the peak")
CASE_DAYS = Headline("active:auc", "Days of detected illness", "days of illness")

PAPER_BOUNDS = {"mask_efficacy": (0, 0.7), "mask_usage": (0, 0.95), "awareness": (0, 0.995)}

MODEL = Model(
    name="masks",
    title="Masks and awareness",
    question="How much do masks and media awareness hold down a wave?",
    source="Wijaya, Götz, Ganegoda, Rockenfeller, Aldila, Schäfer and Jayathunga, Reassessment "
    "of new normal along with its typical measures against Covid-19 via an optimal decision "
    "framework.",
    notes=[
        "The preset is our own least-squares fit to Germany's active cases as counted by Johns "
        "Hopkins University, not the paper's. It is off by 17,600 people on a typical day "
        "(R² 0.98), and five of its values sit on the bounds that the fit was given.",
        "Case counts cannot tell mask efficacy, mask use and the infection rate apart: only their "
        "combination is known.",
        "Here awareness outweighs masks only when it is close to 100%, not everywhere as the "
        "paper reports.",
        "The dated change is the requirement to wear medical masks from 19 January 2021. It is the "
        "only measure in the model, so it is credited with everything that changed then.",
    ],
    parameters=[u, v, w, beta_0, beta_ratio, illness_days, waning, lifespan_years, N, s_0, i_0, p],
    flows=[
        Flow(s, i, new / (1 + p), "infection"),
        Flow(s, j, p * new / (1 + p)),
        *(Flow(ill, r, ill / illness_days, "recovery") for ill in (i, j)),
        *(Flow(ill, s, mu * ill) for ill in (i, j)),
        Flow(r, s, waning * r, "waning"),
    ],
    initial={s: s_0, i: i_0, j: p * i_0, r: sp.Max(immune_at_start, 0)},
    population=N,
    requirements=[
        Requirement(
            immune_at_start + 1e-15,  # shares that add up to 1 may round to a little more
            Message(
                "There are more cases than people: {susceptible:input} + (1 + {dark:input}) x "
                "{active:input} may not exceed the whole population.",
                code="shares-exceed-population",
                susceptible="start_susceptible",
                dark="dark_figure",
                active="start_active",
            ),
            ("start_susceptible", "start_active", "dark_figure"),
        )
    ],
    fastest_rates=[beta_0 * unmasked / (1 + p), 1 / illness_days + mu, waning],
    series=[
        *(Series(stock.name, stock.label, N * stock) for stock in (s, i, j, r)),
        parts.new_infections(N * new),
        parts.rt(beta * unmasked * s / ((1 + p) * (1 / illness_days + mu))),
    ],
    presets=[
        Preset(
            "germany-2020",
            "Germany, 2020–21",
            234,
            date(2020, 7, 1),
            changes=[(202, {"mask_efficacy": 0.7, "mask_usage": 0.6279})],
        )
    ],
    headlines=[
        PEAK,
        CASE_DAYS,
        Headline("active:final", "Detected on the last day"),
        parts.LAST_RT,
    ],
    fitting=Fitting(
        "active",
        {
            "beta_0": (0.05, 5),
            "start_active": (1e-8, 5e-4),
            "awareness": (0, 0.9999),
            "mask_usage@1": (0.1, 1),
        },
    ),
    questions=[
        Question(
            f"The paper's problem, with {words}", "active:auc_squared", PAPER_BOUNDS, switches=count
        )
        for count, words in ((1, "one switch"), (2, "two switches"))
    ],
    measures=[
        Measure("Mask mandate", {"mask_usage": 0.9}, day=100, length=42),
        Measure(
            "Masks when cases rise", {"mask_usage": 0.9}, when="active", above=100_000, below=40_000
        ),
    ],
    goals=[CASE_DAYS, PEAK],
    charts=[Chart("Detected cases", ("active",)), parts.NEW_INFECTIONS_CHART, parts.RT_CHART],
)
