"""Bray and Macedo (2019), Journal of Geotechnical and Geoenvironmental Engineering 145(12)."""

import numpy as np
from scipy.special import ndtr

from slopewise.arrays import Floats
from slopewise.earthquake.empirical import bray_travasarou_2007
from slopewise.earthquake.empirical.protocol import EmpiricalModel, Prediction

SHORT_PERIOD, LONG_PERIOD = 0.1, 0.7  # s


def predict(ky: Floats, sa: Floats, magnitude: Floats, slide_period: float) -> Prediction:
    """The slip of a coupled flexible slide in a crustal earthquake with no near-fault pulse.

    `sa` is at 1.3 times the slide's period and 5% damping. Transcriptions of the paper differ on
    the sign of 0.62 Ts, which counts only beyond `LONG_PERIOD`.
    """
    x, y, period = np.log(ky), np.log(sa), slide_period
    constant = -5.981 + 3.223 * period - 0.945 * period**2
    if period < SHORT_PERIOD:
        constant = -4.684 - 9.471 * period
    log_median = constant - 2.482 * x - 0.244 * x**2 + 0.344 * x * y + 2.649 * y - 0.090 * y**2
    if period <= LONG_PERIOD:
        index = -2.48 - 2.97 * x - 0.12 * x**2 - 0.72 * period * x + 1.70 * period + 2.78 * y
    else:
        index = -3.42 - 4.93 * x - 0.30 * x**2 - 0.35 * period * x - 0.62 * period + 2.86 * y
    return Prediction(log_median + 0.603 * magnitude, 0.72, ndtr(index))


# Its own ranges are not known, so it has those of the earlier model.
MODEL = EmpiricalModel("bray-macedo-2019", predict, bray_travasarou_2007.RANGES, 0.005, 0.01)
