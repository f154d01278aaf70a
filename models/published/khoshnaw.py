"""Khoshnaw and others on unreported cases, as Duong reconstructs it.

The paper gives its findings only in words, so each is checked against a threshold of our choosing.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ..scenario import Scenario
from .charts import curves_chart, matrix_chart, paths_chart, sweep_chart
from .entry import Experiment, ExperimentResult, check_claim, sweep_view

PAPER = "Khoshnaw and others: unreported cases"
WUHAN = Scenario("unreported")
STATES = ("susceptible", "asymptomatic", "unreported", "reported", "recovered")
LABELS = {name: WUHAN.model.series_by_name[name].label for name in STATES}
RATES = [name for name in WUHAN.values if not name.startswith("start_")]


def five_curves(scenario: Scenario) -> ExperimentResult:
    """Draws every state, and checks when the susceptible level off."""
    series = scenario.run().series
    infected_so_far = series["susceptible"][0] - series["susceptible"]
    day = (infected_so_far >= 0.95 * infected_so_far[-1]).argmax()
    check = check_claim(
        "Day by which 95% of the infections are over",
        printed="levels off after 60 days",
        ours=day,
        holds=bool(50 <= day <= 70),
    )
    lines = {label: series[name] for name, label in LABELS.items()}
    return ExperimentResult([curves_chart("People", "people", lines)], [check])


def phase_planes(scenario: Scenario) -> ExperimentResult:
    """Draws each state against the asymptomatic, and checks that the two kinds of case agree."""
    series = scenario.run().series
    charts = []
    for name, label in LABELS.items():
        if name != "asymptomatic":
            lines = {label: (series["asymptomatic"], series[name])}
            charts.append(paths_chart(label, LABELS["asymptomatic"], lines))
    correlation = np.corrcoef(series["reported"], series["unreported"])[0, 1]
    check = check_claim(
        "Correlation of reported with unreported cases",
        printed="they move alike",
        ours=correlation,
        holds=correlation > 0.99,
    )
    return ExperimentResult(charts, [check])


def rate_sweep(
    rate: str,
    values: Sequence[float],
    peak_rises: Mapping[str, bool],
    also_drawn: Sequence[str] = (),
) -> Experiment:
    """Returns an experiment that sweeps one rate, and checks which way some peaks move.

    `peak_rises` says, for each series that is checked, whether the paper's peak is higher at the
    last of the values than at the first.
    """
    peaks = [f"{series}:peak" for series in peak_rises]

    def compute(scenario: Scenario) -> ExperimentResult:
        sweep = scenario.sweep({rate: values}, peaks, curves=[*peak_rises, *also_drawn])
        checks = []
        for series, rises in peak_rises.items():
            first, *_, last = sweep.outcomes[f"{series}:peak"]
            check = check_claim(
                f"Peak of “{LABELS[series]}” at {values[-1]}, over that at {values[0]}",
                printed="higher" if rises else "lower",
                ours=last / first,
                holds=(last > first) == rises,
            )
            checks.append(check)
        return ExperimentResult(
            [sweep_chart(scenario, sweep, series) for series in sweep.curves], checks
        )

    return Experiment(
        name=rate.replace("_", "-"),
        title=f"A sweep of “{WUHAN.parameter(rate).title}”",
        note="The paper gives the direction of each effect, and no numbers.",
        scenario=WUHAN,
        compute=compute,
        page="sensitivity",
        view=sweep_view({rate: values}, peaks[0]),
    )


def normalisations(scenario: Scenario) -> ExperimentResult:
    """Draws each state's sensitivity to each rate on three scales, and checks which rate leads."""
    sensitivities = scenario.local_curves(STATES, RATES)
    scale_titles = {"raw": "Not normalised", "half": "Half normalised", "full": "Fully normalised"}
    # Each grid is (rates, states).
    grids = {scale: np.array(list(sensitivities.rms(scale).values())).T for scale in scale_titles}
    rate_titles = [scenario.parameter(rate).title for rate in RATES]
    charts = [
        matrix_chart(title, rate_titles, LABELS.values(), grids[scale])
        for scale, title in scale_titles.items()
    ]
    leading_rates = grids["full"].argmax(axis=0)
    led_by_beta = (leading_rates == RATES.index("beta")).sum()
    check = check_claim(
        "Of 5 states, those most sensitive to transmission",
        printed="most",
        ours=led_by_beta,
        holds=led_by_beta >= 3,
    )
    return ExperimentResult(charts, [check])


ENTRIES = [
    Experiment(
        name="five-curves",
        title="The five curves",
        note="The paper says that the susceptible level off after 60 days. "
        "Within ten days counts as agreeing.",
        scenario=WUHAN,
        compute=five_curves,
        view={"series": ",".join(STATES), "panels": "apart"},
    ),
    Experiment(
        name="phase-planes",
        title="Phase planes against the asymptomatic",
        note="The paper notes that reported and unreported cases trace the same shape.",
        scenario=WUHAN,
        compute=phase_planes,
        view={
            "series": "susceptible,unreported,reported,recovered",
            "panels": "apart",
            "against": "asymptomatic",
        },
    ),
    rate_sweep(
        "to_unreported",
        values=(0.0285, 0.15, 0.6),
        peak_rises={"unreported": True, "asymptomatic": False, "reported": False},
    ),
    rate_sweep(
        "to_reported",
        values=(0.1142, 0.26, 0.32),
        peak_rises={"asymptomatic": False, "unreported": False, "reported": False},
    ),
    rate_sweep(
        "recovery",
        values=(0.1428, 0.05, 0.02),
        peak_rises={"unreported": True, "reported": True},
        also_drawn=["recovered"],
    ),
    Experiment(
        name="normalisations",
        title="Every state against every rate, three ways",
        note="Each cell is the root mean square over the 120 days. The paper singles out "
        "transmission; the check uses the fully normalised values, the only ones that compare "
        "across rates.",
        scenario=WUHAN,
        compute=normalisations,
        page="sensitivity",
        view={"inputs": "all"},
    ),
]
