"""Readings from a table, with a row for each."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, within
from slopewise.io.formats.csv_numbers import is_distance, parse_distance, readings
from slopewise.io.formats.csv_tables import Sheet, listed, scale_of, unknown_unit
from slopewise.io.formats.hole_logs import (
    Log,
    filled_down,
    resistance_and_pressure,
    without_void_codes,
)
from slopewise.io.formats.length_units import LENGTHS, length_unit
from slopewise.io.formats.reading_columns import RESISTANCES, sheet_of_readings
from slopewise.section.materials import Property
from slopewise.units import STRESS, System

SAME_LEVEL = 0.06  # m; more than the rounding of a level to a tenth
_ON_MAP = ("easting", "northing")
_NOT_GIVEN = ("n/a", "#n/a", "na", "nan", "none", "null", "-", "--", "?")


def read_logs(
    path: Path, of: Property, encoding: str | None, system: System, notes: list[str]
) -> list[Log]:
    sheet = sheet_of_readings(path, of, encoding)
    table = _Table(sheet, system)
    places = table.places()
    is_cone = of.name == "cohesion" and table.is_cone()
    values, pressure = table.cone() if is_cone else (table.values(of), None)
    notes += sheet.left_out(name for name in sheet.columns if name not in table.used) + table.notes
    logs = []
    for name, rows in table.holes.items():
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
                ground_level=_ground_level(name, own.get("ground_level", np.empty(0))),
                depth=own.get("depth"),
                elevation=own.get("elevation"),
                pore_pressure=None if pressure is None else pressure[rows],
            )
        )
    return logs


class _Table:
    def __init__(self, sheet: Sheet, system: System) -> None:
        self.sheet, self.system, self.holes = sheet, system, _holes(sheet)
        self.used, self.notes = {"boring"}, list[str]()

    def places(self) -> dict[str, Floats]:
        """x, or else map coordinates; the elevation, or else the depth; and any ground level."""
        has = self.sheet.headings
        if "z" in has or not ("elevation" in has or "depth" in has):
            raise InputError(
                f"The columns are {listed(has.values())}. Head the vertical one 'elevation' or "
                "'depth', to say which it is. Head map coordinates 'easting' and 'northing'."
            )
        if "depth" in has and has.get("elevation", "").strip().lower().startswith("y"):
            raise InputError("Beside a depth, y could be a northing or an elevation. Rename it.")
        across = [key for key in (("x", "offset") if "x" in has else _ON_MAP) if key in has]
        across = [] if across in (["easting"], ["northing"]) else across
        upright = [key for key in ("elevation", "depth", "ground_level") if key in has]
        sizes = self._sizes([*across, *upright])
        places = {key: size * self._lengths(key) for key, size in sizes.items()}
        for rows in self.holes.values():  # a hole's place may stand on its first row only
            for key in across:
                places[key][rows] = filled_down(places[key][rows])
        return self._with_one_vertical(places) if {"elevation", "depth"} <= set(has) else places

    def is_cone(self) -> bool:
        """A strength on nearly every row of a sounding was worked out from it, with its errors."""
        sheet = self.sheet
        cones = [name for name in RESISTANCES if name in sheet.headings]
        if not cones or "value" not in sheet.headings:
            return bool(cones) or "value" not in sheet.columns
        filled = {
            name: sum(bool(readings(sheet.text(row, name))) for row in sheet.rows)
            for name in ("value", *cones)
        }
        resistances = max(filled[name] for name in cones)
        is_cone = resistances >= filled["value"] > resistances / 2
        is_cone &= all(sheet.units.get(name) for name in cones)
        strength, cone = repr(sheet.headings["value"]), listed(sheet.headings[c] for c in cones)
        self.used |= {"value", *cones}
        self.notes.append(
            f"It has both {cone} and {strength}. It is read as a sounding, with a cone's errors, "
            f"and nkt gives the strength. To use {strength} instead, head the other 'notes'."
            if is_cone
            else f"It has both {cone} and {strength}, and {strength} is used. To read it as a "
            f"sounding instead, head {strength} 'notes'."
        )
        return is_cone

    def values(self, of: Property) -> Floats:
        return self._numbers("value", self.system.spellings(of.unit) | {"-": 1.0})

    def cone(self) -> tuple[Floats, Floats]:
        for column in (*RESISTANCES, "u2"):
            if column in self.sheet.headings and not self.sheet.units.get(column):
                heading = self.sheet.headings[column]
                raise InputError(
                    f"The column {heading} names no unit, and cones are logged in both MPa and "
                    f"kPa. Add the one that it is in, as in '{heading} (MPa)'."
                )
        sizes = self.system.spellings(STRESS)
        return resistance_and_pressure(*(self._numbers(c, sizes) for c in ("qc", "qt", "u2")))

    def _with_one_vertical(self, places: dict[str, Floats]) -> dict[str, Floats]:
        """Beside a depth, an elevation may be that of the reading, or that of the hole's top."""
        elevation, depth = places["elevation"], places["depth"]
        tolerance, of_top, of_readings = self.system.from_si(SAME_LEVEL), [], []
        for name, rows in self.holes.items():
            levels = places.get("ground_level", np.full(len(depth), np.nan))[rows]
            if _range(elevation[rows]) > 0:
                of_readings.append(name)
            elif _range(depth[rows]) > 0 and not np.isnan(elevation[rows]).all():
                of_top.append(name)
            elif (np.abs(elevation[rows] + depth[rows] - levels) < tolerance).any():
                of_readings += [name] if (depth[rows] > tolerance).any() else []
            elif (np.abs(elevation[rows] - levels) < tolerance).any():
                of_top.append(name)
        heading = repr(self.sheet.headings["elevation"])
        if of_top and of_readings:
            raise InputError(
                f"{heading} could be the ground level of {of_top[0]}, where it stays the same, "
                f"but not of {of_readings[0]}. Give ground_level and depth, or elevation alone."
            )
        if of_top:
            self.notes.append(
                f"{heading} stays the same down each hole, so it is taken as the ground level. "
                "Head it 'ground_level' to confirm that."
            )
            places["ground_level"] = self._same_levels(elevation, places.get("ground_level"))
            del places["elevation"]
            return places
        tops = elevation + places.pop("depth")
        if not of_readings or any(_range(tops[r]) > 2 * tolerance for r in self.holes.values()):
            self.notes.append(
                f"{heading} is taken as the level of each reading, and the depth is left out. If "
                "it is the level of the hole's top, head it 'ground_level'."
            )
        return places

    def _same_levels(self, tops: Floats, stated: Floats | None) -> Floats:
        if stated is not None and (np.abs(tops - stated) > self.system.from_si(SAME_LEVEL)).any():
            raise InputError(
                "The elevation stays the same down a hole, but is not its ground level. Head the "
                "wrong one 'notes'."
            )
        return tops if stated is None else np.where(np.isnan(stated), tops, stated)

    def _sizes(self, columns: list[str]) -> dict[str, float]:
        """The size of each column's unit, in the study's unit.

        A column of a place that names no unit takes that of the others.
        """
        sheet, stated = self.sheet, {}
        for column in (each for each in columns if each in sheet.units):
            if not (unit := length_unit(sheet.units[column])):
                raise InputError(unknown_unit(sheet.units[column], f"the column {column}", LENGTHS))
            if unit.measures and (unit.measures == "depth") != (column == "depth"):
                raise InputError(
                    f"The unit of {sheet.headings[column]!r} counts from "
                    f"{'the ground' if unit.measures == 'depth' else 'a datum'}. If that is right, "
                    f"head the column '{unit.measures}'."
                )
            stated[column] = self.system.from_si(unit.metres)
        others, sizes = [each for each in columns if each not in stated], set(stated.values())
        if others and len(sizes) > 1:
            raise InputError(
                f"The column {others[0]} names no unit, and the others differ. Name it."
            )
        if others and sizes - {1.0}:
            self.notes.append(
                f"These columns name no unit: {listed(sheet.headings[c] for c in others)}. They "
                f"are taken in that of {sheet.headings[next(iter(stated))]!r}."
            )
        return dict.fromkeys(others, next(iter(sizes), 1.0)) | stated

    def _lengths(self, column: str) -> Floats:
        """Text such as "n/a" is NaN, as a blank is, unless no cell is a number."""
        sheet, values = self.sheet, np.full(len(self.sheet.rows), np.nan)
        self.used.add(column)
        texts = [sheet.text(row, column) for row in sheet.rows]
        has_numbers = any(map(is_distance, texts))
        for index, (row, text) in enumerate(zip(sheet.rows, texts, strict=True)):
            # A mistyped place must not become that of the row above.
            is_void = column in ("depth", "elevation") or text.casefold() in _NOT_GIVEN
            if text and not (is_void and has_numbers and not is_distance(text)):
                with within(f"line {row[0]}, column {column}"):
                    values[index] = parse_distance(text, sheet.mark)
        return values

    def _numbers(self, column: str, sizes: Mapping[str, float]) -> Floats:
        """A blank, text such as ">120", or a code such as -9999, is NaN."""
        sheet = self.sheet
        self.used.add(column)
        values = [
            sheet.number(row, column) if readings(sheet.text(row, column)) else np.nan
            for row in sheet.rows
        ]
        return without_void_codes(np.array(values)) * (scale_of(sheet, column, sizes) or 1.0)


def _holes(sheet: Sheet) -> dict[str, list[int]]:
    """An empty cell repeats the name above. With no names, a hole is known by its place."""
    name, rows_of = "", dict[str, list[int]]()
    for index, row in enumerate(sheet.rows):
        if "boring" in sheet.headings:
            name = sheet.text(row, "boring") or name or "the first hole"
        else:
            place = ", ".join(filter(None, (sheet.text(row, key) for key in ("x", *_ON_MAP))))
            name = f"the hole at {place}" if place else name or "the hole"
        rows_of.setdefault(name, []).append(index)
    return rows_of


def _range(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.ptp(known)) if len(known) else 0.0


def _ground_level(name: str, levels: Floats) -> float | None:
    given = np.unique(levels[~np.isnan(levels)])
    if len(given) > 1:
        raise InputError(
            f"{name} has the ground levels {given[0]:g} and {given[-1]:g}. Give it one."
        )
    return float(given[0]) if len(given) else None
