"""The surfaces that every sample of a batch is tried on, chosen once.

A grid fine enough for every mechanism would need millions of surfaces, nearly all of them never
critical. So trial surfaces are preselected by searching synthetic strength realisations, which
scatter far more than real samples do. The critical surface of each is kept.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from slopewise.arrays import Floats
from slopewise.lem.equilibrium.slice_forces import UNDRIVEN, UNSOLVED
from slopewise.lem.local_frame import MOST_ROWS
from slopewise.lem.methods import BY_NAME
from slopewise.lem.slip_surfaces import Shapes
from slopewise.lem.surface_search.circles import Circles
from slopewise.lem.surface_search.critical_surface import Candidates, Family, Slicer, SurfaceSearch
from slopewise.lem.surface_search.polylines import Lines
from slopewise.lem.surface_search.two_circles import TwoCircles
from slopewise.section import Batch, Cells, CrossSection, Grid, mean_batch
from slopewise.section.supports import CAPACITY
from slopewise.section.water import WEIGHT_SHARE

_SCALES = np.array([0.12, 0.08, 0.05, 0.03, 0.02, 0.01])
# Each strength follows the lognormal factor of cohesion (0) or friction (1), to this power.
_FOLLOWERS = {"cohesion": (0, 1), "tan_phi": (1, 0.7)}
_FOLLOWERS |= {"coefficient": (1, 0.7), "offset": (0, 1), "ucs": (0, 2), "mi": (1, 1)}
_FOLLOWERS |= {"strength_ratio": (0, 1), "least_strength": (1, 1), "pop": (1, 1)}
_FOLLOWERS |= {"bedding_cohesion": (1, 1), "bedding_tan_phi": (0, 0.7)}
_FOLLOWERS |= {"undrained_cohesion": (1, 1), "undrained_tan_phi": (0, 0.7)}


def preselect(slicer: Slicer, circles: Candidates, *others: Candidates) -> list[Shapes]:
    """The trial surfaces. The candidates of a search at mean values come first among them."""
    cells = Cells(tuple(map(_coarsened, slicer.cells.grids)))
    slicer, arcs = replace(slicer, cells=cells), Circles(slicer.frame)
    count = 1536 if any(cells.grids) else min(256 * len(cells.grids), 1024)
    rng = np.random.default_rng(1)
    scattered = arcs.scatter(1500, rng)
    method, quick = BY_NAME[slicer.method], slicer.quick
    rows = np.vstack([circles.rows, scattered])
    critical_rows = _Preselection(quick, count, rng).run(arcs, rows, _SCALES, neighbours=1500)
    if method.has_side_shear:
        rows = np.vstack([circles.rows, critical_rows, scattered[:500]])
        if method.is_rigorous:
            own = _Preselection(slicer, 96, rng).run(arcs, rows, _SCALES[2:], neighbours=400)
        else:  # its critical circles lie further from Bishop's
            own = _Preselection(slicer, count // 3, rng).run(arcs, rows, _SCALES, neighbours=600)
        critical_rows = np.unique(np.vstack([critical_rows, own]), axis=0)
    # The scattered ones give a rough answer for a sample unlike every synthetic one.
    rows = np.vstack([circles.rows, rng.permutation(critical_rows), scattered[:200]])
    if not others:
        return [arcs.shapes(rows)]
    if method.takes_two_circles:
        return [_two_circles(slicer, others[0], rows, count, rng), arcs.shapes(rows)]
    polylines, *blocks = others
    lines = _polylines(slicer, polylines, arcs, rows, count // 4, rng)
    return [*(_blocks(slicer, each, count // 4, rng) for each in blocks), lines, arcs.shapes(rows)]


def under_other_waters(slicer: Slicer, samples: Sequence[Batch]) -> list[Shapes]:
    """The critical surfaces of samples that have water of their own, unlike the synthetic ones."""
    arcs, rng = Circles(slicer.frame), np.random.default_rng(1)
    found: list[Shapes] = []
    families = [arcs, TwoCircles(arcs)] if BY_NAME[slicer.method].takes_two_circles else [arcs]
    for family in cast(list[Circles | TwoCircles], families):
        if len(scattered := family.scatter(600, rng)):
            searches = (SurfaceSearch(slicer.quick.under(one), one) for one in samples)
            rows = [s.refine(s.distinct(family, scattered, 3), _SCALES, 30).rows for s in searches]
            found.append(family.shapes(np.vstack(rows)))
    return found


def _two_circles(
    slicer: Slicer, candidates: Candidates, circles: Floats, count: int, rng: np.random.Generator
) -> Shapes:
    family = cast(TwoCircles, candidates.family)
    rows = np.vstack([candidates.rows, family.trace(circles, rng), family.scatter(2500, rng)])
    rows = _Preselection(slicer, count, rng).run(family, rows, _SCALES.repeat(2), neighbours=1500)
    return family.shapes(np.vstack([candidates.rows, rng.permutation(rows)]))


def _blocks(slicer: Slicer, candidates: Candidates, count: int, rng: np.random.Generator) -> Shapes:
    family = cast(Lines, candidates.family)
    rows = np.vstack([candidates.rows, family.scatter(2000, rng)])
    rows = _Preselection(slicer, count, rng).run(family, rows, _SCALES, neighbours=600)
    return family.shapes(np.vstack([candidates.rows, rows]))


def _polylines(
    slicer: Slicer,
    candidates: Candidates,
    arcs: Circles,
    rows: Floats,
    count: int,
    rng: np.random.Generator,
) -> Shapes:
    preselection, family = _Preselection(slicer, count, rng), Lines(arcs, inner=3)
    rows = np.vstack([family.trace(rows[:, :2], arcs.shapes(rows)), family.scatter(2000, rng)])
    for inner, scales in ((3, (0.12, 0.03, 8)), (7, (0.05, 0.02, 12)), (15, (0.03, 0.01, 8))):
        previous, family = family, Lines(arcs, inner)
        rows = np.vstack(
            [
                family.trace(candidates.rows[:, :2], candidates.family.shapes(candidates.rows)),
                family.trace(rows[:, :2], previous.shapes(rows)),
            ]
        )
        rows = preselection.run(family, rows, np.geomspace(*scales), neighbours=600)
    return family.shapes(np.vstack([candidates.rows, rng.permutation(rows)]))


class _Preselection:
    """Synthetic soils: `count` under the section's loads, and an eighth as many under others."""

    def __init__(self, slicer: Slicer, count: int, rng: np.random.Generator) -> None:
        section, cells = slicer.frame.section, slicer.cells
        self.slicer, self.rng = slicer, rng
        self.batches = [
            _vary_strengths(section, cells, count, rng),
            _vary_loads(_vary_strengths(section, cells, count // 8, rng), cells, rng),
        ]
        if slicer.highest_kh:  # a shaken slide lies deeper than a static one
            self.batches = [_vary_kh(each, slicer.highest_kh, rng) for each in self.batches]

    def run(self, family: Family, rows: Floats, scales: Floats, neighbours: int) -> Floats:
        """The soils' critical surfaces, after trying their neighbours at each scale."""
        lowest = [np.full(soils.count, UNSOLVED) for soils in self.batches]
        best = [np.zeros((soils.count, rows.shape[1])) for soils in self.batches]
        for scale in (*scales, None):
            solver, kept = self.slicer.solver(family.shapes(rows))
            for batch, soils in enumerate(self.batches):
                lowest[batch], critical = solver.lowest(soils, lowest[batch], rough=True)
                best[batch][critical >= 0] = rows[kept[critical[critical >= 0]]]
            critical_rows = np.unique(np.vstack(best)[np.concatenate(lowest) < UNDRIVEN], axis=0)
            if scale is None or not len(critical_rows):
                break
            parents = critical_rows[
                np.arange(max(neighbours, 2 * len(critical_rows))) % len(critical_rows)
            ]
            rows, _ = family.vary(parents, np.full(len(parents), scale), self.rng)
        return critical_rows


def _coarsened(grid: Grid | None) -> Grid | None:
    if grid is None:
        return None
    columns, rows = min(grid.columns, 8), min(grid.rows, MOST_ROWS)
    dx, dy = grid.dx * grid.columns / columns, grid.dy * grid.rows / rows
    return Grid(grid.left, grid.bottom, dx, dy, columns, rows)


def _vary_strengths(
    section: CrossSection, cells: Cells, count: int, rng: np.random.Generator
) -> Batch:
    """Each material's strengths times lognormal factors, and layered fields on its grid."""
    mean = mean_batch(section, cells)
    spread = rng.uniform(0.15, 1.0, (count, 1))
    logs = spread * rng.standard_normal((2, count, len(cells.grids)))
    # Now and then a cohesion all but vanishes, as a normal variable's does.
    logs[0] -= np.where(rng.random(logs.shape[1:]) < 0.05, rng.uniform(0, 8, logs.shape[1:]), 0)
    logs = logs[:, :, cells.material]
    for material, grid in enumerate(cells.grids):
        if grid:
            logs[:, :, cells.span(material)] *= 0.6
            logs[:, :, cells.span(material)] += 0.7 * spread * _field(grid, count, rng)
    varied = {
        name: mean[name] * np.exp(power * logs[leader])
        for name, (leader, power) in _FOLLOWERS.items()
        if name in mean.arrays
    }
    if CAPACITY in mean.arrays:
        scatter = 0.7 * spread * rng.standard_normal((count, mean[CAPACITY].shape[1]))
        varied[CAPACITY] = mean[CAPACITY] * np.exp(scatter)
    return replace(mean, count=count) | varied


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


def _vary_kh(soils: Batch, highest: float, rng: np.random.Generator) -> Batch:
    """A fifth of them are static."""
    return soils | {"kh": highest * np.maximum(rng.uniform(-0.25, 1, (soils.count, 1)), 0)}


def _vary_loads(soils: Batch, cells: Cells, rng: np.random.Generator) -> Batch:
    def by_material(spread: float) -> Floats:
        return rng.lognormal(0, spread, (soils.count, len(cells.grids)))[:, cells.material]

    def lognormal(spread: float, columns: int = 1) -> Floats:
        return rng.lognormal(0, spread, (soils.count, columns))

    factors = dict.fromkeys(("unit_weight", "saturated_unit_weight"), by_material(0.1))
    factors |= {"force": lognormal(0.9)} if soils["force"].size else {}
    factors |= {"cohesion_gradient": by_material(0.7), WEIGHT_SHARE: by_material(0.5)}
    factors |= {"pressure": lognormal(0.9, soils["pressure"].shape[1]), "kh": lognormal(0.7)}
    varied = {name: soils[name] * factor for name, factor in factors.items()}
    return soils | varied | {WEIGHT_SHARE: np.minimum(varied[WEIGHT_SHARE], 0.9)}
