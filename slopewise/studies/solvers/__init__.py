"""The solver that a study's options ask for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from slopewise.errors import InputError
from slopewise.section.facing import facing_warnings
from slopewise.section.restriction import Restriction
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.options import Options
from slopewise.studies.solvers.bounds import bound_solver
from slopewise.studies.solvers.finite_elements import ELEMENTS, finite_element_solver
from slopewise.studies.solvers.protocol import SoilSolver, Solver
from slopewise.studies.solvers.rock_blocks import RockSolver
from slopewise.studies.solvers.slices import slice_solver
from slopewise.studies.solvers.worst_time import factor_history

__all__ = ["SoilSolver", "Solver", "choose_solver", "refining_solver", "soil_solver"]


def choose_solver(slope: Any, options: Options, elements: int = ELEMENTS) -> Solver:
    """On one mesh, whose default size is `elements`."""
    if slope.kind == "soil":
        return _with_water(slope, options, partial(soil_solver, options=options, elements=elements))
    return RockSolver(slope)


def refining_solver(slope: Any, options: Options, tolerance: float | None) -> Solver:
    """The direct search refines its mesh to this tolerance, unless the options fix the mesh."""

    def solver_of(slope: SoilSlope) -> Solver:
        is_fem = solver_name(slope, options) == "fem"
        return (is_fem and bound_solver(slope, options, tolerance)) or soil_solver(slope, options)

    return _with_water(slope, options, solver_of) if slope.kind == "soil" else RockSolver(slope)


def soil_solver(
    slope: SoilSlope, options: Options, default: str = "fem", elements: int = ELEMENTS
) -> SoilSolver:
    name = solver_name(slope, options, default)
    if name == "fem":
        return finite_element_solver(slope, options, elements)
    return slice_solver(slope, options, name)


def solver_name(slope: SoilSlope, options: Options, default: str = "fem") -> str:
    name = options.take("solver", "spencer" if slope.section.case.has_three_stages else default)
    if name == "fem" and slope.section.case.has_three_stages:
        raise InputError(
            "Three-stage drawdown takes its strengths from the stresses on each trial surface, so "
            "finite elements cannot do it. Use --solver spencer, morgenstern-price or bishop. "
            'Finite elements take drawdown.method = "b-bar", or transient [seepage].'
        )
    return name


def seeks_worst_time(slope: Any, options: Options) -> bool:
    return slope.kind == "soil" and slope.awaits_time and options.take("time") is None


def _with_water(
    slope: SoilSlope, options: Options, solver_of: Callable[[SoilSlope], Solver]
) -> Solver:
    """With its water solved, at the time that is asked for, or else at the worst."""
    slope.site.require_usable()
    within = Restriction.of(slope.section, region=options.peek("region"))
    if facing := tuple(facing_warnings(slope.section, within)):
        slope = replace(slope, warnings=tuple(dict.fromkeys((*slope.warnings, *facing))))
    time = options.take("time") if slope.section.case.is_transient else None
    if not seeks_worst_time(slope, options):
        return solver_of(slope.with_water(time))
    worst = factor_history(slope, solver_of).slope
    if worst.has_random_flow:
        note = (
            f"All samples are solved at {worst.time:.10g} s, the worst time at mean values. One "
            "whose water moves faster or slower may be weaker at another. Try others with --time."
        )
        worst = replace(worst, warnings=(*worst.warnings, note))
    return solver_of(worst)
