"""Bisection and linked-list sifting: two ways to choose viscoplastic trials.

After Du, Xu, Luo and Li (2018). Both give the middle of the last bracket. The published sifting
gives its upper end, which is half a step unsafe on average.
"""

import math
from collections.abc import Generator

from slopewise.arrays import Floats
from slopewise.fem.assembly.loads import PointValues
from slopewise.fem.solution import HIGHEST, LOWEST, Solution
from slopewise.fem.viscoplasticity.iteration import Outcome, Trial

FIRST_BRACKET = 5.0
FIRST_STEP = 0.1
ROUNDING = 1e-9

Trials = Generator[Trial, Outcome, None]


class Bracket:
    """One sample's bracket, which its trials narrow. No trial goes above `ceiling`."""

    def __init__(self, sample: PointValues, tan_psi: Floats, ceiling: float = HIGHEST) -> None:
        self.sample, self.tan_psi, self.ceiling = sample, tan_psi, ceiling
        self.stands, self.fails = 0.0, math.inf
        self.trials = self.iterations = 0
        self.mechanism: Floats | None = None

    @property
    def solution(self) -> Solution:
        factor = self.stands if self.fails == math.inf else (self.stands + self.fails) / 2
        factor = 0.0 if self.fails <= LOWEST + ROUNDING else factor
        return Solution(factor, (self.stands, self.fails), self.trials, self.iterations)

    def bisect(self, tolerance: float) -> Trials:
        """Halve [0, 5], and double its upper end whenever the slope stands there."""
        top = min(FIRST_BRACKET, self.ceiling)
        while self._is_open(tolerance):
            top = min(top, self.fails)
            if top - self.stands > tolerance + ROUNDING:
                yield from self._attempt((self.stands + top) / 2)
            else:
                yield from self._attempt(top)
                top = min(2 * top, self.ceiling)

    def sift(self, tolerance: float) -> Trials:
        """Climb in steps of 0.1 until a trial fails, then again inside the bracket, more finely.

        Only failing trials run to the iteration limit, and each climb has at most one.
        """
        step = max(FIRST_STEP, tolerance)
        while self._is_open(tolerance):
            if self.stands + step >= self.fails - ROUNDING:
                step = max(step / 10, tolerance)
            elif self.fails == math.inf and self.stands >= 100 * step - ROUNDING:
                step *= 10
            else:
                yield from self._attempt(min(round(self.stands + step, 12), self.ceiling))

    def _is_open(self, tolerance: float) -> bool:
        narrow = self.fails - self.stands <= tolerance + ROUNDING
        return not narrow and self.stands < self.ceiling and self.fails > LOWEST

    def _attempt(self, factor: float) -> Trials:
        outcome = yield Trial(self.sample, self.tan_psi, factor)
        self.trials, self.iterations = self.trials + 1, self.iterations + outcome.iterations
        if outcome.stands:
            self.stands = factor
        else:
            self.fails, self.mechanism = factor, outcome.last_change
