"""Dragging a corner, adding one and removing one, without opening a gap between zones."""

import math
from dataclasses import replace

import numpy as np

from slopewise.app.document.tables import Table, at, number, parameters_of, put
from slopewise.app.drawing.numbers import neat, with_numbers
from slopewise.app.drawing.shapes import FOLLOWING, TILING, Point, Shape, ground_of, shapes_of
from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.study_file.numbers import Path
from slopewise.section.tiling import TOLERANCE

STRAIGHT = 2e-4  # a point this near to the line between its neighbours adds nothing


def moved(table: Table, shape: Shape, index: int, to: Point) -> Table:
    if shape.moves == "not":
        raise InputError(f"{shape.label} has a faulty point. Mend that in its table first.")
    if shape.role in TILING:
        return _with_riders(table, _with_corner_at(table, shape.points[index], to, shape))
    return with_numbers(table, _placing(table, shape, index, to))


def with_corner_added(table: Table, shape: Shape, index: int, point: Point) -> Table:
    points = at(table, shape.path)
    return put(table, shape.path, [*points[:index], list(map(neat, point)), *points[index:]])


def with_corner_removed(table: Table, shape: Shape, index: int) -> Table:
    """One that only two zones share goes from both."""
    owners = [(shape, index)]
    if shape.role == "zone":
        zones = [each for each in shapes_of(table) if each.role == "zone" and each.is_listed]
        sharing = [(each, n) for each in zones for n in _corners_at(each, shape.points[index])]
        owners = sharing if len({frozenset(_beside(*each)) for each in sharing}) == 1 else owners
    for each, own in sorted(owners, key=lambda owner: -owner[1]):
        if len(each.points) <= (3 if each.is_closed else 2):
            raise InputError(f"{each.label} needs all of its points. Remove the whole of it.")
        table = put(table, (*each.path, own), None)
    return table


def _placing(table: Table, shape: Shape, index: int, to: Point) -> list[tuple[Path, float]]:
    """The numbers that put this point there. An elevation goes first, as a slope depends on it."""
    path, (x, y) = shape.path, to
    if shape.moves == "up":
        return [(path, y)]
    if shape.role == "strip load":
        return [((*path, "x", index), x)]
    if shape.role == "step":
        head = [number(each, parameters_of(table)) or 0 for each in at(table, (*path[:2], "head"))]
        return [((*path, 1), y - head[1]), ((*path, 0), x - head[0])]
    if shape.role == "support" and index:
        dx, dy = x - shape.points[0][0], y - shape.points[0][1]
        length = (*path, "length", *([0] if isinstance(at(table, (*path, "length")), list) else []))
        angle = round(math.degrees(math.atan2(dy, dx)), 1)
        return [(length, round(math.hypot(dx, dy), 2)), ((*path, "angle"), angle)]
    point = (*path, {"line load": "at", "support": "head"}.get(shape.role, index))
    return [((*point, 1), y), ((*point, 0), x)]


def _with_corner_at(table: Table, start: Point, to: Point, dragged: Shape) -> Table:
    shapes = [each for each in shapes_of(table) if each.is_listed]
    tiles = [each for each in shapes if each.role in TILING]
    table, added = _with_junctions(table, tiles, start)
    shapes = [each for each in shapes_of(table) if each.is_listed]
    corners = [(*s.path, n) for s in shapes if s.role in TILING for n in _corners_at(s, start)]
    followers = [(*s.path, n) for s in shapes if s.role in FOLLOWING for n in _corners_at(s, start)]
    leaders = [
        next((p for p in paths if isinstance(at(table, p), str)), paths[0])
        for paths in ([(*corner, axis) for corner in corners] for axis in (0, 1))
    ]
    table = with_numbers(table, [(leaders[1], to[1]), (leaders[0], to[0])])
    parameters = parameters_of(table)
    for axis, leader in enumerate(leaders):
        paths = [(*corner, axis) for corner in (*corners, *followers)]
        if dragged.role == "ground" and axis == 0:
            paths += _ends_on_the_side(shapes, dragged, start)
        reached = number(at(table, leader), parameters) or 0.0
        plain = (path for path in paths if not isinstance(at(table, path), str))
        table = with_numbers(table, [(path, reached) for path in plain])
    return _without_idle(table, added)


def _with_riders(old: Table, new: Table) -> Table:
    """Heads of supports and line loads that stood on the ground stay on it as it moves."""
    if not old.keys() & {"supports", "loads"}:
        return new
    before, after = shapes_of(old), {each.path: each for each in shapes_of(new)}
    was, now = (np.array(ground_of(list(each))) for each in (before, after.values()))
    if was.shape != now.shape or len(was) < 2:
        return new
    for shape in (each for each in before if each.role in ("support", "step", "line load")):
        offsets = _offsets(np.array(point := shape.points[0]), was[:-1], was[1:])
        edge, own = int(offsets.argmin()), after.get(shape.path)
        keys = {"support": (*shape.path, "head"), "line load": (*shape.path, "at")}
        is_plain = not any(isinstance(x, str) for x in at(old, keys.get(shape.role, shape.path)))
        if own and is_plain and offsets[edge] <= TOLERANCE and (was != now)[edge : edge + 2].any():
            share = math.dist(point, was[edge]) / (math.dist(*was[edge : edge + 2]) or 1)
            x, y = (now[edge] + share * (now[edge + 1] - now[edge])).tolist()
            new = with_numbers(new, _placing(new, own, 0, (x, y)))
    return new


def _ends_on_the_side(shapes: list[Shape], ground: Shape, start: Point) -> list[Path]:
    """When an end of the ground moves, the lines that reached that side must still reach it."""
    if start not in (ground.points[0], ground.points[-1]):
        return []
    lines = (each for each in shapes if each.role in ("bottom", "water"))
    ends = ((each, index) for each in lines for index in (0, len(each.points) - 1))
    return [(*s.path, n, 0) for s, n in ends if abs(s.points[n][0] - start[0]) <= TOLERANCE]


def _with_junctions(table: Table, tiles: list[Shape], start: Point) -> tuple[Table, list[Path]]:
    """Each edge that will move gains the corners of other zones that lie on it."""
    corners = np.concatenate([each.points for each in tiles])
    written = [point for each in tiles for point in at(table, each.path)]
    added: list[Path] = []
    for shape in tiles:
        ring = np.array([*shape.points, shape.points[0]] if shape.is_closed else shape.points)
        points, count = list(at(table, shape.path)), 0
        for edge in np.flatnonzero(_offsets(np.array(start), ring[:-1], ring[1:]) <= TOLERANCE):
            first, last = ring[edge], ring[edge + 1]
            on_edge = np.flatnonzero(_offsets(corners, first, last) <= TOLERANCE)
            along = np.hypot(*(corners[on_edge] - first).T)
            reached, length = 0.0, math.dist(first, last)
            for distance, corner in sorted(zip(along.tolist(), on_edge.tolist(), strict=True)):
                if reached + TOLERANCE < distance < length - TOLERANCE:
                    reached, count = distance, count + 1
                    points.insert(edge + count, list(written[corner]))
                    added.append((*shape.path, int(edge) + count))
        table = put(table, shape.path, points)
    return table, added


def _without_idle(table: Table, added: list[Path]) -> Table:
    """Those of the added corners that still lie in a straight line are taken out again."""
    shapes = {each.path: each for each in shapes_of(table)} if added else {}
    for path in reversed(added):
        shape, index = shapes.get(path[:-1]), int(path[-1])
        if shape and shape.is_listed:
            before, after = np.array(_beside(shape, index))
            if _offsets(np.array(shape.points[index]), before, after) <= STRAIGHT:
                table = put(table, path, None)
                rest = [*shape.points[:index], *shape.points[index + 1 :]]
                shapes[shape.path] = replace(shape, points=rest)
    return table


def _corners_at(shape: Shape, point: Point) -> list[int]:
    return [n for n, each in enumerate(shape.points) if math.dist(each, point) <= TOLERANCE]


def _beside(shape: Shape, index: int) -> tuple[Point, Point]:
    return shape.points[index - 1], shape.points[(index + 1) % len(shape.points)]


def _offsets(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """The distances from points to segments. Either may be a single one."""
    along, offset = ends - starts, points - starts
    share = (offset * along).sum(axis=-1) / np.maximum((along * along).sum(axis=-1), 1e-300)
    return np.linalg.norm(offset - np.clip(share, 0, 1)[..., None] * along, axis=-1)
