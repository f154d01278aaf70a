"""Large bodies, of which a process holds only so many bytes at once."""

import threading

from flask import Flask, abort, current_app, g, request

from .lane import Busy

PIECE = 2**18


class Hold:
    """Bytes count as they arrive, so that an upload which stalls keeps no room from others."""

    def __init__(self, most_bytes: int) -> None:
        self._free, self._lock = most_bytes, threading.Lock()

    def take(self, count: int) -> bool:
        with self._lock:
            fits = count <= self._free
            self._free -= count * fits
            return fits

    def give(self, count: int) -> None:
        with self._lock:
            self._free += count


def whole(body: bytes) -> bytes:
    """A table that was cut short would still read, with a wrong last number."""
    if len(body) < (request.content_length or 0):
        abort(400, "Only a part of this arrived. Try again.")
    return body


def large_body() -> bytes:
    hold: Hold = current_app.extensions["hold"]
    pieces: list[bytes] = []
    g.held = 0
    while piece := request.stream.read(PIECE):
        if not hold.take(len(piece)):
            pieces.clear()
            hold.give(g.pop("held"))
            while request.stream.read(PIECE):  # a browser hears no answer until it has sent all
                pass
            raise Busy
        g.held += len(piece)
        pieces.append(piece)
    return whole(b"".join(pieces))


def install(server: Flask, most_bytes: int) -> None:
    hold = server.extensions["hold"] = Hold(most_bytes)

    @server.teardown_request
    def release(_: BaseException | None) -> None:
        hold.give(g.pop("held", 0))
