"""What runs once for each cell of a field.

BLAS orders its sums by the shape of the batch. These do not, so a sample's field is the same to
the last bit alone and in any batch.
"""

import math

import numpy as np

from slopewise.arrays import Floats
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
