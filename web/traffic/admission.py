"""Which request computes when, so that a slider never waits for someone else's long run or file.

Each process has a light lane and a heavy lane (`lane.py`), and a request holds one of them while
it computes. **A route is heavy unless it is marked:**

    @starts_light          It does little, but for work that the models announce by `declare_cost`.
                           It moves to the heavy lane before it does much of that.
    @starts_light_if(...)  The same, for those of its requests that pass a test.
    @needs_no_lane         It computes nothing, or calls `enter_light_lane` itself.

Work is counted as in models/engine/budget.py.
"""

import io
import math
import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Request, current_app, g, request
from werkzeug import Response
from werkzeug.wsgi import get_content_length

from ...models.engine.budget import budget, scheduler, work_limited
from . import bodies, memory
from .lane import Busy, Lane

RouteFunction = TypeVar("RouteFunction", bound=Callable[..., object])

#: The one route of all Dash's callbacks.
CALLBACK = "/_dash-update-component"
#: Marks the body of the callback that gives a page's reply, as to a slider move. Of Dash's
#: callbacks, only this is asked for again if it is refused.
REPLY = re.compile(rb'"output": ?"\w+-reply\.data"')
#: The output of the callback that shows a page.
PAGE_OUTPUT = "page.children"

#: The most work that a light request may declare at once, which takes some 40 ms, and in all.
LIGHT_WORK = 1.5e7
LIGHT_WORK_IN_ALL = 5 * LIGHT_WORK
#: The Python around each declared piece of work, counted as work.
OVERHEAD_WORK = 5e5
#: The work that puts a request back by a second in the heavy lane.
WORK_PER_SECOND = 1e8
#: The work that is assumed of a request to a heavy route, which need declare none.
ASSUMED_WORK = WORK_PER_SECOND

#: How long one request keeps the next out of a lane.
LIGHT_LEASE_SECONDS = 0.15
HEAVY_LEASE_SECONDS = 5
#: The longest waits for a lane. A page asks again by itself.
LIGHT_TIMEOUT_SECONDS = 3
HEAVY_TIMEOUT_SECONDS = 30
#: A wait for the light lane which shows that the server is near its capacity.
CROWDED_SECONDS = 0.025
#: With this many waiting for the light lane, a slider move is refused at once.
MAX_WAITING = 48


class RequestLanes:
    """The two lanes of one process. Two light requests at once would only fight over the GIL."""

    def __init__(self) -> None:
        self.light = Lane(LIGHT_LEASE_SECONDS, max_inside=8)
        self.heavy = Lane(HEAVY_LEASE_SECONDS, max_inside=2)


class Admission:
    """One request's hold on a lane. To the engine, it is the `WorkScheduler`.

    Making one waits for the lane, and raises `Busy` after too long if the request is `refusable`.
    """

    def __init__(self, lanes: RequestLanes, *, light: bool, refusable: bool = True) -> None:
        self._lanes = lanes
        self._refusable = refusable
        self._lock = threading.Lock()  # a request may have two threads
        self._declared_work = 0.0
        self._was_refused = False
        self.is_heavy = False
        self.allowance = LIGHT_WORK
        self.crowded = False
        if light:
            arrival = time.monotonic()
            self._token = lanes.light.enter(timeout=self._timeout(LIGHT_TIMEOUT_SECONDS))
            self.crowded = time.monotonic() - arrival > CROWDED_SECONDS
        else:
            self._enter_heavy_lane(ASSUMED_WORK)

    def declare_cost(self, work: float) -> None:
        """Moves the request to the heavy lane, if this work is too much for the light one."""
        with self._lock:
            if self._was_refused:
                raise Busy
            self._declared_work += work + OVERHEAD_WORK
            is_much = work > LIGHT_WORK or self._declared_work > LIGHT_WORK_IN_ALL
            if is_much and not self.is_heavy:
                self.leave()
                self._enter_heavy_lane(self._declared_work)

    def leave(self) -> None:
        lane = self._lanes.heavy if self.is_heavy else self._lanes.light
        lane.leave(self._token)

    def _enter_heavy_lane(self, work: float) -> None:
        """Waits for the heavy lane, for longer the more `work` the request has."""
        try:
            self._token = self._lanes.heavy.enter(
                penalty_seconds=work / WORK_PER_SECOND,
                timeout=self._timeout(HEAVY_TIMEOUT_SECONDS),
            )
        except Busy:
            self._was_refused = True
            raise
        self.is_heavy = True
        self.allowance = math.inf

    def _timeout(self, seconds: float) -> float:
        return seconds if self._refusable else math.inf


def starts_light_if(is_light: Callable[[], bool]) -> Callable[[RouteFunction], RouteFunction]:
    """Marks a route whose request starts in the light lane if `is_light()`. That may read it."""

    def mark(route: RouteFunction) -> RouteFunction:
        vars(route)["is_light"] = is_light
        return route

    return mark


def starts_light(route: RouteFunction) -> RouteFunction:
    """Marks a route that does little, but for the work that it declares."""
    return starts_light_if(lambda: True)(route)


def needs_no_lane(route: RouteFunction) -> RouteFunction:
    """Marks a route that computes nothing, or that calls `enter_light_lane` itself."""
    vars(route)["needs_no_lane"] = True
    return route


def _admit(*, light: bool, refusable: bool = True) -> None:
    g.admission = Admission(current_app.extensions["lanes"], light=light, refusable=refusable)
    scheduler.set(g.admission)


def enter_light_lane() -> None:
    """Holds the light lane for the rest of this request, or until it declares much work.

    The request's body must have arrived, or a slow connection would hold the lane.
    """
    _admit(light=True)


def _admit_callback() -> None:
    """Admits a Dash callback. Those that a page adds for itself are heavy, like any new route."""
    is_reply = REPLY.search(request.get_data()) is not None
    output = request.get_json()["output"]
    is_light = output == PAGE_OUTPUT or output.endswith("-reply.data")
    _admit(light=is_light, refusable=is_reply)


def stream_in_heavy_lane(pieces: Iterable[bytes], max_work: float) -> Iterator[bytes]:
    """Returns the body of a long response, which holds the heavy lane for one piece at a time.

    No lane is held while the visitor reads. The first piece is made at once, while a refusal can
    still be sent. The others are made after the request has ended, and with it its limit on work,
    so they share a limit of `max_work`.
    """
    lane: Lane = current_app.extensions["lanes"].heavy
    remaining = iter(pieces)

    def stream(piece: bytes | None) -> Iterator[bytes]:
        work_left = max_work
        while piece is not None:
            yield piece
            token = lane.enter()
            try:
                with work_limited(work_left):
                    piece = next(remaining, None)
                    work_left = budget().left
            finally:
                lane.leave(token)

    return stream(next(remaining))


def with_early_refusal(
    app: WSGIApplication,
    lanes: RequestLanes,
    max_request_bytes: int,
    add_headers: Callable[[Request, Response], None],
) -> WSGIApplication:
    """Wraps an app so that, while many wait, a slider move is refused before Flask sees it.

    Refusing it later costs a third as much as answering, so a large crowd would leave no time for
    anyone. `add_headers` gives the refusal the headers that Flask would.
    """

    def refusing_app(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        if lanes.light.waiting_count >= MAX_WAITING and environ["PATH_INFO"] == CALLBACK:
            length = get_content_length(environ) or 0
            if 0 < length <= max_request_bytes:
                body = environ["wsgi.input"].read(length)
                environ["wsgi.input"] = io.BytesIO(body)
                if REPLY.search(body):
                    refusal = Busy().get_response(environ)
                    add_headers(Request(environ), refusal)
                    return refusal(environ, start)
        return app(environ, start)

    return refusing_app


def install(server: Flask, dash_endpoints: Iterable[str]) -> RequestLanes:
    """Has each request hold a lane, and returns the lanes. Call it after `guards.install`.

    `dash_endpoints` are Dash's own routes. They cannot be marked, and but for the callbacks they
    only send files.
    """
    lanes = RequestLanes()
    server.extensions["lanes"] = lanes
    exempt_endpoints = set(dash_endpoints) - {CALLBACK}

    @server.before_request
    def enter_lane() -> None:
        route = server.view_functions.get(request.endpoint or "")
        if route is None or request.method == "OPTIONS":  # Flask answers those itself
            return
        if request.endpoint in exempt_endpoints or hasattr(route, "needs_no_lane"):
            return
        bodies.require_complete(request.get_data())
        if request.endpoint == CALLBACK:
            _admit_callback()
        else:
            _admit(light=hasattr(route, "is_light") and route.is_light())

    @server.teardown_request
    def leave_lane(_: BaseException | None) -> None:
        scheduler.set(None)
        admission: Admission | None = g.pop("admission", None)
        if admission:
            admission.leave()
            if admission.is_heavy:
                memory.release_freed()

    return lanes
