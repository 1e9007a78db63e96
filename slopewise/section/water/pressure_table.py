"""Pore pressure from another program's mesh, or from a table of points."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.section.point_values import PointValues
from slopewise.section.water.given import PorePressure

STEEPEST = 100  # times the hydrostatic gradient, just under the ground


@dataclass(frozen=True, eq=False)
class PressureTable(PorePressure):
    """Suction is left out. On the ground the pressure is no more than the pond's."""

    pressures: PointValues

    def at(self, points: Any, soil: Mapping[str, Floats]) -> Floats:
        water, ground = points.water, points.section.ground
        top = np.maximum(*(np.interp(points.x + side, *ground.T) for side in (-1e-9, 1e-9)))
        # The least excess over the pond would float a sand's surface, and make its factor 0.
        most = water.pond_pressure(points.x, top) + STEEPEST * water.unit_weight * (top - points.y)
        return np.maximum(np.minimum(self.pressures.at(points.x, points.y), most), 0)

    def describe(self) -> Mapping[str, Any]:
        return {"points": len(self.pressures.values), "checksum": self.pressures.digest}


def water_table(pressures: PointValues, ground: Floats, base: Floats, unit_weight: float) -> Floats:
    """The level of any pond, or else the highest level in the soil at which the pressure is 0."""
    left, right = ground[[0, -1], 0]
    x = np.union1d(np.linspace(left, right, 401), ground[:, 0])
    top, bottom = np.interp(x, *ground.T), np.interp(x, *base.T)
    y = np.linspace(top, bottom, 81, axis=1)
    head = pressures.at(np.repeat(x, y.shape[1]), y.ravel()).reshape(y.shape) / unit_weight
    height = np.ptp(np.r_[top, bottom])
    # A table that gives 0 for suction has no crossing, so go up from its first wet point.
    row, first = np.arange(len(x)), (head > 0).argmax(axis=1)
    ceiling = np.where(first > 0, y[row, np.maximum(first - 1, 0)], np.inf)
    level = np.minimum(y[row, first] + head[row, first], ceiling)
    level = np.where((head > 0).any(axis=1), level, bottom - 0.01 * height)
    line = shapely.simplify(shapely.LineString(np.column_stack([x, level])), 1e-3 * height)
    return shapely.get_coordinates(line)
