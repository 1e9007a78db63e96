"""Rapid drawdown in three stages, on each surface (Duncan, Wright and Wong 1990).

1. Solve with c', phi' and the water before. Each base has consolidated under an effective normal
   stress s and a shear stress t = (c' + s tan(phi')) / F1.
2. Solve with the water after. Each undrained base has no friction, and a cohesion between the
   envelope for isotropic consolidation, d + s tan(psi), and the drained one:

       K1 = (s + t (sin(phi') + 1) / cos(phi')) / (s + t (sin(phi') - 1) / cos(phi'))
       Kf = (s + c' cos(phi')) (1 + sin(phi')) / ((s - c' cos(phi')) (1 - sin(phi')))
       strength = ((Kf - K1) (d + s tan(psi)) + (K1 - 1) (c' + s tan(phi'))) / (Kf - 1)

3. Give c' and phi' back to each base whose drained strength is now the lower, and solve again.

The factor is the lesser of F2 and F3. A surface with F1 below 1 has failed already: it is taken as
consolidated at failure, and its factor is no more than F1.

An earthquake has the first two stages, with the same water in both (Duncan, Wright and Brandon
2014). The first has no seismic force. There is no third, since nothing drains during the shaking. A
sample with no seismic force stays drained.
"""

from typing import Any, NamedTuple

from slopewise.arrays import Bools, Floats
from slopewise.lem.equilibrium.bishop import simplified_factor
from slopewise.lem.equilibrium.curved_envelopes import base_stress
from slopewise.lem.equilibrium.least_factor import LEAST_SHARE
from slopewise.lem.equilibrium.slice_forces import (
    BOND,
    EFFECTIVE,
    FRICTION,
    STRENGTH,
    TAN_PHI,
    UNDRIVEN,
    UNSOLVED,
    VERTICAL,
    Lanes,
    OptionalArrays,
    SoilArrays,
    assemble,
    fill_lanes,
    transpose,
)
from slopewise.lem.equilibrium.spencer_morgenstern_price import first_ratio, rigorous_factor
from slopewise.lem.equilibrium.support_forces import SupportArrays, begin_surface, supported_factors
from slopewise.lem.slices import Slices
from slopewise.simd import (
    Mask,
    Vector,
    absolute,
    any_lane,
    inline,
    kernel,
    load,
    maximum,
    minimum,
    splat,
    sqrt,
    store,
    where,
)

# More rows of Lanes.forces, which last from stage to stage. An undrained strength below 0 is none.
DRAINED_COHESION, DRAINED_TAN_PHI, UNDRAINED = range(EFFECTIVE + 1, EFFECTIVE + 4)
STAGES, SHAKEN_STAGES = 3, 2


class Envelopes(NamedTuple):
    """The undrained envelopes for isotropic consolidation: d and tan(psi) of each cell, side by
    side.
    """

    is_undrained: Bools
    rows: Floats
    lanes: Floats
    stages: int  # SHAKEN_STAGES under an earthquake


@inline
def _undrained_strength(s: Vector, t: Vector, c: Vector, tan_phi: Vector, own: Vector) -> Vector:
    """`own` is d + s tan(psi)."""
    drained, secant = c + s * tan_phi, sqrt(1.0 + tan_phi * tan_phi)
    minor, minor_at_failure = s + t * (tan_phi - secant), (s - c / secant) * (secant - tan_phi)
    k1 = (s + t * (tan_phi + secant)) / minor
    kf = (s + c / secant) * (secant + tan_phi) / minor_at_failure
    between = ((kf - k1) * own + (k1 - 1.0) * drained) / (kf - 1.0)
    is_regular = (minor > 0.0) & (minor_at_failure > 0.0) & (kf > 1.0)
    return maximum(where(is_regular, between, minimum(own, drained)), 0.0)


@inline
def _choose_strengths(
    cuts: Slices,
    shape: Floats,
    surface: Any,
    forces: Floats,
    envelopes: Envelopes,
    solution: tuple[Vector, Vector],
    stage: int,
    is_loaded: Mask,
) -> None:
    """Choose the strengths for the next stage, from the stresses of this one's F and lambda."""
    k, ratio, e, f = 1.0 / maximum(solution[0], 1e-3), solution[1], splat(0.0), 0.0
    for i in range(surface.last - surface.first):
        one = cuts.slices[surface.first + i]
        f_next = shape[surface.first + i] if len(shape) else 0.0
        (s, e), f = base_stress(one, i, forces, (k, ratio), e, (f, f_next)), f_next
        if not envelopes.is_undrained[one.cell]:
            continue
        if stage == 0:
            tan_phi = load(forces, (i, TAN_PHI))
            uplift = load(forces, (i, VERTICAL)) - load(forces, (i, EFFECTIVE))
            c = (load(forces, (i, BOND)) + uplift * tan_phi) / one.width
            own = load(envelopes.lanes, 2 * one.cell) + s * load(envelopes.lanes, 2 * one.cell + 1)
            t = (c + s * tan_phi) * minimum(k, 1.0)
            store(forces, (i, DRAINED_COHESION), c)
            store(forces, (i, DRAINED_TAN_PHI), tan_phi)
            strength = _undrained_strength(s, t, c, tan_phi, own)
            store(forces, (i, UNDRAINED), where(is_loaded, strength, -1.0))
        else:
            drained = load(forces, (i, DRAINED_COHESION)) + s * load(forces, (i, DRAINED_TAN_PHI))
            strength = load(forces, (i, UNDRAINED))
            store(forces, (i, UNDRAINED), where(drained < strength, -1.0, strength))


@inline
def _apply_strengths(cuts: Slices, surface: Any, forces: Floats, envelopes: Envelopes) -> None:
    for i in range(surface.last - surface.first):
        one = cuts.slices[surface.first + i]
        if envelopes.is_undrained[one.cell]:
            bond = load(forces, (i, UNDRAINED)) * one.width
            for row, value in ((BOND, bond), (STRENGTH, bond * one.shear_lever)):
                store(forces, (i, row), where(bond >= 0.0, value, load(forces, (i, row))))
            for row in (TAN_PHI, FRICTION):
                store(forces, (i, row), where(bond >= 0.0, 0.0, load(forces, (i, row))))


@inline
def _one_stage(
    cuts: Slices, shape: Floats, surface: Any, forces: Floats, drive: Vector, rigorous: Mask
) -> tuple[Vector, Vector]:
    """F and lambda. Lanes that are not `rigorous` keep the simplified factor."""
    simplified = simplified_factor(forces, surface, drive)
    wanted = rigorous & (simplified > 0.0) & (simplified < UNDRIVEN)
    if not any_lane(wanted):
        return simplified, splat(0.0)
    start = simplified, first_ratio(cuts.slices, surface)
    exact, ratio = rigorous_factor(cuts.slices, shape, surface, forces, start, wanted)
    exact = where(exact >= surface.floor * simplified, exact, UNSOLVED)
    return where(wanted, exact, simplified), where(wanted, ratio, 0.0)


@inline
def _all_stages(
    both: tuple[Slices, Slices],
    shape: Floats,
    index: int,
    lanes: Lanes,
    optional: OptionalArrays,
    supports: SupportArrays | None,
    envelopes: Envelopes,
    rigorous: Mask,
    factors: Floats,
) -> Vector:
    """The answer. `factors` receives that of each stage."""
    surface = both[1].surfaces[index]
    kh, kv = load(lanes.kh, 0), load(optional.loading, 0)
    is_loaded = absolute(kh) + absolute(kv) > (0.0 if envelopes.stages == SHAKEN_STAGES else -1.0)
    for stage in range(envelopes.stages):
        cuts = both[min(stage, 1)]
        store(lanes.kh, 0, kh * min(stage, 1))
        store(optional.loading, 0, kv * min(stage, 1))
        drive = assemble(cuts, surface, lanes, True, optional)
        if stage:
            _apply_strengths(cuts, surface, lanes.forces, envelopes)
        if supports is None:
            solution = _one_stage(cuts, shape, surface, lanes.forces, drive, rigorous)
        else:
            begin_surface(cuts, index, lanes.forces, supports)
            bar = where(rigorous, UNSOLVED, 0.0)
            simplified, exact, ratio = supported_factors(
                cuts, shape, index, lanes.forces, optional, supports, drive, bar
            )
            wanted = rigorous & (simplified > 0.0) & (simplified < UNDRIVEN)
            solution = where(wanted, exact, simplified), where(wanted, ratio, 0.0)
        store(factors, stage, solution[0])
        if stage < envelopes.stages - 1:
            forces = lanes.forces
            _choose_strengths(cuts, shape, surface, forces, envelopes, solution, stage, is_loaded)
    first, second, third = load(factors, 0), load(factors, 1), load(factors, envelopes.stages - 1)
    least = minimum(minimum(second, third), where(first < 1.0, first, UNSOLVED))
    return where(maximum(maximum(first, second), third) > UNDRIVEN, UNSOLVED, least)


@kernel
def solve(
    both: tuple[Slices, Slices],
    shape: Floats,
    samples: SoilArrays,
    lanes: Lanes,
    optional: OptionalArrays,
    supports: SupportArrays | None,
    envelopes: Envelopes,
    lowest: Floats,
    critical: Floats,
    every: Floats,
    factors: Floats,
) -> None:
    """Solve as `least_factor.solve` does, on the same slices before and after the drawdown.

    `factors` is left with the stages of the last group on the last surface.
    """
    for group in range(len(lowest)):
        fill_lanes(samples, group, lanes, optional)
        transpose(envelopes.rows, group, envelopes.lanes)
        if supports is not None:
            transpose(supports.table_rows, group, supports.table)
        best, which = load(lowest, group), load(critical, group)
        for index in range(len(both[1].surfaces)):
            surface = both[1].surfaces[index]
            bar = splat(UNSOLVED) if len(every) else best * (1 / max(surface.floor, LEAST_SHARE))
            simplified = factor = bar
            rigorous = bar < 0.0
            for is_second in range(2):  # a loop, so that it is compiled once
                found = _all_stages(
                    both, shape, index, lanes, optional, supports, envelopes, rigorous, factors
                )
                if is_second:
                    factor = where(rigorous, found, simplified)
                    break
                simplified = factor = found
                rigorous = (found > 0.0) & (found < minimum(bar, UNDRIVEN))
                if not len(shape) or not any_lane(rigorous):
                    break
            if len(shape):
                factor = where((simplified >= bar) & (simplified < UNDRIVEN), UNSOLVED, factor)
            if len(every):
                store(every, (group, index, 0), simplified)
                store(every, (group, index, 1), factor)
            which, best = where(factor < best, index, which), minimum(factor, best)
        store(lowest, group, best)
        store(critical, group, which)
