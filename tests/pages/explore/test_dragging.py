from playwright.sync_api import expect

from epilever import Scenario

# Notes each new shape of the main curve and of the bars, and the y-axis at that moment.
WATCH = """() => {
    window.seen = {curves: new Set(), bars: new Set(), axes: new Set()};
    new MutationObserver(() => {
        seen.curves.add(document.querySelector("#chart-0 .tracesevere .js-line").getAttribute("d"));
        seen.bars.add(document.querySelector("#local").textContent);
        seen.axes.add(document.querySelector("#chart-0 .yaxislayer-above").textContent);
    }).observe(document.querySelector("main"), {subtree: true, attributes: true, childList: true});
}"""


def test_charts_follow_a_drag_on_a_slow_link_and_end_on_its_last_value(visit):
    visitor = visit()
    page, slider = visitor.page, visitor.slider("Tracing, 18 to 59")
    visitor.delay(50)
    page.evaluate(WATCH)
    box = slider.bounding_box()
    right, middle = box["x"] + box["width"] - 7, box["y"] + box["height"] / 2
    page.mouse.move(right, middle)
    page.mouse.down()
    for pixels in range(100):
        page.mouse.move(right - pixels, middle)
        page.wait_for_timeout(10)
    during = page.evaluate("Object.fromEntries(Object.entries(seen).map(([k, v]) => [k, v.size]))")
    page.mouse.up()

    assert min(during["curves"], during["bars"]) >= 5
    assert during["axes"] == 1
    value = float(slider.input_value()) / 100
    assert value < 0.3
    visitor.assert_shows(Scenario(set={"tracing_adult": value}))
    assert visitor.plotted("plot.layout.yaxis.range[1]") > visitor.line("severe").max() > 30_000

    visitor.button("Undo").click()  # the whole drag was one step
    visitor.assert_shows(Scenario())


def test_each_of_the_fifteen_sliders_moves_its_own_lever(visit):
    visitor, scenario = visit(), Scenario()
    expect(visitor.page.get_by_role("slider")).to_have_count(15)
    for lever in scenario.model.levers:
        visitor.slider(lever.title).press("PageDown")
        value = max(round(scenario[lever.name] - 0.1, 2), 0)
        scenario = scenario.replace(set={lever.name: value})
        expect(visitor.box(f"{lever.title} (%)")).to_have_value(f"{value * 100:.0f}")
        visitor.assert_shows(scenario)


def test_quick_key_presses_leave_no_backlog(visit):
    visitor = visit()
    visitor.delay(400)
    visitor.slider("Tracing, under 18").focus()
    visitor.posts.clear()
    for _ in range(16):
        visitor.page.keyboard.press("ArrowRight")
    visitor.assert_shows(Scenario(set={"tracing_young": 0.56}))
    assert len(visitor.posts) <= 8


def test_two_visitors_do_not_affect_each_other(visit):
    first, second = visit(), visit()
    first.button("Less tracing").click()
    first.button("Pin as baseline").click()
    second.page.get_by_label("Preset").select_option("omicron")
    first.type("Contacts, under 18 (%)", "30")
    second.type("Contacts, under 18 (%)", "70")
    first.assert_shows(Scenario().with_policy("tr").replace(set={"contact_young": 0.3}))
    second.assert_shows(Scenario("age-policy", "omicron", set={"contact_young": 0.7}))
    expect(second.page.locator("#baseline-name")).to_contain_text("the preset")
    visit().assert_shows(Scenario())


def test_a_failed_request_is_reported_and_tried_again(visit):
    visitor = visit()
    visitor.page.context.set_offline(True)
    visitor.button("More vaccine").click()
    expect(visitor.page.locator("#notices")).to_contain_text("Waiting for the server")
    visitor.page.context.set_offline(False)
    visitor.assert_shows(Scenario().with_policy("vac"))
    expect(visitor.page.locator("#notices")).to_be_empty()
    visitor.problems.clear()  # the browser logs the failures


def test_zoom_and_hidden_lines_survive_a_move(visit):
    visitor = visit()
    page, box = visitor.page, visitor.page.locator("#chart-0").bounding_box()
    page.locator(".major").get_by_role("button", name="Under 18").click()
    page.mouse.move(box["x"] + 150, box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + 350, box["y"] + 150, steps=5)
    page.mouse.up()
    expect(visitor.button("Reset zoom")).to_be_visible()
    ranges = "[plot.layout.xaxis.range, plot.layout.yaxis.range]"
    zoomed = visitor.plotted(ranges)

    visitor.button("Less tracing").click()
    expect(page.locator("#tile-0-change")).not_to_have_text("same as baseline")
    page.wait_for_timeout(400)
    assert visitor.plotted(ranges) == zoomed
    expect(page.locator("#chart-0 .tracesevere_young")).to_have_count(0)
    visitor.button("Reset zoom").click()
    visitor.assert_shows(Scenario().with_policy("tr"))
