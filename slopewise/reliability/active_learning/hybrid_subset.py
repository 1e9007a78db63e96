"""Hybrid subset simulation: a real first level, and later levels on Kriging."""

from collections.abc import Sequence

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.reliability.active_learning.experimental_design import wide_design
from slopewise.reliability.active_learning.kriging_limit_state import Features, KrigingLimitState
from slopewise.reliability.active_learning.learning_function import SURROGATE_LEVELS, assess
from slopewise.reliability.active_learning.learning_loop import (
    WORST_INFLATION,
    Convergence,
    conclude,
    correct,
    inflation,
    refine_and_correct,
    solve_budget,
)
from slopewise.reliability.estimate import SAFE_ENOUGH, Estimate
from slopewise.reliability.fault_tree import FaultTree
from slopewise.reliability.limit_state import (
    Announce,
    LimitState,
    Model,
    between,
    one_of,
    whole_number,
)
from slopewise.reliability.simulation.monte_carlo import hypercube
from slopewise.reliability.simulation.subset_levels import SubsetRun, run_levels

BATCH, PUBLISHED_CHECK = 16, 8
TOLERANCE = 0.08
WORST_PUBLISHED_ERROR, LARGEST_PUBLISHED_COV = 1.0, 0.35
LEAST_PUBLISHED_SIZE = 4  # its 30 chains are seldom worth more than ten independent failures


def hybrid_subset(
    limit_state: LimitState,
    dimension: int,
    *,
    samples: int | None = None,
    seed: int | None = None,
    announce: Announce | None = None,
    mode_names: Sequence[str] | None = None,
    system: FaultTree | None = None,
    features: Features | None = None,
    log_offset: float | None = None,
    max_solves: int | None = None,
    recipe: str = "refined",
    tolerance: float | None = None,
    kernel: str = "matern52",
) -> Estimate:
    """Subset simulation whose later levels run on Kriging (Du, Xu, Luo and Li 2018).

    `recipe="refined"` solves a first level of `samples` (96, or up to 300 with many inputs), a
    third of them at a wider scatter. It refines until Kriging's error in the probability is within
    `tolerance` (8%), and makes a large run on it. `recipe="published"` has 300 samples in every
    level, and adds 16 solves at each. In both, the last solves go to the samples that carry the
    estimate. They correct it, and the interval includes their scatter.

    It suits up to about 20 inputs.

    Parameters
    ----------
    limit_state : callable
        From standard normals of shape (n, dimension) to margins of shape (n,) or (n, modes).
        A margin below zero is a failure.
    dimension : int
        The number of standard normals in one sample.
    samples : int, optional
        The solves of the first level: 96 to 300 by default, and 300 in the published recipe.
    seed : int, optional
        The same seed gives the same result. By default a fresh one is drawn, and reported.
    announce : callable, optional
        `announce(stage, calls)` is called before each stage, with the solves that it expects.
    mode_names : sequence of str, optional
        A name for each column of margins.
    system : FaultTree, optional
        How the modes fail the system. By default any one of them does.
    features : callable, optional
        From standard normals to the inputs that Kriging sees. By default it sees the normals.
    log_offset : float, optional
        Kriging fits log(g + log_offset). Give 1 where g is a factor of safety less 1.
    max_solves : int, optional
        The budget of solves: by default 254 more than `samples`.
    recipe : {"refined", "published"}, default "refined"
        As above.
    tolerance : float, optional
        The share of the probability that Kriging's uncertainty must fall below: 0.08 by
        default. The published recipe has none.
    kernel : {"matern52", "matern32", "exponential", "gaussian"}, default "matern52"
        Kriging's correlation function.

    Returns
    -------
    Estimate
        `probability_of_failure`, its 95% `interval`, `converged`, `warnings`, the count of
        solves as `evaluations`, and the weighted `samples`.
    """
    model = Model(limit_state, dimension, seed, announce, mode_names, system)
    surrogate = KrigingLimitState(model, features, log_offset, kernel)
    published = one_of("recipe", recipe, ("refined", "published")) == "published"
    default = 300 if published else int(np.clip(8 * model.dimension, 96, 300))
    first = whole_number("samples", default if samples is None else samples, 20)
    budget = solve_budget(first, max_solves, first + 254)
    if published:
        if tolerance is not None:
            raise InputError("tolerance has no effect on the published recipe. Leave it out.")
        return conclude(surrogate, "hybrid-subset", _published(surrogate, first, budget))
    tolerance = between("tolerance", TOLERANCE if tolerance is None else tolerance, 0, 1)
    plain = hypercube(model.rng, first - first // 3, model.dimension)
    surrogate.solve(np.concatenate([plain, wide_design(model, first // 3)]), "Level 1")
    convergence = refine_and_correct(surrogate, BATCH, tolerance, budget, BATCH)
    return conclude(surrogate, "hybrid-subset", convergence)


def _published(surrogate: KrigingLimitState, size: int, budget: int) -> Convergence:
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
        count = BATCH - PUBLISHED_CHECK if is_last else BATCH
        if not (settled := len(surrogate.g) + count + PUBLISHED_CHECK <= budget):
            break
        surrogate.solve(_least_certain(surrogate, subset_run, size, count), f"Level {number}")
        surrogate.learn()
        if is_last:
            break

    subset_run, uncertainty = run(SURROGATE_LEVELS), assess(surrogate, inflation(surrogate, BATCH))
    needs_check = len(subset_run.thresholds) > 1 and not surrogate.all_tied
    left = min(PUBLISHED_CHECK, budget - len(surrogate.g))
    # A run scatters by tens of percent anyway, so the surrogate fails only if it errs by more.
    modest = (
        uncertainty.error <= WORST_PUBLISHED_ERROR
        or uncertainty.high <= SAFE_ENOUGH
        or surrogate.all_tied
    )
    if not (needs_check and left and (subset_run.samples.g < 0).any()):
        passed = modest and inflation(surrogate, BATCH) <= WORST_INFLATION
        return Convergence(subset_run, uncertainty, settled, passed)
    corrected = correct(surrogate, subset_run.samples, left, left)
    passed = modest and corrected.passes(LARGEST_PUBLISHED_COV, LEAST_PUBLISHED_SIZE)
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
