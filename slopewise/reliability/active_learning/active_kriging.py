"""Active Kriging: the fewest real solves, for problems with few inputs."""

from collections.abc import Sequence

from slopewise.reliability.active_learning.experimental_design import wide_design
from slopewise.reliability.active_learning.kriging_limit_state import KrigingLimitState
from slopewise.reliability.active_learning.learning_loop import (
    conclude,
    refine_and_correct,
    solve_budget,
)
from slopewise.reliability.active_learning.surrogate_limit_state import Features
from slopewise.reliability.estimate import Estimate
from slopewise.reliability.fault_tree import FaultTree
from slopewise.reliability.limit_state import Announce, LimitState, Model, between, whole_number
from slopewise.surrogates.kriging import DEFAULT_KERNEL
from slopewise.surrogates.scikit_objects import Kernel

LEAST_CHECKED = 12


def active_kriging(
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
    tolerance: float = 0.07,
    batch: int = 4,
    kernel: Kernel = DEFAULT_KERNEL,
) -> Estimate:
    """Solve only where the sign of g is uncertain, until the probability no longer is.

    After `samples` widely spread solves (16, or more with many inputs) it adds `batch` at a time.
    It stops when 95% of the Kriging model's realisations give a probability within `tolerance`,
    and a batch in the widest gaps has found no other failure.
    Every added solve is predicted first, and the errors correct Kriging's own
    standard deviation. Last, 12 or more real solves of the samples that carry the estimate correct
    it, and the interval includes their scatter.

    It suits up to about 20 inputs, and can miss a failure region that no solve hints at.

    Parameters
    ----------
    limit_state : callable
        From standard normals of shape (n, dimension) to margins of shape (n,) or (n, modes).
        A margin below zero is a failure.
    dimension : int
        The number of standard normals in one sample.
    samples : int, optional
        The first solves, widely spread: 3 dimension + 4 by default, from 16 to 200.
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
        The budget of solves: by default 300 more than `samples`.
    tolerance : float, default 0.07
        The share of the probability that Kriging's uncertainty must fall below.
    batch : int, default 4
        Solves added in each round.
    kernel : {"matern52", "matern32", "exponential", "gaussian"} or kernel, default "matern52"
        Kriging's correlation function, or a kernel of `sklearn.gaussian_process.kernels`.

    Returns
    -------
    Estimate
        `probability_of_failure`, its 95% `interval`, `converged`, `warnings`, the count of
        solves as `evaluations`, and the weighted `samples`.

    Examples
    --------
    The exact probability of this limit state is Phi(-3) = 1.35e-3.

    >>> from slopewise.reliability import active_kriging
    >>> found = active_kriging(lambda u: 3 - u[:, 0], dimension=2, seed=1)
    >>> low, high = found.interval
    >>> found.converged and low < 1.35e-3 < high
    True
    """
    model = Model(limit_state, dimension, seed, announce, mode_names, system)
    surrogate = KrigingLimitState(model, features, log_offset, kernel)
    first = min(max(16, 3 * model.dimension + 4), 200) if samples is None else samples
    first = whole_number("samples", first, 4)
    budget = solve_budget(first, max_solves, first + 300)
    between("tolerance", tolerance, 0, 1)
    whole_number("batch", batch, 1)

    surrogate.solve(wide_design(model, first), "First solves")
    convergence = refine_and_correct(surrogate, batch, tolerance, budget, LEAST_CHECKED)
    return conclude(surrogate, "active-kriging", convergence)
