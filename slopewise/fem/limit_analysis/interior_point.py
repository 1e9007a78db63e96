"""Mehrotra's predictor-corrector method, with one cone program in each lane."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slopewise import job, simd
from slopewise.arrays import Bools, Floats, Ints
from slopewise.fem.assembly.b_matrix import absolute_product, add_multiple, nodal_product
from slopewise.fem.assembly.criteria import BEDDED, CUT_OFF
from slopewise.fem.assembly.unknowns import Unknowns
from slopewise.fem.limit_analysis import criteria_kkt, link_limits, mohr_coulomb_kkt
from slopewise.fem.limit_analysis.criteria_state import SOIL
from slopewise.fem.limit_analysis.mohr_coulomb_kkt import (
    CENTRE,
    CHANGE,
    DUAL_LENGTH,
    FACTOR,
    LENGTH,
    MARGIN,
    SEEKS_FACTOR,
    SEEKS_MARGIN,
)
from slopewise.fem.limit_analysis.starting_points import Start
from slopewise.fem.linalg.cholesky import CholeskyFactor, factorise
from slopewise.fem.linalg.substitution import backward, forward
from slopewise.fem.solution import HIGHEST, LOWEST, Tolerance
from slopewise.simd import WIDTH

CRITERIA_ITERATIONS = 60  # more, if any point has other criteria
TO_BOUNDARY = 0.97
# n should be 1. It runs away when F starts so high that no short step finds stresses that stand.
RUNAWAY = 1e4
# Below this gap, in units of the stress scale, the sign of the margin is taken as it is.
SMALLEST_GAP = 1e-7
# A negative margin is proved once all its errors are within this share of it.
SURE_FAILURE = 0.01
# Frictionless soil on a fixed base admits a checkerboard of pressures, which can grow without end
# and keep the bracket open. At the last iteration, it may stay wider by this share of F.
MOST_LOCKING = 0.01
# On a curve, each step toward a smaller gap oversteps the envelope a little. So the gap is held at
# this share of what is allowed, and there Newton's method converges.
LEAST_AIM = 0.2
# The rows of `measures`.
GAP, NORM, DUAL_WORK, EXCESS, RESISTANCE, UNBALANCED = range(6)


@dataclass(frozen=True, eq=False)
class Program:
    """Find the largest factor, or else the margin's sign at the start's factor."""

    start: Start  # stresses in units of the stress scale
    tan_psi: Floats
    seeks_factor: bool
    tolerance: Tolerance
    rough: bool = False  # stop on the gap alone, though the stresses may not be admissible
    patience: float = np.inf  # iterations, after which it ends unconverged


@dataclass(frozen=True, eq=False)
class Optimum:
    """The last iterate. When `converged`, the true optimum is from X to X + `gap`."""

    converged: bool
    factor: float
    margin: float
    gap: float
    iterations: int
    state: Floats  # with the columns of mohr_coulomb_kkt.py, or of criteria_state.py
    displacement: Floats
    links: Floats  # with the columns of link_limits.py
    norm: float = 1.0  # n, the scale of the duals
    kh: float | None = None  # if that was X
    is_locked: bool = False  # whether the gap was let stay wider than the tolerance


class InteriorPoint:
    """The engine of the direct search. It holds the working arrays of one thread."""

    def __init__(self, layout: Unknowns, kinds: Ints | None = None) -> None:
        self.layout, self.has_criteria = layout, kinds is not None
        self.kkt: Any = mohr_coulomb_kkt if kinds is None else criteria_kkt
        self.points = self.kkt.Points.empty(layout.points if kinds is None else kinds)
        self.limits = layout.points
        if kinds is not None:
            self.limits += int(
                np.count_nonzero(kinds & CUT_OFF) + 2 * np.count_nonzero(kinds & BEDDED)
            )
        self.factor = CholeskyFactor.empty(layout)
        self.links = link_limits.LinkState.empty(self.factor.springs.stiffness)
        self.limits += 2 * len(layout.links.kinds)
        self.loads, self.unbalanced, self.displacement = simd.zeros(3, layout.size, 2)
        self.sides = simd.zeros(2, layout.size, 2)
        self.sums = simd.zeros(4)
        self.control, self.measures = simd.zeros(DUAL_LENGTH + 1), simd.zeros(UNBALANCED + 1)
        self.iterations, self.rough = np.zeros(WIDTH, int), np.zeros(WIDTH, bool)
        self.tolerance, self.largest_load = np.ones((2, WIDTH)), np.ones(WIDTH)
        self.patience = np.ones(WIDTH)
        self.damping = layout.settings.damping, 1e-9 / layout.weights.sum()
        self.most_iterations = layout.settings.max_iterations
        self.most_iterations += 0 if kinds is None else CRITERIA_ITERATIONS

    def begin(self, lane: int, program: Program) -> None:
        start, sample = program.start, program.start.sample
        soil = [sample.cohesion, sample.tan_phi, program.tan_psi, sample.pore_pressure]
        if sample.criteria:
            twice = 2 * np.radians(sample.criteria["bedding_dip"])
            soil += [*(sample.criteria[name] for name in SOIL), np.cos(twice), np.sin(twice)]
        for column, values in enumerate(soil):
            self.points.soil[:, column, lane] = values
        self.points.state[..., lane] = start.state
        self.links.capacity[:, lane], self.links.state[..., lane] = sample.capacities, start.links
        self.loads[..., lane], self.displacement[..., lane] = sample.forces, start.displacement
        self.control[:, lane] = 0
        self.control[[FACTOR, SEEKS_FACTOR], lane] = start.factor, program.seeks_factor
        self.control[SEEKS_MARGIN, lane] = not program.seeks_factor
        self.iterations[lane], self.tolerance[:, lane] = 0, program.tolerance
        self.largest_load[lane], self.rough[lane] = np.abs(sample.forces).max(), program.rough
        self.patience[lane] = min(program.patience, self.most_iterations)

    def advance(self, busy: list[int]) -> dict[int, Optimum]:
        # Idle and failed lanes hold garbage, which no other lane ever sees.
        with np.errstate(all="ignore"):
            while True:
                self._measure()
                converged = self._converged()
                ended = converged | self._hopeless()
                if ended[busy].any():
                    return {k: self._optimum(k, bool(converged[k])) for k in busy if ended[k]}
                job.checkpoint()
                self._iterate()

    def _measure(self) -> None:
        elements = self.layout.elements
        self.kkt.measure(
            elements, self.points, self.control, self.loads, self.unbalanced, self.measures
        )
        nodal = self.displacement, self.unbalanced
        self._add_links(link_limits.measure, self.control, *nodal, self.measures)
        mohr_coulomb_kkt.largest(self.unbalanced, self.layout.free, self.measures[UNBALANCED:])
        self.control[LENGTH] = self.control[DUAL_LENGTH] = 0

    def _add_links(self, kernel: Any, *arrays: Floats) -> None:
        if len(self.links.state):  # otherwise the kernel is not even compiled
            kernel(self.layout.links, self.links, *arrays)

    def _converged(self) -> Bools:
        gap, norm, dual_work, excess, resistance, unbalanced = self.measures
        margin = self.control[MARGIN]
        locked = (self.iterations >= self.most_iterations) & (
            dual_work <= MOST_LOCKING * resistance
        )
        error = (gap + np.where(locked, 0, dual_work)) / norm
        allowed, slack = self._allowed()
        admissible = (excess <= slack) & (unbalanced <= 0.1 * slack * self.largest_load)
        # A margin this near zero puts the factor within a quarter of the tolerance of the truth.
        close = error < np.maximum(0.25 * slack * resistance / norm, SMALLEST_GAP)
        sign_is_known = (margin > 0) | (margin + 2 * error < 0) | close
        found = np.where(self.control[SEEKS_MARGIN] > 0, sign_is_known, error <= allowed)
        if self.layout.settings.checks_work and (found & (admissible | (margin < 0))).any():
            # A force that is small beside the largest load may still move a small mechanism.
            absolute_product(self.unbalanced, self.displacement, self.sums)
            work = self.sums[0]
            admissible &= (work <= 0.1 * slack * resistance) & (excess <= 0.1 * slack)
            # Soil that fails in tension resists with nothing, so the mechanism alone must show it.
            admissible |= (error + work / norm < -SURE_FAILURE * margin) & (excess <= 1)
        return found & (admissible | self.rough) & (gap > 0) & (norm > 0)

    def _allowed(self) -> tuple[Floats, Floats]:
        """The width of the bracket, and the slack in each condition as a share of the factor."""
        factor = self.control[FACTOR]
        allowed = Tolerance(self.tolerance[0], self.tolerance[1]).at(factor)
        is_last = (self.control[SEEKS_FACTOR] > 0) & ~self.rough
        allowance = np.where(is_last, self.layout.settings.gap_allowance, 1)
        return allowance * allowed, np.minimum(allowed / factor, 1e-3)

    def _hopeless(self) -> Bools:
        factor, (gap, norm) = self.control[FACTOR], self.measures[[GAP, NORM]]
        sound = (gap > 0) & (gap < np.inf) & (factor >= LOWEST) & (factor <= HIGHEST)
        return ~sound | (norm > RUNAWAY) | (self.iterations >= self.patience)

    def _optimum(self, lane: int, converged: bool) -> Optimum:
        gap, norm, dual_work = self.measures[[GAP, NORM, DUAL_WORK], lane]
        return Optimum(
            converged,
            float(self.control[FACTOR, lane]),
            float(self.control[MARGIN, lane]),
            float((gap + dual_work) / norm),
            int(self.iterations[lane]),
            self.points.state[..., lane].copy(),
            self.displacement[..., lane].copy(),
            self.links.state[..., lane].copy(),
            float(norm),
            is_locked=bool((gap + dual_work) / norm > self._allowed()[0][lane]),
        )

    def _iterate(self) -> None:
        layout, points, control, sums = self.layout, self.points, self.control, self.sums
        target, change = self.sides
        self._predict()
        factorise(layout.pattern, layout.elements, points.moduli, self.factor, self.sides)
        nodal_product(change, change, sums[2:])
        border = sums[2] - sums[1]
        length = np.minimum(self._solve(border), 1).sum(axis=0) / 2

        gap = self.measures[GAP]
        left = np.minimum(np.maximum(1 - length + length * length * sums[2] / gap, 0), 1)
        aim = left * left * gap
        if self.has_criteria:
            aim = np.maximum(aim, LEAST_AIM * self._allowed()[1] * self.measures[RESISTANCE])
        control[CENTRE] = aim / self.limits
        self.kkt.correct(layout.elements, points, control, self.unbalanced, target, sums)
        self._add_links(link_limits.correct, control, target, sums)
        forward(layout.pattern, self.factor.values, target)
        control[[LENGTH, DUAL_LENGTH]] = np.minimum(TO_BOUNDARY * self._solve(border), 1)

        seeks_factor, step = control[SEEKS_FACTOR] > 0, control[LENGTH] * control[CHANGE]
        share = np.where(seeks_factor, step / control[FACTOR], 0)
        # Downward, step in 1/F: strength is linear in that, and F stays positive.
        control[FACTOR] *= np.where(share < 0, 1 / (1 - share), 1 + share)
        control[MARGIN] += np.where(control[SEEKS_MARGIN] > 0, step, 0)
        add_multiple(self.displacement, control[DUAL_LENGTH:], target)
        self.iterations += 1

    def _predict(self) -> None:
        sides, sums = self.sides, self.sums
        self.kkt.predict(
            self.layout.elements, self.points, self.damping, self.unbalanced, sides, sums
        )
        self._add_links(link_limits.predict, sides, sums)

    def _largest_change(self) -> Floats:
        return np.where(self.control[SEEKS_FACTOR] > 0, self.control[FACTOR], np.inf)

    def _solve(self, border: Floats) -> Floats:
        """Finish the bordered solve from its forward half. Return the longest steps of s and z.

        The border's product with a solution equals the product of the two forward halves, so the
        change of X is known before the back substitution, and one of those is enough.
        """
        layout, control, sums = self.layout, self.control, self.sums
        (target, change), norm = self.sides, self.measures[NORM]
        nodal_product(target, change, sums[2:])
        wanted = (1 - norm + sums[0] - sums[2]) / border
        # Far from the optimum Newton asks for wild changes of F. Capping the change costs only
        # the scale of z, while shortening the whole step would stall it.
        cap = self._largest_change()
        fall = np.clip(most * norm, 0.01, 1) if (most := layout.settings.max_fall) else 1
        control[CHANGE] = np.minimum(np.maximum(wanted, -cap * fall), cap)
        add_multiple(target, control[CHANGE:], change)
        backward(layout.pattern, self.factor.values, target)
        self.kkt.direct(layout.elements, self.points, control, target, sums)
        self._add_links(link_limits.direct, control, target, sums)
        return 1 / sums[:2]
