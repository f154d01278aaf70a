"""What a user's model costs: an edit, the server's memory, and SBML beside RoadRunner."""

import contextlib
import statistics
import sys
from pathlib import Path

import roadrunner
from measuring import report, seconds
from playwright.sync_api import sync_playwright

from epilever import InputError, Scenario, load, parse_model, to_dict
from epilever.web.factory import create_app

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.model_texts import chain
from support.serving import CHROMIUM_FLAGS, callback_body, find_chromium, served
from support.shared_data import FOLDER

# From the next input to the end of the frame in which the chart's line has changed.
WATCH = """() => void (window.painted = new Promise(resolve => {
    let start;
    addEventListener("beforeinput", () => (start = performance.now()), {once: true, capture: true});
    new MutationObserver((_, observer) => {
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    }).observe(document.getElementById("chart-0"), {subtree: true, attributeFilter: ["d"]});
}))"""


def edits():
    with sync_playwright() as playwright, served() as (address, _):
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        page, times = browser.new_page(viewport={"width": 1366, "height": 768}), []
        page.goto(f"{address}/editor/")
        page.wait_for_selector("#chart-0 .js-line")
        for k in range(9):
            page.click(".cm-content")
            page.keyboard.press("Control+a")
            page.wait_for_timeout(400)
            page.evaluate(WATCH)
            page.keyboard.insert_text(chain(20).replace("/ 1e6", f"/ {k + 10}e5"))
            times.append(page.evaluate("window.painted"))
    beside = f"slowest of {len(times)}: {max(times):.0f} ms"
    report(
        "An edit to 20 states, to paint", statistics.median(times), "ms", at_most=500, beside=beside
    )


def memory():
    client, sizes, opened = create_app().server.test_client(), [], to_dict(Scenario("sir"))
    for k in range(1, 1001):
        state = {"scenario": opened, "view": {}, "text": f"#: horizon 99\n{chain(3, k / 1000)}"}
        found = client.post("/_dash-update-component", json=callback_body(state, page="editor"))
        assert b"figures" in found.data
        sizes.append(int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6)
    beside = f"after 500: {sizes[499]:.0f} MB"
    report("Memory after 1,000 models", sizes[-1], "MB", at_most=1.05 * sizes[499], beside=beside)


def beside_roadrunner(path):
    """Our time as a ratio to its time: from the file to a first run, and for a later run."""
    ours, peers = [], []

    def run():
        peers[0].reset()
        peers[0].simulate(0, 100, 101)

    first = seconds(lambda: ours.append(load(path).replace(days=100)) or ours[0].run())
    usual = seconds(lambda: peers.append(roadrunner.RoadRunner(str(path))) or run())
    later = [min(seconds(own) for _ in range(5)) for own in (ours[0].run, run)]
    return first, first / usual, 1e3 * later[0], later[0] / later[1]


def main():
    edits()
    parse_model(chain(3))
    rows = []
    for path in sorted((FOLDER / "sbml").glob("*.xml")):
        with contextlib.suppress(InputError):
            rows.append(beside_roadrunner(path))
    if rows:
        first, ratio, later, again = map(statistics.median, zip(*rows, strict=True))
        report(
            f"SBML to a first run, {len(rows)} files",
            first,
            "s",
            beside=f"{ratio:.2g} x RoadRunner",
        )
        report("A later run of 100 units", later, "ms", beside=f"{again:.2g} x RoadRunner")
    memory()


if __name__ == "__main__":
    main()
