"""Ma and others' five experiments on SIR and on SEIR with protection."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..scenario import Scenario
from ..sensitivity.sweep import Sweep
from .charts import bars_chart, curves_chart, sweep_chart
from .entry import (
    Check,
    Experiment,
    ExperimentResult,
    StoredChart,
    check_claim,
    check_number,
    sweep_view,
)

PAPER = "Ma and others: SIR, and SEIR with protection"
SIR = Scenario("sir")
SEIR = Scenario("seir-protect")
#: The paper read its peaks on whole days.
PEAK = "infectious:daily_peak"
PEAK_DAY = "infectious:peak_day"
TABLE_III_SAMPLES = 16_384
#: How far one of our indices may be from the one in Table III, and still agree.
INDEX_TOLERANCE = 0.03
#: Experiment 5 takes Sobol indices with this many samples, at this interval in days.
OVER_TIME_SAMPLES = 4096
OVER_TIME_INTERVAL = 5

# The values through which experiments 1, 2 and 3 sweep each input, one input at a time.
CITY_SWEEPS = {
    "start_infectious": (1, 200, 400, 600, 800, 1000),
    "population": (1e6, 1.25e6, 1.5e6, 1.75e6, 2e6),
    "beta": (0.2, 0.4, 0.6, 0.8, 1),
    "recovery": (0.02, 0.04, 0.06, 0.08, 0.1),
}
MAGNITUDE_SWEEPS = {
    "start_infectious": (20, 200, 2000),
    "population": (1e4, 1e5, 1e6),
    "beta": (0.006, 0.06, 0.6),
    "recovery": (0.003, 0.03, 0.3),
}
PROTECTION_SWEEPS = {
    "protection": (0.085, 0.105, 0.125, 0.145, 0.165, 0.185),
    "beta": (0.5, 0.6, 0.7, 0.8, 0.9, 1),
    "incubation_days": [1 / rate for rate in (0.1, 0.15, 0.2, 0.25, 0.3, 0.35)],
    "quarantine_days": [1 / rate for rate in (0.08, 0.1, 0.12, 0.14, 0.16, 0.18)],
}


class PrintedIndices(NamedTuple):
    """The first-order and the total Sobol index of one input."""

    first: float
    total: float


#: Table III, by series and then by input.
TABLE_III = {
    "infectious": {
        "protection": PrintedIndices(first=0.415, total=0.805),
        "beta": PrintedIndices(first=0.019, total=0.121),
        "incubation_days": PrintedIndices(first=0.006, total=0.067),
        "quarantine_days": PrintedIndices(first=0.170, total=0.504),
    },
    "cumulative": {
        "protection": PrintedIndices(first=0.559, total=0.785),
        "beta": PrintedIndices(first=0.067, total=0.163),
        "incubation_days": PrintedIndices(first=0.101, total=0.245),
        "quarantine_days": PrintedIndices(first=0.032, total=0.079),
    },
    "r0": {
        "protection": PrintedIndices(first=0.398, total=0.403),
        "beta": PrintedIndices(first=0.004, total=0.004),
        "incubation_days": PrintedIndices(first=0.004, total=0.004),
        "quarantine_days": PrintedIndices(first=0.217, total=0.219),
        "cure": PrintedIndices(first=0.379, total=0.388),
    },
}


def sweep_each(
    scenario: Scenario, values_by_input: Mapping[str, Sequence[float]], *series: str
) -> tuple[dict[str, Sweep], list[StoredChart]]:
    """Sweeps each input by itself. Returns the sweeps by input, and their charts of `series`."""
    sweeps = {}
    charts = []
    for name, values in values_by_input.items():
        start = scenario
        if name == "population" and scenario.model is SIR.model:
            start = scenario.replace(set={"start_infectious": 20})  # as these do in the paper
        sweeps[name] = start.sweep({name: values}, [PEAK, PEAK_DAY], curves=series)
        charts += [sweep_chart(scenario, sweeps[name], series_name) for series_name in series]
    return sweeps, charts


def check_ends(
    sweep: Sweep, outcome: str, *, first: float, last: float | None = None, within: float
) -> list[Check]:
    """Compares an outcome with what is printed for the sweep's `first` run, and for its `last`."""
    ((name, values),) = sweep.axes.items()
    title = {PEAK: "Peak", PEAK_DAY: "Day of the peak"}[outcome]
    checks = []
    for run, printed in ((0, first), (-1, last)):
        if printed is not None:
            label = f"{title}, {name} {values[run]:,.10g}"
            checks.append(check_number(label, printed, sweep.outcomes[outcome][run], within=within))
    return checks


def experiment_1(scenario: Scenario) -> ExperimentResult:
    """Sweeps the four inputs of SIR, and compares the peaks and their days with those printed."""
    sweeps, charts = sweep_each(scenario, CITY_SWEEPS, "infectious")
    day_with_1_case, day_with_200_cases, *_ = sweeps["start_infectious"].outcomes[PEAK_DAY]
    days_sooner = day_with_1_case - day_with_200_cases
    checks = [
        *check_ends(sweeps["recovery"], PEAK, first=852_687, last=532_761, within=0.01),
        *check_ends(sweeps["beta"], PEAK_DAY, first=63, last=12, within=0),
        *check_ends(sweeps["population"], PEAK, first=750_000, last=1_500_000, within=0.01),
        check_number(
            "Days sooner with 200 first cases than with 1", printed=10, ours=days_sooner, within=0.1
        ),
    ]
    return ExperimentResult(charts, checks)


def experiment_2(scenario: Scenario) -> ExperimentResult:
    """Sweeps the same inputs in steps of ten times, and checks the paper's claims about them."""
    sweeps, charts = sweep_each(scenario, MAGNITUDE_SWEEPS, "infectious")
    day_at_hundredth, day_at_tenth, _ = sweeps["beta"].outcomes[PEAK_DAY]
    _, peak_at_tenth, peak_at_fastest = sweeps["recovery"].outcomes[PEAK]
    checks = [
        *check_ends(sweeps["start_infectious"], PEAK, first=750_000, last=750_000, within=0.01),
        check_claim(
            "Day of the peak at a tenth of the infection rate",
            printed="not within 180 days",
            ours=day_at_tenth,
            holds=day_at_tenth == 180,
        ),
        check_claim(
            "Day of the peak at a hundredth",
            printed="no outbreak",
            ours=day_at_hundredth,
            holds=day_at_hundredth == 0,
        ),
        check_claim(
            "Growth of the peak at a tenth of the recovery rate",
            printed="over fivefold",
            ours=peak_at_tenth / peak_at_fastest,
            holds=peak_at_tenth > 5 * peak_at_fastest,
        ),
    ]
    return ExperimentResult(charts, checks)


def experiment_3(scenario: Scenario) -> ExperimentResult:
    """Sweeps four inputs of SEIR with protection, and checks which way each moves the peak."""
    sweeps, charts = sweep_each(scenario, PROTECTION_SWEEPS, "infectious", "cumulative")
    # Whether the paper's peak rises along each sweep. The two periods are swept from long to short.
    rises_in_paper = {
        "protection": False,
        "beta": True,
        "incubation_days": True,
        "quarantine_days": False,
    }
    agreeing = 0
    for name, rises in rises_in_paper.items():
        changes = np.diff(sweeps[name].outcomes[PEAK])
        as_in_paper = changes > 0 if rises else changes < 0
        if as_in_paper.all():
            agreeing += 1
    checks = [
        check_claim(
            "Sweeps whose peak moves the way that the paper says",
            printed="4",
            ours=agreeing,
            holds=agreeing == 4,
            ranking=True,
        ),
        *check_ends(sweeps["protection"], PEAK, first=1965, within=0.01),
        *check_ends(sweeps["beta"], PEAK_DAY, first=19, last=14, within=0),
    ]
    return ExperimentResult(charts, checks)


def check_leaders(printed: Sequence[float], ours: Sequence[float]) -> Check:
    """Checks that the three largest indices are those of the same inputs, in the same order."""
    printed_leaders = np.argsort(printed)[::-1][:3]
    our_leaders = np.argsort(ours)[::-1][:3]
    same_places = (printed_leaders == our_leaders).sum()
    return check_claim(
        "Of its first three places, ours has",
        printed="3",
        ours=same_places,
        holds=same_places == 3,
        ranking=True,
    )


def table_iii(series: str, note: str) -> Experiment:
    """Returns experiment 4 for one series: its indices by Sobol's method and by eFAST."""
    printed = TABLE_III[series]
    outcome = f"{series}:day=70"

    def compute(scenario: Scenario) -> ExperimentResult:
        indices_by_source: dict[str, Mapping[str, object]] = {"Printed": printed}
        for method in ("Sobol", "eFAST"):
            study = scenario.global_sensitivity(
                outcome, method=method.lower(), samples=TABLE_III_SAMPLES
            )
            indices_by_source[method] = study.indices

        def column(source: str, order: str) -> list[float]:
            return [getattr(indices_by_source[source][name], order) for name in printed]

        titles = [scenario.parameter(name).title for name in printed]
        charts = []
        checks = [check_leaders(column("Printed", "first"), column("Sobol", "first"))]
        for order, order_title in (("first", "First order"), ("total", "Total")):
            columns = {source: column(source, order) for source in indices_by_source}
            charts.append(bars_chart(order_title, titles, columns))
            for title, theirs, ours in zip(
                titles, columns["Printed"], columns["Sobol"], strict=True
            ):
                agrees = abs(theirs - ours) <= INDEX_TOLERANCE
                checks.append(Check(f"{order_title}: {title}", theirs, ours, agrees))
        return ExperimentResult(charts, checks)

    return Experiment(
        name=f"table-iii-{series}",
        title=f"Experiment 4: indices of “{SEIR.model.series_by_name[series].label}”",
        note=f"Table III names no day, and we use day 70. An index agrees if within 0.03. {note}",
        scenario=SEIR,
        compute=compute,
        page="sensitivity",
        view={
            "tab": "global",
            "outcome": outcome,
            "method": "sobol",
            "samples": str(TABLE_III_SAMPLES),
        },
    )


def experiment_5(scenario: Scenario) -> ExperimentResult:
    """Draws Sobol indices over time, and checks on which day protection matters most by itself."""
    indices = scenario.sobol_over_time(
        "infectious", every=OVER_TIME_INTERVAL, samples=OVER_TIME_SAMPLES
    )
    titles = {name: scenario.parameter(name).title for name in PROTECTION_SWEEPS}
    curves_by_kind = {
        "First order": indices.first,
        "Total": indices.total,
        "Interaction": {name: indices.total[name] - indices.first[name] for name in titles},
    }
    charts = []
    for kind, curves in curves_by_kind.items():
        lines = {title: curves[name] for name, title in titles.items()}
        charts.append(curves_chart(kind, "share of variance", lines, every=OVER_TIME_INTERVAL))
    day = indices.day[indices.first["protection"].argmax()]
    check = check_claim(
        "Day of the largest first-order index of protection",
        printed="25 to 30",
        ours=day,
        holds=25 <= day <= 30,
    )
    return ExperimentResult(charts, [check])


ENTRIES = [
    Experiment(
        name="experiment-1",
        title="Experiment 1: four sweeps of SIR in a city",
        note="A peak counts as agreeing within 1%, its day only exactly, and a shift within one "
        "day.",
        scenario=SIR,
        compute=experiment_1,
        page="sensitivity",
        view=sweep_view({"beta": CITY_SWEEPS["beta"]}, PEAK),
    ),
    Experiment(
        name="experiment-2",
        title="Experiment 2: the same over orders of magnitude",
        note="A peak counts as agreeing within 1% of the paper's three quarters of the people.",
        scenario=SIR,
        compute=experiment_2,
        page="sensitivity",
        view=sweep_view({"beta": MAGNITUDE_SWEEPS["beta"]}, PEAK),
    ),
    Experiment(
        name="experiment-3",
        title="Experiment 3: four sweeps with protection",
        note="The paper states no initial values for it. With those of its later experiments, "
        "each input acts in the same direction, but the peaks are about twice as high, and a "
        "higher infection rate makes the peak later, not earlier.",
        scenario=SEIR,
        compute=experiment_3,
        page="sensitivity",
        view=sweep_view({"protection": PROTECTION_SWEEPS["protection"]}, PEAK),
    ),
    table_iii("infectious", "The order is the same. The sizes change with the day."),
    table_iii(
        "cumulative",
        "Protection leads in both, but the rest of the order differs, and we have not found why.",
    ),
    table_iii(
        "r0",
        "The paper's formula for the growth rate is misprinted, and we read it as "
        "ln(infectious) / t. The same three inputs lead, in another order.",
    ),
    Experiment(
        name="experiment-5",
        title="Experiment 5: Sobol indices every fifth day",
        note="The paper shows curves, and names only the day on which protection matters most by "
        "itself.",
        scenario=SEIR,
        compute=experiment_5,
        page="sensitivity",
        view={
            "tab": "time",
            "outcome": PEAK,
            "every": str(OVER_TIME_INTERVAL),
            "samples": str(OVER_TIME_SAMPLES),
        },
    ),
]
