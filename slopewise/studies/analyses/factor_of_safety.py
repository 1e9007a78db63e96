"""The factor of safety at mean values."""

import time
from dataclasses import replace
from typing import cast

from slopewise.studies.analyses.critical_kh import with_critical_kh
from slopewise.studies.options import Options
from slopewise.studies.slopes.protocol import Slope
from slopewise.studies.slopes.soil import SoilSlope
from slopewise.studies.solvers import SoilSolver, refining_solver
from slopewise.studies.solvers.factor_result import FactorResult

MESH_TOLERANCE = 0.01


def factor_of_safety(slope: Slope, options: Options) -> FactorResult:
    start = time.perf_counter()
    solver = refining_solver(slope, options, MESH_TOLERANCE)
    seeks_kh = slope.kind == "soil" and options.take("critical_kh")
    options.refuse_unused(f"fs {'by' if slope.kind == 'soil' else 'of'} {solver.subject}")
    result = solver.at_mean()
    if seeks_kh:
        soils = cast(SoilSlope, slope).mean_soils()
        result = with_critical_kh(result, cast(SoilSolver, solver), soils)
    return replace(
        result,
        warnings=(*slope.warnings, *result.warnings),
        seconds=time.perf_counter() - start,
        options=options.identity,
        units=slope.units.name,
    )
