"""A cone sounding from a GEF file: lines of "#KEYWORD= values", and then a table."""

import re
from collections.abc import Iterator

import numpy as np

from slopewise.errors import InputError, listing
from slopewise.io.formats.csv_tables import plain_unit, unknown_unit
from slopewise.io.formats.length_units import length_unit
from slopewise.io.formats.soundings import Sounding, measured, number
from slopewise.io.formats.workbooks import Row
from slopewise.io.limits import MAX_FILE_READINGS, require_within
from slopewise.units import STRESS

# By their numbers in GEF-CPT-Report.
_LENGTHS = {1: "penetrationLength", 11: "depth"}
_STRESSES = {2: "coneResistance", 6: "porePressureU2", 13: "correctedConeResistance"}
_ANGLES = {8: "inclinationResultant", 9: "inclinationNS", 10: "inclinationEW"}
_ANGLES |= {21: "inclinationX", 22: "inclinationY"}
_QUANTITIES = _LENGTHS | _STRESSES | _ANGLES
_AREA_RATIO, _PREDRILLED = 3, 13


def is_gef(text: str) -> bool:
    return bool(re.match(r"(?i)\s*#\s*GEFID", text))


def read_gef(text: str, name: str, notes: list[str]) -> Sounding:
    """`name` serves if the file gives none."""
    lines = text.split("\n")
    header = _Header(lines)
    if "bore" in (header.text("REPORTCODE") or header.text("PROCEDURECODE")).lower():
        raise InputError("This is the log of a boring, which has no strengths. Name a sounding.")
    described = header.every("COLUMNINFO")
    rows = _whole(list(_rows(lines, header)), len(described), header, notes)
    voids = {number(cells[0]): number(cells[1]) for _, cells in header.every("COLUMNVOID", 2)}
    columns, seen = {}, set[float]()
    for line, cells in described:
        column, quantity = number(cells[0]), _quantity(cells)
        if len(cells) < 4 or column not in range(1, len(described) + 1) or column in seen:
            raise InputError(
                f"line {line}: Each #COLUMNINFO needs its own column from 1 to {len(described)}, "
                "a unit, a name and a quantity's number."
            )
        seen.add(column)
        if key := _QUANTITIES.get(quantity):
            if key in columns:
                raise InputError(f"line {line}: A second column is quantity {quantity}. Keep one.")
            values = measured([row[int(column) - 1] for _, row in rows], voids.get(column, np.nan))
            columns[key] = values * _size(quantity, cells[1], line)
    measures = header.every("MEASUREMENTVAR", 2)
    variables = {number(cells[0]): number(cells[1]) for _, cells in measures}
    return Sounding(
        name=header.text("TESTID").partition(",")[0].strip() or name,
        columns=columns,
        lines=[line for line, _ in rows],
        place=(header.number("XYID", 1), header.number("XYID", 2)),
        ground_level=header.number("ZID", 1),
        predrilled=variables.get(_PREDRILLED, np.nan),
        area_ratio=variables.get(_AREA_RATIO, np.nan),
    )


class _Header:
    def __init__(self, lines: list[str]) -> None:
        self._entries: dict[str, list[tuple[int, str]]] = {}
        for line, entry in enumerate(lines, 1):
            keyword, _, text = entry.partition("=")
            keyword = re.sub(r"\s", "", keyword).upper()
            if keyword == "#EOH":
                self.end = line
                return
            self._entries.setdefault(keyword, []).append((line, text.strip()))
        raise InputError(
            "This is not a whole cone sounding in GEF: no #EOH ends its header. It may be cut "
            "short."
        )

    def text(self, keyword: str) -> str:
        return self._entries.get(f"#{keyword}", [(0, "")])[0][1]

    def every(self, keyword: str, least: int = 1) -> list[Row]:
        """The rows of this keyword that have at `least` so many values."""
        entries = self._entries.get(f"#{keyword}", [])
        rows = [(line, [cell.strip() for cell in text.split(",")]) for line, text in entries]
        return [row for row in rows if len(row[1]) >= least]

    def number(self, keyword: str, index: int) -> float:
        rows = self.every(keyword, index + 1)
        return number(rows[0][1][index]) if rows else np.nan


def _quantity(cells: list[str]) -> int:
    """It is the first whole number after the name, which may hold commas."""
    return next((int(cell) for cell in cells[3:] if re.fullmatch("[0-9]{1,4}", cell)), 0)


def _rows(lines: list[str], header: _Header) -> Iterator[Row]:
    separator, end = header.text("COLUMNSEPARATOR") or None, header.text("RECORDSEPARATOR")
    count = 0
    for line, text in enumerate(lines[header.end :], header.end + 1):
        for record in filter(str.strip, text.split(end) if end else [text]):
            cells = [cell.strip() for cell in record.split(separator)]
            require_within(count := count + 1, MAX_FILE_READINGS, "or more rows", "Thin them.")
            yield line, cells


def _whole(rows: list[Row], width: int, header: _Header, notes: list[str]) -> list[Row]:
    """A row that lacks a cell is left out, since which one it lacks cannot be told."""
    for _, cells in rows:
        if len(cells) > width and not cells[0]:
            del cells[0]  # some programs begin each row with the separator
        cells[:] = [cell.replace(",", ".") for cell in cells]
    short = [str(line) for line, cells in rows if len(cells) < width]
    long = [str(n) for n, cells in rows if any(np.isfinite(number(c)) for c in cells[width:])]
    if short and len(short) == len(rows):
        raise InputError(
            f"line {short[0]}: The rows have fewer cells than the {width} that #COLUMNINFO "
            "describes. Check #COLUMNSEPARATOR, and that the file is whole."
        )
    if short:
        notes.append(f"These lines lack cells, and are left out: {listing(short, 10, ', ')}.")
    if long and not header.text("COLUMNTEXT"):
        notes.append(
            f"These lines have more numbers than the {width} that #COLUMNINFO describes, and the "
            f"last are left out: {listing(long, 10, ', ')}."
        )
    if len(rows) < (stated := header.number("LASTSCAN", 0)):
        notes.append(f"It has {len(rows):,} rows of the {stated:,.0f} stated. It may be cut short.")
    return [row for row in rows if len(row[1]) >= width]


def _size(quantity: int, stated: str, line: int) -> float:
    """The size of a stated unit, in metres, kPa or degrees.

    A remark may follow the unit, as in "m (meter)".
    """
    unit = plain_unit(stated.partition("(")[0])
    if quantity in _ANGLES:
        return float(np.degrees(1)) if unit.startswith("rad") else 1.0
    if quantity in _LENGTHS and (length := length_unit(unit)) and length.measures != "elevation":
        return length.metres
    if quantity in _STRESSES and unit in STRESS.spellings:
        return STRESS.spellings[unit]
    known = STRESS.spellings if quantity in _STRESSES else ("m",)
    raise InputError(f"line {line}: {unknown_unit(stated, _QUANTITIES[quantity], known)}")
