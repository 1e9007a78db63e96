"""The lines between a field's cells that a mesh must follow, so that it hides no weak ground.

A mesh that follows them all has one soil in each triangle. A grid with too many cells for that is
followed in blocks of cells, whose shape is chosen to hide the least variation.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from slopewise.arrays import Bools, Floats
from slopewise.section.batch import Batch
from slopewise.section.cells import Cells
from slopewise.section.grid import Grid
from slopewise.section.ground import Ground
from slopewise.section.materials import PROPERTIES

NEGLIGIBLE = 3e-4  # a c.o.v. within a block that is below the solver's tolerance
GROWTH = 1.3  # of a block's side, in one step
_BY_CELL = {each.array for each in PROPERTIES.values() if each.role and not each.logarithm}


@dataclass(frozen=True, eq=False)
class Blocks:
    """One material's grid, in blocks of `columns` by `rows` cells."""

    material: int
    grid: Grid
    columns: int
    rows: int
    count: int  # of the blocks that hold some of the material
    hidden: float  # the c.o.v. of the soil within a block, in the row of cells where it is largest

    @property
    def x(self) -> Floats:
        """The vertical lines between the blocks."""
        grid = self.grid
        return grid.left + grid.dx * np.arange(self.columns, grid.columns, self.columns)

    @property
    def y(self) -> Floats:
        grid = self.grid
        return grid.bottom + grid.dy * np.arange(self.rows, grid.rows, self.rows)

    @property
    def is_exact(self) -> bool:
        """Whether each block is one soil."""
        return self.hidden <= NEGLIGIBLE


def blocks_for(section: Ground, cells: Cells, soils: Batch, most: int) -> tuple[Blocks, ...]:
    """Choose at most about `most` blocks in all, for the materials in which these samples vary."""
    fields = [_Field(section, cells, soils, m) for m, grid in enumerate(cells.grids) if grid]
    chosen = {field: field.in_blocks(1, 1) for field in fields}
    while moves := [(f, each) for f, now in chosen.items() for each in f.larger_than(now)]:

        def cost(move: tuple[_Field, Blocks]) -> float:
            field, new = move
            added = new.hidden**2 - chosen[field].hidden ** 2
            return -1 if new.is_exact else added / max(chosen[field].count - new.count, 0.1)

        field, new = min(moves, key=cost)
        if not new.is_exact and sum(each.count for each in chosen.values()) <= most:
            break
        chosen[field] = new
    return _needed(chosen.values())


def measured_on(
    blocks: tuple[Blocks, ...], section: Ground, cells: Cells, soils: Batch
) -> tuple[Blocks, ...]:
    """The same blocks, with what they hide of other samples. A material with none is one block."""
    shapes = {m: (grid.columns, grid.rows) for m, grid in enumerate(cells.grids) if grid}
    shapes |= {each.material: (each.columns, each.rows) for each in blocks}
    return _needed(_Field(section, cells, soils, m).in_blocks(*x) for m, x in shapes.items())


def _needed(blocks: Iterable[Blocks]) -> tuple[Blocks, ...]:
    return tuple(each for each in blocks if each.count > 1 or not each.is_exact)


class _Field:
    """The arrays that vary within one material, each over its mean."""

    def __init__(self, section: Ground, cells: Cells, soils: Batch, material: int) -> None:
        grid = cells.grids[material]
        assert grid
        self._material, self._grid, self._inside = material, grid, _touched(section, material, grid)
        by_cell = (values for name, values in soils.arrays.items() if name in _BY_CELL)
        own = (values[:, cells.span(material)][:, self._inside] for values in by_cell)
        self._arrays = [x / np.abs(x).mean() for x in own if np.ptp(x, axis=1).any()]
        self._known: dict[tuple[int, int], Blocks] = {}

    def in_blocks(self, columns: int, rows: int) -> Blocks:
        if (columns, rows) not in self._known:
            row, column = np.divmod(np.flatnonzero(self._inside), self._grid.columns)
            key = row // rows * self._grid.columns + column // columns
            _, block, sizes = np.unique(key, return_inverse=True, return_counts=True)
            squares = np.zeros(len(block))
            for samples in self._arrays:
                within = [x - (np.bincount(block, x) / sizes)[block] for x in samples]
                squares += np.mean(np.square(within), axis=0)
            variance = np.max(np.bincount(row, squares) / np.maximum(np.bincount(row), 1))
            found = self._material, self._grid, columns, rows, len(sizes), math.sqrt(variance)
            self._known[columns, rows] = Blocks(*found)
        return self._known[columns, rows]

    def larger_than(self, now: Blocks) -> Iterator[Blocks]:
        if now.columns < self._grid.columns:
            yield self.in_blocks(math.ceil(GROWTH * now.columns), now.rows)
        if now.rows < self._grid.rows:
            yield self.in_blocks(now.columns, math.ceil(GROWTH * now.rows))


def _touched(section: Ground, material: int, grid: Grid) -> Bools:
    """For each cell, whether some of the material lies in it."""
    ground = shapely.union_all([z.polygon for z in section.zones if z.material == material])
    x, y = (each.ravel() for each in np.meshgrid(grid.x, grid.y))
    across, up = 0.499 * grid.dx, 0.499 * grid.dy
    shapely.prepare(ground)
    return shapely.intersects(ground, shapely.box(x - across, y - up, x + across, y + up))
