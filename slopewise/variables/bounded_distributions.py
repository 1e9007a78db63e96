"""Distributions with bounds. Each tail is worked out from its own end, to keep its digits."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.variables.distributions import (
    FARTHEST,
    Distribution,
    Scores,
    log_normal_density,
    require_positive,
)

_BETA_FARTHEST = 12.0  # scipy's inverse is not dependable for much smaller probabilities


def _require_order(lower: float, upper: float) -> None:
    if not lower < upper:
        raise InputError(f"The lower bound, {lower:g}, must be below the upper, {upper:g}.")


def _moments(law: Distribution) -> tuple[float, float]:
    """The moments, by the trapezium rule in z.

    The closed forms cancel badly for narrow or far-out bounds.
    """
    z = np.linspace(-10, 10, 401)
    x, weights = law.from_standard(z), np.exp(log_normal_density(z))
    mean = np.average(x, weights=weights)
    return float(mean), math.sqrt(np.average((x - mean) ** 2, weights=weights))


@dataclass(frozen=True)
class Uniform(Distribution):
    """Equally likely between the bounds.

    It has no scores: its mean and std cannot change unless its bounds move.

    Parameters
    ----------
    lower : float
        The least value.
    upper : float
        The greatest value.
    """

    lower: float
    upper: float

    def __post_init__(self) -> None:
        _require_order(self.lower, self.upper)

    @property
    def mean(self) -> float:
        return (self.lower + self.upper) / 2

    @property
    def std(self) -> float:
        return (self.upper - self.lower) / math.sqrt(12)

    def from_standard(self, z: Floats) -> Floats:
        return self.lower + (self.upper - self.lower) * special.ndtr(z)

    def derivative(self, z: Floats) -> Floats:
        return (self.upper - self.lower) * np.exp(log_normal_density(z))

    def scores(self, z: Floats) -> Scores:
        return None, None

    def shifted(self, mean: float, std: float) -> "Uniform":
        reach = math.sqrt(3) * std
        return Uniform(self.lower + mean - reach, self.upper + mean + reach)


@dataclass(frozen=True)
class Beta(Distribution):
    """Density in proportion to t^(a - 1) (1 - t)^(b - 1), t = (x - lower)/(upper - lower).

    Parameters
    ----------
    a : float
        The first shape, above 0.
    b : float
        The second shape, above 0.
    lower : float, default 0.0
        The least value.
    upper : float, default 1.0
        The greatest value.
    """

    a: float
    b: float
    lower: float = 0.0
    upper: float = 1.0

    def __post_init__(self) -> None:
        require_positive(first_shape=self.a, second_shape=self.b)
        _require_order(self.lower, self.upper)

    @classmethod
    def from_moments(cls, mean: float, std: float, lower: float = 0, upper: float = 1) -> "Beta":
        """The beta distribution with this mean and standard deviation.

        Parameters
        ----------
        mean : float
            In the variable's own unit.
        std : float
            The standard deviation, above 0.
        lower : float, default 0
            The least value.
        upper : float, default 1
            The greatest value.

        Returns
        -------
        Beta
        """
        _require_order(lower, upper)
        require_positive(std=std)
        if not lower < mean < upper:
            raise InputError(f"The mean, {mean:g}, must lie between {lower:g} and {upper:g}.")
        widest = math.sqrt((mean - lower) * (upper - mean))
        if std >= widest:
            raise InputError(
                f"A beta with this mean and these bounds has a std below {widest:.4g}, "
                f"not {std:g}. Lower the std or widen the bounds."
            )
        total, share = (widest / std) ** 2 - 1, (mean - lower) / (upper - lower)
        return cls(share * total, (1 - share) * total, lower, upper)

    @property
    def mean(self) -> float:
        return self.lower + (self.upper - self.lower) * self.a / (self.a + self.b)

    @property
    def std(self) -> float:
        total = self.a + self.b
        return (self.upper - self.lower) * math.sqrt(self.a * self.b / (total + 1)) / total

    def from_standard(self, z: Floats) -> Floats:
        reach = (self.upper - self.lower) * self._share_to_bound(z)
        return np.where(z > self._middle, self.upper - reach, self.lower + reach)

    def derivative(self, z: Floats) -> Floats:
        z = np.clip(z, -_BETA_FARTHEST, _BETA_FARTHEST)
        below, above = self._log_shares(z)
        log_density = (self.a - 1) * below + (self.b - 1) * above - special.betaln(self.a, self.b)
        return (self.upper - self.lower) * np.exp(log_normal_density(z) - log_density)

    def scores(self, z: Floats) -> Scores:
        total, width = self.a + self.b, self.upper - self.lower
        share = self.a / total
        below, above = self._log_shares(z)
        by_a = below - special.digamma(self.a) + special.digamma(total)
        by_b = above - special.digamma(self.b) + special.digamma(total)
        by_log_total = (share * by_a + (1 - share) * by_b) * (total + 1)
        by_share = total * (by_a - by_b) + by_log_total * (1 - 2 * share) / (share * (1 - share))
        return by_share / width, -2 * by_log_total / self.std

    def shifted(self, mean: float, std: float) -> "Beta":
        return Beta.from_moments(self.mean + mean, self.std + std, self.lower, self.upper)

    @cached_property
    def _middle(self) -> float:
        """The z at which the value is halfway between the bounds."""
        return float(special.ndtri(special.betainc(self.a, self.b, 0.5)))

    def _share_to_bound(self, z: Floats) -> Floats:
        """The distance to the nearer bound, as a share of the range."""
        high = z > self._middle
        z = np.clip(np.where(high, -z, z), -_BETA_FARTHEST, _BETA_FARTHEST)
        a, b = np.where(high, self.b, self.a), np.where(high, self.a, self.b)
        share, tail = np.empty(z.shape), special.ndtr(-np.abs(z))
        far = z > 3  # 1 - tail would lose the tail's digits
        share[far] = special.betainccinv(a[far], b[far], tail[far])
        share[~far] = special.betaincinv(a[~far], b[~far], special.ndtr(z[~far]))
        return share

    def _log_shares(self, z: Floats) -> tuple[Floats, Floats]:
        share, high = np.maximum(self._share_to_bound(z), 1e-300), z > self._middle
        near, far = np.log(share), np.log1p(-share)
        return np.where(high, far, near), np.where(high, near, far)


@dataclass(frozen=True)
class TruncatedNormal(Distribution):
    """A normal parent, with its values outside the bounds left out.

    Parameters
    ----------
    parent_mean : float
        The mean before truncation.
    parent_std : float
        The standard deviation before truncation.
    lower : float, default -infinity
        The least value.
    upper : float, default infinity
        The greatest value.
    """

    parent_mean: float
    parent_std: float
    lower: float = -math.inf
    upper: float = math.inf

    def __post_init__(self) -> None:
        require_positive(std=self.parent_std)
        _require_order(self.lower, self.upper)
        if self._mass < 1e-12:
            raise InputError(
                f"A normal with mean {self.parent_mean:g} and std {self.parent_std:g} has next to "
                f"no values between {self.lower:g} and {self.upper:g}. Check the bounds."
            )

    @cached_property
    def mean(self) -> float:
        return _moments(self)[0]

    @cached_property
    def std(self) -> float:
        return _moments(self)[1]

    def from_standard(self, z: Floats) -> Floats:
        values = self.parent_mean + self.parent_std * self._reduced(z)
        return np.clip(values, self.lower, self.upper)

    def derivative(self, z: Floats) -> Floats:
        z = np.clip(z, -FARTHEST, FARTHEST)
        return self.parent_std * self._mass * np.exp((self._reduced(z) ** 2 - z * z) / 2)

    def scores(self, z: Floats) -> Scores:
        t = self._reduced(z)
        mean = (self.mean - self.parent_mean) / self.parent_std
        square = mean**2 + (self.std / self.parent_std) ** 2
        return (t - mean) / self.parent_std, (t * t - square) / self.parent_std

    def shifted(self, mean: float, std: float) -> "TruncatedNormal":
        return replace(self, parent_mean=self.parent_mean + mean, parent_std=self.parent_std + std)

    @property
    def _ends(self) -> Floats:
        return (np.array([self.lower, self.upper]) - self.parent_mean) / self.parent_std

    @property
    def _mass(self) -> float:
        low, high = self._ends if self.lower < self.parent_mean else -self._ends[::-1]
        return float(special.ndtr(high) - special.ndtr(low))

    def _reduced(self, z: Floats) -> Floats:
        z, (low, high) = np.clip(z, -FARTHEST, FARTHEST), self._ends
        below = special.ndtr(low) + self._mass * special.ndtr(z)
        above = special.ndtr(-high) + self._mass * special.ndtr(-z)
        return np.copysign(special.ndtri(np.minimum(below, above)), below - above)


@dataclass(frozen=True)
class TruncatedExponential(Distribution):
    """Density in proportion to exp(-x/parent_mean) between the bounds. It has no std to vary.

    Parameters
    ----------
    parent_mean : float
        The mean before truncation.
    lower : float, default 0.0
        The least value.
    upper : float, default infinity
        The greatest value.
    """

    parent_mean: float
    lower: float = 0.0
    upper: float = math.inf

    def __post_init__(self) -> None:
        require_positive(mean_of_an_exponential=self.parent_mean)
        _require_order(self.lower, self.upper)

    @cached_property
    def mean(self) -> float:
        return _moments(self)[0]

    @cached_property
    def std(self) -> float:
        return _moments(self)[1]

    def from_standard(self, z: Floats) -> Floats:
        return np.minimum(self.lower + self.parent_mean * self._reduced(z), self.upper)

    def derivative(self, z: Floats) -> Floats:
        z = np.clip(z, -FARTHEST, FARTHEST)
        mass = -math.expm1(-self._span)
        return self.parent_mean * mass * np.exp(log_normal_density(z) + self._reduced(z))

    def scores(self, z: Floats) -> Scores:
        return (self.from_standard(z) - self.mean) / self.parent_mean**2, None

    def shifted(self, mean: float, std: float) -> "TruncatedExponential":
        return replace(self, parent_mean=self.parent_mean + mean)

    @property
    def _span(self) -> float:
        return (self.upper - self.lower) / self.parent_mean

    def _reduced(self, z: Floats) -> Floats:
        mass, tail = -math.expm1(-self._span), special.ndtr(-np.minimum(np.abs(z), FARTHEST))
        return -np.where(z < 0, np.log1p(-mass * tail), np.log(math.exp(-self._span) + mass * tail))
