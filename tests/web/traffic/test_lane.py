"""Who goes first in one lane."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.serving import eventually

from epilever.web.traffic.lane import Busy, Lane


def test_the_lightest_goes_first_and_then_the_earliest():
    lane = Lane(lease_seconds=60, max_inside=1)
    order = []
    first_token = lane.enter()

    def visit(name, penalty):
        token = lane.enter(penalty)
        order.append(name)
        lane.leave(token)

    with ThreadPoolExecutor(3) as pool:
        for count, (name, penalty) in enumerate([("heavy", 999), ("early", 1), ("late", 1)], 1):
            pool.submit(visit, name, penalty)
            eventually(lambda count=count: lane.waiting_count == count)
        lane.leave(first_token)
    assert order == ["early", "late", "heavy"]


def test_a_stream_of_light_ones_does_not_keep_a_heavy_one_out():
    lane = Lane(lease_seconds=60, max_inside=1)
    done = threading.Event()

    def enter_again_and_again():
        while not done.is_set():
            token = lane.enter()
            done.wait(0.005)
            lane.leave(token)

    with ThreadPoolExecutor(3) as pool:
        for _ in range(3):
            pool.submit(enter_again_and_again)
        try:
            eventually(lambda: lane.waiting_count == 2)
            token = lane.enter(0.05, timeout=30)
            assert list(lane._inside) == [token]
            lane.leave(token)
        finally:
            done.set()


def test_one_that_is_stuck_lets_the_next_in_but_only_up_to_the_limit():
    lane = Lane(lease_seconds=0.01, max_inside=2)
    stuck = lane.enter()
    second = lane.enter(timeout=60)
    with pytest.raises(Busy):
        lane.enter(timeout=0.05)
    lane.leave(stuck)
    third = lane.enter(timeout=60)
    assert list(lane._inside) == [second, third]
