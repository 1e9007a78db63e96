"""The recipe of Du, Xu, Luo and Li (2018): small levels on Kriging, and 16 solves in each."""

from dataclasses import replace

import numpy as np

from slopewise.arrays import Floats
from slopewise.notices import Notice
from slopewise.reliability.active_learning.kriging_limit_state import KrigingLimitState
from slopewise.reliability.active_learning.learning_function import SURROGATE_LEVELS, assess
from slopewise.reliability.active_learning.learning_loop import (
    WORST_INFLATION,
    Convergence,
    conclude,
    correct,
    inflation,
)
from slopewise.reliability.estimate import FEW_FAILURES, SAFE_ENOUGH, Estimate
from slopewise.reliability.simulation.subset_levels import SubsetRun, run_levels

BATCH, CHECKED = 16, 8
WORST_ERROR, LARGEST_COV = 1.0, 0.35
LEAST_SIZE = 2  # independent failures. With fewer, one chain carries the whole estimate


def published_recipe(surrogate: KrigingLimitState, size: int, budget: int) -> Estimate:
    """The estimate, with a warning that says what so few chains can and cannot show."""
    found = conclude(surrogate, "hybrid-subset", _levels(surrogate, size, budget))
    count, value = found.effective_sample_size or 0.0, found.probability_of_failure
    if not (found.interval and value) or count >= FEW_FAILURES:
        return found
    low, high = found.interval
    shown = f"It shows only that the probability lies between {low:.1e} and {high:.1e}"
    if count < LEAST_SIZE:
        shown = "It has not converged, and shows at best the probability's order of magnitude"
    note = Notice(
        f"With {size:,} samples a level, the published recipe rests on the equivalent of "
        f"{count:.1f} independent failures. {shown}. It cannot show the value more closely, or "
        "rank designs whose probabilities differ by less, however good its surrogate is. The "
        "default recipe can, and so can the mean over many seeds.",
        "few-samples",
    )
    converged = found.converged and count >= LEAST_SIZE
    return replace(found, converged=converged, warnings=(*found.warnings, note))


def _levels(surrogate: KrigingLimitState, size: int, budget: int) -> Convergence:
    """One stream of random numbers is replayed a level deeper after each refit.

    Half of the last level's solves are kept back, to correct the estimate.
    """
    seed = int(surrogate.model.rng.integers(2**62))

    def run(levels: int) -> SubsetRun:
        model = surrogate.as_model(surrogate.margin, seed)
        return run_levels(model, size, max_levels=levels, kept_bytes=np.inf)

    surrogate.solve(surrogate.as_model(surrogate.margin, seed).normals(size), "Level 1")
    surrogate.learn()
    settled = True
    for number in range(2, SURROGATE_LEVELS + 1):
        subset_run = run(number)
        if len(subset_run.thresholds) < number:
            break
        is_last = subset_run.thresholds[-1] < 0
        count = BATCH - CHECKED if is_last else BATCH
        if not (settled := len(surrogate.g) + count + CHECKED <= budget):
            break
        surrogate.solve(_least_certain(surrogate, subset_run, size, count), f"Level {number}")
        surrogate.learn()
        if is_last:
            break

    subset_run, uncertainty = run(SURROGATE_LEVELS), assess(surrogate, inflation(surrogate, BATCH))
    needs_check = len(subset_run.thresholds) > 1 and not surrogate.all_tied
    left = min(CHECKED, budget - len(surrogate.g))
    # A run scatters by tens of percent anyway, so the surrogate fails only if it errs by more.
    modest = (
        uncertainty.error <= WORST_ERROR or uncertainty.high <= SAFE_ENOUGH or surrogate.all_tied
    )
    if not (needs_check and left and (subset_run.samples.g < 0).any()):
        passed = modest and inflation(surrogate, BATCH) <= WORST_INFLATION
        return Convergence(subset_run, uncertainty, settled, passed)
    corrected = correct(surrogate, subset_run.samples, left, left, inflation(surrogate))
    passed = modest and corrected.passes(LARGEST_COV, 0)
    return Convergence(subset_run, uncertainty, settled, passed, corrected)


def _least_certain(
    surrogate: KrigingLimitState, subset_run: SubsetRun, size: int, count: int
) -> Floats:
    """The last level's points whose side of its threshold is least certain, spread apart."""
    samples = subset_run.samples
    u = np.unique(samples.u[-size:], axis=0)
    u = u[~np.isin(u[:, 0], surrogate.u[:, 0])]
    threshold = surrogate.scale.to_y(np.array(max(subset_run.thresholds[-1], 0.0)))
    distance = np.abs(surrogate.predict(u)[0] - threshold) + 1e-100
    covariance = surrogate.kriging.covariance(surrogate.inputs(u))
    chosen: list[int] = []
    for _ in range(min(count, len(u))):
        variance = np.abs(np.diag(covariance)) + surrogate.kriging.noise**2
        certainty = distance / np.sqrt(variance)
        certainty[chosen] = np.inf
        chosen.append(best := int(np.argmin(certainty)))
        covariance -= np.outer(covariance[best], covariance[best] / variance[best])
    return u[chosen]
