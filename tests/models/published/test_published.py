"""The gallery's stored results, and the lessons."""

import csv
import io
import re
from pathlib import Path

import pytest
from support.shared_data import FOLDER

from epilever import load
from epilever.cli.main import main
from epilever.models import published
from epilever.models.lessons.lesson import lessons
from epilever.models.published.entry import Finding, claim, number
from epilever.pages.learn.lesson_views import views
from epilever.pages.registry import PAGES

EXAMPLE = re.search(
    r"```toml\n(.*?)```", (Path(__file__).parents[3] / "docs/teaching.md").read_text(), re.S
)[1]


def assert_close(fresh, stored):
    """Each list of numbers to 1e-4 of its largest."""
    if isinstance(fresh, dict):
        assert list(fresh) == list(stored)
        fresh, stored = list(fresh.values()), list(stored.values())
    if not isinstance(fresh, list):
        assert fresh == stored
    elif all(isinstance(item, float | None) for item in fresh):
        assert fresh == pytest.approx(stored, abs=1e-4 * max(abs(x or 0) for x in fresh))
    else:
        for pair in zip(fresh, stored, strict=True):
            assert_close(*pair)


@pytest.mark.parametrize("name", published.entries())
@pytest.mark.slow
def test_the_stored_result_is_not_stale(name, tmp_path, monkeypatch):
    entry, stored = published.entries()[name], published.shipped(name)
    if name == "germany-fit":
        if not FOLDER.is_dir():
            pytest.skip("../shared/data is absent")
        (tmp_path / "germany-jhu.csv").write_bytes((FOLDER / "germany_jhu.csv").read_bytes())
        monkeypatch.setenv("EPILEVER_DATA_DIR", str(tmp_path))
    fresh = entry.compute(entry.scenario)
    for new, old in zip(fresh.checks, stored.checks, strict=True):
        near = pytest.approx(old.ours, rel=0.02 if entry.searched else 1e-5)
        assert new == old._replace(ours=near), "Run `epilever precompute`."
    if not entry.searched:
        assert_close(published.to_json(fresh)["charts"], stored.charts)


@pytest.mark.parametrize("name", published.entries())
def test_the_link_opens_its_scenario_and_view_whole(name):
    entry = published.entries()[name]
    assert load(entry.link) == entry.scenario
    page = PAGES[entry.page].layout(entry.scenario.model.name, entry.link.partition("?")[2])
    assert not page.notices and entry.view.items() <= page.view.items()


def test_verdicts_follow_from_the_checks():
    close, far, order = (
        number("", 100, 101, 0.02),
        number("", 100, 103, 0.02),
        claim("", "", 1, True, True),
    )
    cases = ([close, order], [far, order], [close, far], [close, order._replace(agrees=False)])
    assert [Finding([], checks).verdict for checks in cases] == [
        "reproduced",
        "agrees in ranking",
        "differs",
        "differs",
    ]


def test_reproduce_prints_the_differences(capsys, tmp_path, monkeypatch):
    monkeypatch.setenv("EPILEVER_DATA_DIR", str(tmp_path))
    assert main(["reproduce", "senior-booster", "production", "germany-fit"]) == 0
    out, err = capsys.readouterr()
    booster, *rows = csv.DictReader(io.StringIO(out))
    assert booster["verdict"] == "differs" and float(booster["printed"]) > 10 * float(
        booster["ours"]
    )
    assert {row["verdict"] for row in rows if row["experiment"] == "production"} == {"reproduced"}
    assert "germany-fit is the stored result" in err


def test_each_lessons_answer_is_the_one_that_its_explanation_argues_for():
    found, faults = lessons()
    assert faults == []
    answers = [lesson.choices[lesson.answer(lesson.scores())].text for lesson in found]
    wanted = ["contacts by a third", "Day 45", "90% to 100%", "60 and over", "delivery", "18 to 59"]
    wanted += ["a twentieth", "Kenya", "infection rate"]
    assert all(part in answer for part, answer in zip(wanted, answers, strict=True))
    *_, vaccines, supplies, slopes, early, ages, _ = found
    infections = [
        choice.scenario.run().outcome("new_infections:auc") for choice in vaccines.choices
    ]
    assert min(infections) == infections[0]
    assert (
        supplies.scenario.replace(set={"transport_capacity": 1200})
        .run()
        .outcome("limited_by_beds:days_over")
    )
    assert slopes.scenario.steps().best.lever.name == "contact_young"
    runs = [choice.scenario.run() for choice in early.choices]
    assert runs[0].outcome("hospital:peak") < 60_000 < runs[1].outcome("hospital:peak")
    assert len(runs[0].periods[0]) > 1
    kenya, _, italy = (choice.scenario.run() for choice in ages.choices)
    assert kenya.outcome("infections:final") > italy.outcome("infections:final")
    assert all(5e7 < choice.scenario.population < 6e7 for choice in ages.choices)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("EPILEVER_LESSONS_DIR", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_manuals_lesson_loads_and_its_text_stays_text(folder, encoding):
    text = EXAMPLE.replace("The peaks", "<b>The peaks").replace("\n", "\r\n")
    (folder / "7-Latent period.toml").write_bytes(text.encode(encoding))
    (*_, lesson), faults = lessons()
    assert (lesson.name, faults) == ("latent-period", [])
    why = views(lesson, lesson.scenario, 1, lambda _, compute: compute())["markup"]["why"]
    assert f"&lt;b&gt;The peaks are {lesson.scores()[0]:,.0f} and" in why and "With 4 days" in why


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('title = "The latent period"', "", "title: This field is missing"),
        ("sliders =", "slider =", "slider: Unknown field"),
        ('"seir"', '"sier"', "model: Unknown model"),
        ("beta = 0.3", "beta = 30", "set: beta must"),
        ('["infectious"]', '"infectious"', "series: It must be a list"),
        ('"latent_days", ', '"latent", ', "sliders: Unknown parameter"),
        ("infectious:peak", "infectious:top", "outcome: Unknown kind"),
        ("latent_days = 8", "latent_days = -8", "choice 2: latent_days must"),
        ("{choice 2}", "{choice 3}", "explanation: Unknown choice"),
        ("{choice 2}", "{peak}", "explanation: '{peak}"),
        ('question = "', "question = ", "It is not valid TOML"),
    ],
)
def test_a_mistake_is_reported_by_file_and_field_and_the_others_load(folder, old, new, said):
    (folder / "mine.toml").write_text(EXAMPLE.replace(old, new))
    found, (fault,) = lessons()
    assert len(found) == 9 and fault.startswith(f"mine.toml: {said}")
