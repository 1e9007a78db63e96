"""The factor of safety at mean values, or with partial factors, on design values."""

import math
import time
from dataclasses import replace
from functools import partial

from slopewise import job
from slopewise.errors import SlopewiseError
from slopewise.notices import notices
from slopewise.studies.analyses.factor.critical_kh import with_critical_kh
from slopewise.studies.analyses.factor.design_check import design_check
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.sliding_block import SlidingBlock, no_section
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.options import Options
from slopewise.studies.plan import Plan, plan_solver
from slopewise.studies.results.factor import FactorAtTime, FactorResult
from slopewise.studies.solvers.bounds import BoundSolver
from slopewise.studies.solvers.one_face import (
    Solved,
    face_notice,
    has_other_faces,
    is_on_another_face,
    on_own_face,
)
from slopewise.studies.solvers.protocol import SoilSolver, Solver
from slopewise.studies.solvers.slices import SliceSolver
from slopewise.studies.solvers.worst_time import factor_history

MESH_TOLERANCE = 0.01
MUCH_MORE = 1.05  # a factor by slices, over the upper bound


def plan_factor(slope: Slope, options: Options) -> Plan:
    if isinstance(slope, SoilSlope):
        slope.site.require_usable()
        slope = slope.on_design_values()
    if isinstance(slope, SlidingBlock):
        raise no_section()
    plan = plan_solver(slope, options, MESH_TOLERANCE)
    if not isinstance(slope, SoilSlope):
        return plan.checked(f"fs of {plan.solver.subject}")
    if slope.section.case.has_three_stages:
        return plan.checked(f"fs by {plan.solver.subject} in three stages")
    return plan.checked(f"fs by {plan.solver.subject}", "critical_kh")


def factor_of_safety(slope: Slope, options: Options) -> FactorResult:
    return solve_factor(plan_factor(slope, options))


def solve_factor(plan: Plan) -> FactorResult:
    start, solver = time.perf_counter(), plan.solver
    if isinstance(slope := solver.slope, SoilSlope) and slope.is_factored:
        result = design_check(slope, lambda own: _in_full(plan, replace(solver, slope=own)))
    else:
        result = _in_full(plan, solver)
    seconds = time.perf_counter() - start
    return replace(result, seconds=seconds, options=plan.options.identity, units=slope.units.name)


def _in_full(plan: Plan, first: Solver) -> FactorResult:
    solver, result = _at_worst_time(plan, first)
    notes: list[str] = []
    # Ground that bursts or is punched has no mechanism to say which face it is on.
    is_unplaced = not result.mechanism and math.isfinite(result.ends[1]) and has_other_faces(first)
    if is_unplaced or is_on_another_face(first, result):
        own = on_own_face(first, partial(_at_worst_time, plan))
        if not is_unplaced or own.result.ends[0] > result.ends[1]:
            notes.append(face_notice(own.solver, f"a factor of {result.factor_of_safety:.3f}"))
            solver, result = own
    if isinstance(solver, SoilSolver) and plan.options.used.get("critical_kh"):
        job.stage("Critical kh")
        result = with_critical_kh(result, solver, solver.slope.mean_soils())
    notes += _against_slices(solver, result)
    warnings = (*solver.slope.warnings, *notes, *result.warnings)
    return replace(result, warnings=warnings, time=solver.slope.time)


def _against_slices(solver: Solver, result: FactorResult) -> list[str]:
    """Supports are mostly designed by slices, so their reader should know if those differ."""
    if not isinstance(solver, BoundSolver) or not (result.supports and result.factor_of_safety):
        return []
    within, (left, _, right, _) = solver.restriction, solver.slope.section.bounds
    region = (max(within.left, left), min(within.right, right))
    settings = {"min_depth": within.min_depth or None, "region": region}
    try:
        circle = SliceSolver(solver.slope, "bishop", settings).at_mean().factor_of_safety
    except SlopewiseError:  # slices cannot take every section
        return []
    if not MUCH_MORE * result.ends[1] < circle < math.inf:
        return []
    return notices("method")(
        f"Bishop's method gives {circle:.3f}, which is {circle / result.ends[1] - 1:.0%} above the "
        "upper bound. Slices do not ask whether the soil can bear the supports' forces, and "
        "circles may miss the mechanism. Rely on the bounds."
    )


def _at_worst_time(plan: Plan, solver: Solver) -> Solved:
    """At the time that is asked for, if there is one."""
    if isinstance(solver, SoilSolver) and plan.seeks_worst_time:
        history = factor_history(solver)
        rows = (
            FactorAtTime(time=when, factor_of_safety=each.factor_of_safety, bounds=each.bounds)
            for when, each in history.results.items()
        )
        worst = replace(history.worst, history=tuple(rows))
        return Solved(replace(solver, slope=history.slope), worst)
    solver = replace(plan, solver=solver).ready().solver
    job.stage("Factor of safety", 1)
    result = solver.at_mean()
    job.advance(1)
    return Solved(solver, result)
