"""Slices on a curved envelope: solve with a tangent at each base, move the tangents, and repeat.

Each tangent moves to the normal stress that the last solve put on its base. That is Newton's method
for the base's vertical equilibrium, so a few rounds settle the factor.
"""

from typing import Any

from slopewise.arrays import Floats
from slopewise.lem.equilibrium.bishop import simplified_factor
from slopewise.lem.equilibrium.slice_forces import (
    BOND,
    EFFECTIVE,
    FRICTION,
    HOEK_BROWN,
    HORIZONTAL,
    PARAMETERS,
    POWER,
    STRENGTH,
    TAN_PHI,
    UNDRIVEN,
    UNSOLVED,
    VERTICAL,
    OptionalArrays,
)
from slopewise.lem.equilibrium.spencer_morgenstern_price import first_ratio, rigorous_factor
from slopewise.lem.slices import Slices
from slopewise.section.strength.curve import LEAST_X
from slopewise.section.strength.curve_kernels import point_on_curve
from slopewise.simd import (
    Mask,
    Vector,
    absolute,
    any_lane,
    exp,
    inline,
    load,
    log,
    maximum,
    splat,
    store,
    where,
)

# More rows of Lanes.forces: where the tangent touches, the normal stress there, and its slope by x.
X, NORMAL, RATE = range(EFFECTIVE + 1, EFFECTIVE + 4)
ROWS = RATE + 1

SETTLED, MOST_ROUNDS = 1e-6, 40
# A tangent near the apex is so steep that m_alpha may be negative. So the first ones are taken at
# no less than this share of the mean stress, and x falls by no more than this factor in a round.
FIRST_SHARE, GREATEST_FALL = 0.3, 0.125


@inline
def _is_curved(optional: OptionalArrays, cell: int) -> bool:
    return optional.law[cell] == POWER or optional.law[cell] == HOEK_BROWN


@inline
def _touch(one: Any, i: int, forces: Floats, optional: OptionalArrays, x: Vector) -> None:
    """Give slice i the tangent at x."""
    first = PARAMETERS * one.cell
    shift, power = load(optional.parameters, first + 1), load(optional.parameters, first + 2)
    y = load(optional.parameters, first) * exp(power * log(x))
    is_principal = optional.law[one.cell] == HOEK_BROWN
    normal, shear, tan_phi, rate, _ = point_on_curve(x, y, power, is_principal)
    cohesion = (shear - (normal - shift) * tan_phi) * one.width
    effective = load(forces, (i, EFFECTIVE))
    store(forces, (i, STRENGTH), (cohesion + effective * tan_phi) * one.shear_lever)
    store(forces, (i, FRICTION), tan_phi * one.slope)
    store(forces, (i, BOND), cohesion - (load(forces, (i, VERTICAL)) - effective) * tan_phi)
    store(forces, (i, TAN_PHI), tan_phi)
    store(forces, (i, X), x)
    store(forces, (i, NORMAL), normal - shift)
    store(forces, (i, RATE), rate)


@inline
def _first_tangents(cuts: Slices, surface: Any, forces: Floats, optional: OptionalArrays) -> None:
    total, span = splat(0.0), 0.0
    for i in range(surface.last - surface.first):
        total += load(forces, (i, EFFECTIVE))
        span += cuts.slices[surface.first + i].width
    for i in range(surface.last - surface.first):
        one = cuts.slices[surface.first + i]
        if _is_curved(optional, one.cell):
            own = load(forces, (i, EFFECTIVE)) / (one.width * (1 + max(one.slope, 0.0) ** 2))
            stress = maximum(own, total * (FIRST_SHARE / span))
            x = stress + load(optional.parameters, PARAMETERS * one.cell + 1) + LEAST_X
            _touch(one, i, forces, optional, x)


@inline
def base_stress(
    one: Any,
    i: int,
    forces: Floats,
    solution: tuple[Vector, Vector],
    e: Vector,
    shape: tuple[float, float],
) -> tuple[Vector, Vector]:
    """The effective normal stress on base i, and the normal force that the slice passes on.

    In the terms of `_imbalance`: `solution` is k and lambda, and `shape` is f on its two sides.
    """
    (k, ratio), (f, f_next) = solution, shape
    t, v = load(forces, (i, TAN_PHI)), load(forces, (i, VERTICAL))
    p, q, bond = one.slope - k * t, 1.0 + k * t * one.slope, k * load(forces, (i, BOND))
    n = e * (q + ratio * f * p) + v * p + load(forces, (i, HORIZONTAL)) * q
    n = (n - bond * (1.0 + one.slope * one.slope)) / (q + ratio * f_next * p)
    shear = where(absolute(ratio) > 0.0, ratio * (f * e - f_next * n), 0.0)
    uplift = v - load(forces, (i, EFFECTIVE))
    return ((v + shear - bond * one.slope) / q - uplift) / one.width, n


@inline
def _move_tangents(
    cuts: Slices,
    shape: Floats,
    surface: Any,
    forces: Floats,
    optional: OptionalArrays,
    k: Vector,
    ratio: Vector,
) -> None:
    """Move each curve's tangent to each base's normal stress at k = 1 / F and lambda."""
    e, f = splat(0.0), 0.0
    for i in range(surface.last - surface.first):
        one = cuts.slices[surface.first + i]
        f_next = shape[surface.first + i] if len(shape) else 0.0
        stress, n = base_stress(one, i, forces, (k, ratio), e, (f, f_next))
        if _is_curved(optional, one.cell):
            x = load(forces, (i, X))
            moved = x + (stress - load(forces, (i, NORMAL))) / load(forces, (i, RATE))
            _touch(one, i, forces, optional, maximum(moved, GREATEST_FALL * x + LEAST_X))
        e, f = n, f_next


@inline
def curved_factor(
    cuts: Slices,
    shape: Floats,
    surface: Any,
    forces: Floats,
    optional: OptionalArrays,
    start: Vector,
    bar: Vector,
    active: Mask,
    rigorous: bool,
) -> Vector:
    """The simplified factor from the drive `start`, or the rigorous one from the simplified.

    A factor that is clearly above `bar` is left unsettled, since it cannot be the least.
    """
    _first_tangents(cuts, surface, forces, optional)
    factor, found = start, splat(UNSOLVED)
    ratio = first_ratio(cuts.slices, surface) if rigorous else splat(0.0)
    for round_ in range(MOST_ROUNDS):
        last = factor if round_ else splat(UNSOLVED)
        if rigorous:
            factor, ratio = rigorous_factor(
                cuts.slices, shape, surface, forces, (factor, ratio), active
            )
        else:
            factor = simplified_factor(forces, surface, start)
        change = absolute(factor - last)
        found = where(active, factor, found)
        active = active & (factor < UNDRIVEN) & (factor > 0.0) & (change > SETTLED * factor)
        active = active & (factor - 3 * change < 1.02 * bar)
        if not any_lane(active):
            break
        _move_tangents(cuts, shape, surface, forces, optional, 1.0 / factor, ratio)
    return where(active, UNSOLVED, found)
