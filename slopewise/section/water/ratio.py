"""Pore pressure as a share of the weight above."""

from typing import NamedTuple

from slopewise.arrays import Floats, Ints, sum_by
from slopewise.section.batch import Gradient, Sample
from slopewise.section.water.protocol import Response

WEIGHT_SHARE = "ru"  # the array of that share


class PressureRatio(NamedTuple):
    """u = ru times the weight of the soil above (Bishop and Morgenstern 1960)."""

    cell: Ints
    overburden: Response

    def __call__(self, sample: Sample) -> Floats:
        return sample["ru"][self.cell] * self.overburden(sample)

    def pullback(self, sample: Sample, gradient: Floats) -> Gradient:
        by_ru = sum_by(self.cell, gradient * self.overburden(sample), len(sample["ru"]))
        return {"ru": by_ru, **self.overburden.pullback(sample, gradient * sample["ru"][self.cell])}
