"""Times what a visitor to `outbreak` waits for: a move, its bars, a key press and another place."""

import statistics
import sys
from pathlib import Path

from dashboard import CALLBACK_PATH, open_until_drawn, report_key_press
from measuring import report, report_median, seconds
from playwright.sync_api import sync_playwright

from epilever import Scenario, to_dict
from epilever.web.factory import create_app

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.serving import CHROMIUM_FLAGS, callback_body, find_chromium, served

# From the change of the box to the end of the frame in which the first figure has changed.
CHANGE_PLACE = """name => new Promise(resolve => {
    const [box, start] = [document.getElementById("place"), performance.now()];
    new MutationObserver((_, observer) => {
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    }).observe(document.getElementById("tile-0"), {childList: true});
    box.value = name;
    box.dispatchEvent(new Event("change"));
})"""
PLACES = ["KE", "IT", "JP", "PE", "IN", "NG", "US", "FJ", "MN", "EG", "BR", "NO"]


def move_times(scenario):
    """Returns the median milliseconds of the two requests that follow the move of a slider.

    The page asks for the curves at once, and for the bars at a pause.
    """
    client = create_app().server.test_client()

    def request_ms(value, hurried):
        moved = to_dict(scenario.replace(set={"tracing": value}))
        body = callback_body({"scenario": moved, "view": {}, "hurried": hurried})
        return 1e3 * seconds(lambda: client.post(CALLBACK_PATH, json=body))

    curve_times, bar_times = [], []
    for step in range(100):
        curve_times.append(request_ms(step / 2000, hurried=True))
        bar_times.append(request_ms(step / 2000, hurried=False))
    return statistics.median(curve_times), statistics.median(bar_times)


def report_moves(what, scenario):
    curves_ms, bars_ms = move_times(scenario)
    report(f"Uncached move, {what}", curves_ms, "ms", at_most=30)
    report("Its bars, after a pause", bars_ms, "ms", beside=f"{bars_ms / curves_ms:.2g} x the move")


def report_change_of_place(page):
    """Times typing each of `PLACES`, until the first headline figure is painted."""
    times = []
    for place in PLACES:
        page.wait_for_timeout(700)
        times.append(page.evaluate(CHANGE_PLACE, place))
    report_median("Another place, to paint", times, at_most=300)


def main():
    report_moves("the default scenario", Scenario("outbreak"))
    kenya = Scenario("outbreak", "flu-1957", place="Kenya", set={"doses": 2})
    schools_close, *_, lockdown = kenya.ready_measures
    report_moves("influenza with two measures", kenya.replace(measures=[schools_close, lockdown]))
    with sync_playwright() as playwright, served() as (address, _):
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        open_until_drawn(page, f"{address}/explore/outbreak")
        page.wait_for_timeout(3000)
        report_key_press(page, "Contacts traced", ["chart-0", "chart-1", "chart-2"], target_ms=120)
        report_change_of_place(page)


if __name__ == "__main__":
    main()
