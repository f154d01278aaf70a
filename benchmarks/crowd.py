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

CALLBACK = "/_dash-update-component"
MOVES_PER_SECOND = 2
#: A smaller reply has no charts, and so is a failure. It is a tenth of the size of a full one.
MIN_REPLY_BYTES = 4000
#: Stands for the status of a request that got no proper answer.
NO_ANSWER = 0

_move_numbers = itertools.count()


def move_maker(scenario, lever, view=(), **more_state):
    """Returns a function that makes the body of a slider move that nobody has made before."""
    fields = to_dict(scenario)
    fields["set"] = fields["set"] | {lever: "X"}
    template = json.dumps(callback_body({"scenario": fields, "view": dict(view), **more_state}))
    return lambda: template.replace('"X"', repr(0.1 + next(_move_numbers) * 1e-6)).encode()


LIGHT_MOVE = move_maker(Scenario(), "tracing_young")


def request_head(path, length):
    headers = "Content-Type: application/json\r\nAccept-Encoding: gzip"
    return f"POST {path} HTTP/1.0\r\n{headers}\r\nContent-Length: {length}\r\n\r\n".encode()


class HttpAnswer(NamedTuple):
    """A response's status, and its size in bytes."""

    status: int
    size: int


async def post(port, path, body):
    """Posts on a new connection, as nginx does, and returns an `HttpAnswer`."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    try:
        writer.write(request_head(path, len(body)) + body)
        response = await reader.read()
    finally:
        writer.close()
    if not response:
        return HttpAnswer(NO_ANSWER, 0)
    _, status, _ = response.split(b" ", 2)
    return HttpAnswer(int(status), len(response))


class Waits(NamedTuple):
    """How long the answered moves took, in milliseconds; and counts of the rest."""

    median: float
    p95: float
    worst: float
    busy: int
    errors: int


async def drag(port, visitors, seconds, move_makers=(LIGHT_MOVE,)):
    """Has each visitor move a slider at random moments, and returns their `Waits`.

    The moves come from the `move_makers` in turn. A wait counts from when the move was due, so a
    slow server cannot thin out its own load.
    """
    start = time.perf_counter()

    async def move(due, make_body):
        await asyncio.sleep(start + due - time.perf_counter())
        try:
            status, size = await asyncio.wait_for(post(port, CALLBACK, make_body()), 60)
            if status == 200 and size <= MIN_REPLY_BYTES:
                status = NO_ANSWER
        except OSError:
            status = NO_ANSWER
        return 1e3 * (time.perf_counter() - start - due), status

    move_count = MOVES_PER_SECOND * seconds
    jitter = np.random.default_rng(1).random((visitors, move_count))
    due_times = 1 + (np.arange(move_count) + jitter) / MOVES_PER_SECOND
    moves = await asyncio.gather(*map(move, due_times.ravel(), itertools.cycle(move_makers)))
    waits, statuses = np.transpose(moves)
    busy = statuses == 503
    answered = statuses == 200
    median, p95, worst = np.percentile(waits[answered], [50, 95, 100])
    return Waits(median, p95, worst, busy=busy.sum(), errors=(~busy & ~answered).sum())
