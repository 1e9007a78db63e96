"""The result of find."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from slopewise.results import Result
from slopewise.studies.results.outcome import Outcome
from slopewise.studies.results.verdicts import Verdict


@dataclass(frozen=True, kw_only=True)
class Trial(Result):
    """One value that was tried. It has what the search was for, and the rest is None."""

    value: float
    factor_of_safety: float | None = None
    bounds: tuple[float, float] | None = None
    probability_of_failure: float | None = None
    interval: tuple[float, float] | None = None
    verdict: Verdict | None = None
    governing_case: str | None = (
        None  # the one that is furthest from passing, or nearest to failing
    )
    result: Any = field(repr=False, compare=False)  # in full, with its subject


@dataclass(frozen=True, kw_only=True)
class FindResult(Outcome):
    """The value of one number at which a factor, a probability or an assessment is just met.

    Attributes
    ----------
    parameter, unit : str
        The number that was varied.
    value : float
        For an assessment it is a value that was tried, and passed.
    interval : (float, float) or None
        Where the true value lies, given the bounds of the factor or the 95% interval of the
        probability. It is None if the method gives no interval.
    met_above : bool
        Whether the requirement is met above `value`, and not below it.
    factor, probability : float or None
        What was sought. Both are None for an assessment.
    trials : int
        How many values were solved in full.
    rows : tuple of Trial
        Each one's `value`, with what it gave, and its whole `result`.
    evaluations : int
        The solves of all the probabilities, with those for their meshes and for the first guess.
    nearest : result
        The whole result of the trial that is nearest to `value`.
    """

    topic: ClassVar[str] = "find"

    parameter: str
    unit: str
    value: float
    interval: tuple[float, float] | None
    met_above: bool
    range: tuple[float, float]
    factor: float | None
    probability: float | None
    trials: int
    rows: tuple[Trial, ...]
    evaluations: int
    converged: bool
    warnings: tuple[str, ...]
    seed: int | None
    seconds: float
    units: str
    options: dict[str, Any]
    nearest: Any = field(repr=False, compare=False)

    def settings(self) -> dict[str, Any]:
        targets = {"factor": self.factor, "probability": self.probability}
        return {name: x for name, x in targets.items() if x} | self.options

    def sought(self) -> tuple[Any, ...]:
        return self.parameter, *self.range

    def parts(self) -> Sequence[Outcome]:
        return self.nearest.parts() or [self.nearest]

    def records(self) -> Sequence[Trial]:
        return self.rows

    def slice_records(self) -> Sequence[Mapping[str, Any]]:
        return self.nearest.slice_records()
