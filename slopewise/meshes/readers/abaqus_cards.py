"""The syntax of an Abaqus input file: keyword lines, each with its parameters and data lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass
class Row:
    line: int
    cells: list[str]
    goes_on: bool  # whether it ends in a comma


@dataclass
class Card:
    line: int
    keyword: str  # in lower case, without blanks
    options: dict[str, str] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

    def get(self, name: str) -> str | None:
        """A parameter's name may be cut to its first letters."""
        short = (v for key, v in self.options.items() if len(key) > 1 and name.startswith(key))
        return self.options.get(name, next(short, None))

    def need(self, name: str) -> str:
        if not (value := self.get(name)):
            raise KeyError(name)
        return value


def cards(text: str) -> Iterator[Card]:
    card, is_open = Card(0, "heading"), False
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("**"):
            continue
        cells, goes_on = _split(line), line.endswith(",")
        if line.startswith("*"):
            yield card
            card, is_open = Card(number, "".join(cells[0][1:].lower().split())), goes_on
            card.options = _options(cells[1:])
        # A spreadsheet pads keyword lines with commas, so data may follow one that looks open.
        elif is_open and ("=" in line or cells[0].lower() in ("generate", "internal", "unsorted")):
            card.options |= _options(cells)
            is_open = goes_on
        else:
            card.rows.append(Row(number, cells, goes_on))
            is_open = False
    yield card


def real(cell: str) -> float:
    """A blank is 0, and an exponent may be Fortran's."""
    return float(cell.lower().replace("d", "e") or 0)


def _options(cells: list[str]) -> dict[str, str]:
    pairs = (cell.partition("=") for cell in cells if cell)
    return {"".join(key.lower().split()): value.strip().strip('"') for key, _, value in pairs}


def _split(line: str) -> list[str]:
    """A spreadsheet separates cells by semicolons or tabs. Commas in numbers are then marks."""
    separated = ";" in line or re.search(r"[^,\s] *\t\s*[^,\s]", line)
    if separated and not (line.startswith("*") and "," in line):
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)
        line = line.replace(";", ",") if ";" in line else re.sub(r",?\s*\t\s*", ",", line)
    return [cell.strip() for cell in line.rstrip(", \t").split(",")]
