"""From the heads on the flow's mesh to those at any point, and to the lines that they define."""

from functools import cached_property

import numpy as np
import shapely
from scipy import sparse

from slopewise.arrays import Floats, Ints
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Ground
from slopewise.seepage.point_location import Locator

VERTICALS, PROBES = 200, 40  # for the water table


class FlowInterpolation:
    """`ground` has the two nodes of each of the ground's edges, from left to right."""

    def __init__(self, section: Ground, mesh: Triangulation, ground: Ints) -> None:
        self.section, self.mesh, self.locator = section, mesh, Locator(mesh)
        self._ends = mesh.points[ground]
        self._x = np.maximum.accumulate(mesh.points[ground.ravel(), 0]).reshape(-1, 2)
        self._stations = section.station_of(mesh.points[ground.ravel()]).reshape(-1, 2)

    def inside(self, x: Floats, y: Floats) -> sparse.csr_array:
        return self.locator.matrix(x, y)

    def on_ground(self, points: Floats) -> sparse.csr_array:
        return _along(self._stations, self.section.station_of(points))

    def over(self, x: Floats) -> sparse.csr_array:
        return _along(self._x, x)

    def pond_level(self, x: Floats, pond: Floats) -> Floats:
        return np.interp(x, self._x.ravel(), pond)

    def shores(self, pond: Floats) -> tuple[Floats, Floats]:
        depth = pond.reshape(-1, 2) - self._ends[..., 1]
        depth[np.abs(depth) < 1e-6 * np.ptp(self.mesh.points[:, 1])] = 0
        is_shore = (depth.max(axis=1) > 0) & (depth.min(axis=1) <= 0)
        (a, b), (start, stop) = depth[is_shore].T, np.moveaxis(self._ends[is_shore], 1, 0)
        is_face = (depth == 0).all(axis=1)
        turns = np.flatnonzero(is_face[1:] != is_face[:-1])
        return start + (a / (a - b))[:, None] * (stop - start), self._ends[turns, 1]

    def water_table(self, head: Floats) -> Floats:
        x, y, from_nodes = self._probes
        pressure = (from_nodes @ head).reshape(y.shape) - y
        wet, size = np.maximum(pressure, 0), np.abs(pressure) + 1e-300
        shares = (wet[:, 1:] + wet[:, :-1]) / (size[:, 1:] + size[:, :-1])
        return np.column_stack([x, y[:, 0] + (shares * np.diff(y)).sum(axis=1)])

    def phreatic_surface(self, head: Floats) -> list[Floats]:
        mesh = self.mesh
        # A seepage face is at zero pressure too, and counts as wet.
        pressure = head - mesh.points[:, 1] + 1e-7 * np.ptp(mesh.points[:, 1])
        ends = pressure[mesh.edges]
        is_cut = (ends[:, 0] > 0) != (ends[:, 1] > 0)
        share = np.divide(ends[:, 0], ends[:, 0] - ends[:, 1], out=0 * ends[:, 0], where=is_cut)
        start, stop = np.moveaxis(mesh.points[mesh.edges], 1, 0)
        cuts = (start + share[:, None] * (stop - start))[mesh.edge_of[is_cut[mesh.edge_of]]]
        lines = shapely.line_merge(shapely.MultiLineString(list(cuts.reshape(-1, 2, 2))))
        return [shapely.get_coordinates(line) for line in shapely.get_parts(lines)]

    @cached_property
    def _probes(self) -> tuple[Floats, Floats, sparse.csr_array]:
        ground, base = self.section.ground, self.section.base
        left, right = ground[[0, -1], 0]
        bends = np.r_[ground[:, 0], base[:, 0]][:, None] + 1e-7 * (right - left) * np.array([-1, 1])
        x = np.union1d(np.linspace(left, right, VERTICALS), np.clip(bends, left, right))
        y = np.linspace(np.interp(x, *base.T), np.interp(x, *ground.T), PROBES, axis=1)
        return x, y, self.inside(np.repeat(x, PROBES), y.ravel())


def _along(spans: Floats, places: Floats) -> sparse.csr_array:
    """Linear along each span, from the values at its two ends."""
    span = np.clip(np.searchsorted(spans[:, 0], places, side="right") - 1, 0, len(spans) - 1)
    start, stop = spans[span].T
    share = np.clip((places - start) / np.maximum(stop - start, 1e-300), 0, 1)
    values, columns = np.column_stack([1 - share, share]), 2 * span[:, None] + np.arange(2)
    arrays = values.ravel(), columns.ravel(), 2 * np.arange(len(places) + 1)
    return sparse.csr_array(arrays, shape=(len(places), spans.size))
