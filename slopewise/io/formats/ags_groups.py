"""The groups of an AGS4 file, each a table of quoted CSV with its own headings and units."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, listing
from slopewise.io.formats.csv_tables import plain_unit, unknown_unit
from slopewise.io.formats.length_units import LENGTHS, length_unit
from slopewise.io.formats.soundings import measured
from slopewise.io.limits import MAX_FILE_READINGS, require_within
from slopewise.units import STRESS, System


@dataclass
class Group:
    """One group of an AGS4 file. A blank, text such as ">120", or a code such as -9999 is NaN."""

    name: str
    system: System
    notes: list[str]
    headings: list[str] = field(default_factory=list)
    heading_line: int = 0
    units: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def texts(self, heading: str) -> list[str]:
        if self.headings.count(heading) > 1:
            raise InputError(
                f"line {self.heading_line}: {self.name} has the heading {heading} twice. Give the "
                "wrong one its own heading."
            )
        if heading not in self.headings:
            return [""] * len(self.rows)
        index = self.headings.index(heading)
        return [row[index] for row in self.rows]

    def numbers(self, heading: str) -> Floats:
        return measured(self.texts(heading))

    def lengths(self, heading: str) -> Floats:
        """A column of lengths, in the study's unit.

        With none stated they are in metres, as in the dictionary.
        """
        if np.isnan(values := self.numbers(heading)).all():
            return values
        if not (stated := self._unit(heading)):
            self.notes.append(f"{heading} has no unit, and is taken in metres.")
        if not (unit := length_unit(plain_unit(stated or "m"))):
            raise InputError(unknown_unit(stated, heading, LENGTHS))
        return values * self.system.from_si(unit.metres)

    def stresses(self, heading: str) -> Floats:
        """A column of stresses, in the study's unit."""
        if np.isnan(values := self.numbers(heading)).all():
            return values
        sizes, stated = self.system.spellings(STRESS), self._unit(heading)
        if not stated:
            raise InputError(
                f"The unit of {heading} is not given. Put the one that its values are in, such as "
                f"kPa or MPa, in the UNIT row of {self.name}."
            )
        if plain_unit(stated) not in sizes:
            raise InputError(unknown_unit(stated, heading, sizes))
        return values * sizes[plain_unit(stated)]

    def add(self, line: int, word: str, cells: list[str]) -> None:
        if word == "HEADING":
            if self.headings:
                raise InputError(f"line {line}: {self.name} comes twice. Keep one to a file.")
            self.headings, self.heading_line = [cell.upper() for cell in cells], line
        elif len(cells) < len(self.headings) or any(cells[len(self.headings) :]):
            raise InputError(
                f"line {line}: The row has {len(cells)} cells, and {self.name} has "
                f"{len(self.headings)} headings. The file may be cut short, or lack a quote."
            )
        elif word == "UNIT":
            self.units = cells
        else:
            self.rows.append(cells)
            self.lines.append(line)
            require_within(len(self.rows), MAX_FILE_READINGS, "or more rows", "Split the file.")

    def _unit(self, heading: str) -> str:
        return dict(zip(self.headings, self.units, strict=False)).get(heading, "")


def is_ags(text: str) -> bool:
    return bool(re.match(r'(?i)\s*("?GROUP"?\s*,\s*"?\w{1,4}"?[\s,]*\n|"?\*\*[A-Z?])', text))


def read_groups(
    text: str, names: Iterable[str], system: System, notes: list[str]
) -> dict[str, Group]:
    """The groups with these names, which are empty if the file lacks them."""
    if re.match(r'\s*"?\*\*', text):
        raise InputError(
            "This is an AGS3 file, and only AGS4 is read. Export it again as AGS4, or copy the "
            "readings to a table with the columns boring, x, elevation and value."
        )
    groups = {name: Group(name, system, notes) for name in names}
    group, strays = None, []
    for line, (first, *cells) in _rows(text):
        if (word := first.upper()) == "GROUP":
            group = groups.get(cells[0].upper()) if cells else None
        elif group and word in ("HEADING", "UNIT", "DATA"):
            group.add(line, word, cells)
        elif group and word != "TYPE":
            strays.append(f"line {line} ({first[:20]!r})")
    if strays:
        notes.append(
            "These rows do not begin with GROUP, HEADING, UNIT, TYPE or DATA, and are left out: "
            f"{listing(strays, 10)}."
        )
    return groups


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), skipinitialspace=True)
    try:
        for cells in reader:
            if any(stripped := [cell.strip() for cell in cells]):
                yield reader.line_num, stripped
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: This is not AGS4 ({error}).") from None
