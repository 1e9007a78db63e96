"""Random inputs of every kind, each as a study file writes it and as scipy knows it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import optimize, special, stats

from slopewise.arrays import Floats

UNBOUNDED = ("lognormal", "normal", "gumbel")
BOUNDED = ("uniform", "beta", "truncated-normal", "truncated-exponential")
# The decades in which a study's probability is drawn. Near the end of a bounded input, one in a
# million would turn on the sixth figure of the factor.
DECADES = {
    "uniform": (-2, -1),
    "truncated-exponential": (-2, -1),
    "beta": (-3.5, -1.5),
    "truncated-normal": (-3, -1.5),
}
NORMALS = np.linspace(-8, 8, 3201)


@dataclass(frozen=True)
class Quantity:
    written: Any
    below: Callable[[Any], Floats]  # P(X < x)
    above: Callable[[Any], Floats]
    nodes: Floats  # its values at `NORMALS`

    def expected(self, function: Callable[[Floats], Floats]) -> float:
        weights = stats.norm.pdf(NORMALS)
        return float(np.average(function(self.nodes), weights=weights))


def constant(value: float) -> Quantity:
    nodes = np.full(len(NORMALS), value)
    return Quantity(value, lambda x: 1.0 * (value < x), lambda x: 1.0 * (value > x), nodes)


def quantity(kind: str, size: float, cov: float) -> Quantity:
    """Its mean is about `size`, and its c.o.v. about `cov`."""
    if kind == "table":
        return hazard(size * (1 + cov * np.array([-1, 2, 4, 9])), [1, 2e-2, 1e-3, 1e-5])
    written, law = _law(kind, float(size), cov)
    tails = special.ndtr(-np.abs(NORMALS))
    nodes = np.where(NORMALS < 0, law.ppf(tails), law.isf(tails))
    return Quantity({"distribution": kind} | written, law.cdf, law.sf, nodes)


def hazard(values: Floats, exceedance: list[float]) -> Quantity:
    """Log-linear, and along its last span beyond it."""
    logs = np.log(exceedance)
    x = np.r_[values, values[-1] + 40 * (values[-1] - values[-2])]
    logs = np.r_[logs, logs[-1] + 40 * (logs[-1] - logs[-2])]

    def above(load: Any) -> Floats:
        return np.exp(np.interp(load, x, logs, left=0))

    written = {"distribution": "table", "values": values.tolist(), "exceedance": exceedance}
    nodes = np.interp(-special.log_ndtr(-NORMALS), -logs, x)
    return Quantity(written, lambda load: 1 - above(load), above, nodes)


def target_probability(rng: Generator, kind: str) -> float:
    return 10 ** rng.uniform(*DECADES.get(kind, (-6, -2)))


def size_for(
    probability: Callable[[float], float], wanted: float, low: float, high: float
) -> float:
    """The size between these two at which the probability is as wanted."""
    return optimize.brentq(
        lambda size: math.log(max(probability(size), 1e-300) / wanted), low, high, rtol=1e-5
    )


def _law(kind: str, mean: float, cov: float) -> tuple[dict[str, Any], Any]:
    std, moments = mean * cov, {"mean": mean, "cov": cov}
    if kind == "normal":
        return moments, stats.norm(mean, std)
    if kind == "lognormal":
        return moments, stats.lognorm(math.sqrt(math.log1p(cov**2)), 0, mean / math.hypot(1, cov))
    if kind == "gumbel":
        scale = std * math.sqrt(6) / math.pi
        return moments, stats.gumbel_r(mean - np.euler_gamma * scale, scale)
    reach = min({"beta": 3, "truncated-normal": 3.2}.get(kind, 1.7) * std, 0.8 * mean)
    ends = {"lower": mean - reach, "upper": mean + reach}
    if kind == "uniform":
        return ends, stats.uniform(mean - reach, 2 * reach)
    if kind == "beta":
        return ends | {"shapes": [4, 5]}, stats.beta(4, 5, mean - reach, 2 * reach)
    if kind == "truncated-normal":
        return ends | moments, stats.truncnorm(-reach / std, reach / std, mean, std)
    return ends | {"mean": mean}, stats.truncexpon(2 * reach / mean, mean - reach, mean)
