"""The share of the variance of the safety margin that a new boring's readings would remove.

Near failure the margin is about linear in the standard normals, along a unit direction a. Then the
mean of the failing samples is a phi(beta) / Pf. Readings with the covariance S, and the covariance
c with the margin, remove the share c' S^-1 c. With several mechanisms, that same mean gives the
first term of the variance that the readings remove from the event of failure itself.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.special import ndtri

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError
from slopewise.reliability import Estimate
from slopewise.variables.distributions import log_normal_density
from slopewise.variables.evidence import Evidence
from slopewise.variables.site_variables import SiteVariables

GROUPS = 24


@dataclass(frozen=True, eq=False)
class Direction:
    """The way to failure, as the sum of independent parts, each of which carries a weight."""

    parts: Floats  # (groups, dimension)
    weights: Floats  # they add up to 1
    is_sampled: bool

    @classmethod
    def of(cls, estimate: Estimate) -> "Direction":
        if (samples := estimate.samples) is None:
            points = estimate.design_points
            weights = np.exp([log_normal_density(np.array(p.reliability_index)) for p in points])
            way = weights @ np.array([point.direction for point in points]) / weights.sum()
            return cls(way[None], np.ones(1), False)
        failing = np.flatnonzero(samples.g[samples.kept] < 0)
        rows, probability = samples.kept[failing], estimate.probability_of_failure
        lines = rows if samples.ancestor is None else samples.ancestor[rows]
        group = np.unique(lines, return_inverse=True)[1] % GROUPS
        if probability >= 1:
            raise AnalysisError(
                "Every sample fails, so no boring would change the answer. Check the study with fs."
            )
        if group.max(initial=0) < 2:
            raise AnalysisError(
                "There are too few independent failures to say what a boring would show. Give "
                "more --samples, or use the default method."
            )
        weights = (group == np.arange(group.max() + 1)[:, None]) * samples.weight[rows]
        weights /= weights.sum()
        length = np.exp(log_normal_density(ndtri(probability))) / probability
        return cls(weights @ samples.u[failing] / length, weights.sum(axis=1), True)

    def share(self, along: Floats) -> tuple[Floats, float]:
        """Each reading's share, from the components along independent readings, (groups, readings).

        Only products of different groups count, since a group's square holds its noise too. The
        standard error, of the sum, is the jackknife's.
        """
        if not self.is_sampled:
            return along[0] ** 2, 0.0
        total, squares, weight = along.sum(axis=0), along**2, self.weights
        shares = (total**2 - squares.sum(axis=0)) / (1 - weight @ weight)
        others = ((total - along) ** 2 - squares.sum(axis=0) + squares).sum(axis=1)
        others /= np.maximum((1 - weight) ** 2 - weight @ weight + weight**2, 1e-12)
        return shares, float(np.sqrt((len(weight) - 1) * others.var()))


class Worth:
    """What readings would add to those that the study has."""

    def __init__(self, variables: SiteVariables, direction: Direction) -> None:
        self._variables, self._direction = variables, direction
        self._parts = direction.parts
        if variables.evidence:
            self._parts = variables.conditioning.by_conditioned(direction.parts)
            seen = variables.conditioning.readings.apply(self._parts)
            self._known = cho_solve((variables.lower, True), seen.T)

    def __call__(self, new: Evidence) -> tuple[Floats, float]:
        """The share that each reading adds to those before it, and the error of their sum."""
        variables = self._variables
        variance, with_margin = variables.variance(new), variables.seen_by(new).apply(self._parts).T
        if variables.evidence:
            cross = variables.covariance(variables.evidence, new)
            white = solve_triangular(variables.lower, cross, lower=True)
            variance, with_margin = variance - white.T @ white, with_margin - cross.T @ self._known
        variance.flat[:: len(new) + 1] += 1e-8  # for a reading that is known already
        along = solve_triangular(cholesky(variance, lower=True), with_margin, lower=True)
        return self._direction.share(along.T)
