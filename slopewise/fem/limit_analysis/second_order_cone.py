"""The algebra of the second-order cone x0 >= |(x1, x2)|, inside kernels.

After Alizadeh and Goldfarb (2003) and Nesterov and Todd (1998). J is diag(1, -1, -1).
"""

from slopewise.fem.assembly.b_matrix import Triple
from slopewise.simd import Vector, inline, maximum, sqrt


@inline
def dot(x: Triple, y: Triple) -> Vector:
    return x[0] * y[0] + x[1] * y[1] + x[2] * y[2]


@inline
def determinant(x: Triple) -> Vector:
    """x' J x: positive inside the cone."""
    return x[0] * x[0] - x[1] * x[1] - x[2] * x[2]


@inline
def mirror(x: Triple) -> Triple:
    """J x."""
    return x[0], -x[1], -x[2]


@inline
def product(x: Triple, y: Triple) -> Triple:
    """The Jordan product x o y."""
    return dot(x, y), x[0] * y[1] + y[0] * x[1], x[0] * y[2] + y[0] * x[2]


@inline
def quotient(y: Triple, x: Triple) -> Triple:
    """The v for which x o v = y."""
    first, reciprocal = dot(mirror(x), y) / determinant(x), 1 / x[0]
    return first, (y[1] - first * x[1]) * reciprocal, (y[2] - first * x[2]) * reciprocal


@inline
def scaling(s: Triple, z: Triple) -> tuple[Triple, Vector]:
    """The Nesterov-Todd point w, of determinant 1, and e: H = e (2 w w' - J) takes z to s."""
    s_norm, z_norm = sqrt(determinant(s)), sqrt(determinant(z))
    e = s_norm / z_norm
    scale = 1 / sqrt(2 * e * (s_norm * z_norm + dot(s, z)))
    return (scale * (s[0] + e * z[0]), scale * (s[1] - e * z[1]), scale * (s[2] - e * z[2])), e


@inline
def boost(w: Triple, x: Triple) -> Triple:
    """The square root of (2 w w' - J), times x. The mirrored w gives its inverse."""
    along = w[1] * x[1] + w[2] * x[2]
    shift = x[0] + along * (1 / (1 + w[0]))
    return w[0] * x[0] + along, x[1] + shift * w[1], x[2] + shift * w[2]


@inline
def overshoot(x: Triple, step: Triple) -> Vector:
    """1 / t for the t at which x + t step leaves the cone; not positive if it never does."""
    mixed, inside = dot(mirror(x), step), determinant(x)
    return (sqrt(maximum(mixed * mixed - inside * determinant(step), 0.0)) - mixed) / inside


@inline
def corrector(w: Triple, z: Triple, ds: Triple, dz: Triple, centre: Vector) -> Triple:
    """s + ds + H dz, to aim at s o z = centre less the predictor's second-order term."""
    curve = product(boost(mirror(w), ds), boost(w, dz))
    return boost(w, quotient((centre - curve[0], -curve[1], -curve[2]), boost(w, z)))


@inline
def unscale(w: Triple, reciprocal: Vector, x: Triple) -> Triple:
    """H^-1 x, where `reciprocal` is 1 / e."""
    twice = 2 * dot(mirror(w), x)
    return (
        reciprocal * (twice * w[0] - x[0]),
        reciprocal * (x[1] - twice * w[1]),
        reciprocal * (x[2] - twice * w[2]),
    )
