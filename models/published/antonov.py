"""Antonov's notebook: quarantine starts, and its six tables of supply scenarios."""

from collections.abc import Mapping, Sequence

from numpy.typing import ArrayLike

from ..scenario import Scenario
from .charts import bars_chart, run_labels, sweep_chart
from .entry import Experiment, ExperimentResult, check_number, sweep_view

PAPER = "Antonov: hospitals and supplies"
#: The title of the bars, by the kind of outcome.
BAR_TITLES = {"auc": "Area under the curve", "final": "On the last day"}


def sweep_table(
    name: str,
    title: str,
    scenario: Scenario,
    vary: Mapping[str, Sequence[float]],
    outcome: str,
    printed: Sequence[float] = (),
) -> Experiment:
    """Returns an experiment that sweeps the inputs in `vary`.

    `printed` is the notebook's value of the outcome for each run, if it gives any.
    """
    series, kind = outcome.split(":")

    def compute(scenario: Scenario) -> ExperimentResult:
        sweep = scenario.sweep(vary, [outcome], curves=[series])
        labels = run_labels(sweep)
        ours = sweep.outcomes[outcome].ravel()
        columns: dict[str, ArrayLike] = {"Printed": printed} if printed else {}
        columns["Ours"] = ours
        charts = [
            sweep_chart(scenario, sweep, series),
            bars_chart(BAR_TITLES[kind], labels, columns),
        ]
        checks = [
            check_number(label, printed_value, our_value, within=1e-4)
            for label, printed_value, our_value in zip(labels, printed, ours, strict=False)
        ]
        return ExperimentResult(charts, checks)

    note = (
        "A value counts as agreeing within 0.01%." if printed else "The source shows only curves."
    )
    return Experiment(
        name=name,
        title=title,
        note=note,
        scenario=scenario,
        compute=compute,
        page="sensitivity",
        view=sweep_view(vary, outcome),
    )


def hospital_scenario(preset: str, **values: float) -> Scenario:
    return Scenario("hospital-econ", preset, set=values)


#: The notebook's scenario for varying production, which has many beds and large stores.
AMPLE_CAPACITY = hospital_scenario(
    "package",
    producer_capacity=1e5,
    hospital_capacity=1e4,
    transport_capacity=1000,
    use_severe=1,
    use_healthy=0.001,
    beds=1e4,
)
DISRUPTED = hospital_scenario(
    "notebook", producer_capacity=1e5, hospital_capacity=1e4, production=1000, disruption_factor=4
)
PRODUCTION_LEVELS = {"production": (20, 60, 100, 200, 300, 1000, 10000)}
DELIVERY_AND_DISRUPTION = {"delivery_period": (0.5, 1, 1.5), "disruption_start": (60, 100, 365)}

ENTRIES = [
    sweep_table(
        "quarantine-starts",
        "Severe cases for five quarantine starts",
        scenario=Scenario("hospital-econ"),
        vary={"quarantine_start": (40, 60, 80, 100, 120)},
        outcome="severe:auc",
    ),
    sweep_table(
        "delivery-period",
        "Days in hospital, by delivery time",
        scenario=hospital_scenario(
            "package", producer_capacity=1e4, hospital_capacity=100, production=100
        ),
        vary={"delivery_period": (0.2, 0.4, 0.6, 0.8, 1, 1.5, 2, 2.5, 3)},
        outcome="hospitalised:auc",
        printed=(57115.7, 57115.6, 56879.3, 55696.1, 49315.5, 35329.9, 27810.5, 23062.5, 19770.5),
    ),
    sweep_table(
        "production",
        "Days in hospital, by production",
        scenario=AMPLE_CAPACITY,
        vary=PRODUCTION_LEVELS,
        outcome="hospitalised:auc",
        printed=(122211, 189202, 246654, 367051, 455566, 484368, 484368),
    ),
    sweep_table(
        "production-stock",
        "The producer's stock, by production",
        scenario=AMPLE_CAPACITY,
        vary=PRODUCTION_LEVELS,
        outcome="producer_stock:auc",
        printed=(12765700, 13251900, 13739400, 14221500, 14493500, 15664700, 29749800),
    ),
    sweep_table(
        "disruption",
        "Days in hospital, by the start of a disruption",
        scenario=hospital_scenario(
            "notebook", producer_capacity=1e5, hospital_capacity=1000, production=100
        ),
        vary={"disruption_start": (40, 60, 80, 100, 120, 365)},
        outcome="hospitalised:auc",
        printed=(104897, 107681, 107686, 107691, 107731, 110739),
    ),
    sweep_table(
        "delivery-and-disruption",
        "Days in hospital, by delivery time and disruption",
        scenario=DISRUPTED,
        vary=DELIVERY_AND_DISRUPTION,
        outcome="hospitalised:auc",
        printed=(286384, 286829, 292150, 219363, 223869, 233785, 171549, 172211, 181034),
    ),
    sweep_table(
        "delivery-and-disruption-deaths",
        "Deaths, by delivery time and disruption",
        scenario=DISRUPTED,
        vary=DELIVERY_AND_DISRUPTION,
        outcome="deaths:final",
        printed=(1181.83, 1181.49, 1176.21, 1247.38, 1243.08, 1233.25, 1294.32, 1293.77, 1285.03),
    ),
]
