"""Bray and Travasarou (2007), Journal of Geotechnical and Geoenvironmental Engineering 133(4)."""

import numpy as np
from scipy.special import ndtr

from slopewise.arrays import Floats
from slopewise.earthquake.empirical.protocol import EmpiricalModel, Prediction

RIGID_PERIOD = 0.05  # s
RANGES = {
    "critical_kh": (0.01, 0.5),
    "slide_period": (0.0, 2.0),
    "sa": (0.002, 2.7),
    "magnitude": (4.5, 8.0),
}


def predict(ky: Floats, sa: Floats, magnitude: Floats, slide_period: float) -> Prediction:
    """The slip of a coupled flexible slide in a shallow crustal earthquake.

    `sa` is at 1.5 times the slide's period and 5% damping, on its base as if that were bare. A
    slide of a shorter period than `RIGID_PERIOD` is rigid, and `sa` is then the PGA.
    """
    x, y = np.log(ky), np.log(sa)
    period, constant = (0.0, -0.22) if slide_period < RIGID_PERIOD else (slide_period, -1.10)
    log_median = constant - 2.83 * x - 0.333 * x**2 + 0.566 * x * y + 3.04 * y - 0.244 * y**2
    sliding = ndtr(-1.76 - 3.22 * x - 0.484 * period * x + 3.52 * y)
    return Prediction(log_median + 1.5 * period + 0.278 * (magnitude - 7), 0.66, sliding)


MODEL = EmpiricalModel("bray-travasarou-2007", predict, RANGES, 0.01, RIGID_PERIOD)
