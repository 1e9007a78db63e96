"""How the probability of failure changes with each variable's mean and standard deviation."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.reliability.estimate import Estimate
from slopewise.reliability.weighted_samples import Samples
from slopewise.results import Result

Scores = Callable[[Floats], Mapping[str, tuple[Floats | None, Floats | None]]]


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Result):
    """dPf/d(mean) and dPf/d(std), with their standard errors. None where a law has no such thing.

    The scaled values are multiplied by std / Pf, so that variables can be compared: -1 means that
    adding a tenth of a standard deviation lowers Pf by about a tenth.

    Attributes
    ----------
    variable : str
        Its name.
    to_mean : float or None
        dPf/d(mean), per unit of the variable.
    to_mean_error : float or None
        Its standard error.
    to_std : float or None
        dPf/d(std), per unit of the variable.
    to_std_error : float or None
        Its standard error.
    scaled_mean : float or None
        `to_mean` times std / Pf.
    scaled_mean_error : float or None
        Its standard error.
    scaled_std : float or None
        `to_std` times std / Pf.
    scaled_std_error : float or None
        Its standard error.
    """

    variable: str
    to_mean: float | None = None
    to_mean_error: float | None = None
    to_std: float | None = None
    to_std_error: float | None = None
    scaled_mean: float | None = None
    scaled_mean_error: float | None = None
    scaled_std: float | None = None
    scaled_std_error: float | None = None


def sensitivities(
    estimate: Estimate, scores: Scores, stds: Mapping[str, float]
) -> tuple[Sensitivity, ...]:
    """dPf/dt = Pf E[d ln f / dt | failure], from the samples already drawn (Wu 1994).

    Parameters
    ----------
    estimate : Estimate
        A result that holds samples.
    scores : callable
        From standard normals to each variable's d ln f / d(mean) and d ln f / d(std), where f
        is the joint density. `Variables.scores` is one.
    stds : mapping
        Each variable's standard deviation, in its own unit.

    Returns
    -------
    tuple of Sensitivity
        Ranked by the size of the scaled sensitivity to the mean. Empty when no sample failed.
    """
    samples = estimate.samples
    if samples is None:
        return ()
    failing = samples.g[samples.kept] < 0
    if not failing.any():
        return ()
    rows, records = samples.kept[failing], []
    for name, pair in scores(samples.u[failing]).items():
        fields: dict[str, float] = {}
        for parameter, score in zip(("mean", "std"), pair, strict=True):
            if score is not None and np.isfinite(score).all():
                mean, error, ratio_error = _failing_mean(samples, rows, score)
                fields |= {
                    f"to_{parameter}": mean * estimate.probability_of_failure,
                    f"to_{parameter}_error": error * estimate.probability_of_failure,
                    f"scaled_{parameter}": mean * stds[name],
                    f"scaled_{parameter}_error": ratio_error * stds[name],
                }
        records.append(Sensitivity(variable=name, **fields))
    return tuple(sorted(records, key=lambda record: -abs(record.scaled_mean or 0.0)))


def _failing_mean(samples: Samples, rows: Ints, score: Floats) -> tuple[float, float, float]:
    """The weighted mean, and its standard error with and without that of Pf itself."""
    shares = samples.weight[rows] / samples.weight[rows].sum()
    mean = float(shares @ score)
    whole, centred = (samples.variance(rows, shares * (score - shift)) for shift in (0.0, mean))
    # Failures from very few ancestors agree with each other, which says nothing of the error.
    count = samples.effective_count(np.isin(np.arange(len(samples.g)), rows))
    if count < 3:
        centred = max(
            centred, float(shares @ (score - mean) ** 2), float(shares @ score**2) / count
        )
    return mean, math.sqrt(whole), math.sqrt(centred)
