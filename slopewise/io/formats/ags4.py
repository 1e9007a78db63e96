"""Undrained strengths and cone resistances from an AGS4 file, which is groups of quoted CSV."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.formats.csv_tables import plain_unit
from slopewise.io.formats.hole_logs import Log
from slopewise.io.limits import MAX_FILE_READINGS, require_within
from slopewise.units import LENGTH, STRESS, System, Unit

# Each group's heading for the value, and its headings for the depth, the best first.
TESTS = {
    "IVAN": ("IVAN_IVAN", ("IVAN_DPTH",)),
    "LVAN": ("LVAN_VNPK", ("SPEC_DPTH", "SAMP_TOP")),
    "TRIT": ("TRIT_CU", ("SPEC_DPTH", "SAMP_TOP")),
    "SCPT": ("SCPT_RES", ("SCPT_DPTH",)),
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?")


@dataclass
class _Group:
    name: str
    system: System
    headings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    rows: list[dict[str, str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def texts(self, heading: str) -> np.ndarray:
        return np.array([row.get(heading, "") for row in self.rows], dtype=object)

    def numbers(self, heading: str, unit: Unit | None = None) -> Floats:
        """In the study's unit. A blank, or text such as ">120", is NaN."""
        texts = self.texts(heading)
        values = np.array([float(text) if _NUMBER.fullmatch(text) else np.nan for text in texts])
        if unit is None or np.isnan(values).all():
            return values
        sizes, stated = self.system.spellings(unit), self.units.get(heading, "")
        if plain_unit(stated) not in sizes:
            found = f"is '{stated[:20]}', which is not known" if stated else "is not given"
            raise InputError(
                f"The unit of {heading} {found}. Put one of these in the UNIT row of {self.name}: "
                f"{', '.join(sizes)}."
            )
        return values * sizes[plain_unit(stated)]


def is_ags(text: str) -> bool:
    return bool(re.match(r'\s*"?(GROUP"?\s*,|\*\*[A-Z?])', text))


def read_ags(text: str, tests: Sequence[str], system: System, notes: list[str]) -> list[Log]:
    """Without `tests`: all the measured strengths, or the cones if there is none."""
    if re.match(r'\s*"?\*\*', text):
        raise InputError(
            "This is an AGS3 file, and only AGS4 is read. Export it again as AGS4, or copy the "
            "readings to a table with the columns boring, x, elevation and value."
        )
    groups = _groups(text, system)
    held = [name for name, (value, _) in TESTS.items() if groups[name].texts(value).any()]
    if missing := [name for name in tests if name not in held] or ([] if held else list(TESTS)):
        found = f"It has {', '.join(held)}." if held else "Name a file that has strengths."
        raise InputError(f"The file has no readings in {' or '.join(missing)}. {found}")
    chosen = list(dict.fromkeys(tests)) or [name for name in held if name != "SCPT"] or held
    if not tests and len(held) > 1:
        notes.append(
            f"It has readings in {', '.join(held)}. Those of {' and '.join(chosen)} are used. To "
            f'choose, or to give each test its own error, add for instance tests = ["{held[-1]}"].'
        )
    holes = _holes(groups["LOCA"])
    return [log for name in chosen for log in _logs(groups[name], holes, groups["SCPG"])]


def _groups(text: str, system: System) -> dict[str, _Group]:
    groups = {name: _Group(name, system) for name in (*TESTS, "LOCA", "SCPG")}
    group = None
    for line, (word, *cells) in _rows(text):
        if word == "GROUP":
            group = groups.get(cells[0]) if cells else None
        elif group and word == "HEADING":
            if group.headings:
                raise InputError(f"line {line}: {group.name} comes twice. Keep one to a file.")
            group.headings = cells
        elif group and word in ("UNIT", "DATA"):
            if len(cells) < len(group.headings) or any(cells[len(group.headings) :]):
                raise InputError(
                    f"line {line}: The row has {len(cells)} cells, and {group.name} has "
                    f"{len(group.headings)} headings. The file may be cut short, or lack a quote."
                )
            row = dict(zip(group.headings, cells, strict=False))
            if word == "UNIT":
                group.units = row
                continue
            group.rows.append(row)
            group.lines.append(line)
            require_within(len(group.rows), MAX_FILE_READINGS, "or more rows", "Split the file.")
    return groups


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), skipinitialspace=True)
    try:
        yield from ((reader.line_num, [c.strip() for c in cells]) for cells in reader if cells)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: This is not AGS4 ({error}).") from None


def _holes(group: _Group) -> dict[str, list[float]]:
    """Each one's easting, northing and ground level."""
    columns = [group.numbers(f"LOCA_{key}", LENGTH) for key in ("NATE", "NATN", "GL")]
    return dict(zip(group.texts("LOCA_ID"), np.transpose(columns).tolist(), strict=True))


def _logs(group: _Group, holes: dict[str, list[float]], cones: _Group) -> Iterator[Log]:
    heading, depth_headings = TESTS[group.name]
    values, depth = group.numbers(heading, STRESS), np.full(len(group.rows), np.nan)
    for each in depth_headings:
        depth = np.where(np.isnan(depth), group.numbers(each, LENGTH), depth)
    is_cone, pressure = group.name == "SCPT", None
    if is_cone:
        values, pressure = _corrected(group, cones, values)
    names, rows_of = group.texts("LOCA_ID"), dict[str, list[int]]()
    for row, name in enumerate(names):
        rows_of.setdefault(name, []).append(row)
    for name, rows in rows_of.items():
        east, north, level = holes.get(name, [math.nan] * 3)
        yield Log(
            name=name,
            kind="cone" if is_cone else "undrained strength",
            values=values[rows],
            lines=[group.lines[row] for row in rows],
            on_map=None if math.isnan(east + north) else (east, north),
            ground_level=None if math.isnan(level) else level,
            depth=depth[rows],
            pore_pressure=None if pressure is None else pressure[rows],
        )


def _corrected(group: _Group, cones: _Group, qc: Floats) -> tuple[Floats, Floats]:
    """qt as given, or from each push's own area ratio. Also u2, where that is still to be added."""
    pushes = zip(cones.texts("LOCA_ID"), cones.texts("SCPG_TESN"), strict=True)
    ratios = dict(zip(pushes, cones.numbers("SCPG_CAR"), strict=True))
    own = zip(group.texts("LOCA_ID"), group.texts("SCPG_TESN"), strict=True)
    ratio = np.array([ratios.get(push, np.nan) for push in own])
    if ((ratio <= 0) | (ratio > 1)).any():
        raise InputError("SCPG_CAR is the cone's area ratio, so it lies between 0 and 1. Mend it.")
    u2, qt = group.numbers("SCPT_PWP2", STRESS), group.numbers("SCPT_QT", STRESS)
    qt = np.where(np.isnan(qt), qc + (1 - ratio) * u2, qt)
    return np.where(np.isnan(qt), qc, qt), np.where(np.isnan(qt), u2, 0.0)
