"""The correlation of two points of a field, from the distance between them."""

import math
from typing import Literal

import numpy as np

from slopewise.arrays import Floats

Autocorrelation = Literal["exponential", "markov", "gaussian"]
AUTOCORRELATIONS = ("exponential", "markov", "gaussian")


def correlation(kind: Autocorrelation, h: Floats | float, v: Floats | float) -> Floats:
    """The correlation at lags h along the fabric and v across it, each in its own scale of
    fluctuation.
    """
    if kind == "exponential":
        return np.exp(-2 * (np.abs(h) + np.abs(v)))
    if kind == "markov":
        return np.exp(-2 * np.hypot(v, h))
    return np.exp(-np.pi * h * h - np.pi * v * v)


def rotated(dx: Floats, dy: Floats, dip: float) -> tuple[Floats, Floats]:
    """Lags along and across a fabric that dips so many degrees anticlockwise from +x."""
    if not dip:
        return dx, dy
    cos, sin = math.cos(math.radians(dip)), math.sin(math.radians(dip))
    return dx * cos + dy * sin, dy * cos - dx * sin


def distances(first: Floats, second: Floats, dip: float) -> tuple[Floats, Floats]:
    """The distances along and across the fabric, from each of the first points to each of the
    second.

    A point is (x, y, offset from the section). The fabric is the same every way in its own plane.
    """
    dx, dy, aside = (first[:, None, axis] - second[:, axis] for axis in range(3))
    along, across = rotated(dx, dy, dip)
    return np.hypot(along, aside), np.abs(across)


def scales_on_axes(scales: tuple[float, float], dip: float) -> tuple[float, float]:
    """The scales of fluctuation that a dipping fabric shows along x and along y."""
    if not dip:
        return scales
    along, across = rotated(np.array([1.0, 0.0]), np.array([0.0, 1.0]), dip)
    x, y = 1 / np.hypot(along / scales[0], across / scales[1])
    return float(x), float(y)
