"""The relative permeability kr, and the water W in a unit of volume, at a pressure head p.

W = (saturated - residual) Se + specific storage * max(p, 0)
van Genuchten (1980), Mualem (1976):  Se = (1 + |alpha p|^n)^-m,  m = 1 - 1/n,
                                      kr = sqrt(Se) (1 - (1 - Se^(1/m))^m)^2
Gardner (1958):                       Se = kr = exp(alpha p)
"""

import math
from typing import Any

import numpy as np

from slopewise.arrays import Ints
from slopewise.section import Material
from slopewise.simd import inline

# The floor on kr lets water through dry soil. With no curve it is this share of the tightest soil's
# permeability, since a lower one only slows the iteration.
LEAST_KR, DRY_SHARE = 1e-9, 1e-5
CHORD = 1e-3  # of 1 / alpha: about a millimetre of suction in a clay

# One material at one node. An alpha of 0 stands for no curve, and an n of 0 for Gardner's.
CURVE = np.dtype(
    [
        ("node", "u4"),
        ("volume", "f8"),
        ("least_kr", "f8"),
        ("alpha", "f8"),
        ("n", "f8"),
        ("drainable", "f8"),  # the saturated water content less the residual
        ("specific_storage", "f8"),
    ],
    align=True,
)


def curves_of(materials: tuple[Material, ...], material: Ints) -> np.ndarray:
    """A row for each entry of `material`."""
    table = np.zeros(len(materials), CURVE)
    tightest = min(each.permeability or 1 for each in materials)
    for row, each in zip(table, materials, strict=True):
        row["least_kr"] = DRY_SHARE * tightest / (each.permeability or 1)
        row["specific_storage"] = each.specific_storage or 0
        if curve := each.retention:
            row["least_kr"] = min(row["least_kr"], LEAST_KR)
            row["alpha"], row["n"] = curve.alpha, curve.n or 0
            row["drainable"] = curve.saturated - curve.residual if curve.saturated else 0
    return table[material]


@inline
def _van_genuchten(s: float, n: float) -> tuple[float, float, float, float]:
    """ln(kr) and Se at s = |alpha p|, each with its slope by s."""
    m, log_power = 1 - 1 / n, min(max(n * math.log(s), -600.0), 600.0)
    power = math.exp(log_power)
    log_saturation = -m * math.log1p(power)
    rest = -math.expm1(-m * math.log1p(1 / power))  # 1 - (1 - Se^(1/m))^m
    rate, saturation = (n - 1) / (s * (1 + power)), math.exp(log_saturation)
    by_s = -rate * (0.5 * power + 2 * (1 - rest) / rest)
    return 0.5 * log_saturation + 2 * math.log(rest), by_s, saturation, -saturation * rate * power


@inline
def at_pressure(curve: Any, p: float) -> tuple[float, float, float, float]:
    """ln(kr) and W, each with its slope by p. Without a curve, kr is left to the links.

    kr falls no faster than to 0 at alpha p = -CHORD. Without that, van Genuchten's has an infinite
    slope at p = 0 for n < 2.
    """
    if p > -1e-12:
        return 0.0, 0.0, curve.drainable + curve.specific_storage * p, curve.specific_storage
    if curve.alpha == 0:
        return 0.0, 0.0, 0.0, 0.0
    s = -curve.alpha * p
    if curve.n > 0:
        log_kr, by_s, saturation, rate = _van_genuchten(s, curve.n)
    else:
        log_kr, by_s, saturation = -s, -1.0, math.exp(-min(s, 600.0))
        rate = -saturation
    if s < CHORD and log_kr < math.log1p(-s / CHORD):
        log_kr, by_s = math.log1p(-s / CHORD), -1 / (CHORD - s)
    stored, capacity = curve.drainable * saturation, -curve.drainable * curve.alpha * rate
    return log_kr, -curve.alpha * by_s, stored, capacity
