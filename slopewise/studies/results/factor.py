"""The factor of safety of one sample, in full."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar

from slopewise.arrays import Floats
from slopewise.results import Result
from slopewise.studies.results.outcome import Outcome
from slopewise.studies.results.verdicts import Verdict

if TYPE_CHECKING:
    from slopewise.fem import Mechanism
    from slopewise.fem.adaptive_refinement import Refinement, Step
    from slopewise.lem import SlipSurface
    from slopewise.lem.slice_table import SliceTable
    from slopewise.lem.surface_search.tried_surfaces import TrialSurfaces


@dataclass(frozen=True, kw_only=True)
class FactorAtTime(Result):
    time: float
    factor_of_safety: float
    bounds: tuple[float, float] | None


@dataclass(frozen=True, kw_only=True)
class SupportRow(Result):
    """What one row of supports does for the critical slide.

    Attributes
    ----------
    table, row : int
        They count from 1, as in the study file.
    force : float or None
        For each unit of run, before the factor of safety divides it. By slices it is what the row
        holds where the surface cuts it. By finite elements it is the greatest tension or shear
        along the row in the lower bound, or None if the row does not govern.
    governs : str or None
        "tension", "pull-out", "head", "shear", "bending" or "ground". None if it is not cut.
    share : float or None
        By finite elements: the derivative of ln F by the logarithm of the row's capacities.
    station : float or None
        By slices: the distance from the head to the cut.
    """

    table: int
    row: int
    force: float | None
    governs: str | None
    share: float | None = None
    station: float | None = None
    is_passive: bool = field(default=True, repr=False)


@dataclass(frozen=True, kw_only=True)
class DesignValue(Result):
    """If the input `varies` in space, the values are means over its material."""

    name: str
    unit: str
    characteristic: float | None  # None for a Hoek-Brown envelope
    factor: float
    design: float | None
    varies: bool


@dataclass(frozen=True, kw_only=True)
class DesignCheck(Result):
    """The factor of safety on design values, against the one that it must reach.

    Attributes
    ----------
    partial_factors : str or None
        The name of the set, or None for the study's own table.
    factors : dict
        Each partial factor, by its key.
    values : tuple of DesignValue
        Each input's `name`, `unit`, `characteristic` value, `factor` and `design` value.
    loads_left_out : tuple of int
        The variable loads that the worst arrangement goes without, counted from 1.
    verdict : str
        "pass", "fail", or "undecided" if `required_factor` lies within the `bounds`.
    """

    partial_factors: str | None
    factor_of_safety: float
    bounds: tuple[float, float] | None
    required_factor: float
    verdict: Verdict
    factors: dict[str, float]
    values: tuple[DesignValue, ...]
    loads_left_out: tuple[int, ...]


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
        Its `points`, `circle` or `two_circles`, `depth` and `direction`.
    mode : str or None
        How a rock slope fails.
    critical_kh : float or None
        If it was asked for: the kh at which the factor is 1. If there is none, a warning says why.
    critical_kh_bounds : (float, float) or None
        Strict bounds on it, if the mesh was refined.
    at_critical_kh : FactorResult or None
        With the `mechanism` or `surface` under that coefficient.
    time : float or None
        In a transient study: the time that was asked for, or else the worst, in seconds.
    history : tuple or None
        If no time was asked for: the `time`, `factor_of_safety` and `bounds` at each listed one.
    stages : tuple of float or None
        On the critical surface: the three factors of a three-stage drawdown, or those before and
        during an undrained earthquake.
    design : DesignCheck or None
        With partial factors: the design values, which the factor is for, and the code's `verdict`.
    supports : tuple of SupportRow
        Each row's `force`, what `governs` it, and by finite elements its `share`.
    slices : SliceTable or None
        The slices of `surface`, with their forces.
    trial_surfaces : TrialSurfaces or None
        Some of those that the search tried: their `points` and `factors`.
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
    design: DesignCheck | None = None
    supports: tuple[SupportRow, ...] = ()
    slices: "SliceTable | None" = field(default=None, repr=False)
    trial_surfaces: "TrialSurfaces | None" = field(default=None, repr=False)
    critical_kh_bounds: tuple[float, float] | None = None
    at_critical_kh: "FactorResult | None" = field(default=None, repr=False)

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest that the factor may be, as far as the solver can tell."""
        return self.bounds or self.bracket or (self.factor_of_safety,) * 2

    def bounded_by(self, results: Sequence["FactorResult"]) -> "FactorResult":
        """This, the lowest of several results, with bounds that hold for the least of them all."""
        ends = min(each.ends[0] for each in results), min(each.ends[1] for each in results)
        whole = replace(self, bounds=self.bounds and ends, bracket=self.bracket and ends)
        if self.critical_kh is None:
            return whole
        yielding = [each for each in results if each.critical_kh is not None]
        first = min(yielding, key=lambda each: each.critical_kh or 0)
        pairs = [each.critical_kh_bounds for each in yielding if each.critical_kh_bounds]
        least = (min(x[0] for x in pairs), min(x[1] for x in pairs)) if pairs else None
        return replace(
            whole,
            critical_kh=first.critical_kh,
            critical_kh_bounds=least if len(pairs) == len(yielding) else None,
            at_critical_kh=first.at_critical_kh,
        )

    def divided_by(self, divisor: float) -> "FactorResult":
        """The result for soil whose every strength is this many times lower."""
        if divisor == 1:
            return self
        steps = self.refinement and tuple(_divided(s, divisor) for s in self.refinement.steps)
        return replace(
            _divided(self, divisor),
            refinement=self.refinement and replace(self.refinement, steps=steps or ()),
            supports=tuple(
                replace(x, force=x.force / divisor) if x.force and x.is_passive else x
                for x in self.supports
            ),
            slices=self.slices and self.slices.divided_by(divisor),
            trial_surfaces=self.trial_surfaces and _divided(self.trial_surfaces, divisor),
        )

    def loads_left_out(self) -> tuple[int, ...] | None:
        return self.design.loads_left_out if self.design else None

    def records(self) -> tuple[FactorAtTime, ...]:
        return self.history or ()

    def solved_sample(self) -> "FactorResult":
        return self

    def bounded_steps(self) -> "list[Step]":
        return [step for step in self.refinement.steps if step.bounds] if self.refinement else []


def _divided(record: Any, divisor: float) -> Any:
    names = ("factor_of_safety", "associated_factor_of_safety", "bounds", "bracket", "factors")
    values = {name: x for name in names if (x := getattr(record, name, None)) is not None}
    return replace(
        record,
        **{
            name: tuple(end / divisor for end in x) if isinstance(x, tuple) else x / divisor
            for name, x in values.items()
        },
    )
