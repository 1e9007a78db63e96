"""A study's probability of failure."""

import math
import time
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from slopewise.errors import InputError
from slopewise.reliability import Estimate, Sensitivity, sensitivities
from slopewise.studies.analyses.choose_estimator import Estimator, choose_estimator
from slopewise.studies.analyses.factor_of_safety import FactorResult, analyse, resolution_warnings
from slopewise.studies.analyses.importance_map import ImportanceMap, importance_map
from slopewise.studies.analyses.mesh_error import MeshError, adapt_to_failures
from slopewise.studies.analyses.run_setup import Progress, RunSetup, set_up_run
from slopewise.studies.analyses.typical_failures import typical_failures
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.options import Options
from slopewise.studies.slopes.soil import SoilSlope
from slopewise.studies.solvers import FiniteElementSolver, SliceSolver, choose_solver

if TYPE_CHECKING:
    from slopewise.studies.slopes.rock import RockSlope

TARGET_PROBABILITY = 1e-3
FEWEST_ELEMENTS_DEEP = 6


@dataclass(frozen=True, kw_only=True)
class ProbabilityResult(Estimate):
    """An estimate, with what the study adds to it."""

    solver: str
    elements: int | None = None
    target_probability: float = TARGET_PROBABILITY
    safety_ratio: float | None = None
    """eta_GR: the factor of safety that is undercut with the target probability."""
    safety_ratio_interval: tuple[float, float] | None = None
    sensitivities: tuple[Sensitivity, ...] = ()
    importance_map: tuple[ImportanceMap, ...] = field(default=(), compare=False)
    clipped: dict[str, int] = field(default_factory=dict)
    """For each variable, the solves in which it was brought back into its physical range."""
    fallbacks: int = 0
    """Direct solves that needed the fallback."""
    mesh_error: MeshError | None = None
    options: dict[str, Any] = field(default_factory=dict)
    likely_failure: FactorResult | None = field(default=None, repr=False, compare=False)
    """A typical failing sample in full, or the mean soil if none failed."""


def prepare(slope: "SoilSlope | RockSlope", options: Options) -> Estimator:
    """Check the options of a probability, without solving anything."""
    solver = choose_solver(slope, options) if isinstance(slope, SoilSlope) else None
    estimator = choose_estimator(slope, solver, options)
    if estimator.method not in ("form", "sorm"):
        options.take("target_probability")
    return estimator


def probability_of_failure(
    slope: "SoilSlope | RockSlope", options: Options, progress: Progress
) -> ProbabilityResult:
    estimator = prepare(slope, options)
    setup = set_up_run(options, estimator.subject, slope.fingerprint, progress)
    with setup.run:
        result = estimate(estimator, setup, progress)
    return replace(result, warnings=(*result.warnings, *setup.run.warnings))


def estimate(
    estimator: Estimator, setup: RunSetup, progress: Progress, name: str = ""
) -> ProbabilityResult:
    """Inside the plan's open run, where `name` keeps these solves apart from others."""
    start, solver, adapted = time.perf_counter(), estimator.solver, None
    if isinstance(solver, FiniteElementSolver) and solver.adapt:
        adapted = adapt_to_failures(solver, setup, progress, name)
        estimator = replace(estimator, solver=adapted.solver)
    margins = StudyLimitState(setup.run, estimator.rows, name)
    found = estimator(margins, setup.seed, progress.announce)
    result = _with_safety_ratio(_describe(found, estimator, margins), setup.identity)
    if adapted:
        error = adapted.error(found)
        result = replace(
            result,
            mesh_error=error,
            evaluations=result.evaluations + adapted.solves,
            warnings=(*result.warnings, *error.refinement.warnings()),
        )
    seconds = time.perf_counter() - start
    return replace(result, seed=setup.seed, seconds=seconds, options=setup.identity)


def _describe(found: Estimate, estimator: Estimator, margins: StudyLimitState) -> ProbabilityResult:
    slope, solver, variables = estimator.slope, estimator.solver, estimator.slope.variables
    clipped = {
        n: int(count) for n, count in zip(variables.names, margins.clipped, strict=True) if count
    }
    warnings = [*slope.warnings, *found.warnings]
    warnings += [
        f"{name} was clipped to its physical range in {count:,} of {margins.solves:,} solves."
        for name, count in clipped.items()
    ]
    extras: dict[str, Any] = {"solver": solver.name if solver else "rock"}
    if solver:
        # Warnings about a mechanism, such as a shallow slip, matter for the samples that fail.
        typical = typical_failures(found, 1)
        soils = solver.slope.soils(typical) if len(typical) else solver.slope.mean_soils()
        extras["likely_failure"] = likely = analyse(solver, soils)
        warnings += likely.warnings
    if isinstance(solver, SliceSolver) and len(typical):
        warnings += _search_warnings(solver.factors(soils)[0], likely)
    if isinstance(solver, FiniteElementSolver):
        extras["elements"] = len(solver.model.mesh)
        warnings += solver.coarseness_warnings()
        effect = ", so the probability may be several times too low"
        warnings += resolution_warnings(likely, FEWEST_ELEMENTS_DEEP, effect)
        if margins.columns.gradient and variables.has_fields:
            extras["importance_map"] = importance_map(solver.slope, margins.importance)
    ranked = sensitivities(found, variables.scores, variables.stds)
    inherited = {f.name: getattr(found, f.name) for f in fields(found)}
    extras["warnings"] = tuple(warnings)
    return ProbabilityResult(
        **inherited | extras,
        sensitivities=tuple(s for s in ranked if s.to_mean is not None or s.to_std is not None),
        clipped=clipped,
        fallbacks=margins.fell_back,
    )


def _search_warnings(prepared: float, likely: FactorResult) -> list[str]:
    """Samples choose among prepared surfaces. A full search of one shows what that costs."""
    if not prepared > 1.01 * likely.factor_of_safety > 0:
        return []
    return [
        f"A full search of a typical failing sample gives a factor of {likely.factor_of_safety:.3f}"
        f", against {prepared:.3f} on the surfaces that every sample tries. So the probability "
        "is underestimated. Check it with --solver fem."
    ]


def _with_safety_ratio(result: ProbabilityResult, options: dict[str, Any]) -> ProbabilityResult:
    """Unasked, it is given only where real solves reach that far."""
    asked, on_real_model = "target_probability" in options, result.basis == "real model"
    result = replace(
        result, target_probability=options.get("target_probability", TARGET_PROBABILITY)
    )
    try:
        value, (low, high) = result.quantile(result.target_probability)
    except InputError as error:
        return replace(result, warnings=(*result.warnings, str(error))) if asked else result
    if not asked and not (on_real_model and math.isfinite(high - low)):
        return result
    if not on_real_model:
        note = (
            "The safety ratio comes from a surrogate that is refined near a factor of 1, and its "
            "interval leaves out the surrogate's error elsewhere. --method subset needs none."
        )
        result = replace(result, warnings=(*result.warnings, note))
    return replace(result, safety_ratio=1 + value, safety_ratio_interval=(1 + low, 1 + high))
