"""Reading the bodies of requests, and limiting the bytes of large ones that a process holds."""

import threading

from flask import Flask, abort, current_app, g, request

from .lane import Busy

PIECE_BYTES = 2**18


class UploadMemory:
    """The bytes that uploads may still take up in this process.

    Bytes count as they arrive, so that an upload which stalls keeps no room from others.
    """

    def __init__(self, max_bytes: int) -> None:
        self._free_bytes = max_bytes
        self._lock = threading.Lock()

    def reserve(self, byte_count: int) -> bool:
        """Takes room for some bytes, and returns whether there was enough."""
        with self._lock:
            if byte_count > self._free_bytes:
                return False
            self._free_bytes -= byte_count
            return True

    def release(self, byte_count: int) -> None:
        with self._lock:
            self._free_bytes += byte_count


def require_complete(body: bytes) -> None:
    """Refuses a body that was cut short. Such a table would read, with a wrong last number."""
    if len(body) < (request.content_length or 0):
        abort(400, "Only a part of this arrived. Try again.")


def read_large_body() -> bytes:
    """Returns the request's body. Raises `Busy` if other uploads leave no room for it."""
    upload_memory: UploadMemory = current_app.extensions["upload_memory"]
    pieces: list[bytes] = []
    g.reserved_bytes = 0
    while piece := request.stream.read(PIECE_BYTES):
        if not upload_memory.reserve(len(piece)):
            pieces.clear()
            upload_memory.release(g.pop("reserved_bytes"))
            while request.stream.read(PIECE_BYTES):
                pass  # a browser hears no answer until it has sent everything
            raise Busy
        g.reserved_bytes += len(piece)
        pieces.append(piece)
    body = b"".join(pieces)
    require_complete(body)
    return body


def install(server: Flask, max_bytes: int) -> None:
    """Lets the server's uploads hold `max_bytes` at once, each until its request ends."""
    upload_memory = UploadMemory(max_bytes)
    server.extensions["upload_memory"] = upload_memory

    @server.teardown_request
    def release_memory(_: BaseException | None) -> None:
        upload_memory.release(g.pop("reserved_bytes", 0))
