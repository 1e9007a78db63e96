"""The result of assess."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from slopewise.results import Result
from slopewise.studies.model.protocol import Slope
from slopewise.studies.results.cases import Change
from slopewise.studies.results.displacement import DisplacementResult
from slopewise.studies.results.factor import DesignCheck, FactorResult
from slopewise.studies.results.outcome import Outcome
from slopewise.studies.results.probability import ProbabilityResult
from slopewise.studies.results.verdicts import Verdict


@dataclass(frozen=True, kw_only=True)
class CaseResult(Result):
    """One load case, on one face. What was not required, or has no result, is None.

    Attributes
    ----------
    name : str
        As under [cases], or "base".
    direction : str or None
        The way that this face slides. It is None for rock.
    verdict : str
        "pass", "fail" or "undecided", of `factor_verdict`, `probability_verdict` and
        `displacement_verdict` together.
    converged : bool
        Whether each analysis gave a result, and met its own checks.
    design : DesignCheck or None
        With partial factors: the design values, which `factor_of_safety` is for.
    changes : tuple of Change
        Each `key` that differs, with its `base` value and its `value` here.
    factor, probability : FactorResult or None, ProbabilityResult or None
        The whole results. The functions of `reports.figures` draw them.
    displacement, displacement_bounds : float or None, (float, float) or None
        At mean values, if the case must keep within its `allowable_displacement`. With an
        `allowable_probability`, the probability is that of sliding further, and these are None.
    slip : DisplacementResult or None
        The whole result behind `displacement`.
    """

    name: str
    title: str
    direction: str | None
    factor_of_safety: float | None
    bounds: tuple[float, float] | None
    required_factor: float | None
    probability_of_failure: float | None
    interval: tuple[float, float] | None
    allowable_probability: float | None
    verdict: Verdict
    factor_verdict: Verdict | None
    probability_verdict: Verdict | None
    converged: bool
    solver: str
    design: DesignCheck | None
    changes: tuple[Change, ...]
    warnings: tuple[str, ...]
    factor: FactorResult | None = field(repr=False)
    probability: ProbabilityResult | None = field(repr=False)
    slope: Slope = field(repr=False, compare=False)  # at mean values
    displacement: float | None = None
    displacement_bounds: tuple[float, float] | None = None
    allowable_displacement: float | None = None
    displacement_verdict: Verdict | None = None
    probability_of_static_failure: float | None = None
    slip: DisplacementResult | None = field(default=None, repr=False)

    @property
    def has_requirement(self) -> bool:
        return bool(self.factor_verdict or self.probability_verdict or self.displacement_verdict)

    @property
    def label(self) -> str:
        """The case and its face, as messages name them."""
        return f"{self.name} ({self.direction})" if self.direction else self.name


@dataclass(frozen=True, kw_only=True)
class Assessment(Outcome):
    """Each case and face of a study, against its requirements.

    Attributes
    ----------
    verdict : str
        "fail" if any case fails, "pass" if all pass, and otherwise "undecided".
    cases : tuple of CaseResult
        The base first, and then the cases in the study's order.
    project, parameters : dict
        The study's [project] table, and the values of its [parameters].
    warnings : tuple of str
        Those of the study, and then each case's own.
    seed : int or None
        Of the probabilities, if there are any.
    options : dict
        Those that were given. Each case may have more, under [analysis].
    """

    topic: ClassVar[str] = "assess"

    verdict: Verdict
    cases: tuple[CaseResult, ...]
    project: dict[str, str]
    parameters: dict[str, float]
    warnings: tuple[str, ...]
    seed: int | None
    seconds: float
    units: str
    options: dict[str, Any]
    shared_warnings: tuple[str, ...] = field(repr=False)  # those that belong to no one case

    def parts(self) -> Sequence[Outcome]:
        return [x for row in self.cases for x in (row.factor, row.slip, row.probability) if x]

    def records(self) -> Sequence[Mapping[str, Any]]:
        return [{k: x for k, x in row.to_dict().items() if k != "design"} for row in self.cases]

    def slice_records(self) -> Sequence[Mapping[str, Any]]:
        return [
            {"case": row.name, "direction": row.direction, **each}
            for row in self.cases
            for each in (row.factor.slice_records() if row.factor else ())
        ]
