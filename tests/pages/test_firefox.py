"""A short visit in Firefox as it is installed, through WebDriver BiDi."""

import shutil

import pytest
from playwright.sync_api import expect
from support.explore_page import ExplorePage
from support.serving import require

from epilever import Scenario, load


@pytest.fixture
def visitor(playwright, address):
    program = shutil.which("firefox") or require("firefox-esr")
    with playwright.firefox.launch(channel="moz-firefox", executable_path=program) as firefox:
        yield ExplorePage(firefox.new_page(viewport={"width": 1366, "height": 768}), address)


def test_a_move_a_link_a_job_and_every_page(visitor):
    visitor.open("/explore/sir")
    visitor.type("Infection rate", "0.3")
    visitor.assert_shows(moved := Scenario("sir", set={"beta": 0.3}))
    assert load(visitor.link()) == moved
    for name in visitor.page.get_by_role("navigation").get_by_role("link").all_inner_texts()[1:]:
        visitor.go_to(name)
    visitor.open("/calibrate/sir")
    visitor.button("Try a synthetic example").click()
    visitor.button("Calibrate").click()
    expect(visitor.page.locator("#forecast table")).to_be_visible(timeout=120_000)
    assert visitor.problems == []
