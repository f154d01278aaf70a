"""Times what a visitor waits for: the server's work, a key press and the first chart.

The server's memory is measured too. A *move* is the request that follows a change to one slider.
"""

import re
import statistics
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import psutil
from flask_compress.compat import compression
from measuring import report, report_median, seconds, timed
from playwright.sync_api import sync_playwright
from werkzeug.test import create_environ

from epilever import Measure, Scenario, to_dict
from epilever.models.lessons.lesson import lesson_files
from epilever.models.published import entries
from epilever.pages.explore.view import default_view
from epilever.web.factory import create_app

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.serving import CHROMIUM_FLAGS, callback_body, find_chromium, served

FIRST_CHART = "#chart-0 .scatterlayer path"
ANY_CHART = ".plot :is(.js-line, .heatmaplayer image, .track)"
CALLBACK_PATH = "/_dash-update-component"

# From the key event to the end of the frame by which all these charts have changed.
WATCH_PAINT = """ids => {
    const changed = id => new Promise(done => new MutationObserver((_, observer) => {
        observer.disconnect();
        done();
    }).observe(document.getElementById(id), {subtree: true, attributeFilter: ["d", "style"]}));
    const frameEnd = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    window.painted = new Promise(resolve => addEventListener("keydown", async event => {
        await Promise.all(ids.map(changed));
        await frameEnd();
        resolve(performance.now() - event.timeStamp);
    }, {once: true, capture: true}));
}"""


def report_move(scenario, lever, target_ms):
    """Times a whole request through Flask and Dash, with the compression that Chromium asks for."""
    server = create_app().server
    view = default_view(scenario.model)

    def move_ms(value):
        moved = to_dict(scenario.replace(set={lever: value}))
        request = create_environ(
            CALLBACK_PATH,
            method="POST",
            json=callback_body({"view": view, "scenario": moved}),
            headers={"Accept-Encoding": "gzip, deflate, br, zstd"},
        )
        took, chunks = timed(lambda: list(server(request, lambda *_: None)))
        assert b'"figures"' in compression.zstd.decompress(b"".join(chunks))
        return took * 1e3

    uncached_times, cached_times = [], []
    for step in range(400):
        value = scenario[lever] * (1 + step / 2000)
        uncached_times.append(move_ms(value))
        cached_times.append(move_ms(value))
    uncached, cached = statistics.median(uncached_times), statistics.median(cached_times)
    what = f"Uncached move, {scenario.model.name}/{scenario.preset}"
    report(
        what, uncached, "ms", at_most=target_ms, beside=f"{uncached / cached:.2g} x a cached one"
    )


def report_triggered_measures():
    """Times the same moves with and without two triggered measures, taking turns."""
    client = create_app().server.test_client()
    plain = Scenario()
    schools = Measure("Schools", {"contact_young": 0.3}, when="severe", above=10_000, below=7_000)
    *_, lockdown = plain.model.measures
    with_measures = plain.replace(measures=[schools, lockdown])

    def move_seconds(scenario, value):
        state = {"scenario": to_dict(scenario.replace(set={"tracing_young": value})), "view": {}}
        return seconds(lambda: client.post(CALLBACK_PATH, json=callback_body(state)))

    plain_times, triggered_times = [], []
    for step in range(300):
        value = 0.3 + step / 2000
        plain_times.append(move_seconds(plain, value))
        triggered_times.append(move_seconds(with_measures, value))
    without, triggered = statistics.median(plain_times), statistics.median(triggered_times)
    percent_added = 100 * (triggered / without - 1)
    beside = f"{triggered * 1e3:.1f} ms against {without * 1e3:.1f} ms"
    report(
        "What two triggered measures add to a move", percent_added, "%", at_most=30, beside=beside
    )


def report_comparison():
    """Times comparing eight uncached scenarios, beside the eight moves that Explore would solve."""
    client = create_app().server.test_client()
    scenario = Scenario()

    def eight_scenarios_ms(page, offset):
        members = [
            to_dict(scenario.replace(set={"tracing_young": offset + k / 10})) for k in range(8)
        ]
        if page == "compare":
            states = [{"scenario": members[0], "view": {}, "members": members}]
        else:
            states = [{"scenario": member, "view": {}} for member in members]
        bodies = [callback_body(state, page=page) for state in states]
        took, replies = timed(lambda: [client.post(CALLBACK_PATH, json=body) for body in bodies])
        assert all(b'"figures"' in reply.data for reply in replies)
        return took * 1e3

    compare_times, explore_times = [], []
    for step in range(40):
        compare_times.append(eight_scenarios_ms("compare", step / 1000))
        # Slightly different values, so that none of these is cached either.
        explore_times.append(eight_scenarios_ms("explore", step / 1000 + 1e-4))
    together, apart = statistics.median(compare_times), statistics.median(explore_times)
    beside = f"{together / apart:.2g} x eight moves in Explore"
    report("Eight uncached scenarios compared", together, "ms", at_most=100, beside=beside)


def open_until_drawn(page, address, chart=FIRST_CHART):
    page.goto(address)
    page.wait_for_selector(chart, state="attached", timeout=120_000)


def report_key_press(page, slider, chart_ids, target_ms=100):
    """Times arrow keys on a slider, from each press until all these charts are painted."""
    page.get_by_role("slider", name=slider).focus()
    times = []
    for key in ["ArrowRight"] * 20 + ["ArrowLeft"] * 20:
        page.wait_for_timeout(500)
        page.evaluate(WATCH_PAINT, chart_ids)
        page.keyboard.press(key)
        times.append(page.evaluate("painted"))
    report_median("Key press to paint, all charts in view", times, at_most=target_ms)


def report_learn_pages(page, address):
    """Times each lesson and published result to its first chart, the second time it is opened."""
    paths = [f"lessons/{name}" for name in lesson_files()]
    paths += [f"published/{name}" for name in entries()]
    times = {}
    for path in paths:
        open_page = partial(open_until_drawn, page, f"{address}/learn/{path}", ANY_CHART)
        open_page()
        times[path] = seconds(open_page)
    slowest = max(times, key=times.get)
    beside = f"{slowest}; median of {len(times)}: {statistics.median(times.values()):.2f} s"
    report(
        "The slowest lesson or published result, once warm",
        times[slowest],
        "s",
        at_most=2,
        beside=beside,
    )


def peak_megabytes(server):
    """Returns the most memory that any of the server's workers has held."""
    peaks = []
    for worker in psutil.Process(server.pid).children():
        status = Path(f"/proc/{worker.pid}/status").read_text()
        peaks.append(int(re.search(r"VmHWM:\s*(?P<kilobytes>\d+)", status)["kilobytes"]) / 1000)
    return max(peaks)


def report_starts(playwright, folder):
    """Starts the server three times, with its cache and the browser's profiles in `folder`."""
    port = 0
    for start, profile, target_seconds in (
        ("first start", "regular", 20),
        ("later start", "regular", 5),
        ("later start, in a new browser", "new", 5),
    ):
        browser = playwright.chromium.launch_persistent_context(
            Path(folder, profile),
            executable_path=find_chromium(),
            args=CHROMIUM_FLAGS,
            viewport={"width": 1366, "height": 768},
        )
        (page,) = browser.pages
        page.wait_for_timeout(4000)  # Chromium is busy for a while after it opens
        started = time.perf_counter()
        with served(port=port, EPILEVER_CACHE_DIR=folder) as (address, server):
            port = urlsplit(address).port  # the browser's cache goes by address
            open_until_drawn(page, address)
            waited = time.perf_counter() - started
            report(f"First chart after a {start}", waited, "s", at_most=target_seconds)
            if profile == "new":
                chart_ids = ["chart-0", "chart-1", "chart-2", "local"]
                report_key_press(page, "Tracing, under 18", chart_ids)
                report_learn_pages(page, address)
            elif start == "first start":
                report("Peak memory of the worker", peak_megabytes(server), "MB", at_most=400)
            browser.close()


def main():
    for preset in ("delta", "omicron"):
        report_move(Scenario("age-policy", preset), "tracing_young", target_ms=10)
    report_move(Scenario("hospital-econ"), "quarantine_contact", target_ms=20)
    report_triggered_measures()
    report_comparison()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        report_starts(playwright, folder)


if __name__ == "__main__":
    main()
