"""The kernels of `mohr_coulomb_kkt`, for the points of `criteria_state`.

Each limit k wants ds + H dz = g, with ds = A dstress. Their strains add, so their compliances do:

    dstress = D (B du - residual + sum(A' H^-1 g)),    D^-1 = sum(A' H^-1 A) + the curve's bend.
"""

from slopewise.arrays import Floats
from slopewise.fem.assembly.b_matrix import (
    Triple,
    copy_nodal,
    load3,
    store3,
    strain,
    subtract_forces,
)
from slopewise.fem.assembly.criteria import BEDDED, CUT_OFF
from slopewise.fem.assembly.unknowns import ElementArrays
from slopewise.fem.limit_analysis import criteria_state as own
from slopewise.fem.limit_analysis import second_order_cone as cone
from slopewise.fem.limit_analysis.criteria_state import (
    BED_B,
    BED_DUAL,
    BED_RESIDUAL,
    BED_SLACK,
    BEND,
    COLUMNS,
    CUT_ALPHA,
    CUT_B,
    CUT_DUAL,
    CUT_RESIDUAL,
    CUT_SLACK,
    LOG_X,
    SHEAR_STRAIN,
    STRAIN_RESIDUAL,
    Points,
)
from slopewise.fem.limit_analysis.mohr_coulomb_kkt import (
    ALPHA,
    CENTRE,
    CHANGE,
    DILATION,
    DUAL,
    DUAL_LENGTH,
    LEAST_SLACK,
    LENGTH,
    MEAN_STRESS,
    SLACK,
    SLACK_RESIDUAL,
    B,
)
from slopewise.simd import (
    Vector,
    absolute,
    inline,
    kernel,
    load,
    maximum,
    splat,
    sqrt,
    store,
    where,
)

# Columns of Points.scaling: w and 1 / e of each cone, z / s of the bedding, and D as L' d L.
ENVELOPE, CUT, BED, LOWER, DIAGONAL = 0, 4, 8, 10, 13
LEAST_PIVOT = 1e-15  # of its diagonal; less is rounding

Parts = tuple[Triple, Triple, tuple[Vector, Vector]]  # of the envelope, the cut-off and the bedding
Symmetric = tuple[Triple, Triple]  # pp, pq, pt; qq, qt, tt


@inline
def _sum(x: Triple, scale: Vector | float, y: Triple) -> Triple:
    return x[0] + scale * y[0], x[1] + scale * y[1], x[2] + scale * y[2]


@inline
def _leaning(alpha: Vector | float, x: Triple) -> Triple:
    """A x for a cone, whose A is diag(alpha, 1, 1)."""
    return alpha * x[0], x[1], x[2]


@inline
def _pair(array: Floats, point: int, column: int) -> tuple[Vector, Vector]:
    return load(array, (point, column)), load(array, (point, column + 1))


@inline
def _move(points: Points, point: int, first: int, last: int, length: Vector) -> None:
    for column in range(first, last):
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
    """Take the pending step, and measure the state, summing over each point's limits."""
    copy_nodal(loads, out)
    gap = norm = dual_work = excess = resistance = splat(0.0)
    for point in range(len(elements.weights)):
        _move(points, point, SLACK, DUAL, load(control, LENGTH))
        _move(points, point, DUAL, CUT_SLACK, load(control, DUAL_LENGTH))
        _move(points, point, CUT_SLACK, LOG_X, load(control, LENGTH))
        _move(points, point, CUT_DUAL, COLUMNS, load(control, DUAL_LENGTH))
        s, z = load3(points.state, point, SLACK), load3(points.state, point, DUAL)
        stress = (load(points.state, (point, MEAN_STRESS)), s[1], s[2])
        weight = elements.weights[point]
        subtract_forces(elements, point, stress, out)
        strength = own.linearise_envelope(points, point, control, stress[0])
        shear = sqrt(s[1] * s[1] + s[2] * s[2])
        gap += weight * cone.dot(s, z)
        norm -= weight * z[0] * load(points.linear, (point, B))
        resistance += weight * z[0] * s[0]
        excess = maximum((shear - strength) / (s[0] + LEAST_SLACK), excess)
        e1, e2 = _pair(points.state, point, SHEAR_STRAIN)
        left = (-load(points.state, (point, DILATION)), -e1, -e2)
        left = _sum(left, -1.0, _leaning(load(points.linear, (point, ALPHA)), z))
        if points.kinds[point] & CUT_OFF:
            allowed = own.linearise_cut_off(points, point, control, stress[0])
            r, y = own.cut_slack(points.state, point), load3(points.state, point, CUT_DUAL)
            lean = load(points.linear, (point, CUT_ALPHA))
            gap += weight * cone.dot(r, y)
            norm -= weight * y[0] * load(points.linear, (point, CUT_B))
            resistance += weight * y[0] * r[0] * (1 - lean * lean)
            excess = maximum((shear - allowed) / (r[0] + LEAST_SLACK), excess)
            left = _sum(left, -1.0, _leaning(lean, y))
        if points.kinds[point] & BEDDED:
            allowed, on_bed = own.linearise_bedding(points, point, control, stress)
            slack = _pair(points.state, point, BED_SLACK)
            slip = _pair(points.state, point, BED_DUAL)
            gap += weight * (slack[0] * slip[0] + slack[1] * slip[1])
            norm -= weight * (slip[0] + slip[1]) * load(points.linear, (point, BED_B))
            mean = 0.5 * (slack[0] + slack[1])
            resistance += weight * (slip[0] + slip[1]) * mean
            excess = maximum((absolute(on_bed) - allowed) / (mean + LEAST_SLACK), excess)
            for way in range(2):
                left = _sum(left, -slip[way], own.bed_slopes(points, point, way))
        store3(points.linear, point, STRAIN_RESIDUAL, left)
        dual_work += weight * absolute(cone.dot(left, stress))
    store(sums, 0, gap)
    store(sums, 1, norm)
    store(sums, 2, dual_work)
    store(sums, 3, excess)
    store(sums, 4, resistance)


@inline
def _with_outer(matrix: Symmetric, scale: Vector, v: Triple) -> Symmetric:
    """matrix + scale v v'."""
    rest = (v[1] * v[1], v[1] * v[2], v[2] * v[2])
    return _sum(matrix[0], scale * v[0], v), _sum(matrix[1], scale, rest)


@inline
def _with_cone(
    matrix: Symmetric, points: Points, point: int, column: int, alpha: Vector, s: Triple, z: Triple
) -> Symmetric:
    """Store a cone's scaling, and add its A' H^-1 A."""
    w, scale = cone.scaling(s, z)
    soft = 1 / scale
    store3(points.scaling, point, column, w)
    store(points.scaling, (point, column + 3), soft)
    (pp, pq, pt), (qq, qt, tt) = _with_outer(matrix, 2 * soft, _leaning(alpha, cone.mirror(w)))
    return (pp - soft * alpha * alpha, pq, pt), (qq + soft, qt, tt + soft)


@inline
def _compliance(points: Points, point: int, damping: tuple[float, float]) -> Symmetric:
    zero, z = splat(0.0), load3(points.state, point, DUAL)
    bend = load(points.linear, (point, BEND)) + damping[0] * z[0] + damping[1]
    alpha, s = load(points.linear, (point, ALPHA)), load3(points.state, point, SLACK)
    matrix = _with_cone(
        ((bend, zero, zero), (zero, zero, zero)), points, point, ENVELOPE, alpha, s, z
    )
    if points.kinds[point] & CUT_OFF:
        r, y = own.cut_slack(points.state, point), load3(points.state, point, CUT_DUAL)
        matrix = _with_cone(
            matrix, points, point, CUT, load(points.linear, (point, CUT_ALPHA)), r, y
        )
    if points.kinds[point] & BEDDED:
        for way in range(2):
            soft = load(points.state, (point, BED_DUAL + way)) / load(
                points.state, (point, BED_SLACK + way)
            )
            store(points.scaling, (point, BED + way), soft)
            matrix = _with_outer(matrix, soft, own.bed_slopes(points, point, way))
    return matrix


@inline
def _store_stiffness(points: Points, point: int, compliance: Symmetric, weight: float) -> None:
    """Factorise the compliance from t to p. Store that, and w D turned to x and y."""
    (pp, pq, pt), (qq, qt, tt) = compliance
    by_t = 1 / tt
    q_t, p_t = qt * by_t, pt * by_t
    by_q = 1 / maximum(qq - q_t * qt, LEAST_PIVOT * qq)
    p_q = (pq - p_t * qt) * by_q
    by_p = 1 / maximum(pp - p_t * pt - p_q * (pq - p_t * qt), LEAST_PIVOT * pp)
    store3(points.scaling, point, LOWER, (p_q, p_q * q_t - p_t, q_t))
    store3(points.scaling, point, DIAGONAL, (by_p, by_q, by_t))
    zero, one = splat(0.0), splat(1.0)
    moduli = _with_outer(
        ((zero, zero, zero), (zero, zero, weight * by_t)), weight * by_q, (one, -one, -q_t)
    )
    moduli = _with_outer(moduli, weight * by_p, (1 - p_q, 1 + p_q, p_q * q_t - p_t))
    store3(points.moduli, point, 0, moduli[0])
    store3(points.moduli, point, 3, moduli[1])


@inline
def _stiffened(points: Points, point: int, e: Triple) -> Triple:
    """D e."""
    p_q, t_p, q_t = load3(points.scaling, point, LOWER)
    by_p, by_q, by_t = load3(points.scaling, point, DIAGONAL)
    p, q = by_p * (e[0] - p_q * e[1] + t_p * e[2]), by_q * (e[1] - q_t * e[2])
    return p, q - p_q * p, by_t * e[2] - q_t * q + t_p * p


@inline
def _unscaled(points: Points, point: int, column: int, x: Triple) -> Triple:
    w = load3(points.scaling, point, column)
    return cone.unscale(w, load(points.scaling, (point, column + 3)), x)


@inline
def _respond(points: Points, point: int, e: Triple, g: Parts) -> tuple[Triple, Parts]:
    """The changes of stress and of the duals that answer a strain e and the targets g."""
    alpha, kind, zero = load(points.linear, (point, ALPHA)), points.kinds[point], splat(0.0)
    lean = load(points.linear, (point, CUT_ALPHA))
    e = _sum(e, 1.0, _leaning(alpha, _unscaled(points, point, ENVELOPE, g[0])))
    if kind & CUT_OFF:
        e = _sum(e, 1.0, _leaning(lean, _unscaled(points, point, CUT, g[1])))
    dy, slip = (zero, zero, zero), (zero, zero)
    if kind & BEDDED:
        soft = _pair(points.scaling, point, BED)
        e = _sum(e, soft[0] * g[2][0], own.bed_slopes(points, point, 0))
        e = _sum(e, soft[1] * g[2][1], own.bed_slopes(points, point, 1))
    stress = _stiffened(points, point, e)
    dz = _unscaled(points, point, ENVELOPE, _sum(g[0], -1.0, _leaning(alpha, stress)))
    if kind & CUT_OFF:
        dy = _unscaled(points, point, CUT, _sum(g[1], -1.0, _leaning(lean, stress)))
    if kind & BEDDED:
        soft = _pair(points.scaling, point, BED)
        slip = (
            soft[0] * (g[2][0] - cone.dot(own.bed_slopes(points, point, 0), stress)),
            soft[1] * (g[2][1] - cone.dot(own.bed_slopes(points, point, 1), stress)),
        )
    return stress, (dz, dy, slip)


@inline
def _slopes_by_x(points: Points, point: int) -> Triple:
    """b of the envelope, the cut-off and the bedding."""
    return (
        load(points.linear, (point, B)),
        load(points.linear, (point, CUT_B)),
        load(points.linear, (point, BED_B)),
    )


@inline
def _shifted(g: Parts, scale: Vector | float, b: Triple) -> Parts:
    """The parts of `g`, with `scale` b added to the first entry of each limit."""
    main, cut, bed = g
    return (
        (main[0] + scale * b[0], main[1], main[2]),
        (cut[0] + scale * b[1], cut[1], cut[2]),
        (bed[0] + scale * b[2], bed[1] + scale * b[2]),
    )


@inline
def _nothing() -> Parts:
    zero = splat(0.0)
    return (zero, zero, zero), (zero, zero, zero), (zero, zero)


@inline
def _press(
    elements: ElementArrays, points: Points, point: int, e: Triple, g: Parts, b: Triple, out: Floats
) -> Vector:
    """Subtract the forces that e and g take at du = 0. Return the sum of w b dz0."""
    stress, (dz, dy, slip) = _respond(points, point, e, g)
    subtract_forces(elements, point, stress, out)
    return elements.weights[point] * cone.dot(b, (dz[0], dy[0], slip[0] + slip[1]))


@inline
def _load_target(
    elements: ElementArrays, points: Points, point: int, shift: Parts, b: Triple, forces: Floats
) -> Vector:
    """Aim at ds + H dz = shift - s."""
    main = _sum(shift[0], -1.0, load3(points.state, point, SLACK))
    cut = _sum(shift[1], -1.0, own.cut_slack(points.state, point))
    slack, left = _pair(points.state, point, BED_SLACK), _pair(points.linear, point, BED_RESIDUAL)
    bed = (shift[2][0] - slack[0] - left[0], shift[2][1] - slack[1] - left[1])
    residuals = (
        load(points.linear, (point, SLACK_RESIDUAL)),
        load(points.linear, (point, CUT_RESIDUAL)),
    )
    g = _shifted((main, cut, bed), -1.0, (residuals[0], residuals[1], splat(0.0)))
    store3(points.target, point, 0, g[0])
    store3(points.target, point, 3, g[1])
    store(points.target, (point, 6), bed[0])
    store(points.target, (point, 7), bed[1])
    e = _sum(_nothing()[0], -1.0, load3(points.linear, point, STRAIN_RESIDUAL))
    return _press(elements, points, point, e, g, b, forces)


@kernel
def predict(
    elements: ElementArrays,
    points: Points,
    damping: tuple[float, float],
    unbalanced: Floats,
    sides: Floats,
    sums: Floats,
) -> None:
    """The matrix, and two right-hand sides: the predictor's, and that of a unit change of X."""
    of_target = of_change = splat(0.0)
    target_side, change_side, none = sides[0], sides[1], _nothing()
    copy_nodal(unbalanced, target_side)
    for node in range(len(unbalanced)):
        store(change_side, (node, 0), 0.0)
        store(change_side, (node, 1), 0.0)
    for point in range(len(elements.weights)):
        _store_stiffness(
            points, point, _compliance(points, point, damping), elements.weights[point]
        )
        b = _slopes_by_x(points, point)
        of_target += _load_target(elements, points, point, none, b, target_side)
        of_change += _press(
            elements, points, point, none[0], _shifted(none, -1.0, b), b, change_side
        )
    store(sums, 0, of_target)
    store(sums, 1, of_change)


@inline
def _bed_corrector(points: Points, point: int, way: int, centre: Vector) -> Vector:
    curve = load(points.step, (point, BED_SLACK + way)) * load(points.step, (point, BED_DUAL + way))
    return (centre - curve) / load(points.state, (point, BED_DUAL + way))


@kernel
def correct(
    elements: ElementArrays,
    points: Points,
    control: Floats,
    unbalanced: Floats,
    forces: Floats,
    sums: Floats,
) -> None:
    """Mehrotra's right-hand side."""
    copy_nodal(unbalanced, forces)
    total = splat(0.0)
    for point in range(len(elements.weights)):
        centre, (_, cut, bed) = load(control, CENTRE) * (1 / elements.weights[point]), _nothing()
        w, z = load3(points.scaling, point, ENVELOPE), load3(points.state, point, DUAL)
        ds, dz = load3(points.step, point, SLACK), load3(points.step, point, DUAL)
        main = cone.corrector(w, z, ds, dz, centre)
        if points.kinds[point] & CUT_OFF:
            w, z = load3(points.scaling, point, CUT), load3(points.state, point, CUT_DUAL)
            ds, dz = own.cut_slack(points.step, point), load3(points.step, point, CUT_DUAL)
            cut = cone.corrector(w, z, ds, dz, centre)
        if points.kinds[point] & BEDDED:
            bed = _bed_corrector(points, point, 0, centre), _bed_corrector(points, point, 1, centre)
        b = _slopes_by_x(points, point)
        total += _load_target(elements, points, point, (main, cut, bed), b, forces)
    store(sums, 0, total)


@kernel
def direct(
    elements: ElementArrays, points: Points, control: Floats, du: Floats, sums: Floats
) -> None:
    """Each point's step, from du and the change of X, and how far the steps can go."""
    primal = dual = curve = splat(0.0)
    for point in range(len(elements.weights)):
        e, weight = strain(elements, point, du), elements.weights[point]
        shift = _sum(_nothing()[0], load(control, CHANGE), _slopes_by_x(points, point))
        g = (
            load3(points.target, point, 0),
            load3(points.target, point, 3),
            _pair(points.target, point, 6),
        )
        left = _sum(e, -1.0, load3(points.linear, point, STRAIN_RESIDUAL))
        stress, (dz, dy, slip) = _respond(points, point, left, _shifted(g, -1.0, shift))
        alpha, _, residual = load3(points.linear, point, ALPHA)
        ds = (alpha * stress[0] + shift[0] + residual, stress[1], stress[2])
        store3(points.step, point, SLACK, ds)
        store3(points.step, point, DUAL, dz)
        store(points.step, (point, MEAN_STRESS), stress[0])
        store(points.step, (point, DILATION), e[0])
        store(points.step, (point, SHEAR_STRAIN), e[1])
        store(points.step, (point, SHEAR_STRAIN + 1), e[2])
        primal = maximum(cone.overshoot(load3(points.state, point, SLACK), ds), primal)
        dual = maximum(cone.overshoot(load3(points.state, point, DUAL), dz), dual)
        curve += weight * cone.dot(ds, dz)
        if points.kinds[point] & CUT_OFF:
            lean, _, residual = load3(points.linear, point, CUT_ALPHA)
            ds = (lean * stress[0] + shift[1] + residual, ds[1], ds[2])
            store(points.step, (point, CUT_SLACK), ds[0])
            store3(points.step, point, CUT_DUAL, dy)
            primal = maximum(cone.overshoot(own.cut_slack(points.state, point), ds), primal)
            dual = maximum(cone.overshoot(load3(points.state, point, CUT_DUAL), dy), dual)
            curve += weight * cone.dot(ds, dy)
        for way in range(2 if points.kinds[point] & BEDDED else 0):
            change = cone.dot(own.bed_slopes(points, point, way), stress) + shift[2]
            change += load(points.linear, (point, BED_RESIDUAL + way))
            store(points.step, (point, BED_SLACK + way), change)
            store(points.step, (point, BED_DUAL + way), slip[way])
            primal = maximum(-change / load(points.state, (point, BED_SLACK + way)), primal)
            dual = maximum(-slip[way] / load(points.state, (point, BED_DUAL + way)), dual)
            curve += weight * change * slip[way]
    store(sums, 0, primal)
    store(sums, 1, dual)
    store(sums, 2, curve)
