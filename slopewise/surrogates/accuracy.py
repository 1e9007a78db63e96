"""How well a surrogate predicts points that it has not seen."""

from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.results import Result


@dataclass(frozen=True, kw_only=True)
class Accuracy(Result):
    """Errors are root mean squares, as shares of the standard deviation of the actual values.

    Attributes
    ----------
    error : float
        Over all the points.
    error_near_failure : float
        Over those near failure.
    bias_near_failure : float
        The mean of predicted less actual, on the same scale. Above zero is the unsafe side.
    coverage : float
        The share of the actual values inside the predicted 95% band.
    """

    error: float
    error_near_failure: float
    bias_near_failure: float
    coverage: float


def accuracy(
    predicted: Floats, std: Floats, actual: Floats, *, threshold: float = 0.0, near: float = 0.1
) -> Accuracy:
    """Score predictions at held-out points.

    Parameters
    ----------
    predicted : ndarray
        The surrogate's values, of shape (n,).
    std : ndarray
        Their predicted standard deviations.
    actual : ndarray
        The real values.
    threshold : float, default 0.0
        The value at failure.
    near : float, default 0.1
        The share of the points, closest to `threshold`, that count as near failure.

    Returns
    -------
    Accuracy
    """
    predicted, std, actual = (np.asarray(a, dtype=float) for a in (predicted, std, actual))
    if actual.ndim != 1 or len(actual) < 2 or not predicted.shape == std.shape == actual.shape:
        raise InputError("predicted, std and actual must be vectors of one length, at least 2.")
    if not np.isfinite(actual).all():
        raise InputError("An actual value is not finite. Remove it, or cap it.")
    errors = (predicted - actual) / (actual.std() or 1.0)
    nearest = np.argsort(np.abs(actual - threshold))[: max(round(near * len(actual)), 1)]
    return Accuracy(
        error=float(np.sqrt(np.mean(errors**2))),
        error_near_failure=float(np.sqrt(np.mean(errors[nearest] ** 2))),
        bias_near_failure=float(errors[nearest].mean()),
        coverage=float(np.mean(np.abs(predicted - actual) <= 1.96 * std)),
    )
