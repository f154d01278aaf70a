"""Format 1, damaged files and links, and formulas in CSV."""

import json
import re

import pytest
from support.random_scenarios import random_scenario

from epilever import InputError, Scenario, load, model_names, save, to_link
from epilever.models.formats import sheets
from epilever.models.formats.links import read_query

# Format 1 is released. These two must open as EXPECTED in every later version: never edit them.
FILE = """{"format": 1, "name": "Früher Lockdown", "model": "age-policy", "preset": "omicron",
 "days": 120, "start_date": "2022-01-03", "set": {"tracing_adult": 0.6},
 "changes": [{"day": 14, "set": {"contact_adult": 0.5}},
             {"day": 42.5, "set": {"icu_beds": 9000}}]}"""
LINK = (
    "https://example.org/epi/explore/age-policy?preset=omicron&name=Fr%C3%BCher+Lockdown&days=120"
    "&start_date=2022-01-03&tracing_adult=0.6&changes=2&day@1=14&contact_adult@1=0.5"
    "&day@2=42.5&icu_beds@2=9000&format=1"
)
EXPECTED = Scenario(
    "age-policy",
    "omicron",
    name="Früher Lockdown",
    days=120,
    start_date="2022-01-03",
    set={"tracing_adult": 0.6},
    changes=[(14, {"contact_adult": 0.5}), (42.5, {"icu_beds": 9000})],
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_format_1_file_opens_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "plan.json").write_text(FILE, encoding, newline="\r\n")
    assert load(str(tmp_path / "plan.json")) == EXPECTED


def test_a_format_1_link_opens():
    assert load(LINK) == EXPECTED
    assert to_link(EXPECTED, "https://example.org/epi/") == LINK


@pytest.mark.parametrize("model", model_names())
@pytest.mark.parametrize("seed", range(6))
def test_any_scenario_survives_both_round_trips(tmp_path, model, seed):
    start = None if seed % 2 else "1918-10-01"
    scenario = random_scenario(model, seed).replace(name="<b>&=1+1 #?/ 疫", start_date=start)
    save(scenario, tmp_path / "saved.json")
    assert load(tmp_path / "saved.json") == scenario == load(to_link(scenario))
    assert json.loads((tmp_path / "saved.json").read_bytes())["set"] == scenario.values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not valid JSON at line 1"),
        (b"date,cases\n2025-01-01,4\n", "a table of data"),
        (FILE.encode()[:150], "not valid JSON at line 2"),
        (FILE.encode("cp1252"), "Save it again as UTF-8"),
        (b"[]", "is a JSON object"),
        (b"[" * 100_000, "nested too deeply"),
        (b" " * 2**21, "over 1 MB"),
        (b'{"model": "age-policy"}', "does not give its 'format'"),
        (b'{"format": 4, "model": "age-policy", "new": 1}', "newer EpiLever"),
        (b'{"format": 1, "model": "age-policy", "dais": 5}', "Did you mean 'days'"),
        (b'{"format": 1, "model": "age-policy", "days": 5, "days": 6}', "given twice"),
        (b'{"format": 1, "model": "age-policy", "set": {"icu_beds": NaN}}', "icu_beds must"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_refused_with_the_cause(tmp_path, content, message):
    (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.json.*{message}"):
        load(tmp_path / "bad.json")


def test_a_link_cut_off_anywhere_is_noticed():
    query = LINK.partition("?")[2]
    for end in range(1, len(query)):
        contents = read_query("age-policy", query[:end])
        assert contents.cut_off, query[:end]
    with pytest.warns(UserWarning, match="cut off"):
        load(LINK.removesuffix("&format=1"))


def test_the_page_keeps_the_good_parts_of_a_link_and_the_api_refuses_it():
    query = "colour=red&tracing_adult=7&days=30&start_infectious_young=9e7&icu_beds=5&format=1"
    contents = read_query("age-policy", query)
    assert contents.scenario == Scenario(days=30, set={"icu_beds": 5})
    faults = [error.names[0] for error in contents.errors]
    assert faults == ["colour", "tracing_adult", "start_infectious_young"]
    with pytest.raises(InputError, match="colour"):
        load(f"http://localhost/?{query}")


@pytest.mark.parametrize("name", ["x;=1+1", "x\t@A1", 'x; "=1', " -1", "x\n+1"])
def test_no_part_of_a_name_is_a_formula_however_csv_is_split(name):
    parts = re.split("[;\t\n]", sheets.escape_formulas(name))
    assert not any(part.lstrip(' "').startswith(("=", "+", "-", "@")) for part in parts)
    assert sheets.escape_formulas(name).replace("'", "") == name
