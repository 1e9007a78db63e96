"""The result of displacement."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from slopewise.results import Result
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.results.outcome import Outcome


@dataclass(frozen=True, kw_only=True)
class RecordSlip(Result):
    """One record's displacement in each polarity. One that is not used is None."""

    name: str
    scale: float
    normal: float | None
    reversed: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class DisplacementResult(Outcome):
    """How far a slope slides in an earthquake, at mean values. Lengths are in the study's unit.

    Attributes
    ----------
    model : str
        As under [earthquake].
    displacement : float or None
        It is horizontal. With records it is their mean. With an empirical model it is the median
        of a slip that is not negligible. It is None if the slope fails with no earthquake.
    bounds : (float, float) or None
        The displacements at the two ends of `critical_kh_bounds`. They hold the error of the mesh,
        and not the far greater one of the model.
    critical_kh, critical_kh_bounds : float or None, (float, float) or None
        The yield coefficient, and strict bounds on it if the mesh was refined.
    factor_of_safety : float or None
        The static one. A sliding-block study has none.
    fails_without_earthquake : bool
        Whether that is why there is no displacement. Undrained strength counts, if it is asked for.
    records : tuple of RecordSlip
        Each has its `name` and `scale`, and its displacement in the `normal` and the `reversed`
        polarity.
    log_std, probability_of_no_displacement : float or None
        Of an empirical model: the standard deviation of ln D, and the chance of a negligible slip.
    allowable_displacement : float or None
        The study's own.
    factor : FactorResult or None
        The whole static result, whose `at_critical_kh` has the slide that moves.
    """

    topic: ClassVar[str] = "displacement"

    model: str
    displacement: float | None
    bounds: tuple[float, float] | None = None
    critical_kh: float | None
    critical_kh_bounds: tuple[float, float] | None = None
    factor_of_safety: float | None
    fails_without_earthquake: bool
    records: tuple[RecordSlip, ...] = ()  # type: ignore[assignment]
    log_std: float | None = None
    probability_of_no_displacement: float | None = None
    allowable_displacement: float | None
    solver: str
    warnings: tuple[str, ...]
    seconds: float = 0.0
    time: float | None = None
    units: str
    options: dict[str, Any]
    factor: FactorResult | None = field(repr=False)

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest displacement that the solver's error allows."""
        value = float("inf") if self.displacement is None else self.displacement
        return self.bounds or (value, value)

    def solved_sample(self) -> FactorResult | None:
        return self.factor and (self.factor.at_critical_kh or self.factor)

    def loads_left_out(self) -> tuple[int, ...] | None:
        return self.factor.loads_left_out() if self.factor else None

    def table_rows(self) -> Sequence[Result | Mapping[str, Any]]:
        return self.records
