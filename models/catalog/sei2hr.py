"""An epidemic whose hospitals are limited by beds alone."""

from ..declaration import Chart, Headline
from . import _hospital as h
from ._parts import RT_CHART

MODEL = h.assemble(
    h.epidemic(h.admissions()),
    h.hospitals(),
    name="sei2hr",
    title="Hospital beds",
    question="When should a quarantine start, if beds are scarce?",
    min_steps=8,
    negligible=1e-3,
    headlines=[
        h.DEATHS,
        h.PEAK,
        Headline("limited_by_beds:days_over", "Days short of beds"),
        h.COST,
    ],
    charts=[
        Chart("People", ("severe", "hospitalised")),
        Chart("Costs so far", ("productivity_loss", "hospital_cost")),
        RT_CHART,
    ],
    flags=("limited_by_beds",),
)
