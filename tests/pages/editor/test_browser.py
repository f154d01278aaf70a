"""The Editor in a browser, from a course's odin model to a link for the class."""

from playwright.sync_api import expect
from support.model_texts import COURSE

from epilever import Scenario, load, parse_model
from epilever.components.text.words import figure


def paste(visitor, text):
    visitor.box("Model text").click()
    visitor.page.keyboard.press("Control+a")
    visitor.page.keyboard.insert_text(text)
    visitor.wait()


def test_a_teacher_pastes_odin_and_the_class_opens_the_link(visit):
    teacher = visit("/")
    page = teacher.page
    loaded = "performance.getEntries().some(({name}) => name.includes('codemirror'))"
    assert not page.evaluate(loaded)
    teacher.go_to("Editor")
    paste(teacher, COURSE)
    scenario = Scenario(parse_model(COURSE))
    expect(page.locator("#question")).to_contain_text(figure(scenario.run().outcome()))
    expect(page.locator("#question")).to_contain_text("<b>school</b> & its $town$")
    expect(page.locator("#flows")).to_contain_text("H.ward")
    expect(page.locator("#ranked")).to_contain_text("Infection <i>rate</i>")
    teacher.type("gamma", "0.3")
    teacher.wait()
    teacher.unfold("Equations")
    expect(page.locator("#typeset svg").first).to_be_visible(timeout=60_000)
    expect(page.locator("#typeset [data-mml-node=merror], #typeset [fill=red]")).to_have_count(0)
    link, moved = teacher.link(), scenario.replace(set={"gamma": 0.3})
    assert load(link) == moved and page.evaluate(loaded)

    pupil = visit(link.removeprefix(teacher.address))
    pupil.assert_shows(moved)
    pupil.type("mu", "0.01")
    pupil.assert_shows(moved.replace(set={"mu": 0.01}))
    pupil.button("Add a measure").click()
    pupil.button("Add this measure").click()
    pupil.wait()
    planned = load(pupil.link())
    assert planned.measures[0].set == {"gamma": 0.3, "mu": 0.01}  # the levers that were moved
    pupil.save_as("Deadlier")
    for name in ("Decide", "Sensitivity", "Optimise", "Editor"):
        pupil.go_to(name)
        expect(pupil.page.locator("#notices")).to_be_empty()
    expect(pupil.box("Model text")).to_contain_text("deriv(H.ward)")
    assert load(pupil.link()).key == planned.key


def test_a_fault_is_underlined_while_the_chart_stays_and_the_draft_outlives_a_reload(visit):
    visitor = visit("/editor/seir")
    page = visitor.page
    before = visitor.line("I")
    paste(visitor, COURSE.replace("- sigma", "- sigam"))
    for _ in range(2):
        expect(page.locator("#fault")).to_contain_text(
            "Line 3, column 32: There is no name 'sigam'"
        )
        expect(page.locator(".cm-lintRange-error")).to_have_text("sigam")
        if page.locator(".solved").count():
            assert (visitor.line("I") == before).all()
            page.reload()
    file = {"name": "m.R", "mimeType": "text/plain", "buffer": COURSE.encode("utf-16")}
    page.locator("#model-file").set_input_files(file)
    expect(page.locator("#fault")).to_be_empty()
    expect(visitor.slider("p_severe")).to_be_visible()
    visitor.button("Open in Explore").click()
    visitor.assert_shows(Scenario(parse_model(COURSE)))
