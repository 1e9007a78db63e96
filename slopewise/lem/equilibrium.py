"""The equilibrium of slices, with one sample in each SIMD lane.

Every decision that changes a result is taken lane by lane, and a lane that has converged is
frozen, so a sample's factor is the same in any batch. The kernels share one file because numba's
cache watches only the file of the function that Python calls.
"""

from typing import Any, NamedTuple

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.lem.slices import Slices
from slopewise.simd import (
    WIDTH,
    Mask,
    Vector,
    absolute,
    any_lane,
    inline,
    kernel,
    load,
    maximum,
    minimum,
    splat,
    store,
    where,
)

UNDRIVEN = 1e30  # the factor of a surface that nothing drives
UNSOLVED = 2e30  # and of one with no admissible solution
LEAST_M_ALPHA = 0.2  # Whitman and Bailey (1967), for slices whose base rises
# A batch assumes that no rigorous factor is below this share of the simplified one.
LEAST_SHARE = 0.9
_BALANCED = 2e-3  # a net drive below this share of the gross is the error of slicing
_TOLERANCE = 1e-7  # on Newton's last step, so the error that remains is near rounding
_LEAST_RATIO, _GREATEST_RATIO = -0.6, 6.0  # of interslice shear to normal force

# Rows of Lanes.weights, and of Lanes.forces.
UNIT_WEIGHT, WEIGHT_OFFSET, MOMENT_OFFSET = range(3)
STRENGTH, FRICTION, BOND, TAN_PHI, VERTICAL, HORIZONTAL, MOMENT = range(7)

# What the quick test needs of a slice, while unit weights, ru and gradients are the section's own.
TERMS = np.dtype(
    [
        ("cell", "i4"),
        ("strip", "i4"),
        ("width", "f8"),  # this and the next two are times the shear lever
        ("effective", "f8"),  # the vertical force less the uplift, without surface loads
        ("gain", "f8"),  # from the cohesion gradient
        ("slope", "f8"),
    ]
)


class Screening(NamedTuple):
    terms: np.ndarray
    drives: Floats  # for each surface: its drive, and that per unit of kh and of each pressure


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
def _fill_lanes(samples: SoilArrays, group: int, lanes: Lanes) -> None:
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
def _assemble(cuts: Slices, surface: Any, lanes: Lanes, rigorous: bool) -> Vector:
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


@inline
def _resistance(forces: Floats, count: int, factor: Vector) -> tuple[Vector, Vector]:
    """R(F) = sum[strength / (F + tan(alpha) tan(phi))], and minus its derivative."""
    total, slope = splat(0.0), splat(0.0)
    for i in range(count):
        inverse = 1.0 / maximum(factor + load(forces, (i, FRICTION)), 1e-100)
        term = load(forces, (i, STRENGTH)) * inverse
        total += term
        slope += term * inverse
    return total, slope


@inline
def _simplified(forces: Floats, count: int, drive: Vector) -> Vector:
    """Solve R(F) = drive: Bishop's (1955) simplified method on a circle, Janbu's on a polyline.

    To the right of its last pole R falls and 1 / R is concave. So there is one root with every
    m_alpha positive, and Newton's method on 1 / R finds it from any start on that side.
    """
    pole, strength = splat(0.0), splat(0.0)
    for i in range(count):
        own = load(forces, (i, STRENGTH))
        pole = maximum(where(own > 0.0, -load(forces, (i, FRICTION)), 0.0), pole)
        strength += own
    factor = where(drive > 0.0, pole + strength / drive, UNDRIVEN)
    active = (drive > 0.0) & (strength > 0.0)
    for _ in range(60):
        total, slope = _resistance(forces, count, factor)
        newton = factor + total * (total - drive) / (drive * slope)
        trial = maximum(newton, pole + (factor - pole) * 0.0625)
        moving = (absolute(trial - factor) > _TOLERANCE * trial) & (trial > 1e-12)
        factor = where(active, trial, factor)
        active = active & moving
        if not any_lane(active):
            break
    return where(active, UNSOLVED, where(factor > 1e-12, factor, 0.0))


@inline
def _imbalance(
    slices: np.ndarray, shape: Floats, surface: Any, forces: Floats, k: Vector, ratio: Vector
) -> tuple[Vector, Vector, Vector]:
    """Newton's steps for k = 1 / F and for lambda, and the least margin of admissibility.

    With interslice shear X = lambda f E, T = tan(alpha), t = tan(phi), p = T - k t and
    q = 1 + k t T, each slice passes on the normal force
        E' (q + lambda f' p) = E (q + lambda f p) + V p + H q - k (c - u t) b (1 + T^2).
    The last E' must vanish, and so must the moment of all forces on the mass. Names that end in
    _k and _r are derivatives by k and by lambda.
    """
    e = e_k = e_r = m = m_k = m_r = splat(0.0)
    margin, f = splat(1.0), 0.0
    for i in range(surface.last - surface.first):
        one, f_next = slices[surface.first + i], shape[surface.first + i]
        t, v = load(forces, (i, TAN_PHI)), load(forces, (i, VERTICAL))
        h, square = load(forces, (i, HORIZONTAL)), 1.0 + one.slope * one.slope
        bond = load(forces, (i, BOND)) * square
        p, q = one.slope - k * t, 1.0 + k * t * one.slope
        before, after = q + ratio * f * p, q + ratio * f_next * p
        inverse = 1.0 / after
        n = (e * before + v * p + h * q - k * bond) * inverse
        shear, normal = f * e - f_next * n, e - n  # net, on this slice; the shear over lambda
        n_k = (e_k * before + t * ((h + normal) * one.slope - v - ratio * shear) - bond) * inverse
        n_r = (e_r * before + shear * p) * inverse
        m += ratio * shear * one.x + (normal + h) * one.y - load(forces, (i, MOMENT))
        m_k += ratio * (f * e_k - f_next * n_k) * one.x + (e_k - n_k) * one.y
        m_r += (shear + ratio * (f * e_r - f_next * n_r)) * one.x + (e_r - n_r) * one.y
        least = LEAST_M_ALPHA * np.sqrt(square) if one.slope < 0 else 0.0
        margin = minimum(minimum(before, after) - least, margin)
        e, e_k, e_r, f = n, n_k, n_r, f_next
    determinant = e_k * m_r - e_r * m_k
    # On a plane, forces alone fix the factor: it is that of a rigid wedge, whatever lambda is.
    free = absolute(e_r) <= 1e-7 * absolute(e_k * k)
    step_k = where(free, -e / e_k, (e_r * m - e * m_r) / determinant)
    return step_k, where(free, 0.0, (e * m_k - e_k * m) / determinant), margin


@inline
def _rigorous(
    slices: np.ndarray, shape: Floats, surface: Any, forces: Floats, start: Vector, active: Mask
) -> Vector:
    """Force and moment equilibrium (Spencer 1967; Morgenstern and Price 1965), from `start`."""
    head, toe = slices[surface.first], slices[surface.last - 1]
    incline = (head.y - toe.y) / (toe.x - head.x)
    k, ratio, factor = 1.0 / start, splat(min(max(0.7 * incline, 0.0), 1.0)), splat(UNSOLVED)
    for _ in range(25):
        step_k, step_ratio, margin = _imbalance(slices, shape, surface, forces, k, ratio)
        reach = maximum(absolute(step_k) / (0.3 * k), absolute(step_ratio) / (0.25 + 0.25 * ratio))
        damping = 1.0 / maximum(reach, 1.0)
        k, ratio = k + damping * step_k, ratio + damping * step_ratio
        size = absolute(step_k) / k + 0.01 * absolute(step_ratio)
        active = active & (ratio > _LEAST_RATIO) & (ratio < _GREATEST_RATIO)
        factor = where(active & (size <= _TOLERANCE) & (margin > 0.0), 1.0 / k, factor)
        active = active & (size > _TOLERANCE)
        if not any_lane(active):
            break
    return factor


@inline
def _may_beat(screening: Screening, index: int, surface: Any, lanes: Lanes, bar: Vector) -> Mask:
    """Whether R(bar) < drive, which a surface's simplified factor needs to lie below `bar`."""
    drive = load(lanes.kh, 0) * screening.drives[index, 1] + screening.drives[index, 0]
    for strip in range(len(lanes.pressure)):
        drive += load(lanes.pressure, strip) * screening.drives[index, 2 + strip]
    total = splat(0.0)
    for i in range(surface.first, surface.last):
        one = screening.terms[np.uint32(i)]
        t = load(lanes.tan_phi, one.cell)
        stress = load(lanes.cohesion, one.cell) + t * load(lanes.pressure, one.strip)
        total += (stress * one.width + (t * one.effective + one.gain)) / (bar + t * one.slope)
    return total <= drive


@kernel
def solve(
    cuts: Slices,
    shape: Floats | None,
    screening: Screening,
    samples: SoilArrays,
    lanes: Lanes,
    lowest: Floats,
    critical: Floats,
    every: Floats,
) -> None:
    """Lower `lowest` to each sample's least factor, and note that surface in `critical`.

    `shape` is the interslice function at each slice's right side, and is empty for the simplified
    factor alone; None does the same without compiling the rest. With a `screening`, most surfaces
    are dismissed in one pass over it. If `every` has rows, no surface is dismissed, and it
    receives (groups, surfaces, the simplified and the final factor).
    """
    rigorous = shape is not None and len(shape) > 0
    for group in range(len(lowest)):
        _fill_lanes(samples, group, lanes)
        best, which = load(lowest, group), load(critical, group)
        for index in range(len(cuts.surfaces)):
            surface = cuts.surfaces[index]
            share = max(surface.floor, LEAST_SHARE) if rigorous else 1.0
            bar = splat(UNSOLVED) if len(every) else best * (1 / share)
            loose = bar * (1 + 1e-6)  # the tests below only save time: they must let ties through
            if len(screening.terms) and not any_lane(
                _may_beat(screening, index, surface, lanes, loose) | (bar > UNDRIVEN)
            ):
                continue
            drive, count = _assemble(cuts, surface, lanes, rigorous), surface.last - surface.first
            resistance, _ = _resistance(lanes.forces, count, loose)
            if not any_lane((resistance <= drive) | (bar > UNDRIVEN)):
                continue
            factor = simplified = _simplified(lanes.forces, count, drive)
            if shape is not None and rigorous:
                regular = (simplified > 0.0) & (simplified < UNDRIVEN)
                wanted = regular & (simplified < bar)
                exact = _rigorous(cuts.slices, shape, surface, lanes.forces, simplified, wanted)
                exact = where(exact >= surface.floor * simplified, exact, UNSOLVED)
                factor = where(regular, exact, simplified)
            if len(every):
                store(every, (group, index, 0), simplified)
                store(every, (group, index, 1), factor)
            which, best = where(factor < best, index, which), minimum(factor, best)
        store(lowest, group, best)
        store(critical, group, which)
