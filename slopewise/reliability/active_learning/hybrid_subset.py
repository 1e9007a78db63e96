"""Hybrid subset simulation: a real first level, and later levels on a surrogate."""

from collections.abc import Sequence

import numpy as np

from slopewise.errors import InputError
from slopewise.reliability.active_learning.experimental_design import wide_design
from slopewise.reliability.active_learning.kriging_limit_state import KrigingLimitState
from slopewise.reliability.active_learning.learning_loop import (
    conclude,
    refine_and_correct,
    solve_budget,
)
from slopewise.reliability.active_learning.published_recipe import published_recipe
from slopewise.reliability.active_learning.regressor_limit_state import RegressorLimitState
from slopewise.reliability.active_learning.regressor_loop import refine_and_correct_regressor
from slopewise.reliability.active_learning.surrogate_limit_state import (
    Features,
    SurrogateLimitState,
)
from slopewise.reliability.estimate import Estimate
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
from slopewise.surrogates.kriging import DEFAULT_KERNEL
from slopewise.surrogates.scikit_objects import Kernel, Regressor

BATCH = 16
TOLERANCE = 0.08
KRIGING_SOLVES, REGRESSOR_SOLVES = 254, 512  # the default budget, beyond the first level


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
    kernel: Kernel = DEFAULT_KERNEL,
    surrogate: Regressor | None = None,
) -> Estimate:
    """Subset simulation whose later levels run on a surrogate (Du, Xu, Luo and Li 2018).

    `recipe="refined"` solves a first level of `samples` (96, or up to 300 with many inputs), a
    third of them at a wider scatter. It refines until Kriging's error in the probability is within
    `tolerance` (8%), and makes a large run on it. `recipe="published"` has 300 samples in every
    level, and adds 16 solves at each. At 1e-4 it shows the probability only to a factor of about 4
    either way. In both, the last solves go to the samples that carry the estimate. They correct
    it, and the interval includes their scatter.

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
        From standard normals to the inputs that the surrogate sees. By default, the normals.
    log_offset : float, optional
        The surrogate fits log(g + log_offset). Give 1 where g is a factor of safety less 1.
    max_solves : int, optional
        The budget of solves: by default 254 more than `samples`, or 512 with a regressor.
    recipe : {"refined", "published"}, default "refined"
        As above.
    tolerance : float, optional
        The share of the probability that Kriging's uncertainty must fall below: 0.08 by
        default. The published recipe has none.
    kernel : {"matern52", "matern32", "exponential", "gaussian"} or kernel, default "matern52"
        Kriging's correlation function, or a kernel of `sklearn.gaussian_process.kernels`.
    surrogate : regressor, optional
        Any scikit-learn regressor, in place of Kriging. It is cloned, and fitted to the features
        and the margins, or their logarithm with `log_offset`. It need predict no deviation. The
        run has converged only if real solves confirm it, and `tolerance` is their aim as a c.o.v.

    Returns
    -------
    Estimate
        `probability_of_failure`, its 95% `interval`, `converged`, `warnings`, the count of
        solves as `evaluations`, and the weighted `samples`.
    """
    model = Model(limit_state, dimension, seed, announce, mode_names, system)
    published = one_of("recipe", recipe, ("refined", "published")) == "published"
    default = 300 if published else int(np.clip(8 * model.dimension, 96, 300))
    first = whole_number("samples", default if samples is None else samples, 20)
    if published and tolerance is not None:
        raise InputError("tolerance has no effect on the published recipe. Leave it out.")
    tolerance = between("tolerance", TOLERANCE if tolerance is None else tolerance, 0, 1)
    if surrogate is None or (isinstance(surrogate, str) and surrogate == "kriging"):
        kriging = KrigingLimitState(model, features, log_offset, kernel)
        budget = solve_budget(first, max_solves, first + KRIGING_SOLVES)
        if published:
            return published_recipe(kriging, first, budget)
        _first_level(kriging, first)
        convergence = refine_and_correct(kriging, BATCH, tolerance, budget, BATCH)
        return conclude(kriging, "hybrid-subset", convergence)
    regressor = RegressorLimitState(model, features, log_offset, surrogate)
    if published or kernel != DEFAULT_KERNEL:
        other = "The published recipe" if published else "kernel"
        raise InputError(f"{other} is for Kriging. Leave out either it or surrogate.")
    budget = solve_budget(first, max_solves, first + REGRESSOR_SOLVES)
    _first_level(regressor, first)
    convergence = refine_and_correct_regressor(regressor, BATCH, tolerance, budget)
    return conclude(regressor, "hybrid-subset", convergence)


def _first_level(surrogate: SurrogateLimitState, count: int) -> None:
    model = surrogate.model
    plain = hypercube(model.rng, count - count // 3, model.dimension)
    surrogate.solve(np.concatenate([plain, wide_design(model, count // 3)]), "Level 1")
