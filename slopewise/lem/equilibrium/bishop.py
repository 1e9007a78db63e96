"""Bishop's simplified method on a circle, which is also Janbu's on a polyline."""

from typing import Any

from slopewise.arrays import Floats
from slopewise.lem.equilibrium.slice_forces import (
    FRICTION,
    STRENGTH,
    TAN_PHI,
    TOLERANCE,
    UNDRIVEN,
    UNSOLVED,
)
from slopewise.lem.slices import PASSIVE_SIDES
from slopewise.simd import Vector, absolute, any_lane, inline, load, maximum, splat, sqrt, where


@inline
def _passive_friction(tan_phi: Vector, factor: Vector) -> Vector:
    """tan(alpha) tan(phi) where alpha is that of a passive wedge, phi_m / 2 - 45 degrees."""
    mobilised = tan_phi / maximum(factor, 1e-100)
    return -tan_phi / (sqrt(1.0 + mobilised * mobilised) + mobilised)


@inline
def resistance_at(forces: Floats, surface: Any, factor: Vector) -> tuple[Vector, Vector]:
    """R(F) = sum[strength / (F + tan(alpha) tan(phi))], and minus its derivative."""
    total, slope = splat(0.0), splat(0.0)
    for i in range(surface.last - surface.first):
        friction = load(forces, (i, FRICTION))
        if surface.sides == PASSIVE_SIDES:
            friction = maximum(friction, _passive_friction(load(forces, (i, TAN_PHI)), factor))
        inverse = 1.0 / maximum(factor + friction, 1e-100)
        term = load(forces, (i, STRENGTH)) * inverse
        total += term
        slope += term * inverse
    return total, slope


@inline
def simplified_factor(forces: Floats, surface: Any, drive: Vector) -> Vector:
    """Solve R(F) = drive: Bishop's (1955) simplified method on a circle, Janbu's on a polyline.

    To the right of its last pole R falls and 1 / R is concave. So there is one root with every
    m_alpha positive, and Newton's method on 1 / R finds it from any start on that side.
    """
    pole, strength = splat(0.0), splat(0.0)
    for i in range(surface.last - surface.first):
        own = load(forces, (i, STRENGTH))
        pole = maximum(where(own > 0.0, -load(forces, (i, FRICTION)), 0.0), pole)
        strength += own
    if surface.sides == PASSIVE_SIDES:  # m_alpha then never vanishes
        pole = splat(0.0)
    factor = where(drive > 0.0, pole + strength / drive, UNDRIVEN)
    active = (drive > 0.0) & (strength > 0.0)
    for _ in range(60):
        total, slope = resistance_at(forces, surface, factor)
        newton = factor + total * (total - drive) / (drive * slope)
        trial = maximum(newton, pole + (factor - pole) * 0.0625)
        moving = (absolute(trial - factor) > TOLERANCE * trial) & (trial > 1e-12)
        factor = where(active, trial, factor)
        active = active & moving
        if not any_lane(active):
            break
    return where(active, UNSOLVED, where(factor > 1e-12, factor, 0.0))
