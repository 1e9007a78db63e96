"""Correlations between variables, as a Gaussian copula."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, reduce

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.variables.distributions import Distribution, log_normal_density


@dataclass(frozen=True)
class Correlation:
    """The correlation of two variables. Give either `rho` or `pearson`.

    Parameters
    ----------
    first : str
        A variable's name.
    second : str
        The other's.
    rho : float, optional
        Of the underlying normals, from -1 to 1.
    pearson : float, optional
        Of the values themselves.
    """

    first: str
    second: str
    rho: float | None = None
    pearson: float | None = None

    def __str__(self) -> str:
        return f"The correlation between {self.first} and {self.second}"

    def of_normals(self, first: Distribution, second: Distribution) -> float:
        """The correlation of the underlying normals.

        Parameters
        ----------
        first : Distribution
            The first variable's.
        second : Distribution
            The other's.

        Returns
        -------
        float
            From -1 to 1.
        """
        given = [value for value in (self.rho, self.pearson) if value is not None]
        if len(given) != 1:
            raise InputError(f"{self} needs either rho or pearson, and not both.")
        if not -1 <= given[0] <= 1:
            raise InputError(f"{self} is {given[0]:g}. It must lie between -1 and 1.")
        return given[0] if self.pearson is None else self._nataf(self.pearson, first, second)

    def _nataf(self, pearson: float, first: Distribution, second: Distribution) -> float:
        """Solves pearson = sum of a_k b_k rho^k (Mehler's formula), which rises with rho."""
        terms = (_hermite_terms(first) * _hermite_terms(second)).tolist()

        def series(rho: float) -> float:
            return reduce(lambda total, term: term + total * rho, reversed(terms))

        least, most = series(-1.0), series(1.0)
        if not least - 1e-9 <= pearson <= most + 1e-9:
            raise InputError(
                f"{self} is impossible: with these distributions pearson must lie between "
                f"{least:.3f} and {most:.3f}, not {pearson:g}. Change it, or give rho instead."
            )
        low, high = -1.0, 1.0
        for _ in range(52):
            middle = (low + high) / 2
            low, high = (middle, high) if series(middle) < pearson else (low, middle)
        return round((low + high) / 2, 14)


def _hermite_terms(law: Distribution) -> Floats:
    """The standardised value's coefficients on the orthonormal Hermite polynomials of z."""
    z, polynomials = _hermite_polynomials()
    weighted = (law.from_standard(z) - law.mean) * np.exp(log_normal_density(z))
    terms = (weighted * polynomials).sum(axis=1)
    return terms / math.sqrt((terms * terms).sum())


@cache
def _hermite_polynomials(count: int = 60) -> tuple[Floats, Floats]:
    """Points z, and a row for each degree. The first is 0, since the mean is removed."""
    z = np.linspace(-20, 20, 1001)
    rows = np.zeros((count, len(z)))
    before, polynomial = np.ones_like(z), z
    for k in range(1, count):
        rows[k] = polynomial
        before, polynomial = polynomial, (z * polynomial - math.sqrt(k) * before) / math.sqrt(k + 1)
    return z, rows


def lower_factor(matrix: Floats, names: Sequence[str]) -> Floats:
    """Cholesky's factor. Unlike LAPACK's it allows perfect correlation, and names the culprits."""
    factor = np.zeros_like(matrix)
    for j in range(len(matrix)):
        column = matrix[j:, j] - (factor[j:, :j] * factor[j, :j]).sum(axis=1)
        if column[0] > 1e-12:
            factor[j:, j] = column / math.sqrt(column[0])
        elif np.abs(column).max() > 1e-6:
            direction = np.linalg.eigh(matrix)[1][:, 0]
            culprits = [
                name for name, part in zip(names, direction, strict=True) if abs(part) > 1e-6
            ]
            raise InputError(
                f"The correlations among {', '.join(culprits)} are impossible together: their "
                "matrix is not positive definite. Weaken them, or give the pairs that are "
                "missing, which count as 0."
            )
    return factor
