"""The non-circular surfaces that a search may try, and how it proposes them.

A polyline is a row of numbers: the stations of its head and its exit, then the x of each inner
node, then the y of each. It is kept convex, as a mass that slides in one piece needs. A thin weak
layer is found by laying nodes on the floor of each material in turn.
"""

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.lem.local_frame import HAIR
from slopewise.lem.slip_surfaces import Polylines, Shapes
from slopewise.lem.surface_search.circles import Circles

_STEEPEST_HEAD, _STEEPEST_EXIT = np.tan(np.radians([80, 50]))
_SHARPEST_BEND = np.radians(70)  # sharper ones admit low factors that no mechanism can reach
_CLEARANCE = 1e-4  # metres above a material's floor


class Lines:
    def __init__(self, circles: Circles, inner: int) -> None:
        self.circles, self.frame, self.inner = circles, circles.frame, inner

    def shapes(self, rows: Floats) -> Polylines:
        x, y = self._nodes(rows)
        return Polylines(x[:, 0], x[:, -1], x, y)

    def scatter(self, count: int, rng: np.random.Generator) -> Floats:
        """Circles, circles flattened on a material's floor, and blocks that slide along one."""
        arcs = self.circles.scatter(count, rng)
        x, y = self._sample(self.circles.shapes(arcs), np.linspace(0, 1, self.inner + 2))
        kind, material = rng.random((len(x), 1)), self._materials(len(x), rng)
        # A block's base runs between two corners, and the nodes outside it are left to `_fit`.
        corners = np.sort(rng.uniform(0.02, 0.98, (2, len(x))), axis=0) * (x[:, -1] - x[:, 0])
        block = np.linspace(x[:, 0] + corners[0], x[:, 0] + corners[1], self.inner, axis=1)
        x[:, 1:-1] = np.where(kind < 0.6, block, x[:, 1:-1])
        floor = self._floor(x, material)
        y = np.where(kind < 0.6, floor, np.where(kind < 0.85, np.fmax(y, floor), y))
        return self._fit(arcs[:, :2], x, np.nan_to_num(y, nan=self.frame.height))[0]

    def trace(self, ends: Floats, shapes: Shapes) -> Floats:
        """Polylines through points on other surfaces. Those with fewer nodes keep their shape."""
        if isinstance(shapes, Polylines):
            steps = np.linspace(0, shapes.x.shape[1] - 1, self.inner + 2)
            x = np.array([np.interp(steps, np.arange(len(row)), row) for row in shapes.x])
            x = x.reshape(-1, len(steps))  # there may be none
            shares = (x - x[:, :1]) / (x[:, -1:] - x[:, :1])
        else:
            shares = np.linspace(0, 1, self.inner + 2)
        return self._fit(ends, *self._sample(shapes, shares))[0]

    def vary(self, rows: Floats, scale: Floats, rng: np.random.Generator) -> tuple[Floats, Ints]:
        """A neighbour of each polyline, about `scale` of its size away, and its parent's row."""
        count, (x, y) = len(rows), self._nodes(rows)
        step = (scale * (rows[:, 1] - rows[:, 0]) * np.exp(rng.uniform(-1.5, 0.7, count)))[:, None]
        # A push on one node, which its neighbours feel to a varying extent.
        centre = rng.integers(self.inner + 2, size=(count, 1))
        extent = np.exp(rng.uniform(np.log(0.2), np.log(self.inner), (count, 1)))
        share = np.maximum(1 - np.abs(np.arange(self.inner + 2) - centre) / extent, 0)
        push = step * rng.standard_normal((count, 2)) * (rng.random((count, 2)) < 0.75)
        ends = rows[:, :2] + push[:, :1] * share[:, [0, -1]]
        ends = self.circles.snap_ends(ends, 2 * step, 0.15, rng)
        material = self.frame.strata.material_at(x.ravel(), y.ravel()).reshape(x.shape)
        resting = y - self._floor(x, material) < 10 * _CLEARANCE
        x, y = x + push[:, :1] * share, y + 0.5 * push[:, 1:] * share
        # Nodes on a floor often stay on it, and others near one drop to it.
        floor = self._floor(x, material)
        stays = resting & (rng.random((count, 1)) < 0.6)
        drops = (share > 0) & (y - floor < 2 * step) & (rng.random((count, 1)) < 0.15)
        return self._fit(ends, x, np.where((stays | drops) & ~np.isnan(floor), floor, y))

    def _nodes(self, rows: Floats) -> tuple[Floats, Floats]:
        head, toe = self.frame.point_at(rows[:, 0]), self.frame.point_at(rows[:, 1])
        x, y = np.split(rows[:, 2:], 2, axis=1)
        return np.hstack([head[:, :1], x, toe[:, :1]]), np.hstack([head[:, 1:], y, toe[:, 1:]])

    def _sample(self, shapes: Shapes, shares: Floats) -> tuple[Floats, Floats]:
        x = shapes.start[:, None] + shares * (shapes.stop - shapes.start)[:, None]
        owner = np.repeat(np.arange(len(x)), x.shape[1])
        return x, shapes.elevation(owner, x.ravel()).reshape(x.shape)

    def _materials(self, count: int, rng: np.random.Generator) -> Ints:
        return rng.choice(np.unique(self.frame.strata.material), (count, 1))

    def _floor(self, x: Floats, material: Ints) -> Floats:
        """Just above the lowest point of the material on each vertical; NaN where it is absent."""
        column, bottom, _, found = self.frame.strata.layers(x.ravel())
        wanted = np.flatnonzero(found == np.broadcast_to(material, x.shape).ravel()[column])
        floor = np.full(x.size, np.nan)
        np.fmin.at(floor, column[wanted], bottom[wanted] + _CLEARANCE)
        return floor.reshape(x.shape)

    def _fit(self, ends: Floats, x: Floats, y: Floats) -> tuple[Floats, Ints]:
        """Rows for the nodes, made convex; and which of them are admissible."""
        inner = np.sort(x[:, 1:-1], axis=1)
        rows = np.hstack([ends, inner, np.maximum(y[:, 1:-1], self.frame.base_level(inner))])
        x, y = self._nodes(rows)
        kept = np.flatnonzero(self.circles.spans(rows) & (np.diff(x) > 100 * HAIR).all(axis=1))
        x, y = x[kept], _convex(x[kept], y[kept])
        slope = -np.diff(y) / np.diff(x)
        fits = (slope[:, 0] <= _STEEPEST_HEAD) & (slope[:, -1] >= -_STEEPEST_EXIT)
        fits &= (-np.diff(np.arctan(slope)) <= _SHARPEST_BEND).all(axis=1)
        fits &= self._inside(ends[kept], Polylines(x[:, 0], x[:, -1], x, y))
        return np.hstack([ends[kept], x[:, 1:-1], y[:, 1:-1]])[fits], kept[fits]

    def _inside(self, ends: Floats, lines: Polylines) -> np.ndarray:
        """Whether each convex line stays under the ground and over the base."""
        frame = self.frame
        depth = frame.ground_level(lines.x[:, 1:-1]) - lines.y[:, 1:-1]
        inside = depth.min(axis=1) > 100 * HAIR
        owner, vertex = np.nonzero((frame.stations > ends[:, :1]) & (frame.stations < ends[:, 1:]))
        x, y = frame.ground[vertex].T
        inside[owner[lines.elevation(owner, x) > y + HAIR]] = False
        across = frame.base[:, 0]
        owner, vertex = np.nonzero((across > lines.x[:, :1]) & (across < lines.x[:, -1:]))
        x, y = frame.base[vertex].T
        inside[owner[lines.elevation(owner, x) < y - HAIR]] = False
        return inside


def _convex(x: Floats, y: Floats) -> Floats:
    """The lower convex hull at each node: from each in turn, follow the steepest way down."""
    y = y.copy()
    for node in range(x.shape[1] - 2):
        later = slice(node + 1, None)
        slope = ((y[:, later] - y[:, [node]]) / (x[:, later] - x[:, [node]])).min(axis=1)
        y[:, node + 1] = y[:, node] + slope * (x[:, node + 1] - x[:, node])
    return y
