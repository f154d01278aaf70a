from playwright.sync_api import expect

from epilever import Scenario, load, load_comparison
from epilever.components.text.words import figure


def test_a_question_gives_a_schedule_to_compare_and_to_explore(visit):
    visitor = visit("/optimise/masks")
    page = visitor.page
    visitor.button("The paper's problem, with one switch").click()
    expect(visitor.button("Add to Decide")).to_be_visible(timeout=120_000)
    finding = page.locator("#optimise-finding").inner_text()
    assert "best schedule found, in this model" in finding
    expect(page.locator("#steps .js-line")).to_have_count(6)
    expect(page.locator("#spending tbody tr")).to_have_count(3)
    assert len(visitor.table("gains")) == 3

    visitor.type("Budget of Mask use (%)", "120")
    expect(page.locator("#job-status")).to_have_text("Out of date: you have changed the budgets.")
    visitor.type("Budget of Mask use (%)", "100")
    visitor.go_to("Explore")
    visitor.go_to("Optimise")
    visitor.button("Add to Decide").click()
    expect(page.locator("#outcomes tbody bdi")).to_have_text(["Baseline", "Optimised"])
    _, optimised = load_comparison(visitor.link()).scenarios
    assert figure(optimised.run().outcome("active:auc_squared")) in finding
    visitor.button("Edit Optimised").click()
    visitor.assert_shows(optimised)


def test_cancelling_keeps_the_best_so_far(visit):
    visitor = visit("/optimise/masks?days=1200&view.switches=4&view.together=none&format=1")
    visitor.button("Optimise").click()
    expect(visitor.page.locator("#optimise-finding")).to_contain_text(
        "best schedule", timeout=120_000
    )
    visitor.button("Cancel").click()
    expect(visitor.page.locator("#job-status")).to_contain_text("found until then")
    finding = visitor.page.locator("#optimise-finding").inner_text()
    visitor.button("Open in Explore").click()
    visitor.page.wait_for_selector("#explore")
    after = load(visitor.link()).run().outcome("active:auc_squared")
    before = Scenario("masks", days=1200).run().outcome("active:auc_squared")
    assert after < before
    assert f"from {figure(before)} to {figure(after)}" in finding


def test_impossible_constraints_are_named(visit):
    visitor = visit("/optimise/masks?view.switches=0&view.levers=mask_usage:0.2:0.9&format=1")
    status = visitor.page.locator("#job-status")
    visitor.type("Budget of Mask use (%)", "0")
    expect(status).to_contain_text("The budget of “Mask use”, 0, is less than")
    expect(visitor.button("Optimise")).to_be_disabled()
    visitor.type("Budget of Mask use (%)", "100")
    visitor.page.get_by_label("Capped series").select_option("active")
    expect(status).to_contain_text("needs a level")
    visitor.type("Level of the cap", "1,000")
    visitor.button("Optimise").click()
    expect(status).to_contain_text("under its cap of 1,000", timeout=120_000)
