"""A study's probability of failure."""

import math
import time
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, ClassVar

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.reliability import Estimate, Sensitivity, sensitivities
from slopewise.studies.analyses.bounded_probability import Sampled, bounded_probability
from slopewise.studies.analyses.cell_size import loose_face_warnings
from slopewise.studies.analyses.estimation import Estimation, choose_estimator
from slopewise.studies.analyses.fragility import Fragility, fragilities, survival_warnings
from slopewise.studies.analyses.hidden_failures import checked_estimate
from slopewise.studies.analyses.importance_map import ImportanceMap, importance_map
from slopewise.studies.analyses.mesh_error import MeshError, adapt_to_failures
from slopewise.studies.analyses.risk_shares import RiskShares, risk_shares
from slopewise.studies.analyses.run_setup import RunSetup, set_up_run
from slopewise.studies.analyses.shared_mesh import DEFAULT_TOLERANCE
from slopewise.studies.analyses.sliding_area import sliding_area
from slopewise.studies.analyses.typical_failures import typical_failures
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.options import Options
from slopewise.studies.outcome import Outcome, SampledRun
from slopewise.studies.slopes.protocol import Slope
from slopewise.studies.slopes.reading_warnings import of_known_means
from slopewise.studies.solvers import Solver, refining_solver
from slopewise.studies.solvers.factor_result import FactorResult

if TYPE_CHECKING:
    from slopewise.fem.adaptive_refinement import Step

TARGET_PROBABILITY = 1e-3


@dataclass(frozen=True, kw_only=True)
class ProbabilityResult(Estimate, Outcome):
    """An `Estimate`, with what the study adds to it.

    Attributes
    ----------
    solver : str
        As the option, or "rock".
    elements : int or None
        In the mesh.
    safety_ratio, safety_ratio_interval : float or None, (float, float) or None
        eta_GR: the factor of safety that is undercut with `target_probability`.
    sensitivities : tuple of Sensitivity
        To each variable's mean and standard deviation, largest first.
    importance_map : tuple of ImportanceMap
        Where in the ground the strength governs failure, for a study with fields.
    fragility : tuple of Fragility
        For each input that is a hazard table, its `bands` of `loads`: the `conditional_probability`
        of failure in each, and its `share` of the whole.
    clipped : dict
        For each variable, the solves in which it was brought back into its physical range.
    fallbacks : int
        Direct solves that needed the fallback, or samples in which Bishop's method stood in.
    mesh_error : MeshError or None
        Each part of the error, unless `elements` or an imported mesh fixes the mesh.
    risk_shares : RiskShares or None
        If seepage or drawdown is random: the shares of `water` and of `strength` in the fall of the
        factor from the median slope to a typical failure, with their standard `error`.
    sliding_area, sliding_area_error : float or None
        The mean area of the mass that slides in a failure of soil, and its standard error.
    risk : float or None
        The probability times that area.
    time : float or None
        In a transient study: the time that was asked for, or else the worst at mean values.
    options : dict
        Those that can change the numbers.
    likely_failure : FactorResult or None
        A typical failing sample in full, or the mean soil if none failed.
    """

    topic: ClassVar[str] = "pf"

    solver: str
    elements: int | None = None
    target_probability: float = TARGET_PROBABILITY
    safety_ratio: float | None = None
    safety_ratio_interval: tuple[float, float] | None = None
    sensitivities: tuple[Sensitivity, ...] = ()
    importance_map: tuple[ImportanceMap, ...] = field(default=(), compare=False)
    fragility: tuple[Fragility, ...] = ()
    clipped: dict[str, int] = field(default_factory=dict)
    fallbacks: int = 0
    units: str = "si"  # or "us"
    mesh_error: MeshError | None = None
    risk_shares: RiskShares | None = None
    sliding_area: float | None = None
    sliding_area_error: float | None = None
    risk: float | None = None
    time: float | None = None
    options: dict[str, Any] = field(default_factory=dict)
    likely_failure: FactorResult | None = field(default=None, repr=False, compare=False)

    def settings(self) -> dict[str, Any]:
        return self.options

    def flow_time(self) -> float | None:
        return self.time

    def solved_sample(self) -> FactorResult | None:
        return self.likely_failure

    def bounded_steps(self) -> "list[Step]":
        steps = self.mesh_error.refinement.steps if self.mesh_error else ()
        return [step for step in steps if step.bounds]

    def failures(self, count: int) -> Floats:
        """Up to `count` failing samples, as rows of standard normals, spread by probability."""
        return typical_failures(self, count)

    def importance(self) -> tuple[ImportanceMap, ...]:
        return self.importance_map

    def sampled_runs(self) -> list[SampledRun]:
        return [SampledRun(self)] if self.samples else []


def prepare(slope: Slope, options: Options) -> Estimation:
    """Check the options of a probability. It solves only the flow, and none if `unsolved`."""
    estimation = choose_estimator(refining_solver(slope, options, DEFAULT_TOLERANCE), options)
    if estimation.estimator.draws_samples:
        options.take("target_probability")
    return estimation


def probability_of_failure(slope: Slope, options: Options) -> ProbabilityResult:
    checked = prepare(slope.unsolved, options)
    setup = set_up_run("pf", options, checked.subject, slope.identity)
    estimation = checked if slope.unsolved is slope else prepare(slope, options)
    with setup.run:
        result = estimate(estimation, setup)
    return replace(result, warnings=(*result.warnings, *setup.run.warnings))


def estimate(estimation: Estimation, setup: RunSetup, name: str = "") -> ProbabilityResult:
    """Inside the open run of `setup`, where `name` keeps these solves apart from others."""
    start, adapted = time.perf_counter(), None
    if estimation.solver.adapts:
        adapted = adapt_to_failures(estimation.solver, setup, name)
        estimation = replace(estimation, solver=adapted.solver)
    if estimation.solver.refines:
        sampled = bounded_probability(estimation, setup, name)
    else:
        margins = estimation.limit_state(setup.run, name)
        found = checked_estimate(estimation, margins, setup)
        notes = loose_face_warnings(estimation.solver, setup.identity.get("min_depth"))
        found = replace(found, warnings=(*found.warnings, *notes))
        sampled = Sampled(found, estimation.solver, margins)
    found, solver = sampled.estimate, sampled.solver
    result = replace(_describe(found, solver, sampled.margins), mesh_error=sampled.mesh_error)
    result = replace(result, elements=setup.run.elements(name, result.elements))
    result = _with_safety_ratio(result, setup.identity)
    if not name:
        result = replace(result, risk_shares=risk_shares(found, solver, setup))
    if area := sliding_area(found, solver, setup.run):
        risk = area.mean * result.probability_of_failure
        result = replace(result, sliding_area=area.mean, sliding_area_error=area.error, risk=risk)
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


def _describe(found: Estimate, solver: Solver, margins: StudyLimitState) -> ProbabilityResult:
    slope, variables = solver.slope, solver.slope.variables
    clipped = {
        n: int(count) for n, count in zip(variables.names, margins.clipped, strict=True) if count
    }
    warnings = [*slope.warnings, *of_known_means(variables), *found.warnings]
    warnings += [
        f"{name} was clipped to its physical range in {count:,} of {margins.solves:,} solves."
        for name, count in clipped.items()
    ]
    # Warnings about a mechanism, such as a shallow slip, matter for the samples that fail.
    likely, about_it = solver.likely_failure(typical_failures(found, 1))
    warnings += about_it
    extras: dict[str, Any] = {"solver": solver.name, "elements": solver.mesh_size}
    shared: dict[str, Any] = {"units": slope.units.name, "time": solver.time}
    extras |= shared | {"likely_failure": likely and replace(likely, **shared)}
    if solver.inputs and margins.columns.gradient and variables.has_fields:
        extras["importance_map"] = importance_map(solver.inputs.slope, margins.importance)
    extras["fragility"] = fragilities(found, slope)
    warnings += [warning for each in extras["fragility"] for warning in each.warnings()]
    warnings += survival_warnings(slope)
    ranked = sensitivities(found, variables.scores, variables.stds)
    inherited = {f.name: getattr(found, f.name) for f in fields(found)}
    extras["warnings"] = tuple(warnings)
    return ProbabilityResult(
        **inherited | extras,
        sensitivities=tuple(s for s in ranked if s.to_mean is not None or s.to_std is not None),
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
