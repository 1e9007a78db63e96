"""A study as the canvas draws it. What could not be built is sketched from its table."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from slopewise.app.document.tables import Table, at, names_at, number, parameters_of, tables_at
from slopewise.app.document.typical import system_of
from slopewise.app.drawing import marks
from slopewise.app.drawing.marks import INK, SUPPORT, WATER, Mark
from slopewise.app.drawing.shapes import (
    Point,
    Shape,
    ground_of,
    level_at,
    shapes_of,
    support_rows,
    to_the_shore,
)
from slopewise.app.drawing.sketching import Region, ponds, sketched_regions
from slopewise.io.study_file.numbers import dotted
from slopewise.reports.formatting import given
from slopewise.studies.model.soil import SoilSlope
from slopewise.units import LINE_FORCE

MOST_LABELS = 40
_DASHED = {"dash": [6, 4]}
_LINES: dict[str, tuple[str, float, Mark]] = {
    "water": (WATER, 2, {}),
    "pool": (WATER, 2, {}),
    "lowered pool": (WATER, 1.5, _DASHED),
    "other water": (WATER, 1.5, _DASHED),
    "boundary": ("#a23f7d", 5, {}),
    "cutoff": (INK, 4, {}),
    "overlay": ("#6b7580", 1, {"dash": [3, 3]}),
}


def drawing_of(table: Table, slope: SoilSlope | None) -> dict[str, Any]:
    """`under` is painted before any layer of results, and `over` after it."""
    built = [tuple(each) for each in slope.section.ground.tolist()] if slope else None
    shapes = shapes_of(table, built)
    ground = built or ground_of(shapes)
    shapes += _other_pools(slope, shapes) if slope else []
    regions = _built_regions(slope) if slope else list(sketched_regions(table, shapes))
    soils = names_at(table, "materials") or list(dict.fromkeys(name for name, _ in regions))
    rigid = {each.name for each in slope.section.bedrock} if slope else set()
    fills = [
        marks.area(marks.rings_of(shape), soil=name, **_look(name, soils, name in rigid))
        for name, shape in regions
    ]
    pools = (x for role in ("pool", "lowered pool") for x in shapes if x.role == role)
    by_side = {each.path[-1]: each.points for each in pools}  # a drawdown lowers its side's pond
    water = [*by_side.values(), *(each.points for each in shapes if each.role == "water")]
    over = [marks.area(each["rings"], stroke="#5d6670") for each in fills]
    over += [marks.line(ground, INK, 1.8)] if ground else []
    if slope and not isinstance(at(table, ("water", "phreatic")), list):
        own = slope.section.case.water.line if "seepage" not in table else None
        water += [] if own is None else [own.tolist()]
        over += [] if own is None else [marks.line(own, WATER, 2)]
    over += [*_lines(table, shapes), *_loads(table, shapes, ground), *_supports(table)]
    over += [*_crack(table, ground), *_readings(slope), *_names(regions)]
    return {
        "under": [*(pond for line in water for pond in ponds(line, ground)), *fills],
        "over": over,
        "shapes": [each.to_dict() for each in shapes],
        "ground": ground,
        "soils": soils,
        "unit": system_of(table).length,
        "corner": list(_earthquake(table)),
    }


def _other_pools(slope: SoilSlope, shapes: list[Shape]) -> list[Shape]:
    """A level whose distribution states no mean shows at its mean, and cannot be dragged."""
    seepage, ground = slope.section.case.seepage, slope.section.ground.tolist()
    pools, known = [], [each.path for each in shapes]
    sides = {"left": ground, "right": ground[::-1]}
    for (side, line), level in zip(sides.items(), seepage.values if seepage else (), strict=False):
        if level and (path := ("seepage", f"{side}_level")) not in known:
            points = to_the_shore(line, level.values[0])
            pools.append(Shape(path, "pool", f"Pool on the {side}", points, False, "not"))
    return pools


def _look(name: str, soils: list[str], is_rigid: bool) -> Mark:
    return marks.soil_look(soils.index(name), is_rigid) if name in soils else {"fill": "#f1f2f4"}


def _built_regions(slope: SoilSlope) -> list[Region]:
    section = slope.section
    zones = [(section.materials[each.material].name, each.polygon) for each in section.zones]
    return [*zones, *((each.name, shapely.Polygon(each.outline)) for each in section.bedrock)]


def _names(regions: list[Region]) -> Iterator[Mark]:
    for name, shape in sorted(regions, key=lambda each: -each[1].area)[:MOST_LABELS]:
        if shape.area:
            inner = shape.centroid if shape.contains(shape.centroid) else shape.point_on_surface()
            left, bottom, right, top = shape.bounds
            cuts = [(left, inner.y), (right, inner.y)], [(inner.x, bottom), (inner.x, top)]
            room = [(shape & shapely.LineString(each)).length for each in cuts]
            yield marks.label(inner.coords[0], name, "#3d4650", room=room, soil=name)


def _lines(table: Table, shapes: list[Shape]) -> Iterator[Mark]:
    for shape in (each for each in shapes if each.role in _LINES):
        colour, width, look = _LINES[shape.role]
        points = [*shape.points, shape.points[0]] if shape.is_closed else shape.points
        yield marks.line(points, colour, width, of=dotted(shape.path), **look)
        middle = np.mean(shape.points[:2], axis=0)
        if shape.role in ("water", "pool", "lowered pool"):
            yield marks.dots([middle], WATER, symbol="water")
        if shape.role in ("pool", "lowered pool"):
            level = f"{given(round(middle[1], 3))} {system_of(table).length}"
            yield marks.label(middle, level, WATER, shift=[9, -9], align="left")
        if shape.role in ("boundary", "cutoff"):
            yield marks.label(middle, shape.label.lower(), colour, shift=[0, 13])


def _loads(table: Table, shapes: list[Shape], ground: list[Point]) -> Iterator[Mark]:
    parameters, units = parameters_of(table), system_of(table)
    for shape in (each for each in shapes if each.role in ("strip load", "line load")):
        own = at(table, (*shape.path, "force" if shape.role == "line load" else "pressure"))
        values = [number(x, parameters) or 0.0 for x in (own if isinstance(own, list) else [own])]
        if shape.role == "line load" and (size := math.hypot(*values[:2])) and len(values) > 1:
            step = 46 * np.array(values[:2]) / size
            yield marks.arrows(shape.points, [step], "#b34700", ends=True, width=2.4)
            text = f"{size:.4g} {units.symbol(LINE_FORCE)}"
            yield marks.label(shape.points[0], text, "#b34700", shift=[-step[0], step[1] - 9])
        elif shape.role == "strip load" and values:
            (left, _), (right, _) = shape.points
            count = 2 + int(min(40 * abs(right - left) / (ground[-1][0] - ground[0][0] or 1), 40))
            x, sizes = np.linspace(left, right, count), np.linspace(values[0], values[-1], count)
            points = np.column_stack([x, np.interp(x, *np.transpose(ground))])
            steps = np.column_stack([0 * x, -12 - 14 * sizes / (np.abs(sizes).max() or 1)])
            yield marks.arrows(points, steps, "#b34700", ends=True, joined=True)
            text = f"{' to '.join(map(given, values))} {units.stress}"
            yield marks.label(points.mean(axis=0), text, "#b34700", shift=[0, -37])


def _supports(table: Table) -> Iterator[Mark]:
    parameters = parameters_of(table)
    for index, support in tables_at(table, "supports"):
        kind, bonded = support.get("type"), number(support.get("bond_length"), parameters)
        look = {"of": f"supports.{index + 1}"} | (_DASHED if kind == "sheet" else {})
        for head, tail in (rows := np.array(support_rows(support, parameters))):
            yield marks.line([head, tail], SUPPORT, 5 if kind == "pile" else 1.8, **look)
            if bonded and (length := math.dist(head, tail)):
                start = tail + (head - tail) * min(bonded / length, 1)
                yield marks.line([start, tail], SUPPORT, 4.5, **look)
        if len(rows) and kind in ("nail", "anchor"):
            yield marks.dots(rows[:, 0], SUPPORT, fill=SUPPORT)


def _crack(table: Table, ground: list[Point]) -> Iterator[Mark]:
    if ground and (depth := number(at(table, ("tension_crack", "depth")), parameters_of(table))):
        yield marks.line(np.array(ground) - [0, depth], INK, 1, dash=[2, 4])


def _readings(slope: SoilSlope | None) -> Iterator[Mark]:
    for each in slope.site.readings if slope else ():
        assert slope
        for name in dict.fromkeys(each.boring):
            points = each.points[each.boring == name, :2]
            x, foot = points[points[:, 1].argmin()]
            top = x, level_at(slope.section.ground.tolist(), x)
            yield marks.line([top, (x, foot)], INK, 1)
            yield marks.dots(points[:: 1 + len(points) // 60], INK, fill="#ffffff")
            yield marks.label(top, str(name), shift=[0, -10])


def _earthquake(table: Table) -> Iterator[str]:
    for key in ("kh", "kv"):
        if value := number(at(table, ("seismic", key)), parameters_of(table)):
            yield f"Earthquake, {key} = {given(value)}"
    if model := at(table, ("earthquake", "model")):
        yield f"Earthquake: {model}"
