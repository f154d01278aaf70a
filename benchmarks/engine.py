"""The kernels beside CasADi: age-policy/delta, one core, the same RK4 steps."""

import contextlib
import tempfile

import numpy as np
import peer
from measuring import best_times, one_core, report

from epilever import Scenario
from epilever.models.engine.kernels import batch_kernel, tangent_kernel
from epilever.models.engine.solve import solve
from epilever.models.engine.stepping import steps_a_day

BATCH = 256


def compiled_call(kernel, action):
    """Just the call that `action` makes to a kernel, as the peer's is just its compiled call."""
    compiled, calls = kernel.module.kernel, []
    kernel.module.kernel = lambda *arrays: calls.append(arrays) or compiled(*arrays)
    action()
    kernel.module.kernel = compiled
    (arrays,) = calls
    return lambda: kernel(*arrays[1:])


def main():
    scenario = Scenario()
    model, runs, days = scenario.model, scenario.runs, scenario.days
    levers = [lever.name for lever in model.levers]
    many = runs.varied(levers, np.random.default_rng(0).uniform(0.4, 0.8, (BATCH, len(levers))))
    (steps,) = np.unique(steps_a_day(runs.system, np.vstack([r.regimes[1] for r in (runs, many)])))
    start = runs.at_start(runs.system.initial)[0]
    run, wide = peer.compiled(model, start, days, int(steps))
    mapped = run.map(BATCH)
    one, batch = (peer.ca.DM(r.values[:, : len(model.parameters)].T) for r in (runs, many))
    actions = {
        "tangents": lambda: solve(runs, ["deaths"], [days], levers),
        "batch": lambda: solve(many, ["deaths"], [days]),
        "peer tangents": lambda: wide(one),
        "peer batch": lambda: mapped(batch),
    }

    # Both sides must compute the same thing.
    people = sum(value for name, value in scenario.values.items() if "population" in name)
    deaths = people * np.array([state.name.startswith("deaths") for state in model.states])
    theirs = np.array(wide(one)).reshape(-1, len(start))[1:] @ deaths
    np.testing.assert_allclose(actions["tangents"]().slopes["deaths"][0, 0], theirs, rtol=1e-9)
    theirs = deaths @ np.array(mapped(batch))
    np.testing.assert_allclose(actions["batch"]().values["deaths"][:, 0], theirs, rtol=1e-9)

    kernels = {
        "tangents": tangent_kernel(runs.system, False, False),
        "batch": batch_kernel(runs.system),
    }
    actions |= {f"kernel {n}": compiled_call(kernel, actions[n]) for n, kernel in kernels.items()}
    with one_core():
        best = best_times(actions, rounds=100)

    print(f"{len(start)} states, {days} days, {steps} steps a day; best of 100")
    for name, title, count, target in (
        ("tangents", "A run with 15 tangents", 1, 3),
        ("batch", f"A run in a batch of {BATCH}", BATCH, 4),
    ):
        theirs = best[f"peer {name}"]
        for key, what, goal in (
            (f"kernel {name}", "kernel", target),
            (name, "with set-up in Python", None),
        ):
            beside = f"{best[key] / count * 1e3:.3g} ms against {theirs / count * 1e3:.3g} ms"
            report(f"{title}, {what}", theirs / best[key], "x", at_least=goal, beside=beside)


if __name__ == "__main__":
    # CasADi compiles in the working folder, and cleans up there when its functions go.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main()
