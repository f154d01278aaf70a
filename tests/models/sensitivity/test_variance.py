"""Sobol and eFAST, against the Ishigami function's known indices, SALib, and closed forms."""

from math import pi

import numpy as np
import pytest
from SALib.analyze import fast as salib_fast
from SALib.analyze import sobol as salib_sobol
from SALib.sample import fast_sampler
from SALib.sample import sobol as salib_sampler

from epilever import InputError, Scenario
from epilever.models.analysis import sampling
from epilever.models.analysis.progress import Stopped
from epilever.models.sensitivity import efast, sobol

RANGES = dict.fromkeys("xyz", (-pi, pi))
PROBLEM = {"num_vars": 3, "names": list(RANGES), "bounds": list(RANGES.values())}
V1, V2, V13 = (1 + 0.1 * pi**4 / 5) ** 2 / 2, 49 / 8, 8 * 0.01 * pi**8 / 225
FIRST, TOTAL, PAIRS = np.array([[V1, V2, 0], [V1 + V13, V2, V13], [0, V13, 0]]) / (V1 + V2 + V13)


def ishigami(points):
    x, y, z = points[np.arange(len(points))].T
    return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)


def sobol_of_ishigami(samples, seed):
    values = ishigami(sobol.Design(RANGES, samples, seed, pairs=True))
    return sobol.estimate(values.reshape(samples, -1), 3, seed)


def test_sobol_finds_the_ishigami_indices():
    found, _ = sobol_of_ishigami(2**14, 1)
    np.testing.assert_allclose(found, [*FIRST, *TOTAL, *(TOTAL - FIRST), *PAIRS], atol=0.005)


def test_sobol_intervals_hold_the_ishigami_indices():
    truth = [*FIRST, *TOTAL, *(TOTAL - FIRST), *PAIRS]
    trials = (sobol_of_ishigami(256, seed) for seed in range(40))
    assert np.mean([abs(found - truth) <= margins for found, margins in trials]) >= 0.95


def test_sobol_has_salibs_design_estimates_and_intervals():
    theirs = salib_sampler.sample(PROBLEM, 1024, seed=3)
    design = sobol.Design(RANGES, 1024, 3, pairs=True)
    design.a, design.b = theirs[0::8], theirs[7::8]
    np.testing.assert_array_equal(design[np.arange(len(design))], theirs)
    values = ishigami(theirs)
    peer = salib_sobol.analyze(PROBLEM, values, num_resamples=1000, seed=1)
    for ours, suffix, tolerance in zip(
        sobol.estimate(values.reshape(1024, 8), 3, 1), ("", "_conf"), (1e-9, 0.2), strict=True
    ):
        wanted = [
            *peer["S1" + suffix],
            *peer["ST" + suffix],
            *peer["S2" + suffix][np.triu_indices(3, 1)],
        ]
        np.testing.assert_allclose(np.delete(ours, [6, 7, 8]), wanted, rtol=tolerance)


@pytest.mark.parametrize("seed", range(3))
def test_efast_finds_the_ishigami_indices(seed):
    design = efast.Design(RANGES, 2**14, seed)
    first, total = efast.estimate(ishigami(design).reshape(design.shape))
    np.testing.assert_allclose([first, total], [FIRST, TOTAL], atol=0.03)


@pytest.mark.filterwarnings("ignore:FAST confidence")
@pytest.mark.parametrize("length", [257, 1000])
def test_efast_on_one_curve_is_salibs(length):
    values = ishigami(fast_sampler.sample(PROBLEM, length, seed=2))
    peer = salib_fast.analyze(PROBLEM, values, seed=1)
    found = efast.estimate(values.reshape(1, 3, length))
    np.testing.assert_allclose(found, [peer["S1"], peer["ST"]], rtol=1e-6, atol=1e-12)


# With no infection, I(t) = I0 exp(-recovery t): a product of independent factors.
DECAY = Scenario("sir", set={"beta": 0}, days=20)
FACTORS = {"start_infectious": (100, 900), "recovery": (0.05, 0.3), "population": (1e5, 1e6)}


def decay_indices(t):
    """First order for the two factors, and their interaction."""
    mean, square = ((np.exp(-0.05 * s) - np.exp(-0.3 * s)) / (0.25 * s) for s in (t, 2 * t))
    spreads = np.array([800**2 / 12 / 500**2, square / mean**2 - 1])
    parts = np.array([*spreads, spreads.prod(axis=0)])
    return parts / parts.sum()


@pytest.mark.parametrize(("method", "tolerance"), [("sobol", 0.01), ("efast", 0.03)])
def test_a_model_with_known_indices(method, tolerance):
    a, b, both = decay_indices(10)
    result = DECAY.global_sensitivity("infectious:day=10", FACTORS, method=method, samples=8192)
    found = [(index.first, index.total) for index in result.indices.values()]
    np.testing.assert_allclose(found, [(a, a + both), (b, b + both), (0, 0)], atol=tolerance)


def test_pairs_and_interactions_are_named_rightly():
    *_, both = decay_indices(20)
    result = DECAY.global_sensitivity(
        "infectious:final", FACTORS, method="sobol", samples=8192, second_order=True
    )
    assert {pair: index.second for pair, index in result.pairs.items()} == pytest.approx(
        {
            ("start_infectious", "recovery"): both,
            ("start_infectious", "population"): 0,
            ("recovery", "population"): 0,
        },
        abs=0.01,
    )
    low, high = result.indices["recovery"].interaction_interval
    assert low < both < high < low + 0.2
    assert result.runs == 8192 * 8


def test_indices_over_time_follow_the_closed_form():
    result = DECAY.sobol_over_time("infectious", FACTORS, every=5, samples=4096)
    assert result.day.tolist() == [5, 10, 15, 20]
    a, b, both = np.transpose([decay_indices(day) for day in result.day])
    np.testing.assert_allclose(result.first["start_infectious"], a, atol=0.01)
    np.testing.assert_allclose(result.total["recovery"], b + both, atol=0.01)


def test_days_before_a_varied_change_have_no_indices():
    scenario = Scenario("sir", changes=[(12, {"beta": 0.2})], days=30)
    result = scenario.sobol_over_time("infectious", {"beta@1": (0.1, 0.3)}, every=10)
    np.testing.assert_allclose(result.total["beta@1"], [np.nan, 1, 1], atol=0.01)


@pytest.mark.parametrize("name", ["age-policy", "masks", "sei2r", "unreported"])
def test_the_two_methods_agree(name):
    a, b = (Scenario(name).global_sensitivity(method=m, samples=1024) for m in ("sobol", "efast"))
    for key, index in a.indices.items():
        assert b.indices[key].total == pytest.approx(index.total, abs=0.1 + a.margin)


@pytest.mark.parametrize("method", ["sobol", "efast"])
def test_results_repeat_exactly_on_any_number_of_threads(method, monkeypatch):
    found = []
    for cores in (1, 3):
        monkeypatch.setattr(sampling, "cores", lambda cores=cores: cores)
        found.append(dict(Scenario("seir-protect").global_sensitivity(method=method).indices))
    assert found[0] == found[1]
    assert found[0] != Scenario("seir-protect").global_sensitivity(method=method, seed=1).indices


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"vary": {"beta": (0.5, 0.2)}}, "is reversed"),
        ({"vary": {"beta": (0.5, 0.5)}}, "has no width"),
        ({"vary": {"start_infectious": (1, 5e6)}}, "cannot be run"),
        ({"samples": 2**20, "vary": {"beta": (4, 5), "recovery": (4, 5)}}, "more work"),
        ({"samples": 2**21}, "samples must"),
        ({"seed": -1}, "seed must"),
        ({"nodes": 3}, "nodes belong"),
    ],
)
@pytest.mark.parametrize("method", ["sobol", "efast"])
def test_bad_requests_are_refused_before_any_run(method, options, said):
    with pytest.raises(InputError, match=said):
        Scenario("sir", days=3650).global_sensitivity(
            method=method, progress=pytest.fail, **options
        )


@pytest.mark.parametrize("method", ["dgsm", "sobol", "efast"])
def test_a_constant_outcome_is_refused_without_doing_all_the_runs(method):
    shares = []
    with pytest.raises(InputError, match="does not vary"):
        DECAY.global_sensitivity(
            "susceptible:final",
            {"recovery": (0, 1)},
            method=method,
            samples=2**17,
            progress=shares.append,
        )
    assert max(shares) < 0.1


def test_progress_rises_from_0_to_1_and_can_stop_the_work():
    shares = []
    Scenario("seir-protect").global_sensitivity(method="sobol", progress=shares.append)
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1) and len(shares) > 3

    def stop(share):
        if share:
            raise Stopped

    with pytest.raises(Stopped):
        Scenario("seir-protect").global_sensitivity(method="sobol", samples=2**18, progress=stop)
