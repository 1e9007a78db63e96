"""What the reports may ask of any analysis's result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from slopewise.arrays import Floats
from slopewise.results import Result

if TYPE_CHECKING:
    from slopewise.fem.adaptive_refinement import Step
    from slopewise.studies.results.factor import FactorResult
    from slopewise.studies.results.parts import ImportanceMap
    from slopewise.studies.results.probability import ProbabilityResult


@dataclass(frozen=True)
class SampledRun:
    """One estimate. In a sweep it has a value, and a slope of its own."""

    result: "ProbabilityResult"
    value: float | None = None
    slope: Any = None


class Outcome(Result):
    """Base of the results of `Study`. Each answers only what it has; the rest is empty."""

    topic: ClassVar[str] = ""  # by which the reports look up its words and figures

    def command(self) -> str:
        return self.topic

    def settings(self) -> dict[str, Any]:
        """The options that can change its numbers."""
        return {}

    def swept(self) -> tuple[str, list[float]] | None:
        return None

    def flow_time(self) -> float | None:
        """The time of the transient flow that it is for."""
        return None

    def solved_sample(self) -> "FactorResult | None":
        """The one sample that it holds in full: the mean soil, or a typical failure."""
        return None

    def bounded_steps(self) -> "Sequence[Step]":
        """The meshes on which it has strict bounds, coarsest first."""
        return ()

    def failures(self, count: int) -> Floats:
        """The standard normals of up to `count` typical failures."""
        return np.empty((0, 0))

    def importance(self) -> "Sequence[ImportanceMap]":
        return ()

    def sampled_runs(self) -> list[SampledRun]:
        return []

    def records(self) -> Sequence[Result]:
        """The rows of its table."""
        return ()
