"""The largest Mohr circle inside a curved envelope whose shear strength is divided by F.

The envelope lies inside each of its tangents, so with P the mean effective pressure the radius is

    h(P) = min over x of (c(x) + P T(x)) / sqrt(F^2 + T(x)^2),

and the least is where the circle touches: P = sigma(x) + tau(x) T(x) / F^2. h is concave.

At its apex the curve is vertical, and a free face with no cohesion has no stress strictly inside
it. So below x = CHORD_END it goes on as its tangent, cut off at the apex. That lies outside the
curve, so the lower bound's cut-off is instead the chord from the apex, which lies inside.
"""

import math
from collections.abc import Mapping

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.fem.assembly.b_matrix import Triple
from slopewise.section.strength.curve import LEAST_X, Curve
from slopewise.section.strength.curve_kernels import point_on_curve
from slopewise.simd import (
    Vector,
    absolute,
    any_lane,
    exp,
    inline,
    log,
    maximum,
    minimum,
    splat,
    sqrt,
    where,
)

CHORD_END = 1e-4  # of the stress scale
UPRIGHT = 1e9  # the slope of a plain cut-off
# A step this short in ln x leaves an error in h of its square.
SETTLED, LONGEST_STEP, MOST_STEPS = 1e-5, 6.0, 30


def chord_slopes(criteria: Mapping[str, Floats], is_principal: Bools) -> Floats:
    """tan(phi) of each point's cut-off. An exponent below a half needs no chord."""
    curve = Curve(criteria["scale"], np.zeros(1), criteria["power"])
    normal, shear, _ = curve.point(np.array(CHORD_END), is_principal)
    return np.where(
        (criteria["has_chord"] > 0) & (curve.power.real >= 0.5), shear / normal, UPRIGHT
    )


@inline
def _lowest(curve: Triple, is_principal: bool, factor: Vector) -> Vector:
    """ln x of the lowest tangent that matters. Below it a blunt apex limits the circle instead."""
    scale, _, power = curve
    blunt = scale * scale * (1 - 2 * power) / (factor * factor)
    if is_principal or not any_lane(blunt > 0.0):
        return splat(math.log(CHORD_END))
    lowest = maximum(log(maximum(blunt, 1e-100)) / (2 - 2 * power), math.log(LEAST_X))
    return where(blunt > 0.0, lowest, math.log(CHORD_END))


@inline
def radius(
    curve: Triple, is_principal: bool, factor: Vector, pressure: Vector, start: Vector
) -> tuple[Vector, Vector, Vector, Vector]:
    """h, the tangent's T, -h'' and ln x, by Newton's method on the logarithms from `start`."""
    scale, shift, power = curve
    wanted, inverse = maximum(pressure + shift, 1e-100), 1 / (factor * factor)
    lowest = _lowest(curve, is_principal, factor)
    at = maximum(start, lowest)
    for _ in range(MOST_STEPS):
        x = exp(at)
        y = scale * exp(power * at)
        normal, shear, tan_phi, rate, turn = point_on_curve(x, y, power, is_principal)
        centre = normal + shear * tan_phi * inverse
        growth = maximum(rate + (tan_phi * tan_phi * rate + shear * turn) * inverse, 1e-9)
        step = log(wanted / centre) * centre / (x * growth)
        moved = maximum(at + minimum(maximum(step, -LONGEST_STEP), LONGEST_STEP), lowest)
        is_moving = absolute(moved - at) > SETTLED
        if not any_lane(is_moving):
            break
        at = where(is_moving, moved, at)
    reciprocal = 1 / sqrt(factor * factor + tan_phi * tan_phi)
    bend = -turn * reciprocal * reciprocal * reciprocal / (inverse * growth)
    strength = (shear + tan_phi * (pressure + shift - normal)) * reciprocal
    return strength, tan_phi, where(at > lowest, bend, 0.0), at
