"""Cells: the pieces of ground that each hold one value of every soil property.

A uniform material is one cell. A material with a random field is a grid of them. Cells do not
depend on any mesh or slices, so one realisation means the same soil to every solver.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from slopewise.arrays import Bools, Floats, Ints
from slopewise.section.cross_section import CrossSection
from slopewise.section.grid import Grid
from slopewise.section.vertical_strips import ranges
from slopewise.section.water import Water


@dataclass(frozen=True, eq=False)
class Overburden:
    """The soil above some points, in pieces that each lie in one cell, and are wet or dry."""

    point: Ints
    cell: Ints
    wet: Bools
    bottom: Floats
    top: Floats
    shape: tuple[int, int]  # points, cells

    def matrix(self, values: Floats | None = None) -> sparse.csr_array:
        """Sums `values` (by default the thickness) times `Batch.unit_weights` above each point."""
        values = self.top - self.bottom if values is None else values
        points, cells = self.shape
        index = (self.point, self.cell + cells * self.wet)
        return sparse.csr_array((values, index), shape=(points, 2 * cells))

    def matrix_under(self, level: Floats) -> sparse.csr_array:
        """`matrix`, with the soil above each point wet up to that point's level instead."""
        point, bottom, thickness, columns, starts = self._by_point
        wet = np.clip(level[point] - bottom, 0, thickness)
        values = np.column_stack([thickness - wet, wet]).ravel()
        return sparse.csr_array((values, columns, starts), (self.shape[0], 2 * self.shape[1]))

    @cached_property
    def _by_point(self) -> tuple[Ints, Floats, Floats, Ints, Ints]:
        order = np.argsort(self.point, kind="stable")
        point, cell = self.point[order], self.cell[order]
        columns = np.column_stack([cell, cell + self.shape[1]]).ravel()
        starts = 2 * np.searchsorted(point, np.arange(self.shape[0] + 1))
        return point, self.bottom[order], (self.top - self.bottom)[order], columns, starts


@dataclass(frozen=True)
class Cells:
    """One grid for each material, or None where it is uniform. Cells run in material order."""

    grids: tuple[Grid | None, ...]

    @classmethod
    def uniform(cls, section: CrossSection) -> "Cells":
        return cls((None,) * len(section.materials))

    @cached_property
    def first(self) -> Ints:
        """Material m owns cells `first[m]` to `first[m + 1]`."""
        return np.cumsum([0, *(grid.count if grid else 1 for grid in self.grids)])

    @property
    def count(self) -> int:
        return int(self.first[-1])

    @cached_property
    def material(self) -> Ints:
        return np.repeat(np.arange(len(self.grids)), np.diff(self.first))

    def span(self, material: int) -> slice:
        return slice(int(self.first[material]), int(self.first[material + 1]))

    def locate(self, material: Ints, x: Floats, y: Floats) -> Ints:
        """The cell of each point, given the material that the point lies in."""
        cell = self.first[material]
        for index, grid in enumerate(self.grids):
            if grid:
                inside = material == index
                cell[inside] += grid.row(y[inside]) * grid.columns + grid.column(x[inside])
        return cell

    def overburden(
        self, section: CrossSection, x: Floats, y: Floats, water: Water | None = None
    ) -> Overburden:
        """The soil on the verticals from the points (x, y) up to the ground."""
        point, bottom, top, material = section.strata.layers(x)
        bottom = np.maximum(bottom, y[point])
        level = (water or section.case.water).wet_level(x)
        level = np.clip(level[point], bottom, np.maximum(top, bottom))
        wet = np.repeat([True, False], len(point))
        bottom, top = np.concatenate([bottom, level]), np.concatenate([level, top])
        keep = np.flatnonzero(top > bottom)
        point, material = np.tile(point, 2)[keep], np.tile(material, 2)[keep]
        owner, bottom, top = self._split_at_rows(material, bottom[keep], top[keep])
        point = point[owner]
        cell = self.locate(material[owner], x[point], (bottom + top) / 2)
        return Overburden(point, cell, wet[keep][owner], bottom, top, (len(x), self.count))

    def _split_at_rows(
        self, material: Ints, bottom: Floats, top: Floats
    ) -> tuple[Ints, Floats, Floats]:
        gridded = np.array([grid is not None for grid in self.grids])[material]
        origin = np.array([grid.bottom if grid else 0.0 for grid in self.grids])[material]
        dy = np.array([grid.dy if grid else 1.0 for grid in self.grids])[material]
        low, high = np.floor((bottom - origin) / dy), np.ceil((top - origin) / dy)
        count = np.where(gridded, np.maximum(high - low, 1), 1).astype(int)
        row, owner = ranges(low.astype(int), count)
        floor = origin[owner] + row * dy[owner]
        ceiling = np.where(gridded[owner], floor + dy[owner], np.inf)
        return owner, np.maximum(bottom[owner], floor), np.minimum(top[owner], ceiling)
