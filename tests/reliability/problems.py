"""Limit states with known probabilities, shared by the tests and the benchmarks."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr


class Problem(NamedTuple):
    g: Callable
    dimension: int
    exact: float


def linear_100(u):
    return 4.265 - u.sum(axis=1) / 10


def four_branch(u):
    across, along = u[:, 0] - u[:, 1], u[:, 0] + u[:, 1]
    return np.minimum(3 + 0.1 * across**2 - abs(along) / 2**0.5, 7 / 2**0.5 - abs(across))


def parabola(u):
    return 2.5 - (u[:, 0] + u[:, 1]) / 2**0.5 + 0.1 * (u[:, 0] - u[:, 1]) ** 2


def product(u):
    return (78064 + 11710 * u[:, 0]) * (0.0104 + 0.00156 * u[:, 1]) - 146.14


def wavy(u):
    x1, x2 = 1.5 + u[:, 0], 2.5 + u[:, 1]
    return np.sin(2.5 * x1) + 2 - (x1**2 + 4) * (x2 - 1) / 20


def exponentials(u):
    return -log_ndtr(-u).sum(axis=1) - 8.951


def cubic(u):
    return (3 + u[:, 0]) ** 3 + (2.9 + u[:, 1]) ** 3 - 4


def mixed_cubic(u):
    x1, x2 = 10 + 5 * u[:, 0], 9.9 + 5 * u[:, 1]
    return x1**3 + x1**2 * x2 + x2**3 - 18


def two_exponentials(u):
    return np.exp(1 + u[:, 0] - u[:, 1]) + np.exp(5 - 5 * u[:, 0] - u[:, 1]) - 1


# The probabilities are by quadrature or in closed form.
SUBSET_PROBLEMS = {
    "linear-100": Problem(linear_100, 100, 9.9951e-6),
    "four-branch": Problem(four_branch, 2, 2.2228e-3),
    "parabola": Problem(parabola, 2, 4.2073e-3),
    "product": Problem(product, 2, 1.4533e-7),
    "wavy": Problem(wavy, 2, 3.1320e-2),
    "exponentials": Problem(exponentials, 20, 9.9060e-4),
}
SURFACE_PROBLEMS = {
    "cubic": Problem(cubic, 2, 4.1421e-3),
    "mixed-cubic": Problem(mixed_cubic, 2, 5.8113e-3),
    "two-exponentials": Problem(two_exponentials, 2, 3.0188e-3),
}
PROBLEMS = SUBSET_PROBLEMS | SURFACE_PROBLEMS


class Score(NamedTuple):
    bias: float
    bias_error: float
    coverage: float | None
    cov: float
    calls: float

    @property
    def unit_cov(self):
        return self.cov * self.calls**0.5


def score(estimates, exact):
    """Relative bias with its standard error, coverage, c.o.v. and mean calls of repeated runs."""
    runs = [(each.probability_of_failure, each.interval, each.evaluations) for each in estimates]
    values, intervals, calls = zip(*runs, strict=True)
    ratios = np.array(values) / exact
    held = [low <= exact <= high for low, high in filter(None, intervals)]
    coverage = np.mean(held) if held else None
    spread = ratios.std()
    return Score(ratios.mean() - 1, spread / len(runs) ** 0.5, coverage, spread, np.mean(calls))
