"""Importance samples of a surrogate, from a mixture of unit normals about given centres."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import ndtri

from slopewise import job
from slopewise.arrays import Floats, Ints
from slopewise.reliability.active_learning.correction import Band
from slopewise.reliability.limit_state import Model
from slopewise.reliability.weighted_samples import KEPT_BYTES, Record, Samples
from slopewise.surrogates.curvature import MANY_INPUTS

STRIP_VALUES = 2**15  # normals from one stream
# Shares of the samples, and how far toward the centres they lie. The nearer ones bound the
# weights, and describe the rest of the distribution.
RINGS = ((0.7, 1.0), (0.2, 0.6), (0.1, 0.0))


@dataclass(frozen=True, eq=False)
class Mixture(ABC):
    model: Model  # the surrogate's margin
    centres: Floats
    threads: int

    @abstractmethod
    def predict(self, u: Floats) -> tuple[Floats, Floats]:
        """The margin, and the standard deviation of its error. Each may have several columns."""

    def draw(self, count: int) -> "Draw":
        draw = Draw(self, int(self.model.rng.integers(2**62)))
        draw.extend(count)
        return draw

    def weights(self, u: Floats) -> Floats:
        """The standard normal density, over that of the samples."""
        along, squares = u @ self.centres.T, (self.centres**2).sum(axis=1)
        # No centre is far enough from the origin for these to overflow.
        rings = (share * np.exp(scale * along - scale**2 * squares / 2) for share, scale in RINGS)
        return 1 / np.sum([ring.mean(axis=1) for ring in rings], axis=0)


def _normals(stream: np.random.BitGenerator, rows: int, dimension: int) -> np.ndarray:
    """With many inputs, each is one of 65,536 equally likely quantiles, at a quarter of the cost.

    Those reach 4.3 standard deviations from a centre, and the centres lie where the failures are.
    """
    if dimension < MANY_INPUTS:
        return np.random.Generator(stream).standard_normal((rows, dimension), np.float32)
    picks = stream.random_raw(-(-rows * dimension // 4)).view(np.uint16)[: rows * dimension]
    return _quantiles().take(picks).reshape(rows, dimension)


@cache
def _quantiles() -> np.ndarray:
    z = ndtri((np.arange(2**16) + 0.5) / 2**16)
    return (z / z.std()).astype(np.float32)


class Draw:
    """Importance samples. The points are too many to hold, so they are drawn again when needed."""

    def __init__(self, mixture: Mixture, seed: int) -> None:
        self._mixture, self._seed, self._centre = mixture, seed, np.empty(0, dtype=int)
        self.g = self.std = self.weight = self._reach = np.empty(0)

    def extend(self, count: int) -> None:
        mixture, first = self._mixture, len(self.g)
        reach = np.repeat([scale for _, scale in RINGS], [round(s * count) for s, _ in RINGS])
        centre = mixture.model.rng.integers(len(mixture.centres), size=len(reach))
        self._reach, self._centre = np.r_[self._reach, reach], np.r_[self._centre, centre]

        def judged(block: slice) -> tuple[Floats, Floats, Floats]:
            u = self.points(first + np.arange(block.start, block.stop))
            return *mixture.predict(u), mixture.weights(u)

        found = job.in_order(judged, mixture.model.blocks(len(reach)), mixture.threads)
        earlier = [(self.g, self.std, first * self.weight)] if first else []
        self.g, self.std, weight = map(np.concatenate, zip(*earlier, *found, strict=True))
        self.weight = weight / len(weight)

    def band(self, inflation: float) -> Band:
        empty = np.empty((0, self._mixture.model.dimension))
        samples = Samples(
            g=self.g,
            weight=self.weight,
            modes=np.empty((len(self.g), 0)),
            u=empty,
            kept=np.empty(0, dtype=int),
            draws=(len(self.g),),
        )
        return Band.of(
            samples, lambda rows: (self.g[rows], inflation * self.std[rows]), smooths=True
        )

    def points(self, rows: Ints) -> Floats:
        """Each strip of rows has its own stream, so a few rows cost only their own strips."""
        dimension = self._mixture.model.dimension
        u = np.asarray(self._mixture.centres[self._centre[rows]], dtype=float)
        u *= self._reach[rows, None]
        strips, within = np.divmod(rows, max(STRIP_VALUES // dimension, 1))
        noise = np.empty(u.shape, np.float32)
        for strip in np.unique(strips):
            stream, inside = np.random.SFC64([self._seed, strip]), np.flatnonzero(strips == strip)
            noise[inside] = _normals(stream, within[inside].max() + 1, dimension)[within[inside]]
        u += noise
        return u

    def with_inputs(self, samples: Samples) -> Samples:
        """These rows' margins and weights, with as many of their points as are kept."""
        model = self._mixture.model
        record = Record(1, model.seed, KEPT_BYTES / model.dimension)
        record.add(np.empty((len(self.g), 1)), samples.g[:, None])
        chosen = record.samples(samples.weight, draws=samples.draws)
        u = np.empty((len(chosen.kept), model.dimension))
        blocks, threads = list(model.blocks(len(u))), self._mixture.threads
        found = job.in_order(lambda rows: self.points(chosen.kept[rows]), blocks, threads)
        for block, points in zip(blocks, found, strict=True):
            u[block] = points
        return replace(chosen, u=u, modes=samples.modes)
