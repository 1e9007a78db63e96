"""Real solves that correct a surrogate's probability, whatever the surrogate's errors.

Sample i has the weight w, and by the surrogate it fails with the chance p. It is solved with the
probability q, and then I is 1 if it really fails. The estimate is

    Pf = sum(w p) + sum over the solved samples of w (I - p) / q

which is the difference estimator of survey sampling (Sarndal, Swensson and Wretman 1992). A poor
surrogate only makes it noisy, and the same solves measure that noise. Its limit is that q is 0
outside a band about the surrogate's failures. Failures beyond it must be found by exploring.

With a `SmoothStep`, the second sum has a solve's share of a failure in place of I, and the mean of
that share in place of p.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from slopewise.arrays import Bools, Floats, Ints
from slopewise.reliability.active_learning.smoothing import SmoothStep
from slopewise.reliability.weighted_samples import Samples, log_interval

# The band holds the lowest margins, up to this many times the surrogate's probability.
BAND = 20
FEWEST_ROWS = 256
# Solves are placed as if this share of the failures were false, however sure the surrogate is,
FALSE_SHARE = 0.08
# and this share of them goes just to the safe side, however sure it is there.
SAFE_SIDE = 0.12
# Beyond this factor, a correction shows a surrogate too poor to have found all the failures.
LARGEST_CORRECTION = 1.6


@dataclass(frozen=True, eq=False)
class Band:
    """The distinct samples that real solves may go to, from the lowest predicted margin up."""

    samples: Samples
    rows: Ints  # every row in the band
    point: Ints  # for each of those, which distinct sample it is
    first: Ints  # a row of each distinct sample
    weight: Floats
    chance: Floats  # of failing, by the surrogate
    known: Bools  # whether it has been solved already
    expected: Floats  # the mean of what its solve would count as, and the variance of that
    variance: Floats
    step: SmoothStep | None = None

    @classmethod
    def of(
        cls,
        samples: Samples,
        predict: Callable[[Ints], tuple[Floats, Floats]],
        label: Floats | None = None,
        smooths: bool = False,
    ) -> "Band":
        """`predict` gives the mean and std of some rows' margins, on any scale that fails below 0.

        A std of 0 marks a sample that has been solved. A chain that refuses a move holds one sample
        in several rows, which have the same `label`. If it `smooths`, the means must be the
        samples' own margins, and none may be known.
        """
        order, count = ranked_in_band(samples)
        rows = order[: max(count, FEWEST_ROWS)]
        _, start, point = np.unique(
            rows if label is None else label[rows], return_index=True, return_inverse=True
        )
        point, first = np.argsort(np.argsort(start))[point], rows[np.sort(start)]
        mean, std = predict(first)
        weight = np.bincount(point, samples.weight[rows]).astype(float)
        chance = np.where(std == 0, mean < 0, ndtr(-mean / np.maximum(std, 1e-100)))
        counts = chance, chance * (1 - chance)
        if step := SmoothStep.suiting(mean, std, weight) if smooths else None:
            counts = step.mean(mean, std), step.variance(mean, std)
        return cls(samples, rows, point, first, weight, chance, std == 0, *counts, step)

    @property
    def probability(self) -> float:
        return float(self.weight @ self.chance)

    def solves_for(self, cov: float) -> float:
        """How many solves give the correction this c.o.v., if the surrogate knows its errors."""
        spread = self.weight**2 * self.variance
        variance = np.sum(spread / self._priority()) / max(self.probability, 1e-150) ** 2
        return float(variance / cov**2)

    def choose(
        self, count: int, rng: np.random.Generator, places: Floats | None = None
    ) -> tuple[Ints, Floats]:
        """Distinct samples and their q, evenly spaced along the margins.

        Given the samples' `places`, they are spaced along the failures' longest axis instead, so
        that even a few solves reach each separate region.
        """
        q = _inclusion(self._priority() * ~self.known, count)
        order = np.arange(len(q))
        if places is not None and self.probability:
            spread = np.cov(places.T, aweights=self.weight * self.chance, ddof=0)
            axis = np.linalg.eigh(np.atleast_2d(spread))[1][:, -1]
            order = np.lexsort((places @ axis, self.chance < 0.5))
        edges = np.floor(np.r_[0, np.cumsum(q[order])] + rng.random())
        chosen = order[np.diff(edges) > 0][:count]
        return chosen, q[chosen]

    def _priority(self) -> Floats:
        """The variance is least for q in proportion to w sqrt(p (1 - p)), on a sharp step."""
        weight = self.weight
        variance = (1 - FALSE_SHARE) * (self.variance + FALSE_SHARE * self.expected**2)
        below = np.maximum(np.cumsum(weight), max(self.probability, 1e-150))
        parts = (
            (1 - SAFE_SIDE, weight * np.sqrt(variance)),
            (SAFE_SIDE, weight * (1 - self.chance) * (below[0] / below) ** 2),
        )
        mixed = sum(share * part / part.sum() for share, part in parts if part.sum() > 1e-200)
        return np.maximum(mixed / np.sum(mixed), 1e-200)


@dataclass(frozen=True, eq=False)
class Corrected:
    """A probability that rests on real solves."""

    value: float
    surrogate_value: float
    cov: float  # of the sampling and of the correction together
    correction_cov: float
    effective_size: float  # how many independent samples of equal weight it is worth
    solves: int
    rows: Ints  # those that were solved
    actual: Floats  # their margins

    @classmethod
    def of(
        cls, band: Band, chosen: Ints, q: Floats, actual: Floats, shares: Floats | None = None
    ) -> "Corrected":
        """The `shares`, if given, take the place of I: each solve fails only in part."""
        weight, chance = band.weight[chosen], band.chance[chosen]
        counted = band.step(actual) if band.step else 1.0 * (actual < 0)
        failed = counted if shares is None else shares
        terms = weight * (failed - band.expected[chosen]) / q
        value = band.probability + float(terms.sum())
        known = float(band.weight[band.known] @ band.chance[band.known])
        if len(q) and (value - known < (band.probability - known) / 4 or not failed.any()):
            # So little is left that the difference is mostly noise. Count the real failures alone.
            terms = weight * failed / q
            value = known + float(terms.sum())
        sampling, parts = _sampling_scatter(band)
        # The terms measure both the correction's variance and what I - p adds to the sampling's.
        squares = float(np.sum(terms**2))
        # Failures that are all confirmed still leave room for about one that would not be.
        confirmed = chance.sum() / (failed.max(initial=0) or 1)
        correction = squares + ((value - known) / max(confirmed, 1)) ** 2
        scale = 1 / value if value else math.inf
        margins = np.full(len(band.first), np.nan)
        margins[chosen] = actual
        solved = np.isin(band.point, chosen)
        return cls(
            value=min(value, 1.0),
            surrogate_value=band.probability,
            cov=math.sqrt(sampling + correction + 1e-300) * scale,
            correction_cov=math.sqrt(correction + 1e-300) * scale,
            effective_size=value**2 / (parts + squares) if value else 0.0,
            solves=len(q),
            rows=band.rows[solved],
            actual=margins[band.point[solved]],
        )

    @property
    def factor(self) -> float:
        return self.value / self.surrogate_value if self.surrogate_value else 1.0

    def passes(self, largest_cov: float, least_size: float) -> bool:
        """Whether the correction is modest and precise, and no few samples dominate the result."""
        modest = 1 / LARGEST_CORRECTION <= self.factor <= LARGEST_CORRECTION
        return modest and self.correction_cov <= largest_cov and self.effective_size >= least_size

    def account(self) -> str:
        """What the real solves showed, for a warning."""
        if not self.value:
            return f"None of the {self.solves} samples that were solved to check it failed."
        return (
            f"Its {self.solves} checking solves change the probability {self.factor:.2g} times, "
            f"give or take {self.correction_cov:.0%}, and the effective sample size is "
            f"{self.effective_size:.1f}."
        )

    def interval(self) -> tuple[float, float]:
        if not self.value:
            return 0.0, self.surrogate_value
        return log_interval(self.value, self.cov, self.effective_size)

    def applied_to(self, samples: Samples) -> Samples:
        """The samples, with the real margins where they are known, and weights that add up to this
        value.
        """
        g = samples.g.copy()
        g[self.rows] = self.actual
        return replace(samples, g=g).with_probability(self.value)


def ranked_in_band(samples: Samples) -> tuple[Ints, int]:
    """The rows from the lowest margin up, and how many of them lie within the band."""
    order = np.argsort(samples.g, kind="stable")
    reach = BAND * samples.weight[samples.g < 0].sum()
    return order, int(np.searchsorted(np.cumsum(samples.weight[order]), reach, side="right"))


def _sampling_scatter(band: Band) -> tuple[float, float]:
    """The variance of sum(w p), and the sum of the squares of its independent parts."""
    samples, shares = band.samples, band.samples.weight[band.rows] * band.chance[band.point]
    parts = shares if samples.ancestor is None else np.bincount(samples.ancestor[band.rows], shares)
    return samples.variance(band.rows, shares), float(np.sum(parts**2))


def _inclusion(priority: Floats, count: int) -> Floats:
    """Probabilities in proportion that add up to `count`. One that would pass 1 is 1."""
    certain = np.zeros(len(priority), dtype=bool)
    while (rest := priority[~certain].sum()) > 0:
        q = np.where(certain, 1.0, priority * (count - certain.sum()) / rest)
        if q.max() <= 1:
            return q
        certain |= q >= 1
    return certain.astype(float)
