"""gunicorn's threaded worker, mended so that one slow or silent connection delays no other."""

import contextlib
import errno
import socket
from typing import Any

from gunicorn.util import close_graceful
from gunicorn.workers.gthread import ThreadWorker

#: Threads are made as they are needed. With one for nearly every connection, those that stall
#: cannot use them up; turns.py decides how many compute.
THREADS, CONNECTIONS = 384, 896
SILENCE_SECONDS = 30


class Impatient(socket.socket):
    """gunicorn would wait for ever. To this, a long silence is the other side hanging up."""

    def setblocking(self, flag: bool) -> None:
        self.settimeout(SILENCE_SECONDS if flag else 0)

    def recv(self, size: int, flags: int = 0) -> bytes:
        try:
            return super().recv(size, flags)
        except TimeoutError:
            if self.gettimeout() != SILENCE_SECONDS:  # gunicorn's own limit, which it handles
                raise
            self.shutdown(socket.SHUT_RD)
            return b""

    def sendall(self, data: Any, flags: int = 0) -> None:
        """The limit is on silence, where the plain method's is on the whole."""
        rest = memoryview(data)
        try:
            while rest:
                rest = rest[self.send(rest, flags) :]
        except TimeoutError:
            raise BrokenPipeError(errno.EPIPE, "The visitor has stopped reading") from None


class Worker(ThreadWorker):
    def handle(self, conn: Any) -> object:
        if not isinstance(conn.sock, Impatient):
            conn.sock = Impatient(fileno=conn.sock.detach())
        if not (kept := super().handle(conn)):
            # Wait here for the other side to close. gunicorn does it on the thread that accepts.
            with contextlib.suppress(OSError):
                close_graceful(conn.sock.dup())
                conn.sock.shutdown(socket.SHUT_RD)
        return kept
