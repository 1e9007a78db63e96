"""The tables of the three comparisons."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from slopewise.results import Result
from slopewise.studies.results.outcome import Outcome


@dataclass(frozen=True, kw_only=True)
class SearchRow(Result):
    """Figures are means for one sample. Differences are from the direct search's factor."""

    name: str
    tolerance: float
    trials: float
    iterations: float
    seconds: float  # of one core
    factor_of_safety: float
    mean_difference: float
    largest_difference: float


@dataclass(frozen=True, kw_only=True)
class MethodRow(Result):
    """Figures are means for one run, and None if no run gave a result."""

    name: str
    probability_of_failure: float | None = None
    interval: tuple[float, float] | None = None
    scatter: float | None = None
    """The coefficient of variation from seed to seed."""
    evaluations: float | None = None
    seconds: float | None = None
    estimates: tuple[float, ...] = ()
    unconverged: int = 0
    """Runs that gave no result, or said that they had not converged."""


@dataclass(frozen=True, kw_only=True)
class SurrogateRow(Result):
    """Means over the seeds. Errors are root mean squares, over the factor's standard deviation."""

    name: str
    training_solves: int
    error: float
    error_near_failure: float
    bias_near_failure: float
    """Above zero is the unsafe side."""
    probability_of_failure: float
    probability_error: float | None
    """As a share of the reference probability."""
    coverage: float
    """The share of all held-out solves inside the predicted 95% band."""
    error_scatter: float | None = None
    error_near_failure_scatter: float | None = None
    """The two errors' standard deviations from seed to seed."""
    scatter: float | None = None
    """The probability's coefficient of variation from seed to seed."""
    estimates: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Comparison(Outcome):
    """Searches, methods or surrogates, side by side on one study.

    Attributes
    ----------
    kind : str
        "searches", "methods" or "surrogates".
    rows : tuple
        One for each that was compared, with its `name`, its cost and its result.
    samples : int or None
        For searches, the samples solved. For surrogates, the held-out solves.
    repeats : int or None
        The seeds that each method or surrogate was run with.
    reference_probability, reference_interval : float or None, (float, float) or None
        What the surrogates are judged against.
    """

    topic: ClassVar[str] = "compare"

    kind: str
    rows: tuple[SearchRow, ...] | tuple[MethodRow, ...] | tuple[SurrogateRow, ...]
    seed: int
    elements: int | None = None
    samples: int | None = None
    repeats: int | None = None
    reference_probability: float | None = None
    reference_interval: tuple[float, float] | None = None
    warnings: tuple[str, ...] = ()
    seconds: float
    options: dict[str, Any]

    def command(self) -> str:
        return f"compare {self.kind}"

    def records(self) -> Sequence[Result]:
        return self.rows
