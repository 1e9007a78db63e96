"""Transient flow, by the two-step backward differentiation formula on the stored water W.

    (1 + 2w) / (1 + w) W_new - (1 + w) W + w^2 / (1 + w) W_old = dt inflow,   w = dt / dt_old

W itself is differenced, so no water is lost (Celia, Bouloutas and Zarba 1990). The first step, and
that after a jump of the inputs, is backward Euler's: w = 0. The length of a step follows how far
its heads lie from those that the earlier steps predict.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from slopewise.arrays import Floats, sum_by
from slopewise.errors import AnalysisError
from slopewise.section.water.conditions import Seepage
from slopewise.seepage.newton import FIXED, Equations
from slopewise.seepage.problem import FlowProblem, State

ACCURACY = 1e-3  # of the predicted heads: their root mean square error, over the section's height
TOLERANCES, NEWTON_STEPS, PATIENT_STEPS = (3e-3, 4e-4), 15, 100
FIRST_STEP, SHORTEST = 1e-3, 1e-10  # shares of the time to the next stop
MOST_STEPS = 200_000
DAMP = 0.3  # a saturation


@dataclass(frozen=True, eq=False)
class Step:
    state: State
    equations: Equations
    weights: tuple[float, ...]  # of the last states' water in `equations.stored`, the latest first
    volumes: Floats  # that have flowed in and out since the start


def values_at(seepage: Seepage, first: Floats, time: float) -> Floats:
    """A sample's boundary values just before this time. Those that are random do not change."""
    pairs = zip(seepage.values, first, strict=True)
    return np.array([each.before(time) if each and each.changes else own for each, own in pairs])


def transient_flow(
    problem: FlowProblem, seepage: Seepage, start: State, times: Sequence[float]
) -> Iterator[Step]:
    """Every step, from the steady state to the last of `times`. It lands on each of them."""
    steps = [Step(start, problem.equations(start.values), (), np.zeros(2))]
    yield steps[0]
    stops = sorted({0.0, *times, *(t for t in (*seepage.times, *seepage.bends) if t < max(times))})
    stepper = _Stepper(problem, lambda t: values_at(seepage, start.values, t))
    length = 0.0
    taken = 0
    for begin, stop in pairwise(stops):
        if begin == 0 or begin in seepage.jumps:
            steps, length = steps[-1:], FIRST_STEP * (stop - begin)
            is_sudden = begin in seepage.jumps
        while (time := steps[-1].state.time) < stop:
            count = np.ceil((stop - time) / length - 1e-9)
            end = stop if count <= 1 else time + (stop - time) / count
            step, growth = stepper.step(steps, end)
            length, taken = growth * (end - time), taken + 1
            if step:
                # The heads before a jump say nothing of those after it.
                steps, is_sudden = [step] if is_sudden else [*steps[-2:], step], False
                yield step
            elif length < SHORTEST * (stop - begin) or taken > MOST_STEPS:
                raise AnalysisError(
                    f"The transient flow did not converge at {time:.6g} s, even in a step of "
                    f"{end - time:.2g} s. Check the retention curves and the specific storage."
                )


class _Stepper:
    def __init__(self, problem: FlowProblem, values_at: Callable[[float], Floats]) -> None:
        self._problem, self._values_at, curves = problem, values_at, problem.mesh.curves
        self._shares = sum_by(curves["node"], curves["volume"], len(problem.mesh.y))
        self._shares /= self._shares.sum()

    def step(self, last: list[Step], time: float) -> tuple[Step | None, float]:
        """The step to this time, unless it is too long; and how much longer the next may be."""
        problem, states = self._problem, [each.state for each in reversed(last)]
        length = time - states[0].time
        ratio = length / (states[0].time - states[1].time) if len(states) > 1 else 0.0
        lead = (1 + 2 * ratio) / (1 + ratio)
        weights = ((1 + ratio) / lead, -(ratio**2) / (1 + ratio) / lead)[: len(states)]
        stored = sum(w * each.water for w, each in zip(weights, states, strict=False))
        values = self._values_at(time)
        equations = problem.equations(values, np.asarray(stored), lead / length)
        predicted = _extrapolated(states, time)
        # Ahead of a front, a head jumps as soon as a little water arrives, and says nothing more.
        wetness = problem.wetness(states[0])
        suction = np.maximum(problem.mesh.y - states[0].head, 0)
        largest = np.where(wetness < DAMP, 0.5 * suction, np.inf)
        predicted = states[0].head + np.clip(predicted - states[0].head, -largest, largest)
        head = problem.solve(equations, predicted, TOLERANCES, NEWTON_STEPS)
        if head is None and (len(states) == 1 or length < 1e-3 * time):
            # Soil that stores no water while saturated reacts at once, however short the step.
            head = problem.solve(equations, states[0].head, TOLERANCES, PATIENT_STEPS)
        if head is None:
            return None, 0.25
        growth = 2.0
        if len(states) == 3:
            miss = (head - predicted) * (equations.kind != FIXED) * np.minimum(wetness / DAMP, 1)
            error = np.sqrt(self._shares @ miss**2) / (ACCURACY * problem.height)
            growth = float(np.clip(0.85 / (error + 1e-9) ** (1 / 3), 0.3, 2.0))
            if error > 3 and length > 1e-4 * time:
                return None, growth
        state = problem.state(time, values, equations, head)
        volumes = sum(w * each.volumes for w, each in zip(weights, reversed(last), strict=False))
        volumes = volumes + np.array(state.discharges) / equations.rate
        return Step(state, equations, weights, volumes), growth if length > 1e-4 * time else 2.0


def _extrapolated(states: list[State], time: float) -> Floats:
    """The heads, by Lagrange's polynomial through these states."""
    head = np.zeros_like(states[0].head)
    for each in states:
        others = [(time - s.time) / (each.time - s.time) for s in states if s is not each]
        head += math.prod(others) * each.head
    return head
