"""A distribution's map from z as a table: fields need it for millions of cells."""

import numpy as np

from slopewise.arrays import Floats
from slopewise.variables.distributions import Distribution

REACH = 8.0  # beyond this the exact map is used
STEPS = 128  # to a unit of z


class Tabulated:
    """Cubic Hermite pieces through the exact values and slopes.

    The error is h^4/384 = 1e-11 times the fourth derivative in z. It is twice as fast as numpy's
    exponential, and some eighty times as fast as inverting a beta.
    """

    def __init__(self, law: Distribution):
        z = np.linspace(-REACH, REACH, int(2 * REACH * STEPS) + 1)
        x, slope = law.from_standard(z), law.derivative(z) / STEPS
        rise = np.diff(x)
        # Slopes of at most three times the rise keep each piece between its ends, so in bounds.
        start, end = np.minimum(slope[:-1], 3 * rise), np.minimum(slope[1:], 3 * rise)
        cubic = [x[:-1], start, 3 * rise - 2 * start - end, start + end - 2 * rise]
        self._law, self._pieces = law, np.column_stack(cubic)

    def from_standard(self, z: Floats) -> Floats:
        from slopewise.variables.random_fields.compiled import interpolate

        values, covered = interpolate(z.ravel(), self._pieces, REACH, STEPS)
        values = values.reshape(z.shape)
        if not covered:
            beyond = ~(np.abs(z) < REACH - 1 / STEPS)
            values[beyond] = self._law.from_standard(z[beyond])
        return values
