"""Undrained strength from cone resistance (Lunne, Robertson and Powell 1997).

qt = qc + (1 - a) u2, and su = (qt - sigma_v) / Nkt. It holds for saturated clay and peat only.
"""

import math

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.formats.hole_logs import Log
from slopewise.section import Cells, Section, Soils

# Deltares' defaults: Nkt has a c.o.v. of 0.25, and three quarters of its variance is shared.
NKT = 20.0
OWN_COV, SHARED_COV = 0.25 * math.sqrt(0.25), 0.25 * math.sqrt(0.75)
SAND = 4000.0  # kPa of net resistance, which only hard clay reaches
INTERVAL = 0.2  # m, over which readings are averaged; about the depth that a cone feels at once


def corrected_resistance(log: Log, area_ratio: float | None) -> Floats:
    """Where u2 was not measured, qt is taken as qc, which errs low."""
    pressure = np.nan_to_num(0.0 if log.pore_pressure is None else log.pore_pressure)
    ratio = area_ratio or log.area_ratio
    if not np.any(pressure * np.isfinite(log.values)):
        return log.values
    if ratio is None or not 0 < ratio <= 1:
        raise InputError(
            f"{log.name} has pore pressures, but no area ratio between 0 and 1 to correct its cone "
            "resistance by. Give the cone's area_ratio, which is usually near 0.8."
        )
    return log.values + (1 - ratio) * pressure


def vertical_stress(section: Section, x: Floats, y: Floats, ground_level: float | None) -> Floats:
    """The total stress when the hole was made, by the section's mean unit weights.

    Soil above the hole's own ground level is taken off, as for a dam that was built later. A hole
    that starts above the section's ground has more of the topmost soil over it.
    """
    cells = Cells.uniform(section)
    weights, ground = Soils.mean(section, cells).unit_weights[0], np.interp(x, *section.ground.T)
    top = ground if ground_level is None else np.full(len(x), ground_level)
    at_cone, at_top = (cells.overburden(section, x, z).matrix() @ weights for z in (y, top))
    higher = weights[section.strata.material_at(x, ground)] * np.maximum(top - ground, 0)
    return at_cone - at_top + higher + section.water_pressure(x, np.maximum(top, ground))


def averaged(depth: Floats, columns: Floats, interval: float) -> Floats:
    """The mean of each column over each interval of depth."""
    _, part = np.unique(np.floor(depth / interval + 1e-6), return_inverse=True)
    return np.array([np.bincount(part, column) / np.bincount(part) for column in columns])
