"""The factor of safety at mean values."""

import time
from dataclasses import replace

from slopewise.studies.options import Options
from slopewise.studies.slopes.protocol import Slope
from slopewise.studies.solvers import refining_solver
from slopewise.studies.solvers.factor_result import FactorResult

MESH_TOLERANCE = 0.01


def factor_of_safety(slope: Slope, options: Options) -> FactorResult:
    start = time.perf_counter()
    solver = refining_solver(slope, options, MESH_TOLERANCE)
    options.refuse_unused(f"fs {'by' if slope.kind == 'soil' else 'of'} {solver.subject}")
    result = solver.at_mean()
    return replace(
        result,
        warnings=(*slope.warnings, *result.warnings),
        seconds=time.perf_counter() - start,
        options=options.identity,
    )
