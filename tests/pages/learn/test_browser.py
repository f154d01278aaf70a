import pytest
from playwright.sync_api import expect
from support.serving import served
from support.visitor import Visitor

from epilever import load
from epilever.components.text.words import figure
from epilever.models import published
from epilever.models.lessons.lesson import lessons

DRAWN = ".plot :is(.js-line, .heatmaplayer image, .track)"


def test_a_class_goes_through_every_lesson(visit):
    teacher = visit("/learn/")
    page = teacher.page
    page.get_by_role("link", name="1. Flattening the curve").click()
    for k, lesson in enumerate(lessons()[0]):
        if k:
            page.get_by_role("link", name="Next lesson").click()
        expect(page.get_by_role("heading", level=1)).to_have_text(lesson.title)
        teacher.wait()
        expect(page.locator("#why")).to_be_hidden()
        teacher.button(lesson.choices[lesson.answer(lesson.scores())].text).click()
        expect(page.locator("#ruling")).to_contain_text("Right.")
        for number in range(1, len(lesson.choices) + 1):
            expect(page.locator(f"#live .traceline{number} .js-line").first).to_be_attached()
        expect(page.locator("#why")).not_to_contain_text("{")
        page.get_by_role("slider").first.press(
            "ArrowRight" if lesson.name != "young-and-old" else "ArrowLeft"
        )
        teacher.wait()
        moved = load(
            page.url.partition("/learn")[0]
            + f"/explore/{lesson.scenario.model.name}?"
            + teacher.link().partition("?")[2]
        )
        assert moved[lesson.sliders[0]] != lesson.scenario[lesson.sliders[0]]
        expect(page.locator("#live-finding")).to_contain_text(
            figure(moved.run().outcome(lesson.outcome))
        )
    page.reload()
    expect(page.locator("#ruling")).to_contain_text("Right.")
    page.get_by_role("link", name="Open this scenario in Explore").click()
    teacher.assert_shows(moved)


def test_every_published_result_opens_with_its_verdict_and_charts(visit):
    visitor = visit("/learn/", viewport={"width": 1366, "height": 2000})  # only what shows is drawn
    page = visitor.page
    expect(page.locator("#published li")).to_have_count(len(published.entries()))
    expect(page.locator("#published li").first).to_contain_text("Differs")
    for name in published.entries():
        finding = published.stored_result(name)
        visitor.open(f"/learn/published/{name}")
        expect(page.locator(".verdict")).to_have_text(finding.verdict.capitalize())
        expect(page.locator(f".card:has({DRAWN})")).to_have_count(len(finding.charts))
        expect(page.locator("#checks tbody tr")).to_have_count(len(finding.checks))
    page.get_by_role("link", name="Open it for editing").click()
    expect(visitor.button("Over time")).to_have_attribute("aria-pressed", "true")


def test_a_faulty_lesson_is_named_beside_the_others(browser, tmp_path):
    (tmp_path / "mine.toml").write_text('title = "Mine"')
    with (
        served(EPILEVER_LESSONS_DIR=str(tmp_path)) as (address, _),
        browser.new_context() as context,
    ):
        visitor = Visitor(context.new_page(), address)
        visitor.open("/learn/")
        expect(visitor.page.locator("#notices")).to_contain_text(
            "mine.toml: question: This field is missing"
        )
        expect(visitor.page.locator("#lessons li")).to_have_count(9)


def test_present_mode_enlarges_keeps_the_chosen_levers_and_follows_between_pages(visit):
    visitor = visit("/explore/age-policy?triage_adult=0.5&format=1")
    page = visitor.page
    visitor.button("Present").click()
    expect(page.get_by_role("slider")).to_have_count(1)
    expect(page.locator("#chart-0 .tracesevere .js-line")).to_have_css("stroke-width", "3.375px")
    visitor.button("Choose levers").click()
    page.get_by_label("Present Boosters, under 18").check()
    visitor.button("Done").click()
    expect(page.get_by_role("slider")).to_have_count(2)
    visitor.go_to("Sensitivity")
    expect(page.locator("#sidebar")).to_be_hidden()
    expect(page.locator("html")).to_have_css("font-size", "21.6px")
    visitor.button("Present").click()
    expect(page.locator("#sidebar")).to_be_visible()


def test_presented_a_lessons_chart_fills_the_screen_with_the_choices_on_it(visit):
    teacher = visit("/learn/lessons/when-to-quarantine")
    lesson = lessons()[0][1]
    teacher.button("Present").click()
    teacher.button(lesson.choices[0].text).click()
    expect(teacher.page.locator("#live .traceline3 .js-line")).to_be_attached()
    area = teacher.page.locator("#live .area").bounding_box()
    assert area["height"] > 340 and area["width"] > 900 and area["y"] + area["height"] < 768
    for number, choice in enumerate(lesson.choices, 1):
        wanted = choice.scenario.run().series["severe"]
        assert teacher.line(f"line{number}", "live") == pytest.approx(wanted, abs=10)
