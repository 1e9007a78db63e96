"""The sheets of an xlsx workbook, as the rows of text that a CSV file would hold."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from slopewise.errors import InputError, suggestion
from slopewise.io.encoding import read_bytes
from slopewise.io.limits import MAX_TABLE_BYTES, MAX_TABLE_COLUMNS, MAX_UNPACKED_BYTES

Row = tuple[int, list[str]]  # the line's number, and its cells
Rows = Callable[[], Iterator[Row]]

WORKBOOKS = (".xlsx", ".xlsm")
OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods")
_UNSAVED = "\0"  # marks a formula with no result. No cell can hold it
_LAST_ROW = 2**20  # of any sheet
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAME = re.compile(re.escape(_STRICT) + rb"(\w+)/")
_ORDINARY_NAME = rb"http://schemas.openxmlformats.org/\1/2006/"
_NAMED_SHEET = re.compile(r"(?is)(.*\.xls[xm])#(.+)")


def suffix_of(name: str | Path) -> str:
    """The suffix of a file's name, which for a workbook may end in #sheet."""
    return _file_and_sheet(Path(name))[0].suffix.lower()


def sheets_of(path: Path) -> dict[str, Rows]:
    """The sheet that the path names, or else all that are not hidden."""
    file, wanted = _file_and_sheet(path)
    content = read_bytes(file, MAX_TABLE_BYTES)
    _require_small(content)
    content = _transitional(content)
    values, formulas = (_opened(content, data_only) for data_only in (True, False))
    sheets = {each.title: each for each in values.worksheets}
    if wanted and wanted not in sheets:
        raise InputError(f"There is no sheet '{wanted}'. {suggestion(wanted, sheets)}")
    names = (
        [wanted] if wanted else [n for n, each in sheets.items() if each.sheet_state == "visible"]
    )
    return {name: partial(_rows, sheets[name], formulas[name]) for name in names}


def require_results(cells: list[str]) -> None:
    """A workbook that a program wrote may hold formulas that were never worked out."""
    for cell in (each for each in cells if each.startswith(_UNSAVED)):
        raise InputError(
            f"{cell[1:]} holds a formula with no saved result. Open the workbook in a spreadsheet "
            "program, and save it."
        )


def _file_and_sheet(path: Path) -> tuple[Path, str | None]:
    named = _NAMED_SHEET.fullmatch(path.name)
    return (path.with_name(named[1]), named[2]) if named else (path, None)


def _require_small(content: bytes) -> None:
    """zipfile unpacks no more than the sizes that the archive states."""
    try:
        size = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError(
            "This is not an xlsx workbook. It may be cut short, or have a password. Save it again "
            "as xlsx without one, or as CSV."
        ) from None
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The workbook unpacks to {size / 2**20:,.0f} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES / 2**20:g} MB. Copy the table to a workbook of its own."
        )


def _transitional(content: bytes) -> bytes:
    """Strict Open XML differs in its namespaces, in which openpyxl would find no sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if _STRICT not in archive.read("_rels/.rels") + archive.read("xl/workbook.xml"):
                return content
            with zipfile.ZipFile(copy := io.BytesIO(), "w") as ordinary:
                for name in dict.fromkeys(archive.namelist()):
                    ordinary.writestr(name, _STRICT_NAME.sub(_ORDINARY_NAME, archive.read(name)))
            return copy.getvalue()
    except Exception:  # openpyxl names the damage, or finds the parts under other names
        return content


def _opened(content: bytes, data_only: bool) -> Any:
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise InputError(
            "Reading a workbook needs openpyxl. Save the sheet as CSV, or install it: "
            "pip install 'slopewise[spreadsheets]'"
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it skips
            return load_workbook(
                io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False
            )
    except Exception as error:
        raise _damaged(error) from None


def _rows(values: Any, formulas: Any) -> Iterator[Row]:
    pairs = zip(_cells(values), _cells(formulas), strict=False)
    for number, (cells, written) in enumerate(pairs, 1):
        if len(cells) > MAX_TABLE_COLUMNS:
            if any(cell.value is not None for cell in cells[MAX_TABLE_COLUMNS:]):
                raise InputError(f"line {number}: The limit is {MAX_TABLE_COLUMNS:,} columns.")
            cells = cells[:MAX_TABLE_COLUMNS]
        texts = [_text(cell, formula) for cell, formula in zip(cells, written, strict=False)]
        if any(texts):
            yield number, texts


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state them wrongly, and rows would be lost
    rows = islice(sheet.iter_rows(), _LAST_ROW)
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                block = list(islice(rows, 64))
        except Exception as error:
            raise _damaged(error) from None
        if not block:
            return
        yield from block


def _text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None and formula.data_type == "f" and cell.data_type != "str":
        return f"{_UNSAVED}{formula.coordinate}"
    if type(value) not in (int, float):
        return "" if value is None else str(value).strip()
    if re.sub(r'"[^"]*"|\\.', "", cell.number_format or "").count("%"):
        return f"{100 * value:.12g}%"
    text = repr(value)
    return f"{text}0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text  # 1.234 is no thousand


def _damaged(error: Exception) -> InputError:
    return InputError(
        f"The workbook cannot be read ({type(error).__name__}). Save it again as xlsx, or as CSV."
    )
