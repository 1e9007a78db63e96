"""Points with a curved envelope, a tension cut-off or bedding: their columns and residuals.

Each limit is a cone or an inequality on the same stress (p, q, t), with a dual of its own:

    envelope:  (h, q, t) in the cone, as in `mohr_coulomb_kkt`, or with h from `curved_strength`
    cut-off:   (tensile strength - p - uw, q, t) in the cone. F does not divide it.
               At a curve's apex it may lean, as a Mohr-Coulomb envelope whose slope is the chord.
    bedding:   (c - (sn + uw) T) / F -+ tau >= 0, on the plane at the dip d, where
               sn = p - q cos(2d) - t sin(2d),    tau = t cos(2d) - q sin(2d)

With A the slopes of each by the stress, the strain is B u = -sum(A' dual).
"""

from typing import NamedTuple

from slopewise.arrays import Floats, Ints
from slopewise.fem.assembly.b_matrix import Triple, load3, store3
from slopewise.fem.assembly.criteria import CURVED, PRINCIPAL
from slopewise.fem.limit_analysis.curved_strength import radius
from slopewise.fem.limit_analysis.mohr_coulomb_kkt import (
    ALPHA,
    COHESION,
    DUAL,
    FACTOR,
    MARGIN,
    PORE_PRESSURE,
    SLACK,
    by_unknown,
    reduction,
)
from slopewise.simd import Vector, inline, load, maximum, sqrt, store, zeros

# More columns of Points.soil: after those of `mohr_coulomb_kkt`, these, and cos(2d) and sin(2d).
SOIL = ["tensile_strength", "bedding_cohesion", "bedding_tan_phi", "bedding_tan_psi"]
SOIL += ["scale", "shift", "power", "chord"]
TENSILE, BED_COHESION, CURVE, CHORD, COSINE, SINE = 4, 5, 8, 11, 12, 13
# Of Points.state and Points.step. The primal ones come first.
CUT_SLACK, BED_SLACK, LOG_X = 8, 9, 11
CUT_DUAL, BED_DUAL, SHEAR_STRAIN, COLUMNS = 12, 15, 17, 19
# Of Points.linear, after ALPHA, B and SLACK_RESIDUAL.
STRAIN_RESIDUAL, BEND, CUT_ALPHA, CUT_B, CUT_RESIDUAL = 3, 6, 7, 8, 9
BED_FRICTION, BED_B, BED_RESIDUAL = 10, 11, 12


class Points(NamedTuple):
    kinds: Ints
    soil: Floats
    state: Floats
    step: Floats
    linear: Floats
    scaling: Floats
    target: Floats
    moduli: Floats

    @classmethod
    def empty(cls, kinds: Ints) -> "Points":
        columns = {"soil": 14, "state": COLUMNS, "step": COLUMNS, "linear": 14}
        columns |= {"scaling": 16, "target": 8, "moduli": 6}
        return cls(kinds, **{name: zeros(len(kinds), width) for name, width in columns.items()})


@inline
def cut_slack(array: Floats, point: int) -> Triple:
    """The cut-off's cone shares q and t with the envelope's."""
    _, q, t = load3(array, point, SLACK)
    return load(array, (point, CUT_SLACK)), q, t


@inline
def bed_slopes(points: Points, point: int, way: int) -> Triple:
    """A, for slip one way along the bedding (0) or the other (1)."""
    cos, sin = load(points.soil, (point, COSINE)), load(points.soil, (point, SINE))
    friction, sign = load(points.linear, (point, BED_FRICTION)), 1.0 - 2 * way
    return -friction, friction * cos + sign * sin, friction * sin - sign * cos


@inline
def linearise_envelope(points: Points, point: int, control: Floats, p: Vector) -> Vector:
    """Store h's slopes, its bend and its residual. Return h."""
    factor, kind = load(control, FACTOR), points.kinds[point]
    cohesion, tan_phi, tan_psi = load3(points.soil, point, COHESION)
    pressure = -p - load(points.soil, (point, PORE_PRESSURE))
    s0 = load(points.state, (point, SLACK))
    if kind & CURVED:
        curve, start = load3(points.soil, point, CURVE), load(points.state, (point, LOG_X))
        strength, tan_phi, bend, at = radius(curve, kind & PRINCIPAL > 0, factor, pressure, start)
        store(points.state, (point, LOG_X), at)
        store(points.linear, (point, BEND), bend * load(points.state, (point, DUAL)))
        reciprocal = 1 / sqrt(factor * factor + tan_phi * tan_phi)
        own, added = maximum(strength, 0.0), cohesion / factor
        growth = (own * factor * reciprocal * reciprocal + added / factor) / (own + added)
        strength += added
    else:
        reciprocal, growth = reduction(factor, tan_phi, tan_psi)
        strength = (cohesion + pressure * tan_phi) * reciprocal
    strength -= load(control, MARGIN)
    b = by_unknown(control, -s0 * growth)
    store3(points.linear, point, ALPHA, (-tan_phi * reciprocal, b, strength - s0))
    return strength


@inline
def linearise_cut_off(points: Points, point: int, control: Floats, p: Vector) -> Vector:
    """Return the largest radius that it allows."""
    effective = p + load(points.soil, (point, PORE_PRESSURE))
    factor, chord = load(control, FACTOR), load(points.soil, (point, CHORD))
    reciprocal = 1 / sqrt(factor * factor + chord * chord)
    slack = load(points.state, (point, CUT_SLACK))
    allowed = (load(points.soil, (point, TENSILE)) - effective) * chord * reciprocal
    allowed -= load(control, MARGIN)
    b = by_unknown(control, -slack * factor * reciprocal * reciprocal)
    store3(points.linear, point, CUT_ALPHA, (-chord * reciprocal, b, allowed - slack))
    return allowed


@inline
def linearise_bedding(
    points: Points, point: int, control: Floats, stress: Triple
) -> tuple[Vector, Vector]:
    """Return the bedding's strength, and the shear stress on it."""
    (p, q, t), (cohesion, tan_phi, tan_psi) = stress, load3(points.soil, point, BED_COHESION)
    cos, sin = load(points.soil, (point, COSINE)), load(points.soil, (point, SINE))
    reciprocal, growth = reduction(load(control, FACTOR), tan_phi, tan_psi)
    cos_squared = 1 - tan_phi * tan_phi * reciprocal * reciprocal
    inverse = reciprocal / sqrt(cos_squared)  # of F, or of Davis's F / beta
    normal = p + load(points.soil, (point, PORE_PRESSURE)) - q * cos - t * sin
    strength = (cohesion - normal * tan_phi) * inverse - load(control, MARGIN)
    shear = t * cos - q * sin
    one, other = load(points.state, (point, BED_SLACK)), load(points.state, (point, BED_SLACK + 1))
    b = by_unknown(control, -0.5 * (one + other) * growth / cos_squared)
    store3(points.linear, point, BED_FRICTION, (tan_phi * inverse, b, strength - shear - one))
    store(points.linear, (point, BED_RESIDUAL + 1), strength + shear - other)
    return strength, shear
