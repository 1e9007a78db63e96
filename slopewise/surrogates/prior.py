"""What Kriging learns before it is conditioned on points: its scales, trend and kernel."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.surrogates.covariance import (
    LEAST_NOISE,
    SMOOTHNESS,
    Hyperparameters,
    Likelihood,
    correlation,
    most_likely,
)
from slopewise.surrogates.input_checks import scatter
from slopewise.surrogates.scikit_objects import Kernel, faults_of, quiet_optimiser

LIKELIHOOD_POINTS = 300


@dataclass(frozen=True, eq=False)
class Prior:
    """A trend, and a Matern kernel of the residual from it over `scale`."""

    kernel: Kernel
    centre: Floats
    spread: Floats
    trend: Floats
    scale: float
    hyperparameters: Hyperparameters

    def trend_at(self, x: Floats) -> Floats:
        return self.trend[0] + (x - self.centre) @ (self.trend[1:] / self.spread)

    def in_lengths(self, x: Floats) -> Floats:
        """The points as the next two methods take them."""
        return (x - self.centre) / (self.spread * self.hyperparameters.lengths)

    def correlation(self, a: Floats, b: Floats) -> Floats:
        return correlation(self.kernel, a, b)

    def diagonal(self, a: Floats) -> Floats | float:
        """The correlation of each point with itself."""
        return 1.0

    def as_scikit_learn(self) -> tuple[Any, float]:
        """The correlation as a kernel of x, and the variance of the noise that it includes."""
        from sklearn.gaussian_process.kernels import Matern

        lengths = self.spread * self.hyperparameters.lengths
        return Matern(lengths, "fixed", SMOOTHNESS[self.kernel]), 0.0


@dataclass(frozen=True, eq=False)
class KernelPrior(Prior):
    """A user's kernel, once fitted. It sees x unscaled, and need not be stationary."""

    white_variance: float

    def in_lengths(self, x: Floats) -> Floats:
        return x

    def correlation(self, a: Floats, b: Floats) -> Floats:
        with faults_of("kernel", self.kernel, "give covariances"):
            return np.asarray_chkfinite(self.kernel(a, b))

    def diagonal(self, a: Floats) -> Floats:
        return self.kernel.diag(a) - self.white_variance

    def as_scikit_learn(self) -> tuple[Any, float]:
        return self.kernel, self.white_variance


def fit_prior(
    x: Floats,
    y: Floats,
    kernel: Kernel,
    noise: float | None,
    start: Prior | None,
    likelihood: Likelihood,
) -> Prior:
    """Fit the trend by least squares, and then the kernel by maximum likelihood."""
    centre, spread = x.mean(axis=0), scatter(x)
    unit = (x - centre) / spread
    trend = _trend(unit, y)
    residual = y - trend[0] - unit @ trend[1:]
    scale = max(residual.std(), 1e-9 * np.abs(y).max(), 1e-100)
    some = np.linspace(0, len(x) - 1, min(len(x), LIKELIHOOD_POINTS)).astype(int)
    scaled, variance = residual[some] / scale, None if noise is None else (noise / scale) ** 2
    if isinstance(kernel, str):
        earlier = start.hyperparameters if start else None
        learnt = most_likely(kernel, unit[some], scaled, variance, earlier, likelihood)
        return Prior(kernel, centre, spread, trend, scale, learnt)
    fitted = _fitted_kernel(kernel, x[some], scaled, variance)
    white = _white_variance(fitted, x)
    learnt = Hyperparameters(1.0, np.ones(1), white + (variance or 0.0))
    return KernelPrior(fitted, centre, spread, trend, scale, learnt, white)


def _fitted_kernel(kernel: Kernel, x: Floats, y: Floats, noise_variance: float | None) -> Kernel:
    """A noise of None is fitted too, by a white kernel, unless this one has its own."""
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import WhiteKernel

    with faults_of("kernel", kernel, f"fit {len(x):,} points of {x.shape[1]:,} inputs"):
        if noise_variance is None and not _white_variance(kernel, x):
            kernel = kernel + WhiteKernel(1e-3, (LEAST_NOISE, 0.1))
        process = GaussianProcessRegressor(kernel, alpha=LEAST_NOISE + (noise_variance or 0.0))
        with quiet_optimiser():
            return process.fit(x, y).kernel_


def _white_variance(kernel: Kernel, x: Floats) -> float:
    """scikit-learn counts white noise in a point's variance, and not between two sets of points."""
    whole, signal = kernel.diag(x[:1])[0], kernel(x[:1], x[:1])[0, 0]
    return float(whole - signal) if whole - signal > 1e-14 * whole else 0.0


def _trend(unit: Floats, y: Floats) -> Floats:
    terms = unit.shape[1] + 1
    if len(y) < 3 * terms or np.ptp(y) == 0:
        return np.concatenate([[np.median(y)], np.zeros(terms - 1)])
    return np.linalg.lstsq(np.column_stack([np.ones(len(y)), unit]), y)[0]
