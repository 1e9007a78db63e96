"""Abaqus input files.

meshio 5.3 does not know the plane-strain elements CPE3, CPE4 and CPE8, and drops the section
lines that give each element set its material.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from slopewise.errors import InputError
from slopewise.meshes.readers.raw_cells import CORNERS, LabelledCells, require_few, solid_error

_SOLID = re.compile(r"[A-Z]*C3D|SC\d")
_NOT_SOIL = re.compile(r"T[23]D|B[23]|R2D|RB|SPRING|DASHPOT|MASS|CONN")
_UNSUPPORTED = ("include", "ngen", "nfill", "ncopy", "elgen", "elcopy", "nmap")


@dataclass
class _Card:
    line: int
    keyword: str
    options: dict[str, str]
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


@dataclass
class _Model:
    nodes: dict[int, list[float]] = field(default_factory=dict)
    elements: dict[int, list[int]] = field(default_factory=dict)
    sets: dict[str, list[int]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)  # as written, by their upper case
    sections: list[tuple[str, str]] = field(default_factory=list)  # element set, material
    shifts: list[list[float]] = field(default_factory=list)  # one for each instance

    def members(self, name: str) -> list[int]:
        self.names.setdefault(name.upper(), name)
        return self.sets.setdefault(name.upper(), [])


def read_abaqus(text: str, most: int) -> LabelledCells:
    """The labels are the element sets' names, and the materials of the solid sections."""
    model = _Model()
    for card in _cards(text):
        line = card.line
        try:
            _start(model, card, most)
            for line, cells in card.rows:  # noqa: B007
                _add(model, card, cells, most)
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
        except (ValueError, KeyError, IndexError):
            raise InputError(
                f"line {line}: This *{card.keyword.upper()} line is incomplete or malformed. "
                "The file may be cut short. Save it again."
            ) from None
    return _cells(model)


def _cards(text: str) -> Iterator[_Card]:
    card = _Card(0, "heading", {})
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("**"):
            continue
        cells = _split(line)
        if line.startswith("*"):
            yield card
            pairs = (cell.partition("=") for cell in cells[1:])
            options = {key.strip().lower(): value.strip().strip('"') for key, _, value in pairs}
            card = _Card(number, "".join(cells[0][1:].lower().split()), options)
        else:
            card.rows.append((number, cells))
    yield card


def _split(line: str) -> list[str]:
    """A spreadsheet parts the cells by semicolons or tabs. Commas between digits are then marks."""
    parted = ";" in line or re.search(r"[^,\s] *\t\s*[^,\s]", line)
    if parted and not (line.startswith("*") and "," in line):
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)
        line = line.replace(";", ",") if ";" in line else re.sub(r",?\s*\t\s*", ",", line)
    return [cell.strip() for cell in line.rstrip(", \t").split(",")]


def _start(model: _Model, card: _Card, most: int) -> None:
    if card.keyword in _UNSUPPORTED or "input" in card.options:
        raise InputError(
            f"*{card.keyword.upper()} is not read. Write every node and element into one file."
        )
    if card.keyword == "element":
        if _SOLID.match(card.options["type"].upper()):
            raise solid_error(card.options["type"])
        if _NOT_SOIL.match(card.options["type"].upper()):
            card.rows.clear()
        require_few(len(model.elements) + len(card.rows), most)
    elif card.keyword == "node":
        require_few(len(model.nodes) + len(card.rows), 10 * most, "nodes")
    elif card.keyword == "solidsection":
        model.sections.append((card.options["elset"], card.options["material"]))
    elif card.keyword == "instance":
        if model.shifts or len(card.rows) > 1:
            raise InputError("The assembly has several instances, or a rotated one. Merge them.")
        shift = [float(cell or 0) for _, cells in card.rows for cell in cells]
        model.shifts.append([*shift, 0.0, 0.0, 0.0][:3])


def _add(model: _Model, card: _Card, cells: list[str], most: int) -> None:
    if card.keyword == "node":
        point = [float(cells[1]), float(cells[2]), float(cells[3]) if cells[3:] else 0.0]
        if model.nodes.setdefault(int(cells[0]), point) is not point:
            raise InputError(f"Node {cells[0]} is defined twice. Merge the parts into one.")
    elif card.keyword == "element":
        number, *nodes = map(int, cells)
        if len(nodes) not in CORNERS or len(cells) != len(card.rows[0][1]):
            raise ValueError
        if model.elements.setdefault(number, nodes) is not nodes:
            raise InputError(f"Element {number} is defined twice. Merge the parts into one.")
        if "elset" in card.options:
            model.members(card.options["elset"]).append(number)
    elif card.keyword == "elset":
        members = model.members(card.options["elset"])
        if "generate" in card.options:
            numbers = range(int(cells[0]), int(cells[1]) + 1, int(cells[2]) if cells[2:] else 1)
            require_few(len(members) + len(numbers), 10 * most, "members in a set")
            members.extend(numbers)
            return
        for cell in filter(None, cells):
            members.extend(
                [int(cell)] if cell.isdigit() else set(model.sets[cell.strip('"').upper()])
            )


def _cells(model: _Model) -> LabelledCells:
    node_index = {number: index for index, number in enumerate(model.nodes)}
    order = sorted(model.elements, key=lambda number: len(model.elements[number]))
    blocks: dict[int, list[list[int]]] = {}
    for number in order:
        nodes = model.elements[number]
        if missing := [node for node in nodes if node not in node_index]:
            raise InputError(f"Element {number} uses node {missing[0]}, which is not defined.")
        blocks.setdefault(len(nodes), []).append([node_index[node] for node in nodes])
    for name, material in model.sections:
        model.members(material).extend(list(model.members(name)))
    index = {number: position for position, number in enumerate(order)}
    groups = {
        model.names[key]: np.array(found)
        for key, members in model.sets.items()
        if (found := sorted({index[number] for number in members if number in index}))
    }
    points = np.array(list(model.nodes.values())).reshape(-1, 3) + np.sum(model.shifts, axis=0)
    return LabelledCells(points, [np.array(block) for block in blocks.values()], groups)
