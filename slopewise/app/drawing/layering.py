"""A drawn ground line, and the drawn lines that divide the soil under it."""

import math

import numpy as np
import shapely
import shapely.ops

from slopewise.app.document.tables import Table, at, put, tables_at
from slopewise.app.document.typical import with_new_soil
from slopewise.app.drawing.numbers import DECIMALS, neat
from slopewise.app.drawing.shapes import Point, Shape, ground_of, level_at, shapes_of
from slopewise.errors import InputError
from slopewise.io.geometry.stratigraphy import left_to_right
from slopewise.io.study_file.numbers import Path
from slopewise.section.tiling import TOLERANCE

OVERSHOOT = 0.01  # of the section's width
_MISSES = "That line does not pass through the soil. Draw it below the ground, and above the base."


def with_ground(table: Table, points: list[Point]) -> tuple[Table, Path]:
    """A first ground line gets one soil, as deep again as the slope is high."""
    line = left_to_right(np.array(points))
    table = put(table, ("geometry", "ground"), [list(map(neat, each)) for each in line.tolist()])
    if not table.get("layers"):
        table, name = with_new_soil(table)
        depth = max(np.ptp(line[:, 1]), 0.1 * np.ptp(line[:, 0]))
        bottom = int(np.floor(line[:, 1].min() - depth))
        table = put(table, ("layers",), [{"material": name, "bottom": bottom}])
    return table, ("geometry", "ground")


def with_layer(table: Table, points: list[Point]) -> tuple[Table, Path]:
    """The soil under the line becomes a new one. The line is level beyond its ends."""
    shapes = shapes_of(table)
    if not (ground := ground_of(shapes)):
        raise InputError("This section is in a file. Copy it into the study first.")
    line = _across([tuple(each) for each in left_to_right(np.array(points)).tolist()], ground)
    if at(table, ("geometry", "ground")) is not None:
        return _between_layers(table, shapes, line, ground)
    return _through_zones(table, [each for each in shapes if each.role == "zone"], line)


def _across(line: list[Point], ground: list[Point]) -> list[Point]:
    for end, (side, _) in ((0, ground[0]), (-1, ground[-1])):
        x, y = line[end]
        is_short = x > side if end == 0 else x < side
        if is_short and y < level_at(ground, x) - TOLERANCE:
            line = [(side, y), *line] if end == 0 else [*line, (side, y)]
        elif is_short and y < level_at(ground, x) + TOLERANCE:
            # An end on the ground goes on into the air, or its rounding would count as a gap.
            inner = np.array(line[1 if end == 0 else -2])
            step = OVERSHOOT * (ground[-1][0] - ground[0][0]) / math.dist(inner, (x, y))
            line[end] = tuple(((x, y) + step * ((x, y) - inner)).round(3).tolist())
    return line


def _between_layers(
    table: Table, shapes: list[Shape], line: list[Point], ground: list[Point]
) -> tuple[Table, Path]:
    """The line goes before the first layer that it cuts."""
    x = np.linspace(max(line[0][0], ground[0][0]), min(line[-1][0], ground[-1][0]), 200)
    own, top = (np.interp(x, *np.transpose(each)) for each in (line, ground))
    bottoms = {each.path: sorted(each.points) for each in shapes if each.path[0] == "layers"}
    cut = {}
    for index, _ in tables_at(table, "layers"):
        if points := bottoms.get(("layers", index, "bottom")):
            bottom = np.minimum(np.interp(x, *np.transpose(points)), top)
            cut[index], top = np.count_nonzero((bottom < own) & (own < top)), bottom
    if not any(cut.values()):
        raise InputError(_MISSES)
    index, layers = max(cut, key=lambda each: cut[each]), table["layers"]
    table, name = with_new_soil(table, like=layers[index].get("material"))
    is_level = len({y for _, y in line}) == 1 and line[0][0] <= ground[0][0]
    is_level &= line[-1][0] >= ground[-1][0]
    drawn = neat(line[0][1]) if is_level else [list(map(neat, each)) for each in line]
    upper, lower = layers[index] | {"bottom": drawn}, layers[index] | {"material": name}
    layers = [*layers[:index], upper, lower, *layers[index + 1 :]]
    return put(table, ("layers",), layers), ("layers", index + 1)


def _through_zones(table: Table, zones: list[Shape], line: list[Point]) -> tuple[Table, Path]:
    """Each zone that is cut keeps its first part. The others are added at the end."""
    (left, y1), (right, y2) = line[0], line[-1]
    knife = shapely.LineString([(left - TOLERANCE, y1), *line, (right + TOLERANCE, y2)])
    names: dict[str, str] = {}
    count = len(table["zones"])
    for shape in (each for each in zones if len(each.points) > 2):
        whole = shapely.Polygon(shape.points)
        if not whole.is_valid or len(parts := shapely.ops.split(whole, knife).geoms) < 2:
            continue
        old = str(at(table, (*shape.path[:2], "material")))
        if old not in names:
            table, names[old] = with_new_soil(table, like=old)
        written = dict(zip(shape.points, at(table, shape.path), strict=False))
        new = []
        for part in sorted(parts, key=lambda each: -each.centroid.y):
            inside = part.representative_point()
            corners = shapely.simplify(part, 10.0**-DECIMALS / 10).exterior.coords[:-1]
            polygon = [written.get(each) or list(map(neat, each)) for each in corners]
            is_above = inside.y > level_at(line, inside.x)
            new.append({"material": old if is_above else names[old], "polygon": polygon})
        table = put(table, shape.path[:2], new[0])
        table = put(table, ("zones",), _before_overlays(table["zones"], new[1:]))
    if len(table["zones"]) == count:
        raise InputError(_MISSES)
    return table, ("materials", next(iter(names.values())))


def _before_overlays(zones: list[Table], new: list[Table]) -> list[Table]:
    last = max(n for n, each in enumerate(zones, 1) if "overlay" not in each)
    return [*zones[:last], *new, *zones[last:]]
