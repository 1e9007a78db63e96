"""Hybrid subset simulation: a real first level, and later levels on Kriging."""

import math
from collections.abc import Sequence

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.reliability.active_learning.experimental_design import wide_design
from slopewise.reliability.active_learning.kriging_limit_state import Features, KrigingLimitState
from slopewise.reliability.active_learning.learning_function import (
    SURROGATE_LEVELS,
    Uncertainty,
    assess,
)
from slopewise.reliability.active_learning.learning_loop import (
    NEGLIGIBLE,
    WORST_INFLATION,
    Convergence,
    conclude,
    final_run,
    inflation,
    refine,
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

BATCH = 16
TOLERANCE = 0.08
# A check that allows an error of more than this in log Pf has failed.
WORST_CHECK = 0.2
WORST_PUBLISHED_ERROR = 1.0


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
    `tolerance` (8%), checks the surrogate on fresh solves near failure, and ends with a large run
    on it. `recipe="published"` has 300 samples in every level, and adds 16 solves at each.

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
        return conclude(surrogate, "hybrid-subset", *_published(surrogate, first, budget))
    tolerance = between("tolerance", TOLERANCE if tolerance is None else tolerance, 0, 1)
    convergence = _refined(surrogate, first, budget, tolerance)
    return conclude(surrogate, "hybrid-subset", final_run(surrogate), convergence)


def _refined(
    surrogate: KrigingLimitState, first: int, budget: int, tolerance: float
) -> Convergence:
    model = surrogate.model
    plain = hypercube(model.rng, first - first // 3, model.dimension)
    surrogate.solve(np.concatenate([plain, wide_design(model, first // 3)]), "Level 1")
    while True:
        explore = len(surrogate.g) == first
        uncertainty, settled = refine(surrogate, BATCH, tolerance, budget - BATCH, explore)
        if uncertainty.probability == 0 or uncertainty.high <= NEGLIGIBLE or surrogate.all_tied:
            return Convergence(uncertainty, settled, BATCH)
        if budget - len(surrogate.g) < BATCH:
            return Convergence(uncertainty, False, 0)
        checked, error = _check_near_failure(surrogate, uncertainty)
        passed = error <= max(WORST_CHECK, 2 * tolerance)
        if (passed and settled) or budget - len(surrogate.g) < 2 * BATCH:
            return Convergence(uncertainty, settled, checked, error, passed)


def _check_near_failure(
    surrogate: KrigingLimitState, uncertainty: Uncertainty
) -> tuple[int, float]:
    """Solve random points near the surrogate's g = 0, and bound what their errors do to log Pf.

    The points lie where the odds of failure are half to twice those at g = 0. This does not rely
    on Kriging's own standard deviation.
    """
    population = uncertainty.population
    mean = population.modes[:, 0]
    low, high = _band(mean, population.weight, uncertainty.probability)
    rows = np.flatnonzero((mean >= low) & (mean <= high))
    rows = rows[np.unique(population.u[rows, 0], return_index=True)[1]]
    chances = population.weight[rows] / population.weight[rows].sum()
    chosen = surrogate.model.rng.choice(rows, min(BATCH, len(rows)), replace=False, p=chances)
    surrogate.solve(population.u[chosen], "Checking the surrogate")
    return len(chosen), _error_in_log(surrogate, len(chosen), high - low, uncertainty.probability)


def _band(values: Floats, weight: Floats, probability: float) -> tuple[float, float]:
    order = np.argsort(values)
    p = min(probability, 0.99)
    ranks = np.searchsorted(np.cumsum(weight[order]), [p / (2 - p), 2 * p / (1 + p)])
    low, high = values[order[np.minimum(ranks, len(order) - 1)]]
    return float(low), float(high)


def _error_in_log(
    surrogate: KrigingLimitState, count: int, band: float, probability: float
) -> float:
    """With k = d log Pf / dy, errors e in y move log Pf by k mean(e) + k^2 var(e) / 2."""
    predicted, _, actual = surrogate.predictions[-count:].T
    errors = (actual - predicted) * math.log(4) / max(band, 1e-100)
    shift = abs(errors.mean()) + 2 * errors.std() / math.sqrt(count) + errors.var() / 2
    return float(min(shift * (1 - min(probability, 1.0)), 50.0))


def _published(
    surrogate: KrigingLimitState, size: int, budget: int
) -> tuple[SubsetRun, Convergence]:
    """One stream of random numbers is replayed a level deeper after each refit."""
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
        if len(surrogate.g) + BATCH > budget:
            settled = False
            break
        surrogate.solve(_least_certain(surrogate, subset_run, size), f"Level {number}")
        surrogate.learn()

    subset_run, uncertainty = run(SURROGATE_LEVELS), assess(surrogate, inflation(surrogate, BATCH))
    # The recipe has no test of its own. A run scatters by tens of percent anyway, so the surrogate
    # fails only if its uncertainty is greater still, or its last predictions were far too sure.
    modest = (
        uncertainty.error <= WORST_PUBLISHED_ERROR
        or uncertainty.high <= SAFE_ENOUGH
        or surrogate.all_tied
    )
    passed = modest and inflation(surrogate, BATCH) <= WORST_INFLATION
    return subset_run, Convergence(uncertainty, settled, BATCH, passed=passed)


def _least_certain(surrogate: KrigingLimitState, subset_run: SubsetRun, size: int) -> Floats:
    """The last level's points whose side of its threshold is least certain, spread apart."""
    samples = subset_run.samples
    u = np.unique(samples.u[-size:], axis=0)
    u = u[~np.isin(u[:, 0], surrogate.u[:, 0])]
    threshold = surrogate.scale.to_y(np.array(max(subset_run.thresholds[-1], 0.0)))
    distance = np.abs(surrogate.predict(u)[0] - threshold) + 1e-100
    covariance = surrogate.kriging.covariance(surrogate.inputs(u))
    chosen: list[int] = []
    for _ in range(min(BATCH, len(u))):
        variance = np.abs(np.diag(covariance)) + surrogate.kriging.noise**2
        certainty = distance / np.sqrt(variance)
        certainty[chosen] = np.inf
        chosen.append(best := int(np.argmin(certainty)))
        covariance -= np.outer(covariance[best], covariance[best] / variance[best])
    return u[chosen]
