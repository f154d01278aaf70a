from playwright.sync_api import expect

from epilever import Scenario


def test_a_laptop_shows_levers_figures_chart_and_bars_together(visit):
    visitor = visit()
    page = visitor.page
    for part in (
        visitor.slider("Triage, 60 and over"),
        *map(page.locator, (".tiles", "#chart-0", "#local")),
    ):
        expect(part).to_be_in_viewport(ratio=1)
    expect(page.locator("#best-move")).to_contain_text("10 points less contact among under-18s")
    tracing = page.locator("#local li", has_text="Tracing, under 18")
    expect(tracing).to_have_attribute(
        "title", "10 points more tracing among under-18s, for about 760 fewer deaths"
    )


def test_a_phone_shows_the_chart_above_a_lever(visit):
    visitor = visit(viewport={"width": 390, "height": 844}, is_mobile=True, has_touch=True)
    chart, slider = visitor.page.locator("#chart-0"), visitor.slider("Vaccination, under 18")
    expect(chart).to_be_in_viewport(ratio=1)
    expect(slider).to_be_in_viewport(ratio=1)
    assert chart.bounding_box()["y"] < slider.bounding_box()["y"]
    assert visitor.page.locator("main").evaluate("main => main.scrollWidth") <= 390


def test_charts_follow_the_colour_scheme(visit):
    visitor = visit(color_scheme="dark")
    line = visitor.page.locator("#chart-0 .tracesevere .js-line")
    expect(line).to_have_css("stroke", "rgb(232, 236, 240)")
    visitor.page.emulate_media(color_scheme="light")
    expect(line).to_have_css("stroke", "rgb(29, 39, 51)")


def test_every_chart_has_a_table_and_the_raw_gradient_is_one_click_away(visit):
    visitor = visit(timezone_id="America/Los_Angeles")
    dialog = visitor.page.get_by_role("dialog")
    visitor.page.locator(".major .tabulate").click()
    expect(dialog.get_by_role("row")).to_have_count(92)
    expect(dialog.get_by_role("row").nth(37)).to_contain_text("362021-12-0715,014")
    expect(visitor.page.locator("#tile-1-when")).to_have_text("on 7 Dec 2021")
    visitor.page.keyboard.press("Escape")

    visitor.button("Raw gradient").click()
    visitor.wait()
    visitor.page.locator(".local .tabulate").click()
    slope = Scenario().local().gradient["contact_senior"]
    expect(dialog.get_by_role("row", name="Contacts, 60 and over")).to_contain_text(
        f"+{slope:,.0f}"
    )


def test_every_control_has_a_name(visit):
    visitor = visit()
    visitor.unfold("Assumptions")
    visitor.unfold("Timeline")
    tree = visitor.page.context.new_cdp_session(visitor.page).send("Accessibility.getFullAXTree")
    roles = {"slider", "textbox", "button", "combobox", "checkbox"}
    controls = [node for node in tree["nodes"] if node.get("role", {}).get("value") in roles]
    assert len(controls) > 100
    assert [node for node in controls if not node["name"]["value"]] == []


def test_the_front_page_has_one_row_of_ways_in(visit):
    visitor = visit()
    page = visitor.page
    last = page.locator("#last-decision")
    expect(last).to_be_hidden()
    last.evaluate("link => Object.assign(link, {hidden: false, textContent: 'Long '.repeat(90)})")
    assert page.locator("#ways-in").bounding_box()["height"] < 30
    expect(last).to_be_in_viewport(ratio=1)
    for label, arrival in (("This week's data", "#calibrate"), ("Your own model", "#editor")):
        page.get_by_role("link", name=label).click()
        expect(page.locator(arrival)).to_be_visible(timeout=60_000)
        visitor.open("/")
