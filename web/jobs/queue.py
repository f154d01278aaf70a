"""Who is told that a job waits: one of this server's processes, or a Celery worker."""

import contextlib
import secrets
import socket
import ssl
import sys
import tempfile
import threading
from typing import IO, Any, Protocol

from ...models.common.settings import cache_folder
from .line import Line
from .runner import ANY_RUNNER, Runner
from .store import TIMEOUT_SECONDS, DiskStore, RedisStore, Unreachable

TASK, QUEUE = "epilever.drain", "epilever"
JOB, WARM = b"j", b"w"


class Queue(Protocol):
    line: Line

    def ring(self) -> None:
        """Say that a job has joined the line."""

    def is_served(self) -> bool:
        """Whether anything takes jobs from the line."""

    def warm(self) -> None: ...


class Bell:
    """Made before a server forks, so that all its processes ring it, and share any stand-in
    for the cache folder. One of them listens."""

    def __init__(self) -> None:
        #: Other servers may use the same store.
        self.name = secrets.token_hex(8)
        self._ringing, self._hearing = socket.socketpair()
        self._ringing.setblocking(False)
        self._post: IO[bytes] | None = None
        with contextlib.suppress(OSError):  # without it, every process listens
            self._post = tempfile.TemporaryFile(dir=cache_folder("jobs"))  # noqa: SIM115

    def ring(self, word: bytes) -> None:
        with contextlib.suppress(BlockingIOError):  # it is ringing already
            self._ringing.send(word)

    def take_post(self) -> None:
        """Wait until no other living process listens."""
        if sys.platform != "win32" and self._post:
            import fcntl

            with contextlib.suppress(OSError):
                fcntl.lockf(self._post, fcntl.LOCK_EX)

    def heard(self) -> bytes:
        return self._hearing.recv(4096)


class LocalQueue:
    """One process runs all the server's jobs, so that they find a worker that is warm."""

    def __init__(self, store: DiskStore, bell: Bell, most_running: int) -> None:
        self.line = Line(store, bell.name)
        self._store, self._bell, self._most_running = store, bell, most_running
        self._offered = threading.Lock()

    def ring(self) -> None:
        self._offer()
        self._bell.ring(JOB)

    def warm(self) -> None:
        self._offer()
        self._bell.ring(WARM)

    def is_served(self) -> bool:
        self._store.check_writable()
        self._offer()  # the process that listened may have died
        return True

    def _offer(self) -> None:
        if self._offered.acquire(blocking=False):
            threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        self._bell.take_post()
        runner, rung = Runner(self._store, self.line, self.ring), threading.Semaphore(0)

        def serve() -> None:
            while rung.acquire():
                runner.drain()

        runner.begin()
        for _ in range(self._most_running):
            threading.Thread(target=serve, daemon=True).start()
        while words := self._bell.heard():
            if WARM in words:
                with contextlib.suppress(OSError):  # a job will try again, and say so
                    runner.workers.warm()
            if JOB in words:
                rung.release(words.count(JOB))


def celery_app(url: str) -> Any:
    from celery import Celery

    app = Celery("epilever", broker=url, set_as_current=False)
    app.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        worker_disable_prefetch=True,  # a ring must go to a worker that is free
        worker_enable_remote_control=False,
        broker_connection_max_retries=None,
    )
    if url.startswith("rediss:"):  # Celery would otherwise accept any certificate
        app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
    return app


class CeleryQueue:
    """A task holds nothing: the worker that gets it takes the job whose turn it is."""

    def __init__(self, store: RedisStore, url: str) -> None:
        self.line = Line(store)
        self._store, self._app = store, celery_app(url)
        waits = dict.fromkeys(("socket_timeout", "socket_connect_timeout"), 2 * TIMEOUT_SECONDS)
        self._app.conf.broker_transport_options = waits | {"max_retries": 0}

    def ring(self) -> None:
        try:
            self._app.send_task(TASK)
        except Exception:  # kombu passes on whatever its transport raises
            raise Unreachable from None

    def is_served(self) -> bool:
        return bool(self._store.get(ANY_RUNNER))

    def warm(self) -> None:
        """Workers warm themselves."""


def work(url: str, most_running: int) -> None:
    """Be a Celery worker until interrupted. Its threads hand each job to a process."""
    from celery.signals import worker_shutting_down

    queue = CeleryQueue(store := RedisStore(url), url)
    runner, app = Runner(store, queue.line, queue.ring), celery_app(url)
    app.conf.broker_transport_options = {"socket_keepalive": True, "health_check_interval": 10}

    def drain() -> None:
        runner.drain()

    app.task(name=TASK)(drain)
    worker_shutting_down.connect(lambda **_: runner.stop(), weak=False)
    runner.workers.warm()
    runner.begin()
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel=WARNING"]
    app.worker_main(
        ["--quiet", "worker", "--pool=threads", f"--concurrency={most_running}", *quiet]
    )
