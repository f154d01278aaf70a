"""Format 3. The samples are as it was released, and are never to be edited."""

import json

import pytest

from epilever import Comparison, InputError, Measure, Scenario, load_comparison, to_dict, to_link
from epilever.models.formats import comparisons

FILE = """{"format": 3, "title": "Schools & <b>co</b>, 100%", "harm": "severe:peak", "until": 120,
 "prices": {"restriction_days": 2000000.5, "severe:auc": 300}, "worth": 30000, "currency": "€",
 "afterwards": {"name": "Brake", "when": "severe", "above": "80%", "below": "30.5%", "set": {"contact_adult": 0.3}},
 "ranges": {"infectious_days": [12, 16], "day@Shut: all, 50%": [10, 20]}, "reference": 2,
 "scenarios": [{"model": "age-policy", "preset": "delta", "name": "Nothing"},
  {"format": 3, "model": "age-policy", "preset": "delta", "name": "Schools", "measures": [
   {"name": "Shut: all, 50%", "day": 14, "length": 42, "set": {"contact_young": 0.3}},
   {"name": "Masks", "when": "severe", "above": "25%", "set": {"contact_senior": 0.6}}]}]}"""  # noqa: E501
LINK = (
    "/compare/age-policy?scenarios=2&1.preset=delta&1.name=Nothing&2.preset=delta&2.name=Schools"
    "&2.measures=2&2.name@m1=Shut:+all,+50%25&2.day@m1=14&2.length@m1=42&2.contact_young@m1=0.3"
    "&2.name@m2=Masks&2.when@m2=severe&2.above@m2=25%25&2.contact_senior@m2=0.6&reference=2"
    "&decision.ranges=infectious_days:12:16,day@Shut%253A+all%252C+50%2525:10:20"
    "&decision.title=Schools+%26+%3Cb%3Eco%3C%2Fb%3E,+100%25&decision.harm=severe:peak"
    "&decision.until=120"
    "&decision.prices=%7B%22restriction_days%22:2000000.5,%22severe:auc%22:300.0%7D"
    "&decision.worth=30000.0&decision.currency=%E2%82%AC"
    "&decision.afterwards=%7B%22name%22:%22Brake%22,%22when%22:%22severe%22,%22delay%22:1.0,"
    "%22least%22:7.0,%22above%22:%2280%25%22,%22below%22:%2230.5%25%22,"
    "%22set%22:%7B%22contact_adult%22:0.3%7D%7D&format=3"
)
NOTHING = Scenario("age-policy", "delta", name="Nothing")
MEASURES = [
    Measure("Shut: all, 50%", {"contact_young": 0.3}, day=14, length=42),
    Measure("Masks", {"contact_senior": 0.6}, when="severe", above=0.25, of_limit=True),
]
DECISION = Comparison(
    [NOTHING, NOTHING.replace(name="Schools", measures=MEASURES)],
    reference=1,
    ranges={"infectious_days": (12, 16), "day@Shut: all, 50%": (10, 20)},
    title="Schools & <b>co</b>, 100%",
    harm="severe:peak",
    until=120,
    prices={"restriction_days": 2000000.5, "severe:auc": 300},
    worth=30000,
    currency="€",
    afterwards=Measure(
        "Brake", {"contact_adult": 0.3}, when="severe", above=0.8, below=0.305, of_limit=True
    ),
)


def test_the_released_file_and_link_open_whole():
    assert comparisons.from_dict(json.loads(FILE)) == DECISION
    assert load_comparison(LINK) == DECISION


def test_a_decision_survives_its_file_and_its_link():
    assert comparisons.from_dict(json.loads(json.dumps(to_dict(DECISION)))) == DECISION
    assert to_link(DECISION, "") == LINK


@pytest.mark.parametrize(
    ("fields", "version"),
    [
        ({}, 2),
        ({"ranges": {"day@m1": (10, 20)}}, 2),
        ({"ranges": {"day@Shut: all, 50%": (10, 20)}}, 3),
        ({"worth": 0}, 3),
        ({"title": "T"}, 3),
    ],
)
def test_the_lowest_format_that_holds_it_is_written_and_any_higher_is_read(fields, version):
    comparison = Comparison([NOTHING, NOTHING.replace(measures=MEASURES[:1])], **fields)
    file = to_dict(comparison)
    assert file["format"] == version and to_link(comparison).endswith(f"format={version}")
    assert comparisons.from_dict(file | {"format": 3}) == comparison
    if version == 3:
        with pytest.raises(InputError, match="has format 3, not 2"):
            comparisons.from_dict(file | {"format": 2})


def test_a_faulty_field_of_a_link_is_left_out_alone_and_named():
    query = LINK.partition("?")[2].replace("worth=30000.0", "worth=-3")
    contents = comparisons.read_query("age-policy", query)
    assert contents.comparison == DECISION.replace(worth=None)
    assert [error.names for error in contents.rest.errors] == [("worth",)]
