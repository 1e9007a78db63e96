"""The horizontal seismic coefficient at which the factor of safety is 1."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slopewise.errors import AnalysisError
from slopewise.notices import Notice, notices, prefixed
from slopewise.section import Batch
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.solvers.bounded_kh import CriticalKh, bounded_kh
from slopewise.studies.solvers.bounds import BoundSolver
from slopewise.studies.solvers.protocol import SoilSolver

LEAST, FIRST, HIGHEST = 1e-9, 0.1, 2.0
MOST_TRIALS = 30
STILL_STANDS = Notice(
    f"The slope still stands at a kh of {HIGHEST:g}, where the search for it ends.",
    "extreme-factor",
)


def with_critical_kh(result: FactorResult, solver: SoilSolver, soils: Batch) -> FactorResult:
    """The critical slide is not the static one, so it has a search or a mesh of its own."""
    trials = {float(soils["kh"][0, 0]): result}

    def factor(kh: float) -> float:
        if kh not in trials:
            found = solver.analyse(soils | {"kh": np.array([[kh]])})
            trials[kh] = found.divided_by(solver.slope.divisor)
        return trials[kh].factor_of_safety

    if reason := _fails_at_once(factor, solver, soils):
        return _noted(
            result, notices("extreme-factor")(f"{reason}, so the slope has no critical kh.")
        )
    if isinstance(solver, BoundSolver):
        found = bounded_kh(solver, soils, trials[0.0])
    else:
        # A search or a mesh is not a smooth function of kh, so one can tell no nearer than this.
        kh = _root(factor, 1e-5 if result.surfaces_tried == 1 else 1e-3)
        nearest = trials[min(trials, key=lambda x: abs(x - (kh or 0)))]
        found = None if kh is None else CriticalKh(kh, None, nearest)
    if not found:
        return _noted(result, [STILL_STANDS])
    own = (each for each in found.slide.warnings if each not in result.warnings)
    result = replace(
        result, critical_kh=found.value, critical_kh_bounds=found.bounds, at_critical_kh=found.slide
    )
    return _noted(result, [prefixed("At the critical kh: ", each) for each in own])


def _noted(result: FactorResult, notes: list[str]) -> FactorResult:
    return replace(result, warnings=(*result.warnings, *notes))


def _fails_at_once(factor: Callable[[float], float], solver: SoilSolver, soils: Batch) -> str:
    """How the slope fails with no horizontal force, if it does."""
    if factor(0.0) < 1:
        state = "with kv alone" if soils["kv"].any() else "with no earthquake"
        return f"The factor is {factor(0.0):.3f} {state}"
    if solver.slope.section.case.is_undrained_when_shaken and factor(LEAST) < 1:
        return f"The factor is {factor(LEAST):.3f} as soon as shaking makes the soil undrained"
    return ""


def _root(factor: Callable[[float], float], near: float) -> float | None:
    """The secant method on 1 / F - 1, which is nearly linear in kh, kept within a bracket."""

    def excess(kh: float) -> float:
        return 1 / max(factor(kh), 0.1) - 1

    stands, fails, before, kh = 0.0, math.inf, 0.0, FIRST
    for _ in range(MOST_TRIALS):
        stands, fails = (stands, kh) if excess(kh) > 0 else (kh, fails)
        if stands >= HIGHEST:
            return None
        slope = (excess(kh) - excess(before)) / (kh - before)
        secant = kh - excess(kh) / slope if slope > 0 else math.inf
        is_inside = stands <= secant <= min(fails, HIGHEST)
        if abs(excess(kh)) <= near or fails - stands <= near / 4:
            return secant if is_inside else kh
        middle = (stands + fails) / 2 if fails < math.inf else min(3 * stands, HIGHEST)
        before, kh = kh, secant if is_inside and secant not in (stands, fails) else middle
    raise AnalysisError(
        f"The search for the critical kh did not converge. The slope stands at {stands:.4g} and "
        f"fails at {fails:.4g}."
    )
