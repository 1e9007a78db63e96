"""Zones from welded strokes: closed outlines as they stand, or the faces between loose lines."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import InputError, listing
from slopewise.io.geometry.snapping import Stroke, at, segments_of

Border = tuple[str, tuple[int, ...]]  # a line's layer, and the one or two polygons beside it


@dataclass(frozen=True)
class Face:
    label: str
    place: str
    polygon: shapely.Polygon


def face_of(stroke: Stroke) -> Face:
    if len(stroke.path) < 4:
        raise InputError(f"{stroke.place} has no area. Give it at least three points, not in line.")
    return Face(stroke.label, stroke.place, shapely.Polygon(stroke.path))


def welded_faces(stroke: Stroke) -> list[Face]:
    """Welding shuts a zone where it is thinner than the tolerance. What is left still counts."""
    face = face_of(stroke)
    if face.polygon.is_valid:
        return [face]
    solid = shapely.make_valid(face.polygon, method="structure", keep_collapsed=False)
    if solid.is_empty:
        raise InputError(f"{stroke.place} is thinner than the tolerance. Lower geometry.tolerance.")
    if abs(solid.area - face.polygon.area) > 1e-6 * solid.area:
        return [face]  # it crosses itself, and tiling says where
    return [replace(face, polygon=part) for part in shapely.get_parts(solid)]


def enclosed(strokes: Sequence[Stroke]) -> np.ndarray:
    """The polygons into which the strokes cut the plane."""
    return shapely.get_parts(shapely.polygonize(_noded(strokes)))


def closed_faces(strokes: Sequence[Stroke], notes: list[str]) -> list[Face]:
    """An outline drawn twice counts once. One wholly inside another is a lens, and is cut out."""
    unique: dict[tuple[str, bytes], Face] = {}
    for face in chain.from_iterable(map(welded_faces, strokes)):
        unique.setdefault((face.label, face.polygon.normalize().wkb), face)
    faces = list(unique.values())
    polygons = np.array([face.polygon for face in faces])
    if not shapely.is_valid(polygons).all():
        return faces  # tiling says where
    for host, lens in shapely.STRtree(polygons).query(polygons, "contains_properly").T:
        faces[host] = replace(faces[host], polygon=faces[host].polygon - polygons[lens])
        notes.append(f"As a lens, {faces[lens].place} is cut out of {faces[host].place}.")
    return faces


def loose_faces(strokes: Sequence[Stroke]) -> list[Face]:
    """A boundary may be drawn once, on the layer of either zone that it bounds."""
    polygons, cuts, dangles, _ = map(shapely.get_parts, shapely.polygonize_full(_noded(strokes)))
    if len(stray := _stray(np.concatenate([dangles, cuts]), strokes)):
        raise _open_end(strokes, stray)
    borders, doubled = _borders(polygons, strokes)
    labels: dict[int, str] = {}
    _deduce(labels, borders, len(polygons))
    _deduce(labels, borders + doubled, len(polygons))
    places = [at(polygon.representative_point().coords[0]) for polygon in polygons]
    remedy = "Draw its whole outline, and no other line, on its material's layer."
    for index in set(range(len(polygons))) - labels.keys():
        raise InputError(f"The zone around {places[index]} has no material. {remedy}")
    for label, sides in borders:
        if label not in map(labels.get, sides):
            raise InputError(
                f"The zone around {places[sides[0]]} could be {labels[sides[0]]} or {label}: "
                f"lines of both layers bound it. {remedy}"
            )
    return [
        Face(labels[index], f"the zone around {places[index]} ({labels[index]})", polygon)
        for index, polygon in enumerate(polygons)
    ]


def labelled_faces(
    strokes: Sequence[Stroke], texts: Sequence[tuple[str, Floats]], notes: list[str]
) -> list[Face]:
    """The faces between the lines, each of the material that is written inside it."""
    polygons, cuts, dangles, _ = map(shapely.get_parts, shapely.polygonize_full(_noded(strokes)))
    if not len(polygons):
        raise InputError("The lines enclose no zone. Join them, or raise geometry.tolerance.")
    names, points = zip(*texts, strict=True)
    faces = []
    for polygon in polygons:
        place = f"the zone around {at(polygon.representative_point().coords[0])}"
        inside = shapely.intersects_xy(polygon, *np.transpose(points))
        written = sorted(set(compress(names, inside)))
        if len(written) != 1:
            raise InputError(
                f"In {place} is written {' and '.join(written) or 'no material'}. Start one "
                "material's name inside each zone, close any gap between two zones, and list the "
                "layers of frames and annotation under geometry.ignore."
            )
        faces.append(Face(written[0], f"{place} ({written[0]})", polygon))
    if len(stray := _stray(np.concatenate([dangles, cuts]), strokes)):
        place = at(shapely.get_coordinates(stray)[0])
        notes.append(f"Lines that bound no zone, such as that at {place}, are left out.")
    return faces


def faces_around(
    strokes: Sequence[Stroke],
    points: Sequence[tuple[str, Floats]],
    materials: Sequence[str],
    notes: list[str],
) -> list[Face]:
    """The faces between the lines, each of the material whose point lies in it."""
    polygons = enclosed(strokes)
    if not points and len(materials) == len(polygons) == 1:
        points = [(materials[0], shapely.get_coordinates(polygons[0].representative_point())[0])]
    holds = np.zeros((len(points), len(polygons)), dtype=bool)
    for row, (name, point) in zip(holds, points, strict=True):
        row[:] = shapely.intersects_xy(polygons, *point)
        if len(polygons) and row.sum() != 1:
            raise InputError(f"The point {at(point)} of {name} lies inside no one zone. Move it.")
    if len(bare := polygons[~holds.any(axis=0)]):
        places = shapely.get_coordinates(shapely.point_on_surface(bare))
        listed = listing((f"[{x:.8g}, {y:.8g}]" for x, y in places.round(3)), 30, ", ")
        raise InputError(
            f"The drawing names no material for the zones around {listed}. Give each of those "
            "points to its material under [geometry], as in inside = { clay = [[x, y], ...] }."
        )
    return labelled_faces(strokes, points, notes)


def _deduce(labels: dict[int, str], borders: list[Border], count: int) -> None:
    """Label more faces.

    Where only one side of a line can still be of its layer's material, that side is.
    """
    for _ in range(count):
        known = len(labels)
        for label, sides in borders:
            free = [side for side in sides if side not in labels]
            if len(free) == 1 and label not in map(labels.get, sides):
                labels[free[0]] = label
        if len(labels) == known:
            return


def _noded(strokes: Sequence[Stroke]) -> np.ndarray:
    return shapely.get_parts(shapely.union_all(segments_of([stroke.path for stroke in strokes])[0]))


def _stray(lines: np.ndarray, strokes: Sequence[Stroke]) -> np.ndarray:
    """Lines that bound nothing, less the sharp tips whose two sides were welded into one."""
    drawn, _ = segments_of([stroke.path for stroke in strokes])
    line, _ = shapely.STRtree(drawn).query(shapely.centroid(lines), "dwithin", 1e-7)
    return lines[np.bincount(line, minlength=len(lines)) < 2]


def _borders(polygons: np.ndarray, strokes: Sequence[Stroke]) -> tuple[list[Border], list[Border]]:
    """The stretches drawn once on their layer, and those drawn twice, which may be a shut tip."""
    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    edges, ring_of = segments_of([shapely.get_coordinates(ring) for ring in rings])
    middles = shapely.get_coordinates(edges).reshape(-1, 2, 2).mean(axis=1)
    beside = defaultdict(list)
    for middle, polygon in zip(map(tuple, middles), polygon_of[ring_of].tolist(), strict=True):
        beside[middle].append(polygon)
    drawn, stroke_of = segments_of([stroke.path for stroke in strokes])
    edge, found = shapely.STRtree(drawn).query(shapely.points(middles), "dwithin", 1e-7)
    counts = Counter((e, strokes[s].label) for e, s in zip(edge, stroke_of[found], strict=True))
    once: set[Border] = set()
    twice: set[Border] = set()
    for (e, label), count in counts.items():
        (once if count == 1 else twice).add((label, tuple(beside[tuple(middles[e])])))
    return sorted(once), sorted(twice)


def _open_end(strokes: Sequence[Stroke], stray: np.ndarray) -> InputError:
    points, counts = np.unique(shapely.get_coordinates(_noded(strokes)), axis=0, return_counts=True)
    end = points[counts == 1][0] if (counts == 1).any() else shapely.get_coordinates(stray)[0]
    segments, owner = segments_of([stroke.path for stroke in strokes])
    stroke = strokes[owner[shapely.distance(segments, shapely.Point(end)).argmin()]]
    return InputError(
        f"The outline is open at {at(end)}, where {stroke.place} bounds no zone. Join or "
        "trim the line, move it to another layer, or raise geometry.tolerance to close the gap."
    )
