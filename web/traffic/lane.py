"""A few requests at a time, and the rest in order."""

import contextlib
import math
import threading
import time

from werkzeug.exceptions import ServiceUnavailable


class Busy(ServiceUnavailable):
    def __init__(self) -> None:
        super().__init__("The server is busy. Try again in a moment.", retry_after=2)


class Lane:
    """Each goes in order of its arrival, put back by its `weight` in seconds. So the light pass the
    heavy, but not for ever.

    One that has been inside for longer than `lease` seconds no longer counts against the `width`,
    so that nothing which is stuck holds up the rest; but no more than `most` are ever inside.
    """

    def __init__(self, width: int, lease: float, most: int) -> None:
        self._width, self._lease, self._most = width, lease, most
        self._lock = threading.Lock()
        self._inside: dict[threading.Event, float] = {}
        self._waiting: dict[threading.Event, float] = {}

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def enter(self, weight: float = 0, patience: float = math.inf) -> threading.Event:
        """Returns what to `leave` with. Raises `Busy` after `patience` seconds."""
        called, deadline = threading.Event(), time.monotonic() + patience
        with self._lock:
            self._waiting[called] = time.monotonic() + weight
            self._admit()
        # Each looks for a lease that has run out, ever less often, since a crowd's looking costs.
        pause = min(self._lease, 60)
        while not called.wait(min(pause, deadline - time.monotonic())):
            pause = min(3 * pause, 5)
            with self._lock:
                self._admit()
                if not called.is_set() and time.monotonic() >= deadline:
                    del self._waiting[called]
                    raise Busy
        return called

    def leave(self, called: threading.Event) -> None:
        with self._lock, contextlib.suppress(KeyError):
            del self._inside[called]
            self._admit()

    def _admit(self) -> None:
        now = time.monotonic()
        while self._waiting and len(self._inside) < self._most:
            if sum(now - since < self._lease for since in self._inside.values()) >= self._width:
                return
            first = min(self._waiting, key=self._waiting.__getitem__)
            del self._waiting[first]
            self._inside[first] = now
            first.set()
