"""Standard normals, given noisy readings of a linear function of them.

The readings y have the covariance K, and given u their mean is B u. Then u has the mean B' K^-1 y
and the covariance I - B' K^-1 B. With K = L L' and L^-1 B B' L^-T = Q S Q', the symmetric root of
that covariance is I - B' L^-T Q (1 + sqrt(1 - S))^-1 Q' L^-1 B. So independent normals map to
conditioned ones exactly, in covariance as well as variance, and no new normal is needed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh, solve_triangular

from slopewise.arrays import Floats
from slopewise.variables.random_fields.linear_maps import LinearMap, Matrix

_BLOCK = 2**21  # numbers in one batch of rows as long as u
_LEAST_ROOT = 1e-4  # of a variance that exact readings remove


@dataclass(frozen=True, eq=False)
class Conditioning:
    readings: LinearMap  # B
    dimension: int
    weights: Floats  # K^-1 y
    axes: Floats  # Q' L^-1: its rows are independent combinations of the readings
    roots: Floats  # sqrt(1 - S): the standard deviation that each leaves to its part of u
    shrink: Matrix

    @classmethod
    def on(cls, readings: LinearMap, dimension: int, lower: Floats, y: Floats) -> "Conditioning":
        """`lower` is L."""
        whiten = solve_triangular(lower, np.eye(len(y), order="F"), lower=True, overwrite_b=True)
        shares, axes = _eigenpairs(readings, dimension, whiten)
        axes, roots = axes.T @ whiten, np.sqrt(1 - np.clip(shares, 0, 1))
        scaled = np.divide(axes, np.sqrt(1 + roots)[:, None], out=whiten)
        shrink = Matrix(scaled.T @ scaled)
        return cls(readings, dimension, axes.T @ (axes @ y), axes, roots, shrink)

    def apply(self, u: Floats) -> Floats:
        """Conditioned normals, from independent ones."""
        result = self.readings.transpose(self.weights - self.shrink.apply(self.readings.apply(u)))
        result += u
        return result

    def transpose(self, gradient: Floats) -> Floats:
        return gradient - self.readings.transpose(self.shrink.apply(self.readings.apply(gradient)))

    def by_conditioned(self, gradient: Floats) -> Floats:
        """The inverse of `transpose`: a gradient by independent normals, as one by conditioned."""
        roots = np.maximum(self.roots, _LEAST_ROOT)
        parts = self.readings.apply(gradient) @ self.axes.T / (roots * (1 + roots))
        return gradient + self.readings.transpose(parts @ self.axes)

    def explained(self) -> Iterator[Floats]:
        """Batches of rows w. The readings remove the sum of w w' from the covariance of u."""
        return (self.readings.transpose(rows) for rows in _blocks(self.axes, self.dimension))


def _eigenpairs(readings: LinearMap, dimension: int, whiten: Floats) -> tuple[Floats, Floats]:
    """S and Q. The matrix is made a few rows at a time, so that only it and Q take room."""
    matrix, start = np.empty(whiten.shape), 0
    for rows in _blocks(whiten, max(dimension, 4 * len(whiten))):
        seen = readings.apply(readings.transpose(np.ascontiguousarray(rows)))
        matrix[start : start + len(rows)] = seen @ whiten.T
        start += len(rows)
    return eigh(matrix.T, lower=False, overwrite_a=True)


def _blocks(rows: Floats, dimension: int) -> Iterator[Floats]:
    step = max(_BLOCK // dimension, 1)
    return (rows[start : start + step] for start in range(0, len(rows), step))
