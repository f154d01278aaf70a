"""Forecast's questions about the data, in a browser."""

from datetime import date, timedelta

import numpy as np
import pytest
from playwright.sync_api import expect

from epilever import Scenario, load_comparison, read

TODAY = date(2025, 3, 1)
KENYA = Scenario("outbreak", place="Kenya")
DECIDE = "Decide: act now or in two weeks"


def daily_file(values, header="date,new_cases", end=TODAY):
    rows = [
        f"{end - timedelta(back)},{value:.0f}"
        for back, value in enumerate(values[::-1])
        if np.isfinite(value)
    ]
    return "\n".join([header, *rows]).encode()


def weekly_file(header, *columns):
    weeks = enumerate(list(zip(*columns, strict=True))[::-1])
    rows = [",".join(map(str, [TODAY - timedelta(weeks=back), *cells])) for back, cells in weeks]
    return "\n".join([header, *rows]).encode()


def drop(visitor, content, name="kenya.csv"):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    visitor.page.set_input_files("#data-file", file)
    expect(visitor.page.locator("#data-name")).to_have_text(name)


def expect_rt(visitor, calibration):
    rt = "about {:.2f} others (90% range {:.2f} to {:.2f})".format(
        *map(calibration.rt.get, (50, 5, 95))
    )
    expect(visitor.page.locator("#calibrate-finding")).to_contain_text(rt, timeout=90_000)
    expect(visitor.button(DECIDE)).to_be_visible()


def with_backlog(days=56):
    values = 900 * 0.98 ** np.arange(days)
    values[-3] *= 8
    return values


def test_a_backlog_is_marked_and_its_answer_calibrates_again_and_is_forgotten_with_the_file(visit):
    visitor = visit("/calibrate/outbreak")
    page = visitor.page
    file = daily_file(with_backlog())
    drop(visitor, file)
    expect(page.get_by_role("heading", name="Is 27 Feb 2025 a backlog")).to_be_visible()
    marked = [cells[0] for cells in visitor.table("doubts-0").values() if cells[2].strip("–— ")]
    assert len(marked) == 1 and "27" in marked[0]
    page.locator("#job-start").click()
    expect(page.locator("#calibrate-finding")).to_contain_text("only rough", timeout=90_000)
    expect(page.locator("#calibrate")).not_to_contain_text("--backlog")

    visitor.button("Yes: use the usual figure").click()
    expect_rt(visitor, KENYA.calibrate({"new_cases": read(file)}, backlog="replace"))
    expect(page.locator("#calibrate-finding")).to_contain_text("halving")
    page.reload()
    expect(visitor.button("Yes: use the usual figure")).to_have_attribute("aria-pressed", "true")

    drop(visitor, daily_file(with_backlog(49)), "kenya-2.csv")
    expect(visitor.button("Yes: use the usual figure")).to_have_attribute("aria-pressed", "false")


def test_versions_give_the_page_what_they_give_python_and_reach_the_brief(visit):
    rows = ["as_of,week_ending,admissions"]
    for version in range(20):
        for week in range(version + 1):
            dates = (TODAY + timedelta(weeks=k - 19) for k in (version, week))
            count = 500 * 1.1**week * (1 - 0.3 ** (version - week + 1))
            rows.append(",".join([*map(str, dates), f"{count:.0f}"]))
    file = "\n".join(rows).encode()
    visitor = visit("/calibrate/outbreak")
    page = visitor.page
    drop(visitor, file)
    expect(page.locator("#questions-0")).to_contain_text("70%, 91%, 97% of their final counts")
    page.locator("#job-start").click()
    truth = KENYA.calibrate({"new_admissions": read(file)})
    expect_rt(visitor, truth)
    expect(page.locator("#calibrate-finding")).to_contain_text(
        "about 3,100 admissions in the past week once corrected, with 2,141 reported"
    )
    expect(page.locator("#weeks-0")).to_contain_text("Before correction")
    expect(page.locator("#fade-note")).to_contain_text("keeps today's transmission")
    visitor.button(DECIDE).click()
    page.wait_for_selector("#compare")
    visitor.wait()
    weeks = load_comparison(page.url).scenarios[0].calibration.forecast["new_admissions"]
    assert [week.median for week in weeks] == pytest.approx(
        truth.forecast["new_admissions"][50], 1e-3
    )
    visitor.button("Brief").click()
    brief = page.frame_locator("#brief-view iframe").locator("body")
    expect(brief).to_contain_text("of their final counts", timeout=90_000)
    expect(brief).to_contain_text("lets growth or decline fade")


def test_absent_dates_and_a_rate_are_settled_by_their_questions(visit):
    visitor = visit("/calibrate/outbreak")
    page = visitor.page
    drop(visitor, daily_file(np.where(np.arange(42) % 5 == 2, np.nan, 4)))
    expect(page.locator("#job-status")).to_contain_text("Answer the question")
    visitor.button("They had none").click()
    expect(page.get_by_label("Dates with no row had none")).to_be_checked()
    expect(page.locator("#job-start")).to_be_enabled()

    drop(visitor, weekly_file("week_ending,ILI per 100k", [1.5, 2.1, 2.6, 3.4, 4.1]), "kenya-2.csv")
    visitor.button("New cases").click()
    page.get_by_role("button", name="Yes, for 100,000 of Kenya").click()
    factor = float(page.get_by_label("Multiply by").input_value())
    assert factor == pytest.approx(KENYA.replace(year=2025).population / 1e5, rel=0.03)
    expect(page.locator("#questions-0")).to_be_hidden()
    page.locator("#tool-export").click()
    expect(page.locator("#export")).to_contain_text(f"--times=ILI per 100k={factor:g}")


def test_the_page_asks_which_column_and_whether_it_is_a_total_before_it_calibrates(visit):
    visitor = visit("/calibrate/outbreak")
    page = visitor.page
    totals = np.cumsum(np.round(40 * 1.3 ** np.arange(8))).astype(int)
    drop(visitor, weekly_file("date,Cases_Guinea,Cases_SierraLeone", totals // 3, totals), "a.csv")
    expect(page.locator("#job-start")).to_be_disabled()
    visitor.button("Cases_SierraLeone").click()
    expect(page.locator("#job-start")).to_be_disabled()
    visitor.button("Yes: use its rise").click()
    expect(page.get_by_label("Country of the data")).to_have_value("Sierra Leone")
    page.locator("#job-start").click()
    expect(page.locator("#calibrate-finding")).to_contain_text("251 cases", timeout=90_000)


def test_a_hubs_file_gives_its_own_target_and_location_back(visit):
    rows = [
        f"{TODAY - timedelta(weeks=back)},{place},wk inc flu hosp,{500 - 20 * back}"
        for back in range(8)
        for place in ("01", "06", "US")
    ]
    visitor = visit("/calibrate/outbreak")
    page = visitor.page
    drop(visitor, "\n".join(["date,location,target,observation", *rows]).encode(), "usa.csv")
    page.get_by_label("location", exact=True).select_option("06")
    page.locator("#job-start").click()
    expect(page.locator("#calibrate-finding")).to_contain_text("500 admissions", timeout=90_000)
    for warning in ("The data are for '06'", "about flu, but the pathogen is covid-2020"):
        expect(page.locator("#calibrate-advice")).to_contain_text(warning)
    with page.expect_download() as download:
        visitor.button("Hubverse CSV").click()
    assert "2025-03-08,wk inc flu hosp,0,2025-03-08,06," in download.value.path().read_text()


def test_an_update_asks_before_it_takes_a_backlog(visit):
    values = with_backlog(63)
    visitor = visit("/calibrate/outbreak")
    page = visitor.page
    drop(visitor, daily_file(values[:-7], end=TODAY - timedelta(7)))
    page.locator("#job-start").click()
    visitor.button(DECIDE).click(timeout=90_000)
    page.wait_for_selector("#compare")
    visitor.wait()
    drop(visitor, daily_file(values), "kenya-2.csv")
    without_backlog = visitor.button("Use it without the backlog")
    without_backlog.wait_for(timeout=90_000)
    page.set_viewport_size({"width": 390, "height": 844})
    assert page.locator("#notices p").bounding_box()["width"] > 300  # the buttons go below it
    without_backlog.click()
    expect(page.locator("#last-update")).to_contain_text("usual figure is used", timeout=90_000)
