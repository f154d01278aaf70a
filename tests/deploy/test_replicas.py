"""Two servers, a Celery worker and a real Redis."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time

import pytest
import redis
import requests
from kombu.exceptions import OperationalError
from support.job_client import LONG, MOVE, SCENARIO, SHORT, JobClient
from support.model_texts import COURSE
from support.serving import eventually, free_port, require, running, served

from epilever import Scenario, parse_model, to_dict
from epilever.web.cache import REST_SECONDS
from epilever.web.jobs.queue import celery_app

PORT = free_port()
URL = f"redis://127.0.0.1:{PORT}/0"


@contextlib.contextmanager
def redis_server():
    command = (require("redis-server"), "--bind", "127.0.0.1", "--port", PORT, "--save", "")
    with running(*command, stdout=subprocess.DEVNULL) as process:
        eventually(
            lambda: (
                not subprocess.run(
                    ["redis-cli", "-p", str(PORT), "ping"], capture_output=True
                ).returncode
            )
        )
        yield process


def worker():
    environment = os.environ | {"EPILEVER_REDIS_URL": URL, "EPILEVER_JOBS": "1"}
    return running(sys.executable, "-m", "epilever", "worker", env=environment)


@pytest.fixture(scope="module")
def replicas():
    """They start before Redis does. Each is one process, so that a test knows who answers."""
    settings = {"EPILEVER_REDIS_URL": URL, "EPILEVER_PROCESSES": "1"}
    with served(**settings) as (one, _), served(**settings) as (two, _):
        yield one, two


@pytest.fixture
def clients(replicas):
    """One visitor, whose requests may reach either replica."""
    return tuple(map(JobClient, replicas))


def await_status(replicas, wanted):
    for address in replicas:
        eventually(
            lambda a=address: requests.get(f"{a}/healthz", timeout=30).json().get("jobs") == wanted
        )


def refusal(client):
    return client.until(client.start("sensitivity", SHORT), "result")["error"]


def test_replicas_share_jobs_and_the_cache_and_notice_a_killed_worker(replicas, clients):
    one, two = clients
    with redis_server():
        await_status(replicas, "unserved")
        assert "no `epilever worker`" in refusal(one)
        store = redis.Redis.from_url(URL)
        time.sleep(REST_SECONDS)  # the caches found no Redis at the start
        move = MOVE | {"scenario": SCENARIO | {"days": 77}}
        assert one.move(move) == two.move(move)
        sizes = {key: store.ttl(key) for key in store.keys("epilever:cache:*")}
        store.config_resetstat()
        assert two.move(move) and store.info()["keyspace_hits"] > 0 and min(sizes.values()) > 0

        with worker() as process:
            await_status(replicas, "ok")
            long = one.start("sensitivity", LONG)
            assert 0 < two.until(long, "share") < 1
            short = two.start("sensitivity", SHORT)
            assert one.poll(short)["place"] == 1
            two.cancel(long)
            assert "matters most" in one.until(short, "result")["texts"]["global-finding"]
            assert "no longer" in one.poll(long)["result"]["error"]

            begun, waiting = (one.start("sensitivity", LONG) for _ in range(2))
            two.until(begun, "share")
            process.kill()
            assert "has stopped" in two.until(begun, "result")["error"]
            assert "no `epilever worker`" in two.until(waiting, "result")["error"]


def test_a_worker_that_is_told_to_stop_hands_its_job_to_another(replicas, clients):
    one, two = clients
    with redis_server(), worker() as first:
        await_status(replicas, "ok")
        job = one.start("sensitivity", LONG)
        one.until(job, "share")
        with worker():
            store = redis.Redis.from_url(URL)
            eventually(lambda: len(store.keys("epilever:job:runner-*")) == 2)
            os.killpg(first.pid, signal.SIGTERM)
            assert first.wait(60) == 0
            assert 0 < two.until(job, "share") < 1
            two.cancel(job)
            own = SHORT | {"scenario": to_dict(Scenario(parse_model(COURSE)))}
            assert "figures" in one.until(two.start("sensitivity", own), "result")
            assert not store.keys("epilever:job:*-order")


def test_sliders_outlive_a_frozen_or_stopped_redis_and_jobs_come_back(replicas, clients):
    one, two = clients
    with worker():
        with redis_server() as process:
            await_status(replicas, "ok")
            job = one.start("sensitivity", LONG)
            one.until(job, "share")
            process.send_signal(signal.SIGSTOP)
            time.sleep(1)
            assert "result" not in two.poll(job)
            process.send_signal(signal.SIGCONT)
            before = one.until(job, "share")
            while one.until(job, "share") == before:  # which fails if the job has ended
                time.sleep(0.1)

            process.send_signal(signal.SIGSTOP)
            assert "figures" in two.move(MOVE | {"scenario": SCENARIO | {"days": 78}})
            assert "cannot reach Redis" in one.until(job, "result")["error"]
            assert "cannot reach Redis" in refusal(two)
        await_status(replicas, "down")
        assert "figures" in one.move(MOVE | {"scenario": SCENARIO | {"days": 79}})
        assert "cannot reach Redis" in refusal(one)
        with redis_server():
            await_status(replicas, "ok")
            assert "figures" in two.until(one.start("sensitivity", SHORT), "result")


def test_celery_checks_the_certificate_of_a_rediss_address(tmp_path):
    port, key, certificate = free_port(), tmp_path / "key.pem", tmp_path / "own.pem"
    making = f"req -x509 -newkey rsa:2048 -nodes -keyout {key} -out {certificate} -subj /CN=test"
    named = "-addext", "subjectAltName=IP:127.0.0.1"
    subprocess.run([require("openssl"), *making.split(), *named], check=True, capture_output=True)
    options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no"
    files = "--tls-key-file", key, "--tls-cert-file", certificate, "--save", ""

    def connect(query=""):
        with celery_app(f"rediss://127.0.0.1:{port}/0{query}").connection() as connection:
            connection.ensure_connection(max_retries=0)

    with running(require("redis-server"), *options.split(), *files, stdout=subprocess.DEVNULL):
        eventually(lambda: socket.create_connection(("127.0.0.1", port))).close()
        connect(f"?ssl_ca_certs={certificate}")
        with pytest.raises(OperationalError, match="CERTIFICATE_VERIFY_FAILED"):
            connect()
