"""A plane on each triangle that lies above, or below, a stress that bends inside it.

Pore pressure and overburden bend below each corner of the water's line or of the ground. The plane
is not moved at the ground, where soil with no cohesion could not bear that.
"""

import numpy as np
import shapely
from scipy import sparse

from slopewise.arrays import Bools, Floats, Ints
from slopewise.fem.bounds.layout import ENDS
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Cells, CrossSection
from slopewise.section.points import Points
from slopewise.section.strength import Shansep
from slopewise.section.vertical_strips import ranges

INWARD = 1e-7  # of the way to the centre, so that a point on a step takes its own side


class BoundingPlanes:
    """The stress is given at `checks`. `side` is 1 for the plane above it, and -1 for below."""

    def __init__(
        self, section: CrossSection, cells: Cells, mesh: Triangulation, ground: Bools
    ) -> None:
        """`ground` marks the triangles' sides that lie on it."""
        self._holder, self._blend = _check_points(section, cells, mesh)
        count, corners = len(self._holder), 3 * self._holder[:, None] + np.arange(3)
        index = np.repeat(np.arange(count), 3), corners.ravel()
        planes = sparse.csr_array((self._blend.ravel(), index), (count, count))
        self._off_plane = sparse.eye_array(count, format="csr") - planes
        self._moves = ~np.isin(mesh.triangles, mesh.triangles[:, ENDS][ground])
        self._moves[~self._moves.any(axis=1)] = True
        self._water_varies = section.case.water.varies
        levers = (self._blend * self._moves[self._holder]).sum(axis=1)
        self._gain = np.divide(1, levers, out=np.zeros_like(levers), where=levers > 1e-4)
        inside = self._blend + INWARD * (1 / 3 - self._blend)
        x, y = np.einsum("pk,pkx->xp", inside, mesh.corners[self._holder])
        self.checks = Points(section, cells, mesh.material[self._holder], x, y)

    def at_corners(self, stress: Floats, side: int) -> Floats:
        corners, shift = stress[: self._moves.size].reshape(-1, 3), self._shifts(stress, side)[1]
        # Back out to the corners themselves, where soil with no tensile strength bears no excess.
        corners = (corners - INWARD * _row_sums(corners)[:, None] / 3) / (1 - INWARD)
        return (corners + side * shift[:, None] * self._moves).ravel()

    def pullback(self, stress: Floats, side: int, gradient: Floats) -> Floats:
        beyond, shift = self._shifts(stress, side)
        reached, farthest = np.flatnonzero(beyond == shift[self._holder]), np.zeros(len(shift), int)
        np.maximum.at(farthest, self._holder[reached], reached)
        gain = self._gains(stress, side)[farthest]
        by_shift = _row_sums(gradient.reshape(-1, 3) * self._moves) * gain
        by_check = np.zeros(len(self._holder))
        by_check[: len(gradient)] = gradient - (by_shift[:, None] * self._blend[farthest]).ravel()
        by_check[farthest] += by_shift
        return by_check

    def _shifts(self, stress: Floats, side: int) -> tuple[Floats, Floats]:
        """How far the corners must move to reach each check point, and each triangle's most."""
        beyond = side * (self._off_plane @ stress) * self._gains(stress, side)
        shift = np.zeros(len(self._moves))
        np.maximum.at(shift, self._holder, beyond)
        return beyond, shift

    def _gains(self, stress: Floats, side: int) -> Floats:
        """No plane dips for water that varies: `moved_water` allows for that bend."""
        if side > 0 or not self._water_varies:
            return self._gain
        is_wet = stress[: self._moves.size].reshape(-1, 3).min(axis=1) > 0
        return self._gain * is_wet[self._holder]


def _row_sums(triples: Floats) -> Floats:
    """numpy's own sum is slow along so short an axis."""
    return triples[:, 0] + triples[:, 1] + triples[:, 2]


def _weighs_columns(section: CrossSection) -> bool:
    return any(m.pressure_follows_weight or m.model == Shansep() for m in section.materials)


def _check_points(section: CrossSection, cells: Cells, mesh: Triangulation) -> tuple[Ints, Floats]:
    """The triangle and area coordinates of each: the corners, and then where pressure may bend."""
    count, verticals = len(mesh), kinks(section, _weighs_columns(section))
    start, end = np.moveaxis(mesh.corners[:, ENDS, 0].reshape(-1, 2), 1, 0)
    first = np.searchsorted(verticals, np.minimum(start, end), side="right")
    last = np.searchsorted(verticals, np.maximum(start, end), side="left")
    kink, side = ranges(first, np.maximum(last - first, 0))
    along = ((verticals[kink] - start[side]) / (end - start)[side])[:, None]
    a, b = np.moveaxis(np.eye(3)[ENDS[side % 3]], 1, 0)
    holders = [np.repeat(np.arange(count), 3), side // 3]
    blends = [np.tile(np.eye(3), (count, 1)), a + along * (b - a)]
    if section.pressure_bends_anywhere or (_weighs_columns(section) and any(cells.grids)):
        holders.append(np.repeat(np.arange(count), 4))
        blends.append(np.tile(np.vstack([(1 - np.eye(3)) / 2, np.full(3, 1 / 3)]), (count, 1)))
    return np.concatenate(holders), np.vstack(blends)


def kinks(section: CrossSection, weighs_columns: bool) -> Floats:
    """The verticals between which each stress is linear in each triangle."""
    water, strips = section.case.water, section.strata.x
    x = [water.jumps + side * 1e-6 * np.ptp(strips) for side in (-1, 1)]
    if section.case.is_consolidating:  # the excess pressure jumps under each edge of a load
        edges = np.ravel([each[:2] for each in section.case.pressures])
        x += [edges + side * 1e-6 * np.ptp(strips) for side in (-1, 1)]
    if water.has_fallen:  # the fall of the pond bends at each shore, and with the ground
        ground = shapely.LineString(section.ground)
        shores = shapely.intersection(ground, list(map(shapely.LineString, section.water_lines)))
        x += [section.ground[:, 0], shapely.get_coordinates(shores)[:, 0]]
    if weighs_columns:
        x += [strips + side * 1e-6 * np.ptp(strips) for side in (-1, 1)]  # both sides of a step
        if water.line is not None:
            along = np.union1d(strips[[0, -1]], water.line[:, 0])
            line = shapely.LineString(np.column_stack([along, water.wet_level(along)]))
            outlines = shapely.boundary([zone.polygon for zone in section.zones])
            x.append(shapely.get_coordinates(shapely.intersection(outlines, line))[:, 0])
    return np.unique(np.concatenate(x + [line[:, 0] for line in section.water_lines]))
