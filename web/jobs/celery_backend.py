"""The back end with Redis: each job is a Celery task, which has the job's id and carries its order.

Celery runs the task, keeps its progress and its result, reports the death of its process, and
delivers it again if its worker is stopped. This module is the side that sends tasks and reads
their states, which servers and workers both do. `celery_worker.py` has the task itself.

A task is sent only once a worker has a free process. Celery's queue cannot be put in another order
afterwards, so jobs do their waiting in the fair queue.
"""

import ssl
from typing import Any

import orjson
from celery import Celery, states
from celery.backends.redis import RedisBackend
from celery.exceptions import WorkerLostError
from kombu.exceptions import OperationalError
from kombu.serialization import register

from ..answers import FAILED
from .backend import PROCESS_DIED, JobBackend, JobState
from .queue import FairQueue
from .record import DEAD_AFTER_SECONDS, LEASE_SECONDS
from .store import TIMEOUT_SECONDS, RedisStore, StoreUnavailable, encode

TASK_NAME = "epilever.job"
#: The state of a task that has reported the share of its work that is done.
PROGRESS = "PROGRESS"

#: The keys in Redis under which Celery keeps messages: a list of those that no worker has, a hash
#: of those that a worker has not finished, and that hash's index by time.
BROKER_QUEUE = "epilever"
UNACKED_MESSAGES = "epilever:unacked"
UNACKED_INDEX = "epilever:unacked-index"
#: Celery delivers a message again after this long, even if its task is still running.
VISIBILITY_SECONDS = 24 * 3600

#: The store's key for the names of workers. Each name is a key too, while its worker lives.
WORKER_NAMES = "workers"


class PolledResults(RedisBackend):
    """Celery's store of results, for senders that poll it."""

    def on_task_call(self, producer: object, task_id: str) -> None:
        """Does nothing. Celery would subscribe to the task's updates, which nobody would read."""


def celery_app(url: str) -> Any:
    """Returns a Celery app with the settings that servers and workers share."""
    register("orjson", encode, orjson.loads, "application/x-orjson", "binary")  # type: ignore[no-untyped-call]
    app = Celery(
        "epilever",
        broker=url,
        backend=f"{__name__}:{PolledResults.__name__}+{url}",
        set_as_current=False,
    )
    app.conf.update(
        task_default_queue=BROKER_QUEUE,
        task_publish_retry=False,
        broker_transport_options={
            "unacked_key": UNACKED_MESSAGES,
            "unacked_index_key": UNACKED_INDEX,
            "visibility_timeout": VISIBILITY_SECONDS,
        },
        result_serializer="orjson",  # a reply may hold NumPy arrays
        result_accept_content=["orjson"],
        result_expires=LEASE_SECONDS,
        result_backend_thread_safe=True,  # or each of a server's threads would connect
        redis_socket_timeout=TIMEOUT_SECONDS,
        redis_socket_connect_timeout=TIMEOUT_SECONDS,
    )
    if url.startswith("rediss:"):  # Celery would otherwise accept any certificate
        verifying = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
        app.conf.update(broker_use_ssl=verifying, redis_backend_use_ssl=verifying)
    return app


class CeleryBackend(JobBackend):
    """Runs jobs on the Celery workers that share a Redis."""

    store: RedisStore

    def __init__(self, store: RedisStore) -> None:
        self.store = store
        self.queue = FairQueue(store, "queue")
        self._app = celery_app(store.url)
        # Sending must fail quickly if Redis is silent, since a visitor is waiting.
        self._app.conf.broker_transport_options.update(
            socket_timeout=2 * TIMEOUT_SECONDS,
            socket_connect_timeout=2 * TIMEOUT_SECONDS,
            max_retries=0,
        )

    def has_workers(self) -> bool:
        return bool(self._living_workers())

    def dispatch(self) -> None:
        """Sends a task for each waiting job that the living workers have a process for."""
        capacity = sum(self._living_workers().values())
        while job := self.take_next_job(capacity):
            try:
                # Celery would copy the arguments into the message's headers, for its logs.
                self._app.send_task(
                    TASK_NAME, args=[job.order_json], task_id=job.job_id, argsrepr="(order)"
                )
            except OperationalError:
                raise StoreUnavailable(may_be_pause=True) from None
            self.renew_message_expiry()

    def warm(self) -> None:
        """Does nothing, because a worker starts all its processes at once."""

    def _read_state(self, job_id: str) -> JobState:
        """Returns the state of the job's task, unless its message is still in Celery's queue."""
        with self.store.connected() as client:
            if _queued_messages(client, job_id):
                self.record(job_id).send_heartbeat()  # it lasts until a worker sends its own
                return JobState(awaits_worker=True)
            task = self._app.backend.get_task_meta(job_id, cache=False)
        if task["status"] == PROGRESS:
            return JobState(share=task["result"])
        if task["status"] == states.SUCCESS:
            return JobState(result=task["result"])
        if task["status"] == states.FAILURE:
            process_died = isinstance(task["result"], WorkerLostError)
            return JobState(result={"error": PROCESS_DIED if process_died else FAILED})
        return JobState()

    def _erase_state(self, job_id: str) -> None:
        """Erases the task's result, and its message, which holds the visitor's data.

        Celery cannot withdraw a message. It would keep one until a worker takes it, and that of a
        killed worker for `VISIBILITY_SECONDS`.
        """
        with self.store.connected() as client:
            self._app.backend.forget(job_id)
            for message in _queued_messages(client, job_id):
                client.lrem(BROKER_QUEUE, 0, message)
            for delivery_tag, delivery in client.hgetall(UNACKED_MESSAGES).items():
                message, _exchange, _routing_key = orjson.loads(delivery)
                if _task_id(message) == job_id:
                    client.hdel(UNACKED_MESSAGES, delivery_tag)
                    client.zrem(UNACKED_INDEX, delivery_tag)

    def renew_message_expiry(self) -> None:
        """Has Celery's messages expire, unless this is called again. Living workers do call it."""
        with self.store.connected() as client:
            for key in (BROKER_QUEUE, UNACKED_MESSAGES, UNACKED_INDEX):
                client.expire(key, LEASE_SECONDS)

    def register_worker(self, name: str, processes: int) -> None:
        """Records that a worker lives, and how many jobs it can run at once.

        Celery sends its heartbeats only to whoever is listening at the time, and asking all
        workers means waiting out a timeout. With this record, any server knows at once.
        """

        def with_worker(names: list[str] | None) -> list[str]:
            living = {other for other in names or [] if self.store.get(other) is not None}
            return sorted(living | {name})

        self.store.set(name, processes, DEAD_AFTER_SECONDS)
        self.store.update(WORKER_NAMES, with_worker, DEAD_AFTER_SECONDS)

    def _living_workers(self) -> dict[str, int]:
        """Returns how many jobs each living worker can run at once, by its name."""
        processes = {name: self.store.get(name) for name in self.store.get(WORKER_NAMES) or []}
        return {name: count for name, count in processes.items() if count is not None}


def _queued_messages(client: Any, job_id: str) -> list[bytes]:
    """Returns a job's messages that are in Celery's queue, waiting for a worker."""
    return [
        message
        for message in client.lrange(BROKER_QUEUE, 0, -1)
        if _task_id(orjson.loads(message)) == job_id
    ]


def _task_id(message: Any) -> str:
    return str(message["headers"]["id"])
