"""What the Kriging estimators share: the refinement loop and the result."""

import math
from dataclasses import dataclass, replace

import numpy as np

from slopewise.errors import InputError
from slopewise.reliability.active_learning.experimental_design import exploration_points
from slopewise.reliability.active_learning.kriging_limit_state import MOST_SOLVES, KrigingLimitState
from slopewise.reliability.active_learning.learning_function import (
    SURROGATE_LEVELS,
    Uncertainty,
    assess,
)
from slopewise.reliability.estimate import SAFE_ENOUGH, Estimate, SurrogateCheck, report
from slopewise.reliability.limit_state import whole_number
from slopewise.reliability.simulation.subset_levels import SubsetRun, run_levels
from slopewise.reliability.weighted_samples import binomial_interval

NEGLIGIBLE = 1e-9
RECENT_SOLVES = 12
LEAST_CHECKED = 8
WORST_INFLATION = 4.0


@dataclass(frozen=True)
class Convergence:
    """How refinement ended."""

    uncertainty: Uncertainty
    settled: bool
    checked: int
    """How many of the last solves make up the check."""
    check_error: float = 0.0
    """The error in log Pf that an independent check allows."""
    passed: bool = True


def solve_budget(first: int, max_solves: int | None, default: int) -> int:
    budget = whole_number("max_solves", default if max_solves is None else max_solves, first)
    if budget > MOST_SOLVES:
        raise InputError(
            f"Kriging takes at most {MOST_SOLVES:,} solves, and this run could make {budget:,}. "
            "Lower samples or max_solves, or use subset simulation."
        )
    return budget


def inflation(surrogate: KrigingLimitState, solves: int = RECENT_SOLVES) -> float:
    """By how much the last solves' errors exceeded the predicted ones, if they did."""
    mean, std, actual = surrogate.predictions[-solves:].T
    if len(mean) == 0:
        return 1.0
    # The mean absolute error, so that one solve across a kink does not set it.
    return float(np.clip(np.mean(np.abs(actual - mean) / std) / math.sqrt(2 / math.pi), 1, 10))


def refine(
    surrogate: KrigingLimitState, batch: int, tolerance: float, budget: int, explore: bool = True
) -> tuple[Uncertainty, bool]:
    """Solve batches until the uncertainty is within tolerance twice running, or solves run out.

    The first time that it is within tolerance, the next batch looks for surprises instead.
    """
    within_tolerance = 0
    while True:
        surrogate.learn()
        uncertainty = assess(surrogate, inflation(surrogate))
        small = (
            uncertainty.error <= tolerance or uncertainty.high <= NEGLIGIBLE or surrogate.all_tied
        )
        within_tolerance = within_tolerance + 1 if small else 0
        settled = within_tolerance >= 2 and len(surrogate.predictions) >= LEAST_CHECKED
        left = budget - len(surrogate.g)
        if settled or left <= 0:
            return uncertainty, settled
        # Batches grow in a long run, so that the rounds' own cost stays small.
        size = batch * (1 + len(surrogate.predictions) // (16 * batch))
        if (
            explore
            and small
            and len(u := exploration_points(surrogate.model, surrogate.u, uncertainty.probability))
        ):
            surrogate.solve(u[:left], "Looking for other modes")
            explore = False
        else:
            surrogate.solve(uncertainty.most_informative(min(size, left)), "Refining the surrogate")


def final_run(surrogate: KrigingLimitState) -> SubsetRun:
    """A subset simulation on the surrogate, as large as a fixed amount of arithmetic allows."""
    cost = len(surrogate.g) + surrogate.model.dimension * (2 + len(surrogate.g) / 100)
    size = int(np.clip(1.5e7 / cost, 2000, 100_000)) // 10 * 10
    return run_levels(surrogate.as_model(surrogate.margin), size, max_levels=SURROGATE_LEVELS)


def conclude(
    surrogate: KrigingLimitState, method: str, subset_run: SubsetRun, convergence: Convergence
) -> Estimate:
    """The surrogate's probability, with an interval that joins sampling and Kriging errors."""
    samples = subset_run.samples
    probability, (low, high) = samples.probability(samples.g < 0)
    interval = _widened(probability, low, high, convergence)
    if surrogate.all_tied:
        count = len(surrogate.g) - len(surrogate.predictions)
        interval = binomial_interval(count if probability else 0, count)
    nothing_fails = probability == 0 and not (surrogate.g < 0).any()
    if nothing_fails and interval[1] <= SAFE_ENOUGH:
        convergence = replace(convergence, settled=True)
    spread = math.log(interval[1] / probability) / 1.96 if probability else None
    return report(
        surrogate.model,
        method,
        probability,
        cov=spread,
        interval=interval,
        converged=convergence.settled and convergence.passed,
        warnings=_warnings(surrogate, convergence, probability, interval[1], nothing_fails),
        basis="Kriging surrogate",
        levels=subset_run.thresholds,
        samples=samples,
        check=_check(surrogate, convergence),
    )


def _widened(
    probability: float, low: float, high: float, convergence: Convergence
) -> tuple[float, float]:
    uncertainty = convergence.uncertainty
    if probability == 0 or uncertainty.probability == 0:
        return 0.0, min(max(high, uncertainty.high), 1.0)
    rise = max(math.log(uncertainty.high / uncertainty.probability), convergence.check_error)
    fall = max(
        math.log(uncertainty.probability / max(uncertainty.low, 1e-300)), convergence.check_error
    )
    # Kriging's own account of its error cannot be relied on until it has settled and passed.
    if not (convergence.settled and convergence.passed):
        margin = math.log(1.5 if convergence.passed else 3)
        rise, fall = rise + margin, fall + margin
    return (
        probability * math.exp(-math.hypot(math.log(probability / low), fall)),
        min(probability * math.exp(math.hypot(math.log(high / probability), rise)), 1.0),
    )


def _check(surrogate: KrigingLimitState, convergence: Convergence) -> SurrogateCheck | None:
    if not convergence.checked or not len(surrogate.predictions):
        return None
    mean, std, _ = surrogate.predictions[-convergence.checked :].T
    to_g = surrogate.scale.to_g
    return SurrogateCheck(
        predicted=to_g(mean),
        std=(to_g(mean + std) - to_g(mean - std)) / 2,
        actual=surrogate.g[-len(mean) :],
        passed=convergence.passed,
    )


def _warnings(
    surrogate: KrigingLimitState,
    convergence: Convergence,
    probability: float,
    upper: float,
    nothing_fails: bool,
) -> tuple[str, ...]:
    warnings = []
    if nothing_fails:
        warnings.append(
            "Neither the solves nor the surrogate showed a failure. The probability is reported "
            f"as 0, and is below {upper:.2g}."
        )
    if not convergence.settled:
        warnings.append(
            f"The surrogate had not converged when the budget of {len(surrogate.g)} solves ran "
            "out. Read the interval rather than the value. Raise max_solves, or use subset "
            "simulation."
        )
    if not convergence.passed:
        warnings.append(
            "The surrogate failed its check on solves that it had not seen, so the probability "
            "is not trustworthy. Use subset simulation, which needs no surrogate."
        )
    if probability > 0 and not (surrogate.g < 0).any():
        warnings.append("No real solve failed, so the probability is an extrapolation.")
    return tuple(warnings)
