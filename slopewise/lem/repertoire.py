"""The surfaces that every sample of a batch is tried on, chosen once.

A grid fine enough for every mechanism would need millions of surfaces, nearly all of them never
critical. So the search is rehearsed instead: on invented soils that range far wider than real
samples do, each refining its own critical surface. The winners are the repertoire.
"""

from dataclasses import replace

import numpy as np

from slopewise.arrays import Floats
from slopewise.lem.kernels import UNDRIVEN, UNSOLVED
from slopewise.lem.search import Family, Leads, Slicer
from slopewise.section import Cells, Grid, Section, Soils

_SCALES = (0.12, 0.08, 0.05, 0.03, 0.02, 0.01)
_BROOD = 1500  # new surfaces at each scale


def rehearse(slicer: Slicer, leads: Leads) -> Floats:
    """Rows of the leads' family: the leads, the rehearsal's winners, and some scattered ones."""
    rng, family = np.random.default_rng(1), leads.family
    section, cells = slicer.frame.section, Cells(tuple(map(_coarsened, slicer.cells.grids)))
    slicer = replace(slicer, cells=cells)
    count = 1536 if any(cells.grids) else min(256 * len(section.materials), 1024)
    casts = [
        _Cast(_vary_strengths(section, cells, count, rng), leads.rows[0]),
        _Cast(
            _vary_loads(_vary_strengths(section, cells, count // 8, rng), cells, rng), leads.rows[0]
        ),
    ]
    scattered = family.scatter(1500, rng)
    winners = _audition(slicer, family, np.vstack([leads.rows, scattered]), casts)
    for scale in _SCALES if len(winners) else ():
        parents = winners[np.arange(max(_BROOD, 2 * len(winners))) % len(winners)]
        children, _ = family.vary(parents, np.full(len(parents), scale), rng)
        winners = _audition(slicer, family, children, casts)
    # The scattered ones give a rough answer for a sample unlike any that was rehearsed.
    return np.vstack([leads.rows, rng.permutation(winners), scattered[:200]])


class _Cast:
    """Invented soils, each with its lowest factor so far and that surface."""

    def __init__(self, soils: Soils, row: Floats) -> None:
        self.soils = soils
        self.factors = np.full(soils.count, UNSOLVED)
        self.rows = np.tile(row, (soils.count, 1))


def _audition(slicer: Slicer, family: Family, rows: Floats, casts: list[_Cast]) -> Floats:
    """Try every soil on the surfaces, and return all that are now some soil's critical one."""
    solver, kept = slicer.solver(family.shapes(rows))
    for cast in casts:
        cast.factors, critical = solver.lowest(cast.soils, cast.factors)
        cast.rows[critical >= 0] = rows[kept[critical[critical >= 0]]]
    return np.unique(np.vstack([cast.rows[cast.factors < UNDRIVEN] for cast in casts]), axis=0)


def _coarsened(grid: Grid | None) -> Grid | None:
    if grid is None:
        return None
    columns, rows = min(grid.columns, 10), min(grid.rows, 40)
    dx, dy = grid.dx * grid.columns / columns, grid.dy * grid.rows / rows
    return Grid(grid.left, grid.bottom, dx, dy, columns, rows)


def _vary_strengths(section: Section, cells: Cells, count: int, rng: np.random.Generator) -> Soils:
    """Each material's strengths times lognormal factors, with layered fields where it has a grid."""
    mean = Soils.mean(section, cells)
    spread = rng.uniform(0.15, 1.0, (count, 1))
    logs = spread * rng.standard_normal((2, count, len(cells.grids)))
    # Now and then a cohesion all but vanishes, as a normal variable's does.
    logs[0] -= np.where(rng.random(logs.shape[1:]) < 0.05, rng.uniform(0, 8, logs.shape[1:]), 0)
    logs = logs[:, :, cells.material]
    for material, grid in enumerate(cells.grids):
        if grid:
            logs[:, :, cells.span(material)] *= 0.6
            logs[:, :, cells.span(material)] += 0.7 * spread * _field(grid, count, rng)
    cohesion, tan_phi = mean.cohesion * np.exp(logs[0]), mean.tan_phi * np.exp(0.7 * logs[1])
    return replace(mean, count=count, cohesion=cohesion, tan_phi=tan_phi)


def _field(grid: Grid, count: int, rng: np.random.Generator) -> Floats:
    """Two standard normal fields a sample, each sample with correlation lengths of its own."""
    field = rng.standard_normal((2, count, grid.rows, grid.columns))
    for axis, shortest, longest in ((2, 0.03, 0.5), (3, 0.2, 4.0)):  # shares of the grid
        lines = np.moveaxis(field, axis, 0)
        length = len(lines) * shortest * (longest / shortest) ** rng.random((count, 1))
        link = np.exp(-1 / length)
        for line in range(1, len(lines)):
            lines[line] = link * lines[line - 1] + np.sqrt(1 - link**2) * lines[line]
    return field.reshape(2, count, grid.count)


def _vary_loads(soils: Soils, cells: Cells, rng: np.random.Generator) -> Soils:
    def by_material(spread: float) -> Floats:
        return rng.lognormal(0, spread, (soils.count, len(cells.grids)))[:, cells.material]

    heavier = by_material(0.1)
    return replace(
        soils,
        cohesion_gradient=soils.cohesion_gradient * by_material(0.7),
        unit_weight=soils.unit_weight * heavier,
        saturated_unit_weight=soils.saturated_unit_weight * heavier,
        ru=np.minimum(soils.ru * by_material(0.5), 0.9),
        pressure=soils.pressure * rng.lognormal(0, 0.9, (soils.count, soils.pressure.shape[1])),
        kh=soils.kh * rng.lognormal(0, 0.7, (soils.count, 1)),
    )
