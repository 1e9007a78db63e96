"""Blocks whose base lies exactly on the bedding, which no other proposal would hit upon."""

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.lem.local_frame import HAIR, edges_of
from slopewise.lem.slip_surfaces import Polylines
from slopewise.lem.surface_search.circles import Circles
from slopewise.lem.surface_search.polylines import Lines

# The node that the bed passes through: the head, the middle or the exit.
_PIVOTS, _CHANCES = (0, 2, 4), (0.25, 0.25, 0.5)


class BeddingBlocks(Lines):
    """Polylines with three inner nodes, all on one bed."""

    def __init__(self, circles: Circles) -> None:
        super().__init__(circles, inner=3)
        self.slopes = np.unique(np.tan(self.frame.bedding[np.isfinite(self.frame.bedding)]))

    def scatter(self, count: int, rng: np.random.Generator) -> Floats:
        rows = super().scatter(count, rng)
        return self._laid(rows, rng.choice(self.slopes, len(rows)), rng)[0]

    def vary(self, rows: Floats, scale: Floats, rng: np.random.Generator) -> tuple[Floats, Ints]:
        x, y = self._nodes(rows)
        own = (y[:, 1] - y[:, 3]) / (x[:, 3] - x[:, 1])
        slope = self.slopes[np.abs(own[:, None] - self.slopes).argmin(axis=1)]
        varied, origin = super().vary(rows, scale, rng)
        laid, kept = self._laid(varied, slope[origin], rng)
        return laid, origin[kept]

    def _laid(self, rows: Floats, slope: Floats, rng: np.random.Generator) -> tuple[Floats, Ints]:
        """Some that leave on the bed also start on it, and are planes."""
        (x, y), ends = self._nodes(rows), rows[:, :2].copy()
        node = rng.choice(_PIVOTS, len(rows), p=_CHANCES)
        pivot_x, pivot_y = (each[np.arange(len(rows)), node][:, None] for each in (x, y))

        def bed(at: Floats) -> Floats:
            return pivot_y - slope[:, None] * (at - pivot_x)

        behind = np.column_stack([np.zeros(len(rows)), x[:, -1] - 1000 * HAIR])
        outcrops = Polylines(behind[:, 0], behind[:, 1], behind, bed(behind)).crossings(
            edges_of(self.frame.ground)
        )
        head = np.fmax.reduce(outcrops, axis=1, initial=-np.inf)
        is_plane = (node == _PIVOTS[-1]) & (rng.random(len(rows)) < 0.4) & (head >= 0)
        x[is_plane] = np.linspace(head[is_plane], x[is_plane, -1], 5, axis=1)
        station = self.frame.station_of(np.column_stack([x[:, 0], bed(x)[:, 0]])[is_plane])
        ends[is_plane, 0] = np.maximum(station, self.frame.reach[0])
        return self._fit(ends, x, bed(x))
