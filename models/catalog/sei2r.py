"""An epidemic with mild and severe cases, and no hospitals."""

from ..declaration import Chart
from ._hospital import equations as h
from ._parts import LAST_RT, RT_CHART

MODEL = h.assemble(
    h.epidemic(),
    name="sei2r",
    title="Quarantine timing",
    question="How do a quarantine's start, length and strictness flatten the curve?",
    headlines=[h.DEATHS, h.PEAK, h.COST, LAST_RT, h.QUARANTINED],
    charts=[
        Chart("People", ("severe", "mild", "exposed")),
        Chart("Costs so far", ("productivity_loss",)),
        RT_CHART,
    ],
)
