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
from . import memory
from .lane import Lane

View = TypeVar("View", bound=Callable[..., object])

#: A light request's most work in one go, which is some 40 ms; and its most time in all.
LIGHT_WORK, LIGHT_SECONDS = 1.5e7, 0.25
#: The longest waits for a turn. A page asks again by itself.
LIGHT_PATIENCE, HEAVY_PATIENCE = 3, 30


class Lanes:
    """A process's own. Two light requests run at once, because kernels release the GIL."""

    def __init__(self) -> None:
        self.light = Lane(width=2, lease=LIGHT_SECONDS, most=8)
        self.heavy = Lane(width=1, lease=5, most=2)


class Turn:
    """A `Watcher` of the engine. If it is `patient`, it is never refused."""

    def __init__(self, lanes: Lanes, patient: bool = False) -> None:
        self.leeway = LIGHT_WORK
        self._lanes, self._patient = lanes, patient
        self._moving = threading.Lock()  # a request may have two threads
        self._lane = lanes.light
        self._called = lanes.light.enter(0, math.inf if patient else LIGHT_PATIENCE)
        self._since = time.monotonic()

    def foresee(self, work: float) -> None:
        with self._moving:
            late = time.monotonic() - self._since > LIGHT_SECONDS
            if self._lane is self._lanes.light and (work > LIGHT_WORK or late):
                self.end()
                patience = math.inf if self._patient else HEAVY_PATIENCE
                self._called = self._lanes.heavy.enter(work, patience)
                self._lane, self.leeway = self._lanes.heavy, math.inf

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
            called = lane.enter(LIGHT_WORK)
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
            request.get_data()
            body = request.get_json(silent=True)
            # Dash does not ask again for a page that it was refused.
            take_turn(patient=isinstance(body, dict) and body.get("output") == "page.children")

    @server.teardown_request
    def end(_: BaseException | None) -> None:
        watcher.set(None)
        if turn := g.pop("turn", None):
            turn.end()
            if turn.leeway > LIGHT_WORK:
                memory.give_back()
