"""Timing, and the table that every benchmark prints."""

import contextlib
import os
import statistics
import time


@contextlib.contextmanager
def one_core():
    """Confines this process to one core for a while."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def timed(action):
    """Calls `action()`, and returns the seconds that it took and what it returned."""
    start = time.perf_counter()
    returned = action()
    return time.perf_counter() - start, returned


def seconds(action):
    """Calls `action()`, and returns the seconds that it took."""
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def best_times(actions, rounds):
    """Returns the fewest seconds that each action took, by its name.

    The actions take turns, so that a busy spell slows all of them alike.
    """
    times = {name: [] for name in actions}
    for _ in range(rounds):
        for name, action in actions.items():
            times[name].append(seconds(action))
    return {name: min(times[name]) for name in actions}


def report(what, value, unit, *, at_least=None, at_most=None, beside=""):
    """Prints one row of the table: a figure, whether it meets its target, and a remark `beside`."""
    if at_least is not None:
        verdict = f"at least {at_least}: {'met' if value >= at_least else 'MISSED'}"
    elif at_most is not None:
        verdict = f"at most {at_most}: {'met' if value <= at_most else 'MISSED'}"
    else:
        verdict = ""
    print(f"{what:<52}{value:>8.4g} {unit:<4}{verdict:<22}{beside}", flush=True)


def report_median(what, milliseconds, *, at_most):
    """Prints the median of several times, with the slowest beside it."""
    beside = f"slowest of {len(milliseconds)}: {max(milliseconds):.0f} ms"
    report(what, statistics.median(milliseconds), "ms", at_most=at_most, beside=beside)
