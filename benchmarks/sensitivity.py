"""Times global sensitivity beside SALib, how it scales, and what bands add to a move."""

import resource
import statistics
import subprocess
import sys
from functools import partial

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

SAMPLES = 16_384
#: The peer is too slow for as many, so its time is scaled up from these.
PEER_SAMPLES = 128
#: The outcome is the infectious on this day.
DAY = 60
SEIR = Scenario("seir-protect")


def our_sobol(samples=SAMPLES):
    return SEIR.global_sensitivity(f"infectious:day={DAY}", method="sobol", samples=samples)


def peer_infectious(protection, beta, incubation_days, quarantine_days, cure, mortality):
    """Returns the outcome of `seir-protect`, which is written out here for solve_ivp."""
    population = 14e6
    first_cases = (318, 389, 700)

    def rates(_, state):
        s, e, i, q = state
        infections = beta * s * i / population
        onsets = e / incubation_days
        quarantined = i / quarantine_days
        return (
            -infections - protection * s,
            infections - onsets,
            onsets - quarantined,
            quarantined - (cure + mortality) * q,
        )

    start = (population - sum(first_cases), *first_cases)
    _, _, infectious, _ = solve_ivp(rates, (0, DAY), start, t_eval=[DAY], rtol=1e-5).y[:, 0]
    return infectious


def peer_sobol():
    """Takes the same indices with SALib and SciPy."""
    ranges = study_ranges(SEIR)
    problem = {"num_vars": len(ranges), "names": list(ranges), "bounds": list(ranges.values())}
    points = peer_sampling.sample(problem, PEER_SAMPLES, calc_second_order=False, seed=1)
    values = [peer_infectious(**dict(zip(ranges, point, strict=True))) for point in points]
    return peer_analysis.analyze(problem, np.array(values), calc_second_order=False, seed=1)


def our_sobol_on_one_core():
    with one_core():
        our_sobol()


def report_sobol():
    """Times Sobol indices beside the peer, on one core, and with ten times the samples."""
    peer_outcome = peer_infectious(**{name: SEIR[name] for name in study_ranges(SEIR)})
    assert abs(peer_outcome / SEIR.run().series["infectious"][DAY] - 1) < 1e-4
    actions = {
        "ours": our_sobol,
        "one core": our_sobol_on_one_core,
        "peer": peer_sobol,
        "tenfold": lambda: our_sobol(10 * SAMPLES),
    }
    times = best_times(actions, rounds=5)
    ours = times["ours"]
    scaled_peer = times["peer"] * SAMPLES / PEER_SAMPLES
    beside = f"{ours:.2f} s; the peer {times['peer']:.2f} s for {PEER_SAMPLES} samples"
    report(
        "Sobol, beside SALib with solve_ivp", scaled_peer / ours, "x", at_least=100, beside=beside
    )
    report("Two threads, beside one", times["one core"] / ours, "x", at_least=1.7)
    report("Ten times the samples: time", times["tenfold"] / ours, "x", at_most=11)


def report_command_memory():
    """Measures the peak memory of `epilever global` with ten times the samples."""
    command = f"global seir-protect --method sobol --outcome infectious:day={DAY} --samples"
    subprocess.run(
        [sys.executable, "-m", "epilever", *command.split(), str(10 * SAMPLES)],
        check=True,
        capture_output=True,
    )
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
    report("Ten times the samples: the command's memory", megabytes, "MB", at_most=1000)


def report_default_methods(scenario):
    """Times each method with its default samples. Only DGSM has a target."""
    for method, target_seconds in (("dgsm", 3), ("sobol", None), ("efast", None)):
        study = partial(scenario.global_sensitivity, method=method)
        best = min(seconds(study) for _ in range(3))
        report(f"Default {method}, {scenario.preset}", best, "s", at_most=target_seconds)


def report_bands(scenario):
    """Times the same moves on Explore with bands over three inputs, and without."""

    def no_cache(_, compute):
        return compute()

    def move_ms(value, ranges):
        moved = to_dict(scenario.replace(set={"tracing_young": value}))
        request = {"scenario": moved, "view": {"ranges": ranges}}
        return 1e3 * seconds(lambda: reply(Request.read(State.read(request)), no_cache))

    ranges = "beta_unvaccinated_adult:0.3:0.5,infectious_days:12:16,lethality_senior:0.12:0.2"
    values = [0.4 + step / 1000 for step in range(100)]
    added = statistics.median(move_ms(value, ranges) - move_ms(value, "") for value in values)
    report(f"What 256-draw bands add to a move, {scenario.preset}", added, "ms", at_most=30)


def main():
    report_sobol()
    report_command_memory()
    for preset in ("delta", "omicron"):
        scenario = Scenario("age-policy", preset)
        report_default_methods(scenario)
        report_bands(scenario)


if __name__ == "__main__":
    main()
