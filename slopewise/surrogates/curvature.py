"""A quadratic term that all the mechanisms share, fitted to the solves' gradients.

The heads are far from linear in the permeabilities, and that is much the same for any mechanism.
With z the inputs less their mean, and g the gradients less theirs, H minimises

    |g - H z|^2 + ridge |H|^2,   which for a symmetric H gives   (C + r) H + H (C + r) = B + B'

where C = sum(z z') and B = sum(z g'). H is held in the span of the solves, so it has low rank.
Heads are bounded, so the term z' H z / 2 is too: it levels off beyond the range of the solves.
"""

from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Bools, Floats

RIDGE = 0.2  # of the mean eigenvalue of the solves' Gram matrix
LATEST = 320
WIDEST = 2.0  # a solve's squared distance, over the median's, that still tells of the likely ones
MANY_INPUTS = 1000


def for_products(matrix: Floats, inputs: int) -> Floats:
    """The matrix, in single precision if there are many inputs.

    That halves the time of a product, and errs by about 1e-6 of the factor.
    """
    return matrix.astype(np.float32) if inputs >= MANY_INPUTS else matrix


@dataclass(frozen=True, eq=False)
class Curvature:
    """H = axes half + (axes half)', in the inputs that `columns` marks."""

    columns: Bools
    centre: Floats
    axes: Floats  # (inputs, rank)
    half: Floats  # (rank, inputs)
    usual: float  # the term's median in the solves, and its range there
    reach: float

    @classmethod
    def fit(cls, x: Floats, gradient: Floats, columns: Bools) -> "Curvature":
        x, gradient = x[-LATEST:, columns], gradient[-LATEST:, columns]
        squares = (x**2).sum(axis=1)
        is_near = squares <= WIDEST * np.median(squares) + 9
        centre = x[is_near].mean(axis=0)
        z, g = x[is_near] - centre, gradient[is_near] - gradient[is_near].mean(axis=0)
        mixes, sizes, axes = np.linalg.svd(z, full_matrices=False)
        variances, ridge = sizes[:, None] ** 2, RIDGE * (z**2).sum() / len(z) + 1e-12
        across = sizes[:, None] * (mixes.T @ g)  # B, with its rows along the axes
        within = across @ axes.T
        inside = (within + within.T) / (variances + variances.T + 2 * ridge)
        half = inside @ axes / 2 + (across - within @ axes) / (variances + 2 * ridge)
        terms = ((z @ axes.T) * (z @ half.T)).sum(axis=1)
        axes, half = for_products(axes.T, len(centre)), for_products(half, len(centre))
        return cls(
            columns, centre, axes, half, float(np.median(terms)), float(np.ptp(terms)) + 1e-9
        )

    def __call__(self, x: Floats) -> Floats:
        z = self._centred(x)
        return self.reach * self._levelled(z @ self.axes, z @ self.half.T)

    def with_gradient(self, x: Floats) -> tuple[Floats, Floats]:
        z, gradient = self._centred(x), np.zeros_like(x)
        along, bent = z @ self.axes, z @ self.half.T
        share = self._levelled(along, bent)
        gradient[:, self.columns] = (1 - share**2)[:, None] * (
            along @ self.half + bent @ self.axes.T
        )
        return self.reach * share, gradient

    def _centred(self, x: Floats) -> Floats:
        return np.subtract(x.compress(self.columns, axis=1), self.centre, dtype=self.axes.dtype)

    def _levelled(self, along: Floats, bent: Floats) -> Floats:
        return np.tanh(((along * bent).sum(axis=1) - self.usual) / self.reach)
