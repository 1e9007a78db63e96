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
    """kr and Se at s = |alpha p|, each with its slope by s."""
    m, power = 1 - 1 / n, math.exp(n * math.log(s))
    saturation = math.exp(-m * math.log(1 + power))
    rest = power / s * saturation  # (1 - Se^(1/m))^m
    rate = (n - 1) / (s * (1 + power))
    root = math.sqrt(saturation) * (1 - rest)
    by_s = -root * rate * (0.5 * power * (1 - rest) + 2 * rest)
    return root * (1 - rest), by_s, saturation, -saturation * rate * power


@inline
def at_pressure(curve: Any, p: float, chord: float) -> tuple[float, float, float, float]:
    """kr and W, each with its slope by p. kr falls no faster than to 0 in a suction of `chord`.

    Without that, van Genuchten's has an infinite slope at p = 0 for n < 2.
    """
    if p > -1e-12:
        return 1.0, 0.0, curve.drainable + curve.specific_storage * p, curve.specific_storage
    kr = by_s = saturation = rate = 0.0
    if curve.n > 0:
        kr, by_s, saturation, rate = _van_genuchten(-curve.alpha * p, curve.n)
    elif curve.alpha > 0:
        kr = saturation = math.exp(max(curve.alpha * p, -200.0))
        by_s = rate = -kr
    stored, capacity = curve.drainable * saturation, -curve.drainable * curve.alpha * rate
    if kr < 1 + p / chord:
        return 1 + p / chord, 1 / chord, stored, capacity
    return kr, -curve.alpha * by_s, stored, capacity
