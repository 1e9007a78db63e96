"""Batches of slip surfaces in a frame. Each runs from its head at `start` to its exit at `stop`."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from slopewise.arrays import Bools, Floats, Ints

_SLACK = 1e-9  # so that a crossing at a vertex is not lost between two edges


@dataclass(frozen=True, eq=False)
class _Surfaces:
    start: Floats
    stop: Floats

    def __len__(self) -> int:
        return len(self.start)

    def take(self, rows: Ints | slice) -> Self:
        names = [each.name for each in fields(self) if each.name != "rock"]
        return replace(self, **{name: getattr(self, name)[rows] for name in names})


@dataclass(frozen=True, eq=False)
class Arcs(_Surfaces):
    """Parts of the lower halves of circles. Where one would pass below `rock`, it follows that."""

    x: Floats
    y: Floats
    radius: Floats
    rock: Floats | None = None  # the line of a rigid base

    def elevation(self, owner: Ints, x: Floats) -> Floats:
        y = self._on_circle(owner, x)
        return y if self.rock is None else np.maximum(y, np.interp(x, *self.rock.T))

    def on_rock(self, owner: Ints, x: Floats) -> Bools:
        return self.elevation(owner, x) > self._on_circle(owner, x)

    def _on_circle(self, owner: Ints, x: Floats) -> Floats:
        square = self.radius[owner] ** 2 - (x - self.x[owner]) ** 2
        return self.y[owner] - np.sqrt(np.maximum(square, 0))

    def divisions(self, count: int) -> Floats:
        """Slice boundaries at equal angles, which keeps slices narrow where the arc is steep."""
        sines = (np.array([self.start, self.stop]) - self.x) / self.radius
        first, last = np.arcsin(np.clip(sines, -1, 1))
        angles = np.linspace(first, last, count + 1, axis=1)[:, 1:-1]
        return self.x[:, None] + self.radius[:, None] * np.sin(angles)

    def sag(self, owner: Ints, x: Floats, width: Floats, length: Floats) -> Floats:
        """The mean depth of the arc below a chord: the segment's area, l^3 / 12 r, over b."""
        return length * length * length / (12 * self.radius[owner] * width)

    def crossings(self, edges: Floats) -> Floats:
        """The x of every crossing with the edges, as (surfaces, any), padded with NaN."""
        dx, dy = (edges[:, 1] - edges[:, 0]).T
        px, py = edges[:, 0, 0] - self.x[:, None], edges[:, 0, 1] - self.y[:, None]
        square = dx**2 + dy**2
        nearest = -(px * dx + py * dy) / square
        reach = (self.radius[:, None] ** 2 - (px * dy - py * dx) ** 2 / square) / square
        half = np.sqrt(np.where(reach > 0, reach, np.nan))
        found = []
        for along in (nearest - half, nearest + half):
            hit = (np.abs(along - 0.5) <= 0.5 + _SLACK) & (py + along * dy <= 1e-6)
            found.append(np.where(hit, edges[:, 0, 0] + along * dx, np.nan))
        return np.hstack(found)


@dataclass(frozen=True, eq=False)
class Polylines(_Surfaces):
    """Parts of lines through nodes; `x` and `y` are (surfaces, nodes), and x ascends."""

    x: Floats
    y: Floats

    @property
    def convex(self) -> Bools:
        return np.all(np.diff(np.diff(self.y) / np.diff(self.x)) > -1e-3, axis=1)

    def elevation(self, owner: Ints, x: Floats) -> Floats:
        node = owner * self.x.shape[1]
        for inner in self.x.T[1:-1]:
            node = node + (x > inner[owner])
        xs, ys = self.x.ravel(), self.y.ravel()
        return ys[node] + (x - xs[node]) * (ys[node + 1] - ys[node]) / (xs[node + 1] - xs[node])

    def divisions(self, count: int) -> Floats:
        return np.hstack([np.linspace(self.start, self.stop, count + 1, axis=1)[:, 1:-1], self.x])

    def sag(self, owner: Ints, x: Floats, width: Floats, length: Floats) -> Floats:
        return np.zeros_like(width)

    def crossings(self, edges: Floats) -> Floats:
        """The x of every crossing with the edges, as (surfaces, any), padded with NaN."""
        ex, ey = (edges[:, 1] - edges[:, 0]).T
        dx, dy = np.diff(self.x)[..., None], np.diff(self.y)[..., None]
        px, py = edges[:, 0, 0] - self.x[:, :-1, None], edges[:, 0, 1] - self.y[:, :-1, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            cross = dx * ey - dy * ex
            on_segment, on_edge = (px * ey - py * ex) / cross, (px * dy - py * dx) / cross
        hit = np.maximum(np.abs(on_segment - 0.5), np.abs(on_edge - 0.5)) <= 0.5 + _SLACK
        x = self.x[:, :-1, None] + np.where(hit, on_segment, np.nan) * dx
        x = np.sort(x.reshape(len(self), dx.shape[1] * len(edges)), axis=1)
        return x[:, : hit.sum(axis=(1, 2)).max(initial=0)]


@dataclass(frozen=True, eq=False)
class TwoArcs(_Surfaces):
    """An active arc down to `level`, a level bar, and a passive arc up from it.

    `x` and `radius` are (surfaces, 2), with the active circle first. The bar runs between the x.
    """

    x: Floats
    radius: Floats
    level: Floats

    def arcs(self, side: int) -> Arcs:
        radius = self.radius[:, side]
        return Arcs(self.start, self.stop, self.x[:, side], self.level + radius, radius)

    def side_of(self, owner: Ints, x: Floats) -> tuple[Ints, Bools]:
        """The circle that each x lies under, and whether it lies on the bar instead."""
        is_passive = x > self.x[owner, 1]
        return is_passive.astype(int), ~is_passive & (x >= self.x[owner, 0])

    def elevation(self, owner: Ints, x: Floats) -> Floats:
        side, is_bar = self.side_of(owner, x)
        radius, offset = self.radius[owner, side], (x - self.x[owner, side]) * ~is_bar
        return self.level[owner] + radius - np.sqrt(np.maximum(radius**2 - offset**2, 0))

    def divisions(self, count: int) -> Floats:
        """Half as many at equal angles on each arc, and the bar's share by its length."""
        joints = np.clip(self.x, self.start[:, None], self.stop[:, None])
        active = replace(self.arcs(0), stop=joints[:, 0]).divisions(count // 2)
        passive = replace(self.arcs(1), start=joints[:, 1]).divisions(count // 2)
        bar = joints[:, :1] + np.outer((self.stop - self.start) / count, np.arange(count))
        return np.hstack([active, np.minimum(bar, joints[:, 1:]), joints[:, 1:], passive])

    def sag(self, owner: Ints, x: Floats, width: Floats, length: Floats) -> Floats:
        side, is_bar = self.side_of(owner, x)
        return length**3 / (12 * self.radius[owner, side] * width) * ~is_bar

    def crossings(self, edges: Floats) -> Floats:
        """The x of every crossing with the edges, as (surfaces, any), padded with NaN."""
        active, passive = (self.arcs(side).crossings(edges) for side in (0, 1))
        bar = Polylines(self.start, self.stop, self.x, np.column_stack([self.level] * 2))
        active[active > self.x[:, :1]] = passive[passive < self.x[:, 1:]] = np.nan
        return np.hstack([active, bar.crossings(edges), passive])


Shapes = Arcs | Polylines | TwoArcs
