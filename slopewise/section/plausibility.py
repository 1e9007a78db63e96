"""Warnings for a section that is allowed, but cannot be what the engineer meant."""

from collections.abc import Iterator

import numpy as np

from slopewise.notices import notices
from slopewise.section.cells import Cells
from slopewise.section.cross_section import CrossSection
from slopewise.section.flow_plausibility import flow_warnings
from slopewise.section.materials import Material
from slopewise.section.means import mean_batch
from slopewise.section.points import Points
from slopewise.section.strength import Shansep
from slopewise.units import STRESS, UNIT_WEIGHT

HIGHEST = 3000.0  # m
HEAVIEST = 50.0  # kN/m3; iron ore tailings are lighter
TONNES = (0.9, 3.0)  # soil and rock in t/m3. Foam fill is lighter, and peat heavier, in kN/m3
METRIC = (0.09, 30.0)  # a number of pcf that is more likely kcf, t/m3 or kN/m3
WEAKEST_ROCK = 600.0  # kPa; the strongest rock has fewer MPa
RADIANS = (0.1, 0.9)
SHALLOWEST_POND = 0.1  # m, or a hundredth of the relief. Less is a line drawn along the ground


def plausibility_warnings(section: CrossSection) -> list[str]:
    (_, bottom, _, top), units = section.bounds, section.units
    notes = [note for material in section.materials for note in _units(material, section)]
    if top - bottom > units.from_si(HIGHEST):
        notes += notices("unit", "geometry")(
            f"The section is {top - bottom:,.0f} {units.length} high. Check that it is in "
            f"{units.length_name}."
        )
    water, heaviest = section.case.water.unit_weight, max(m.unit_weight for m in section.materials)
    if units.is_us and water < METRIC[1] < heaviest:
        notes += notices("unit", "water.unit_weight")(
            f"The water's unit weight is {water:g}, which looks metric. In pcf it is 62.4."
        )
    elif water < TONNES[1] < heaviest:
        notes += notices("unit", "water.unit_weight")(
            f"The water's unit weight is {water:g}, which looks like t/m3. In kN/m3 it is 9.81."
        )
    checks = (_leaning_sides, _held_faces, _sloping_ponds, _ratios_below_the_line, _loaded_clay)
    return notes + [note for check in (*checks, flow_warnings) for note in check(section)]


def _weights(material: Material, section: CrossSection) -> Iterator[str]:
    name, units = material.name, section.units
    weights = material.unit_weight, material.saturated_unit_weight or material.unit_weight
    light = [each for each in weights if TONNES[0] <= each <= TONNES[1]]
    if max(weights) > units.from_si(HEAVIEST, UNIT_WEIGHT):
        remedy = "pcf" if units.is_us else 'kN/m3. For pcf, add units = "us"'
        yield from notices("unit", f"materials.{name}.unit_weight")(
            f"The unit weight of {name} is {max(weights):g}. Check that it is in {remedy}."
        )
    elif units.is_us:
        if METRIC[0] <= min(weights) <= METRIC[1]:
            yield from notices("unit", f"materials.{name}.unit_weight")(
                f"The unit weight of {name} is {min(weights):g}. Check that it is in pcf."
            )
    elif light and section.case.water.unit_weight > TONNES[1]:
        yield from notices("unit", f"materials.{name}.unit_weight")(
            f"The unit weight of {name} is {light[0]:g}, which looks like t/m3 or g/cm3. "
            f"In kN/m3 that is {9.81 * light[0]:.3g}."
        )


def _units(material: Material, section: CrossSection) -> Iterator[str]:
    name, dry, units = material.name, material.unit_weight, section.units
    saturated = material.saturated_unit_weight or dry
    yield from _weights(material, section)
    if material.ucs and material.ucs < units.from_si(WEAKEST_ROCK, STRESS):
        slip, size = ("psi", 144) if units.is_us else ("MPa", 1000)
        yield from notices("unit", f"materials.{name}.ucs")(
            f"The ucs of {name} is {material.ucs:g} {units.stress}, which is weaker than any rock. "
            f"If it is in {slip}, write {size * material.ucs:g}."
        )
    if saturated < dry:
        yield from notices("unit", f"materials.{name}.saturated_unit_weight")(
            f"The saturated_unit_weight of {name} is below its unit_weight. "
            "It should be the total weight, not the buoyant one."
        )
    if RADIANS[0] < material.friction_angle < RADIANS[1]:
        yield from notices("unit", f"materials.{name}.friction_angle")(
            f"The friction_angle of {name} is {material.friction_angle:g}, which looks like "
            "radians or a tangent. Give it in degrees."
        )


def _leaning_sides(section: CrossSection) -> Iterator[str]:
    """The ground starts at the outermost point, so a side that leans inward is part of it."""
    for name, (end, beside) in (("left", section.ground[:2]), ("right", section.ground[:-3:-1])):
        run, rise = abs(beside[0] - end[0]), beside[1] - end[1]
        if 0 < run < 0.02 * rise:
            yield from notices("geometry", "geometry")(
                f"The {name} side leans by {run:.3g} {section.units.length}, so it counts as a "
                "free face. If the ground goes on beyond it, make it vertical."
            )


def _held_faces(section: CrossSection) -> Iterator[str]:
    """The outermost verticals are sides on rollers, and all that faces down is fixed."""
    remedy = "If it is a free face, draw the ground beyond its foot."
    for name, base in (("left", section.base), ("right", section.base[::-1])):
        run, fall = np.abs(np.diff(base[:, 0])), -np.diff(base[:, 1])
        if len(cliffs := np.flatnonzero(fall > 2 * run)) and not section.bedrock:
            ledge = run[: cliffs[0]].sum()
            if ledge < np.ptp(section.outline.exterior.xy[1]) and base[0, 1] > base[-1, 1]:
                yield from notices("geometry", "geometry")(
                    f"The {name} end is undercut at x = {base[cliffs[0], 0]:g} "
                    f"{section.units.length}. It is being held as a side of the model, and the "
                    f"underside as its base. {remedy}"
                )
                return
    is_driven = section.case.loads or section.case.seismic.kh or section.is_wet
    if np.ptp(section.ground[:, 1]) == 0 and not is_driven:
        yield from notices("geometry", "geometry")(
            "The ground is level, so nothing can slide. A vertical face at either end is being "
            f"held as a side of the model. {remedy}"
        )


def _sloping_ponds(section: CrossSection) -> Iterator[str]:
    if section.case.water.is_dry:
        return
    ground, unit = section.ground, section.units.length
    x = np.union1d(np.linspace(ground[0, 0], ground[-1, 0], 2001), ground[:, 0])
    level = section.case.water.wet_level(x)
    least = max(section.units.from_si(SHALLOWEST_POND), 0.01 * np.ptp(ground[:, 1]))
    is_ponded = level - np.interp(x, *ground.T) > least
    for start, stop in np.flatnonzero(np.diff(np.r_[0, is_ponded, 0])).reshape(-1, 2):
        if (fall := np.ptp(level[start:stop])) > least:
            yield from notices("water", "water.phreatic")(
                f"The phreatic line is above the ground from x = {x[start]:.1f} to "
                f"{x[stop - 1]:.1f} {unit}, so it makes a pond, whose weight holds the slope. But "
                f"it falls by {fall:.2g} {unit} there, and a pond cannot slope. For artesian "
                "pressure, give the line as the material's own phreatic. For seepage, lower it to "
                "the ground."
            )


def _ratios_below_the_line(section: CrossSection) -> Iterator[str]:
    if section.case.water.is_dry or all(each.ru is None for each in section.materials):
        return
    left, _, right, _ = section.bounds
    x = np.linspace(left, right, 202)[1:-1]
    column, bottom, top, material = section.strata.layers(x)
    x, y = x[column], bottom + 0.05 * (top - bottom)
    cells = Cells((None,) * len(section.materials))
    mean, points = mean_batch(section, cells).sample(0), Points(section, cells, material, x, y)
    lost = section.case.water.pore_pressure(x, y)(mean) - points.pore_pressure(mean)
    for index, each in enumerate(section.materials):
        most = lost[material == index].max(initial=0)
        if each.ru is not None and most > section.units.from_si(1, STRESS):
            yield from notices("water", f"materials.{each.name}.ru")(
                f"The ru of {each.name}, {each.ru:g}, takes the place of the phreatic line, and "
                f"gives up to {most:.3g} {section.units.stress} less pore pressure. Leave ru out "
                "to follow the line."
            )


def _loaded_clay(section: CrossSection) -> Iterator[str]:
    clays = [each.name for each in section.materials if each.model == Shansep()]
    if clays and any(each.pressures and not each.consolidation for each in section.case.loads):
        yield from notices("load", "loads")(
            f"The surcharge counts in the vertical stress of {', '.join(clays)}, and so adds to "
            "its strength. That is unsafe for a load that is newer than the clay's consolidation. "
            "Give such a one a consolidation, or give the clay the strength that it has today."
        )
