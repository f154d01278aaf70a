"""The classic susceptible, infectious, recovered model."""

from ..declaration import Chart, Flow, Model
from . import _parts as parts
from ._classic import (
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

MODEL = Model(
    name="sir",
    title="SIR",
    shelf="textbook",
    question="How do transmission and recovery shape a wave?",
    parameters=[beta, recovery, N, start_infectious],
    flows=[Flow(S, I, infection_rate, "infection"), recovery_flow],
    fastest_rates=[beta, recovery],
    series=[*parts.levels(S, I, R), *SPREAD_SERIES],
    charts=[
        Chart("People", ("infectious", "susceptible", "recovered")),
        parts.NEW_INFECTIONS_CHART,
        parts.RT_CHART,
    ],
    **SHARED_FIELDS,
)
