"""Ma and others' five experiments on SIR and on SEIR with protection."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..scenario import Scenario
from ..sensitivity.sweep import Sweep
from .entry import Chart, Check, Entry, Finding, bars, claim, curves, fan, number, sweep_view

PAPER = "Ma and others: SIR, and SEIR with protection"
SIR, SEIR = Scenario("sir"), Scenario("seir-protect")
#: The paper read its peaks on whole days.
PEAK, DAY = "infectious:daily_peak", "infectious:peak_day"
SAMPLES = 16_384

CITY = {
    "start_infectious": (1, 200, 400, 600, 800, 1000),
    "population": (1e6, 1.25e6, 1.5e6, 1.75e6, 2e6),
    "beta": (0.2, 0.4, 0.6, 0.8, 1),
    "recovery": (0.02, 0.04, 0.06, 0.08, 0.1),
}
MAGNITUDES = {
    "start_infectious": (20, 200, 2000),
    "population": (1e4, 1e5, 1e6),
    "beta": (0.006, 0.06, 0.6),
    "recovery": (0.003, 0.03, 0.3),
}
PROTECTED = {
    "protection": (0.085, 0.105, 0.125, 0.145, 0.165, 0.185),
    "beta": (0.5, 0.6, 0.7, 0.8, 0.9, 1),
    "incubation_days": [1 / rate for rate in (0.1, 0.15, 0.2, 0.25, 0.3, 0.35)],
    "quarantine_days": [1 / rate for rate in (0.08, 0.1, 0.12, 0.14, 0.16, 0.18)],
}
#: Table III: first order and total.
TABLE_III = {
    "infectious": {
        "protection": (0.415, 0.805),
        "beta": (0.019, 0.121),
        "incubation_days": (0.006, 0.067),
        "quarantine_days": (0.170, 0.504),
    },
    "cumulative": {
        "protection": (0.559, 0.785),
        "beta": (0.067, 0.163),
        "incubation_days": (0.101, 0.245),
        "quarantine_days": (0.032, 0.079),
    },
    "r0": {
        "protection": (0.398, 0.403),
        "beta": (0.004, 0.004),
        "incubation_days": (0.004, 0.004),
        "quarantine_days": (0.217, 0.219),
        "cure": (0.379, 0.388),
    },
}


def _sweeps(
    scenario: Scenario, values: Mapping[str, Sequence[float]], *series: str
) -> tuple[dict[str, Sweep], list[Chart]]:
    found = {}
    for name, own in values.items():
        few = (
            name == "population" and scenario.model is SIR.model
        )  # those sweeps start from 20 cases
        start = scenario.replace(set={"start_infectious": 20}) if few else scenario
        found[name] = start.sweep({name: own}, [PEAK, DAY], curves=series)
    return found, [fan(scenario, sweep, shown) for sweep in found.values() for shown in series]


def _ends(
    sweep: Sweep, outcome: str, label: str, printed: Sequence[float], within: float
) -> list[Check]:
    """At the sweep's first and last value."""
    ((name, values),) = sweep.axes.items()
    pairs = zip((0, -1), printed, strict=False)
    return [
        number(f"{label}, {name} {values[k]:,.10g}", x, sweep.outcomes[outcome][k], within)
        for k, x in pairs
    ]


def experiment_1(scenario: Scenario) -> Finding:
    found, charts = _sweeps(scenario, CITY, "infectious")
    days = found["start_infectious"].outcomes[DAY]
    checks = [
        *_ends(found["recovery"], PEAK, "Peak", (852_687, 532_761), 0.01),
        *_ends(found["beta"], DAY, "Day of the peak", (63, 12), 0),
        *_ends(found["population"], PEAK, "Peak", (750_000, 1_500_000), 0.01),
        number("Days sooner with 200 first cases than with 1", 10, days[0] - days[1], 0.1),
    ]
    return Finding(charts, checks)


def experiment_2(scenario: Scenario) -> Finding:
    found, charts = _sweeps(scenario, MAGNITUDES, "infectious")
    slow, cured = found["beta"].outcomes, found["recovery"].outcomes[PEAK]
    checks = [
        *_ends(found["start_infectious"], PEAK, "Peak", (750_000, 750_000), 0.01),
        claim(
            "Day of the peak at a tenth of the infection rate",
            "not within 180 days",
            slow[DAY][1],
            slow[DAY][1] == 180,
        ),
        claim("Day of the peak at a hundredth", "no outbreak", slow[DAY][0], slow[DAY][0] == 0),
        claim(
            "Growth of the peak at a tenth of the recovery rate",
            "over fivefold",
            cured[1] / cured[2],
            cured[1] > 5 * cured[2],
        ),
    ]
    return Finding(charts, checks)


def experiment_3(scenario: Scenario) -> Finding:
    found, charts = _sweeps(scenario, PROTECTED, "infectious", "cumulative")
    rising = {"protection": False, "beta": True, "incubation_days": True, "quarantine_days": False}
    agreeing = sum((np.diff(found[n].outcomes[PEAK]) > 0).all() == up for n, up in rising.items())
    checks = [
        claim(
            "Sweeps whose peak moves the way that the paper says",
            "4",
            agreeing,
            agreeing == 4,
            True,
        ),
        *_ends(found["protection"], PEAK, "Peak", (1965,), 0.01),
        *_ends(found["beta"], DAY, "Day of the peak", (19, 14), 0),
    ]
    return Finding(charts, checks)


def table_iii(series: str, note: str) -> Entry:
    printed, outcome = TABLE_III[series], f"{series}:day=70"

    def compute(scenario: Scenario) -> Finding:
        results = {
            label: scenario.global_sensitivity(
                outcome, method=label.lower(), samples=SAMPLES
            ).indices
            for label in ("Sobol", "eFAST")
        }
        titles, charts, checks = [scenario.parameter(name).title for name in printed], [], []
        for k, (key, kind) in enumerate((("first", "First order"), ("total", "Total"))):
            columns = {"Printed": [pair[k] for pair in printed.values()]}
            columns |= {
                label: [getattr(found[n], key) for n in printed] for label, found in results.items()
            }
            charts.append(bars(kind, titles, columns))
            rows = zip(titles, columns["Printed"], columns["Sobol"], strict=True)
            checks += [Check(f"{kind}: {title}", x, y, abs(x - y) <= 0.03) for title, x, y in rows]
        theirs, ours = (
            np.argsort(charts[0]["columns"][label])[::-1][:3] for label in ("Printed", "Sobol")
        )
        same = (theirs == ours).sum()
        return Finding(
            charts,
            [claim("Of its first three places, ours has", "3", same, same == 3, True), *checks],
        )

    label = SEIR.model.series_by_name[series].label
    view = {"tab": "global", "outcome": outcome, "method": "sobol", "samples": str(SAMPLES)}
    note = f"Table III names no day, and we use day 70. An index agrees if within 0.03. {note}"
    return Entry(
        f"table-iii-{series}",
        f"Experiment 4: indices of “{label}”",
        note.strip(),
        SEIR,
        compute,
        "sensitivity",
        view,
    )


def experiment_5(scenario: Scenario) -> Finding:
    found = scenario.sobol_over_time("infectious", every=5, samples=4096)
    titles = {name: scenario.parameter(name).title for name in PROTECTED}
    kinds = {
        "First order": found.first,
        "Total": found.total,
        "Interaction": {name: found.total[name] - found.first[name] for name in titles},
    }
    charts = [
        curves(kind, "share of variance", {t: own[n] for n, t in titles.items()}, 5)
        for kind, own in kinds.items()
    ]
    day = found.day[found.first["protection"].argmax()]
    return Finding(
        charts,
        [
            claim(
                "Day of the largest first-order index of protection",
                "25 to 30",
                day,
                25 <= day <= 30,
            )
        ],
    )


ENTRIES = [
    Entry(
        "experiment-1",
        "Experiment 1: four sweeps of SIR in a city",
        "A peak counts as agreeing within 1%, its day only exactly, and a shift within one day.",
        SIR,
        experiment_1,
        "sensitivity",
        sweep_view({"beta": CITY["beta"]}, PEAK),
    ),
    Entry(
        "experiment-2",
        "Experiment 2: the same over orders of magnitude",
        "A peak counts as agreeing within 1% of the paper's three quarters of the people.",
        SIR,
        experiment_2,
        "sensitivity",
        sweep_view({"beta": MAGNITUDES["beta"]}, PEAK),
    ),
    Entry(
        "experiment-3",
        "Experiment 3: four sweeps with protection",
        "The paper states no initial values for it. With those of "
        "its later experiments, each input "
        "acts in the same direction, but the peaks are about twice as high, and a higher "
        "infection rate makes the peak later, not earlier.",
        SEIR,
        experiment_3,
        "sensitivity",
        sweep_view({"protection": PROTECTED["protection"]}, PEAK),
    ),
    table_iii("infectious", "The order is the same. The sizes change with the day."),
    table_iii(
        "cumulative",
        "Protection leads in both, but the rest of the order differs, and we have not found why.",
    ),
    table_iii(
        "r0",
        "The paper's formula for the growth rate is misprinted, and "
        "we read it as ln(infectious) / t. "
        "The same three inputs lead, in another order.",
    ),
    Entry(
        "experiment-5",
        "Experiment 5: Sobol indices every fifth day",
        "The paper shows curves, and names only the day on which "
        "protection matters most by itself.",
        SEIR,
        experiment_5,
        "sensitivity",
        {"tab": "time", "outcome": PEAK, "every": "5", "samples": "4096"},
    ),
]
