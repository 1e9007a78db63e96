"""The lower bound of many samples on one mesh, which may not follow their cells or their water."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from slopewise.errors import AnalysisError
from slopewise.fem.bounds.finer_mesh import shaken
from slopewise.fem.bounds.layout import ENDS
from slopewise.fem.bounds.model import Domain, LowerBound
from slopewise.fem.bounds.moved_water import shares_below
from slopewise.fem.bounds.surface_slip import SurfaceSlips
from slopewise.fem.slope_model import Search
from slopewise.fem.solution import HIGHEST, Solution
from slopewise.section import Batch, Sample
from slopewise.section.water import SHIFT

NOTABLE_FALL = 0.03  # of a factor, as a share, that counts as a jump
MOST_JUMPS = 2
# Below this factor, a mechanism is doubted if averaged water holds this share of its work.
NEAR_FAILURE, FALSE_SHARE = 1.15, 0.15


class SharedLowerBound(LowerBound):
    """No average may hide a slip at the surface, so each sample's own limits its factor.

    Nor may one make up a failure there. `follow` gives a mesh that follows one sample's water.
    Solves start from the solution of the `typical` soil, or else of the mean.
    """

    def __init__(
        self,
        domain: Domain,
        search: Search,
        follow: Callable[[Batch], Domain] | None = None,
        typical: Batch | None = None,
    ) -> None:
        super().__init__(domain, search)
        self._follow, self._guiding = follow, typical or self._mean

    def solve(
        self, soils: Batch, *, gradients: bool = False, mechanisms: bool = False, warm: bool = True
    ) -> list[Solution]:
        checks_water = self._follow is not None and self._has_loose_face
        shown = mechanisms or checks_water
        try:
            solutions = super().solve(soils, gradients=gradients, mechanisms=shown, warm=warm)
        except AnalysisError:
            solutions = [self._alone(soils.take([k]), gradients, warm) for k in range(soils.count)]
        # A few locked triangles may admit no stress at all, though the soil is strong.
        zeros = [row for row, each in enumerate(solutions) if not each.factor]
        for row, other in self._second_opinions(soils, zeros, gradients).items():
            if other.factor:
                solutions[row] = replace(other, fell_back=True)
        for row in range(soils.count) if self._may_hide_slips else ():
            slips = min(self._slips(soils, row), key=lambda each: each.factors.min())
            least = slips.factors.min()
            is_suspect = checks_water and self._may_be_false(solutions[row], soils, row)
            if is_suspect and least >= 1:
                solutions[row] = self._on_own_water(solutions[row], soils.take([row]), gradients)
            # A doubted sample that slips fails for certain, and needs no better bound.
            if least < solutions[row].factor or (is_suspect and least < 1):
                solutions[row] = _solution(soils, slips, int(slips.factors.argmin()))
        return solutions

    def slips_of_cells(self, soils: Batch) -> list[Solution]:
        """One sample's weakest slip in each cell of a field, with its gradient."""
        solutions = []
        for slips in self._slips(soils, 0) if self._has_loose_face else ():
            order = np.argsort(slips.factors, kind="stable")
            weakest = order[np.unique(slips.cells[order], return_index=True)[1]]
            solutions += [
                _solution(soils, slips, k) for k in weakest[slips.factors[weakest] < HIGHEST]
            ]
        return solutions

    def wetting_levels(self) -> list[float]:
        """The shifts of the water at which it first reaches a face with no cohesion.

        The factor of that face jumps there, from the dry slip's to the wet one's.
        """
        water, mean = self.domain.water, self._mean.sample(0)
        if not water.can_shift or not self._has_loose_face:
            return []
        x, y = self.domain.ground_cells[2].reshape(-1, 2).T
        shifts = np.unique((mean[SHIFT] + y - water.wet_level(x)).round(9))
        shifts = shifts[np.r_[True, np.diff(shifts) > 1e-6]]
        trials = np.r_[shifts[0] - 1, shifts + 1e-3 * np.diff(shifts, append=shifts[-1] + 1)]
        factors = [self._least_slip(mean | {SHIFT: np.array([each])}) for each in trials]
        lowest = np.minimum.accumulate(factors)
        return shifts[lowest[1:] < (1 - NOTABLE_FALL) * lowest[:-1]][:MOST_JUMPS].tolist()

    def _alone(self, soils: Batch, gradients: bool, warm: bool) -> Solution:
        """A sample that breaks down on this mesh is solved on another, which bounds it as well."""
        try:
            return super().solve(soils, gradients=gradients, warm=warm)[0]
        except AnalysisError:
            (solution,) = self._spare.solve(soils, gradients=gradients, warm=False)
            return replace(solution, fell_back=True)

    def _may_be_false(self, solution: Solution, soils: Batch, row: int) -> bool:
        """Whether it nearly fails about triangles at the ground that its water partly fills."""
        rise, mesh = self.section.case.water.shift_in(soils.sample(row)), self.domain.mesh
        if not rise or solution.factor > NEAR_FAILURE:
            return False
        if solution.dissipation is None:
            return True
        wet = shares_below(self.section, mesh, rise)
        ground = mesh.triangles[:, ENDS][self.domain.boundary.ground]
        is_shallow = np.isin(mesh.triangles, ground).sum(axis=1) > 0
        is_near = np.isin(mesh.triangles, mesh.triangles[is_shallow & (wet > 0) & (wet < 1)])
        return bool(solution.dissipation[is_near.any(axis=1)].sum() > FALSE_SHARE)

    def _on_own_water(self, solution: Solution, soils: Batch, gradients: bool) -> Solution:
        """A strict bound, if that is the higher."""
        assert self._follow
        try:
            model = LowerBound(self._follow(soils), self.search)
            (own,) = model.solve(soils, gradients=gradients, warm=False)
        except AnalysisError:
            return solution
        return own if own.factor > solution.factor else solution

    def _second_opinions(
        self, soils: Batch, rows: list[int], gradients: bool
    ) -> dict[int, Solution]:
        """These rows on another mesh, or nothing if a solve breaks down there."""
        if not rows:
            return {}
        try:
            found = self._spare.solve(soils.take(rows), gradients=gradients, warm=False)
        except AnalysisError:
            return {}
        return dict(zip(rows, found, strict=True))

    @cached_property
    def _spare(self) -> LowerBound:
        return LowerBound(shaken(self.domain), self.search)

    def _slips(self, soils: Batch, row: int) -> list[SurfaceSlips]:
        return [SurfaceSlips(self.domain, soils.sample(row), way) for way in self.ways(soils, row)]

    def _least_slip(self, soil: Sample) -> float:
        ways = self.ways(self._mean, 0)
        return min(float(SurfaceSlips(self.domain, soil, way).factors.min()) for way in ways)

    @cached_property
    def _has_loose_face(self) -> bool:
        return not self.restriction.min_depth and self._least_slip(self._mean.sample(0)) < HIGHEST

    @cached_property
    def _may_hide_slips(self) -> bool:
        return (any(self.cells.grids) or self.domain.water.can_shift) and self._has_loose_face


def _solution(soils: Batch, slips: SurfaceSlips, slip: int) -> Solution:
    factor, gradient = float(slips.factors[slip]), soils.holding(slips.gradient(slip))
    return Solution(factor, (factor, factor), 0, 0, gradient=gradient, is_surface_slip=True)
