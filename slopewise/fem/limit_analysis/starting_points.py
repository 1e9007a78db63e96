"""Where the interior-point method begins: from nothing, or from the mean soil's rough solution."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.fem.assembly.loads import Sample
from slopewise.fem.limit_analysis.mohr_coulomb_kkt import DUAL, MEAN_STRESS, SLACK

# Without some of the cold start, a sample that fails by another mechanism stalls at a boundary.
COLD_SHARE = 0.2
LOW_FACTOR = 0.1


@dataclass(frozen=True, eq=False)
class Start:
    """An iterate strictly inside the cones, and the soil that it was made for."""

    sample: Sample
    factor: float
    state: Floats  # (points, 8), with the columns of mohr_coulomb_kkt.py
    displacement: Floats


def starts(sample: Sample, weights: Floats, guide: Start | None) -> Iterator[Start]:
    """The quickest first. The last is for slopes so weak that a run from F = 1 runs away."""
    if guide:
        yield _warm_start(sample, weights, guide)
    yield cold_start(sample, weights)
    yield cold_start(sample, weights, LOW_FACTOR)


def cold_start(sample: Sample, weights: Floats, factor: float = 1.0) -> Start:
    """Equal w s o z everywhere. A slack far below a strong point's strength would stall."""
    state = np.zeros((len(weights), 8))
    reduced = (sample.cohesion + sample.tan_phi) / np.sqrt(factor**2 + sample.tan_phi**2)
    state[:, SLACK], state[:, MEAN_STRESS] = np.maximum(reduced, 1), -1
    state[:, DUAL] = 2 / (len(state) * weights * state[:, SLACK])
    return Start(sample, factor, state, np.zeros_like(sample.forces))


def _warm_start(sample: Sample, weights: Floats, guide: Start) -> Start:
    """A blend of the guide and a cold start (Skajaa, Andersen and Ye 2013).

    F and the duals are first scaled by this soil's strength over the guide's, along the guide's
    mechanism. The start changes how many iterations a solve takes, and not what it must prove.
    """
    work = weights * guide.state[:, DUAL]
    pressure = np.maximum(-guide.state[:, MEAN_STRESS] - guide.sample.pore_pressure, 0)
    own, usual = (
        (work * (soil.cohesion + pressure * soil.tan_phi)).sum() for soil in (sample, guide.sample)
    )
    ratio = float(np.clip(own / usual, 0.1, 10))
    shares = (1 - COLD_SHARE) * np.where(np.arange(8) < DUAL, 1, ratio)
    state = shares * guide.state + COLD_SHARE * cold_start(sample, weights).state
    return Start(sample, ratio * guide.factor, state, shares[DUAL] * guide.displacement)
