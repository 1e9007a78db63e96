"""A random water level. Slices are cut for one level, so a sample is solved at the two nearest."""

import math
from collections.abc import Callable
from functools import lru_cache
from threading import RLock
from typing import TYPE_CHECKING

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.section import Batch

if TYPE_CHECKING:
    from slopewise.lem.slope_model import SliceModel

# Levels within the slope's height, for a search and for a fixed surface. The error of interpolating
# between two is of the second order.
SEARCHED, FIXED = 32, 256
SHARING = 8  # levels that try the same surfaces
MOST_KEPT = 96


class ShiftingWater:
    def __init__(self, model: "SliceModel", relief: float) -> None:
        self.model, self.step = model, relief / (FIXED if model.is_fixed else SEARCHED)
        self._lock = RLock()
        self._at: Callable[[int], SliceModel] = lru_cache(None if model.is_fixed else MOST_KEPT)(
            self._made
        )

    def solve(self, soils: Batch) -> tuple[Floats, Bools]:
        rise = self._rise(soils)
        below = np.floor(rise / self.step)
        ends, is_bishops = np.empty((2, soils.count)), np.zeros(soils.count, dtype=bool)
        for level in np.union1d(below, below + 1):
            side, rows = np.nonzero([below == level, below + 1 == level])
            with self._lock:
                model = self._at(int(level))
            ends[side, rows], stood_in = model.solve(soils.take(rows))
            is_bishops[rows[stood_in]] = True
        lowest, is_finite = ends.min(axis=0), ends.max(axis=0) < math.inf
        low, high = ends[:, is_finite]
        lowest[is_finite] = low + (rise / self.step - below)[is_finite] * (high - low)
        return lowest, is_bishops

    def sliding_areas(self, soils: Batch) -> Floats:
        """The area of each sample's sliding mass, at the nearest level."""
        nearest, areas = np.round(self._rise(soils) / self.step), np.empty(soils.count)
        for level in np.unique(nearest):
            with self._lock:
                model = self._at(int(level))
            rows = np.flatnonzero(nearest == level)
            areas[rows] = model.sliding_areas(soils.take(rows))
        return areas

    def _rise(self, soils: Batch) -> Floats:
        return np.broadcast_to(self.model.section.case.water.shift_in(soils.arrays), soils.count)

    def _made(self, level: int) -> "SliceModel":
        nearest = SHARING * round(level / SHARING)
        is_own = self.model.is_fixed or level == nearest
        return self.model.raised(level * self.step, None if is_own else self._at(nearest))
