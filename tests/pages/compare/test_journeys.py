"""An analyst's three jobs from start to end in a browser, with every step counted.

A step is one click, one choice from a list, one dropped file or one box filled in.
"""

import base64
import io
import re
import unicodedata
from datetime import date, datetime, timedelta

import numpy as np
import pypdf
from playwright.sync_api import expect
from support.shared_data import FOLDER, needs_data

from epilever import load_comparison, read
from epilever.components.text.words import figure, number

ITALY = FOLDER / "downloads" / "dpc-covid19-ita-andamento-nazionale.csv"
#: Makes every frame's Print leave its page's HTML where a test can read it.
CATCH_PRINT = "window.print = () => (top.printed = document.documentElement.outerHTML)"


class Steps:
    """Takes a visitor's steps one at a time, and counts them."""

    def __init__(self, visitor):
        self.visitor = visitor
        self.page = visitor.page
        self.count = 0

    def _done(self, opens=None):
        self.count += 1
        if opens:
            self.page.wait_for_selector(f"#{opens}")
        self.visitor.wait()

    def click(self, name, role="button", opens=None):
        self.page.get_by_role(role, name=name).first.click(timeout=90_000)
        self._done(opens)

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label, exact=True).select_option(label=option)
        self._done()

    def type(self, label, text, role="textbox"):
        box = self.page.get_by_role(role, name=label, exact=True)
        box.fill(text)
        box.press("Enter")
        self._done()

    def drop(self, content):
        transfer = self.page.evaluate_handle(
            """content => {
              const transfer = new DataTransfer();
              const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
              transfer.items.add(new File([bytes], "download.csv"));
              return transfer;
            }""",
            base64.b64encode(content).decode(),
        )
        self.page.dispatch_event("main", "drop", {"dataTransfer": transfer})
        self._done()

    def printed(self):
        """Returns a tab with what was sent to the printer."""
        self.page.wait_for_function("() => window.printed")
        paper = self.page.context.new_page()
        paper.set_content("<!DOCTYPE html>" + self.page.evaluate("window.printed"))
        return paper


def italy_up_to(last_date):
    header, *rows = ITALY.read_bytes().splitlines(keepends=True)
    return header + b"".join(row for row in rows if row[:10].decode() <= last_date)


def first_printed_page(paper, size):
    pages = pypdf.PdfReader(io.BytesIO(paper.pdf(format=size))).pages
    return " ".join(unicodedata.normalize("NFKC", pages[0].extract_text()).split())


def deaths_by(option, day):
    """Returns the deaths from today, by a run of its own that ends on that day."""
    return option.replace(days=day).run(["deaths"]).outcome("deaths:final")


def date_in(text):
    return datetime.strptime(text, "%d %B %Y").date()


@needs_data
def test_italy_goes_to_a_true_brief_in_8_steps_and_a_week_later_one_drop_updates_it(visit):
    visitor = visit("/", script=CATCH_PRINT)
    steps = Steps(visitor)
    steps.click("This week", role="link", opens="calibrate")
    steps.drop(italy_up_to("2020-10-18"))
    steps.type("Beds for this outbreak", "40000")
    steps.click("Calibrate")
    steps.click("Decide: act now or in two weeks", opens="compare")
    steps.click("Brief")
    steps.click("Print")
    assert steps.count <= 8

    decision = load_comparison(visitor.link())
    nothing, now, later = decision.scenarios
    assert nothing.place == "Italy" and nothing.calibration.today == date(2020, 10, 18)
    paper = steps.printed()
    first_line = paper.locator("h1").inner_text()
    claim = re.fullmatch(
        r"The fewest deaths by 13 December 2020 come with “Lockdown now”: about ([\d,]+) fewer "
        r"than with “No new measures”\. But that only buys time, since the wave is postponed\. "
        r"By 18 October 2021 that gap is down to about ([\d,]+)\. Counted to any date from (.*) "
        r"to 18 October 2021, the fewest deaths come with “Lockdown in two weeks”\.",
        first_line,
    )
    assert claim, first_line
    today = nothing.today
    for stated, day in ((claim[1], today + 56), (claim[2], today + 365)):
        gap = deaths_by(nothing, day) - deaths_by(now, day)
        assert abs(int(stated.replace(",", "")) - gap) < 0.03 * gap
    # At every later date, the option that the line names is the lowest.
    curves = np.array(
        [one.replace(days=today + 365).run().series["deaths"] for one in (nothing, now, later)]
    )
    crossing = (date_in(claim[3]) - nothing.start_date).days
    assert (curves[:, today + 56 : crossing].argmin(axis=0) == 1).all()
    assert (curves[:, crossing:].argmin(axis=0) == 2).all()
    for size in ("A4", "Letter"):
        page_one = first_printed_page(paper, size)
        for part in ("Where we are", "Week ending", "Beds run out", "Ranges used"):
            assert part in page_one

    visitor.page = visitor.page.context.new_page()  # a week later
    steps = Steps(visitor)
    visitor.open("/")
    steps.count = 1
    steps.click("Last decision", role="link", opens="compare")
    steps.drop(italy_up_to("2020-10-25"))
    report = visitor.page.locator("#last-update")
    expect(report).to_contain_text("How the forecast of 18 Oct 2020 did", timeout=90_000)
    assert steps.count <= 4

    visitor.wait()
    patients = read(ITALY, "totale_ospedalizzati")
    week = patients.value[(patients.date > np.datetime64("2020-10-18"))][:7]
    expect(report).to_contain_text(f"the data show {figure(week.mean())}")
    expect(report).to_contain_text(number(nothing.calibration.forecast["hospital"][0].median, 2))
    updated = load_comparison(visitor.link())
    assert len({option.calibration for option in updated.scenarios}) == 1
    assert updated.scenarios[0].calibration.today == date(2020, 10, 25)
    assert {option["beds"] for option in updated.scenarios} == {40000}
    starts = [one.start_date + timedelta(one.measures[0].day) for one in updated.scenarios[1:]]
    assert starts == [date(2020, 10, 25), date(2020, 11, 8)]
    expect(visitor.page.locator("#compare-finding")).to_contain_text("by 20 December 2020")
    visitor.button("Open").click()
    expect(visitor.page.locator("#open-list li")).to_contain_text(["2020-10-25", "2020-10-18"])


def test_kenya_gets_a_best_buy_and_what_to_find_out_first_in_20_steps(visit):
    visitor = visit("/", script=CATCH_PRINT)
    steps = Steps(visitor)
    steps.click("Your own outbreak", role="link")
    visitor.page.wait_for_url("**/explore/outbreak*")
    steps.type("Place", "Kenya", role="combobox")
    steps.choose("Pathogen", "Influenza, 1957")
    steps.click("Decide", role="link", opens="compare")
    steps.type("Title", "Influenza in Kenya")
    steps.type("Beds for this outbreak", "20000")
    steps.choose("Add an option", "Schools close")
    steps.choose("Add an option", "Vaccination campaign")
    steps.type("Counted to", "730")
    steps.type("Currency", "USD")
    steps.type("A dose given", "6")
    steps.type("An admission", "300")
    steps.type("A day of full restriction", "20000000")
    steps.type("Worth of each death avoided", "5000")
    steps.click("Add the usual doubts")
    advice = visitor.page.locator("#advice").inner_text()
    steps.click("Brief")
    steps.click("Print")
    assert steps.count <= 20

    decision = load_comparison(visitor.link())
    assert decision.names == ["Doing nothing", "Schools close", "Vaccination campaign"]
    assert {(one.place, one.preset, one["beds"]) for one in decision.scenarios} == {
        ("Kenya", "flu-1957", 20000)
    }
    weights = {
        "doses_given:final": 6,
        "admissions:final": 300,
        "restriction_days:final": 2e7,
        "deaths:final": 5000,
    }
    runs = [option.replace(days=730).run() for option in decision.scenarios]
    losses = [sum(weight * run.outcome(text) for text, weight in weights.items()) for run in runs]
    best_buy = f"the best buy by day 730 is “{decision.names[np.argmin(losses)]}”"
    paper = steps.printed()
    assert best_buy in paper.locator("h1").inner_text()
    assert next(iter(decision.information().inputs)) == "immunity_days"
    assert advice.startswith("Find out first: how long immunity lasts. Under about")
    assert advice in paper.locator("body").inner_text()
    for size in ("A4", "Letter"):
        page_one = first_printed_page(paper, size)
        for part in ("Influenza in Kenya", "Value for money", "Find out first", "taken as exact"):
            assert part in page_one
