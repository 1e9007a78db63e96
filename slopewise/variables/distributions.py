"""Distributions as maps from a standard normal z to a value x = F^-1(Phi(z))."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from slopewise.arrays import Floats
from slopewise.errors import InputError

Scores = tuple[Floats | None, Floats | None]

FARTHEST = 37.0  # Phi(-z) underflows a little beyond this


class Distribution(ABC):
    """A continuous law. `mean` and `std` are those of its values, after any truncation."""

    if TYPE_CHECKING:  # fields in some laws, and derived in others

        @property
        def mean(self) -> float: ...
        @property
        def std(self) -> float: ...

    @abstractmethod
    def from_standard(self, z: Floats) -> Floats:
        """The values that have the same probability below them as the standard normals z.

        Parameters
        ----------
        z : ndarray
            Standard normals.

        Returns
        -------
        ndarray
            Of the shape of z.
        """

    @abstractmethod
    def derivative(self, z: Floats) -> Floats:
        """dx/dz = phi(z) / f(x).

        Parameters
        ----------
        z : ndarray
            Standard normals.

        Returns
        -------
        ndarray
            Of the shape of z.
        """

    @abstractmethod
    def scores(self, z: Floats) -> Scores:
        """d ln f/d mean and d ln f/d std at `from_standard(z)`; None where there is no such thing.

        Bounds stay fixed. For a truncated law the mean and std are the parent's.

        Parameters
        ----------
        z : ndarray
            Standard normals.

        Returns
        -------
        (ndarray or None, ndarray or None)
        """

    def shifted(self, mean: float, std: float) -> "Distribution":
        """The law after these additions to the two parameters of `scores`.

        Parameters
        ----------
        mean : float
            Added to the mean.
        std : float
            Added to the standard deviation.

        Returns
        -------
        Distribution
        """
        law: Any = self
        return replace(law, mean=self.mean + mean, std=self.std + std)

    def quantile(self, p: ArrayLike) -> Any:
        """The value with probability p below it: a float for a float, an array for an array.

        Parameters
        ----------
        p : float or array_like
            Between 0 and 1.

        Returns
        -------
        float or ndarray
            In the variable's own unit.
        """
        z = special.ndtri(np.asarray(p, dtype=float))
        values = self.from_standard(np.atleast_1d(z))
        return values if np.ndim(z) else float(values[0])


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"The {name.replace('_', ' ')} must be above 0, not {value:g}.")


def log_normal_density(z: Floats) -> Floats:
    return -0.5 * (z * z + math.log(2 * math.pi))


@dataclass(frozen=True)
class Normal(Distribution):
    """The normal distribution.

    Parameters
    ----------
    mean : float
        In the variable's own unit.
    std : float
        The standard deviation, above 0.
    """

    mean: float
    std: float

    def __post_init__(self) -> None:
        require_positive(std=self.std)

    def from_standard(self, z: Floats) -> Floats:
        return self.mean + self.std * z

    def derivative(self, z: Floats) -> Floats:
        return np.full(np.shape(z), float(self.std))

    def scores(self, z: Floats) -> Scores:
        return z / self.std, (z * z - 1) / self.std


@dataclass(frozen=True)
class Lognormal(Distribution):
    """ln x is normal, with sigma^2 = ln(1 + cov^2) and mu = ln(mean) - sigma^2/2.

    Parameters
    ----------
    mean : float
        In the variable's own unit.
    std : float
        The standard deviation, above 0.

    Examples
    --------
    >>> from slopewise.variables import Lognormal
    >>> round(Lognormal(mean=10, std=3).quantile(0.5), 2)
    9.58
    """

    mean: float
    std: float

    def __post_init__(self) -> None:
        require_positive(mean_of_a_lognormal=self.mean, std=self.std)
        if self.std > 1e6 * self.mean:
            raise InputError(f"The std, {self.std:g}, is over a million times the mean. Check it.")

    @property
    def sigma(self) -> float:
        return math.sqrt(math.log1p((self.std / self.mean) ** 2))

    @property
    def mu(self) -> float:
        return math.log(self.mean) - self.sigma**2 / 2

    def from_standard(self, z: Floats) -> Floats:
        return np.exp(self.mu + self.sigma * z)

    def derivative(self, z: Floats) -> Floats:
        return self.sigma * self.from_standard(z)

    def scores(self, z: Floats) -> Scores:
        by_mu = z / self.sigma
        by_variance = (z * z - 1) / (2 * self.sigma**2) - by_mu / 2  # of ln x, at a fixed mean
        by_log_cov = by_variance * 2 * self.std**2 / (self.mean**2 + self.std**2)
        return (by_mu - by_log_cov) / self.mean, by_log_cov / self.std


@dataclass(frozen=True)
class Gumbel(Distribution):
    """The law of largest values: F = exp(-exp(-t)), with t = (x - mean)/scale + 0.5772.

    Parameters
    ----------
    mean : float
        In the variable's own unit.
    std : float
        The standard deviation, above 0.
    """

    mean: float
    std: float

    def __post_init__(self) -> None:
        require_positive(std=self.std)

    @property
    def scale(self) -> float:
        return self.std * math.sqrt(6) / math.pi

    def from_standard(self, z: Floats) -> Floats:
        return self.mean + self.scale * (self._reduced(z) - np.euler_gamma)

    def derivative(self, z: Floats) -> Floats:
        z = np.clip(z, -FARTHEST, FARTHEST)
        t = self._reduced(z)
        return self.scale * np.exp(log_normal_density(z) + t + np.exp(-t))

    def scores(self, z: Floats) -> Scores:
        t = self._reduced(z)
        decay = -np.expm1(-t)
        return decay / self.scale, (decay * (t - np.euler_gamma) - 1) / self.std

    @staticmethod
    def _reduced(z: Floats) -> Floats:
        return -np.log(-special.log_ndtr(np.clip(z, -FARTHEST, FARTHEST)))
