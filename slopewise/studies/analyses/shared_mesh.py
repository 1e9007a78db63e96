"""One mesh for all the samples of a probability, refined for those near failure."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

import numpy as np

from slopewise.errors import AnalysisError
from slopewise.reliability import Estimate
from slopewise.section import Soils
from slopewise.studies.analyses.estimation import choose_pilot
from slopewise.studies.analyses.run_setup import RunSetup
from slopewise.studies.analyses.typical_failures import typical_failures
from slopewise.studies.runs import Progress
from slopewise.studies.runs.replay import PILOT
from slopewise.studies.solvers import Solver
from slopewise.studies.solvers.bounds import BoundSolver, refinement_of

if TYPE_CHECKING:
    from slopewise.fem.adaptive_refinement import Refinement
    from slopewise.fem.bounds.gap_refinement import Bounded

GROUP = 8  # samples that share a refinement
PILOT_WIDTH, SHARED_WIDTH = 0.08, 2  # of the bounds: a share, and a multiple of the tolerance
# The most triangles that each adds to the mesh before it, at the default tolerance.
PILOT_TRIANGLES, SHARED_TRIANGLES, DEFAULT_TOLERANCE = 400, 1500, 0.02
LEAP = 2.6  # the most that one step multiplies the triangles by


@dataclass(frozen=True, eq=False)
class SharedMesh:
    solver: BoundSolver
    refinement: "Refinement"
    pilot: Estimate | None
    solves: int


def share_mesh(refining: Solver, setup: RunSetup, progress: Progress, name: str) -> SharedMesh:
    """A short run on a coarse mesh finds failing samples, and the gap of their bounds refines it.

    Random fields live on their own grid, so a sample is the same soil on every mesh.
    """
    solver = replace(cast(BoundSolver, refining), threads=setup.run.threads)
    slope = solver.slope
    progress.announce("Refining the mesh", 0)
    coarse, first = _refined(solver, slope.mean_soils(), PILOT_WIDTH, PILOT_TRIANGLES)
    estimation = choose_pilot(coarse)
    margins = estimation.limit_state(setup.run, f"{name} {PILOT}".strip())
    try:
        pilot = estimation(
            margins, setup.seed, lambda _, solves: progress.announce("Pilot", solves)
        )
    except AnalysisError:  # too few samples show a mechanism, so the mean soil must stand for them
        pilot = None
    failures = typical_failures(pilot, GROUP) if pilot else np.empty((0, 0))
    soils = slope.soils(failures) if len(failures) else slope.mean_soils()
    progress.announce("Refining the mesh", 0)
    allowance = round(SHARED_TRIANGLES * max(DEFAULT_TOLERANCE / solver.tolerance, 1))
    shared, found = _refined(coarse, soils, SHARED_WIDTH * solver.tolerance, allowance, LEAP)
    solves = first.solved + margins.solves + found.solved
    refinement = refinement_of(found, SHARED_WIDTH * solver.tolerance)
    return SharedMesh(shared, refinement, pilot, solves)


def _refined(
    solver: BoundSolver, soils: Soils, width: float, allowance: int, leap: float | None = None
) -> tuple[BoundSolver, "Bounded"]:
    found = solver.bounded(soils, width, len(solver.domain.mesh) + allowance, leap)
    widths = found.last.widths[found.last.lower > 0]
    calibration = 1 + found.place * min(float(np.median(widths)), 0.2) if len(widths) else 1.0
    # Rounded, so that a run that resumes on another processor has the same model.
    calibration, place = round(calibration, 4), round(found.place, 2)
    return replace(solver, triangles=found.domain.mesh, calibration=calibration, place=place), found
