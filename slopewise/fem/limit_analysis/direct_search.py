"""The direct search: the factor of safety as the optimum of one cone program."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError, option
from slopewise.fem.assembly.criteria import PRINCIPAL
from slopewise.fem.assembly.loads import BONDS, PointValues
from slopewise.fem.limit_analysis.curved_strength import chord_slopes
from slopewise.fem.limit_analysis.interior_point import Optimum, Program
from slopewise.fem.limit_analysis.starting_points import Guide, cold_start, starts
from slopewise.fem.solution import HIGHEST, LOWEST, Solution, Tolerance

# In units of the stress scale. Soil with no strength at all would leave its cone no inside.
LEAST_COHESION = 1e-6
LEAST_TENSION = 1e-8  # less, since a slab that topples gains by its square root
# Soil this strong is rigid at any factor searched. Stronger soil only drowns the rest in rounding.
MOST_COHESION = 1e3
# Soil with no cohesion has a margin near 0 at any factor. If a trial above this factor cannot tell
# its sign, the search ends lower, with a factor of "at least" that.
FAR_FROM_FAILURE = 20.0
QUICK_ITERATIONS = 12


@dataclass(frozen=True, eq=False)
class Collapse:
    """A solution, and the iterate that shows the mechanism, if the slope fails at all."""

    solution: Solution
    optimum: Optimum | None


def rough_search(
    sample: PointValues, tan_psi: Floats, weights: Floats, stress_scale: float, gap: float
) -> Generator[Program, Optimum, Guide | None]:
    """An iterate within this share of the optimum, from which other soils can start."""
    start = cold_start(in_scale(sample, stress_scale), weights)
    found = yield Program(start, tan_psi, True, Tolerance(relative=gap), rough=True)
    if not _in_range(found):
        return None
    return Guide(start.sample, found.factor, found.state, found.displacement, found.links, weights)


def direct_search(
    sample: PointValues,
    tan_psi: Floats,
    weights: Floats,
    stress_scale: float,
    tolerance: Tolerance,
    guide: Guide | None,
) -> Generator[Program, Optimum, Collapse]:
    """The largest F with stresses in equilibrium and within the reduced yield surface.

    The factor is the bracket's lower end, where those stresses exist. A run that breaks down or
    leaves the range of factors is repeated from another start. When none is left, convex
    programs at fixed F bracket the factor.
    """
    scaled, trials, iterations = in_scale(sample, stress_scale), 0, 0
    for start in starts(scaled, weights, guide):
        optimum = yield (program := Program(start, tan_psi, True, tolerance))
        trials, iterations = trials + 1, iterations + optimum.iterations
        if _in_range(optimum):
            bracket = (optimum.factor, optimum.factor + optimum.gap)
            fell_back = trials > 1 or optimum.is_locked
            solution = Solution(optimum.factor, bracket, trials, iterations, fell_back)
            return Collapse(solution, optimum)
    return (yield from _bracket(program, weights, optimum.factor, trials, iterations))


def surely_stands(
    factor: float,
    sample: PointValues,
    tan_psi: Floats,
    weights: Floats,
    stress_scale: float,
    tolerance: Tolerance,
) -> Generator[Program, Optimum, tuple[bool, int]]:
    """Whether a trial half as long as a search shows that it stands there, and its iterations."""
    if factor > FAR_FROM_FAILURE:
        return False, 0
    start = cold_start(in_scale(sample, stress_scale), weights, factor)
    trial = yield Program(start, tan_psi, False, tolerance, patience=QUICK_ITERATIONS)
    return trial.converged and trial.margin > 0, trial.iterations


def scaled_criteria(sample: PointValues, stress_scale: float) -> dict[str, Floats]:
    criteria = dict(sample.criteria)
    if criteria:
        for name, least in zip(BONDS, (LEAST_TENSION, LEAST_COHESION), strict=True):
            criteria[name] = np.clip(criteria[name] / stress_scale, least, MOST_COHESION)
        criteria["tensile_strength"] += LEAST_COHESION * (criteria["has_chord"] > 0)
        criteria["shift"] = criteria["shift"] / stress_scale
        criteria["scale"] = criteria["scale"] * stress_scale ** (criteria["power"] - 1)
        assert sample.kinds is not None
        criteria["chord"] = chord_slopes(criteria, sample.kinds & PRINCIPAL > 0)
    return criteria


def in_scale(sample: PointValues, stress_scale: float) -> PointValues:
    return PointValues(
        np.clip(sample.cohesion / stress_scale, LEAST_COHESION, MOST_COHESION),
        sample.tan_phi,
        sample.pore_pressure / stress_scale,
        sample.forces / stress_scale,
        scaled_criteria(sample, stress_scale),
        sample.kinds,
        np.clip(sample.capacities / stress_scale, LEAST_COHESION, MOST_COHESION),
        sample.link_kinds,
    )


def _in_range(optimum: Optimum) -> bool:
    return optimum.converged and LOWEST <= optimum.factor <= HIGHEST


def _bracket(
    program: Program, weights: Floats, guess: float, trials: int, iterations: int
) -> Generator[Program, Optimum, Collapse]:
    stands, fails, mechanism, ceiling = 0.0, np.inf, None, HIGHEST
    factor = float(np.clip(np.nan_to_num(guess, nan=1.0), LOWEST, HIGHEST))
    while True:  # ends, since each trial narrows the bracket toward the tolerance or a limit
        start = cold_start(program.start.sample, weights, factor)
        optimum = yield replace(program, start=start, seeks_factor=False)
        trials, iterations = trials + 1, iterations + optimum.iterations
        if not optimum.converged and factor > FAR_FROM_FAILURE and fails == np.inf:
            factor = ceiling = max(factor / 2, stands)
            continue
        if not optimum.converged:
            raise AnalysisError(
                f"The direct search broke down, and so did its fallback at a factor of "
                f"{factor:.4g}, after {optimum.iterations} iterations. Try another number of "
                f"elements, or {option('search', 'sifting')}."
            )
        if optimum.margin > 0:
            stands = factor
        else:
            fails, mechanism = factor, optimum
        if stands >= ceiling or fails <= LOWEST or fails - stands <= program.tolerance.at(stands):
            solution = Solution(stands, (stands, fails), trials, iterations, fell_back=True)
            return Collapse(solution, mechanism)
        middle = 3 * stands if fails == np.inf else np.sqrt(stands * fails) or fails / 3
        factor = float(np.clip(middle, LOWEST, ceiling))
