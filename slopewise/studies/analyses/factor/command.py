"""The factor of safety at mean values."""

import time
from dataclasses import replace

from slopewise import job
from slopewise.studies.analyses.factor.critical_kh import with_critical_kh
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.options import Options
from slopewise.studies.plan import Plan, plan_solver
from slopewise.studies.results.factor import FactorAtTime, FactorResult
from slopewise.studies.solvers.protocol import SoilSolver
from slopewise.studies.solvers.worst_time import factor_history

MESH_TOLERANCE = 0.01


def plan_factor(slope: Slope, options: Options) -> Plan:
    plan = plan_solver(slope, options, MESH_TOLERANCE)
    if not isinstance(slope, SoilSlope):
        return plan.checked(f"fs of {plan.solver.subject}")
    if slope.section.case.has_three_stages:
        return plan.checked(f"fs by {plan.solver.subject} in three stages")
    return plan.checked(f"fs by {plan.solver.subject}", "critical_kh")


def factor_of_safety(slope: Slope, options: Options) -> FactorResult:
    start, plan = time.perf_counter(), plan_factor(slope, options)
    if isinstance(solver := plan.solver, SoilSolver) and plan.seeks_worst_time:
        history = factor_history(solver)
        rows = (
            FactorAtTime(time=when, factor_of_safety=each.factor_of_safety, bounds=each.bounds)
            for when, each in history.results.items()
        )
        solver = replace(solver, slope=history.slope)
        result = replace(history.worst, history=tuple(rows))
    else:
        solver = plan.ready().solver
        job.stage("Factor of safety", 1)
        result = solver.at_mean()
        job.advance(1)
    if isinstance(solver, SoilSolver) and plan.options.used.get("critical_kh"):
        job.stage("Critical kh")
        result = with_critical_kh(result, solver, solver.slope.mean_soils())
    return replace(
        result,
        warnings=(*solver.slope.warnings, *result.warnings),
        seconds=time.perf_counter() - start,
        options=plan.options.identity,
        units=slope.units.name,
        time=solver.slope.time,
    )
