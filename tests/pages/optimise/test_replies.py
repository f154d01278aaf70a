import json
import shlex

import pytest
from support.replies import reply, request, work

from epilever import Scenario, from_dict, model_names
from epilever.cli.main import main
from epilever.components.text.words import figure
from epilever.models.calibrate.synthetic import simulated


@pytest.mark.parametrize("name", sorted(set(model_names()) - {"age-policy", "masks"}))
@pytest.mark.slow
def test_the_pages_first_answer_on_every_model(name):
    scenario = Scenario(name)
    assert "objection" not in reply("optimise", scenario)
    found, asked = work("optimise", scenario), request("optimise", scenario)
    before, after = (
        s.run().outcome(asked["outcome"]) for s in (asked.scenario, from_dict(found["scenario"]))
    )
    assert after < before
    assert f"from {figure(before)} to {figure(after)}" in found["texts"]["optimise-finding"]
    assert found["basis"] == reply("optimise", scenario)["basis"]


def test_the_pages_python_and_command_agree(capsys):
    view = {
        "switches": "0",
        "budget": "shared",
        "prices": "awareness:0.1",
        "shared": "0.9",
        "cap": "active",
        "level": "1e6",
    }
    python, command = request("optimise", Scenario("masks"), view).code()
    names = {}
    exec(python, names)
    capsys.readouterr()
    assert main([*shlex.split(command)[1:], "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert from_dict(found["scenario"]) == names["result"].scenario
    assert found["spending"]["shared"]["budget"] == pytest.approx(
        0.9 * found["spending"]["shared"]["before"]
    )


@pytest.mark.slow
def test_what_a_question_supposes_of_a_calibrated_scenario_starts_from_today():
    plain = Scenario("outbreak", set={"beds": 30000})
    now = plain.calibrate(simulated(plain, ["hospital"], 3, weeks=6, ahead=0).observed).scenario
    asked = request("optimise", now).scenario
    assert asked["doses"] and asked["vaccination_start"] >= now.today and not asked.stale
    assert not reply("optimise", now).get("objection")
