"""Newton's method for the heads of one steady state or one step of time.

    R_i = rate (W_i - stored_i) + sum_j T_ij kr_ij (h_i - h_j) - source_i

A free node has R = 0, and at a fixed head R is the inflow. One rule covers seepage faces, drains
and ponding rain: max(p_i, R_i / D_i) = 0, where D is the saturated diagonal. Each step chooses
afresh which of those nodes are held at p = 0: those that would still take in water there.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from slopewise.arrays import Bools, Floats, Ints
from slopewise.seepage import sparse_lu
from slopewise.seepage.damping import damped_on_curve, damped_without_curve
from slopewise.seepage.link_flow import KR, LOG_KR, LOG_KR_SLOPE, downward_flow, end_of
from slopewise.seepage.link_permeability import sharp_kr
from slopewise.seepage.network import FRINGE, Arrays
from slopewise.seepage.retention import at_pressure
from slopewise.seepage.sparse_lu import LOWER, UPPER
from slopewise.simd import inline, kernel

FREE, FIXED, FACE = range(3)
FLOW, BY_NODE, BY_OTHER = range(3)  # columns, for each link
DRY = 5  # fringes: the suction beyond which a soil with no curve has no head worth waiting for
HASTY_STEPS = 20
ROUNDING = 2e-16


class Equations(NamedTuple):
    conductance: Floats
    saturated: Floats  # the sum of each node's conductances
    scale: Floats  # D
    kind: Ints
    fixed: Floats  # the head, where it is fixed
    source: Floats
    stored: Floats
    rate: float  # 1 over the step of time, or 0
    sharpness: float  # 0 is saturated flow, and 1 the true one


class Work(NamedTuple):
    """Room for one solve. All but the last three describe the heads that were last evaluated."""

    kr: Floats  # (curves, 3)
    links: Floats  # (links, 3)
    water: Floats
    capacity: Floats  # dW/dh
    shortfall: Floats  # about how much R would rise if the node's own soil were saturated
    reaction: Floats  # R
    is_held: Bools
    error: Floats  # what Newton's method drives to zero
    jacobian: sparse_lu.Factors
    step: Floats
    last: Floats

    @classmethod
    def of(cls, mesh: Arrays) -> "Work":
        water, capacity, short, reaction, error, step, last = np.zeros((7, len(mesh.y)))
        kr, links = np.zeros((len(mesh.curves), 3)), np.zeros((len(mesh.links), 3))
        is_held, jacobian = np.zeros(len(mesh.y), dtype=bool), sparse_lu.room_for(mesh.pattern)
        return cls(
            kr, links, water, capacity, short, reaction, is_held, error, jacobian, step, last
        )


@inline
def _store(mesh: Arrays, equations: Equations, head: Floats, work: Work) -> None:
    for i in range(len(head)):
        work.water[i] = work.capacity[i] = work.shortfall[i] = 0.0
    for index in range(len(mesh.curves)):
        curve = mesh.curves[index]
        p = head[curve.node] - mesh.y[curve.node]
        log_kr, slope, water, capacity = at_pressure(curve, p * equations.sharpness)
        work.kr[index, KR], work.kr[index, LOG_KR] = math.exp(log_kr) if log_kr else 1.0, log_kr
        work.kr[index, LOG_KR_SLOPE] = slope * equations.sharpness
        work.water[curve.node] += curve.volume * water
        work.capacity[curve.node] += curve.volume * capacity
        if log_kr < 0:
            unfilled = equations.rate * curve.volume * (curve.drainable - water)
            size = mesh.fringe[curve.node] / FRINGE
            unpassed = equations.saturated[curve.node] * size * (1 - work.kr[index, KR])
            work.shortfall[curve.node] += unfilled + unpassed
    for i in range(len(head)):
        gain = equations.rate * (work.water[i] - equations.stored[i])
        work.reaction[i] = gain - equations.source[i]


@inline
def _on_curve(mesh: Arrays, link: Any, head: Floats, kr: Floats) -> tuple[float, float, float]:
    one = end_of(kr, link.curve, head[link.node] - mesh.y[link.node])
    other = end_of(kr, link.other_curve, head[link.other] - mesh.y[link.other])
    fall, least = mesh.y[link.node] - mesh.y[link.other], mesh.curves[link.curve].least_kr
    top, bottom = (one, other) if fall >= 0 else (other, one)
    flow, by_top, by_bottom = downward_flow(top, bottom, abs(fall))
    flow, by_one, by_other = (
        (flow, by_top, by_bottom) if fall >= 0 else (-flow, -by_bottom, -by_top)
    )
    leak = least * (head[link.node] - head[link.other])
    rest = 1 - least
    return rest * flow + leak, rest * by_one + least, rest * by_other - least


@inline
def _conduct(mesh: Arrays, equations: Equations, head: Floats, work: Work) -> None:
    for index in range(len(mesh.links)):
        link, conductance = mesh.links[index], equations.conductance[index]
        fall = head[link.node] - head[link.other]
        least = min(head[link.node] - mesh.y[link.node], head[link.other] - mesh.y[link.other])
        if equations.sharpness == 0 or least > -1e-12:
            flow, by_node, by_other = fall, 1.0, -1.0
        elif mesh.curves[link.curve].alpha > 0:
            flow, by_node, by_other = _on_curve(mesh, link, head, work.kr)
        else:
            kr, by_node, by_other = sharp_kr(mesh, link, head, equations.sharpness)
            flow, by_node, by_other = kr * fall, by_node * fall + kr, by_other * fall - kr
        work.links[index, FLOW] = flow = conductance * flow
        work.links[index, BY_NODE] = conductance * by_node
        work.links[index, BY_OTHER] = conductance * by_other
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
        is_wet = p - work.shortfall[i] / equations.scale[i] >= error
        work.is_held[i] = equations.kind[i] == FIXED or (equations.kind[i] == FACE and is_wet)
        if work.is_held[i]:
            error = head[i] - equations.fixed[i] if equations.kind[i] == FIXED else p
        work.error[i] = error
        total += error * error
    return math.sqrt(total)


@kernel
def _factor_jacobian(mesh: Arrays, equations: Equations, work: Work, is_exact: bool) -> None:
    """Factorise the Jacobian of R at the heads of `work`, with the identity's row at each held
    node.

    Where kr falls steeply from saturation, a link's flow may rise with the head downstream.
    Newton's method would circle there, so unless `is_exact` that slope is left out.
    """
    diagonal, entries, _ = work.jacobian
    for q in range(len(entries)):
        entries[q, LOWER] = entries[q, UPPER] = 0.0
    for i in range(len(diagonal)):
        diagonal[i] = 1.0 if work.is_held[i] else equations.rate * work.capacity[i]
    for index in range(len(mesh.links)):
        link = mesh.links[index]
        by_node, by_other = work.links[index, BY_NODE], work.links[index, BY_OTHER]
        if not is_exact and mesh.curves[link.curve].alpha > 0:
            by_node, by_other = max(by_node, 0.0), min(by_other, 0.0)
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
    _factor_jacobian(mesh, equations, work, np.bool_(False))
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
def _is_balanced(
    mesh: Arrays, equations: Equations, head: Floats, work: Work, share: float
) -> bool:
    """Whether the flow that is out of balance is within this share of that at the boundaries."""
    unbalanced = allowed = 0.0
    for i in range(len(head)):
        size = abs(head[i]) + mesh.y[i]  # the pressure is their difference
        allowed += share * abs(equations.source[i]) + ROUNDING * equations.scale[i] * size
        if work.is_held[i]:
            allowed += share * abs(work.reaction[i])
        else:
            unbalanced += abs(work.reaction[i])
    return unbalanced <= allowed


@inline
def _move(mesh: Arrays, equations: Equations, head: Floats, work: Work, share: float) -> None:
    """Each node goes as far as the most cautious of its materials lets it."""
    for i in range(len(head)):
        head[i] = share * work.step[i]
    for index in range(len(mesh.curves) if equations.sharpness > 0 else 0):
        curve = mesh.curves[index]
        i, sharpness = curve.node, equations.sharpness
        p, change = work.last[i] - mesh.y[i], share * work.step[i]
        if equations.kind[i] == FIXED:
            continue
        if curve.alpha > 0:
            storage = equations.rate * curve.volume / equations.saturated[i]
            change = damped_on_curve(curve, change, p, (storage, 3 * mesh.fringe[i], sharpness))
        else:
            change = damped_without_curve(change, p, mesh.fringe[i] / sharpness)
        if abs(change) < abs(head[i]):
            head[i] = change
    for i in range(len(head)):
        head[i] += work.last[i]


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
        if largest <= tolerances[0] and _is_balanced(mesh, equations, head, work, tolerances[1]):
            return True, count
    return False, most


@kernel
def solve_adjoint(mesh: Arrays, equations: Equations, work: Work, gradient: Floats) -> None:
    """Solve in place, with the transposed Jacobian at the heads of `work`."""
    _factor_jacobian(mesh, equations, work, np.bool_(True))
    sparse_lu.solve_transposed(mesh.pattern, work.jacobian, gradient)
