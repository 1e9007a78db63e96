"""Triangles for the flow: Delaunay, and with edges along every drain and cutoff."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from slopewise.arrays import Bools, Floats, Ints
from slopewise.meshes.simplify import DEVIATION, without_detail
from slopewise.meshes.triangles.cutting import with_line, with_point
from slopewise.meshes.triangles.delaunay import flipped, smoothed
from slopewise.meshes.triangles.first_mesh import of_polygons
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import CrossSection
from slopewise.section.water.conditions import Line, Seepage

NEAR = 1e-6  # of the section's width
OFF_THE_OUTLINE = 0.021  # m
MOST_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Mesher:
    given: CrossSection

    @cached_property
    def section(self) -> CrossSection:
        return without_detail(self.given)

    @cached_property
    def seepage(self) -> Seepage:
        assert self.given.case.seepage
        return self.given.case.seepage

    @cached_property
    def near(self) -> float:
        return NEAR * float(np.ptp(self.section.ground[:, 0]))

    @cached_property
    def tolerance(self) -> float:
        """How far from the mesh's outline a line may be, and still lie on it."""
        section = self.section
        thinning = 0 if section is self.given else 2 * DEVIATION * self.size_for(1500)
        return section.units.from_si(OFF_THE_OUTLINE) + thinning

    def size_for(self, triangles: float) -> float:
        """The longest edge in a mesh of about this many."""
        return 2.0 * np.sqrt(self.section.outline.area / triangles)

    def inside(self, line: Line) -> list[Floats]:
        """The segments of a line that do not run along the outline."""
        rim = self.section.outline.boundary.buffer(self.tolerance)
        return [
            np.array(ends) for ends in pairwise(line) if not rim.covers(shapely.LineString(ends))
        ]

    def first(self, triangles: int) -> Triangulation:
        section, seepage = self.section, self.seepage
        mesh = of_polygons(section, [zone.polygon for zone in section.zones])
        ends = [end for each in seepage.boundaries for end in (each.along[0], each.along[-1])]
        for point in [*ends, *self._shores()]:
            link = shapely.shortest_line(section.outline.boundary, shapely.Point(point))
            if link.length <= self.tolerance:
                mesh = with_point(mesh, np.array(link.coords[0]), 100 * self.near)
        for segment in self._walls_and_drains:
            mesh = with_line(mesh, segment, self.near)
        return self.refined(mesh, np.full(len(section.materials), self.size_for(triangles)))

    def refined(self, mesh: Triangulation, sizes: Floats) -> Triangulation:
        """The mesh with better shapes, and no edge longer than its material's size."""
        mesh = self._improved(mesh)
        for _ in range(40):
            if not (large := mesh.lengths.max(axis=1) > sizes[mesh.material]).any():
                break
            mesh = mesh.split(np.unique(mesh.edge_of[large, mesh.lengths[large].argmax(axis=1)]))
            mesh = self._improved(mesh)
        return mesh

    def finished(self, mesh: Triangulation) -> Triangulation:
        """The mesh with no negative conductance, and a point on each side of a cutoff.

        Each material is made Delaunay in the space where its permeability is isotropic. An edge of
        its outline that faces an obtuse angle is split at the foot of that angle's perpendicular.
        """
        ratios = np.array([each.permeability_ratio or 1 for each in self.section.materials])
        for rounds_left in reversed(range(MOST_ROUNDS)):
            pinned, feet = self._pinned(mesh), []
            for ratio in np.unique(ratios):
                is_own = ratios[mesh.material] == ratio
                region = np.where(is_own, mesh.material, -1 - np.arange(len(mesh)))
                scaled = replace(mesh, points=mesh.points * [np.sqrt(ratio), 1])
                scaled = flipped(scaled, region, pinned)
                mesh = replace(mesh, triangles=scaled.triangles)
                is_kept = scaled.separates(region) | pinned[scaled.edges[scaled.edge_of]].all(
                    axis=2
                )
                feet.append(_feet(scaled, is_own[:, None] & is_kept))
            sides, along = (np.concatenate(each) for each in zip(*feet, strict=True))
            if not rounds_left or not len(sides):
                break
            edges, first = np.unique(mesh.edge_of.ravel()[sides], return_index=True)
            is_reversed = mesh.triangles.ravel()[sides[first]] != mesh.edges[edges, 0]
            mesh = mesh.split(edges, np.where(is_reversed, 1 - along[first], along[first]))
        return self._slit(mesh)

    def on_segments(self, points: Floats, segments: list[Floats]) -> Bools:
        if not segments:
            return np.zeros(len(points), dtype=bool)
        lines = shapely.MultiLineString(segments)
        return shapely.dwithin(lines, shapely.points(points), 3 * self.near)

    @cached_property
    def _walls(self) -> list[Floats]:
        return [segment for line in self.seepage.cutoffs for segment in self.inside(line)]

    @cached_property
    def _walls_and_drains(self) -> list[Floats]:
        lines = (each.along for each in self.seepage.boundaries)
        return self._walls + [segment for line in lines for segment in self.inside(line)]

    def _pinned(self, mesh: Triangulation) -> Bools:
        return self.on_segments(mesh.points, self._walls_and_drains)

    def _improved(self, mesh: Triangulation) -> Triangulation:
        pinned, region = self._pinned(mesh), mesh.material
        return flipped(smoothed(flipped(mesh, region, pinned), region, pinned), region, pinned)

    def _shores(self) -> list[Floats]:
        """The points where each first level meets its side or the ground."""
        section, shores = self.section, []
        for level, way in zip(self.seepage.values, (1, -1), strict=False):
            line = np.vstack([section.base[::way][0], section.ground[::way]])
            if level and (above := int(np.argmax(line[:, 1] >= level.values[0]))) > 0:
                ends = line[above - 1 : above + 1]
                shores.append(
                    np.array([np.interp(level.values[0], *ends.T[::-1]), level.values[0]])
                )
        return shores

    def _slit(self, mesh: Triangulation) -> Triangulation:
        """Corners stay one point only if their triangles meet across edges that are no cutoff."""
        if not self._walls:
            return mesh
        on_wall = self.on_segments(mesh.points[mesh.edges].mean(axis=1), self._walls)
        on_wall &= self.on_segments(mesh.points, self._walls)[mesh.edges].all(axis=1)
        side = np.flatnonzero((mesh.twin >= 0) & ~on_wall[mesh.edge_of])
        twin = mesh.twin.ravel()[side]
        index = (side, twin - twin % 3 + (twin + 1) % 3)
        graph = sparse.coo_array((np.ones(len(side)), index), shape=(mesh.triangles.size,) * 2)
        point_of: Ints = connected_components(graph, directed=False)[1].astype(int)
        points = np.empty((point_of.max() + 1, 2))
        points[point_of] = mesh.corners.reshape(-1, 2)
        return Triangulation(points, point_of.reshape(-1, 3), mesh.material)


def _feet(mesh: Triangulation, is_kept: Bools) -> tuple[Ints, Floats]:
    """Which of these sides face an obtuse angle, and how far along each its foot lies."""
    sides, before = mesh.sides, np.roll(mesh.sides, 1, axis=1)
    is_obtuse = (before * np.roll(sides, -1, axis=1)).sum(axis=2) > 1e-9 * mesh.lengths**2
    chosen = np.flatnonzero(is_kept & is_obtuse)
    along = -(before * sides).sum(axis=2) / mesh.lengths**2
    return chosen, np.clip(along.ravel()[chosen], 0.1, 0.9)
