"""Two servers, Celery workers and a real Redis, and the faults that only they can have."""

import base64
import hashlib
import json
import os
import signal
import socket
import subprocess
import sys
import time

import pytest
import redis
from kombu.exceptions import OperationalError
from support.job_client import (
    LONG,
    MOVE,
    SCENARIO,
    SHORT,
    JobClient,
    checkout_with_probe,
    is_running,
)
from support.model_texts import COURSE
from support.serving import (
    celery_worker,
    eventually,
    free_port,
    redis_server,
    require,
    running,
    served,
)

from epilever import Scenario, parse_model, to_dict
from epilever.web.cache import REDIS_RETRY_SECONDS
from epilever.web.jobs.celery_backend import BROKER_QUEUE, UNACKED_MESSAGES, celery_app
from epilever.web.jobs.record import DEAD_AFTER_SECONDS, LEASE_SECONDS

PORT = free_port()
URL = f"redis://127.0.0.1:{PORT}/0"
#: What a busy machine may add to a time that the manual promises.
SLACK_SECONDS = 5


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return checkout_with_probe(tmp_path_factory.mktemp("replicas"))


@pytest.fixture(scope="module")
def clients(checkout):
    """One visitor's way to each of two replicas, which start before Redis does.

    Each replica is one process, so that a test knows who answers.
    """
    command = [sys.executable, "app.py"]
    settings = {"EPILEVER_REDIS_URL": URL, "EPILEVER_PROCESSES": "1"}
    with (
        served(command, checkout, **settings) as (first_address, _),
        served(command, checkout, **settings) as (second_address, _),
    ):
        yield JobClient(first_address), JobClient(second_address)


@pytest.fixture
def store():
    with redis_server(PORT):
        yield redis.Redis.from_url(URL)


def worker(checkout, **options):
    return celery_worker(checkout, {"EPILEVER_REDIS_URL": URL, "EPILEVER_JOBS": "1"}, **options)


def await_availability(clients, expected):
    eventually(lambda: all(client.availability() == expected for client in clients))


def refusal(client):
    return client.until(client.start("sensitivity", SHORT), "result")["error"]


def id_of(job):
    return hashlib.sha256(ascii((job["job"],)).encode()).hexdigest()


def traces(store, job):
    """Returns a job's keys and messages in Redis, but for its heartbeat, which holds nothing."""
    keys = [key for key in store.keys(f"*{id_of(job)}*") if not key.endswith(b"-heartbeat")]
    messages = [*store.lrange(BROKER_QUEUE, 0, -1), *store.hvals(UNACKED_MESSAGES)]
    return keys + [message for message in messages if f'"id": "{id_of(job)}"'.encode() in message]


def test_replicas_share_the_cache_and_say_that_no_worker_runs(clients, store):
    first, second = clients
    await_availability(clients, "unserved")
    assert "no `epilever worker`" in refusal(first)
    time.sleep(REDIS_RETRY_SECONDS)  # the caches found no Redis at the start
    move = MOVE | {"scenario": SCENARIO | {"days": 77}}
    reply = first.move(move)
    store.config_resetstat()
    assert second.move(move) == reply
    statistics = store.info()
    assert statistics["keyspace_hits"] > 0 and statistics["keyspace_misses"] == 0
    assert all(0 < store.ttl(key) <= 600 for key in store.keys("epilever:cache:*"))


def test_a_job_is_a_celery_task_that_any_replica_follows_and_that_leaves_no_trace(
    clients, store, checkout, tmp_path
):
    first, second = clients
    with (tmp_path / "log").open("w") as log, worker(checkout, stdout=log, stderr=log):
        await_availability(clients, "ok")
        long = first.start("sensitivity", LONG)
        assert 0 < second.until(long, "share") < 1
        task = celery_app(URL).AsyncResult(id_of(long))
        assert task.state == "PROGRESS"
        assert 0 < store.ttl(f"celery-task-meta-{task.id}") <= LEASE_SECONDS
        (unacked,) = store.hvals(UNACKED_MESSAGES)
        message, _, _ = json.loads(unacked)
        (order,), _, _ = json.loads(base64.b64decode(message["body"]))
        assert json.loads(order) == {"page": "sensitivity", "state": LONG}
        eventually(lambda: 0 < store.ttl(UNACKED_MESSAGES) <= LEASE_SECONDS, SLACK_SECONDS)

        own_model = to_dict(Scenario(parse_model(COURSE)))
        short = second.start("sensitivity", SHORT | {"scenario": own_model})
        assert first.poll(short)["place"] == 1
        second.cancel(long)
        assert "matters most" in first.until(short, "result")["texts"]["global-finding"]
        assert "no longer" in first.poll(long)["result"]["error"]

        faulty = first.probe("fault", note="Jo's scenario")
        assert "fault in EpiLever" in second.until(faulty, "result")["error"]
        jobs = (long, short, faulty)
        eventually(lambda: all(traces(store, job) == [] for job in jobs), SLACK_SECONDS)
    logged = (tmp_path / "log").read_text()
    assert "KeyError" in logged
    assert "Jo's" not in logged and faulty["job"] not in logged


def test_a_job_whose_lease_runs_out_stops_and_one_that_will_not_is_revoked(
    clients, store, checkout
):
    first, _ = clients
    with worker(checkout):
        await_availability(clients, "ok")
        abandoned = first.probe("endless")
        process = first.process_of(abandoned)
        deaf = first.probe("deaf")
        store.pexpire(f"epilever:job:{id_of(abandoned)}-lease", 1)
        assert first.process_of(deaf) == process
        eventually(lambda: traces(store, abandoned) == [], SLACK_SECONDS)

        # The second task names the first as its parent, but must not be erased with it.
        first.cancel(abandoned)
        assert set(store.hvals(UNACKED_MESSAGES)) & set(traces(store, deaf))

        first.cancel(deaf)
        assert first.until(first.probe("quick"), "result")["pid"] != process.pid
        assert not is_running(process)


def test_a_killed_workers_jobs_end_with_an_error_and_leave_no_trace(clients, store, checkout):
    first, second = clients
    with worker(checkout) as worker_process:
        await_availability(clients, "ok")
        begun = first.probe("endless")
        waiting = first.probe("endless")
        second.until(begun, "share")
        worker_process.kill()
        killed_at = time.monotonic()
        assert "has stopped" in second.until(begun, "result")["error"]
        assert "no `epilever worker`" in second.until(waiting, "result")["error"]
        assert time.monotonic() - killed_at < DEAD_AFTER_SECONDS + SLACK_SECONDS
        assert traces(store, begun) == traces(store, waiting) == []


@pytest.mark.parametrize(
    ("send", "stop_signal"),
    [(os.kill, signal.SIGTERM), (os.killpg, signal.SIGTERM), (os.killpg, signal.SIGINT)],
    ids=["SIGTERM", "SIGTERM to all its processes", "Ctrl+C"],
)
def test_a_worker_that_is_told_to_stop_hands_its_job_to_another(
    clients, store, checkout, send, stop_signal
):
    first, second = clients
    with worker(checkout) as stopping:
        await_availability(clients, "ok")
        handed_back = first.probe("deaf")
        stopped_process = first.process_of(handed_back)
        with worker(checkout):
            blocking = first.probe("endless")
            other_process = first.process_of(blocking)
            send(stopping.pid, stop_signal)
            assert stopping.wait(2 * SLACK_SECONDS) == 0
            assert not is_running(stopped_process)
            assert second.poll(handed_back)["place"] == 1
            second.cancel(blocking)
            assert second.process_of(handed_back) == other_process


def test_sliders_outlive_a_frozen_or_stopped_redis_and_jobs_come_back(clients, checkout):
    first, second = clients
    with worker(checkout):
        with redis_server(PORT) as redis_process:
            await_availability(clients, "ok")
            job = first.start("sensitivity", LONG)
            first.until(job, "share")
            redis_process.send_signal(signal.SIGSTOP)
            time.sleep(3)
            assert "result" not in second.poll(job)
            redis_process.send_signal(signal.SIGCONT)
            share = first.until(job, "share")
            eventually(lambda: first.until(job, "share") > share)

            redis_process.send_signal(signal.SIGSTOP)
            assert "figures" in second.move(MOVE | {"scenario": SCENARIO | {"days": 78}})
            assert "cannot reach Redis" in first.until(job, "result")["error"]
            assert "cannot reach Redis" in refusal(second)
        await_availability(clients, "down")
        assert "figures" in first.move(MOVE | {"scenario": SCENARIO | {"days": 79}})
        assert "cannot reach Redis" in refusal(first)
        with redis_server(PORT):
            await_availability(clients, "ok")
            assert "figures" in second.until(first.start("sensitivity", SHORT), "result")


def test_celery_checks_the_certificate_of_a_rediss_address(tmp_path):
    port = free_port()
    key = tmp_path / "key.pem"
    certificate = tmp_path / "certificate.pem"
    making = f"req -x509 -newkey rsa:2048 -nodes -keyout {key} -out {certificate} -subj /CN=test"
    naming = "-addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [require("openssl"), *making.split(), *naming.split()], check=True, capture_output=True
    )
    options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no"
    files = ("--tls-key-file", key, "--tls-cert-file", certificate, "--save", "")

    def connect_to_broker(app):
        with app.connection() as connection:
            connection.ensure_connection(max_retries=0)

    with running(require("redis-server"), *options.split(), *files, stdout=subprocess.DEVNULL):
        eventually(lambda: socket.create_connection(("127.0.0.1", port))).close()
        trusting = celery_app(f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}")
        connect_to_broker(trusting)
        assert trusting.backend.get_state("unknown") == "PENDING"
        doubting = celery_app(f"rediss://127.0.0.1:{port}/0")
        with pytest.raises(OperationalError, match="CERTIFICATE_VERIFY_FAILED"):
            connect_to_broker(doubting)
        with pytest.raises(redis.ConnectionError, match="CERTIFICATE_VERIFY_FAILED"):
            doubting.backend.get_state("unknown")
