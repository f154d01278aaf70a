"""Where jobs wait their turn: in this process, or on Redis for Celery workers."""

import contextlib
import queue
import secrets
import ssl
import threading
import time
from typing import Any, Protocol

from .runner import Runner
from .store import TIMEOUT_SECONDS, DiskStore, RedisStore, Unreachable
from .worker import Order

#: The key that any living `epilever worker` holds in the store.
WORKERS = "workers"
TASK, QUEUE = "epilever.job", "epilever"
LONGEST_WAIT_SECONDS = 1800


class Queue(Protocol):
    def put(self, key: str, order: Order) -> None: ...

    def waiting(self) -> list[str]:
        """The jobs that are wanted and not begun, in order."""

    def is_served(self) -> bool:
        """Whether anything takes jobs from it."""

    def warm(self) -> None: ...


class LocalQueue:
    def __init__(self, runner: Runner, store: DiskStore, most_running: int) -> None:
        self._runner, self._store, self._spare_threads = runner, store, most_running
        self._queue: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._waiting: dict[str, Order] = {}
        self._lock = threading.Lock()

    def put(self, key: str, order: Order) -> None:
        self._runner.take(key)
        with self._lock:
            self._waiting[key] = order
            self._queue.put(key)
            if self._spare_threads:
                self._spare_threads -= 1
                threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self) -> None:
        while True:
            key = self._queue.get()
            if order := self._waiting.pop(key, None):  # unless it was cancelled as it waited
                self._runner.run(key, order)

    def waiting(self) -> list[str]:
        for key in list(self._waiting):
            if not self._store.get(key):
                self._waiting.pop(key, None)
                self._runner.release(key)
        return list(self._waiting)

    def is_served(self) -> bool:
        self._store.set(WORKERS, secrets.token_hex(8), 1)  # a full disk shows only on writing
        return True

    def warm(self) -> None:
        self._runner.workers.warm()


def celery_app(url: str) -> Any:
    from celery import Celery

    app = Celery("epilever", broker=url, set_as_current=False)
    app.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        worker_disable_prefetch=True,  # a job that waits must stay where any worker can take it
        worker_enable_remote_control=False,
        broker_connection_max_retries=None,
    )
    if url.startswith("rediss:"):  # Celery would otherwise accept any certificate
        app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
    return app


class CeleryQueue:
    """Redis keeps the order of the waiting jobs beside Celery's own queue, which cannot be read."""

    WAITING = f"{RedisStore.PREFIX}waiting"

    def __init__(self, store: RedisStore, url: str) -> None:
        self._store, self._url, self._app = store, url, celery_app(url)
        waits = dict.fromkeys(("socket_timeout", "socket_connect_timeout"), 2 * TIMEOUT_SECONDS)
        self._app.conf.broker_transport_options = waits | {"max_retries": 0}

    def put(self, key: str, order: Order) -> None:
        with self._store.reached() as client:
            client.zadd(self.WAITING, {key: time.time()})
        try:
            self._app.send_task(TASK, (key, order), argsrepr="...", expires=LONGEST_WAIT_SECONDS)
        except Exception:  # kombu passes on whatever its transport raises
            raise Unreachable from None

    def waiting(self) -> list[str]:
        with self._store.reached() as client:
            client.zremrangebyscore(self.WAITING, 0, time.time() - LONGEST_WAIT_SECONDS)
            keys = [key.decode() for key in client.zrange(self.WAITING, 0, -1)]
            names = [f"{RedisStore.PREFIX}{key}{part}" for key in keys for part in ("", "-taken")]
            found = client.mget(names) if names else []
            states = zip(keys, found[::2], found[1::2], strict=True)
            if gone := {key for key, wanted, taken in states if taken or not wanted}:
                client.zrem(self.WAITING, *gone)
        return [key for key in keys if key not in gone]

    def is_served(self) -> bool:
        return bool(self._store.get(WORKERS))

    def warm(self) -> None:
        """Workers warm themselves."""


def work(runner: Runner, url: str, most_running: int) -> None:
    """Be a Celery worker until interrupted. Its threads hand each job to a process."""
    app = celery_app(url)
    app.conf.broker_transport_options = {"socket_keepalive": True, "health_check_interval": 10}

    def job(key: str, order: Order) -> None:
        runner.run(key, order)

    app.task(name=TASK)(job)
    runner.workers.warm()
    with contextlib.suppress(Unreachable):  # Celery says so, and waits for Redis
        runner.keep_alive(WORKERS)
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel=WARNING"]
    app.worker_main(
        ["--quiet", "worker", "--pool=threads", f"--concurrency={most_running}", *quiet]
    )
