"""Saygili and Rathje (2008), Journal of Geotechnical and Geoenvironmental Engineering 134(6)."""

import numpy as np

from slopewise.arrays import Floats
from slopewise.earthquake.empirical.protocol import (
    CENTIMETRE,
    EmpiricalModel,
    Prediction,
    of_rigid_slide,
)

RANGES = {"critical_kh": (0.05, 0.3)}


def predict(ky: Floats, pga: Floats, pgv: Floats) -> Prediction:
    """The slip of a rigid slide, from the peaks of the ground's acceleration and velocity."""
    r = np.minimum(ky / pga, 1)
    of_ratio = -1.56 + r * (-4.58 + r * (-20.84 + r * (44.75 - 30.50 * r)))
    log_median = of_ratio - 0.64 * np.log(pga) + 1.55 * np.log(pgv / CENTIMETRE)
    return of_rigid_slide(r, log_median, 0.41 + 0.52 * r)


MODEL = EmpiricalModel("saygili-rathje-2008", predict, RANGES)
