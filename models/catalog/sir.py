"""The classic susceptible, infectious, recovered model."""

from ..declaration import Chart, Flow, Model
from . import _parts as parts
from ._classic import (
    SHARED,
    I,
    N,
    R,
    S,
    beta,
    infection,
    recovering,
    recovery,
    reported,
    start_infectious,
)

MODEL = Model(
    name="sir",
    title="SIR",
    shelf="textbook",
    question="How do transmission and recovery shape a wave?",
    parameters=[beta, recovery, N, start_infectious],
    flows=[Flow(S, I, infection, "infection"), recovering],
    fastest_rates=[beta, recovery],
    series=[*parts.levels(S, I, R), *reported],
    charts=[
        Chart("People", ("infectious", "susceptible", "recovered")),
        parts.NEW_INFECTIONS_CHART,
        parts.RT_CHART,
    ],
    **SHARED,
)
