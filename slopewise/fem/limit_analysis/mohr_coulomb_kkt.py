"""The Gauss-point kernels of the interior-point method. docs/methods/finite-elements.md derives it.

The stress must keep s = (h, q, t) in the cone, where the strength is

    h = (c - (p + uw) T) / a - margin,    T = tan(phi),    a = sqrt(F^2 + T^2).

The unknown X to maximise is F, at margin 0; or the margin, at fixed F. z is the dual of s, and the
displacement u is the dual of equilibrium. With alpha = dh/dp and b = dh/dX, the optimum has

    sum(w B' stress) = f,    B u + (alpha z0, z1, z2) = 0,    -sum(w z0 b) = 1,    s o z = 0.
"""

from typing import NamedTuple

from slopewise.arrays import Floats
from slopewise.fem.assembly.b_matrix import (
    Triple,
    copy_nodal,
    load3,
    store3,
    strain,
    subtract_forces,
)
from slopewise.fem.assembly.unknowns import ElementArrays
from slopewise.fem.limit_analysis import second_order_cone
from slopewise.simd import (
    Vector,
    absolute,
    any_lane,
    inline,
    kernel,
    load,
    maximum,
    splat,
    sqrt,
    store,
    where,
    zeros,
)

# Columns of Points.soil, Points.state and Points.step, and Points.linear.
COHESION, TAN_PHI, TAN_PSI, PORE_PRESSURE = range(4)
SLACK, MEAN_STRESS, DUAL, DILATION = 0, 3, 4, 7
ALPHA, B, SLACK_RESIDUAL, DUAL_RESIDUAL = range(4)
# Rows of the per-lane array `control`.
FACTOR, MARGIN, SEEKS_FACTOR, SEEKS_MARGIN, CHANGE, CENTRE, LENGTH, DUAL_LENGTH = range(8)

# At the apex the excess and s0 vanish together, so the one is measured against at least this.
LEAST_SLACK = 1e-6


class Points(NamedTuple):
    soil: Floats
    state: Floats
    step: Floats
    linear: Floats
    scaling: Floats  # w; e; 1/H00; 1/(2 w0^2 - 1); the bulk stiffness k
    target: Floats  # the wanted ds + H dz
    moduli: Floats

    @classmethod
    def empty(cls, count: int) -> "Points":
        columns = {"soil": 4, "state": 8, "step": 8, "linear": 4}
        columns |= {"scaling": 7, "target": 3, "moduli": 6}
        return cls(**{name: zeros(count, width) for name, width in columns.items()})


@inline
def reduction(factor: Vector, tan_phi: Vector, tan_psi: Vector) -> tuple[Vector, Vector]:
    """1/a and (da/dF)/a.

    Where dilation is below friction, F / beta takes the place of F, with Davis's
    beta = cos(psi) cos(phi) / (1 - sin(psi) sin(phi)) of the reduced angles (variant B of
    Tschuchnigg, Schweiger and Sloan 2015).
    """
    davis, slope, lower = factor, splat(1.0), tan_psi < tan_phi
    if any_lane(lower):
        phi_norm = factor * factor + tan_phi * tan_phi
        psi_norm = factor * factor + tan_psi * tan_psi
        root = sqrt(phi_norm * psi_norm)
        davis = where(lower, (root - tan_phi * tan_psi) / factor, factor)
        slope = where(lower, (phi_norm + psi_norm) / root - davis / factor, 1.0)
    reciprocal = 1 / sqrt(davis * davis + tan_phi * tan_phi)
    return reciprocal, davis * slope * reciprocal * reciprocal


@inline
def by_unknown(control: Floats, by_factor: Vector) -> Vector:
    """b = dh/dX. It is 0 if X is neither the factor nor the margin, but a load."""
    return where(load(control, SEEKS_FACTOR) > 0, by_factor, -load(control, SEEKS_MARGIN))


@inline
def _linearise(points: Points, point: int, control: Floats) -> Vector:
    """Store h's slopes and the residuals of the point's two equations. Return h."""
    cohesion, tan_phi, tan_psi = load3(points.soil, point, COHESION)
    reciprocal, growth = reduction(load(control, FACTOR), tan_phi, tan_psi)
    effective = load(points.state, (point, MEAN_STRESS)) + load(points.soil, (point, PORE_PRESSURE))
    strength = (cohesion - effective * tan_phi) * reciprocal - load(control, MARGIN)
    s0, z0 = load(points.state, (point, SLACK)), load(points.state, (point, DUAL))
    alpha, b = -tan_phi * reciprocal, by_unknown(control, -s0 * growth)
    store3(points.linear, point, ALPHA, (alpha, b, strength - s0))
    store(
        points.linear, (point, DUAL_RESIDUAL), -load(points.state, (point, DILATION)) - alpha * z0
    )
    return strength


@inline
def _take_step(points: Points, point: int, first: int, length: Vector) -> None:
    """Move the four primal columns, or the four dual ones."""
    for column in range(first, first + 4):
        old = load(points.state, (point, column))
        new = old + length * load(points.step, (point, column))
        store(points.state, (point, column), where(length > 0, new, old))


@kernel
def measure(
    elements: ElementArrays,
    points: Points,
    control: Floats,
    loads: Floats,
    out: Floats,
    sums: Floats,
) -> None:
    """Take the pending step, and measure the state: `out` gets the forces out of balance.

    `sums` gets the gap sum(w s.z), n = -sum(w z0 b), the work of the dual residual, the
    largest excess of shear over strength as a share of s0, and sum(w z0 s0).
    """
    copy_nodal(loads, out)
    gap = norm = dual_work = excess = resistance = splat(0.0)
    for point in range(len(elements.weights)):
        _take_step(points, point, SLACK, load(control, LENGTH))
        _take_step(points, point, DUAL, load(control, DUAL_LENGTH))
        strength, weight = _linearise(points, point, control), elements.weights[point]
        s, z = load3(points.state, point, SLACK), load3(points.state, point, DUAL)
        p = load(points.state, (point, MEAN_STRESS))
        subtract_forces(elements, point, (p, s[1], s[2]), out)
        gap += weight * second_order_cone.dot(s, z)
        norm -= weight * z[0] * load(points.linear, (point, B))
        resistance += weight * z[0] * s[0]
        dual_work += weight * absolute(load(points.linear, (point, DUAL_RESIDUAL)) * p)
        excess = maximum(
            (sqrt(s[1] * s[1] + s[2] * s[2]) - strength) / (s[0] + LEAST_SLACK), excess
        )
    store(sums, 0, gap)
    store(sums, 1, norm)
    store(sums, 2, dual_work)
    store(sums, 3, excess)
    store(sums, 4, resistance)


@kernel
def largest(nodal: Floats, free: Floats, out: Floats) -> None:
    """out[0] = the largest magnitude among the free unknowns."""
    x = y = splat(0.0)
    for node in range(len(free)):
        x = maximum(free[node, 0] * absolute(load(nodal, (node, 0))), x)
        y = maximum(free[node, 1] * absolute(load(nodal, (node, 1))), y)
    store(out, 0, maximum(x, y))


@inline
def _respond(points: Points, point: int, e: Triple, g: Triple) -> tuple[Triple, Vector]:
    """The changes of stress and of z0 that answer a strain e and a target g, at one point.

    Solves A dstress + H dz = g and A dz = -e, with A = diag(alpha, 1, 1). Eliminating by hand
    keeps every term positive where H is nearly singular.
    """
    w, alpha = load3(points.scaling, point, 0), load(points.linear, (point, ALPHA))
    scale = load(points.scaling, (point, 3))
    softness, reciprocal, bulk = load3(points.scaling, point, 4)
    along = 2 * reciprocal * (w[1] * e[1] + w[2] * e[2])
    free = g[0] * softness + w[0] * along
    dp = bulk * (e[0] + alpha * free)
    back = scale * along + 2 * reciprocal * w[0] * (g[0] - alpha * dp)
    dq, dt = g[1] + scale * e[1] - back * w[1], g[2] + scale * e[2] - back * w[2]
    return (dp, dq, dt), free - alpha * dp * softness


@inline
def _store_moduli(points: Points, point: int, weight: float) -> None:
    """w D, the stiffness that `_respond` has for a strain, turned to x and y."""
    w, alpha = load3(points.scaling, point, 0), load(points.linear, (point, ALPHA))
    scale, twice = weight * load(points.scaling, (point, 3)), 2 * load(points.scaling, (point, 5))
    bulk, lean = weight * load(points.scaling, (point, 6)), alpha * twice * w[0]
    x, y, t = 1 + lean * w[1], 1 - lean * w[1], lean * w[2]
    qq, tt = scale * (1 - twice * w[1] * w[1]), scale * (1 - twice * w[2] * w[2])
    qt = -scale * twice * w[1] * w[2]
    store3(points.moduli, point, 0, (bulk * x * x + qq, bulk * x * y - qq, bulk * x * t + qt))
    store3(points.moduli, point, 3, (bulk * y * y + qq, bulk * y * t - qt, bulk * t * t + tt))


@inline
def _store_scaling(points: Points, point: int, damping: tuple[float, float]) -> None:
    """Store a point's scaling. Without friction nothing resists a change of p, so it is damped."""
    z = load3(points.state, point, DUAL)
    w, scale = second_order_cone.scaling(load3(points.state, point, SLACK), z)
    reciprocal, alpha = 1 / (2 * w[0] * w[0] - 1), load(points.linear, (point, ALPHA))
    softness = reciprocal / scale
    bulk = 1 / (alpha * alpha * softness + damping[0] * z[0] + damping[1])
    store3(points.scaling, point, 0, w)
    store(points.scaling, (point, 3), scale)
    store3(points.scaling, point, 4, (softness, reciprocal, bulk))


@inline
def _load_target(
    elements: ElementArrays, points: Points, point: int, shift: Triple, forces: Floats
) -> Vector:
    """Aim at ds + H dz = shift - s. Subtract the forces that takes at du = 0; return w b dz0."""
    s, zero = load3(points.state, point, SLACK), splat(0.0)
    b, slack_residual, dual_residual = load3(points.linear, point, B)
    g = (shift[0] - s[0] - slack_residual, shift[1] - s[1], shift[2] - s[2])
    store3(points.target, point, 0, g)
    stress, dz0 = _respond(points, point, (-dual_residual, zero, zero), g)
    subtract_forces(elements, point, stress, forces)
    return elements.weights[point] * b * dz0


@kernel
def predict(
    elements: ElementArrays,
    points: Points,
    damping: tuple[float, float],
    unbalanced: Floats,
    sides: Floats,
    sums: Floats,
) -> None:
    """The matrix, and two right-hand sides: the predictor's, and that of a unit change of X.

    `sums` gets sum(w b dz0) at du = 0 for each of the two.
    """
    zero = of_target = of_change = splat(0.0)
    target_side, change_side = sides[0], sides[1]
    copy_nodal(unbalanced, target_side)
    for node in range(len(unbalanced)):
        store(change_side, (node, 0), 0.0)
        store(change_side, (node, 1), 0.0)
    for point in range(len(elements.weights)):
        _store_scaling(points, point, damping)
        _store_moduli(points, point, elements.weights[point])
        of_target += _load_target(elements, points, point, (zero, zero, zero), target_side)
        b = load(points.linear, (point, B))
        stress, dz0 = _respond(points, point, (zero, zero, zero), (-b, zero, zero))
        subtract_forces(elements, point, stress, change_side)
        of_change += elements.weights[point] * b * dz0
    store(sums, 0, of_target)
    store(sums, 1, of_change)


@kernel
def correct(
    elements: ElementArrays,
    points: Points,
    control: Floats,
    unbalanced: Floats,
    forces: Floats,
    sums: Floats,
) -> None:
    """Mehrotra's right-hand side: aim at equal w s o z, less the predictor's second-order term."""
    copy_nodal(unbalanced, forces)
    total, centre = splat(0.0), load(control, CENTRE)
    for point in range(len(elements.weights)):
        w, z = load3(points.scaling, point, 0), load3(points.state, point, DUAL)
        ds, dz = load3(points.step, point, SLACK), load3(points.step, point, DUAL)
        shift = second_order_cone.corrector(w, z, ds, dz, centre * (1 / elements.weights[point]))
        total += _load_target(elements, points, point, shift, forces)
    store(sums, 0, total)


@kernel
def direct(
    elements: ElementArrays, points: Points, control: Floats, du: Floats, sums: Floats
) -> None:
    """Each point's step, from du and the change of X.

    `sums` gets the reciprocals of the longest steps of s and z within the cones, and sum(w ds.dz).
    """
    primal = dual = curve = splat(0.0)
    for point in range(len(elements.weights)):
        e, g = strain(elements, point, du), load3(points.target, point, 0)
        b, slack_residual, dual_residual = load3(points.linear, point, B)
        shift = b * load(control, CHANGE)
        stress, dz0 = _respond(
            points, point, (e[0] - dual_residual, e[1], e[2]), (g[0] - shift, g[1], g[2])
        )
        ds0 = load(points.linear, (point, ALPHA)) * stress[0] + shift + slack_residual
        ds, dz = (ds0, stress[1], stress[2]), (dz0, -e[1], -e[2])
        store3(points.step, point, SLACK, ds)
        store3(points.step, point, DUAL, dz)
        store(points.step, (point, MEAN_STRESS), stress[0])
        store(points.step, (point, DILATION), e[0])
        primal = maximum(second_order_cone.overshoot(load3(points.state, point, SLACK), ds), primal)
        dual = maximum(second_order_cone.overshoot(load3(points.state, point, DUAL), dz), dual)
        curve += elements.weights[point] * second_order_cone.dot(ds, dz)
    store(sums, 0, primal)
    store(sums, 1, dual)
    store(sums, 2, curve)
