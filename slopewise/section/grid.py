"""The grid of a random field, and a mean that varies over it."""

from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats, Ints


@dataclass(frozen=True)
class Grid:
    """Equal rectangles, numbered `row * columns + column` from the lower left corner."""

    left: float
    bottom: float
    dx: float
    dy: float
    columns: int
    rows: int

    @property
    def count(self) -> int:
        return self.columns * self.rows

    @property
    def x(self) -> Floats:
        """Midpoints of the columns."""
        return self.left + self.dx * (np.arange(self.columns) + 0.5)

    @property
    def y(self) -> Floats:
        """Midpoints of the rows."""
        return self.bottom + self.dy * (np.arange(self.rows) + 0.5)

    def row(self, y: Floats) -> Ints:
        return np.clip((y - self.bottom) // self.dy, 0, self.rows - 1).astype(int)

    def column(self, x: Floats) -> Ints:
        return np.clip((x - self.left) // self.dx, 0, self.columns - 1).astype(int)


@dataclass(frozen=True, eq=False)
class MeanField:
    """The mean of one property, where a trend or readings make it vary within a material."""

    material: int
    arrays: tuple[str, ...]  # of a batch
    grid: Grid
    entries: Floats  # (rows, columns)

    def on(self, grid: Grid) -> Floats:
        """The values by the cells of this grid, which may be a coarser one."""
        return self.entries[self.grid.row(grid.y)[:, None], self.grid.column(grid.x)].ravel()
