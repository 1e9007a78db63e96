"""The solver that a study's options ask for."""

from typing import Any

from slopewise.studies.options import Options
from slopewise.studies.slopes.soil import SoilSlope
from slopewise.studies.solvers.finite_elements import ELEMENTS, finite_element_solver
from slopewise.studies.solvers.protocol import SoilSolver, Solver
from slopewise.studies.solvers.rock_blocks import RockSolver
from slopewise.studies.solvers.slices import slice_solver

__all__ = ["SoilSolver", "Solver", "choose_solver", "soil_solver"]


def choose_solver(slope: Any, options: Options, elements: int = ELEMENTS) -> Solver:
    """`elements` is the default size of a mesh."""
    if slope.kind == "soil":
        return soil_solver(slope, options, elements=elements)
    return RockSolver(slope)


def soil_solver(
    slope: SoilSlope, options: Options, default: str = "fem", elements: int = ELEMENTS
) -> SoilSolver:
    name = options.take("solver", default)
    if name == "fem":
        return finite_element_solver(slope, options, elements)
    return slice_solver(slope, options, name)
