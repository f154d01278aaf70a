"""What both back ends must do alike, each on a real server that has a page added by its user."""

import contextlib
import sys

import pytest
from support.job_client import LONG, MOVE, SHORT, JobClient, checkout_with_probe
from support.serving import celery_worker, eventually, free_port, redis_server, served

from epilever import Scenario

pytestmark = pytest.mark.slow

SETTINGS = {
    "EPILEVER_PROCESSES": "2",
    "EPILEVER_JOBS": "1",
    "EPILEVER_QUEUE": "2",
    "EPILEVER_TRUSTED_PROXIES": "1",
}


@pytest.fixture(scope="module", params=["process pool", "Celery"])
def server_address(request, tmp_path_factory):
    checkout = checkout_with_probe(tmp_path_factory.mktemp("backends"))
    settings = dict(SETTINGS)
    with contextlib.ExitStack() as stack:
        if request.param == "Celery":
            port = free_port()
            settings["EPILEVER_REDIS_URL"] = f"redis://127.0.0.1:{port}/0"
            stack.enter_context(redis_server(port))
            stack.enter_context(celery_worker(checkout, settings))
        address, _ = stack.enter_context(
            served([sys.executable, "app.py"], cwd=checkout, **settings)
        )
        eventually(lambda: JobClient(address).availability() == "ok")
        yield address


@pytest.fixture
def client(server_address):
    return JobClient(server_address)


def test_jobs_queue_behind_the_cap_while_sliders_stay_live(client):
    running = client.start("sensitivity", LONG)
    assert 0 < client.until(running, "share") < 1
    cancelled = client.start("sensitivity", LONG)
    waiting = client.start("sensitivity", SHORT)
    assert [client.poll(job)["place"] for job in (running, cancelled, waiting)] == [0, 1, 2]

    assert "figures" in client.move(MOVE)
    eventually(lambda: client.availability() == "busy")
    assert "Too many" in client.start("sensitivity", SHORT)["result"]["error"]
    assert client.poll(waiting)["place"] == 2

    client.cancel(cancelled)
    assert client.poll(waiting)["place"] == 1
    client.cancel(running)
    reply = client.until(waiting, "result")
    expected = Scenario("seir-protect").global_sensitivity(method="sobol").indices["protection"]
    assert reply["figures"]["indices"]["bars"][0]["value"] == expected.total
    assert "no longer" in client.poll(running)["result"]["error"]


def test_a_job_has_low_priority_and_cancelling_it_keeps_its_process(client):
    job = client.probe("endless")
    process = client.process_of(job)
    assert process.nice() >= 15
    assert client.poll(job) == {"place": 0, "share": 0.5, "shown": None}  # a preview comes once
    client.cancel(job)
    assert client.until(client.probe("quick"), "result")["pid"] == process.pid


@pytest.mark.parametrize(
    "other_visitor", [{"browser": "another"}, {"headers": {"X-Forwarded-For": "192.0.2.7"}}]
)
def test_a_visitor_who_fills_the_queue_makes_room_for_another_who_goes_first(client, other_visitor):
    running = client.probe("endless")
    client.until(running, "share")
    second = client.probe("endless")
    third = client.probe("endless")
    other = JobClient(client.address, **other_visitor)
    theirs = other.probe("quick", note="theirs")
    assert other.poll(theirs)["place"] == 1
    assert client.poll(second)["place"] == 2
    assert "Too many" in client.poll(third)["result"]["error"]
    client.cancel(running)
    assert other.until(theirs, "result")["note"] == "theirs"
    client.cancel(second)


def test_the_next_job_starts_although_nobody_collects_the_last(client):
    running = client.probe("endless")
    client.until(running, "share")
    uncollected = client.probe("quick", note="first")
    last = client.probe("quick", note="second")
    client.cancel(running)
    assert client.until(last, "result")["note"] == "second"
    assert client.poll(uncollected)["result"]["note"] == "first"


def test_a_killed_process_ends_its_job_with_an_error_and_is_replaced(client):
    job = client.probe("endless")
    client.process_of(job).kill()
    assert "lack of memory" in client.until(job, "result")["error"]
    assert client.until(client.probe("quick", note="again"), "result")["note"] == "again"


@pytest.mark.parametrize(
    ("page", "state", "complaint"),
    [
        ("editor", SHORT, "no long work"),
        ("sensitivity", [], "A request holds"),
        ("sensitivity", {"__type__": "uuid", "__value__": 2**70}, "A request holds"),
        ("sensitivity", SHORT | {"view": {"tab": "global", "ranges": "beta:1:0.5"}}, "reversed"),
    ],
)
def test_a_job_checks_its_input(client, page, state, complaint):
    assert complaint in client.until(client.start(page, state), "result")["error"]


def test_only_its_own_key_reaches_a_job_and_its_result_is_sent_once(client):
    job = client.start("sensitivity", SHORT)
    for other_key in ("0" * 64, f"{job['job']}-state", job["job"][:-1], "workers", None, [1]):
        client.cancel({"job": other_key})
        assert "no longer" in client.poll({"job": other_key})["result"]["error"]
    assert "figures" in client.until(job, "result")
    assert "no longer" in client.poll(job)["result"]["error"]
