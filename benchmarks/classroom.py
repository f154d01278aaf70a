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
from crowd import CALLBACK, LIGHT, drag, head, moving, post
from measuring import report
from playwright.sync_api import sync_playwright

from epilever import Scenario, to_dict

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.job_client import JobClient
from support.serving import CHROMIUM_FLAGS, eventually, find_chromium, served

SCENARIO = to_dict(Scenario())
# In a drag on `outbreak` only the curves follow, and its bars come at a pause: here, one move in 5.
OUTBREAK = [moving(Scenario("outbreak"), "contact_school", hurried=k > 0) for k in range(5)]
MIXED = [kind for each in OUTBREAK for kind in (LIGHT, each)]
HEAVY = moving(
    Scenario(preset="omicron", days=3650), "tracing_young", {"ranges": "latent_days:3:6"}
)


def told(what, waits, at_most=None):
    beside = f"median {waits.median:.0f} ms, {waits.busy} told busy, {waits.errors} errors"
    failed = at_most and waits.busy + waits.errors
    report(f"{what}: p95", np.inf if failed else waits.p95, "ms", at_most=at_most, beside=beside)


def curve(port, what, counts, kinds):
    """Up to the first count at which it says that it is busy, and then whether it recovers."""
    for visitors in counts:
        told(f"{visitors} visitors, {what}", waits := asyncio.run(drag(port, visitors, 10, kinds)))
        if waits.busy:
            break
    told("30 visitors, straight after", asyncio.run(drag(port, 30, 5)), 150)


async def beside(port, what, burdens):
    """One light visitor, while each of the `burdens` is repeated without a pause."""

    async def repeat(burden):
        while not done.is_set():
            statuses.append((await burden())[0])

    done, statuses = asyncio.Event(), []
    tasks = [asyncio.create_task(repeat(burden)) for burden in burdens]
    waits = await drag(port, 2, 15)
    done.set()
    await asyncio.gather(*tasks)
    said = f"median {waits.median:.0f} ms; {statuses.count(200)} of {len(statuses)} others answered"
    worst = np.inf if waits.busy + waits.errors else waits.worst
    report(f"Slowest light move beside {what}", worst, "ms", at_most=500, beside=said)


def fairness(port):
    async def stall():
        _, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(head(CALLBACK, 999) + b"{")
        await asyncio.sleep(17)
        writer.close()
        return 0, 0

    rows = (f"{k % 2000},area {k // 2000},{k % 97},{'x' * 30}\n" for k in range(420_000))
    table = f'{{"where": {{"area": "area 7"}}}}\nday,area,cases,note\n{"".join(rows)}'.encode()
    members = [to_dict(Scenario("outbreak", days=3650, name=f"plan {k}")) for k in range(8)]
    state = {"scenario": members[0], "members": members, "view": {}}
    export = json.dumps({"page": "compare", "state": state, "link": "http://localhost/"}).encode()
    fresh = itertools.count()
    files = [
        lambda: post(port, "/tools/read", table + b"0,other,%d,x\n" % next(fresh)),
        lambda: post(port, "/tools/export/xlsx", export),
    ]
    for what, burdens in {
        "40 stalled bodies": [stall] * 40,
        "16 heavy moves": [lambda: post(port, CALLBACK, HEAVY())] * 16,
        "4 uploads and 4 exports": files * 4,
    }.items():
        asyncio.run(beside(port, what, burdens))
    start = time.perf_counter()
    with requests.post(
        f"http://127.0.0.1:{port}/tools/export/xlsx", export, stream=True, timeout=60
    ) as response:
        report("The largest workbook begins after", time.perf_counter() - start, "s")
        said = f"{len(response.content) / 1e6:.1f} MB"
    report("The largest workbook ends after", time.perf_counter() - start, "s", beside=said)


def megabytes(process):
    """Of the server and all that it has started. Pages that they share count once."""
    own = psutil.Process(process.pid)
    return sum(each.memory_full_info().pss for each in (own, *own.children(recursive=True))) / 1e6


def endurance(port, process, minutes):
    sizes, waits = [], []
    for _ in range(minutes):
        waits.append(asyncio.run(drag(port, 60, 59)))
        sizes.append(megabytes(process))
    for name, pick in (("median", lambda w: w[len(w) // 2]), ("worst", lambda w: w[-1])):
        ranked = sorted(waits, key=lambda w: (w.busy + w.errors, w.p95))
        told(f"60 visitors, the {name} of {minutes} minutes", pick(ranked), 150)
    said = f"by the minute: {' '.join(f'{size:.0f}' for size in sizes)}"
    report("Memory of all processes, at most", max(sizes), "MB", at_most=1500, beside=said)
    report("The last minute's against the first", sizes[-1] / sizes[0], "x", at_most=1.1)


@contextlib.contextmanager
def global_analyses(address):
    """One after another, for as long as this lasts."""
    client, done = JobClient(address), threading.Event()
    state = {"scenario": SCENARIO, "view": {"tab": "global", "method": "sobol", "samples": "65536"}}
    job = client.start("sensitivity", state)
    client.until(job, "share")

    def follow(job):
        while not done.wait(0.25):
            if "result" in client.poll(job):
                job = client.start("sensitivity", state)
        client.cancel(job)

    (thread := threading.Thread(target=follow, args=[job])).start()
    yield
    done.set()
    thread.join()


def visits(address):
    """With gzip, which is all that a browser offers over plain HTTP to another machine."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(
            executable_path=find_chromium(), args=CHROMIUM_FLAGS
        ).new_page()
        network, sizes = page.context.new_cdp_session(page), []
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
    with served() as (address, process):
        port = urlsplit(address).port
        eventually(lambda: requests.get(f"{address}/healthz", timeout=60).ok)
        visits(address)
        asyncio.run(drag(port, 10, 5, MIXED))  # every process compiles
        told("1 visitor", asyncio.run(drag(port, 1, 10)))
        with global_analyses(address):
            told("30 visitors beside a global analysis", asyncio.run(drag(port, 30, 15)), 400)
        curve(port, "age-policy", (30, 45, 60, 70, 80, 90, 100, 120, 150), [LIGHT])
        curve(port, "half on outbreak", (30, 45, 60, 70, 80, 100, 120), MIXED)
        if minutes:
            endurance(port, process, minutes)
        fairness(port)
        report("Memory after those", megabytes(process), "MB", at_most=1500)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
