"""Masks and media awareness, after Wijaya et al. States are shares of the population.

The paper has two states: the susceptible s and the detected cases i. It has p undetected cases for
each detected one, where p is `dark_figure`, and everyone else is immune. Here the undetected j and
the immune r are compartments too, so that the same equations can be written as flows.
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

mask_efficacy = Parameter(
    "mask_efficacy",
    "Mask efficacy",
    symbol="u",
    unit="share",
    default=0.5,
    limits=SHARE,
    help="The share of transmission that a mask stops, whichever of the two people wears it.",
    section=MASKS,
    step=0.01,
    idle=0,
    moves=("masks that filter {} more", "masks that filter {} less"),
)
mask_usage = Parameter(
    "mask_usage",
    "Mask use",
    symbol="v",
    unit="share",
    default=0.5,
    limits=SHARE,
    help="The share of contacts in which a person wears a mask properly.",
    section=MASKS,
    step=0.01,
    idle=0,
    moves=("{} more mask use", "{} less mask use"),
)
awareness = Parameter(
    "awareness",
    "Awareness",
    symbol="w",
    unit="share",
    default=0.9921,
    limits=(0, 0.9999),
    help="How soon news of cases makes people careful: at 99%, they are halfway once 1% are ill.",
    section=MEDIA,
    idle=0,
    scale="near-one",
    moves=("{} more awareness", "{} less awareness"),
)
beta_0 = Parameter(
    "beta_0",
    "Infection rate",
    symbol=r"\beta_0",
    unit="a day",
    default=3.016,
    limits=(0, 10),
    help="How many people are infected in a day for each detected case, with no masks and no "
    "awareness.",
    section=DISEASE,
)
beta_ratio = Parameter(
    "beta_ratio",
    "Left at full awareness",
    symbol=r"\rho",
    unit="share",
    default=0,
    limits=SHARE,
    help="The share of the infection rate that remains when people are as careful as they get.",
    section=DISEASE,
)
illness_days = Parameter(
    "illness_days",
    "Illness lasts",
    symbol="T_I",
    unit="days",
    default=14.3,
    limits=(0.5, MAX_DAYS),
    help="The mean time that a case is active.",
    section=DISEASE,
)
waning = Parameter(
    "waning",
    "Loss of immunity",
    symbol=r"\nu",
    unit="a day",
    default=0,
    limits=(0, 1),
    help="The rate at which immune people become susceptible again.",
    section=DISEASE,
)
lifespan_years = Parameter(
    "lifespan_years",
    "Life expectancy",
    symbol="L",
    unit="years",
    default=80,
    limits=(1, 200),
    help="It sets how fast cases die of other causes and are replaced by susceptible newborns.",
    section=DISEASE,
)
dark_figure = Parameter(
    "dark_figure",
    "Undetected for each detected",
    symbol="p",
    unit="",
    default=10,
    limits=(0, 100),
    help="The number of cases that go undetected for each one that is detected.",
    section=START,
    initial=True,
)
N = parts.population(83_950_000)


def start_share(compartment: Compartment, default: float) -> Parameter:
    """Returns the parameter `start_NAME`: the share of the population that starts there."""
    return Parameter(
        f"start_{compartment.name}",
        compartment.label,
        symbol=f"{compartment.symbol}^0",
        unit="share",
        default=default,
        limits=SHARE,
        help=f"The share of the population that starts as “{compartment.label}”.",
        section=START,
        initial=True,
    )


start_susceptible = start_share(s, default=0.9)
start_active = start_share(i, default=1e-6)

beta = Term(
    "beta",
    "Infection rate, lowered by awareness",
    r"\beta",
    beta_0 * (1 - (1 - beta_ratio) * awareness * i / (1 - awareness + awareness * i)),
)
through_masks = Term(
    "unmasked",
    "Share of transmission that passes two masks",
    "m",
    (1 - mask_efficacy * mask_usage) ** 2,
)
infection_rate = Term("new", "New infections a day", "n", beta * through_masks * s * i)
mu = Term("mu", "Death rate from other causes", r"\mu", 1 / (365 * lifespan_years))
cases_per_detected = 1 + dark_figure
leaving_rate = 1 / illness_days + mu

start_immune = 1 - start_susceptible - cases_per_detected * start_active
#: Shares that add up to 1 may round to this much more.
ROUNDING_TOLERANCE = 1e-15
START_FITS = Requirement(
    margin=start_immune + ROUNDING_TOLERANCE,
    message=Message(
        "There are more cases than people: {susceptible:input} + (1 + {dark:input}) x "
        "{active:input} may not exceed the whole population.",
        code="shares-exceed-population",
        susceptible="start_susceptible",
        dark="dark_figure",
        active="start_active",
    ),
    names=("start_susceptible", "start_active", "dark_figure"),
)

PEAK = Headline("active:peak", "Peak detected cases", "detected cases at the peak")
CASE_DAYS = Headline("active:auc", "Days of detected illness", "days of illness")

#: The levers' bounds in the paper's optimisation.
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
    parameters=[
        mask_efficacy,
        mask_usage,
        awareness,
        beta_0,
        beta_ratio,
        illness_days,
        waning,
        lifespan_years,
        N,
        start_susceptible,
        start_active,
        dark_figure,
    ],
    flows=[
        Flow(s, i, infection_rate / cases_per_detected, "infection"),
        Flow(s, j, dark_figure * infection_rate / cases_per_detected),
        Flow(i, r, i / illness_days, "recovery"),
        Flow(j, r, j / illness_days, "recovery"),
        # Cases who die of other causes are replaced by susceptible newborns.
        Flow(i, s, mu * i),
        Flow(j, s, mu * j),
        Flow(r, s, waning * r, "waning"),
    ],
    initial={
        s: start_susceptible,
        i: start_active,
        j: dark_figure * start_active,
        r: sp.Max(start_immune, 0),
    },
    population=N,
    requirements=[START_FITS],
    fastest_rates=[beta_0 * through_masks / cases_per_detected, leaving_rate, waning],
    series=[
        *(Series(stock.name, stock.label, N * stock) for stock in (s, i, j, r)),
        parts.new_infections(N * infection_rate),
        parts.rt(beta * through_masks * s / (cases_per_detected * leaving_rate)),
    ],
    presets=[
        Preset(
            "germany-2020",
            "Germany, 2020–21",
            days=234,
            start_date=date(2020, 7, 1),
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
        series="active",
        free={
            "beta_0": (0.05, 5),
            "start_active": (1e-8, 5e-4),
            "awareness": (0, 0.9999),
            "mask_usage@1": (0.1, 1),
        },
    ),
    questions=[
        Question(
            "The paper's problem, with one switch", "active:auc_squared", PAPER_BOUNDS, switches=1
        ),
        Question(
            "The paper's problem, with two switches", "active:auc_squared", PAPER_BOUNDS, switches=2
        ),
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
