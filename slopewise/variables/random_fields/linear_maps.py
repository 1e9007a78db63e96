"""Linear maps of a batch's rows. A row's result is the same to the last bit in any batch."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats

NUGGET = 1e-10  # smooth fields have matrices that are singular to rounding


class LinearMap(Protocol):
    def apply(self, u: Floats) -> Floats:
        """A u for each row of u."""

    def transpose(self, gradient: Floats) -> Floats:
        """A^T g for each row of g."""


@dataclass(frozen=True, eq=False)
class Matrix:
    transposed: Floats  # A^T: (inputs, outputs)

    def apply(self, u: Floats) -> Floats:
        from slopewise.variables.random_fields.compiled import times

        return times(np.ascontiguousarray(u), np.ascontiguousarray(self.transposed))

    def transpose(self, gradient: Floats) -> Floats:
        return self._back.apply(gradient)

    @classmethod
    def of(cls, matrix: Floats) -> "Matrix":
        return cls(np.ascontiguousarray(matrix.T))

    @cached_property
    def _back(self) -> "Matrix":
        return Matrix.of(self.transposed)


@dataclass(frozen=True, eq=False)
class Triangular:
    transposed: Floats  # A^T, which is upper triangular

    @classmethod
    def factor_of(cls, covariance: Floats) -> "Triangular":
        """The Cholesky factor. It overwrites the matrix."""
        from scipy.linalg import cholesky
        from threadpoolctl import threadpool_limits

        variances = covariance.diagonal().copy()
        covariance *= 1 - NUGGET
        np.fill_diagonal(covariance, variances)
        # The factor's last bits depend on the number of BLAS threads.
        with threadpool_limits(1, user_api="blas"):
            lower = cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False)
        return cls(np.ascontiguousarray(lower.T))

    def apply(self, u: Floats) -> Floats:
        from slopewise.variables.random_fields.compiled import times_upper

        return times_upper(np.ascontiguousarray(u), self.transposed)

    def transpose(self, gradient: Floats) -> Floats:
        from slopewise.variables.random_fields.compiled import times_lower

        return times_lower(np.ascontiguousarray(gradient), self.transposed)

    def weights(self, covariances: Floats) -> Floats:
        """For each row of covariances with the outputs, the covariances with the inputs."""
        from scipy.linalg import solve_triangular

        return solve_triangular(self.transposed, (1 - NUGGET) * covariances.T, trans="T").T


@dataclass(frozen=True, eq=False)
class Sparse:
    matrix: sparse.csr_array

    def apply(self, u: Floats) -> Floats:
        from slopewise.variables.random_fields.compiled import gather

        return gather(np.ascontiguousarray(u), *self._parts)

    def transpose(self, gradient: Floats) -> Floats:
        from slopewise.variables.random_fields.compiled import scatter

        result = np.zeros((len(gradient), self.matrix.shape[1]))
        scatter(np.ascontiguousarray(gradient), *self._parts, result)
        return result

    @cached_property
    def _parts(self) -> tuple[np.ndarray, np.ndarray, Floats]:
        matrix = self.matrix
        return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data


@dataclass(frozen=True)
class AlongRows:
    """One map of every row of a grid."""

    line: Matrix | Triangular
    rows: int

    def apply(self, u: Floats) -> Floats:
        inputs, outputs = self.line.transposed.shape
        return self.line.apply(u.reshape(-1, inputs)).reshape(len(u), self.rows * outputs)

    def transpose(self, gradient: Floats) -> Floats:
        inputs, outputs = self.line.transposed.shape
        swept = self.line.transpose(gradient.reshape(-1, outputs))
        return swept.reshape(len(gradient), self.rows * inputs)


@dataclass(frozen=True)
class Kronecker:
    """One map along a grid's rows, and another up its columns."""

    across: Matrix | Triangular
    up: Matrix | Triangular

    def apply(self, u: Floats) -> Floats:
        return self._along_both(u, "apply", len(self.up.transposed))

    def transpose(self, gradient: Floats) -> Floats:
        return self._along_both(gradient, "transpose", self.up.transposed.shape[1])

    def _along_both(self, values: Floats, method: str, rows: int) -> Floats:
        count, swept = len(values), values.reshape(len(values), rows, values.shape[1] // rows)
        for line in (self.across, self.up):
            _, lines, length = swept.shape
            mapped = getattr(line, method)(swept.reshape(count * lines, length))
            swept = mapped.reshape(count, lines, mapped.shape[1]).swapaxes(1, 2)
        return np.ascontiguousarray(swept).reshape(count, swept.shape[1] * swept.shape[2])


@dataclass(frozen=True)
class Chain:
    first: LinearMap
    second: LinearMap

    def apply(self, u: Floats) -> Floats:
        return self.second.apply(self.first.apply(u))

    def transpose(self, gradient: Floats) -> Floats:
        return self.first.transpose(self.second.transpose(gradient))


def row_products(up: Floats | sparse.csr_array, across: Floats | sparse.csr_array) -> Sparse:
    """Row i weights the cells of a grid by the outer product of up[i] and across[i]."""
    up, across = sparse.csr_array(up), sparse.csr_array(across)
    rows = np.repeat(np.arange(up.shape[0]), np.diff(up.indptr))
    each = across[rows].tocoo()  # for each entry of `up`, its row of `across`
    cells = up.indices[each.row].astype(int) * across.shape[1] + each.col
    shape = (up.shape[0], up.shape[1] * across.shape[1])
    return Sparse(sparse.csr_array((up.data[each.row] * each.data, (rows[each.row], cells)), shape))
