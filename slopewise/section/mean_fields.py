"""Means that vary within a material, because of a trend or of readings."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from slopewise.arrays import Floats

if TYPE_CHECKING:
    from slopewise.section.cells import Grid


@dataclass(frozen=True, eq=False)
class MeanField:
    material: int
    arrays: tuple[str, ...]  # of a batch
    grid: "Grid"
    entries: Floats  # (rows, columns)

    def on(self, grid: "Grid") -> Floats:
        """By the cells of this grid, which may be a coarser one."""
        return self.entries[self.grid.row(grid.y)[:, None], self.grid.column(grid.x)].ravel()


class MeanFields(Protocol):
    """They are worked out when they are first asked for."""

    @property
    def mean_fields(self) -> Iterable[MeanField]: ...
