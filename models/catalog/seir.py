"""SIR with a latent period."""

from ..declaration import MAX_DAYS, Chart, Compartment, Flow, Model, Parameter
from . import _classic as c
from . import _parts as parts

E = Compartment("exposed", "Exposed", "E")
latent_days = Parameter(
    "latent_days",
    "Latent period",
    "T_E",
    "days",
    4,
    (0.1, MAX_DAYS),
    "The mean time from infection to being infectious.",
    section=c.ILLNESS,
    step=1,
    slider=(0.5, 21),
)

MODEL = Model(
    name="seir",
    title="SEIR",
    shelf="textbook",
    question="How does a delay before people are infectious change a wave?",
    parameters=[c.beta, c.recovery, latent_days, c.N, c.start_infectious],
    flows=[
        Flow(c.S, E, c.infection, "infection"),
        Flow(E, c.I, E / latent_days, "onset"),
        c.recovering,
    ],
    fastest_rates=[c.beta + c.recovery + 1 / latent_days],
    series=[*parts.levels(c.S, E, c.I, c.R), *c.reported],
    charts=[
        Chart("People", ("infectious", "exposed", "susceptible", "recovered")),
        parts.NEW_INFECTIONS_CHART,
        parts.RT_CHART,
    ],
    **c.SHARED,
)
