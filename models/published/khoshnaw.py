"""Khoshnaw and others on unreported cases, as Duong reconstructs it. Its findings are in words."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..scenario import Scenario
from .entry import Entry, Finding, claim, curves, fan, matrix, paths, sweep_view

PAPER = "Khoshnaw and others: unreported cases"
WUHAN = Scenario("unreported")
STATES = ("susceptible", "asymptomatic", "unreported", "reported", "recovered")
LABELS = {name: WUHAN.model.series_by_name[name].label for name in STATES}
RATES = [name for name in WUHAN.values if not name.startswith("start_")]


def five_curves(scenario: Scenario) -> Finding:
    series = scenario.run().series
    fallen = series["susceptible"][0] - series["susceptible"]
    day = (fallen >= 0.95 * fallen[-1]).argmax()
    lines = {label: series[name] for name, label in LABELS.items()}
    check = claim(
        "Day by which 95% of the infections are over",
        "levels off after 60 days",
        day,
        50 <= day <= 70,
    )
    return Finding([curves("People", "people", lines)], [check])


def phase_planes(scenario: Scenario) -> Finding:
    series = scenario.run().series
    others = (name for name in STATES if name != "asymptomatic")
    charts = [
        paths(LABELS[n], LABELS["asymptomatic"], {LABELS[n]: (series["asymptomatic"], series[n])})
        for n in others
    ]
    alike = np.corrcoef(series["reported"], series["unreported"])[0, 1]
    return Finding(
        charts,
        [
            claim(
                "Correlation of reported with unreported cases",
                "they move alike",
                alike,
                alike > 0.99,
            )
        ],
    )


def sweep(name: str, values: Sequence[float], rises: Mapping[str, bool], *shown: str) -> Entry:
    """`rises` says, for some series, whether the paper's peak is higher at the last value."""

    def compute(scenario: Scenario) -> Finding:
        found = scenario.sweep(
            {name: values}, [f"{n}:peak" for n in rises], curves=[*rises, *shown]
        )
        checks = []
        for series, higher in rises.items():
            first, *_, last = found.outcomes[f"{series}:peak"]
            label = f"Peak of “{LABELS[series]}” at {values[-1]}, over that at {values[0]}"
            checks.append(
                claim(
                    label, "higher" if higher else "lower", last / first, (last > first) == higher
                )
            )
        return Finding([fan(scenario, found, series) for series in found.curves], checks)

    title = f"A sweep of “{WUHAN.parameter(name).title}”"
    view = sweep_view({name: values}, f"{next(iter(rises))}:peak")
    note = "The paper gives the direction of each effect, and no numbers."
    return Entry(name.replace("_", "-"), title, note, WUHAN, compute, "sensitivity", view)


def normalisations(scenario: Scenario) -> Finding:
    found, titles = (
        scenario.local_curves(STATES, RATES),
        [scenario.parameter(n).title for n in RATES],
    )
    scales = {"raw": "Not normalised", "half": "Half normalised", "full": "Fully normalised"}
    grids = {scale: np.array(list(found.rms(scale).values())).T for scale in scales}
    led = (grids["full"].argmax(axis=0) == RATES.index("beta")).sum()
    charts = [
        matrix(title, titles, LABELS.values(), grids[scale]) for scale, title in scales.items()
    ]
    return Finding(
        charts, [claim("Of 5 states, those most sensitive to transmission", "most", led, led >= 3)]
    )


ENTRIES = [
    Entry(
        "five-curves",
        "The five curves",
        "The paper says that the susceptible level off after 60 days. "
        "Within ten days counts as agreeing.",
        WUHAN,
        five_curves,
        view={"series": ",".join(STATES), "panels": "apart"},
    ),
    Entry(
        "phase-planes",
        "Phase planes against the asymptomatic",
        "The paper notes that reported and unreported cases trace the same shape.",
        WUHAN,
        phase_planes,
        view={
            "series": "susceptible,unreported,reported,recovered",
            "panels": "apart",
            "against": "asymptomatic",
        },
    ),
    sweep(
        "to_unreported",
        (0.0285, 0.15, 0.6),
        {"unreported": True, "asymptomatic": False, "reported": False},
    ),
    sweep(
        "to_reported",
        (0.1142, 0.26, 0.32),
        dict.fromkeys(("asymptomatic", "unreported", "reported"), False),
    ),
    sweep("recovery", (0.1428, 0.05, 0.02), {"unreported": True, "reported": True}, "recovered"),
    Entry(
        "normalisations",
        "Every state against every rate, three ways",
        "Each cell is the root mean square over the 120 days. The paper singles out transmission; "
        "the check uses the fully normalised values, the only ones that compare across rates.",
        WUHAN,
        normalisations,
        "sensitivity",
        {"inputs": "all"},
    ),
]
