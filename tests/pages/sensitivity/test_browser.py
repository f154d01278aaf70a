import numpy as np
from playwright.sync_api import expect

from epilever import Scenario, load
from epilever.components.text.words import figure


def test_the_scenario_follows_from_explore_and_back(visit):
    visitor = visit("/explore/seir-protect")
    page = visitor.page
    visitor.type("Cure rate", "0.2")
    visitor.button("Raw gradient").click()
    visitor.wait()
    page.get_by_role("link", name="Sensitivity").click()
    visitor.wait()
    scenario = Scenario("seir-protect", set={"cure": 0.2})
    assert load(page.url) == scenario
    page.get_by_label("Series", exact=True).select_option("deaths")
    rows = visitor.table("local-bars", "Deaths")
    assert rows["Cure rate"][0] == f"−{-scenario.local('deaths:final').scaled('full')['cure']:.4g}"
    expect(page.locator("#local-curves .js-line")).to_have_count(6)
    expect(page.locator("#local-heat .heatmaplayer image")).to_have_count(1)
    page.get_by_role("link", name="Edit in Explore").click()
    visitor.assert_shows(scenario)
    expect(visitor.button("Raw gradient")).to_have_attribute("aria-pressed", "true")


def test_sweeps_of_one_input_and_of_two(visit):
    visitor = visit("/sensitivity/sir?view.tab=sweep&view.sweep=beta:0.2:0.8:4&format=1")
    page = visitor.page
    visitor.button("List").click()
    visitor.type("Swept input, list of values", "0,3; 0.9")
    expect(page.locator("#fan .js-line")).to_have_count(2)
    wanted = [figure(Scenario("sir", set={"beta": beta}).run().outcome()) for beta in (0.3, 0.9)]
    expect(page.locator("#sweep-bars .value")).to_have_text(wanted)
    visitor.button("Sweep two").click()
    expect(page.locator("#map-finding")).to_contain_text("is lowest", timeout=120_000)
    page.get_by_label("Show", exact=True).select_option("x")
    expect(page.locator("#heat-title")).to_contain_text("Elasticity to", timeout=60_000)
    visitor.button("3D surface").click()
    expect(page.locator("#surface .js-plotly-plot")).to_be_attached()
    assert visitor.plotted("[plot.data[0].type, plot.data[0].z.length]", "surface") == [
        "surface",
        21,
    ]


def test_a_precomputed_result_shows_at_once_dims_and_is_replaced(visit):
    visitor = visit("/sensitivity/seir-protect?view.tab=global&format=1")
    page = visitor.page
    status, result = page.locator("#job-status"), page.locator("#global-result")
    expect(page.locator("#indices li")).to_have_count(6)
    expect(status).to_have_text("Computed in advance for the preset.")
    visitor.type("Cure rate, low", "0.6")
    expect(page.locator("#notices")).to_contain_text("0.6 to 0.5, is reversed")
    expect(visitor.button("Recompute for my scenario")).to_be_disabled()
    visitor.type("Cure rate, low", "0.2")
    page.get_by_label("Method", exact=True).select_option("pairs")
    expect(status).to_contain_text("you have changed the method and the ranges")
    expect(result).to_contain_class("stale")
    visitor.button("Recompute for my scenario").click()
    expect(page.locator("#pairs li")).to_have_count(8, timeout=120_000)
    expect(result).not_to_contain_class("stale")
    expect(page.locator("#global-finding")).to_contain_text("matters most: alone it explains")
    assert visitor.table("indices")["Cure rate"][0] == "0.2 to 0.5 a day"
    page.reload()
    expect(visitor.box("Cure rate, low")).to_have_value("0.2")


def test_long_work_shows_progress_and_can_be_cancelled(visit):
    visitor = visit("/sensitivity/seir-protect?days=3650&view.tab=time&view.samples=16384&format=1")
    page = visitor.page
    visitor.button("Compute").click()
    expect(page.locator("#job-status")).to_contain_text("% done", timeout=120_000)
    visitor.button("Cancel").click()
    expect(page.locator("#job-status")).to_have_text("Cancelled.")
    page.get_by_label("Samples").select_option("256")
    visitor.button("Compute").click()
    expect(page.locator("#totals .js-line").first).to_be_attached(timeout=60_000)
    assert list(visitor.table("totals"))[:2] == ["102", "204"]


def test_an_outcome_that_never_varies_says_so(visit):
    visitor = visit("/sensitivity/sir?view.tab=global&view.outcome=infectious:day=0&format=1")
    visitor.button("Compute").click()
    expect(visitor.page.locator("#job-status")).to_contain_text("does not vary", timeout=120_000)


def test_explore_recomputes_its_global_bars(visit):
    visitor = visit("/explore/sir?days=30&format=1")
    warning = visitor.page.locator("#global-warning")
    expect(warning).to_contain_text("the horizon")
    visitor.button("Recompute for my scenario").click()
    expect(visitor.page.locator("#global-caption")).to_contain_text(
        "your scenario", timeout=120_000
    )
    expect(warning).to_be_empty()
    visitor.button("Reset").click()
    expect(warning).to_have_text("Out of date: you have changed the scenario.")


def test_ranges_give_bands_that_follow_the_sliders(visit):
    visitor = visit("/explore/seir")
    page = visitor.page
    visitor.unfold("Uncertainty")
    page.get_by_label("Add a range to…").select_option("latent_days")
    visitor.wait()
    fill = page.locator("#chart-0 .tracelow1_infectious .js-fill")
    before = fill.get_attribute("d")
    visitor.slider("Infection rate").press("ArrowRight")
    expect(fill).not_to_have_attribute("d", before)
    page.wait_for_url("**/*beta=*")
    bands = load(page.url).bands({"latent_days": (3.6, 4.4)}).series["infectious"]
    np.testing.assert_allclose(visitor.line("high1_infectious"), bands[95], atol=1000)
    page.reload()
    expect(fill).to_be_attached()


def test_a_sweep_that_waits_for_another_job_then_starts_by_itself(visit):
    visitor = visit("/sensitivity/seir-protect?days=3650&view.tab=time&view.samples=16384&format=1")
    visitor.button("Compute").click()
    visitor.button("Sweep two").click()
    visitor.wait()
    visitor.button("Cancel").click()
    expect(visitor.page.locator("#map-finding")).to_contain_text("is lowest", timeout=120_000)
