"""Measures what a user's model costs: an edit, the server's memory, and SBML beside RoadRunner."""

import contextlib
import resource
import statistics
import sys
from pathlib import Path
from typing import NamedTuple

import roadrunner
from measuring import report, report_median, seconds, timed
from playwright.sync_api import sync_playwright

from epilever import InputError, Scenario, load, parse_model, to_dict
from epilever.web.factory import create_app

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.model_texts import chain_model_text
from support.serving import CHROMIUM_FLAGS, callback_body, find_chromium, served
from support.shared_data import FOLDER

# From the next input to the end of the frame in which the chart's line has changed.
WATCH_PAINT = """() => void (window.painted = new Promise(resolve => {
    let start;
    addEventListener("beforeinput", () => (start = performance.now()), {once: true, capture: true});
    new MutationObserver((_, observer) => {
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    }).observe(document.getElementById("chart-0"), {subtree: true, attributeFilter: ["d"]});
}))"""


def report_edits():
    """Times replacing the Editor's text with a new model, until its chart is painted."""
    with sync_playwright() as playwright, served() as (address, _):
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{address}/editor/")
        page.wait_for_selector("#chart-0 .js-line")
        times = []
        for edit in range(9):
            page.click(".cm-content")
            page.keyboard.press("Control+a")
            page.wait_for_timeout(400)
            page.evaluate(WATCH_PAINT)
            page.keyboard.insert_text(chain_model_text(20).replace("/ 1e6", f"/ {edit + 10}e5"))
            times.append(page.evaluate("window.painted"))
    report_median("An edit to 20 states, to paint", times, at_most=500)


def resident_megabytes():
    _, resident_pages, *_ = Path("/proc/self/statm").read_text().split()
    return int(resident_pages) * resource.getpagesize() / 1e6


def report_memory():
    """Checks that the server's memory levels off while it runs ever more models."""
    client = create_app().server.test_client()
    opened = to_dict(Scenario("sir"))
    megabytes_after = {}
    for count in range(1, 1001):
        text = f"#: horizon 99\n{chain_model_text(3, count / 1000)}"
        body = callback_body({"scenario": opened, "view": {}, "text": text}, page="editor")
        reply = client.post("/_dash-update-component", json=body)
        assert b"figures" in reply.data
        megabytes_after[count] = resident_megabytes()
    halfway, final = megabytes_after[500], megabytes_after[1000]
    beside = f"after 500: {halfway:.0f} MB"
    report("Memory after 1,000 models", final, "MB", at_most=1.05 * halfway, beside=beside)


class SbmlTimes(NamedTuple):
    """Our times from a file to its first run, and for a later run, with ratios to RoadRunner's."""

    first_seconds: float
    first_ratio: float
    later_ms: float
    later_ratio: float


def sbml_times(path):
    """Times 100 units of one SBML file, in EpiLever and in RoadRunner."""

    def load_and_run_ours():
        scenario = load(path).replace(days=100)
        scenario.run()
        return scenario

    def run_peer(runner):
        runner.reset()
        runner.simulate(0, 100, 101)

    def load_and_run_peer():
        runner = roadrunner.RoadRunner(str(path))
        run_peer(runner)
        return runner

    our_first, scenario = timed(load_and_run_ours)
    peer_first, runner = timed(load_and_run_peer)
    our_later = min(seconds(scenario.run) for _ in range(5))
    peer_later = min(seconds(lambda: run_peer(runner)) for _ in range(5))
    return SbmlTimes(
        first_seconds=our_first,
        first_ratio=our_first / peer_first,
        later_ms=1e3 * our_later,
        later_ratio=our_later / peer_later,
    )


def report_sbml():
    """Prints the medians over the SBML files that EpiLever accepts."""
    parse_model(chain_model_text(3))  # so that the first file does not pay for loading the parser
    files = []
    for path in sorted((FOLDER / "sbml").glob("*.xml")):
        with contextlib.suppress(InputError):
            files.append(sbml_times(path))
    if not files:
        print("The comparison with RoadRunner needs the files in ../shared/data/sbml.")
        return
    median = SbmlTimes(*(statistics.median(column) for column in zip(*files, strict=True)))
    beside = f"{median.first_ratio:.2g} x RoadRunner"
    report(f"SBML to a first run, {len(files)} files", median.first_seconds, "s", beside=beside)
    beside = f"{median.later_ratio:.2g} x RoadRunner"
    report("A later run of 100 units", median.later_ms, "ms", beside=beside)


def main():
    report_edits()
    report_sbml()
    report_memory()


if __name__ == "__main__":
    main()
