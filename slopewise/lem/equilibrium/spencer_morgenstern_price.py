"""The methods of Spencer and of Morgenstern and Price, which balance forces and moments.

Where the tilt of the forces between slices is given, lambda stays 1 and only the forces balance.
"""

from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.lem.equilibrium import slice_forces
from slopewise.lem.slices import GIVEN_SIDES
from slopewise.simd import (
    Mask,
    Vector,
    absolute,
    any_lane,
    inline,
    load,
    maximum,
    minimum,
    splat,
    where,
)

LEAST_M_ALPHA = 0.2  # Whitman and Bailey (1967), for slices whose base rises
_LEAST_RATIO, _GREATEST_RATIO = -0.6, 6.0  # of interslice shear to normal force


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
    margin, f, is_given = splat(1.0), 0.0, surface.sides == GIVEN_SIDES
    least_m_alpha = 0.0 if is_given else LEAST_M_ALPHA  # with no lambda to find, it has one root
    for i in range(surface.last - surface.first):
        one, f_next = slices[surface.first + i], shape[surface.first + i]
        t, v = load(forces, (i, slice_forces.TAN_PHI)), load(forces, (i, slice_forces.VERTICAL))
        h, square = load(forces, (i, slice_forces.HORIZONTAL)), 1.0 + one.slope * one.slope
        bond = load(forces, (i, slice_forces.BOND)) * square
        p, q = one.slope - k * t, 1.0 + k * t * one.slope
        before, after = q + ratio * f * p, q + ratio * f_next * p
        inverse = 1.0 / after
        n = (e * before + v * p + h * q - k * bond) * inverse
        shear, normal = f * e - f_next * n, e - n  # net, on this slice; the shear over lambda
        n_k = (e_k * before + t * ((h + normal) * one.slope - v - ratio * shear) - bond) * inverse
        n_r = (e_r * before + shear * p) * inverse
        m += ratio * shear * one.x + (normal + h) * one.y - load(forces, (i, slice_forces.MOMENT))
        m_k += ratio * (f * e_k - f_next * n_k) * one.x + (e_k - n_k) * one.y
        m_r += (shear + ratio * (f * e_r - f_next * n_r)) * one.x + (e_r - n_r) * one.y
        least = least_m_alpha * np.sqrt(square) if one.slope < 0 else 0.0
        margin = minimum(minimum(before, after) - least, margin)
        e, e_k, e_r, f = n, n_k, n_r, f_next
    determinant = e_k * m_r - e_r * m_k
    # On a plane, forces alone fix the factor: it is that of a rigid wedge, whatever lambda is.
    free = absolute(e_r) <= 1e-7 * absolute(e_k * k)
    free = free | (splat(is_given) > 0.0)
    step_k = where(free, -e / e_k, (e_r * m - e * m_r) / determinant)
    return step_k, where(free, 0.0, (e * m_k - e_k * m) / determinant), margin


@inline
def first_ratio(slices: np.ndarray, surface: Any) -> Vector:
    """A guess at lambda, from the incline of the chord."""
    head, toe = slices[surface.first], slices[surface.last - 1]
    incline = (head.y - toe.y) / (toe.x - head.x)
    return splat(1.0 if surface.sides == GIVEN_SIDES else min(max(0.7 * incline, 0.0), 1.0))


@inline
def _first_pole(slices: np.ndarray, shape: Floats, surface: Any, forces: Floats) -> Vector:
    """The least k at which q + f p vanishes on a slice. The true root lies below it."""
    pole = splat(np.inf)
    for i in range(surface.last - surface.first):
        slope, f = slices[surface.first + i].slope, shape[surface.first + i]
        if f > slope and 1 + f * slope > 0:
            friction = maximum(load(forces, (i, slice_forces.TAN_PHI)), 1e-100) * (f - slope)
            pole = minimum((1 + f * slope) / friction, pole)
    return pole


@inline
def rigorous_factor(
    slices: np.ndarray,
    shape: Floats,
    surface: Any,
    forces: Floats,
    start: tuple[Vector, Vector],
    active: Mask,
) -> tuple[Vector, Vector]:
    """F and lambda of force and moment equilibrium (Spencer 1967; Morgenstern and Price 1965)."""
    k, ratio = 1.0 / start[0], start[1]
    if surface.sides == GIVEN_SIDES:
        k = minimum(k, 0.9 * _first_pole(slices, shape, surface, forces))
    factor, found = splat(slice_forces.UNSOLVED), ratio
    for _ in range(25):
        step_k, step_ratio, margin = _imbalance(slices, shape, surface, forces, k, ratio)
        reach = maximum(absolute(step_k) / (0.3 * k), absolute(step_ratio) / (0.25 + 0.25 * ratio))
        damping = 1.0 / maximum(reach, 1.0)
        k, ratio = k + damping * step_k, ratio + damping * step_ratio
        size = absolute(step_k) / k + 0.01 * absolute(step_ratio)
        active = active & (ratio > _LEAST_RATIO) & (ratio < _GREATEST_RATIO)
        is_solved = active & (size <= slice_forces.TOLERANCE) & (margin > 0.0)
        factor, found = where(is_solved, 1.0 / k, factor), where(is_solved, ratio, found)
        active = active & (size > slice_forces.TOLERANCE)
        if not any_lane(active):
            break
    return factor, found
