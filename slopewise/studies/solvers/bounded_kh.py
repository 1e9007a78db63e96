"""The critical kh of one sample, between strict bounds."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from slopewise.notices import notices
from slopewise.section import Batch
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.solvers.bounds import BoundSolver, with_allowances
from slopewise.studies.solvers.finite_elements import mechanism_of, solution_warnings

if TYPE_CHECKING:
    from slopewise.fem.bounds.gap_refinement import Bounded


class CriticalKh(NamedTuple):
    value: float
    bounds: tuple[float, float] | None
    slide: FactorResult  # under that coefficient, or a near one


def bounded_kh(solver: BoundSolver, soils: Batch, static: FactorResult) -> CriticalKh | None:
    """None if the slope stands at the highest kh. `static` is its result with no kh."""
    from slopewise.fem.bounds.critical_kh import bound_kh
    from slopewise.fem.bounds.gap_refinement import close_bounds
    from slopewise.fem.limit_analysis.critical_load import HIGHEST_KH, STATIC_DRIVE

    # The lower bound has no kh on a mesh that is too coarse to show that the slope stands.
    width = max((min(static.factor_of_safety, 10) - 1) / 2, solver.tolerance)
    first = solver.bounded(soils | {"kh": np.zeros((1, 1))}, width, solver.elements).domain
    limits = solver.tolerance, solver.elements, solver.threads
    bounding = partial(bound_kh, solver.slope.divisor)
    found = close_bounds(first, soils, solver.search, *limits, bounding=bounding)
    if found.last.lower[0] - STATIC_DRIVE >= HIGHEST_KH - 1e-9:
        return None
    lower, upper, value = (
        max(float(each[0]) - STATIC_DRIVE, 0.0)
        for each in (*with_allowances(found), found.estimates)
    )
    is_open_ended = found.last.upper[0] - STATIC_DRIVE >= HIGHEST_KH - 1e-9
    bounds = lower if static.ends[0] >= 1 else 0.0, np.inf if is_open_ended else upper
    value = bounds[0] if is_open_ended else value
    is_strict = not any(each.is_deepened for each in found.below + found.above)
    return CriticalKh(value, bounds if is_strict else None, _slide(solver, found, bounds))


def _slide(solver: BoundSolver, found: "Bounded", bounds: tuple[float, float]) -> FactorResult:
    (below,), (above,), domain = found.below, found.above, found.domain
    at_limit = replace(above, factor=1.0, is_deepened=below.is_deepened or above.is_deepened)
    warnings = solution_warnings(at_limit, solver.batch)
    mechanism = mechanism_of(above, domain.section, domain.quadratic, is_graded=True)
    if mechanism and not above.is_surface_slip:
        warnings += mechanism.warnings(domain.section, solver.restriction)
    if found.last.widths[0] > solver.tolerance:
        warnings += notices("open-bounds")(
            f"Its bounds have not closed: they are {bounds[0]:.3f} to {bounds[1]:.3f} on "
            f"{len(domain.mesh):,} triangles. Allow more with --elements and --mesh-tolerance."
        )
    return FactorResult(
        factor_of_safety=1.0,
        solver=solver.name,
        warnings=tuple(warnings),
        elements=len(domain.mesh),
        trials=found.solved,
        iterations=found.iterations,
        mechanism=mechanism,
    )
