"""The factor of safety of one set of soils."""

import time
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from slopewise.results import Result
from slopewise.section import Soils
from slopewise.studies.options import Options
from slopewise.studies.slopes.soil import SoilSlope
from slopewise.studies.solvers import FiniteElementSolver, SliceSolver, Solver, choose_solver

if TYPE_CHECKING:
    from slopewise.fem import Mechanism, Solution
    from slopewise.fem.adaptive_refinement import Refinement
    from slopewise.lem import SlipSurface
    from slopewise.studies.slopes.rock import RockSlope

FEWEST_ELEMENTS_DEEP = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class FactorResult(Result):
    """A factor of safety. What does not apply to the solver is None."""

    factor_of_safety: float
    solver: str
    warnings: tuple[str, ...]
    seconds: float = 0.0
    search: str | None = None
    elements: int | None = None
    trials: int | None = None
    iterations: int | None = None
    bracket: tuple[float, float] | None = None
    """The slope stands at the first factor and fails at the second."""
    associated_factor_of_safety: float | None = None
    max_iterations: int | None = None
    displacement_tolerance: float | None = None
    mechanism: "Mechanism | None" = None
    refinement: "Refinement | None" = None
    surface: "SlipSurface | None" = None
    surfaces_tried: int | None = None
    surfaces_left_out: int | None = None
    mode: str | None = None
    options: dict[str, Any] = field(default_factory=dict)


def factor_of_safety(slope: "SoilSlope | RockSlope", options: Options) -> FactorResult:
    """At mean values."""
    start = time.perf_counter()
    if isinstance(slope, SoilSlope):
        solver = choose_solver(slope, options)
        options.refuse_unused(f"fs by {solver.subject}")
        result = analyse(solver, slope.mean_soils())
        coarse = resolution_warnings(result, FEWEST_ELEMENTS_DEEP, " by several percent or more")
        result = replace(result, warnings=(*result.warnings, *coarse))
    else:
        options.refuse_unused("fs of a rock slope")
        mean = slope.at_mean()
        result = FactorResult(
            factor_of_safety=mean.factor_of_safety,
            solver="rock",
            warnings=mean.warnings,
            mode=mean.mode,
        )
    return replace(
        result,
        warnings=(*slope.warnings, *result.warnings),
        seconds=time.perf_counter() - start,
        options=options.identity,
    )


def analyse(solver: Solver, soils: Soils) -> FactorResult:
    """One sample in full, with its mechanism or critical surface."""
    return (
        _by_elements(solver, soils)
        if isinstance(solver, FiniteElementSolver)
        else _by_slices(solver, soils)
    )


def resolution_warnings(result: FactorResult, fewest: int, effect: str) -> list[str]:
    if not result.mechanism or result.mechanism.elements_deep >= fewest:
        return []
    return [
        f"The failing mass is only {result.mechanism.elements_deep:.1f} elements deep. Such a mesh "
        f"overestimates the factor of safety{effect}. Use a finer mesh, or --adapt."
    ]


def _by_slices(solver: SliceSolver, soils: Soils) -> FactorResult:
    found = solver.model.analyse(soils)
    return FactorResult(
        factor_of_safety=found.factor_of_safety,
        solver=solver.name,
        warnings=found.warnings,
        surface=found.surface,
        surfaces_tried=found.surfaces_tried,
        surfaces_left_out=found.surfaces_left_out,
    )


def _by_elements(solver: FiniteElementSolver, soils: Soils) -> FactorResult:
    from slopewise.fem import Mechanism, adaptive_refinement
    from slopewise.fem.mechanism import infinite_slope_warnings

    section, search, refinement = solver.slope.section, solver.search, None
    if solver.adapt:
        refinement = adaptive_refinement.refine(
            section, solver.slope.cells, soils, solver.elements, search
        )
        solver = replace(solver, mesh=refinement.mesh)
    mesh = solver.model.mesh
    (solution,) = solver.model.solve(soils, mechanisms=True)
    warnings, mechanism = solver.warnings() + _range_warnings(solution), None
    if solution.displacement is not None and solution.dissipation is not None:
        mechanism = Mechanism.of(section, mesh, solution.displacement, solution.dissipation)
        warnings += mechanism.warnings(section)
    warnings += infinite_slope_warnings(section, solver.slope.cells, soils, solution.factor)
    return FactorResult(
        factor_of_safety=solution.factor,
        solver=solver.name,
        warnings=(*warnings, *(refinement.warnings() if refinement else ())),
        search=search.name,
        elements=len(mesh),
        trials=solution.trials,
        iterations=solution.iterations,
        bracket=solution.bracket,
        associated_factor_of_safety=_associated(solver, soils, solution),
        max_iterations=None if solver.is_direct else search.max_iterations,
        displacement_tolerance=None if solver.is_direct else search.displacement_tolerance,
        mechanism=mechanism,
        refinement=refinement,
    )


def _associated(solver: FiniteElementSolver, soils: Soils, solution: "Solution") -> float | None:
    if not solver.uses_davis:
        return solution.factor if solver.is_direct else None
    section = solver.slope.section
    materials = tuple(replace(material, dilation_angle=None) for material in section.materials)
    slope = replace(solver.slope, section=replace(section, materials=materials))
    return float(replace(solver, slope=slope, mesh=solver.model.mesh).factors(soils)[0])


def _range_warnings(solution: "Solution") -> list[str]:
    stands, fails = solution.bracket
    if solution.factor == 0:
        return [f"The slope cannot stand even at a factor of {fails:g}, which is reported as 0."]
    if fails == float("inf"):
        return [
            f"The slope still stands at a factor of {stands:g}, where the search ends. Its factor "
            "of safety is at least that, and it may have no way to fail."
        ]
    return []
