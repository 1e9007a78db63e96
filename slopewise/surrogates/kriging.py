"""Kriging: a regression trend plus a stationary Gaussian process."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError, InputError
from slopewise.surrogates.covariance import JITTER, log_likelihood, scikit_learn_likelihood
from slopewise.surrogates.input_checks import points, training_set
from slopewise.surrogates.prior import Prior, fit_prior
from slopewise.surrogates.scikit_objects import Kernel, require_kernel

if TYPE_CHECKING:
    from sklearn.gaussian_process import GaussianProcessRegressor

DEFAULT_KERNEL = "matern52"
MOST_POINTS = 4000
CACHED_VALUES = 2**14


class Kriging:
    """A fitted Kriging model. Make one with `Kriging.fit`.

    mean(x) = trend(x) + r' R^-1 (y - trend), and its variance is s^2 (1 - r' R^-1 r), where r and R
    are the kernel's correlations (Rasmussen and Williams 2006, chapter 2). The trend is linear
    when there are three points for each of its terms, and constant otherwise.
    """

    def __init__(self, prior: Prior, x: Floats, y: Floats) -> None:
        from scipy.linalg import cho_solve

        self.prior = prior
        self._training, self._x = (x, y), prior.in_lengths(x)
        learnt = prior.hyperparameters
        self._variance = learnt.variance * prior.scale**2
        self._factor, self._nugget = _cholesky(
            prior.correlation(self._x, self._x), learnt.noise_variance / learnt.variance
        )
        self._weights = cho_solve((self._factor, True), y - prior.trend_at(x))

    @classmethod
    def fit(
        cls,
        x: Floats,
        y: Floats,
        kernel: Kernel = DEFAULT_KERNEL,
        *,
        noise: float | None = 0.0,
        start: "Kriging | None" = None,
    ) -> "Kriging":
        """Fit scikit-learn's Gaussian process by maximum likelihood, to at most 4,000 points.

        Parameters
        ----------
        x : ndarray
            Points, of shape (n, inputs).
        y : ndarray
            Their values, of shape (n,).
        kernel : {"matern52", "matern32", "exponential", "gaussian"} or kernel, default "matern52"
            The correlation function. A named one has a length for each input, or one for all when
            there are more than 30. A kernel of `sklearn.gaussian_process.kernels` is cloned. It
            sees x as it is, and the residual from the trend scaled to a variance of 1.
        noise : float or None, default 0.0
            The standard deviation of the error in y. 0 interpolates, and None estimates it.
        start : Kriging, optional
            An earlier fit, from whose hyperparameters the search for a named kernel starts.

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
        require_kernel(kernel)
        if noise is not None and not 0 <= noise < np.inf:
            raise InputError(f"noise must be None or at least 0, not {noise!r}.")
        x, y = _checked(x, y)
        earlier = start.prior if start else None
        return cls(fit_prior(x, y, kernel, noise, earlier, scikit_learn_likelihood), x, y)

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

    @cached_property
    def regressor(self) -> "GaussianProcessRegressor":
        """The fitted Gaussian process of the residual from the trend, in the units of x and y.

        `regressor.predict(x) + trend(x)` equals `mean(x)`, which is quicker for small batches.
        """
        from sklearn.gaussian_process import GaussianProcessRegressor
        from sklearn.gaussian_process.kernels import ConstantKernel

        (x, y), (kernel, white_variance) = self._training, self.prior.as_scikit_learn()
        return GaussianProcessRegressor(
            ConstantKernel(self._variance, "fixed") * kernel,
            alpha=self._variance * (self._nugget - white_variance),
            optimizer=None,
        ).fit(x, y - self.prior.trend_at(x))

    def trend(self, x: Floats) -> Floats:
        """The part of the prediction that is a regression, and not in `regressor`.

        Parameters
        ----------
        x : ndarray
            Points, of shape (n, inputs).

        Returns
        -------
        ndarray
            Shape (n,), in the unit of y.
        """
        return self.prior.trend_at(self._points(x))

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
        left = np.maximum(self.prior.diagonal(x) - explained, JITTER)
        return mean, np.sqrt(self._variance * left + self.noise**2)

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
        scaled = self.prior.in_lengths(self._points(x))
        whitened = self.prior.correlation(scaled, self._x) @ self._whitener
        return self._variance * (self.prior.correlation(scaled, scaled) - whitened @ whitened.T)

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
            yield block, self.prior.correlation(scaled[block], self._x)


def fit_directly(
    x: Floats, y: Floats, start: Kriging | None, kernel: Kernel = DEFAULT_KERNEL
) -> Kriging:
    """Fit as `Kriging.fit` does with `noise=None`. A named kernel then needs no scikit-learn."""
    x, y = _checked(x, y)
    earlier = start.prior if start else None
    return Kriging(fit_prior(x, y, kernel, None, earlier, log_likelihood), x, y)


def _checked(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    x, y = training_set(x, y)
    if len(x) > MOST_POINTS:
        raise InputError(
            f"Kriging takes at most {MOST_POINTS:,} points, not {len(x):,}, since its cost grows "
            "with their cube. Use fewer."
        )
    return x, y


def _cholesky(matrix: Floats, nugget: float) -> tuple[Floats, float]:
    """The factor, and all that was added to the diagonal."""
    for jitter in JITTER * 100.0 ** np.arange(5):
        try:
            added = nugget + jitter
            return np.linalg.cholesky(matrix + added * np.eye(len(matrix))), added
        except np.linalg.LinAlgError:
            continue
    raise AnalysisError("Kriging's correlation matrix is singular. Fit with noise=None.")
