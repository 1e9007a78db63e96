"""The first mode of a shear beam, which stands for a slide that is not rigid.

With w = 2 pi / Ts, the damping xi, the mode's displacement q and the slip s,

    q'' + 2 xi w q' + w^2 q = -(4 / pi) (a - s''),        k = a - s'' + (2 / pi) q''

where k is the shear on the base over the weight (Rathje and Bray 1999). The soil is linear. The
trapezoid rule integrates it, and is stable however short the period is.
"""

import math
from typing import NamedTuple

from slopewise.arrays import Floats
from slopewise.simd import inline

PARTICIPATION, MEAN_SHAPE = 4 / math.pi, 2 / math.pi
# A part of a step is at most this share of the period, and at most this long.
PERIOD_SHARE, LONGEST_PART = 0.01, 0.00125
MOST_PARTS = 64
FREE_PERIODS = 10  # for which the beam goes on swinging after the record


class Beam(NamedTuple):
    stiffness: float  # w^2
    viscosity: float  # 2 xi w
    part: float  # s, of one step of the integration
    parts: int  # in each step of the record
    free_steps: int  # of the record's length, after its end

    @classmethod
    def of(cls, period: float, damping: float, step: float) -> "Beam":
        frequency, longest = 2 * math.pi / period, min(PERIOD_SHARE * period, LONGEST_PART)
        parts = min(math.ceil(step / longest - 1e-6), MOST_PARTS) or 1
        free_steps = math.ceil(FREE_PERIODS * period / step)
        return cls(frequency**2, 2 * damping * frequency, step / parts, parts, free_steps)


@inline
def compliance(beam: Beam, mass: float) -> float:
    """The change of q' in one part, for a unit impulse."""
    return 1 / (mass + beam.part * (beam.viscosity / 2 + beam.part * beam.stiffness / 4))


@inline
def restoring_impulse(beam: Beam, sway: float, rate: float) -> float:
    """That of the spring and the dashpot in one part, if q' stayed as it is."""
    return beam.part * (beam.viscosity * rate + beam.stiffness * (sway + beam.part * rate / 2))


@inline
def ends_of_step(ground: Floats, scale: float, index: int) -> tuple[float, float]:
    """The ground's acceleration before and after the step that ends at this sample."""
    if index >= len(ground):
        return 0.0, 0.0
    return scale * ground[index - 1], scale * ground[index]
