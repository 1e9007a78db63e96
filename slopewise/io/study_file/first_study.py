"""The geometry of a new study around a drawing, a mesh or a table, and the soils that it names."""

import re
from pathlib import Path
from typing import Any

import shapely

from slopewise.arrays import Ints
from slopewise.errors import InputError, within
from slopewise.io.formats.csv_boundaries import BASE, GROUND, WATER
from slopewise.io.formats.csv_points import PointTable
from slopewise.io.formats.csv_tables import plain_name
from slopewise.io.formats.dxf import read_drawing
from slopewise.io.formats.mesh import mesh_source
from slopewise.io.formats.workbooks import suffix_of
from slopewise.io.geometry import polygonize
from slopewise.io.geometry.snapping import TOLERANCE, Stroke, weld
from slopewise.io.limits import MAX_ELEMENTS
from slopewise.io.study_file.read_drawing import OUTER_LAYERS, WATER_LAYERS
from slopewise.meshes.readers.meshio_formats import MESH_SUFFIXES, read_cells
from slopewise.meshes.readers.validate import conform
from slopewise.units import System

Keys = dict[str, Any]

_OF_ABAQUS = ("set-", "pickedset")
_BOUNDARY = re.compile(r"^(?:bottom|base|top)(?:_of)?_|_(?:bottom|base|top)$")


def geometry_of(path: Path, system: System) -> tuple[Keys, list[str]]:
    """The keys of a study beside the file, and the names of its soils. Both are a first guess."""
    with within(path.name):
        if (suffix := suffix_of(path)) == ".dxf":
            return _of_drawing(path, system)
        if suffix in MESH_SUFFIXES:
            cells = read_cells(mesh_source(path, None), suffix, MAX_ELEMENTS, [])
            return {"geometry": {"file": path.name}}, _apart(conform(cells, 1, [])[1]) or ["soil"]
        return _of_table(path, system)


def _apart(groups: dict[str, Ints]) -> list[str]:
    """Groups that share no element. Those that Abaqus names by itself, and large ones, give way."""
    names, taken = [], set[int]()
    for name in sorted(
        groups, key=lambda x: (x.lower().lstrip("_").startswith(_OF_ABAQUS), len(groups[x]))
    ):
        if taken.isdisjoint(members := groups[name].tolist()):
            names.append(name)
            taken.update(members)
    return [name for name in groups if name in names]


def _of_table(path: Path, system: System) -> tuple[Keys, list[str]]:
    table = PointTable(path, None, None, True, system)
    keys: Keys = {"geometry": {"file": path.name}}
    if table.has_zones:
        return keys, list({plain_name(s.label): s.label for s in table.outlines()}.values())
    headings = table.sheet.headings
    if headings.keys() & WATER:
        keys["water"] = {"phreatic": path.name}
    others = (name for name in headings if name not in ("x", *GROUND, *WATER, *BASE))
    names = [_BOUNDARY.sub("", name) for name in others if name not in ("y", "z", "elevation")]
    if names and not headings.keys() & {"y", "z", "elevation"}:
        return keys, list(dict.fromkeys(names))
    levels = table.line(GROUND)[:, 1]
    bottom = round(levels.min() - max(levels.max() - levels.min(), 1))
    keys |= {"geometry": {"ground": path.name}, "layers": [{"material": "soil", "bottom": bottom}]}
    return keys, ["soil"]


def _of_drawing(path: Path, system: System) -> tuple[Keys, list[str]]:
    try:
        drawing = read_drawing(path, None, None, lambda _, is_hidden: not is_hidden, system)
    except InputError:  # if it only lacks its units, the study's own check asks for them
        drawing = read_drawing(path, "m", None, lambda _, is_hidden: not is_hidden, system)
    strokes = [*drawing.lines, *(line for fill in drawing.fills for line in fill.outlines)]
    layers = list(dict.fromkeys(each.label for each in strokes))
    water = [name for name in layers if plain_name(name) in {*WATER_LAYERS, *WATER}][:1]
    strokes = [each for each in strokes if each.label not in water]
    keys: Keys = {"geometry": {"file": path.name}}
    keys |= {"water": {"layer": water[0]}} if water else {}
    if not len(faces := _enclosed(strokes)):
        raise InputError("No lines of the drawing enclose an area. Draw each zone closed.")
    texts = [(text.strip().split("\n")[0], shapely.Point(at)) for text, at in drawing.texts]
    written = [[text for text, point in texts if face.contains(point)] for face in faces]
    closed = [name for name in layers if len(_enclosed([s for s in strokes if s.label == name]))]
    is_exchanged = any(plain_name(name) in OUTER_LAYERS for name in layers)
    if all(written) and (is_exchanged or len(closed) < 2):
        return keys, list(dict.fromkeys(own[0] for own in written))
    if is_exchanged:
        points = shapely.get_coordinates(shapely.point_on_surface(faces)).round(3).tolist()
        inside = {f"soil_{number}": [point] for number, point in enumerate(points, 1)}
        keys["geometry"]["inside"] = inside
        return keys, list(inside)
    return keys, closed or [name for name in layers if name not in water]


def _enclosed(strokes: list[Stroke]) -> Any:
    welded = weld(strokes, TOLERANCE, []) if strokes else []
    return polygonize.enclosed(welded) if welded else []
