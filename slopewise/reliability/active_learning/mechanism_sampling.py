"""Weighted samples of the mechanism surrogate's lower tail.

A short subset simulation finds where the surrogate fails, and which mechanisms fail there. Then
importance sampling along those mechanisms' design directions gives the probability, from about a
fiftieth of the calls that subset simulation would need for the same precision.
"""

from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
from scipy.special import log_ndtr, ndtr, softmax

from slopewise import job
from slopewise.arrays import Bools, Floats
from slopewise.reliability.active_learning.mixture_sampling import Mixture
from slopewise.reliability.limit_state import Model, block_for
from slopewise.reliability.simulation.subset_levels import run_levels
from slopewise.surrogates.mechanisms import MechanismSurrogate, Planes

FARTHEST = 8.0
CENTRES = 48
# A centre serves the design points within this distance. This share may be left with none.
REACH, UNCOVERED = 1.75, 0.01
MOST_THREADS = 4  # memory sets the pace beyond that, and each holds a block
FEW_INPUTS = 12
LEVEL_SAMPLES, LEVELS = 400, 12
MOST_STEPS, SMALL_STEP = 8, 0.15  # toward a design point, in standard deviations
PLANE_VALUES = 2**17  # of the planes whose design points are sought together


class SolverInputs(Protocol):
    """The inputs in which the planes are linear."""

    def __call__(self, u: Floats) -> Floats: ...

    def pullback(self, u: Floats, gradient: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Tail(Mixture):
    """A surrogate, and the centres of unit normals that cover its failure region."""

    levels: tuple[float, ...]
    surrogate: MechanismSurrogate
    entries: SolverInputs
    directions: Floats  # to each plane's design point
    distances: Floats

    @classmethod
    def of(
        cls,
        surrogate: MechanismSurrogate,
        entries: SolverInputs,
        dimension: int,
        seed: int,
        threads: int = 1,
    ) -> "Tail":
        model = Model(lambda u: surrogate.mean(entries(u)) - 1, dimension, seed)
        model.block = block_for(max(dimension, len(surrogate.planes.resist)))
        search = partial(_design_points, surrogate.planes, entries, dimension)
        size = max(PLANE_VALUES // dimension, 1)
        blocks = [slice(start, start + size) for start in range(0, len(surrogate.planes), size)]
        threads, levels_of = min(threads, MOST_THREADS), partial(run_levels, max_levels=LEVELS)
        running = job.submit(
            partial(levels_of, model, LEVEL_SAMPLES), threads if threads > 1 else 0
        )
        found = zip(*job.in_order(search, blocks, threads), strict=True)
        (directions, distances), subset_run = map(np.concatenate, found), job.result_of(running)
        shares, designs = _shares(directions, distances), distances[:, None] * directions
        centres = designs[model.rng.choice(len(designs), CENTRES, p=shares)]
        samples = subset_run.samples
        failing = np.flatnonzero(samples.g[samples.kept] < 0)
        if len(failing):
            weight = samples.weight[samples.kept[failing]]
            u = samples.u[model.rng.choice(failing, CENTRES, p=weight / weight.sum())]
            along = directions[surrogate.planes(entries(u)).argmin(axis=1)]
            # With many inputs, all of a sample but its part along the mechanism is noise.
            seen = u if dimension <= FEW_INPUTS else (u * along).sum(axis=1, keepdims=True) * along
            centres = np.vstack([centres[::2], seen])
        centres = np.vstack([centres, designs[_uncovered(designs, shares, centres)]])
        levels = subset_run.thresholds
        return cls(model, centres, threads, levels, surrogate, entries, directions, distances)

    def predict(self, u: Floats) -> tuple[Floats, Floats]:
        """The margin, and the standard deviation of its error."""
        factor, std = self.surrogate.predict(self.entries(u))
        return factor - 1, std


def _shares(directions: Floats, distances: Floats) -> Floats:
    """Each plane's part of the union of their failures (Karp and Luby 1983).

    Its own probability is divided by the number of planes that fail with it. Without that, a
    mechanism that was solved once would be lost beside one that was solved a hundred times.
    """
    cosines = np.clip(directions @ directions.T, -1, 1)
    depth = distances + 1 / (1 + distances)  # of a typical failure
    together = ndtr((cosines * depth[:, None] - distances) / np.sqrt(1 + 1e-9 - cosines**2))
    return softmax(log_ndtr(-distances) - np.log(np.maximum(together.sum(axis=1), 1)))


def _uncovered(designs: Floats, shares: Floats, centres: Floats) -> list[int]:
    """Design points to add as centres, until nearly every plane that matters has one near it.

    A mechanism with none has few samples, of huge weight. Most draws then have none of them, and
    give too low a probability with too small an error.
    """

    def are_far(points: Floats) -> Bools:
        squares = (designs**2).sum(axis=1)[:, None] + (points**2).sum(axis=1)
        return (squares - 2 * designs @ points.T).min(axis=1) > REACH**2

    left, added = shares * are_far(centres), []
    while left.sum() > UNCOVERED:
        added.append(int(left.argmax()))
        left *= are_far(designs[added[-1:]])
    return added


def _design_points(
    planes: Planes, entries: SolverInputs, dimension: int, block: slice
) -> tuple[Floats, Floats]:
    """Each plane's direction and distance to failure, by Hasofer and Lind's iteration."""
    own = np.arange(len(planes))[block]
    (u, direction), moving = np.zeros((2, len(own), dimension)), np.arange(len(own))
    for step in range(MOST_STEPS):
        factor, by_entry = planes.each(entries(now := u[moving]), own[moving])
        gradient = entries.pullback(now, by_entry)
        size = np.linalg.norm(gradient, axis=1) + 1e-12
        direction[moving] = way = -gradient / size[:, None]
        distance = np.clip((way * now).sum(axis=1) + (factor - 1) / size, 0, FARTHEST)
        change = distance[:, None] * way - now
        u[moving] += change * (1.0 if step < 2 else 0.6)
        if not len(moving := moving[np.linalg.norm(change, axis=1) > SMALL_STEP]):
            break
    # A plane that is bent up far enough never fails.
    distance = np.linalg.norm(u, axis=1)
    fails = planes.each(entries(u), block)[0] < 1.05
    direction = np.where(distance[:, None] > 0, u / (distance[:, None] + 1e-300), direction)
    return direction, np.where(fails, distance, FARTHEST)
