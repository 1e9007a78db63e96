"""The section as vertical strips, each a stack of trapezoids, for fast look-ups down a column."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from slopewise.arrays import Floats, Ints


def ranges(start: Ints, count: Ints) -> tuple[Ints, Ints]:
    """All of `range(start[i], start[i] + count[i])` in one array, and the `i` of each entry."""
    owner = np.repeat(np.arange(len(count)), count)
    return (start - np.cumsum(count) + count)[owner] + np.arange(len(owner)), owner


@dataclass(frozen=True, eq=False)
class Strata:
    """Strip i spans `x[i]` to `x[i + 1]`, and holds layers `first[i]` to `first[i + 1]`, upward."""

    x: Floats
    first: Ints
    bottom: Floats  # (layers, 2): elevation at the strip's left and right edge
    top: Floats
    material: Ints

    @classmethod
    def of(cls, polygons: Sequence[shapely.Polygon], materials: Sequence[int]) -> "Strata":
        rings, zone_of_ring = shapely.get_rings(np.array(polygons), return_index=True)
        points, ring = shapely.get_coordinates(rings, return_index=True)
        x = np.unique(points[:, 0])
        edge = np.flatnonzero((ring[:-1] == ring[1:]) & (points[:-1, 0] != points[1:, 0]))
        ends = np.sort(np.searchsorted(x, [points[edge, 0], points[edge + 1, 0]]), axis=0)
        strip, owner = ranges(ends[0], ends[1] - ends[0])
        a, b, zone = points[edge[owner]], points[edge[owner] + 1], zone_of_ring[ring[edge[owner]]]
        along = (np.column_stack([x[strip], x[strip + 1]]) - a[:, :1]) / (b - a)[:, :1]
        y = a[:, 1:] + along * (b - a)[:, 1:]
        # Going up a strip, a zone's edges alternate between a layer's bottom and its top.
        order = np.lexsort((y.sum(axis=1), zone, strip))
        lower, upper = order[0::2], order[1::2]
        upward = np.lexsort(((y[lower] + y[upper]).sum(axis=1), strip[lower]))
        lower, upper = lower[upward], upper[upward]
        first = np.searchsorted(strip[lower], np.arange(len(x)))
        return cls(x, first, y[lower], y[upper], np.asarray(materials)[zone[lower]])

    def layers(self, x: Floats) -> tuple[Ints, Floats, Floats, Ints]:
        """Every layer on the verticals at `x`, upward: index into x, bottom, top, material."""
        strip = np.clip(np.searchsorted(self.x, x, side="right") - 1, 0, len(self.x) - 2)
        layer, column = ranges(self.first[strip], np.diff(self.first)[strip])
        along = ((x - self.x[strip]) / np.diff(self.x)[strip])[column]
        bottom, top = (
            y[layer, 0] + along * (y[layer, 1] - y[layer, 0]) for y in (self.bottom, self.top)
        )
        return column, bottom, top, self.material[layer]

    def material_at(self, x: Floats, y: Floats) -> Ints:
        """The material at each point. Above the ground or below the base, that of the nearest."""
        column, bottom, _, material = self.layers(x)
        below = np.bincount(column, bottom <= y[column], len(x)).astype(int)
        return material[np.searchsorted(column, np.arange(len(x))) + np.maximum(below - 1, 0)]
