"""One bound on the factor of safety, on one triangulation."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from slopewise.arrays import Bools, Floats, Ints
from slopewise.fem.assembly.criteria import Criteria, has_criteria
from slopewise.fem.assembly.loads import Loading, Wetting
from slopewise.fem.assembly.water_loads import (
    CornerHeads,
    WaterForces,
    WetWeight,
    force_matrix,
    wet_shares,
)
from slopewise.fem.bounds.corner_soil import ABOVE, BELOW, CornerSoil
from slopewise.fem.bounds.layout import ENDS, Boundary, BoundElements, BoundLayout
from slopewise.fem.bounds.lower_element import lower_elements
from slopewise.fem.bounds.moved_water import SeepageErrors, seepage_errors
from slopewise.fem.bounds.support_chains import Chains
from slopewise.fem.bounds.support_links import SupportLinks
from slopewise.fem.bounds.support_paths import Paths
from slopewise.fem.bounds.upper_element import nodal_velocities, upper_elements
from slopewise.fem.limit_analysis.interior_point import Optimum
from slopewise.fem.limit_analysis.mohr_coulomb_kkt import MEAN_STRESS, SLACK
from slopewise.fem.limit_analysis.multipliers import complementary, least_radius
from slopewise.fem.slope_model import FiniteElementModel, Search
from slopewise.fem.solution import Solution
from slopewise.meshes import Mesh
from slopewise.meshes.triangles.beds import SHARP_TURN, blocks
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Cells, CrossSection, Sample
from slopewise.section.cell_blocks import Blocks
from slopewise.section.overlaps import pieces_of_edges
from slopewise.section.restriction import Restriction
from slopewise.section.water import Response, Water

# Most of the solver's gap is the slack of rigid soil, which lifts only the top of its bracket. The
# bottom, which is the lower bound, is short of its optimum by about a tenth of the gap.
LOWER_GAP_ALLOWANCE = 5.0


@dataclass(frozen=True, eq=False)
class Domain:
    """A section on a triangulation: all that the two bounds have in common.

    Parameters
    ----------
    section : CrossSection
        The ground under its load case.
    cells : Cells
        The cells to which a sample gives values.
    mesh : Triangulation
        Triangles that fill the section.
    restriction : Restriction
        The region and the least depth to which a slide is kept.
    cell_blocks : tuple of Blocks
        The blocks of cells whose edges the mesh follows.
    """

    section: CrossSection
    cells: Cells
    mesh: Triangulation
    restriction: Restriction
    cell_blocks: tuple[Blocks, ...] = ()

    @cached_property
    def boundary(self) -> Boundary:
        return Boundary.of(self.section, self.mesh, self.restriction)

    @cached_property
    def soil(self) -> CornerSoil:
        return CornerSoil(self.section, self.cells, self.mesh, self.boundary.ground)

    @cached_property
    def quadratic(self) -> Mesh:
        return self.mesh.quadratic(self.blocks, self.paths.sides())

    @cached_property
    def paths(self) -> Paths:
        return Paths(self.section, self.mesh, self.restriction, self.boundary.ground)

    @cached_property
    def blocks(self) -> Ints:
        return blocks(self.section, self.mesh)

    @property
    def has_uneven_seepage(self) -> bool:
        """Whether the seepage force may differ from each triangle to the next."""
        follows_weight = any(each.pressure_follows_weight for each in self.section.materials)
        return self.section.pressure_bends_anywhere or follows_weight

    @property
    def water(self) -> Water:
        return self.section.case.water

    def pond(self, soil: Sample) -> Floats:
        """(ground edges, 2 ends): the water's pressure."""
        if self.water.varies:
            return self.varying_ponds(soil).reshape(-1, 2)
        return self.fixed_pond(self.water.shift_in(soil))

    def fixed_pond(self, rise: float) -> Floats:
        """The same, under water that much higher. It is 0 if each sample carries its own."""
        x, y = np.moveaxis(self._ground_ends, -1, 0)
        return 0 * x if self.water.varies else self.water.shifted(rise).pond_pressure(x, y)

    def unit_weights(self, soil: Sample) -> Floats:
        """The unit weight of each triangle."""
        dry, saturated = soil["unit_weight"], soil["saturated_unit_weight"]
        if self.corner_heads:
            wet = wet_shares(self.corner_heads(soil))
            return self.soil.average @ dry + wet * (self.soil.average @ (saturated - dry))
        return self.soil.raised(self.water.shift_in(soil)).unit_weight @ np.r_[dry, saturated]

    def seepage_errors(self, soil: Sample) -> Floats:
        if self.water.varies:
            return self.varying_errors(soil)
        return seepage_errors(self.section, self.mesh, self.water.shift_in(soil))

    @cached_property
    def varying_ponds(self) -> Response:
        """The lower bound may not let a pressure jump, so a step takes its higher side."""
        ends = self._ground_ends
        sides = (ends + 1e-9 * (ends[:, ::-1] - ends)).reshape(-1, 2)
        point = self.mesh.triangles[:, ENDS][self.boundary.ground].ravel()
        order = np.lexsort((self.water.ponds(*sides.T)(self.water.inputs), point))
        highest = order[np.searchsorted(point[order], point, side="right") - 1]
        return self.water.ponds(*sides[highest].T)

    @cached_property
    def varying_errors(self) -> SeepageErrors:
        return SeepageErrors(self.section, self.mesh)

    @cached_property
    def corner_heads(self) -> CornerHeads | None:
        """The heads at the corners, if the weight of the soil follows the water that each sample
        carries.
        """
        matters = self.water.earlier.varies and self.section.has_wet_weight
        return CornerHeads(self.water.earlier, self.mesh.corners) if matters else None

    @cached_property
    def covered(self) -> Floats:
        """(pressures, ground edges, 2 ends): each one's value, times the width that it covers."""
        right, left = (x := self._ground_ends[..., 0]).T  # edges that face up run right to left
        values = [
            each.at(x) * (np.minimum(right, each.right) - np.maximum(left, each.left))[:, None]
            for each in self.section.case.pressures
        ]
        return np.maximum(np.reshape(values, (len(values), *x.shape)), 0)

    @cached_property
    def line_shares(self) -> Floats:
        """(line loads, ground edges): the share of each load that each edge carries."""
        if not self.section.case.forces:
            return np.empty((0, len(self._ground_ends)))
        last, first = self.section.station_of(self._ground_ends).T
        start, stop = self.section.line_load_spans.T[..., None]
        shares = (np.minimum(last, stop) - np.maximum(first, start)) / (stop - start)
        return np.where(shares > 1e-6, shares, 0)

    def tractions(self, soil: Sample) -> Floats:
        """(ground edges, 2 ends, x and y): those of the loads, times each edge's length."""
        tractions = np.stack([self.line_shares.T @ soil["force"].reshape(-1, 2)] * 2, axis=1)
        tractions[..., 1] -= np.tensordot(soil["pressure"], self.covered, 1)
        return tractions

    def is_loaded(self, soil: Sample) -> Bools:
        """Whether a pressure acts at each end of each edge of the ground."""
        return np.asarray(self.tractions(soil).any(axis=2))

    def is_bare(self, soil: Sample) -> Bools:
        """Whether each edge of the ground has neither a load nor a plate on it."""
        return ~self.is_loaded(soil).any(axis=1) & ~self.paths.is_under_plate

    @cached_property
    def load_ends(self) -> Ints:
        """The points of the ground at which a load begins or ends."""
        ends = self.mesh.triangles[:, ENDS][self.boundary.ground]
        loaded = np.vstack([self.covered.sum(axis=2), self.line_shares]) > 0
        points = [np.intersect1d(ends[under], ends[~under]) for under in loaded]
        return np.concatenate([np.empty(0, dtype=int), *points])

    @cached_property
    def hubs(self) -> Ints:
        """The points at which stress turns in a fan, however near one looks.

        They are the ends of loads and plates, and the crests of soil that has no cohesion.
        """
        mesh = self.mesh
        is_loose = np.array([each.is_cohesionless for each in self.section.materials])
        angles = np.bincount(mesh.triangles.ravel(), mesh.angles.ravel())
        crests = np.flatnonzero(angles < np.pi - SHARP_TURN)
        loose = np.intersect1d(mesh.triangles[is_loose[mesh.material]], crests)
        on_ground = mesh.triangles[:, ENDS][self.boundary.ground]
        return np.union1d(
            np.r_[self.load_ends, self.paths.plate_ends], np.intersect1d(loose, on_ground)
        )

    @cached_property
    def ground_cells(self) -> tuple[Ints, Ints, Floats]:
        """The ground in pieces that each lie in one cell: their edges, cells and ends."""
        material = self.mesh.material[np.nonzero(self.boundary.ground)[0]]
        return pieces_of_edges(self.cells, material, self._ground_ends)

    @cached_property
    def _ground_ends(self) -> Floats:
        return self.mesh.corners[:, ENDS][self.boundary.ground]


@dataclass(frozen=True, eq=False)
class _AtPoints:
    corners: CornerSoil
    spread: sparse.csr_array
    side: int

    def strength(self, soil: Sample) -> tuple[Floats, Floats]:
        cohesion, tan_phi = self.corners.strength(soil, self.side)
        return self.spread @ cohesion, self.spread @ tan_phi

    def pore_pressure(self, soil: Sample) -> Floats:
        return self.spread @ self.corners.pore_pressure(soil, self.side)

    def pullback(
        self, soil: Sample, by_cohesion: Floats, by_tan_phi: Floats, by_pore_pressure: Floats
    ) -> dict[str, Floats]:
        gradients = (self.spread.T @ each for each in (by_cohesion, by_tan_phi, by_pore_pressure))
        return self.corners.pullback(soil, self.side, *gradients)


class _Bound(FiniteElementModel):
    layout: BoundLayout

    def __init__(self, domain: Domain, search: Search, elements: BoundElements, side: int) -> None:
        self.domain, self.mesh = domain, domain.quadratic
        chains = Chains(domain.paths, elements) if domain.section.case.supports else None
        layout, criteria = (
            BoundLayout(domain.mesh, elements, chains.links if chains else None),
            None,
        )
        if has_criteria(domain.section):
            average = domain.soil.average[layout.owner]
            criteria = Criteria(
                domain.section, domain.cells, layout.material, average, side == ABOVE
            )

        def forces(spans: Floats) -> Floats:
            each = [layout.edge_forces(span) for span in spans]
            return np.reshape(each, (len(spans), layout.size))

        wetted = partial(_wetted, domain, layout, side)
        strips, lines = forces(domain.covered), forces(domain.line_shares[..., None] * [1, 1])
        heads = domain.corner_heads
        wet = WetWeight(heads, domain.soil.average, layout.weight_shares) if heads else None
        water = _water_forces(domain, layout)
        loading = Loading(domain.section, wetted, strips, lines, layout.free, criteria, wet, water)
        if chains:
            loading = replace(loading, capacities=SupportLinks(chains, domain.cells, side == ABOVE))
        self._set_up(domain.section, domain.cells, layout, loading, search, domain.restriction)


def _wetted(domain: Domain, layout: BoundLayout, side: int, rise: float) -> Wetting:
    soil, shares, pond = domain.soil.raised(rise), layout.weight_shares, domain.fixed_pond(rise)
    inward = -domain.mesh.normals[domain.boundary.ground]
    forces = np.column_stack([layout.edge_forces(pond * n[:, None]) for n in inward.T])
    if rise:
        forces += shares @ seepage_errors(domain.section, domain.mesh, rise)
    return Wetting(_AtPoints(soil, layout.spread, side), shares @ soil.unit_weight, forces)


def _water_forces(domain: Domain, layout: BoundLayout) -> tuple[WaterForces, ...]:
    if not domain.water.varies:
        return ()
    nodes = np.repeat(layout.number[layout.source.loaded], 2, axis=0)
    shares = np.tile(layout.source.traction.T, (len(nodes) // 2, 1))
    inward = np.repeat(-domain.mesh.normals[domain.boundary.ground], 2, axis=0)
    return (
        WaterForces(domain.varying_ponds, force_matrix(nodes, shares, inward, layout.size)),
        WaterForces(domain.varying_errors, sparse.kron(layout.weight_shares, np.eye(2), "csr")),
    )


class LowerBound(_Bound):
    """The bound is the bottom of a solution's bracket, which is also its `factor`."""

    def __init__(self, domain: Domain, search: Search) -> None:
        elements = lower_elements(domain.mesh, domain.boundary, domain.paths.sides(only_weak=True))
        super().__init__(domain, search, elements, ABOVE)
        if not domain.restriction.min_depth:  # a deep slide's factor rests on the multipliers too
            self.layout.settings = self.layout.settings._replace(gap_allowance=LOWER_GAP_ALLOWANCE)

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
        mesh, is_weak = domain.mesh, domain.paths.sides(only_weak=True)
        materials = domain.section.materials
        dilates = np.array([bool(m.friction_angle or m.curved_envelope) for m in materials])[
            mesh.material
        ]
        is_seam = mesh.separates(domain.blocks) | domain.paths.sides()
        elements = upper_elements(
            mesh, domain.quadratic, is_seam, domain.boundary, is_weak, dilates
        )
        super().__init__(domain, search, elements, BELOW)

    def _with_mechanism(self, solution: Solution, optimum: Optimum) -> Solution:
        flow = self.layout.at_corners(self.layout.weights[:, None] * complementary(optimum)[1])
        shown = super()._with_mechanism(solution, optimum)
        assert shown.displacement is not None
        velocities = nodal_velocities(shown.displacement, self.mesh, self.layout.source)
        return replace(shown, displacement=velocities / np.hypot(*velocities.T).max(), flow=flow)
