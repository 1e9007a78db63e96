"""Checks on the points that a surrogate is fitted to, or asked about."""

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError


def training_set(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    x, y = np.array(x, dtype=float), np.array(y, dtype=float)
    if x.ndim != 2 or y.shape != (len(x),) or len(x) < 2 or x.shape[1] == 0:
        raise InputError(
            "A surrogate needs x of shape (n, inputs) and y of shape (n,), with n at least 2. "
            f"These have shapes {x.shape} and {y.shape}."
        )
    bad = np.flatnonzero(~(np.isfinite(x).all(axis=1) & np.isfinite(y)))
    if len(bad):
        raise InputError(f"Training point {bad[0]} is not finite. Remove it, or cap its value.")
    return x, y


def points(x: Floats, inputs: int) -> Floats:
    x = np.asarray(x, dtype=float)
    if x.ndim != 2 or x.shape[1] != inputs:
        raise InputError(f"The surrogate takes points of shape (n, {inputs}), not {x.shape}.")
    return x


def scatter(values: Floats) -> Floats:
    """The standard deviation of each column, or 1 where the column is constant."""
    return np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), 1.0)
