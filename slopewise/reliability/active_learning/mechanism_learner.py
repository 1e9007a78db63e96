"""The real solves of a run on the mechanism surrogate, and the three ways to spend more."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from slopewise.arrays import Bools, Floats, Ints
from slopewise.reliability.active_learning.correction import Band, Corrected
from slopewise.reliability.active_learning.experimental_design import near_failure
from slopewise.reliability.active_learning.mechanism_library import MechanismLibrary, Solves
from slopewise.reliability.active_learning.mechanism_sampling import SolverInputs, Tail
from slopewise.reliability.active_learning.mechanism_schedule import NEARLY_LINEAR, Schedule
from slopewise.reliability.active_learning.mixture_sampling import Draw
from slopewise.reliability.estimate import SurrogateCheck
from slopewise.reliability.limit_state import Model
from slopewise.surrogates.curvature import MANY_INPUTS
from slopewise.surrogates.mechanisms import MechanismSurrogate

Solve = Callable[[Floats], tuple[Floats, Floats]]
Fit = Callable[..., MechanismSurrogate]

NEGLIGIBLE = 1e-12
GOLDEN_SHARE = 0.618034
ROUND_SAMPLES = 2000
# The final draw grows, a step at a time, while its own c.o.v. is above the target.
MORE_SAMPLES = 8000
# The c.o.v. that the check is sized for, that above which one at its limit is doubled, and the
# largest with which it passes.
TARGET_COV, NOISY_COV, LARGEST_COV = 0.05, 0.08, 0.1
LEAST_EFFECTIVE_SIZE = 70
UNEXPECTED = 2.0  # an error, in standard deviations
SMOOTH_SHARE = 0.45  # of the solves on a sharp step, that are as precise on a smooth one


@dataclass(frozen=True, eq=False)
class Check:
    """A last draw on the surrogate, and its correction by real solves."""

    tail: Tail
    draw: Draw
    band: Band
    corrected: Corrected
    solves: SurrogateCheck


class Learner:
    """The real solves so far, and the surrogate made of them."""

    def __init__(
        self,
        model: Model,
        solve: Solve,
        entries: SolverInputs,
        fit: Fit,
        schedule: Schedule = NEARLY_LINEAR,
        threads: int = 1,
    ) -> None:
        self._schedule, self._threads = schedule, threads
        self.model, self._solve, self._entries, self._fit = model, solve, entries, fit
        self.x = self.gradient = np.empty((0, entries(np.zeros((1, model.dimension))).shape[1]))
        self.factor, self._typical = np.empty(0), np.empty(0, dtype=bool)
        self._inflation = 2.0  # how far real errors have exceeded the predicted ones
        self._surrogate: MechanismSurrogate | None = None
        self.check_needed = math.inf  # solves, if the last round were the final one
        self.has_inherited = False

    def solve(self, u: Floats, stage: str, typical: Bools | bool) -> Floats:
        """`typical` marks samples like those near failure, whose errors the surrogate learns."""
        self.model.announce(stage, len(u))
        # Far samples take longer, so they are dealt out evenly among the workers.
        order = np.argsort(np.arange(len(u)) * GOLDEN_SHARE % 1)
        g, gradient = (each[np.argsort(order)] for each in self._solve(u[order]))
        self.model.evaluations += len(u)
        self.x, self.factor = np.vstack([self.x, self._entries(u)]), np.r_[self.factor, g + 1]
        self.gradient = np.vstack([self.gradient, gradient])
        self._typical = np.r_[self._typical, np.broadcast_to(typical, len(u))]
        return g

    def start_from(self, solves: Solves, inflation: float) -> None:
        """Take in another run's solves, before any of its own."""
        self.x, self.factor, self.gradient, self._typical = solves
        self._inflation, self.has_inherited = inflation, True

    def hand_on(self, library: MechanismLibrary) -> None:
        library.keep(Solves(self.x, self.factor, self.gradient, self._typical), self._inflation)

    def fitted(self) -> MechanismSurrogate:
        self._surrogate = self._fit(
            self.x, self.factor, self.gradient, start=self._surrogate, typical=self._typical
        )
        return self._surrogate

    def learn(self) -> Tail:
        seed = int(self.model.rng.integers(2**62))
        return Tail.of(self.fitted(), self._entries, self.model.dimension, seed, self._threads)

    def refine(self, tail: Tail, leads: Floats, count: int) -> tuple[float, bool]:
        """Solve the leads, and samples near failure.

        Returns how far the samples' errors move log Pf, and whether the surrogate knew the leads:
        none is unexpectedly weak.
        """
        draw = tail.draw(ROUND_SAMPLES)
        rows = near_failure(draw.g, draw.weight, count - len(leads), self.model.rng)
        u = np.vstack([draw.points(rows), leads])
        margins = self.solve(u, "Refining", np.arange(count) < len(rows))
        actual, of_leads = margins[: len(rows)], margins[len(rows) :]
        self._calibrate((actual - draw.g[rows]) / draw.std[rows])
        predicted, std = tail.predict(leads) if len(leads) else (of_leads, of_leads)
        were_known = bool((of_leads > predicted - UNEXPECTED * self._inflation * std).all())
        return self._change(draw, rows, actual), were_known

    def _change(self, draw: Draw, rows: Ints, actual: Floats) -> float:
        # With errors e that do not depend on g, the real probability is the mean of P(g < -e).
        below = np.maximum(_below(draw, np.r_[0, draw.g[rows] - actual]), NEGLIGIBLE)
        if not self._schedule.is_heavy_tailed:
            return abs(math.log(below[1:].mean() / below[0]))
        self.check_needed = draw.band(self._inflation).solves_for(TARGET_COV)
        # Only what the predicted errors and the noise of so few solves do not explain.
        expected = max(float(draw.weight @ ndtr(-draw.g / draw.std)), NEGLIGIBLE)
        noise = below[1:].std() / below[1:].mean() / math.sqrt(len(rows))
        return abs(math.log(below[1:].mean() / expected)) - float(noise)

    def explore(self, tail: Tail, u: Floats) -> tuple[Floats, Floats]:
        """The points that the surrogate called safe and that failed, and their margins."""
        predicted, _ = tail.predict(u)
        actual = self.solve(u, "Looking for other mechanisms", False)
        missed = (predicted > 0) & (actual < 0)
        return u[missed], actual[missed]

    def check(self, tail: Tail, least: int, most: int) -> Check:
        """Solve from `least` to `most` of the samples that carry the estimate."""
        first, limit = self._schedule.final_samples
        draw = tail.draw(min(first, MORE_SAMPLES) if self.model.dimension >= MANY_INPUTS else first)
        band = draw.band(self._inflation)
        while len(draw.g) < limit and _is_noisy(draw, band):
            draw.extend(MORE_SAMPLES)
            band = draw.band(self._inflation)
        chosen, q, actual = self._checking_solves(draw, band, least, most)
        rows, corrected = band.first[chosen], Corrected.of(band, chosen, q, actual)
        if self.has_inherited and len(rows):  # it may have had no round of its own
            self._calibrate((actual - draw.g[rows]) / draw.std[rows])
        passed = corrected.passes(LARGEST_COV, LEAST_EFFECTIVE_SIZE)
        if band.probability <= NEGLIGIBLE:
            passed = corrected.value <= NEGLIGIBLE
        solves = SurrogateCheck(
            predicted=draw.g[rows], std=draw.std[rows], actual=actual, passed=passed
        )
        return Check(tail, draw, band, corrected, solves)

    def _checking_solves(
        self, draw: Draw, band: Band, least: int, most: int
    ) -> tuple[Ints, Floats, Floats]:
        """The samples that were solved, how often each was expected to be, and their margins.

        A smooth step needs under half the solves. As many follow again if their errors are large.
        """
        limit = max(8 * round(SMOOTH_SHARE * most / 8), min(least, most)) if band.step else most
        wanted = 8 * math.ceil(min(band.solves_for(TARGET_COV), limit) / 8)
        count = min(max(wanted, least), limit)

        def solved() -> tuple[Ints, Floats, Floats]:
            chosen, q = band.choose(count, self.model.rng)
            u = draw.points(band.first[chosen])
            return chosen, q, self.solve(u, "Checking the estimate", True)

        first, allowed = solved(), NOISY_COV if count == limit else LARGEST_COV
        found = Corrected.of(band, *first)
        may_pass = found.passes(math.sqrt(2) * LARGEST_COV, 0)  # with twice the solves
        if not (band.step and found.correction_cov > allowed and may_pass and 2 * count <= most):
            return first
        (chosen, q, actual), (more, more_q, more_actual) = first, solved()
        return np.r_[chosen, more], 2 * np.r_[q, more_q], np.r_[actual, more_actual]

    def _calibrate(self, ratios: Floats) -> None:
        """Take in the ratios of some real errors to the predicted ones."""
        is_heavy = self._schedule.is_heavy_tailed  # then a few errors must not set the size of all
        size = 1.25 * np.abs(ratios).mean() if is_heavy else np.sqrt(np.mean(ratios**2))
        self._inflation = float(np.clip(size, 1.2, 3))


def _is_noisy(draw: Draw, band: Band) -> bool:
    return band.probability > NEGLIGIBLE and band.samples.cov(draw.g < 0) > TARGET_COV


def _below(draw: Draw, thresholds: Floats) -> Floats:
    """P(g < threshold) for each."""
    order = np.argsort(draw.g)
    cumulative = np.r_[0.0, np.cumsum(draw.weight[order])]
    return np.minimum(cumulative[np.searchsorted(draw.g[order], thresholds)], 1.0)
