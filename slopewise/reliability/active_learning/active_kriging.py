"""Active Kriging: the fewest real solves, for problems with few inputs."""

from collections.abc import Sequence

from slopewise.reliability.active_learning.experimental_design import wide_design
from slopewise.reliability.active_learning.kriging_limit_state import Features, KrigingLimitState
from slopewise.reliability.active_learning.learning_loop import (
    RECENT_SOLVES,
    WORST_INFLATION,
    Convergence,
    conclude,
    final_run,
    inflation,
    refine,
    solve_budget,
)
from slopewise.reliability.estimate import Estimate
from slopewise.reliability.fault_tree import FaultTree
from slopewise.reliability.limit_state import Announce, LimitState, Model, between, whole_number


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
    kernel: str = "matern52",
) -> Estimate:
    """Solve only where the sign of g is uncertain, until the probability no longer is.

    After `samples` widely spread solves (16, or more with many inputs) it adds `batch` at a time.
    It stops when 95% of the Kriging model's realisations give a probability within `tolerance`,
    twice running. Every added solve is predicted first, and the errors correct Kriging's own
    standard deviation. `max_solves` is 300 more than `samples` unless given.

    Kriging works on `features(u)` if given, and on log(g + log_offset) if that is given. It suits
    up to about 20 inputs, and can miss a failure region that no solve hints at.
    """
    model = Model(limit_state, dimension, seed, announce, mode_names, system)
    surrogate = KrigingLimitState(model, features, log_offset, kernel)
    first = min(max(16, 3 * model.dimension + 4), 200) if samples is None else samples
    first = whole_number("samples", first, 4)
    budget = solve_budget(first, max_solves, first + 300)
    between("tolerance", tolerance, 0, 1)
    whole_number("batch", batch, 1)

    surrogate.solve(wide_design(model, first), "First solves")
    uncertainty, settled = refine(surrogate, batch, tolerance, budget)
    convergence = Convergence(
        uncertainty, settled, RECENT_SOLVES, passed=inflation(surrogate) <= WORST_INFLATION
    )
    return conclude(surrogate, "active-kriging", final_run(surrogate), convergence)
