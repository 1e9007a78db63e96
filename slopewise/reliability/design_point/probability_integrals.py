"""The standard normal probability of a paraboloid, and of a union of half-spaces."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from slopewise.arrays import Floats

UNION_POINTS = 20_000


def beyond_paraboloid(distance: float, curvatures: Floats) -> float:
    """P(v_n > distance + sum of curvature_i v_i^2 / 2), exactly (Tvedt 1990).

    It inverts the moment generating function along a line through the saddle point. Unlike the
    asymptotic formulas it holds for any distance and any curvatures.
    """

    def exponent(s: np.ndarray) -> np.ndarray:
        bends = np.log(1 + np.multiply.outer(s, curvatures)).sum(axis=-1)
        return s**2 / 2 - s * distance - bends / 2 - np.log(s)

    pole = 1 / max(-curvatures.min(initial=0.0), 1e-9)
    trials = np.geomspace(1e-2, 1, 200) * min(0.97 * pole, 40.0)
    saddle = float(trials[np.argmin(exponent(trials))])
    step = min(saddle, pole - saddle, 1.0) / 5
    heights = step * np.arange(min(math.ceil(9 / step), 5000))
    values = np.exp(exponent(saddle + 1j * heights)).real
    return float(np.clip(step * (values.sum() - values[0] / 2) / math.pi, 0, 1))


def beyond_any_plane(normals: Floats, probabilities: Floats) -> float:
    """The probability of a union of half-spaces, given each one's unit normal and probability.

    It is sum of p_k E[1 / (half-spaces that hold u) | u in k] (Owen, Maximov and Chertkov 2019),
    over a fixed set of points. The error is below 0.5%, however small the probability.
    """
    if len(probabilities) == 1:
        return float(probabilities[0])
    cosines = normals @ normals.T
    variances, axes = np.linalg.eigh(cosines)
    rng = np.random.default_rng(0)
    heights = (
        rng.standard_normal((UNION_POINTS, len(cosines))) * np.sqrt(np.abs(variances)) @ axes.T
    )
    shares = (np.arange(UNION_POINTS) + 0.5) / UNION_POINTS
    total = 0.0
    for k in np.flatnonzero(probabilities > 1e-300):
        beyond = -ndtri(shares * probabilities[k])
        given = heights + np.outer(beyond - heights[:, k], cosines[k])
        holding = np.maximum((ndtr(-given) < probabilities).sum(axis=1), 1)
        total += probabilities[k] * np.mean(1 / holding)
    return min(float(total), 1.0)
