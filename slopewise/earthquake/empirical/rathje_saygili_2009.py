"""Rathje and Saygili (2009), Bulletin of the New Zealand Society for Earthquake Engineering 42."""

import numpy as np

from slopewise.arrays import Floats
from slopewise.earthquake.empirical.protocol import EmpiricalModel, Prediction, of_rigid_slide
from slopewise.earthquake.empirical.saygili_rathje_2008 import RANGES


def predict(ky: Floats, pga: Floats, magnitude: Floats) -> Prediction:
    """The slip of a rigid slide, in the form that needs a hazard curve of the PGA alone."""
    r = np.minimum(ky / pga, 1)
    of_ratio = 4.89 + r * (-4.85 + r * (-19.64 + r * (42.49 - 29.06 * r)))
    log_median = of_ratio + 0.72 * np.log(pga) + 0.89 * (magnitude - 6)
    return of_rigid_slide(r, log_median, 0.732 + 0.789 * r - 0.539 * r**2)


MODEL = EmpiricalModel("rathje-saygili-2009", predict, RANGES)
