"""Times the engine beside CasADi, on age-policy/delta and one core; and a model's first answer."""

import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import peer
from measuring import one_core, report, seconds

from epilever import Scenario, model_names
from epilever.models.engine.compiler.loader import compiled_stepper
from epilever.models.engine.solve import solve

BATCH = 256
STEPS_A_DAY = 4
ROUNDS = 100
# The stepper is loaded first, since it serves every model.
FIRST_GRADIENT = """
import sys, time
from epilever import Scenario, get_model
from epilever.models.engine.compiler.loader import compiled_stepper
from support.toy import regions
compiled_stepper()
started = time.perf_counter()
model = regions(100) if sys.argv[1] == "regions" else get_model(sys.argv[1])
declared = time.perf_counter()
Scenario(model).local()
print(time.perf_counter() - declared, declared - started)
"""


def stepper_alone(action):
    """Returns the seconds of just the compiled calls within `action`, as the peer's are timed."""
    stepper = compiled_stepper()
    compiled_function = stepper._function
    times = []

    def timed(*arguments):
        times.append(seconds(lambda: compiled_function(*arguments)))

    with mock.patch.object(stepper, "_function", timed):
        action()
    return sum(times)


def compare_speed(title, ours, theirs, run_count, kernel_target, whole_target):
    """Reports how many times faster than the peer our compiled call is, and our whole call."""
    with one_core():
        # The three take turns, so that a busy spell slows them alike.
        rounds = [(stepper_alone(ours), seconds(ours), seconds(theirs)) for _ in range(ROUNDS)]
    kernel_time, whole_time, peer_time = np.min(rounds, axis=0) / run_count
    for part, time, target in (
        ("kernel", kernel_time, kernel_target),
        ("with set-up in Python", whole_time, whole_target),
    ):
        beside = f"{time * 1e3:.3g} ms against {peer_time * 1e3:.3g} ms"
        report(f"{title}, {part}", peer_time / time, "x", at_least=target, beside=beside)


def beside_casadi():
    """Checks that the engine and CasADi agree, and times a gradient and a batch in each."""
    scenario = Scenario()
    model, run, days = scenario.model, scenario.runs, scenario.days
    levers = [lever.name for lever in model.levers]
    batch = run.varied(levers, np.random.default_rng(0).uniform(0.4, 0.8, (BATCH, len(levers))))
    (initial,) = run.at_start(run.system.initial)
    peer_run, peer_run_with_tangents = peer.compile_runs(model, initial, days, STEPS_A_DAY)
    peer_batch = peer_run.map(BATCH)
    run_parameters = peer.ca.DM(run.values[:, : len(model.parameters)].T)
    batch_parameters = peer.ca.DM(batch.values[:, : len(model.parameters)].T)

    our_tangents = partial(solve, run, ["deaths"], [days], levers)
    our_batch = partial(solve, batch, ["deaths"], [days])
    their_tangents = partial(peer_run_with_tangents, run_parameters)
    their_batch = partial(peer_batch, batch_parameters)

    # On the same steps, both sides must compute the same thing. Ours is timed with its control of
    # error, which costs time and adds steps.
    people = sum(value for name, value in scenario.values.items() if "population" in name)
    deaths_by_state = people * np.array([state.name.startswith("deaths") for state in model.states])
    final_tangents = np.array(their_tangents()).reshape(-1, len(initial))[1:]
    np.testing.assert_allclose(
        our_tangents(tolerance=np.inf).slopes["deaths"][0, 0],
        final_tangents @ deaths_by_state,
        rtol=1e-9,
    )
    np.testing.assert_allclose(
        our_batch(tolerance=np.inf).values["deaths"][:, 0],
        deaths_by_state @ np.array(their_batch()),
        rtol=1e-9,
    )

    print(f"{len(initial)} states, {days} days, {STEPS_A_DAY} steps a day; best of {ROUNDS}")
    title = "A run with 15 tangents"
    compare_speed(title, our_tangents, their_tangents, 1, kernel_target=5, whole_target=3)
    title = f"A run in a batch of {BATCH}"
    compare_speed(title, our_batch, their_batch, BATCH, kernel_target=7, whole_target=None)


def run_python(*arguments, **environment):
    """Returns the output of a new Python process, which can import the tests' `support`."""
    tests = Path(__file__).parents[1] / "tests"
    return subprocess.check_output(
        [sys.executable, *arguments], cwd=tests, env=os.environ | environment
    )


def first_gradients():
    """Times each model's first gradient in a new process, which includes compiling its kernel."""
    for name in (*model_names(), "regions"):
        compiling, declaring = map(float, run_python("-c", FIRST_GRADIENT, name).split())
        is_large = name == "regions"
        report(
            f"Declaration to first gradient, {'300 states' if is_large else name}",
            compiling,
            "s",
            at_most=2 if is_large else 0.5,
            beside=f"declaring it: {declaring:.2f} s",
        )


def cold_start():
    """Times a command with an empty cache folder, beside the same command run again."""
    cold_times, warm_times = [], []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as cache:
            arguments = ("-m", "epilever", "local", "age-policy")
            command = partial(run_python, *arguments, EPILEVER_CACHE_DIR=cache)
            cold_times.append(seconds(command))
            warm_times.append(seconds(command))
    cold, warm = statistics.median(cold_times), statistics.median(warm_times)
    report(
        "`epilever local`, cold beside warm",
        cold / warm,
        "x",
        at_most=2,
        beside=f"{cold:.2f} s against {warm:.2f} s",
    )


if __name__ == "__main__":
    first_gradients()
    cold_start()
    # CasADi compiles in the working folder, and cleans up there when its functions go.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        beside_casadi()
