"""Newton's method for the heads of one steady state or one step of time.

    R_i = rate (W_i - stored_i) + sum_j T_ij kr_ij (h_i - h_j) - source_i

A free node has R = 0, and at a fixed head R is the inflow. One rule covers seepage faces, drains
and ponding rain: max(p_i, R_i / D_i) = 0, where D is the saturated diagonal. Each step chooses
afresh which of those nodes are held at p = 0.
"""

import math
from typing import NamedTuple

import numpy as np

from slopewise.arrays import Bools, Floats, Ints
from slopewise.seepage import sparse_lu
from slopewise.seepage.link_permeability import KR, KR_SLOPE, link_kr
from slopewise.seepage.network import Arrays
from slopewise.seepage.retention import at_pressure
from slopewise.seepage.sparse_lu import LOWER, UPPER
from slopewise.simd import inline, kernel

FREE, FIXED, FACE = range(3)
FLOW, BY_NODE, BY_OTHER = range(3)  # columns, for each link
# In fringes: the least suction over which a curve's kr may vanish; that beyond which a soil with no
# curve has no head worth waiting for; and that beyond which its kr is at its floor.
CHORD, DRY, REACH = 3, 5, 30
WETTING, DRYING = 1.5, 15  # fringes: about the most that a head moves in one step
HASTY_STEPS = 20
ROUNDING = 2e-16


class Equations(NamedTuple):
    conductance: Floats
    scale: Floats  # D
    kind: Ints
    fixed: Floats  # the head, where it is fixed
    source: Floats
    stored: Floats
    rate: float  # 1 over the step of time, or 0
    sharpness: float  # 0 is saturated flow, and 1 the true one


class Work(NamedTuple):
    """Room for one solve. All but the last three describe the heads that were last evaluated."""

    kr: Floats  # (curves, 2)
    links: Floats  # (links, 3)
    water: Floats
    capacity: Floats  # dW/dh
    reaction: Floats  # R
    is_held: Bools
    error: Floats  # what Newton's method drives to zero
    jacobian: sparse_lu.Factors
    step: Floats
    last: Floats

    @classmethod
    def of(cls, mesh: Arrays) -> "Work":
        water, capacity, reaction, error, step, last = np.zeros((6, len(mesh.y)))
        kr, links = np.zeros((len(mesh.curves), 2)), np.zeros((len(mesh.links), 3))
        is_held, jacobian = np.zeros(len(mesh.y), dtype=bool), sparse_lu.room_for(mesh.pattern)
        return cls(kr, links, water, capacity, reaction, is_held, error, jacobian, step, last)


@inline
def _store(mesh: Arrays, equations: Equations, head: Floats, work: Work) -> None:
    for i in range(len(head)):
        work.water[i] = work.capacity[i] = 0.0
    for index in range(len(mesh.curves)):
        curve = mesh.curves[index]
        p, chord = head[curve.node] - mesh.y[curve.node], CHORD * mesh.fringe[curve.node]
        kr, slope, water, capacity = at_pressure(curve, p, chord)
        work.kr[index, KR], work.kr[index, KR_SLOPE] = kr, slope
        work.water[curve.node] += curve.volume * water
        work.capacity[curve.node] += curve.volume * capacity
    for i in range(len(head)):
        gain = equations.rate * (work.water[i] - equations.stored[i])
        work.reaction[i] = gain - equations.source[i]


@inline
def _conduct(mesh: Arrays, equations: Equations, head: Floats, work: Work) -> None:
    for index in range(len(mesh.links)):
        link, conductance = mesh.links[index], equations.conductance[index]
        fall = head[link.node] - head[link.other]
        kr, by_node, by_other = link_kr(mesh, link, head, work.kr, equations.sharpness)
        work.links[index, FLOW] = flow = conductance * kr * fall
        work.links[index, BY_NODE] = conductance * (by_node * fall + kr)
        work.links[index, BY_OTHER] = conductance * (by_other * fall - kr)
        work.reaction[link.node] += flow
        work.reaction[link.other] -= flow


@kernel
def evaluate(mesh: Arrays, equations: Equations, head: Floats, work: Work) -> float:
    """Fill `work` for these heads, and return the norm of the error."""
    _store(mesh, equations, head, work)
    _conduct(mesh, equations, head, work)
    total = 0.0
    for i in range(len(head)):
        error, p = work.reaction[i] / equations.scale[i], head[i] - mesh.y[i]
        work.is_held[i] = equations.kind[i] == FIXED or (equations.kind[i] == FACE and p >= error)
        if work.is_held[i]:
            error = head[i] - equations.fixed[i] if equations.kind[i] == FIXED else p
        work.error[i] = error
        total += error * error
    return math.sqrt(total)


@kernel
def _factor_jacobian(mesh: Arrays, equations: Equations, work: Work) -> None:
    """Of R at the heads of `work`, with the identity's row at each held node."""
    diagonal, entries, _ = work.jacobian
    for q in range(len(entries)):
        entries[q, LOWER] = entries[q, UPPER] = 0.0
    for i in range(len(diagonal)):
        diagonal[i] = 1.0 if work.is_held[i] else equations.rate * work.capacity[i]
    for index in range(len(mesh.links)):
        link = mesh.links[index]
        by_node, by_other = work.links[index, BY_NODE], work.links[index, BY_OTHER]
        if not work.is_held[link.node]:
            diagonal[link.node] += by_node
            entries[link.entry, UPPER] += by_other
        if not work.is_held[link.other]:
            diagonal[link.other] -= by_other
            entries[link.entry, LOWER] -= by_node
    for i in range(len(diagonal)):
        diagonal[i] *= 1 + 1e-14  # soil that a cutoff seals off has no level of its own
    sparse_lu.factor(mesh.pattern, work.jacobian)


@inline
def _direction(mesh: Arrays, equations: Equations, head: Floats, work: Work) -> float:
    """Put Newton's step in `work`, and return its largest change of a head that matters."""
    _factor_jacobian(mesh, equations, work)
    for i in range(len(head)):
        work.step[i] = -work.error[i] if work.is_held[i] else -work.reaction[i]
        work.last[i] = head[i]
    sparse_lu.solve(mesh.pattern, work.jacobian, work.step)
    largest = 0.0
    for i in range(len(head)):
        change = work.step[i]
        if not math.isfinite(change):
            return math.inf
        if mesh.needs_suction[i] or head[i] + max(change, 0) - mesh.y[i] > -DRY * mesh.fringe[i]:
            largest = max(largest, abs(change))
    return largest


@inline
def _is_balanced(equations: Equations, head: Floats, work: Work, share: float) -> bool:
    """Whether the flow that is out of balance is within this share of that at the boundaries."""
    unbalanced = allowed = 0.0
    for i in range(len(head)):
        allowed += share * abs(equations.source[i]) + ROUNDING * equations.scale[i] * abs(head[i])
        if work.is_held[i]:
            allowed += share * abs(work.reaction[i])
        else:
            unbalanced += abs(work.reaction[i])
    return unbalanced <= allowed


@inline
def _damped(change: float, p: float, fringe: float) -> float:
    """In unsaturated soil kr is exponential in the head, so a change counts by its logarithm."""
    if change > 0 and p < 0:
        free, scale = max(-p - REACH * fringe, 0.0), WETTING * fringe
    elif change < 0:
        free, scale = max(p, 0.0), DRYING * fringe
    else:
        return change
    excess = abs(change) - free
    return (
        change if excess <= 0 else math.copysign(free + scale * math.log1p(excess / scale), change)
    )


@inline
def _move(mesh: Arrays, equations: Equations, head: Floats, work: Work, share: float) -> None:
    for i in range(len(head)):
        change = share * work.step[i]
        if equations.sharpness > 0 and equations.kind[i] != FIXED:
            change = _damped(change, work.last[i] - mesh.y[i], mesh.fringe[i] / equations.sharpness)
        head[i] = work.last[i] + change


@kernel
def newton(
    mesh: Arrays,
    equations: Equations,
    head: Floats,
    work: Work,
    tolerances: tuple[float, float],
    most: int,
) -> tuple[bool, int]:
    """Improve `head` in place. Returns whether it converged, and the count of linear solves.

    The tolerances are on the change of head and on the balance. A step that doubles the norm of the
    error is halved. If the iteration drags on, it is halved until that norm falls.
    """
    norm = evaluate(mesh, equations, head, work)
    for count in range(1, most + 1):
        largest = _direction(mesh, equations, head, work)
        if largest == math.inf:
            return False, count
        is_patient, share, last = count > HASTY_STEPS, 1.0, norm
        for _ in range(6 if is_patient else 2):
            _move(mesh, equations, head, work, share)
            norm, share = evaluate(mesh, equations, head, work), share / 2
            if norm < max(last if is_patient else 2 * last, 1e-6 * tolerances[0]):
                break
        if largest <= tolerances[0] and _is_balanced(equations, head, work, tolerances[1]):
            return True, count
    return False, most


@kernel
def solve_adjoint(mesh: Arrays, equations: Equations, work: Work, gradient: Floats) -> None:
    """In place, with the transposed Jacobian at the heads of `work`."""
    _factor_jacobian(mesh, equations, work)
    sparse_lu.solve_transposed(mesh.pattern, work.jacobian, gradient)
