"""Where in the ground the strength governs failure."""

from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.results import Result
from slopewise.studies.slopes.soil import SoilSlope
from slopewise.studies.slopes.solver_inputs import SoilInputs


@dataclass(frozen=True, kw_only=True, eq=False)
class ImportanceMap(Result):
    """Each cell's share of the resistance that random strengths give to failing samples.

    `share[row][column]` belongs to (x[column], y[row]). A material without a field is one cell,
    and has no x and y. The shares of all materials add up to 1.
    """

    material: str
    total: float
    x: Floats | None
    y: Floats | None
    share: Floats


def importance_map(slope: SoilSlope, resistance: Floats) -> tuple[ImportanceMap, ...]:
    """`resistance` is x dFS/dx for each entry x. Over all strengths those terms add up to FS."""
    entries, maps = SoilInputs(slope), []
    total = np.abs(resistance[entries.strengths()]).sum()
    for index, material in enumerate(slope.section.materials if total else ()):
        own, grid = entries.strengths(index), slope.cells.grids[index]
        spans = slope.variables.cell_spans.values()
        parts = [resistance[span] for span in spans if own[span.start]]
        if not parts:
            continue
        fields = [part for part in parts if grid and len(part) == grid.count]
        whole = float(np.abs(resistance[own]).sum() / total)
        share, x, y = np.array([[whole]]), None, None
        if grid and fields:
            share = np.abs(fields).sum(axis=0).reshape(grid.rows, grid.columns)
            share, x, y = share * whole / (share.sum() or 1), grid.x, grid.y
        maps.append(ImportanceMap(material=material.name, total=whole, x=x, y=y, share=share))
    return tuple(maps)
