"""The default probability of finite elements: sampled on lower bounds, and corrected by both."""

from dataclasses import dataclass, replace

from slopewise import job
from slopewise.reliability import Estimate
from slopewise.reliability.model_change import SolvedFailures
from slopewise.studies.analyses.probability import hidden_failures
from slopewise.studies.analyses.probability.cell_size import thin_failure_warnings
from slopewise.studies.estimation import Estimation
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.meshing.mesh_correction import (
    failures_needed,
    mesh_correction,
    uncorrected_error,
)
from slopewise.studies.meshing.shared_mesh import (
    SharedMesh,
    share_mesh,
    shared_again,
    solved_failures,
)
from slopewise.studies.meshing.shared_work import SharedWork
from slopewise.studies.results.parts import MeshError
from slopewise.studies.run_setup import RunSetup
from slopewise.studies.runs.replay import FAILING, FINER, PASSES
from slopewise.studies.solvers.bounds import BoundSolver
from slopewise.studies.solvers.protocol import Solver


@dataclass(frozen=True, eq=False)
class Sampled:
    """An estimate, with the solver that gave it and the tally of its solves."""

    estimate: Estimate
    solver: Solver
    margins: StudyLimitState
    mesh_error: MeshError | None = None
    shared: SharedMesh | None = None
    failures: SolvedFailures | None = None  # typical ones, solved on that mesh
    static: Estimate | None = None  # with no earthquake, if the estimate is of a displacement


def bounded_probability(
    estimation: Estimation, first: BoundSolver, setup: RunSetup, name: str, work: SharedWork | None
) -> Sampled:
    """The probability on a shared mesh.

    If finer meshes show that it misled the estimator, it is refined and the run repeated.
    """
    adopted = work and work.refined_mesh(replace(first, threads=setup.run.threads))
    shared = adopted or share_mesh(first, setup, name)
    for number, label in enumerate(PASSES, 1):
        solver, own = shared.solver, f"{name} {label}".strip()
        estimation = replace(estimation, solver=solver)
        estimation = estimation.learning_from(work.library) if work else estimation
        margins = estimation.limit_state(setup.run, own)
        found = hidden_failures.checked_estimate(estimation, margins, setup)
        failures, by_entry = solved_failures(
            found, failures_needed(found, shared), solver, setup, f"{own} {FAILING}".strip()
        )
        if not len(failures):
            found = hidden_failures.checked_on_strict_bounds(found, solver)
            return Sampled(
                found, solver, margins, uncorrected_error(found, shared), shared, failures
            )
        shared = replace(shared, solves=shared.solves + len(failures))
        correction = mesh_correction(found, failures, shared, setup, f"{own} {FINER}".strip())
        if correction.is_valid or number == len(PASSES):
            break
        job.stage("Refining the mesh")
        spent = shared.solves + margins.solves + correction.finer.solves
        finer = shared_again(replace(shared, solves=spent), found, failures)
        if len(finer.solver.domain.mesh) == len(solver.domain.mesh):
            break
        shared = finer
        if work:
            work.forget()
    if work and correction.is_valid:
        work.keep(shared)
    found = correction.estimate()
    blocks = solver.following.blocks_of_any_sample(solver.following.most_blocks)
    thin = thin_failure_warnings(solver.slope, failures.u, by_entry)
    notes = (*found.warnings, *thin, *solver.averaging_warnings(blocks))
    error = correction.error(shared)
    return Sampled(replace(found, warnings=notes), solver, margins, error, shared, failures)
