"""Kriging: a regression trend plus a stationary Gaussian process."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError, InputError, suggestion
from slopewise.surrogates.covariance import (
    JITTER,
    SMOOTHNESS,
    Hyperparameters,
    correlation,
    most_likely,
)
from slopewise.surrogates.input_checks import points, scatter, training_set

MOST_POINTS = 4000
LIKELIHOOD_POINTS = 300
CACHED_VALUES = 2**14


@dataclass(frozen=True, eq=False)
class Prior:
    """What a fit learns before it is conditioned on points: scales, trend and kernel."""

    kernel: str
    centre: Floats
    spread: Floats
    trend: Floats
    scale: float
    hyperparameters: Hyperparameters

    def trend_at(self, x: Floats) -> Floats:
        return self.trend[0] + (x - self.centre) @ (self.trend[1:] / self.spread)

    def in_lengths(self, x: Floats) -> Floats:
        return (x - self.centre) / (self.spread * self.hyperparameters.lengths)


class Kriging:
    """A fitted Kriging model. Make one with `Kriging.fit`.

    mean(x) = trend(x) + r' R^-1 (y - trend), and its variance is s^2 (1 - r' R^-1 r), where r and R
    are the kernel's correlations (Rasmussen and Williams 2006, chapter 2). The trend is linear
    when there are three points for each of its terms, and constant otherwise.
    """

    def __init__(self, prior: Prior, x: Floats, y: Floats) -> None:
        from scipy.linalg import cho_solve

        self.prior = prior
        self._x = prior.in_lengths(x)
        learnt = prior.hyperparameters
        self._variance = learnt.variance * prior.scale**2
        self._factor = _cholesky(
            correlation(prior.kernel, self._x, self._x), learnt.noise_variance / learnt.variance
        )
        self._weights = cho_solve((self._factor, True), y - prior.trend_at(x))

    @classmethod
    def fit(
        cls,
        x: Floats,
        y: Floats,
        kernel: str = "matern52",
        *,
        noise: float | None = 0.0,
        start: "Kriging | None" = None,
    ) -> "Kriging":
        """Fit by maximum likelihood, to at most 4,000 points.

        Parameters
        ----------
        x : ndarray
            Points, of shape (n, inputs).
        y : ndarray
            Their values, of shape (n,).
        kernel : {"matern52", "matern32", "exponential", "gaussian"}, default "matern52"
            The correlation function. It has one length for each input, or one for all when there
            are more than 30.
        noise : float or None, default 0.0
            The standard deviation of the error in y. 0 interpolates, and None estimates it.
        start : Kriging, optional
            An earlier fit, from whose hyperparameters the search starts.

        Returns
        -------
        Kriging

        Examples
        --------
        >>> import numpy as np
        >>> from slopewise.surrogates import Kriging
        >>> x = np.linspace(0, 3, 12)[:, None]
        >>> mean, std = Kriging.fit(x, np.sin(x[:, 0])).predict(np.array([[1.0]]))
        >>> round(float(mean[0]), 2)
        0.84
        """
        if kernel not in SMOOTHNESS:
            raise InputError(f"Unknown kernel '{kernel}'. {suggestion(kernel, SMOOTHNESS)}")
        if noise is not None and not 0 <= noise < np.inf:
            raise InputError(f"noise must be None or at least 0, not {noise!r}.")
        x, y = _checked(x, y)
        centre, spread = x.mean(axis=0), scatter(x)
        unit = (x - centre) / spread
        trend = _trend(unit, y)
        residual = y - trend[0] - unit @ trend[1:]
        scale = max(residual.std(), 1e-9 * np.abs(y).max(), 1e-100)
        some = np.linspace(0, len(x) - 1, min(len(x), LIKELIHOOD_POINTS)).astype(int)
        learnt = most_likely(
            kernel,
            unit[some],
            residual[some] / scale,
            None if noise is None else (noise / scale) ** 2,
            start.prior.hyperparameters if start else None,
        )
        return cls(Prior(kernel, centre, spread, trend, scale, learnt), x, y)

    def refit(self, x: Floats, y: Floats) -> "Kriging":
        """The model of other points, with the same hyperparameters. It costs one factorisation.

        Parameters
        ----------
        x : ndarray
            Points, of shape (n, inputs).
        y : ndarray
            Their values, of shape (n,).

        Returns
        -------
        Kriging
        """
        return Kriging(self.prior, *_checked(self._points(x), y))

    @property
    def noise(self) -> float:
        """The standard deviation of the error in one value."""
        return self.prior.scale * self.prior.hyperparameters.noise_variance**0.5

    def mean(self, x: Floats) -> Floats:
        """The prediction alone, which is cheaper than `predict`.

        Parameters
        ----------
        x : ndarray
            Points, of shape (n, inputs).

        Returns
        -------
        ndarray
            Shape (n,), in the unit of y.
        """
        x = self._points(x)
        mean = self.prior.trend_at(x)
        for block, r in self._correlations(x):
            mean[block] += r @ self._weights
        return mean

    def predict(self, x: Floats) -> tuple[Floats, Floats]:
        """The prediction, and the standard deviation of a new value about it, noise included.

        Parameters
        ----------
        x : ndarray
            Points, of shape (n, inputs).

        Returns
        -------
        mean, std : ndarray
            Each of shape (n,), in the unit of y.
        """
        x = self._points(x)
        mean, explained = self.prior.trend_at(x), np.empty(len(x))
        for block, r in self._correlations(x):
            mean[block] += r @ self._weights
            whitened = r @ self._whitener
            explained[block] = np.einsum("ij,ij->i", whitened, whitened)
        return mean, np.sqrt(self._variance * np.maximum(1 - explained, JITTER) + self.noise**2)

    def covariance(self, x: Floats) -> Floats:
        """The covariance of the prediction's errors at the rows of x, without the noise.

        Parameters
        ----------
        x : ndarray
            Points, of shape (n, inputs).

        Returns
        -------
        ndarray
            Shape (n, n).
        """
        scaled, kernel = self.prior.in_lengths(self._points(x)), self.prior.kernel
        whitened = correlation(kernel, scaled, self._x) @ self._whitener
        return self._variance * (correlation(kernel, scaled, scaled) - whitened @ whitened.T)

    @cached_property
    def _whitener(self) -> Floats:
        from scipy.linalg import solve_triangular

        return solve_triangular(self._factor, np.eye(len(self._x)), lower=True).T

    def _points(self, x: Floats) -> Floats:
        return points(x, len(self.prior.centre))

    def _correlations(self, x: Floats) -> Iterator[tuple[slice, Floats]]:
        scaled = self.prior.in_lengths(x)
        rows = max(CACHED_VALUES // len(self._x), 128)
        for start in range(0, len(x), rows):
            block = slice(start, start + rows)
            yield block, correlation(self.prior.kernel, scaled[block], self._x)


def _checked(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    x, y = training_set(x, y)
    if len(x) > MOST_POINTS:
        raise InputError(
            f"Kriging takes at most {MOST_POINTS:,} points, not {len(x):,}, since its cost grows "
            "with their cube. Use fewer."
        )
    return x, y


def _trend(unit: Floats, y: Floats) -> Floats:
    terms = unit.shape[1] + 1
    if len(y) < 3 * terms or np.ptp(y) == 0:
        return np.concatenate([[np.median(y)], np.zeros(terms - 1)])
    return np.linalg.lstsq(np.column_stack([np.ones(len(y)), unit]), y)[0]


def _cholesky(matrix: Floats, nugget: float) -> Floats:
    for jitter in JITTER * 100.0 ** np.arange(5):
        try:
            return np.linalg.cholesky(matrix + (nugget + jitter) * np.eye(len(matrix)))
        except np.linalg.LinAlgError:
            continue
    raise AnalysisError("Kriging's correlation matrix is singular. Fit with noise=None.")
