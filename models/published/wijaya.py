"""Wijaya and others on masks and awareness. Their fitted values are not available to us."""

from typing import Any

import numpy as np

from ..data import sources
from ..data.picking import read
from ..formats.links import ranges_text
from ..optimise.result import Optimum
from ..scenario import Scenario
from .entry import Entry, Finding, MissingData, bars, claim, curves, paths, plane

PAPER = "Wijaya and others: masks and awareness"
MASKS = Scenario("masks")
DATA = "germany-jhu.csv"
BOUNDS = {
    "start_susceptible": (0.9, 1),
    "start_active": (1e-6, 5e-4),
    "beta_0": (0.05, 5),
    "beta_ratio": (0, 1),
    "waning": (0, 0.0333),
    "dark_figure": (0, 10),
    "mask_efficacy": (0.3, 0.7),
    "mask_efficacy@1": (0.3, 0.95),
    "mask_usage": (0.1, 1),
    "mask_usage@1": (0.1, 1),
    "awareness": (0, 0.9999),
}
GRID = dict.fromkeys(("mask_usage", "awareness"), np.linspace(0, 0.91, 14))


def elasticities(scenario: Scenario) -> Finding:
    found = scenario.sweep(GRID, ["active:auc"], elasticities=True).elasticities["active:auc"]
    masks, awareness = (np.abs(found[name][1:, 1:]) for name in GRID)
    share = 100 * (awareness > masks).mean()
    charts = [
        plane(f"Elasticity to {scenario.parameter(n).title.lower()}", GRID, found[n]) for n in GRID
    ]
    return Finding(
        charts,
        [
            claim(
                "Percentage of the map where awareness outweighs masks",
                "much larger",
                share,
                share > 90,
            )
        ],
    )


def fit(scenario: Scenario) -> Finding:
    if DATA not in sources.data_files():
        raise MissingData("`epilever download Germany` fetches the data")
    result = scenario.fit({"active": read(sources.data_files()[DATA], "active")}, BOUNDS)
    found = result.series["active"]
    explained = 1 - result.rmse**2 / found.observed.var()
    settled = sum(estimate.se is not None for estimate in result.estimates.values())
    checks = [
        claim(
            "Days fitted",
            "1 July 2020 to 20 February 2021",
            result.observations,
            result.observations == 235,
        ),
        claim("Share of the variance explained", "only a figure", explained, explained > 0.95),
        claim("Parameters with an interval", "all 11", settled, settled == 11),
    ]
    return Finding([curves("Detected cases", "people", {"Our fit": found.curve})], checks)


def _optimum(scenario: Scenario, switches: int, **options: Any) -> Optimum:
    levers, together = scenario.model.questions[0].levers, [["mask_efficacy", "mask_usage"]]
    return scenario.optimise(
        "active:auc_squared", levers, switches=switches, together=together, **options
    )


def schedules(scenario: Scenario) -> Finding:
    found = {"One switch": _optimum(scenario, 1), "Two switches": _optimum(scenario, 2)}
    runs = {"As fitted": scenario, **{label: result.scenario for label, result in found.items()}}
    charts = [
        curves("Detected cases", "people", {n: s.run().series["active"] for n, s in runs.items()})
    ]
    for label, result in found.items():
        steps = {}
        for name, stretches in result.schedule.items():
            days, levels = np.array(stretches).T
            steps[scenario.parameter(name).title] = (
                np.append(days, scenario.days).repeat(2)[1:-1],
                levels.repeat(2),
            )
        charts.append(paths(f"The schedule with {label.lower()}", "Day", steps))
    checks = [
        claim(
            f"Fewer cases on an average day, {label.lower()}",
            "more than 0",
            r.ate,
            (r.ate or 0) > 0,
        )
        for label, r in found.items()
    ]
    efficacy = max(level for _, level in found["Two switches"].schedule["mask_efficacy"])
    ceiling = scenario.model.questions[0].levers["mask_efficacy"][1]
    checks.append(
        claim("The highest mask efficacy used", "moderate", efficacy, efficacy < 0.95 * ceiling)
    )
    return Finding(charts, checks)


def budgets(scenario: Scenario) -> Finding:
    gains = {
        scenario.parameter(n).title: g for n, g in _optimum(scenario, 1, gains=True).gains.items()
    }
    rises = {
        title: found.ate[-1] - found.ate[found.scale == 1][0] for title, found in gains.items()
    }
    rank = 1 + sum(rise > rises["Mask efficacy"] for rise in rises.values())
    lines = {title: (100 * found.scale, found.ate) for title, found in gains.items()}
    charts = [
        paths("Average treatment effect, in cases a day", "Budget, % of the fitted effort", lines),
        bars("Its rise with 40% more budget", rises, {"Ours": list(rises.values())}),
    ]
    return Finding(
        charts, [claim("Rank of the budget for mask efficacy", "first", rank, rank == 1)]
    )


ENTRIES = [
    Entry(
        "elasticity-maps",
        "Elasticities to masks and to awareness",
        "Efficacy is held at 100%, so mask use stands for the paper's product of the two. With our "
        "fitted values, awareness outweighs masks only in a corner of the map.",
        MASKS.replace(set={"mask_efficacy": 1}, changes=[]),
        elasticities,
        "sensitivity",
        {"tab": "map", "outcome": "active:auc", "shows": "y"}
        | {"x": "mask_usage:0:0.91:14", "y": "awareness:0:0.91:14"},
    ),
    Entry(
        "germany-fit",
        "Eleven parameters fitted to Germany's active cases",
        "The curve follows the data, but the data cannot identify "
        "most of the parameters: efficacy, "
        "use and the infection rate act only as a product. We give those no interval. The data are "
        "from Johns Hopkins University's CSSE (CC BY 4.0) and are not shipped: "
        "`epilever download Germany` fetches them.",
        MASKS,
        fit,
        "fit",
        {"free": ranges_text(BOUNDS)},
        searched=True,
    ),
    Entry(
        "schedules",
        "The best schedules with one and two switches",
        "As in the paper, the same effort, better timed, lowers the cases. But ours uses the best "
        "masks allowed, where the paper's local optimum has moderate ones. Its levels and days are "
        "in a figure that we lack.",
        MASKS,
        schedules,
        "optimise",
        searched=True,
    ),
    Entry(
        "budgets",
        "The effect of raising each budget in turn",
        "The paper gains most from the budget for efficacy. Here it comes second. "
        "The order depends on fitted values that the data do not identify.",
        MASKS,
        budgets,
        "optimise",
        searched=True,
    ),
]
