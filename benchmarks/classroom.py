"""A class on one server, over loopback: latency, memory, saturation, and bytes on a visit.

python benchmarks/classroom.py [MINUTES]
"""

import asyncio
import contextlib
import itertools
import json
import sys
import threading
import time
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psutil
import requests
from crowd import CALLBACK, LIGHT_MOVE, NO_ANSWER, HttpAnswer, drag, move_maker, post, request_head
from measuring import report
from playwright.sync_api import sync_playwright

from epilever import Scenario, to_dict

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.job_client import JobClient
from support.serving import CHROMIUM_FLAGS, SMALL_SBML, eventually, find_chromium, served

HEAVY_MOVE = move_maker(
    Scenario(preset="omicron", days=3650), "tracing_young", {"ranges": "latent_days:3:6"}
)
#: The target for the 95th percentile of a move's wait, in milliseconds.
TARGET_P95 = 150


def mixed_moves():
    """Returns move makers for `age-policy` and for `outbreak` by turns.

    In a drag on `outbreak` only the curves follow, and its bars come at a pause: here, one in five.
    """
    makers = []
    for k in range(5):
        makers.append(LIGHT_MOVE)
        makers.append(move_maker(Scenario("outbreak"), "contact_school", hurried=k > 0))
    return makers


def report_waits(label, waits, at_most=None):
    """Reports the 95th percentile. Where there is a target, any unanswered move misses it."""
    details = f"median {waits.median:.0f} ms, {waits.busy} told busy, {waits.errors} errors"
    p95 = waits.p95
    if at_most and (waits.busy or waits.errors):
        p95 = np.inf
    report(f"{label}: p95", p95, "ms", at_most=at_most, beside=details)


def measure_saturation(port, label, visitor_counts, move_makers):
    """Adds visitors until the server says that it is busy, and then sees whether it recovers."""
    for visitors in visitor_counts:
        waits = asyncio.run(drag(port, visitors, seconds=10, move_makers=move_makers))
        report_waits(f"{visitors} visitors, {label}", waits)
        if waits.busy:
            break
    waits = asyncio.run(drag(port, visitors=30, seconds=5))
    report_waits("30 visitors, straight after", waits, TARGET_P95)


async def measure_moves_beside(port, label, burdens):
    """Reports the slowest light move while each of the `burdens` is repeated without a pause."""
    done = asyncio.Event()
    statuses = []

    async def repeat(burden):
        while not done.is_set():
            answer = await burden()
            statuses.append(answer.status)

    tasks = [asyncio.create_task(repeat(burden)) for burden in burdens]
    waits = await drag(port, visitors=2, seconds=15)
    done.set()
    await asyncio.gather(*tasks)
    answered = f"{statuses.count(200)} of {len(statuses)} others answered"
    details = f"median {waits.median:.0f} ms; {answered}"
    worst = np.inf if waits.busy or waits.errors else waits.worst
    report(f"Slowest light move beside {label}", worst, "ms", at_most=500, beside=details)


def largest_export():
    """Returns the body that asks for a comparison of eight ten-year runs of `outbreak`."""
    members = [to_dict(Scenario("outbreak", days=3650, name=f"plan {k}")) for k in range(8)]
    state = {"scenario": members[0], "members": members, "view": {}}
    return json.dumps({"page": "compare", "state": state, "link": "http://localhost/"}).encode()


def measure_fairness(port):
    """Measures light moves beside each kind of heavy or stalled request."""
    rows = (f"{k % 2000},area {k // 2000},{k % 97},{'x' * 30}\n" for k in range(420_000))
    table = f'{{"where": {{"area": "area 7"}}}}\nday,area,cases,note\n{"".join(rows)}'.encode()
    export_body = largest_export()
    upload_numbers = itertools.count()

    async def stall():
        _, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(request_head(CALLBACK, 999) + b"{")
        await asyncio.sleep(17)
        writer.close()
        return HttpAnswer(NO_ANSWER, 0)

    def upload():  # each differs in its last row, so that no cache helps
        return post(port, "/tools/read", table + b"0,other,%d,x\n" % next(upload_numbers))

    def export():
        return post(port, "/tools/export/xlsx", export_body)

    for label, burdens in {
        "40 stalled bodies": [stall] * 40,
        "16 heavy moves": [lambda: post(port, CALLBACK, HEAVY_MOVE())] * 16,
        "4 uploads and 4 exports": [upload, export] * 4,
        "10 imports of SBML": [lambda: post(port, "/tools/import", SMALL_SBML.encode())] * 10,
    }.items():
        asyncio.run(measure_moves_beside(port, label, burdens))


def measure_largest_workbook(address):
    """Reports when its first byte comes, and its last."""
    body = largest_export()
    start = time.perf_counter()
    with requests.post(f"{address}/tools/export/xlsx", body, stream=True, timeout=60) as response:
        report("The largest workbook begins after", time.perf_counter() - start, "s")
        size = f"{len(response.content) / 1e6:.1f} MB"
    report("The largest workbook ends after", time.perf_counter() - start, "s", beside=size)


def megabytes(server_process):
    """Returns the memory of the server and all that it has started. Shared pages count once."""
    master = psutil.Process(server_process.pid)
    processes = [master, *master.children(recursive=True)]
    return sum(process.memory_full_info().pss for process in processes) / 1e6


def measure_endurance(port, server_process, minutes):
    """Reports the waits and the memory while 60 visitors drag for some minutes."""
    sizes = []
    waits_by_minute = []
    for _ in range(minutes):
        waits_by_minute.append(asyncio.run(drag(port, visitors=60, seconds=59)))
        sizes.append(megabytes(server_process))
    ranked = sorted(waits_by_minute, key=lambda waits: (waits.busy + waits.errors, waits.p95))
    for name, waits in (("median", ranked[minutes // 2]), ("worst", ranked[-1])):
        report_waits(f"60 visitors, the {name} of {minutes} minutes", waits, TARGET_P95)
    details = f"by the minute: {' '.join(f'{size:.0f}' for size in sizes)}"
    report("Memory of all processes, at most", max(sizes), "MB", at_most=1500, beside=details)
    report("The last minute's against the first", sizes[-1] / sizes[0], "x", at_most=1.1)


@contextlib.contextmanager
def global_analyses(address):
    """Keeps the server running one global analysis after another, for as long as this lasts."""
    client = JobClient(address)
    done = threading.Event()
    view = {"tab": "global", "method": "sobol", "samples": "65536"}
    state = {"scenario": to_dict(Scenario()), "view": view}
    first_job = client.start("sensitivity", state)
    client.until(first_job, "share")

    def follow(job):
        while not done.wait(0.25):
            if "result" in client.poll(job):
                job = client.start("sensitivity", state)
        client.cancel(job)

    thread = threading.Thread(target=follow, args=[first_job])
    thread.start()
    yield
    done.set()
    thread.join()


def measure_visits(address):
    """Reports the bytes of a first and a second visit.

    They are gzipped, which is all that a browser offers over plain HTTP to another machine.
    """
    sizes = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        page = browser.new_page()
        network = page.context.new_cdp_session(page)
        network.send("Network.enable")
        network.send("Network.setExtraHTTPHeaders", {"headers": {"Accept-Encoding": "gzip"}})
        network.on(
            "Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"])
        )
        for which, target in (("first", 2000), ("second", None)):
            sizes.clear()
            page.goto("about:blank")
            page.goto(address)
            page.wait_for_selector("#chart-0 .js-line", state="attached")
            report(f"Transferred on a {which} visit", sum(sizes) / 1e3, "kB", at_most=target)


def main(minutes=10):
    """Runs every measurement on one server."""
    mixed = mixed_moves()
    with served() as (address, process):
        port = urlsplit(address).port
        eventually(lambda: requests.get(f"{address}/healthz", timeout=60).ok)
        measure_visits(address)
        asyncio.run(drag(port, visitors=10, seconds=5, move_makers=mixed))  # every process compiles
        report_waits("1 visitor", asyncio.run(drag(port, visitors=1, seconds=10)))
        with global_analyses(address):
            waits = asyncio.run(drag(port, visitors=30, seconds=15))
            report_waits("30 visitors beside a global analysis", waits, at_most=400)
        measure_saturation(
            port, "age-policy", (30, 45, 60, 70, 80, 90, 100, 120, 150), [LIGHT_MOVE]
        )
        measure_saturation(port, "half on outbreak", (30, 45, 60, 70, 80, 100, 120), mixed)
        if minutes:
            measure_endurance(port, process, minutes)
        measure_fairness(port)
        measure_largest_workbook(address)
        report("Memory after those", megabytes(process), "MB", at_most=1500)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
