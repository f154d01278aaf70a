"""A lane: a lock that requests take one at a time, the lighter sooner."""

import contextlib
import math
import threading
import time

from werkzeug.exceptions import ServiceUnavailable

#: A waiting request looks for a lease that has run out ever less often, since a crowd's looking
#: costs time. Its first sleep is one lease, and each later one is longer by this factor.
SLEEP_GROWTH = 3
MAX_FIRST_SLEEP_SECONDS = 60
MAX_SLEEP_SECONDS = 5

#: What a request holds while it is in a lane. The event is set when the request is let in.
LaneToken = threading.Event


class Busy(ServiceUnavailable):
    """The refusal of a request for which the server has no time or room."""

    def __init__(self) -> None:
        super().__init__("The server is busy. Try again in a moment.", retry_after=2)


class Lane:
    """Lets requests in one at a time, in order of their arrival plus their penalty.

    So the light pass the heavy, but not for ever. A request that has been inside for longer than
    `lease_seconds` no longer keeps the next one out, so that nothing which is stuck holds up the
    rest. No more than `max_inside` are ever inside.
    """

    def __init__(self, lease_seconds: float, max_inside: int) -> None:
        self._lease_seconds = lease_seconds
        self._max_inside = max_inside
        self._lock = threading.Lock()
        #: When each request that is inside was let in.
        self._inside: dict[LaneToken, float] = {}
        #: The arrival plus the penalty of each request that waits.
        self._waiting: dict[LaneToken, float] = {}

    @property
    def waiting_count(self) -> int:
        return len(self._waiting)

    def enter(self, penalty_seconds: float = 0, timeout: float = math.inf) -> LaneToken:
        """Waits to be let in, and returns a token for `leave`. Raises `Busy` after `timeout` s."""
        token = LaneToken()
        deadline = time.monotonic() + timeout
        with self._lock:
            self._waiting[token] = time.monotonic() + penalty_seconds
            self._admit()
        sleep_seconds = min(self._lease_seconds, MAX_FIRST_SLEEP_SECONDS)
        while not token.wait(min(sleep_seconds, deadline - time.monotonic())):
            sleep_seconds = min(SLEEP_GROWTH * sleep_seconds, MAX_SLEEP_SECONDS)
            with self._lock:
                self._admit()
                if not token.is_set() and time.monotonic() >= deadline:
                    del self._waiting[token]
                    raise Busy
        return token

    def leave(self, token: LaneToken) -> None:
        """Lets the next request in. Leaving twice does no harm."""
        with self._lock, contextlib.suppress(KeyError):
            del self._inside[token]
            self._admit()

    def _admit(self) -> None:
        """Lets the first waiting request in, if there is room. The caller holds the lock."""
        if not self._waiting or len(self._inside) >= self._max_inside:
            return
        now = time.monotonic()
        if any(now - entered < self._lease_seconds for entered in self._inside.values()):
            return
        first = min(self._waiting, key=self._waiting.__getitem__)
        del self._waiting[first]
        self._inside[first] = now
        first.set()
