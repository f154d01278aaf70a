"""Wijaya and others on masks and awareness. Their fitted values are not available to us."""

import numpy as np

from ..data import sources
from ..data.picking import read
from ..formats.links import ranges_text
from ..optimise.result import Optimum
from ..scenario import Scenario
from .charts import bars_chart, curves_chart, paths_chart, plane_chart
from .entry import Experiment, ExperimentResult, MissingData, StoredChart, check_claim

PAPER = "Wijaya and others: masks and awareness"
MASKS = Scenario("masks")
DATA_FILE = "germany-jhu.csv"
#: The eleven inputs that the paper fits, with their bounds. `NAME@1` is the value of NAME from the
#: preset's dated change on.
FIT_BOUNDS = {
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
MAP_AXES = dict.fromkeys(("mask_usage", "awareness"), np.linspace(0, 0.91, 14))
#: The levers of the paper's optimisation, with their bounds.
LEVER_BOUNDS = MASKS.model.questions[0].levers


def elasticity_maps(scenario: Scenario) -> ExperimentResult:
    """Maps the elasticities of the days of illness, and checks where awareness outweighs masks."""
    sweep = scenario.sweep(MAP_AXES, ["active:auc"], elasticities=True)
    elasticities = sweep.elasticities["active:auc"]
    charts = []
    for name in MAP_AXES:
        title = f"Elasticity to {scenario.parameter(name).title.lower()}"
        charts.append(plane_chart(title, MAP_AXES, elasticities[name]))
    # The first row and column are left out, because the elasticity to an input at 0 is 0.
    to_masks = np.abs(elasticities["mask_usage"][1:, 1:])
    to_awareness = np.abs(elasticities["awareness"][1:, 1:])
    percentage = 100 * (to_awareness > to_masks).mean()
    check = check_claim(
        "Percentage of the map where awareness outweighs masks",
        printed="much larger",
        ours=percentage,
        holds=percentage > 90,
    )
    return ExperimentResult(charts, [check])


def germany_fit(scenario: Scenario) -> ExperimentResult:
    """Fits the model to Germany's active cases. Raises MissingData if they are not downloaded."""
    data_files = sources.data_files()
    if DATA_FILE not in data_files:
        raise MissingData("`epilever download Germany` fetches the data")
    fit = scenario.fit({"active": read(data_files[DATA_FILE], "active")}, FIT_BOUNDS)
    active = fit.series["active"]
    r_squared = 1 - fit.rmse**2 / active.observed.var()
    with_interval = sum(estimate.se is not None for estimate in fit.estimates.values())
    checks = [
        check_claim(
            "Days fitted",
            printed="1 July 2020 to 20 February 2021",
            ours=fit.observations,
            holds=fit.observations == 235,
        ),
        check_claim(
            "Share of the variance explained",
            printed="only a figure",
            ours=r_squared,
            holds=r_squared > 0.95,
        ),
        check_claim(
            "Parameters with an interval",
            printed="all 11",
            ours=with_interval,
            holds=with_interval == 11,
        ),
    ]
    return ExperimentResult(
        [curves_chart("Detected cases", "people", {"Our fit": active.curve})], checks
    )


def best_schedule(scenario: Scenario, switches: int, gains: bool = False) -> Optimum:
    """Solves the paper's problem, in which mask efficacy and use change on the same days."""
    return scenario.optimise(
        "active:auc_squared",
        LEVER_BOUNDS,
        switches=switches,
        together=[["mask_efficacy", "mask_usage"]],
        gains=gains,
    )


def schedule_chart(scenario: Scenario, title: str, optimum: Optimum) -> StoredChart:
    """Returns each lever's level over time, as a line of steps."""
    lines = {}
    for name, stretches in optimum.schedule.items():
        start_days, levels = np.array(stretches).T
        # Each stretch has two points at its level: on its first day, and where the next starts.
        days = np.append(start_days, scenario.days).repeat(2)[1:-1]
        lines[scenario.parameter(name).title] = (days, levels.repeat(2))
    return paths_chart(title, "Day", lines)


def schedules(scenario: Scenario) -> ExperimentResult:
    """Finds the best schedules with one and two switches, and checks that each lowers the cases."""
    optima = {
        "One switch": best_schedule(scenario, switches=1),
        "Two switches": best_schedule(scenario, switches=2),
    }
    cases = {"As fitted": scenario.run().series["active"]}
    schedule_charts = []
    checks = []
    for label, optimum in optima.items():
        cases[label] = optimum.scenario.run().series["active"]
        schedule_charts.append(
            schedule_chart(scenario, f"The schedule with {label.lower()}", optimum)
        )
        cases_averted = optimum.ate  # the paper's average treatment effect
        assert cases_averted is not None, "Only an optimum of the effort has no such effect."
        checks.append(
            check_claim(
                f"Fewer cases on an average day, {label.lower()}",
                printed="more than 0",
                ours=cases_averted,
                holds=cases_averted > 0,
            )
        )
    efficacy = max(level for _, level in optima["Two switches"].schedule["mask_efficacy"])
    _, highest_allowed = LEVER_BOUNDS["mask_efficacy"]
    checks.append(
        check_claim(
            "The highest mask efficacy used",
            printed="moderate",
            ours=efficacy,
            holds=efficacy < 0.95 * highest_allowed,
        )
    )
    return ExperimentResult(
        [curves_chart("Detected cases", "people", cases), *schedule_charts], checks
    )


def budgets(scenario: Scenario) -> ExperimentResult:
    """Raises each lever's budget in turn, and checks that the one for efficacy gains most."""
    lines = {}
    rises = {}
    for name, gain in best_schedule(scenario, switches=1, gains=True).gains.items():
        title = scenario.parameter(name).title
        lines[title] = (100 * gain.scale, gain.ate)
        effect_at_fitted_budget = gain.ate[gain.scale == 1][0]
        rises[title] = gain.ate[-1] - effect_at_fitted_budget
    charts = [
        paths_chart(
            "Average treatment effect, in cases a day", "Budget, % of the fitted effort", lines
        ),
        bars_chart("Its rise with 40% more budget", rises, {"Ours": list(rises.values())}),
    ]
    rank = 1 + sum(rise > rises["Mask efficacy"] for rise in rises.values())
    check = check_claim(
        "Rank of the budget for mask efficacy", printed="first", ours=rank, holds=rank == 1
    )
    return ExperimentResult(charts, [check])


ENTRIES = [
    Experiment(
        name="elasticity-maps",
        title="Elasticities to masks and to awareness",
        note="Efficacy is held at 100%, so mask use stands for the paper's product of the two. "
        "With our fitted values, awareness outweighs masks only in a corner of the map.",
        scenario=MASKS.replace(set={"mask_efficacy": 1}, changes=[]),
        compute=elasticity_maps,
        page="sensitivity",
        view={
            "tab": "map",
            "outcome": "active:auc",
            "shows": "y",
            "x": "mask_usage:0:0.91:14",
            "y": "awareness:0:0.91:14",
        },
    ),
    Experiment(
        name="germany-fit",
        title="Eleven parameters fitted to Germany's active cases",
        note="The curve follows the data, but the data cannot identify most of the parameters: "
        "efficacy, use and the infection rate act only as a product. We give those no interval. "
        "The data are from Johns Hopkins University's CSSE (CC BY 4.0) and are not shipped: "
        "`epilever download Germany` fetches them.",
        scenario=MASKS,
        compute=germany_fit,
        page="fit",
        view={"free": ranges_text(FIT_BOUNDS)},
        searched=True,
    ),
    Experiment(
        name="schedules",
        title="The best schedules with one and two switches",
        note="As in the paper, the same effort, better timed, lowers the cases. But ours uses the "
        "best masks allowed, where the paper's local optimum has moderate ones. Its levels and "
        "days are in a figure that we lack.",
        scenario=MASKS,
        compute=schedules,
        page="optimise",
        searched=True,
    ),
    Experiment(
        name="budgets",
        title="The effect of raising each budget in turn",
        note="The paper gains most from the budget for efficacy. Here it comes second. "
        "The order depends on fitted values that the data do not identify.",
        scenario=MASKS,
        compute=budgets,
        page="optimise",
        searched=True,
    ),
]
