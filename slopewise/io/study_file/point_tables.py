"""The pore pressures and the properties that a study gives at points."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from slopewise.errors import InputError, at_key, within
from slopewise.io.formats.point_values import as_point_values, read_point_values
from slopewise.io.study_file.build_water import water_unit_weight
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.quantities import Quantity, with_quantities
from slopewise.io.study_file.read_geometry import Geometry
from slopewise.io.study_file.soil_schema import SoilTable
from slopewise.notices import notices
from slopewise.section.point_values import PointValues
from slopewise.units import LENGTH, STRESS

_PRESSURES = ("pore_pressure", "pressure", "u", "porewaterpressure", "pore_water_pressure", "pwp")
_HEADS = ("total_head", "head", "hydraulic_head", "pressure_head")
OUTSIDE = 0.02  # of the section's height: the soil may lie this far beyond the points
HIGHEST_HEAD = 20  # times that height


def read_pressures(
    study: SoilTable, geometry: Geometry, folder: Path, notes: list[str]
) -> PointValues | None:
    if not study.water or not (given := study.water.pore_pressure):
        return None
    units, weight = study.system, water_unit_weight(study.water, study.system)
    names = dict.fromkeys(_PRESSURES, units.spellings(STRESS))
    names |= dict.fromkeys(_HEADS, units.spellings(LENGTH))
    names = {name: names[name] for name in (_PRESSURES[0], *_HEADS[::3], *names)}
    with at_key(key := "water.pore_pressure"):
        rows, name = _rows(given, names, study, folder)
        if name in _HEADS:
            rows[:, 2] = weight * (rows[:, 2] - rows[:, 1] * (name != "pressure_head"))
        values, soil = as_point_values(rows), _region(geometry, None)
        if (head := values.values.max() / weight) > HIGHEST_HEAD * _height(geometry) + 100:
            raise InputError(
                f"The pressures reach a head of {head:.3g} {units.length}. Give them in "
                f"{units.stress}, or name their unit in the header, as in pore_pressure (Pa)."
            )
        notes += _uncovered(key, values, soil, geometry, study)
    return values


def with_point_values(
    study: SoilTable,
    materials: Mapping[str, MaterialTable],
    geometry: Geometry,
    folder: Path,
    notes: list[str],
) -> dict[str, MaterialTable]:
    """The materials, with each table of points read, and its mean over the material."""

    def read(material: str, key: str, each: Quantity) -> Quantity:
        if each.given_points is None:
            return each
        names = dict.fromkeys((key.rpartition(".")[2], "value"), study.system.spellings(each.unit))
        with at_key(key):
            values = as_point_values(_rows(each.given_points, names, study, folder)[0])
            for value in (values.values.min(), values.values.max()):
                if not each.lower <= value <= each.upper:
                    raise InputError(
                        f"A point has the value {value:g}, outside the range of "
                        f"{each.lower:g} to {each.upper:g}."
                    )
            region = _region(geometry, geometry.materials.index(material))
            notes.extend(_uncovered(key, values, region, geometry, study))
        return replace(each, mean=float(values.at(*_spread_over(region)).mean()), points=values)

    return {
        name: with_quantities(table, f"materials.{name}", partial(read, name))
        for name, table in materials.items()
    }


def _rows(
    given: Any, names: Mapping[str, Mapping[str, float]], study: SoilTable, folder: Path
) -> tuple[np.ndarray, str]:
    if not isinstance(given, str):
        return np.array(given, dtype=float), next(iter(names))
    with within(given):
        return read_point_values(folder / given, names, study.system, study.geometry.encoding)


def _region(geometry: Geometry, material: int | None) -> shapely.Geometry:
    return shapely.union_all([z.polygon for z in geometry.zones if material in (None, z.material)])


def _height(geometry: Geometry) -> float:
    _, bottom, _, top = shapely.total_bounds([zone.polygon for zone in geometry.zones])
    return float(top - bottom)


def _spread_over(region: shapely.Geometry) -> np.ndarray:
    left, bottom, right, top = region.bounds
    x, y = np.meshgrid(np.linspace(left, right, 62)[1:-1], np.linspace(bottom, top, 42)[1:-1])
    inside = shapely.intersects_xy(region, x, y)
    return np.hstack([[x[inside], y[inside]], np.transpose(region.representative_point().coords)])


def _uncovered(
    key: str, values: PointValues, region: shapely.Geometry, geometry: Geometry, study: SoilTable
) -> list[str]:
    x, y = _spread_over(region)
    is_beyond = (gap := values.distance(x, y)) > OUTSIDE * _height(geometry)
    if not is_beyond.any():
        return []
    far = f"({x[gap.argmax()]:.6g}, {y[gap.argmax()]:.6g})"
    if is_beyond.all() and gap.min() > _height(geometry):
        raise InputError(f"No point is near the soil at {far}. Check their origin and their unit.")
    return notices("geometry", key)(
        f"The points of {key} leave out {is_beyond.mean():.0%} of the soil, which takes the value "
        f"at their edge. That is {gap.max():.3g} {study.system.length} away at {far}."
    )
