"""One bound on the factor of safety, on one triangulation."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats, Ints
from slopewise.fem.assembly.loads import Loading
from slopewise.fem.bounds.corner_soil import CornerSoil
from slopewise.fem.bounds.layout import ENDS, BoundElements, BoundLayout, Supports
from slopewise.fem.bounds.lower_element import lower_elements
from slopewise.fem.bounds.upper_element import upper_elements
from slopewise.fem.limit_analysis.interior_point import Optimum
from slopewise.fem.limit_analysis.mohr_coulomb_kkt import DUAL, MEAN_STRESS, SLACK
from slopewise.fem.slope_model import FiniteElementModel, Search
from slopewise.fem.solution import Solution
from slopewise.meshes import Mesh
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Cells, Section
from slopewise.section.points import Soil
from slopewise.section.restriction import Restriction

ABOVE, BELOW = 1, -1  # which plane stands for the pore pressure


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
        return self.mesh.quadratic()

    @cached_property
    def pond(self) -> Floats:
        """(ground edges, 2 ends): the water's pressure."""
        return self.section.water_pressure(*np.moveaxis(self._ground_ends, -1, 0))

    @cached_property
    def covered(self) -> Floats:
        """(loads, ground edges): the horizontal length of each edge that lies under each load."""
        right, left = self._ground_ends[..., 0].T  # edges that face up run from right to left
        spans = [np.minimum(right, a.right) - np.maximum(left, a.left) for a in self.section.loads]
        return np.maximum(np.reshape(spans, (len(spans), len(left))), 0)

    @cached_property
    def load_ends(self) -> Ints:
        """The points of the ground at which a load begins or ends."""
        ends = self.mesh.triangles[:, ENDS][self.supports.ground]
        points = [np.intersect1d(ends[under], ends[~under]) for under in self.covered > 0]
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
        cohesion, tan_phi = self.corners.strength(soil)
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
        layout = BoundLayout(domain.mesh, elements)
        inward = -domain.mesh.normals[domain.supports.ground]
        strips = [layout.edge_forces(np.outer(span, [1, 1])) for span in domain.covered]
        loading = Loading(
            points=_AtPoints(domain.soil, layout.spread, side),
            body=layout.weight_shares() @ domain.soil.unit_weight,
            pond=np.column_stack([layout.edge_forces(domain.pond * n[:, None]) for n in inward.T]),
            strips=np.reshape(strips, (len(strips), layout.size)),
            free=layout.free,
        )
        self._set_up(domain.section, domain.cells, layout, loading, search, domain.restriction)


class LowerBound(_Bound):
    """The bound is the bottom of a solution's bracket, which is also its `factor`."""

    def __init__(self, domain: Domain, search: Search) -> None:
        super().__init__(domain, search, lower_elements(domain.mesh, domain.supports), ABOVE)

    def _with_mechanism(self, solution: Solution, optimum: Optimum) -> Solution:
        columns = optimum.state[:, [MEAN_STRESS, SLACK + 1, SLACK + 2, SLACK]]
        stress = self._stress_scale * (self.layout.spread.T @ columns).reshape(-1, 3, 4)
        return replace(super()._with_mechanism(solution, optimum), stress=stress)


class UpperBound(_Bound):
    """The bound is the top of a solution's bracket. Its first nodes are those of `mesh`."""

    def __init__(self, domain: Domain, search: Search) -> None:
        elements = upper_elements(domain.mesh, domain.quadratic, domain.supports)
        super().__init__(domain, search, elements, BELOW)

    def _with_mechanism(self, solution: Solution, optimum: Optimum) -> Solution:
        work = self.layout.weights[:, None] * optimum.state[:, DUAL : DUAL + 3]
        flow = (self.layout.spread.T @ work).reshape(-1, 3, 3)
        return replace(super()._with_mechanism(solution, optimum), flow=flow)
