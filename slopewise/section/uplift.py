"""Ground that the water beneath it can lift."""

import numpy as np

from slopewise.notices import notices
from slopewise.section.batch import Sample
from slopewise.section.cells import Cells
from slopewise.section.cross_section import CrossSection
from slopewise.section.points import Points
from slopewise.units import STRESS

COLUMNS = 500
DEPTHS = np.array([1e-4, 0.02, 0.1, 0.25, 0.5, 0.75, 1 - 1e-4])  # in each layer, from its top
LEAST_EXCESS = 0.2  # kPa. Less is a line that was drawn along the ground


def uplift_warnings(section: CrossSection, cells: Cells, soil: Sample) -> list[str]:
    """Warn where a sample's pore pressure exceeds the weight of the soil, pond and loads above it.

    The vertical effective stress is then negative, and only the strength of the cover holds it
    down. This is the check of uplift in EN 1997-1, section 10.2, with no partial factors.
    """
    has_pressure = section.is_wet or any(each.ru is not None for each in section.materials)
    if not has_pressure:
        return []
    left, _, right, _ = section.bounds
    columns = left + (right - left) * (np.arange(COLUMNS) + 0.5) / COLUMNS
    column, bottom, top, material = section.strata.layers(columns)
    y = (top[:, None] - DEPTHS * (top - bottom)[:, None]).ravel()
    column, material = np.repeat([column, material], len(DEPTHS), axis=1)
    points = Points(
        section, cells, material, columns[column], y, rise=section.case.water.shift_in(soil)
    )
    excess, units = -points.effective_overburden(soil), section.units
    if not (is_lifted := excess > units.from_si(LEAST_EXCESS, STRESS)).any():
        return []
    worst, lifted = excess.argmax(), points.x[is_lifted]
    pressure = points.pore_pressure(soil)[worst]
    return notices("uplift")(
        f"Uplift: the water lifts the ground between x = {lifted.min():.1f} and {lifted.max():.1f} "
        f"{units.length}. At ({points.x[worst]:.1f}, {y[worst]:.1f}) the pore pressure in "
        f"{section.materials[material[worst]].name} is {pressure:.3g} {units.stress}, and all that "
        f"lies above weighs {max(pressure - excess[worst], 0):.3g} {units.stress}. Such ground "
        "heaves or bursts. Finite elements may then give a factor near 0, and slices one that is "
        "too high. Check the water pressure, or relieve it, or load the toe."
    )
