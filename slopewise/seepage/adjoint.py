"""The gradient of any function of the heads, by ln(k) in each cell and by each boundary value.

With the Jacobian J of the flow's equations R, and the function's gradient g by the heads,

    J' lambda = g,   dF/d(ln T_ij) = -(lambda_i - lambda_j) flow_ij,   dF/d(fixed head) = lambda

Steady flow takes one solve. Transient flow takes one for each step, from the last back to the
first, where each step inherits what the later ones owe to its stored water.
"""

from collections.abc import Sequence

import numpy as np

from slopewise.arrays import Floats, sum_by
from slopewise.seepage.newton import FIXED, FLOW, solve_adjoint
from slopewise.seepage.problem import FlowProblem
from slopewise.seepage.transient import Step


def pullback(problem: FlowProblem, steps: Sequence[Step], by_head: Floats) -> tuple[Floats, Floats]:
    """`by_head` is at the last of the steps. The first is the steady state."""
    links, work, boundaries = problem.mesh.links, problem.work, problem.boundaries
    by_link, by_value = np.zeros(len(links)), np.zeros(len(steps[0].state.values))
    by_water = np.zeros((3, len(by_head)))  # of this step, and of the two before it
    for step in reversed(steps):
        state, equations = step.state, step.equations
        problem.evaluate(equations, state.head)
        adjoint = by_water[0] * work.capacity + (by_head if step is steps[-1] else 0)
        solve_adjoint(problem.mesh, equations, work, adjoint)
        is_fixed, column = equations.kind == FIXED, boundaries.conditions(state.values).column
        by_value += sum_by(column[is_fixed], adjoint[is_fixed], len(by_value))
        adjoint[work.is_held] = 0
        by_value += boundaries.sources.T @ adjoint
        by_link -= (adjoint[links["node"]] - adjoint[links["other"]]) * work.links[:, FLOW]
        by_water = np.vstack([by_water[1:], np.zeros(len(by_head))])
        for row, weight in zip(by_water, step.weights, strict=False):
            row += equations.rate * weight * adjoint
    return problem.network.pullback(by_link), by_value
