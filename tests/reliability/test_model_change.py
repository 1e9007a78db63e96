"""The change of a probability with its model, for two lognormal mechanisms in series."""

import functools

import numpy as np
import pytest
from scipy.special import ndtr

from slopewise.reliability import monte_carlo
from slopewise.reliability.model_change import SolvedFailures, change_of, counted_change

INDICES, SPREADS = np.array([2.3, 2.5]), np.array([0.03, 0.4])  # of ln F


def factors(u):
    return np.exp(SPREADS * (INDICES - u))


def exact(ratios):
    return 1 - ndtr(INDICES + np.log(ratios) / SPREADS).prod()


@functools.cache
def sampled():
    found = monte_carlo(lambda u: factors(u).min(axis=1) - 1, 2, samples=400_000, seed=1)
    u = found.samples.u[found.samples.g[found.samples.kept] < 0][:16]
    governs = factors(u).argmin(axis=1)
    own = factors(u).min(axis=1)
    gradients = -np.eye(2)[governs] * (SPREADS[governs] * own)[:, None]
    return found, SolvedFailures(u, own, gradients), governs


def test_failures_are_grouped_by_their_gradients():
    _, failures, governs = sampled()
    assert set(governs) == {0, 1}
    assert ((failures.mechanisms == failures.mechanisms[0]) == (governs == governs[0])).all()


@pytest.mark.parametrize("ratios", [(1, 1), (1, 1.1), (1.02, 1), (1.02, 1.02), (0.99, 0.95)])
def test_each_mechanism_changes_by_its_own_ratio_and_its_own_spread(ratios):
    found, failures, governs = sampled()
    better = failures.factors * np.array(ratios)[governs]
    change = change_of(found, failures, failures.factors, better)
    assert change.factor == pytest.approx(exact(ratios) / exact((1, 1)), rel=0.06)
    assert change.scatter == pytest.approx(0, abs=1e-9) and not change.is_refuted


def test_ratios_that_scatter_give_an_error():
    found, failures, _ = sampled()
    ratios = np.random.default_rng(1).uniform(1, 1.05, len(failures))
    assert change_of(found, failures, failures.factors, ratios * failures.factors).scatter > 0.05


def test_failures_that_all_prove_false_refute_the_ratios():
    """The better model has one factor for them all, so its ratio grows with their depth."""
    found, failures, _ = sampled()
    better = np.full(len(failures), 1.001)
    change = change_of(found, failures, failures.factors, better)
    assert change.factor > 0.3 and change.is_refuted
    assert counted_change(failures.factors, better).factor == 0


def test_a_count_has_the_binomial_error():
    change = counted_change(np.full(16, 0.9), np.r_[np.full(4, 0.95), np.full(12, 1.1)])
    assert change.factor == 0.25
    assert change.scatter == pytest.approx(np.sqrt(0.25 * 0.75 / 16) / 0.25)
