"""The engine beside CasADi, on age-policy/delta and one core; and how soon a model first
answers."""

import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import peer
from measuring import one_core, report, seconds

from epilever import Scenario, model_names
from epilever.models.engine.compiler.stepper import DONE
from epilever.models.engine.solve import solve
from epilever.models.engine.stepping import integrate

BATCH, STEPS = 256, 4
# The stepper is loaded first, since it serves every model.
FIRST_GRADIENT = """
import sys, time
from epilever import Scenario, get_model
from epilever.models.engine.loader import compiled_stepper
from support.toy import regions
compiled_stepper()
times = [time.perf_counter()]
model = regions(100) if sys.argv[1] == "regions" else get_model(sys.argv[1])
times.append(time.perf_counter())
Scenario(model).local()
print(time.perf_counter() - times[1], times[1] - times[0])
"""


def stepper_alone(action):
    """Times just the compiled call within `action`, as the peer's is just its compiled call."""
    stepper, times = integrate.compiled_stepper(), []

    def timed(*arguments):
        times.append(seconds(lambda: stepper(*arguments)))
        return DONE

    with mock.patch.object(integrate, "compiled_stepper", lambda: timed):
        action()
    return sum(times)


def beside_casadi():
    scenario = Scenario()
    model, runs, days = scenario.model, scenario.runs, scenario.days
    levers = [lever.name for lever in model.levers]
    many = runs.varied(levers, np.random.default_rng(0).uniform(0.4, 0.8, (BATCH, len(levers))))
    start = runs.at_start(runs.system.initial)[0]
    run, wide = peer.compiled(model, start, days, STEPS)
    mapped = run.map(BATCH)
    one, batch = (peer.ca.DM(r.values[:, : len(model.parameters)].T) for r in (runs, many))
    ours = {
        "tangents": lambda **options: solve(runs, ["deaths"], [days], levers, **options),
        "batch": lambda **options: solve(many, ["deaths"], [days], **options),
    }
    theirs = {"tangents": lambda: wide(one), "batch": lambda: mapped(batch)}

    # On the same steps, both sides must compute the same thing. Ours is timed with its control of
    # error, which costs time and adds steps.
    people = sum(value for name, value in scenario.values.items() if "population" in name)
    deaths = people * np.array([state.name.startswith("deaths") for state in model.states])
    slopes = np.array(wide(one)).reshape(-1, len(start))[1:] @ deaths
    np.testing.assert_allclose(
        ours["tangents"](tolerance=np.inf).slopes["deaths"][0, 0], slopes, rtol=1e-9
    )
    values = deaths @ np.array(mapped(batch))
    np.testing.assert_allclose(
        ours["batch"](tolerance=np.inf).values["deaths"][:, 0], values, rtol=1e-9
    )

    print(f"{len(start)} states, {days} days, {STEPS} steps a day; best of 100")
    for name, title, count, targets in (
        ("tangents", "A run with 15 tangents", 1, (5, 3)),
        ("batch", f"A run in a batch of {BATCH}", BATCH, (7, None)),
    ):
        with one_core():
            rounds = [  # in turns, so that a busy spell slows all three alike
                (stepper_alone(ours[name]), seconds(ours[name]), seconds(theirs[name]))
                for _ in range(100)
            ]
        names = "kernel", "with set-up in Python", "peer"
        best = dict(zip(names, np.min(rounds, axis=0), strict=True))
        for what, goal in zip(("kernel", "with set-up in Python"), targets, strict=True):
            beside = (
                f"{best[what] / count * 1e3:.3g} ms against {best['peer'] / count * 1e3:.3g} ms"
            )
            report(f"{title}, {what}", best["peer"] / best[what], "x", at_least=goal, beside=beside)


def python(*arguments, **environment):
    tests = Path(__file__).parents[1] / "tests"
    return subprocess.check_output(
        [sys.executable, *arguments], cwd=tests, env=os.environ | environment
    )


def first_answers():
    for name in (*model_names(), "regions"):
        compiling, declaring = map(float, python("-c", FIRST_GRADIENT, name).split())
        large = name == "regions"
        what = f"Declaration to first gradient, {'300 states' if large else name}"
        report(
            what,
            compiling,
            "s",
            at_most=2 if large else 0.5,
            beside=f"declaring it: {declaring:.2f} s",
        )

    def cold_and_warm():
        with tempfile.TemporaryDirectory() as cache:
            command = ("-m", "epilever", "local", "age-policy")
            return [seconds(lambda: python(*command, EPILEVER_CACHE_DIR=cache)) for _ in range(2)]

    cold, warm = map(statistics.median, zip(*(cold_and_warm() for _ in range(3)), strict=True))
    report(
        "`epilever local`, cold beside warm",
        cold / warm,
        "x",
        at_most=2,
        beside=f"{cold:.2f} s against {warm:.2f} s",
    )


if __name__ == "__main__":
    first_answers()
    # CasADi compiles in the working folder, and cleans up there when its functions go.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        beside_casadi()
