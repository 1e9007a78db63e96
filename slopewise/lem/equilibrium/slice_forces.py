"""The forces on each slice of one surface, from the soils in the lanes."""

from typing import Any, NamedTuple

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.lem.slices import Slices
from slopewise.simd import (
    WIDTH,
    Vector,
    inline,
    load,
    maximum,
    splat,
    store,
    where,
)

UNDRIVEN = 1e30  # the factor of a surface that nothing drives
UNSOLVED = 2e30  # and of one with no admissible solution
_BALANCED = 2e-3  # a net drive below this share of the gross is the error of slicing
TOLERANCE = 1e-7  # on Newton's last step, so the error that remains is near rounding

# Rows of Lanes.weights, and of Lanes.forces.
UNIT_WEIGHT, WEIGHT_OFFSET, MOMENT_OFFSET = range(3)
STRENGTH, FRICTION, BOND, TAN_PHI, VERTICAL, HORIZONTAL, MOMENT = range(7)


class SoilArrays(NamedTuple):
    """Soils as the kernels read them. Each array has a row per sample, or one row for all."""

    cohesion: Floats
    tan_phi: Floats
    gradient: Floats
    ru: Floats
    unit_weights: Floats
    pressure: Floats  # on each strip between load edges
    kh: Floats


class Lanes(NamedTuple):
    """Room for WIDTH samples, and for the forces on one surface's slices."""

    cohesion: Floats
    tan_phi: Floats
    gradient: Floats
    ru: Floats
    pressure: Floats
    kh: Floats
    unit_weights: Floats
    weights: Floats
    forces: Floats
    beneath: Ints  # the cell below each cell in its grid, or -1
    floor: Floats  # the level between the two


@inline
def _transpose(values: Floats, group: int, lanes: Floats) -> None:
    if group == 0 or len(values) > 1:
        for lane in range(WIDTH):
            row = min(group * WIDTH + lane, len(values) - 1)
            for column in range(values.shape[1]):
                lanes[column, lane] = values[row, column]


@inline
def _integrate_weights(lanes: Lanes) -> None:
    """Offsets such that a column's weight up to y is `offset + unit weight * y` in each cell.

    The weight of any piece then takes two look-ups, however many cells of a field it spans.
    """
    for cell in range(len(lanes.beneath)):
        unit_weight, below = load(lanes.unit_weights, cell), lanes.beneath[cell]
        store(lanes.weights, (cell, UNIT_WEIGHT), unit_weight)
        if below >= 0:
            jump = (load(lanes.unit_weights, below) - unit_weight) * lanes.floor[cell]
            weight = load(lanes.weights, (below, WEIGHT_OFFSET)) + jump
            moment = load(lanes.weights, (below, MOMENT_OFFSET)) + jump * lanes.floor[cell] * 0.5
            store(lanes.weights, (cell, WEIGHT_OFFSET), weight)
            store(lanes.weights, (cell, MOMENT_OFFSET), moment)


@inline
def fill_lanes(samples: SoilArrays, group: int, lanes: Lanes) -> None:
    """Put a group of samples in the lanes. Group 0 must come first: it brings the shared rows."""
    _transpose(samples.cohesion, group, lanes.cohesion)
    _transpose(samples.tan_phi, group, lanes.tan_phi)
    _transpose(samples.gradient, group, lanes.gradient)
    _transpose(samples.ru, group, lanes.ru)
    _transpose(samples.pressure, group, lanes.pressure)
    _transpose(samples.kh, group, lanes.kh)
    _transpose(samples.unit_weights, group, lanes.unit_weights)
    if group == 0 or len(samples.unit_weights) > 1:
        _integrate_weights(lanes)


@inline
def _up_to(weights: Floats, cell: int, y: float) -> tuple[Vector, Vector]:
    part = load(weights, (cell, UNIT_WEIGHT)) * y
    weight = load(weights, (cell, WEIGHT_OFFSET)) + part
    return weight, load(weights, (cell, MOMENT_OFFSET)) + part * (0.5 * y)


@inline
def _weigh(one: Any, pieces: np.ndarray, weights: Floats) -> tuple[Vector, Vector]:
    """A slice's weight, and its weight times the level of its centroid."""
    weight, moment = splat(0.0), splat(0.0)
    for index in range(one.first, one.last):
        piece = pieces[np.uint32(index)]
        upper = _up_to(weights, piece.upper, piece.top)
        lower = _up_to(weights, piece.lower, piece.bottom)
        weight += upper[0] - lower[0]
        moment += upper[1] - lower[1]
    return weight * one.width, moment * one.width


@inline
def assemble(cuts: Slices, surface: Any, lanes: Lanes, rigorous: bool) -> Vector:
    """Fill `lanes.forces` for one surface. Returns its drive, or 0 if nothing drives it."""
    forces, kh = lanes.forces, load(lanes.kh, 0)
    drive, gross = splat(0.0), splat(0.0)
    for i in range(surface.last - surface.first):
        one = cuts.slices[np.uint32(surface.first + i)]
        weight, moment = _weigh(one, cuts.pieces, lanes.weights)
        burden = weight + load(lanes.pressure, one.strip) * one.width
        vertical = burden + one.pond
        horizontal, moment = kh * weight + one.thrust, kh * moment + one.thrust_moment
        effective = maximum(vertical - one.uplift - load(lanes.ru, one.cell) * weight, 0.0)
        tan_phi = load(lanes.tan_phi, one.cell)
        gain = load(lanes.gradient, one.cell) * one.below_datum
        cohesion = (load(lanes.cohesion, one.cell) + gain) * one.width
        store(forces, (i, STRENGTH), (cohesion + effective * tan_phi) * one.shear_lever)
        store(forces, (i, FRICTION), tan_phi * one.slope)
        if rigorous:
            store(forces, (i, BOND), cohesion - (vertical - effective) * tan_phi)
            store(forces, (i, TAN_PHI), tan_phi)
            store(forces, (i, VERTICAL), vertical)
            store(forces, (i, HORIZONTAL), horizontal)
            store(forces, (i, MOMENT), moment)
        drive += vertical * one.lever + horizontal * surface.lever - moment * surface.taper
        gross += burden * abs(one.lever)
    return where(drive > _BALANCED * gross, drive, 0.0)
