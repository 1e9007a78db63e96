"""Failing samples that stand for all the others."""

import numpy as np

from slopewise.arrays import Floats
from slopewise.reliability import Estimate


def typical_failures(estimate: Estimate, count: int) -> Floats:
    """Up to `count` rows of standard normals, evenly spread over the failures' probability.

    An estimate with no failing sample gives its design points, if it has any.
    """
    samples = estimate.samples
    if samples is not None and len(failing := np.flatnonzero(samples.g[samples.kept] < 0)):
        failing = failing[np.argsort(samples.g[samples.kept[failing]], kind="stable")]
        cumulative = np.cumsum(samples.weight[samples.kept[failing]])
        ranks = np.searchsorted(cumulative, (np.arange(count) + 0.5) / count * cumulative[-1])
        return samples.u[failing[np.unique(ranks)]]
    return np.array([point.u for point in estimate.design_points[:count]])
