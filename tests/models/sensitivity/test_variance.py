"""Sobol and eFAST, against the Ishigami function's known indices, SALib, and closed forms."""

from math import pi

import numpy as np
import pytest
from SALib.analyze import fast as salib_fast
from SALib.analyze import sobol as salib_sobol
from SALib.sample import fast_sampler
from SALib.sample import sobol as salib_sampler

from epilever import InputError, Scenario
from epilever.models.analysis import batches
from epilever.models.analysis.progress import Stopped
from epilever.models.sensitivity import efast, saltelli

RANGES = dict.fromkeys("xyz", (-pi, pi))
SALIB_PROBLEM = {"num_vars": 3, "names": list(RANGES), "bounds": list(RANGES.values())}
# The Ishigami function's partial variances: from x alone, y alone, and x with z.
V1 = (1 + 0.1 * pi**4 / 5) ** 2 / 2
V2 = 49 / 8
V13 = 8 * 0.01 * pi**8 / 225
FIRST, TOTAL, PAIRS = np.array([[V1, V2, 0], [V1 + V13, V2, V13], [0, V13, 0]]) / (V1 + V2 + V13)
# With three inputs there are three pairs, so the kinds of index stack into one array.
EXACT = np.array([FIRST, TOTAL, TOTAL - FIRST, PAIRS])


def ishigami(points):
    x, y, z = points[np.arange(len(points))].T
    return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)


def sobol_of_ishigami(samples, seed):
    values = ishigami(saltelli.SaltelliDesign(RANGES, samples, seed, second_order=True))
    return saltelli.estimate(values.reshape(samples, -1), 3, seed)


def test_sobol_finds_the_ishigami_indices():
    np.testing.assert_allclose(sobol_of_ishigami(2**14, 1).indices, EXACT, atol=0.005)


def test_sobol_intervals_hold_the_ishigami_indices():
    trials = (sobol_of_ishigami(256, seed) for seed in range(40))
    assert np.mean([abs(indices - EXACT) <= margins for indices, margins in trials]) >= 0.95


def test_sobol_has_salibs_design_estimates_and_intervals():
    salib_points = salib_sampler.sample(SALIB_PROBLEM, 1024, seed=3)
    design = saltelli.SaltelliDesign(RANGES, 1024, 3, second_order=True)
    design.a, design.b = salib_points[0::8], salib_points[7::8]
    np.testing.assert_array_equal(design[np.arange(len(design))], salib_points)
    values = ishigami(salib_points)
    peer = salib_sobol.analyze(SALIB_PROBLEM, values, num_resamples=1000, seed=1)
    indices, margins = saltelli.estimate(values.reshape(1024, 8), 3, 1)
    pairs = np.triu_indices(3, 1)
    np.testing.assert_allclose(indices.first, peer["S1"], rtol=1e-9)
    np.testing.assert_allclose(indices.total, peer["ST"], rtol=1e-9)
    np.testing.assert_allclose(indices.second, peer["S2"][pairs], rtol=1e-9)
    np.testing.assert_allclose(margins.first, peer["S1_conf"], rtol=0.2)
    np.testing.assert_allclose(margins.total, peer["ST_conf"], rtol=0.2)
    np.testing.assert_allclose(margins.second, peer["S2_conf"][pairs], rtol=0.2)


@pytest.mark.parametrize("seed", range(3))
def test_efast_finds_the_ishigami_indices(seed):
    design = efast.SearchCurves(RANGES, 2**14, seed)
    first, total = efast.estimate(ishigami(design).reshape(design.shape))
    np.testing.assert_allclose([first, total], [FIRST, TOTAL], atol=0.03)


@pytest.mark.filterwarnings("ignore:FAST confidence")
@pytest.mark.parametrize("length", [257, 1000])
def test_efast_on_one_curve_is_salibs(length):
    values = ishigami(fast_sampler.sample(SALIB_PROBLEM, length, seed=2))
    peer = salib_fast.analyze(SALIB_PROBLEM, values, seed=1)
    indices = efast.estimate(values.reshape(1, 3, length))
    np.testing.assert_allclose(indices, [peer["S1"], peer["ST"]], rtol=1e-6, atol=1e-12)


# With no infection, I(t) = I0 exp(-recovery t): a product of independent factors.
DECAY = Scenario("sir", set={"beta": 0}, days=20)
FACTORS = {"start_infectious": (100, 900), "recovery": (0.05, 0.3), "population": (1e5, 1e6)}


def decay_indices(t):
    """Returns the first-order indices of the two factors on day t, and their interaction."""
    mean, square = ((np.exp(-0.05 * s) - np.exp(-0.3 * s)) / (0.25 * s) for s in (t, 2 * t))
    spreads = np.array([800**2 / 12 / 500**2, square / mean**2 - 1])
    parts = np.array([*spreads, spreads.prod(axis=0)])
    return parts / parts.sum()


@pytest.mark.parametrize(("method", "tolerance"), [("sobol", 0.01), ("efast", 0.03)])
def test_a_model_with_known_indices(method, tolerance):
    cases, rate, both = decay_indices(10)
    result = DECAY.global_sensitivity("infectious:day=10", FACTORS, method=method, samples=8192)
    indices = [(index.first, index.total) for index in result.indices.values()]
    np.testing.assert_allclose(
        indices, [(cases, cases + both), (rate, rate + both), (0, 0)], atol=tolerance
    )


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
    cases, rate, both = np.transpose([decay_indices(day) for day in result.day])
    np.testing.assert_allclose(result.first["start_infectious"], cases, atol=0.01)
    np.testing.assert_allclose(result.total["recovery"], rate + both, atol=0.01)


def test_days_before_a_varied_change_have_no_indices():
    scenario = Scenario("sir", changes=[(12, {"beta": 0.2})], days=30)
    result = scenario.sobol_over_time("infectious", {"beta@1": (0.1, 0.3)}, every=10)
    np.testing.assert_allclose(result.total["beta@1"], [np.nan, 1, 1], atol=0.01)


@pytest.mark.parametrize("name", ["age-policy", "masks", "sei2r", "unreported"])
@pytest.mark.slow
def test_the_two_methods_agree(name):
    by_sobol = Scenario(name).global_sensitivity(method="sobol", samples=1024)
    by_efast = Scenario(name).global_sensitivity(method="efast", samples=1024)
    for key, index in by_sobol.indices.items():
        assert by_efast.indices[key].total == pytest.approx(index.total, abs=0.1 + by_sobol.margin)


@pytest.mark.parametrize("method", ["sobol", "efast"])
@pytest.mark.slow
def test_results_repeat_exactly_on_any_number_of_threads(method, monkeypatch):
    by_cores = {}
    for cores in (1, 3):
        monkeypatch.setattr(batches, "cores", lambda cores=cores: cores)
        by_cores[cores] = dict(Scenario("seir-protect").global_sensitivity(method=method).indices)
    assert by_cores[1] == by_cores[3]
    assert by_cores[1] != Scenario("seir-protect").global_sensitivity(method=method, seed=1).indices


@pytest.mark.parametrize(
    ("options", "message"),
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
def test_bad_requests_are_refused_before_any_run(method, options, message):
    with pytest.raises(InputError, match=message):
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
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert len(shares) > 3

    def stop(share):
        if share:
            raise Stopped

    with pytest.raises(Stopped):
        Scenario("seir-protect").global_sensitivity(method="sobol", samples=2**18, progress=stop)
