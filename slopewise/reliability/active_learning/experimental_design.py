"""Where a surrogate's solves go: far out, into the gaps between others, and near failure."""

import math

import numpy as np
from scipy.special import ndtri

from slopewise.arrays import Floats, Ints
from slopewise.reliability.limit_state import Model
from slopewise.reliability.simulation.monte_carlo import hypercube
from slopewise.surrogates.covariance import MOST_LENGTHS

DESIGN_RADIUS = 3.5
CANDIDATES = 1000
WIDE_SCATTER = 2.0
NEAR_FAILURE = (0.2, 8)  # P(g below a sample's), in multiples of the probability of failure
LEAST_PROBABILITY = 1e-12


def wide_design(model: Model, count: int) -> Floats:
    """A Latin hypercube that reaches out to where rare failures lie, in every direction."""

    def closest_pair(u: Floats) -> float:
        directions = u / np.linalg.norm(u, axis=1, keepdims=True)
        return float(np.max(directions @ directions.T - 2 * np.eye(count)))

    tries = 30 if count * model.dimension <= 1000 else 1
    design = min(
        (hypercube(model.rng, count, model.dimension) for _ in range(tries)), key=closest_pair
    )
    if model.dimension > MOST_LENGTHS:
        return design
    return design * DESIGN_RADIUS / math.sqrt(min(model.dimension, 4))


def exploration_points(model: Model, solved: Floats, probability: float) -> Floats:
    """Points in the widest gaps between the solves, a little beyond the reliability index.

    A mode that governs only far from the mean leaves no trace nearer in, so Kriging is sure that it
    is not there. With many inputs there are only gaps, so the points are drawn at a wider scatter.
    """
    if model.dimension > MOST_LENGTHS:
        return WIDE_SCATTER * model.normals(16)
    index = min(abs(float(ndtri(probability))), 6.0)
    radius = (index + 1.2) * max(1.0, math.sqrt(model.dimension) / 2)
    candidates = model.normals(CANDIDATES)
    candidates *= radius / np.linalg.norm(candidates, axis=1, keepdims=True)
    gaps = np.min(np.sum(solved**2, axis=1) - 2 * candidates @ solved.T, axis=1) + radius**2
    chosen = []
    for _ in range(int(np.clip(4 * model.dimension - 4, 2, 32))):
        chosen.append(candidates[np.argmax(gaps)])
        gaps = np.minimum(gaps, np.sum((candidates - chosen[-1]) ** 2, axis=1))
    return np.array(chosen)


def near_failure(g: Floats, weights: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Rows spread evenly over log P(g below theirs), or the lowest if none is near failure."""
    order = np.argsort(g)
    weight = weights[order]
    cumulative = np.cumsum(weight)
    low, high = np.multiply(
        NEAR_FAILURE, min(max(weight[g[order] < 0].sum(), LEAST_PROBABILITY), 1.0)
    )
    chances = np.where((cumulative >= low) & (cumulative <= high), weight / cumulative, 0.0)
    if np.count_nonzero(chances) < count:
        first = min(int(np.searchsorted(cumulative, low)), len(order) - count)
        return order[first : first + count]
    return rng.choice(order, count, replace=False, p=chances / chances.sum())
