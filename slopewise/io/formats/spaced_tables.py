"""Tables whose cells are separated by spaces, where only its place on the line shows a blank."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from slopewise.errors import InputError
from slopewise.io.formats.workbooks import Row

_UNIT = r"[(\[][^()\[\]]{1,30}[)\]]"
# A heading keeps the unit that follows it. A row of units has each in a cell of its own.
_CELL = re.compile(rf'"([^"]*)"|({_UNIT}|[^\W\d][^\s(\[]* ?{_UNIT}|\S+)')


class _Cell(NamedTuple):
    text: str
    start: int
    end: int


def spaced_rows(lines: list[str]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        if cells := [cell.text for cell in _cells(line)]:
            yield number, cells


def with_blanks(lines: list[str], header: int, rows: list[Row], needed: int) -> list[Row]:
    """Rows with fewer than the `needed` cells have each put under the heading above it.

    That is trusted only if every full row is aligned with the header too.
    """
    if all(len(cells) >= needed for _, cells in rows):
        return rows
    headings = _cells(lines[header - 1])
    full = [number for number, cells in rows if len(cells) == len(headings)]
    in_order = list(range(len(headings)))
    is_aligned = full and all(_columns(lines[n - 1], headings) == in_order for n in full)
    filled = []
    for number, cells in rows:
        if len(cells) < needed:
            if not is_aligned or not (columns := _columns(lines[number - 1], headings)):
                raise InputError(
                    f"line {number}: The row has {len(cells)} cells for {len(headings)} headings, "
                    "and the spaces do not show which is blank. Separate the cells with commas "
                    "or tabs, or align them under headings of one word."
                )
            placed = dict(zip(columns, cells, strict=True))
            cells = [placed.get(column, "") for column in in_order]
        filled.append((number, cells))
    return filled


def _cells(line: str) -> list[_Cell]:
    matches = _CELL.finditer(line.expandtabs())
    return [_Cell((each[2] or each[1]).strip(), *each.span()) for each in matches]


def _columns(line: str, headings: list[_Cell]) -> list[int] | None:
    """The one heading above each cell, if each has its own."""
    columns, index = [], 0
    for cell in _cells(line):
        while index < len(headings) and headings[index].end <= cell.start:
            index += 1
        if [each.start < cell.end for each in headings[index : index + 2]].count(True) != 1:
            return None
        columns.append(index)
    return columns if len(set(columns)) == len(columns) else None
