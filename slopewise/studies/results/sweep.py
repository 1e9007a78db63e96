"""The results of sweeps, of the probability, the factor of safety and the displacement."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from slopewise.results import Result
from slopewise.studies.model.protocol import Slope
from slopewise.studies.results.displacement import DisplacementResult
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.results.outcome import Outcome, SampledRun
from slopewise.studies.results.parts import MeshError
from slopewise.studies.results.probability import ProbabilityResult


@dataclass(frozen=True, kw_only=True)
class _Row(Result):
    value: float | None  # None in a grid
    values: tuple[float, ...] = ()  # of each parameter

    def to_dict(self) -> dict[str, Any]:
        """The row as JSON values: with its `value`, or in a grid, with its `values`."""
        unused = "value" if self.value is None else "values"
        return {key: each for key, each in super().to_dict().items() if key != unused}


@dataclass(frozen=True, kw_only=True)
class SweepRow(_Row):
    probability_of_failure: float
    reliability_index: float
    interval: tuple[float, float] | None
    evaluations: int
    converged: bool = True
    mesh_error: MeshError | None = None
    time: float | None = None
    sliding_area: float | None = None
    risk: float | None = None
    probability_95: float | None = None
    probability_before: float | None = None
    reach_probability: float | None = None
    result: ProbabilityResult = field(repr=False)
    slope: Slope = field(repr=False, compare=False)
    probability_of_static_failure: float | None = None


@dataclass(frozen=True, kw_only=True)
class FactorSweepRow(_Row):
    factor_of_safety: float
    bounds: tuple[float, float] | None
    critical_kh: float | None
    time: float | None
    result: FactorResult = field(repr=False)
    critical_kh_bounds: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True)
class DisplacementSweepRow(_Row):
    displacement: float | None
    bounds: tuple[float, float] | None
    critical_kh: float | None
    factor_of_safety: float | None
    result: DisplacementResult = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Sweep(Outcome):
    """What all kinds of sweep have."""

    parameter: str | None
    unit: str = ""
    parameters: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    axes: tuple[tuple[float, ...], ...] = field(default=(), repr=False)  # each parameter's values
    rows: tuple[Any, ...]
    warnings: tuple[str, ...]
    seconds: float
    options: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON values: with its `parameter`, or in a grid, with its `parameters`."""
        unused = ("parameter", "unit") if self.parameter is None else ("parameters", "units")
        whole = super().to_dict() | {"rows": [row.to_dict() for row in self.rows]}
        return {key: each for key, each in whole.items() if key not in unused}

    def swept(self) -> dict[str, list[float]]:
        return dict(zip(self.parameters, map(list, self.axes), strict=True))

    def columns_of(self, row: _Row) -> dict[str, float]:
        """The columns that place a row in a table."""
        if row.value is not None:
            return {"value": row.value}
        return dict(zip(self.parameters, row.values, strict=True))

    def records(self) -> Sequence[Mapping[str, Any]]:
        return [self.columns_of(row) | row.to_dict() for row in self.rows]


@dataclass(frozen=True, kw_only=True)
class SweepResult(Sweep):
    """The probability of failure at each value of one input, or at each point of a grid.

    Attributes
    ----------
    parameter, unit : str
        The input that was swept. In a grid they are None and "".
    parameters, units : tuple of str
        All the inputs that were swept.
    rows : tuple of SweepRow
        Each has its `value`, or in a grid its `values`, with its `probability_of_failure`,
        `interval` and `converged`, and the whole `result`. The last parameter changes fastest.
    """

    topic: ClassVar[str] = "sweep"

    rows: tuple[SweepRow, ...]
    method: str
    seed: int

    def command(self) -> str:
        return "pf"

    def sampled_runs(self) -> list[SampledRun]:
        sampled = (row for row in self.rows if row.result.samples)
        return [SampledRun(row.result, self.columns_of(row), row.slope) for row in sampled]


@dataclass(frozen=True, kw_only=True)
class FactorSweepResult(Sweep):
    """The factor of safety at each value of one input, or at each point of a grid.

    Attributes
    ----------
    parameter, unit, parameters, units
        As in `SweepResult`.
    rows : tuple of FactorSweepRow
        Each has its `value` or `values`, its `factor_of_safety`, `bounds`, `critical_kh` and
        `time`, and the whole `result`.
    solver : str
        As the option, or "rock".
    """

    topic: ClassVar[str] = "fs sweep"

    rows: tuple[FactorSweepRow, ...]
    solver: str

    def command(self) -> str:
        return "fs"


@dataclass(frozen=True, kw_only=True)
class DisplacementSweepResult(Sweep):
    """The displacement at each value of one input, or at each point of a grid.

    Attributes
    ----------
    parameter, unit, parameters, units
        As in `SweepResult`.
    rows : tuple of DisplacementSweepRow
        Each has its `value` or `values`, its `displacement`, `bounds`, `critical_kh` and
        `factor_of_safety`, and the whole `result`.
    """

    topic: ClassVar[str] = "displacement sweep"

    rows: tuple[DisplacementSweepRow, ...]

    def command(self) -> str:
        return "displacement"
