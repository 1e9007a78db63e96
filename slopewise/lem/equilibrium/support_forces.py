"""The forces of supports on slices. Each acts on the slice whose base cuts it.

A passive force is divided by the factor of safety, so that must be found with it. With k = 1 / F in
the forces, a method gives F(k), and the secant method solves 1 / F(k) = k. That is nearly linear.
"""

from typing import Any, NamedTuple

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.lem.equilibrium.bishop import simplified_factor
from slopewise.lem.equilibrium.curved_envelopes import curved_factor
from slopewise.lem.equilibrium.slice_forces import (
    BOND,
    EFFECTIVE,
    HORIZONTAL,
    MOMENT,
    STRENGTH,
    TAN_PHI,
    TOLERANCE,
    UNDRIVEN,
    UNSOLVED,
    VERTICAL,
    OptionalArrays,
)
from slopewise.lem.equilibrium.spencer_morgenstern_price import first_ratio, rigorous_factor
from slopewise.lem.slices import Slices
from slopewise.simd import (
    Mask,
    Vector,
    absolute,
    add_to,
    any_lane,
    inline,
    load,
    minimum,
    splat,
    store,
    where,
)

# A point at which a surface meets a support.
CUT = np.dtype(
    [
        ("slice", "i4"),  # counted from the surface's first
        ("support", "i4"),
        ("column", "i4"),  # of its first limit in the table, at the station before the cut
        ("stride", "i4"),  # from one limit's column to the next one's
        ("limits", "i4"),
        ("is_passive", "i4"),
        ("station", "f8"),
        ("share", "f8"),  # of the way to the next station
        ("along", "f8"),  # the direction of its force: the way of the slide, and downward
        ("down", "f8"),
        ("moment", "f8"),  # of that unit force, as `Lanes.forces` counts it
        ("drive", "f8"),  # of that unit force, in the simplified method
    ]
)
HELD, APPLIED = range(2)  # columns of SupportArrays.forces
MOST_ROUNDS = 80
# A large force on one slice can give a rigorous method a false root, far below the simplified one.
LEAST_SHARE = 0.7


class SupportArrays(NamedTuple):
    """Surface i has the cuts from first_cut[i] to first_cut[i + 1], and likewise its `planes`.

    Those come in pairs: the two ends of a base that lies on a sheet, and the bond behind each.
    """

    first_cut: Ints
    cuts: np.ndarray
    first_plane: Ints
    planes: np.ndarray
    table_rows: Floats  # each limit of each support, at its stations
    table: Floats  # the same in the lanes
    forces: Floats  # for each cut of one surface


@inline
def held_at(supports: SupportArrays, cut: Any) -> Vector:
    """The least of a support's limits at this cut."""
    least = splat(np.inf)
    for limit in range(cut.limits):
        column = cut.column + limit * cut.stride
        before, after = load(supports.table, column), load(supports.table, column + 1)
        least = minimum(before * (1 - cut.share) + after * cut.share, least)
    return least


@inline
def effect(cut: Any, one: Any, friction: Vector) -> Vector:
    """What a unit force adds to the simplified method's resistance, less its drive.

    `friction` is tan(phi) / F, at the base of the slice `one`.
    """
    return friction * (cut.down * one.shear_lever) / (1.0 + friction * one.slope) - cut.drive


@inline
def mobilised(cut: Any, one: Any, held: Vector, tan_phi: Vector, k: Vector) -> Vector:
    """A bar that the slide would shorten has no force. Its effect passes through 0 there.

    Nor has one at a trial k that makes its slice's m_alpha negative, where there is a false root.
    """
    acts = (effect(cut, one, k * tan_phi) > 0.0) & (1.0 + k * tan_phi * one.slope > 0.0)
    return where(acts, held * k if cut.is_passive else held, 0.0)


@inline
def begin_surface(cuts: Slices, index: int, forces: Floats, supports: SupportArrays) -> None:
    """Note what each cut can hold, and give each base on a sheet the strength of one face."""
    first = supports.first_cut[index]
    for j in range(supports.first_cut[index + 1] - first):
        store(supports.forces, (j, HELD), held_at(supports, supports.cuts[first + j]))
        store(supports.forces, (j, APPLIED), 0.0)
    for j in range(supports.first_plane[index], supports.first_plane[index + 1], 2):
        ends, i = (supports.planes[j], supports.planes[j + 1]), supports.planes[j].slice
        one = cuts.slices[cuts.surfaces[index].first + i]
        grip = 0.5 * absolute(held_at(supports, ends[0]) - held_at(supports, ends[1]))
        bond = grip / np.sqrt(1 + one.slope * one.slope)
        add_to(forces, (i, BOND), bond)
        add_to(forces, (i, STRENGTH), bond * one.shear_lever)


@inline
def apply_supports(
    cuts: Slices, index: int, forces: Floats, supports: SupportArrays, k: Vector
) -> Vector:
    """Change the forces on the slices to those at this k. Return the supports' whole drive."""
    surface, first, drive = cuts.surfaces[index], supports.first_cut[index], splat(0.0)
    for j in range(supports.first_cut[index + 1] - first):
        cut = supports.cuts[first + j]
        one, tan_phi = cuts.slices[surface.first + cut.slice], load(forces, (cut.slice, TAN_PHI))
        force = mobilised(cut, one, load(supports.forces, (j, HELD)), tan_phi, k)
        change = force - load(supports.forces, (j, APPLIED))
        store(supports.forces, (j, APPLIED), force)
        add_to(forces, (cut.slice, VERTICAL), change * cut.down)
        add_to(forces, (cut.slice, EFFECTIVE), change * cut.down)
        add_to(forces, (cut.slice, STRENGTH), change * tan_phi * (cut.down * one.shear_lever))
        add_to(forces, (cut.slice, HORIZONTAL), change * cut.along)
        add_to(forces, (cut.slice, MOMENT), change * cut.moment)
        drive += force * cut.drive
    return drive


class _Secant(NamedTuple):
    """The search for the root of g(k) = 1 / F(k) - k, which falls with k."""

    k: Vector
    last_k: Vector
    last_g: Vector
    slope: Vector
    low: Vector
    high: Vector


@inline
def _stepped(at: _Secant, g: Vector, active: Mask) -> _Secant:
    """A step that would leave the bracket halves it. Until there is a second k, the slope stays."""
    low, high = where(g > 0.0, at.k, at.low), where(g > 0.0, at.high, at.k)
    secant = (g - at.last_g) / (at.k - at.last_k)
    slope = where((secant < 0.0) & (at.last_k >= 0.0), secant, at.slope)
    k = at.k - g / slope
    k = where(k > 0.0, k, 0.0)
    k = where((k > low) & (k < high), k, 0.5 * (where(low > 0.0, low, 0.0) + high))
    return _Secant(where(active, k, at.k), at.k, g, where(active, slope, at.slope), low, high)


@inline
def supported_factors(
    cuts: Slices,
    shape: Floats,
    index: int,
    forces: Floats,
    optional: OptionalArrays,
    supports: SupportArrays,
    drive: Vector,
    bar: Vector,
) -> tuple[Vector, Vector, Vector]:
    """The simplified factor; and where that is below `bar`, the rigorous one and its lambda.

    `drive` is that of the surface without its supports, and `begin_surface` has been called.
    """
    surface, none = cuts.surfaces[index], splat(-1.0)
    is_held = supports.first_cut[index + 1] > supports.first_cut[index]
    at = _Secant(splat(1.0), none, none, none, none, splat(np.inf))
    simplified = found = factor = splat(UNSOLVED)
    ratio, active = first_ratio(cuts.slices, surface), none < 0.0
    for is_rigorous in range(2 if len(shape) else 1):  # a loop, so that it is compiled once
        for _ in range(MOST_ROUNDS):
            net = where(
                drive > 0.0, drive + apply_supports(cuts, index, forces, supports, at.k), 0.0
            )
            if optional.is_curved:
                start, unbarred = factor if is_rigorous else net, splat(UNSOLVED)
                new = curved_factor(
                    cuts, shape, surface, forces, optional, start, unbarred, active, is_rigorous > 0
                )
            elif is_rigorous:
                new, ratio = rigorous_factor(
                    cuts.slices, shape, surface, forces, (factor, ratio), active
                )
            else:
                new = simplified_factor(forces, surface, net)
            factor = where(active, new, factor)
            g = where(factor < UNDRIVEN, 1.0 / (factor + 1e-12), 0.0) - at.k
            is_pinned = (at.high - at.low < TOLERANCE * at.k) & (factor < UNSOLVED)
            found = where(active, where(is_pinned, 1.0 / at.k, factor), found)
            active = active & (factor < UNSOLVED) & (absolute(g) > TOLERANCE * at.k)
            active = active & (at.high - at.low >= TOLERANCE * at.k) & (splat(is_held) > 0.0)
            if not any_lane(active):
                break
            at = _stepped(at, g, active)
        found = where(active, UNSOLVED, found)
        if not is_rigorous:
            simplified = factor = found
            active = (found > 0.0) & (found < minimum(bar, UNDRIVEN))
            found, at = splat(UNSOLVED), _Secant(at.k, none, none, at.slope, none, splat(np.inf))
            if not any_lane(active):
                break
    floor = max(surface.floor, LEAST_SHARE) * simplified
    return simplified, where(found >= floor, found, UNSOLVED), ratio
