"""Readings of a field, as values of its underlying normals with errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.variables.distributions import FARTHEST, Distribution


@dataclass(frozen=True, eq=False)
class Evidence:
    """Each array has a row for each reading."""

    variable: Ints  # its index
    points: Floats  # x and y from the lower left corner of its grid, and the offset
    normals: Floats
    own: Floats  # the standard deviation of the reading's own error
    shared: Floats  # and of the one that it shares with the rest of its campaign
    campaign: Ints

    @classmethod
    def of(
        cls,
        variable: int,
        law: Distribution,
        points: Floats,
        values: Floats,
        errors: tuple[float, float],
        campaign: int,
    ) -> "Evidence":
        """A reading is the true value times two lognormal errors of median 1, with these c.o.v.

        For a lognormal field each is exactly normal in z, with the variance ln(1 + V^2) / sigma^2.
        For any other, that holds to the first order about the reading.
        """
        z = to_standard(law, values)
        per_logarithm = np.abs(values) / np.maximum(law.derivative(z), 1e-12 * np.abs(values))
        own, shared = (log_deviation(cov) * np.nan_to_num(per_logarithm) for cov in errors)
        return cls(np.full(len(z), variable), points, z, own, shared, np.full(len(z), campaign))

    @classmethod
    def joined(cls, parts: Sequence["Evidence"]) -> "Evidence":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def take(self, rows: Ints) -> "Evidence":
        return Evidence(*(getattr(self, each.name)[rows] for each in fields(self)))

    def __len__(self) -> int:
        return len(self.normals)


def log_deviation(cov: float) -> float:
    return math.sqrt(math.log1p(cov * cov))


def value_range(law: Distribution) -> tuple[float, float]:
    """The open range of the values that have an underlying normal."""
    lowest, highest = law.from_standard(np.array([-FARTHEST, FARTHEST]))
    return float(lowest), float(highest)


def to_standard(law: Distribution, values: Floats) -> Floats:
    """The inverse of `from_standard`, by bisection."""
    low, high = np.full(len(values), -FARTHEST), np.full(len(values), FARTHEST)
    for _ in range(56):
        middle = (low + high) / 2
        is_below = law.from_standard(middle) < values
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return (low + high) / 2
