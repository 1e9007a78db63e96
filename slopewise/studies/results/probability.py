"""The result of pf."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from slopewise.arrays import Floats
from slopewise.reliability import Estimate, Sensitivity
from slopewise.reliability.typical_failures import typical_failures
from slopewise.reliability.weighted_samples import Samples
from slopewise.studies.results.factor import DesignCheck, FactorResult
from slopewise.studies.results.outcome import Outcome, SampledRun
from slopewise.studies.results.parts import Fragility, ImportanceMap, MeshError, RiskShares
from slopewise.studies.results.updating import FewData, Piezometer, Reach, UpdatedInput

if TYPE_CHECKING:
    from slopewise.fem.adaptive_refinement import Step


TARGET_PROBABILITY = 1e-3


@dataclass(frozen=True, kw_only=True)
class ProbabilityResult(Estimate, Outcome):
    """An `Estimate`, with what the study adds to it.

    Attributes
    ----------
    solver : str
        As the option, or "rock", or "sliding-block", or "own" for a `Problem`.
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
    design : DesignCheck or None
        If the study has partial factors: the code's verdict. The probability uses none of them.
    model_factor : float or None
        Its mean, if the study has one. The samples' margins and the safety ratio are then those of
        the factor of safety over the model factor.
    probability_median, probability_95, few_data : float, float, FewData, or None
        With uncertain statistics, `probability_of_failure` is predictive. These are the median and
        the 95% value of the probability at given statistics. Their spread is no part of `interval`.
    probability_before, interval_before : float, (float, float), or None
        Without the observations.
    observation_probability : float or None
        Of all the survived and failed outcomes together, before they were seen.
    updated_means, updated_inputs : dict, tuple of UpdatedInput
        The mean of each plain variable that persists, by name; and more on those and the fields.
    piezometers : tuple of Piezometer
        The computed heads beside the readings.
    posterior : Samples or None
        Weighted samples of the standard normals, given the observations.
    reach_probability, reach : float, Reach, or None
        Of a slide anywhere along the study's reach, and how that was found.
    options : dict
        Those that can change the numbers.
    likely_failure : FactorResult or None
        A typical failing sample in full, or the mean soil if none failed.
    allowable_displacement : float or None
        With an earthquake, failure is to slide further than this, or to fail with no earthquake.
    probability_of_static_failure, static_interval : float, (float, float), or None
        Of the second of those alone. It is a part of `probability_of_failure`.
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
    design: DesignCheck | None = None
    model_factor: float | None = None
    probability_median: float | None = None
    probability_95: float | None = None
    few_data: FewData | None = None
    probability_before: float | None = None
    interval_before: tuple[float, float] | None = None
    observation_probability: float | None = None
    updated_means: dict[str, float] = field(default_factory=dict)
    updated_inputs: tuple[UpdatedInput, ...] = ()
    piezometers: tuple[Piezometer, ...] = ()
    posterior: Samples | None = field(default=None, repr=False, compare=False)
    reach_probability: float | None = None
    reach: Reach | None = None
    options: dict[str, Any] = field(default_factory=dict)
    likely_failure: FactorResult | None = field(default=None, repr=False, compare=False)
    allowable_displacement: float | None = None
    probability_of_static_failure: float | None = None
    static_interval: tuple[float, float] | None = None

    @property
    def ends(self) -> tuple[float, float]:
        """The interval, or the value twice if the method gives none."""
        return self.interval or (self.probability_of_failure,) * 2

    @property
    def solves(self) -> int:
        """All of them: `evaluations`, and those for the mesh and for the shares of the risk."""
        others = (self.mesh_error, self.risk_shares)
        return self.evaluations + sum(each.solves or 0 for each in others if each)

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
