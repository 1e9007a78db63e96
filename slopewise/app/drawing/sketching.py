"""A study's regions and ponds straight from its table, for when its section is not built."""

from collections.abc import Iterator
from typing import Any

import shapely

from slopewise.app.document.tables import Table, at, parameters_of, tables_at
from slopewise.app.drawing import marks
from slopewise.app.drawing.marks import POND, Mark
from slopewise.app.drawing.shapes import Point, Shape, support_rows

Region = tuple[str, shapely.Geometry]  # with the name of its soil


def support_lines(table: Table) -> Iterator[tuple[Point, Point]]:
    for _, support in tables_at(table, "supports"):
        yield from support_rows(support, parameters_of(table))


def sketched_regions(table: Table, shapes: list[Shape]) -> Iterator[Region]:
    """Each layer is painted over those below it."""
    ground = next((each.points for each in shapes if each.role == "ground"), None)
    layers = [each for each in shapes if each.role in ("bottom", "level")]
    if ground and len(ground) > 1:
        levels = [y for each in (ground, *(x.points for x in layers)) for _, y in each]
        rest = _towards(ground, min(levels) - 1)
        for shape in layers:
            above = _towards(shape.points, max(levels) + 1)
            yield str(at(table, (*shape.path[:2], "material"))), rest & above
            rest -= above
    for shape in (each for each in shapes if each.is_closed and len(each.points) > 2):
        if (name := at(table, (*shape.path[:2], "material"))) is not None:
            yield str(name), _solid(shape.points)


def _solid(ring: list[Any]) -> shapely.Geometry:
    outline = shapely.Polygon(ring if len(ring) > 2 else None)
    return shapely.make_valid(outline, method="structure", keep_collapsed=False)


def _towards(line: list[Any], level: float) -> shapely.Geometry:
    return _solid([*line, (line[-1][0], level), (line[0][0], level)])


def ponds(line: list[Any], ground: list[Point]) -> Iterator[Mark]:
    if len(ground) > 1 and len(line) > 1:
        levels = [y for _, y in (*line, *ground)]
        pond = _towards(line, min(levels) - 1) & _towards(ground, max(levels) + 1)
        yield marks.area(marks.rings_of(pond), fill=POND)
