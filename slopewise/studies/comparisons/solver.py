"""The solver of a comparison."""

from typing import Any

from slopewise.errors import InputError
from slopewise.studies.options import Options
from slopewise.studies.slopes.soil import SoilSlope
from slopewise.studies.solvers import ELEMENTS, FiniteElementSolver, Solver, choose_solver

# Comparing methods takes tens of thousands of solves, and the mesh favours none of them.
COARSE_ELEMENTS = 400


def fixed_solver(slope: Any, options: Options, elements: int = ELEMENTS) -> Solver | None:
    """None for a rock slope."""
    if not isinstance(slope, SoilSlope):
        return None
    solver = choose_solver(slope, options, elements=elements)
    if isinstance(solver, FiniteElementSolver) and solver.adapt:
        raise InputError("A comparison keeps one mesh for every row. Leave out --adapt.")
    return solver
