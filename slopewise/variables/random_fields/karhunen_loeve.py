"""Fields by a truncated Karhunen-Loeve expansion (Ghanem and Spanos 1991).

z(x) = sum of sqrt(lambda_k) phi_k(x) u_k over the largest eigenvalues of the autocorrelation on the
grid's box. The terms that are dropped vary over short distances. Their variance is not made up.
"""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats, Ints
from slopewise.variables.random_fields import cell_covariance
from slopewise.variables.random_fields.linear_maps import (
    NUGGET,
    AlongRows,
    Chain,
    LinearMap,
    Matrix,
    Sparse,
    row_products,
)

if TYPE_CHECKING:
    from slopewise.variables.random_fields.field import Field

KEPT_VARIANCE = 0.95  # by default
MOST_TERMS = 5000


def exponential_eigenvalues(length: float, scale: float, count: int) -> tuple[Floats, Floats]:
    """The first eigenvalues of exp(-2 |x| / scale) on a line, and their modes' wave numbers.

    lambda = 2c / (w^2 + c^2), where c = 2 / scale and w length / 2 = atan(c / w) + k pi / 2.
    """
    c, floor = 2 / scale, np.arange(count) * np.pi / length
    low, high = floor, floor + np.pi / length
    for _ in range(90):
        w = (low + high) / 2
        is_below = (w - floor) * length / 2 < np.arctan2(c, w)
        low, high = np.where(is_below, w, low), np.where(is_below, high, w)
    return 2 * c / (w * w + c * c), w


class _Cosines:
    """The exact modes of an exponential axis, each times the root of its eigenvalue."""

    def __init__(self, axis: cell_covariance.Axis) -> None:
        self._axis, self._length = axis, axis.cells * axis.size
        self._values, self._waves = exponential_eigenvalues(self._length, axis.scale, MOST_TERMS)
        self.shares = self._values / self._length

    def at_cells(self, count: int) -> Floats:
        return self._at((np.arange(self._axis.cells) + 0.5) * self._axis.size, count)

    def at_points(self, count: int, places: Floats, offsets: Floats) -> Floats:
        """Off the section, a mode's part is its integral with the covariance, over lambda."""
        modes, aside = self._at(places, count), offsets != 0
        if aside.any():
            steps = max(4 * count, 2000)
            line = cell_covariance.Axis(
                "exponential", steps, self._length / steps, self._axis.scale, False
            )
            along = self._at((np.arange(steps) + 0.5) * line.size, count)
            covariances = line.with_points(places[aside], offsets[aside])
            modes[aside] = covariances @ along * line.size / self._values[:count]
        return modes

    def _at(self, places: Floats, count: int) -> Floats:
        values, waves = self._values[:count], self._waves[:count]
        phases = waves * (places[:, None] - self._length / 2) + np.arange(count) * np.pi / 2
        return np.cos(phases) * np.sqrt(2 * values / (self._length + values))


class _Eigenvectors:
    """Modes from the cells' own matrix, each times the root of its eigenvalue."""

    def __init__(self, covariance: Floats) -> None:
        from scipy.linalg import eigh
        from threadpoolctl import threadpool_limits

        with threadpool_limits(1, user_api="blas"):
            values, vectors = eigh(covariance, overwrite_a=True, check_finite=False)
        kept = np.flatnonzero(values > NUGGET * values[-1])[::-1]
        self._roots, self._vectors = np.sqrt(values[kept]), vectors[:, kept]
        # LAPACK leaves the signs open. No mode is orthogonal to this irregular one.
        self._vectors *= np.where(
            np.sin(np.arange(len(values)) ** 2 + 1) @ self._vectors < 0, -1, 1
        )
        self.shares = values[kept] / len(values)

    def at_cells(self, count: int) -> Floats:
        return self._vectors[:, :count] * self._roots[:count]

    def weights(self, count: int, covariances: Floats) -> Floats:
        return covariances @ self._vectors[:, :count] / self._roots[:count]


class _AxisVectors(_Eigenvectors):
    def __init__(self, axis: cell_covariance.Axis) -> None:
        super().__init__(axis.matrix())
        self._axis = axis

    def at_points(self, count: int, places: Floats, offsets: Floats) -> Floats:
        return self.weights(count, self._axis.with_points(places, offsets))


class SeparableExpansion:
    """Each term is the product of a mode across and a mode up."""

    def __init__(self, field: "Field") -> None:
        modes = _Cosines if field.autocorrelation == "exponential" else _AxisVectors
        self._across, self._up = (modes(axis) for axis in cell_covariance.axes_of(field))
        across, up = _likely_pairs(len(self._across.shares), len(self._up.shares))
        shares = self._across.shares[across] * self._up.shares[up]
        order = np.argsort(-shares, kind="stable")
        self.terms, self.variance = _truncation(shares[order], field)
        self._of_across, self._of_up = across[order[: self.terms]], up[order[: self.terms]]
        self._columns, self._rows = int(self._of_across.max()) + 1, int(self._of_up.max()) + 1

    def apply(self, u: Floats) -> Floats:
        return self._map.apply(u)

    def transpose(self, gradient: Floats) -> Floats:
        return self._map.transpose(gradient)

    def at(self, points: Floats) -> LinearMap:
        x, y, offset = points.T
        across = self._across.at_points(self._columns, x, offset)[:, self._of_across]
        return Matrix.of(across * self._up.at_points(self._rows, y, 0 * y)[:, self._of_up])

    @cached_property
    def _map(self) -> LinearMap:
        """First the amplitude of each mode across in each row, then the rows themselves."""
        up = self._up.at_cells(self._rows)
        choices = sparse.eye_array(self._columns, format="csr")[self._of_across]
        amplitudes = Sparse(row_products(up.T[self._of_up], choices).matrix.T.tocsr())
        return Chain(
            amplitudes, AlongRows(Matrix.of(self._across.at_cells(self._columns)), len(up))
        )


class DenseExpansion:
    def __init__(self, field: "Field") -> None:
        modes = _Eigenvectors(cell_covariance.cell_matrix(field))
        self.terms, self.variance = _truncation(modes.shares, field)
        self._field, self._map = field, Matrix.of(modes.at_cells(self.terms))
        self._values = modes.shares[: self.terms] * field.count

    def apply(self, u: Floats) -> Floats:
        return self._map.apply(u)

    def transpose(self, gradient: Floats) -> Floats:
        return self._map.transpose(gradient)

    def at(self, points: Floats) -> LinearMap:
        covariances = cell_covariance.cells_with_points(self._field, points)
        return Matrix.of(covariances @ self._map.transposed.T / self._values)


def _likely_pairs(across: int, up: int) -> tuple[Ints, Ints]:
    """A pair of modes is among the largest only if few pairs lie below it on both axes."""
    counts = np.minimum(MOST_TERMS // np.arange(1, across + 1), up)
    return np.repeat(np.arange(across), counts), np.concatenate([np.arange(n) for n in counts])


def _truncation(shares: Floats, field: "Field") -> tuple[int, float]:
    """How many terms are kept, and their share of the variance."""
    held = np.cumsum(shares[:MOST_TERMS])
    usual = min(int(np.searchsorted(held, KEPT_VARIANCE)) + 1, field.count)
    terms = min(field.terms or usual, len(held))
    return terms, min(float(held[terms - 1]), 1.0)
