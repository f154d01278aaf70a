import io
import json

import openpyxl
import pytest
from playwright.sync_api import expect
from support.replies import reply

from epilever import Measure, Scenario, load, to_link

BRAKE = Measure("Brake", {"beta": 0.02}, when="infectious", above=100_000, below=50_000)
CLOSURE = Measure("Closure", {"beta": 0.2}, day=10, length=42)


def test_the_reply_sums_up_each_measure_and_words_its_moves():
    scenario = Scenario(
        "sir", start_date="2022-02-20", days=70, measures=[BRAKE, CLOSURE.to_dict() | {"off": True}]
    )
    first, last = scenario.run().periods[0]
    answer = reply("explore", scenario)
    days = round(first[1] - first[0] + 70 - last[0])
    assert int(first[0]) == 12 and answer["summaries"] == [
        f"In force twice, {days} days in all, first from 4 Mar 2022. It is still in force at the "
        f"end.",
        "Switched off.",
    ]
    bars = reply("explore", Scenario("sir", measures=[CLOSURE]))["figures"]["local"]["bars"]
    assert any(bar["meaning"].startswith("starting “Closure” 1 week earlier, for") for bar in bars)


def test_a_triggered_measure_is_built_by_keyboard_and_shared(visit):
    visitor = visit("/explore/sir")
    page, keys = visitor.page, visitor.page.keyboard

    def reach(label, key="Tab"):
        for _ in range(80):
            if (
                page.evaluate(
                    "document.activeElement.ariaLabel ?? document.activeElement.innerText"
                )
                == label
            ):
                return
            keys.press(key)
        raise AssertionError(f"The keyboard never reaches {label}.")

    def fill(label, text):
        reach(label)
        keys.press("Control+A")
        keys.type(f"{text}\n")

    reach("Add a measure")
    keys.press("Enter")
    keys.press("ArrowUp")  # round to the last choice, a measure of my own
    keys.press("Enter")
    keys.type("<b>Brake")
    reach("When measure 1 is in force")
    keys.press("ArrowDown")
    keys.press("ArrowDown")
    fill("Starts above, measure 1", "90,000")
    fill("Ends below, measure 1", "30000")
    reach("Lever to set in measure 1")
    keys.press("ArrowDown")
    reach("Infection rate, measure 1", "Shift+Tab")
    keys.press("Control+A")
    keys.type("0.01\n")
    reach("Share", "Shift+Tab")
    keys.press("Enter")
    expect(page.locator("#share-link")).to_contain_text("format=2")
    link = page.locator("#share-link").inner_text()

    wanted = Scenario(
        "sir",
        measures=[Measure("<b>Brake", {"beta": 0.01}, when="infectious", above=9e4, below=3e4)],
    )
    assert load(link) == wanted
    for viewer in (visitor, visit(link.removeprefix(visitor.address))):
        viewer.assert_shows(wanted)
        expect(viewer.page.locator("#chart-0 .band")).to_have_count(len(wanted.run().periods[0]))
        expect(viewer.page.locator(".package .summary")).to_contain_text("In force")
        expect(viewer.page.locator(".overridden")).to_have_text("Overridden during “<b>Brake”")


def drag(page, selector, right=0, down=0):
    box = page.locator(selector).bounding_box()
    x, y = box["x"] + 15, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y + down, steps=5)
    page.mouse.up()


def test_a_band_and_a_threshold_are_dragged_switched_off_and_undone(visit):
    start = Scenario("sir", measures=[CLOSURE, BRAKE])
    visitor = visit(to_link(start, "").replace("&format", "&view.series=infectious&format"))
    page = visitor.page
    a_day, a_pixel = visitor.plotted("[plot._fullLayout.xaxis._m, -1 / plot._fullLayout.yaxis._m]")
    drag(page, '#chart-0 [data-band="day@m1"] .whole', right=20 * a_day)
    drag(page, '#chart-0 [data-threshold="above@m2"]', down=-40)
    moved = load(visitor.link())
    assert (moved["day@m1"], moved["length@m1"]) == (30, 42)
    assert moved["above@m2"] == pytest.approx(100_000 + 40 * a_pixel, rel=0.01)
    visitor.assert_shows(moved)
    page.get_by_label("Use measure 2").uncheck()
    visitor.assert_shows(moved.replace(measures=moved.measures[:1]))
    for _ in range(3):
        visitor.button("Undo").click()
    assert load(visitor.link()) == start


def test_moved_levers_become_a_dated_measure_that_is_saved_compared_and_printed(visit):
    visitor = visit()
    page = visitor.page
    visitor.save_as("Nothing")
    visitor.type("Contacts, 18 to 59 (%)", "50")
    visitor.button("Add a measure").click()
    visitor.button("The levers as they stand").click()
    page.get_by_label("First date, measure 1", exact=True).fill("2021-11-20")
    visitor.assert_shows(
        Scenario(measures=[Measure("", {"contact_adult": 0.5}, day=19, length=42)])
    )
    visitor.save_as("Closed")
    stored = page.evaluate("Object.keys(localStorage).sort().map(key => localStorage[key])")
    assert [json.loads(text)["format"] for text in stored] == [1, 2]

    rule = "From 20 Nov 2021, for 6 weeks. Contacts, 18 to 59 at 50%."
    visitor.go_to("Decide")
    expect(page.locator("#measures")).to_contain_text(rule)
    assert rule in visitor.export("HTML")[1].decode()
    sheet = openpyxl.load_workbook(io.BytesIO(visitor.export("Excel")[1]))["Measures"]
    assert [cell.value for cell in sheet[2]] == [
        "Closed",
        "My measure",
        rule,
        "In force for 42 days, from 20 Nov 2021.",
    ]


def test_the_highest_threshold_is_one_click_and_keeps_its_cap(visit):
    visitor = visit(to_link(Scenario("sir", measures=[BRAKE]), ""))
    visitor.go_to("Optimise")
    visitor.button(
        "The highest threshold for “Brake” that keeps “Infectious” under 150,000"
    ).click()
    visitor.button("Open in Explore").click(timeout=120_000)
    visitor.page.wait_for_selector("#explore")
    assert load(visitor.link()).run().outcome("infectious:peak") == pytest.approx(149_900, abs=100)


def height_of(visitor, name):
    """Returns the level at which a threshold's line is drawn, read back from its pixels."""
    visitor.wait()
    line = visitor.page.locator(f'#chart-0 [data-threshold="{name}"]').bounding_box()
    top = visitor.page.locator("#chart-0 .nsewdrag").bounding_box()["y"]
    return visitor.plotted(f"plot._fullLayout.yaxis.p2c({line['y'] + 6 - top})")


def test_a_share_follows_the_beds_is_dragged_and_becomes_a_number(visit):
    visitor = visit()
    page = visitor.page
    visitor.button("Add a measure").click()
    button, menu = (page.locator(id).bounding_box() for id in ("#to-measures", "#measure-menu"))
    assert menu["x"] == pytest.approx(button["x"], abs=1) and 0 < menu["y"] - button["y"] < 40
    visitor.button("Lockdown").click()
    visitor.unfold("Assumptions")
    visitor.type("ICU beds", "20,000")
    visitor.type("Starts above, measure 1 (%)", "60")
    label = page.locator('#chart-0 [data-threshold="above@m1"]')
    expect(label).to_have_text("Lockdown starts: 60% of the ICU beds (12,000)")
    assert height_of(visitor, "above@m1") == pytest.approx(12_000, abs=200)

    a_pixel = visitor.plotted("-1 / plot._fullLayout.yaxis._m")
    drag(page, '#chart-0 [data-threshold="above@m1"]', down=-10)
    in_shares = load(visitor.link())
    assert in_shares["above@m1"] == pytest.approx(0.6 + 10 * a_pixel / 20_000, abs=0.002)
    assert (
        visitor.posts[-1].post_data_json["inputs"][0]["value"]["state"]["scenario"]["format"] == 3
    )

    visitor.button("Number, measure 1").click()
    visitor.assert_shows(in_shares)
    assert (
        visitor.posts[-1].post_data_json["inputs"][0]["value"]["state"]["scenario"]["format"] == 2
    )
    assert load(visitor.link())["above@m1"] == pytest.approx(20_000 * in_shares["above@m1"])
    visitor.button("% of the ICU beds, measure 1").click()
    assert load(visitor.link()) == in_shares


def test_a_threshold_is_drawn_along_beds_that_change(visit):
    scenario = Scenario(changes=[(30, {"icu_beds": 16_000})]).with_measure("Lockdown")
    visitor = visit(to_link(scenario, ""))
    drawn = visitor.line("above_m1")
    assert (drawn[0], drawn[-1]) == pytest.approx((12_000, 8_000), abs=50)
    assert height_of(visitor, "above@m1") == pytest.approx(12_000, abs=200)


def test_only_the_last_card_is_open_until_another_is_asked_for(visit):
    visitor = visit(to_link(Scenario("sir", measures=[BRAKE, CLOSURE]), ""))
    expect(visitor.box("Starts above, measure 1")).to_be_hidden()
    expect(visitor.box("From day, measure 2")).to_be_visible()
    visitor.button("Settings of measure 1").click()
    expect(visitor.box("Starts above, measure 1")).to_be_visible()
