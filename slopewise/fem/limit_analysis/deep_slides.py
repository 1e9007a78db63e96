"""The weakest slide that reaches a given depth.

No convex program finds it. So the crust above that depth is given the least added cohesion with
which the mechanism goes below it. The factor is then that mechanism's with the true strengths,

    F = F' - added x dF'/d(added)

which is its ratio of resisting to driving work. That is an estimate, and no bound.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.fem.assembly.loads import BONDS, PointValues
from slopewise.fem.limit_analysis.direct_search import Collapse
from slopewise.fem.limit_analysis.interior_point import Optimum, Program
from slopewise.fem.limit_analysis.multipliers import dissipation
from slopewise.fem.solution import Solution

Searching = Generator[Program, Optimum, Collapse]

DEEP_SHARE = 0.1  # of the dissipation must lie below the crust
GROWTH, HALVINGS = 4, 3
# Added cohesions, in units of the pressure under the crust.
FIRST, LEAST, MOST = 0.03, 1e-3, 1e3


def deep_search(
    search: Callable[[PointValues], Searching],
    sample: PointValues,
    crust: Bools,
    weights: Floats,
    pressure: float,
) -> Generator[Program, Optimum, tuple[Collapse, Floats]]:
    """The collapse, and the cohesion that was added at each point."""

    def is_deep(collapse: Collapse) -> bool:
        if collapse.optimum is None:
            return True
        work = dissipation(collapse.optimum, weights)
        return work[~crust].sum() >= DEEP_SHARE * work.sum()

    found = yield from search(sample)
    if is_deep(found):
        return found, np.zeros(len(crust))
    shallow, deep, added = LEAST, math.inf, FIRST
    while deep / shallow > GROWTH ** (0.5**HALVINGS) * 1.001:
        trial = yield from search(sample.strengthened(np.where(crust, added * pressure, 0.0)))
        if is_deep(trial) or added >= MOST:
            found, deep = trial, added
        else:
            shallow = added
        added = GROWTH * shallow if deep == math.inf else math.sqrt(shallow * deep)
    return found, np.where(crust, deep * pressure, 0.0)


def without_added(
    solution: Solution, gradient: PointValues, added: Floats
) -> tuple[Solution, PointValues]:
    """The same mechanism's factor and gradient, with the true strengths."""
    by_added = gradient.cohesion + sum(gradient.criteria.get(name, 0) for name in BONDS)
    share = max(1 - float(added @ by_added) / solution.factor, 0.0)
    stands, fails = solution.bracket
    solution = replace(
        solution,
        factor=share * solution.factor,
        bracket=(share * stands, share * fails),
        is_deepened=True,
    )
    return solution, replace(gradient, forces=share * gradient.forces)
