"""A comparison in files, links, spreadsheets and code: each must give it back unchanged."""

import csv
import io
import json
import shlex
from datetime import date

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.escape import unescape
from python_calamine import CalamineWorkbook
from support.random_scenarios import random_scenario

from epilever import (
    Comparison,
    InputError,
    Scenario,
    load,
    load_comparison,
    model_names,
    save,
    to_dict,
    to_link,
)
from epilever.cli.main import main
from epilever.models.formats import code, comparisons, sheets
from epilever.models.formats.workbook import to_workbook
from epilever.web.factory import create_app
from epilever.web.http.exports import file_stem

# Released in format 1. Never edit these: they must open in every later release.
FROZEN_FILE = """{"format": 1, "reference": 2, "ranges": {"recovery": [0.03, 0.05]}, "scenarios": [
 {"format": 1, "name": "Open", "model": "sir", "preset": "city", "days": 180, "start_date": null,
  "set": {"beta": 0.6, "recovery": 0.04, "population": 1000000.0, "start_infectious": 200.0},
  "changes": []},
 {"model": "sir", "name": "Späť & 封鎖", "days": 90, "start_date": "2022-01-31",
  "set": {"beta": 0.5}, "changes": [{"day": 7.5, "set": {"beta": 0.1}}]}]}"""
FROZEN_LINK = (
    "https://example.org/epi/compare/sir?preset=city&scenarios=2&1.preset=city&1.name=Open"
    "&2.preset=city&2.name=Sp%C3%A4%C5%A5+%26+%E5%B0%81%E9%8E%96&2.days=90&2.start_date=2022-01-31"
    "&2.beta=0.5&2.changes=1&2.day@1=7.5&2.beta@1=0.1&reference=2&ranges=recovery:0.03:0.05"
    "&view.axis=log&format=1"
)
SECOND = {"set": {"beta": 0.5}, "changes": [(7.5, {"beta": 0.1})], "days": 90}
FROZEN = Comparison(
    [
        Scenario("sir", name="Open"),
        Scenario("sir", name="Späť & 封鎖", start_date="2022-01-31", **SECOND),
    ],
    1,
    {"recovery": (0.03, 0.05)},
)
NAMES = ["<script>alert(1)</script>", "=1+1", "封鎖 إغلاق", '@a,"b"\n\x07', "{=A1}"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_the_released_file_opens(tmp_path, encoding):
    (tmp_path / "c.json").write_bytes(FROZEN_FILE.replace("\n", "\r\n").encode(encoding))
    assert load_comparison(tmp_path / "c.json") == FROZEN
    with pytest.raises(InputError, match="comparison of 2 scenarios"):
        load(tmp_path / "c.json")


def test_the_released_link_opens_also_after_a_hash():
    assert load_comparison(FROZEN_LINK) == load_comparison(FROZEN_LINK.replace("?", "#")) == FROZEN


def test_a_link_cut_anywhere_is_never_taken_silently():
    _, _, query = FROZEN_LINK.partition("?")
    for length in range(1, len(query)):
        rest = comparisons.read_query("sir", query[:length]).rest
        assert rest.cut_off or rest.errors, query[:length]


@pytest.mark.parametrize("model", model_names())
def test_any_scenarios_survive_files_links_and_code_with_identical_results(model, tmp_path):
    scenarios = [random_scenario(model, k).replace(name=name) for k, name in enumerate(NAMES)]
    comparison = Comparison(scenarios, reference=3)
    save(comparison, tmp_path / "c.json")
    code_before_printing, _, _ = code.of_comparison(comparison).python.partition("print(")
    variables = {}
    exec(code_before_printing, variables)
    from_file = load_comparison(tmp_path / "c.json")
    from_link = load_comparison(to_link(comparison))
    expected_series = dict(scenarios[0].run().series)
    for restored in (from_file, from_link, variables["comparison"]):
        assert restored == comparison
        np.testing.assert_equal(dict(restored.scenarios[0].run().series), expected_series)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 4}, "newer EpiLever"),
        ({"scenarios": []}, "1 to 8"),
        ({"scenarios": [{"model": "sir"}] * 9}, "1 to 8"),
        ({"scenarios": [{"model": "sir"}, {"model": "seir"}]}, "one model"),
        ({"scenarios": [{"model": "sir"}, {"model": "sir", "days": 0}]}, "Scenario 2: days"),
        ({"reference": 0}, "reference must"),
        ({"ranges": {"beta": [2, 1]}}, "reversed"),
        ({"ranges": [1]}, "must map"),
        ({"refrence": 1}, "Did you mean"),
    ],
)
def test_a_damaged_file_names_the_cause(change, message):
    with pytest.raises(InputError, match=message):
        comparisons.from_dict(json.loads(FROZEN_FILE) | change)


def test_names_stay_text_in_csv_and_workbook():
    comparison = Comparison(
        [Scenario("sir", days=2, start_date="2022-01-31", name=n) for n in NAMES]
    )
    text = sheets.to_csv(sheets.daily_rows(comparison)).decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["scenario"] for row in rows[::3]] == [
        NAMES[0],
        "'=1+1",
        NAMES[2],
        f"'{NAMES[3]}",
        NAMES[4],
    ]
    run = comparison.scenarios[0].run()
    assert float(rows[2]["infectious"]) == run.series["infectious"][2]
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(comparison, "9.9", "http://x/")))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [cell.value for cell in book["Inputs"][1][3:6]] == NAMES[:3]
    assert book["About"]["B1"].value == "9.9"
    header, *days = book["Daily"].values
    assert days[2][header.index("infectious")] == pytest.approx(
        run.series["infectious"][2], rel=1e-15
    )
    assert days[1][2].isoformat() == "2022-02-01T00:00:00"
    assert [unescape(row[0]) for row in days[::3]] == NAMES
    assert ("infectious", "Infectious", "people") in book["Series"].values
    assert list(book["Outcomes"].values)[1][-2:] == ("Peak infectious", "people")


def test_another_reader_finds_the_workbooks_days_as_they_are():
    name = " <a> & _x0041_ "
    comparison = Comparison([Scenario("sir", days=1500, start_date="1900-12-30", name=name)])
    book = CalamineWorkbook.from_filelike(io.BytesIO(to_workbook(comparison, "9.9", "http://x/")))
    header, *days = book.get_sheet_by_name("Daily").to_python()
    assert {row[0] for row in days} == {comparison.names[0]}
    assert [row[2] for row in days[1:3]] == ["1900-12-31", date(1901, 1, 1)]
    infectious = comparison.scenarios[0].run().series["infectious"]
    assert [row[header.index("infectious")] for row in days] == infectious.tolist()


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("<script>", "script"),
        ("=1+1", "=1+1"),
        ("封鎖", "封鎖"),
        ("../a\r\nb\u202e", "a b"),
        ("NUL", "sir NUL"),
        ("", "sir"),
    ],
)
def test_file_names(name, stem):
    assert file_stem(Comparison([Scenario("sir", name=name)])) == stem


def test_the_commands_write_what_the_page_does(tmp_path, capsys):
    save(FROZEN, tmp_path / "c.json")
    members = [to_dict(scenario) for scenario in FROZEN.scenarios]
    view = {"reference": "2", "ranges": "recovery:0.03:0.05"}
    state = {"scenario": members[0], "members": members, "view": view}
    body = {"page": "compare", "state": state, "link": to_link(FROZEN)}
    client = create_app().server.test_client()
    for kind, command, ending in (
        ("report", "report", "html"),
        ("csv", "export", "csv"),
        ("file", "export", "json"),
    ):
        assert main([command, str(tmp_path / "c.json"), "-o", str(tmp_path / f"out.{ending}")]) == 0
        assert (
            client.post(f"/tools/export/{kind}", json=body).data
            == (tmp_path / f"out.{ending}").read_bytes()
        )
    assert main(shlex.split(client.post("/tools/export/code", json=body).json["command"])[1:]) == 0
    row, *_ = json.loads(capsys.readouterr().out)["rows"]
    assert row["change_p95"] == FROZEN.dated().odds()[row["outcome"]].high[0]
    assert main(["report", str(tmp_path / "c.json"), "-o", str(tmp_path / "c.json")]) == 2
    assert load_comparison(tmp_path / "c.json") == FROZEN


@pytest.mark.parametrize(
    "scenario", [FROZEN.scenarios[1], Scenario("sir", set={"beta": 0.3}, days=40)]
)
def test_a_scenarios_python_and_command_give_its_numbers(scenario, capsys):
    python, command = code.of_scenario(scenario, {})
    variables = {}
    exec(python, variables)
    assert variables["scenario"] == scenario
    capsys.readouterr()
    assert main([*shlex.split(command)[1:], "--json"]) == 0
    outcomes = json.loads(capsys.readouterr().out)["outcomes"]
    assert scenario.outcome().text in outcomes
    assert outcomes == scenario.run().outcomes(outcomes)
