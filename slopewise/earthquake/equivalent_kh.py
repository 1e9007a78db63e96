"""The pseudo-static coefficient that is equivalent to an allowable displacement d.

The slip D falls as the critical kh, ky, rises. So for one draw of the shaking and of the model's
scatter, D > d exactly when ky is below some k*, and so exactly when the factor of safety at
kh = k* is below 1. No sample of the soil needs its own ky. The exceedance curve of k* is

    H(k) = P(D > d, given ky = k), averaged over the shaking.

k* is 0 where the shaking cannot move any slope that far. The shaking must be independent of ky.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from slopewise.arrays import Floats
from slopewise.earthquake.empirical import protocol
from slopewise.earthquake.empirical.protocol import EmpiricalModel
from slopewise.earthquake.record_suite import HIGHEST_KH, LEAST_KH, RecordSuite
from slopewise.earthquake.shaking import Shaking
from slopewise.variables.distributions import Distribution, Scores
from slopewise.variables.hazard_table import Table

FIRST_POINTS, HALVINGS, MOST_POINTS = 40, 7, 400
TOLERANCE = 0.002  # of H between the table's points, as a share of it
NEGLIGIBLE = 1e-16
RISER = 1e-7  # the width of a stair's riser, as a share of its kh
_ALL = np.array([-np.inf])
_EDGES = np.linspace(-6, 8.5, 291)  # of the bands of a normal from which shaking is drawn


@dataclass(frozen=True)
class Fixed(Distribution):
    """One value for certain. It keeps the place of k* among the normals."""

    value: float

    @property
    def mean(self) -> float:
        return self.value

    @property
    def std(self) -> float:
        return 0.0

    def from_standard(self, z: Floats) -> Floats:
        return np.full(np.shape(z), self.value)

    def derivative(self, z: Floats) -> Floats:
        return np.zeros(np.shape(z))

    def scores(self, z: Floats) -> Scores:
        return None, None


@dataclass(frozen=True, eq=False)
class EquivalentKh:
    model: RecordSuite | EmpiricalModel
    shaking: Shaking
    allowable: float  # m

    @property
    def has_stairs(self) -> bool:
        """Whether it takes only a few values, one for each motion."""
        is_of_records = isinstance(self.model, RecordSuite) and not self.shaking.variables
        return is_of_records and isinstance(self.law, Table)

    @cached_property
    def law(self) -> Table | Fixed:
        """Its numbers are rounded, so that another processor gives a run the same identity."""
        if isinstance(self.model, RecordSuite) and not self.shaking.variables:
            level = self.shaking.means[self.model.level_key]
            return _stairs(_rounded(self.model.equivalent_khs(level, self.allowable)))
        kh, chances = map(_rounded, self._points())
        if chances[0] < NEGLIGIBLE:
            return Fixed(0.0)
        kept = np.count_nonzero(chances[:-1] >= NEGLIGIBLE) or 1
        values, exceedance = np.r_[0, kh[: kept + 1]], np.r_[chances[0], chances[:kept], 0]
        return Table(tuple(values.tolist()), tuple(exceedance.tolist()))

    @property
    def probability(self) -> float:
        """That of a k* above 0."""
        return law.exceedance[0] if isinstance(law := self.law, Table) else float(law.value > 0)

    @property
    def when_shaken(self) -> Table | Fixed:
        """The distribution of k*, given that it is above 0."""
        if not isinstance(law := self.law, Table):
            return law
        return Table(law.values, tuple(each / self.probability for each in law.exceedance))

    def levels_given(self, kh: Floats, rng: np.random.Generator) -> Floats:
        """A draw of the first random input of the shaking for each value of k*, by Bayes's rule."""
        points = np.array(self.law.values[1:] if isinstance(self.law, Table) else [HIGHEST_KH])
        edges = np.r_[_ALL, _EDGES]
        joint = np.column_stack([ndtr(-edges), self._exceedance(points, edges), 0 * ndtr(edges)])
        within = np.minimum.accumulate(np.maximum(-np.diff(joint, axis=1), 0), axis=0)
        spans, normals, shares = np.searchsorted(points, kh), np.empty(len(kh)), rng.random(len(kh))
        for span in np.unique(spans):
            above = within[1:, span] / (within[0, span] or 1)
            normals[spans == span] = np.interp(-shares[spans == span], -above, _EDGES)
        return self.shaking.levels(normals)

    def _points(self) -> tuple[Floats, Floats]:
        """H, at points that are added until its logarithm is nearly linear between them."""
        least = LEAST_KH if isinstance(self.model, RecordSuite) else protocol.LEAST_KH
        kh = np.geomspace(least, HIGHEST_KH, FIRST_POINTS)
        chances, is_open = self._exceedance(kh, _ALL)[0], np.ones(len(kh) - 1, dtype=bool)
        for _ in range(HALVINGS):
            spans = np.flatnonzero(is_open & (chances[:-1] >= NEGLIGIBLE))
            if not len(spans) or len(kh) + len(spans) > MOST_POINTS:
                break
            middles = (kh[spans] + kh[spans + 1]) / 2
            found = self._exceedance(middles, _ALL)[0]
            between = np.sqrt(chances[spans] * chances[spans + 1])
            is_open[spans] = np.abs(found - between) > 4 * TOLERANCE * found  # halving quarters it
            is_open[spans] |= chances[spans + 1] == 0
            is_open = np.insert(is_open, spans + 1, is_open[spans])
            kh, chances = np.insert(kh, spans + 1, middles), np.insert(chances, spans + 1, found)
        return kh, np.minimum(np.maximum.accumulate(chances[::-1])[::-1], 1)

    def _exceedance(self, kh: Floats, edges: Floats) -> Floats:
        """(edges, kh): the probability that k* is above kh, and the first normal above the edge."""
        if isinstance(self.model, RecordSuite):
            total, count, beyond = np.zeros((len(edges), len(kh))), 0, ndtr(-edges)[:, None]
            for levels in self.model.needed_levels(kh, self.allowable):
                total += np.minimum(ndtr(-self.shaking.normals_of(levels)), beyond)
                count += 1
            return total / count
        normals, weights, values = self.shaking.quadrature
        chances = (self.model.predict(each, values).exceeding(self.allowable) for each in kh)
        rows = np.column_stack([(weights * each).sum(axis=1) for each in chances])
        above = np.vstack([np.cumsum(rows[::-1], axis=0)[::-1], np.zeros(len(kh))])
        return above[np.searchsorted(normals, edges)]


def _stairs(each_one: Floats) -> Table | Fixed:
    values, counts = np.unique(each_one, return_counts=True)
    if len(values) == 1:
        return Fixed(float(values[0]))
    before, after = (len(each_one) - counts.cumsum() + [counts, 0 * counts]) / len(each_one)
    kh = np.column_stack([values * (1 - RISER), values])[values > 0].ravel()
    chances = np.column_stack([before, after])[values > 0].ravel()
    return Table((0.0, *kh.tolist()), (float(chances[0]), *chances.tolist()))


def _rounded(values: Floats) -> Floats:
    return np.array([float(f"{each:.6g}") for each in values])
