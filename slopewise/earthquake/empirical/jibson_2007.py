"""Jibson (2007), Engineering Geology 91, equation 7."""

import numpy as np

from slopewise.arrays import Floats
from slopewise.earthquake.empirical.protocol import EmpiricalModel, Prediction, of_rigid_slide

RANGES = {"critical_kh": (0.05, 0.4), "magnitude": (5.3, 7.6)}


def predict(ky: Floats, pga: Floats, magnitude: Floats) -> Prediction:
    """The slip of a rigid slide. The equation and its scatter are in base 10."""
    ratio = np.minimum(ky / pga, 1)
    reserve = np.log10(np.maximum(1 - ratio, 1e-300))
    log10 = -2.710 + 2.335 * reserve - 1.478 * np.log10(ratio) + 0.424 * magnitude
    return of_rigid_slide(ratio, np.log(10) * log10, np.log(10) * 0.454)


MODEL = EmpiricalModel("jibson-2007", predict, RANGES)
