"""The result of a sweep."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from slopewise.results import Result
from slopewise.studies.model.protocol import Slope
from slopewise.studies.results.outcome import Outcome, SampledRun
from slopewise.studies.results.parts import MeshError
from slopewise.studies.results.probability import ProbabilityResult


@dataclass(frozen=True, kw_only=True)
class SweepRow(Result):
    value: float
    probability_of_failure: float
    reliability_index: float
    interval: tuple[float, float] | None
    evaluations: int
    mesh_error: MeshError | None = None
    time: float | None = None
    sliding_area: float | None = None
    risk: float | None = None
    result: ProbabilityResult = field(repr=False)
    slope: Slope = field(repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class SweepResult(Outcome):
    """The probability of failure at each value of one input.

    Attributes
    ----------
    parameter, unit : str
        The input that was swept.
    rows : tuple of SweepRow
        Each has the `value`, its `probability_of_failure` and `interval`, and the whole `result`.
    """

    topic: ClassVar[str] = "sweep"

    parameter: str
    unit: str = ""
    rows: tuple[SweepRow, ...]
    method: str
    seed: int
    warnings: tuple[str, ...]
    seconds: float
    options: dict[str, Any]

    def command(self) -> str:
        return "pf"

    def swept(self) -> tuple[str, list[float]]:
        return self.parameter, [row.value for row in self.rows]

    def sampled_runs(self) -> list[SampledRun]:
        return [SampledRun(r.result, r.value, r.slope) for r in self.rows if r.result.samples]

    def records(self) -> tuple[SweepRow, ...]:
        return self.rows
