"""A sample's strength and pore pressure as linear functions on each triangle.

The cells of a field are averaged by area. Where pore pressure bends inside a triangle, the lower
bound takes a plane that lies above it, and the upper bound one that lies below it.
"""

import copy

import numpy as np
from scipy import sparse

from slopewise.arrays import Bools, Floats, sum_by
from slopewise.fem.bounds.bounding_planes import BoundingPlanes
from slopewise.fem.bounds.moved_water import shares_below
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Cells, CrossSection, Sample
from slopewise.section.batch import summed
from slopewise.section.overlaps import overlaps
from slopewise.section.points import Points
from slopewise.section.strength import Shansep

ABOVE, BELOW = 1, -1  # which plane stands for the pore pressure: the lower bound's, or the upper's
FLOOR = 0.5  # of the least strength, below which the lower bound takes no corner


class CornerSoil:
    """The soil at the triangles' corners. Its arrays have three entries for each triangle."""

    def __init__(
        self, section: CrossSection, cells: Cells, mesh: Triangulation, ground: Bools
    ) -> None:
        """`ground` marks the triangles' sides that lie on it."""
        self.section, self.mesh = section, mesh
        triangle, cell, share = overlaps(cells, mesh.material, mesh.corners)
        self.average = sparse.csr_array((share, (triangle, cell)), (len(mesh), cells.count))
        wet = mesh.centres[:, 1] < section.case.water.wet_level(mesh.centres[:, 0])
        # From the unit weights, dry and then wet, to that of each triangle.
        self.unit_weight = sparse.csr_array(
            (share, (triangle, cell + cells.count * wet[triangle])), (len(mesh), 2 * cells.count)
        )
        is_clay = np.array([m.model == Shansep() for m in section.materials])[
            mesh.material[triangle]
        ]

        def pieces(rows: Bools) -> tuple[Points, sparse.csr_array]:
            """The corners, once for each cell that a triangle overlaps; and their mean."""
            x, y = mesh.corners[triangle[rows]].reshape(-1, 2).T
            material, cells_of = np.repeat([mesh.material[triangle[rows]], cell[rows]], 3, axis=1)
            index = ((3 * triangle[rows, None] + np.arange(3)).ravel(), np.arange(len(x)))
            mean = sparse.csr_array((np.repeat(share[rows], 3), index), (3 * len(mesh), len(x)))
            return Points(section, cells, material, x, y, cells_of), mean

        self._pieces, self._mean = pieces(~is_clay)
        self._clay, self._clay_mean = pieces(is_clay)
        self._clay_corners = (3 * triangle[is_clay, None] + np.arange(3)).ravel()
        self._planes = BoundingPlanes(section, cells, mesh, ground)
        self._checks = self._planes.checks

    def raised(self, rise: float) -> "CornerSoil":
        """The same soil under water that much higher. A triangle that it cuts is partly wet."""
        if not rise:
            return self
        other, wet = copy.copy(self), shares_below(self.section, self.mesh, rise)[:, None]
        parts = [self.average.multiply(share) for share in (1 - wet, wet)]
        other.unit_weight, other._checks = sparse.hstack(parts, "csr"), self._checks.raised(rise)
        return other

    def strength(
        self, soil: Sample, side: int = BELOW, normal_stress: float | None = None
    ) -> tuple[Floats, Floats]:
        cohesion, tan_phi = (self._mean @ x for x in self._pieces.strength(soil, normal_stress))
        if len(self._clay_corners):
            overburden = self._checks.consolidated.effective_overburden(soil)
            cohesion += self._clay_mean @ self._undrained(soil, overburden, side)[0]
        return cohesion, tan_phi

    def pore_pressure(self, soil: Sample, side: int) -> Floats:
        return self._planes.at_corners(self._checks.pore_pressure(soil), side)

    def pullback(
        self, soil: Sample, side: int, by_cohesion: Floats, by_tan_phi: Floats, by_pressure: Floats
    ) -> dict[str, Floats]:
        by_check = self._planes.pullback(self._checks.pore_pressure(soil), side, by_pressure)
        by_pieces = self._mean.T @ by_cohesion, self._mean.T @ by_tan_phi
        parts = self._pieces.strength_pullbacks(soil, *by_pieces)
        if len(self._clay_corners):
            parts += self._undrained_pullbacks(soil, side, self._clay_mean.T @ by_cohesion)
        return summed(soil, parts + self._checks.pressure_pullbacks(soil, by_check))

    def _undrained(
        self, soil: Sample, overburden: Floats, side: int
    ) -> tuple[Floats, Floats, Floats]:
        """SHANSEP's strength, the vertical stress, and the share that follows from that stress.

        S OCR^m sv' is concave, so the plane through its corners lies below it, and a tangent plane
        above. The greater of that and the least strength is convex, so there it is the other way:
        the lower bound takes one blend of the two for a whole triangle. It never lets a corner fall
        far below the floor, since one corner with no strength can bring down the whole section.
        """
        stress = self._planes.at_corners(overburden, -side)[self._clay_corners]
        least = (values := self._clay.values(soil, Shansep.reads))["least_strength"]
        if side == ABOVE:
            gained, _ = Shansep().gained(values, stress)
            weakest = np.repeat(gained.reshape(-1, 3).min(axis=1), 3)
            blend = np.where(weakest < FLOOR * least, 0.5, 1.0)
            governs = np.where(_at_centres(gained) >= least, blend, 0.0)
        else:
            gained, slope = Shansep().gained(values, _at_centres(stress))
            gained += slope * (stress - _at_centres(stress))
            governs = np.where(gained >= least, 1.0, 0.0)
        return least + governs * (gained - least), stress, governs

    def _undrained_pullbacks(self, soil: Sample, side: int, gradient: Floats) -> list[Sample]:
        """Exact for the lower bound, whose gradient the probabilities use."""
        overburden = self._checks.consolidated.effective_overburden(soil)
        _, stress, governs = self._undrained(soil, overburden, side)
        values, by_gained = self._clay.values(soil, Shansep.reads), gradient * governs
        by = Shansep().gained_pullback(values, stress, by_gained)
        by_corner = sum_by(self._clay_corners, by["vertical_stress"], 3 * len(self.mesh))
        by_check = self._planes.pullback(overburden, -side, by_corner)
        return [
            self._clay.by_cells(soil, by | {"least_strength": gradient - by_gained}),
            self._checks.consolidated.effective_overburden_pullback(soil, by_check),
        ]


def _at_centres(values: Floats) -> Floats:
    return np.repeat(values.reshape(-1, 3).mean(axis=1), 3)
