"""The compartments, parameters and other fields that the models `sir` and `seir` share."""

from typing import Any

from ..declaration import (
    Calibrating,
    Compartment,
    Fitting,
    Flow,
    Headline,
    Measure,
    Parameter,
    Preset,
    Section,
)
from . import _parts as parts

S = Compartment("susceptible", "Susceptible", "S")
I = Compartment("infectious", "Infectious", "I")
R = Compartment("recovered", "Recovered", "R")

ILLNESS = Section(
    "illness", "Illness", "Faster recovery leaves less time to spread it.", levers=True
)
N = parts.population(1e6)
start_infectious = parts.first_cases(I, 200)
beta = Parameter(
    "beta",
    "Infection rate",
    symbol=r"\beta",
    unit="a day",
    default=0.6,
    limits=(0, 5),
    help="How many people one case infects in a day, while everyone is susceptible.",
    section=Section("spread", "Transmission", "Lower is stricter.", levers=True),
    step=-0.05,
    slider=(0, 2),
)
recovery = Parameter(
    "recovery",
    "Recovery rate",
    symbol=r"\gamma",
    unit="a day",
    default=0.04,
    limits=(0, 5),
    help="The rate at which cases stop being infectious: 0.04 is a mean of 25 days.",
    section=ILLNESS,
    step=0.01,
    slider=(0, 1),
)

infection_rate = beta * S * I / N
recovery_flow = Flow(I, R, recovery * I, "recovery")
SPREAD_SERIES = [parts.new_infections(infection_rate), parts.rt(beta * S / N / recovery)]

PEAK = Headline("infectious:peak", "Peak infectious", "people infectious at the peak")
MA_ET_AL = (
    "Ma, Li, Zhao, Liu, Zhang, Wu and Nie (2022), Understanding dynamics of pandemic models to "
    "support predictions of COVID-19 transmission, doi:10.1109/JBHI.2022.3168825."
)
#: The arguments of `Model` that are the same in both.
SHARED_FIELDS: dict[str, Any] = {
    "source": MA_ET_AL,
    "notes": [
        "Everyone mixes evenly, nobody changes their behaviour, and immunity is for life. Nobody "
        "is born or dies.",
        "The preset is the paper's example of a city, not a fit to an outbreak. Each of its first "
        "cases infects 15 others, far more than COVID-19 did.",
    ],
    "fitting": Fitting(
        series="infectious",
        free={
            "beta": (0.02, 5),
            "recovery": (0.005, 2),
            "population": (100, 1e9),
            "start_infectious": (0.01, 1e6),
        },
    ),
    "calibrating": Calibrating(drift="beta", size="start_infectious"),
    "population": N,
    "initial": {S: N - start_infectious, I: start_infectious},
    "requirements": [parts.cases_fit(N, start_infectious)],
    "presets": [Preset("city", "A city of a million, extreme spread", days=180)],
    "headlines": [
        PEAK,
        Headline("new_infections:peak", "Most infections in 24 hours"),
        Headline("susceptible:final", "Never infected", lower_is_better=False),
        Headline("rt:day=0", "Rt on the first day"),
    ],
    "measures": [
        Measure("Distancing", {"beta": 0.2}, day=10, length=42),
        Measure("Lockdown", {"beta": 0.02}, when="infectious", above=100_000, below=50_000),
    ],
    "goals": [
        PEAK,
        Headline(
            "new_infections:peak", "Most infections in 24 hours", "infections in the worst 24 hours"
        ),
    ],
}
