"""What the empirical models share: a lognormal slip, and a chance that there is none."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from slopewise.arrays import Floats

CENTIMETRE = 0.01
LEAST_KH = 0.01  # the parabolas of Bray's models turn over below it
_LEAST_SHAKING = 1e-9  # in place of 0, which has no logarithm


class Prediction(NamedTuple):
    """ln D is normal, with D in cm, given a slip that is not negligible."""

    log_median: Any
    log_std: Any
    sliding: Any  # the probability of such a slip

    @property
    def median(self) -> Floats:
        """In metres."""
        return CENTIMETRE * np.exp(self.log_median)

    def exceeding(self, allowable: float) -> Floats:
        """P(D > d) = P1 Phi((ln D - ln d) / sigma), for a d in metres."""
        excess = self.log_median - np.log(allowable / CENTIMETRE)
        return self.sliding * ndtr(excess / self.log_std)


@dataclass(frozen=True)
class EmpiricalModel:
    """`equation` takes ky, and then keys of [earthquake] by name. `pgv` is in m/s.

    `ranges` are those of the data that it was fitted to.
    """

    name: str
    equation: Callable[..., Prediction]
    ranges: Mapping[str, tuple[float, float]]
    negligible: float = 0.0  # m
    rigid_period: float | None = None  # below which `sa` is the peak acceleration

    @property
    def reads(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.equation).parameters)[1:]

    def predict(self, critical_kh: Any, shaking: Mapping[str, Any]) -> Prediction:
        """Arrays broadcast."""
        own = {key: np.maximum(shaking[key], _LEAST_SHAKING) for key in self.reads}
        return self.equation(np.maximum(critical_kh, LEAST_KH), **own)


def of_rigid_slide(ratio: Floats, log_median: Floats, log_std: Any) -> Prediction:
    """A rigid slide moves exactly when ky / PGA is below 1."""
    return Prediction(np.where(ratio < 1, log_median, -np.inf), log_std, 1.0 * (ratio < 1))
