"""Correlation kernels, and their hyperparameters by maximum likelihood."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slopewise import job
from slopewise.arrays import Floats

SMOOTHNESS = {"matern52": 2.5, "matern32": 1.5, "exponential": 0.5, "gaussian": math.inf}
JITTER = 1e-10
MOST_LENGTHS = 30  # more would overfit
LENGTH_PRIOR_STD = 1.0
LEAST_NOISE, LEAST_LIKELIHOOD = 1e-8, -1e12


@dataclass(frozen=True, eq=False)
class Hyperparameters:
    """The hyperparameters for inputs and residuals that have been scaled to unit scatter."""

    variance: float
    lengths: Floats
    noise_variance: float


Likelihood = Callable[[str, Floats, Floats, Hyperparameters], tuple[float, Floats]]


def correlation(kernel: str, a: Floats, b: Floats) -> Floats:
    """The correlation between the rows of a and b, which are already divided by the lengths.

    It is Matern's kernel, computed in place since this is prediction's whole cost.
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


def _with_slope(kernel: str, square: Floats) -> tuple[Floats, Floats]:
    """The correlation R at these squared distances r^2, and -(dR/dr) / r."""
    if kernel == "gaussian":
        value = np.exp(-square / 2)
        return value, value
    s = np.sqrt(2 * SMOOTHNESS[kernel] * square)
    decay = np.exp(-s)
    if kernel == "exponential":
        return decay, np.divide(decay, s, out=np.zeros_like(s), where=s > 0)
    if kernel == "matern32":
        return (1 + s) * decay, 3 * decay
    return (1 + s + s * s / 3) * decay, 5 / 3 * (1 + s) * decay


def log_likelihood(
    kernel: str, x: Floats, y: Floats, given: Hyperparameters
) -> tuple[float, Floats]:
    """The log likelihood, with its gradient in the logarithms of the variance, each length and the
    noise variance.

        L = -(y' a + log det K + n log 2 pi) / 2,    dL = trace((a a' - inv(K)) dK) / 2

    where a = inv(K) y (Rasmussen and Williams 2006, section 5.4). It equals
    `scikit_learn_likelihood`, and spares the mechanism surrogate the second that its import takes.
    """
    from scipy.linalg import lapack
    from scipy.spatial.distance import cdist

    z, identity = x / given.lengths, np.eye(len(x))
    value, slope = _with_slope(kernel, cdist(z, z, "sqeuclidean"))
    matrix = given.variance * value + (given.noise_variance + LEAST_NOISE) * identity
    root, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        return LEAST_LIKELIHOOD, np.zeros(len(given.lengths) + 2)
    a, half = lapack.dpotrs(root, y, lower=True)[0], lapack.dpotri(root, lower=True)[0]
    weights = np.outer(a, a) - half - np.tril(half, -1).T
    pulls = given.variance * weights * slope
    by_length = pulls.sum(axis=1) @ z**2 - np.einsum("ik,ik->k", pulls @ z, z)
    gradient = np.r_[
        given.variance * (weights * value).sum() / 2,
        by_length if len(given.lengths) > 1 else by_length.sum(),
        given.noise_variance * np.trace(weights) / 2,
    ]
    twice = y @ a + 2 * np.log(root.diagonal()).sum() + len(y) * math.log(2 * math.pi)
    return max(-twice / 2, LEAST_LIKELIHOOD), gradient


def scikit_learn_likelihood(
    kernel: str, x: Floats, y: Floats, given: Hyperparameters
) -> tuple[float, Floats]:
    """The log likelihood and its gradient, from scikit-learn's Gaussian process."""
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

    signal = ConstantKernel(given.variance) * Matern(given.lengths, nu=SMOOTHNESS[kernel])
    prior = signal + WhiteKernel(max(given.noise_variance, 1e-300))
    try:
        process = GaussianProcessRegressor(prior, alpha=LEAST_NOISE, optimizer=None).fit(x, y)
    except np.linalg.LinAlgError:
        return LEAST_LIKELIHOOD, np.zeros(len(given.lengths) + 2)
    value, gradient = process.log_marginal_likelihood(prior.theta, eval_gradient=True)
    return max(value, LEAST_LIKELIHOOD), gradient


def most_likely(
    kernel: str,
    x: Floats,
    y: Floats,
    noise_variance: float | None,
    start: Hyperparameters | None,
    likelihood: Likelihood,
) -> Hyperparameters:
    """Maximise the marginal likelihood. A `noise_variance` of None is fitted too.

    A weak prior draws the lengths toward one another, so that a few points cannot declare an
    input irrelevant.
    """
    from scipy.optimize import minimize

    # Lengths far below the spacing of the points leave the likelihood flat, with no way uphill.
    spacing = math.sqrt(x.shape[1])
    count = x.shape[1] if x.shape[1] <= MOST_LENGTHS else 1
    limits = [(1e-3, 1e4), *count * [(0.03 * spacing, 100 * spacing)]]
    bounds = np.log([*limits, (LEAST_NOISE, 0.1)] if noise_variance is None else limits)
    lengths = slice(1, 1 + count)

    def packed(variance: float, length: Floats | float, noise: float) -> Floats:
        theta = np.log([variance, *np.broadcast_to(length, count), max(noise, 1e-6)])
        return np.clip(theta[: len(bounds)], *bounds.T)

    def unpacked(theta: Floats) -> Hyperparameters:
        values = np.exp(theta)
        noise = float(values[-1]) if noise_variance is None else noise_variance
        return Hyperparameters(float(values[0]), values[lengths], noise)

    def cost(theta: Floats) -> tuple[float, Floats]:
        job.checkpoint()
        value, slope = likelihood(kernel, x, y, unpacked(theta))
        offsets = (theta[lengths] - theta[lengths].mean()) / LENGTH_PRIOR_STD
        slope[lengths] -= offsets / LENGTH_PRIOR_STD
        return (offsets @ offsets / 2 - value) / len(y), -slope[: len(theta)] / len(y)

    guesses = [packed(size**2, size * spacing, 1e-3) for size in (0.5, 1.0, 3.0)]
    if start is not None:
        guesses.append(packed(start.variance, start.lengths, start.noise_variance))
    first = max(guesses, key=lambda theta: likelihood(kernel, x, y, unpacked(theta))[0])
    options = {"maxfun": 50, "ftol": 1e-4, "gtol": 1e-3}
    best = minimize(cost, first, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return unpacked(best.x)
