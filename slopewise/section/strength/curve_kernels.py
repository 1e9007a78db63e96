"""`Curve.point`, inside kernels."""

from slopewise.simd import Vector, inline, splat, sqrt


@inline
def point_on_curve(
    x: Vector, y: Vector, power: Vector, is_principal: bool
) -> tuple[Vector, Vector, Vector, Vector, Vector]:
    """The normal stress plus the shift, the shear strength and tan(phi), where y = scale x^power.

    Then the derivatives by x of the first and the last.
    """
    slope = power * y / x
    bend = (power - 1) * slope / x
    if not is_principal:
        return x, y, slope, splat(1.0), bend
    root, share = sqrt(1 + slope), 1 / (2 + slope)
    rate = 1 + (slope - y * bend * share) * share
    turn = bend / (4 * share * (1 + slope) * root)
    return x + y * share, y * root * share, slope / (2 * root), rate, turn
