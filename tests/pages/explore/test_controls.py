import re

import numpy as np
from playwright.sync_api import expect

from epilever import Scenario, load


def test_typed_numbers_are_taken_as_meant(visit):
    visitor = visit()
    visitor.unfold("Assumptions")
    for title, name, typed, meant in [
        ("Boosters, under 18 (%)", "booster_young", "2,5", 0.025),
        ("Boosters, under 18 (%)", "booster_young", "1e-3", 1e-5),
        ("Boosters, under 18 (%)", "booster_young", " 7 %", 0.07),
        ("Boosters, under 18 (%)", "booster_young", "12,345", 0.12345),
        ("ICU beds", "icu_beds", "12,000", 12000),
        ("ICU beds", "icu_beds", "1.234.567", 1234567),
        ("ICU beds", "icu_beds", "9 500,5", 9500.5),
        ("Infection rate, boosted, 18 to 59", "beta_boosted_adult", "0,125", 0.125),
    ]:
        visitor.type(title, typed)
        visitor.page.wait_for_url(lambda url, n=name, m=meant: "?" in url and load(url)[n] == m)


def test_bad_numbers_are_refused_in_place_and_the_chart_stays(visit):
    visitor = visit()
    visitor.unfold("Assumptions")
    visitor.unfold("Timeline")
    visitor.posts.clear()
    for title, typed, refusal in [
        *(
            ("Tracing, under 18 (%)", text, "from 0% to 100%")
            for text in ("", "-1", "101", "NaN", "0x10")
        ),
        ("Horizon in days", "3651", "from 1 to 3,650"),
        ("Horizon in days", "10.5", "whole number"),
        ("ICU beds", "24.000", "could mean two things"),
    ]:
        before = visitor.box(title).input_value()
        visitor.type(title, typed)
        expect(visitor.page.locator(".refusal")).to_contain_text(refusal)
        expect(visitor.box(title)).to_have_attribute("aria-invalid", "true")
        visitor.box(title).press("Escape")
        expect(visitor.box(title)).to_have_value(before)
    assert visitor.posts == []
    visitor.assert_shows(Scenario())


def test_more_cases_than_people_is_refused_until_it_is_mended(visit):
    visitor = visit()
    notices = visitor.page.locator("#notices")
    visitor.unfold("Assumptions")
    visitor.type("Infectious, under 18", "20,000,000")
    expect(notices).to_contain_text(
        "more cases than people among under-18s: “Infectious, under 18, day 0”"
    )
    visitor.assert_shows(Scenario())
    visitor.type("Population, under 18", "9e7")
    expect(notices).to_be_empty()
    visitor.assert_shows(Scenario(set={"start_infectious_young": 2e7, "population_young": 9e7}))


def test_every_assumption_has_a_control_and_the_global_chart_says_when_it_is_left(visit):
    visitor = visit()
    visitor.unfold("Assumptions")
    model, page = Scenario().model, visitor.page
    expect(page.locator("#assumptions input")).to_have_count(len(model.parameters) - 15)
    page.get_by_label("All ages share the beds", exact=True).uncheck()
    visitor.button("More vaccine").click()
    visitor.wait()
    expect(page.locator("#global-warning")).to_be_empty()
    visitor.type("ICU beds", "5000")
    expect(page.locator("#global-warning")).to_contain_text("“ICU beds”")
    visitor.assert_shows(Scenario(set={"icu_beds": 5000, "pooled_icu": 0}).with_policy("vac"))


def test_the_published_policies_are_one_click_and_survive_a_change_of_variant(visit):
    visitor = visit()
    for policy in Scenario().model.policies:
        visitor.button(policy.label).click()
        visitor.assert_shows(Scenario().with_policy(policy.name))
        expect(visitor.page.locator("[data-policy][aria-pressed=true]")).to_have_text(policy.label)
    visitor.page.get_by_label("Preset").select_option("omicron")
    visitor.assert_shows(Scenario("age-policy", "omicron").with_policy("tr"))


def test_all_ages_together_then_reset_undo_and_redo(visit):
    visitor = visit()
    visitor.button("Vaccination: move all ages together").click()
    visitor.type("Vaccination, 18 to 59 (%)", "50")
    together = Scenario(set={f"vaccination_{age}": 0.5 for age in ("young", "adult", "senior")})
    visitor.assert_shows(together)
    visitor.button("Reset Vaccination, under 18").click()
    one_reset = together.replace(set={"vaccination_young": 0.1})
    visitor.assert_shows(one_reset)
    expect(visitor.button("Reset Vaccination, under 18")).to_be_hidden()
    visitor.page.keyboard.press("Control+z")
    visitor.assert_shows(together)
    visitor.button("Redo").click()
    visitor.assert_shows(one_reset)
    visitor.button("Reset").click()
    visitor.assert_shows(Scenario())


def test_a_reload_keeps_the_scenario_the_view_and_the_pinned_baseline(visit):
    visitor = visit()
    page = visitor.page
    visitor.button("Less distancing").click()
    visitor.button("Pin as baseline").click()
    visitor.button("More boosters").click()
    page.get_by_label("Outcome", exact=True).select_option("cost")
    page.wait_for_url(re.compile("view.goal=cost"))
    page.reload()
    visitor.assert_shows(Scenario().with_policy("boost"))
    expect(page.get_by_label("Outcome", exact=True)).to_have_value("cost")
    pinned = Scenario().with_policy("npi").run().series["severe"]
    np.testing.assert_allclose(visitor.line("baseline_severe"), pinned, atol=10)


def test_a_faulty_link_says_what_was_left_out(visit):
    visitor = visit("/explore/age-policy?<i>x</i>=1&tracing_adult=0.6&days=9999")
    for notice in ("cut off", "'<i>x</i>'", "days must"):
        expect(visitor.page.locator("#notices")).to_contain_text(notice)
    visitor.assert_shows(Scenario(set={"tracing_adult": 0.6}))
    visitor.open("/explore/age-polcy", solved=False)
    expect(visitor.page.get_by_role("alert")).to_contain_text("Did you mean 'age-policy'")


def test_a_longer_run_is_one_click_and_gives_the_figure_that_was_promised(visit):
    visitor = visit()
    longer = Scenario(days=365)
    expect(visitor.page.locator("#tile-notes")).to_contain_text(f"{longer.run().outcome():,.0f}")
    visitor.button("Run longer").click()
    visitor.assert_shows(longer)
