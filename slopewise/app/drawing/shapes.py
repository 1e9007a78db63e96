"""The parts of a study that can be dragged. They are read from its table, valid or not."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from slopewise.app.document.tables import Table, at, names_at, number, parameters_of, tables_at
from slopewise.io.study_file.numbers import Path, dotted

Point = tuple[float, float]

TILING = ("zone", "ground", "bottom")  # the roles whose shared corners move together
FOLLOWING = ("overlay", "boundary", "cutoff")  # and those whose corners go along with them


@dataclass(frozen=True)
class Shape:
    path: Path  # of its list of points, or else of the number or table that places it
    role: str
    label: str
    points: list[Point]
    is_listed: bool = True  # whether the file lists these very points
    moves: str = "freely"  # or "up", or "along the ground"

    @property
    def is_closed(self) -> bool:
        return self.role in ("zone", "overlay")

    def to_dict(self) -> dict[str, Any]:
        return {
            "key": dotted(self.path),
            "label": self.label,
            "points": self.points,
            "closed": self.is_closed,
            "listed": self.is_listed,
            "moves": self.moves,
            "welded": self.role in TILING,
            "ordered": self.role in ("ground", "bottom", "water", "other water"),
        }


def shapes_of(table: Table, ground: list[Point] | None = None) -> list[Shape]:
    """`ground` is that of the built section. Without it, it is worked out from the shapes."""
    reader = _Reader(table)
    own = list(reader.geometry())
    reader.ground = ground or ground_of(own)
    return [*own, *reader.levels(), *reader.water(), *reader.loads(), *reader.supports()]


def ground_of(shapes: list[Shape]) -> list[Point]:
    """The highest edge above each corner."""
    if line := next((each.points for each in shapes if each.role == "ground"), None):
        return sorted(line, key=lambda point: point[0])
    rings = [np.array([*s.points, s.points[0]]) for s in shapes if s.role == "zone"]
    if not rings:
        return []
    edges = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    x = np.unique(edges[:, :, 0])
    top = np.full(len(x), -np.inf)
    for (x1, y1), (x2, y2) in (sorted(edge) for edge in edges.tolist()):
        span = slice(np.searchsorted(x, x1), np.searchsorted(x, x2, "right"))
        top[span] = np.maximum(top[span], np.interp(x[span], [x1, x2], [y1, y2]))
    return list(zip(x.tolist(), top.tolist(), strict=True))


def level_at(ground: list[Point], x: float) -> float:
    return float(np.interp(x, *np.transpose(ground)))


def support_rows(support: Table, parameters: dict[str, float]) -> list[tuple[Point, Point]]:
    """The head and the tail of each row."""
    head, step = (_point(support.get(key), parameters) for key in ("head", "step"))
    angle = number(support.get("angle", -90), parameters)
    count, given = number(support.get("rows", 1), parameters) or 1, support.get("length")
    lengths = given if isinstance(given, list) else [given] * int(min(count, 200) if step else 1)
    if head is None or angle is None:
        return []
    rows, (dx, dy) = [], step or (0, 0)
    for row, length in enumerate(number(each, parameters) for each in lengths):
        x, y, turn = head[0] + row * dx, head[1] + row * dy, math.radians(angle)
        if length is not None:
            rows.append(((x, y), (x + length * math.cos(turn), y + length * math.sin(turn))))
    return rows


def _point(given: Any, parameters: dict[str, float]) -> Point | None:
    if not isinstance(given, list) or len(given) != 2:
        return None
    x, y = number(given[0], parameters), number(given[1], parameters)
    return None if x is None or y is None else (x, y)


class _Reader:
    def __init__(self, table: Table) -> None:
        self.table, self.parameters = table, parameters_of(table)
        self.ground: list[Point] = []

    def geometry(self) -> Iterator[Shape]:
        for index, zone in tables_at(self.table, "zones"):
            role, name = "overlay" if "overlay" in zone else "zone", zone.get("material", "dug out")
            yield from self._line(("zones", index, "polygon"), role, f"Zone {index + 1}: {name}")
        yield from self._line(("geometry", "ground"), "ground", "Ground line")
        for index, layer in tables_at(self.table, "layers"):
            label = f"Bottom of {layer.get('material', 'the layer')}"
            yield from self._line(("layers", index, "bottom"), "bottom", label)

    def levels(self) -> Iterator[Shape]:
        if not self.ground:
            return
        for index, layer in tables_at(self.table, "layers"):
            if (y := number(layer.get("bottom"), self.parameters)) is not None:
                points = [(self.ground[0][0], y), (self.ground[-1][0], y)]
                label = f"Bottom of {layer.get('material', 'the layer')}"
                yield Shape(("layers", index, "bottom"), "level", label, points, False, "up")
        for key, role in (("seepage", "pool"), ("drawdown", "lowered pool")):
            for side, line in (("left", self.ground), ("right", self.ground[::-1])):
                path, label = (key, f"{side}_level"), f"{role.capitalize()} on the {side}"
                if (y := number(at(self.table, path), self.parameters)) is not None:
                    yield Shape(path, role, label, to_the_shore(line, y), False, "up")
                elif (y := number(at(self.table, (*path, 0, 1)), self.parameters)) is not None:
                    yield Shape(path, role, label, to_the_shore(line, y), False, "not")  # at first

    def water(self) -> Iterator[Shape]:
        yield from self._line(("water", "phreatic"), "water", "Water line")
        yield from self._line(("drawdown", "phreatic"), "other water", "Water after drawdown")
        for name in names_at(self.table, "materials"):
            label = f"Piezometric line of {name}"
            yield from self._line(("materials", name, "phreatic"), "other water", label)
        for index, _ in tables_at(self.table, "water", "reference_lines"):
            path = ("water", "reference_lines", index, "line")
            yield from self._line(path, "other water", f"Reference line {index + 1}")
        for index, each in tables_at(self.table, "seepage", "boundaries"):
            label = str(each.get("type", "boundary")).capitalize()
            yield from self._line(("seepage", "boundaries", index, "along"), "boundary", label)
        for index, _ in tables_at(self.table, "seepage", "cutoffs"):
            yield from self._line(("seepage", "cutoffs", index, "along"), "cutoff", "Cutoff")

    def loads(self) -> Iterator[Shape]:
        for index, load in tables_at(self.table, "loads"):
            path, label, moves = ("loads", index), f"Load {index + 1}", "along the ground"
            if (ends := _point(load.get("x"), self.parameters)) and self.ground:
                points = [(x, level_at(self.ground, x)) for x in ends]
                yield Shape(path, "strip load", label, points, False, moves)
            elif point := _point(load.get("at"), self.parameters):
                yield Shape(path, "line load", label, [point], False, moves)

    def supports(self) -> Iterator[Shape]:
        for index, support in tables_at(self.table, "supports"):
            if rows := support_rows(support, self.parameters):
                label = f"{str(support.get('type', 'support')).capitalize()}s"
                yield Shape(("supports", index), "support", label, list(rows[0]), False)
            if rows[1:]:
                yield Shape(("supports", index, "step"), "step", "Second row", [rows[1][0]], False)

    def _line(self, path: Path, role: str, label: str) -> Iterator[Shape]:
        """A line with a faulty point shows its other points, and is mended in its table."""
        if isinstance(given := at(self.table, path), list):
            points = [point for each in given if (point := _point(each, self.parameters))]
            if points:
                is_whole = len(points) == len(given)
                yield Shape(path, role, label, points, is_whole, "freely" if is_whole else "not")


def to_the_shore(line: list[Point], y: float) -> list[Point]:
    """A level from the first end of the ground. One below the ground is a short mark."""
    (start, foot), end = line[0], line[-1][0]
    if y <= foot:
        return [(start, y), (start + 0.04 * (end - start), y)]
    for (x1, y1), (x2, y2) in pairwise(line):
        if y2 >= y:
            return [(start, y), (x1 + (x2 - x1) * (y - y1) / (y2 - y1), y)]
    return [(start, y), (end, y)]
