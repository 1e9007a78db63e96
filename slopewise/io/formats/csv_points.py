"""Lines and zone outlines from CSV files of points."""

from pathlib import Path

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.formats.csv_tables import Sheet, plain_name, read_sheet, scale_of
from slopewise.io.geometry.snapping import METRES, Stroke

_ALIASES = {
    "x": ("distance", "offset", "station", "chainage", "x坐标", "横坐标"),
    "y": ("y坐标", "纵坐标"),
    "z": ("elevation", "level", "高程"),
    "material": ("soil", "layer", "material_name", "材料", "土层"),
    "zone": ("polygon", "region", "zone_id", "分区", "区域"),
}


def read_line(path: Path, units: str | None, encoding: str | None) -> Floats:
    points = _points(_read(path, encoding, bare=True), units)
    if len(points) < 2:
        raise InputError("A line needs at least two points.")
    return points


def read_outlines(path: Path, units: str | None, encoding: str | None) -> list[Stroke]:
    """A new zone starts where `zone` or `material` changes, or after the outline closes."""
    sheet = _read(path, encoding, bare=False)
    if not {"material", "zone"} & sheet.columns.keys():
        raise InputError("No column names the material. The header is: zone, material, x, y.")
    points, starts = _points(sheet, units), {}
    zone, material, first = "", "", 0
    for index, row in enumerate(sheet.rows):
        before = (zone, plain_name(material))
        zone = sheet.text(row, "zone") or zone  # an empty cell repeats the one above
        named = sheet.text(row, "material") if "material" in sheet.columns else zone
        material = named or (material if zone == before[0] else "")
        if not material:
            raise InputError(f"line {row[0]}: The zone has no material. Name one.")
        closed = index - first > 3 and np.array_equal(points[index - 1], points[first])
        repeated = (
            closed and np.array_equal(points[index], points[first]) and "zone" in sheet.columns
        )
        if (zone, plain_name(material)) != before or (closed and not repeated):
            starts[first := index] = (material, f"the zone from line {row[0]} ({material})")
    parts = np.split(points, list(starts)[1:])
    return [Stroke(*named, part, True) for named, part in zip(starts.values(), parts, strict=True)]


def _read(path: Path, encoding: str | None, bare: bool) -> Sheet:
    def rename(name: str) -> str:
        return next((key for key, others in _ALIASES.items() if name in others), name)

    try:
        return read_sheet(path, rename, ("x", "y"), encoding, bare)
    except InputError as error:
        try:
            return read_sheet(path, rename, ("x", "z"), encoding)
        except InputError:
            raise error from None


def _points(sheet: Sheet, units: str | None) -> Floats:
    axes = {}
    for name in ("x", "y", "z"):
        if name in sheet.columns and (name == "x" or any(sheet.text(r, name) for r in sheet.rows)):
            scale = scale_of(sheet, name, METRES | {"metres": 1, "meters": 1, "米": 1})
            if scale and units and scale != METRES[units]:
                raise InputError(
                    f"The column {name} is in {sheet.units[name]}, but geometry.units is "
                    f"'{units}'. Correct one of them."
                )
            values = np.array([sheet.number(row, name) for row in sheet.rows])
            axes[name] = values * (scale or METRES[units or "m"])
    x, *others = axes.values()
    varying = [values for values in others if np.ptp(values) > 0] or others[:1]
    if not varying:
        raise InputError("The column of elevations is empty. Fill it in.")
    if len(varying) > 1:
        raise InputError("The points are 3D: y and z both vary. Give only x and the elevation.")
    return np.column_stack([x, varying[0]])
