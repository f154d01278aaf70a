"""Forecast in a browser."""

import re
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect
from support.shared_data import FOLDER, needs_data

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


DECIDE = "Decide: act now or in two weeks"
BEDS = "Beds for this outbreak"


def drop(visitor, name, country=None, days=70):
    """Loads a growing outbreak's patients, with a column for the country if one is given."""
    rows = ["date,patients" + (",country" if country else "")]
    for day in range(days):
        row = f"{date(2020, 9, 1) + timedelta(day)},{round(500 * 1.04**day)}"
        rows.append(f"{row},{country}" if country else row)
    file = {"name": name, "mimeType": "text/csv", "buffer": "\n".join(rows).encode()}
    visitor.page.set_input_files("#data-file", file)
    expect(visitor.page.locator("#data-summary")).to_contain_text(f"{days} days")
    expect(visitor.page.locator("#data-name")).to_have_text(name)


def calibrate(visitor):
    """Calibrates, and returns the finding."""
    visitor.page.locator("#job-start").click()
    expect(visitor.page.locator("#job-start")).to_be_visible(timeout=90_000)
    expect(visitor.button(DECIDE)).to_be_visible()
    return visitor.page.locator("#calibrate-finding").inner_text()


def expect_result(visitor, finding):
    expect(visitor.button(DECIDE)).to_be_visible(timeout=30_000)
    visitor.page.wait_for_selector("#data:not([aria-busy=true])")
    visitor.wait()
    expect(visitor.button(DECIDE)).to_be_visible()
    expect(visitor.page.locator("#calibrate-finding")).to_have_text(finding)


@needs_data
def test_italys_file_gives_the_place_and_beds_give_the_chance_of_running_out(visit):
    visitor = visit("/")
    page = visitor.page
    visitor.go_to("Forecast")
    page.set_input_files("#data-file", ITALY)
    expect(page.locator("#data-place-note")).to_contain_text("“stato”")
    page.get_by_label("Today", exact=True).fill("2020-10-18")
    assert "On 18 Oct 2020 in Italy" in calibrate(visitor)
    beds = page.locator("#beds-finding")
    expect(beds).to_contain_text("Give the number of beds")
    visitor.type(BEDS, "40000")
    expect(beds).to_contain_text("chance that beds run out by 16 Apr 2021", timeout=90_000)
    expect(beds).to_contain_text(re.compile(r"start around \d+ Nov 2020"))
    expect(visitor.button(DECIDE)).to_be_visible()


def test_the_place_is_taken_from_the_file_or_asked_for_and_a_choice_stands(visit):
    visitor = visit("/forecast/outbreak")
    page = visitor.page
    place, start = page.locator("#place"), page.locator("#job-start")
    drop(visitor, "kenya.csv")
    expect(place).to_have_value("Kenya")
    expect(start).to_be_enabled()
    page.reload()  # which must not turn the file's country into the user's choice
    expect(page.locator("#data-place")).to_be_visible(timeout=30_000)
    drop(visitor, "weekly.csv", "PER")
    expect(place).to_have_value("Peru")

    drop(visitor, "georgia.csv")
    expect(page.locator("#data-place-note")).to_contain_text("Which country")
    visitor.wait()
    expect(start).to_be_disabled()
    page.get_by_label("Country of the data").select_option("Peru")
    expect(start).to_be_enabled()

    drop(visitor, "kenya.csv")
    expect(visitor.button("Use Kenya")).to_be_visible()
    expect(place).to_have_value("Peru")
    visitor.button("Use Kenya").click()
    expect(place).to_have_value("Kenya")
    expect(visitor.button("Use Kenya")).to_be_hidden()


def test_back_forward_and_reload_return_to_each_calibration(visit):
    visitor = visit("/calibrate/outbreak")
    page = visitor.page
    drop(visitor, "italy.csv")
    visitor.type(BEDS, "40000")
    page.get_by_label("Today", exact=True).fill("2020-11-01")
    first = calibrate(visitor)
    visitor.button(DECIDE).click()
    page.wait_for_selector("#compare")
    page.go_back()
    expect_result(visitor, first)

    visitor.go_to("Explore")
    visitor.go_to("Forecast")
    expect_result(visitor, first)
    drop(visitor, "italy-next-week.csv", days=77)
    page.get_by_label("Today", exact=True).fill("")
    visitor.wait()
    second = calibrate(visitor)
    assert second != first
    page.reload()
    expect_result(visitor, second)

    page.go_back()
    page.wait_for_selector("#explore")
    page.go_back()
    expect_result(visitor, first)
    expect(page.locator("#data-name")).to_have_text("italy.csv")
    page.go_forward()
    page.wait_for_selector("#explore")
    page.go_forward()
    expect_result(visitor, second)


def test_going_back_past_forecast_and_returning_by_the_top_bar_keeps_the_calibration(visit):
    visitor = visit("/")
    visitor.go_to("Forecast")
    drop(visitor, "italy.csv")
    visitor.type(BEDS, "40000")
    finding = calibrate(visitor)
    visitor.page.go_back()
    visitor.page.wait_for_selector("#explore")
    visitor.wait()
    visitor.go_to("Forecast")
    expect_result(visitor, finding)
    expect(visitor.box(BEDS)).to_have_value(re.compile("40,?000"))
