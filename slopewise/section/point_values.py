"""A quantity that is known at scattered points."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from slopewise.arrays import Floats


@dataclass(frozen=True, eq=False)
class PointValues:
    """It is linear on the Delaunay triangles of the points, and beyond them as at their edge.

    Points on one line are a profile: the value varies along that line, and not across it.
    """

    points: Floats  # (points, 2), all different
    values: Floats

    def at(self, x: Floats, y: Floats) -> Floats:
        wanted = np.column_stack([x, y]) - self._centre
        if (axis := self._axis) is not None:
            order = np.argsort(along := (self.points - self._centre) @ axis)
            return np.interp(wanted @ axis, along[order], self.values[order])
        found = self._linear(wanted)
        if (outside := np.isnan(found)).any():
            found[outside] = self._beyond(wanted[outside])
        return found

    def distance(self, x: Floats, y: Floats) -> Floats:
        """How far each point lies outside those that are known. For a profile, past its ends."""
        wanted = np.column_stack([x, y]) - self._centre
        if (axis := self._axis) is not None:
            along, own = (self.points - self._centre) @ axis, wanted @ axis
            return np.abs(own - np.clip(own, along.min(), along.max()))
        return np.hypot(*(wanted - self._onto_hull(wanted)).T) * np.isnan(self._linear(wanted))

    @cached_property
    def digest(self) -> str:
        rows = np.column_stack([self.points, self.values])
        text = " ".join(f"{each:.9g}" for each in rows[np.lexsort(rows.T)].ravel() + 0.0)
        return hashlib.sha256(text.encode()).hexdigest()[:20]

    @cached_property
    def _centre(self) -> Floats:
        return self.points.mean(axis=0)

    @cached_property
    def _axis(self) -> Floats | None:
        _, sizes, axes = np.linalg.svd(self.points - self._centre, full_matrices=False)
        return axes[0] if len(sizes) < 2 or sizes[1] <= 1e-6 * sizes[0] else None

    @cached_property
    def _linear(self) -> Any:
        from scipy.interpolate import LinearNDInterpolator

        return LinearNDInterpolator(self.points - self._centre, self.values)

    def _onto_hull(self, wanted: Floats) -> Floats:
        import shapely

        hull = shapely.multipoints(self.points - self._centre).convex_hull
        return shapely.get_coordinates(shapely.shortest_line(hull, shapely.points(wanted)))[::2]

    def _beyond(self, wanted: Floats) -> Floats:
        """The value at the nearest point of the hull, so that rounding at its edge is harmless."""
        found = self._linear(self._onto_hull(wanted) * (1 - 1e-9))
        for row in np.flatnonzero(np.isnan(found)):
            found[row] = self.values[
                np.hypot(*(self.points - self._centre - wanted[row]).T).argmin()
            ]
        return found
