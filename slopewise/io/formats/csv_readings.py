"""Readings from a table, with a row for each."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.encoding import within
from slopewise.io.formats.csv_numbers import parse_distance, readings
from slopewise.io.formats.csv_points import LENGTHS
from slopewise.io.formats.csv_tables import Sheet, listed, read_sheet, scale_of
from slopewise.io.formats.hole_logs import Log
from slopewise.section.materials import Property
from slopewise.units import STRESS, System

_ALIASES = {
    "boring": ("borehole", "hole", "hole_id", "bh", "loca_id", "sounding", "cpt", "孔号", "钻孔"),
    "x": ("distance", "station", "chainage", "桩号"),
    "elevation": ("y", "elev", "elev.", "el", "el.", "rl", "reduced_level", "高程", "标高"),
    "depth": ("depth_below_ground", "depth_bgl", "深度"),
    "ground_level": ("gl", "ground", "ground_elevation", "孔口高程"),
    "easting": ("east",),
    "northing": ("north",),
    "value": ("reading",),
}
_OF_COHESION = {"su": "value", "s_u": "value", "cu": "value", "c_u": "value", "qc": "cone"}
_OF_COHESION |= {"undrained_strength": "value", "undrained_shear_strength": "value"}
_OF_COHESION |= {"q_c": "cone", "cone_resistance": "cone", "q_t": "qt", "u_2": "u2"}
_VERTICAL = ("elevation", "depth", "z")  # the last is refused, in its own words
_USUAL = ("boring", "x", "elevation", "value")
_KNOWN = {*_ALIASES, "offset", "cone", "qt", "u2"}


def read_logs(
    path: Path, of: Property, encoding: str | None, system: System, notes: list[str]
) -> list[Log]:
    wanted = ("value", "cone", "qt") if of.name == "cohesion" else "value"
    sheet = read_sheet(path, partial(_column, of), (wanted, _VERTICAL), encoding, usual=_USUAL)
    table = _Table(sheet, system)
    notes += sheet.left_out(name for name in sheet.columns if name not in _KNOWN)
    places = table.places()
    is_cone = "value" not in sheet.columns
    values, pressure = table.cone() if is_cone else (table.values(of), None)
    levels = table.length("ground_level")
    logs = []
    for name, rows in table.holes():
        own = {key: column[rows] for key, column in places.items()}
        logs.append(
            Log(
                name=name,
                kind="cone" if is_cone else "as named",
                values=values[rows],
                lines=[sheet.rows[row][0] for row in rows],
                x=own.get("x"),
                offset=np.nan_to_num(own.get("offset", 0.0)),
                on_map=(own["easting"], own["northing"]) if "easting" in own else None,
                ground_level=_ground_level(name, levels[rows]),
                depth=own.get("depth"),
                elevation=own.get("elevation"),
                pore_pressure=None if pressure is None else pressure[rows],
            )
        )
    return logs


class _Table:
    def __init__(self, sheet: Sheet, system: System) -> None:
        self.sheet, self.system = sheet, system
        self._sizes = {name: system.from_si(size) for name, size in LENGTHS.items()}

    def holes(self) -> Iterator[tuple[str, list[int]]]:
        """An empty cell repeats the name above. With no names, a hole is known by its place."""
        sheet, name, rows_of = self.sheet, "", dict[str, list[int]]()
        for index, row in enumerate(sheet.rows):
            if "boring" in sheet.headings:
                name = sheet.text(row, "boring") or name or "the first hole"
            else:
                place = (sheet.text(row, key) for key in ("x", "easting", "northing"))
                place_text = ", ".join(filter(None, place))
                name = f"the hole at {place_text}" if place_text else name or "the hole"
            rows_of.setdefault(name, []).append(index)
        yield from rows_of.items()

    def places(self) -> dict[str, Floats]:
        """x, or else map coordinates; and the elevation, or else the depth."""
        has = self.sheet.headings
        if "z" in has or not ("elevation" in has or "depth" in has):
            raise InputError(
                f"The columns are {listed(has.values())}. Head the vertical one 'elevation' or "
                "'depth', to say which it is. Head map coordinates 'easting' and 'northing'."
            )
        if "depth" in has and has.get("elevation", "").strip().lower().startswith("y"):
            raise InputError("Beside a depth, y could be a northing or an elevation. Rename it.")
        across = ("x", "offset") if "x" in has else ("easting", "northing")
        keys = [key for key in across if key in has]
        keys = [] if keys in (["easting"], ["northing"]) else keys
        places = {key: self.length(key) for key in keys}
        for _, rows in self.holes():  # a hole's place may stand on its first row only
            for key in keys:
                places[key][rows] = _filled_down(places[key][rows])
        vertical = "elevation" if "elevation" in has else "depth"
        return places | {vertical: self.length(vertical)}

    def length(self, column: str) -> Floats:
        """A column that names no unit takes that of the others."""
        sheet = self.sheet
        stated = {self._sizes[unit] for unit in sheet.units.values() if unit in self._sizes}
        scale = scale_of(sheet, column, self._sizes)
        if not scale and len(stated) > 1 and column in sheet.headings:
            raise InputError(f"The column {column} names no unit, and the others differ. Name it.")
        values = np.full(len(sheet.rows), np.nan)
        for index, row in enumerate(sheet.rows):
            if text := sheet.text(row, column):
                with within(f"line {row[0]}, column {column}"):
                    values[index] = parse_distance(text, sheet.mark)
        return values * (scale or next(iter(stated), 1.0))

    def values(self, of: Property) -> Floats:
        return self._numbers("value", self.system.spellings(of.unit) | {"-": 1.0})

    def cone(self) -> tuple[Floats, Floats]:
        """qt, or else qc; and u2, where that is still to be added."""
        for column in ("cone", "qt", "u2"):
            if column in self.sheet.headings and not self.sheet.units.get(column):
                heading = self.sheet.headings[column]
                raise InputError(
                    f"The column {heading} names no unit, and cones are logged in both MPa and "
                    f"kPa. Head it, for instance, '{heading} (MPa)'."
                )
        sizes = self.system.spellings(STRESS)
        qc, qt, u2 = (self._numbers(column, sizes) for column in ("cone", "qt", "u2"))
        return np.where(np.isnan(qt), qc, qt), np.where(np.isnan(qt), u2, 0.0)

    def _numbers(self, column: str, sizes: Mapping[str, float]) -> Floats:
        """A blank, or text such as ">120", is NaN."""
        sheet = self.sheet
        values = [
            sheet.number(row, column) if readings(sheet.text(row, column)) else np.nan
            for row in sheet.rows
        ]
        return np.array(values) * (scale_of(sheet, column, sizes) or 1.0)


def _column(of: Property, name: str) -> str:
    if name in (of.name, *of.aliases) and name not in _KNOWN:
        return "value"
    if of.name == "cohesion" and name in _OF_COHESION:
        return _OF_COHESION[name]
    return next((key for key, others in _ALIASES.items() if name in others), name)


def _filled_down(values: Floats) -> Floats:
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]


def _ground_level(name: str, levels: Floats) -> float | None:
    given = np.unique(levels[~np.isnan(levels)])
    if len(given) > 1:
        raise InputError(
            f"{name} has the ground levels {given[0]:g} and {given[-1]:g}. Give it one."
        )
    return float(given[0]) if len(given) else None
