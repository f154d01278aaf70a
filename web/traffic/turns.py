"""Every request that computes takes a turn. It starts in the light lane, and moves to the heavy
one before it does much, so that a slider never waits for someone else's long run or large file.
"""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from flask import Flask, current_app, g, request

from ...models.engine.budget import watcher
from . import bodies, memory
from .lane import Busy, Lane

View = TypeVar("View", bound=Callable[..., object])

#: A light request's most work in one go, which is some 40 ms; and how many such it may add up to.
LIGHT_WORK, LIGHT_GOES = 1.5e7, 5
#: The Python around any one go, as work; and the work that puts a heavy request back by a second.
OVERHEAD, WORK_A_SECOND = 5e5, 1e8
LEASE_SECONDS = 0.25
#: A wait for a turn which shows that the server is near its capacity.
CROWDED_SECONDS = 0.005
#: The longest waits for a turn. A page asks again by itself.
LIGHT_PATIENCE, HEAVY_PATIENCE = 3, 30


class Lanes:
    """A process's own. Two light requests run at once, because kernels release the GIL."""

    def __init__(self) -> None:
        self.light = Lane(width=2, lease=LEASE_SECONDS, most=8)
        self.heavy = Lane(width=1, lease=5, most=2)


class Turn:
    """A `Watcher` of the engine. If it is `patient`, it is never refused."""

    def __init__(self, lanes: Lanes, patient: bool = False) -> None:
        self.leeway = LIGHT_WORK
        self._lanes, self._patient = lanes, patient
        self._moving = threading.Lock()  # a request may have two threads
        self._lane = lanes.light
        asked = time.monotonic()
        self._called = lanes.light.enter(0, math.inf if patient else LIGHT_PATIENCE)
        self.crowded = time.monotonic() - asked > CROWDED_SECONDS
        self._work, self._refused = 0.0, False

    def foresee(self, work: float) -> None:
        with self._moving:
            if self._refused:
                raise Busy
            self._work += work + OVERHEAD
            heavy = work > LIGHT_WORK or self._work > LIGHT_GOES * LIGHT_WORK
            if heavy and self._lane is self._lanes.light:
                self.end()
                patience, self._refused = math.inf if self._patient else HEAVY_PATIENCE, True
                self._called = self._lanes.heavy.enter(self._work / WORK_A_SECOND, patience)
                self._lane, self.leeway, self._refused = self._lanes.heavy, math.inf, False

    def end(self) -> None:
        self._lane.leave(self._called)


def take_turn(patient: bool = False) -> None:
    """For the rest of this request. Its body must have arrived, or a slow link would hold it."""
    g.turn = Turn(current_app.extensions["lanes"], patient)
    watcher.set(g.turn)


def in_turns(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """A long response, made a piece to a turn. No turn is held while the visitor reads."""
    lane: Lane = current_app.extensions["lanes"].heavy

    def streamed(rest: Iterator[bytes], piece: bytes | None) -> Iterator[bytes]:
        while piece is not None:
            yield piece
            called = lane.enter()
            try:
                piece = next(rest, None)
            finally:
                lane.leave(called)

    rest = iter(pieces)
    return streamed(rest, next(rest))  # the first now, while a refusal can still be sent


def takes_own_turn(view: View) -> View:
    """Marks a route that calls `take_turn` itself, or needs none."""
    vars(view)["own_turn"] = True
    return view


def install(server: Flask) -> None:
    server.extensions["lanes"] = Lanes()

    @server.before_request
    def begin() -> None:
        view = server.view_functions.get(request.endpoint or "")
        if request.method == "POST" and view and not hasattr(view, "own_turn"):
            bodies.whole(request.get_data())
            body = request.get_json(silent=True)
            output = body.get("output") if isinstance(body, dict) else None
            # Of Dash's callbacks, only a page's reply is asked for again if it is refused.
            take_turn(patient=isinstance(output, str) and not output.endswith("-reply.data"))

    @server.teardown_request
    def end(_: BaseException | None) -> None:
        watcher.set(None)
        if turn := g.pop("turn", None):
            turn.end()
            if turn.leeway > LIGHT_WORK:
                memory.give_back()
