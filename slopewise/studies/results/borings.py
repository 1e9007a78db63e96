"""The result of borings."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from slopewise.results import Result
from slopewise.studies.results.outcome import Outcome
from slopewise.studies.results.probability import ProbabilityResult


@dataclass(frozen=True, kw_only=True)
class Candidate(Result):
    """One place to drill.

    Attributes
    ----------
    x, depth : float
        The depth is below the ground. It gives 98% of the worth of drilling to the base.
    variance_reduction, error : float
        The share of the variance of the safety margin, near failure, that the boring's readings
        would remove. The error is its standard error, which neighbours largely share.
    """

    x: float
    depth: float
    variance_reduction: float
    error: float


@dataclass(frozen=True, kw_only=True)
class BoringsResult(Outcome):
    """The worth of one more boring.

    Attributes
    ----------
    candidates : tuple of Candidate
        The best first.
    of : tuple of str
        The fields that a boring reads, every `spacing` of depth.
    probability : ProbabilityResult
        The run whose failing samples were used.
    """

    topic: ClassVar[str] = "borings"

    candidates: tuple[Candidate, ...]
    of: tuple[str, ...]
    spacing: float
    probability_of_failure: float
    interval: tuple[float, float] | None
    evaluations: int
    seed: int | None
    warnings: tuple[str, ...]
    seconds: float = field(default=0.0, compare=False)
    units: str = "si"  # or "us"
    options: dict[str, Any] = field(default_factory=dict)
    probability: ProbabilityResult = field(repr=False, compare=False)

    def flow_time(self) -> float | None:
        return self.probability.time

    def records(self) -> tuple[Candidate, ...]:
        return self.candidates
