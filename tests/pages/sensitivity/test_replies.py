import re
import shlex

import numpy as np
import pytest
from support.replies import reply, request, work

from epilever import InputError, Scenario, model_names
from epilever.cli.main import main
from epilever.components.text.words import figure, title
from epilever.pages.sensitivity.reproduction import reproduction


@pytest.mark.parametrize(
    "view", [{"scale": "half"}, {"tab": "sweep"}, {"tab": "map", "shows": "x"}]
)
def test_an_outcome_of_zero_gives_a_sentence(view):
    nobody = Scenario("sir", set={"start_infectious": 0})
    texts = work("sensitivity", nobody, view)["texts"]
    finding = texts[f"{view.get('tab', 'local')}-finding"]
    assert "is 0 here" in finding or "stays at 0" in finding


@pytest.mark.parametrize(
    ("view", "refusal"),
    [
        ({"tab": "global", "ranges": "tracing_adult:0.9:0.6"}, "reversed"),
        ({"tab": "time", "ranges": "tracing_adult:0.6:0.6"}, "no width"),
        ({"tab": "global", "ranges": ""}, "at least one"),
        ({"tab": "global", "method": "trapezoid"}, "more work"),
        ({"tab": "global", "method": "efast", "samples": "256"}, "samples must"),
        ({"tab": "global", "outcome": "severe:peak_day"}, "no derivative"),
        ({"tab": "sweep", "sweep": "tracing_adult:0.5:0.5:3"}, "must differ"),
        ({"tab": "map", "x": "contact_adult:0:1:5000"}, "at most 101"),
        ({"tab": "map", "x": "icu_beds:1,2", "y": "icu_beds:1,2"}, "two different"),
        ({"tab": "global", "seed": []}, "must be text"),
    ],
)
def test_bad_settings_are_refused_without_a_job(view, refusal):
    with pytest.raises(InputError, match=refusal):
        reply("sensitivity", Scenario(), view)


@pytest.mark.parametrize(
    "view",
    [{}, {"tab": "sweep"}, {"tab": "map", "shows": "x"}, {"tab": "time"}]
    + [{"tab": "global", "method": method} for method in ("dgsm", "trapezoid", "pairs", "efast")],
)
@pytest.mark.slow
def test_a_tabs_python_and_command_agree(view, capsys):
    python, command = reproduction(request("sensitivity", Scenario("sir"), view))
    names = {}
    exec(python, names)
    capsys.readouterr()
    assert main(shlex.split(command)[1:]) == 0
    printed = names["result"]
    sample = printed[-1] if isinstance(printed, list) else printed["beta"]
    if isinstance(sample, dict):  # a row of a sweep
        numbers = sample.values()
    elif hasattr(sample, "low"):  # a global index
        numbers = vars(sample).values()
    else:
        numbers = np.ravel(sample)
    out = capsys.readouterr().out
    assert all(repr(float(number)) in out for number in np.hstack(list(numbers)))


def finding(scenario, tab):
    view = {"tab": tab, "samples": "256"}
    assert reply("sensitivity", scenario, view)["tab"] == tab
    texts = work("sensitivity", scenario, view)["texts"]
    assert "nan" not in " ".join(texts.values()).lower().split()
    return texts[f"{tab}-finding"]


@pytest.mark.parametrize("name", model_names())
@pytest.mark.slow
def test_local_names_the_lever_whose_nudge_does_most(name):
    scenario = Scenario(name)
    base, sizes = scenario.run().outcome(), {}
    for lever in scenario.model.levers:
        nudged = scenario.replace(set={lever.name: scenario[lever.name] * (1 - 1e-6)})
        sizes[title(scenario, lever.name)] = (1 - nudged.run().outcome() / base) * 1e6
    sentence = finding(scenario, "local")
    top = max(sizes, key=lambda lever: abs(sizes[lever]))
    assert sentence.startswith(f"“{top}” has the most")
    if way := re.match(r"[^:]* here: 1% (more|less)", sentence):  # test_advice.py follows it
        assert (way[1] == "less") == (sizes[top] > 0)


@pytest.mark.parametrize("name", model_names())
@pytest.mark.parametrize(("tab", "keys"), [("sweep", ["sweep"]), ("map", ["x", "y"])])
@pytest.mark.slow
def test_a_sweep_names_its_extremes(name, tab, keys):
    scenario = Scenario(name)
    axes = request("sensitivity", scenario).axes(*keys)
    (values,) = scenario.sweep(axes).outcomes.values()
    sentence = finding(scenario, tab)
    assert f"lowest, {figure(values.min())}, with" in sentence
    assert f"highest, {figure(values.max())}, with" in sentence


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=[] if n == "seir-protect" else pytest.mark.slow) for n in model_names()],
)
def test_global_and_over_time_name_the_leading_input(name):
    scenario = Scenario(name)
    asked = request("sensitivity", scenario)
    indices = scenario.global_sensitivity(None, asked.ranges, samples=256).indices
    leader = max(indices, key=lambda name: indices[name].total_bound)
    assert finding(scenario, "global").startswith(f"“{title(scenario, leader)}” moves")
    series = asked.series.name
    totals = scenario.sobol_over_time(series, asked.ranges, samples=256).total
    first = max(totals, key=lambda name: totals[name][np.isfinite(totals[name])][0])
    assert f"“{title(scenario, first)}” matters most" in finding(scenario, "time")
