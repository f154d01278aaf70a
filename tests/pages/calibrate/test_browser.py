"""Calibrate in a browser, from an agency's file to a brief."""

import pytest
from playwright.sync_api import expect
from support.shared_data import FOLDER, needs_data

from epilever import Scenario, load, read, to_link
from epilever.components.text.words import number
from epilever.models.calibrate.options import now_or_later
from epilever.models.calibrate.synthetic import simulate_data

ITALY = FOLDER / "downloads" / "dpc-covid19-ita-andamento-nazionale.csv"


@needs_data
def test_italy_on_1_november_2020_ends_in_a_brief_in_12_steps(visit):
    visitor = visit("/")
    page = visitor.page
    steps = [
        lambda: visitor.go_to("Calibrate"),
        lambda: page.set_input_files("#data-file", ITALY),
        lambda: page.get_by_role("combobox", name="Place").select_option("Italy"),
        lambda: page.get_by_label("Today", exact=True).fill("2020-11-01"),
        lambda: page.get_by_label("Beds for this outbreak", exact=True).fill("40000"),
        lambda: page.keyboard.press("Enter"),
        page.locator("#job-start").click,
        lambda: visitor.button("Compare acting now or in two weeks").click(timeout=90_000),
        lambda: page.locator("#outcomes table").wait_for(),
        visitor.button("Export").click,
        lambda: page.locator("#report-title").fill("Lock down <now>, or later?"),
        visitor.button("Print").click,
    ]
    for step in steps:
        step()
        visitor.wait()
    assert len(steps) <= 20

    observed = {
        "hospital": read(ITALY, "totale_ospedalizzati"),
        "new_deaths": read(ITALY, "deceduti").daily(),
    }
    italy = Scenario("outbreak", place="Italy", set={"beds": 40000})
    options = now_or_later(italy.calibrate(observed, until="2020-11-01").scenario)
    brief = page.frame_locator("#printed").locator("body")
    for text in (
        "Lock down <now>, or later?",
        "On 1 Nov 2020 in Italy: 20,841",
        "Lockdown in two weeks",
        "From 15 Nov 2020",
        "What a week's delay costs",
        *(number(option.run().outcome(), 2) for option in options),
    ):
        expect(brief).to_contain_text(text)
    expect(brief).not_to_contain_text("contact_")
    expect(brief).not_to_contain_text("http")


def test_a_refusal_keeps_the_upload_and_the_example_is_checked_and_explored(visit):
    visitor = visit("/calibrate/sir")
    page = visitor.page
    visitor.button("Try a synthetic example").click()
    page.get_by_label("Today", exact=True).fill("2019-01-01")
    page.keyboard.press("Enter")
    expect(page.locator("#calibrate")).to_contain_text("no value up to")
    page.get_by_label("Today", exact=True).fill("")
    page.locator("#job-start").click()
    visitor.button("How well would this have done?").click(timeout=90_000)
    expect(page.locator("#check-finding")).to_contain_text("assuming no change", timeout=90_000)
    with page.expect_download() as download:
        visitor.button("Hubverse CSV").click()
    assert download.value.path().read_text().count("quantile") == 4 * 23
    visitor.button("Try options in Explore").click()
    expect(page.locator(".from-today")).to_be_visible()
    visitor.wait()
    assert load(page.url).calibration.today.isoformat() == "2025-03-02"


@pytest.mark.parametrize("name", ["Compare", "Sensitivity", "Optimise", "Calibrate"])
def test_every_page_takes_a_calibrated_scenario(visit, name):
    plain = Scenario("outbreak", set={"beds": 30000})
    now = plain.calibrate(simulate_data(plain, ["hospital"], 3, ahead=0).observed).scenario
    visitor = visit(to_link(now.replace(set={"contact_work": 0.7}), ""))
    visitor.go_to(name)
    visitor.wait()
    expect(visitor.page.locator("#notices")).to_be_empty()
    visitor.go_to("Explore")
    visitor.wait()
    assert load(visitor.page.url) == now.replace(set={"contact_work": 0.7})
