"""Antonov's notebook: quarantine starts, and its six tables of supply scenarios."""

from collections.abc import Mapping, Sequence

from ..scenario import Scenario
from .entry import Entry, Finding, bars, fan, number, settings, sweep_view

PAPER = "Antonov: hospitals and supplies"
LABELS = {"auc": "Area under the curve", "final": "On the last day"}


def table(
    name: str,
    title: str,
    scenario: Scenario,
    vary: Mapping[str, Sequence[float]],
    outcome: str,
    printed: Sequence[float] = (),
) -> Entry:
    series, kind = outcome.split(":")

    def compute(scenario: Scenario) -> Finding:
        sweep = scenario.sweep(vary, [outcome], curves=[series])
        labels, ours = settings(sweep), sweep.outcomes[outcome].ravel()
        columns = {"Printed": printed, "Ours": ours} if printed else {"Ours": ours}
        checks = [number(*row, within=1e-4) for row in zip(labels, printed, ours, strict=False)]
        return Finding([fan(scenario, sweep, series), bars(LABELS[kind], labels, columns)], checks)

    note = (
        "A value counts as agreeing within 0.01%." if printed else "The source shows only curves."
    )
    return Entry(name, title, note, scenario, compute, "sensitivity", sweep_view(vary, outcome))


def _scenario(preset: str, producer: float, hospital: float, **values: float) -> Scenario:
    stores = {"producer_capacity": producer, "hospital_capacity": hospital}
    return Scenario("hospital-econ", preset, set=stores | values)


AMPLE = _scenario(
    "package", 1e5, 1e4, transport_capacity=1000, use_severe=1, use_healthy=0.001, beds=1e4
)
DISRUPTED = _scenario("notebook", 1e5, 1e4, production=1000, disruption_factor=4)
PRODUCTION = {"production": (20, 60, 100, 200, 300, 1000, 10000)}
BOTH = {"delivery_period": (0.5, 1, 1.5), "disruption_start": (60, 100, 365)}

ENTRIES = [
    table(
        "quarantine-starts",
        "Severe cases for five quarantine starts",
        Scenario("hospital-econ"),
        {"quarantine_start": (40, 60, 80, 100, 120)},
        "severe:auc",
    ),
    table(
        "delivery-period",
        "Days in hospital, by delivery time",
        _scenario("package", 1e4, 100, production=100),
        {"delivery_period": (0.2, 0.4, 0.6, 0.8, 1, 1.5, 2, 2.5, 3)},
        "hospitalised:auc",
        (57115.7, 57115.6, 56879.3, 55696.1, 49315.5, 35329.9, 27810.5, 23062.5, 19770.5),
    ),
    table(
        "production",
        "Days in hospital, by production",
        AMPLE,
        PRODUCTION,
        "hospitalised:auc",
        (122211, 189202, 246654, 367051, 455566, 484368, 484368),
    ),
    table(
        "production-stock",
        "The producer's stock, by production",
        AMPLE,
        PRODUCTION,
        "producer_stock:auc",
        (12765700, 13251900, 13739400, 14221500, 14493500, 15664700, 29749800),
    ),
    table(
        "disruption",
        "Days in hospital, by the start of a disruption",
        _scenario("notebook", 1e5, 1000, production=100),
        {"disruption_start": (40, 60, 80, 100, 120, 365)},
        "hospitalised:auc",
        (104897, 107681, 107686, 107691, 107731, 110739),
    ),
    table(
        "delivery-and-disruption",
        "Days in hospital, by delivery time and disruption",
        DISRUPTED,
        BOTH,
        "hospitalised:auc",
        (286384, 286829, 292150, 219363, 223869, 233785, 171549, 172211, 181034),
    ),
    table(
        "delivery-and-disruption-deaths",
        "Deaths, by delivery time and disruption",
        DISRUPTED,
        BOTH,
        "deaths:final",
        (1181.83, 1181.49, 1176.21, 1247.38, 1243.08, 1233.25, 1294.32, 1293.77, 1285.03),
    ),
]
