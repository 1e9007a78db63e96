"""A study's probability of failure."""

import math
import time
from dataclasses import fields, replace
from functools import partial
from typing import Any, NamedTuple

from slopewise import job
from slopewise.errors import AnalysisError, InputError
from slopewise.notices import Notice, prefixed
from slopewise.reliability import Estimate, sensitivities
from slopewise.reliability.typical_failures import typical_failures
from slopewise.studies.analyses.factor.command import plan_factor, solve_factor
from slopewise.studies.analyses.probability.bounded import Sampled, bounded_probability
from slopewise.studies.analyses.probability.cell_size import loose_face_warnings
from slopewise.studies.analyses.probability.displacement import shaken_and_static
from slopewise.studies.analyses.probability.few_data import with_spread
from slopewise.studies.analyses.probability.fragility import fragilities, survival_warnings
from slopewise.studies.analyses.probability.hidden_failures import checked_estimate
from slopewise.studies.analyses.probability.importance_map import importance_map
from slopewise.studies.analyses.probability.reach import has_read_section, with_reach
from slopewise.studies.analyses.probability.risk_shares import risk_shares
from slopewise.studies.analyses.probability.sample_count import with_more_samples
from slopewise.studies.analyses.probability.shaking import of_displacement, shaking_behind
from slopewise.studies.analyses.probability.sliding_area import sliding_area
from slopewise.studies.analyses.probability.updating.command import for_before, given_observations
from slopewise.studies.analyses.probability.updating.plan import plan_updating
from slopewise.studies.estimation import Estimation
from slopewise.studies.meshing.adapted import adapt_to_failures
from slopewise.studies.meshing.shared_mesh import DEFAULT_TOLERANCE
from slopewise.studies.meshing.shared_work import SharedWork
from slopewise.studies.model.earthquake import earthquake_of
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.reading_warnings import of_known_means
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.options import REFINING, RUNNING, Options
from slopewise.studies.plan import Plan, plan_solver, require_no_observations
from slopewise.studies.results.probability import TARGET_PROBABILITY, ProbabilityResult
from slopewise.studies.run_setup import RunSetup, set_up_run
from slopewise.studies.runs.replay import AWAY, FACE, OBSERVED
from slopewise.studies.solvers.bounds import BoundSolver
from slopewise.studies.solvers.finite_elements import FiniteElementSolver
from slopewise.studies.solvers.one_face import (
    Solved,
    face_notice,
    has_other_faces,
    is_on_another_face,
    on_own_face,
)
from slopewise.studies.solvers.protocol import SoilSolver, factor_of
from slopewise.variables.site_variables import SiteVariables


def plan_probability(slope: Slope, options: Options) -> Estimation:
    if earthquake_of(slope):
        require_no_observations(slope, "The probability of a displacement")
    plan = with_more_samples(plan_updating(plan_solver(slope, options, DEFAULT_TOLERANCE)))
    quantile = ["target_probability"] if plan.estimator.draws_samples else []
    return plan.checked(plan.subject, *quantile, *RUNNING)


def probability_of_failure(slope: Slope, options: Options) -> ProbabilityResult:
    plan, check = plan_probability(slope, options), _plan_design_check(slope, options)
    setup, estimation = set_up_run("pf", plan.options, slope.identity), plan.ready()
    with setup.run:
        result = estimate(estimation, setup)
    result = replace(result, warnings=(*result.warnings, *setup.run.warnings))
    return _with_design_check(result, check) if check else result


def _plan_design_check(slope: Slope, options: Options) -> Plan | None:
    if isinstance(slope, SoilSlope) and slope.factoring:
        return plan_factor(slope, options.only(REFINING))
    return None


def _with_design_check(result: ProbabilityResult, plan: Plan) -> ProbabilityResult:
    """The probability stands, whatever becomes of the check."""
    try:
        with job.part("On design values"):
            found = solve_factor(plan)
    except AnalysisError as error:
        note = Notice(f"There is no factor of safety on design values. {error}", "design")
        return replace(result, warnings=(*result.warnings, note))
    own = (prefixed("On design values: ", w) for w in found.warnings if w not in result.warnings)
    return replace(result, design=found.design, warnings=(*result.warnings, *own))


def estimate(
    estimation: Estimation, setup: RunSetup, name: str = "", work: SharedWork | None = None
) -> ProbabilityResult:
    """Inside the open run of `setup`, where `name` keeps these solves apart from others.

    A sweep gives the `work` of its earlier points, to which this one adds. Its rows have no
    shares of the risk.
    """
    start, slope = time.perf_counter(), estimation.solver.slope
    goes_on = isinstance(slope, SoilSlope) and bool(slope.past or has_read_section(slope))
    own_work = work or (SharedWork() if goes_on else None)
    section = _on_its_face(estimation, setup, name, own_work)
    sampled, parts = section.sampled, dict[str, Any]()
    if isinstance(slope, SoilSlope) and slope.past:
        later = f"{name} {OBSERVED}".strip()
        sampled, parts = given_observations(
            section.estimation, sampled, section.work or SharedWork(), _sample, setup, later
        )
        section = section._replace(sampled=sampled, described=None)
    result = replace(_result(section, setup, has_shares=not (work or parts)), **parts)
    result = with_spread(replace(result, sensitivities=()) if parts else result, slope.variables)
    if isinstance(slope, SoilSlope) and slope.reach:
        result = with_reach(result, slope, partial(_away, section, setup, f"{name} {AWAY}".strip()))
    return replace(result, seconds=time.perf_counter() - start)


class _Section(NamedTuple):
    """One run of the estimator on the study's own inputs."""

    estimation: Estimation  # on the face that it ended on
    sampled: Sampled
    name: str
    work: SharedWork | None
    described: ProbabilityResult | None = None
    notes: tuple[str, ...] = ()


def _on_its_face(
    estimation: Estimation, setup: RunSetup, name: str, work: SharedWork | None
) -> _Section:
    has_past = isinstance(slope := estimation.solver.slope, SoilSlope) and bool(slope.past)
    first = for_before(estimation) if has_past else estimation
    section = _Section(estimation, sampled := _sample(first, setup, name, work), name, work)
    if not has_other_faces(estimation.solver):
        return section
    whole = _describe(sampled)
    if not is_on_another_face(estimation.solver, whole.likely_failure):
        return section._replace(described=whole)
    name, work = f"{name} {FACE}".strip(), SharedWork() if has_past else None
    with job.part("On the study's face"):
        solver, _ = on_own_face(estimation.solver, lambda own: Solved(own, own.at_mean()))
        sampled = _sample(replace(first, solver=solver), setup, name, work)
    note = face_notice(solver, f"a probability of {whole.probability_of_failure:.3g}")
    return _Section(replace(estimation, solver=solver), sampled, name, work, notes=(note,))


def _sample(estimation: Estimation, setup: RunSetup, name: str, work: SharedWork | None) -> Sampled:
    earthquake = earthquake_of(estimation.solver.slope)
    if earthquake and earthquake.equivalent:
        return shaken_and_static(_one_run, earthquake.equivalent, estimation, setup, name, work)
    return _one_run(estimation, setup, name, work)


def _one_run(
    estimation: Estimation, setup: RunSetup, name: str, work: SharedWork | None
) -> Sampled:
    adapted = None
    if isinstance(estimation.solver, FiniteElementSolver) and estimation.solver.adapt:
        adapted = adapt_to_failures(estimation.solver, setup, name)
        estimation = replace(estimation, solver=adapted.solver)
    if isinstance(estimation.solver, BoundSolver):
        return bounded_probability(estimation, estimation.solver, setup, name, work)
    if work and not adapted:
        estimation = work.on_fixed_mesh(estimation)
    margins = estimation.limit_state(setup.run, name)
    found = checked_estimate(estimation, margins, setup)
    notes = loose_face_warnings(estimation.solver, setup.identity.get("min_depth"))
    if error := adapted.error(found) if adapted else None:
        notes += error.refinement.warnings()
    solves = found.evaluations + (adapted.solves if adapted else 0)
    found = replace(found, evaluations=solves, warnings=(*found.warnings, *notes))
    return Sampled(found, estimation.solver, margins, error)


def _away(section: _Section, setup: RunSetup, name: str, variables: SiteVariables) -> Estimate:
    solver = section.estimation.solver
    assert isinstance(solver, SoilSolver)
    estimation = replace(section.estimation, solver=solver.on_variables(variables))
    return _sample(estimation, setup, name, section.work and section.work.without_solves()).estimate


def _result(section: _Section, setup: RunSetup, has_shares: bool) -> ProbabilityResult:
    found, solver, name = section.sampled.estimate, section.sampled.solver, section.name
    result = section.described or _describe(section.sampled)
    result = replace(result, elements=setup.run.elements(name, result.elements))
    result = _with_safety_ratio(result, setup.identity)
    if has_shares:
        result = replace(result, risk_shares=risk_shares(found, solver, setup, name))
    if area := sliding_area(found, solver, setup.run):
        risk = area.mean * result.probability_of_failure
        result = replace(result, sliding_area=area.mean, sliding_area_error=area.error, risk=risk)
    warnings = (*section.notes, *result.warnings)
    return replace(result, seed=setup.seed, options=setup.identity, warnings=warnings)


def _describe(sampled: Sampled) -> ProbabilityResult:
    job.stage("Describing the failures")
    found, solver, margins = sampled.estimate, sampled.solver, sampled.margins
    slope, variables = solver.slope, solver.slope.variables
    clipped = {
        n: int(count) for n, count in zip(variables.names, margins.clipped, strict=True) if count
    }
    warnings = [*slope.warnings, *of_known_means(variables), *found.warnings]
    warnings += [
        Notice(
            f"{name} was clipped to its physical range in {count:,} of {margins.solves:,} solves.",
            "clipped",
        )
        for name, count in clipped.items()
    ]
    # Warnings about a mechanism, such as a shallow slip, matter for the samples that fail.
    likely, about_it = solver.likely_failure(typical_failures(found, 1))
    warnings += about_it
    extras: dict[str, Any] = {"solver": solver.name, "elements": solver.mesh_size}
    shared: dict[str, Any] = {"units": slope.units.name, "time": solver.slope.time}
    extras |= shared | {"likely_failure": likely and replace(likely, **shared)}
    if solver.inputs and margins.columns.gradient and variables.has_fields:
        extras["importance_map"] = importance_map(solver.inputs.slope, margins.importance)
    if isinstance(slope, SoilSlope) and slope.model_factor:
        extras["model_factor"] = slope.model_factor.mean
    extras["fragility"] = fragilities(found, slope)
    if earthquake := earthquake_of(slope):
        curves, notes = shaking_behind(found, slope, earthquake)
        extras |= of_displacement(earthquake, sampled.static)
        extras["fragility"] += curves
        warnings += notes
    warnings += [warning for each in extras["fragility"] for warning in each.warnings()]
    warnings += survival_warnings(slope)
    ranked = sensitivities(found, variables.scores, variables.stds)
    inherited = {f.name: getattr(found, f.name) for f in fields(found)}
    extras["warnings"] = tuple(warnings)
    return ProbabilityResult(
        **inherited | extras,
        sensitivities=tuple(s for s in ranked if s.to_mean is not None or s.to_std is not None),
        mesh_error=sampled.mesh_error,
        clipped=clipped,
        fallbacks=margins.fell_back,
    )


def _with_safety_ratio(result: ProbabilityResult, options: dict[str, Any]) -> ProbabilityResult:
    """Unasked, it is given only where real solves reach that far."""
    asked, on_real_model = "target_probability" in options, result.basis == "real model"
    result = replace(
        result, target_probability=options.get("target_probability", TARGET_PROBABILITY)
    )
    try:
        value, (low, high) = result.quantile(result.target_probability)
    except InputError as error:
        return (
            replace(result, warnings=(*result.warnings, Notice(str(error), "method")))
            if asked
            else result
        )
    is_plain = on_real_model and result.allowable_displacement is None
    if not asked and not (is_plain and math.isfinite(high - low)):
        return result
    if not on_real_model:
        note = Notice(
            "The safety ratio comes from a surrogate that is refined near a factor of 1, and its "
            "interval leaves out the surrogate's error elsewhere. --method subset needs none.",
            "method",
        )
        result = replace(result, warnings=(*result.warnings, note))
    interval = factor_of(low), factor_of(high)
    return replace(result, safety_ratio=factor_of(value), safety_ratio_interval=interval)
