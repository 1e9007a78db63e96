"""One mesh for all the samples of a probability, refined for those near failure."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from slopewise import job
from slopewise.arrays import Floats
from slopewise.errors import AnalysisError
from slopewise.reliability import Estimate
from slopewise.reliability.model_change import SolvedFailures
from slopewise.reliability.typical_failures import typical_failures
from slopewise.section import Batch
from slopewise.studies.estimation import choose_pilot
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.model.solver_inputs import SoilInputs
from slopewise.studies.run_setup import RunSetup
from slopewise.studies.runs.replay import PILOT
from slopewise.studies.solvers.bounds import BoundSolver, refinement_of
from slopewise.studies.solvers.following import LEVEL
from slopewise.studies.solvers.protocol import factor_of
from slopewise.studies.splits import splits_of

if TYPE_CHECKING:
    from slopewise.fem.adaptive_refinement import Refinement
    from slopewise.fem.bounds.gap_refinement import Bounded
    from slopewise.fem.bounds.model import Domain

GROUP = 8  # samples that share a refinement
PILOT_FAILURES = 24  # that the estimator may start from
PILOT_WIDTH, SHARED_WIDTH = 0.08, 2  # of the bounds: a share, and a multiple of the tolerance
# The most triangles that each adds to the mesh before it, at the default tolerance.
PILOT_TRIANGLES, SHARED_TRIANGLES, DEFAULT_TOLERANCE = 400, 1500, 0.02
SHARED_BLOCKS = 800  # of a field's cells. Each takes about two of those triangles
SUITS = 1.25  # the most that the gap of another load case may be, over what the mesh was made for
NEAR_THRESHOLD = 0.5  # standard deviations
STALL = 120  # iterations. A sound solve takes 10 to 40
MAX_GROWTH = 2.6  # the most that one step multiplies the triangles by
# The tolerance suits a probability that changes by this share for each share of the factor. A more
# sensitive one has its bounds closed further, by up to the second.
USUAL_SENSITIVITY, MOST_WEIGHT = 12, 8
# Below this sensitivity, lenient bounds close only until they move the probability by about 12%.
LOW_SENSITIVITY, LEAST_WEIGHT = 6, 0.2


@dataclass(frozen=True, eq=False)
class SharedMesh:
    solver: BoundSolver
    refinement: "Refinement"
    solves: int
    is_adopted: bool = False  # from another point of a sweep, at which finer bounds confirmed it
    pilot_failures: Floats | None = None  # their standard normals


def share_mesh(refining: BoundSolver, setup: RunSetup, name: str) -> SharedMesh:
    """A short run on a coarse mesh finds failing samples, and the gap of their bounds refines it.

    Random fields live on their own grid, so a sample is the same soil on every mesh.
    """
    coarse, first = on_pilot_mesh(replace(refining, threads=setup.run.threads))
    estimation = choose_pilot(coarse)
    margins = estimation.limit_state(setup.run, f"{name} {PILOT}".strip())
    try:
        pilot = estimation(margins, setup.seed, lambda _, solves: job.stage("Pilot", solves))
    except AnalysisError:  # too few samples show a mechanism, so another must stand for them
        pilot = None
    failures, _ = solved_failures(pilot, GROUP, coarse, setup, f"{name} {PILOT}".strip())
    job.stage("Refining the mesh")
    solves = first.solved + margins.solves + len(failures)
    shared = _refined(coarse, pilot, failures, SHARED_BLOCKS, solves)
    known = typical_failures(pilot, PILOT_FAILURES) if pilot else None
    return replace(shared, pilot_failures=known)


def on_pilot_mesh(solver: BoundSolver) -> tuple[BoundSolver, "Bounded"]:
    """The solver on a coarse mesh, and the bounds of the mean soil, which that was refined for."""
    job.stage("Refining the mesh")
    limit = len(solver.domain.mesh) + PILOT_TRIANGLES
    first = solver.refined(solver.domain, solver.slope.mean_soils(), PILOT_WIDTH, limit)
    return replace(solver, shared=first.domain), first


def shared_again(shared: SharedMesh, found: Estimate, failures: SolvedFailures) -> SharedMesh:
    """A finer mesh, for the failures that the last one gave."""
    rows = np.linspace(0, len(failures) - 1, min(len(failures), 2 * GROUP)).round().astype(int)
    blocks = 3 * max(sum(each.count for each in shared.solver.domain.cell_blocks), SHARED_BLOCKS)
    return _refined(shared.solver, found, failures.take(rows), blocks, shared.solves, closer=2)


def mesh_beside(
    solver: BoundSolver, other: SharedMesh, found: Estimate, failures: SolvedFailures
) -> tuple[SharedMesh, bool]:
    """A mesh for another load case at the same samples, and whether it is the `other` one.

    On one mesh the two cases err alike, so the difference of their factors is known closely.
    """
    rows = np.linspace(0, len(failures) - 1, min(len(failures), GROUP)).round().astype(int)
    failures, following = failures.take(rows), solver.following
    job.stage("Refining the mesh")
    if not len(failures) or not following.has_lines_of(other.solver.following):
        coarse, first = on_pilot_mesh(solver)
        return _refined(coarse, found, failures, SHARED_BLOCKS, first.solved), False
    domain = replace(other.solver.domain, section=following.section, cells=solver.slope.cells)
    width = max(SHARED_WIDTH * solver.tolerance, 2 * other.refinement.mesh_error) * SUITS
    limit = len(domain.mesh) + SHARED_TRIANGLES // 2
    bounded = solver.refined(domain, following.alike(failures.u), width, limit, MAX_GROWTH)
    is_same = len(bounded.domain.mesh) == len(domain.mesh)
    own = replace(solver, shared=domain if is_same else _steady(bounded))
    return SharedMesh(own, refinement_of(bounded, width), bounded.solved), is_same


def solved_failures(
    found: Estimate | None, count: int, solver: BoundSolver, setup: RunSetup, name: str
) -> tuple[SolvedFailures, Floats]:
    """Typical failures, solved on the solver's mesh, and their gradients by its own inputs."""
    return solved_at(typical_failures(found, count) if found else np.empty(0), solver, setup, name)


def solved_at(
    u: Floats, solver: BoundSolver, setup: RunSetup, name: str
) -> tuple[SolvedFailures, Floats]:
    if not len(u):
        return SolvedFailures(*np.empty((3, 0))), np.empty(0)
    job.stage("Solving typical failures", len(u))
    margins, by_entry = StudyLimitState(setup.run, solver, name, True).with_entry_gradient(u)
    return SolvedFailures(
        u, factor_of(margins), SoilInputs(solver.slope).pullback(u, by_entry)
    ), by_entry


def width_weights(found: Estimate, failures: SolvedFailures, is_lenient: bool = False) -> Floats:
    """How many times closer than the tolerance each one's bounds must be."""
    sensitivities = failures.sensitivities(max(found.probability_of_failure, 1e-15))
    weights = np.clip(sensitivities / USUAL_SENSITIVITY, 1, MOST_WEIGHT)
    if is_lenient:  # a failure with no gradient shows no sensitivity, and may have any
        eased = np.clip(sensitivities / LOW_SENSITIVITY, LEAST_WEIGHT, 1)
        weights *= np.where(sensitivities > 0, eased, 1)
    # Rounded, so that a run that resumes on another processor has the same model.
    return weights.round(1)


def _refined(
    solver: BoundSolver,
    found: Estimate | None,
    failures: SolvedFailures,
    blocks: int,
    solves: int,
    closer: float = 1.0,
) -> SharedMesh:
    soils, weights = _stand_in(solver), np.ones(1)
    if found and len(failures):
        soils = solver.following.alike(_at_wetting_levels(solver, failures.u))
        weights = width_weights(found, failures)
    domain = solver.following.for_batch(soils, blocks, solver.domain)
    allowance = round(closer * SHARED_TRIANGLES * max(DEFAULT_TOLERANCE / solver.tolerance, 1))
    limit = max(len(solver.domain.mesh) + allowance, len(domain.mesh) + allowance // 2)
    width = SHARED_WIDTH * solver.tolerance / closer
    bounded = solver.refined(domain, soils, width, limit, MAX_GROWTH, weights)
    refinement = refinement_of(bounded, SHARED_WIDTH * solver.tolerance)
    solver = replace(solver, shared=_steady(bounded), typical=soils.averaged())
    return SharedMesh(solver, refinement, solves + bounded.solved)


def _stand_in(solver: BoundSolver) -> Batch:
    """Soil that stands for failures that were not found: that at each threshold, or the mean."""
    if not (splits := splits_of(solver)):
        return solver.slope.mean_soils()
    steps = [each.thresholds[0] * each.direction for each in splits]
    return solver.slope.soils(np.sum(steps, axis=0, keepdims=True))


def _at_wetting_levels(solver: BoundSolver, u: Floats) -> Floats:
    """Water just above the level that first wets a face is lowered to that level.

    A mesh that followed it would have slivers at the toe, which fail under any other level.
    """
    for split in (each for each in splits_of(solver) if each.name == LEVEL):
        for threshold in split.thresholds:
            beyond = u @ split.direction - threshold
            u = u - np.outer(beyond * ((beyond > 0) & (beyond < NEAR_THRESHOLD)), split.direction)
    return u


def _steady(bounded: "Bounded") -> "Domain":
    """A mesh on which one of a few solves stalled would stall on many, so it is changed."""
    from slopewise.fem.bounds.finer_mesh import shaken

    stalls = any(each.iterations > STALL for each in bounded.below)
    return (
        shaken(bounded.domain)
        if stalls and not bounded.domain.restriction.min_depth
        else bounded.domain
    )
