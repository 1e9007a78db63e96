"""Random fields by the midpoint Cholesky method (Li, Jiang, Cao and others, 2015).

The underlying normals at the cells' midpoints are z = A u, where A A^T is their correlation matrix.
"""

import math
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, suggestion
from slopewise.variables.distributions import require_positive

Autocorrelation = Literal["exponential", "markov", "gaussian"]
AUTOCORRELATIONS = ("exponential", "markov", "gaussian")

MAX_DENSE_CELLS = 5000  # a factor of 200 MB
_NUGGET = 1e-10  # smooth fields have matrices that are singular to rounding


class CorrelationFactor(Protocol):
    def apply(self, u: Floats) -> Floats:
        """A u for each row of u."""

    def transpose(self, gradient: Floats) -> Floats:
        """A^T g for each row of g."""


@dataclass(frozen=True)
class Field:
    """A grid of equal cells, numbered `row * columns + column`, and how they correlate.

    With the lags h and v counted in scales of fluctuation, the correlation is
    exponential: exp(-2|h| - 2|v|); markov: exp(-2 sqrt(h^2 + v^2)); gaussian: exp(-pi (h^2 + v^2)).
    Only variables on equal Fields can be correlated. `domain` tells like grids apart.

    Parameters
    ----------
    columns : int
        Cells across.
    rows : int
        Cells up.
    dx : float
        A cell's width, in m.
    dy : float
        A cell's height, in m.
    scales : (float, float)
        The horizontal and vertical scales of fluctuation, in m.
    autocorrelation : {"exponential", "markov", "gaussian"}, default "exponential"
        As above.
    domain : str, default ""
        A name for the ground that the grid covers.
    """

    columns: int
    rows: int
    dx: float
    dy: float
    scales: tuple[float, float]  # horizontal, vertical
    autocorrelation: Autocorrelation = "exponential"
    domain: str = ""

    def __post_init__(self) -> None:
        require_positive(number_of_cells=min(self.columns, self.rows), cell_width=self.dx)
        require_positive(cell_height=self.dy, scale_of_fluctuation=min(self.scales))
        if self.autocorrelation not in AUTOCORRELATIONS:
            advice = suggestion(self.autocorrelation, AUTOCORRELATIONS)
            raise InputError(f"There is no autocorrelation '{self.autocorrelation}'. {advice}")
        dense = {"markov": self.count, "gaussian": max(self.columns, self.rows)}
        if dense.get(self.autocorrelation, 0) > MAX_DENSE_CELLS:
            where = "in all" if self.autocorrelation == "markov" else "along a side"
            raise InputError(
                f"A {self.autocorrelation} field of {self.columns:,} by {self.rows:,} cells is too "
                f"large for memory: the limit is {MAX_DENSE_CELLS:,} cells {where}. Use larger "
                "cells, or the exponential autocorrelation, which needs no matrix."
            )

    @property
    def count(self) -> int:
        return self.columns * self.rows

    def factor(self) -> CorrelationFactor:
        """A, such that A A' is the matrix of the cells' correlations.

        Returns
        -------
        CorrelationFactor
            Its `apply(u)` correlates rows of independent standard normals.
        """
        across, up = self.dx / self.scales[0], self.dy / self.scales[1]
        if self.autocorrelation == "exponential":
            return _Recursion((self.rows, self.columns), math.exp(-2 * across), math.exp(-2 * up))
        h, v = _lags(self.columns) * across, _lags(self.rows) * up
        if self.autocorrelation == "gaussian":
            return _Separable(_dense(np.exp(-np.pi * h * h)), _dense(np.exp(-np.pi * v * v)))
        matrix = np.hypot(v[:, None, :, None], h[None, :, None, :]).reshape(self.count, -1)
        matrix *= -2
        return _dense(np.exp(matrix, out=matrix))


@dataclass(frozen=True)
class _Recursion:
    """z[i] = p z[i - 1] + sqrt(1 - p^2) u[i] along the rows, then up the columns."""

    shape: tuple[int, int]
    across: float
    up: float

    def apply(self, u: Floats) -> Floats:
        from slopewise.variables.random_fields.compiled import recurse

        return recurse(_grids(u, self.shape), self.across, self.up).reshape(u.shape)

    def transpose(self, gradient: Floats) -> Floats:
        from slopewise.variables.random_fields.compiled import recurse_back

        grids = _grids(gradient, self.shape)
        return recurse_back(grids, self.across, self.up).reshape(gradient.shape)


@dataclass(frozen=True, eq=False)
class _Dense:
    upper: Floats  # A^T

    def apply(self, u: Floats) -> Floats:
        from slopewise.variables.random_fields.compiled import times_upper

        return times_upper(np.ascontiguousarray(u), self.upper)

    def transpose(self, gradient: Floats) -> Floats:
        from slopewise.variables.random_fields.compiled import times_lower

        return times_lower(np.ascontiguousarray(gradient), self.upper)


@dataclass(frozen=True)
class _Separable:
    """A is the Kronecker product of one small factor for each axis."""

    across: _Dense
    up: _Dense

    def apply(self, u: Floats) -> Floats:
        return self._along_both(u, "apply")

    def transpose(self, gradient: Floats) -> Floats:
        return self._along_both(gradient, "transpose")

    def _along_both(self, values: Floats, method: str) -> Floats:
        columns, rows = len(self.across.upper), len(self.up.upper)
        swept = values
        for factor, other, side in ((self.across, rows, columns), (self.up, columns, rows)):
            swept = getattr(factor, method)(swept.reshape(-1, side))
            swept = swept.reshape(-1, other, side).swapaxes(1, 2)
        return np.ascontiguousarray(swept).reshape(values.shape)


def _grids(values: Floats, shape: tuple[int, int]) -> Floats:
    return np.ascontiguousarray(values).reshape(len(values), *shape)


def _lags(count: int) -> Floats:
    index = np.arange(count, dtype=float)
    return index[:, None] - index


def _dense(matrix: Floats) -> _Dense:
    from scipy.linalg import cholesky
    from threadpoolctl import threadpool_limits

    matrix *= 1 - _NUGGET
    np.fill_diagonal(matrix, 1.0)
    # The factor's last bits depend on the number of BLAS threads.
    with threadpool_limits(1, user_api="blas"):
        lower = cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False)
    return _Dense(np.ascontiguousarray(lower.T))
