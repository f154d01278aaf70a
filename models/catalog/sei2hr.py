"""An epidemic whose hospitals are limited by beds alone."""

from ..declaration import Chart
from ._hospital.assembly import (
    COST,
    DEATHS,
    PEAK,
    QUARANTINED,
    SHORT_OF_BEDS,
    SHORT_STEPS,
    assemble,
)
from ._hospital.equations import admissions, epidemic, hospitals
from ._parts import RT_CHART

MODEL = assemble(
    epidemic(admissions()),
    hospitals(),
    name="sei2hr",
    title="Hospital beds",
    question="When should a quarantine start, if beds are scarce?",
    **SHORT_STEPS,
    headlines=[
        DEATHS,
        PEAK,
        SHORT_OF_BEDS,
        COST,
        QUARANTINED,
    ],
    charts=[
        Chart("People", ("severe", "hospitalised")),
        Chart("Costs so far", ("productivity_loss", "hospital_cost")),
        RT_CHART,
    ],
    flags=("limited_by_beds",),
)
