"""Refine a user's regressor near failure, audit it, and correct its estimate with real solves.

A forest's error never vanishes, and most regressors cannot say how large theirs is. So the run
does not wait for the surrogate to settle. It has converged when the correction is modest and
precise, and when an audit finds little failure outside the band that the correction reaches.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from slopewise.arrays import Floats
from slopewise.reliability.active_learning.correction import Corrected, ranked_in_band
from slopewise.reliability.active_learning.experimental_design import (
    exploration_points,
    near_failure,
)
from slopewise.reliability.active_learning.learning_function import (
    SURROGATE_LEVELS,
    Uncertainty,
    assess,
)
from slopewise.reliability.active_learning.learning_loop import (
    LARGEST_COV,
    NEGLIGIBLE,
    Convergence,
    correct,
    inflation,
)
from slopewise.reliability.active_learning.regressor_limit_state import RegressorLimitState
from slopewise.reliability.estimate import FEW_FAILURES
from slopewise.reliability.simulation.subset_levels import SubsetRun, run_levels
from slopewise.reliability.weighted_samples import Samples

FIRST_ROUNDS = 3
LEAST_CHECKED, MOST_CHECKED = 48, 128
ROUND_SAMPLES, FINAL_SAMPLES = 1000, 20_000  # in each level
FINAL_VALUES = 4e6  # the most inputs in one level
AUDIT_NOISE = 1.5  # a factor, for the sampling error that the auditor's range leaves out
MISSED_SHARE = 0.1  # of the auditor's probability, that may lie outside the band


@dataclass(frozen=True, eq=False)
class Audit:
    """Where Kriging of the same solves expects failure, and what the regressor says there."""

    uncertainty: Uncertainty
    failing: Floats  # each sample's weight, times its chance of failing by Kriging
    margins: Floats  # by the regressor

    @classmethod
    def of(cls, surrogate: RegressorLimitState) -> "Audit":
        surrogate.auditor.learn()
        widening = inflation(surrogate.auditor)
        uncertainty = assess(surrogate.auditor, widening)
        population = uncertainty.population
        mean, std = surrogate.auditor.predict(population.u)
        failing = population.weight * ndtr(-mean / np.maximum(widening * std, 1e-100))
        return cls(uncertainty, failing, surrogate.margin(population.u))

    def missed(self, samples: Samples) -> Floats:
        """`failing`, for the samples that lie outside the band of this run on the regressor."""
        order, inside = ranked_in_band(samples)
        if inside == len(order):
            return np.zeros(len(self.failing))
        return self.failing * (self.margins >= samples.g[order[inside]])

    def passes(self, samples: Samples) -> bool:
        missed = self.missed(samples).sum()
        return bool(missed <= max(MISSED_SHARE * self.failing.sum(), NEGLIGIBLE))

    def leads(self, samples: Samples, count: int, rng: np.random.Generator) -> Floats:
        """Up to `count` points, drawn in proportion to the failure that was missed."""
        missed = self.missed(samples)
        rows = rng.choice(len(missed), count, p=missed / missed.sum())
        return np.unique(self.uncertainty.population.u[rows], axis=0)


def refine_and_correct_regressor(
    surrogate: RegressorLimitState, batch: int, tolerance: float, budget: int
) -> Convergence:
    """Solves that fail a check teach the regressor, and it is checked again on new ones."""
    least = min(LEAST_CHECKED, (budget - len(surrogate.g)) // 2)

    def spare() -> int:
        return budget - len(surrogate.g) - least

    surrogate.learn()
    samples = _run(surrogate, ROUND_SAMPLES).samples
    for _ in range(FIRST_ROUNDS):
        samples = _refine(surrogate, samples, min(batch, spare()))
    gaps = exploration_points(surrogate.model, surrogate.u, samples.probability(samples.g < 0)[0])
    if has_explored := len(gaps) <= spare():
        surrogate.solve(gaps, "Looking for other modes")
    while True:  # ends, since every pass spends some of the budget
        samples = _refine(surrogate, samples, min(batch, spare()))
        audit = Audit.of(surrogate)
        if not (audit.passes(samples) or surrogate.all_tied) and spare() >= 2 * batch:
            surrogate.solve(
                audit.leads(samples, batch, surrogate.model.rng), "Looking for other modes"
            )
            continue
        size = min(FINAL_SAMPLES, int(FINAL_VALUES / surrogate.model.dimension) // 10 * 10)
        final, corrected = _run(surrogate, size), None
        left = budget - len(surrogate.g)
        if left and not surrogate.all_tied and (final.samples.g < 0).any():
            counts = min(LEAST_CHECKED, left), min(MOST_CHECKED, left)
            corrected = correct(surrogate, final.samples, *counts, 1.0, tolerance)
            surrogate.calibrate(corrected.solves)
        settled = has_explored and (audit.passes(final.samples) or surrogate.all_tied)
        passed = not corrected or corrected.passes(max(LARGEST_COV, 2 * tolerance), FEW_FAILURES)
        if (passed and settled) or spare() < batch:
            return _convergence(surrogate, final, audit, corrected, settled and left > 0, passed)


def _run(surrogate: RegressorLimitState, size: int) -> SubsetRun:
    model = surrogate.as_model(surrogate.margin)
    return run_levels(model, size, max_levels=SURROGATE_LEVELS, kept_bytes=np.inf)


def _refine(surrogate: RegressorLimitState, samples: Samples, count: int) -> Samples:
    """Solve some of these samples near failure, learn from them, and sample again."""
    if count > 0:
        rows = near_failure(samples.g, samples.weight, count, surrogate.model.rng)
        surrogate.solve(u := np.unique(samples.u[rows], axis=0), "Refining the surrogate")
        surrogate.calibrate(len(u))
    surrogate.learn()
    return _run(surrogate, ROUND_SAMPLES).samples


def _convergence(
    surrogate: RegressorLimitState,
    final: SubsetRun,
    audit: Audit,
    corrected: Corrected | None,
    settled: bool,
    passed: bool,
) -> Convergence:
    """The interval rises by what the audit missed, and spans the audit's range if unconverged."""
    samples, own = final.samples, audit.uncertainty
    value = corrected.value if corrected else samples.probability(samples.g < 0)[0]
    low, high = value, value + float(audit.missed(samples).sum())
    if not (settled and passed and value):
        low, high = min(low, own.low / AUDIT_NOISE), max(high, own.high * AUDIT_NOISE)
    if corrected and (smooth := surrogate.auditor.margin(samples.u)).min() < 0:
        # Sensitivities and the mesh's correction ask how deep each failure is, which steps hide.
        final = replace(final, samples=replace(samples, g=smooth))
    uncertainty = replace(own, probability=value, low=low, high=high)
    return Convergence(final, uncertainty, settled, passed, corrected)
