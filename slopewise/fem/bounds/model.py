"""One bound on the factor of safety, on one triangulation."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from slopewise.arrays import Bools, Floats, Ints
from slopewise.fem.assembly.criteria import Criteria, has_criteria
from slopewise.fem.assembly.loads import Loading, Wetting
from slopewise.fem.bounds.corner_soil import ABOVE, BELOW, CornerSoil
from slopewise.fem.bounds.layout import ENDS, BoundElements, BoundLayout, Supports
from slopewise.fem.bounds.lower_element import lower_elements
from slopewise.fem.bounds.moved_water import seepage_errors
from slopewise.fem.bounds.upper_element import upper_elements
from slopewise.fem.limit_analysis.interior_point import Optimum
from slopewise.fem.limit_analysis.mohr_coulomb_kkt import MEAN_STRESS, SLACK
from slopewise.fem.limit_analysis.multipliers import complementary, least_radius
from slopewise.fem.slope_model import FiniteElementModel, Search
from slopewise.fem.solution import Solution
from slopewise.meshes import Mesh
from slopewise.meshes.triangles.beds import blocks
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Cells, Section
from slopewise.section.points import Soil
from slopewise.section.restriction import Restriction


@dataclass(frozen=True, eq=False)
class Domain:
    """A section on a triangulation: all that the two bounds have in common."""

    section: Section
    cells: Cells
    mesh: Triangulation
    restriction: Restriction

    @cached_property
    def supports(self) -> Supports:
        return Supports.of(self.section, self.mesh, self.restriction)

    @cached_property
    def soil(self) -> CornerSoil:
        return CornerSoil(self.section, self.cells, self.mesh, self.supports.ground)

    @cached_property
    def quadratic(self) -> Mesh:
        return self.mesh.quadratic(self.blocks)

    @cached_property
    def blocks(self) -> Ints:
        return blocks(self.section, self.mesh)

    def pond(self, rise: float) -> Floats:
        """(ground edges, 2 ends): the water's pressure."""
        x, y = np.moveaxis(self._ground_ends, -1, 0)
        return self.section.water_pressure(x, y, rise)

    @cached_property
    def covered(self) -> Floats:
        """(loads, ground edges): the horizontal length of each edge that lies under each load."""
        right, left = self._ground_ends[..., 0].T  # edges that face up run from right to left
        spans = [np.minimum(right, a.right) - np.maximum(left, a.left) for a in self.section.loads]
        return np.maximum(np.reshape(spans, (len(spans), len(left))), 0)

    @cached_property
    def line_shares(self) -> Floats:
        """(line loads, ground edges): the share of each load that each edge carries."""
        if not self.section.line_loads:
            return np.empty((0, len(self._ground_ends)))
        last, first = self.section.station_of(self._ground_ends).T
        start, stop = self.section.line_load_spans.T[..., None]
        shares = (np.minimum(last, stop) - np.maximum(first, start)) / (stop - start)
        return np.where(shares > 1e-6, shares, 0)

    def is_loaded(self, soil: Soil) -> Bools:
        """For each edge of the ground."""
        forces = np.abs(soil.get("force", np.empty(0))).reshape(-1, 2).sum(axis=1)
        return soil["pressure"] @ self.covered + forces @ self.line_shares > 0

    @cached_property
    def load_ends(self) -> Ints:
        """The points of the ground at which a load begins or ends."""
        ends = self.mesh.triangles[:, ENDS][self.supports.ground]
        loaded = np.vstack([self.covered, self.line_shares]) > 0
        points = [np.intersect1d(ends[under], ends[~under]) for under in loaded]
        return np.concatenate([np.empty(0, dtype=int), *points])

    @cached_property
    def _ground_ends(self) -> Floats:
        return self.mesh.corners[:, ENDS][self.supports.ground]


@dataclass(frozen=True, eq=False)
class _AtPoints:
    corners: CornerSoil
    spread: sparse.csr_array
    side: int

    def strength(self, soil: Soil) -> tuple[Floats, Floats]:
        cohesion, tan_phi = self.corners.strength(soil, self.side)
        return self.spread @ cohesion, self.spread @ tan_phi

    def pore_pressure(self, soil: Soil) -> Floats:
        return self.spread @ self.corners.pore_pressure(soil, self.side)

    def pullback(
        self, soil: Soil, by_cohesion: Floats, by_tan_phi: Floats, by_pore_pressure: Floats
    ) -> dict[str, Floats]:
        gradients = (self.spread.T @ each for each in (by_cohesion, by_tan_phi, by_pore_pressure))
        return self.corners.pullback(soil, self.side, *gradients)


class _Bound(FiniteElementModel):
    layout: BoundLayout

    def __init__(self, domain: Domain, search: Search, elements: BoundElements, side: int) -> None:
        self.domain, self.mesh = domain, domain.quadratic
        layout, criteria = BoundLayout(domain.mesh, elements), None
        if has_criteria(domain.section):
            average = domain.soil.average[np.repeat(elements.owner[layout.order], 3)]
            criteria = Criteria(
                domain.section, domain.cells, layout.material, average, side == ABOVE
            )

        def forces(spans: Floats) -> Floats:
            each = [layout.edge_forces(np.outer(span, [1, 1])) for span in spans]
            return np.reshape(each, (len(spans), layout.size))

        wetted = partial(_wetted, domain, layout, side)
        strips, lines = forces(domain.covered), forces(domain.line_shares)
        loading = Loading(domain.section, wetted, strips, lines, layout.free, criteria)
        self._set_up(domain.section, domain.cells, layout, loading, search, domain.restriction)


def _wetted(domain: Domain, layout: BoundLayout, side: int, rise: float) -> Wetting:
    soil, shares, pond = domain.soil.raised(rise), layout.weight_shares, domain.pond(rise)
    inward = -domain.mesh.normals[domain.supports.ground]
    forces = np.column_stack([layout.edge_forces(pond * n[:, None]) for n in inward.T])
    if rise:
        forces += shares @ seepage_errors(domain.section, domain.mesh, rise)
    return Wetting(_AtPoints(soil, layout.spread, side), shares @ soil.unit_weight, forces)


class LowerBound(_Bound):
    """The bound is the bottom of a solution's bracket, which is also its `factor`."""

    def __init__(self, domain: Domain, search: Search) -> None:
        super().__init__(domain, search, lower_elements(domain.mesh, domain.supports), ABOVE)

    def _with_mechanism(self, solution: Solution, optimum: Optimum) -> Solution:
        own = optimum.state[:, [MEAN_STRESS, SLACK + 1, SLACK + 2]]
        columns = (
            np.column_stack([own, least_radius(optimum, self.kinds)]),
            complementary(optimum)[0],
        )
        stress, slack = (self._stress_scale * self.layout.at_corners(each) for each in columns)
        return replace(super()._with_mechanism(solution, optimum), stress=stress, slack=slack)


class UpperBound(_Bound):
    """The bound is the top of a solution's bracket. Its first nodes are those of `mesh`."""

    def __init__(self, domain: Domain, search: Search) -> None:
        elements = upper_elements(domain.mesh, domain.quadratic, domain.blocks, domain.supports)
        super().__init__(domain, search, elements, BELOW)

    def _with_mechanism(self, solution: Solution, optimum: Optimum) -> Solution:
        flow = self.layout.at_corners(self.layout.weights[:, None] * complementary(optimum)[1])
        return replace(super()._with_mechanism(solution, optimum), flow=flow)
