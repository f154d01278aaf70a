"""Every request that computes takes a turn. It starts in the light lane, and moves to the heavy
one before it does much, so that a slider never waits for someone else's long run or large file.
"""

import io
import math
import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, current_app, g, request
from werkzeug.wsgi import get_content_length

from ...models.engine.budget import watcher
from . import bodies, memory
from .lane import Busy, Lane

View = TypeVar("View", bound=Callable[..., object])

CALLBACK = "/_dash-update-component"
#: Of Dash's callbacks, only a page's reply is asked for again if it is refused.
REPLY = re.compile(rb'"output": ?"\w+-reply\.data"')
#: A light request's most work in one go, which is some 40 ms; and how many such it may add up to.
LIGHT_WORK, LIGHT_GOES = 1.5e7, 5
#: The Python around any one go, as work; and the work that puts a heavy request back by a second.
OVERHEAD, WORK_A_SECOND = 5e5, 1e8
LEASE_SECONDS = 0.15
#: A wait for a turn which shows that the server is near its capacity.
CROWDED_SECONDS = 0.025
#: The longest waits for a turn. A page asks again by itself.
LIGHT_PATIENCE, HEAVY_PATIENCE = 3, 30
#: With this many waiting for the light lane, a move is refused at the door.
LONGEST_LINE = 48


class Lanes:
    """A process's own. Two light requests at once would only fight over the GIL."""

    def __init__(self) -> None:
        self.light = Lane(width=1, lease=LEASE_SECONDS, most=8)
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

    def declare_cost(self, work: float) -> None:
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


def with_door(app: WSGIApplication, lanes: Lanes) -> WSGIApplication:
    """Refuse a move before Flask sees it. Refusing it later costs a third as much as answering, so
    a large crowd would leave no time for anyone."""

    def door(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        if lanes.light.waiting >= LONGEST_LINE and environ["PATH_INFO"] == CALLBACK:
            length = get_content_length(environ) or 0
            if 0 < length < 2**20:
                environ["wsgi.input"] = io.BytesIO(body := environ["wsgi.input"].read(length))
                if REPLY.search(body):
                    return Busy()(environ, start)
        return app(environ, start)

    return door


def install(server: Flask) -> None:
    lanes = server.extensions["lanes"] = Lanes()
    server.wsgi_app = with_door(server.wsgi_app, lanes)  # type: ignore[method-assign, assignment]

    @server.before_request
    def begin() -> None:
        view = server.view_functions.get(request.endpoint or "")
        if request.method == "POST" and view and not hasattr(view, "own_turn"):
            bodies.whole(request.get_data())
            take_turn(patient=request.path == CALLBACK and not REPLY.search(request.get_data()))

    @server.teardown_request
    def end(_: BaseException | None) -> None:
        watcher.set(None)
        if turn := g.pop("turn", None):
            turn.end()
            if turn.leeway > LIGHT_WORK:
                memory.give_back()
