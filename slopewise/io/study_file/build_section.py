"""The section at mean values, with the checks that need its outline."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.encoding import within
from slopewise.io.geometry.stratigraphy import left_to_right
from slopewise.io.study_file.build_water import water_unit_weight, with_water_conditions
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.read_geometry import Geometry
from slopewise.io.study_file.soil_schema import CrackTable, LoadTable, SoilTable, WaterTable
from slopewise.section import Crack, CrossSection, LineLoad, Load, Material, Section
from slopewise.section.bedrock import require_rock_beneath
from slopewise.section.load_case import LoadCase
from slopewise.section.materials import BY_KEY, PROPERTIES
from slopewise.section.plausibility import plausibility_warnings
from slopewise.section.strength import MODELS
from slopewise.section.water import Water
from slopewise.section.water.conditions import Retention
from slopewise.section.water.phreatic_line import PhreaticLine
from slopewise.units import STRESS, System

LINE_LOAD_WIDTH = 1.0  # m
OFF_THE_GROUND = 0.05  # m, or a hundredth of the section's height


def build_section(
    study: SoilTable, materials: Mapping[str, MaterialTable], geometry: Geometry, notes: list[str]
) -> CrossSection:
    """Appends to `notes` whatever is allowed but probably not meant."""
    seismic, units = study.seismic, study.system
    section: CrossSection = Section(  # programs may read its released attributes
        materials=tuple(_material(name, materials[name], units) for name in geometry.materials),
        zones=geometry.zones,
        kh=seismic.kh.mean if seismic and seismic.kh else 0.0,
        kv=seismic.kv.mean if seismic and seismic.kv else None,
        direction=study.direction,
        bedrock=geometry.bedrock,
        units=units,
    )
    require_rock_beneath(section)
    water = Water(unit_weight=water_unit_weight(study.water, units))
    if study.water and geometry.phreatic is not None:
        water = _water(study.water, geometry.phreatic, section, notes)
    crack = _crack(study.tension_crack, section)
    numbered = [(f"loads.{number}", load) for number, load in enumerate(study.loads, 1)]
    lines = geometry.piezometric
    section = replace(
        section,
        materials=tuple(_with_line(m, lines.get(m.name), section) for m in section.materials),
        case=LoadCase(water=water),
        loads=tuple(_load(place, load, section, notes) for place, load in numbered if load.x),
        line_loads=tuple(_line_load(place, load, section) for place, load in numbered if load.at),
        crack=crack,
    )
    drawn_down = geometry.drawn_down
    if drawn_down is not None:
        with within("drawdown.phreatic"):
            drawn_down = _phreatic(drawn_down, section, notes)
    section = with_water_conditions(section, study, materials, drawn_down, notes)
    notes += plausibility_warnings(section)
    return section


def _material(name: str, table: MaterialTable, units: System) -> Material:
    """Without its own piezometric line, which is checked against the outline."""
    given: dict[str, Any] = {k: v for k, v in table if v is not None and k in PROPERTIES}
    given |= {BY_KEY[key].name: quantity.mean for key, quantity in table.quantities.items()}
    given.setdefault("youngs_modulus", units.from_si(Material.youngs_modulus, STRESS))
    if table.retention:
        given["retention"] = Retention(**table.retention.model_dump(exclude_none=True))
    if table.undrained:
        given["undrained_envelope"] = table.undrained.envelope
    return Material(name, **given, model=MODELS[table.model])


def _water(table: WaterTable, line: Floats, section: CrossSection, notes: list[str]) -> Water:
    unit_weight, shift = water_unit_weight(table, section.units), table.level_shift
    with within("water.phreatic"):
        line = _phreatic(line + np.array([0, shift.mean]) if shift else line, section, notes)
    random = shift.mean if shift and shift.distribution else None
    return PhreaticLine(
        line=line, unit_weight=unit_weight, inclined=table.inclined, random_shift=random
    )


def _crack(table: CrackTable | None, section: CrossSection) -> Crack | None:
    if not table or table.depth == 0:
        return None
    (_, bottom, _, top), unit = section.bounds, section.units.length
    if table.depth >= top - bottom:
        raise InputError(
            f"tension_crack.depth is {table.depth:g} {unit}, and the section is only "
            f"{top - bottom:g} {unit} high. Make the crack shallower."
        )
    return Crack(table.depth, table.water_fill)


def _with_line(material: Material, line: Floats | None, section: CrossSection) -> Material:
    if line is None:
        return material
    with within(f"materials.{material.name}.phreatic"):
        return replace(material, phreatic=tuple(map(tuple, _phreatic(line, section, []).tolist())))


def _phreatic(line: Floats, section: CrossSection, notes: list[str]) -> Floats:
    line = left_to_right(line)
    step = np.diff(line[:, 0])
    left, bottom, right, _ = section.bounds
    start, end = line[0, 0], line[-1, 0]
    if end <= left or start >= right:
        raise InputError(
            f"The line runs from x = {start:.12g} to {end:.12g}, and the section from "
            f"{left:.12g} to {right:.12g}. Draw it across the section."
        )
    if start > left + 0.01 or end < right - 0.01:
        notes.append(
            f"The phreatic line runs from x = {start:.12g} to {end:.12g}, short of the section's "
            f"{left:.12g} to {right:.12g}. It is continued level beyond its ends."
        )
    if line[:, 1].max() < bottom:
        notes.append("The phreatic line lies below the whole section, which is therefore dry.")
    # A vertical step leans by a hair, so that every x has one level.
    line[1:, 0] += 1e-6 * np.cumsum(step == 0) * (step == 0)
    return line


def _load(place: str, table: LoadTable, section: CrossSection, notes: list[str]) -> Load:
    left, _, right, _ = section.bounds
    assert table.x and table.pressure
    start, end = table.x
    if start >= end:
        raise InputError(f"{place}.x is {table.x}. Give [left, right], with left below right.")
    span = f"the ground, which runs from x = {left:.12g} to {right:.12g}"
    if end <= left or start >= right:
        raise InputError(f"{place}.x is {table.x}, which misses {span}. Move the load onto it.")
    if start < left - 0.01 or end > right + 0.01:
        notes.append(f"{place} reaches beyond {span}. The part beyond is left out.")
    return Load(max(start, left), min(end, right), table.pressure.mean)


def _line_load(place: str, table: LoadTable, section: CrossSection) -> LineLoad:
    assert table.at and table.force
    (_, bottom, _, top), units = section.bounds, section.units
    to_ground = shapely.shortest_line(shapely.LineString(section.ground), shapely.Point(table.at))
    x, y = to_ground.coords[0]
    if to_ground.length > max(units.from_si(OFF_THE_GROUND), 0.01 * (top - bottom)):
        raise InputError(
            f"{place}.at is {table.at}, which is {to_ground.length:.3g} {units.length} from the "
            f"ground. A line load acts on it, and its nearest point is [{x:.10g}, {y:.10g}]."
        )
    across, up = (part.mean for part in table.force)
    return LineLoad(x, y, (across, up), table.width or units.from_si(LINE_LOAD_WIDTH))
