"""Each sample's least factor of safety among many surfaces."""

from typing import Any, NamedTuple

import numpy as np

from slopewise.arrays import Floats
from slopewise.lem.equilibrium.bishop import resistance_at, simplified_factor
from slopewise.lem.equilibrium.curved_envelopes import curved_factor
from slopewise.lem.equilibrium.slice_forces import (
    UNDRIVEN,
    UNSOLVED,
    Lanes,
    OptionalArrays,
    SoilArrays,
    assemble,
    fill_lanes,
)
from slopewise.lem.equilibrium.spencer_morgenstern_price import first_ratio, rigorous_factor
from slopewise.lem.slices import Slices
from slopewise.simd import (
    Vector,
    any_lane,
    inline,
    kernel,
    load,
    minimum,
    splat,
    store,
    where,
)

# A batch assumes that no rigorous factor is below this share of the simplified one.
LEAST_SHARE = 0.9

# What the quick test needs of a slice, while the weights and the gradients are at their means.
TERMS = np.dtype(
    [
        ("cell", "i4"),
        ("strip", "i4"),
        ("width", "f8"),  # this and the next two are times the shear lever
        ("effective", "f8"),  # the vertical force less the uplift, without surface loads
        ("gain", "f8"),  # from the cohesion gradient
        ("slope", "f8"),
    ]
)


class Screening(NamedTuple):
    terms: np.ndarray
    drives: Floats  # for each surface: its drive, and that per unit of kh and of each pressure


@inline
def shortfall(screening: Screening, index: int, surface: Any, lanes: Lanes, bar: Vector) -> Vector:
    """The drive less R(bar). It is positive if the simplified factor lies below `bar`."""
    drive = load(lanes.kh, 0) * screening.drives[index, 1] + screening.drives[index, 0]
    for strip in range(len(lanes.pressure)):
        drive += load(lanes.pressure, strip) * screening.drives[index, 2 + strip]
    total = splat(0.0)
    for i in range(surface.first, surface.last):
        one = screening.terms[np.uint32(i)]
        t = load(lanes.tan_phi, one.cell)
        stress = load(lanes.cohesion, one.cell) + t * load(lanes.pressure, one.strip)
        total += (stress * one.width + (t * one.effective + one.gain)) / (bar + t * one.slope)
    return drive - total


@inline
def _rigorous(
    cuts: Slices, shape: Floats, surface: Any, lanes: Lanes, simplified: Vector, bar: Vector
) -> Vector:
    regular = (simplified > 0.0) & (simplified < UNDRIVEN)
    start, wanted = (simplified, first_ratio(cuts.slices, surface)), regular & (simplified < bar)
    exact, _ = rigorous_factor(cuts.slices, shape, surface, lanes.forces, start, wanted)
    return where(regular, where(exact >= surface.floor * simplified, exact, UNSOLVED), simplified)


@inline
def _with_curves(
    cuts: Slices, shape: Floats, surface: Any, lanes: Lanes, optional: OptionalArrays, bar: Vector
) -> tuple[Vector, Vector]:
    """The simplified and the final factor."""
    drive = assemble(cuts, surface, lanes, True, optional)
    simplified = factor = drive
    wanted = regular = drive >= 0.0
    for is_rigorous in range(2 if len(shape) else 1):  # a loop, so that it is compiled once
        factor = curved_factor(
            cuts, shape, surface, lanes.forces, optional, simplified, bar, wanted, is_rigorous > 0
        )
        if not is_rigorous:
            simplified, regular = factor, (factor > 0.0) & (factor < UNDRIVEN)
            wanted = regular & (factor < bar)
            if not any_lane(wanted):
                break
    factor = where(wanted & (factor >= surface.floor * simplified), factor, UNSOLVED)
    return simplified, where(regular, factor, simplified)


@kernel
def solve(
    cuts: Slices,
    shape: Floats | None,
    screening: Screening,
    samples: SoilArrays,
    lanes: Lanes,
    optional: OptionalArrays | None,
    lowest: Floats,
    critical: Floats,
    every: Floats,
) -> None:
    """Lower `lowest` to each sample's least factor, and note that surface in `critical`.

    `shape` is the interslice function at each slice's right side, and is empty for the simplified
    factor alone; None does the same without compiling the rest. With a `screening`, most surfaces
    are dismissed in one pass over it. If `every` has rows, no surface is dismissed, and it
    receives (groups, surfaces, the simplified and the final factor).
    """
    rigorous = shape is not None and len(shape) > 0
    for group in range(len(lowest)):
        fill_lanes(samples, group, lanes, optional)
        best, which = load(lowest, group), load(critical, group)
        for index in range(len(cuts.surfaces)):
            surface = cuts.surfaces[index]
            share = max(surface.floor, LEAST_SHARE) if rigorous else 1.0
            bar = splat(UNSOLVED) if len(every) else best * (1 / share)
            loose = bar * (1 + 1e-6)  # the tests below only save time: they must let ties through
            if len(screening.terms) and not any_lane(
                (shortfall(screening, index, surface, lanes, loose) >= 0.0) | (bar > UNDRIVEN)
            ):
                continue
            if optional is not None and shape is not None and optional.is_curved:
                simplified, factor = _with_curves(cuts, shape, surface, lanes, optional, bar)
            else:
                drive = assemble(cuts, surface, lanes, rigorous, optional)
                resistance, _ = resistance_at(lanes.forces, surface, loose)
                if not any_lane((resistance <= drive) | (bar > UNDRIVEN)):
                    continue
                factor = simplified = simplified_factor(lanes.forces, surface, drive)
                if shape is not None and rigorous:
                    factor = _rigorous(cuts, shape, surface, lanes, simplified, bar)
            if len(every):
                store(every, (group, index, 0), simplified)
                store(every, (group, index, 1), factor)
            which, best = where(factor < best, index, which), minimum(factor, best)
        store(lowest, group, best)
        store(critical, group, which)
