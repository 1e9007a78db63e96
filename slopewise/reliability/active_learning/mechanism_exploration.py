"""Where to solve so that the mechanism surrogate sees ways of failing that it does not know.

A solve shows only the mechanism that governs. So each point here weakens some part of the ground,
and strengthens the known mechanisms until they are out of the way.
"""

import numpy as np

from slopewise.arrays import Floats
from slopewise.reliability.active_learning.mechanism_sampling import FEW_INPUTS, Tail
from slopewise.reliability.limit_state import Model

WIDE_SCATTER, FEWEST_WIDE = 2.5, 8
PROBE_DISTANCE, FAR_DISTANCE = 5.0, 7.0
STRENGTHENING_STEPS = 12
# A mechanism is followed if its design point is at most this much farther than the nearest.
RIVAL_DISTANCE = 1.5
LARGEST_MISS = 0.15  # in the factor, at a failure that has been shown to the surrogate


def first_design(model: Model, count: int, probes: Floats) -> Floats:
    """A third are plain, a third have a wide scatter, and a third have one part weak in turn."""
    u = model.rng.standard_normal((count, model.dimension))
    wide, probed = count // 3, count // 3 if len(probes) else 0
    u[:wide] *= WIDE_SCATTER
    if probed:
        ways = 3 * probes - probes.sum(axis=0) / np.sqrt(len(probes))
        ways /= np.linalg.norm(ways, axis=1, keepdims=True)
        u[wide : wide + probed] += PROBE_DISTANCE * ways[np.arange(probed) % len(probes)]
    return u


def design_after_pilot(
    model: Model, count: int, probes: Floats, failures: Floats
) -> tuple[Floats, int]:
    """A shorter first design, which begins with some of a pilot's failures, and their count.

    The pilot has had the whole design, and its failures show what that found. With the far design,
    the count of solves is a multiple of eight.
    """
    third = max(count // 6, min(count // 3, max(len(probes), FEWEST_WIDE)))
    spread = first_design(model, 3 * third, probes)[: 2 * third if len(probes) else third]
    wanted = count // 4 + -(count // 4 + len(spread) + len(probes)) % 8
    rows = np.unique(np.linspace(0, len(failures) - 1, wanted).round().astype(int))
    return np.vstack([failures[rows], spread]), len(rows)


def far_design(probes: Floats) -> Floats:
    """One point far along each probe. A way of failing that none of them shows is negligible."""
    return FAR_DISTANCE * probes


def near(model: Model, points: Floats, count: int) -> Floats:
    """Points about these, in turn, and somewhat nearer to the origin."""
    centres = points[np.arange(count) % len(points)] * model.rng.uniform(0.6, 1, (count, 1))
    return centres + 0.3 * model.rng.standard_normal(centres.shape)


class Explorer:
    """`probes` are unit vectors of u, each of which weakens one part of the ground."""

    def __init__(self, model: Model, probes: Floats, cosine: float = 0.7) -> None:
        # The cosine between two ways to one mechanism. More inputs, and a flow, add noise to each.
        self._alike = 0.9 if model.dimension <= FEW_INPUTS else cosine
        self._model, self._probes, self._tried = model, probes, 0
        self._followed = self._missed = np.empty((0, model.dimension))
        self._missed_margins = np.empty(0)
        self.awaits_rivals = True  # whether a mechanism that is not yet followed counts as a lead

    def called_safe(self, tail: Tail, count: int) -> Floats:
        """Points a little beyond the reliability index: the probes in turn, and some at random."""
        rng, few = self._model.rng, self._model.dimension <= FEW_INPUTS
        probed = min(count - count // 4, 2 * len(self._probes))
        u = rng.standard_normal((count, self._model.dimension))
        radii = (max(tail.distances.min(), 2.0) + 1) * rng.uniform(1, 1.6, (count, 1))
        if probed:
            ways = self._probes[(self._tried + np.arange(probed)) % len(self._probes)]
            u[:probed] = 0.7 * u[:probed] + radii[:probed] * ways
            self._tried += probed
        lengths = np.linalg.norm(u[probed:], axis=1, keepdims=True)
        u[probed:] *= radii[probed:] / lengths if few else WIDE_SCATTER
        return _strengthened(tail, u, rng)

    def remember(self, missed: Floats, margins: Floats) -> None:
        """Failures that the surrogate called safe. It has not settled until it knows them."""
        self._missed = np.vstack([self._missed, missed])
        self._missed_margins = np.r_[self._missed_margins, margins]

    def count_as_followed(self, gradients: Floats) -> None:
        """Mechanisms that were solved near failure already, from their gradients by u."""
        sizes = np.linalg.norm(gradients, axis=1, keepdims=True)
        self._followed = np.vstack([self._followed, -gradients / np.maximum(sizes, 1e-300)])

    def has_leads(self, tail: Tail) -> bool:
        has_rivals = self.awaits_rivals and self._unfollowed(tail)
        return bool(has_rivals or len(self._still_missed(tail)))

    def leads(self, tail: Tail, most: int) -> Floats:
        """Up to `most` points that may show more of a mechanism that has been glimpsed."""
        # A slope that cannot stand at all gives no plane, but one nearer the origin does.
        missed = self._still_missed(tail)[:most]
        nearer = missed * self._model.rng.uniform(0.5, 0.95, (len(missed), 1))
        return np.vstack([nearer, self._rivals(tail, most - len(nearer))])

    def _still_missed(self, tail: Tail) -> Floats:
        if not len(self._missed):
            return self._missed
        predicted, _ = tail.predict(self._missed)
        return self._missed[predicted > np.maximum(self._missed_margins + LARGEST_MISS, 0)]

    def _rivals(self, tail: Tail, most: int) -> Floats:
        """A point at the design point of each likely mechanism that is unlike those followed.

        A plane from a distant solve overestimates its mechanism's factor, so its share of the
        samples is too small. One solve there is a step of Hasofer and Lind's iteration.
        """
        few, points = self._model.dimension <= FEW_INPUTS, list[Floats]()
        for plane in self._unfollowed(tail):
            way = tail.directions[plane]
            if len(points) < most and not self._is_followed(way):
                self._followed = np.vstack([self._followed, way])
                noise = (0.3 if few else 1) * self._model.rng.standard_normal(len(way))
                points.append(noise + (tail.distances[plane] - noise @ way) * way)
        return np.reshape(points, (-1, self._model.dimension))

    def _unfollowed(self, tail: Tail) -> list[int]:
        order = np.argsort(tail.distances, kind="stable")
        near = order[tail.distances[order] <= tail.distances[order[0]] + RIVAL_DISTANCE]
        return [plane for plane in near if not self._is_followed(tail.directions[plane])]

    def _is_followed(self, way: Floats) -> bool:
        return bool((self._followed @ way > self._alike).any())


def _strengthened(tail: Tail, u: Floats, rng: np.random.Generator) -> Floats:
    """Step away from the lowest plane's design point until the planes are well clear of failure."""
    planes = tail.surrogate.planes
    usual = planes(tail.entries(np.zeros((1, u.shape[1])))).min()
    wanted = 1 + np.maximum(rng.uniform(0.2, 0.8, len(u)) * (usual - 1), 0.05)
    for _ in range(STRENGTHENING_STEPS):
        table = planes(tail.entries(u))
        low = table.min(axis=1) < wanted
        u[low] -= 0.75 * tail.directions[table[low].argmin(axis=1)]
    return u
