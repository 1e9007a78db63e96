"""CSV files as people save them: any separator, a title above the header, and empty rows."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from slopewise.errors import InputError
from slopewise.io.encoding import decode, read_bytes, within
from slopewise.io.formats.csv_numbers import decimal_mark, parse_number, readings
from slopewise.io.limits import MAX_TABLE_BYTES, MAX_VERTICES, require_within

Row = tuple[int, list[str]]  # the line's number, and its cells

_SEPARATORS = ";\t,| "
_TITLE_ROWS = 50
_UNIT = re.compile(r"[(\[](.*)[)\]]")


@dataclass(frozen=True)
class Sheet:
    columns: dict[str, int]
    units: dict[str, str]  # from headers such as "x (ft)"
    rows: list[Row]
    mark: str | None

    def text(self, row: Row, column: str) -> str:
        return row[1][self.columns[column]] if column in self.columns else ""

    def number(self, row: Row, column: str) -> float:
        with within(f"line {row[0]}, column {column}"):
            return parse_number(self.text(row, column), self.mark)


def plain_name(text: str) -> str:
    """A name without the differences that people do not mean: case, width and spacing."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", text).casefold().strip())


def read_sheet(
    path: Path,
    rename: Callable[[str], str],
    required: tuple[str, ...],
    encoding: str | None = None,
    bare: bool = False,
) -> Sheet:
    """The rows below the first that has the `required` columns, after `rename`.

    With `bare`, a table that has only those columns needs no header.
    """
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError("This is a workbook. Save the sheet as CSV, and name that file.")
    text = decode(read_bytes(path, MAX_TABLE_BYTES), encoding)
    for separator in _SEPARATORS:
        for skipped, (_, cells) in enumerate(islice(_rows(text, separator), _TITLE_ROWS), 1):
            header = [_heading(cell, rename) for cell in cells]
            if {name for name, _ in header}.issuperset(required):
                return _sheet(header, text, separator, skipped)
    for separator in _SEPARATORS if bare else "":
        first = next(_rows(text, separator), (0, []))[1]
        if len(first) == len(required) and all(map(readings, first)):
            return _sheet([(name, "") for name in required], text, separator, 0)
    raise InputError(
        f"No header was found. Add a row that names the columns {', '.join(required)}."
    )


def scale_of(sheet: Sheet, column: str, factors: Mapping[str, float]) -> float | None:
    """The factor for the unit in a column's header; None if it names no unit."""
    unit = sheet.units.get(column)
    if unit and unit not in factors:
        remedy = f"Use one of: {', '.join(factors)}." if factors else "It takes none."
        raise InputError(f"The unit '{unit}' of the column {column} is not known. {remedy}")
    return factors[unit] if unit else None


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cells) and not re.match(r"#(\s|$)", cells[0] if len(cells) == 1 else ""):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: This is not CSV ({error}).") from None


def _heading(cell: str, rename: Callable[[str], str]) -> tuple[str, str]:
    text = unicodedata.normalize("NFKC", cell)
    unit = _UNIT.search(text)
    name = plain_name(re.sub("['\u2032\u2019#]", "", _UNIT.sub("", text)))
    return rename(name), re.sub(r"[\s^]", "", unit[1]).casefold() if unit else ""


def _sheet(header: list[tuple[str, str]], text: str, separator: str, skipped: int) -> Sheet:
    names = [name for name, _ in header]
    columns = {name: index for index, name in enumerate(names) if name}
    if twice := [name for i, name in enumerate(names) if name and columns[name] != i]:
        raise InputError(f"Two columns both mean {twice[0]}. Remove or rename one.")
    rows = list(islice(_rows(text, separator), skipped, skipped + MAX_VERTICES + 1))
    require_within(len(rows), MAX_VERTICES, "or more rows", "Thin the points.")
    if not rows:
        raise InputError("There are no rows below the header. The file may be cut short.")
    unfinished = text.count("\n") + 1  # the line, if any, that has no line end
    width = max(columns.values()) + 1
    for line, cells in rows:
        if any(cells[width:]):
            raise InputError(
                f"line {line}: There are more cells than the header has names. "
                "If the decimal mark is a comma, separate the cells with semicolons."
            )
        if len(cells) < width and line == unfinished and len(rows[0][1]) >= width:
            raise InputError(f"line {line}: The last row lacks cells. The file may be cut short.")
        cells.extend([""] * (width - len(cells)))
    mark = decimal_mark((cell for _, cells in rows for cell in cells), separator)
    return Sheet(columns, {name: unit for name, unit in header if unit}, rows, mark)
