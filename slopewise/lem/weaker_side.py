"""The bar of an Uplift-Van surface, where it runs along a boundary between two soils."""

import numpy as np

from slopewise.arrays import Floats
from slopewise.lem.slice_water import SliceWater
from slopewise.lem.slices import DrySlices
from slopewise.section import Sample, mean_batch
from slopewise.section.points import Points

ON_BOUNDARY = 1e-3  # a bar that is this near the floor of a soil lies on it


def take_weaker_side(slices: np.ndarray, dry: DrySlices, water: SliceWater) -> None:
    """Give each such base the soil beneath it, where that is the weaker, as D-Stability does.

    The strengths are compared at mean values, or at those of the sample whose water this is.
    """
    frame, section = dry.frame, dry.frame.section
    rows = np.flatnonzero(slices["taper"] == 0)
    beneath = frame.strata.material_at(slices["x"][rows], dry.y[rows] - ON_BOUNDARY)
    is_other = beneath != dry.material[rows]
    rows, beneath = rows[is_other], beneath[is_other]
    if not len(rows):
        return
    soil = water.soil or mean_batch(section, dry.cells).sample(0)
    x, y = frame.world(slices["x"][rows], dry.y[rows])
    upper = Points(section, dry.cells, dry.material[rows], x, y)
    lower = Points(section, dry.cells, beneath, x, y - ON_BOUNDARY)
    is_weaker = _strength(lower, soil) < _strength(upper, soil)
    is_apart = np.array([m.pressure_follows_weight for m in section.materials])[beneath]
    uplift = lower.pore_pressure(soil) * slices["width"][rows] * ~is_apart
    below_datum = np.maximum(frame.datums[beneath] - dry.y[rows], 0)
    for name, values in (("cell", lower.cell), ("uplift", uplift), ("below_datum", below_datum)):
        slices[name][rows[is_weaker]] = values[is_weaker]
    slices["suction"][rows[is_weaker]] = 0


def _strength(points: Points, soil: Sample) -> Floats:
    stress = np.maximum(points.effective_overburden(soil), 0)
    cohesion, tan_phi = points.strength(soil, stress)
    return cohesion + stress * tan_phi
