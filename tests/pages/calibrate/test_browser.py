"""Forecast in a browser."""

import pytest
from playwright.sync_api import expect
from support.shared_data import FOLDER

from epilever import Scenario, load, to_link
from epilever.models.calibrate.synthetic import simulate_data

ITALY = FOLDER / "downloads" / "dpc-covid19-ita-andamento-nazionale.csv"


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


@pytest.mark.parametrize("name", ["Decide", "Sensitivity", "Optimise", "Forecast"])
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
