"""The finite-element slope model: a batch of soils to a batch of factors of safety."""

import copy
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.errors import InputError, option, suggestion
from slopewise.fem.assembly.criteria import kind_of
from slopewise.fem.assembly.dofs import Layout
from slopewise.fem.assembly.loads import Loading, PointValues
from slopewise.fem.assembly.unknowns import Unknowns
from slopewise.fem.lane_scheduler import Engine, run_searches
from slopewise.fem.limit_analysis import deep_slides, direct_search, link_limits, multipliers
from slopewise.fem.limit_analysis.interior_point import InteriorPoint, Optimum
from slopewise.fem.limit_analysis.starting_points import Guide
from slopewise.fem.solution import HIGHEST, LinkSolution, Solution, Tolerance
from slopewise.fem.viscoplasticity.bisection_sifting import Bracket
from slopewise.fem.viscoplasticity.elasticity import Elasticity
from slopewise.fem.viscoplasticity.iteration import Viscoplastic
from slopewise.meshes import Mesh
from slopewise.meshes.shape_functions import Element, QuadraticElement
from slopewise.section import Batch, Cells, CrossSection, Ground, mean_batch
from slopewise.section.restriction import Restriction, depth_below_ground

SEARCHES = ("direct", "bisection", "sifting")
DIRECT_TOLERANCE, VISCOPLASTIC_TOLERANCE = 1e-3, 5e-3

Searching = Generator[Any, Any, Solution]
Found = TypeVar("Found")
Guides = dict[int, Guide | None]  # by the way of sliding


@dataclass(frozen=True, kw_only=True)
class Search:
    """How to look for the factor of safety.

    Parameters
    ----------
    name : {"direct", "bisection", "sifting"}
        The direct search is an optimisation. The other two try factors by viscoplasticity.
    tolerance : float, optional
        The width of the final bracket. By default it is 0.005 for viscoplasticity.
    relative_tolerance : float
        The direct search's width as a share of the factor, if no `tolerance` is given.
    max_iterations : int
        The viscoplastic iterations after which a trial counts as failed.
    displacement_tolerance : float
        The relative change of displacement at which a viscoplastic trial has settled.
    ceiling : float
        The highest factor that viscoplasticity tries.
    """

    name: str = "direct"
    tolerance: float | None = None
    relative_tolerance: float = DIRECT_TOLERANCE
    max_iterations: int = 1500  # the textbook's 500 suits 350 elements; finer meshes settle slower
    displacement_tolerance: float = 1e-4
    ceiling: float = HIGHEST  # a caller that only asks whether FS < 1 can stop there

    def __post_init__(self) -> None:
        if self.name not in SEARCHES:
            raise InputError(f"Unknown search '{self.name}'. {suggestion(self.name, SEARCHES)}")
        if self.max_iterations * self.displacement_tolerance > 0.5:
            # After n iterations of steady sliding, the last is 1/n of the whole displacement.
            raise InputError(
                f"Within {self.max_iterations:,} iterations a slope that slides would pass for "
                f"settled. Give a {option('displacement_tolerance')} of "
                f"{0.1 / self.max_iterations:.1g} or less, or fewer {option('max_iterations')}."
            )

    @property
    def is_direct(self) -> bool:
        return self.name == "direct"

    def require_suited(self, section: Ground) -> None:
        """Raises InputError if a material has a strength that this search cannot take."""
        material = next(filter(kind_of, section.materials), None)
        if self.is_direct or material is None:
            return
        feature = "bedding" if material.is_bedded else "a tensile_strength"
        if material.curved_envelope:
            feature = f"the {material.model.name} model, which is curved"
        raise InputError(
            f"{material.name} has {feature}. The {self.name} search takes only a straight "
            "envelope, the same in every direction. Use the direct search."
        )


def require_no_supports(section: CrossSection) -> None:
    if section.case.supports:
        raise InputError(
            "Finite elements carry supports only between strict bounds, on a mesh that the direct "
            f"search refines. Give {option('mesh_tolerance')} to fs or pf, with no "
            f"{option('search')} or {option('adapt')}. Or use a method of slices, such as "
            f"{option('solver', 'spencer')}.",
            path="supports",
        )


class FiniteElementModel:
    """Strength reduction on one mesh. Threads may share a model: each takes an engine.

    Parameters
    ----------
    section : CrossSection
        The ground under its load case.
    cells : Cells
        The cells to which a sample gives values.
    mesh : Mesh
        Six-node triangles or eight-node quadrilaterals that fill the section.
    search : Search, optional
        By default, the direct search.
    element : Element, optional
        The shape functions and Gauss points. By default, those that suit the mesh.
    restriction : Restriction, optional
        The region and the least depth to which a slide is kept.
    """

    def __init__(
        self,
        section: CrossSection,
        cells: Cells,
        mesh: Mesh,
        search: Search | None = None,
        element: Element | None = None,
        restriction: Restriction | None = None,
    ) -> None:
        require_no_supports(section)
        self.mesh = mesh
        layout = Layout(section, mesh, element or QuadraticElement())
        loading = Loading.of(section, cells, layout)
        self._set_up(section, cells, layout, loading, search, restriction or Restriction())

    def _set_up(
        self,
        section: CrossSection,
        cells: Cells,
        layout: Unknowns,
        loading: Loading,
        search: Search | None,
        restriction: Restriction,
    ) -> None:
        self.section, self.cells, self.layout, self.loading = section, cells, layout, loading
        self.search, self.restriction = search or Search(), restriction
        self.search.require_suited(section)
        self._outside = (layout.x < restriction.left) | (layout.x > restriction.right)
        self._crust = depth_below_ground(section, layout.x, layout.y) < restriction.min_depth
        angles = [90 if m.dilation_angle is None else m.dilation_angle for m in section.materials]
        self._tan_psi = np.tan(np.radians(angles))[self.layout.material]
        self._mean = self._guiding = mean_batch(section, cells)
        self._idle: list[Engine] = []
        self._prepared = False

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_idle": []}

    @property
    def kinds(self) -> Ints | None:
        """Each point's further criteria, if any point has some."""
        return self.loading.criteria.kinds if self.loading.criteria else None

    def factors(self, soils: Batch) -> Floats:
        """The factors of safety alone, as `solve` finds them.

        Parameters
        ----------
        soils : Batch
            The samples.

        Returns
        -------
        ndarray
            One for each sample.
        """
        return np.array([solution.factor for solution in self.solve(soils)], dtype=float)

    def solve(
        self, soils: Batch, *, gradients: bool = False, mechanisms: bool = False, warm: bool = True
    ) -> list[Solution]:
        """Solve every sample, or raise AnalysisError.

        Parameters
        ----------
        soils : Batch
            The samples.
        gradients : bool
            Whether to find the factor's gradient by each input. Only the direct search can.
        mechanisms : bool
            Whether to keep the displacements and the plastic work.
        warm : bool
            Whether to start from the mean soil's solution, which pays only in a long run.

        Returns
        -------
        list of Solution
            One for each sample.
        """
        guided = soils.differs_from(self._mean) & (warm and self.search.is_direct)
        guides = self.guides if guided.any() else {}
        searches = (
            self._weakest(soils, row, guides if guided[row] else {}, gradients, mechanisms)
            for row in range(soils.count)
        )
        return self._run(searches)

    def solve_within(self, soils: Batch, windows: Floats) -> list[Solution]:
        """Solve each sample with the ground outside its own window held rigid.

        Parameters
        ----------
        soils : Batch
            The samples.
        windows : ndarray
            The left and right x for each sample.

        Returns
        -------
        list of Solution
            One for each sample, with its gradient.
        """

        def search(row: int) -> Searching:
            model, (left, right) = copy.copy(self), windows[row]
            model._outside = self._outside | (self.layout.x < left) | (self.layout.x > right)
            return model._weakest(soils, row, {}, gradients=True, mechanisms=False)

        return self._run(map(search, range(soils.count)))

    def prepare(self) -> None:
        """Compile or load the kernels now, so that timing a batch times its solves alone."""
        if not self._prepared:
            model = copy.copy(self)
            model.search = replace(self.search, tolerance=0.5, max_iterations=10)
            model.factors(self._mean)
            self._prepared = True

    def free_engines(self) -> None:
        """Give back their memory. A later batch makes new ones."""
        self._idle.clear()

    def _run(self, searches: Iterable[Generator[Any, Any, Found]]) -> list[Found]:
        """An engine's arrays are large, so it waits for the next batch, on whichever thread."""
        try:
            engine = self._idle.pop()
        except IndexError:
            engine = self._new_engine()
        found = run_searches(engine, searches)
        self._idle.append(engine)
        return found

    def _new_engine(self) -> Engine:
        if self.search.is_direct:
            return InteriorPoint(self.layout, self.kinds)
        limits = self.search.max_iterations, self.search.displacement_tolerance
        return Viscoplastic(self.layout, self._elasticity, *limits)

    @cached_property
    def guides(self) -> Guides:
        """One soil's rough solutions. A start from them saves a quarter of the iterations."""
        ways, soil = self.ways(self._guiding, 0), self._guiding
        scales = self.layout.weights, self._stress_scale, self.layout.settings.guide_gap
        samples = (self._sample(soil, 0, way) for way in ways)
        searches = (direct_search.rough_search(own, tan_psi, *scales) for own, tan_psi in samples)
        highest = self.layout.settings.highest_guided
        guides = (guide and replace(guide, highest=highest) for guide in self._run(searches))
        return dict(zip(ways, guides, strict=True))

    @cached_property
    def _elasticity(self) -> Elasticity:
        return Elasticity(self.layout, self.section.materials)

    @cached_property
    def _stress_scale(self) -> float:
        """About a quarter of the pressure on the deepest soil."""
        section = self.section
        _, bottom, _, top = section.bounds
        soil = max(m.unit_weight for m in section.materials) * (top - bottom)
        pond = section.case.water.pond_pressure(*section.ground.T).max()
        inputs, widths = section.case.inputs, [each.width for each in section.case.forces]
        loads = np.r_[inputs["pressure"], np.hypot(*inputs["force"].reshape(-1, 2).T) / widths]
        return float(soil + pond + loads.max(initial=0)) / 4

    def ways(self, soils: Batch, row: int) -> list[int]:
        """A seismic force acts in the sliding direction, so "both" takes two searches."""
        shaken = soils.sample(row)["kh"].any()
        both = [self._downhill, -self._downhill] if shaken else [1]
        return {"left": [-1], "right": [1], "both": both}[self.section.case.direction]

    @cached_property
    def _downhill(self) -> int:
        """Toward the end where the ground, or its pond, is lower. That is the likelier way."""
        water, (x, y) = self.section.case.water, self.section.ground[[0, -1]].T
        left, right = y + water.pond_pressure(x, y) / water.unit_weight
        return 1 if left >= right else -1

    def _sample(self, soils: Batch, row: int, sliding: int) -> tuple[PointValues, Floats]:
        """One sample's values, with the tangent of its dilation angle, which is never above its
        friction angle.
        """
        sample = self.loading.sample(soils, row, sliding)
        if self._outside.any():
            rigid = direct_search.MOST_COHESION * self._stress_scale
            sample = sample.strengthened(np.where(self._outside, rigid, 0.0))
            sample = replace(sample, cohesion=np.where(self._outside, rigid, sample.cohesion))
        return sample, np.minimum(self._tan_psi, sample.tan_phi)

    def _weakest(
        self, soils: Batch, row: int, guides: Guides, gradients: bool, mechanisms: bool
    ) -> Searching:
        first, *others = self.ways(soils, row)
        sample, tan_psi = self._sample(soils, row, first)
        search = partial(self._solved, tan_psi=tan_psi, gradients=gradients, mechanisms=mechanisms)
        found, tried = [(*(yield from search(sample, guide=guides.get(first))), first)], 0
        for sliding in others:
            turned, stands = self.loading.reversed(sample, soils.sample(row), first), False
            if self.search.is_direct and not self.restriction.min_depth:
                scales = self.layout.weights, self._stress_scale, self._tolerance
                top = found[0][0].bracket[1]
                stands, tried = yield from direct_search.surely_stands(
                    top, turned, tan_psi, *scales
                )
            if not stands:
                found.append((*(yield from search(turned, guide=guides.get(sliding))), sliding))
        weakest, by_sample, way = min(found, key=lambda each: each[0].factor)
        return replace(
            weakest,
            gradient=self.loading.pullback(soils, row, way, by_sample) if by_sample else None,
            trials=sum(each[0].trials for each in found) + bool(tried),
            iterations=sum(each[0].iterations for each in found) + tried,
        )

    @property
    def _tolerance(self) -> Tolerance:
        width = self.search.tolerance
        return Tolerance(absolute=width) if width else Tolerance(self.search.relative_tolerance)

    def _solved(
        self,
        sample: PointValues,
        tan_psi: Floats,
        guide: Guide | None,
        gradients: bool,
        mechanisms: bool,
        method: Callable[..., Any] = direct_search.direct_search,
    ) -> Generator[Any, Any, tuple[Solution, PointValues | None]]:
        """One sample's solution, with the gradient by the sample's values at its points."""
        if not self.search.is_direct:
            return (yield from self._viscoplastic(sample, tan_psi, mechanisms)), None
        weights = self.layout.weights
        search = partial(
            method,
            tan_psi=tan_psi,
            weights=weights,
            stress_scale=self._stress_scale,
            tolerance=self._tolerance,
            guide=guide,
        )
        if depth := self.restriction.min_depth:
            pressure = depth * max(each.unit_weight for each in self.section.materials)
            collapse, added = yield from deep_slides.deep_search(
                search, sample, self._crust, weights, pressure
            )
        else:
            collapse, added = (yield from search(sample)), np.zeros(1)
        solution, optimum, gradient = collapse.solution, collapse.optimum, None
        shows_links = mechanisms and self.loading.capacities is not None
        if optimum and solution.factor > 0 and (gradients or added.any() or shows_links):
            gradient = multipliers.gradient(optimum, sample, tan_psi, weights, self._stress_scale)
            if added.any():
                solution, gradient = deep_slides.without_added(solution, gradient, added)
        if mechanisms and optimum:
            solution = self._with_mechanism(solution, optimum)
        if shows_links and optimum and gradient:
            shares = gradient.capacities * sample.capacities / collapse.solution.factor
            primal, flow = np.split(optimum.links, [link_limits.DUAL], axis=1)
            force, slack = np.split(self._stress_scale * primal, [link_limits.SLACK], axis=1)
            links = LinkSolution(self.loading.capacities, force[:, 0], slack, flow, shares)
            solution = replace(solution, links=links)
        return solution, gradient if gradients or added.any() else None

    def _with_mechanism(self, solution: Solution, optimum: Optimum) -> Solution:
        dissipation = multipliers.dissipation(optimum, self.layout.weights)
        return self._shown(solution, optimum.displacement, dissipation)

    def _viscoplastic(self, sample: PointValues, tan_psi: Floats, mechanisms: bool) -> Searching:
        bracket = Bracket(sample, tan_psi, self.search.ceiling)
        climb = bracket.sift if self.search.name == "sifting" else bracket.bisect
        yield from climb(self.search.tolerance or VISCOPLASTIC_TOLERANCE)
        if mechanisms and bracket.mechanism is not None:
            shear = self.layout.weights * self.layout.shear_strain(bracket.mechanism)
            return self._shown(bracket.solution, bracket.mechanism, shear)
        return bracket.solution

    def _shown(self, solution: Solution, displacement: Floats, dissipation: Floats) -> Solution:
        largest = np.hypot(*displacement.T)[self.layout.elements.nodes].max()
        return replace(
            solution,
            displacement=self.layout.by_node(displacement) / largest,
            dissipation=self.layout.by_element(dissipation) / dissipation.sum(),
        )
