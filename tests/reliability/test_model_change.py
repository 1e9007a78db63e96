"""The change of a probability with its model, for two lognormal mechanisms in series."""

import functools

import numpy as np
import pytest
from scipy.special import ndtr

from slopewise.reliability import monte_carlo
from slopewise.reliability.model_change import SolvedFailures, change_of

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
    assert change.scatter == pytest.approx(0, abs=1e-9)


def test_ratios_that_scatter_give_an_error():
    found, failures, _ = sampled()
    ratios = np.random.default_rng(1).uniform(1, 1.05, len(failures))
    assert change_of(found, failures, failures.factors, ratios * failures.factors).scatter > 0.05
