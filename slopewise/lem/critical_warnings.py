"""Every warning on one sample's critical surface, from the surface and from its search."""

from collections.abc import Iterator

import numpy as np

from slopewise.lem import cross_checks
from slopewise.lem.batch_solver import BatchSolver
from slopewise.lem.methods import BY_NAME
from slopewise.lem.result import (
    m_alpha_warnings,
    near_bedding_warnings,
    search_warnings,
    wedge_warnings,
)
from slopewise.lem.slip_surfaces import Polylines, Shapes
from slopewise.lem.surface_search.critical_surface import SurfaceSearch
from slopewise.notices import notices
from slopewise.section.restriction import Restriction, region_warning


def critical_warnings(
    solver: BatchSolver,
    shape: Shapes,
    factor: float,
    own: SurfaceSearch,
    searches: list[SurfaceSearch],
    *,
    is_circular: bool,
    within: Restriction,
    fixed_masses: int,
) -> Iterator[str]:
    """`own` is the search that found it. `fixed_masses` is 0 unless the surface was given."""
    section, method, sounder = solver.frame.section, own.slicer.method, factor
    yield from m_alpha_warnings(solver, own.soils, factor)
    if BY_NAME[method].is_compared:
        sounder, words = cross_checks.sounder_factor(shape, factor, own, searches)
        yield from cross_checks.method_warnings(method, factor, sounder, words)
    if isinstance(shape, Polylines):
        yield from wedge_warnings(solver, own.soils)
    if is_circular and any(each.is_bedded for each in section.materials):
        if isinstance(shape, Polylines):
            yield from near_bedding_warnings(solver)
        else:
            yield cross_checks.missed_bedding_warning(searches)
    if cut_off := [m.name for m in section.materials if m.tensile_strength is not None]:
        yield from notices("left-out", "materials")(
            f"The tensile_strength of {', '.join(cut_off)} is for finite elements only: slices "
            "leave it out. A [tension_crack] does that work for them."
        )
    if factor == 0:
        yield from notices("extreme-factor")(
            "The soil along the surface has no strength, so the factor is 0."
        )
    if not fixed_masses:
        yield from search_warnings(solver, shape, own.slicer.min_depth)
        if is_circular:
            yield from cross_checks.missed_block_warnings(searches, factor, sounder)
        yield from _region_warnings(solver, shape, within)
    elif fixed_masses > 1:
        yield from notices("method")(
            f"The surface cuts off {fixed_masses} separate masses. This is the weakest of those "
            "that lie within the section."
        )
    if (hidden := min(search.lowest_left_out for search in searches)) < 0.98 * factor:
        yield from notices("inadmissible")(
            f"The method '{method}' has no admissible solution on some circles where "
            f"Bishop's factor is as low as {hidden:.3f}, so this factor may be too high. "
            "Compare with 'bishop', or add a [tension_crack]."
        )


def _region_warnings(solver: BatchSolver, shape: Shapes, within: Restriction) -> Iterator[str]:
    frame = solver.frame
    ends, _ = frame.world(np.r_[shape.start, shape.stop], np.zeros(2))
    for x in within.ends:
        if np.abs(ends - x).min() < 2e-3 * frame.relief:
            yield region_warning("critical surface", x, frame.section.units.length)
