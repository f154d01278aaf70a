"""Format 2. The samples are as it was released, and are never to be edited."""

import json

import numpy as np
import pytest

from epilever import (
    Comparison,
    InputError,
    Measure,
    Scenario,
    from_dict,
    load,
    load_comparison,
    to_dict,
    to_link,
)
from epilever.models.formats import comparisons, links

FILE = """{"format": 2, "name": "Plan", "model": "sir", "preset": "city", "days": 150, "start_date": null,
 "set": {"beta": 0.3, "recovery": 0.04, "population": 1000000.0, "start_infectious": 200.0}, "changes": [],
 "measures": [{"name": "Schools & co", "day": 30.0, "length": 42.5, "set": {"beta": 0.2}, "off": true},
  {"name": "Brake", "when": "infectious", "delay": 3.0, "least": 7.0, "above": 8000.0, "below": 2500.0,
   "set": {"beta": 0.01, "recovery": 0.1}}]}"""  # noqa: E501
KEYS = (
    "preset=city&name=Plan&days=150&beta=0.3&measures=2&name@m1=Schools+%26+co&day@m1=30"
    "&length@m1=42.5&off@m1=1&beta@m1=0.2&name@m2=Brake&when@m2=infectious&delay@m2=3"
    "&above@m2=8000&below@m2=2500&beta@m2=0.01&recovery@m2=0.1"
)
LINK = f"/explore/sir?{KEYS}&format=2"
COMPARISON_LINK = (
    f"/compare/sir?scenarios=2&1.preset=city&2.{KEYS.replace('&', '&2.')}"
    "&reference=1&ranges=above@m2:5000:9000&format=2"
)
COMPARISON_FILE = (
    f'{{"format": 2, "scenarios": [{{"format": 1, "model": "sir"}}, {FILE}], '
    '"ranges": {"above@m2": [5000, 9000]}}'
)

PLAN = Scenario(
    "sir",
    name="Plan",
    days=150,
    set={"beta": 0.3},
    measures=[
        Measure("Schools & co", {"beta": 0.2}, day=30, length=42.5, off=True),
        Measure(
            "Brake",
            {"beta": 0.01, "recovery": 0.1},
            when="infectious",
            above=8000,
            below=2500,
            delay=3,
        ),
    ],
)
BOTH = Comparison([Scenario("sir"), PLAN], ranges={"above@m2": (5000, 9000)})


def test_the_samples_open_whole():
    assert from_dict(json.loads(FILE)) == load(LINK) == PLAN
    assert (
        comparisons.from_dict(json.loads(COMPARISON_FILE))
        == load_comparison(COMPARISON_LINK)
        == BOTH
    )


def test_what_is_written_opens_again():
    assert from_dict(to_dict(PLAN)) == load(to_link(PLAN)) == PLAN
    assert comparisons.from_dict(to_dict(BOTH)) == load_comparison(to_link(BOTH)) == BOTH


def test_format_2_is_written_only_where_it_is_needed():
    plain = PLAN.replace(measures=[])
    for saved, version in ((PLAN, 2), (BOTH, 2), (plain, 1), (Comparison([plain, plain]), 1)):
        assert to_dict(saved)["format"] == version and to_link(saved).endswith(f"&format={version}")
    assert "measures" not in to_dict(plain)
    with pytest.raises(InputError, match="has format 2, not 1"):
        from_dict(json.loads(FILE) | {"format": 1})


@pytest.mark.parametrize(
    ("old", "new", "names_left", "message"),
    [
        ("length@m1=42.5", "length@m1=x", ["Brake"], "length@m1 must"),
        ("=infectious", "=ill", ["Schools & co"], "Measure 2: Unknown series"),
        ("measures=2", "measures=3", ["Schools & co", "Brake"], "should hold '3' measures"),
        (KEYS[KEYS.index("&name@m2") :], "", ["Schools & co"], "should hold '2' measures"),
    ],
)
def test_a_faulty_measure_is_left_out_of_a_link_whole(old, new, names_left, message):
    contents = links.read_query("sir", KEYS.replace(old, new))
    assert [measure.name for measure in contents.scenario.measures] == names_left
    assert contents.scenario["beta"] == 0.3 and message in str(contents.errors[0])


CALIBRATED_FILE = """{"format": 2, "name": "", "model": "sir", "preset": "city", "days": 60,
 "start_date": "2025-01-26", "set": {"beta": 0.2, "recovery": 0.04,
 "population": 1000000.0, "start_infectious": 200.0}, "changes": [],
 "calibration": {"today": "2025-03-02", "weeks": 5, "ahead": 1, "size":
 "start_infectious", "factors": [{"names": ["beta"], "first": 0, "logs":
 [-0.5, -0.5, -0.4, -0.6, -0.7, -0.8]}], "basis": {"preset": "city", "place":
 null, "year": null, "set": {}}, "reporting": {"new_infections": 0.25},
 "scales": [0.001, 0.001, 0.001, 0.001, 0.001, 0.001, 0.001], "draws":
 "AQIDBAUGB//+/fz7+vk=", "observed": {"new_infections": {"column": "cases",
 "day": [34, 35], "value": [9.0, 12.0], "span": [1, 1]}}}}"""
CALIBRATED_LINK = (
    "/explore/sir?preset=city&days=60&beta=0.2&calibration=eNqNjstqwzAQRekb-hl3LRvFrdPiXymhTOxJ"
    "IqpIRlIwrvGH991RIF13cxiYc2fuhOQ7GtGg0lVd6LtCV1AYmF8imlqBdkwdmoVCNK8sXkwU0rNxG26T8Yco9oba5I"
    "P4TxMc7TlPWHMirGRpQkxotIL127wpdFmrE-4zlhkPGY-rWSJrikbMCX3gyBJGa9Ioj3pLrXRwB2sVRqZwmo_WNM8K"
    "gXsfknHbnHc8_DV1clGXVS1ObMkeS-pS64X6B6VUF2iQDDDfnp1fXF5d3_x8f31-vL_9AjinYUA&format=2"
)


def test_a_place_and_a_calibration_open_whole():
    kenya = load("/explore/outbreak?preset=flu-1957&place=Kenya&year=2030&format=2")
    assert kenya == Scenario("outbreak", "flu-1957", place="Kenya", year=2030)
    filed = from_dict(json.loads(CALIBRATED_FILE))
    assert filed == load(CALIBRATED_LINK)
    assert filed.calibration.observed["new_infections"].value.tolist() == [9, 12]
    assert filed.calibration.deviations[:, 2] == pytest.approx([0.003, -0.003])
    # The preset's beta holds for the five weeks up to today, and the file's from then on.
    betas = np.append(np.full(5, Scenario("sir")["beta"]), 0.2)
    drifted = np.exp([-0.5, -0.5, -0.4, -0.6, -0.7, -0.8]) * betas
    changes = [(7 * week, {"beta": beta}) for week, beta in enumerate(drifted)]
    weekly = Scenario("sir", days=60, changes=changes)
    assert filed.run().series["infectious"] == pytest.approx(weekly.run().series["infectious"])
