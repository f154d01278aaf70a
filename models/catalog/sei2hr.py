"""An epidemic whose hospitals are limited by beds alone."""

from ..declaration import Chart
from ._hospital import equations as h
from ._parts import RT_CHART

MODEL = h.assemble(
    h.epidemic(h.admissions()),
    h.hospitals(),
    name="sei2hr",
    title="Hospital beds",
    question="When should a quarantine start, if beds are scarce?",
    **h.KINKED,
    headlines=[
        h.DEATHS,
        h.PEAK,
        h.SHORT_OF_BEDS,
        h.COST,
        h.QUARANTINED,
    ],
    charts=[
        Chart("People", ("severe", "hospitalised")),
        Chart("Costs so far", ("productivity_loss", "hospital_cost")),
        RT_CHART,
    ],
    flags=("limited_by_beds",),
)
