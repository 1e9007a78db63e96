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


Row = tuple[float, float, float]  # the coefficients of q, q' and the impulse of a - s''


class Beam(NamedTuple):
    stiffness: float  # w^2
    viscosity: float  # 2 xi w
    part: float  # s, of one step of the integration
    parts: int  # in each step of the record
    free_steps: int  # of the record's length, after its end
    stuck: tuple[Row, Row]  # q and q' after one part
    slipping: tuple[Row, Row]  # the same, under the impulse of ky

    @classmethod
    def of(cls, period: float, damping: float, step: float) -> "Beam":
        frequency, longest = 2 * math.pi / period, min(PERIOD_SHARE * period, LONGEST_PART)
        parts = min(math.ceil(step / longest - 1e-6), MOST_PARTS) or 1
        own = frequency**2, 2 * damping * frequency, step / parts
        stuck, slipping = (_trapezoid(*own, mass) for mass in (1, 1 - PARTICIPATION * MEAN_SHAPE))
        return cls(*own, parts, math.ceil(FREE_PERIODS * period / step), stuck, slipping)


def _trapezoid(stiffness: float, viscosity: float, part: float, mass: float) -> tuple[Row, Row]:
    resisted = part * (viscosity + part * stiffness / 2)
    # The change of q', for each of the three.
    a, b, c = (-x / (mass + resisted / 2) for x in (part * stiffness, resisted, PARTICIPATION))
    return (1 + part * a / 2, part * (1 + b / 2), part * c / 2), (a, 1 + b, c)


@inline
def advanced(
    rows: tuple[Row, Row], sway: float, rate: float, impulse: float
) -> tuple[float, float]:
    """q and q' after one part."""
    (a, b, c), (d, e, f) = rows
    return a * sway + (b * rate + c * impulse), d * sway + (e * rate + f * impulse)


@inline
def ends_of_step(ground: Floats, scale: float, index: int) -> tuple[float, float]:
    """The ground's acceleration before and after the step that ends at this sample."""
    if index >= len(ground):
        return 0.0, 0.0
    return scale * ground[index - 1], scale * ground[index]
