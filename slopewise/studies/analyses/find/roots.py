"""Where a costly function of one number crosses 0, in few trials.

A trial gives one margin or several, and is met if none is below 0. Each step is a rational
interpolation through three trials, x = (a g + b) / (c g + d) (Jarratt and Nudds 1965), kept within
the bracket. That is exact if the margin is linear in x, and also if its inverse is. A factor of
safety is nearly the one in a strength, and the other in a load.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from slopewise.arrays import Floats

USUAL_TRIALS, MOST_TRIALS = 8, 20
NEAR_A_TURN = 6  # trials that look for a crossing where the margin turns back
NEAR_ENOUGH = 10  # times the noise: a miss that interpolation can finish, once those are spent
SETTLED = 2e-3  # a step, over the value
NARROWEST = 2e-4  # a bracket, over the range or over the value
WIDEST_GAP = 0.4  # between trials, over the range, that spare trials leave
LEVEL = 0.2  # a slope beyond the bracket, over that before it
DECADES = 100  # a gap whose ends differ by this factor is halved on a log scale
ROUNDING = 2e-3  # of a trial, over the bracket

Bracket = tuple[float, float]


class Search:
    """`noise` is how near to 0 a margin must come, and how far it may stray from a smooth curve."""

    def __init__(
        self, evaluate: Callable[[float], ArrayLike], low: float, high: float, noise: float
    ) -> None:
        self._evaluate, self.low, self.high, self.noise = evaluate, low, high, noise
        self.trials: dict[float, Floats] = {}

    def margin(self, x: float) -> float:
        """The least one. Each x is tried only once."""
        if x not in self.trials:
            self.trials[x] = np.atleast_1d(np.asarray(self._evaluate(x), dtype=float))
        return float(self.trials[x].min())

    def brackets(self) -> list[Bracket]:
        """Each two neighbouring trials of which only one is met."""
        pairs = pairwise(sorted(self.trials))
        return [(a, b) for a, b in pairs if (self.margin(a) < 0) != (self.margin(b) < 0)]

    def crossings(self) -> list[Bracket]:
        """The brackets, with those that only noise parts taken as one."""
        clear = [x for x in sorted(self.trials) if abs(self.margin(x)) > 2 * self.noise]
        pairs = pairwise(sorted({self.low, *clear, self.high}))
        return [(a, b) for a, b in pairs if (self.margin(a) < 0) != (self.margin(b) < 0)]

    @property
    def is_monotonic(self) -> bool:
        margins = np.array([self.margin(x) for x in sorted(self.trials)])
        falls = (np.maximum.accumulate(way * margins) - way * margins for way in (1, -1))
        return min(each.max() for each in falls) <= 4 * self.noise

    def survey(self) -> None:
        """Try the ends and the middle. If they show no crossing, look further."""
        for x in (self.low, self.high, self._between(self.low, self.high)):
            self.margin(x)
        if not self.crossings():
            self.fill_gaps(0.3, USUAL_TRIALS)
        for _ in range(NEAR_A_TURN):
            if self.crossings() or self.is_monotonic:
                return
            self.margin(self._beside_nearest())

    def close_in(self, is_strict: bool = False, roughly: bool = False) -> float | None:
        """The crossing, or None if the margin jumps over 0. There must be one bracket.

        If `is_strict`, it is the last trial that is met, even at a jump. If `roughly`, any trial
        within the noise of 0 will do.
        """
        aim, misses = self.noise / 2 if is_strict else 0.0, [np.inf]
        while True:
            met, unmet = self._bracket()
            guess = self.crossing(aim)
            nearest = met if is_strict else min(met, unmet, key=lambda x: abs(self.margin(x)))
            misses.append(miss := abs(self._governing(nearest, unmet) - aim))
            is_near, is_spent = miss <= self.noise - aim, len(self.trials) >= USUAL_TRIALS
            is_settled = abs(guess - nearest) <= SETTLED * max(abs(guess), self._range / 20)
            is_shut = abs(met - unmet) <= NARROWEST * min(self._range, abs(met))
            if is_near and (is_settled or is_spent or is_strict or roughly):
                return nearest if is_strict else guess
            if is_spent and not (is_strict or roughly) and miss <= NEAR_ENOUGH * self.noise:
                return guess
            if is_shut or len(self.trials) >= MOST_TRIALS:
                return met if is_strict else guess if miss <= NEAR_ENOUGH * self.noise else None
            is_stuck = len(misses) > 3 and miss > misses[-3] / 2
            self.margin(self._between(met, unmet, None if is_stuck else guess))

    def fill_gaps(self, widest: float, most_trials: int) -> None:
        """Halve the widest gap between trials, while it is over this share of the range."""
        while len(self.trials) < most_trials:
            a, b = max(pairwise(sorted(self.trials)), key=lambda pair: pair[1] - pair[0])
            if b - a <= widest * self._range:
                return
            self.margin(self._between(a, b))

    def crossing(self, level: float = 0.0) -> float:
        """The estimate, within the bracket, of where the last margin to reach this level does."""
        met, unmet = self._bracket()
        short = np.flatnonzero(self.trials[unmet] < level).tolist()
        each = (self._crossing_of(row, level, met, unmet) for row in short)
        return min(each, key=lambda x: abs(x - met), default=unmet)

    def shifted_crossing(self, x: float, level: float) -> float:
        """Where a margin that is 0 at x has this small value. It may lie outside the bracket."""
        apart = (t for t in self.trials if abs(self.margin(t)) > 4 * self.noise)
        others = _nearest_to(x, apart) or _nearest_to(x, self.trials)
        points = [(x, -level), *((t, self.margin(t) - level) for t in others)]
        straight, curved = interpolated(points[:2]), interpolated(points[:3])
        found = curved if 0.5 <= (curved - x) / (straight - x or np.inf) <= 2 else straight
        return float(np.clip(found if np.isfinite(found) else x, self.low, self.high))

    @property
    def _range(self) -> float:
        return self.high - self.low

    def _bracket(self) -> Bracket:
        """Its met end, and the other. If noise has made several, it is the one nearest to 0."""
        a, b = min(self.brackets(), key=lambda ends: min(abs(self.margin(x)) for x in ends))
        return (a, b) if self.margin(a) >= 0 else (b, a)

    def _governing(self, x: float, unmet: float) -> float:
        """The least at x of the margins that cross. Another may be small, and yet never move."""
        return float(self.trials[x][self.trials[unmet] < 0].min())

    def _crossing_of(self, row: int, level: float, met: float, unmet: float) -> float:
        margins = {x: float(each[row]) - level for x, each in self.trials.items()}
        beyond = _nearest_to(met, (x for x in margins if (x - met) * (met - unmet) > 0))
        behind = _nearest_to(met, (x for x in margins if (x - unmet) * (unmet - met) >= 0))

        def slope(a: float, b: float) -> float:
            return abs((margins[a] - margins[b]) / (a - b))

        # Once another slide governs, the margin levels off, and says nothing of the crossing.
        is_level = bool(beyond) and slope(met, beyond[0]) < LEVEL * slope(met, behind[-1])
        is_behind = is_level and margins[met] > self.noise
        usable = behind if is_behind else [met, *beyond[:2], *behind[:2]]
        best = self._distinct(sorted(usable, key=lambda x: abs(margins[x])), margins)
        choices = [best[:3], best[:2]] if is_level else [best[:3], [met, *behind[:2]], [met, unmet]]
        for through in (each for each in choices if len(each) > 1):
            guess = interpolated((x, margins[x]) for x in through)
            if min(met, unmet) <= guess <= max(met, unmet):
                return guess
        # Half of the secant's step, since a margin that levels off crosses before its chord does.
        return unmet + (met - unmet) * margins[unmet] / (margins[unmet] - margins[met]) / 2

    def _distinct(self, places: list[float], margins: dict[float, float]) -> list[float]:
        """Two trials whose margins differ by little more than noise give no slope."""
        kept: list[float] = []
        for x in places:
            if all(abs(margins[x] - margins[other]) > 2 * self.noise for other in kept):
                kept.append(x)
        return kept

    def _beside_nearest(self) -> float:
        """The middle of the wider gap beside the trial that comes nearest to a crossing."""
        places = sorted(self.trials)
        index = int(np.argmin([abs(self.margin(x)) for x in places]))
        around = pairwise(places[max(index - 1, 0) : index + 2])
        return self._between(*max(around, key=lambda pair: pair[1] - pair[0]))

    def _between(self, a: float, b: float, guess: float | None = None) -> float:
        """A round number near the guess, or else near the middle, and strictly between the two."""
        a, b = sorted((a, b))
        middle = np.sqrt(a * b) if 0 < DECADES * a < b else (a + b) / 2
        x = guess if guess is not None and a < guess < b else middle
        return rounded(x, min(ROUNDING * (b - a), 0.05 * min(x - a, b - x)))


def _nearest_to(x: float, places: Iterable[float]) -> list[float]:
    return sorted(places, key=lambda place: abs(place - x))


def interpolated(points: Iterable[tuple[float, float]]) -> float:
    """The x at which g is 0, on the line through two points (x, g) or the hyperbola through three.

    It is NaN if they are level, or if the hyperbola has a pole among them.
    """
    x, g = np.array(sorted(points)).T
    with np.errstate(all="ignore"):
        first, second = (g[[1, -1]] - g[0]) / (x[[1, -1]] - x[0])
        if len(x) == 2:
            return float(x[0] - g[0] / first)
        if not (np.diff(g) * first > 0).all():
            return np.nan
        return float(x[0] - g[0] / (first - g[1] * (second - first) / (g[2] - g[1])))


def rounded(x: float, step: float) -> float:
    """The number with the fewest figures that lies within half a step of x."""
    return round(float(x), -int(np.floor(np.log10(step)))) if step > 0 else float(x)
