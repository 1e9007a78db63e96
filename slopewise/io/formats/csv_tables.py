"""Tables as people save them: CSV or xlsx, a title above the header, and empty rows."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import islice
from operator import itemgetter
from pathlib import Path

from slopewise.errors import InputError
from slopewise.io.encoding import decode, read_bytes, within
from slopewise.io.formats.csv_numbers import decimal_mark, is_distance, parse_number, readings
from slopewise.io.formats.workbooks import (
    OTHER_WORKBOOKS,
    WORKBOOKS,
    Row,
    Rows,
    require_results,
    sheets_of,
    suffix_of,
)
from slopewise.io.geometry.snapping import METRES
from slopewise.io.limits import MAX_TABLE_BYTES, MAX_VERTICES, require_within
from slopewise.units import ANGLE, STRESS, UNIT_WEIGHT

Required = tuple[str | tuple[str, ...], ...]  # each a column, or a choice of columns

ASIDES = {"notes", "note", "remarks", "comment", "description", "colour", "color", "备注"}
ASIDES |= {"id", "no", "no.", "point", "name", "序号", "点号"}

_SEPARATORS = ";\t,| "
_TITLE_ROWS = 50
_UNIT = re.compile(r"[(\[]([^(\[]*)[)\]]")
_UNITS = {*METRES, "metres", "meters", "feet", "米", "%"}.union(
    *(unit.spellings for unit in (ANGLE, STRESS, UNIT_WEIGHT))
)
_PRIME = "['\u2032\u2019]"


@dataclass(frozen=True)
class Sheet:
    columns: dict[str, int]
    units: dict[str, str]  # from headers such as "x (ft)"
    rows: list[Row]
    mark: str | None
    headings: dict[str, str]  # of the columns that are not empty, as written

    def text(self, row: Row, column: str) -> str:
        index = self.columns.get(column, len(row[1]))
        return row[1][index] if index < len(row[1]) else ""

    def left_out(self, columns: Iterable[str]) -> list[str]:
        """A warning that names those of these columns that hold anything but remarks."""
        names = [self.headings[c][:40] for c in columns if c in self.headings and c not in ASIDES]
        listed = ", ".join(map(repr, names[:20])) + f" and {len(names) - 20:,} more" * (
            len(names) > 20
        )
        return [f"These columns are left out: {listed}. Head one 'notes' to confirm it."] * bool(
            names
        )

    def number(self, row: Row, column: str) -> float:
        with within(f"line {row[0]}, column {column}"):
            return parse_number(self.text(row, column), self.mark)


@dataclass(frozen=True)
class _Source:
    rows: Rows
    separator: str = ""
    unfinished: int = 0  # the line, if any, that has no line end
    sheet: str = ""


def plain_name(text: str) -> str:
    """A name without the differences that people do not mean: case, width and spacing."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", text).casefold().strip())


def read_sheet(
    path: Path,
    rename: Callable[[str], str],
    required: Required,
    encoding: str | None = None,
    bare: tuple[str, ...] = (),
    usual: tuple[str, ...] = (),
) -> Sheet:
    """The rows below the first that has the `required` columns, after `rename`.

    A table of numbers needs no header if it has as many columns as `bare` names. `usual` are
    the columns to suggest when there is no header.
    """
    sources = _sources(path, encoding)
    nearest: tuple[int, list[str], list[str]] = (0, [], [])
    found: list[tuple[_Source, list[str], list[str], int]] = []
    for source in sources:
        for skipped, (_, cells) in enumerate(islice(source.rows(), _TITLE_ROWS), 1):
            names = [rename(_name(cell)) for cell in cells]
            missing = _missing(required, names)
            if not missing and len(cells) > 1:
                found.append((source, names, cells, skipped))
                break
            if len(cells) > 1 and not any(map(readings, cells[:20])):
                nearest = max(
                    nearest, (1 + len(required) - len(missing), cells, missing), key=itemgetter(0)
                )
        if found and not source.sheet:
            break
    for source in sources if bare and not found else ():
        first = next(source.rows(), (0, []))[1]
        if len(first) == len(bare) and all(map(readings, first[1:])) and is_distance(first[0]):
            found.append((source, list(bare), list(bare), 0))
            if not source.sheet:
                break
    if len(found) > 1:
        sheets = [source.sheet for source, *_ in found]
        raise InputError(
            f"The sheets {listed(sheets)} could each be the table. Name one after the file, as in "
            f'"{path.name}#{sheets[0]}".'
        )
    if found:
        return _sheet(*found[0])
    _, cells, missing = nearest
    if missing:
        raise InputError(
            f"The columns are {listed(cells)}, and none is {' or '.join(missing)}. Rename one."
        )
    wanted = ", ".join(bare or usual or _missing(required, []))
    raise InputError(f"No header was found. Add a row that names the columns {wanted}.")


def listed(headings: Iterable[str]) -> str:
    return ", ".join(repr(each[:40]) for each in islice(filter(None, headings), 20))


def scale_of(sheet: Sheet, column: str, factors: Mapping[str, float]) -> float | None:
    """The factor for the unit in a column's header; None if it names no unit."""
    unit = sheet.units.get(column)
    if unit and unit not in factors:
        remedy = f"Use one of: {', '.join(factors)}." if factors else "It takes none."
        raise InputError(f"The unit '{unit}' of the column {column} is not known. {remedy}")
    return factors[unit] if unit else None


def _sources(path: Path, encoding: str | None) -> list[_Source]:
    """Each sheet of a workbook, or a text file as each separator would split it."""
    if suffix_of(path) in OTHER_WORKBOOKS:
        raise InputError("This kind of workbook is not read. Save the sheet as CSV, or as xlsx.")
    if suffix_of(path) in WORKBOOKS:
        return [_Source(rows, sheet=name) for name, rows in sheets_of(path).items()]
    text = decode(read_bytes(path, MAX_TABLE_BYTES), encoding)
    unfinished = text.count("\n") + 1
    return [_Source(partial(_rows, text, mark), mark, unfinished) for mark in _SEPARATORS]


def _missing(required: Required, names: list[str]) -> list[str]:
    choices = [(each,) if isinstance(each, str) else each for each in required]
    return [each[0] for each in choices if not any(name in names for name in each)]


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cells) and not re.match(r"#(\s|$)", cells[0] if len(cells) == 1 else ""):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: This is not CSV ({error}).") from None


def _name(cell: str) -> str:
    """Without its unit. A prime marks an effective strength, but a buoyant weight."""
    text = _UNIT.sub("", unicodedata.normalize("NFKC", cell[:200])).replace("#", "").strip()
    if re.fullmatch(f"e[0o]?{_PRIME}?", text):
        return "void_ratio"  # Young's modulus is a capital
    name = plain_name(re.sub(_PRIME, "", text))
    is_weight = name.startswith(("gamma", "\N{GREEK SMALL LETTER GAMMA}", "unit_weight"))
    return f"buoyant_{name}" if is_weight and re.search(_PRIME, text) else name


def plain_unit(text: str) -> str:
    return re.sub(r"[\s^()\[\]]", "", unicodedata.normalize("NFKC", text)).casefold()


def _sheet(source: _Source, names: list[str], header: list[str], skipped: int) -> Sheet:
    columns = {name: index for index, name in enumerate(names) if name}
    if twice := [name for i, name in enumerate(names) if name and columns[name] != i]:
        raise InputError(f"Two columns both mean {twice[0]}. Remove or rename one.")
    rows = list(islice(source.rows(), skipped, skipped + MAX_VERTICES + 2))
    stated = (_UNIT.search(unicodedata.normalize("NFKC", cell[:200])) for cell in header)
    units = [plain_unit(unit[1]) if unit else "" for unit in stated]
    if rows and _holds_units(rows[0][1]):
        below = [*map(plain_unit, rows.pop(0)[1]), *[""] * len(units)]
        units = [own or other.strip("-/") for own, other in zip(units, below, strict=False)]
    require_within(len(rows), MAX_VERTICES, "or more rows", "Thin the points.")
    if not rows:
        raise InputError("There are no rows below the header. The file may be cut short.")
    width, filled = max(columns.values()) + 1, set[int]()
    for line, cells in rows:
        require_results(cells[:width])
        if any(cells[width:]) and not source.sheet:
            raise InputError(
                f"line {line}: There are more cells than the header has names. "
                "If the decimal mark is a comma, separate the cells with semicolons."
            )
        if len(cells) < width and line == source.unfinished and len(rows[0][1]) >= width:
            raise InputError(f"line {line}: The last row lacks cells. The file may be cut short.")
        filled.update(index for index, cell in enumerate(cells) if cell)
    return Sheet(
        columns,
        {name: unit for name, unit in zip(names, units, strict=True) if unit},
        rows,
        decimal_mark(
            (cell for _, cells in rows for cell in cells[:width] if cell), source.separator
        ),
        {name: header[index] for name, index in columns.items() if index in filled},
    )


def _holds_units(cells: list[str]) -> bool:
    return not any(map(readings, cells)) and any(plain_unit(cell) in _UNITS for cell in cells)
