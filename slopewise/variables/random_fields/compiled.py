"""What runs once for each cell of a field.

BLAS orders its sums by the shape of the batch. These do not, so a sample's field is the same to
the last bit alone and in any batch.
"""

import math

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.kernel_cache import compiled

_BLOCK = 16  # samples that share one pass over a large factor


@compiled(nogil=True)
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


@compiled(nogil=True)
def recurse_back(gradient: Floats, across: float, up: float) -> Floats:
    """The transpose of `recurse`."""
    result = np.empty_like(gradient)
    fresh_across, fresh_up = math.sqrt(1 - across * across), math.sqrt(1 - up * up)
    samples, rows, columns = result.shape
    carried = np.empty(columns)
    for sample in range(samples):
        carried[:] = 0
        for row in range(rows - 1, -1, -1):
            given = gradient[sample, row]
            line = result[sample, row]
            share = fresh_up if row else 1.0
            for column in range(columns):
                carried[column] = given[column] + up * carried[column]
            running = 0.0
            for column in range(columns - 1, -1, -1):
                running = share * carried[column] + across * running
                line[column] = fresh_across * running
            line[0] = running
    return result


@compiled(nogil=True)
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


@compiled(nogil=True)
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


@compiled(nogil=True)
def times(u: Floats, matrix: Floats) -> Floats:
    """u @ matrix."""
    result = np.zeros((len(u), matrix.shape[1]))
    for start in range(0, len(u), _BLOCK):
        for k in range(len(matrix)):
            weights = matrix[k]
            for sample in range(start, min(start + _BLOCK, len(u))):
                total, value = result[sample], u[sample, k]
                for j in range(len(weights)):
                    total[j] += value * weights[j]
    return result


@compiled(nogil=True)
def gather(u: Floats, starts: Ints, columns: Ints, weights: Floats) -> Floats:
    """A sparse matrix, in compressed rows, times each sample."""
    result = np.empty((len(u), len(starts) - 1))
    for sample in range(len(u)):
        values = u[sample]
        for row in range(len(starts) - 1):
            total = 0.0
            for entry in range(starts[row], starts[row + 1]):
                total += weights[entry] * values[columns[entry]]
            result[sample, row] = total
    return result


@compiled(nogil=True)
def scatter(gradient: Floats, starts: Ints, columns: Ints, weights: Floats, result: Floats) -> None:
    """Add the transpose of `gather` to the result."""
    for sample in range(len(gradient)):
        total = result[sample]
        for row in range(len(starts) - 1):
            value = gradient[sample, row]
            for entry in range(starts[row], starts[row + 1]):
                total[columns[entry]] += weights[entry] * value


@compiled(nogil=True)
def interpolate(z: Floats, pieces: Floats, reach: float, steps: int) -> tuple[Floats, bool]:
    """Cubic pieces, `steps` to a unit from -reach on, and whether they covered every z."""
    values, covered, limit = np.empty_like(z), True, reach - 1 / steps
    for i in range(len(z)):
        if abs(z[i]) < limit:
            position = (z[i] + reach) * steps
            piece = np.uint32(position)
            t = position - piece
            values[i] = pieces[piece, 0] + t * (
                pieces[piece, 1] + t * (pieces[piece, 2] + t * pieces[piece, 3])
            )
        else:
            covered = False
    return values, covered


@compiled(nogil=True, error_model="numpy")
def tangents(degrees: Floats) -> Floats:
    """tan from 0 up to 90 degrees, to rounding, by Lambert's continued fraction.

    It vectorises, which makes it more than twice as fast as numpy's.
    """
    values = np.empty_like(degrees)
    for i in range(len(degrees)):
        steep = degrees[i] > 45
        x = (90 - degrees[i] if steep else degrees[i]) * (math.pi / 180)
        s = x * x
        sine = x * (34459425 + s * (-4729725 + s * (135135 + s * (s - 990))))
        cosine = 34459425 + s * (-16216200 + s * (945945 + s * (45 * s - 13860)))
        values[i] = (cosine if steep else sine) / (sine if steep else cosine)
    return values
