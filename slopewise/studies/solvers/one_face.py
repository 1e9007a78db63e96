"""Finite elements on the face that a study's direction names.

They find the weakest mechanism, whichever way it slides. If that is on another face, the solve is
repeated with the other faces held rigid. A deep slide may reach over the crest, so as much of them
is freed as can be, while the mechanism still slides the right way.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from slopewise.notices import Notice
from slopewise.section.facing import face_spans
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.solvers.bounds import BoundSolver
from slopewise.studies.solvers.finite_elements import FiniteElementSolver
from slopewise.studies.solvers.protocol import Solver

FREED_SHARES = (0.6, 0.3, 0.1, 0.0)  # of the height of another face, in the order of trial
FIRST_LOOK = 0.1  # the gap of bounds that only have to show which way the slide goes

Elements = BoundSolver | FiniteElementSolver


class Solved(NamedTuple):
    solver: Solver  # ready to solve again
    result: FactorResult


def is_on_another_face(solver: Solver, result: FactorResult | None) -> bool:
    """Whether this slide passed over a face of the study's direction."""
    is_back = isinstance(solver, Elements) and result is not None and _slides_back(solver, result)
    return is_back and has_other_faces(solver)


def has_other_faces(solver: Solver) -> bool:
    """Whether the solver may find a slide on a face that is not meant. A given region is kept."""
    if not isinstance(solver, Elements) or solver.restriction.ends:
        return False
    spans = face_spans(solver.slope.section, 0)
    return (
        bool(spans) and any(map(math.isfinite, spans[0])) and not solver.slope.section.is_symmetric
    )


def on_own_face(solver: Solver, solve: Callable[[Solver], Solved]) -> Solved:
    """The weakest of the faces that slide in the study's direction."""
    assert isinstance(solver, Elements)
    spans = (face_spans(solver.slope.section, share) for share in FREED_SHARES)
    found = [_widest(solver, own, solve) for own in zip(*spans, strict=True)]
    own, weakest = min(found, key=lambda each: each.result.factor_of_safety)
    return Solved(own, weakest.bounded_by([each.result for each in found]))


def face_notice(solver: Solver, whole: str) -> Notice:
    """`whole` is what the whole section gave, such as "a factor of 1.2"."""
    assert isinstance(solver, Elements)
    way, ends = solver.slope.section.case.direction, solver.restriction.ends
    other = "right" if way == "left" else "left"
    return Notice(
        f"A face that slides to the {other} is weaker, and gives the "
        f"whole section {whole}. The study's direction is {way}, so this result is for the region "
        f"that ends at x = {' and '.join(f'{x:.6g}' for x in ends)} {solver.slope.units.length}, "
        "with the ground beyond it held rigid.",
        "other-face",
    )


def _widest(
    solver: Elements, spans: tuple[tuple[float, float], ...], solve: Callable[[Solver], Solved]
) -> Solved:
    """The solve within the first of these spans whose mechanism slides the right way."""
    *wider, narrowest = (
        replace(solver, restriction=replace(solver.restriction, left=left, right=right))
        for left, right in spans
    )
    for own in wider:
        rough = replace(own, tolerance=FIRST_LOOK) if isinstance(own, BoundSolver) else None
        if rough and _slides_back(own, solve(rough).result):
            continue
        solved = solve(own)
        if solved.result.mechanism and not _slides_back(own, solved.result):
            return solved
    return solve(narrowest)


def _slides_back(solver: Elements, result: FactorResult) -> bool:
    wanted = solver.slope.section.case.direction
    return result.mechanism is not None and wanted not in ("both", result.mechanism.direction)
