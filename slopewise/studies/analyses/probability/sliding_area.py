"""How large the slides are. Risk is the probability times the consequence."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError
from slopewise.reliability import Estimate
from slopewise.reliability.typical_failures import weighted_failures
from slopewise.studies.runs import Run
from slopewise.studies.solvers.protocol import SoilSolver, Solver

FAILURES, COSTLY_FAILURES = 400, 16


@dataclass(frozen=True)
class SlidingArea:
    mean: float
    error: float | None  # standard; None for a single slide


def sliding_area(found: Estimate, solver: Solver, run: Run) -> SlidingArea | None:
    """The mean area of failures that are evenly spread over the probability.

    Their masses are found again.
    """
    u, weights, lines = weighted_failures(found, COSTLY_FAILURES if solver.is_costly else FAILURES)
    if not isinstance(solver, SoilSolver) or not len(u):
        return None
    areas = run.unrecorded(partial(_areas, solver), solver.chunk)(u)[:, 0]
    if not (known := np.isfinite(areas)).any():
        return None
    weights, areas, lines = weights[known] / weights[known].sum(), areas[known], lines[known]
    mean = float(weights @ areas)
    # Samples of one Markov chain are alike, so their terms are added first.
    terms = np.bincount(np.unique(lines, return_inverse=True)[1], weights * (areas - mean))
    if len(terms) < 2 or found.samples is None:
        return SlidingArea(mean, None)
    return SlidingArea(mean, float(np.sqrt(terms @ terms * len(terms) / (len(terms) - 1))))


def _areas(solver: SoilSolver, u: Floats) -> Floats:
    """The probability stands even if these solves do not converge."""
    try:
        return solver.sliding_areas(solver.slope.soils(u))
    except AnalysisError:
        return np.full(len(u), np.nan)
