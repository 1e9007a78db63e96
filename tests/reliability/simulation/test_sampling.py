"""Monte Carlo, Latin hypercubes and subset simulation, against exact probabilities."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import binomtest

from slopewise import InputError
from slopewise.reliability import (
    generalized_subset,
    latin_hypercube,
    monte_carlo,
    subset_simulation,
)
from slopewise.reliability.simulation import mcmc
from slopewise.reliability.weighted_samples import Record
from tests.reliability.problems import SUBSET_PROBLEMS, four_branch, score, wavy


def check(estimates, exact, coverage):
    result = score(estimates, exact)
    assert abs(result.bias) <= max(0.05, 2 * result.bias_error)
    assert result.coverage >= coverage
    return result


@pytest.mark.parametrize("estimator", [monte_carlo, latin_hypercube])
def test_direct_sampling_is_unbiased_and_covers(estimator):
    check([estimator(wavy, 2, samples=2000, seed=seed) for seed in range(300)], 3.1320e-2, 0.93)


def test_the_binomial_interval_is_exact():
    found = monte_carlo(wavy, 2, samples=500, seed=1)
    expected = binomtest(round(500 * found.probability_of_failure), 500).proportion_ci()
    assert found.interval == pytest.approx(tuple(expected))


def test_one_sample():
    assert monte_carlo(wavy, 2, samples=1, seed=1).interval == pytest.approx((0, 0.975))


def test_a_hypercube_has_one_sample_in_each_slice():
    u = latin_hypercube(wavy, 3, samples=200, seed=1).samples.u
    slices = np.sort((200 * ndtr(u)).astype(int), axis=0)
    assert (slices == np.arange(200)[:, None]).all()


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("name", ["four-branch", "wavy", "product"])
def test_subset_is_unbiased_and_covers(name):
    g, dimension, exact = SUBSET_PROBLEMS[name]
    check([subset_simulation(g, dimension, seed=seed) for seed in range(150)], exact, 0.92)


@pytest.mark.slow
@pytest.mark.parametrize("name", SUBSET_PROBLEMS)
def test_subset_over_many_seeds(name):
    g, dimension, exact = SUBSET_PROBLEMS[name]
    # The unit c.o.v. of 500 runs is itself uncertain by 5%, too much to test a limit with.
    runs = (subset_simulation(g, dimension, seed=seed) for seed in range(2000))
    result = check(runs, exact, 0.93)
    assert result.unit_cov <= {"linear-100": 27, "four-branch": 13}.get(name, np.inf)


@pytest.mark.parametrize(
    "g",
    [
        lambda u: np.floor(2 * (3 - u[:, 0])),
        lambda u: np.clip(3 - u[:, 0], -0.1, 1.0),
        lambda u: np.where(u[:, 0] < 2, np.inf, 3 - u[:, 0]),
    ],
    ids=["steps", "capped", "infinite"],
)
def test_ties_cause_no_bias(g):
    check([subset_simulation(g, 2, seed=seed) for seed in range(150)], ndtr(-3), 0.9)


def test_a_sample_count_that_the_chains_do_not_divide():
    runs = [subset_simulation(four_branch, 2, samples=333, seed=seed) for seed in range(200)]
    check(runs, 2.2228e-3, 0.92)
    assert runs[0].samples.weight.sum() == pytest.approx(1)


def test_a_response_that_cannot_fail_ends_at_the_cap():
    found = subset_simulation(lambda u: np.exp(u[:, 0]), 1, samples=200, seed=1, max_levels=6)
    assert found.probability_of_failure == 0
    assert len(found.levels) == 6
    assert found.interval[1] < 1e-5


def test_closing_in_on_a_safe_minimum_is_no_stall():
    found = subset_simulation(lambda u: 0.5 + np.abs(u[:, 0]), 1, seed=1)
    assert found.converged
    assert found.interval[1] < 1e-6


def test_chains_that_cannot_move_are_reported():
    def needles(u):
        return np.sin(1e7 * u[:, 0]) + np.sin(1e7 * u[:, 1]) + 1.9995

    found = subset_simulation(needles, 2, seed=1)
    assert not found.converged
    assert any("move was refused" in warning for warning in found.warnings)
    assert found.interval[1] > 1e-4


def test_quantiles_and_other_thresholds_cover():
    quantiles, probabilities = [], []
    for seed in range(200):
        found = subset_simulation(lambda u: 1.5 - u[:, 0], 2, seed=seed, target_probability=1e-4)
        quantiles.append(found.quantile(1e-4))
        probabilities.append(found.probability_below(-1.5))
    for results, exact in (quantiles, 1.5 + ndtri(1e-4)), (probabilities, ndtr(-3)):
        assert np.mean([value for value, _ in results]) == pytest.approx(exact, rel=0.04)
        assert np.mean([low <= exact <= high for _, (low, high) in results]) >= 0.92


def test_stopping_at_the_quantile():
    found = subset_simulation(
        lambda u: 9 - u[:, 0], 2, samples=2000, seed=1, target_probability=1e-3, stop_at_target=True
    )
    assert found.evaluations == 5600
    assert found.quantile(1e-3).value == np.sort(found.samples.g)[199]
    with pytest.raises(InputError, match="target_probability=1e-09"):
        found.quantile(1e-9)


@pytest.mark.parametrize("estimator", [subset_simulation, generalized_subset])
def test_keeping_only_the_seeds_changes_nothing(estimator, monkeypatch):
    def g(u):
        return np.round(np.column_stack([2.5 - u[:, 0], 3 - u[:, 1]]), 1)

    whole = estimator(g, 12_000, samples=100, seed=3)
    monkeypatch.setattr(mcmc, "WHOLE_LEVEL_VALUES", 0)
    lean = estimator(g, 12_000, samples=100, seed=3)
    assert lean == whole
    np.testing.assert_array_equal(g(lean.samples.u), lean.samples.modes[lean.samples.kept])


def test_a_full_record_keeps_a_fair_share_of_the_failures():
    rng, record = np.random.default_rng(1), Record(1, 1, kept_bytes=8 * 1000)
    for _ in range(100):
        u = rng.standard_normal((200, 1))
        record.add(u, u)
    samples = record.samples(np.full(20_000, 1 / 20_000), draws=(20_000,))
    assert 700 < len(samples.u) <= 1000
    np.testing.assert_array_equal(samples.u[:, 0], samples.g[samples.kept])
    assert samples.u.max() < 0
    assert samples.u.mean() == pytest.approx(-((2 / np.pi) ** 0.5), abs=0.06)
    assert samples.kept.mean() == pytest.approx(10_000, abs=600)


def test_generalized_subset_reaches_rare_modes():
    indices = np.array([1.5, 3.0, 4.5])
    runs = [generalized_subset(lambda u: indices - u, 3, seed=seed) for seed in range(100)]
    check(runs, 1 - ndtr(indices).prod(), 0.9)
    for number, index in enumerate(indices):
        modes = [run.modes[number] for run in runs]
        mean = np.mean([mode.probability_of_failure for mode in modes])
        assert mean == pytest.approx(ndtr(-index), rel=0.12)
        assert np.mean([m.interval[0] <= ndtr(-index) <= m.interval[1] for m in modes]) >= 0.9


def test_a_mode_that_cannot_fail_is_bounded():
    found = generalized_subset(lambda u: np.column_stack([2 - u[:, 0], 1 + 0 * u[:, 0]]), 1, seed=1)
    assert found.modes[1].probability_of_failure == 0
    assert 0 < found.modes[1].interval[1] < 0.01
    assert "mode 2 never failed" in found.warnings[0]


def test_a_very_deep_run_says_that_it_may_have_passed_a_mode():
    def hidden_mode(u):
        return np.minimum(0.1 * (8 - u[:, 0]), 6 - u[:, 1])

    assert any(
        "likelier way" in each for each in subset_simulation(hidden_mode, 2, seed=1).warnings
    )
    shallow = subset_simulation(lambda u: 4 - u[:, 0], 2, seed=1)
    assert not any("likelier way" in each for each in shallow.warnings)
