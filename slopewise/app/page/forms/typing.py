"""What a user types or pastes, as the values of a study file, and back."""

import re
import tomllib
from typing import Any

from slopewise.errors import InputError, within
from slopewise.io.formats.csv_numbers import decimal_mark, is_distance, parse_distance, readings
from slopewise.io.study_file.writer import inline_text


def typed(text: str) -> Any:
    """A number, or else the text, which may be an expression. None if there is nothing.

    1,5 is one and a half. 1,500 could be either of two numbers, so it stays text and is refused.
    """
    if re.fullmatch(r"[+-]?\d{1,19}", text := text.strip()):
        return int(text)
    found = readings(text)
    if not found or (len(set(found.values())) > 1 and "," in text):
        return text or None
    return _plain(found.get(".", found.get(",", 0.0)))


def typed_list(text: str) -> list[Any] | None:
    """Separated by commas, semicolons, or if there are neither, by spaces."""
    parts = text.split(";") if ";" in text else re.split(r",(?![^(]*\))", text)
    if len(parts) == 1 and all(map(readings, text.split())):
        parts = text.split()
    return [typed(each) for each in parts if each.strip()] or None


def typed_toml(text: str) -> Any:
    try:
        return tomllib.loads(f"x = {text}")["x"]
    except (ValueError, RecursionError):
        return text.strip() or None


def shown(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return (
        re.sub(r"e([+-])0", r"e\1", repr(value)) if isinstance(value, float) else inline_text(value)
    )


def pasted(text: str) -> list[list[Any]]:
    """The rows of a block from a spreadsheet, or of lines of text, less any headings."""
    lines = [line for line in text.splitlines() if line.strip()]
    separator = next((each for each in ("\t", ";") if each in text), "")
    rows = [[cell.strip() for cell in _cells(line, separator)] for line in lines]
    first = 1 if rows[1:] and not any(map(is_distance, rows[0])) else 0
    mark = decimal_mark((cell for row in rows[first:] for cell in row), separator)
    found = []
    for number, row in enumerate(rows[first:], first + 1):
        with within(f"Nothing was pasted. In row {number}"):
            found.append([_plain(parse_distance(cell, mark)) for cell in row])
            if len(row) != len(found[0]):
                raise InputError(f"It has {len(row)} cells, and the first has {len(found[0])}.")
    return found


def _cells(line: str, separator: str) -> list[str]:
    if separator:
        return line.rstrip(separator).split(separator)
    return re.split(r",\s+|\s+" if re.search(r"\S\s+\S", line) else ",", line.strip())


def _plain(value: float) -> float | int:
    return int(value) if abs(value) < 1e15 and value.is_integer() else value
