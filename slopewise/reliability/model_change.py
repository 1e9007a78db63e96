"""The probability of failure under a better model, from a few failures that it solved again.

A failing sample has the factor F on the model that was sampled, and r F on the better one. Of the
failures by its mechanism, the share that would still fail at that ratio is

    T(r) = P(F < 1 / r) / P(F < 1),

which the run's own weighted samples give. Each mechanism has its own T and its own ratios, so

    Pf' = Pf times the sum over the mechanisms of (its share of the failures) (its mean T(r)).

It assumes that r does not depend on how deep a failure is. The count of the solved failures that
remain tests that, and can take its place. It sees a failure that only the better model has through
the ratios below 1, and otherwise not at all.
"""

import math
from dataclasses import astuple, dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import bdtr, bdtrc, log_ndtr, ndtri

from slopewise.arrays import Bools, Floats, Ints
from slopewise.reliability.estimate import Estimate
from slopewise.variables.distributions import log_normal_density

SAME_MECHANISM = 0.7  # the cosine between two gradients
# Independent failures that can describe how deep those of a mechanism are.
ENOUGH_FAILURES = 20
INCREDIBLE = 0.002  # the chance of a count of failures that refutes T
NEAR_PLANE = 1.0  # standard deviations from failing, within which a plane explains a failure


@dataclass(frozen=True, eq=False)
class SolvedFailures:
    """Typical failures, with their factors and the gradients by u on the sampled model."""

    u: Floats
    factors: Floats
    gradients: Floats

    def __len__(self) -> int:
        return len(self.u)

    def take(self, rows: Ints) -> "SolvedFailures":
        return SolvedFailures(self.u[rows], self.factors[rows], self.gradients[rows])

    def with_those_of(self, other: "SolvedFailures") -> "SolvedFailures":
        pairs = zip(astuple(self), astuple(other), strict=True)
        return SolvedFailures(*map(np.concatenate, pairs))

    @property
    def mechanisms(self) -> Ints:
        """Equal for failures whose gradients are alike, and for all those that have none."""
        sizes = np.linalg.norm(self.gradients, axis=1)
        ways = self.gradients / np.maximum(sizes, 1e-300)[:, None]
        is_alike = (ways @ ways.T > SAME_MECHANISM) | np.outer(sizes == 0, sizes == 0)
        return connected_components(is_alike, directed=False)[1].astype(int)

    @property
    def index_slopes(self) -> Floats:
        """d(reliability index)/d(ln F) of each one's mechanism, or 0 if it has no gradient."""
        sizes = np.linalg.norm(self.gradients, axis=1)
        return np.divide(self.factors, sizes, out=np.zeros(len(self)), where=sizes > 0)

    def sensitivities(self, probability: float) -> Floats:
        """-d(ln Pf)/d(ln F) of each one's mechanism."""
        index = np.array(-ndtri(min(probability, 0.5)))
        return self.index_slopes * np.exp(log_normal_density(index) - log_ndtr(-index))


@dataclass(frozen=True)
class Change:
    """The new probability over the old, and the parts of its c.o.v."""

    factor: float
    scatter: float  # from that of the ratios
    sampling: float  # from the samples that give T
    is_refuted: bool = False  # by the count of the solved failures that remain


def change_of(found: Estimate, failures: SolvedFailures, old: Floats, new: Floats) -> Change:
    """`old` and `new` are the factors of these failures on the two models."""
    labels = failures.mechanisms
    rows, owners, is_alike = _owners(found, failures)
    tails = [_Tail(found, rows[labels[owners] == label]) for label in range(labels.max() + 1)]
    counts = np.bincount(labels)
    shares = counts.astype(float)
    if found.samples and sum(each.count for each in tails) >= ENOUGH_FAILURES:
        # Failures like none of those solved are of rare mechanisms, for which each may stand.
        weights = found.samples.weight[rows]
        shares = np.bincount(labels[owners], weights * is_alike, len(counts)).astype(float)
        shares += weights[~is_alike].sum() / len(counts)
    has_ratio = (old > 0) & (new > 0)
    shifts = np.log(np.divide(new, old, out=np.ones(len(old)), where=has_ratio))
    remaining = np.array(
        [
            tails[label].remaining(shift, slope) if ratio else float(factor < 1)
            for label, shift, slope, ratio, factor in zip(
                labels, shifts, failures.index_slopes, has_ratio, new, strict=True
            )
        ]
    )
    is_unknown = np.isnan(remaining)
    remaining[is_unknown] = new[is_unknown] < 1
    is_refuted = _refutes(new[old < 1] < 1, remaining[old < 1])
    shares /= shares.sum()
    means = np.bincount(labels, remaining) / counts
    if not (factor := float(shares @ means)):
        return Change(0.0, 0.0, 0.0, is_refuted)
    within = np.bincount(labels, (remaining - means[labels]) ** 2) / np.maximum(counts - 1, 1)
    overall = remaining.var(ddof=1) if len(remaining) > 1 else 0.0
    scatter = math.sqrt(shares**2 @ (np.where(counts > 1, within, overall) / counts))
    sampling = sum(
        share**2 * tail.variance(shifts[labels == label])
        for label, (share, tail) in enumerate(zip(shares, tails, strict=True))
    )
    return Change(factor, scatter / factor, math.sqrt(sampling) / factor, is_refuted)


def counted_change(old: Floats, new: Floats) -> Change:
    """The share of these typical failures that remain. It assumes nothing, and is imprecise."""
    remains = new[old < 1] < 1
    if not (count := int(remains.sum())):
        return Change(0.0, 0.0, 0.0)
    # Failures that all remain still leave room for about one that would not.
    lost = max(len(remains) - count, 1)
    return Change(count / len(remains), math.sqrt(lost / len(remains) / count), 0.0)


def _refutes(remains: Bools, chances: Floats) -> bool:
    """Whether the solves refute the model, by the binomial test.

    Where failures are false, r is greatest for the deepest of them.
    """
    if not len(remains):
        return False
    count, chance = int(remains.sum()), float(np.clip(np.minimum(chances, 1).mean(), 0.05, 0.95))
    fewer, more = bdtr(count, len(remains), chance), bdtrc(count - 1, len(remains), chance)
    return bool(min(fewer, more) < INCREDIBLE)


def _owners(found: Estimate, failures: SolvedFailures) -> tuple[Ints, Ints, Bools]:
    """The failing rows, the solved failure whose plane is lowest at each, and if it is near 1."""
    if (samples := found.samples) is None:
        return np.empty(0, dtype=int), np.empty(0, dtype=int), np.empty(0, dtype=bool)
    is_failing = samples.g[samples.kept] < 0
    at_origin = failures.factors - (failures.gradients * failures.u).sum(axis=1)
    planes = (samples.u @ failures.gradients.T)[is_failing] + at_origin
    # A plane with no gradient is low everywhere, so it takes only the failures at its own factor.
    is_flat = ~failures.gradients.any(axis=1)
    factors = 1 + samples.g[samples.kept[is_failing], None]
    planes[:, is_flat] = np.where(np.abs(factors - at_origin[is_flat]) < 1e-3, -np.inf, np.inf)
    owners, reach = planes.argmin(axis=1), np.linalg.norm(failures.gradients, axis=1)
    return samples.kept[is_failing], owners, planes.min(axis=1) < 1 + NEAR_PLANE * reach[owners]


class _Tail:
    """How deep the failures of one mechanism are, as -ln F."""

    def __init__(self, found: Estimate, rows: Ints) -> None:
        self._samples, self._rows = found.samples, rows
        self._index = float(np.clip(found.reliability_index, -4, None))
        self.count = 0.0
        if found.samples is not None and len(rows):
            weights = found.samples.weight[rows]
            self._depths = -np.log(np.maximum(1 + found.samples.g[rows], 1e-9))
            self._shares = weights / weights.sum()
            self.count = found.samples.effective_count(
                np.isin(np.arange(len(found.samples.g)), rows)
            )

    def remaining(self, shift: float, own_slope: float) -> float:
        """T, at this ln r. Beyond the samples, the reliability index moves in a straight line.

        NaN if neither the samples nor a gradient tell.
        """
        if self.count < ENOUGH_FAILURES:
            return self._extrapolated(shift, own_slope) if own_slope else math.nan
        if shift < 0:
            return self._extrapolated(shift, self._slope())
        if (counted := float(self._shares[self._depths > shift].sum())) or not own_slope:
            return counted
        return min(self._extrapolated(shift, self._slope()), float(self._shares.min()))

    def variance(self, shifts: Floats) -> float:
        """The variance of the mean of T over these."""
        if self._samples is None or self.count < ENOUGH_FAILURES:
            return 0.0
        deeper = (self._depths[:, None] > shifts).mean(axis=1)
        return self._samples.variance(self._rows, self._shares * (deeper - self._shares @ deeper))

    def _extrapolated(self, shift: float, slope: float) -> float:
        return math.exp(log_ndtr(-self._index - slope * shift) - log_ndtr(-self._index))

    def _slope(self) -> float:
        """The derivative of the index, between a factor of 1 and that which is undercut a third as
        often.
        """
        order = np.argsort(-self._depths)
        depth = self._depths[order][np.searchsorted(np.cumsum(self._shares[order]), 1 / 3)]
        third = math.exp(log_ndtr(-self._index)) / 3
        return float((-ndtri(third) - self._index) / max(depth, 1e-9))
