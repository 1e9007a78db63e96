"""The result that every estimator returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from scipy.special import ndtri

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.notices import notices
from slopewise.reliability.limit_state import Model, between
from slopewise.reliability.weighted_samples import Bounded, Samples
from slopewise.results import Result

FEW_FAILURES = 10
# With no failure seen, an upper bound below this is an answer in itself.
SAFE_ENOUGH = 1e-6


@dataclass(frozen=True, kw_only=True)
class Mode(Result):
    """One way to fail."""

    name: str
    probability_of_failure: float
    interval: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True)
class DesignPoint(Result):
    """The most likely point of a failure region, in standard normal space."""

    reliability_index: float
    """Its distance from the origin; negative when the origin itself fails."""
    u: Floats = field(repr=False, compare=False)
    direction: Floats = field(repr=False, compare=False)
    """The unit vector toward failure. Its squares are the inputs' shares of the uncertainty."""


@dataclass(frozen=True, kw_only=True, eq=False)
class SurrogateCheck:
    """The surrogate's g at real solves that it had not seen."""

    predicted: Floats
    std: Floats
    actual: Floats
    passed: bool


@dataclass(frozen=True, kw_only=True)
class Estimate(Result):
    """A probability of failure, with what it cost and how far to trust it.

    Attributes
    ----------
    method : str
        The estimator.
    probability_of_failure : float
        0 if nothing failed; `interval` then gives an upper bound.
    reliability_index : float
        -Phi^-1 of the probability.
    cov : float or None
        The coefficient of variation. None for FORM and SORM, and when nothing failed.
    interval : (float, float) or None
        95%. None for FORM and SORM, whose error is not known.
    evaluations : int
        Calls of the real model.
    seed : int or None
        The seed that gives this result again.
    warnings : tuple of str
        Reasons for care, each with its remedy.
    seconds : float
        Wall time.
    converged : bool
        Whether the method met its own stopping rule and checks.
    basis : str
        What the value was computed on: the real model, a surrogate, or an approximation.
    modes : tuple of Mode
        Each failure mode's `name`, `probability_of_failure` and `interval`.
    levels : tuple of float
        The thresholds on g of a subset simulation.
    design_points : tuple of DesignPoint
        The most likely failures, nearest first.
    effective_sample_size : float or None
        How many independent failures of equal weight the estimate is worth. A few mean that a few
        samples dominate it. None if there are no samples.
    surrogate_cov : float
        The part of `cov` that is due to a surrogate. The parts add in squares.
    samples : Samples or None
        Margins `g` and their `weight`, with the normals `u` of the rows `kept`.
    check : SurrogateCheck or None
        A surrogate's `predicted`, `std` and `actual` margins at solves that it had not seen.
    """

    method: str
    probability_of_failure: float
    reliability_index: float
    cov: float | None
    interval: tuple[float, float] | None
    evaluations: int
    seed: int | None
    warnings: tuple[str, ...] = ()
    seconds: float = field(default=0.0, compare=False)
    converged: bool = True
    basis: str = "real model"
    modes: tuple[Mode, ...] = ()
    levels: tuple[float, ...] = ()
    design_points: tuple[DesignPoint, ...] = ()
    effective_sample_size: float | None = None
    surrogate_cov: float = field(default=0.0, repr=False)
    samples: Samples | None = field(default=None, repr=False, compare=False)
    check: SurrogateCheck | None = field(default=None, repr=False, compare=False)

    @property
    def design_point(self) -> Floats | None:
        """The standard normals of the nearest design point, if the method looked for one."""
        return self.design_points[0].u if self.design_points else None

    def probability_below(self, threshold: float) -> Bounded:
        """P(g < threshold) and its sampling interval, with no new call of the model.

        Parameters
        ----------
        threshold : float
            A margin. For soil, the factor of safety less 1.

        Returns
        -------
        Bounded
            The `value`, and its 95% `interval`.
        """
        samples = self._samples()
        if not threshold <= samples.reach:
            raise InputError(
                f"The samples of {self.method} describe g only up to {samples.reach:g}, not "
                f"{threshold:g}. Use subset simulation for the whole distribution."
            )
        return samples.probability(samples.g < threshold)

    def quantile(self, p: float) -> Bounded:
        """The value that g falls below with probability p, and its sampling interval.

        Parameters
        ----------
        p : float
            A probability that the samples reach.

        Returns
        -------
        Bounded
            The `value`, and its 95% `interval`.
        """
        return self._samples().quantile(between("p", p, 0, 1))

    def _samples(self) -> Samples:
        if self.samples is None:
            raise InputError(f"{self.method} draws no samples. Use a sampling method.")
        return self.samples


def report(model: Model, method: str, probability: float, **fields: Any) -> Estimate:
    """An estimate, with the index, count, seed and time filled in."""
    known: dict[str, Any] = {"cov": None, "interval": None, "seed": model.seed} | fields
    return Estimate(
        method=method,
        probability_of_failure=float(probability),
        reliability_index=float(-ndtri(probability)) + 0.0,
        evaluations=model.evaluations,
        seconds=model.seconds,
        **known,
    )


def summarise(
    model: Model,
    method: str,
    samples: Samples,
    *,
    warnings: Sequence[str] = (),
    unseen_modes: Sequence[float] = (),
    **fields: Any,
) -> Estimate:
    """The estimate that weighted samples give. `unseen_modes` bounds modes that never failed."""
    failed = samples.g < 0
    probability, interval = samples.probability(failed)
    count, cov = samples.effective_count(failed), samples.cov(failed)
    # A mode that no sample shows is a small part of the system's failures, if it is part of them.
    small_part = interval[1] * min(1.0, 3.7 / max(count, 1.0)) if model.system is None else 1.0
    bounds = unseen_modes or [small_part] * samples.modes.shape[1]
    modes = []
    for name, margins, bound in zip(model.mode_names, samples.modes.T, bounds, strict=False):
        value, limits = samples.probability(margins < 0, bound)
        modes.append(Mode(name=name, probability_of_failure=value, interval=limits))
    return report(
        model,
        method,
        probability,
        cov=cov if math.isfinite(cov) else None,
        interval=interval,
        warnings=(*warnings, *_scarcity(count, interval[1])),
        modes=tuple(modes),
        effective_sample_size=count,
        samples=samples,
        **fields,
    )


def _scarcity(count: float, upper: float) -> list[str]:
    if count == 0:
        return notices("no-failure")(
            f"No sample failed. The probability is reported as 0, and is below {upper:.2g}."
        )
    if count < FEW_FAILURES:
        return notices("few-samples")(
            f"The estimate rests on the equivalent of only {count:.1f} independent failures, so "
            "read the interval rather than the value. More samples will narrow it."
        )
    return []
