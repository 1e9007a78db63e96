"""Covariances of a field's cells, with each other and with points.

A cell holds the underlying normal at its midpoint, or its local average (Vanmarcke 1983).
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from slopewise.arrays import Floats
from slopewise.variables.random_fields.autocorrelation import Autocorrelation, correlation, rotated

if TYPE_CHECKING:
    from slopewise.variables.random_fields.field import Field

# An average with no closed form is taken over so many points along each side of a cell. That
# overstates the variance by about 0.1% on a default grid, and keeps the matrix positive.
PARTS_OF_AXIS, PARTS_OF_CELL = 32, 8


def variance_reduction(t: float) -> float:
    """The variance of an exponential field's mean over t scales: (2t + exp(-2t) - 1) / (2 t^2)."""
    if t < 1e-4:  # where that form cancels
        return 1 - 2 * t / 3 + t * t / 3
    return float((2 * t + np.expm1(-2 * t)) / (2 * t * t))


@dataclass(frozen=True)
class Axis:
    """One side of a field whose correlation is a product of two."""

    kind: Autocorrelation
    cells: int
    size: float  # of a cell
    scale: float
    is_averaged: bool

    def matrix(self) -> Floats:
        index = np.arange(self.cells)
        return self._by_lag()[np.abs(index[:, None] - index)]

    def with_points(self, places: Floats, offsets: Floats) -> Floats:
        """(points, cells). Places count from the grid's edge, and offsets from the section."""
        parts = _parts(PARTS_OF_AXIS if self.is_averaged else 1)
        total = np.zeros((len(places), self.cells))
        for part in parts:
            lags = (np.arange(self.cells) + part) * self.size - places[:, None]
            total += correlation(self.kind, np.hypot(lags, offsets[:, None]) / self.scale, 0.0)
        return total / len(parts)

    def _by_lag(self) -> Floats:
        lags, t = np.arange(self.cells, dtype=float), self.size / self.scale
        if self.is_averaged and self.kind == "exponential":
            apart = np.exp(-2 * t * lags[:-1]) * (np.expm1(-2 * t) / (2 * t)) ** 2
            return np.r_[variance_reduction(t), apart]
        shifts, weights = _shifts(PARTS_OF_AXIS if self.is_averaged else 1)
        return (correlation(self.kind, (lags[:, None] + shifts) * t, 0.0) * weights).sum(axis=1)


def axes_of(field: "Field") -> tuple[Axis, Axis]:
    """Across, and up."""
    kind, is_averaged = field.autocorrelation, field.method == "local-average"
    return (
        Axis(kind, field.columns, field.dx, field.scales[0], is_averaged),
        Axis(kind, field.rows, field.dy, field.scales[1], is_averaged),
    )


def cell_matrix(field: "Field") -> Floats:
    """(cells, cells), for any autocorrelation and dip."""
    columns, rows = np.arange(field.columns), np.arange(field.rows)
    across, up = np.arange(1 - field.columns, field.columns), np.arange(1 - field.rows, field.rows)
    shifts = list(zip(*_shifts(_parts_of_cell(field)), strict=True))
    by_lag = np.zeros((len(up), len(across)))
    for x, x_weight in shifts:
        for y, y_weight in shifts:
            by_lag += x_weight * y_weight * _at_lags(field, across + x, up[:, None] + y, 0.0)
    row_lags = (rows[:, None] - rows + field.rows - 1)[:, None, :, None]
    column_lags = (columns[:, None] - columns + field.columns - 1)[None, :, None, :]
    return by_lag[row_lags, column_lags].reshape(field.count, field.count)


def cells_with_points(field: "Field", points: Floats) -> Floats:
    """(points, cells)."""
    x, y, offset = points.T[:, :, None, None]
    parts = _parts(_parts_of_cell(field))
    total = np.zeros((len(points), field.rows, field.columns))
    for across in parts:
        for up in parts:
            columns = np.arange(field.columns) + across - x / field.dx
            rows = np.arange(field.rows)[:, None] + up - y / field.dy
            total += _at_lags(field, columns, rows, offset)
    return total.reshape(len(points), field.count) / len(parts) ** 2


def _at_lags(field: "Field", columns: Floats, rows: Floats, offset: Floats | float) -> Floats:
    along, across = rotated(np.array([field.dx, 0]), np.array([0, field.dy]), field.dip)
    steps = along / field.scales[0], across / field.scales[1]
    h, v = (columns * of_column + rows * of_row for of_column, of_row in steps)
    return correlation(field.autocorrelation, np.hypot(h, offset / field.scales[0]), v)


def _parts_of_cell(field: "Field") -> int:
    return PARTS_OF_CELL if field.method == "local-average" else 1


def _parts(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count


def _shifts(count: int) -> tuple[Floats, Floats]:
    """The distances between the parts of a cell, in cells, and the share of pairs at each."""
    steps = np.arange(1 - count, count)
    return steps / count, (count - np.abs(steps)) / count**2
