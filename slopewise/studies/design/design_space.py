"""The rectangle of heights and angles: its grid, its test designs and surfaces fitted over it."""

import math
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.io.study_file.design_schema import SpaceTable

_INTERIOR = 8


class Space:
    """A design is a row (height, angle)."""

    def __init__(self, table: SpaceTable) -> None:
        self.low, self.high = np.array([table.height, table.angle]).T
        self.heights = _steps(table.height, table.height_step, 10)
        self.angles = _steps(table.angle, table.angle_step, 20)

    @property
    def grid(self) -> Floats:
        """(heights, angles, 2)"""
        return np.stack(np.meshgrid(self.heights, self.angles, indexing="ij"), axis=-1)

    def test_designs(self, seed: int) -> Floats:
        """Eight designs of a Latin hypercube, then the four corners."""
        rng = np.random.default_rng([seed, 2])
        strata = rng.permuted(np.tile(np.arange(_INTERIOR), (2, 1)), axis=1).T
        shares = (strata + rng.uniform(0.1, 0.9, strata.shape)) / _INTERIOR
        inner = self.rounded(self.low + shares * (self.high - self.low))
        corners = np.where([[0, 0], [0, 1], [1, 0], [1, 1]], self.high, self.low)
        return np.vstack([inner, corners])

    def rounded(self, designs: Floats) -> Floats:
        """Designs inside the space, in round numbers that resolve a thousandth of each range."""
        scale = 10 ** np.ceil(np.log10(100 / (self.high - self.low)))
        return np.clip(np.round(designs * scale) / scale, self.low, self.high)

    def terms(self, designs: Floats) -> Floats:
        h, a = np.moveaxis(2 * (designs - self.low) / (self.high - self.low) - 1, -1, 0)
        return np.stack([np.ones_like(h), h, a, h * h, h * a, a * a], axis=-1)

    def fit(self, designs: Floats, values: Floats) -> "Quadratic":
        coefficients = np.linalg.lstsq(self.terms(designs), values)[0]
        misfit = np.abs(self.terms(designs) @ coefficients - values).max()
        return Quadratic(self, coefficients.astype(float), float(misfit))


@dataclass(frozen=True, eq=False)
class Quadratic:
    """A full quadratic in height and angle, fitted by least squares."""

    space: Space
    coefficients: Floats
    misfit: float  # the largest, at the designs that it was fitted to

    def __call__(self, designs: Floats) -> Floats:
        return self.space.terms(designs) @ self.coefficients

    def contour(self, level: float) -> Floats:
        """Designs along the curve on which it equals `level`; none if that misses the space."""
        sides = np.linspace(self.space.low, self.space.high, 101).T
        designs = np.stack(np.meshgrid(*sides, indexing="ij"), axis=-1)
        found = []
        for lines in (designs, designs.transpose(1, 0, 2)):
            excess = self(lines) - level
            crosses = (excess[:-1] < 0) != (excess[1:] < 0)
            before, after = excess[:-1][crosses], excess[1:][crosses]
            start, stop = lines[:-1][crosses], lines[1:][crosses]
            found.append(start + (before / (before - after))[:, None] * (stop - start))
        return np.vstack(found)

    def middle_of_contour(self, level: float) -> Floats | None:
        curve, span = self.contour(level), self.space.high - self.space.low
        if not len(curve):
            return None
        return curve[np.linalg.norm((curve - curve.mean(axis=0)) / span, axis=1).argmin()]

    def step(self, design: Floats, change: float) -> Floats:
        """The nearest design at which it differs by `change`, to first order."""
        span = self.space.high - self.space.low
        slope = (self(design + 0.01 * np.diag(span)) - self(design - 0.01 * np.diag(span))) / 0.02
        return design + span * slope * change / max(slope @ slope, 1e-12)


def _steps(ends: list[float], step: float | None, default: int) -> Floats:
    """The values from one end by whole steps, and then the other end."""
    low, high = ends
    step = step or (high - low) / default
    count = math.ceil((high - low) / step - 1e-6)
    return np.append(np.round(low + step * np.arange(count), 9), high)
