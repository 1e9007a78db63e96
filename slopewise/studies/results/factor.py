"""The factor of safety of one sample, in full."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from slopewise.arrays import Floats
from slopewise.results import Result
from slopewise.studies.results.outcome import Outcome

if TYPE_CHECKING:
    from slopewise.fem import Mechanism
    from slopewise.fem.adaptive_refinement import Refinement, Step
    from slopewise.lem import SlipSurface


@dataclass(frozen=True, kw_only=True)
class FactorAtTime(Result):
    time: float
    factor_of_safety: float
    bounds: tuple[float, float] | None


@dataclass(frozen=True, kw_only=True, eq=False)
class FactorResult(Outcome):
    """A factor of safety. What does not apply to the solver is None. Units are the study's.

    Attributes
    ----------
    factor_of_safety : float
        Infinite if nothing drives a slide.
    warnings : tuple of str
        Reasons for care, each with its remedy.
    bounds : (float, float) or None
        Strict lower and upper bounds, if the mesh was refined. The factor is the best estimate
        between them.
    bracket : (float, float) or None
        The slope stands at the first factor and fails at the second.
    associated_factor_of_safety : float or None
        With dilation equal to friction.
    mechanism : Mechanism or None
        Its `direction`, `depth`, `area` and `extent` in x, with the `mesh`, the nodes'
        `displacement` and each element's share of the `dissipation`.
    refinement : Refinement or None
        If the mesh was refined: the meshes' `steps`, and the `mesh_error` as a share of the factor.
    stresses : ndarray or None
        With `bounds`: the lower bound's sx, sy and txy, tension positive, and then its
        shear over its strength, at each corner of the mechanism's mesh: (triangles, 3, 4).
    surface : SlipSurface or None
        Its `points`, `circle` and `depth`, and its `direction`.
    mode : str or None
        How a rock slope fails.
    critical_kh : float or None
        If it was asked for: the kh at which the factor is 1. If there is none, a warning says why.
    time : float or None
        In a transient study: the time that was asked for, or else the worst, in seconds.
    history : tuple or None
        If no time was asked for: the `time`, `factor_of_safety` and `bounds` at each listed one.
    stages : (float, float, float) or None
        The factors of a three-stage drawdown, on the critical surface.
    """

    topic: ClassVar[str] = "fs"

    factor_of_safety: float
    solver: str
    warnings: tuple[str, ...]
    seconds: float = 0.0
    search: str | None = None
    elements: int | None = None
    trials: int | None = None
    iterations: int | None = None
    bounds: tuple[float, float] | None = None
    bracket: tuple[float, float] | None = None
    associated_factor_of_safety: float | None = None
    max_iterations: int | None = None
    displacement_tolerance: float | None = None
    mechanism: "Mechanism | None" = None
    refinement: "Refinement | None" = None
    stresses: Floats | None = field(default=None, repr=False)
    surface: "SlipSurface | None" = None
    surfaces_tried: int | None = None
    surfaces_left_out: int | None = None
    mode: str | None = None
    critical_kh: float | None = None
    time: float | None = None
    history: tuple[FactorAtTime, ...] | None = None
    stages: tuple[float, ...] | None = None
    units: str = "si"  # or "us"
    options: dict[str, Any] = field(default_factory=dict)

    def records(self) -> tuple[FactorAtTime, ...]:
        return self.history or ()

    def solved_sample(self) -> "FactorResult":
        return self

    def bounded_steps(self) -> "list[Step]":
        return [step for step in self.refinement.steps if step.bounds] if self.refinement else []
