"""The forces on each slice of one surface, from the soils in the lanes."""

from typing import Any, NamedTuple

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.lem.slices import NO_SIDES, PASSIVE_SIDES, Slices
from slopewise.section.strength.shansep import LEAST_STRESS
from slopewise.simd import WIDTH, Vector, exp, inline, load, log, maximum, splat, store, where

UNDRIVEN = 1e30  # the factor of a surface that nothing drives
UNSOLVED = 2e30  # and of one with no admissible solution
_BALANCED = 2e-3  # a net drive below this share of the gross is the error of slicing
TOLERANCE = 1e-7  # on Newton's last step, so the error that remains is near rounding

# Rows of Lanes.weights, and of Lanes.forces.
UNIT_WEIGHT, WEIGHT_OFFSET, MOMENT_OFFSET = range(3)
STRENGTH, FRICTION, BOND, TAN_PHI, VERTICAL, HORIZONTAL, MOMENT, EFFECTIVE = range(8)
WEIGHT = EFFECTIVE + 4  # only of a lone surface. Curves and drawdowns have the rows between
# A cell's law, and how many parameters a law may have.
STRAIGHT, POWER, HOEK_BROWN, SHANSEP = range(4)
PARAMETERS = 5
# The part of a line load that one slice carries. Its offset is from the middle of the slice.
LINE_LOAD = np.dtype([("index", "i8"), ("share", "f8"), ("offset", "f8"), ("y", "f8")])


class SoilArrays(NamedTuple):
    """A batch as the kernels read them. Each array has a row per sample, or one row for all."""

    cohesion: Floats
    tan_phi: Floats
    gradient: Floats
    weight_share: Floats
    unit_weights: Floats
    pressure: Floats  # on each strip between load edges, at x = 0
    kh: Floats


class Lanes(NamedTuple):
    """Room for WIDTH samples, and for the forces on one surface's slices."""

    cohesion: Floats
    tan_phi: Floats
    gradient: Floats
    weight_share: Floats
    pressure: Floats
    kh: Floats
    unit_weights: Floats
    weights: Floats
    forces: Floats
    beneath: Ints  # the cell below each cell in its grid, or -1
    floor: Floats  # the level between the two


class OptionalArrays(NamedTuple):
    """What only some sections need. The others pass None, and their kernel has none of it."""

    law: Ints
    is_curved: bool  # whether any cell is
    first_load: Ints  # slice i carries the line loads from first_load[i] to first_load[i + 1]
    line_loads: np.ndarray
    parameter_rows: Floats  # of each cell's law
    parameters: Floats  # the same in the lanes
    # kv, then each line load's force along the slide and downward. Last comes the gradient of the
    # pressure on each strip, with the first strip at the end.
    loading_rows: Floats
    loading: Floats
    hinges: Floats  # of each material's table of strength. It has no rows if none has one
    material: Ints  # of each cell


@inline
def transpose(values: Floats, group: int, lanes: Floats) -> None:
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
def fill_lanes(
    samples: SoilArrays, group: int, lanes: Lanes, optional: OptionalArrays | None
) -> None:
    """Put a group of samples in the lanes. Group 0 must come first: it brings the shared rows."""
    transpose(samples.cohesion, group, lanes.cohesion)
    transpose(samples.tan_phi, group, lanes.tan_phi)
    transpose(samples.gradient, group, lanes.gradient)
    transpose(samples.weight_share, group, lanes.weight_share)
    transpose(samples.pressure, group, lanes.pressure)
    transpose(samples.kh, group, lanes.kh)
    transpose(samples.unit_weights, group, lanes.unit_weights)
    if group == 0 or len(samples.unit_weights) > 1:
        _integrate_weights(lanes)
    if optional is not None:
        transpose(optional.parameter_rows, group, optional.parameters)
        transpose(optional.loading_rows, group, optional.loading)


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
def _line_loads(optional: OptionalArrays, index: int) -> tuple[Vector, Vector, Vector]:
    """The line loads on one slice: downward, along the slide, and their moment as `Lanes.forces`
    counts it.
    """
    down = along = moment = splat(0.0)
    for i in range(optional.first_load[index], optional.first_load[index + 1]):
        one = optional.line_loads[i]
        push = load(optional.loading, 1 + 2 * one.index) * one.share
        press = load(optional.loading, 2 + 2 * one.index) * one.share
        down, along, moment = down + press, along + push, moment + push * one.y + press * one.offset
    return down, along, moment


@inline
def _undrained(optional: OptionalArrays, cell: int, stress: Vector) -> Vector:
    """su = max(least, S (ocr + pop / sv')^m f(sv')), as in `Shansep`."""
    first, stress = PARAMETERS * cell, maximum(stress, LEAST_STRESS)
    ocr = maximum(load(optional.parameters, first + 3), 1.0)
    ocr += load(optional.parameters, first + 1) / stress
    ratio = load(optional.parameters, first) * exp(load(optional.parameters, first + 2) * log(ocr))
    own = splat(0.0) if len(optional.hinges) else stress
    for j in range(optional.hinges.shape[1]):
        hinge = optional.hinges[optional.material[cell], j]
        own += maximum(stress - hinge[0], 0.0) * hinge[1]
    return maximum(ratio * own, load(optional.parameters, first + 4))


@inline
def _ordinary_normal(
    slope: float, vertical: Vector, horizontal: Vector, effective: Vector
) -> Vector:
    """N' cos(alpha), where N' = V cos(alpha) - H sin(alpha) - u l >= 0 (Fellenius 1936)."""
    total = (vertical - horizontal * slope) * (1 / (1 + slope * slope))
    return maximum(total - (vertical - effective), 0.0)


@inline
def assemble(
    cuts: Slices, surface: Any, lanes: Lanes, rigorous: bool, optional: OptionalArrays | None
) -> Vector:
    """Fill `lanes.forces` for one surface. Returns its drive, or 0 if nothing drives it.

    A lone surface gets every row, for its table of slices.
    """
    forces, kh, is_lone = lanes.forces, load(lanes.kh, 0), len(cuts.surfaces) == 1
    drive, gross = splat(0.0), splat(0.0)
    for i in range(surface.last - surface.first):
        one = cuts.slices[np.uint32(surface.first + i)]
        weight, moment = _weigh(one, cuts.pieces, lanes.weights)
        pressure = load(lanes.pressure, one.strip)
        if optional is not None:
            pressure += load(optional.loading, len(optional.loading) - 1 - one.strip) * one.x
        burden = weight + pressure * one.width
        vertical = burden + one.pond
        horizontal, moment = kh * weight + one.thrust, kh * moment + one.thrust_moment
        effective = vertical - one.uplift - load(lanes.weight_share, one.cell) * weight
        tan_phi = load(lanes.tan_phi, one.cell)
        gain = load(lanes.gradient, one.cell) * one.below_datum + one.suction
        cohesion = (load(lanes.cohesion, one.cell) + gain) * one.width
        if optional is not None:
            if optional.law[one.cell] == SHANSEP:
                stress = (effective + one.lost_stress) / one.width
                cohesion = _undrained(optional, one.cell, stress) * one.width
            down, along, turning = _line_loads(optional, surface.first + i)
            down -= load(optional.loading, 0) * weight
            vertical, effective = vertical + down, effective + down
            horizontal, moment = horizontal + along, moment + turning
            store(forces, (i, EFFECTIVE), maximum(effective, 0.0))
        effective = maximum(effective, 0.0)
        store(forces, (i, STRENGTH), (cohesion + effective * tan_phi) * one.shear_lever)
        store(forces, (i, FRICTION), tan_phi * one.slope)
        if optional is not None and surface.sides == NO_SIDES:
            normal = _ordinary_normal(one.slope, vertical, horizontal, effective)
            store(forces, (i, STRENGTH), (cohesion + normal * tan_phi) * one.shear_lever)
            store(forces, (i, FRICTION), 0.0)
        if is_lone:
            store(forces, (i, EFFECTIVE), effective)
            store(forces, (i, WEIGHT), weight)
        if rigorous or is_lone or surface.sides == PASSIVE_SIDES:
            store(forces, (i, BOND), cohesion - (vertical - effective) * tan_phi)
            store(forces, (i, TAN_PHI), tan_phi)
            store(forces, (i, VERTICAL), vertical)
            store(forces, (i, HORIZONTAL), horizontal)
            store(forces, (i, MOMENT), moment)
        drive += vertical * one.lever + horizontal * one.level_lever - moment * one.taper
        gross += burden * abs(one.lever)
    return where(drive > _BALANCED * gross, drive, 0.0)
