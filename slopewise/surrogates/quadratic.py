"""The quadratic response surface."""

from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.surrogates.input_checks import points, training_set


@dataclass(frozen=True, eq=False)
class QuadraticSurface:
    """y = constant + linear . e + square . e^2, where e = x - centre.

    It has no cross terms, so 2 d + 1 points fix it (Bucher and Bourgund 1990).

    Parameters
    ----------
    centre : ndarray
        Shape (inputs,).
    constant : float
        The value at the centre.
    linear : ndarray
        A coefficient for each input.
    square : ndarray
        A coefficient for each input.
    residual_std : float, default infinity
        The scatter of a fit's points about it.
    leverage : ndarray, optional
        Of a fit: the covariance of its coefficients, over the residual's variance.
    """

    centre: Floats
    constant: float
    linear: Floats
    square: Floats
    residual_std: float = np.inf
    """Infinite when there were no spare points to measure it with."""
    leverage: Floats | None = None
    """With t the terms at a point, |t . leverage|^2 is that point's leverage."""

    @classmethod
    def through_star(cls, centre: Floats, step: float, values: Floats) -> "QuadraticSurface":
        """Through the values at the centre, then a step up each axis, then a step down each.

        Parameters
        ----------
        centre : ndarray
            Shape (d,).
        step : float
            The distance to the other points.
        values : ndarray
            Shape (2 d + 1,).

        Returns
        -------
        QuadraticSurface
        """
        up, down = np.reshape(values[1:], (2, -1))
        curvature = (up + down - 2 * values[0]) / (2 * step**2)
        return cls(centre, float(values[0]), (up - down) / (2 * step), curvature)

    @classmethod
    def fit(cls, x: Floats, y: Floats) -> "QuadraticSurface":
        """Fit the surface by least squares on scattered points, of which it needs at least 2 d + 1.

        Parameters
        ----------
        x : ndarray
            Points, of shape (n, inputs).
        y : ndarray
            Their values, of shape (n,).

        Returns
        -------
        QuadraticSurface
        """
        x, y = training_set(x, y)
        needed = 2 * x.shape[1] + 1
        if len(x) < needed:
            raise InputError(
                f"A quadratic surface in {x.shape[1]} inputs needs at least {needed} points, not "
                f"{len(x)}. Add points, or use Kriging."
            )
        centre = x.mean(axis=0)
        terms = _terms(x - centre)
        sizes = np.where(terms.any(axis=0), np.linalg.norm(terms, axis=0), 1.0)
        inverse = np.linalg.pinv(terms / sizes) / sizes[:, None]
        coefficients = inverse @ y
        residual, spare = y - terms @ coefficients, len(x) - needed
        linear, square = coefficients[1:].reshape(2, -1)
        std = np.sqrt(residual @ residual / spare) if spare else np.inf
        leverage = np.linalg.qr(inverse.T).R.T
        return cls(centre, float(coefficients[0]), linear, square, float(std), leverage)

    def mean(self, x: Floats) -> Floats:
        """The prediction.

        Parameters
        ----------
        x : ndarray
            Points, of shape (n, inputs).

        Returns
        -------
        ndarray
            Shape (n,), in the unit of y.
        """
        offset = points(x, len(self.centre)) - self.centre
        return self.constant + offset @ self.linear + offset**2 @ self.square

    def predict(self, x: Floats) -> tuple[Floats, Floats]:
        """The prediction, and the standard deviation of a new value about it.

        Parameters
        ----------
        x : ndarray
            Points, of shape (n, inputs).

        Returns
        -------
        mean, std : ndarray
            Each of shape (n,), in the unit of y.
        """
        mean = self.mean(x)
        if self.leverage is None:
            return mean, np.full(len(mean), self.residual_std)
        leverage = np.sum((_terms(x - self.centre) @ self.leverage) ** 2, axis=1)
        return mean, self.residual_std * np.sqrt(1 + leverage)

    def slope(self, point: Floats) -> Floats:
        """The gradient.

        Parameters
        ----------
        point : ndarray
            Shape (inputs,).

        Returns
        -------
        ndarray
            Shape (inputs,).
        """
        return self.linear + 2 * self.square * (point - self.centre)

    def nearest_zero(self, reach: float = 40.0) -> Floats | None:
        """The zero of the surface nearest the origin, or None if there is none within reach.

        For y = a + b . x + q . x^2 with a > 0, it lies on the path x = -m b / (1 + 2 m q), along
        which y falls for as long as every denominator is positive. So bisection finds it globally.

        Parameters
        ----------
        reach : float, default 40.0
            The greatest distance from the origin.

        Returns
        -------
        ndarray or None
            Shape (inputs,).
        """
        origin = np.zeros(len(self.centre))
        a = float(self.mean(origin[None])[0])
        if a == 0:
            return origin
        b, q = self.slope(origin) / a, self.square / a
        # With no slope along an axis that curves down, the path would never turn along it.
        b = np.where(np.abs(b) < 1e-9, 1e-9, b)
        pole = max(-2 * q.min(), 0.0)
        low, high, zero = -80.0, 80.0, None
        for _ in range(80):
            middle = (low + high) / 2
            x = -b / (2 * q + pole + np.exp(middle))
            if 1 + b @ x + q @ x**2 > 0:
                high = middle
            else:
                low, zero = middle, x
        return zero if zero is not None and np.linalg.norm(zero) <= reach else None


def _terms(offset: Floats) -> Floats:
    return np.column_stack([np.ones(len(offset)), offset, offset**2])
