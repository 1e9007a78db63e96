"""Lines and zone outlines from CSV files of points."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, within
from slopewise.io.formats.csv_numbers import parse_distance
from slopewise.io.formats.csv_tables import listed, plain_name, read_sheet, scale_of
from slopewise.io.formats.length_units import LENGTHS
from slopewise.io.formats.workbooks import Row
from slopewise.io.geometry.snapping import Stroke
from slopewise.units import SI, System

_ALIASES = {
    "x": ("distance", "offset", "station", "sta", "chainage", "ch", "x坐标", "横坐标", "桩号"),
    "y": ("y坐标", "纵坐标"),
    "elevation": ("elev", "elev.", "el", "el.", "level", "rl", "reduced_level", "高程", "标高"),
    "material": ("soil", "layer", "material_name", "材料", "土层", "土层名称"),
    "zone": ("polygon", "region", "zone_id", "分区", "区域"),
}
_AXES = ("y", "z", "elevation")


class PointTable:
    """`scale` is the size, in the study's unit, of a coordinate whose column names no unit."""

    def __init__(
        self, path: Path, units: str | None, encoding: str | None, bare: bool, system: System = SI
    ) -> None:
        self.sheet = read_sheet(path, _rename, ("x",), encoding, ("x", "y") * bare)
        self.units, self.used = units, {"x"}
        self._sizes = sizes = {name: system.from_si(size) for name, size in LENGTHS.items()}
        self.scale = sizes[units or system.length]
        # Without a column of elevations, any other may turn out to be a line.
        has_axis = self.sheet.headings.keys() & _AXES
        self._lenders = {
            name: sizes[unit]
            for name, unit in self.sheet.units.items()
            if unit in sizes and (name in ("x", *_AXES) or not has_axis)
        }
        self.stated = set(self._lenders.values())

    @property
    def has_zones(self) -> bool:
        return bool({"material", "zone"} & self.sheet.columns.keys())

    def notes(self) -> list[str]:
        if self._lenders and not self.used & self._lenders.keys():
            others = listed(self.sheet.headings.get(name, name) for name in self._lenders)
            raise InputError(
                f"The column x names no unit, and that of {others} is not of a coordinate. Name "
                "the unit of x."
            )
        return self.sheet.left_out(name for name in self.sheet.columns if name not in self.used)

    def distances(self) -> Floats:
        return self._values("x", self.sheet.rows)

    def line(self, names: Sequence[str] = ()) -> Floats:
        """A polyline from the first column of these `names`, if the table has one for each
        boundary.
        """
        own = next((name for name in names if name in self.sheet.headings), None)
        if own is None:
            points = self._points(could_be_level=True, names=names)
        else:
            rows = [row for row in self.sheet.rows if self.sheet.text(row, own)]
            points = np.column_stack([self._values("x", rows), self._values(own, rows)])
        if len(points) < 2:
            raise InputError("A line needs at least two points.")
        return points

    def outlines(self) -> list[Stroke]:
        """A new zone starts where `zone` or `material` changes, or after the outline closes."""
        sheet, points, starts = self.sheet, self._points(could_be_level=False), {}
        self.used |= {"zone", "material"}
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
        return [
            Stroke(*each, part, True) for each, part in zip(starts.values(), parts, strict=True)
        ]

    def _points(self, could_be_level: bool, names: Sequence[str] = ()) -> Floats:
        sheet = self.sheet
        if not sheet.columns.keys() & _AXES:
            wanted = " or ".join(["y", "elevation", *names[:1]])
            raise InputError(
                f"The columns are {listed(sheet.headings.values())}, and none is {wanted}. "
                "Rename one."
            )
        axes = {name: self._values(name, sheet.rows) for name in _AXES if name in sheet.headings}
        if not axes:
            raise InputError("The column of elevations is empty. Fill it in.")
        return np.column_stack([self.distances(), _elevation(axes, could_be_level)])

    def _values(self, name: str, rows: list[Row]) -> Floats:
        sheet, values = self.sheet, []
        self.used.add(name)
        scale = scale_of(sheet, name, self._sizes)
        if scale and self.units and scale != self._sizes[self.units]:
            raise InputError(
                f"The column {name} is in {sheet.units[name]}, but geometry.units is "
                f"'{self.units}'. Correct one of them."
            )
        if not scale and len(self.stated) > 1:
            raise InputError(f"The column {name} names no unit, and the others differ. Name it.")
        if scale and not self.stated and scale != self.scale:
            raise InputError(f"The column x names no unit, and {name} has another. Name it.")
        for row in rows:
            with within(f"line {row[0]}, column {name}"):
                values.append(parse_distance(sheet.text(row, name), sheet.mark))
        return np.array(values) * (scale or next(iter(self.stated), self.scale))


def _rename(name: str) -> str:
    return next((key for key, others in _ALIASES.items() if name in others), name)


def _elevation(axes: dict[str, Floats], could_be_level: bool) -> Floats:
    """The elevations, from y or z. The other axis is the section's place, which cannot vary."""
    varying = [name for name, values in axes.items() if np.ptp(values) > 0]
    if len(varying) > 1 or ("elevation" in axes and varying not in ([], ["elevation"])):
        raise InputError(
            f"The points are 3D: {' and '.join(axes)} are both given, and {varying[0]} varies. "
            "Give only the distance along the section, as x, and the elevation."
        )
    if "elevation" in axes:
        return axes["elevation"]
    is_clear = varying == ["z"] or (varying and not could_be_level)
    candidates = varying if is_clear else [name for name, values in axes.items() if values.any()]
    if len(candidates) > 1:
        raise InputError("Either y or z could be the elevation. Head the right one 'elevation'.")
    return axes[candidates[0]] if candidates else next(iter(axes.values()))
