"""Your own outbreak, in a browser."""

import pytest
from playwright.sync_api import expect

from epilever import Scenario, load, to_link
from epilever.components.text.words import figure


def choose_place(visitor, name):
    visitor.page.get_by_role("combobox", name="Place").fill(name)
    visitor.page.keyboard.press("Enter")


def test_influenza_in_kenya_is_answered_compared_and_printed_in_13_steps(visit):
    visitor = visit("/")
    page, add = visitor.page, visitor.button("Add a measure").click
    steps = [
        page.get_by_role("link", name="Your own outbreak").click,
        lambda: choose_place(visitor, "kenya"),
        lambda: page.get_by_role("combobox", name="Pathogen").select_option(
            label="Influenza, 1957"
        ),
        add,
        visitor.button("Schools close").click,  # for six weeks
        add,
        visitor.button("Lockdown").click,
        lambda: visitor.type("Doses a day", "2"),
        lambda: visitor.type("Vaccination starts", "120"),
        lambda: visitor.go_to("Decide"),
        visitor.button("My scenario against doing nothing").first.click,
        visitor.button("Export").click,
        visitor.button("Print").click,
    ]
    for step in steps:
        step()
        visitor.wait()
    assert len(steps) <= 15

    nothing = Scenario("outbreak", "flu-1957", place="Kenya")
    plan = nothing.replace(
        set={"doses": 2, "vaccination_start": 120}, measures=nothing.ready_measures[::4]
    )
    brief = page.frame_locator("#printed").locator("body")
    for text in (
        "Kenya",
        "is a guess",
        "for 6 weeks",
        *(figure(s.run().outcome()) for s in (nothing, plan)),
    ):
        expect(brief).to_contain_text(text)
    page.keyboard.press("Escape")
    page.get_by_label("Fill in by sweeping").select_option("2:length@m1")
    visitor.wait()
    points = visitor.table("trade-off", "Deaths against days of restriction")
    assert len(points) == 19 and points["“Doing nothing”"][1:] == ["0", "On the frontier"]
    shorter = plan.replace(set={"length@m1": 21}).run()
    assert points["“My scenario” with “Schools close: length” at 21 days"][0] == figure(
        shorter.outcome()
    )


def test_a_move_keeps_the_levers_and_can_be_undone_and_the_bars_follow(visit):
    kenya = Scenario("outbreak", place="Kenya", set={"beds": 9000, "tracing": 0.2})
    visitor = visit(to_link(kenya, ""))
    page = visitor.page
    expect(page.locator(".guesses")).to_be_hidden()
    expect(page.locator("#global-warning")).to_contain_text(
        "made for United Kingdom, not for Kenya"
    )
    choose_place(visitor, "Itly")
    expect(page.locator("#place-said")).to_contain_text("The nearest are: Italy")
    choose_place(visitor, "JP")
    japan = kenya.replace(place="Japan")
    visitor.assert_shows(japan)
    expect(page.locator("#notice-place")).to_contain_text("Beds for this outbreak")
    expect(page.locator("#place-sources")).to_contain_text("Prem et al. 2017")
    expect(page.locator(".guesses")).to_be_visible()
    expect(page.locator("#local li").first).to_contain_text(japan.steps().ranked[0].lever.title)
    assert load(visitor.link()) == japan
    page.locator("#undo").click()
    visitor.assert_shows(kenya)
    visitor.button("Trace").click()
    visitor.type("Year", "2060")
    visitor.assert_shows(kenya.with_policy("trace").replace(year=2060))


def test_a_camps_own_people_and_contacts_replace_the_countrys(visit):
    visitor = visit("/explore/outbreak")
    page = visitor.page
    people = b"Age;People\n0-4;9.000\n5-19;21.000\n20-49;16.500\n50-64;2.500\n65+;1.000\n"
    matrix = "\n".join(",".join(str(1 + k * j + k) for j in range(5)) for k in range(5)).encode()

    def upload(content):
        page.locator("#own-file").set_input_files(
            {"name": "<i>.csv", "mimeType": "text/csv", "buffer": content}
        )

    visitor.button("Use my own").click()
    upload(people)
    expect(page.locator("#own-said")).to_contain_text("<i>.csv: Read 50,000 people")
    page.get_by_label("The file holds").select_option("home")
    upload(matrix)
    expect(page.locator("#own-said")).to_contain_text("Say whether the rows or the columns")
    page.get_by_label("Who has the contacts").select_option("columns")
    expect(page.locator("#own-said")).to_contain_text("now yours")
    page.keyboard.press("Escape")
    camp = Scenario("outbreak").with_pyramid(people).with_contacts("home", matrix, by="columns")
    visitor.assert_shows(camp)
    expect(page.locator("#pyramid")).to_contain_text("50k people", ignore_case=True)
    assert dict(load(visitor.link()).values) == pytest.approx(dict(camp.values))


def test_one_click_vaccinates_and_removing_it_leaves_nothing_behind(visit):
    visitor = visit("/explore/outbreak")
    plain = Scenario("outbreak")
    visitor.button("Add a measure").click()
    visitor.button("Vaccination campaign").click()
    visitor.assert_shows(plain.with_measure("Vaccination campaign"))
    expect(visitor.page.locator("#contradictions")).to_be_empty()
    visitor.button("Remove measure 1").click()
    assert load(visitor.link()) == plain
    visitor.type("Vaccination starts", "120")
    expect(visitor.page.locator("#contradictions")).to_contain_text("has no effect")


def test_guessed_beds_follow_the_people_until_they_are_set(visit):
    visitor = visit("/explore/outbreak")
    visitor.unfold("Assumptions")
    people = {"0 to 4": 0, "5 to 19": 1800, "20 to 49": 150, "50 to 64": 50, "65 and over": 0}
    for group, count in people.items():
        visitor.type(f"Population, {group}", str(count))
    expect(visitor.page.locator("#guesses")).to_contain_text("is a guess: 2, or 1 for every 1,000")
    visitor.type("Beds for this outbreak", "7")
    visitor.type("Population, 5 to 19", "2800")
    assert load(visitor.link())["beds"] == 7
    visitor.button("Reset Beds for this outbreak").click()
    expect(visitor.page.locator("#guesses")).to_contain_text("is a guess: 3,")
