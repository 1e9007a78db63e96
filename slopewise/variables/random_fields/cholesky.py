"""Fields by the Cholesky method (Li, Jiang, Cao and others, 2015).

The cells' underlying normals are z = A u, where A A^T is their covariance matrix.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats
from slopewise.variables.random_fields.cell_covariance import (
    Axis,
    axes_of,
    cell_matrix,
    cells_with_points,
)
from slopewise.variables.random_fields.linear_maps import (
    AlongRows,
    Chain,
    Kronecker,
    LinearMap,
    Matrix,
    Triangular,
    row_products,
)

if TYPE_CHECKING:
    from slopewise.variables.random_fields.field import Field

NEGLIGIBLE_WEIGHT = 1e-12
LEAST_SINGULAR = 1e-8
MANY_HOLES, MOST_WEIGHTS = 40, 5e6


@dataclass(frozen=True)
class RecursiveFactor:
    """The factor of an exponential field at midpoints: z[i] = p z[i - 1] + sqrt(1 - p^2) u[i] on
    each axis.
    """

    field: "Field"

    def apply(self, u: Floats) -> Floats:
        from slopewise.variables.random_fields.compiled import recurse

        return recurse(self._grids(u), *map(_link, axes_of(self.field))).reshape(u.shape)

    def transpose(self, gradient: Floats) -> Floats:
        from slopewise.variables.random_fields.compiled import recurse_back

        links = map(_link, axes_of(self.field))
        return recurse_back(self._grids(gradient), *links).reshape(gradient.shape)

    def at(self, points: Floats) -> LinearMap:
        """A point on the section depends only on the four cells about it."""
        (across, up), (x, y, offset) = axes_of(self.field), points.T
        weights = _kriging_weights(up, y, 0 * y), _kriging_weights(across, x, offset)
        return Chain(self, row_products(*weights))

    def _grids(self, values: Floats) -> Floats:
        shape = len(values), self.field.rows, self.field.columns
        return np.ascontiguousarray(values).reshape(shape)


class SeparableFactor:
    """A is the Kronecker product of one small factor for each axis."""

    def __init__(self, field: "Field") -> None:
        self._axes = axes_of(field)
        self._across, self._up = (Triangular.factor_of(axis.matrix()) for axis in self._axes)

    def apply(self, u: Floats) -> Floats:
        return Kronecker(self._across, self._up).apply(u)

    def transpose(self, gradient: Floats) -> Floats:
        return Kronecker(self._across, self._up).transpose(gradient)

    def at(self, points: Floats) -> LinearMap:
        """A hole's readings share one pass along the rows. In a smooth field, many holes do."""
        (across, up), y = self._axes, points[:, 1]
        holes, hole = np.unique(points[:, [0, 2]], axis=0, return_inverse=True)
        of_holes = self._across.weights(across.with_points(*holes.T))
        of_levels = self._up.weights(up.with_points(y, 0 * y))
        if across.kind == "gaussian" and len(holes) > MANY_HOLES:
            (in_x, x_basis), (in_y, y_basis) = _in_basis(of_holes), _in_basis(of_levels)
            if len(x_basis) * len(y_basis) * len(y) < min(
                len(holes) * up.cells * across.cells / 4, MOST_WEIGHTS
            ):
                return Chain(
                    Kronecker(Matrix.of(x_basis), Matrix.of(y_basis)),
                    row_products(in_y, in_x[hole.ravel()]),
                )
        choices = sparse.eye_array(len(holes), format="csr")[hole.ravel()]
        return Chain(AlongRows(Matrix.of(of_holes), up.cells), row_products(of_levels, choices))


class DenseFactor:
    def __init__(self, field: "Field") -> None:
        self._field, self._factor = field, Triangular.factor_of(cell_matrix(field))

    def apply(self, u: Floats) -> Floats:
        return self._factor.apply(u)

    def transpose(self, gradient: Floats) -> Floats:
        return self._factor.transpose(gradient)

    def at(self, points: Floats) -> LinearMap:
        return Matrix.of(self._factor.weights(cells_with_points(self._field, points)))


def _in_basis(rows: Floats) -> tuple[Floats, Floats]:
    """The rows' coordinates in the few directions that they span, and those directions."""
    _, sizes, directions = np.linalg.svd(rows, full_matrices=False)
    basis = directions[: max(np.count_nonzero(sizes > LEAST_SINGULAR), 1)]
    return rows @ basis.T, basis


def _link(axis: Axis) -> float:
    """The correlation of neighbouring cells."""
    return math.exp(-2 * (axis.size / axis.scale))


def _kriging_weights(axis: Axis, places: Floats, offsets: Floats) -> sparse.csr_array:
    """C^-1 k for each point. The inverse of an exponential correlation matrix is tridiagonal."""
    p = _link(axis)
    fresh = max(-math.expm1(-4 * axis.size / axis.scale), 1e-300)  # 1 - p^2
    block, blocks = max(2**20 // axis.cells, 1), []
    for start in range(0, len(places), block):
        rows = slice(start, start + block)
        weights = axis.with_points(places[rows], offsets[rows])
        weights[:, 1:] = (weights[:, 1:] - p * weights[:, :-1]) / fresh
        weights[:, :-1] -= p * weights[:, 1:]
        weights[np.abs(weights) < NEGLIGIBLE_WEIGHT] = 0
        blocks.append(sparse.csr_array(weights))
    return sparse.vstack(blocks, format="csr")
