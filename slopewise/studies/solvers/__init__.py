"""The solver that a study's options ask for."""

from typing import Any

from slopewise.studies.options import Options
from slopewise.studies.slopes.soil import SoilSlope
from slopewise.studies.solvers.bounds import bound_solver
from slopewise.studies.solvers.finite_elements import ELEMENTS, finite_element_solver
from slopewise.studies.solvers.protocol import SoilSolver, Solver
from slopewise.studies.solvers.rock_blocks import RockSolver
from slopewise.studies.solvers.slices import slice_solver

__all__ = ["SoilSolver", "Solver", "choose_solver", "refining_solver", "soil_solver"]


def choose_solver(slope: Any, options: Options, elements: int = ELEMENTS) -> Solver:
    """On one mesh, whose default size is `elements`."""
    if slope.kind == "soil":
        return soil_solver(slope, options, elements=elements)
    return RockSolver(slope)


def refining_solver(slope: Any, options: Options, tolerance: float | None) -> Solver:
    """The direct search refines its mesh to this tolerance, unless the options fix the mesh."""
    solver = None
    if slope.kind == "soil" and options.take("solver", "fem") == "fem":
        solver = bound_solver(slope, options, tolerance)
    return solver or choose_solver(slope, options)


def soil_solver(
    slope: SoilSlope, options: Options, default: str = "fem", elements: int = ELEMENTS
) -> SoilSolver:
    name = options.take("solver", default)
    if name == "fem":
        return finite_element_solver(slope, options, elements)
    return slice_solver(slope, options, name)
