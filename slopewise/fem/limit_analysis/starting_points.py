"""Where the interior-point method begins: from nothing, or from a like soil's rough solution."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.fem.assembly.criteria import BEDDED, CUT_OFF
from slopewise.fem.assembly.loads import PointValues
from slopewise.fem.limit_analysis import link_limits
from slopewise.fem.limit_analysis.criteria_state import (
    BED_DUAL,
    BED_SLACK,
    COLUMNS,
    CUT_DUAL,
    CUT_SLACK,
)
from slopewise.fem.limit_analysis.mohr_coulomb_kkt import DUAL, MEAN_STRESS, SLACK
from slopewise.section.strength import Curve

# Without some of the cold start, a sample that fails by another mechanism stalls at a boundary.
COLD_SHARE = 0.2
LOW_FACTOR = 0.1
UNLIKE = 1.5  # times the highest start. Soil that much stronger is solved sooner from a cold start
_HOLDING = 2.0  # a link is expected to carry at most this times its force in the guide


@dataclass(frozen=True, eq=False)
class Start:
    """An iterate strictly inside the cones, and the soil that it was made for."""

    sample: PointValues
    factor: float
    state: Floats  # with the columns of mohr_coulomb_kkt.py, or of criteria_state.py
    displacement: Floats
    links: Floats  # with the columns of link_limits.py


@dataclass(frozen=True, eq=False)
class Guide(Start):
    """One soil's rough solution. What every sample needs of it is worked out once."""

    weights: Floats
    highest: float = np.inf  # the factor that a start from it may have

    def resistance(self, soil: PointValues) -> float:
        """The work that a soil's strength does on this mechanism."""
        total = (self._flow * _strength(soil, self._pressure)).sum()
        if soil.criteria:
            slip = self.weights * self.state[:, BED_DUAL : BED_DUAL + 2].sum(axis=1)
            total += slip @ _bedding_strength(soil, self._pressure)
        stretch = self.links[:, link_limits.DUAL] - self.links[:, link_limits.DUAL + 1]
        return float(
            total + np.minimum(soil.capacities, _HOLDING * self._link_forces) @ np.abs(stretch)
        )

    @cached_property
    def own_resistance(self) -> float:
        return self.resistance(self.sample)

    @cached_property
    def is_primal(self) -> Bools:
        column = np.arange(self.state.shape[1])
        return (column < DUAL) | ((column >= CUT_SLACK) & (column < CUT_DUAL))

    @cached_property
    def _link_forces(self) -> Floats:
        return self.factor * np.abs(self.links[:, link_limits.FORCE])

    @cached_property
    def _flow(self) -> Floats:
        return self.weights * self.state[:, DUAL]

    @cached_property
    def _pressure(self) -> Floats:
        return np.maximum(-self.state[:, MEAN_STRESS] - self.sample.pore_pressure, 0)


def starts(sample: PointValues, weights: Floats, guide: Guide | None) -> Iterator[Start]:
    """The quickest first. The last is for slopes so weak that a run from F = 1 runs away."""
    if guide:
        ratio = min(max(guide.resistance(sample) / guide.own_resistance, 0.1), 10.0)
        if ratio * guide.factor <= UNLIKE * guide.highest:
            yield _warm_start(sample, weights, guide, ratio)
    yield cold_start(sample, weights)
    yield cold_start(sample, weights, LOW_FACTOR)


def cold_start(sample: PointValues, weights: Floats, factor: float = 1.0) -> Start:
    """Equal w s o z everywhere. A slack far below a strong point's strength would stall."""
    state = np.zeros((len(weights), COLUMNS if sample.criteria else 8))
    reduced = _strength(sample, 1.0) / np.sqrt(factor**2 + sample.tan_phi**2)
    state[:, SLACK], state[:, MEAN_STRESS] = np.maximum(reduced, 1), -1
    state[:, DUAL] = 2 / (len(state) * weights * state[:, SLACK])
    if sample.kinds is not None:
        cut = sample.criteria["tensile_strength"] + 1
        bed = np.maximum(_bedding_strength(sample, 1.0) / factor, 1)
        limits = [(CUT_OFF, CUT_SLACK, CUT_DUAL, cut)]
        limits += [(BEDDED, BED_SLACK + way, BED_DUAL + way, bed) for way in range(2)]
        for kind, slack, dual, value in limits:
            has = sample.kinds & kind > 0
            state[has, slack], state[has, dual] = (
                value[has],
                2 / (len(state) * weights * value)[has],
            )
    room = np.maximum(sample.capacities / factor, 1)
    links = np.column_stack([0 * room, room, room, *[2 / (len(state) * room)] * 2])
    return Start(sample, factor, state, np.zeros_like(sample.forces), links)


def _strength(sample: PointValues, pressure: Floats | float) -> Floats:
    """Roughly, if the envelope is curved."""
    straight = sample.cohesion + pressure * sample.tan_phi
    if not sample.criteria:
        return straight
    scale, shift, power = (sample.criteria[name] for name in Curve._fields)
    return straight + scale * (pressure + shift) ** power / 2


def _bedding_strength(sample: PointValues, pressure: Floats | float) -> Floats:
    return sample.criteria["bedding_cohesion"] + pressure * sample.criteria["bedding_tan_phi"]


def _warm_start(sample: PointValues, weights: Floats, guide: Guide, ratio: float) -> Start:
    """A blend of the guide and a cold start (Skajaa, Andersen and Ye 2013).

    F and the duals are first scaled by the `ratio` of this soil's strength to the guide's, along
    the guide's mechanism. The start changes how many iterations a solve takes, and not what it must
    prove.
    """
    dual_share = (1 - COLD_SHARE) * ratio
    state = np.where(guide.is_primal, 1 - COLD_SHARE, dual_share) * guide.state
    is_primal = np.arange(link_limits.COLUMNS) < link_limits.DUAL
    links, cold = (
        np.where(is_primal, 1 - COLD_SHARE, dual_share) * guide.links,
        cold_start(sample, weights),
    )
    state, links = state + COLD_SHARE * cold.state, links + COLD_SHARE * cold.links
    factor = min(ratio * guide.factor, guide.highest)
    return Start(sample, factor, state, dual_share * guide.displacement, links)
