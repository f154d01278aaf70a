"""A class on one server, over loopback: latency, memory, saturation, and bytes on a visit."""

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
from measuring import report
from playwright.sync_api import sync_playwright

from epilever import Scenario, to_dict

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.job_client import JobClient
from support.serving import CHROMIUM_FLAGS, callback_body, eventually, find_chromium, served

SCENARIO, MOVES = to_dict(Scenario()), itertools.count()
BODY = json.dumps(
    callback_body(
        {"scenario": SCENARIO | {"set": SCENARIO["set"] | {"tracing_young": "X"}}, "view": {}}
    )
)


async def move(port):
    """One move that nobody has made before, on a new connection as nginx makes. True if it is
    answered with charts: a refusal is a tenth of the size."""
    body = BODY.replace('"X"', repr(0.1 + next(MOVES) * 1e-5))
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    headers = (
        f"Content-Type: application/json\r\nAccept-Encoding: gzip\r\nContent-Length: {len(body)}"
    )
    writer.write(f"POST /_dash-update-component HTTP/1.0\r\n{headers}\r\n\r\n{body}".encode())
    reply = await reader.read()
    writer.close()
    return reply[9:12] == b"200" and len(reply) > 4000


async def drag(port, visitors, seconds):
    """Each visitor makes two moves a second, at random moments. A wait counts from when the move
    was due, so a slow server cannot thin out its own load."""
    start, random = time.perf_counter(), np.random.default_rng(1)

    async def one(due):
        await asyncio.sleep(start + due - time.perf_counter())
        try:
            answered = await asyncio.wait_for(move(port), 30)
        except OSError:
            answered = False
        return 1e3 * (time.perf_counter() - start - due), answered

    dues = 1 + (np.arange(2 * seconds) + random.random((visitors, 2 * seconds))) / 2
    waits, answered = zip(*await asyncio.gather(*map(one, dues.ravel())), strict=True)
    return np.percentile(waits, 95), np.median(waits), answered.count(False)


def classroom(what, port, target, alone):
    p95, median, errors = asyncio.run(drag(port, 30, 60))
    beside = f"median {median:.0f} ms, {errors} errors; {p95 / alone:.2g} x one visitor's"
    report(what, p95 if not errors else np.inf, "ms", at_most=target, beside=beside)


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


def main():
    with served() as (address, process):
        port = urlsplit(address).port
        eventually(lambda: requests.get(f"{address}/healthz", timeout=60).ok)
        visits(address)
        (web,) = psutil.Process(process.pid).children()
        alone = asyncio.run(drag(port, 1, 10))[0]
        asyncio.run(drag(port, 30, 8))  # fills the cache
        first, before = next(MOVES), web.memory_info().rss
        classroom("30 visitors, 2 moves a second: p95", port, 150, alone)
        with global_analyses(address):
            classroom("The same beside a global analysis", port, 400, alone)
        for visitors in range(35, 200, 5):
            p95, _, errors = asyncio.run(drag(port, visitors, 15))
            if p95 > 150 or errors:
                break
        report("Visitors at which p95 passes 150 ms", visitors, "", beside=f"p95 {p95:.0f} ms")
        while (made := next(MOVES) - first) < 10_000:
            asyncio.run(drag(port, 30, 10))
        after = web.memory_info().rss
        beside = f"{before / 1e6:.0f} MB, then {after / 1e6:.0f} MB"
        report(
            f"Memory after {made:,} distinct scenarios",
            after / before,
            "x",
            at_most=1.1,
            beside=beside,
        )


if __name__ == "__main__":
    main()
