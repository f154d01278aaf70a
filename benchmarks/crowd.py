"""Visitors for the classroom benchmark, who speak HTTP directly so that they cost little."""

import asyncio
import itertools
import json
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epilever import Scenario, to_dict

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.serving import callback_body

CALLBACK, MOVES = "/_dash-update-component", itertools.count()


def moving(scenario, lever, view=(), **more):
    """Makes the body of a move that nobody has made before."""
    given = to_dict(scenario)
    state = {"scenario": given | {"set": given["set"] | {lever: "X"}}, "view": dict(view), **more}
    text = json.dumps(callback_body(state))
    return lambda: text.replace('"X"', repr(0.1 + next(MOVES) * 1e-6)).encode()


LIGHT = moving(Scenario(), "tracing_young")


def head(path, length):
    headers = "Content-Type: application/json\r\nAccept-Encoding: gzip"
    return f"POST {path} HTTP/1.0\r\n{headers}\r\nContent-Length: {length}\r\n\r\n".encode()


async def post(port, path, body):
    """On a new connection, as nginx makes. Returns the status, and the size of the answer."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    try:
        writer.write(head(path, len(body)) + body)
        reply = await reader.read()
    finally:
        writer.close()
    return int(reply[9:12] or 0), len(reply)


class Waits(NamedTuple):
    """In milliseconds, of the moves that were answered; and counts of the rest."""

    median: float
    p95: float
    worst: float
    busy: int
    errors: int


async def drag(port, visitors, seconds, kinds=(LIGHT,)):
    """Each visitor makes two moves a second, at random moments, of the `kinds` in turn. A wait
    counts from when the move was due, so a slow server cannot thin out its own load."""
    start, random = time.perf_counter(), np.random.default_rng(1)

    async def one(due, kind):
        await asyncio.sleep(start + due - time.perf_counter())
        try:
            status, size = await asyncio.wait_for(post(port, CALLBACK, kind()), 60)
        except OSError:
            status = size = 0
        # A reply without charts is a tenth of the size.
        return 1e3 * (time.perf_counter() - start - due), status * (status != 200 or size > 4000)

    dues = 1 + (np.arange(2 * seconds) + random.random((visitors, 2 * seconds))) / 2
    found = await asyncio.gather(*map(one, dues.ravel(), itertools.cycle(kinds)))
    waits, statuses = np.transpose(found)
    busy, answered = statuses == 503, statuses == 200
    return Waits(
        *np.percentile(waits[answered], [50, 95, 100]), busy.sum(), (~busy & ~answered).sum()
    )
