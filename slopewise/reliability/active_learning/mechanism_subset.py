"""Rare failures on random fields from a few hundred solves, by the mechanism surrogate."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.errors import AnalysisError, InputError
from slopewise.reliability.active_learning.mechanism_sampling import Draw, SolverInputs, Tail
from slopewise.reliability.estimate import Estimate, SurrogateCheck, report
from slopewise.reliability.limit_state import Announce, Model, whole_number
from slopewise.reliability.simulation.subset import subset_simulation
from slopewise.reliability.weighted_samples import log_interval
from slopewise.surrogates.mechanisms import FEWEST, MechanismSurrogate

Solve = Callable[[Floats], tuple[Floats, Floats]]

FIRST, BATCH, CHECK, BUDGET = 64, 32, 64, 400
MOST_FIRST = 4000
WIDE_SCATTER = 2.5
LEAST_ROUNDS = 3
ROUND_SAMPLES, FINAL_SAMPLES = 2000, 16_000
# Limits in log Pf: the change from round to round, the check's correction, and its standard error.
SETTLED, WORST_CORRECTION, WORST_ERROR = 0.2, 0.3, 0.08
NEGLIGIBLE = 1e-12


@dataclass(frozen=True, eq=False)
class _Test:
    """Fresh solves near the surrogate's g = 0, and what their errors do to the probability."""

    predicted: Floats
    std: Floats
    actual: Floats
    surrogate_probability: float
    correction: float  # the real probability over the surrogate's
    error: float  # the correction's coefficient of variation

    @property
    def probability(self) -> float:
        return min(self.surrogate_probability * self.correction, 1.0)

    @property
    def passed(self) -> bool:
        return abs(math.log(self.correction)) <= WORST_CORRECTION and self.error <= WORST_ERROR


class _Learner:
    """The real solves so far, and the surrogate made of them."""

    def __init__(self, model: Model, solve: Solve, entries: SolverInputs, drives: Bools) -> None:
        self.model, self._solve, self.entries, self.drives = model, solve, entries, drives
        self.x = self.gradient = np.empty((0, model.dimension))
        self.factor = np.empty(0)
        self.surrogate: MechanismSurrogate | None = None

    def solve(self, u: Floats, stage: str) -> Floats:
        self.model.announce(stage, len(u))
        g, gradient = self._solve(u)
        self.model.evaluations += len(u)
        self.x, self.factor = np.vstack([self.x, self.entries(u)]), np.r_[self.factor, g + 1]
        self.gradient = np.vstack([self.gradient, gradient])
        return g

    def learn(self) -> Tail:
        solves = (self.x, self.factor, self.gradient)
        self.surrogate = MechanismSurrogate(*solves, self.drives, self.surrogate)
        seed = int(self.model.rng.integers(2**62))
        return Tail.of(self.surrogate, self.entries, self.model.dimension, seed)

    def test(self, draw: Draw, count: int, span: tuple[float, float], stage: str) -> _Test:
        """Solve points whose P(g below theirs) is within `span` times the probability.

        If the errors e do not depend on g there, the real probability is the mean of P(g < -e).
        """
        assert self.surrogate
        probability = float(draw.below(np.zeros(1))[0])
        u = draw.points(_choose(draw, probability, span, count, self.model.rng))
        factor, std = self.surrogate.predict(self.entries(u))
        actual = self.solve(u, stage)
        ratios = np.maximum(draw.below(factor - 1 - actual), NEGLIGIBLE) / max(
            probability, NEGLIGIBLE
        )
        error = ratios.std(ddof=1) / ratios.mean() / math.sqrt(len(u))
        return _Test(factor - 1, std, actual, probability, float(ratios.mean()), float(error))


def mechanism_subset(
    solve: Solve,
    dimension: int,
    *,
    entries: SolverInputs,
    drives: Bools,
    probes: Floats,
    samples: int | None = None,
    seed: int | None = None,
    announce: Announce | None = None,
    max_solves: int | None = None,
) -> Estimate:
    """Hybrid subset simulation on planes made from the solver's gradients.

    `solve(u)` gives FS - 1 and dFS/d(entries). The first `samples` solves include some at a wider
    scatter, and some around the `probes`, to find mechanisms that ordinary samples never show.
    Rounds of solves near failure follow until the probability settles. Last, fresh solves test the
    final surrogate and correct its probability, and their scatter goes into the interval.
    """
    model = Model(solve, dimension, seed, announce)  # type: ignore[arg-type]
    learner = _Learner(model, solve, entries, drives)
    first, check, budget = _budget(samples, max_solves)
    learner.solve(_first_design(model, first, probes), "First solves")
    if MechanismSurrogate.usable(learner.factor, learner.gradient).sum() < FEWEST:
        return _on_real_solves(model, solve, max_solves)

    history: list[float] = []
    while True:  # ends, since every pass spends some of the budget
        tail, left = learner.learn(), budget - model.evaluations
        settled = len(history) >= LEAST_ROUNDS and abs(history[-1] - history[-2]) <= SETTLED
        if not settled and left >= check + BATCH:
            test = learner.test(tail.draw(ROUND_SAMPLES), BATCH, (0.2, 20), "Refining")
            history.append(math.log(max(test.probability, NEGLIGIBLE)))
            continue
        draw = tail.draw(FINAL_SAMPLES)
        test = learner.test(draw, check, (0.4, 2.5), "Checking the surrogate")
        if test.passed or budget - model.evaluations < check:
            break
    if max_solves is None and (abs(math.log(test.correction)) > 1 or test.error > 0.35):
        raise AnalysisError(
            f"The mechanism surrogate failed its test on fresh solves after {model.evaluations}: "
            f"they change its probability {test.correction:.2g} times, give or take "
            f"{test.error:.0%}. Raise --max-solves, or use --method subset on real solves alone."
        )
    return _conclude(model, tail, draw, test, settled)


def _budget(samples: int | None, max_solves: int | None) -> tuple[int, int, int]:
    """How many solves come first, how many test the surrogate, and how many there are in all."""
    first = FIRST if samples is None else whole_number("samples", samples, 16)
    if first > MOST_FIRST:
        raise InputError(
            f"samples is {first:,}, and the mechanism surrogate starts from at most "
            f"{MOST_FIRST:,} solves. Leave it out, or use --method subset."
        )
    if max_solves is None:
        return first, CHECK, BUDGET + first - FIRST
    budget = whole_number("max_solves", max_solves, 24 if samples is None else first + 8)
    first = min(first, 2 * budget // 3) if samples is None else first
    return first, min(CHECK, max(budget // 4, 8), budget - first), budget


def _first_design(model: Model, count: int, probes: Floats) -> Floats:
    u = model.rng.standard_normal((count, model.dimension))
    wide, probed = count // 3, count // 3 if len(probes) else 0
    u[:wide] *= WIDE_SCATTER
    u[wide : wide + probed] += probes[np.arange(probed) % max(len(probes), 1)]
    return u


def _choose(
    draw: Draw, probability: float, span: tuple[float, float], count: int, rng: np.random.Generator
) -> np.ndarray:
    """Rows spread evenly over log P within the span; the lowest ones if nothing comes near."""
    order = np.argsort(draw.g)
    weight = draw.weight[order]
    cumulative = np.cumsum(weight)
    low, high = np.multiply(span, min(max(probability, NEGLIGIBLE), 1.0))
    chances = np.where((cumulative >= low) & (cumulative <= high), weight / cumulative, 0.0)
    if np.count_nonzero(chances) < count:
        first = min(int(np.searchsorted(cumulative, low)), len(order) - count)
        return np.sort(order[first : first + count])
    return np.sort(rng.choice(order, count, replace=False, p=chances / chances.sum()))


def _conclude(model: Model, tail: Tail, draw: Draw, test: _Test, settled: bool) -> Estimate:
    probability, warnings = test.probability, []
    samples = draw.samples(_shift(draw, probability))
    cov = math.hypot(samples.cov(samples.g < 0), test.error)
    converged = settled and test.passed
    if probability <= NEGLIGIBLE:
        probability, interval = 0.0, (0.0, NEGLIGIBLE)
        converged = bool(np.all(test.actual > 0))
        warnings.append(
            "No failure was found on the mechanisms seen. The probability is reported as 0, and "
            f"is below {NEGLIGIBLE:g} for them."
        )
    else:
        interval = log_interval(probability, cov, len(test.actual) - 1)
    if not converged:
        # A surrogate that still needs a correction this large may need another as large.
        spread = 2 * max(test.correction, 1 / test.correction)
        interval = (interval[0] / spread, min(interval[1] * spread, 1.0))
        cause = "it passed its test on fresh solves" if settled else "the probability settled"
        warnings.append(
            f"The surrogate has not converged: the budget of solves ran out at {model.evaluations}"
            f", before {cause}. The interval is widened for that. Raise --max-solves."
        )
    return report(
        model,
        "hybrid-subset",
        probability,
        cov=cov if probability and math.isfinite(cov) else None,
        interval=interval,
        warnings=tuple(warnings),
        converged=converged,
        basis=f"mechanism surrogate, times {test.correction:.2f} from its test on fresh solves",
        levels=tail.levels,
        samples=samples,
        check=SurrogateCheck(
            predicted=test.predicted, std=test.std, actual=test.actual, passed=test.passed
        ),
    )


def _shift(draw: Draw, probability: float) -> float:
    """What to add to the surrogate's margins for them to have the corrected probability."""
    if not NEGLIGIBLE < probability < 1:
        return 0.0
    order = np.argsort(draw.g)
    rank = int(np.searchsorted(np.cumsum(draw.weight[order]), probability))
    return -float(draw.g[order[min(rank + 1, len(order) - 1)]])


def _on_real_solves(model: Model, solve: Solve, max_solves: int | None) -> Estimate:
    reason = "Too few of the first solves show a mechanism that depends on the random inputs"
    if max_solves is not None:
        raise AnalysisError(f"{reason}. Use --method subset.")
    found = subset_simulation(
        lambda u: solve(u)[0],
        model.dimension,
        samples=300,
        seed=model.seed,
        announce=model.announce,
    )
    return replace(
        found,
        evaluations=found.evaluations + model.evaluations,
        warnings=(f"{reason}, so this is subset simulation on real solves.", *found.warnings),
    )
