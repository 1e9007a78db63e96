"""The factor of safety at mean values."""

import time
from dataclasses import replace
from functools import partial
from typing import cast

from slopewise import job
from slopewise.studies.analyses.factor.critical_kh import with_critical_kh
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.options import Options
from slopewise.studies.results.factor import FactorAtTime, FactorResult
from slopewise.studies.solvers import SoilSolver, refining_solver, seeks_worst_time
from slopewise.studies.solvers.worst_time import factor_history

MESH_TOLERANCE = 0.01


def factor_of_safety(slope: Slope, options: Options) -> FactorResult:
    start = time.perf_counter()
    solver_of = partial(refining_solver, options=options, tolerance=MESH_TOLERANCE)
    _check_options(slope, options)
    if seeks_worst_time(slope, options):
        history = factor_history(cast(SoilSlope, slope), solver_of)
        rows = (
            FactorAtTime(time=when, factor_of_safety=each.factor_of_safety, bounds=each.bounds)
            for when, each in history.results.items()
        )
        solver, result = solver_of(history.slope), replace(history.worst, history=tuple(rows))
    else:
        job.stage("Factor of safety")
        solver = solver_of(slope)
        result = solver.at_mean()
    if slope.kind == "soil" and options.take("critical_kh"):
        soils = cast(SoilSlope, solver.slope).mean_soils()
        result = with_critical_kh(result, cast(SoilSolver, solver), soils)
    return replace(
        result,
        warnings=(*solver.slope.warnings, *result.warnings),
        seconds=time.perf_counter() - start,
        options=options.identity,
        units=slope.units.name,
        time=solver.time,
    )


def _check_options(slope: Slope, options: Options) -> None:
    solver = refining_solver(slope.unsolved, options, MESH_TOLERANCE)
    is_soil = slope.kind == "soil"
    if is_soil and not cast(SoilSlope, slope).section.case.has_three_stages:
        options.take("critical_kh")
    stages = " in three stages" * (is_soil and "critical_kh" not in options.used)
    options.refuse_unused(f"fs {'by' if is_soil else 'of'} {solver.subject}{stages}")
