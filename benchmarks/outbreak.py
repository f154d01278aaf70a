"""What a visitor to `outbreak` waits for: a move, its bars, a key press and another place."""

import statistics
import sys
from pathlib import Path

from dashboard import first_chart, key_to_paint
from measuring import report, seconds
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
    """In ms, as the page asks: for the curves at once, and for the bars at a pause."""
    client = create_app().server.test_client()

    def timed(value, hurried):
        moved = to_dict(scenario.replace(set={"tracing": value}))
        body = callback_body({"scenario": moved, "view": {}, "hurried": hurried})
        return 1e3 * seconds(lambda: client.post("/_dash-update-component", json=body))

    pairs = ((timed(n / 2000, True), timed(n / 2000, False)) for n in range(100))
    return tuple(map(statistics.median, zip(*pairs, strict=True)))


def moves(what, scenario):
    curves, bars = move_times(scenario)
    report(f"Uncached move, {what}", curves, "ms", at_most=30)
    report("Its bars, after a pause", bars, "ms", beside=f"{bars / curves:.2g} x the move")


def main():
    moves("the default scenario", Scenario("outbreak"))
    kenya = Scenario("outbreak", "flu-1957", place="Kenya", set={"doses": 2})
    moves("influenza with two measures", kenya.replace(measures=kenya.ready_measures[::3]))
    with sync_playwright() as playwright, served() as (address, _):
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        first_chart(page, f"{address}/explore/outbreak", 0)
        page.wait_for_timeout(3000)
        key_to_paint(page, "Contacts traced", ["chart-0", "chart-1", "chart-2"], 120)
        times = [page.wait_for_timeout(700) or page.evaluate(CHANGE_PLACE, name) for name in PLACES]
        beside = f"slowest of {len(times)}: {max(times):.0f} ms"
        report(
            "Another place, to paint", statistics.median(times), "ms", at_most=300, beside=beside
        )


if __name__ == "__main__":
    main()
