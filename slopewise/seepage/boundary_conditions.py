"""Which nodes have a fixed head, may seep or take rain, and where water stands on the ground.

A level fixes the head on its side, and on the ground below it as far as the ground first rises
above it. Other ground, and a side above its level, may be a seepage face. The base, and a side with
no level, are impervious. A listed boundary overrides all that.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse

from slopewise.arrays import Bools, Floats, Ints
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section.water.conditions import LEFT, RAIN, RIGHT
from slopewise.seepage.flow_mesh import Mesher
from slopewise.seepage.newton import FACE, FIXED, FREE

FIRST_LISTED = RAIN + 1


class Conditions(NamedTuple):
    kind: Ints
    column: Ints  # of the boundary values, for each fixed head
    source: Floats


class Boundaries:
    """`values` are those of `Seepage.values`, for one sample at one time."""

    def __init__(self, mesher: Mesher, mesh: Triangulation) -> None:
        self._mesher, self._points, seepage = mesher, mesh.points, mesher.seepage
        self._y, count = mesh.points[:, 1], len(mesh.points)
        outer = mesh.twin < 0
        self.edges = np.column_stack([mesh.triangles[outer], np.roll(mesh.triangles, -1, 1)[outer]])
        self._middles = shapely.points(mesh.points[self.edges].mean(axis=1))
        ground = shapely.LineString(mesher.section.ground)
        self.is_ground = shapely.dwithin(ground, self._middles, 10 * mesher.near)
        listed = self._listed()
        types = np.array([*(each.type for each in seepage.boundaries), "usual"])[listed]

        # Edges that face up run from right to left.
        rows = np.flatnonzero(self.is_ground)
        rows = rows[np.argsort(shapely.line_locate_point(ground, self._middles[rows]))]
        self.ground = self.edges[rows, ::-1]
        self._is_sealed = np.isin(types[rows], ("impervious", "flux"))
        self._has_own_head = types[rows] == "head"
        self._sills = self._ground_sills()

        self._floods = np.full((2, count), np.inf)  # the level of each side that fixes a node
        is_open = self.is_ground & (types == "usual")
        self._kind, self._column = np.full(count, FREE, np.int8), np.full(count, -1)
        self._kind[self.edges[is_open]] = FACE
        for side in (LEFT, RIGHT):
            self._floods[side, self.edges[rows[is_open[rows]], ::-1]] = self._sills[
                side, is_open[rows]
            ]
            if seepage.values[side]:
                nodes = self.edges[self._on_side(side) & (types == "usual")]
                self._kind[nodes], self._floods[side, nodes] = FACE, self._y[nodes]

        run, rise = np.diff(mesh.points[self.edges], axis=1)[:, 0].T
        sources = [(is_open, RAIN, np.maximum(-run, 0))]
        self.is_drain = np.zeros(count, dtype=bool)
        for index, each in enumerate(seepage.boundaries):
            nodes = mesher.on_segments(mesh.points, mesher.inside(each.along))
            nodes[self.edges[listed == index]] = True
            if each.type == "head":
                self._column[nodes] = FIRST_LISTED + index
            elif each.type == "drain":
                self._kind[nodes], self.is_drain[nodes] = FACE, True
            elif each.type == "flux":
                sources.append((listed == index, FIRST_LISTED + index, np.hypot(run, rise)))
        self.sources = self._spread(sources)
        self.may_seep = (self._kind == FACE) & ~self.is_drain
        self.is_base = ~(self.is_ground | self._on_side(LEFT) | self._on_side(RIGHT))

    def conditions(self, values: Floats) -> Conditions:
        column = self._column.copy()
        for side in (RIGHT, LEFT):
            column[(self._column < 0) & self._is_under(self._floods[side], values[side])] = side
        kind = np.where(column >= 0, FIXED, self._kind).astype(np.int8)
        return Conditions(kind, column, self.sources @ values)

    def highest(self, values: Floats) -> float:
        """The highest of the levels that are given."""
        given = self._mesher.seepage.values
        return max((values[side] for side in (LEFT, RIGHT) if given[side]), default=self._y.min())

    def pond_sources(self, values: Floats) -> Ints:
        """For each end of each ground edge, where the head of the water on it is to be found.

        That is an index into the heads, then the boundary values, then the nodes' elevations. Open
        ground takes its own head, so that its effective stress is exactly zero.
        """
        count = len(self._y)
        index = np.where(self._is_sealed[:, None], count + len(values) + self.ground, self.ground)
        for side in (RIGHT, LEFT):
            is_under = self._is_under(self._sills[side], values[side])
            is_under |= (self._is_sealed & is_under.any(axis=1))[:, None]
            index[is_under & ~self._has_own_head[:, None]] = count + side
        return index.ravel()

    def _is_under(self, sill: Floats, level: float) -> Bools:
        return level >= sill - 1e-3 * self._mesher.near

    def _listed(self) -> Ints:
        """The last listed boundary that runs along each outer edge, or -1."""
        mesher, listed = self._mesher, np.full(len(self.edges), -1)
        is_wall = ~shapely.dwithin(mesher.section.outline.boundary, self._middles, 10 * mesher.near)
        for index, each in enumerate(mesher.seepage.boundaries):
            line = shapely.LineString(each.along)
            ends = shapely.points(self._points[self.edges])
            along = shapely.line_locate_point(line, ends)
            lengths = shapely.distance(*ends.T)
            is_near = shapely.dwithin(line, ends, mesher.tolerance).all(axis=1) & ~is_wall
            listed[is_near & (np.ptp(along, axis=1) > 0.7 * lengths)] = index
        return listed

    def _on_side(self, side: int) -> Bools:
        x = self._mesher.section.bounds[0 if side == LEFT else 2]
        return (np.abs(self._points[self.edges, 0] - x) <= self._mesher.near).all(axis=1)

    def _ground_sills(self) -> Floats:
        """(2 sides, ground edges, 2): the level at which each side's pond reaches each end.

        Water that tops the crest runs off, and makes no pond on the far face. A single level that
        starts above all the ground covers all of it.
        """
        y, levels = self._y[self.ground], self._mesher.seepage.values[:2]
        crest = np.flatnonzero((y >= y.max() - self._mesher.near).any(axis=1))
        walls = np.flatnonzero(self.ground[1:, 0] != self.ground[:-1, 1]) + 1
        walls = walls[(walls > crest[0]) & (walls <= crest[-1])]
        top = np.flatnonzero(y.ravel() >= y.max() - self._mesher.near)
        first, last = (top[0] + 1) // 2, (top[-1] + 1) // 2
        first, last = (walls[-1], walls[0]) if len(walls) else (first, last)
        sills = np.full((2, *y.shape), np.inf)
        for side, way, reach in ((LEFT, 1, slice(last)), (RIGHT, -1, slice(first, None))):
            if level := levels[side]:
                is_alone = not levels[1 - side] and level.values[0] > y.max() and not len(walls)
                reach = slice(None) if is_alone else reach
                sill = np.maximum.accumulate(y.ravel()[::way])[::way].reshape(y.shape)
                sills[side, reach] = sill[reach]
        return sills

    def _spread(self, sources: list[tuple[Bools, int, Floats]]) -> sparse.csr_array:
        """Maps the boundary values to each node's inflow."""
        nodes = np.concatenate([self.edges[rows].ravel() for rows, _, _ in sources])
        shares = np.concatenate([np.repeat(length[rows] / 2, 2) for rows, _, length in sources])
        columns = np.concatenate([np.full(2 * rows.sum(), column) for rows, column, _ in sources])
        shape = (len(self._y), len(self._mesher.seepage.values))
        return sparse.csr_array((shares, (nodes, columns)), shape=shape)
