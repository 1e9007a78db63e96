"""Products with a field's factor.

BLAS orders its sums by the shape of the batch. These do not, so a sample's field is the same to
the last bit alone and in any batch.
"""

import math

import numpy as np
from numba import njit

from slopewise.arrays import Floats

_BLOCK = 16  # samples that share one pass over a large factor


@njit(cache=True, nogil=True)
def recurse(u: Floats, across: float, up: float) -> Floats:
    """Exponential fields from (samples, rows, columns) of independent normals."""
    z = np.empty_like(u)
    fresh_across, fresh_up = math.sqrt(1 - across * across), math.sqrt(1 - up * up)
    samples, rows, columns = u.shape
    for sample in range(samples):
        for row in range(rows):
            line, running = z[sample, row], u[sample, row, 0]
            line[0] = running
            for column in range(1, columns):
                running = across * running + fresh_across * u[sample, row, column]
                line[column] = running
        for row in range(1, rows):
            line, below = z[sample, row], z[sample, row - 1]
            for column in range(columns):
                line[column] = up * below[column] + fresh_up * line[column]
    return z


@njit(cache=True, nogil=True)
def recurse_back(gradient: Floats, across: float, up: float) -> Floats:
    """The transpose of `recurse`."""
    result = gradient.copy()
    fresh_across, fresh_up = math.sqrt(1 - across * across), math.sqrt(1 - up * up)
    samples, rows, columns = result.shape
    for sample in range(samples):
        grid = result[sample]
        for row in range(rows - 1, 0, -1):
            for column in range(columns):
                grid[row - 1, column] += up * grid[row, column]
                grid[row, column] *= fresh_up
        for row in range(rows):
            for column in range(columns - 1, 0, -1):
                grid[row, column - 1] += across * grid[row, column]
                grid[row, column] *= fresh_across
    return result


@njit(cache=True, nogil=True)
def times_upper(u: Floats, upper: Floats) -> Floats:
    """u @ upper, for an upper triangular matrix."""
    z = np.zeros_like(u)
    for start in range(0, len(u), _BLOCK):
        for k in range(len(upper)):
            weights = upper[k, k:]
            for sample in range(start, min(start + _BLOCK, len(u))):
                total, value = z[sample, k:], u[sample, k]
                for j in range(len(weights)):
                    total[j] += value * weights[j]
    return z


@njit(cache=True, nogil=True)
def times_lower(gradient: Floats, upper: Floats) -> Floats:
    """gradient @ upper.T, for an upper triangular matrix."""
    result = np.empty_like(gradient)
    for start in range(0, len(gradient), _BLOCK):
        for k in range(len(upper)):
            weights = upper[k, k:]
            for sample in range(start, min(start + _BLOCK, len(gradient))):
                values, total = gradient[sample, k:], 0.0
                for j in range(len(weights)):
                    total += values[j] * weights[j]
                result[sample, k] = total
    return result
