"""A user's model on every page, without a browser."""

import pytest
from support.model_texts import COURSE
from support.replies import reply, request, work

from epilever import Comparison, InputError, Scenario, parse_model, to_dict
from epilever.components.report.brief import report
from epilever.models.calibrate.synthetic import simulated
from epilever.models.formats import links, sheets
from epilever.pages.registry import PAGES


@pytest.mark.parametrize(
    "text", [COURSE, "S -> V : S / 9; initial(S) <- 1"], ids=["course", "bare"]
)
@pytest.mark.parametrize(
    "page", ["explore", "compare", "sensitivity", "fit", "calibrate", "editor"]
)
def test_each_page_opens_and_answers_with_the_model_in_its_address(page, text):
    scenario = Scenario(parse_model(text))
    if page == "sensitivity" and not scenario.values:
        with pytest.raises(InputError, match="no parameter to vary"):
            PAGES[page].layout(scenario.model.name, links.to_query(scenario))
        return
    layout = PAGES[page].layout(scenario.model.name, links.to_query(scenario))
    assert "<b>school" not in str(layout.markup) and "<i>rate" not in str(layout.markup)
    if text == COURSE or page in ("explore", "compare", "editor"):
        assert layout.scenario == scenario
        own = {**layout.own, **({"members": [to_dict(scenario)]} if page == "compare" else {})}
        found = reply(page, scenario, layout.view, **own)
        assert links.read_query(scenario.model.name, found["query"]).scenario == scenario
        assert "<i>rate" not in str(found.get("markup")) + found.get("sliders", "")
        assert PAGES[page].subject(request(page, scenario, layout.view, **own)).code.python


@pytest.mark.slow
def test_it_is_optimised_calibrated_reported_and_exported():
    scenario = Scenario(parse_model(COURSE))
    assert work("optimise", scenario)["scenario"]["text"] == COURSE
    assert work("explore", scenario)["figures"]["global"]["bars"]
    data = simulated(scenario.replace(set={"beta": 0.22}), ["new_infections"], 1, weeks=6, ahead=0)
    now = scenario.calibrate(data.observed)
    assert now.quality == "good" and reply("explore", now.scenario)["texts"]["calibrated"]
    both = Comparison([scenario, scenario.replace(set={"beta": 0.4})])
    brief = report(both, "http://127.0.0.1/")
    assert "&lt;i&gt;rate" in brief and "<i>rate" not in brief and "<b>school" not in brief
    assert b"H.ward" in sheets.to_csv(sheets.daily_rows(both))


def test_the_best_move_does_what_it_says():
    scenario = Scenario(parse_model(COURSE))
    best = scenario.steps().best
    moved = scenario.replace(set={best.lever.name: scenario[best.lever.name] + best.move})
    assert moved.run().outcome() - scenario.run().outcome() == pytest.approx(best.effect, rel=1e-4)
