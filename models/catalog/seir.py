"""The model `seir`: SIR with a latent period, in which the exposed are not yet infectious."""

from ..declaration import MAX_DAYS, Chart, Compartment, Flow, Model, Parameter
from . import _parts as parts
from ._classic import (
    ILLNESS,
    SHARED_FIELDS,
    SPREAD_SERIES,
    I,
    N,
    R,
    S,
    beta,
    infection_rate,
    recovery,
    recovery_flow,
    start_infectious,
)

E = Compartment("exposed", "Exposed", "E")
latent_days = Parameter(
    "latent_days",
    "Latent period",
    symbol="T_E",
    unit="days",
    default=4,
    limits=(0.1, MAX_DAYS),
    help="The mean time from infection to being infectious.",
    section=ILLNESS,
    step=1,
    slider=(0.5, 21),
)

MODEL = Model(
    name="seir",
    title="SEIR",
    shelf="textbook",
    question="How does a delay before people are infectious change a wave?",
    parameters=[beta, recovery, latent_days, N, start_infectious],
    flows=[
        Flow(S, E, infection_rate, "infection"),
        Flow(E, I, E / latent_days, "onset"),
        recovery_flow,
    ],
    fastest_rates=[beta + recovery + 1 / latent_days],
    series=[*parts.levels(S, E, I, R), *SPREAD_SERIES],
    charts=[
        Chart("People", ("infectious", "exposed", "susceptible", "recovered")),
        parts.NEW_INFECTIONS_CHART,
        parts.RT_CHART,
    ],
    **SHARED_FIELDS,
)
