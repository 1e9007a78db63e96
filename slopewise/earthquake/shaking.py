"""The inputs that say how strong an earthquake is. Two at most are random."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.variables import Variables

FARTHEST = 9.0  # standard deviations
# The steps of the quadrature: of one normal alone, and of the first and the second of two.
FINE_STEP, COARSE_STEPS, SECOND_FARTHEST = 0.01, (0.04, 0.4), 7.0


@dataclass(frozen=True, eq=False)
class Shaking:
    """Both are by key, such as "pga". A hazard table is the first of the `variables`."""

    means: Mapping[str, float]
    variables: Variables
    metres: float = 1.0  # in the unit of length of pgv

    def at_means(self) -> dict[str, Any]:
        return self._in_si(self.means)

    def levels(self, normals: Floats) -> Floats:
        """The first random input, at these values of its own normal."""
        return np.maximum(self.variables.variables[0].distribution.from_standard(normals), 0)

    def normals_of(self, levels: Floats) -> Floats:
        """The inverse of `levels`. It is infinite beyond the input's range."""
        return np.interp(levels, *self._tabulated, -np.inf, np.inf)

    @cached_property
    def _tabulated(self) -> tuple[Floats, Floats]:
        normals = _grid(FARTHEST, FINE_STEP / 4)
        return self.levels(normals), normals

    @cached_property
    def quadrature(self) -> tuple[Floats, Floats, dict[str, Any]]:
        """The trapezoid rule in standard normal space, with a row for each of the first normal's
        values: those values, the weights, and the inputs.
        """
        count = len(self.variables)
        first = _grid(FARTHEST, COARSE_STEPS[0] if count > 1 else FINE_STEP) if count else [0.0]
        second = _grid(SECOND_FARTHEST, COARSE_STEPS[1]) if count > 1 else [0.0]
        u = np.stack(np.meshgrid(first, second, indexing="ij"), axis=-1)
        weights = np.exp(-(u**2).sum(axis=-1) / 2)
        drawn = self.variables.values(u.reshape(-1, 2)[:, :count])
        values = {key: each.reshape(weights.shape) for key, each in drawn.items()}
        return np.asarray(first), weights / weights.sum(), self._in_si({**self.means, **values})

    def _in_si(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {key: x * self.metres if key == "pgv" else x for key, x in values.items()}


def _grid(farthest: float, step: float) -> Floats:
    return np.linspace(-farthest, farthest, 2 * round(farthest / step) + 1)
