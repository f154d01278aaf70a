import random
import secrets

import pytest

from epilever.web.jobs.line import Line, in_turn
from epilever.web.jobs.store import DiskStore


@pytest.fixture
def line():
    return Line(DiskStore(), secrets.token_hex(8))


def join(line, key, most=99):
    """A key such as "Ax2" is address A's browser x's second job."""
    return line.join({"key": key, "address": key[0], "browser": key[:2], "runner": ""}, most)


def served(line):
    order = []
    while key := line.claim("runner"):
        order.append(key)
        line.leave(key)
    return order


def test_turns_go_round_addresses_and_then_their_browsers(line):
    for key in ("Ax1", "Ax2", "Ax3", "Ay1", "Bz1", "Bz2"):
        join(line, key)
    promised = in_turn(line.tickets())
    assert served(line) == promised == ["Ax1", "Bz1", "Ay1", "Bz2", "Ax2", "Ax3"]


def test_posing_as_many_browsers_keeps_no_other_address_out(line):
    assert [join(line, f"A{browser}1", most=3) for browser in "pqrs"] == [[], [], [], ["As1"]]
    assert line.claim("runner") == "Ap1" and join(line, "At1", most=3) == []
    assert join(line, "Bz1", most=3) == ["At1"]
    line.leave("Ap1")
    assert served(line) == ["Bz1", "Aq1", "Ar1"]


def test_a_job_that_is_handed_back_is_next(line):
    join(line, "Ax1"), join(line, "Bz1")
    line.hand_back(line.claim("runner"))
    assert served(line) == ["Ax1", "Bz1"]


@pytest.mark.parametrize("seed", range(3))
def test_no_address_has_a_second_turn_while_another_waits_for_its_first(line, seed):
    draw = random.Random(seed)
    keys = [f"{draw.choice('AAAABC')}{draw.choice('xy')}{n}" for n in range(20)]
    for key in keys:
        join(line, key)
    order, addresses = served(line), {key[0] for key in keys}
    assert sorted(order) == sorted(keys)
    assert {key[0] for key in order[: len(addresses)]} == addresses
