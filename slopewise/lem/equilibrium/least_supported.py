"""Each sample's least factor of safety among many surfaces, where the slope has supports."""

from slopewise.arrays import Floats
from slopewise.lem.equilibrium.bishop import resistance_at
from slopewise.lem.equilibrium.least_factor import Screening, shortfall
from slopewise.lem.equilibrium.slice_forces import (
    UNDRIVEN,
    UNSOLVED,
    Lanes,
    OptionalArrays,
    SoilArrays,
    assemble,
    fill_lanes,
    transpose,
)
from slopewise.lem.equilibrium.support_forces import (
    LEAST_SHARE,
    SupportArrays,
    apply_supports,
    begin_surface,
    effect,
    held_at,
    mobilised,
    supported_factors,
)
from slopewise.lem.slices import Slices
from slopewise.simd import Vector, any_lane, inline, kernel, load, minimum, splat, store, where


@inline
def _help(cuts: Slices, index: int, lanes: Lanes, supports: SupportArrays, bar: Vector) -> Vector:
    """What the supports add to R(bar) - drive, in the simplified method."""
    surface, total, k = cuts.surfaces[index], splat(0.0), 1.0 / bar
    for j in range(supports.first_cut[index], supports.first_cut[index + 1]):
        cut = supports.cuts[j]
        one = cuts.slices[surface.first + cut.slice]
        t = load(lanes.tan_phi, one.cell)
        total += mobilised(cut, one, held_at(supports, cut), t, k) * effect(cut, one, k * t)
    return total


@kernel
def solve(
    cuts: Slices,
    shape: Floats,
    screening: Screening,
    samples: SoilArrays,
    lanes: Lanes,
    optional: OptionalArrays,
    supports: SupportArrays,
    lowest: Floats,
    critical: Floats,
    every: Floats,
) -> None:
    """Solve as `least_factor.solve` does."""
    for group in range(len(lowest)):
        fill_lanes(samples, group, lanes, optional)
        transpose(supports.table_rows, group, supports.table)
        best, which = load(lowest, group), load(critical, group)
        for index in range(len(cuts.surfaces)):
            surface = cuts.surfaces[index]
            share = max(surface.floor, LEAST_SHARE) if len(shape) else 1.0
            bar = splat(UNSOLVED) if len(every) else best * (1 / share)
            loose, is_open = bar * (1 + 1e-6), bar > UNDRIVEN
            if len(screening.terms):
                short = shortfall(screening, index, surface, lanes, loose)
                if not any_lane((short >= _help(cuts, index, lanes, supports, loose)) | is_open):
                    continue
            drive = assemble(cuts, surface, lanes, True, optional)
            begin_surface(cuts, index, lanes.forces, supports)
            if not (optional.is_curved or len(every)):
                net = drive + apply_supports(cuts, index, lanes.forces, supports, 1.0 / loose)
                resistance, _ = resistance_at(lanes.forces, surface, loose)
                if not any_lane((resistance <= net) | is_open):
                    continue
            simplified, factor, _ = supported_factors(
                cuts, shape, index, lanes.forces, optional, supports, drive, bar
            )
            is_own = (simplified > 0.0) & (simplified < UNDRIVEN) & (splat(len(shape)) > 0.0)
            factor = where(is_own, factor, simplified)
            if len(every):
                store(every, (group, index, 0), simplified)
                store(every, (group, index, 1), factor)
            which, best = where(factor < best, index, which), minimum(factor, best)
        store(lowest, group, best)
        store(critical, group, which)
