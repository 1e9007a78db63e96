"""The default size of a subset simulation by slices, in a study that asks more of its samples.

The spread due to few data, the updated inputs and a reach's common share are all read from the
samples, and an annual displacement is rare. Other studies
keep the estimator's own default, so that their seeds give what they gave.
"""

from dataclasses import replace

from slopewise.studies.estimation import Estimation
from slopewise.studies.solvers.slices import SliceSolver
from slopewise.studies.solvers.sliding_block import BlockSolver
from slopewise.variables.predictive_variables import uncertain_in

USUAL, MORE, ON_ONE_SURFACE = 1000, 3000, 20_000  # in each level
MOST_VALUES = 2e6  # normals in a level


def with_more_samples(plan: Estimation) -> Estimation:
    solver = plan.solver
    if isinstance(solver, BlockSolver) and plan.estimator.name == "subset":
        return plan if plan.options["samples"] else _with_samples(plan, ON_ONE_SURFACE)
    if not isinstance(solver, SliceSolver) or solver.is_costly or plan.estimator.name != "subset":
        return plan
    slope = solver.slope
    is_plain = (
        not (slope.past or slope.reach or slope.model_factor or uncertain_in(slope.variables))
        and not slope.earthquake
    )
    if is_plain or plan.options["samples"] or any(each.solver.is_costly for each in plan.observed):
        return plan
    wanted = (
        ON_ONE_SURFACE
        if solver.model.is_fixed
        else MORE
        if plan.observed or slope.earthquake
        else USUAL
    )
    count = max(min(wanted, int(MOST_VALUES // slope.variables.dimension) // USUAL * USUAL), USUAL)
    return _with_samples(plan, count)


def _with_samples(plan: Estimation, count: int) -> Estimation:
    options = plan.options.using(samples=count)
    return replace(plan, options=options, settings=plan.settings | {"samples": count})
