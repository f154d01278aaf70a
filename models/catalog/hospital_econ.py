"""An epidemic whose hospitals need both beds and supplies, with what it all costs."""

from ..declaration import Chart, Headline
from ._hospital.assembly import (
    COST,
    DEATHS,
    PEAK,
    QUARANTINED,
    SHORT_OF_BEDS,
    SHORT_STEPS,
    assemble,
)
from ._hospital.equations import admissions, epidemic, hospitals, supplies, supply_limit

MODEL = assemble(
    epidemic(admissions(supply_limit)),
    hospitals(supply_limit),
    supplies(),
    name="hospital-econ",
    title="Hospitals and supplies",
    question="Do beds, supplies or the timing of a quarantine limit how many are saved?",
    **SHORT_STEPS,
    headlines=[
        DEATHS,
        PEAK,
        SHORT_OF_BEDS,
        Headline("limited_by_supplies:days_over", "Days short of supplies"),
        COST,
        QUARANTINED,
    ],
    charts=[
        Chart("People", ("severe", "hospitalised")),
        Chart("Supplies", ("hospital_stock", "producer_stock")),
        Chart("Costs so far", ("productivity_loss", "production_cost", "hospital_cost")),
    ],
    flags=("limited_by_beds", "limited_by_supplies"),
)
