"""A probability in strata, so that an input which is flat at its median cannot hide a failure.

A search for failure follows the inputs that move the margin where it stands. It never raises one
that does nothing until a rare threshold. So the space is cut at that threshold, and

    Pf = sum over the strata of P(stratum) P(failure | stratum).

Each stratum is mapped onto the whole space of standard normals, so any estimator can work in it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np
from scipy.special import ndtr, ndtri

from slopewise.arrays import Floats
from slopewise.notices import prefixed
from slopewise.reliability.estimate import Estimate, Mode
from slopewise.reliability.weighted_samples import Samples

HAIR = 1e-6  # so that rounding never takes a sample across a threshold, where the margin may jump
NOTABLE = 0.05  # share of the probability, below which a stratum's warnings are not reported


@dataclass(frozen=True, eq=False)
class Split:
    """Thresholds on one input's standard normal, which is `direction` . u."""

    name: str
    direction: Floats  # a unit vector
    thresholds: tuple[float, ...]  # rising
    values: tuple[float, ...]  # of the input, at each


@dataclass(frozen=True, eq=False)
class Stratum:
    """The region where some independent normals, `directions` . u, lie between limits."""

    label: str
    directions: Floats
    lower: Floats
    upper: Floats

    @property
    def probability(self) -> float:
        return float(self._shares.prod())

    def __call__(self, u: Floats) -> Floats:
        """Standard normals, moved into the stratum with their conditional distribution."""
        z = u @ self.directions.T
        return u + (self._moved(z) - z) @ self.directions

    def pullback(self, u: Floats, gradient: Floats) -> Floats:
        """dG/du, from the gradient at the moved points."""
        z = u @ self.directions.T
        slope = self._shares * np.exp((self._moved(z) ** 2 - z**2) / 2)
        return gradient + ((slope - 1) * (gradient @ self.directions.T)) @ self.directions

    @property
    def _shares(self) -> Floats:
        lower, upper = self.lower, self.upper
        return np.where(lower > 0, ndtr(-lower) - ndtr(-upper), ndtr(upper) - ndtr(lower))

    def _moved(self, z: Floats) -> Floats:
        """The normals moved into the stratum, from the nearer tail so that no digits are lost."""
        z = np.clip(z, -30, 30)
        below = ndtr(self.lower) + self._shares * ndtr(z)
        above = ndtr(-self.upper) + self._shares * ndtr(-z)
        moved = np.where(below < above, ndtri(below), -ndtri(above))
        return np.clip(moved, self.lower + HAIR, self.upper - HAIR)


def strata_of(splits: Sequence[Split]) -> list[Stratum]:
    """The rarest first. A split whose input is correlated with an earlier one's is left out."""
    kept: list[Split] = []
    for split in splits:
        if all(abs(split.direction @ each.direction) < 1e-9 for each in kept):
            kept.append(split)
    directions, strata = np.array([each.direction for each in kept]), []
    for bands in product(*map(_bands, kept)):
        labels, lower, upper = zip(*bands, strict=True)
        strata.append(Stratum(" and ".join(labels), directions, np.array(lower), np.array(upper)))
    return sorted(strata, key=lambda each: each.probability)


def _bands(split: Split) -> list[tuple[str, float, float]]:
    values = [f"{value:.4g}" for value in split.values]
    spans = [f"from {low} to {high}" for low, high in pairwise(values)]
    words = [f"at most {values[0]}", *spans, f"above {values[-1]}"]
    limits = pairwise([-math.inf, *split.thresholds, math.inf])
    return [(f"{split.name} is {text}", *ends) for text, ends in zip(words, limits, strict=True)]


def combined(strata: Sequence[Stratum], estimates: Sequence[Estimate]) -> Estimate:
    """The strata's errors are independent, so they add in squares."""
    weights = np.array([each.probability for each in strata])
    parts = weights * [each.probability_of_failure for each in estimates]
    total, interval = _summed(weights, estimates)
    tops = weights * [each.interval[1] if each.interval else 0 for each in estimates]
    notable = np.flatnonzero(np.maximum(tops, parts) >= NOTABLE * (total or tops.sum())).tolist()
    samples = _joined(strata, [each.samples for each in estimates])

    def joint_cov(covs: list[float]) -> float:
        return float(np.linalg.norm(parts * covs) / total) if total else 0.0

    return replace(
        estimates[int(parts.argmax())],
        probability_of_failure=total,
        reliability_index=float(-ndtri(total)),
        cov=joint_cov([each.cov or 0 for each in estimates]) or None,
        surrogate_cov=joint_cov([each.surrogate_cov for each in estimates]),
        interval=interval,
        evaluations=sum(each.evaluations for each in estimates),
        seconds=sum(each.seconds for each in estimates),
        converged=all(estimates[k].converged for k in notable),
        warnings=tuple(
            prefixed(f"Where {strata[k].label}, which has a probability of {weights[k]:.2g}: ", one)
            for k in notable
            for one in estimates[k].warnings
        ),
        modes=tuple(
            _mode(weights, each) for each in zip(*(e.modes for e in estimates), strict=True)
        ),
        design_points=(),
        effective_sample_size=samples.effective_count(samples.g < 0) if samples else None,
        samples=samples,
    )


def _mode(weights: Floats, parts: Sequence[Mode]) -> Mode:
    value, interval = _summed(weights, parts)
    return replace(parts[0], probability_of_failure=value, interval=interval)


def _summed(
    weights: Floats, parts: Sequence[Estimate | Mode]
) -> tuple[float, tuple[float, float] | None]:
    values = weights * [each.probability_of_failure for each in parts]
    total = min(float(values.sum()), 1.0)
    if any(each.interval is None for each in parts):
        return total, None
    ends = weights[:, None] * np.array([each.interval for each in parts])
    fall, rise = np.linalg.norm(ends - values[:, None], axis=0).tolist()
    rise += 10 * HAIR * total  # for the thresholds, where a stratum fails for certain
    return total, (max(total - fall, 0.0), min(total + rise, 1.0))


def _joined(strata: Sequence[Stratum], each_one: Sequence[Samples | None]) -> Samples | None:
    """A stratum with no samples is left out, so the others describe only the failures."""
    strata = [stratum for stratum, each in zip(strata, each_one, strict=True) if each is not None]
    if not (parts := [each for each in each_one if each is not None]):
        return None
    rows = np.cumsum([0, *(len(each.g) for each in parts)])
    draws = np.cumsum([0, *(len(each.draws) for each in parts)])
    ancestors, numbers, weights = [], [], []
    for k, each in enumerate(parts):
        own = np.arange(len(each.g))
        ancestors.append(rows[k] + (own if each.ancestor is None else each.ancestor))
        numbers.append(draws[k] + (0 * own if each.stratum is None else each.stratum))
        weights.append(strata[k].probability * each.weight)
    return Samples(
        g=np.concatenate([each.g for each in parts]),
        weight=np.concatenate(weights),
        modes=np.vstack([each.modes for each in parts]),
        u=np.vstack([stratum(each.u) for stratum, each in zip(strata, parts, strict=True)]),
        kept=np.concatenate([rows[k] + each.kept for k, each in enumerate(parts)]),
        draws=tuple(count for each in parts for count in each.draws),
        ancestor=np.concatenate(ancestors),
        stratum=np.concatenate(numbers),
        reach=min(each.reach for each in parts) if len(parts) == len(each_one) else 0.0,
    )
