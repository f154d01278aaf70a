"""Long work on a real server: the cap, the queue, cancelling, and a worker that dies."""

import time

import psutil
import pytest
from support.job_client import LONG, MOVE, SHORT, JobClient
from support.serving import served

from epilever import Scenario

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def server():
    with served(EPILEVER_PROCESSES="2", EPILEVER_JOBS="1", EPILEVER_QUEUE="2") as found:
        yield found


@pytest.fixture
def client(server):
    return JobClient(server[0])


def workers(server):
    below = (child for web in psutil.Process(server[1].pid).children() for child in web.children())
    return [child for child in below if child.status() != psutil.STATUS_ZOMBIE]


def test_jobs_queue_behind_the_cap_while_sliders_stay_live(server, client):
    running = client.start("sensitivity", LONG)
    assert 0 < client.until(running, "share") < 1
    dropped, waiting = (client.start("sensitivity", state) for state in (LONG, SHORT))
    assert [client.poll(job)["place"] for job in (running, dropped, waiting)] == [0, 1, 2]
    (worker,) = workers(server)
    assert worker.nice() > 0

    assert "figures" in client.move(MOVE)
    assert "Too many" in client.until(client.start("sensitivity", SHORT), "result")["error"]
    assert client.poll(waiting)["place"] == 2

    client.cancel(dropped)
    assert client.poll(waiting)["place"] == 1
    client.cancel(running)
    reply = client.until(waiting, "result")
    wanted = Scenario("seir-protect").global_sensitivity(method="sobol").indices["protection"]
    assert reply["figures"]["indices"]["bars"][0]["value"] == wanted.total
    assert "no longer" in client.poll(running)["result"]["error"]
    assert workers(server) == [worker]


def test_a_visitor_who_fills_the_queue_makes_room_for_another_who_goes_first(server, client):
    running = client.start("sensitivity", LONG)
    client.until(running, "share")
    second, third = (client.start("sensitivity", LONG) for _ in range(2))
    other = JobClient(server[0], browser="another")
    theirs = other.start("sensitivity", SHORT)
    assert other.poll(theirs)["place"] == 1 and client.poll(second)["place"] == 2
    assert "Too many" in client.poll(third)["result"]["error"]
    client.cancel(running)
    assert "figures" in other.until(theirs, "result")
    client.cancel(second)


def test_a_killed_worker_ends_its_job_with_an_error_and_is_replaced(server, client):
    job = client.start("sensitivity", LONG)
    client.until(job, "share")
    workers(server)[0].kill()
    assert "stopped" in client.until(job, "result")["error"]
    assert "figures" in client.until(client.start("sensitivity", SHORT), "result")


@pytest.mark.parametrize(
    ("page", "state", "said"),
    [
        ("compare", SHORT, "no long work"),
        ("sensitivity", [], "A request holds"),
        ("sensitivity", SHORT | {"view": {"tab": "global", "ranges": "beta:1:0.5"}}, "reversed"),
    ],
)
def test_a_job_checks_its_input(client, page, state, said):
    assert said in client.until(client.start(page, state), "result")["error"]


def test_only_its_own_key_reaches_a_job_and_its_result_is_told_once(client):
    job = client.start("sensitivity", SHORT)
    for other in ("0" * 64, f"{job['job']}-result", job["job"][:-1], "workers", None, [1]):
        client.cancel({"job": other})
        assert "no longer" in client.poll({"job": other})["result"]["error"]
    assert "figures" in client.until(job, "result")
    assert "no longer" in client.poll(job)["result"]["error"]


def test_a_killed_server_process_ends_its_jobs_with_an_error(server, client):
    job = client.start("sensitivity", LONG)
    client.until(job, "share")
    workers(server)[0].parent().kill()
    time.sleep(1)  # gunicorn starts another, and holds the port meanwhile
    assert "has stopped" in client.until(job, "result")["error"]
    assert "figures" in client.until(client.start("sensitivity", SHORT), "result")
