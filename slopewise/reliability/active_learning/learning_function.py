"""Kriging's uncertainty in the probability, and the solves that would most reduce it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from slopewise.arrays import Floats, Ints
from slopewise.reliability.active_learning.kriging_limit_state import KrigingLimitState
from slopewise.reliability.simulation.subset_levels import run_levels
from slopewise.reliability.weighted_samples import Samples

SURROGATE_LEVELS = 14
PESSIMISM = 2.5
POINTS = 400
DRAWS = 400


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The state of a surrogate, judged on a population that covers all it could call failure."""

    population: Samples
    """Its first mode is the Kriging mean, and its second a pessimistic bound."""
    probability: float
    low: float
    high: float
    """With `low`, the 95% range of the probability over the Kriging model's realisations."""
    u: Floats
    """Points whose sign is uncertain."""
    misclassified: Floats
    """The probability that each stands for, times its chance of the wrong sign."""
    covariance: Floats
    noise: float

    @property
    def error(self) -> float:
        """The larger half of the range, relative to the probability."""
        if self.probability == 0:
            return np.inf
        return max(self.high / self.probability - 1, 1 - self.low / self.probability)

    def most_informative(self, count: int) -> Floats:
        """Up to `count` points, each the one that most reduces the uncertainty that is left.

        A solve at j removes the share C_ij^2 / (C_ii C_jj) of the variance at i, whatever its
        result. So a whole batch can be chosen in advance, and it spreads itself out.
        """
        covariance = self.covariance.copy()
        floor = self.noise**2 + 1e-9 * np.abs(np.diag(covariance)).max() + 1e-300
        worth = self.misclassified / (np.abs(np.diag(covariance)) + floor)
        chosen: list[int] = []
        for _ in range(min(count, len(self.u))):
            variance = np.abs(np.diag(covariance)) + floor
            gain = worth @ covariance**2 / variance
            gain[chosen] = -np.inf
            best = int(np.argmax(gain))
            chosen.append(best)
            covariance -= np.outer(covariance[best], covariance[best] / variance[best])
        return self.u[chosen]


def assess(surrogate: KrigingLimitState, inflation: float) -> Uncertainty:
    """Judge the surrogate, with its standard deviations multiplied by `inflation`."""

    def mean_and_bound(u: Floats) -> Floats:
        mean, std = surrogate.predict(u)
        return np.column_stack([mean, mean - PESSIMISM * inflation * std])

    size = 2000 if surrogate.model.dimension <= 100 else 500
    subset_run = run_levels(
        surrogate.as_model(mean_and_bound),
        size,
        max_levels=SURROGATE_LEVELS,
        every_mode=True,
        kept_bytes=np.inf,
    )
    population, rng = subset_run.samples, surrogate.model.rng
    mean, bound = population.modes.T
    std = np.maximum((mean - bound) / PESSIMISM, 1e-300)
    wrong = np.maximum(ndtr(-np.abs(mean) / std), 1e-30)
    rows, mass = _representatives(population, np.sqrt(wrong), rng)
    covariance = inflation**2 * surrogate.kriging.covariance(surrogate.inputs(population.u[rows]))
    noise = inflation * surrogate.kriging.noise

    failed = _realisations(mean[rows], covariance, noise, rng) < 0
    changes = (failed.astype(float) - (mean[rows] < 0)) @ mass
    fall, rise = np.quantile(changes, [0.025, 0.975])
    probability = min(float(population.weight[mean < 0].sum()), 1.0)
    high = probability + max(rise, 0.0)
    if probability == 0:
        high = max(high, subset_run.unseen[1], float(population.weight[bound < 0].sum()))
    low = max(probability + min(fall, 0.0), 0.0)
    misclassified = mass * wrong[rows]
    return Uncertainty(
        population, probability, low, high, population.u[rows], misclassified, covariance, noise
    )


def _representatives(
    population: Samples, interest: Floats, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """Distinct rows drawn by weight times interest, and the probability that each stands for."""
    cumulative = np.cumsum(population.weight * interest)
    step = cumulative[-1] / POINTS
    drawn = np.searchsorted(cumulative, step * (np.arange(POINTS) + 0.999 * rng.random()))
    # A chain that refused a move holds one point in several rows.
    _, first, group = np.unique(population.u[drawn, 0], return_index=True, return_inverse=True)
    return drawn[first], np.bincount(group, step / interest[drawn]).astype(float)


def _realisations(
    mean: Floats, covariance: Floats, noise: float, rng: np.random.Generator
) -> Floats:
    """Joint draws of the limit state. Errors that are far apart partly cancel, as they should."""
    variances, axes = np.linalg.eigh(covariance)
    stds = np.sqrt(np.maximum(variances, 0) + noise**2)
    return mean + (rng.standard_normal((DRAWS, len(mean))) * stds) @ axes.T
