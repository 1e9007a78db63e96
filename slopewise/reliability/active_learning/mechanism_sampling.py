"""Weighted samples of the mechanism surrogate's lower tail.

A short subset simulation finds where the surrogate fails, and which mechanisms fail there. Then
importance sampling along those mechanisms' design directions gives the probability, from about a
fiftieth of the calls that subset simulation would need for the same precision.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import log_ndtr, logsumexp, softmax

from slopewise.arrays import Floats
from slopewise.reliability.limit_state import Model
from slopewise.reliability.simulation.subset_levels import run_levels
from slopewise.reliability.weighted_samples import Record, Samples
from slopewise.surrogates.mechanisms import MechanismSurrogate, Planes

FARTHEST = 8.0
CENTRES = 48
LEVEL_SAMPLES, LEVELS = 400, 12
# Shares of the samples, and how far toward the centres they lie. The nearer ones bound the
# weights, and describe the rest of the distribution.
RINGS = ((0.7, 1.0), (0.2, 0.6), (0.1, 0.0))


class SolverInputs(Protocol):
    """The inputs in which the planes are linear."""

    def __call__(self, u: Floats) -> Floats: ...

    def pullback(self, u: Floats, gradient: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Tail:
    """A surrogate, and the centres of unit normals that cover its failure region."""

    model: Model  # the surrogate's margin
    centres: Floats
    levels: tuple[float, ...]

    @classmethod
    def of(
        cls, surrogate: MechanismSurrogate, entries: SolverInputs, dimension: int, seed: int
    ) -> "Tail":
        model = Model(lambda u: surrogate.mean(entries(u)) - 1, dimension, seed)
        directions, distances = _design_points(surrogate.planes, entries, dimension)
        likely = model.rng.choice(len(distances), CENTRES, p=softmax(log_ndtr(-distances)))
        subset_run = run_levels(model, LEVEL_SAMPLES, max_levels=LEVELS)
        samples = subset_run.samples
        failing = np.flatnonzero(samples.g[samples.kept] < 0)
        centres = distances[likely, None] * directions[likely]
        if len(failing):
            weight = samples.weight[samples.kept[failing]]
            u = samples.u[model.rng.choice(failing, CENTRES, p=weight / weight.sum())]
            along = directions[surrogate.planes(entries(u)).argmin(axis=1)]
            centres = np.vstack([centres[::2], (u * along).sum(axis=1, keepdims=True) * along])
        return cls(model, centres, subset_run.thresholds)

    def draw(self, count: int) -> "Draw":
        model, sizes = self.model, [round(share * count) for share, _ in RINGS]
        reach = np.repeat([scale for _, scale in RINGS], sizes)
        centre = model.rng.integers(len(self.centres), size=len(reach))
        draw = Draw(self, reach, centre, int(model.rng.integers(2**62)))
        for block in model.blocks(len(reach)):
            u = draw.block(block)
            draw.margins.append(model(u)[:, 0])
            draw.weights.append(self._weights(u) / len(reach))
        return draw

    def _weights(self, u: Floats) -> Floats:
        along, squares = u @ self.centres.T, (self.centres**2).sum(axis=1)
        rings = [
            np.log(share) + logsumexp(scale * along - scale**2 * squares / 2, axis=1)
            for share, scale in RINGS
        ]
        return len(squares) * np.exp(-logsumexp(rings, axis=0))


class Draw:
    """Importance samples. The points are too many to hold, so they are drawn again when needed."""

    def __init__(self, tail: Tail, reach: Floats, centre: np.ndarray, seed: int) -> None:
        self._tail, self._reach, self._centre, self._seed = tail, reach, centre, seed
        self.margins: list[Floats] = []
        self.weights: list[Floats] = []

    @property
    def g(self) -> Floats:
        return np.concatenate(self.margins)

    @property
    def weight(self) -> Floats:
        return np.concatenate(self.weights)

    def block(self, rows: slice) -> Floats:
        rng = np.random.Generator(np.random.SFC64([self._seed, rows.start]))
        shift = self._reach[rows, None] * self._tail.centres[self._centre[rows]]
        return shift + rng.standard_normal(shift.shape, dtype=np.float32)

    def points(self, rows: np.ndarray) -> Floats:
        """The points of these rows, which ascend."""
        parts = []
        for block in self._tail.model.blocks(len(self._reach)):
            if len(inside := rows[(rows >= block.start) & (rows < block.stop)]):
                parts.append(self.block(block)[inside - block.start])
        return np.concatenate(parts)

    def below(self, thresholds: Floats) -> Floats:
        """P(g < threshold) for each."""
        order = np.argsort(self.g)
        cumulative = np.r_[0.0, np.cumsum(self.weight[order])]
        return np.minimum(cumulative[np.searchsorted(self.g[order], thresholds)], 1.0)

    def samples(self, shift: float) -> Samples:
        """With `shift` added to every margin."""
        model, g = self._tail.model, self.g + shift
        record = Record(model.dimension, model.seed)
        for block in model.blocks(len(g)):
            record.add(self.block(block), g[block, None])
        return record.samples(self.weight, draws=(len(g),))


def _design_points(planes: Planes, entries: SolverInputs, dimension: int) -> tuple[Floats, Floats]:
    """Each plane's direction and distance to failure, by Hasofer and Lind's iteration."""
    u = np.zeros((len(planes), dimension))
    for _ in range(5):
        factor, by_entry = planes.each(entries(u))
        gradient = entries.pullback(u, by_entry)
        size = np.linalg.norm(gradient, axis=1) + 1e-12
        direction = -gradient / size[:, None]
        distance = np.clip((direction * u).sum(axis=1) + (factor - 1) / size, 0, FARTHEST)
        u = distance[:, None] * direction
    return direction, distance
