"""The horizontal seismic coefficient at which the factor of safety is 1."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slopewise.errors import AnalysisError
from slopewise.notices import notices, prefixed
from slopewise.section import Batch
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.solvers.protocol import SoilSolver

HIGHEST, FIRST = 2.0, 0.1
MOST_TRIALS = 30


def with_critical_kh(result: FactorResult, solver: SoilSolver, soils: Batch) -> FactorResult:
    """Each trial is a full search, since the critical slide is not the static one."""
    trials = {float(soils["kh"][0, 0]): result}

    def factor(kh: float) -> float:
        if kh not in trials:
            found = solver.analyse(soils | {"kh": np.array([[kh]])})
            trials[kh] = found.divided_by(solver.slope.divisor)
        return trials[kh].factor_of_safety

    if factor(0.0) < 1:
        state = "with kv alone" if soils["kv"].any() else "with no earthquake"
        notes = notices("extreme-factor")(
            f"The factor is {factor(0.0):.3f} {state}, so the slope has no critical kh."
        )
        return replace(result, warnings=(*result.warnings, *notes))
    # A search or a mesh is not a smooth function of kh, so this is about as near as one can tell.
    near = 1e-5 if result.surfaces_tried == 1 else 1e-3
    if (found := _root(factor, near)) is None:
        notes = notices("extreme-factor")(
            f"The slope still stands at a kh of {HIGHEST:g}, where the search for it ends."
        )
    else:
        last = trials[min(trials, key=lambda kh: abs(kh - found))]
        notes = [
            prefixed("At the critical kh: ", w) for w in last.warnings if w not in result.warnings
        ]
    return replace(result, critical_kh=found, warnings=(*result.warnings, *notes))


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
