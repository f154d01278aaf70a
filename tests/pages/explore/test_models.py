import numpy as np
import pytest
from playwright.sync_api import expect

from epilever import Scenario, get_model, model_names
from epilever.pages.explore.local_bars import MOST_BARS


@pytest.mark.parametrize("name", model_names())
def test_each_model_has_a_whole_page(visit, name):
    visitor, model = visit(f"/explore/{name}"), get_model(name)
    page = visitor.page
    visitor.assert_shows(Scenario(name))
    expect(page.locator("#local li")).to_have_count(min(len(model.levers), MOST_BARS))
    assert page.locator("#global li").count() >= 2
    expect(page.locator(".diagram")).to_contain_text("Susceptible")
    expect(page.locator("#parameters tbody tr")).to_have_count(
        sum(not parameter.section.folded for parameter in model.parameters)
    )

    slider = page.get_by_role("slider").first
    slider.press(
        "ArrowLeft" if slider.input_value() == slider.get_attribute("max") else "ArrowRight"
    )
    visitor.wait()
    expect(page.locator("#tile-0-change")).to_contain_text("vs baseline")

    visitor.unfold("Equations")
    expect(page.locator("#equations svg").first).to_be_visible(timeout=60_000)
    expect(page.locator("#equations [data-mml-node=merror], #equations [fill=red]")).to_have_count(
        0
    )


def test_the_chooser_says_what_each_model_answers(visit):
    visitor = visit()
    visitor.button("Change model").click()
    links = visitor.page.get_by_role("dialog").get_by_role("link")
    expect(links).to_have_count(len(model_names()) + 1)  # and the editor
    links.filter(has_text=get_model("sir").question).click()
    expect(visitor.page.get_by_role("heading", level=1)).to_have_text("SIR")
    visitor.assert_shows(Scenario("sir"))


def test_a_measure_moves_by_its_band_and_by_its_range_slider(visit):
    visitor = visit("/explore/hospital-econ")
    page = visitor.page
    later = page.locator("#local li", has_text="Quarantine start")
    expect(later).to_have_attribute(
        "title", "starting the quarantine 1 day later, for about 8.6 more deaths"
    )
    expect(page.locator("#flags")).to_contain_text("Supplies limit admissions: days 53–101")

    def drag(grip, days):
        box = page.locator(f"#chart-0 [data-band=quarantine_start] .grip.{grip}").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] - 4
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(
            x + days * visitor.plotted("plot._fullLayout.xaxis._length") / 365, y, steps=6
        )
        page.mouse.up()

    def assert_quarantine(start, length):
        values = {"quarantine_start": start, "quarantine_length": length}
        expect(visitor.box("Quarantine start")).to_have_value(str(start))
        visitor.assert_shows(Scenario("hospital-econ", set=values))

    drag("whole", -20)
    assert_quarantine(40, 56)
    drag("end", 30)
    assert_quarantine(40, 86)
    visitor.slider("Quarantine, first day").press("ArrowRight")
    assert_quarantine(41, 85)
    for _ in range(2):
        visitor.button("Undo").click()
    assert_quarantine(40, 56)


def test_a_short_horizon_leaves_a_measure_as_it_was(visit):
    visitor = visit("/explore/hospital-econ")
    visitor.unfold("Timeline")
    for days in (80, 365):
        visitor.type("Horizon in days", str(days))
        visitor.assert_shows(Scenario("hospital-econ", days=days))
        expect(visitor.box("Quarantine length")).to_have_value("56")
        expect(visitor.page.locator("#notices")).to_be_empty()


def test_the_timeline_adds_moves_and_removes_changes(visit):
    visitor = visit()
    page = visitor.page
    visitor.unfold("Timeline")
    page.get_by_label("Add a dated change").select_option("contact_young")
    visitor.type("Contacts, under 18, change 1 (%)", "20")
    visitor.type("Day of change 1", "14,5")
    page.get_by_label("Also change, in change 1").select_option("tracing_adult")
    visitor.slider("Tracing, 18 to 59, change 1").press("Home")
    page.get_by_label("Add a dated change").select_option("tracing_adult")
    expect(visitor.box("Tracing, 18 to 59, change 2 (%)")).to_have_value("0")  # the value in force
    visitor.slider("Tracing, 18 to 59, change 2").press("End")
    first, second = (14.5, {"contact_young": 0.2, "tracing_adult": 0}), (40, {"tracing_adult": 1})
    visitor.assert_shows(Scenario(changes=[first, second]))
    expect(page.locator("#chart-0 .band.moment")).to_have_count(2)

    visitor.button("Remove “Tracing, 18 to 59” from change 1").click()
    visitor.assert_shows(Scenario(changes=[(14.5, {"contact_young": 0.2}), second]))
    visitor.button("Remove change 1").click()
    visitor.assert_shows(Scenario(changes=[second]))
    expect(visitor.box("Day of change 1")).to_have_value("40")


def test_the_timeline_offers_only_levers_that_can_change(visit):
    options = visit("/explore/sei2hr").page.locator("#add-change option")
    assert options.all_text_contents()[1:] == ["Contacts in quarantine", "Bed growth"]


def test_chart_options(visit):
    visitor, series = visit("/explore/sir"), Scenario("sir").run().series
    page, options = visitor.page, visitor.page.locator("#chart-options")

    def choose(*names):
        for name in names:
            options.get_by_role("button", name=name, exact=True).click()
        visitor.wait()
        page.wait_for_timeout(400)

    def values(axis="y"):
        return np.array(visitor.plotted(f"[...plot.data.at(-1).{axis}]"), float)

    visitor.button("Options").click()
    choose("Apart")
    expect(page.locator("#chart-0 .js-plotly-plot")).to_have_count(3)
    choose("Susceptible", "Recovered", "Per 100,000")
    np.testing.assert_allclose(values(), series["infectious"] / 10, rtol=1e-6)
    expect(page.locator(".major .unit")).to_have_text("people per 100,000")
    choose("Daily change")
    np.testing.assert_allclose(values()[1:], np.diff(series["infectious"]), rtol=1e-6)
    options.get_by_label("Horizontal axis").select_option("susceptible")
    choose("Level")
    np.testing.assert_allclose(values("x"), series["susceptible"], rtol=1e-6)
    page.reload()
    expect(page.locator("#chart-0-title")).to_have_text("Phase plane")


@pytest.mark.parametrize(
    "query",
    [
        "hospital-econ?beds=0&view.series=hospitalised",
        "sir?start_infectious=0&view.series=infectious",
        "sir?beta=0&recovery=0",
        "sir?beta=5&recovery=5",
        "masks?mask_efficacy=1&mask_usage=1&view.values=change",
    ],
)
def test_zeros_and_full_rates_draw_on_a_log_axis(visit, query):
    visitor = visit(f"/explore/{query}&view.axis=log&format=1")
    page = visitor.page
    expect(page.locator("#notices")).to_be_empty()
    assert visitor.plotted("plot.layout.yaxis.type") == "log"
    paths = page.locator("#chart-0 .js-line").evaluate_all(
        "lines => lines.map(l => l.getAttribute('d'))"
    )
    assert len(paths) == visitor.plotted("plot.data.length")
    assert all(path.count("L") > 100 and "NaN" not in path for path in paths)
    assert "NaN" not in page.locator("main").inner_text()


def test_an_overflow_names_the_input_and_keeps_the_last_chart(visit):
    visitor = visit("/explore/sei2hr?bed_growth=0.05&format=1")
    visitor.unfold("Timeline")
    visitor.type("Horizon in days", "3650")
    expect(visitor.page.locator("#notices")).to_contain_text("change “Bed growth”")
    visitor.assert_shows(Scenario("sei2hr", set={"bed_growth": 0.05}))
