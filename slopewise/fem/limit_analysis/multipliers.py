"""What the multipliers of an optimum tell: the factor's gradient, and where the work is done."""

from dataclasses import replace
from typing import Any

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.fem.assembly.criteria import BEDDED, CURVED, CUT_OFF, PRINCIPAL
from slopewise.fem.assembly.links import BOTH_WAYS, DIVIDED
from slopewise.fem.assembly.loads import PointValues
from slopewise.fem.limit_analysis import link_limits
from slopewise.fem.limit_analysis.criteria_state import (
    BED_DUAL,
    BED_SLACK,
    COLUMNS,
    CUT_DUAL,
    CUT_SLACK,
    LOG_X,
)
from slopewise.fem.limit_analysis.curved_strength import chord_slopes
from slopewise.fem.limit_analysis.direct_search import MOST_COHESION, scaled_criteria
from slopewise.fem.limit_analysis.interior_point import Optimum
from slopewise.fem.limit_analysis.mohr_coulomb_kkt import DUAL, MEAN_STRESS, SLACK
from slopewise.section.strength import Curve

# The columns of the state whose products, pair by pair, make the gap.
SLACKS = [SLACK, SLACK + 1, SLACK + 2, CUT_SLACK, SLACK + 1, SLACK + 2, BED_SLACK, BED_SLACK + 1]
DUALS = [DUAL, DUAL + 1, DUAL + 2, *range(CUT_DUAL, BED_DUAL + 2)]


def gradient(
    optimum: Optimum, sample: PointValues, tan_psi: Floats, weights: Floats, stress_scale: float
) -> PointValues:
    """dF by each array of the sample, from the multipliers of the optimum.

    With m = w z0 / (a n):  dF/dc = m,  dF/dT = -m (p + uw + s0 da/dT),  dF/duw = -m T  and
    dF/df = -u / n. At a kink, where two mechanisms tie, it lies between theirs.
    """
    tan_phi, state = sample.tan_phi, optimum.state
    a, by_factor, by_tan_phi = _reduction(optimum.factor, tan_phi, tan_psi)
    s0, work = state[:, SLACK], weights * state[:, DUAL] / a
    by_capacity, of_links = _by_capacities(optimum, sample)
    is_plain = not sample.criteria and optimum.kh is None
    norm = (work * s0 * by_factor).sum() + of_links if is_plain else optimum.norm
    by_capacity *= sample.capacities < MOST_COHESION * stress_scale
    effective = state[:, MEAN_STRESS] + sample.pore_pressure / stress_scale
    straight = PointValues(
        cohesion=work * (sample.cohesion < MOST_COHESION * stress_scale) / (norm * stress_scale),
        tan_phi=-work * (effective + s0 * by_tan_phi) / norm,
        pore_pressure=-work * tan_phi / (norm * stress_scale),
        forces=-optimum.displacement / (norm * stress_scale),
        capacities=by_capacity / (norm * stress_scale),
    )
    if not sample.criteria:
        return straight
    shares, criteria = weights / norm, scaled_criteria(sample, stress_scale)
    by, by_curve_pressure = _by_curve(optimum, sample, shares, stress_scale)
    by_bedding, by_bed_pressure = _by_bedding(optimum, effective, criteria, shares, stress_scale)
    by_cut_off = _by_cut_off(optimum, sample, criteria, shares, stress_scale)
    by |= by_bedding | {name: by.get(name, 0) + values for name, values in by_cut_off.items()}
    by_pressure = by_curve_pressure + by_bed_pressure - by["tensile_strength"]
    return replace(straight, pore_pressure=straight.pore_pressure + by_pressure, criteria=by)


def _by_capacities(optimum: Optimum, sample: PointValues) -> tuple[Floats, float]:
    """n dF by each link's capacity, and the links' part of n."""
    both, is_divided = sample.link_kinds & BOTH_WAYS > 0, sample.link_kinds & DIVIDED > 0
    upper, lower = optimum.links[:, link_limits.DUAL :].T
    by_capacity = (upper + both * lower) / np.where(is_divided, optimum.factor, 1)
    limit = optimum.links[:, link_limits.SLACK : link_limits.DUAL].sum(axis=1) / (1 + both)
    return by_capacity, float((by_capacity * limit)[is_divided].sum())


def _by_curve(
    optimum: Optimum, sample: PointValues, shares: Floats, scale: float
) -> tuple[dict[str, Floats], Floats]:
    """A change of the curve acts as a change of its tangent's cohesion. Also dF/duw."""
    assert sample.kinds is not None
    curve = Curve(*(sample.criteria[name] for name in Curve._fields))
    x, is_principal = scale * np.exp(optimum.state[:, LOG_X]), sample.kinds & PRINCIPAL > 0
    tan_phi = curve.point(x, is_principal)[2]
    work = shares * optimum.state[:, DUAL] * (sample.kinds & CURVED > 0)
    by_cohesion = work / (np.hypot(optimum.factor, tan_phi) * scale)
    slopes = curve.cohesion_slopes(x, is_principal)._asdict()
    return {name: by_cohesion * slope for name, slope in slopes.items()}, -by_cohesion * tan_phi


def _by_cut_off(
    optimum: Optimum, sample: PointValues, criteria: dict[str, Floats], shares: Floats, scale: float
) -> dict[str, Floats]:
    """The gradient by the tensile strength, and by the curve through the slope of its chord."""
    assert sample.kinds is not None
    chord, work = criteria["chord"], shares * optimum.state[:, CUT_DUAL]
    norm = np.hypot(optimum.factor, chord)
    by_chord = work * optimum.state[:, CUT_SLACK] * (optimum.factor / norm) ** 2 / (chord + 1e-300)

    def by(name: str) -> Floats:
        nudged: Any = criteria[name] + 1e-30j
        return by_chord * 1e30 * chord_slopes(criteria | {name: nudged}, is_principal).imag

    is_principal = sample.kinds & PRINCIPAL > 0
    by_scale = by("scale")
    return {
        "tensile_strength": work * chord / (norm * scale),
        "scale": by_scale * scale ** (criteria["power"] - 1),
        "power": by("power") + by_scale * criteria["scale"] * np.log(scale),
    }


def _by_bedding(
    optimum: Optimum, effective: Floats, criteria: dict[str, Floats], shares: Floats, scale: float
) -> tuple[dict[str, Floats], Floats]:
    """The gradient by the bedding's strength, and dF/duw, by the equations of `criteria_state`."""
    state = optimum.state
    tan_phi = criteria["bedding_tan_phi"]
    twice = 2 * np.radians(criteria["bedding_dip"])
    a, _, by_tan_phi = _reduction(optimum.factor, tan_phi, criteria["bedding_tan_psi"])
    davis = np.sqrt(a * a - tan_phi * tan_phi)
    turned = (state[:, SLACK + 1] + 1j * state[:, SLACK + 2]) * np.exp(-1j * twice)
    one, other = shares * state[:, BED_DUAL : BED_DUAL + 2].T
    work, strength = (one + other) / davis, state[:, BED_SLACK : BED_SLACK + 2].mean(axis=1)
    by_dip = 2 * work * tan_phi * turned.imag + 2 * (one - other) * turned.real
    return {
        "bedding_cohesion": work / scale,
        "bedding_tan_phi": work
        * (turned.real - effective - strength * (a * by_tan_phi - tan_phi) / davis),
        "bedding_dip": np.radians(by_dip),
    }, -work * tan_phi / scale


def _reduction(factor: float, tan_phi: Floats, tan_psi: Floats) -> tuple[Floats, Floats, Floats]:
    """a, da/dF and da/dT, as in `mohr_coulomb_kkt.reduction`."""
    phi_norm, psi_norm = np.hypot(factor, tan_phi), np.hypot(factor, tan_psi)
    davis = (phi_norm * psi_norm - tan_phi * tan_psi) / factor
    by_factor = psi_norm / phi_norm + phi_norm / psi_norm - davis / factor
    by_tan_phi = (tan_phi * psi_norm / phi_norm - tan_psi) / factor
    a = np.hypot(davis, tan_phi)
    return a, davis * by_factor / a, (davis * by_tan_phi + tan_phi) / a


def dissipation(optimum: Optimum, weights: Floats) -> Floats:
    """Shear strength times shear strain, at each Gauss point."""
    state = optimum.state.T
    work = weights * state[SLACK] * np.hypot(*state[DUAL + 1 : DUAL + 3])
    if len(state) == COLUMNS:
        slip = np.abs(state[BED_DUAL] - state[BED_DUAL + 1])
        work += weights * state[BED_SLACK : BED_SLACK + 2].mean(axis=0) * slip
        work += weights * state[CUT_SLACK] * np.hypot(*state[CUT_DUAL + 1 : CUT_DUAL + 3])
    return work


def complementary(optimum: Optimum) -> tuple[Floats, Floats]:
    """Each limit's slacks and duals, side by side, at each point."""
    count = len(DUALS) if optimum.state.shape[1] == COLUMNS else 3
    return optimum.state[:, SLACKS[:count]], optimum.state[:, DUALS[:count]]


def least_radius(optimum: Optimum, kinds: Ints | None) -> Floats:
    """The radius at which each point's Mohr circle, grown about its centre, is about at a limit."""
    state = optimum.state.T
    if kinds is None:
        return state[SLACK]
    shear, (one, other) = np.hypot(*state[SLACK + 1 : SLACK + 3]), state[BED_SLACK : BED_SLACK + 2]
    on_bed = shear * (one + other) / (np.abs(one - other) + 1e-300)
    radius = np.minimum(state[SLACK], np.where(kinds & CUT_OFF, state[CUT_SLACK], np.inf))
    return np.minimum(radius, np.where((kinds & BEDDED > 0) & (one != other), on_bed, np.inf))
