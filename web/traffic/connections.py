"""gunicorn's threaded worker, mended so that one slow or silent connection delays no other."""

import contextlib
import errno
import socket
from typing import Any

from gunicorn.util import close_graceful
from gunicorn.workers.gthread import ThreadWorker

#: Threads are made as they are needed. With one for nearly every connection, those that stall
#: cannot use them up; admission.py decides how many compute.
THREADS = 384
CONNECTIONS = 896
SILENCE_SECONDS = 30


class TimeoutSocket(socket.socket):
    """A socket that treats a long silence as the other side hanging up.

    gunicorn's own sockets would wait for ever.
    """

    def setblocking(self, flag: bool) -> None:
        self.settimeout(SILENCE_SECONDS if flag else 0)

    def recv(self, size: int, flags: int = 0) -> bytes:
        """Returns the next bytes, or none after a long silence."""
        try:
            return super().recv(size, flags)
        except TimeoutError:
            if self.gettimeout() != SILENCE_SECONDS:  # gunicorn's own limit, which it handles
                raise
            self.shutdown(socket.SHUT_RD)
            return b""

    def sendall(self, data: Any, flags: int = 0) -> None:
        """Sends everything. The timeout is on silence, where the plain method's is on the whole."""
        unsent = memoryview(data)
        try:
            while unsent:
                sent_count = self.send(unsent, flags)
                unsent = unsent[sent_count:]
        except TimeoutError:
            raise BrokenPipeError(errno.EPIPE, "The visitor has stopped reading") from None


class TimeoutWorker(ThreadWorker):
    """gunicorn's threaded worker, with a `TimeoutSocket` for each connection."""

    def handle(self, conn: Any) -> object:
        """Answers one request, and returns whether its connection stays open."""
        if not isinstance(conn.sock, TimeoutSocket):
            conn.sock = TimeoutSocket(fileno=conn.sock.detach())
        stays_open = super().handle(conn)
        if not stays_open:
            # Wait here for the other side to close. gunicorn does it on the thread that accepts.
            with contextlib.suppress(OSError):
                close_graceful(conn.sock.dup())
                conn.sock.shutdown(socket.SHUT_RD)
        return stays_open
