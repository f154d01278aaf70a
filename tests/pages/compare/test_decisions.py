"""A decision in a browser: editing its options, what is saved of it, and what stays out of it."""

import io
import json

import openpyxl
import pytest
from playwright.sync_api import expect

from epilever import Comparison, Measure, Scenario, load, load_comparison, to_dict, to_link
from epilever.components.text.words import number
from epilever.models.calibrate.options import now_or_later
from epilever.models.calibrate.synthetic import simulate_data

KENYA = Scenario("outbreak", "flu-1957", place="Kenya", set={"beds": 20000}, name="Nothing")
SCHOOLS = KENYA.with_measure("Schools close").replace(name="Schools")
SIR = Scenario("sir", name="Usual")
PAUSE = SIR.replace(name="Pause", measures=[Measure("Pause", {"beta": 0.1}, day=5, length=20)])
# As a browser holds a decision. Never edit it: it must open in every later release.
DECISION_IN_STORAGE = (
    '{"decision":{"format":3,"title":"Kept","until":40,"worth":9,"prices":{"infectious:auc":2},'
    '"scenarios":[{"format":1,"name":"Usual","model":"sir","preset":"city","days":90,'
    '"start_date":null,"set":{"beta":0.5,"recovery":0.04,"population":1000000,'
    '"start_infectious":200},"changes":[]},{"format":2,"name":"Pause","model":"sir",'
    '"preset":"city","days":90,"start_date":null,"set":{"beta":0.5,"recovery":0.04,'
    '"population":1000000,"start_infectious":200},"changes":[],"measures":[{"name":"Pause",'
    '"day":5,"length":20,"set":{"beta":0.1}}]}],"reference":2,"ranges":{"day@Pause":[2,9]}},'
    '"view":{"axis":"log"},"saved":1798150000000}'
)
FILL_STORAGE = """() => { for (let size = 2 ** 23, k = 0; size >= 1; k++)
    try { localStorage["filler" + k] = "x".repeat(size); } catch { size /= 2; } }"""


def saved_decisions(visitor):
    return visitor.page.evaluate(
        "Object.keys(localStorage).filter(key => key.startsWith('epilever.decision.')).sort()"
        ".map(key => JSON.parse(localStorage[key]).decision)"
    )


def follow(visitor, button, page):
    visitor.button(button).click()
    visitor.page.wait_for_selector(f"#{page}")
    visitor.wait()


def test_explore_edits_one_option_and_the_situation_of_all(visit):
    ranges = {"day@Schools close": (20, 40)}
    visitor = visit(to_link(Comparison([KENYA, SCHOOLS], ranges=ranges, title="Flu"), ""))
    follow(visitor, "Edit Schools", "explore")
    expect(visitor.page.locator("#option-bar")).to_contain_text("the option “Schools” of “Flu”")
    visitor.type("Beds for this outbreak", "15000")
    visitor.type("Contact at work (%)", "70")
    follow(visitor, "Back to Decide", "compare")
    decision = load_comparison(visitor.link())
    assert decision.scenarios == (
        KENYA.replace(set={"beds": 15000}),
        SCHOOLS.replace(set={"beds": 15000, "contact_work": 0.7}),
    )
    assert decision.ranges == ranges and len(saved_decisions(visitor)) == 1

    follow(visitor, "Edit Schools", "explore")
    visitor.type("Contact at work (%)", "40")
    visitor.wait()
    visitor.button("Keep as a new option").click()
    visitor.type("Name of the option", "Stricter")
    visitor.page.go_back()  # to an address from before the new option
    expect(visitor.page.locator("#options tbody bdi")).to_have_text(
        ["Nothing", "Schools", "Stricter"]
    )
    options = load_comparison(visitor.link()).scenarios
    assert [option["contact_work"] for option in options] == [1, 0.7, 0.4]


def test_keeping_an_option_starts_a_decision_against_doing_nothing(visit):
    visitor = visit(to_link(SCHOOLS.replace(set={"r0": 2, "tracing": 0.2}), ""))
    visitor.button("Keep as a new option").click()
    visitor.page.keyboard.press("Enter")
    visitor.go_to("Decide")
    nothing, kept = load_comparison(visitor.link()).scenarios
    assert nothing.key == KENYA.replace(set={"r0": 2}).key
    assert (kept.name, kept["tracing"], kept.measures) == ("Schools close", 0.2, SCHOOLS.measures)


def test_ranges_and_prices_stay_with_their_outbreak(visit):
    decision = Comparison([KENYA, SCHOOLS], ranges={"r0": (1.4, 2.2)}, worth=5)
    visitor = visit(to_link(KENYA, "").replace("&format", "&view.ranges=r0:1.4:2.2&format"))
    visitor.open(to_link(decision, ""))
    visitor.open(to_link(Scenario("outbreak", place="Italy"), "").replace("explore", "calibrate"))
    visitor.go_to("Explore")
    assert "ranges" not in visitor.link()
    visitor.go_to("Decide")
    visitor.page.get_by_label("Add an option").select_option(label="Schools close")
    italian = load_comparison(visitor.link())
    assert italian.scenarios[0].place == "Italy" and not italian.ranges and italian.worth is None
    assert [saved["ranges"] for saved in saved_decisions(visitor)] == [{"r0": [1.4, 2.2]}, {}]


def test_save_stores_the_scenario_as_it_was_at_the_click_on_a_slow_server(visit):
    visitor = visit("/explore/sir")
    visitor.delay(1500)
    visitor.type("Infection rate", "0.3")
    visitor.page.locator("#tool-save").click()
    visitor.type("Scenario name", "Slow")
    visitor.page.keyboard.press("Escape")
    visitor.type("Infection rate", "0.9")
    visitor.wait()
    (text,) = visitor.page.evaluate(
        "Object.entries(localStorage).filter(([key]) => key.includes('.scenario.'))"
        ".map(([, text]) => text)"
    )
    assert json.loads(text)["set"]["beta"] == 0.3


def test_a_stored_decision_opens_whole_and_a_damaged_one_is_kept(visit):
    stored = {"epilever.decision.1": DECISION_IN_STORAGE, "epilever.decision.2": "{oops"}
    visitor = visit("/", script=f"if (!localStorage.length) Object.assign(localStorage, {stored})")
    visitor.page.get_by_role("link", name="Last decision: Kept").click()
    visitor.page.wait_for_selector("#compare")
    options = [one.replace(set={"beta": 0.5}, days=90) for one in (SIR, PAUSE)]
    fields = {"title": "Kept", "until": 40, "worth": 9, "prices": {"infectious:auc": 2}}
    assert load_comparison(visitor.link()) == Comparison(
        options, 1, {"day@Pause": (2, 9)}, **fields
    )
    visitor.button("Open").click()
    expect(visitor.page.locator("#open-list strong")).to_have_text(["Kept", "Damaged in storage"])


def test_two_tabs_on_one_decision_follow_each_other(visit):
    first = visit(to_link(Comparison([SIR, PAUSE]), ""))
    second = first.page.context.new_page()
    second.goto(first.link())
    second.wait_for_selector(".page.solved[aria-busy=false]")
    first.type("Title", "Shared")
    expect(second.locator("h1")).to_have_text("Shared")
    assert len(saved_decisions(first)) == 1


def test_full_storage_is_reported_and_the_saved_decision_stays(visit):
    visitor = visit(to_link(Comparison([SIR, PAUSE]), ""))
    before = saved_decisions(visitor)
    visitor.page.evaluate(FILL_STORAGE)
    visitor.type("Title", "A title for which there is no room")
    expect(visitor.page.locator("#notices")).to_contain_text("storage is full")
    expect(visitor.page.locator("#saved-note")).to_have_text("Not saved")
    assert saved_decisions(visitor) == before
    assert load_comparison(visitor.link()).title.startswith("A title")


def test_a_negative_price_is_refused_in_place_and_labels_stay_text(visit):
    marked = "<img src=x onerror=top.hit=1>"
    visitor = visit(to_link(Comparison([KENYA, SCHOOLS]), ""))
    visitor.type("A dose given", "-6")
    expect(visitor.box("A dose given")).to_have_attribute("aria-invalid", "true")
    visitor.type("Title", f"={marked}")
    visitor.type("Currency", marked)
    visitor.unfold("from income")
    visitor.type("One person's income in a day", "5")
    visitor.type("Share of it that is lost (%)", "10")
    visitor.type("Worth of each death avoided", "30000")
    expect(visitor.page.locator("#compare-finding")).to_contain_text(f"At 30,000 {marked} for")
    prices = load_comparison(visitor.link()).prices
    assert dict(prices) == pytest.approx(
        {"restriction_days:final": KENYA.population / 2}, rel=0.005
    )
    visitor.button("Brief").click()
    expect(visitor.page.frame_locator("#brief-view iframe").locator(".kicker")).to_contain_text(
        marked
    )
    about = openpyxl.load_workbook(io.BytesIO(visitor.export("Excel")[1]))["About"]
    assert {(f"={marked}", "s"), (marked, "s")} <= {(c.value, c.data_type) for c in about["B"]}
    visitor.button("Open").click()
    expect(visitor.page.locator("#open-list")).to_contain_text(marked)
    assert visitor.page.evaluate("top.hit") is None


def test_the_date_and_the_backstop_move_the_finding_and_the_brief_follows(visit):
    vaccine = KENYA.replace(set={"doses": 3, "vaccination_start": 120}, name="Vaccine")
    visitor = visit(to_link(Comparison([KENYA, SCHOOLS, vaccine]), ""))
    finding = visitor.page.locator("#compare-finding")
    expect(finding).to_contain_text("by day 365 come with “Schools”")
    visitor.slider("Date counted to").press("End")
    expect(finding).to_contain_text("by day 730 come with “Vaccine”")
    visitor.button("Brief").click()
    visitor.page.get_by_label("Afterwards").select_option(label="Emergency brake")
    visitor.type("It starts at", "60")
    brief = visitor.page.frame_locator("#brief-view iframe").locator("body")
    expect(brief).to_contain_text("reaches 60% of the beds")
    expect(brief).to_contain_text("replaces the stricter “Contact at school” of “Schools”")
    assert load_comparison(visitor.link()).afterwards.above == 0.6


def test_removing_the_only_option_with_a_measure_takes_its_range_until_that_is_undone(visit):
    decision = Comparison([SIR, PAUSE], ranges={"day@Pause": (2, 9)})
    visitor = visit(to_link(decision, ""))
    visitor.button("Remove Pause").click()
    expect(visitor.page.locator("#notices")).to_contain_text("“Pause: first day” now")
    visitor.button("Undo").click()
    assert load_comparison(visitor.link()) == decision
    expect(visitor.page.locator("#notices")).to_be_empty()


def test_another_pathogen_starts_a_decision_without_the_ranges_and_another_harm_has_no_worth(visit):
    ranges = {"r0": (1.4, 2.2), "day@Schools close": (20, 40)}
    visitor = visit(to_link(Comparison([KENYA, SCHOOLS], ranges=ranges, worth=9), ""))
    follow(visitor, "Edit Schools", "explore")
    visitor.page.get_by_role("combobox", name="Pathogen").select_option("covid-omicron")
    follow(visitor, "Back to Decide", "compare")
    visitor.page.get_by_label("Harm", exact=True).select_option(label="Life years lost")
    expect(visitor.page.locator("#notices")).to_contain_text("each death avoided” was 9")
    omicron = load_comparison(visitor.link())
    assert omicron.scenarios[0].key == KENYA.with_preset("covid-omicron").key
    assert (list(omicron.ranges), omicron.worth) == (["day@Schools close"], None)
    influenza, _ = saved_decisions(visitor)
    assert list(influenza["ranges"]) == list(ranges) and influenza["worth"] == 9


def test_a_file_that_may_be_the_wrong_one_changes_nothing_until_the_user_insists(visit):
    plain = Scenario("outbreak", set={"beds": 30000})
    (data,) = simulate_data(plain, ["hospital"], 3, ahead=0).observed.values()
    decision = Comparison(
        now_or_later(plain.calibrate({"hospital": data}, until="2025-02-23").scenario)
    )
    visitor = visit("/")
    visitor.open_file(json.dumps(to_dict(decision)).encode())
    visitor.page.wait_for_selector("#compare.solved")

    def load_file(country, share, rows=None):
        lines = [
            f"{day},{country},{share * value:.0f}"
            for day, value in zip(data.date, data.value, strict=True)
        ]
        content = "\n".join([f"date,country,{data.column}", *lines[:rows]]).encode()
        file = {"name": "data.csv", "mimeType": "text/csv", "buffer": content}
        visitor.page.set_input_files("#data-file", file)

    notices = visitor.page.locator("#notices")
    for arguments, objection in (
        (("France", 1), "from France, but the decision is about United Kingdom"),
        (("United Kingdom", 1, -14), "end on 2025-02-16, which is before"),
        (("United Kingdom", 0.25), "Check that the file is of the same place"),
    ):
        load_file(*arguments)
        expect(notices).to_contain_text(objection, timeout=60_000)
        assert len(saved_decisions(visitor)) == 1
    visitor.button("Use this file anyway").click()
    update = visitor.page.locator("#last-update")
    expect(update).to_contain_text("How the forecast of 23 Feb 2025 did", timeout=60_000)
    visitor.wait()
    visitor.page.reload()
    expect(update).to_contain_text("below its 90% range")
    visitor.button("Brief").click()
    brief = visitor.page.frame_locator("#brief-view iframe").locator("body")
    expect(brief).to_contain_text("How the forecast of 23 Feb 2025 did", timeout=60_000)
    visitor.page.get_by_label("Counted to", exact=True).fill("2025-01-01")
    expect(visitor.page.locator("#sidebar")).to_contain_text("Choose a date from 2025-03-03")


def test_options_on_different_data_get_no_verdict_and_an_offer(visit):
    plain = Scenario("outbreak", set={"beds": 30000})
    observed = simulate_data(plain, ["hospital"], 3, ahead=0).observed
    old, new = (plain.calibrate(observed, until=day).scenario for day in ("2025-02-23", None))
    mixed = Comparison([now_or_later(old)[0], now_or_later(new)[1]])
    visitor = visit("/")
    visitor.open_file(json.dumps(to_dict(mixed)).encode())
    expect(visitor.page.locator("#differences")).to_contain_text("23 Feb 2025; 2 Mar 2025")
    expect(visitor.page.locator("#compare-finding")).to_be_hidden()
    expect(visitor.page.locator("#outcomes [data-tone]")).to_have_count(0)
    visitor.button("Move all to the newest data").click()
    expect(visitor.page.locator("#compare-finding")).to_contain_text("by 27 April 2025")
    moved = load_comparison(visitor.link())
    assert [one.key for one in moved.scenarios] == [one.key for one in now_or_later(new)[:2]]
    visitor.go_to("Explore")
    assert load(visitor.page.url).calibration == new.calibration


def test_the_doubts_follow_the_finding_even_where_they_are_too_much_work_for_one_reply(visit):
    options = [
        KENYA.replace(set={"doses": doses, "vaccination_start": 120}, days=730, name=f"{doses}")
        for doses in (0, 0.1, 0.3, 1, 3)
    ]
    prices = {"doses_given:final": 6}
    decision = Comparison(options, ranges={"immunity_days": (200, 1500)}, prices=prices, worth=3e4)
    visitor = visit(to_link(decision, ""), solved=False)
    expect(visitor.page.locator("#weighing")).to_have_text("Weighing the doubts…", timeout=60_000)
    expect(visitor.page.locator("#compare-finding")).to_contain_text("the best buy by day 730")
    visitor.wait()
    visitor.button("Log").click()  # which changes nothing that the doubts rest on
    visitor.wait()
    low = decision.odds()["deaths:final"].low[-1]
    expect(visitor.page.locator("#odds tbody tr").last).to_contain_text(number(low))
    expect(visitor.page.locator("#support")).to_contain_text("there is a 90% chance")
    expect(visitor.page.locator("#compare-finding")).to_contain_text("the doubts")
    visitor.button("Brief").click()
    brief = visitor.page.frame_locator("#brief-view iframe").locator("body")
    expect(brief).to_contain_text("Find out first: how long immunity lasts", timeout=60_000)
