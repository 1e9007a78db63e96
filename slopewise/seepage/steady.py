"""Steady flow, by continuation from a wide capillary fringe to the true one."""

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError
from slopewise.seepage.newton import FIXED, Equations
from slopewise.seepage.problem import FlowProblem, State

# The last change of head, as a share of the section's height, and the share of the flow that may
# be out of balance.
ROUGH, FINAL = (3e-3, 3e-2), (1e-5, 1e-7)
STEPS, MOST_SOLVES = 35, 1000
GROWTH = 3.0  # of the sharpness, from one stage to the next


def steady_flow(problem: FlowProblem, values: Floats, start: Floats | None = None) -> State:
    """Solve the steady flow, from the heads `start` if they are near enough, and otherwise from
    saturated flow.
    """
    equations, head = problem.equations(values), None
    if not (equations.kind == FIXED).any() and not equations.source.any():
        # The pool has fallen below the section, and nothing else feeds it.
        still = np.full(len(equations.kind), problem.boundaries.highest(values))
        problem.evaluate(equations, still := still - problem.network.datum)
        return problem.state(0.0, values, equations, still)
    if start is not None:
        head = problem.solve(equations, start, FINAL, STEPS)
        head = _sharpened(problem, equations, start, 1 / GROWTH**2) if head is None else head
    if head is None:
        head = _from_saturated(problem, equations)
    if head is None:
        raise AnalysisError(
            f"The steady flow did not converge in {problem.solves:,} iterations. Check that the "
            "rain and any flux can pass through the soil, or give another seepage.elements."
        )
    return problem.state(0.0, values, equations, head)


def _from_saturated(problem: FlowProblem, equations: Equations) -> Floats | None:
    full = np.full(len(equations.kind), problem.height)
    head = problem.solve(equations._replace(sharpness=0.0), full, ROUGH, 2 * STEPS)
    first = min(3 * float(np.median(problem.mesh.fringe)) / problem.height, 1.0)
    return None if head is None else _sharpened(problem, equations, head, first)


def _sharpened(
    problem: FlowProblem, equations: Equations, head: Floats, sharpness: float
) -> Floats | None:
    """Sharpen the fringe in stages. If one fails, go back to the last solution and sharpen less."""
    done, limit = sharpness / GROWTH**2, problem.solves + MOST_SOLVES
    growth = GROWTH
    while problem.solves < limit and growth > 1.001:
        tolerances = FINAL if sharpness == 1 else ROUGH
        steps = STEPS if growth > 1.2 else 3 * STEPS
        found = problem.solve(equations._replace(sharpness=sharpness), head, tolerances, steps)
        if found is None:
            growth = float(np.sqrt(sharpness / done))
        elif sharpness == 1:
            return found
        else:
            head, done, growth = found, sharpness, min(growth**1.5, GROWTH)
        sharpness = min(done * growth, 1.0)
    return None
