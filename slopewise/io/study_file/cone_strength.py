"""Undrained strength from cone resistance (Lunne, Robertson and Powell 1997).

qt = qc + (1 - a) u2, and su = (qt - sigma_v) / Nkt. It holds for saturated clay and peat only.
"""

import math
from dataclasses import replace

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.errors import InputError
from slopewise.io.formats.hole_logs import Log
from slopewise.io.study_file.place_readings import Placed
from slopewise.io.study_file.site_schema import ReadingsTable
from slopewise.section import Cells, CrossSection, mean_batch
from slopewise.units import STRESS, System

# Deltares' defaults: Nkt has a c.o.v. of 0.25, and three quarters of its variance is shared.
NKT = 20.0
OWN_COV, SHARED_COV = 0.25 * math.sqrt(0.25), 0.25 * math.sqrt(0.75)
SAND = 4000.0  # kPa of net resistance, which only hard clay reaches
INTERVAL = 0.2  # m, over which readings are averaged; about the depth that a cone feels at once
VACUUM, MOST_RESISTANCE = -101.3, 150_000.0  # kPa
IMPOSSIBLE = "a resistance that no cone can read"


def corrected_resistance(log: Log, area_ratio: float | None) -> Floats:
    """The corrected cone resistance qt. Where u2 was not measured it is qc, which errs low."""
    pressure = _pressures(log)
    ratio = np.broadcast_to(area_ratio or log.area_ratio, log.values.shape)
    is_needed = (pressure != 0) & np.isfinite(log.values)
    if not ((ratio > 0) & (ratio <= 1))[is_needed].all():
        raise InputError(
            f"{log.name} has pore pressures, but no area ratio between 0 and 1 to correct its cone "
            "resistance by. Give the cone's area_ratio, which is usually near 0.8."
        )
    return log.values + np.where(is_needed, (1 - ratio) * pressure, 0)


def _pressures(log: Log) -> Floats:
    return np.zeros(1) if log.pore_pressure is None else np.nan_to_num(log.pore_pressure)


def with_possible_values(log: Log, pond: float, system: System, notes: list[str]) -> Log:
    """What no cone can read is a logger's code, or in another unit.

    A cone that was zeroed under a `pond` of this pressure may read that much less than a vacuum.
    """
    vacuum, most = (system.from_si(each, STRESS) for each in (VACUUM, MOST_RESISTANCE))
    unfit = np.full(len(log.values), "", dtype=object) if log.unfit is None else log.unfit.copy()
    unfit[(unfit == "") & ((log.values < vacuum) | (log.values > most))] = IMPOSSIBLE
    if log.pore_pressure is None:
        return replace(log, unfit=unfit)
    pressure = log.pore_pressure
    pressure = np.where((pressure < vacuum - pond) | (pressure > most), np.nan, pressure)
    lacks = np.isnan(pressure) & np.isfinite(log.values) & (unfit == "")
    if lacks.any() and not np.isnan(log.pore_pressure).all():
        notes.append(
            f"{log.name} has a void or impossible u2 in {lacks.sum():,} of its rows. There qt is "
            "taken as qc, which errs low."
        )
    return replace(log, unfit=unfit, pore_pressure=pressure)


def pond_pressure(section: CrossSection, x: Floats, ground_level: float | None) -> Floats:
    """The water pressure at the top of the hole, under a drawn pond or the first level of a
    reservoir.
    """
    along, levels = section.ground.T
    top = np.interp(x, along, levels)
    top = top if ground_level is None else np.fmax(ground_level, top)
    if not (seepage := section.case.seepage):
        return section.case.water.pond_pressure(x, top)
    depth = np.zeros(len(x))
    for series, way in ((seepage.left_level, 1), (seepage.right_level, -1)):
        if series:  # it reaches from its own side to where the ground first rises above it
            shore = (way * along[levels >= series.values[0]]).min(initial=np.inf)
            depth = np.fmax(depth, (way * x < shore) * (series.values[0] - top))
    return section.case.water.unit_weight * depth


def vertical_stress(
    section: CrossSection, x: Floats, y: Floats, ground_level: float | None
) -> Floats:
    """The total stress from soil when the hole was made, by the section's mean unit weights.

    Soil above the hole's own ground level is taken off, as for a dam that was built later. A hole
    that starts above the section's ground has more of the topmost soil over it.
    """
    cells = Cells.uniform(section)
    weights, ground = mean_batch(section, cells).unit_weights[0], np.interp(x, *section.ground.T)
    top = ground if ground_level is None else np.full(len(x), ground_level)
    at_cone, at_top = (cells.overburden(section, x, z).matrix() @ weights for z in (y, top))
    higher = weights[section.strata.material_at(x, ground)] * np.maximum(top - ground, 0)
    return at_cone - at_top + higher


def strengths(
    placed: Placed, kept: Bools, section: CrossSection, table: ReadingsTable, notes: list[str]
) -> Floats:
    """The x, y, offset and undrained strength of each interval of a sounding."""
    log, units = placed.log, section.units
    x, y, offset = placed.x[kept], placed.y[kept], placed.offset[kept]
    stress = vertical_stress(section, x, y, placed.ground_level)
    pond = pond_pressure(section, x, placed.ground_level)
    zeroed_at = table.zeroed_at or ("ground" if section.case.seepage else "water-surface")
    if pond.any() and not table.zeroed_at:
        notes.append(
            f"{log.name} lies under {pond.max():.3g} {units.stress} of water, which is "
            f"{'not ' if zeroed_at == 'ground' else ''}taken off its resistance. If the cone was "
            'zeroed on the bed, or pushed before the water was there, give zeroed_at = "ground". '
            'If it was zeroed above the water, give zeroed_at = "water-surface".'
        )
    if table.area_ratio and not _pressures(log).any():
        notes.append(f"area_ratio has no effect on {log.name}, which has its own qt, or no u2.")
    net = corrected_resistance(log, table.area_ratio)[kept] - stress
    if zeroed_at == "water-surface":
        net -= pond
    columns = np.array([x, y, offset, net / (table.nkt or NKT)])
    columns = averaged(y.max() - y, columns, table.interval or units.from_si(INTERVAL))
    columns[:3] = columns[:3].round(6)
    return columns


def averaged(depth: Floats, columns: Floats, interval: float) -> Floats:
    """The mean of each column over each interval of depth."""
    _, part = np.unique(np.floor(depth / interval + 1e-6), return_inverse=True)
    return np.array([np.bincount(part, column) / np.bincount(part) for column in columns])
