"""An epidemic with mild and severe cases, and no hospitals."""

from ..declaration import Chart
from ._hospital.assembly import COST, DEATHS, PEAK, QUARANTINED, assemble
from ._hospital.equations import epidemic
from ._parts import LAST_RT, RT_CHART

MODEL = assemble(
    epidemic(),
    name="sei2r",
    title="Quarantine timing",
    question="How do a quarantine's start, length and strictness flatten the curve?",
    headlines=[DEATHS, PEAK, COST, LAST_RT, QUARANTINED],
    charts=[
        Chart("People", ("severe", "mild", "exposed")),
        Chart("Costs so far", ("productivity_loss",)),
        RT_CHART,
    ],
)
