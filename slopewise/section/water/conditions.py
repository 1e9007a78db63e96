"""What a study says of its seepage and drawdown. The package `seepage` solves the flow."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

Line = tuple[tuple[float, float], ...]
LEFT, RIGHT, RAIN = range(3)  # the first of `Seepage.values`


@dataclass(frozen=True)
class Retention:
    """The soil-water retention curve. `alpha` is per unit of length, and `n` is van Genuchten's."""

    model: Literal["van-genuchten", "gardner"]
    alpha: float
    n: float | None = None
    saturated: float | None = None  # volumetric water contents
    residual: float = 0.0


@dataclass(frozen=True)
class TimeSeries:
    """Linear between its points, and constant beyond them. A repeated time is a step."""

    times: tuple[float, ...]
    values: tuple[float, ...]

    @classmethod
    def constant(cls, value: float) -> "TimeSeries":
        return cls((0.0,), (value,))

    @property
    def changes(self) -> bool:
        return len(set(self.values)) > 1

    def before(self, time: float) -> float:
        """The value just before this time, so that a step has not yet happened."""
        later = int(np.searchsorted(self.times, time))
        span = slice(max(later - 1, 0), later + 1)
        return float(np.interp(time, self.times[span], self.values[span]))


@dataclass(frozen=True)
class FlowBoundary:
    along: Line
    type: Literal["drain", "head", "flux", "impervious"]
    value: TimeSeries | None = None  # the head, or the inflow for each unit of length


@dataclass(frozen=True)
class Seepage:
    """The boundary conditions at mean values."""

    unit_weight: float  # of water
    left_level: TimeSeries | None = None
    right_level: TimeSeries | None = None
    rain: TimeSeries | None = None
    boundaries: tuple[FlowBoundary, ...] = ()
    cutoffs: tuple[Line, ...] = ()
    times: tuple[float, ...] = ()  # of the results; none in steady flow
    elements: int | None = None
    has_default_times: bool = field(default=False, compare=False)

    @property
    def values(self) -> list[TimeSeries | None]:
        """The boundaries' values, in the order of the columns of a sample's `boundary_values`."""
        own = [each.value for each in self.boundaries]
        return [self.left_level, self.right_level, self.rain, *own]

    @property
    def first_values(self) -> list[float]:
        return [each.values[0] if each else 0.0 for each in self.values]

    @property
    def bends(self) -> list[float]:
        """The times at which a level or rate changes its course."""
        return sorted({t for each in self.values if each and each.changes for t in each.times})

    @cached_property
    def jumps(self) -> set[float]:
        """The times at which a value changes at once."""
        pairs = (pair for each in self.values if each for pair in pairwise(each.times))
        return {time for time, later in pairs if time == later}


@dataclass(frozen=True)
class Drawdown:
    """The water afterwards: a line, or else new levels for the steady flow."""

    method: Literal["three-stage", "b-bar"]
    phreatic: Line | None = None
    left_level: float | None = None
    right_level: float | None = None
