"""The gallery's stored results, and the lessons."""

import csv
import io
import re
from pathlib import Path

import pytest
from support.shared_data import FOLDER, needs_data

from epilever import load
from epilever.cli.main import main
from epilever.models import published
from epilever.models.lessons.lesson import lessons
from epilever.models.published.entry import ExperimentResult, check_claim, check_number
from epilever.pages.learn.lesson_views import lesson_reply
from epilever.pages.registry import PAGES

MANUAL = (Path(__file__).parents[3] / "docs/teaching.md").read_text()
EXAMPLE_LESSON = re.search(r"```toml\n(?P<lesson>.*?)```", MANUAL, re.S)["lesson"]


def assert_close(fresh, stored):
    """Compares plain data, allowing each list of numbers to differ by 1e-4 of its largest."""
    if isinstance(fresh, dict):
        assert list(fresh) == list(stored)
        fresh, stored = list(fresh.values()), list(stored.values())
    if not isinstance(fresh, list):
        assert fresh == stored
    elif all(isinstance(item, float | None) for item in fresh):
        largest = max(abs(number or 0) for number in fresh)
        assert fresh == pytest.approx(stored, abs=1e-4 * largest)
    else:
        for pair in zip(fresh, stored, strict=True):
            assert_close(*pair)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=needs_data) if name == "germany-fit" else name
        for name in published.entries()
    ],
)
@pytest.mark.slow
def test_the_stored_result_is_not_stale(name, tmp_path, monkeypatch):
    entry = published.entries()[name]
    stored = published.stored_result(name)
    if name == "germany-fit":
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
    _, _, query = entry.link.partition("?")
    page = PAGES[entry.page].layout(entry.scenario.model.name, query)
    assert not page.notices and entry.view.items() <= page.view.items()


def test_verdicts_follow_from_the_checks():
    close = check_number("", printed=100, ours=101, within=0.02)
    far = check_number("", printed=100, ours=103, within=0.02)
    same_order = check_claim("", printed="", ours=1, holds=True, ranking=True)
    other_order = check_claim("", printed="", ours=1, holds=False, ranking=True)

    def verdict(*checks):
        return ExperimentResult(charts=[], checks=list(checks)).verdict

    assert verdict(close, same_order) == "reproduced"
    assert verdict(far, same_order) == "agrees in ranking"
    assert verdict(close, far) == "differs"
    assert verdict(close, other_order) == "differs"
    assert verdict() == "nothing printed to compare"


def test_reproduce_prints_the_differences(capsys, tmp_path, monkeypatch):
    monkeypatch.setenv("EPILEVER_DATA_DIR", str(tmp_path))
    assert main(["reproduce", "senior-booster", "production", "germany-fit"]) == 0
    out, err = capsys.readouterr()
    booster, *rows = csv.DictReader(io.StringIO(out))
    assert booster["verdict"] == "differs"
    assert float(booster["printed"]) > 10 * float(booster["ours"])
    assert {row["verdict"] for row in rows if row["experiment"] == "production"} == {"reproduced"}
    assert "germany-fit is the stored result" in err


@pytest.fixture(scope="module")
def shipped_lessons():
    loaded, faults = lessons()
    assert faults == []
    return {lesson.name: lesson for lesson in loaded}


def test_each_lessons_answer_is_the_one_that_its_explanation_argues_for(shipped_lessons):
    words_of_answer = {
        "flatten-the-curve": "contacts by a third",
        "when-to-quarantine": "Day 45",
        "tracing-takes-two": "90% to 100%",
        "whom-to-vaccinate": "60 and over",
        "supplies-or-beds": "delivery",
        "local-and-global": "18 to 59",
        "act-early-or-wait": "a twentieth",
        "young-and-old": "Kenya",
        "why-a-forecast-fans-out": "infection rate",
    }
    assert list(shipped_lessons) == list(words_of_answer)
    for name, lesson in shipped_lessons.items():
        answer = lesson.choices[lesson.answer(lesson.scores())]
        assert words_of_answer[name] in answer.text


def test_the_other_claims_in_the_explanations_hold(shipped_lessons):
    vaccinations = shipped_lessons["whom-to-vaccinate"].choices
    infections = [choice.scenario.run().outcome("new_infections:auc") for choice in vaccinations]
    assert min(infections) == infections[0]

    supplied = shipped_lessons["supplies-or-beds"].scenario.replace(
        set={"transport_capacity": 1200}
    )
    assert supplied.run().outcome("limited_by_beds:days_over") > 0

    assert shipped_lessons["local-and-global"].scenario.steps().best.lever.name == "contact_young"

    triggers = shipped_lessons["act-early-or-wait"].choices
    earliest, later, *_ = (choice.scenario.run() for choice in triggers)
    assert earliest.outcome("hospital:peak") < 60_000 < later.outcome("hospital:peak")
    assert len(earliest.periods[0]) > 1

    places = shipped_lessons["young-and-old"].choices
    kenya, _, italy = (choice.scenario.run() for choice in places)
    assert kenya.outcome("infections:final") > italy.outcome("infections:final")
    assert all(5e7 < choice.scenario.population < 6e7 for choice in places)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("EPILEVER_LESSONS_DIR", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_manuals_lesson_loads_and_its_text_stays_text(folder, encoding):
    text = EXAMPLE_LESSON.replace("The peaks", "<b>The peaks").replace("\n", "\r\n")
    (folder / "7-Latent period.toml").write_bytes(text.encode(encoding))
    (*_, lesson), faults = lessons()
    assert (lesson.name, faults) == ("latent-period", [])
    why = lesson_reply(lesson, lesson.scenario, 1, lambda _, compute: compute())["markup"]["why"]
    assert f"&lt;b&gt;The peaks are {lesson.scores()[0]:,.0f} and" in why and "With 4 days" in why


@pytest.mark.parametrize(
    ("old", "new", "message"),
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
def test_a_mistake_is_reported_by_file_and_field_and_the_others_load(folder, old, new, message):
    (folder / "mine.toml").write_text(EXAMPLE_LESSON.replace(old, new))
    loaded, (fault,) = lessons()
    assert len(loaded) == 9
    assert fault.startswith(f"mine.toml: {message}")
