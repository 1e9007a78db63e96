"""What the reader of a solved flow should be warned of."""

from collections.abc import Iterator, Mapping

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.notices import notices
from slopewise.section import Cells, CrossSection, mean_batch
from slopewise.section.points import Points
from slopewise.studies.model.property_map import Input
from slopewise.studies.model.water import StudyWater

NEAR_CRITICAL = 0.6  # as 0.5 is of 0.8, the usual limit at the toe of a levee
VERTICALS, DEPTHS, LEAST_DEPTH = 300, 25, 0.02  # the last is a share of the section's height
UNSETTLED = 0.1  # the change of the discharge from a mesh of about half the triangles
RARE = 1e-7


def solved_flow_warnings(water: StudyWater, section: CrossSection, time: float) -> list[str]:
    """`section` has the flow at that time."""
    if not section.case.seepage:
        return []
    heave = _upward_flow(section.under(water=section.case.water.earlier), water.site.cells)
    return [*heave, *_unsettled(water, time), *_coarse_for_fields(water)]


def overtopping_warnings(section: CrossSection, inputs: Mapping[str, Input]) -> Iterator[str]:
    ground = section.ground[:, 1]
    for name, far in (("seepage.left_level", -1), ("seepage.right_level", 0)):
        law = inputs[name].quantity.distribution if name in inputs else None
        if law and law.mean <= ground.max() and ground[far] < ground.max():
            chances = np.geomspace(RARE, 0.5, 400)
            if len(over := chances[law.quantile(1 - chances) > ground.max()]):
                yield from notices("other-failure", name)(
                    f"{name} rises above the crest with a probability of {over[-1]:.1g}. The "
                    "probability of failure is that of sliding, and leaves out erosion by overflow."
                )


def _upward_flow(section: CrossSection, cells: Cells) -> Iterator[str]:
    """The mean gradient up to the ground, over that which would lift the soil between."""
    (left, bottom, right, top), soil = section.bounds, mean_batch(section, cells).sample(0)
    verticals = _open_verticals(section, np.linspace(left, right, VERTICALS + 2)[1:-1])
    x = np.repeat(verticals, DEPTHS)
    ground, base = np.interp(x, *section.ground.T), np.interp(x, *section.base.T)
    depth = (top - bottom) * np.tile(np.geomspace(LEAST_DEPTH, 1, DEPTHS), len(verticals))
    x, ground, depth = (each[ground - depth > base] for each in (x, ground, depth))
    points = Points(
        section, cells, section.strata.material_at(x, ground - depth), x, ground - depth
    )
    hydrostatic = section.case.water.unit_weight * depth
    excess = points.pore_pressure(soil) - points.pond_pressure(soil) - hydrostatic
    buoyant = np.maximum(points.overburden(soil) - hydrostatic, 1e-3 * hydrostatic)
    if len(x) and (excess / buoyant).max() >= NEAR_CRITICAL:
        i, unit = (excess / buoyant).argmax(), section.units.length
        yield from notices("other-failure")(
            f"Water flows upward at x = {x[i]:.1f} {unit}, with a gradient of "
            f"{excess[i] / hydrostatic[i]:.2f} over the top {depth[i]:.2g} {unit}. The critical "
            f"gradient there is {buoyant[i] / hydrostatic[i]:.2f}. Check heave and piping, which "
            "this analysis leaves out. If small slips there set the factor, --min-depth gives the "
            "slope's own."
        )


def _open_verticals(section: CrossSection, x: Floats) -> Floats:
    """The verticals that meet no seal, and more beside the boundaries' ends, where flow crowds."""
    assert section.case.seepage
    boundaries, beside = section.case.seepage.boundaries, 2e-4 * np.ptp(section.ground[:, 0])
    ends = [
        each.along[end][0] + way * beside
        for each in boundaries
        for end in (0, -1)
        for way in (-1, 1)
    ]
    x = np.union1d(x, np.clip(ends, x[0], x[-1]))
    tops, is_open = shapely.points(x, np.interp(x, *section.ground.T)), np.ones(len(x), dtype=bool)
    for each in boundaries:  # a later one overrides an earlier
        is_on = shapely.dwithin(shapely.LineString(each.along), tops, beside / 2)
        is_open[is_on] = each.type not in ("impervious", "flux")
    return x[is_open]


def _unsettled(water: StudyWater, time: float) -> Iterator[str]:
    change = water.adapted.discharge_change(time)
    if change > UNSETTLED:
        count = len(water.model.mesh)
        yield from notices("flow-mesh", "seepage.elements")(
            f"The flow still depends on its mesh: the discharge changed by {change:.0%} in the "
            f"last refinement, to {count:,} triangles. Give a larger seepage.elements."
        )


def _coarse_for_fields(water: StudyWater) -> Iterator[str]:
    mesh, unit = water.model.mesh, water.section.units.length
    for index, scale in water.scales.items():
        areas = mesh.areas[mesh.material == index]
        if (size := np.sqrt(areas @ areas / areas.sum())) > scale / 2:
            yield from notices("flow-mesh", "seepage.elements")(
                f"The flow's triangles in {water.section.materials[index].name} are about "
                f"{size:.2g} {unit} across, too coarse for its scale of fluctuation of {scale:g} "
                f"{unit}. Give a larger seepage.elements than {len(mesh):,}."
            )
