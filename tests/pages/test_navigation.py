"""The top bar, and the names by which addresses open pages."""

import pytest
from playwright.sync_api import expect

from epilever import Scenario, load


@pytest.mark.parametrize("name", ["forecast", "decide"])
def test_a_link_may_name_a_page_as_the_top_bar_does(name):
    link = f"http://localhost/{name}/sir?beta=0.3&format=1"
    assert load(link) == Scenario("sir", set={"beta": 0.3})


def test_the_menu_works_by_keyboard_and_marks_the_current_page(visit):
    visitor = visit("/decide/sir")
    page = visitor.page
    more, menu = visitor.button("More"), page.locator("#nav-menu")
    expect(page.get_by_role("link", name="Decide")).to_have_attribute("aria-current", "page")
    expect(more).not_to_have_attribute("aria-current", "true")
    more.press("Enter")
    expect(menu.get_by_role("link")).to_have_text(["Optimise", "Fit constants", "Editor"])
    page.keyboard.press("Tab")
    page.keyboard.press("Escape")
    expect(menu).to_be_hidden()
    expect(more).to_be_focused()
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("h1")).to_have_text("Fit constants", timeout=30_000)
    expect(more).to_have_attribute("aria-current", "true")
    expect(page.locator(".caveat")).to_be_visible()
    visitor.go_to("Forecast")
    expect(page.locator(".caveat")).to_be_hidden()


@pytest.mark.parametrize("width", [320, 390, 770, 990])
def test_the_bar_fits_small_screens_and_the_menu_closes_on_a_tap_outside(visit, width):
    visitor = visit("/forecast/sir", viewport={"width": width, "height": 800}, has_touch=True)
    menu = visitor.page.locator("#nav-menu")
    visitor.button("More").tap()
    for link in visitor.page.get_by_role("navigation").get_by_role("link").all():
        box = link.bounding_box()
        assert 0 <= box["x"] <= width - box["width"]
    assert visitor.page.locator(".masthead").evaluate("bar => bar.scrollWidth") == width
    expect(menu).to_be_visible()
    visitor.page.locator("h1").tap(position={"x": 5, "y": 5})
    expect(menu).to_be_hidden()
