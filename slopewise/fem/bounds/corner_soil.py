"""A sample's strength and pore pressure as linear functions on each triangle.

The cells of a field are averaged by area. Pore pressure may bend inside a triangle, below a corner
of the phreatic line or of the ground. So the lower bound takes a plane that lies above it, and the
upper bound one that lies below it. The plane is not moved at the ground, where soil with no
cohesion could not bear that.
"""

import numpy as np
import shapely
from scipy import sparse

from slopewise.arrays import Bools, Floats, Ints
from slopewise.fem.bounds.layout import ENDS
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Cells, Section
from slopewise.section.overlaps import overlaps
from slopewise.section.points import Points, Soil, summed
from slopewise.section.vertical_strips import ranges

INWARD = (
    1e-7  # of the way to the centre, so that a point on a step in the ground takes its own side
)


class CornerSoil:
    """Its arrays have three entries for each triangle."""

    def __init__(self, section: Section, cells: Cells, mesh: Triangulation, ground: Bools) -> None:
        """`ground` marks the triangles' sides that lie on it."""
        self.mesh = mesh
        triangle, cell, share = overlaps(cells, mesh.material, mesh.corners)
        wet = mesh.centres[:, 1] < section.water_level(mesh.centres[:, 0])
        # From the unit weights, dry and then wet, to that of each triangle.
        self.unit_weight = sparse.csr_array(
            (share, (triangle, cell + cells.count * wet[triangle])), (len(mesh), 2 * cells.count)
        )
        x, y = mesh.corners[triangle].reshape(-1, 2).T
        material = np.repeat(mesh.material[triangle], 3)
        self._pieces = Points(section, cells, material, x, y, np.repeat(cell, 3))
        index = ((3 * triangle[:, None] + np.arange(3)).ravel(), np.arange(len(x)))
        self._mean = sparse.csr_array((np.repeat(share, 3), index), (3 * len(mesh), len(x)))

        self._holder, self._blend = _check_points(section, cells, mesh)
        self._moves = ~np.isin(mesh.triangles, mesh.triangles[:, ENDS][ground])
        self._moves[~self._moves.any(axis=1)] = True
        levers = (self._blend * self._moves[self._holder]).sum(axis=1)
        self._gain = np.divide(1, levers, out=np.zeros_like(levers), where=levers > 1e-4)
        inside = self._blend + INWARD * (1 / 3 - self._blend)
        x, y = np.einsum("pk,pkx->xp", inside, mesh.corners[self._holder])
        self._checks = Points(section, cells, mesh.material[self._holder], x, y)

    def strength(self, soil: Soil) -> tuple[Floats, Floats]:
        cohesion, tan_phi = self._pieces.strength(soil)
        return self._mean @ cohesion, self._mean @ tan_phi

    def pore_pressure(self, soil: Soil, side: int) -> Floats:
        """The plane above the pressure if `side` is 1, and below it if -1."""
        corners, beyond = self._beyond_plane(soil, side)
        shift = np.zeros(len(self.mesh))
        np.maximum.at(shift, self._holder, beyond)
        return (corners + side * shift[:, None] * self._moves).ravel()

    def pullback(
        self, soil: Soil, side: int, by_cohesion: Floats, by_tan_phi: Floats, by_pressure: Floats
    ) -> dict[str, Floats]:
        order = np.lexsort((self._beyond_plane(soil, side)[1], self._holder))
        farthest = order[np.cumsum(np.bincount(self._holder)) - 1]
        by_shift = (by_pressure.reshape(-1, 3) * self._moves).sum(axis=1) * self._gain[farthest]
        by_check = np.zeros(len(self._holder))
        by_check[: len(by_pressure)] = (
            by_pressure - (by_shift[:, None] * self._blend[farthest]).ravel()
        )
        by_check[farthest] += by_shift
        by_pieces = self._mean.T @ by_cohesion, self._mean.T @ by_tan_phi
        by_strength = self._pieces.strength_pullbacks(soil, *by_pieces)
        return summed(soil, by_strength + self._checks.pressure_pullbacks(soil, by_check))

    def _beyond_plane(self, soil: Soil, side: int) -> tuple[Floats, Floats]:
        """The pressure at the corners, and how far they must move to reach each check point."""
        pressure = self._checks.pore_pressure(soil)
        corners = pressure[: 3 * len(self.mesh)].reshape(-1, 3)
        plane = (self._blend * corners[self._holder]).sum(axis=1)
        return corners, side * (pressure - plane) * self._gain


def _check_points(section: Section, cells: Cells, mesh: Triangulation) -> tuple[Ints, Floats]:
    """The triangle and area coordinates of each: the corners, and then where pressure may bend."""
    count, kinks = len(mesh), _kinks(section)
    start, end = np.moveaxis(mesh.corners[:, ENDS, 0].reshape(-1, 2), 1, 0)
    first = np.searchsorted(kinks, np.minimum(start, end), side="right")
    last = np.searchsorted(kinks, np.maximum(start, end), side="left")
    kink, side = ranges(first, np.maximum(last - first, 0))
    along = ((kinks[kink] - start[side]) / (end - start)[side])[:, None]
    a, b = np.moveaxis(np.eye(3)[ENDS[side % 3]], 1, 0)
    holders = [np.repeat(np.arange(count), 3), side // 3]
    blends = [np.tile(np.eye(3), (count, 1)), a + along * (b - a)]
    has_ratio = any(each.ru is not None for each in section.materials)
    if section.pore_pressure or (has_ratio and any(cells.grids)):  # it may bend anywhere
        holders.append(np.repeat(np.arange(count), 4))
        blends.append(np.tile(np.vstack([(1 - np.eye(3)) / 2, np.full(3, 1 / 3)]), (count, 1)))
    return np.concatenate(holders), np.vstack(blends)


def _kinks(section: Section) -> Floats:
    """The verticals between which the pore pressure is linear in each triangle."""
    x = [section.water.phreatic[:, 0] if section.water else np.empty(0)]
    if any(each.ru is not None for each in section.materials):
        strips = section.strata.x
        x += [strips + side * 1e-6 * np.ptp(strips) for side in (-1, 1)]  # both sides of a step
        if section.water:
            along = np.union1d(strips[[0, -1]], x[0])
            line = shapely.LineString(np.column_stack([along, section.water_level(along)]))
            outlines = shapely.boundary([zone.polygon for zone in section.zones])
            x.append(shapely.get_coordinates(shapely.intersection(outlines, line))[:, 0])
    return np.unique(np.concatenate(x + [line[:, 0] for line in section.water_lines]))
