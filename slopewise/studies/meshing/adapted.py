"""Refine the mesh for the samples that fail, and say what its error does to the probability."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from slopewise import job
from slopewise.reliability import Estimate
from slopewise.reliability.typical_failures import typical_failures
from slopewise.studies.estimation import estimation_with
from slopewise.studies.results.parts import MeshError
from slopewise.studies.run_setup import RunSetup
from slopewise.studies.solvers.finite_elements import FiniteElementSolver

if TYPE_CHECKING:
    from slopewise.fem.adaptive_refinement import Refinement

FAILURES = 16


@dataclass(frozen=True, eq=False)
class Adapted:
    solver: FiniteElementSolver
    refinement: "Refinement"
    pilot: Estimate
    solves: int

    def error(self, estimate: Estimate) -> MeshError:
        """The mesh's error.

        Not every method's samples reach past a factor of 1, but the pilot's do.
        """
        margin, corrected = 1 / (1 - min(self.refinement.mesh_error, 0.5)) - 1, None
        for source in (self.pilot, estimate):
            reaches = source.samples is not None and source.samples.reach >= margin
            if reaches and (failing := source.probability_below(0.0).value):
                growth = source.probability_below(margin).value / failing
                corrected = min(estimate.probability_of_failure * growth, 1.0)
        return MeshError(refinement=self.refinement, probability_without_it=corrected)


def adapt_to_failures(solver: FiniteElementSolver, setup: RunSetup, name: str) -> Adapted:
    """A pilot run on a coarse uniform mesh finds failing samples, whose mechanisms guide the mesh.

    Random fields live on their own grid, so a sample is the same soil on every mesh.
    """
    from slopewise.fem.adaptive_refinement import refine

    slope = solver.slope
    coarse = replace(solver, adapt=False, elements=max(solver.elements // 4, 10))
    estimation = estimation_with(coarse)
    margins = estimation.limit_state(setup.run, f"{name} pilot")
    pilot = estimation(margins, setup.seed, job.stage)
    failures = typical_failures(pilot, FAILURES)
    soils = slope.soils(failures) if len(failures) else slope.mean_soils()
    job.stage("Refining the mesh")
    refinement = refine(
        slope.section, slope.cells, soils, solver.elements, solver.search, solver.restriction
    )
    solves = pilot.evaluations + soils.count * len(refinement.steps)
    return Adapted(replace(solver, adapt=False, mesh=refinement.mesh), refinement, pilot, solves)
