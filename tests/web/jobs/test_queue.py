import random

import pytest

from epilever.web.jobs.queue import FairQueue, next_to_run, waiting_order
from epilever.web.jobs.store import DiskStore


@pytest.fixture
def queue(tmp_path):
    return FairQueue(DiskStore(tmp_path), "queue")


def add(queue, job_id, max_waiting=99):
    """An id such as "Ax2" is address A's browser x's second job."""
    entry = {"job_id": job_id, "address": job_id[0], "browser": job_id[:2], "dispatched": False}
    return queue.add(entry, max_waiting)


def dispatch(queue, capacity=1):
    job_id = next_to_run(queue.entries(), capacity)
    assert job_id is None or queue.mark_dispatched(job_id, capacity)
    return job_id


def run_all(queue):
    order = []
    while job_id := dispatch(queue):
        order.append(job_id)
        queue.remove(job_id)
    return order


def test_the_order_goes_round_addresses_and_then_their_browsers(queue):
    for job_id in ("Ax1", "Ax2", "Ax3", "Ay1", "Bz1", "Bz2"):
        add(queue, job_id)
    promised = waiting_order(queue.entries())
    assert run_all(queue) == promised == ["Ax1", "Bz1", "Ay1", "Bz2", "Ax2", "Ax3"]


def test_posing_as_many_browsers_keeps_no_other_address_out(queue):
    dropped = [add(queue, f"A{browser}1", max_waiting=3) for browser in "pqrs"]
    assert dropped == [[], [], [], ["As1"]]
    assert dispatch(queue) == "Ap1"
    assert add(queue, "At1", max_waiting=3) == []
    assert add(queue, "Bz1", max_waiting=3) == ["At1"]
    queue.remove("Ap1")
    assert run_all(queue) == ["Bz1", "Aq1", "Ar1"]


def test_a_job_is_dispatched_once_in_its_order_and_within_the_capacity(queue):
    for job_id in ("Ax1", "Bz1", "Cw1"):
        add(queue, job_id)
    assert not queue.mark_dispatched("Bz1", capacity=2)
    assert queue.mark_dispatched("Ax1", capacity=2)
    assert not queue.mark_dispatched("Ax1", capacity=2)
    assert [dispatch(queue, capacity=2) for _ in range(2)] == ["Bz1", None]
    assert not queue.mark_dispatched("Cw1", capacity=2)


@pytest.mark.parametrize("seed", range(3))
def test_no_address_runs_twice_while_another_waits_for_its_first_job(queue, seed):
    draw = random.Random(seed)
    job_ids = [f"{draw.choice('AAAABC')}{draw.choice('xy')}{n}" for n in range(20)]
    for job_id in job_ids:
        add(queue, job_id)
    order = run_all(queue)
    addresses = {job_id[0] for job_id in job_ids}
    assert sorted(order) == sorted(job_ids)
    assert {job_id[0] for job_id in order[: len(addresses)]} == addresses
