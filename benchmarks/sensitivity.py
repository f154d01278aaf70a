"""Global sensitivity beside SALib with SciPy; how it scales; and what bands add to a move."""

import itertools
import resource
import statistics
import subprocess
import sys

import numpy as np
from measuring import best_times, one_core, report, seconds
from SALib.analyze import sobol as peer_analysis
from SALib.sample import sobol as peer_sampling
from scipy.integrate import solve_ivp

from epilever import Scenario, to_dict
from epilever.models.analysis.ranges import study_ranges
from epilever.pages.contract import State
from epilever.pages.explore.reply import reply
from epilever.pages.explore.request import Request

SAMPLES, PEER_SAMPLES, DAY = 16_384, 128, 60
SEIR = Scenario("seir-protect")


def ours(samples=SAMPLES):
    return SEIR.global_sensitivity(f"infectious:day={DAY}", method="sobol", samples=samples)


def infectious(protection, beta, incubation_days, quarantine_days, cure, mortality):
    def rates(_, state):
        s, e, i, q = state
        new, onset, found = beta * s * i / 14e6, e / incubation_days, i / quarantine_days
        return -new - protection * s, new - onset, onset - found, found - (cure + mortality) * q

    start = (14e6 - 1407, 318, 389, 700)
    return solve_ivp(rates, (0, DAY), start, t_eval=[DAY], rtol=1e-5).y[2, 0]


def peer():
    ranges = study_ranges(SEIR)
    problem = {"num_vars": len(ranges), "names": list(ranges), "bounds": list(ranges.values())}
    points = peer_sampling.sample(problem, PEER_SAMPLES, calc_second_order=False, seed=1)
    values = [infectious(**dict(zip(ranges, point, strict=True))) for point in points]
    return peer_analysis.analyze(problem, np.array(values), calc_second_order=False, seed=1)


def on_one_core():
    with one_core():
        ours()


def beside_salib():
    central = infectious(**{name: SEIR[name] for name in study_ranges(SEIR)})
    assert abs(central / SEIR.run().series["infectious"][DAY] - 1) < 1e-4
    actions = {"two": ours, "one": on_one_core, "peer": peer, "tenfold": lambda: ours(10 * SAMPLES)}
    times = best_times(actions, 5)
    scaled = times["peer"] * SAMPLES / PEER_SAMPLES
    beside = f"{times['two']:.2f} s; the peer {times['peer']:.2f} s for {PEER_SAMPLES} samples"
    report(
        "Sobol, beside SALib with solve_ivp",
        scaled / times["two"],
        "x",
        at_least=100,
        beside=beside,
    )
    report("Two threads, beside one", times["one"] / times["two"], "x", at_least=1.7)
    report("Ten times the samples: time", times["tenfold"] / times["two"], "x", at_most=11)
    command = f"global seir-protect --method sobol --outcome infectious:day={DAY} --samples"
    subprocess.run(
        [sys.executable, "-m", "epilever", *command.split(), str(10 * SAMPLES)],
        check=True,
        capture_output=True,
    )
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
    report("Ten times the samples: the command's memory", peak, "MB", at_most=1000)


def age_policy(preset):
    scenario = Scenario("age-policy", preset)
    for method in ("dgsm", "sobol", "efast"):
        action = {method: lambda method=method: scenario.global_sensitivity(method=method)}
        target = 3 if method == "dgsm" else None
        report(f"Default {method}, {preset}", best_times(action, 3)[method], "s", at_most=target)

    def move(value, ranges):
        moved = to_dict(scenario.replace(set={"tracing_young": value}))
        request = {"scenario": moved, "view": {"ranges": ranges}}
        return 1e3 * seconds(
            lambda: reply(Request.read(State.read(request)), lambda _, compute: compute())
        )

    ranges = "beta_unvaccinated_adult:0.3:0.5,infectious_days:12:16,lethality_senior:0.12:0.2"
    values = itertools.islice(itertools.count(0.4, 0.001), 100)
    added = statistics.median(move(value, ranges) - move(value, "") for value in values)
    report(f"What 256-draw bands add to a move, {preset}", added, "ms", at_most=30)


if __name__ == "__main__":
    beside_salib()
    age_policy("delta")
    age_policy("omicron")
