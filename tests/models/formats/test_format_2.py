"""Format 2. The samples are as it was released, and are never to be edited."""

import json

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
    for item, version in ((PLAN, 2), (BOTH, 2), (plain, 1), (Comparison([plain, plain]), 1)):
        assert to_dict(item)["format"] == version and to_link(item).endswith(f"&format={version}")
    assert "measures" not in to_dict(plain)
    with pytest.raises(InputError, match="has format 2, not 1"):
        from_dict(json.loads(FILE) | {"format": 1})


@pytest.mark.parametrize(
    ("old", "new", "kept", "said"),
    [
        ("length@m1=42.5", "length@m1=x", ["Brake"], "length@m1 must"),
        ("=infectious", "=ill", ["Schools & co"], "Measure 2: Unknown series"),
        ("measures=2", "measures=3", ["Schools & co", "Brake"], "should hold '3' measures"),
        (KEYS[KEYS.index("&name@m2") :], "", ["Schools & co"], "should hold '2' measures"),
    ],
)
def test_a_faulty_measure_is_left_out_of_a_link_whole(old, new, kept, said):
    reading = links.read_query("sir", KEYS.replace(old, new))
    assert [measure.name for measure in reading.scenario.measures] == kept
    assert reading.scenario["beta"] == 0.3 and said in str(reading.errors[0])
