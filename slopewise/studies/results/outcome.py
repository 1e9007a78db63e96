"""What the reports may ask of any analysis's result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from slopewise.arrays import Floats
from slopewise.results import Result, plain
from slopewise.studies.results.parts import ImportanceMap

if TYPE_CHECKING:
    from slopewise.fem.adaptive_refinement import Step


@dataclass(frozen=True)
class SampledRun:
    """One estimate. In a sweep it has its place, by column, and a slope of its own."""

    result: Any  # a ProbabilityResult
    place: Mapping[str, float] = field(default_factory=dict)
    slope: Any = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome(Result):
    """Base of the results of `Study`. Each answers only what it has; the rest is empty."""

    topic: ClassVar[str] = ""  # by which the reports look up its words and figures

    # The `case`, `set` and `direction` that it was asked for, and the subject that they gave.
    choices: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    subject: Any = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON values. A number that is not finite becomes None."""
        return super().to_dict() | plain(self.choices)

    def command(self) -> str:
        return self.topic

    def settings(self) -> dict[str, Any]:
        """The options that can change its numbers."""
        return getattr(self, "options", {})

    def swept(self) -> dict[str, list[float]]:
        """The values of each parameter of a sweep."""
        return {}

    def sought(self) -> tuple[Any, ...]:
        """The parameter that was found, and the two ends of its range."""
        return ()

    def parts(self) -> "Sequence[Outcome]":
        """The whole results that it is made of, each with its `subject`."""
        return ()

    def flow_time(self) -> float | None:
        """The time of the transient flow that it is for."""
        return getattr(self, "time", None)

    def solved_sample(self) -> Any:
        """The `FactorResult` of the one sample that it holds: the mean soil, or a failure."""
        return None

    def loads_left_out(self) -> tuple[int, ...] | None:
        """If that sample is on design values, the variable loads that it goes without."""
        return None

    def slice_records(self) -> Sequence[Mapping[str, Any]]:
        """A row for each slice of the surfaces that it shows."""
        solved = self.solved_sample()
        return solved.slices.records() if solved and solved.slices else ()

    def bounded_steps(self) -> "Sequence[Step]":
        """The meshes on which it has strict bounds, coarsest first."""
        return ()

    def failures(self, count: int) -> Floats:
        """The standard normals of up to `count` typical failures."""
        return np.empty((0, 0))

    def importance(self) -> Sequence[ImportanceMap]:
        return ()

    def sampled_runs(self) -> list[SampledRun]:
        return []

    def records(self) -> Sequence[Result | Mapping[str, Any]]:
        """The rows of its table."""
        return ()

    def table_rows(self) -> Sequence[Result | Mapping[str, Any]]:
        """Its `records`, whether those are a method or, as of an earthquake, a field."""
        return self.records()
