"""Where the solves lie that surrogates are trained on, and judged on."""

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.errors import AnalysisError
from slopewise.reliability import Estimate
from slopewise.reliability.active_learning.experimental_design import near_failure, wide_design
from slopewise.reliability.limit_state import Model

HELD_OUT_FAILURES = 48


def is_near_failure(count: int) -> Bools:
    """Which of the first so many points of `training_near_failure` lie there."""
    return np.arange(count) % 3 > 0


def training_near_failure(found: Estimate, count: int, rng: np.random.Generator) -> Floats:
    """Every third point is spread out, and the rest are of this run's samples near failure.

    So the first few points of the set have the same mixture as the whole.
    """
    if (samples := found.samples) is None or not len(samples.kept):
        raise AnalysisError(
            "The default method found nothing near failure to train on. Use --training plain."
        )
    dimension = samples.u.shape[1]
    u = rng.standard_normal((count, dimension))
    u[::6] = wide_design(Model(np.asarray, dimension, found.seed), len(u[::6]))
    # A chain that refuses a move holds one sample in several rows.
    _, distinct, same = np.unique(samples.u[:, 0], return_index=True, return_inverse=True)
    weight = np.bincount(same, samples.weight[samples.kept]).astype(float)
    places = np.flatnonzero(is_near_failure(count))[: len(distinct)]
    rows = near_failure(samples.g[samples.kept[distinct]], weight, len(places), rng)
    u[places] = samples.u[distinct[rng.permutation(rows)]]
    return u


def likely_failures(found: Estimate, lowest: Floats, rng: np.random.Generator) -> Floats:
    """Likely failures, or else the samples that come nearest. Without any, `lowest` stands in."""
    samples = found.samples
    if samples is None or not len(samples.kept):
        return lowest
    g, weight = samples.g[samples.kept], samples.weight[samples.kept]
    rows = np.flatnonzero(g < 0)
    if len(rows) <= HELD_OUT_FAILURES:
        return samples.u[np.argsort(np.abs(g))[:HELD_OUT_FAILURES]]
    chances = weight[rows] / weight[rows].sum()
    return samples.u[rng.choice(rows, HELD_OUT_FAILURES, replace=False, p=chances)]
