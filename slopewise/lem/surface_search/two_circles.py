"""The surfaces of the Uplift-Van method that a search may try, and how it proposes them.

One is five numbers: the stations of its head and its exit, the level of its bar, and for each arc
the share that it takes of the room that two quarter circles would leave. The bar has the rest.
A critical bar mostly lies on the floor of a weak layer, so many proposals are laid on one.
"""

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.lem.local_frame import HAIR, edges_of
from slopewise.lem.slices import thrust_arms
from slopewise.lem.slip_surfaces import TwoArcs
from slopewise.lem.surface_search.circles import Circles

_CLEARANCE = 1e-4  # metres above a material's floor


class TwoCircles:
    def __init__(self, circles: Circles) -> None:
        self.circles, self.frame = circles, circles.frame

    def shapes(self, rows: Floats) -> TwoArcs:
        ends, depth, room = self._measured(rows)
        reach = depth + rows[:, 3:] * room[:, None]
        x = ends + reach * [1, -1]
        x[:, 1] = np.maximum(x[:, 1], x[:, 0])
        return TwoArcs(ends[:, 0], ends[:, 1], x, (reach**2 + depth**2) / (2 * depth), rows[:, 2])

    def scatter(self, count: int, rng: np.random.Generator) -> Floats:
        """Up to `count` surfaces between the ends of scattered circles, at any depth that fits."""
        stations = self.circles.scatter(count, rng)[:, :2]
        x, y = np.moveaxis(self.frame.point_at(stations), -1, 0)
        top, count = y.min(axis=1), len(stations)
        deepest = np.maximum(
            y.mean(axis=1) - np.ptp(x, axis=1) / 2, self.frame.base_level(x).min(1)
        )
        level = top - (top - deepest) * rng.uniform(0.02, 1, count)
        rows = np.column_stack([stations, level, rng.dirichlet(np.ones(3), count)[:, :2]])
        return self._fit(rows, np.where(rng.random(count) < 0.6, np.inf, 0.0), rng)[0]

    def trace(self, circles: Floats, rng: np.random.Generator) -> Floats:
        """Those of the circles whose lowest point lies between their ends, with no bar yet."""
        arcs = self.circles.shapes(circles)
        rows = np.column_stack([circles[:, :2], arcs.y - arcs.radius, np.zeros((len(arcs), 2))])
        _, depth, room = self._measured(rows)
        rows[:, 3] = (arcs.x - arcs.start - depth[:, 0]) / np.maximum(room, HAIR)
        rows[:, 4] = 1 - rows[:, 3]
        return self._fit(rows, np.zeros(len(rows)), rng)[0]

    def vary(self, rows: Floats, scale: Floats, rng: np.random.Generator) -> tuple[Floats, Ints]:
        """A neighbour of each surface, about `scale` of its size away, and its parent's row."""
        count = len(rows)
        scale = scale[:, None] * np.exp(rng.uniform(-1.2, 0.6, (count, 1)))
        size, moves = rows[:, 1:2] - rows[:, :1], rng.random(rows.shape) < 0.5
        moves[np.arange(count), rng.integers(5, size=count)] = True
        step = scale * rng.standard_normal(rows.shape) * moves
        ends = self.circles.snap_ends(rows[:, :2] + size * step[:, :2], 2 * scale * size, 0.2, rng)
        level = rows[:, 2:3] + 0.4 * size * step[:, 2:3]
        varied = np.hstack([ends, level, rows[:, 3:] + 2 * step[:, 3:]])
        return self._fit(varied, np.where(rng.random(count) < 0.4, (scale * size)[:, 0], 0.0), rng)

    def _measured(self, rows: Floats) -> tuple[Floats, Floats, Floats]:
        """The x of the ends, the bar's depth below each, and the room for the shares."""
        x, y = np.moveaxis(self.frame.point_at(rows[:, :2]), -1, 0)
        depth = y - rows[:, 2:3]
        return x, depth, x[:, 1] - x[:, 0] - depth.sum(axis=1)

    def _fit(self, rows: Floats, reach: Floats, rng: np.random.Generator) -> tuple[Floats, Ints]:
        """Surfaces with their bars moved to a floor within `reach`; and which of them fit."""
        rows = rows.copy()
        rows[:, 3:] = np.maximum(rows[:, 3:], 0)
        rows[:, 3:] /= np.maximum(rows[:, 3:].sum(axis=1, keepdims=True), 1)
        ends, depth, room = self._measured(rows)
        joints = ends + (depth + rows[:, 3:] * room[:, None]) * [1, -1]
        joints = np.clip(joints, ends[:, :1], ends[:, 1:])
        floor = self._nearest_floor(
            joints[np.arange(len(rows)), rng.integers(2, size=len(rows))], rows[:, 2]
        )
        rows[:, 2] = np.where(np.abs(floor - rows[:, 2]) < reach, floor + _CLEARANCE, rows[:, 2])
        rows[:, 2] = np.maximum(rows[:, 2], self.frame.base_level(joints).max(axis=1) + _CLEARANCE)
        _, depth, room = self._measured(rows)
        kept = np.flatnonzero(self.circles.spans(rows) & (depth.min(axis=1) > 1e-3) & (room >= 0))
        kept = kept[self._inside(rows[kept])]
        return rows[kept], kept

    def _nearest_floor(self, x: Floats, level: Floats) -> Floats:
        column, bottom, _, _ = self.frame.strata.layers(x)
        order = np.argsort(-np.abs(bottom - level[column]), kind="stable")
        floor = np.full(len(x), np.nan)
        floor[column[order]] = bottom[order]  # the nearest is written last
        return floor

    def _inside(self, rows: Floats) -> np.ndarray:
        """Whether each stays under the ground and over the base, with no soil above a centre."""
        frame, shapes = self.frame, self.shapes(rows)
        inside = (thrust_arms(frame, shapes) / shapes.radius).min(axis=1) >= 2 / 3 - 1e-9
        owner, vertex = np.nonzero((frame.stations > rows[:, :1]) & (frame.stations < rows[:, 1:2]))
        x, y = frame.ground[vertex].T
        inside[owner[shapes.elevation(owner, x) > y + HAIR]] = False
        x = shapes.crossings(edges_of(frame.base - [0, HAIR]))
        return inside & ~((x > shapes.start[:, None]) & (x < shapes.stop[:, None])).any(axis=1)
