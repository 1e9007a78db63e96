"""The default probability of finite elements: sampled on lower bounds, and corrected by both."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from slopewise import job
from slopewise.arrays import Floats
from slopewise.reliability import Estimate
from slopewise.reliability.model_change import SolvedFailures
from slopewise.reliability.typical_failures import typical_failures
from slopewise.studies.analyses.probability import hidden_failures
from slopewise.studies.analyses.probability.cell_size import thin_failure_warnings
from slopewise.studies.estimation import Estimation
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.meshing.finer_bounds import ROUND
from slopewise.studies.meshing.mesh_correction import (
    MeshCorrection,
    failures_needed,
    mesh_correction,
    short_correction,
    uncorrected_error,
)
from slopewise.studies.meshing.shared_mesh import (
    SharedMesh,
    share_mesh,
    shared_again,
    solved_at,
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

    @property
    def is_uncorrected(self) -> bool:
        """Whether it rests on the lower bounds of the shared mesh alone, and so is too high."""
        return self.shared is not None and self.failures is None


def bounded_probability(
    estimation: Estimation, first: BoundSolver, setup: RunSetup, name: str, work: SharedWork | None
) -> Sampled:
    """The probability on a shared mesh, corrected unless it is negligible there."""
    adopted = work and work.refined_mesh(replace(first, threads=setup.run.threads))
    sampled = _on_mesh(estimation, adopted or share_mesh(first, setup, name), setup, name, work)
    found = sampled.estimate
    if (
        found.probability_of_failure
        and found.interval
        and found.interval[1] <= estimation.negligible
    ):
        return sampled
    return corrected(estimation, sampled, setup, name, work)


def corrected(
    estimation: Estimation, sampled: Sampled, setup: RunSetup, name: str, work: SharedWork | None
) -> Sampled:
    """If finer meshes show that the shared one misled the estimator, it is made again."""
    for number, label in enumerate(PASSES, 1):
        found, shared, own = sampled.estimate, sampled.shared, f"{name} {label}".strip()
        assert shared
        solver = shared.solver
        failures, by_entry, correction = _bounded_failures(found, shared, setup, own)
        if not correction:
            found = hidden_failures.checked_on_strict_bounds(found, solver)
            return replace(sampled, estimate=found, failures=failures)
        shared = replace(shared, solves=shared.solves + len(failures))
        if correction.is_valid or number == len(PASSES):
            break
        job.stage("Refining the mesh")
        spent = shared.solves + sampled.margins.solves + correction.finer.solves
        finer = shared_again(replace(shared, solves=spent), found, failures)
        if len(finer.solver.domain.mesh) == len(solver.domain.mesh):
            break
        if work:
            work.forget()
        sampled = _on_mesh(estimation, finer, setup, f"{name} {PASSES[number]}".strip(), work)
    assert shared and correction
    if work and correction.is_valid:
        work.keep(shared)
    found = correction.estimate()
    blocks = solver.following.blocks_of_any_sample(solver.following.most_blocks)
    thin = thin_failure_warnings(solver.slope, failures.u, by_entry)
    found = replace(found, warnings=(*found.warnings, *thin, *solver.averaging_warnings(blocks)))
    return Sampled(found, solver, sampled.margins, correction.error(shared), shared, failures)


def _bounded_failures(
    found: Estimate, shared: SharedMesh, setup: RunSetup, name: str
) -> tuple[SolvedFailures, Floats, MeshCorrection | None]:
    """Typical failures, their gradients by the solver's inputs, and the correction, if any fail.

    Every other one is solved first, and the rest only if the correction from those is not good.
    """
    solve = partial(solved_at, solver=shared.solver, setup=setup, name=f"{name} {FAILING}".strip())
    finer = f"{name} {FINER}".strip()
    # A surrogate may hold failures so far out that their probability is given as 0.
    count = failures_needed(found, shared)
    u = typical_failures(found, count) if found.probability_of_failure else np.empty(0)
    if len(u) <= ROUND or shared.is_adopted:
        failures, by_entry = solve(u)
        whole = mesh_correction(found, failures, shared, setup, finer) if len(u) else None
        return failures, by_entry, whole
    failures, by_entry = solve(u[1::2])
    short = short_correction(found, failures, shared, setup, finer)
    if short and short.is_precise and short.is_valid and short.is_closed:
        return failures, by_entry, short
    others, by_other = solve(u[::2])
    order = np.argsort(np.r_[1 : len(u) : 2, : len(u) : 2])
    failures = failures.with_those_of(others).take(order)
    by_entry = np.vstack([by_entry, by_other])[order]
    correction = mesh_correction(found, failures, shared, setup, finer)
    solves = correction.finer.solves + (short.finer.solves if short else 0)
    return failures, by_entry, replace(correction, finer=replace(correction.finer, solves=solves))


def _on_mesh(
    estimation: Estimation, shared: SharedMesh, setup: RunSetup, name: str, work: SharedWork | None
) -> Sampled:
    estimation = replace(estimation, solver=shared.solver).starting_from(shared.pilot_failures)
    estimation = estimation.learning_from(work.library) if work else estimation
    margins = estimation.limit_state(setup.run, name)
    found = hidden_failures.checked_estimate(estimation, margins, setup)
    return Sampled(found, shared.solver, margins, uncorrected_error(found, shared), shared)
