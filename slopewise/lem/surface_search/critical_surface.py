"""The search for one sample's critical surface: scatter widely, then refine several of them."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.lem.batch_solver import BatchSolver
from slopewise.lem.equilibrium.slice_forces import UNDRIVEN, UNSOLVED
from slopewise.lem.line_loads import widths_of_line_load
from slopewise.lem.local_frame import Frame
from slopewise.lem.methods import BY_NAME
from slopewise.lem.slice_water import SliceWater, wetted
from slopewise.lem.slices import DrySlices, as_slabs, cut, meets_another_material
from slopewise.lem.slip_surfaces import Arcs, Shapes
from slopewise.lem.surface_search.bedding_blocks import BeddingBlocks
from slopewise.lem.surface_search.circles import Circles
from slopewise.lem.surface_search.polylines import Lines
from slopewise.lem.surface_search.support_blocks import SupportBlocks
from slopewise.lem.surface_search.two_circles import TwoCircles
from slopewise.lem.three_stage_solver import ThreeStageSolver
from slopewise.lem.weaker_side import take_weaker_side
from slopewise.section import Batch, Cells

# Ever smaller slides under a line load have ever lower factors. A footing's is twice its width.
NARROWEST = 2
SHALLOW = 0.2  # depth, as a share of the slope's height
LEAST_OF_JANBU = 0.7  # a root of force equilibrium below this share of Janbu's factor is false


class Family(Protocol):
    """A kind of surface. Each is a row of numbers, of which the first two are its end stations."""

    def shapes(self, rows: Floats) -> Shapes: ...

    def vary(
        self, rows: Floats, scale: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Ints]: ...


@dataclass(frozen=True)
class Slicer:
    """How surfaces are sliced and solved in one frame."""

    frame: Frame
    cells: Cells
    method: str
    slices: int
    min_depth: float
    is_search: bool = True
    water: SliceWater | None = None  # of one sample, in place of the mean
    needs_layers: bool = False  # whether to leave out surfaces that lie within one material
    highest_kh: float = 0.0  # up to which a batch's samples range, if the section's is no guide

    @property
    def quick(self) -> "Slicer":
        """One whose critical circles are nearly the same, and cost far less."""
        return replace(self, method="simplified") if BY_NAME[self.method].has_side_shear else self

    def solver(self, shapes: Shapes) -> tuple[BatchSolver, Ints]:
        """A solver for the surfaces that are large enough, and which those are."""
        dry, kept = self.dry_slices(shapes)
        return self.solver_of(dry, in_place=True), kept

    def solver_of(self, dry: DrySlices, in_place: bool = False) -> BatchSolver:
        water = self.water or SliceWater.of(self.frame, self.cells, None)
        before = wetted(dry, water.earlier) if self.frame.section.case.has_stages else None
        cuts = wetted(dry, water, in_place)
        if dry.has_bars and not water.water.has_fallen:
            take_weaker_side(cuts.slices, dry, water)
        if before is not None:
            return ThreeStageSolver(self.frame, self.cells, before, cuts, self.method)
        return BatchSolver(self.frame, self.cells, cuts, self.method, screens=not self.water)

    def under(self, soils: Batch) -> "Slicer":
        """The same slicer, with this one sample's water."""
        return replace(self, water=SliceWater.of(self.frame, self.cells, soils.sample(0)))

    def dry_slices(self, shapes: Shapes) -> tuple[DrySlices, Ints]:
        cuts = cut(self.frame, self.cells, shapes, self.slices)
        is_kept = cuts.surfaces["depth"] >= self.min_depth
        if self.is_search and self.frame.section.case.forces:
            is_kept &= widths_of_line_load(self.frame, shapes) >= NARROWEST
        if self.is_search and isinstance(shapes, Arcs):
            # A circle with a higher centre stands for a slab.
            is_kept &= cuts.surfaces["turns"] > 0
        if self.needs_layers:
            is_kept &= meets_another_material(cuts)
        kept = np.flatnonzero(is_kept)
        if len(kept) < len(shapes):
            cuts = cut(self.frame, self.cells, shapes.take(kept), self.slices)
        method = BY_NAME[self.method]
        cuts.surfaces["sides"] = method.sides
        if not method.balances_moments:
            cuts.surfaces["turns"], cuts.surfaces["floor"] = False, LEAST_OF_JANBU
            as_slabs(cuts.slices, slice(None))
        return cuts, kept


@dataclass(frozen=True)
class Candidates:
    """Surfaces of one family with their factors, the lowest first."""

    family: Family
    rows: Floats
    factors: Floats


class SurfaceSearch:
    """The search for the critical surface. Its random numbers are fixed, so it is repeatable."""

    def __init__(self, slicer: Slicer, soils: Batch) -> None:
        self.slicer, self.soils = slicer, soils
        self.rng = np.random.default_rng(0)
        self.tried = self.left_out = self.unsolved = 0
        # Among circles with no other solution, the lowest of Bishop's factors, and its circle.
        self.lowest_left_out = np.inf
        self.circle_left_out: Shapes | None = None
        self.history: list[tuple[Shapes, Floats]] = []

    def factors(self, shapes: Shapes) -> Floats:
        solver, kept = self.slicer.solver(shapes)
        (simplified,), (final,) = solver.every(self.soils)
        factors = np.full(len(shapes), UNSOLVED)
        factors[kept] = final
        self.history.append((shapes, factors))
        self.tried += len(shapes)
        self.left_out += int((factors >= UNDRIVEN).sum())
        self.unsolved += int((final == UNSOLVED).sum())
        hidden = np.where(final == UNSOLVED, simplified, np.inf)
        is_bishops = isinstance(shapes, Arcs) and solver.method.is_rigorous
        if is_bishops and hidden.min(initial=np.inf) < self.lowest_left_out:
            self.lowest_left_out = float(hidden.min())
            self.circle_left_out = shapes.take(kept[[hidden.argmin()]])
        return factors

    def circles(self) -> Candidates:
        family = Circles(self.slicer.frame)
        candidates = self.distinct(family, family.scatter(2500, self.rng), 30, apart=0.12)
        candidates = self.refine(candidates, np.geomspace(0.1, 0.03, 4), neighbours=25)
        candidates = self.distinct(family, candidates.rows, 6, apart=0.04)
        return self.refine(candidates, np.geomspace(0.05, 0.001, 12), neighbours=35)

    def few_circles(self) -> Shapes:
        """Distinct low circles, from a search that takes a tenth of the time."""
        family = Circles(self.slicer.frame)
        candidates = self.distinct(family, family.scatter(400, self.rng), 16, apart=0.1)
        return family.shapes(self.refine(candidates, np.array([0.08, 0.03]), neighbours=10).rows)

    def two_circles(self, circles: Candidates) -> list[Candidates]:
        """The surfaces of the Uplift-Van method. Nothing, if none fits."""
        family = TwoCircles(Circles(self.slicer.frame))
        rows = np.vstack([family.trace(circles.rows, self.rng), family.scatter(5000, self.rng)])
        if not len(rows):
            return []
        candidates = self.refine(
            self.distinct(family, rows, 20, 0.1), np.geomspace(0.1, 0.03, 8), 25
        )
        candidates = self.distinct(family, candidates.rows, 5, apart=0.04)
        return [self.refine(candidates, np.geomspace(0.05, 0.001, 24), neighbours=50)]

    def wedges(self) -> Candidates:
        """A short search of blocks that slide along the floor of a material."""
        family = Lines(Circles(self.slicer.frame), inner=3)
        candidates = self.distinct(family, family.scatter(2500, self.rng), 5)
        return self.refine(candidates, np.geomspace(0.15, 0.01, 14), neighbours=30)

    def bedding_blocks(self) -> list[Candidates]:
        """Nothing, if no block can slide on any bedding."""
        family = BeddingBlocks(Circles(self.slicer.frame))
        if not len(family.slopes) or not len(rows := family.scatter(4000, self.rng)):
            return []
        return [self.refine(self.distinct(family, rows, 6), np.geomspace(0.15, 0.002, 24), 40)]

    def support_blocks(self, is_quick: bool = False) -> list[Candidates]:
        """Nothing, if no block can slide along any support."""
        family = SupportBlocks(Circles(self.slicer.frame))
        if not len(family.ends) or not len(
            rows := family.scatter(300 if is_quick else 1500, self.rng)
        ):
            return []
        scales = np.geomspace(0.1, 0.02, 2) if is_quick else np.geomspace(0.15, 0.002, 16)
        return [self.refine(self.distinct(family, rows, 4), scales, 30)]

    def polylines(self, circles: Candidates, *others: Candidates) -> Candidates:
        """Settle the mechanism with few nodes, where each step counts, then double them twice."""
        arcs = Circles(self.slicer.frame)
        family = Lines(arcs, inner=3)
        traced = family.trace(circles.rows[:, :2], arcs.shapes(circles.rows))
        candidates = self.distinct(family, np.vstack([traced, family.scatter(4000, self.rng)]), 10)
        candidates = self.refine(candidates, np.geomspace(0.15, 0.02, 20), neighbours=25)
        for inner, count, scales in ((7, 4, (0.05, 0.01, 35)), (15, 2, (0.03, 0.002, 50))):
            family = Lines(arcs, inner)
            rows = [
                family.trace(old.rows[:, :2], old.family.shapes(old.rows))
                for old in (candidates, circles, *others)
            ]
            candidates = self.distinct(family, np.vstack(rows), count, apart=0.05)
            candidates = self.refine(candidates, np.geomspace(*scales), neighbours=160 // count)
        return candidates

    def distinct(self, family: Family, rows: Floats, count: int, apart: float = 0.15) -> Candidates:
        """The lowest surfaces that lie `apart` from each other, as a share of their size."""
        shapes = family.shapes(rows)
        factors = self.factors(shapes)
        x = np.linspace(shapes.start, shapes.stop, 5)
        y = np.array([shapes.elevation(np.arange(len(rows)), across) for across in x])
        depth = (self.slicer.frame.ground_level(x) - y)[1:-1].max(axis=0)
        is_shallow = depth < SHALLOW * self.slicer.frame.relief
        remaining = np.argsort(factors, kind="stable")
        chosen: list[int] = []
        while len(remaining) and len(chosen) < count:
            best = remaining[0]
            chosen.append(best)
            gap = np.hypot(x[:, remaining] - x[:, [best]], 3 * (y[:, remaining] - y[:, [best]]))
            distant = gap.max(axis=0) > apart * (rows[best, 1] - rows[best, 0])
            # A sand face has any number of shallow slides, which must not use up the leads.
            if is_shallow[chosen].sum() >= count / 3:
                distant &= ~is_shallow[remaining]
            remaining = remaining[distant & (factors[remaining] < UNDRIVEN)]
        return Candidates(family, rows[chosen], factors[chosen])

    def refine(self, candidates: Candidates, scales: Floats, neighbours: int) -> Candidates:
        """At each scale, replace each candidate by the best of its neighbours, if that is lower."""
        family, rows, factors = candidates.family, candidates.rows.copy(), candidates.factors.copy()
        parents = np.repeat(np.flatnonzero(factors < UNDRIVEN), neighbours)
        for scale in scales if len(parents) else ():
            children, origin = family.vary(rows[parents], np.full(len(parents), scale), self.rng)
            values = self.factors(family.shapes(children))
            order = np.argsort(values, kind="stable")
            candidate, first = np.unique(parents[origin[order]], return_index=True)
            better = values[order[first]] < factors[candidate] * (1 - 1e-9)
            candidate, child = candidate[better], order[first[better]]
            rows[candidate], factors[candidate] = children[child], values[child]
        order = np.argsort(factors, kind="stable")
        return Candidates(family, rows[order], factors[order])


def lowest_wedge(search: SurfaceSearch, ceiling: float) -> float:
    """Spencer's factor of the weakest wedge. Janbu's is lower and quicker, so it goes first."""
    simplified = "bishop" if search.slicer.method == "bishop" else "simplified"
    slicer = replace(search.slicer, needs_layers=True)
    janbu = SurfaceSearch(replace(slicer, method=simplified), search.soils).wedges()
    if not len(janbu.rows) or janbu.factors[0] >= ceiling:
        return np.inf
    spencer = SurfaceSearch(replace(slicer, method="spencer"), search.soils)
    return float(
        min(spencer.wedges().factors[0], *spencer.factors(janbu.family.shapes(janbu.rows)))
    )
