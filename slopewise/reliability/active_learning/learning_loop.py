"""What the Kriging estimators share: the refinement loop and the result."""

import math
from dataclasses import dataclass, replace

import numpy as np

from slopewise.errors import InputError
from slopewise.reliability.active_learning.experimental_design import scouts
from slopewise.reliability.active_learning.kriging_limit_state import MOST_SOLVES, Emulator
from slopewise.reliability.active_learning.learning_function import SURROGATE_LEVELS, Doubt, assess
from slopewise.reliability.estimate import SAFE_ENOUGH, Estimate, SurrogateCheck, report
from slopewise.reliability.limit_state import whole_number
from slopewise.reliability.simulation.subset_levels import Descent, descend
from slopewise.reliability.weighted_samples import binomial_interval

NEGLIGIBLE = 1e-9
RECENT_SOLVES = 12
LEAST_CHECKED = 8
WORST_INFLATION = 4.0


@dataclass(frozen=True)
class Verdict:
    """How refinement ended."""

    doubt: Doubt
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


def inflation(emulator: Emulator, solves: int = RECENT_SOLVES) -> float:
    """By how much the last solves' errors exceeded the predicted ones, if they did."""
    mean, std, actual = emulator.foreseen[-solves:].T
    if len(mean) == 0:
        return 1.0
    # The mean absolute error, so that one solve across a kink does not set it.
    return float(np.clip(np.mean(np.abs(actual - mean) / std) / math.sqrt(2 / math.pi), 1, 10))


def refine(
    emulator: Emulator, batch: int, tolerance: float, budget: int, scout: bool = True
) -> tuple[Doubt, bool]:
    """Solve batches until the doubt is within tolerance twice running, or the budget is spent.

    The first time that it is within tolerance, the next batch looks for surprises instead.
    """
    calm = 0
    while True:
        emulator.learn()
        doubt = assess(emulator, inflation(emulator))
        small = doubt.error <= tolerance or doubt.high <= NEGLIGIBLE or emulator.all_tied
        calm = calm + 1 if small else 0
        settled = calm >= 2 and len(emulator.foreseen) >= LEAST_CHECKED
        left = budget - len(emulator.g)
        if settled or left <= 0:
            return doubt, settled
        # Batches grow in a long run, so that the rounds' own cost stays small.
        size = batch * (1 + len(emulator.foreseen) // (16 * batch))
        if scout and small and len(u := scouts(emulator.model, emulator.u, doubt.probability)):
            emulator.solve(u[:left], "Looking for other modes")
            scout = False
        else:
            emulator.solve(doubt.most_telling(min(size, left)), "Refining the surrogate")


def final_run(emulator: Emulator) -> Descent:
    """A subset simulation on the surrogate, as large as a fixed amount of arithmetic allows."""
    cost = len(emulator.g) + emulator.model.dimension * (2 + len(emulator.g) / 100)
    size = int(np.clip(1.5e7 / cost, 2000, 100_000)) // 10 * 10
    return descend(emulator.stand_in(emulator.margin), size, max_levels=SURROGATE_LEVELS)


def conclude(emulator: Emulator, method: str, descent: Descent, verdict: Verdict) -> Estimate:
    """The surrogate's probability, with an interval that joins sampling and Kriging errors."""
    samples = descent.samples
    probability, (low, high) = samples.probability(samples.g < 0)
    interval = _widened(probability, low, high, verdict)
    if emulator.all_tied:
        count = len(emulator.g) - len(emulator.foreseen)
        interval = binomial_interval(count if probability else 0, count)
    nothing_fails = probability == 0 and not (emulator.g < 0).any()
    if nothing_fails and interval[1] <= SAFE_ENOUGH:
        verdict = replace(verdict, settled=True)
    spread = math.log(interval[1] / probability) / 1.96 if probability else None
    return report(
        emulator.model,
        method,
        probability,
        cov=spread,
        interval=interval,
        converged=verdict.settled and verdict.passed,
        warnings=_warnings(emulator, verdict, probability, interval[1], nothing_fails),
        basis="Kriging surrogate",
        levels=descent.thresholds,
        samples=samples,
        check=_check(emulator, verdict),
    )


def _widened(probability: float, low: float, high: float, verdict: Verdict) -> tuple[float, float]:
    doubt = verdict.doubt
    if probability == 0 or doubt.probability == 0:
        return 0.0, min(max(high, doubt.high), 1.0)
    rise = max(math.log(doubt.high / doubt.probability), verdict.check_error)
    fall = max(math.log(doubt.probability / max(doubt.low, 1e-300)), verdict.check_error)
    # Kriging's own account of its error cannot be relied on until it has settled and passed.
    if not (verdict.settled and verdict.passed):
        margin = math.log(1.5 if verdict.passed else 3)
        rise, fall = rise + margin, fall + margin
    return (
        probability * math.exp(-math.hypot(math.log(probability / low), fall)),
        min(probability * math.exp(math.hypot(math.log(high / probability), rise)), 1.0),
    )


def _check(emulator: Emulator, verdict: Verdict) -> SurrogateCheck | None:
    if not verdict.checked or not len(emulator.foreseen):
        return None
    mean, std, _ = emulator.foreseen[-verdict.checked :].T
    to_g = emulator.scale.to_g
    return SurrogateCheck(
        predicted=to_g(mean),
        std=(to_g(mean + std) - to_g(mean - std)) / 2,
        actual=emulator.g[-len(mean) :],
        passed=verdict.passed,
    )


def _warnings(
    emulator: Emulator, verdict: Verdict, probability: float, upper: float, nothing_fails: bool
) -> tuple[str, ...]:
    warnings = []
    if nothing_fails:
        warnings.append(
            "Neither the solves nor the surrogate showed a failure. The probability is reported "
            f"as 0, and is below {upper:.2g}."
        )
    if not verdict.settled:
        warnings.append(
            f"The surrogate had not converged when the budget of {len(emulator.g)} solves ran "
            "out. Read the interval rather than the value. Raise max_solves, or use subset "
            "simulation."
        )
    if not verdict.passed:
        warnings.append(
            "The surrogate failed its check on solves that it had not seen, so the probability "
            "is not trustworthy. Use subset simulation, which needs no surrogate."
        )
    if probability > 0 and not (emulator.g < 0).any():
        warnings.append("No real solve failed, so the probability is an extrapolation.")
    return tuple(warnings)
