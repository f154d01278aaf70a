import pytest

from epilever import InputError, Scenario, model_names, to_dict
from epilever.components.study import OPTIONS
from epilever.pages import sensitivity


def state(scenario, **view):
    return {"scenario": to_dict(scenario), "view": view}


@pytest.mark.parametrize("name", model_names())
def test_every_tab_answers_for_every_model_as_it_opens(name):
    for tab in OPTIONS["tab"]:
        request = state(Scenario(name), tab=tab, samples="256")
        assert sensitivity.reply(request)["tab"] == tab
        found = sensitivity.work(request, lambda _: None)
        assert "“" in found["texts"][f"{tab}-finding"]
        assert "nan" not in " ".join(found["texts"].values()).lower().split()


@pytest.mark.parametrize(
    "view", [{"scale": "half"}, {"tab": "sweep"}, {"tab": "map", "shows": "x"}]
)
def test_an_outcome_of_zero_gives_a_sentence(view):
    nobody = Scenario("sir", set={"start_infectious": 0})
    texts = sensitivity.work(state(nobody, **view), lambda _: None)["texts"]
    finding = texts[f"{view.get('tab', 'local')}-finding"]
    assert "is 0 here" in finding or "stays at 0" in finding


@pytest.mark.parametrize(
    ("view", "said"),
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
def test_bad_settings_are_refused_without_a_job(view, said):
    with pytest.raises(InputError, match=said):
        sensitivity.reply(state(Scenario(), **view))
