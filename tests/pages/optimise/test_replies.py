import json
import shlex

import numpy as np
import pytest
from support.closed_forms import sir_peak
from support.replies import reply, request, work

from epilever import Scenario, from_dict, model_names
from epilever.cli.main import main
from epilever.components.text.words import figure
from epilever.models.calibrate.synthetic import simulate_data
from epilever.pages.optimise.reproduction import reproduction


def lowest_with_constant_levers(scenario, outcome, bounds):
    points = 801 if len(bounds) == 1 else 5
    grid = {lever: np.linspace(low, high, points) for lever, (low, high) in bounds.items()}
    return scenario.sweep(grid, [outcome]).outcomes[outcome].min()


def lowest_with_one_switch(scenario, outcome, bounds):
    """A lever with a budget is idle at 0, and its second level spends what the first has left."""
    ((lever, (low, high)),) = bounds.items()
    has_budget = scenario.parameter(lever).idle is not None
    budget = scenario[lever] * scenario.days
    schedules = []
    for day in range(2, scenario.days, 2):
        for first in np.linspace(low, high, 5):
            if has_budget:
                seconds = [min(high, (budget - first * day) / (scenario.days - day))]
            else:
                seconds = [low, high]
            schedules += [(first, day, second) for second in seconds if second >= low]
    return min(
        scenario.replace(set={lever: first}, changes=[(day, {lever: second})])
        .run()
        .outcome(outcome)
        for first, day, second in schedules
    )


@pytest.mark.parametrize("name", sorted(set(model_names()) - {"age-policy", "masks"}))
@pytest.mark.slow
def test_the_pages_first_answer_on_every_model_is_the_best_of_a_fine_grid(name):
    scenario = Scenario(name)
    assert "objection" not in reply("optimise", scenario)
    answer = work("optimise", scenario)
    asked = request("optimise", scenario)
    outcome = asked["outcome"]
    before = asked.scenario.run().outcome(outcome)
    after = from_dict(answer["scenario"]).run().outcome(outcome)
    search_grid = {"0": lowest_with_constant_levers, "1": lowest_with_one_switch}[asked["switches"]]
    lowest = search_grid(asked.scenario, outcome, asked.levers)
    assert after < before
    # The search may land between the grid's points, but to gain much more it would have to cheat.
    assert 0.99 * lowest <= after <= (1 + 1e-5) * lowest
    assert f"from {figure(before)} to {figure(after)}" in answer["texts"]["optimise-finding"]
    assert answer["basis"] == reply("optimise", scenario)["basis"]


def test_sirs_peak_is_lowest_at_the_lowest_infection_rate():
    answer = work("optimise", Scenario("sir"), {"levers": "beta:0.3:0.9", "switches": "0"})
    best = from_dict(answer["scenario"])
    assert best["beta"] == pytest.approx(0.3)
    before, after = sir_peak(0.6, 0.04), sir_peak(0.3, 0.04)
    assert f"from {figure(before)} to {figure(after)}" in answer["texts"]["optimise-finding"]


@pytest.mark.slow
def test_the_pages_python_and_command_agree(capsys):
    view = {
        "switches": "0",
        "budget": "shared",
        "prices": "awareness:0.1",
        "shared": "0.9",
        "cap": "active",
        "level": "1e6",
    }
    python, command = reproduction(request("optimise", Scenario("masks"), view))
    names = {}
    exec(python, names)
    capsys.readouterr()
    assert main([*shlex.split(command)[1:], "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert from_dict(printed["scenario"]) == names["result"].scenario
    assert printed["spending"]["shared"]["budget"] == pytest.approx(
        0.9 * printed["spending"]["shared"]["before"]
    )


@pytest.mark.slow
def test_what_a_question_supposes_of_a_calibrated_scenario_starts_from_today():
    plain = Scenario("outbreak", set={"beds": 30000})
    now = plain.calibrate(simulate_data(plain, ["hospital"], 3, weeks=6, ahead=0).observed).scenario
    asked = request("optimise", now).scenario
    assert (asked["doses"], asked["vaccination_start"]) == (5, now.today + 30)
    assert not asked.stale
    assert not reply("optimise", now).get("objection")
