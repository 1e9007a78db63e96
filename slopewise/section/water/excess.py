"""The pore pressure that is left under a load, in soil that has not yet consolidated."""

from typing import NamedTuple

from slopewise.arrays import Floats
from slopewise.section.batch import Gradient, Sample


class Excess(NamedTuple):
    """u = (1 - U) q, directly under the strip and below the water table (Terzaghi 1943)."""

    shares: Floats  # (pressures, points)

    def __call__(self, sample: Sample) -> Floats:
        return sample["pressure"] @ self.shares

    def pullback(self, sample: Sample, gradient: Floats) -> Gradient:
        return {"pressure": self.shares @ gradient}
