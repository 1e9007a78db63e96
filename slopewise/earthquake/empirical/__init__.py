"""Regressions of a slide's slip on its critical kh and the shaking, one to a file.

None covers liquefaction, softening, settlement or subduction earthquakes.
"""

from slopewise.earthquake.empirical import (
    bray_macedo_2019,
    bray_travasarou_2007,
    jibson_2007,
    rathje_saygili_2009,
    saygili_rathje_2008,
)
from slopewise.earthquake.empirical.protocol import EmpiricalModel

MODELS: dict[str, EmpiricalModel] = {
    each.MODEL.name: each.MODEL
    for each in (
        bray_travasarou_2007,
        bray_macedo_2019,
        jibson_2007,
        saygili_rathje_2008,
        rathje_saygili_2009,
    )
}
