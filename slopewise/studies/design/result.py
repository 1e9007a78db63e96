"""What a design study finds."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from slopewise.arrays import Bools, Floats
from slopewise.results import Result
from slopewise.studies.results.outcome import Outcome


@dataclass(frozen=True, kw_only=True)
class Design(Result):
    """One design of the equivalence test."""

    height: float
    angle: float
    characteristic_factor_of_safety: float  # F_Sk
    safety_ratio: float  # eta_GR: the factor of safety's quantile at the target probability
    interval: tuple[float, float]  # 95%, of the safety ratio


@dataclass(frozen=True, kw_only=True)
class Disagreement(Result):
    height: float
    angle: float
    accepted_by: str  # "factor" or "reliability"; the other rejects it


@dataclass(frozen=True, kw_only=True)
class SteepestAngle(Result):
    """The steepest grid angle that is accepted along with all flatter ones; None if none is."""

    height: float
    by_factor: float | None
    by_reliability: float | None


@dataclass(frozen=True, kw_only=True)
class Calibration(Result):
    """An allowable factor and the target probability that it stands for, and what each accepts.

    One of the two is `given`. The other is None, with all that depends on it, if no design lies on
    the boundary of the given one.
    """

    given: str  # "allowable_factor" or "target_probability"
    allowable_factor: float | None
    target_probability: float | None
    interval: tuple[float, float] | None = None  # 95%, of the one that was not given
    height: float | None = None  # of the critical design, which just meets both criteria
    angle: float | None = None
    characteristic_factor_of_safety: float | None = None  # of the critical design
    accepted_by_factor: int | None  # designs of the grid
    accepted_by_reliability: int | None
    disagreements: tuple[Disagreement, ...]
    steepest_angles: tuple[SteepestAngle, ...]
    # The feasible domains, each (heights, angles).
    factor_domain: Bools | None = field(repr=False, compare=False)
    reliability_domain: Bools | None = field(repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class DesignResult(Outcome):
    """Whether a factor of safety can stand for a probability in a family of slopes, and which.

    Attributes
    ----------
    equivalent : bool
        Whether the two criteria rank the designs alike.
    r_squared, slope, intercept : float
        Of the line F_Sk = intercept + slope * eta_GR through the `designs`. R squared is adjusted.
    calibrations : tuple of Calibration
        One for each allowable factor.
    reverse_calibration : Calibration
        For the `target_probability`.
    heights, angles : tuple of float
        The design grid.
    evaluations : int
        The samples whose factor of safety was found.
    """

    topic: ClassVar[str] = "design"

    equivalent: bool
    r_squared: float
    slope: float
    intercept: float
    target_probability: float
    designs: tuple[Design, ...]
    calibrations: tuple[Calibration, ...]
    reverse_calibration: Calibration
    heights: tuple[float, ...]
    angles: tuple[float, ...]
    solver: str
    samples: int
    evaluations: int
    seed: int
    warnings: tuple[str, ...]
    seconds: float = field(compare=False)
    options: dict[str, Any]  # those that can change the numbers
    units: str = "si"  # or "us"
    # From the fitted surfaces, each (heights, angles).
    characteristic_factors: Floats = field(repr=False, compare=False)
    safety_ratios: Floats = field(repr=False, compare=False)

    def records(self) -> tuple[Design, ...]:
        return self.designs
