"""What a visitor waits for: the server's work, a key press, the first chart; and memory."""

import itertools
import statistics
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import psutil
from flask_compress.compat import compression
from measuring import report, seconds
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


def server_time(scenario, lever, target):
    """A whole request through Flask and Dash, with the compression that Chromium asks for."""
    server, state = create_app().server, {"view": default_view(scenario.model)}

    def timed(value):
        moved = to_dict(scenario.replace(set={lever: value}))
        request = create_environ(
            "/_dash-update-component",
            method="POST",
            json=callback_body(state | {"scenario": moved}),
            headers={"Accept-Encoding": "gzip, deflate, br, zstd"},
        )
        body = []
        took = seconds(lambda: body.extend(server(request, lambda *_: None)))
        assert b'"figures"' in compression.zstd.decompress(b"".join(body))
        return took * 1e3

    values = [scenario[lever] * (1 + n / 2000) for n in range(400)]
    fresh, cached = map(
        statistics.median, zip(*((timed(v), timed(v)) for v in values), strict=True)
    )
    what = f"Uncached move, {scenario.model.name}/{scenario.preset}"
    report(what, fresh, "ms", at_most=target, beside=f"{fresh / cached:.2g} x a cached one")


def measures_time():
    """The same moves with and without two triggered measures, taking turns."""
    client, plain = create_app().server.test_client(), Scenario()
    schools = Measure("Schools", {"contact_young": 0.3}, when="severe", above=10_000, below=7_000)
    pair = (plain, plain.replace(measures=[schools, plain.model.measures[-1]]))

    def timed(scenario, value):
        state = {"scenario": to_dict(scenario.replace(set={"tracing_young": value})), "view": {}}
        return seconds(lambda: client.post("/_dash-update-component", json=callback_body(state)))

    times = ([timed(scenario, 0.3 + n / 2000) for scenario in pair] for n in range(300))
    without, triggered = map(statistics.median, zip(*times, strict=True))
    beside = f"{triggered * 1e3:.1f} ms against {without * 1e3:.1f} ms"
    report(
        "What two triggered measures add to a move",
        100 * (triggered / without - 1),
        "%",
        at_most=30,
        beside=beside,
    )


def comparison_time():
    """Eight scenarios, none of them cached, beside the eight moves that Explore would solve."""
    client, scenario = create_app().server.test_client(), Scenario()

    def timed(page, offset):
        members = [
            to_dict(scenario.replace(set={"tracing_young": offset + k / 10})) for k in range(8)
        ]
        states = [{"scenario": member, "view": {}} for member in members]
        states = [states[0] | {"members": members}] if page == "compare" else states
        bodies = [callback_body(state, page=page) for state in states]
        replies = []
        took = seconds(
            lambda: replies.extend(client.post("/_dash-update-component", json=b) for b in bodies)
        )
        assert all(b'"figures"' in reply.data for reply in replies)
        return took * 1e3

    pairs = ((timed("compare", n / 1000), timed("explore", n / 1000 + 1e-4)) for n in range(40))
    together, apart = map(statistics.median, zip(*pairs, strict=True))
    beside = f"{together / apart:.2g} x eight moves in Explore"
    report("Eight uncached scenarios compared", together, "ms", at_most=100, beside=beside)


def first_chart(page, address, started):
    page.goto(address)
    page.wait_for_selector(FIRST_CHART, state="attached", timeout=120_000)
    return time.perf_counter() - started


def key_to_paint(page, slider, charts, target=100):
    page.get_by_role("slider", name=slider).focus()
    times = []
    for key in itertools.islice(itertools.cycle(["ArrowRight"] * 20 + ["ArrowLeft"] * 20), 40):
        page.wait_for_timeout(500)
        page.evaluate(WATCH_PAINT, charts)
        page.keyboard.press(key)
        times.append(page.evaluate("painted"))
    beside = f"slowest of {len(times)}: {max(times):.0f} ms"
    report(
        "Key press to paint, all charts in view",
        statistics.median(times),
        "ms",
        at_most=target,
        beside=beside,
    )


def learn_pages(page, address):
    """Each is opened twice, and timed the second time, from the navigation to its first chart."""
    times = {}
    for path in (*(f"lessons/{n}" for n in lesson_files()), *(f"published/{n}" for n in entries())):
        for _ in range(2):
            started = time.perf_counter()
            page.goto(f"{address}/learn/{path}")
            drawn = ".plot :is(.js-line, .heatmaplayer image, .track)"
            page.wait_for_selector(drawn, state="attached", timeout=120_000)
            times[path] = time.perf_counter() - started
    slowest = max(times, key=times.get)
    beside = f"{slowest}; median of {len(times)}: {statistics.median(times.values()):.2f} s"
    report(
        "The slowest lesson or published result, once warm",
        times[slowest],
        "s",
        at_most=2,
        beside=beside,
    )


def peak_memory(process):
    """Of the largest server process."""
    workers = psutil.Process(process.pid).children()
    statuses = (Path(f"/proc/{worker.pid}/status").read_text() for worker in workers)
    return max(int(status.partition("VmHWM:")[2].split()[0]) for status in statuses) / 1000


def main():
    for preset in ("delta", "omicron"):
        server_time(Scenario("age-policy", preset), "tracing_young", 10)
    server_time(Scenario("hospital-econ"), "quarantine_contact", 20)
    measures_time()
    comparison_time()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        port = 0
        for start, profile, target in (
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
            with served(port=port, EPILEVER_CACHE_DIR=folder) as (address, process):
                port = urlsplit(address).port  # the browser's cache goes by address
                waited = first_chart(page, address, started)
                report(f"First chart after a {start}", waited, "s", at_most=target)
                if profile == "new":
                    charts = ["chart-0", "chart-1", "chart-2", "local"]
                    key_to_paint(page, "Tracing, under 18", charts)
                    learn_pages(page, address)
                elif start == "first start":
                    report("Peak memory of the worker", peak_memory(process), "MB", at_most=400)
                browser.close()


if __name__ == "__main__":
    main()
