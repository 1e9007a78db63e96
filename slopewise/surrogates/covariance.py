"""Correlation kernels, and their hyperparameters by scikit-learn's Gaussian process."""

import math
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats

SMOOTHNESS = {"matern52": 2.5, "matern32": 1.5, "exponential": 0.5, "gaussian": math.inf}
JITTER = 1e-10
# The likelihood's gradient takes n^2 values for each length, and many lengths overfit.
MOST_LENGTHS = 30
LENGTH_PRIOR_STD = 1.0


@dataclass(frozen=True, eq=False)
class Hyperparameters:
    """For inputs and residuals that have been scaled to unit scatter."""

    variance: float
    lengths: Floats
    noise_variance: float


def correlation(kernel: str, a: Floats, b: Floats) -> Floats:
    """Between the rows of a and b, which are already divided by the lengths.

    It equals scikit-learn's Matern kernel, computed in place since this is prediction's whole cost.
    """
    factor = 0.5 if kernel == "gaussian" else 2 * SMOOTHNESS[kernel]
    left = np.column_stack([a, np.einsum("ij,ij->i", a, a), np.ones(len(a))])
    right = np.column_stack([-2 * b, np.ones(len(b)), np.einsum("ij,ij->i", b, b)])
    square = left @ (factor * right).T
    np.abs(square, out=square)
    if kernel == "gaussian":
        return np.exp(np.negative(square, out=square), out=square)
    minus_r = np.sqrt(square)
    np.negative(minus_r, out=minus_r)
    if kernel == "exponential":
        return np.exp(minus_r, out=minus_r)
    square *= 1 / 3 if kernel == "matern52" else 0.0
    square -= minus_r
    square += 1
    square *= np.exp(minus_r, out=minus_r)
    return square


def most_likely(
    kernel: str, x: Floats, y: Floats, noise_variance: float | None, start: Hyperparameters | None
) -> Hyperparameters:
    """Maximise the marginal likelihood. A `noise_variance` of None is fitted too.

    A weak prior draws the lengths toward one another, so that a few points cannot declare an
    input irrelevant.
    """
    from scipy.optimize import minimize
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

    # Lengths far below the spacing of the points leave the likelihood flat, with no way uphill.
    spacing = math.sqrt(x.shape[1])
    count = x.shape[1] if x.shape[1] <= MOST_LENGTHS else 1
    prior = ConstantKernel(1.0, (1e-3, 1e4)) * Matern(
        np.ones(count), (0.03 * spacing, 100 * spacing), nu=SMOOTHNESS[kernel]
    )
    if noise_variance is None:
        prior += WhiteKernel(1e-6, (1e-8, 0.1))
    process = GaussianProcessRegressor(prior, alpha=(noise_variance or 0.0) + 1e-8, optimizer=None)
    process.fit(x, y)
    lengths = slice(1, 1 + count)

    def packed(variance: float, length: Floats | float, noise: float) -> Floats:
        theta = np.log([variance, *np.broadcast_to(length, count), max(noise, 1e-6)])
        return np.clip(theta[: len(prior.theta)], *prior.bounds.T)

    def cost(theta: Floats) -> tuple[float, Floats]:
        value, slope = process.log_marginal_likelihood(theta, True, clone_kernel=False)
        offsets = (theta[lengths] - theta[lengths].mean()) / LENGTH_PRIOR_STD
        slope[lengths] -= offsets / LENGTH_PRIOR_STD
        return (offsets @ offsets / 2 - max(value, -1e12)) / len(y), -slope / len(y)

    guesses = [packed(size**2, size * spacing, 1e-3) for size in (0.5, 1.0, 3.0)]
    if start is not None:
        guesses.append(packed(start.variance, start.lengths, start.noise_variance))
    first = max(guesses, key=lambda t: process.log_marginal_likelihood(t, clone_kernel=False))
    options = {"maxfun": 50, "ftol": 1e-4, "gtol": 1e-3}
    best = minimize(cost, first, jac=True, method="L-BFGS-B", bounds=prior.bounds, options=options)
    values = np.exp(best.x)
    noise = float(values[-1]) if noise_variance is None else noise_variance
    return Hyperparameters(float(values[0]), values[lengths], noise)
