"""Numbers as spreadsheets write them, with either decimal mark and with grouped thousands."""

import re
import unicodedata
from collections.abc import Iterable

from slopewise.errors import InputError

_MARKS = {".": ",", ",": "."}  # a decimal mark, and the thousands mark that goes with it
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{group} '\u2019]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([eE][+-]?\d+)?"
    )
    for mark, group in _MARKS.items()
}
_STATION = re.compile(r"(?i:[a-z]{0,3}\.? ?)(-?)(\d{1,6}) ?\+ ?(\d{2,3})(?:[.,](\d{0,9}))?")


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark with which it is a number."""
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").strip()
    return {
        mark: float(re.sub(f"[{_MARKS[mark]} '\u2019]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The mark by which to read 1,234 and 1.234, or None if the table does not settle it."""
    certain: set[str] = set()
    ambiguous: set[str] = set()
    for cell in cells:
        found = readings(cell)
        if len(found) == 1:
            certain |= found.keys()
        elif len(set(found.values())) == 2:
            ambiguous.add("," if "," in cell else ".")
    if certain:
        return certain.pop() if len(certain) == 1 else None
    if ambiguous == {","} and separator == ";":
        return ","  # spreadsheets turn to semicolons because the comma is the decimal mark
    return None if "," in ambiguous else "."


def parse_number(cell: str, mark: str | None) -> float:
    found = readings(cell)
    values = set(found.values())
    if not values or not all(abs(value) <= 1e15 for value in values):
        raise InputError(f"'{cell[:40]}' is not a number." if cell else "The cell is empty.")
    if len(values) == 1:
        return values.pop()
    if mark is None:
        raise InputError(
            f"'{cell}' could be {min(values, key=abs):g} or {max(values, key=abs):g}. "
            "Save the table with decimal points and no thousands separators."
        )
    return found[mark]


def is_distance(cell: str) -> bool:
    return bool(readings(cell) or _STATION.fullmatch(cell))


def parse_distance(cell: str, mark: str | None) -> float:
    """A number, or a station: 1+50 is 150, and K1+050 is 1,050."""
    if not (station := _STATION.fullmatch(cell)):
        return parse_number(cell, mark)
    sign, whole, rest, decimals = station.groups()
    return float(f"{sign}{whole}{rest}.{decimals or 0}")
