"""Strata of the standard normal space, against the truncated normal and exact sums."""

import numpy as np
import pytest
from scipy import stats

from slopewise.reliability import subset_simulation
from slopewise.reliability.stratification import Split, combined, strata_of

LEANING = np.array([0.6, 0.0, 0.8])


def split(*thresholds, direction=LEANING):
    return Split("load", direction, thresholds, thresholds)


def test_the_strata_of_two_inputs_fill_the_space_once():
    strata = strata_of([split(-1.0, 3.0), split(2.0, direction=np.array([0.0, 1.0, 0.0]))])
    shares = [each.probability for each in strata]
    assert len(shares) == 6 and shares == sorted(shares) and sum(shares) == pytest.approx(1)
    assert shares[0] == pytest.approx(stats.norm.sf(3) * stats.norm.sf(2))


def test_an_input_that_is_correlated_with_a_split_one_is_not_split():
    assert len(strata_of([split(3.0), split(2.0, direction=np.array([1.0, 0.0, 0.0]))])) == 2


@pytest.mark.parametrize("thresholds", [(3.5,), (-6.0, 0.5), (5.0, 6.5)])
def test_a_stratum_gives_the_truncated_normal_and_leaves_the_other_directions(thresholds):
    u = np.random.default_rng(1).normal(size=(4000, 3))
    for stratum in strata_of([split(*thresholds)]):
        moved, law = stratum(u), stats.truncnorm(stratum.lower[0], stratum.upper[0])
        assert stats.kstest(moved @ LEANING, law.cdf).pvalue > 1e-3
        assert np.cross(moved - u, LEANING) == pytest.approx(0, abs=1e-9)


def test_the_gradient_through_a_stratum_is_that_of_finite_differences():
    u, weights = np.random.default_rng(2).normal(size=(2, 5, 3))
    for stratum in strata_of([split(1.0, 3.0)]):
        steps = [(stratum(u + step) - stratum(u - step)) * weights for step in 1e-6 * np.eye(3)]
        assert stratum.pullback(u, weights) == pytest.approx(np.sum(steps, 2).T / 2e-6, abs=1e-6)


def test_the_sum_over_strata_covers_a_failure_that_needs_a_rare_load():
    def margin(u):
        return 4.5 - u[:, 1] - 3 * (u @ LEANING > 4)

    exact = stats.norm.sf(4) * stats.norm.sf(1.5) + stats.norm.cdf(4) * stats.norm.sf(4.5)
    strata, runs = strata_of([split(4.0)]), []
    for seed in range(0, 80, 2):
        parts = [
            subset_simulation(lambda u, each=each: margin(each(u)), 3, seed=seed + number)
            for number, each in enumerate(strata)
        ]
        runs.append(combined(strata, parts))
    assert sum(each.interval[0] < exact < each.interval[1] for each in runs) >= 35
    assert np.mean([each.probability_of_failure for each in runs]) == pytest.approx(exact, rel=0.1)
    samples = runs[0].samples
    assert samples.weight[samples.g < 0].sum() == pytest.approx(runs[0].probability_of_failure)
    assert margin(samples.u) == pytest.approx(samples.g[samples.kept])
