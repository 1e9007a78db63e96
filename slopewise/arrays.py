"""Names for the array types in signatures, and sums by index."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]


def sum_by(index: Ints, values: Floats, count: int) -> Floats:
    """For each of `count` indices, the sum of the values that have it."""
    return np.asarray(np.bincount(index, values, count), dtype=float)
