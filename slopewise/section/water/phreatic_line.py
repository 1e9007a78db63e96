"""A drawn phreatic line."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from slopewise.arrays import Floats
from slopewise.section.water.protocol import SHIFT, Constant, Response, Water


@dataclass(frozen=True, eq=False, kw_only=True)
class PhreaticLine(Water):
    """The line is level beyond its ends. Soil is wet below it, and water ponds up to it.

    u is the water's unit weight times the vertical depth below the line. If the line is `inclined`,
    the flow is taken as parallel to it, and u is also times cos^2 of its slope.
    """

    line: Floats
    inclined: bool = False
    random_shift: float | None = None  # if its level is random: the mean shift, which is applied
    rise: float = 0.0  # of one sample's level above the line

    @property
    def inputs(self) -> dict[str, Any]:
        return super().inputs | ({} if self.random_shift is None else {SHIFT: [self.random_shift]})

    @property
    def jumps(self) -> Floats:
        return self.line[:, 0] if self.inclined else np.empty(0)

    def pond_level(self, x: Floats) -> Floats:
        return np.interp(x, *self.line.T) + self.rise

    def head_share(self, x: Floats) -> Floats | float:
        """The pressure head over the depth below the line."""
        if not self.inclined:
            return 1.0
        run, rise = np.diff(self.line, axis=0).T
        return np.r_[1, run**2 / (run**2 + rise**2), 1][np.searchsorted(self.line[:, 0], x)]

    def pore_pressure(self, x: Floats, y: Floats) -> Response:
        return Constant(self.pond_pressure(x, y) * self.head_share(x))

    def shifted(self, rise: float) -> Self:
        return self if rise == self.rise else replace(self, rise=rise)

    def fixed_at(self, rise: float) -> Self:
        return replace(self, line=self.line + np.array([0, rise]), random_shift=None, rise=0.0)

    def seepage_force(self, x: Floats) -> Floats:
        run, rise = np.diff(self.line, axis=0).T
        slope = np.r_[0, rise / run, 0][np.searchsorted(self.line[:, 0], x)]
        return (self.unit_weight * self.head_share(x) * np.array([-slope, np.ones(len(x))])).T
