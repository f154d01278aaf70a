"""axe-core on every page with results on it, and the main path by keyboard alone."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from epilever import Scenario, to_link

AXE = Path(__file__).parents[2] / "node_modules" / "axe-core" / "axe.min.js"


def violations(page):
    page.evaluate(AXE.read_text(encoding="utf-8"))
    broken_rules = page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]
    return [
        (page.url.split("/")[3], rule["id"], node["html"][:150], node["failureSummary"][:200])
        for rule in broken_rules
        if rule["impact"] in ("serious", "critical")
        for node in rule["nodes"][:3]
    ]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_no_page_has_a_serious_violation(visit, scheme):
    if not AXE.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("This needs axe-core, from npm.")
    visitor = visit(color_scheme=scheme, viewport={"width": 1366, "height": 2000})
    page = visitor.page
    faults = []
    # For each address, buttons to press, and what then appears.
    for path, buttons, shown in (
        (
            "/explore/hospital-econ?view.ranges=beta_mild:0.4:0.6&beds=9&format=1",
            ["Options"],
            "#chart-options",
        ),
        (to_link(Scenario(measures=Scenario().model.measures), ""), [], ".package"),
        ("/explore/outbreak", [], "#matrices table"),
        ("/explore/masks", ["Export"], "#export-charts button"),
        ("/explore/sir", ["Present"], "#choose-levers"),
        ("/compare/", ["Present", "The 5 published policies"], "#outcomes table"),
        ("/sensitivity/sir", [], "#local-heat image"),
        ("/sensitivity/sir?view.tab=global&view.method=sobol&format=1", [], ".stale"),
        ("/fit/sir", ["Try a synthetic example", "Fit"], "#estimates table"),
        ("/calibrate/sir", ["Try a synthetic example", "Calibrate"], "#forecast table"),
        ("/optimise/sei2r", ["Optimise"], "#use"),
        ("/editor/sir", [], ".cm-content"),
        ("/learn/", [], "#glossary"),
        ("/learn/lessons/supplies-or-beds", ["The beds"], "#why p"),
        ("/learn/published/table-4-delta", [], "#checks table"),
    ):
        visitor.open(path)
        for name in buttons:
            visitor.button(name).first.click()
        expect(page.locator(shown).first).to_be_visible(timeout=120_000)
        faults += violations(page)
    assert faults == []


def test_from_a_lever_to_a_report_by_keyboard_alone(visit):
    visitor = visit("/explore/sir")
    page = visitor.page

    def press(control, key="Enter"):
        control.wait_for()
        for _ in range(150):
            if control.evaluate("control => control === document.activeElement"):
                return page.keyboard.press(key)
            page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {control}.")

    for name in ("Faster", "Faster still"):
        press(visitor.slider("Infection rate"), "ArrowRight")
        press(page.locator("#tool-save"))
        page.keyboard.type(f"{name}\n")
        expect(page.locator("#save-said")).to_contain_text(f"“{name}”")
        page.keyboard.press("Escape")
    press(page.get_by_role("link", name="Decide", exact=True))
    expect(page.locator("#compare-finding")).to_contain_text("come with “Faster”:")
    press(visitor.button("Export"))
    with page.expect_download() as download:
        press(visitor.button("HTML"))
    assert b"Faster still" in download.value.path().read_bytes()
