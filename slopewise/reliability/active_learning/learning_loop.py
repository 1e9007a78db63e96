"""What the Kriging estimators share: the refinement loop and the result."""

import math
from dataclasses import dataclass, replace

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.errors import InputError
from slopewise.notices import notices
from slopewise.reliability.active_learning.correction import Band, Corrected
from slopewise.reliability.active_learning.experimental_design import exploration_points
from slopewise.reliability.active_learning.kriging_limit_state import MOST_SOLVES, KrigingLimitState
from slopewise.reliability.active_learning.learning_function import (
    SURROGATE_LEVELS,
    Uncertainty,
    assess,
)
from slopewise.reliability.active_learning.surrogate_limit_state import SurrogateLimitState
from slopewise.reliability.estimate import (
    FEW_FAILURES,
    SAFE_ENOUGH,
    Estimate,
    SurrogateCheck,
    report,
)
from slopewise.reliability.limit_state import whole_number
from slopewise.reliability.simulation.subset_levels import SubsetRun, run_levels
from slopewise.reliability.weighted_samples import Samples, binomial_interval

NEGLIGIBLE = 1e-9
RECENT_SOLVES = 12
LEAST_REFINED = 8
WORST_INFLATION = 4.0
# The c.o.v. that the check is sized for, and the largest with which it passes.
TARGET_COV, LARGEST_COV = 0.08, 0.15
MOST_CHECKED = 64
# The final run takes about this many evaluations of the kernel in each level, within these sizes,
FINAL_WORK, FINAL_SIZES = 1.5e7, (2000, 100_000)
# and holds at most this many inputs in all.
FINAL_VALUES = 2e7


@dataclass(frozen=True)
class Convergence:
    """How refinement ended."""

    subset_run: SubsetRun  # the last, on the surrogate
    uncertainty: Uncertainty
    settled: bool
    passed: bool
    corrected: Corrected | None = None  # None if nothing failed, or no solve was left


def solve_budget(first: int, max_solves: int | None, default: int) -> int:
    budget = whole_number("max_solves", default if max_solves is None else max_solves, first)
    if budget > MOST_SOLVES:
        raise InputError(
            f"Kriging takes at most {MOST_SOLVES:,} solves, and this run could make {budget:,}. "
            "Lower samples or max_solves, or use subset simulation."
        )
    return budget


def inflation(surrogate: SurrogateLimitState, solves: int = RECENT_SOLVES) -> float:
    """The factor by which the last solves' errors exceeded the predicted ones, if they did."""
    mean, std, actual = surrogate.predictions[-solves:].T
    if len(mean) == 0:
        return 1.0
    # The mean absolute error, so that one solve across a kink does not set it.
    return float(np.clip(np.mean(np.abs(actual - mean) / std) / math.sqrt(2 / math.pi), 1, 10))


def refine_and_correct(
    surrogate: KrigingLimitState, batch: int, tolerance: float, budget: int, least_checked: int
) -> Convergence:
    """Refine, and correct the estimate with real solves. If that fails its check, start again."""
    explore = True
    while True:
        uncertainty, settled = _refine(surrogate, batch, tolerance, budget - least_checked, explore)
        subset_run, explore = _final_run(surrogate, uncertainty.probability), False
        left = budget - len(surrogate.g)
        if surrogate.all_tied or not (subset_run.samples.g < 0).any() or left <= 0:
            passed = inflation(surrogate) <= WORST_INFLATION
            return Convergence(subset_run, uncertainty, settled and left > 0, passed)
        counts = min(least_checked, left), min(MOST_CHECKED, left)
        corrected = correct(surrogate, subset_run.samples, *counts, inflation(surrogate))
        passed = corrected.passes(max(LARGEST_COV, 2 * tolerance), FEW_FAILURES)
        if (passed and settled) or budget - len(surrogate.g) < batch + least_checked:
            return Convergence(subset_run, uncertainty, settled, passed, corrected)


def correct(
    surrogate: SurrogateLimitState,
    samples: Samples,
    least: int,
    most: int,
    widening: float,
    cov: float = TARGET_COV,
) -> Corrected:
    """Solve some of the samples that carry the estimate. `samples` must hold every input.

    Their number aims at this c.o.v., for errors `widening` times as large as the predicted ones.
    """

    def predict(rows: Ints) -> tuple[Floats, Floats]:
        mean, std = surrogate.predict(samples.u[rows])
        order = np.argsort(surrogate.u[:, 0])
        places = np.searchsorted(surrogate.u[order, 0], samples.u[rows, 0])
        nearest = order[np.minimum(places, len(order) - 1)]
        solved = surrogate.u[nearest, 0] == samples.u[rows, 0]
        return np.where(solved, surrogate.g[nearest], mean), np.where(solved, 0, widening * std)

    band = Band.of(samples, predict, samples.u[:, 0])
    count = int(np.clip(band.solves_for(cov), least, most))
    places = surrogate.inputs(samples.u[band.first])
    chosen, q = band.choose(count, surrogate.model.rng, places)
    if len(chosen):
        surrogate.solve(samples.u[band.first[chosen]], "Checking the estimate")
    return Corrected.of(band, chosen, q, surrogate.g[len(surrogate.g) - len(chosen) :])


def _refine(
    surrogate: KrigingLimitState, batch: int, tolerance: float, budget: int, explore: bool
) -> tuple[Uncertainty, bool]:
    """Solve batches until the uncertainty is within tolerance, or solves run out.

    Once it is near that, a batch looks for failures that the surrogate calls safe. If it finds one,
    refinement goes on, and then that search is repeated.
    """
    while True:
        surrogate.learn()
        uncertainty = assess(surrogate, inflation(surrogate))
        error = 0 if uncertainty.high <= NEGLIGIBLE or surrogate.all_tied else uncertainty.error
        settled = error <= tolerance and not explore and len(surrogate.predictions) >= LEAST_REFINED
        left = budget - len(surrogate.g)
        if settled or left <= 0:
            return uncertainty, settled
        # Batches grow in a long run, so that the rounds' own cost stays small.
        size = batch * (1 + len(surrogate.predictions) // (16 * batch))
        if explore and error <= 2 * tolerance:
            u = exploration_points(surrogate.model, surrogate.u, uncertainty.probability)[:left]
            surrogate.solve(u, "Looking for other modes")
            predicted, _, actual = surrogate.predictions[-len(u) :].T
            explore = bool(((predicted > 0) & (actual < 0)).any())
        else:
            surrogate.solve(uncertainty.most_informative(min(size, left)), "Refining the surrogate")


def _final_run(surrogate: KrigingLimitState, probability: float) -> SubsetRun:
    """A subset simulation on the surrogate, as large as fixed amounts of work and memory allow."""
    solves, dimension = len(surrogate.g), surrogate.model.dimension
    work = solves + dimension * (2 + solves / 100)
    levels = 1 - math.log10(max(probability, 10.0**-SURROGATE_LEVELS))
    size = np.clip(min(FINAL_WORK / work, FINAL_VALUES / dimension / levels), *FINAL_SIZES)
    model = surrogate.as_model(surrogate.margin)
    return run_levels(model, int(size) // 10 * 10, max_levels=SURROGATE_LEVELS, kept_bytes=np.inf)


def conclude(surrogate: SurrogateLimitState, method: str, convergence: Convergence) -> Estimate:
    """The corrected probability. Its interval joins the sampling, correction and Kriging errors."""
    samples, corrected = convergence.subset_run.samples, convergence.corrected
    probability, (low, high) = samples.probability(samples.g < 0)
    size, sampling = samples.effective_count(samples.g < 0), samples.cov(samples.g < 0)
    if corrected:
        probability, (low, high) = corrected.value, corrected.interval()
        samples, size = corrected.applied_to(samples), corrected.effective_size
    interval = _widened(probability, low, high, convergence)
    if surrogate.all_tied:
        count = len(surrogate.g) - len(surrogate.predictions)
        interval = binomial_interval(count if probability else 0, count)
    nothing_fails = probability == 0 and not corrected and not (surrogate.g < 0).any()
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
        basis=surrogate.basis,
        effective_sample_size=size,
        surrogate_cov=math.sqrt(max(spread**2 - sampling**2, 0)) if spread else 0.0,
        levels=convergence.subset_run.thresholds,
        samples=samples.thinned(surrogate.model.seed),
        check=_check(surrogate, convergence),
    )


def _widened(
    probability: float, low: float, high: float, convergence: Convergence
) -> tuple[float, float]:
    uncertainty = convergence.uncertainty
    if probability == 0 or uncertainty.probability == 0:
        return 0.0, min(max(high, uncertainty.high), 1.0)
    rise = math.log(uncertainty.high / uncertainty.probability)
    fall = math.log(uncertainty.probability / max(uncertainty.low, 1e-300))
    # Kriging's own account of its error cannot be relied on until it has settled and passed.
    if not (convergence.settled and convergence.passed):
        margin = math.log(1.5 if convergence.passed else 3)
        rise, fall = rise + margin, fall + margin
    return (
        probability * math.exp(-math.hypot(math.log(probability / low), fall)),
        min(probability * math.exp(math.hypot(math.log(high / probability), rise)), 1.0),
    )


def _check(surrogate: SurrogateLimitState, convergence: Convergence) -> SurrogateCheck | None:
    count = convergence.corrected.solves if convergence.corrected else RECENT_SOLVES
    if not count or not len(surrogate.predictions):
        return None
    mean, std, _ = surrogate.predictions[-count:].T
    to_g = surrogate.scale.to_g
    return SurrogateCheck(
        predicted=to_g(mean),
        std=(to_g(mean + std) - to_g(mean - std)) / 2,
        actual=surrogate.g[-len(mean) :],
        passed=convergence.passed,
    )


def _warnings(
    surrogate: SurrogateLimitState,
    convergence: Convergence,
    probability: float,
    upper: float,
    nothing_fails: bool,
) -> tuple[str, ...]:
    warnings = []
    if nothing_fails:
        warnings += notices("no-failure")(
            "Neither the solves nor the surrogate showed a failure. The probability is reported "
            f"as 0, and is below {upper:.2g}."
        )
    if not convergence.settled:
        warnings += notices("surrogate")(
            f"The surrogate had not converged when the budget of {len(surrogate.g)} solves ran "
            "out. Read the interval rather than the value. Raise max_solves, or use subset "
            "simulation."
        )
    if not convergence.passed:
        account = f"{convergence.corrected.account()} " if convergence.corrected else ""
        warnings += notices("surrogate")(
            "The surrogate failed its check on solves that it had not seen, so the probability "
            f"is not trustworthy. {account}Raise samples or max_solves, or use subset simulation, "
            "which needs no surrogate."
        )
    if probability > 0 and not (surrogate.g < 0).any():
        warnings += notices("no-failure")(
            "No real solve failed, so the probability is an extrapolation."
        )
    return tuple(warnings)
