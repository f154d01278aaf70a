"""Timing, and the table that every benchmark prints."""

import contextlib
import os
import time


@contextlib.contextmanager
def one_core():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def best_times(actions, rounds):
    """The best time of each. They take turns, so that a busy spell slows all of them alike."""
    times = [{name: seconds(action) for name, action in actions.items()} for _ in range(rounds)]
    return {name: min(round[name] for round in times) for name in actions}


def report(what, value, unit, *, at_least=None, at_most=None, beside=""):
    if at_least is not None:
        verdict = f"at least {at_least}: {'met' if value >= at_least else 'MISSED'}"
    elif at_most is not None:
        verdict = f"at most {at_most}: {'met' if value <= at_most else 'MISSED'}"
    else:
        verdict = ""
    print(f"{what:<52}{value:>8.4g} {unit:<4}{verdict:<22}{beside}", flush=True)
