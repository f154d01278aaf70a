"""An epidemic whose hospitals need both beds and supplies, with what it all costs."""

from ..declaration import Chart, Headline
from ._hospital import equations as h

MODEL = h.assemble(
    h.epidemic(h.admissions(h.suppliable)),
    h.hospitals(h.suppliable),
    h.supplies(),
    name="hospital-econ",
    title="Hospitals and supplies",
    question="Do beds, supplies or the timing of a quarantine limit how many are saved?",
    **h.KINKED,
    headlines=[
        h.DEATHS,
        h.PEAK,
        h.SHORT_OF_BEDS,
        Headline("limited_by_supplies:days_over", "Days short of supplies"),
        h.COST,
        h.QUARANTINED,
    ],
    charts=[
        Chart("People", ("severe", "hospitalised")),
        Chart("Supplies", ("hospital_stock", "producer_stock")),
        Chart("Costs so far", ("productivity_loss", "production_cost", "hospital_cost")),
    ],
    flags=("limited_by_beds", "limited_by_supplies"),
)
