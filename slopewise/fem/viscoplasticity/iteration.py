"""The viscoplastic trial of Smith and Griffiths: does the slope stand at this factor?

Plane strain, elastic-perfectly plastic Mohr-Coulomb soil with its true flow rule. Each iteration
solves the elastic system, and where the yield function f is positive adds dt f dQ/dstress to the
viscoplastic strain. The slope stands if the displacements settle within the iteration limit, so
the solution depends on that limit and on the tolerance.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slopewise import simd
from slopewise.arrays import Floats
from slopewise.errors import AnalysisError, option
from slopewise.fem.assembly import b_matrix
from slopewise.fem.assembly.loads import PointValues
from slopewise.fem.assembly.unknowns import ElementArrays, Unknowns
from slopewise.fem.linalg.symbolic import Pattern
from slopewise.fem.viscoplasticity.elasticity import Elasticity, solve
from slopewise.simd import (
    WIDTH,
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

# Columns of the soil array: c cos(phi), sin(phi) and sin(psi), all reduced; uw; c cot(phi).
STRENGTH, SIN_PHI, SIN_PSI, PORE_PRESSURE, APEX = range(5)
# Two principal stresses this close, as a share of the range, are at a corner of the surface.
CORNER = 0.0133
LEFT, SETTLED = range(2)


class State(NamedTuple):
    soil: Floats
    relaxed: Floats  # the stress (p, q, t, sz) that plastic strain has shed
    loads: Floats
    new: Floats  # displacements
    old: Floats
    time_step: Floats
    progress: Floats  # iterations left, and whether the displacements have settled


@dataclass(frozen=True, eq=False)
class Trial:
    sample: PointValues
    tan_psi: Floats
    factor: float


@dataclass(frozen=True, eq=False)
class Outcome:
    stands: bool
    iterations: int
    displacement: Floats
    last_change: Floats  # the mechanism, if the slope fails


@inline
def _flow(
    principal: b_matrix.Triple, high: Vector, low: Vector, sin_psi: Vector
) -> b_matrix.Triple:
    """dQ by the three principal stresses. At a corner, the two that tie share their part."""
    near = CORNER * (high - low)
    a, b, z = principal
    top = (
        where(a >= high - near, 1, 0),
        where(b >= high - near, 1, 0),
        where(z >= high - near, 1, 0),
    )
    bottom = (
        where(a <= low + near, 1, 0),
        where(b <= low + near, 1, 0),
        where(z <= low + near, 1, 0),
    )
    stretch = (1 + sin_psi) / (2 * (top[0] + top[1] + top[2]))
    squeeze = (1 - sin_psi) / (2 * (bottom[0] + bottom[1] + bottom[2]))
    return (
        stretch * top[0] - squeeze * bottom[0],
        stretch * top[1] - squeeze * bottom[1],
        stretch * top[2] - squeeze * bottom[2],
    )


@inline
def _effective_stress(
    elements: ElementArrays, constants: Floats, state: State, point: int
) -> tuple[Vector, Vector, Vector, Vector]:
    """p, q, t and the stress out of the plane."""
    lame, shear = constants[point, 0], constants[point, 1]
    e, shed = b_matrix.strain(elements, point, state.new), b_matrix.load3(state.relaxed, point, 0)
    pore = load(state.soil, (point, PORE_PRESSURE))
    p = (lame + shear) * e[0] - shed[0] + pore
    z = lame * e[0] - load(state.relaxed, (point, 3)) + pore
    return p, shear * e[1] - shed[1], shear * e[2] - shed[2], z


@inline
def _relax(elements: ElementArrays, constants: Floats, state: State, point: int) -> None:
    """One viscoplastic step at a Gauss point, and the body loads that it adds."""
    p, q, t, z = _effective_stress(elements, constants, state, point)
    # Flow without dilation cannot shed a mean tension beyond the apex, so that is cut off.
    cut = maximum((2 * p + z) * (1 / 3) - load(state.soil, (point, APEX)), 0.0)
    radius = sqrt(q * q + t * t)
    principal = (p - cut + radius, p - cut - radius, z - cut)
    high, low = maximum(principal[0], principal[2]), minimum(principal[1], principal[2])
    strength, sin_phi, sin_psi = b_matrix.load3(state.soil, point, STRENGTH)
    excess = maximum(0.5 * ((high + low) * sin_phi + high - low) - strength, 0.0)
    if any_lane(excess + cut > 0):
        a, b, out = _flow(principal, high, low, sin_psi)
        rate = load(state.time_step, 0) * excess
        swell, shear = cut + rate * constants[point, 0] * sin_psi, rate * constants[point, 1]
        turn = where(radius > 0, shear * (a - b) / radius, 0.0)
        change = (swell + shear * (a + b), turn * q, turn * t)
        for column in range(3):
            b_matrix.add_to(state.relaxed, (point, column), change[column])
        b_matrix.add_to(state.relaxed, (point, 3), swell + 2 * shear * out)
        b_matrix.subtract_forces(elements, point, (-change[0], -change[1], -change[2]), state.loads)


@inline
def _has_settled(new: Floats, old: Floats, tolerance: float) -> Mask:
    change = size = splat(0.0)
    for node in range(len(new)):
        x, y = load(new, (node, 0)), load(new, (node, 1))
        moved = maximum(absolute(x - load(old, (node, 0))), absolute(y - load(old, (node, 1))))
        change, size = maximum(moved, change), maximum(maximum(absolute(x), absolute(y)), size)
    return change <= tolerance * size


@kernel
def iterate(
    pattern: Pattern,
    elements: ElementArrays,
    factor: Floats,
    constants: Floats,
    tolerance: float,
    state: State,
) -> None:
    """Until a lane that has iterations left either settles or runs out of them."""
    while True:
        b_matrix.copy_nodal(state.new, state.old)
        b_matrix.copy_nodal(state.loads, state.new)
        solve(pattern, factor, state.new)
        for point in range(len(elements.weights)):
            _relax(elements, constants, state, point)
        left = load(state.progress, LEFT) - 1
        settled = _has_settled(state.new, state.old, tolerance)
        store(state.progress, LEFT, left)
        store(state.progress, SETTLED, where(settled, 1, 0))
        if any_lane((left >= 0) & (settled | (left < 1))):
            return


class Viscoplastic:
    """The engine of bisection and sifting. It holds the working arrays of one thread."""

    def __init__(
        self, layout: Unknowns, elasticity: Elasticity, most_iterations: int, tolerance: float
    ) -> None:
        self.layout, self.elasticity = layout, elasticity
        self.most_iterations, self.tolerance = most_iterations, float(tolerance)
        points, nodal = layout.points, simd.zeros(3, layout.size, 2)
        by_lane = simd.zeros(1), simd.zeros(2)
        self.state = State._make([simd.zeros(points, 5), simd.zeros(points, 4), *nodal, *by_lane])

    def begin(self, lane: int, trial: Trial) -> None:
        sample, state = trial.sample, self.state
        norm = np.sqrt(trial.factor**2 + sample.tan_phi**2)
        sin_phi = sample.tan_phi / norm
        sin_psi = trial.tan_psi / np.sqrt(trial.factor**2 + trial.tan_psi**2)
        apex = np.full(len(norm), np.inf)
        np.divide(sample.cohesion, sample.tan_phi, out=apex, where=sample.tan_phi > 0)
        soil = (sample.cohesion / norm, sin_phi, sin_psi, sample.pore_pressure, apex)
        state.soil[..., lane], state.loads[..., lane] = np.column_stack(soil), sample.forces
        state.relaxed[..., lane] = state.new[..., lane] = 0
        state.time_step[0, lane] = self.elasticity.time_step(sin_phi)
        state.progress[LEFT, lane] = self.most_iterations

    def advance(self, busy: list[int]) -> dict[int, Outcome]:
        layout, elasticity = self.layout, self.elasticity
        left, settled = self.state.progress
        left[[lane for lane in range(WIDTH) if lane not in busy]] = 0
        shared = (layout.pattern, layout.elements, elasticity.factor, elasticity.constants)
        iterate(*shared, self.tolerance, self.state)
        return {lane: self._outcome(lane) for lane in busy if settled[lane] or not left[lane]}

    def _outcome(self, lane: int) -> Outcome:
        left, settled = self.state.progress[:, lane]
        displacement = self.state.new[..., lane].copy()
        if not np.isfinite(displacement).all():
            raise AnalysisError(
                f"A viscoplastic trial overflowed. Try {option('search', 'direct')}."
            )
        change = displacement - self.state.old[..., lane]
        return Outcome(bool(settled), self.most_iterations - int(left), displacement, change)
