"""A reliability index from a few solves, to show where a probability is worth estimating.

    beta = mean(ln F) / std(ln F)

It is exact for a lognormal factor. Otherwise it may be far off, but it moves with the true index,
and `find` uses only that.
"""

from dataclasses import replace

import numpy as np

from slopewise.arrays import Floats
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.meshing.shared_mesh import on_pilot_mesh
from slopewise.studies.runs import Run
from slopewise.studies.solvers.bounds import BoundSolver
from slopewise.studies.solvers.protocol import Solver, factor_of
from slopewise.studies.solvers.slices import SliceSolver

WITH_GRADIENTS, FEW, MANY = 8, 32, 128  # samples
FACTORS = (1e-2, 1e2)
FURTHEST = 40.0


def rough_index(solver: Solver, run: Run, name: str) -> tuple[float, int]:
    """The index, and how many solves it took. The same samples serve every study and seed."""
    shift, solves, dimension = 1.0, 0, solver.slope.variables.dimension
    if isinstance(solver, BoundSolver):
        solver, first = on_pilot_mesh(replace(solver, threads=run.threads))
        lower, solves = first.last.lower[0], first.solved
        shift = first.estimates[0] / lower if lower > 0 else 1.0
    if isinstance(solver, SliceSolver):
        solver = replace(solver, settings={**solver.settings, "is_rough": True})
    margins = StudyLimitState(run, solver, name, gradients=True)
    if margins.columns.gradient:
        margin, gradient = margins.with_gradient(_paired(WITH_GRADIENTS, dimension))
        factors = np.clip(factor_of(margin), *FACTORS)
        spread = np.sqrt(np.mean((gradient**2).sum(axis=1) / factors**2))
    else:
        count = FEW if solver.is_costly or 2 * dimension <= FEW else MANY
        margin = margins(_paired(count, dimension)).reshape(count, -1).min(axis=1)
        spread = np.log(factors := np.clip(factor_of(margin), *FACTORS)).std()
    index = np.log(shift * factors).mean() / max(spread, 1e-9)
    return float(np.clip(index, -FURTHEST, FURTHEST)), solves + margins.solves


def _paired(count: int, dimension: int) -> Floats:
    """Standard normals and their opposites. Where there are enough, their covariance is exact."""
    half = np.random.default_rng(0).standard_normal((count // 2, dimension))
    if dimension <= len(half):
        half = np.linalg.qr(half)[0] * np.sqrt(len(half))
    return np.vstack([half, -half]).round(9)  # so that another processor finds them in a store
