"""The section at mean values, with the checks that need its outline."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, at_key, key_error
from slopewise.io.geometry.stratigraphy import left_to_right
from slopewise.io.study_file.build_supports import build_supports
from slopewise.io.study_file.build_water import water_unit_weight, with_water_conditions
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.read_geometry import Geometry
from slopewise.io.study_file.soil_schema import CrackTable, SoilTable, WaterTable
from slopewise.notices import reading
from slopewise.section import Crack, CrossSection, Ground, Material, Section
from slopewise.section.actions.seismic import Seismic
from slopewise.section.bedrock import require_rock_beneath
from slopewise.section.load_case import LoadCase
from slopewise.section.materials import BY_KEY, PROPERTIES
from slopewise.section.plausibility import plausibility_warnings
from slopewise.section.strength import MODELS
from slopewise.section.water import Water
from slopewise.section.water.conditions import Retention
from slopewise.section.water.phreatic_line import PhreaticLine
from slopewise.section.water.pressure_table import PressureTable, water_table
from slopewise.section.water.reference_lines import ReferenceHeads, ReferenceLine
from slopewise.units import STRESS, System


def build_section(
    study: SoilTable, materials: Mapping[str, MaterialTable], geometry: Geometry, notes: list[str]
) -> CrossSection:
    """Appends to `notes` whatever is allowed but probably not meant."""
    units, lines = study.system, geometry.piezometric
    soils = tuple(_material(name, materials[name], units) for name in geometry.materials)
    ground = Ground(materials=soils, zones=geometry.zones, bedrock=geometry.bedrock, units=units)
    with reading(study.geometry_key, "geometry", notes):
        require_rock_beneath(ground)
    water = Water(unit_weight=water_unit_weight(study.water, units))
    if study.water and geometry.phreatic is not None:
        water = _water(study.water, geometry.phreatic, ground, notes)
    water = _with_given_pressure(water, study, geometry, ground)
    crack = _crack(study.tension_crack, ground)
    soils = tuple(_with_line(each, lines.get(each.name), ground) for each in soils)
    actions = [load.action(f"loads.{n}", ground, notes) for n, load in enumerate(study.loads, 1)]
    if study.seismic or study.earthquake:  # an earthquake's samples each have a kh
        actions.append(study.seismic.action() if study.seismic else Seismic())
    case = LoadCase(water=water, actions=tuple(actions), crack=crack, direction=study.direction)
    case = replace(case, supports=build_supports(study.supports, ground, notes))
    if study.undrained_key:
        case = replace(case, is_undrained_when_shaken=True)
        if not any(each.undrained_envelope for each in soils):
            raise key_error(
                f"{study.undrained_key} has no effect, since no material has an undrained "
                "envelope. Add one to each soil that cannot drain during the shaking."
            )
    # A program may read the attributes that `Section` keeps from earlier releases.
    section = Section(soils, ground.zones, bedrock=ground.bedrock, units=units, case=case)
    drawn_down = geometry.drawn_down
    if drawn_down is not None:
        with at_key(key := "drawdown.phreatic"), reading(key, "water", notes):
            drawn_down = _phreatic(drawn_down, section, notes)
    built = with_water_conditions(section, study, materials, drawn_down, notes)
    if case.is_consolidating and (water.is_dry or water.can_shift or built.case.is_computed):
        raise key_error(
            "loads with a consolidation need a fixed water table, below which it acts. Give "
            "[water], with no random level_shift, and no [seepage] or [drawdown]."
        )
    notes += plausibility_warnings(built)
    return built


def _material(name: str, table: MaterialTable, units: System) -> Material:
    """A material without its own piezometric line, which is checked against the outline."""
    given: dict[str, Any] = {k: v for k, v in table if v is not None and k in PROPERTIES}
    given |= {BY_KEY[key].name: quantity.mean for key, quantity in table.quantities.items()}
    given.setdefault("youngs_modulus", units.from_si(Material.youngs_modulus, STRESS))
    if table.retention:
        given["retention"] = Retention(**table.retention.model_dump(exclude_none=True))
    if table.strength_table:
        given["strength_table"] = tuple(map(tuple, table.strength_table))
    if table.undrained:
        given["undrained_envelope"] = table.undrained.envelope
    return Material(name, **given, model=MODELS[table.model])


def _water(table: WaterTable, line: Floats, section: Ground, notes: list[str]) -> Water:
    unit_weight, shift = water_unit_weight(table, section.units), table.level_shift
    with at_key("water.phreatic"), reading("water.phreatic", "water", notes):
        line = _phreatic(line + np.array([0, shift.mean]) if shift else line, section, notes)
    random = shift.mean if shift and shift.distribution else None
    return PhreaticLine(
        line=line, unit_weight=unit_weight, inclined=table.inclined, random_shift=random
    )


def _with_given_pressure(
    water: Water, study: SoilTable, geometry: Geometry, ground: Ground
) -> Water:
    """A table of pressures also gives the phreatic line, unless one is drawn."""
    if pressures := geometry.pressures:
        if water.is_dry:
            line = water_table(pressures, ground.ground, ground.base, water.unit_weight)
            water = PhreaticLine(line=line, unit_weight=water.unit_weight)
        return replace(water, source=PressureTable(pressures))
    lines = []
    for number, table in enumerate(study.water.reference_lines if study.water else (), 1):
        with at_key(f"water.reference_lines.{number}"):
            below = table.head if table.head_below is None else table.head_below
            lines.append(ReferenceLine(*map(_level_or_line, (table.line, table.head, below))))
    return replace(water, source=ReferenceHeads(tuple(lines))) if lines else water


def _level_or_line(given: Any) -> Floats:
    points = np.array(given if isinstance(given, list) else [[0, given]], dtype=float)
    return left_to_right(points) if np.ptp(points[:, 0]) else points[:1]


def _crack(table: CrackTable | None, section: Ground) -> Crack | None:
    if not table or table.depth == 0:
        return None
    (_, bottom, _, top), unit = section.bounds, section.units.length
    if table.depth >= top - bottom:
        raise key_error(
            f"tension_crack.depth is {table.depth:g} {unit}, and the section is only "
            f"{top - bottom:g} {unit} high. Make the crack shallower."
        )
    return Crack(table.depth, table.water_fill)


def _with_line(material: Material, line: Floats | None, section: Ground) -> Material:
    if line is None:
        return material
    with at_key(f"materials.{material.name}.phreatic"):
        return replace(material, phreatic=tuple(map(tuple, _phreatic(line, section, []).tolist())))


def _phreatic(line: Floats, section: Ground, notes: list[str]) -> Floats:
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
