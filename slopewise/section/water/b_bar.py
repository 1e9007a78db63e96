"""Pore pressure in soil that has no time to drain in a drawdown."""

from typing import NamedTuple

import numpy as np

from slopewise.arrays import Floats, Ints, sum_by
from slopewise.section.batch import Gradient, Sample
from slopewise.section.water.protocol import Response


class Undrained(NamedTuple):
    """u = u_before - B-bar times the fall in the pressure of the pond above (Morgenstern 1963).

    Any suction that this gives is left out.
    """

    cell: Ints
    pressure_before: Response
    pond_before: Response
    pond: Response

    def __call__(self, sample: Sample) -> Floats:
        fall = self.pond_before(sample) - self.pond(sample)
        return np.maximum(self.pressure_before(sample) - sample["b_bar"][self.cell] * fall, 0)

    def pullback(self, sample: Sample, gradient: Floats) -> Gradient:
        gradient = gradient * (self(sample) > 0)
        fall = self.pond_before(sample) - self.pond(sample)
        by_fall = -gradient * sample["b_bar"][self.cell]
        return {
            "b_bar": sum_by(self.cell, -gradient * fall, len(sample["b_bar"])),
            **self.pond_before.pullback(sample, by_fall),
            **self.pond.pullback(sample, -by_fall),
            **self.pressure_before.pullback(sample, gradient),
        }
