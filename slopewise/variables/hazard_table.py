"""A distribution given as a table of exceedance probabilities, such as a hazard curve."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.variables.distributions import Distribution, Scores, log_normal_density

if TYPE_CHECKING:
    from slopewise.variables.joint_distribution import Variables

_IF_CUMULATIVE = "If these are probabilities of not exceeding, give 1 less each."


@dataclass(frozen=True)
class Table(Distribution):
    """P(X > x) is log-linear between the points, and along the last two beyond them.

    What is left below the first point is put at it. The first exceedance of 0 ends the curve there,
    and that last span is linear. No load falls within a span that is level.

    Parameters
    ----------
    values : tuple of float
        Rising.
    exceedance : tuple of float
        The probability of exceeding each value: never rising, from at most 1.
    """

    values: tuple[float, ...]
    exceedance: tuple[float, ...]

    def __post_init__(self) -> None:
        x, p = self.values, self.exceedance
        if len(x) != len(p) or len(x) < 2:
            raise InputError(
                f"A table needs an exceedance for each of two or more values. It has {len(x)} "
                f"values and {len(p)} exceedances."
            )
        if max(p) > 1 or min(p) < 0:
            raise InputError(
                f"An exceedance of {max(p) if max(p) > 1 else min(p):g} is no probability. For a "
                "return period of T years give 1 / T, and for a percentage, a fraction."
            )
        for i in range(1, len(x)):
            if x[i] <= x[i - 1]:
                raise InputError(f"The values must rise, and {x[i]:g} follows {x[i - 1]:g}.")
            if p[i] > p[i - 1]:
                only_rises = all(a <= b for a, b in pairwise(p))
                raise InputError(
                    f"The exceedance must fall, and it goes from {p[i - 1]:g} at {x[i - 1]:g} to "
                    f"{p[i]:g} at {x[i]:g}. {_IF_CUMULATIVE if only_rises else 'Check those two.'}"
                )
        if not p[0]:
            raise InputError("Every exceedance is 0, so no load occurs. Begin the table lower.")
        end = p.index(0) + 1 if 0 in p else len(p)
        if p[end - 1] == p[end - 2]:
            raise InputError(
                f"The exceedance stays at {p[-1]:g} up to the last value, so the curve has no "
                "course beyond it. Add a value with a lower exceedance, or with 0."
            )
        object.__setattr__(self, "values", x[:end])
        object.__setattr__(self, "exceedance", p[:end])

    @cached_property
    def mean(self) -> float:  # type: ignore[override]
        return self.values[0] + self._moments[0]

    @cached_property
    def std(self) -> float:  # type: ignore[override]
        return math.sqrt(self._moments[1] - self._moments[0] ** 2)

    def from_standard(self, z: Floats) -> Floats:
        return self._at(special.log_ndtr(-z))[0]

    def derivative(self, z: Floats) -> Floats:
        log_p = special.log_ndtr(-z)
        return self._at(log_p)[1] * np.exp(log_normal_density(z) - log_p)

    def scores(self, z: Floats) -> Scores:
        return None, None

    def exceeding(self, x: Floats) -> Floats:
        """P(X > x), within the table."""
        values, p = np.array(self.values), np.array(self.exceedance)
        curved = np.exp(np.interp(x, values[p > 0], np.log(p[p > 0])))
        return np.where(x > values[p > 0][-1], np.interp(x, values, p), curved)

    def _at(self, log_p: Floats) -> tuple[Floats, Floats]:
        """The value that is exceeded with this probability, and its slope by -ln p."""
        x, p = np.array(self.values), np.array(self.exceedance)
        logs = np.log(np.maximum(p, 1e-300))
        span = np.clip(np.searchsorted(-logs, -log_p) - 1, 0, len(x) - 2)
        fall, width = np.maximum(logs[span] - log_p, 0), np.diff(x)[span]
        drop, is_last = -np.diff(logs)[span], p[span + 1] == 0
        rate = width / np.where(drop > 0, drop, np.inf)
        gain = np.where(is_last, -width * np.expm1(-fall), rate * fall)
        return x[span] + gain, np.where(is_last, width * np.exp(-fall), rate) * (log_p < logs[0])

    @cached_property
    def _moments(self) -> tuple[float, float]:
        """The first two moments of X less the first value: the integrals of p and of 2 x p."""
        first = second = 0.0
        for i in range(len(self.values) - 1):
            a, b = (self.values[k] - self.values[0] for k in (i, i + 1))
            p, q = self.exceedance[i : i + 2]
            if q == 0:
                return first + p * (b - a) / 2, second + p * (b - a) * (2 * a + b) / 3
            if q == p:
                first, second = first + p * (b - a), second + p * (b * b - a * a)
                continue
            rate = (b - a) / math.log(p / q)
            q *= i < len(self.values) - 2  # the last span goes on without end
            first += rate * (p - q)
            second += 2 * rate * ((a + rate) * p - (b + rate) * q)
        return first, second


def hazard_tables(variables: "Variables") -> dict[str, Table]:
    laws = {each.name: each.distribution for each in variables.variables}
    return {name: law for name, law in laws.items() if isinstance(law, Table)}


def rare_hazards(variables: "Variables") -> list[str]:
    """The tables that are at their first value at least half the time."""
    return [name for name, law in hazard_tables(variables).items() if law.exceedance[0] <= 0.5]
