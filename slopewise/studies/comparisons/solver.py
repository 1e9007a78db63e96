"""The solver of a comparison."""

from slopewise.errors import InputError
from slopewise.studies.model.protocol import Slope
from slopewise.studies.options import Options
from slopewise.studies.solvers import Solver, choose_solver
from slopewise.studies.solvers.finite_elements import ELEMENTS

# Comparing methods takes tens of thousands of solves, and the mesh favours none of them.
COARSE_ELEMENTS = 400


def fixed_solver(slope: Slope, options: Options, elements: int = ELEMENTS) -> Solver:
    solver = choose_solver(slope, options, elements)
    if solver.adapts:
        raise InputError("A comparison keeps one mesh for every row. Leave out --adapt.")
    return solver
