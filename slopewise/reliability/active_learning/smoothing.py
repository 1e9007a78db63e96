"""A smooth step in place of "it fails", so that each checking solve tells of the surrogate's error.

A solve on the right side of zero says nothing to a count of failures, however wrong its prediction.
So a solve with the margin g counts as S = Phi(-(g + shift) / width) of a failure. The shift is the
one at which S and the count have the same mean on the surrogate. If ln P(g < x) rises at the rate
lambda, that is lambda width^2 / 2.

Its limit is that the real margins must thin out as the surrogate's do, within a few widths of zero.
A rate that is wrong by 10% moves the probability by at most 2.5%. So the step stays sharp where the
surrogate's tail is not nearly exponential, as at a plateau or a bounded input's end.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, owens_t

from slopewise.arrays import Floats

# The widest step: in the surrogate's errors, and in units of 1 / lambda.
WIDEST_IN_ERRORS, WIDEST_IN_TAIL = 3.0, 0.7
CHECKED = np.array([-2.0, -1.0, 1.0, 2.0])  # widths from zero
LARGEST_BEND = 0.3  # of ln P(g < x) from its straight line, at those margins
HALVINGS = 3
REACH = 4.0  # widths, beyond which a solve counts as safe


@dataclass(frozen=True)
class SmoothStep:
    width: float
    shift: float

    @classmethod
    def suiting(cls, margin: Floats, std: Floats, weight: Floats) -> "SmoothStep | None":
        """The step for weighted samples of a surrogate, in ascending order of their margins."""
        chance, cumulative = ndtr(-margin / std), np.cumsum(weight)
        doubt, failing = weight * chance * (1 - chance), weight[margin < 0].sum()
        if not doubt.any() or not failing:
            return None
        depth = -margin[np.searchsorted(cumulative, failing / np.e)]
        width = min(WIDEST_IN_ERRORS * np.average(std, weights=doubt), WIDEST_IN_TAIL * depth)
        for _ in range(HALVINGS):
            below = np.r_[1e-300, cumulative][np.searchsorted(margin, width * CHECKED)]
            if np.abs(np.log(below / failing) - width * CHECKED / depth).max() <= LARGEST_BEND:
                return cls._matching(float(width), margin, std, weight)
            width /= 2
        return None

    @classmethod
    def _matching(
        cls, width: float, margin: Floats, std: Floats, weight: Floats
    ) -> "SmoothStep | None":
        from scipy.optimize import brentq

        probability = weight @ ndtr(-margin / std)

        def excess(shift: float) -> float:
            return float(weight @ cls(width, shift).mean(margin, std) - probability)

        if not excess(-width) > 0 > excess(width):
            return None
        return cls(width, brentq(excess, -width, width, xtol=1e-4 * width))

    def __call__(self, margin: Floats) -> Floats:
        """The share of a failure that a solve with this margin counts as."""
        steps = (margin + self.shift) / self.width
        return np.where(steps < REACH, ndtr(-steps), 0.0)

    def mean(self, margin: Floats, std: Floats) -> Floats:
        """The mean of that share, for a margin that is predicted with a normal error."""
        return ndtr(-(margin + self.shift) / np.hypot(self.width, std))

    def variance(self, margin: Floats, std: Floats) -> Floats:
        """Its variance, from the bivariate normal integral in terms of Owen's T."""
        mean, scaled = self.mean(margin, std), (margin + self.shift) / np.hypot(self.width, std)
        slope = self.width / np.sqrt(self.width**2 + 2 * std**2)
        return np.maximum(mean * (1 - mean) - 2 * owens_t(scaled, slope), 0)
