"""Tables as people save them: CSV or xlsx, a title above the header, and empty rows."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from slopewise.errors import InputError, listing, within
from slopewise.io.encoding import decode, read_bytes
from slopewise.io.formats import workbooks
from slopewise.io.formats.csv_numbers import decimal_mark, is_distance, parse_number, readings
from slopewise.io.formats.length_units import LENGTHS
from slopewise.io.formats.spaced_tables import spaced_rows, with_blanks
from slopewise.io.limits import MAX_TABLE_BYTES, MAX_VERTICES, require_within
from slopewise.units import ANGLE, STRESS, UNIT_WEIGHT

Required = tuple[str | tuple[str, ...], ...]  # each a column, or a choice of columns

ASIDES = {"notes", "note", "remarks", "comment", "description", "colour", "color", "备注"}
ASIDES |= {"id", "no", "no.", "point", "name", "序号", "点号"}

_SEPARATORS = ";\t,|"  # and lastly spaces
_TITLE_ROWS = 50
_UNIT = re.compile(r"[(\[]([^(\[]*)[)\]]")
_UNITS = {*LENGTHS, "%"}.union(*(unit.spellings for unit in (ANGLE, STRESS, UNIT_WEIGHT)))
_PRIME = "['\u2032\u2019]"


class Heading(NamedTuple):
    text: str  # as written
    name: str
    unit: str


@dataclass(frozen=True)
class Sheet:
    columns: dict[str, int]
    units: dict[str, str]  # from headers such as "x (ft)"
    rows: list[workbooks.Row]
    mark: str | None
    headings: dict[str, str]  # of the columns that are not empty, as written

    def text(self, row: workbooks.Row, column: str) -> str:
        index = self.columns.get(column, len(row[1]))
        return row[1][index] if index < len(row[1]) else ""

    def left_out(self, columns: Iterable[str]) -> list[str]:
        """A warning that names those of these columns that hold anything but remarks."""
        named = [c for c in columns if c in self.headings and c not in ASIDES]
        if not named:
            return []
        names = listing((repr(self.headings[column][:40]) for column in named), 20, ", ")
        return [f"These columns are left out: {names}. Head one 'notes' to confirm it."]

    def number(self, row: workbooks.Row, column: str) -> float:
        with within(f"line {row[0]}, column {column}"):
            return parse_number(self.text(row, column), self.mark)


@dataclass(frozen=True)
class _Source:
    rows: workbooks.Rows
    separator: str = ""
    unfinished: int = 0  # the line, if any, that has no line end
    sheet: str = ""
    lines: list[str] = field(default_factory=list)  # if spaces separate the cells


@dataclass(frozen=True)
class FoundTable:
    """A header and the rows below it, before the meanings of its columns are settled."""

    headings: list[Heading]
    rows: list[workbooks.Row]
    source: _Source
    line: int  # of the header, or 0 if there is none

    def sheet(self, known: Container[str] | None = None) -> Sheet:
        """Columns that are not `known` may repeat, and settle the decimal mark only at need."""
        columns = _columns(self.headings, known)
        rows = self._whole_rows()
        filled = {index for _, cells in rows for index, cell in enumerate(cells) if cell}
        own = {index for name, index in columns.items() if known is None or name in known}
        cells = [cell for _, row in rows for i, cell in enumerate(row) if cell and i in own]
        if not any(len(readings(cell)) == 1 for cell in cells):
            cells = [cell for _, row in rows for cell in row[: self._width] if cell]
        return Sheet(
            columns,
            {name: unit for name, i in columns.items() if (unit := self.headings[i].unit)},
            rows,
            decimal_mark(cells, self.source.separator),
            {name: self.headings[i].text for name, i in columns.items() if i in filled},
        )

    @property
    def _width(self) -> int:
        return max(index for index, each in enumerate(self.headings, 1) if each.name)

    def _whole_rows(self) -> list[workbooks.Row]:
        source, width = self.source, self._width
        for line, cells in self.rows:
            workbooks.require_results(cells[:width])
            if any(cells[width:]) and not source.sheet:
                raise InputError(
                    f"line {line}: There are more cells than the header has names. "
                    "If the decimal mark is a comma, separate the cells with semicolons."
                )
            if line == source.unfinished and len(cells) < width <= len(self.rows[0][1]):
                raise InputError(
                    f"line {line}: The last row lacks cells. The file may be cut short."
                )
        if not (source.lines and self.line):
            return self.rows
        is_last_a_remark = self.headings[width - 1].name in ASIDES
        return with_blanks(source.lines, self.line, self.rows, width - is_last_a_remark)


def plain_name(text: str) -> str:
    """A name without the differences that people do not mean: case, width and spacing."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", text).casefold().strip())


def read_sheet(
    path: Path,
    rename: Callable[[str], str],
    required: Required,
    encoding: str | None = None,
    bare: tuple[str, ...] = (),
) -> Sheet:
    """The table that `find_table` finds, with its columns as `rename` names them."""
    return find_table(path, rename, required, encoding, bare).sheet()


def find_table(
    path: Path,
    rename: Callable[[str], str],
    required: Required,
    encoding: str | None = None,
    bare: tuple[str, ...] = (),
    usual: tuple[str, ...] = (),
) -> FoundTable:
    """The rows below the first that has the `required` columns, after `rename`.

    A table of numbers needs no header if it has as many columns as `bare` names. `usual` are
    the columns to suggest when there is no header.
    """
    sources = _sources(path, encoding)
    nearest: tuple[int, list[str], list[str]] = (0, [], [])
    found: list[tuple[_Source, list[str], list[str], int]] = []
    for source in sources:
        for skipped, (_, cells) in enumerate(islice(source.rows(), _TITLE_ROWS), 1):
            names = [rename(bare_name(cell)) for cell in cells]
            missing = _missing(required, names)
            held = sum(not _missing((each,), names) for each in required)
            if not missing and len(cells) > 1:
                found.append((source, names, cells, skipped))
                break
            if len(cells) > 1 and not any(map(readings, cells[:20])):
                nearest = max(nearest, (1 + held, cells, missing), key=itemgetter(0))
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
        return _found(*found[0])
    _, cells, missing = nearest
    if missing:
        raise InputError(
            f"The columns are {listed(cells)}, and none is {' or '.join(missing)}. "
            "Give that heading to the column that holds it."
        )
    wanted = ", ".join(bare or usual or _missing(required, []))
    raise InputError(f"No header was found. Add a row that names the columns {wanted}.")


def listed(headings: Iterable[str]) -> str:
    return ", ".join(repr(each[:40]) for each in islice(filter(None, headings), 20))


def scale_of(sheet: Sheet, column: str, factors: Mapping[str, float]) -> float | None:
    """The factor for the unit in a column's header; None if it names no unit."""
    unit = sheet.units.get(column)
    if unit and unit not in factors:
        raise InputError(unknown_unit(unit, f"the column {column}", factors))
    return factors[unit] if unit else None


def unknown_unit(unit: str, of: str, known: Iterable[str]) -> str:
    choices = ", ".join(known)
    remedy = f"Convert the values to one of these, and then name it: {choices}."
    return f"The unit '{unit[:20]}' of {of} is not known. {remedy if choices else 'It takes none.'}"


def ways_to_split(path: Path) -> list[workbooks.Rows]:
    """The rows of each sheet of a workbook, or of a text file as each separator would split it."""
    return [each.rows for each in _sources(path, None)]


def _sources(path: Path, encoding: str | None) -> list[_Source]:
    """Each sheet of a workbook, or a text file as each separator would split it."""
    if workbooks.suffix_of(path) in workbooks.OTHER_WORKBOOKS:
        raise InputError("This kind of workbook is not read. Save the sheet as CSV, or as xlsx.")
    if workbooks.suffix_of(path) in workbooks.WORKBOOKS:
        return [_Source(rows, sheet=name) for name, rows in workbooks.sheets_of(path).items()]
    text = decode(read_bytes(path, MAX_TABLE_BYTES), encoding)
    lines = text.split("\n")
    sources = [_Source(partial(_rows, text, mark), mark, len(lines)) for mark in _SEPARATORS]
    return [*sources, _Source(partial(_spaced, lines), " ", len(lines), lines=lines)]


def _spaced(lines: list[str]) -> Iterator[workbooks.Row]:
    return (row for row in spaced_rows(lines) if row[1] != ["#"])


def _missing(required: Required, names: list[str]) -> list[str]:
    choices = [(each,) if isinstance(each, str) else each for each in required]
    return [name for each in choices if not set(each) & set(names) for name in each]


def _rows(text: str, separator: str) -> Iterator[workbooks.Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cells) and not re.match(r"#(\s|$)", cells[0] if len(cells) == 1 else ""):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: This is not CSV ({error}).") from None


def bare_name(cell: str) -> str:
    """A column's name without its unit.

    A prime marks an effective strength, but a buoyant weight.
    """
    text = _UNIT.sub("", unicodedata.normalize("NFKC", cell[:200])).replace("#", "").strip()
    if re.fullmatch(f"e[0o]?{_PRIME}?", text):
        return "void_ratio"  # Young's modulus is a capital
    name = plain_name(re.sub(_PRIME, "", text))
    is_weight = name.startswith(("gamma", "\N{GREEK SMALL LETTER GAMMA}", "unit_weight"))
    return f"buoyant_{name}" if is_weight and re.search(_PRIME, text) else name


def plain_unit(text: str) -> str:
    return re.sub(r"[\s^()\[\]]", "", unicodedata.normalize("NFKC", text)).casefold()


def _found(source: _Source, names: list[str], header: list[str], skipped: int) -> FoundTable:
    rows = list(islice(source.rows(), skipped + MAX_VERTICES + 2))
    line, rows = rows[skipped - 1][0] if skipped else 0, rows[skipped:]
    stated = (_UNIT.search(unicodedata.normalize("NFKC", cell[:200])) for cell in header)
    units = [plain_unit(unit[1]) if unit else "" for unit in stated]
    if rows and _holds_units(rows[0][1]):
        row = rows.pop(0)
        if source.lines and len(row[1]) < len(header):
            [row] = with_blanks(source.lines, line, [*rows, row], len(header))[-1:]
        below = [*map(plain_unit, row[1]), *[""] * len(units)]
        units = [own or other.strip("-/") for own, other in zip(units, below, strict=False)]
    require_within(len(rows), MAX_VERTICES, "or more rows", "Thin the points.")
    if not rows:
        raise InputError("There are no rows below the header. The file may be cut short.")
    return FoundTable(list(map(Heading, header, names, units)), rows, source, line)


def _columns(headings: list[Heading], known: Container[str] | None) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, (text, name, _) in enumerate(headings):
        if name not in columns:
            columns |= {name: index} if name else {}
        elif name in ASIDES:
            continue
        elif known is None or name in known:
            both = listed([headings[columns[name]].text, text])
            raise InputError(f"Two columns both mean {name}: {both}. Head the wrong one 'notes'.")
        else:
            columns[f"{name}#{index}"] = index
    return columns


def _holds_units(cells: list[str]) -> bool:
    return not any(map(readings, cells)) and any(plain_unit(cell) in _UNITS for cell in cells)
