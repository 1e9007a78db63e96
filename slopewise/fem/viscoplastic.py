"""The viscoplastic trial of Smith and Griffiths: does the slope stand at this factor?

Plane strain, elastic-perfectly plastic Mohr-Coulomb soil with its true flow rule. Each iteration
solves the elastic system, and where the yield function f is positive adds dt f dQ/dstress to the
viscoplastic strain. The slope stands if the displacements settle within the iteration limit, so
the verdict depends on that limit and on the tolerance.
"""

from dataclasses import dataclass

import numpy as np

from slopewise import lanes
from slopewise.arrays import Floats
from slopewise.errors import AnalysisError
from slopewise.fem.cholesky import Factor, factorise
from slopewise.fem.layout import Elements, Layout
from slopewise.fem.loading import Sample
from slopewise.fem.strains import Triple, add_to, load3, strain, subtract_forces
from slopewise.fem.substitution import backward, forward
from slopewise.lanes import (
    WIDTH,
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
from slopewise.section import Material

# Columns of the soil array: c cos(phi), sin(phi) and sin(psi), all reduced; uw; c cot(phi).
STRENGTH, SIN_PHI, SIN_PSI, PORE_PRESSURE, APEX = range(5)
# Two principal stresses this close, as a share of the range, are at a corner of the surface.
CORNER = 0.0133


@dataclass(frozen=True, eq=False)
class Trial:
    sample: Sample
    tan_psi: Floats
    factor: float


@dataclass(frozen=True, eq=False)
class Outcome:
    stands: bool
    iterations: int
    displacement: Floats
    last_change: Floats  # the mechanism, if the slope fails


class Elasticity:
    """The elastic stiffness and its Cholesky factor, which every sample and thread shares."""

    def __init__(self, layout: Layout, materials: tuple[Material, ...]) -> None:
        self.youngs = np.array([m.youngs_modulus for m in materials])[layout.material]
        self.poisson = np.array([m.poisson_ratio for m in materials])[layout.material]
        shear = self.youngs / (2 * (1 + self.poisson))
        lame = 2 * shear * self.poisson / (1 - 2 * self.poisson)
        self.constants = np.column_stack([lame, shear])
        upper = [lame + 2 * shear, lame, 0 * lame, lame + 2 * shear, 0 * lame, shear]
        moduli, factor = lanes.zeros(layout.points, 6), Factor.empty(layout)
        moduli[:] = (upper * layout.weights).T[..., None]
        factorise(layout.pattern, layout.elements, moduli, factor)
        self.factor = factor.values[:, 0].copy()

    def time_step(self, sin_phi: Floats) -> float:
        """The largest stable step (Cormeau 1975)."""
        nu = self.poisson
        return (4 * (1 + nu) * (1 - 2 * nu) / (self.youngs * (1 - 2 * nu + sin_phi**2))).min()


@inline
def _flow(principal: Triple, high: Vector, low: Vector, sin_psi: Vector) -> Triple:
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


@kernel
def relax(
    elements: Elements,
    constants: Floats,
    soil: Floats,
    time_step: Floats,
    displacement: Floats,
    relaxed: Floats,
    loads: Floats,
) -> None:
    """One viscoplastic step. `relaxed` is the stress (p, q, t, sz) that plastic strain has shed."""
    for point in range(len(elements.weights)):
        lame, shear = constants[point, 0], constants[point, 1]
        e, shed = strain(elements, point, displacement), load3(relaxed, point, 0)
        pore = load(soil, (point, PORE_PRESSURE))
        p, q, t = (
            (lame + shear) * e[0] - shed[0] + pore,
            shear * e[1] - shed[1],
            shear * e[2] - shed[2],
        )
        z = lame * e[0] - load(relaxed, (point, 3)) + pore
        # Flow without dilation cannot shed a mean tension beyond the apex, so that is cut off.
        cut = maximum((2 * p + z) * (1 / 3) - load(soil, (point, APEX)), 0.0)
        radius = sqrt(q * q + t * t)
        principal = (p - cut + radius, p - cut - radius, z - cut)
        high, low = maximum(principal[0], principal[2]), minimum(principal[1], principal[2])
        strength, sin_phi, sin_psi = load3(soil, point, STRENGTH)
        excess = maximum(0.5 * ((high + low) * sin_phi + high - low) - strength, 0.0)
        if any_lane(excess + cut > 0):
            a, b, out = _flow(principal, high, low, sin_psi)
            rate = load(time_step, 0) * excess
            swell = cut + rate * lame * sin_psi
            turn = where(radius > 0, rate * shear * (a - b) / radius, 0.0)
            change = (swell + rate * shear * (a + b), turn * q, turn * t)
            for column in range(3):
                add_to(relaxed, (point, column), change[column])
            add_to(relaxed, (point, 3), swell + 2 * rate * shear * out)
            subtract_forces(elements, point, (-change[0], -change[1], -change[2]), loads)


@kernel
def compare(new: Floats, old: Floats, out: Floats) -> None:
    """out = the largest change, the largest displacement, and a sum that shows any NaN."""
    change = size = total = splat(0.0)
    for node in range(len(new)):
        x, y = load(new, (node, 0)), load(new, (node, 1))
        moved = maximum(absolute(x - load(old, (node, 0))), absolute(y - load(old, (node, 1))))
        change, size = maximum(moved, change), maximum(maximum(absolute(x), absolute(y)), size)
        total += x + y
    store(out, 0, change)
    store(out, 1, size)
    store(out, 2, total)


class Viscoplastic:
    """The engine of bisection and sifting. It holds the working arrays of one thread."""

    def __init__(
        self, layout: Layout, elasticity: Elasticity, most_iterations: int, settled: float
    ) -> None:
        self.layout, self.elasticity = layout, elasticity
        self.most_iterations, self.settled = most_iterations, settled
        self.soil, self.relaxed = lanes.zeros(layout.points, 5), lanes.zeros(layout.points, 4)
        self.loads, self.new, self.old = lanes.zeros(3, layout.size, 2)
        self.time_step, self.sizes = lanes.zeros(1), lanes.zeros(3)
        self.iterations = np.zeros(WIDTH, int)

    def begin(self, lane: int, trial: Trial) -> None:
        sample, factor = trial.sample, trial.factor
        norm = np.sqrt(factor**2 + sample.tan_phi**2)
        sin_phi, sin_psi = (
            sample.tan_phi / norm,
            trial.tan_psi / np.sqrt(factor**2 + trial.tan_psi**2),
        )
        apex = np.full(len(norm), np.inf)
        np.divide(sample.cohesion, sample.tan_phi, out=apex, where=sample.tan_phi > 0)
        soil = (sample.cohesion / norm, sin_phi, sin_psi, sample.pore_pressure, apex)
        self.soil[..., lane], self.loads[..., lane] = np.column_stack(soil), sample.forces
        self.relaxed[..., lane] = self.new[..., lane] = self.iterations[lane] = 0
        self.time_step[0, lane] = self.elasticity.time_step(sin_phi)

    def advance(self, busy: list[int]) -> dict[int, Outcome]:
        while True:
            self._iterate()
            change, size, total = self.sizes[:, busy]
            if not np.isfinite(total).all():
                raise AnalysisError("A viscoplastic trial overflowed. Try --search direct.")
            stands = change <= self.settled * size
            ended = stands | (self.iterations[busy] >= self.most_iterations)
            if ended.any():
                return {busy[k]: self._outcome(busy[k], stands[k]) for k in np.flatnonzero(ended)}

    def _iterate(self) -> None:
        layout, elasticity = self.layout, self.elasticity
        self.new, self.old = self.old, self.new
        self.new[:] = self.loads
        forward(layout.pattern, elasticity.factor, self.new[None])
        backward(layout.pattern, elasticity.factor, self.new)
        compare(self.new, self.old, self.sizes)
        relax(
            layout.elements,
            elasticity.constants,
            self.soil,
            self.time_step,
            self.new,
            self.relaxed,
            self.loads,
        )
        self.iterations += 1

    def _outcome(self, lane: int, stands: bool) -> Outcome:
        displacement = self.new[..., lane].copy()
        change = displacement - self.old[..., lane]
        return Outcome(bool(stands), int(self.iterations[lane]), displacement, change)
