"""The section at mean values, with the checks that need its outline."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.encoding import within
from slopewise.io.geometry.stratigraphy import left_to_right
from slopewise.io.study_file.read_geometry import Geometry
from slopewise.io.study_file.soil_schema import LoadTable, MaterialTable, SoilTable
from slopewise.section import Crack, Load, Material, Section, Water
from slopewise.section.plausibility import plausibility_warnings


def build_section(
    study: SoilTable, materials: Mapping[str, MaterialTable], geometry: Geometry, notes: list[str]
) -> Section:
    """Appends to `notes` whatever is allowed but probably not meant."""
    section = Section(
        materials=tuple(_material(name, materials[name]) for name in geometry.materials),
        zones=geometry.zones,
        kh=study.seismic.kh.mean if study.seismic else 0.0,
        direction=study.direction,
    )
    _, bottom, _, top = section.bounds
    water = crack = None
    if study.water and geometry.phreatic is not None:
        with within("water.phreatic"):
            water = Water(_phreatic(geometry.phreatic, section, notes), study.water.unit_weight)
    if study.tension_crack and study.tension_crack.depth > 0:
        crack = Crack(study.tension_crack.depth, study.tension_crack.water_fill)
        if crack.depth >= top - bottom:
            raise InputError(
                f"tension_crack.depth is {crack.depth:g} m, and the section is only "
                f"{top - bottom:g} m high. Make the crack shallower."
            )
    loads = tuple(
        _load(f"loads.{i}", load, section, notes) for i, load in enumerate(study.loads, 1)
    )
    lines = geometry.piezometric
    soils = tuple(_with_line(each, lines.get(each.name), section) for each in section.materials)
    section = replace(section, materials=soils, water=water, loads=loads, crack=crack)
    notes += plausibility_warnings(section)
    return section


def _material(name: str, table: MaterialTable) -> Material:
    """Without its own piezometric line, which is checked against the outline."""
    given: dict[str, Any] = {key: value for key, value in table if value is not None}
    given |= {key: quantity.mean for key, quantity in table.quantities.items()}
    given.pop("phreatic", None)
    return Material(name, **given)


def _with_line(material: Material, line: Floats | None, section: Section) -> Material:
    if line is None:
        return material
    with within(f"materials.{material.name}.phreatic"):
        return replace(material, phreatic=tuple(map(tuple, _phreatic(line, section, []).tolist())))


def _phreatic(line: Floats, section: Section, notes: list[str]) -> Floats:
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


def _load(place: str, table: LoadTable, section: Section, notes: list[str]) -> Load:
    left, _, right, _ = section.bounds
    start, end = table.x
    if start >= end:
        raise InputError(f"{place}.x is {table.x}. Give [left, right], with left below right.")
    span = f"the ground, which runs from x = {left:.12g} to {right:.12g}"
    if end <= left or start >= right:
        raise InputError(f"{place}.x is {table.x}, which misses {span}. Move the load onto it.")
    if start < left - 0.01 or end > right + 0.01:
        notes.append(f"{place} reaches beyond {span}. The part beyond is left out.")
    return Load(max(start, left), min(end, right), table.pressure.mean)
