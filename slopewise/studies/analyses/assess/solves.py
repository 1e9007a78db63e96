"""Many factors and probabilities in one run. One that has no result does not stop the others."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from slopewise import job
from slopewise._version import VERSION
from slopewise.errors import SlopewiseError
from slopewise.meshes import Mesh
from slopewise.studies.analyses.displacement import static_factor
from slopewise.studies.analyses.probability.command import estimate
from slopewise.studies.estimation import Estimation
from slopewise.studies.meshing.shared_work import SharedWork
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.model.water import StudyWater
from slopewise.studies.plan import Plan
from slopewise.studies.results import factor
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.results.probability import ProbabilityResult
from slopewise.studies.run_setup import RunSetup
from slopewise.studies.runs import Run
from slopewise.studies.runs.corrections import CORRECTIONS
from slopewise.studies.runs.identity import digest
from slopewise.studies.solvers.finite_elements import FiniteElementSolver
from slopewise.studies.solvers.fixed_mesh import mesh_for, mesh_request
from slopewise.variables.joint_distribution import free_memory

Meshes = dict[bytes, Mesh]  # of one size, by all that they depend on


def factors_of(
    plans: Sequence[Plan], run: Run, meshes: Meshes
) -> list[FactorResult | SlopewiseError | None]:
    """Side by side. Equal plans are solved once, and those in the store not at all."""
    keys = list(map(_record_key, plans))
    found: dict[str, Any] = {key: run.recalled(key, _classes) for key in keys}
    missing = {key: plan for key, plan in zip(keys, plans, strict=True) if found[key] is None}
    _solve_flows(list(missing.values()), run.threads)

    def keep(index: int, result: FactorResult | SlopewiseError | None) -> None:
        found[key := list(missing)[index]] = result
        if isinstance(result, FactorResult):
            run.record(key, result)

    tasks = [partial(_attempt, on_shared_mesh(plan, meshes)) for plan in missing.values()]
    job.stage("Factors of safety", len(tasks))
    run.each(tasks, keep)
    return [found[key] for key in keys]


def probability_of(
    plan: Estimation, setup: RunSetup, work: SharedWork | None = None, after: Any = None
) -> ProbabilityResult:
    """The plan is ready. `after` tells apart the solves of one model that inherit other `work`."""
    seed = setup.seed if plan.options["seed"] is None else plan.options["seed"]
    own = RunSetup(seed, setup.run, plan.options.identity | {"seed": seed})
    name = digest(plan.solver.slope.identity.fingerprint, own.identity, after)
    result = estimate(plan, own, name, work)
    free_memory(plan.solver.slope.variables)
    return result


def on_shared_mesh(plan: Any, meshes: Meshes) -> Any:
    """A mesh of one size suits every case with the same zones. A refined one follows its slide."""
    solver = plan.solver
    if not isinstance(solver, FiniteElementSolver) or solver.adapt or solver.slope.mesh:
        return plan
    request = solver.slope.section, solver.elements
    if (key := mesh_request(*request).tobytes()) not in meshes:
        try:
            meshes[key] = mesh_for(*request)
        except SlopewiseError:  # the case meets the fault again, and reports it
            return plan
    return replace(plan, solver=replace(solver, mesh=meshes[key]))


def _attempt(plan: Plan) -> FactorResult | SlopewiseError | None:
    try:
        return static_factor(plan)
    except SlopewiseError as error:
        return error


def _solve_flows(plans: Sequence[Plan], threads: int) -> None:
    """Each distinct flow once, before the cases that share it would each begin it."""

    def solve(water: StudyWater) -> None:
        with suppress(SlopewiseError):  # each of its cases meets the fault again, and reports it
            water.adapted  # noqa: B018

    slopes = (each.solver.slope for each in plans)
    waters = {s.water.flow_key: s.water for s in slopes if isinstance(s, SoilSlope)}
    if waters := {key: water for key, water in waters.items() if key}:
        job.stage("Solving the flows", len(waters))
        for _ in job.in_order(solve, waters.values(), threads):
            job.advance(1)


def _record_key(plan: Plan) -> str:
    """A later release solves again, since its result may be a corrected one."""
    slope, release = plan.solver.slope, (VERSION, CORRECTIONS[-1].revision)
    design = slope.factoring.identity if isinstance(slope, SoilSlope) and slope.factoring else None
    return digest(
        release, slope.identity.fingerprint, design, plan.options.identity, slope.warnings
    )


def _classes() -> list[type]:
    """All that a factor's result is made of."""
    from slopewise.fem import Mechanism
    from slopewise.fem.adaptive_refinement import Refinement, Step
    from slopewise.lem import SlipSurface
    from slopewise.lem.slice_table import SliceTable
    from slopewise.lem.surface_search.tried_surfaces import TrialSurfaces

    own = [FactorResult, factor.FactorAtTime, factor.DesignCheck, factor.DesignValue]
    own += [factor.SupportRow]
    return [*own, Mechanism, Mesh, Refinement, Step, SlipSurface, SliceTable, TrialSurfaces]
